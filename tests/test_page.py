"""The page of `info --html`, as headless Chromium builds and prints it."""

import os
import re
import shutil

import pytest
from lxml import html
from support import DELIVERIES, ROOT, jpxml, locations, run

MARKUP = """<img src=x onerror="document.title='run'"><b>&amp;"""
ACTIVE = "//script | //img | //b | //link | //iframe | //object | //a | //*[@src or @href or @onerror]"


def chromium(page, *options):
    sandbox = ["--no-sandbox"] if os.geteuid() == 0 else []
    offline = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"]
    profile = f"--user-data-dir={page.parent / 'profile'}"
    return run("chromium", "--headless", "--disable-gpu", *sandbox, *offline, profile, *options, page.as_uri())


def shown(folder, *arguments):
    """The tree that the browser builds of the page, which must hold nothing that runs or loads."""
    page = folder / "page.html"
    jpxml("info", *arguments, "--html", page, ok=(0, 1, 2))
    done = chromium(page, "--enable-logging=stderr", "--dump-dom")
    # The browser logs what the page's policy blocks, and faults in SVG.
    assert b"CONSOLE" not in done.stderr
    tree = html.fromstring(done.stdout.decode())
    assert tree.xpath(ACTIVE) == []
    assert not re.search(r"url\((?!#)|@import", page.read_text())
    return tree


def text(tree, path):
    return " ".join(" ".join(element.text_content() for element in tree.xpath(path)).split())


@pytest.fixture
def marked_up(tmp_path):
    """A folder with one file, which has markup in its name and its comment."""
    source = ROOT / "testdata/image.jp2"
    escaped = MARKUP.replace("&", "&amp;").replace("<", "&lt;")
    document = jpxml("to-xml", source).replace(b"A test pattern", f"Created by {escaped}".encode())
    file = tmp_path / "in" / f"{MARKUP}.jp2"
    file.parent.mkdir()
    jpxml("from-xml", "--source", source, "-o", file, stdin=document)
    return file


def test_markup_in_a_name_a_comment_and_a_policy_stays_text(marked_up, tmp_path):
    policy = tmp_path / "<b>.sch"
    policy.write_text("""<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
        <rule context="*[local-name() = 'Ccom']"><report test="1"><value-of select="."/></report></rule></pattern></schema>""")
    tree = shown(tmp_path, marked_up, "--policy", policy)
    assert text(tree, "//title") == f"{MARKUP}.jp2: jpxml report"
    assert text(tree, "//h1") == marked_up.name
    assert text(tree, "//dt[. = 'Encoder']/../dd") == f"Created by {MARKUP}"
    assert MARKUP in text(tree, "//table[@class = 'findings']")
    assert "the policy <b>.sch" in text(tree, "//div[contains(@class, 'verdict')]")


def test_a_folder_is_a_table_of_verdicts(marked_up, tmp_path):
    shutil.copy(ROOT / "testdata/damaged.j2k", marked_up.parent)
    (marked_up.parent / "empty.jp2").touch()
    rows = shown(tmp_path, marked_up.parent).xpath("//table/tbody/tr[1]")
    verdicts = {text(row, "td[2]"): text(row, "td[1]") for row in rows}
    assert verdicts == {marked_up.name: "✓Valid", "damaged.j2k": "✕Invalid", "empty.jp2": "?Not read"}


def test_a_damaged_tile_is_hatched_and_the_page_prints(tmp_path):
    tree = shown(tmp_path, DELIVERIES / "jp2/ndk-coded-data-damaged-w0352g.jp2")
    assert text(tree, "//strong") == "Invalid"
    assert text(tree, "//h3") == "Tiles and damage Bytes by resolution Bytes by layer Map of the bytes"
    assert len(tree.xpath("//figure[h3 = 'Tiles and damage']//*[@class = 'damage']")) == 1
    chromium(tmp_path / "page.html", f"--print-to-pdf={tmp_path / 'page.pdf'}")
    assert 1 <= len(re.findall(rb"/Type /Page\b", (tmp_path / "page.pdf").read_bytes())) <= 2


def test_a_long_movie_keeps_its_peak_and_its_bad_frame_in_a_small_page(tmp_path):
    source = ["-f", "lavfi", "-i", "color=s=32x32:r=25:d=40,noise=alls=90:enable='eq(n,500)'", "-c:v", "jpeg2000"]
    run("ffmpeg", "-v", "error", *source, "-format", "j2k", tmp_path / "part.mov")
    movie = tmp_path / "long.mov"
    run("ffmpeg", "-v", "error", "-stream_loop", 99, "-i", tmp_path / "part.mov", "-c", "copy", movie)
    with movie.open("r+b") as file:
        file.seek(locations(movie, "(//sample)[77777]")[0][0])
        file.write(b"\0\0")
    tree = shown(tmp_path, movie)
    assert (tmp_path / "page.html").stat().st_size < 2_000_000
    assert "frame 77777" in text(tree, "//table[@class = 'findings']")
    chart = tree.xpath("//figure[h3 = 'Size of each frame']")[0]
    outline = chart.xpath(".//*[@class = 'sizes']/@d")[0]
    heights = [float(height) for height in re.findall(r",([\d.]+)", outline)]
    # Each step of the outline has two corners.
    assert heights.count(min(heights)) == 2 * 100
    assert len(chart.xpath(".//*[contains(@class, 'mark')]")) == 1
