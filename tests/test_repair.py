"""Repairs and scans, judged by OpenJPEG and FFmpeg."""

import json
import random
import re
import struct
from pathlib import Path

import img2pdf
import pydicom
import pytest
from support import (
    CORPUS,
    FFMPEG_FORMS,
    JPXML,
    ROOT,
    SHARED,
    decoded,
    ffmpeg_movie,
    frame_hashes,
    jpxml,
    locations,
    names,
    run,
    values,
)

FAULTS = SHARED / "faults"
CASES = SHARED / "cases"
FRAME = CORPUS / "codestream/opj-p0_04.j2k"
STILLS = [name for name in names("codestream", "jp2", "htj2k") if (CORPUS / name).stat().st_size < 300_000]
MOVIES = [*(CORPUS / name for name in names("mj2")), *sorted((SHARED / "deliveries/mj2").iterdir())]


def check(file, *options):
    return json.loads(jpxml("check", file, "--format", "json", *options, ok=(0, 1)))


def repair(file, new, *options, ok=(0,)):
    """The result must be valid unless `ok` has 1. A loss is exit code 1 in any case."""
    done = run(JPXML, "repair", file, "-o", new, "--force", "--json", *options, ok=(0, 1))
    repaired = json.loads(done.stdout)
    assert (repaired["valid"] or 1 in ok) and done.returncode == (not repaired["valid"] or bool(repaired["losses"]))
    return repaired


def test_the_damage_rows(tmp_path):
    def only_error(name):
        [finding] = check(FAULTS / name)["findings"]
        return finding["message"]

    starts = [offset for offset, *_ in locations(FAULTS / "bytes-lost-in-tile-3-of-9.jp2", "//SOT")]
    assert len(starts) == 9 and starts[3:] == [1327, 1713, 2088, 2467, 2853, 3238]
    assert "Psot is 3375 and should be 3373" in only_error("last-psot-counts-eoc.j2k")
    assert [found[:2] for found in locations(FAULTS / "padding-before-eoc.jp2", "//content | //EOC")] == [(3550, 2), (3552, 2)]
    assert "line ends were converted" in only_error("text-mode-crlf-to-lf.jp2")
    assert "JP2 file starts at offset 128" in only_error("macbinary-prefix.jp2")
    assert "whole 'moov' is at offset 11355" in only_error("mdat-size-0-before-moov.mov")
    slide = FAULTS / "svs-jpeg2000-tile-3-cut-short.svs"
    assert all("tile 3 of directory 1" in finding["message"] for finding in check(slide)["findings"]) and not check(slide)["valid"]
    jpxml("extract", slide, "--codestream", "all", "--out-dir", tmp_path, ok=(1,))
    assert [decoded(tile, tmp_path) is not None for tile in sorted(tmp_path.glob("*.j2c"))] == [True, True, False, True]


def patched(data, offset, new):
    return data[:offset] + new + data[offset + len(new) :]


def structural_damage(file, dice):
    """Each kind of damage that loses nothing, once."""
    data = file.read_bytes()

    def other_number(xpath):
        found = [place for place in locations(file, xpath) if place[1] <= 4]
        if not found:
            return None
        offset, size, _ = dice.choice(found)
        step = dice.choice([-1, 1]) * dice.randint(1, 100)
        return patched(data, offset, ((int.from_bytes(data[offset : offset + size]) + step) % 256**size).to_bytes(size))

    for xpath in ("//Psot[. > 0]", "//TPsot", "//TNsot", "//Ptlm", "//Iplt", "/jpxml/jp2h/ihdr/(width | height | depth)", "/jpxml/ftyp/brand"):
        yield xpath, other_number(xpath)
    boxes = locations(file, "/jpxml/(ftyp | jp2h | jp2c) | /jpxml/jp2h/ihdr")
    if boxes:
        offset, size, path = dice.choice(boxes)
        yield path, patched(data, offset, max(2, size + dice.choice([-1, 1]) * dice.randint(1, 60)).to_bytes(4))
    if data.endswith(b"\xff\xd9"):
        yield "no EOC", data[:-2]
    yield "stray bytes", bytes(2) + dice.randbytes(126) + data + dice.randbytes(40)


def lossy_damage(file, dice):
    data = file.read_bytes()
    offset, size, _ = max(locations(file, "//SOD/following-sibling::*[1][self::data]"), key=lambda place: place[1])
    first = locations(file, "(//SOT)[1]")[0][0]
    yield "cut", data[: dice.randrange(first, offset + size)]
    at = dice.randrange(offset, offset + size)
    room = offset + size - at
    yield "FF", patched(data, at, b"\xff" * min(room, 512))
    yield "zeros", patched(data, at, bytes(min(room, 4096)))
    yield "noise", patched(data, at, dice.randbytes(min(room, 4096)))
    yield "lost bytes", data[:at] + data[at + dice.randint(1, min(room, 300)) :]


@pytest.mark.parametrize("name", STILLS)
def test_damaged_stills_decode_after_repair(name, tmp_path):
    file, dice = CORPUS / name, random.Random(name)
    damaged, new = tmp_path / f"damaged{file.suffix}", tmp_path / f"new{file.suffix}"
    report = check(file)
    if report["valid"]:
        assert repair(file, new)["changes"] == [] and new.read_bytes() == file.read_bytes()
    else:
        assert repair(file, new, ok=(0, 1))["valid"] == check(new)["valid"]
    is_read = not any("not read" in note for note in report["notes"])
    original = decoded(file, tmp_path) if report["valid"] and is_read else None
    if original is None:
        return
    for kind, data in structural_damage(file, dice):
        if data is not None:
            damaged.write_bytes(data)
            assert repair(damaged, new)["losses"] == [], kind
            assert new.read_bytes() == file.read_bytes() or decoded(new, tmp_path) == original, kind
    for kind, data in lossy_damage(file, dice):
        damaged.write_bytes(data)
        was_seen = not check(damaged)["valid"]
        if run(JPXML, "repair", "--dry-run", damaged, ok=(0, 1, 2)).returncode == 2:
            # No picture is left of one so small.
            assert len(file.read_bytes()) < 12_000, kind
            continue
        remaining = repair(damaged, new, ok=(0, 1))["check"]["findings"]
        # A cut can take away the rights that the header announces.
        assert all(finding["severity"] == "warning" or "'jp2i'" in finding["message"] for finding in remaining), kind
        assert not was_seen or decoded(new, tmp_path) is not None, kind


def assert_recovers(movie, folder, seed):
    """Removes the moov, cuts the rest at random places, and compares the frames."""
    data, dice = movie.read_bytes(), random.Random(seed)
    [(moov, moov_size, _)] = locations(movie, "/jpxml/moov")
    ends = [offset + size for offset, size, _ in locations(movie, "//sample")]
    original = frame_hashes(movie)
    assert len(original) == len(ends)
    damaged, new = folder / "crashed.mov", folder / "new.mov"
    for options in (("--rate", 24), ("--like", movie)):
        cut = dice.randint(ends[0], ends[-1])
        damaged.write_bytes(data[: min(moov, cut)] + data[moov + moov_size : cut])
        repair(damaged, new, *options)
        assert frame_hashes(new) == original[: sum(end <= cut for end in ends)]


@pytest.mark.parametrize("movie", MOVIES, ids=lambda movie: movie.name)
def test_real_movies_play_without_their_moov(movie, tmp_path):
    assert_recovers(movie, tmp_path, movie.name)


@pytest.mark.parametrize("form", FFMPEG_FORMS)
def test_movies_of_ffmpeg_play_without_their_moov_or_their_end(form, tmp_path):
    movie = ffmpeg_movie(tmp_path / "movie.mov", *FFMPEG_FORMS[form])
    assert_recovers(movie, tmp_path, form)
    ends = [offset + size for offset, size, _ in locations(movie, "//sample")]
    if locations(movie, "/jpxml/moov")[0][0] < ends[0]:
        for cut in random.Random(form).sample(range(ends[0], ends[-1]), 4):
            (tmp_path / "cut.mov").write_bytes(movie.read_bytes()[:cut])
            repair(tmp_path / "cut.mov", tmp_path / "new.mov")
            assert frame_hashes(tmp_path / "new.mov") == frame_hashes(movie)[: sum(end <= cut for end in ends)]
            assert run("ffmpeg", "-v", "error", "-i", tmp_path / "new.mov", "-f", "null", "-").stderr == b""


def packets(movie):
    listing = run("ffprobe", "-v", "error", "-select_streams", "v", "-show_entries", "packet=pos,size", "-of", "csv=p=0", movie)
    return [tuple(map(int, line.split(b",")[:2])) for line in listing.stdout.split()]


def codestreams_in(data):
    """Each run of bytes from SOC to the first EOC, found without jpxml."""
    return re.findall(rb"\xff\x4f\xff\x51.*?\xff\xd9", data, re.DOTALL)


def listed_codestreams(movie):
    """Those in the frames that ffprobe lists."""
    data = movie.read_bytes()
    return [own for size, start in packets(movie) for own in codestreams_in(data[start : start + size])]


def test_a_still_with_a_damaged_header_stays_a_still(tmp_path):
    assert repair(CASES / "jp2h-damaged.jp2", tmp_path / "new.jp2", "--rate", 12)["check"]["format"] == "jp2"
    assert decoded(tmp_path / "new.jp2", tmp_path) is not None


@pytest.mark.parametrize("name", ["zero-frames.mj2", "false-promise.mp4"])
def test_a_file_without_a_picture_gets_no_promise_and_no_result(name, tmp_path):
    assert not any("repair" in note for note in check(CASES / name)["notes"])
    assert b"no picture" in run(JPXML, "repair", CASES / name, "-o", tmp_path / name, ok=(2,)).stderr
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize(("name", "options"), [("lost-claim.mj2", ()), ("lost-claim.mj2", ("--rate", 12)), ("trun-short.mp4", ())])
def test_whole_frames_mend_their_tables(name, options, tmp_path):
    assert repair(CASES / name, tmp_path / name, *options)["losses"] == []
    whole = codestreams_in((CASES / name).read_bytes())
    assert len(whole) == 6 and listed_codestreams(tmp_path / name) == whole


def test_forty_lengths_are_mended(tmp_path):
    new = tmp_path / "new.jpx"
    repaired = repair(CASES / "40-lengths.jpx", new)
    assert len(repaired["changes"]) == 40 and repaired["losses"] == []
    data = new.read_bytes()
    boxes = [(len(own) + 8).to_bytes(4) + b"jp2c" + own for own in codestreams_in((CASES / "40-lengths.jpx").read_bytes())]
    assert len(boxes) == 40 and data.endswith(b"".join(boxes))


def test_a_codestream_is_held_to_the_size_of_its_tile():
    assert "segment-size-mismatch" in [finding["code"] for finding in check(CASES / "tile-height-bit.tif")["findings"]]


def container_damage(movie, dice):
    """Flipped bits in the tables, and bad sectors and cuts at the boxes."""
    data = movie.read_bytes()
    for xpath, rounds in (("//(stsz | stco | stsc | trun | tfhd)", 12), ("/jpxml/(ftyp | moov | moof)", 3)):
        places = [at for offset, size, _ in locations(movie, xpath) for at in range(offset, offset + size)]
        for at in dice.sample(places, rounds):
            yield patched(data, at, bytes([data[at] ^ 1 << dice.randrange(8)]))
    for at in dice.sample(places, 3):
        start = at // 512 * 512
        size = len(data[start : start + 512])
        yield from (data[:start] + new + data[start + size :] for new in (b"", bytes(size), dice.randbytes(size)))
        yield data[:at]


@pytest.mark.parametrize("form", FFMPEG_FORMS)
def test_damage_to_a_container_costs_no_whole_frame_in_silence(form, tmp_path):
    movie = ffmpeg_movie(tmp_path / "movie.mov", *FFMPEG_FORMS[form])
    damaged, new, dice = tmp_path / "damaged.mov", tmp_path / "new.mov", random.Random(form)
    frames = listed_codestreams(movie)
    for data in container_damage(movie, dice):
        damaged.write_bytes(data)
        new.unlink(missing_ok=True)
        done = run(JPXML, "repair", damaged, "-o", new, "--json", *dice.choice([(), ("--rate", 12)]), ok=(0, 1, 2))
        assert new.exists() == (done.returncode < 2)
        if not new.exists() or new.read_bytes() == data:
            continue
        repaired, whole = json.loads(done.stdout), [frame for frame in frames if frame in data]
        assert repaired["check"]["format"] == "iso-bmff" and all(frame in new.read_bytes() for frame in whole)
        if repaired["valid"]:
            assert run("ffmpeg", "-v", "error", "-i", new, "-map", "0:v", "-f", "null", "-").stderr == b""
        if done.returncode == 0:
            assert set(whole) <= set(listed_codestreams(new))


def test_a_movie_over_4_gib_is_recovered_and_unwrapped(tmp_path):
    movie, new = tmp_path / "movie.mj2", tmp_path / "new.mj2"
    run("python3", SHARED / "tools/make_movie.py", FRAME, movie, "--frames", 16_400, "--audio")
    original, [still] = packets(movie), frame_hashes(movie, "-frames:v", "1")
    [(moov, _, _)] = locations(movie, "/jpxml/moov")

    def assert_plays(count, shift):
        assert packets(new) == [(size, position + shift) for size, position in original[:count]]
        last = run("ffmpeg", "-v", "error", "-sseof", "-0.1", "-i", new, "-map", "0:v", "-f", "framemd5", "-").stdout
        assert last.split()[-1] == still
        new.unlink()

    # A writer without 64 bits: no room for XLBox, and each offset cut down in place.
    with movie.open("r+b") as file:
        for offset, size, _ in locations(movie, "//co64"):
            file.seek(offset + 16)
            low = b"".join(file.read(8)[4:] for _ in original)
            file.seek(offset)
            file.write(struct.pack(">I4s2I", 16 + len(low), b"stco", 0, len(original)) + low + struct.pack(">I4s", len(low), b"free"))
            assert size == 16 + 2 * len(low)
        file.seek(32)
        file.write(struct.pack(">I4sI4s", 8, b"void", (moov - 40) % 2**32, b"mdat"))
    assert [finding["code"] for finding in check(movie, "--quick")["findings"]] == ["wrong-mdat-length"]
    repair(movie, new)
    assert_plays(len(original), 8)

    cut = random.Random(1).randrange(1 << 32, moov)
    with movie.open("r+b") as file:
        file.truncate(cut)
        file.seek(32)
        file.write(struct.pack(">I4sI4s", 8, b"wide", 0, b"mdat"))
    repair(movie, new, "--rate", 24)
    assert_plays(sum(position + size <= cut for size, position in original), 0)
    movie.unlink()


def test_a_scan_finds_the_images_of_a_pdf(tmp_path):
    images = [FAULTS / "lena.jp2", ROOT / "testdata/image.jp2"]
    book = tmp_path / "book.pdf"
    book.write_bytes(img2pdf.convert([str(image) for image in images]))
    jpxml("extract", book, "--scan", "//fragment", "--out-dir", tmp_path)
    assert [found.read_bytes() for found in sorted(tmp_path.glob("*.bin"))] == [image.read_bytes() for image in images]
    jpxml("extract", book, "--scan", "--codestream", len(images), "--as", "jp2", "-o", tmp_path / "last.jp2")
    assert decoded(tmp_path / "last.jp2", tmp_path) == decoded(images[-1], tmp_path) is not None
    assert_document_holds(book, "--scan")


def assert_document_holds(file, *options):
    document = jpxml("to-xml", file, "--level", "fat", "--expand", "all", "--verify", *options)
    run("python3", SHARED / "tools/verify_jpxml.py", file, "-", stdin=document)
    schema = file.with_suffix(".xsd")
    schema.write_bytes(jpxml("schema"))
    run("xmllint", "--noout", "--schema", schema, "-", stdin=document)


@pytest.mark.parametrize(
    "name", ["693_J2KI", "GDCMJ2K_TextGBR", "J2K_pixelrep_mismatch", "JPEG2000", "MR_small_jp2klossless", "examples_jpeg2k"]
)
def test_a_scan_finds_the_image_of_a_dicom_file(name, tmp_path):
    file = tmp_path / "image.dcm"
    file.write_bytes((Path(pydicom.__file__).parent / "data/test_files" / f"{name}.dcm").read_bytes())
    [frame] = pydicom.encaps.generate_frames(pydicom.dcmread(file).PixelData, number_of_frames=1)
    found = jpxml("extract", file, "--scan", "//fragment")
    assert frame.startswith(found) and len(frame) - len(found) <= 1
    jpxml("extract", file, "--scan", "--codestream", 1, "-o", tmp_path / "image.j2c")
    assert decoded(tmp_path / "image.j2c", tmp_path) is not None
    assert_document_holds(file, "--scan")


@pytest.mark.parametrize("name", ["bytes-lost-in-tile-3-of-9.jp2", "padding-before-eoc.jp2", "svs-jpeg2000-tile-3-cut-short.svs"])
def test_the_documents_of_damaged_files_hold(name, tmp_path):
    file = tmp_path / name
    file.write_bytes((FAULTS / name).read_bytes())
    assert values(file, "count(//SOT)", "--expand", "frames")[0] > 0
    assert_document_holds(file)
