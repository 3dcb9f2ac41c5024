"""MXF, against the verifier, the schema, RegXML, ffprobe and MediaInfo."""

import csv
import json
import random
import re
import sys

import pytest
from lxml import etree
from support import (
    DELIVERIES,
    JPXML,
    NAMESPACE,
    SHARED,
    decoded,
    jpxml,
    locations,
    run,
    values,
)

FILES = sorted((DELIVERIES / "mxf").iterdir())
with (DELIVERIES / "MANIFEST.tsv").open(encoding="utf-8") as manifest:
    ROWS = {row["path"]: row for row in csv.DictReader(manifest, delimiter="\t")}
# The manifest gives it no verdict, and says that it has lost all but its header.
CUT = "photon-header-only-chimera.mxf"
WITHOUT_FRAMES = re.compile("No JPEG 2000|No essence|no essence|No codestream")
PICTURES = [file for file in FILES if not WITHOUT_FRAMES.search(ROWS[f"mxf/{file.name}"]["note"])]
FFMPEG = {
    "op1a": ["-f", "lavfi", "-i", "sine=d=0.5:r=48000", "-f", "mxf"],
    "op1a-j2k": ["-format", "j2k", "-f", "mxf"],
    "op-atom": ["-f", "mxf_opatom"],
    "op-atom-j2k": ["-format", "j2k", "-f", "mxf_opatom"],
}


def by_name(file):
    return file.name


def check(file):
    return json.loads(jpxml("check", file, "--format", "json", ok=(0, 1)))


@pytest.fixture(scope="module")
def schema():
    return etree.XMLSchema(etree.fromstring(jpxml("schema")))


@pytest.mark.parametrize("file", FILES, ids=by_name)
def test_documents_are_true_and_give_the_file_back(file, schema):
    for level in ("skeleton", "fat-skeleton", "fat"):
        document = jpxml("to-xml", file, "--level", level, "--expand", "all")
        run(sys.executable, SHARED / "tools/verify_jpxml.py", file, "-", stdin=document)
        schema.assertValid(etree.fromstring(document))
        assert jpxml("from-xml", *([] if level == "fat" else ["--source", file]), stdin=document) == file.read_bytes()
    assert jpxml("to-xml", stdin=file.read_bytes()).splitlines()[2:] == jpxml("to-xml", file).splitlines()[2:]
    assert check(file)["valid"] == (ROWS[f"mxf/{file.name}"]["valid"] != "no" and file.name != CUT)


def assert_frames(file, folder, is_bare=False):
    probe = json.loads(run("ffprobe", "-select_streams", "v", "-show_entries", "packet=pos,size", "-of", "json", file).stdout)
    expected = [(int(packet["pos"]), int(packet["size"])) for packet in probe["packets"]]
    samples = [(offset, size) for offset, size, _ in locations(file, "//sample")]
    elements = [offset for offset, *_ in locations(file, "//sample/..")]
    # ffprobe gives the position of the key, unless the frames share one.
    starts = elements if len(elements) == len(samples) else [offset for offset, _ in samples]
    assert expected and list(zip(starts, (size for _, size in samples), strict=True)) == expected
    data = file.read_bytes()
    for number in {1, len(samples) // 2 + 1, len(samples)}:
        offset, size = samples[number - 1]
        assert data[offset : offset + size].endswith(jpxml("extract", file, "--frame", number))
        # JP2 cannot state PQ, and FFmpeg does not say whether its bare frames are RGB.
        is_refused = b"PQ" in jpxml("info", file) or is_bare
        wrapped = ("extract", file, "--frame", number, "--as", "jp2", "-o", folder / "frame.jp2", "--force")
        jpxml(*wrapped, ok=(2 if is_refused else 0,))
        assert is_refused or decoded(folder / "frame.jp2", folder)


@pytest.mark.parametrize("file", [file for file in PICTURES if "signature" not in file.name], ids=by_name)
def test_frames_are_those_of_ffprobe(file, tmp_path):
    assert_frames(file, tmp_path)


@pytest.mark.parametrize("form", FFMPEG)
def test_the_output_of_ffmpeg(form, tmp_path):
    file = tmp_path / "movie.mxf"
    run("ffmpeg", "-f", "lavfi", "-i", "testsrc=d=12:r=25:s=50x36", *FFMPEG[form], "-c:v", "jpeg2000", file)
    assert_frames(file, tmp_path, is_bare="j2k" in form)
    earned = {"essence-in-boxes", "stored-size-rounded", "sub-descriptor-missing"}
    assert {finding["code"] for finding in check(file)["findings"]} <= earned


def test_encrypted_frames_are_not_read():
    file = DELIVERIES / "mxf/libdcp-smpte-encrypted.mxf"
    assert values(file, "count(//EncryptedTriplet[TripletSequenceNumber = position()])") == [24]
    assert "24 encrypted" in check(file)["notes"][0]
    assert b"encrypted" in run(JPXML, "extract", file, "--frame", 1, ok=(2,)).stderr


def spellings(texts):
    """The ways in which RegXML can write a property with these values."""
    joined = "".join(texts)
    yield from (joined, "/".join(texts), ".".join(texts), {"0": "False", "1": "True"}.get(joined))
    if len(texts) == 7:
        *parts, fraction = map(int, texts)
        yield "{:04}-{:02}-{:02}T{:02}:{:02}:{:02}".format(*parts) + (f".{4 * fraction:03}Z" if fraction else "Z")
    # A UUID in the place of a label has its halves swapped.
    yield joined[16:] + joined[:16]


@pytest.mark.parametrize("dump", sorted((DELIVERIES / "regxml").iterdir()), ids=by_name)
def test_names_and_values_are_those_of_regxml(dump):
    def name(element):
        return etree.QName(element).localname

    def plain(text):
        return re.sub("[.-]", "", text.split(":")[-1]) if text.startswith("urn:") else text

    root = etree.fromstring(jpxml("to-xml", DELIVERIES / "mxf" / f"{dump.stem}.mxf"))
    ours = {found.findtext("{*}InstanceID/{*}value"): found for found in reversed(root)}
    compared = 0
    for identifier in etree.parse(dump).iter("{*}InstanceID"):
        theirs = identifier.getparent()
        # The descriptors of other codecs have no layout.
        if name(theirs) == "AVCSubDescriptor":
            continue
        own = ours[plain(identifier.text)]
        assert name(own) == name(theirs)
        for expected in theirs.iterchildren(etree.Element):
            texts = [value.text or "" for value in own.find(f"{{{NAMESPACE}}}{name(expected)}").iterfind("{*}value")]
            leaves = [plain(leaf.text or "") for leaf in expected.iter(etree.Element) if leaf.find("*") is None]
            has_sets = expected.find("{*}*/{*}InstanceID") is not None
            # Enumerations are words there, and a weak reference is the ID of its package.
            is_word = texts and texts[-1].isdigit() and any(re.fullmatch("(?!True|False)[A-Z][A-Za-z0-9_]+", leaf) for leaf in leaves)
            if has_sets:
                assert texts == [plain(child.findtext("{*}InstanceID")) for child in expected.iterchildren(etree.Element)]
            elif not is_word and name(expected) != "PrimaryPackage":
                assert "".join(leaves) in spellings(texts), name(expected)
                compared += 1
    assert compared > 80


@pytest.mark.parametrize("file", [file for file in FILES if "signature" not in file.name], ids=by_name)
def test_descriptors_are_those_of_mediainfo(file):
    def first(path):
        return values(file, f"({path})[last()]")

    for track in json.loads(run("mediainfo", "--Output=JSON", file).stdout)["media"]["track"]:
        if track["@type"] == "Video" and first("//FrameLayout/value") == [0]:
            for side in ("Width", "Height"):
                assert first(f"//Stored{side}/value | //Display{side}/value") == [int(track[side])]
                assert f"Stored_{side}" not in track or first(f"//Stored{side}/value") == [int(track[f"Stored_{side}"])]
            assert first("//ComponentDepth/value") in ([], [int(track.get("BitDepth", 0))])
            [rate] = first("//*[StoredWidth]/SampleRate/(value[1] div value[2])")
            assert float(track["FrameRate"]) * (2 if "MultiView_Count" in track else 1) == pytest.approx(rate, abs=0.001)
        if track["@type"] == "Audio":
            assert int(track["Channels"]) in values(file, "//ChannelCount/value")
            assert int(track["BitDepth"]) in values(file, "//QuantizationBits/value")
            assert int(track["SamplingRate"]) in values(file, "//AudioSampleRate/value[1]")


@pytest.mark.parametrize("file", [file for file in PICTURES if "dpf" not in file.name], ids=by_name)
def test_a_longer_name_moves_no_frame(file, tmp_path):
    document, count = re.subn(rb"(<ApplicationName [^>]*>\s*<value[^>]*>)", rb"\1Renamed ", jpxml("to-xml", file))
    new = tmp_path / "new.mxf"
    done = run(JPXML, "from-xml", "--source", file, "-o", new, stdin=document, ok=(0, 2))
    if not locations(file, "//FillerData"):
        assert b"no fill" in done.stderr
        return
    assert count and done.stderr == b"" and b"Renamed " in run("mediainfo", new).stdout
    assert locations(new, "//sample") == locations(file, "//sample") and check(new)["valid"]


@pytest.mark.parametrize("file", [file for file in FILES if file.stat().st_size < 100_000], ids=by_name)
def test_damaged_files_come_back(file, tmp_path):
    dice = random.Random(file.name)
    data = file.read_bytes()
    packets = locations(file, "/jpxml/*")
    for _ in range(6):
        at = dice.choice(packets[1:])[0] + dice.randrange(24)
        damaged = tmp_path / "damaged.mxf"
        damaged.write_bytes(data[:at] + dice.randbytes(dice.randrange(4)) + data[at + dice.randrange(1, 4) :])
        jpxml("to-xml", damaged, "--level", "fat", "--expand", "all", "--verify", "-o", tmp_path / "damaged.xml")
        assert len(locations(damaged, "/jpxml/*[@key]")) >= len(packets) - 2 and check(damaged)["format"] == "mxf"
