"""Fixity records: their digests against hashlib, and `diff` and healing on seeded damage to files of every format."""

import base64
import hashlib
import itertools
import json
import os
import random
import re
import shutil
import sys

import pytest
from lxml import etree
from support import (
    CORPUS,
    DELIVERIES,
    FFMPEG_FORMS,
    JPXML,
    NAMESPACE,
    ROOT,
    SHARED,
    ffmpeg_movie,
    jpxml,
    names,
    real_files,
    run,
)

FILES = real_files() + [CORPUS / name for name in names("damaged")]
FLIPS = int(os.environ.get("JPXML_FLIPS", "6"))
DIGESTED = 16 << 20
OF_CODED_DATA = {"evidence", "colour", "codestreams", "frames_examined", "code_blocks", "code_blocks_lacking"}
every_file = pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)


def ffmpeg(*arguments):
    run("ffmpeg", "-v", "error", "-y", *arguments)


def record_of(file, folder, *options):
    record = folder / f"{file.name}.xml"
    jpxml("to-xml", file, "--digests", "-o", record, *options)
    return record


def parsed(record):
    return etree.parse(record, etree.XMLParser(huge_tree=True)).getroot()


def diff(*arguments, code=1):
    return json.loads(jpxml("diff", "--json", *arguments, ok=(code,)))


def flipped(file, copy, *offsets, bit=0):
    data = bytearray(file.read_bytes())
    for offset in offsets:
        data[offset] ^= 1 << bit
    copy.write_bytes(data)
    return copy


def name_of(element):
    return etree.QName(element).localname


def path_of(element):
    if element.getparent() is None:
        return "/jpxml"
    position = 1 + sum(1 for _ in element.itersiblings(element.tag, preceding=True))
    return f"{path_of(element.getparent())}/{name_of(element)}[{position}]"


def elements_at(parent, offset):
    """The innermost elements that have a byte. Bit fields share theirs."""
    begun = [child for child in parent if int(child.get("offset")) <= offset]
    children = [child for child in begun if child.get("length") != "0" or child.get("type") == "box"]
    if not children:
        return [parent]
    if "." not in children[-1].get("length"):
        return elements_at(children[-1], offset)
    return [child for child in children if "." in child.get("length")]


def middle_of(root, kind, number):
    """An offset in the coded data of a frame, or in a chunk."""
    element = next(own for own in root.iter(f"{{{NAMESPACE}}}{kind}") if own.get("number") == str(number))
    return int(element.get("offset")) + int(element.get("length")) // 2


@pytest.fixture(scope="module")
def schema():
    return etree.XMLSchema(etree.fromstring(jpxml("schema")))


@every_file
def test_a_record_holds_or_vouches_for_every_byte(file, schema, tmp_path):
    record, data = record_of(file, tmp_path), file.read_bytes()
    run(sys.executable, "-B", SHARED / "tools/verify_jpxml.py", file, record)
    root = parsed(record)
    schema.assertValid(root)
    for leaf in (element for element in root.iterdescendants() if len(element) == 0 and element.get("type") == "hexbyte"):
        start = int(leaf.get("offset"))
        stored = data[start : start + int(float(leaf.get("length")))]
        if leaf.get("encoding") == "base64" and leaf.text:
            assert base64.b64decode(leaf.text) == stored and len(stored) <= 64 << 10
        elif stored and not leaf.text:
            assert leaf.get("sha256").split() == [hashlib.sha256(stored[at : at + DIGESTED]).hexdigest() for at in range(0, len(stored), DIGESTED)]
    assert diff(record, file, code=0)["same"] and diff(file, record, code=0)["same_pictures"]
    assert jpxml("from-xml", record, "--source", file) == data


@every_file
def test_a_flipped_bit_is_named_and_healed(file, tmp_path):
    record, data, chance = record_of(file, tmp_path), file.read_bytes(), random.Random(file.name)
    root = parsed(record)
    # Most bytes are coded data, so half the flips go by elements instead.
    starts = [int(element.get("offset")) for element in root.iterdescendants()]
    offsets = [chance.randrange(len(data)) for _ in range(FLIPS // 2)]
    offsets += [min(chance.choice(starts) + chance.randrange(8), len(data) - 1) for _ in range(FLIPS // 2)]
    for offset in offsets:
        bit = chance.randrange(8)
        damaged, context = flipped(file, tmp_path / f"damaged{file.suffix}", offset, bit=bit), f"bit {bit} at {offset}"
        found, elements = diff(record, damaged), elements_at(root, offset)
        named = [change["path"] for change in found["fields"] + found["elements"]]
        assert found["same"] is False and not found["other_file"], context
        assert len(named) == 1 and named[0] in map(path_of, elements), context
        frames = [own for own in [elements[0], *elements[0].iterancestors()] if name_of(own) in ("sample", "chunk") and own.get("number")]
        for frame in frames:
            assert found["frames"] == [{"track": int(frame.get("track")), "frames": [[int(frame.get("number"))] * 2]}], context

        # A payload can come from its twin in the same file.
        if len(root.xpath("//*[@sha256 = $own]", own=elements[0].get("sha256", ""))) == 1:
            assert run(JPXML, "repair", damaged, "--against", record, ok=(1,)).stdout == damaged.read_bytes(), context
            assert jpxml("repair", damaged, "--against", record, "--from", file) == data, context
        else:
            healed = run(JPXML, "repair", damaged, "--against", record)
            assert healed.stdout == data and b"no changes" not in healed.stderr, context


@every_file
def test_a_record_stands_in_for_its_file(file, tmp_path):
    record = record_of(file, tmp_path)
    options = ["--expand", "codestream,samples"] if b"sha256" in record.read_bytes() else []
    assert re.sub(rb"  \(only in the file.*", b"", jpxml("tree", record)) == jpxml("tree", file, *options)
    theirs, ours = (json.loads(jpxml("info", own, "--json")) for own in (file, record))
    assert [ours[key] for key in ("format", "size", "title")] == [theirs[key] for key in ("format", "size", "title")]
    # What a record cannot know is null, and never another value.
    for own, other in zip(ours["pictures"], theirs["pictures"], strict=True):
        assert {key: value for key, value in own.items() if value is not None and value != other[key] and key not in OF_CODED_DATA} == {}
        assert own["lossless"] in (None, other["lossless"])


def test_a_long_payload_has_a_digest_for_each_16_mib(tmp_path):
    payload, file = random.Random(1).randbytes(2 * DIGESTED + 5), tmp_path / "long.mp4"
    file.write_bytes((8 + len(payload)).to_bytes(4, "big") + b"mdat" + payload)
    record = record_of(file, tmp_path)
    parts = payload[:DIGESTED], payload[DIGESTED:-5], payload[-5:]
    assert parsed(record).xpath("//@sha256") == [" ".join(hashlib.sha256(part).hexdigest() for part in parts)]
    first, second = (flipped(file, tmp_path / f"{offset}.mp4", offset) for offset in (DIGESTED + 8, DIGESTED + 7))
    assert [(own["offset"], own["length"]) for own in diff(record, first)["elements"]] == [(DIGESTED + 8, DIGESTED)]
    assert jpxml("repair", first, "--against", record, "--from", second) == file.read_bytes()


def test_new_bytes_go_before_an_old_digest(tmp_path):
    file = tmp_path / "short.mp4"
    file.write_bytes(b"\0\0\0\x0cmdatbody")
    root = parsed(record_of(file, tmp_path))
    (payload,) = root.xpath("//*[@sha256]")
    payload.text = b"news".hex()
    assert jpxml("from-xml", "--source", file, stdin=etree.tostring(root)) == b"\0\0\0\x0cmdatnews"


@pytest.mark.parametrize("form", FFMPEG_FORMS)
def test_frames_are_those_that_ffprobe_lists(form, tmp_path):
    movie = ffmpeg_movie(tmp_path / "movie.mov", *FFMPEG_FORMS[form])
    packets = json.loads(run("ffprobe", "-v", "error", "-select_streams", "v", "-show_packets", "-of", "json", movie).stdout)["packets"]
    offsets = [int(packets[index]["pos"]) + int(packets[index]["size"]) // 2 for index in (2, 3, 10)]
    damaged = flipped(movie, tmp_path / "damaged.mov", *offsets)
    for first in (movie, record_of(movie, tmp_path)):
        found = diff(first, damaged)
        assert found["frames"] == [{"track": 1, "frames": [[3, 4], [11, 11]]}] and found["same_pictures"] is False
        assert b"sound is identical" in jpxml("diff", first, damaged, ok=(1,))


def test_a_remux_with_a_new_title_is_a_few_lines(tmp_path):
    movie, new = ffmpeg_movie(tmp_path / "movie.mov", "-metadata", "title=Reel 1"), tmp_path / "new.mov"
    ffmpeg("-i", movie, "-c", "copy", "-metadata", "title=The first reel", "-movflags", "faststart", new)
    record = record_of(movie, tmp_path)
    found = diff(record, new)
    assert [(field["old"], field["new"]) for field in found["fields"] if field["name"] == "title"] == [("Reel 1", "The first reel")]
    assert found["same_pictures"] and found["pointers"] and not found["frames"]
    assert len(jpxml("diff", record, new, ok=(1,)).splitlines()) <= 8


@pytest.mark.parametrize("codec", ["pcm_s16be", "pcm_s24be"])
def test_pictures_and_sound_are_compared_across_containers(codec, tmp_path):
    movie, mxf = tmp_path / "movie.mov", tmp_path / "movie.mxf"
    sources = ["-f", "lavfi", "-i", "testsrc=d=1:r=25:s=96x64", "-f", "lavfi", "-i", "anoisesrc=d=1:r=48000:seed=1"]
    ffmpeg(*sources, "-c:v", "jpeg2000", "-format", "j2k", "-c:a", codec, movie)
    ffmpeg("-i", movie, "-c:v", "copy", "-r", 25, "-c:a", codec.replace("be", "le"), mxf)
    records = {file: record_of(file, tmp_path) for file in (movie, mxf)}
    for pair in [(movie, mxf), (mxf, movie), (records[movie], mxf), (movie, records[mxf])]:
        assert diff("--pictures", *pair, code=0)["same_pictures"]
        assert diff(*pair)["same"] is False
    root = parsed(records[mxf])
    for kind, track in [("sample", 1), ("chunk", 2)]:
        damaged = flipped(mxf, tmp_path / "damaged.mxf", middle_of(root, kind, 9))
        for first in (movie, records[movie]):
            assert [own["track"] for own in diff("--pictures", first, damaged)["frames"]] == [track]


MOVIES = [CORPUS / "mj2/opf-Speedway.mj2", ROOT / "testdata/timecode.mov", *sorted((DELIVERIES / "mxf").iterdir())]


@pytest.mark.parametrize("file", MOVIES, ids=lambda file: file.name)
def test_lost_structure_comes_back_from_the_record_alone(file, tmp_path):
    record, data = record_of(file, tmp_path), file.read_bytes()
    payloads = [(int(own.get("offset")), int(own.get("length"))) for own in parsed(record).xpath("//*[@sha256]")]
    start, end = (payloads[0][0], sum(payloads[-1])) if payloads else (len(data) // 2,) * 2
    damaged = tmp_path / f"damaged{file.suffix}"
    for remains in (bytes(start) + data[start:], data[start:], data[:end], data[:end] + bytes(len(data) - end)):
        damaged.write_bytes(remains)
        assert not diff(record, damaged, code=int(remains != data))["other_file"]
        assert jpxml("repair", damaged, "--against", record) == data


def test_two_damaged_copies_make_a_whole_one(tmp_path):
    file = CORPUS / "mj2/opf-Speedway.mj2"
    record = record_of(file, tmp_path)
    at = [middle_of(parsed(record), "sample", number) for number in (7, 90, 150)]
    first = flipped(file, tmp_path / "first.mj2", at[0], at[2])
    second = flipped(file, tmp_path / "second.mj2", at[1], at[2] + 999)
    assert jpxml("repair", first, "--against", record, "--from", second) == file.read_bytes()
    alike = flipped(file, tmp_path / "alike.mj2", at[2])
    outcome = json.loads(jpxml("repair", first, "--against", record, "--from", alike, "-o", tmp_path / "new.mj2", "--json", ok=(1,)))
    assert len(outcome["losses"]) == 1 and "frame 150" in outcome["losses"][0]
    assert (tmp_path / "new.mj2").read_bytes() == alike.read_bytes()


def test_the_record_of_another_file_is_named_as_such(tmp_path):
    files = [CORPUS / names(folder)[index] for folder in ("jp2", "codestream", "tiff") for index in (0, 5)]
    files += [*MOVIES[:2], *(DELIVERIES / f"mxf/{name}.mxf" for name in ("libdcp-smpte-2k", "photon-imf-htj2k", "regxmllib-audio1", "fate-avid-track_02_a01"))]
    for one, other in itertools.pairwise(files):
        record = record_of(one, tmp_path)
        found = diff(record, other)
        assert found["other_file"] and not found["fields"] and not found["elements"], (one, other)
        assert b"another file" in run(JPXML, "repair", other, "--against", record, ok=(2,)).stderr


def test_folders_are_audited_and_healed(tmp_path):
    masters, records, copies = (tmp_path / name for name in ("masters", "records", "copies"))
    for folder in ("jp2", "tiff"):
        (masters / folder).mkdir(parents=True)
        for name in names(folder)[:4]:
            shutil.copyfile(CORPUS / name, masters / name)
    shutil.copytree(masters, copies)
    jpxml("to-xml", masters, "--digests", "--out-dir", records)
    jpxml("diff", records, masters)
    rotten, missing = masters / names("jp2")[1], masters / names("tiff")[2]
    flipped(rotten, rotten, rotten.stat().st_size - 20)
    missing.unlink()
    lines = [json.loads(line) for line in jpxml("diff", records, masters, "--json", ok=(1,)).splitlines()]
    assert len(lines) == 8 and {line["b"] for line in lines if not line["same"]} == {str(rotten), None}
    jpxml("repair", masters, "--against", records, "--from", copies, "--out-dir", tmp_path / "healed")
    assert (tmp_path / "healed" / names("jp2")[1]).read_bytes() == (CORPUS / names("jp2")[1]).read_bytes()
