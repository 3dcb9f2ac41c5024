"""The layouts read every sound corpus file to its last field, and the docs say which of them it does not reach."""

import functools
import re
import sys
from collections.abc import Iterator

import pytest
from lxml import etree
from support import CORPUS, NAMESPACE, ROOT, SHARED, jpxml, names, run

# TIFF and JPEG XR have no layouts: their `content` is padding.
SOUND = names("bmff", "codestream", "htj2k", "jp2", "jpm", "jpx", "mj2")

# Each layout's element names, from the headings of the reference.
LAYOUTS = [
    re.findall(r"`(.+?)`", heading)
    for page in sorted((ROOT / "docs/reference").glob("*.md"))
    for heading in re.findall(r"(?m)^### .*", page.read_text(encoding="utf-8"))
]

# Boxes and markers that Part 14 does not name, and that are one `content`.
OPAQUE = {
    "other codecs' configuration": "av1C avcC chan cmpd d263 damr dfLa dvc1 esds hvcC iods lhvC oinf tols uncC wfex",
    "vendors' own": "Cr8r FIEL TAGS _XML_ almo apmd chrm hfov kgtt odrm tcmi vexu",
    "later additions to Part 12 and HEIF": "ID32 csgp rref",
    "a marker that no part defines": "_FF6F",
}

# The file really has bytes after the last field.
EXTRA_BYTES = {
    # A count of 0, and room for five offsets.
    "bmff/exiftool-QuickTime.mov": ["stco", "stco"],
    # Bytes after the NUL that ends the name.
    "bmff/tika-testMP4.m4a": ["hdlr"],
}


@functools.cache
def document(name: str) -> bytes:
    return jpxml("to-xml", "--expand", "all", CORPUS / name)


def local_name(element: etree._Element) -> str:
    return etree.QName(element).localname


def leftovers(name: str) -> Iterator[etree._Element]:
    """Each `content` that is not the whole body of a box or marker, nor QuickTime's four zeros after a last box."""
    stored = (CORPUS / name).read_bytes()
    for content in etree.fromstring(document(name)).iter(f"{{{NAMESPACE}}}content"):
        start = int(content.get("offset"))
        is_terminator = content.get("length") == "4" and stored[start : start + 4] == bytes(4)
        if not is_terminator and local_name(content.getparent()) not in opaque_names():
            yield content


def opaque_names() -> set[str]:
    return {name for group in OPAQUE.values() for name in group.split()}


def test_nothing_that_part_14_names_is_excused() -> None:
    standard = (SHARED / "standards/part14-jpxml.txt").read_text(encoding="utf-8")
    words = set(re.findall(r"\w+", standard))
    assert {"rreq", "stsd", "SIZ"} <= words
    assert not words & opaque_names()


@pytest.mark.parametrize("name", SOUND)
def test_only_boxes_outside_part_14_are_opaque(name: str) -> None:
    report = run(sys.executable, SHARED / "tools/verify_jpxml.py", CORPUS / name, "-", stdin=document(name))
    opaque = set(report.stdout.decode().split("opaque: ")[1].split()) - {"none"}
    if name == "bmff/fate-prores4444_with_transparency.mp4":
        # It has a `udta` that holds nothing but QuickTime's four zeros.
        opaque.remove("udta")
    assert opaque <= opaque_names()


@pytest.mark.parametrize("name", SOUND)
def test_bytes_are_left_over_only_where_the_file_has_extra_ones(name: str) -> None:
    assert [local_name(content.getparent()) for content in leftovers(name)] == EXTRA_BYTES.get(name, [])


def test_the_docs_list_the_layouts_that_the_corpus_does_not_reach() -> None:
    met = {
        local_name(element)
        for name in names()
        for element in etree.fromstring(document(name)).iter()
        if element.get("type") in ("box", "marker")
    }
    unmet = {name for layout in LAYOUTS if met.isdisjoint(layout) for name in layout}
    departures = (ROOT / "docs/departures.md").read_text(encoding="utf-8")
    section = departures.split("## Layouts that have met no real file")[1]
    listed = {name for row in re.findall(r"(?m)^\|.*", section) for name in re.findall(r"`(.+?)`", row)}
    assert listed == unmet
