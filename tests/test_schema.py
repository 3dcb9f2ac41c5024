"""xmllint accepts every document against `jpxml schema`, and rejects a wrong field."""

import random
import re
import struct
from collections.abc import Callable
from pathlib import Path

import pytest
from lxml import etree
from support import CORPUS, NAMESPACE, jpxml, names, run

INVALID = 3

OPTIONS = [
    ("--level", "skeleton", "--expand", "all", "--offsets", "none"),
    ("--level", "fat-skeleton", "--expand", "all"),
    ("--level", "fat", "--expand", "all"),
    ("--level", "fat", "--expand", "none", "--offsets", "path"),
]

MOVIE = "mj2/opf-Speedway.mj2"
FIELDS = [
    ("jp2/jpylyzer-reference.jp2", "j:jp2h/j:ihdr/j:width"),
    ("jp2/opj-file2.jp2", "j:jp2h/j:colr/j:colour/j:enum_colour"),
    ("jp2/jpylyzer-reference.jp2", "j:jp2c/j:COD/j:SPcod/j:xcb"),
    ("codestream/opj-p0_04.j2k", "j:SIZ/j:Csiz"),
    ("jpm/opf-balloon.jpm", "j:page/j:lobj/j:objc/j:ohdr/j:offset"),
    ("jpx/glymur-12-v6.4-links.jpx", "j:dtbl/j:num_entries"),
    (MOVIE, "//j:tkhd/j:matrix/j:cell"),
    (MOVIE, "//j:stsd/j:num_entries"),
    (MOVIE, "//j:stsd/j:mjp2/j:depth"),
    (MOVIE, "//j:dref/j:flag"),
    (MOVIE, "j:mdat/j:sample/j:jp2c/j:SOT/j:Psot"),
    ("bmff/exiv2-Reagan.hej2", "j:meta/j:version"),
    ("bmff/exiv2-Reagan.hej2", "j:meta/j:iloc/j:item_id"),
    ("bmff/fq-lpcm.mp4", "//j:lpcm/j:num_channels"),
    ("bmff/mp4parser-multiTrack.3gp", "//j:tref/j:hint/j:track_id"),
    ("tiff/jhove-fax2d.tif", "j:header/j:first_ifd"),
]


@pytest.fixture(scope="module")
def schema(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("schema") / "jpxml.xsd"
    path.write_bytes(jpxml("schema"))
    return path


def validate(schema: Path, document: bytes, expected: int = 0) -> str:
    return run("xmllint", "--noout", "--schema", schema, "-", stdin=document, ok=(expected,)).stderr.decode()


def validate_file(schema: Path, path: Path) -> None:
    for options in OPTIONS:
        assert validate(schema, jpxml("to-xml", *options, path)) == "- validates\n"


def box(code: bytes, body: bytes) -> bytes:
    return struct.pack(">I4s", 8 + len(body), code) + body


@pytest.mark.parametrize("name", names())
def test_every_document_is_valid(schema: Path, name: str) -> None:
    validate_file(schema, CORPUS / name)


def random_bodies(generator: random.Random) -> list[bytes]:
    """Mostly small bytes, so that counts and flags lead deep into a layout."""
    small = [0, 0, 0, 0, 0, 1, 1, 2]
    return [
        bytes(generator.choice([*small, generator.randrange(256)]) for _ in range(size))
        for size in (0, 1, 3, 5, 9, 14, 23, 40, 70, 110)
    ]


def box_code(name: str) -> bytes:
    spelled = name.removeprefix("_").replace("_", " ")
    return re.sub(r"\.(..)", lambda match: chr(int(match[1], 16)), spelled).encode("latin-1")


def in_track(handler: bytes) -> Callable[[bytes], bytes]:
    hdlr = box(b"hdlr", bytes(8) + handler + bytes(13))
    return lambda boxes: box(b"mdia", hdlr + box(b"stsd", bytes(8) + boxes))


PLACES: dict[str, Callable[[bytes], bytes]] = {
    "video": in_track(b"vide"),
    "sound": in_track(b"soun"),
    "text": in_track(b"text"),
    "entry": lambda boxes: in_track(b"sdsm")(box(b"mp4s", bytes(8) + boxes)),
    "item": lambda boxes: box(b"ilst", box(b"wxyz", box(b"mean", bytes(4)) + boxes)),
    "meta": lambda boxes: box(b"meta", bytes(4) + boxes),
    "iref": lambda boxes: box(b"iref", bytes(4) + boxes),
    **{
        code: lambda boxes, code=code: box(code.encode(), boxes)
        for code in ("moov", "udta", "tref", "ilst", "hinf", "hnti", "schi", "ipco", "grpl", "desd")
    },
}


@pytest.mark.parametrize("place", PLACES)
def test_any_box_with_any_bytes_is_valid(schema: Path, tmp_path: Path, place: str) -> None:
    """Every type that the schema or a field is named after, and an unknown one, with short and extended lengths."""
    declared = {box_code(name) for name in re.findall(r'<xs:element name="(.+?)"', schema.read_text())}
    generator, boxes = random.Random(place), []
    for code in sorted(code for code in declared | {b"wxyz"} if len(code) == 4):
        bodies = random_bodies(generator)
        extended = generator.choice(bodies)
        boxes += [box(code, body) for body in bodies] + [struct.pack(">I4sQ", 1, code, 16 + len(extended)) + extended]
    path = tmp_path / "boxes.mp4"
    path.write_bytes(PLACES[place](b"".join(boxes)))
    validate_file(schema, path)


@pytest.mark.parametrize("announcement", [b"", b"\xff\x54\0\x02"], ids=["plane", "volume"])
def test_any_marker_with_any_bytes_is_valid(schema: Path, tmp_path: Path, announcement: bytes) -> None:
    generator = random.Random(1)
    # NSI and CAP would make every later marker one of a volume, and SOT and SOD would end the header.
    codes = [code for code in range(0x51, 0xFF) if code not in (0x54, 0x90, 0x92, 0x93, 0xD9)] + [0x50, 0x54]
    segments = [
        struct.pack(">BBH", 0xFF, code, 2 + len(body)) + body
        for code in codes
        for _ in range(5)
        for body in random_bodies(generator)
    ]
    path = tmp_path / "markers.jp2"
    path.write_bytes(box(b"jp2c", b"\xff\x4f" + announcement + b"".join(segments)))
    validate_file(schema, path)


def test_long_leaves_in_parts_are_valid(schema: Path, tmp_path: Path) -> None:
    long = b"a" * (5 << 20)
    path = tmp_path / "long.jpx"
    bodies = {b"xml ": b"", b"chck": bytes(2), b"colr": b"\2\0\0", b"mdat": b"", b"wxyz": b""}
    path.write_bytes(b"".join(box(code, start + long) for code, start in bodies.items()))
    assert len(etree.fromstring(jpxml("to-xml", "--level", "fat", path)).xpath("*/*[*]")) == len(bodies)
    validate_file(schema, path)


def misname(field: etree._Element) -> None:
    field.tag += "x"


def mistype(field: etree._Element) -> None:
    field.set("type", "string")


def write_a_word(field: etree._Element) -> None:
    field.text = "many"


def overflow(field: etree._Element) -> None:
    field.text = str(1 << 67)


@pytest.mark.parametrize("spoil", [misname, mistype, write_a_word, overflow])
@pytest.mark.parametrize(("name", "path"), FIELDS)
def test_a_wrong_field_is_rejected(schema: Path, name: str, path: str, spoil: Callable[[etree._Element], None]) -> None:
    root = etree.fromstring(jpxml("to-xml", "--expand", "frames", CORPUS / name))
    field = root.xpath(path, namespaces={"j": NAMESPACE})[0]
    spoil(field)
    assert f"Element '{field.tag}'" in validate(schema, etree.tostring(root), INVALID)
