"""XPath on a file selects what Python's elementpath selects in the file's document."""

import math
import random

import elementpath
import pytest
from lxml import etree
from support import CORPUS, NAMESPACE, jpxml, locations, names, values

PATHS = [
    "/jpxml", "/jpxml/*", "/*/*[2]", "/jpxml/*[last()]", "jpxml/ftyp/brand", "//ihdr/width", "//jx:SIZ/jx:Xsiz",
    "//SOT[2]", "(//SOT)[last()]/Psot", "(//data)[1]", "//SOT[Isot = 0]", "//SOT[Psot > 1000 and TPsot != 1]",
    "//COD//num_levels", "//*[@type = 'box']", "//*[@type='marker'][position() <= 3]", "//*[@length < 1]",
    "//ftyp/compatibility[. = 'jp2 ']", "//colr[method = 1]/colour/enum_colour", "//*[@missing]", "//jp2h/*[not(height)]",
    "//SIZ/Ssiz[last()]", "//QCD/SPqcd[position() > 1][2]", "//ihdr | //SIZ | //hdlr", "//trak[mdia/hdlr/type = 'vide']//stsd/*",
    "//trak[.//smhd or .//nmhd]/tkhd", "//stco/chunk_offset[1]", "//ifd/*[type = 2]", "//values[@tag = '0111']/value[1]",
    "//ifd[1]/_0100/value", "//*[@offset = 0]", "//moov//*[version = 1]", "//*[@nul]", "//Iplt[@value > 100][1]",
    "//SOD/following-sibling::*[1]", "//width/..", "//Xsiz/ancestor::*", "//EOC/preceding-sibling::SOT[1]",
    "/descendant::length[1]", "//*[starts-with(local-name(), 'jp2')]", "//COM[matches(Ccom, '^[A-Z]', 'i')]",
    "//jp2h/* except //colr", "//*[@type = 'box'] intersect /jpxml/*", "for $h in //hdlr return $h/type",
    "//stsz[some $size in entry_size satisfies $size > 500]", "if (//moov) then //mvhd else /jpxml/*[1]",
    "//SIZ[Xsiz * Ysiz > 10000]", "//*[count(*) > 12]", "//brand[string-length() = 4]", "/jpxml/*[position() mod 2 = 0]",
    "//sample[2]", "/jpxml/mdat/sample[last()]//SIZ", "//chunk[@number = 1]", "//packet[3]/*", "(//SOP)[2]/Nsop",
]
EXPRESSIONS = [
    "count(//*)", "count(//text())", "sum(/jpxml/*[@type != 'box']/@length)", "sum(//Psot)", "max((0, //entry_size))",
    "exists(//EOC)", "string-join(//compatibility, '|')", "count(distinct-values(//*/local-name()))",
    "string-length(string(/jpxml/*[2]))", "string(/jpxml/@name)",
]
FILES = [
    "jp2/gdal-byte_tlm_plt.jp2", "jp2/jpylyzer-palettedImage.jp2", "jpx/jhove-ROITest.jpx", "jpm/opf-balloon.jpm",
    "codestream/opj-p0_03.j2k", "codestream/iszak-sop.j2k", "htj2k/opj-byte.jph", "mj2/smi-balloon.mj2",
    "bmff/exiftool-QuickTime.mov", "bmff/exiv2-Reagan.hej2",
    "tiff/libtiff-tiff_with_subifd_chain.tif", "jxr/smi-blue.wdp", "damaged/jpylyzer-truncated_at_byte_5000.jp2",
]


def select(tree, expression):
    return elementpath.select(tree, expression, namespaces={"": NAMESPACE, "jx": NAMESPACE})


def documents(file):
    """The document with paths and the one with numbers in `offset`."""
    return [
        etree.ElementTree(etree.fromstring(jpxml("to-xml", file, "--expand", "all", "--offsets", offsets)))
        for offsets in ("path", "absolute")
    ]


@pytest.mark.parametrize("name", FILES)
def test_paths_select_what_elementpath_selects(name):
    with_paths, tree = documents(CORPUS / name)
    path_of = {element: twin.get("offset", "/jpxml") for element, twin in zip(tree.iter(), with_paths.iter())}
    for path in PATHS:
        expected = [(int(element.get("offset", 0)), path_of[element]) for element in select(tree, path)]
        assert [(offset, found) for offset, _, found in locations(CORPUS / name, path, "--expand", "all")] == expected, path
    for expression in EXPRESSIONS:
        assert values(CORPUS / name, expression, "--expand", "all") == [select(tree, expression)], expression


@pytest.mark.parametrize("name", names())
def test_every_element_is_where_its_document_says(name, tmp_path):
    file = CORPUS / name
    found = locations(file, "//*", "--expand", "all")
    with_paths, tree = documents(file)
    expected = [(int(element.get("offset", 0)), twin.get("offset", "/jpxml")) for element, twin in zip(tree.iter(), with_paths.iter())]
    assert [(offset, path) for offset, _, path in found] == expected
    for (_, length, _), element in zip(found, tree.iter()):
        stated = float(element.get("length")) - int(element.get("missing", 0))
        assert element.get("type") == "box" and stated <= 1 or length - math.ceil(stated) in ((0, 1) if stated % 1 else (0,))

    (tmp_path / "bare.xml").write_bytes(jpxml("to-xml", file, "--expand", "all", "--offsets", "none", "--level", "fat"))
    assert locations(tmp_path / "bare.xml", "//*") == found

    for offset, length, path in random.Random(name).sample(found, min(len(found), 10)):
        [deepest] = locations(file, "--offset", offset, "--expand", "all")
        assert deepest[0] <= offset < deepest[0] + deepest[1]
        assert locations(file, deepest[2], "--expand", "all") == [deepest]
        assert locations(file, path, "--expand", "all") == [(offset, length, path)]
