"""Other programs see what an edit meant: whole titles, and nothing of what was removed."""

import json
import re
import shutil

import numpy as np
import pytest
import tifffile
import xxhash
from support import (
    CORPUS,
    JPXML,
    ROOT,
    ffmpeg_movie,
    frame_hashes,
    jpxml,
    names,
    rebuilt,
    run,
    values,
)

STRIP = ROOT / "docs/recipes/strip-metadata.xsl"
PLACE = ["-GPSLatitude=48.8577", "-GPSLatitudeRef=N", "-GPSAreaInformation=SECRETPLACE"]


def tag(file, *assignments):
    run("exiftool", "-overwrite_original", *assignments, file)
    return file


def tags(file):
    return json.loads(run("exiftool", "-json", "-G", "-a", file).stdout)[0]


def without(name, document):
    edited, count = re.subn(rf"<{name} .*?</{name}>".encode(), b"", document, count=1, flags=re.DOTALL)
    assert count == 1
    return edited


@pytest.fixture
def page(tmp_path):
    tifffile.imwrite(tmp_path / "page.tif", np.arange(4096, dtype="uint16").reshape(64, 64), rowsperstrip=16)
    return tag(tmp_path / "page.tif", "-Artist=SECRETNAME", "-IFD0:OwnerName=SECRETOWNER", "-XMP:Creator=SECRETXMP", *PLACE)


@pytest.mark.parametrize("name", names("mj2", "tiff"))
def test_the_fingerprint_is_as_the_manual_defines_it(name):
    definition = re.search(r"```python\n(.*?)```", (ROOT / "docs/format.md").read_text(), re.DOTALL)[1]
    scope = {"file": (CORPUS / name).read_bytes(), "xxhash": xxhash}
    exec(definition, scope)  # noqa: S102
    attribute = f'fingerprint="{scope["fingerprint"]}"'.encode()
    assert attribute in jpxml("to-xml", CORPUS / name)
    assert attribute in jpxml("to-xml", stdin=scope["file"])


@pytest.mark.parametrize("title", ["A", "Reel 12, second print", "Bobine nº 1"])
@pytest.mark.parametrize("level", ["fat", "fat-skeleton"])
def test_a_title_comes_out_whole(title, level, tmp_path):
    old = ffmpeg_movie(tmp_path / "old.mov", "-metadata", "title=Reel 1")
    edited = jpxml("to-xml", old, "--level", level).replace(b">Reel 1<", f">{title}<".encode())
    (tmp_path / "new.mov").write_bytes(rebuilt(edited, *([] if level == "fat" else ["--source", old])))
    probed = json.loads(run("ffprobe", "-v", "error", "-show_format", "-of", "json", tmp_path / "new.mov").stdout)
    assert probed["format"]["tags"]["title"] == title


def test_a_timecode_is_changed_only_with_its_size(tmp_path):
    old, new = ffmpeg_movie(tmp_path / "old.mov", "-timecode", "01:00:00:00"), tmp_path / "new.mov"
    document = jpxml("to-xml", old, "--expand", "frames")
    shorter = document.replace(b'<frame_number length="4"', b'<frame_number length="3"')
    done = run(JPXML, "from-xml", "--source", old, stdin=shorter, ok=(2,))
    assert b"bad-sample-size" in done.stderr and done.stdout == b""
    one_hour, ten_hours = (b">%d</frame_number>" % (hours * 3600 * 12) for hours in (1, 10))
    new.write_bytes(rebuilt(document.replace(one_hour, ten_hours), "--source", old))
    assert b"10:00:00:00" in run("ffprobe", new).stderr


@pytest.mark.parametrize(("entry", "gone", "kept"), [("_013B", b"SECRETNAME", "EXIF:GPSLatitude"), ("_8825", b"SECRETPLACE", "EXIF:Artist")])
def test_a_deleted_tiff_entry_leaves_nothing(page, entry, gone, kept, tmp_path):
    new = tmp_path / "new.tif"
    new.write_bytes(rebuilt(without(entry, jpxml("to-xml", page)), "--source", page))
    assert gone in page.read_bytes() and gone not in new.read_bytes()
    assert tags(new)[kept] == tags(page)[kept]
    assert (tifffile.imread(new) == tifffile.imread(page)).all()


@pytest.mark.parametrize("options", [[], ["-frag_duration", "250000", "-movflags", "empty_moov"]])
def test_a_dropped_track_leaves_nothing(options, tmp_path):
    old, new = ffmpeg_movie(tmp_path / "old.mov", *options), tmp_path / "new.mov"
    edited = run("xsltproc", ROOT / "docs/recipes/drop-sound.xsl", "-", stdin=jpxml("to-xml", old)).stdout
    new.write_bytes(rebuilt(edited, "--source", old))
    sound = run("ffmpeg", "-v", "error", "-i", old, "-vn", "-c", "copy", "-f", "s16be", "-").stdout
    assert sound[100:132] in old.read_bytes() and sound[100:132] not in new.read_bytes()
    assert new.stat().st_size < old.stat().st_size - len(sound)
    assert frame_hashes(new) == frame_hashes(old)


def strip(old, new):
    assert b"SECRET" in old.read_bytes()
    edited = run("xsltproc", STRIP, "-", stdin=jpxml("to-xml", old, "--expand", "frames")).stdout
    new.write_bytes(rebuilt(edited, "--source", old))
    assert b"SECRET" not in new.read_bytes()
    assert not [name for name in tags(new) if re.search("XMP|GPS|Artist|Title|Warning", name)]
    return new


@pytest.mark.parametrize("suffix", ["mov", "mp4"])
def test_strip_a_movie(suffix, tmp_path):
    metadata = ["-metadata", "title=SECRETTITLE", "-metadata", "location=+48.8577+002.2950/"]
    old = tag(ffmpeg_movie(tmp_path / f"old.{suffix}", *metadata, sound=False), "-XMP:Creator=SECRETXMP", "-Keys:Author=SECRET")
    old.write_bytes(old.read_bytes() + b"\0\0\0\x11XMP_<SECRET/>")
    assert frame_hashes(strip(old, tmp_path / f"new.{suffix}")) == frame_hashes(old)


def test_strip_a_tiff_file(page, tmp_path):
    assert (tifffile.imread(strip(page, tmp_path / "new.tif")) == tifffile.imread(page)).all()


@pytest.mark.parametrize("name", [name for name in names("bmff") if name.endswith((".heic", ".avif"))])
def test_strip_a_heif_file(name, tmp_path):
    old = tag(shutil.copyfile(CORPUS / name, tmp_path / name.split("/")[1]), "-XMP:Creator=SECRETXMP", *PLACE)
    new = strip(old, tmp_path / f"new{old.suffix}")
    pictures = "count(//infe[item_type != 'Exif' and item_type != 'mime'])"
    assert values(new, pictures) == values(old, pictures)
    assert tags(new)["Composite:ImageSize"] == tags(old)["Composite:ImageSize"]


@pytest.mark.parametrize(("name", "cause"), [("movie.mov", b"--expand frames"), ("slide.tif", b"--expand frames"), ("movie.mxf", b"MXF")])
def test_stripping_stops_where_it_cannot_reach(name, cause):
    done = run("xsltproc", STRIP, "-", stdin=jpxml("to-xml", ROOT / "testdata" / name), ok=(10,))
    assert cause in done.stderr and done.stdout == b""


@pytest.mark.parametrize(("name", "size", "options"), [("tiles.j2k", 700, []), ("movie.mov", 9000, ["--rate", 12])])
def test_stripping_keeps_the_record_of_a_loss(name, size, options, tmp_path):
    mended = tmp_path / name
    jpxml("repair", "-", *options, "-o", mended, stdin=(ROOT / "testdata" / name).read_bytes()[:size], ok=(1,))
    edited = run("xsltproc", STRIP, "-", stdin=jpxml("to-xml", mended, "--expand", "frames")).stdout
    assert b"jpxml repair: " in rebuilt(edited, "--source", mended)


@pytest.mark.parametrize("name", ["jp2/cantaloupe-jp2-xmp.jp2", "bmff/exiv2-Reagan.hej2", "bmff/mdx-xmp480qt.mov"])
def test_xmp_is_text_that_can_grow(tmp_path, name):
    old, new = CORPUS / name, tmp_path / name.split("/")[1]
    document = jpxml("to-xml", old, "--expand", "frames")
    new.write_bytes(rebuilt(document.replace(b'x:xmptk="', b'x:xmptk="Not '), "--source", old))
    assert tags(new)["XMP:XMPToolkit"] == "Not " + tags(old)["XMP:XMPToolkit"]
    assert not [name for name in tags(new) if "Warning" in name]
