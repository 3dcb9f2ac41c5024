"""Packets and the check of coded data, against a separate parser, PLT, SOP, encoders and seeded damage."""

import csv
import json
import random
import re
import struct
from collections import defaultdict
from pathlib import Path
from xml.etree import ElementTree

import pytest
from support import (
    CORPUS,
    NAMESPACE,
    SHARED,
    jpxml,
    locations,
    names,
    rebuilt,
    run,
    values,
)

with (SHARED / "packets.tsv").open(encoding="utf-8") as _file:
    COUNTED = list(csv.DictReader(_file, delimiter="\t"))
STILLS = [CORPUS / name for name in names("codestream", "jp2", "jpx", "htj2k")]
SOP = b"\xff\x91\0\x04"


def elements(file: Path) -> list[ElementTree.Element]:
    """The elements of a file with its packets, without their namespace."""
    document = jpxml("to-xml", file, "--expand", "packets", "--compact").replace(f' xmlns="{NAMESPACE}"'.encode(), b"", 1)
    return list(ElementTree.fromstring(document).iter())


def read_packets(found: list[ElementTree.Element]) -> list[ElementTree.Element]:
    return [element for element in found if element.tag == "packet" and "header" in element.attrib]


def number(element: ElementTree.Element, name: str) -> int:
    return int(element.attrib[name])


def check(*files: Path, quick: bool = False) -> list[dict]:
    lines = jpxml("check", "--format", "json", *["--quick"] * quick, *files, ok=(0, 1, 2)).splitlines()
    return [json.loads(line) for line in lines]


@pytest.mark.parametrize("row", COUNTED, ids=lambda row: row["file"])
def test_counts_equal_those_of_a_separate_parser(row: dict[str, str]) -> None:
    found = elements(SHARED / row["file"])
    starts = [index for index, element in enumerate(found) if element.tag == "SOC"]
    assert number(found[starts[0]], "offset") == int(row["soc_offset"])
    packets = read_packets(found[: starts[1]] if len(starts) > 1 else found)
    markers = sum(number(child, "length") for packet in packets for child in packet if child.tag != "data")
    bodies = sum(number(packet, "length") - number(packet, "header") for packet in packets) - markers
    assert (len(packets), bodies) == (int(row["packets"]), int(row["body_bytes"]))


def test_boundaries_equal_plt_and_sop() -> None:
    compared = {"PLT": 0, "SOP": 0}
    for file in STILLS:
        found = elements(file)
        packets = read_packets(found)
        listed = [number(element, "value") for element in found if element.tag in ("Iplt", "Iplm")]
        if packets and listed:
            compared["PLT"] += 1
            assert [*filter(None, (number(packet, "length") for packet in packets))] == [*filter(None, listed)], file
        if packets and any(element.tag == "SOP" for element in found):
            compared["SOP"] += 1
            start, end = number(packets[0], "offset"), number(packets[-1], "offset") + 6
            marked = {start + match.start() for match in re.finditer(re.escape(SOP), file.read_bytes()[start:end])}
            assert marked == {number(packet, "offset") for packet in packets if len(packet) and packet[0].tag == "SOP"}, file
    assert min(compared.values()) >= 5, compared


@pytest.fixture(scope="module")
def picture(tmp_path_factory: pytest.TempPathFactory) -> Path:
    path = tmp_path_factory.mktemp("picture") / "card.ppm"
    run("ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=s=203x131,noise=alls=40", "-frames:v", 1, "-pix_fmt", "rgb24", path)
    return path


def without_plt(stream: bytes) -> tuple[bytes, list[int]]:
    """A codestream from OpenJPEG without its PLT, and the lengths that PLT had."""
    result, lengths, at, sot = bytearray(stream[:2]), [], 2, 0
    while stream[at : at + 2] != b"\xff\xd9":
        code, size = struct.unpack_from(">2H", stream, at)
        if code == 0xFF90:
            sot, end = len(result), at + struct.unpack_from(">I", stream, at + 6)[0]
        following = end if code == 0xFF93 else at + 2 + size
        if code == 0xFF58:
            for length in re.findall(rb"[\x80-\xff]*[\0-\x7f]", stream[at + 5 : following]):
                lengths.append(sum((byte & 0x7F) << 7 * place for place, byte in enumerate(reversed(length))))
        else:
            result += stream[at:following]
        if code == 0xFF93:
            struct.pack_into(">I", result, sot + 6, len(result) - sot)
        at = following
    return bytes(result) + b"\xff\xd9", lengths


ORDERS = ["LRCP", "RLCP", "RPCL", "PCRL", "CPRL"]
OPENJPEG = [
    "-b 4,4 -TP R",
    "-r 40,20,5,1 -c [32,32],[16,16],[8,8] -b 8,16",
    "-r 30,1 -t 70,50 -d 13,7 -T 5,2 -c [16,64],[32,16]",
    "-r 20,8,2 -s 2,3 -d 9,11 -c [32,32] -M 1",
    "-r 50,20,10,5,2,1 -M 4 -SOP -t 128,128 -TP L",
    "-I -r 10,1 -M 63 -EPH -SOP -b 16,4 -t 64,64 -TP C",
    "-r 20,5,1 -c [64,64] -POC T1=0,0,3,2,3,CPRL/T1=2,0,3,4,3,RLCP",
]


@pytest.mark.parametrize("options", OPENJPEG)
@pytest.mark.parametrize("order", ORDERS)
def test_boundaries_equal_the_plt_that_was_taken_out(order: str, options: str, picture: Path, tmp_path: Path) -> None:
    file = tmp_path / "made.j2k"
    run("opj_compress", "-i", picture, "-o", file, "-n", 4, "-PLT", "-p", order, *options.split())
    stream, lengths = without_plt(file.read_bytes())
    file.write_bytes(stream)
    assert [number(packet, "length") for packet in read_packets(elements(file))] == lengths
    assert check(file)[0]["findings"] == []


def test_the_packets_that_openjpeg_repeats_are_no_error(picture: Path, tmp_path: Path) -> None:
    run("opj_compress", "-i", picture, "-o", tmp_path / "made.j2k", "-n", 3, "-r", 10, "-POC", "T1=0,0,1,3,3,LRCP/T1=0,0,1,3,3,RLCP")
    [report] = check(tmp_path / "made.j2k")
    assert report["valid"] and [finding["code"] for finding in report["findings"]] == ["surplus-tile-part"]


def test_frames_from_ffmpeg_are_valid_if_openjpeg_decodes_them(tmp_path: Path) -> None:
    """With SOP and EPH, FFmpeg 5.1 writes broken packet headers in every frame but the first."""
    options = "-v error -f lavfi -i testsrc=s=96x64:r=4:d=1 -c:v jpeg2000 -format j2k -sop 1 -eph 1"
    run("ffmpeg", *options.split(), tmp_path / "%d.j2k")
    frames = sorted(tmp_path.iterdir())
    decodes = [run("opj_decompress", "-i", frame, "-o", tmp_path / "out.ppm", ok=(0, 1)).returncode == 0 for frame in frames]
    assert decodes[0] and [report["valid"] for report in check(*frames)] == decodes


OPENJPH = [
    "-reversible true",
    "-qstep 0.05 -block_size {8,8} -precincts {16,16},{32,32}",
    "-reversible true -num_decomps 2 -tile_size {70,50} -image_offset {13,7} -tile_offset {5,2} -precincts {32,16}",
]


@pytest.mark.parametrize("options", OPENJPH)
@pytest.mark.parametrize("order", ORDERS)
def test_packets_from_openjph_fill_their_tiles(order: str, options: str, picture: Path, tmp_path: Path) -> None:
    """OpenJPH writes neither PLT nor SOP. But its packets have the same bytes in any order, which shows their ends."""
    packets = []
    for file, its_order in (tmp_path / "made.j2c", order), (tmp_path / "other.j2c", "RPCL" if order == "LRCP" else "LRCP"):
        run("ojph_compress", "-i", picture, "-o", file, "-prog_order", its_order, *options.split())
        [report] = check(file)
        assert (report["findings"], report["notes"]) == ([], [])
        stream, keys = file.read_bytes(), ("tile", "component", "resolution", "layer", "precinct")
        found = read_packets(elements(file))
        packets.append({tuple(map(p.get, keys)): stream[number(p, "offset") :][: number(p, "length")] for p in found})
    assert packets[0] == packets[1] != {}


def test_the_packets_of_a_thumbnail_are_all_that_it_needs(picture: Path, tmp_path: Path) -> None:
    file = tmp_path / "made.j2k"
    run("opj_compress", "-i", picture, "-o", file, "-n", 3, "-r", "20,5", "-p", "PCRL", "-c", "[64,64]", "-EPH")

    def thumbnail_without(bodies: str) -> bytes:
        stream = bytearray(file.read_bytes())
        for offset, length, _ in locations(file, f"//packet[{bodies}]/data[2]"):
            stream[offset : offset + length] = bytes(length)
        (tmp_path / "blanked.j2k").write_bytes(stream)
        run("opj_decompress", "-i", tmp_path / "blanked.j2k", "-o", tmp_path / "small.ppm", "-r", 2, "-l", 1)
        return (tmp_path / "small.ppm").read_bytes()

    whole = thumbnail_without("@layer = 9")
    assert thumbnail_without("@resolution > 0 or @layer > 0") == whole != thumbnail_without("@resolution = 0")
    layers = [values(file, f"sum(//packet[@layer = {layer}]/@length)")[0] for layer in (0, 1)]
    assert [sum(layers)] == values(file, "sum(//data/@length)")


@pytest.mark.parametrize("level", ["skeleton", "fat"])
@pytest.mark.parametrize("offsets", ["absolute", "path", "none"])
def test_packets_without_bytes_rebuild(level: str, offsets: str) -> None:
    file = CORPUS / "codestream/opj-p1_02.j2k"
    document = jpxml("to-xml", file, "--expand", "all", "--level", level, "--offsets", offsets)
    assert b'<packet length="0"' in document
    assert rebuilt(document, "--source", file) == file.read_bytes()


def test_only_damaged_coded_data_changes_a_verdict() -> None:
    delivered = [file for kind in ("codestream", "jp2", "jpx", "mj2") for file in (SHARED / "deliveries" / kind).iterdir()]
    files = [*(CORPUS / name for name in names()), *delivered, SHARED / "faults/ff-sector-in-coded-data.jp2"]
    changed = {Path(full["file"]).name for full, quick in zip(check(*files), check(*files, quick=True)) if full["valid"] != quick["valid"]}
    assert changed == {"ndk-coded-data-damaged-w0352g.jp2", "ff-sector-in-coded-data.jp2"}


TRIALS = 400


def severities_in_tiles(report: dict) -> set[str]:
    """Without wrong-sop-number, which the corpus file from ERDAS has before any damage."""
    in_tiles = [finding for finding in report["findings"] if finding["tile"] is not None]
    return {finding["severity"] for finding in in_tiles if finding["code"] != "wrong-sop-number"}


@pytest.mark.parametrize(
    ("size", "fill", "counts_warnings", "least"),
    [(4096, 0, False, 0.97), (4096, None, False, 0.98), (512, 0xFF, False, 1), (512, None, False, 0.5), (512, 0, True, 0.97)],
)
def test_overwritten_coded_data_is_found(size: int, fill: int | None, counts_warnings: bool, least: float, tmp_path: Path) -> None:
    """Each trial takes one of the counted corpus files, and a place at which the damage lies wholly in coded data."""
    chance, trials = random.Random(f"{size} {fill}"), defaultdict(int)
    places = {SHARED / row["file"]: [] for row in COUNTED if row["file"].startswith("corpus/")}
    for file, ranges in places.items():
        ranges += [range(start, start + length - size) for start, length, _ in locations(file, "//SOD/following-sibling::data") if length > size]
    for file in chance.choices([file for file, ranges in places.items() if ranges], k=TRIALS):
        trials[file] += 1
    found = 0
    for file, count in trials.items():
        copies = [tmp_path / f"{index}{file.suffix}" for index in range(count)]
        for copy in copies:
            start = chance.choice(chance.choices(places[file], weights=[*map(len, places[file])])[0])
            damaged = bytearray(file.read_bytes())
            damaged[start : start + size] = chance.randbytes(size) if fill is None else bytes([fill]) * size
            copy.write_bytes(damaged)
        sound, *reports = check(file, *copies)
        assert severities_in_tiles(sound) == set()
        for report in reports:
            severities = severities_in_tiles(report)
            found += "error" in severities or counts_warnings and "warning" in severities
    print(f"{size} bytes of {fill}: {found} of {TRIALS}")
    assert found >= least * TRIALS
