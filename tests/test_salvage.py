"""What a repair keeps of damaged coded data, judged by OpenJPEG and OpenJPH."""

import json
import math
import random
import re
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from salvage import KINDS, Subject, decode, psnr, sources
from support import CORPUS, DELIVERIES, JPXML, ROOT, SHARED, locations, run

CASES = SHARED / "cases"
ROUNDS = 8


def repair(file, folder):
    new = folder / f"new{file.suffix}"
    report = json.loads(run(JPXML, "repair", file, "-o", new, "--json", ok=(0, 1)).stdout)
    assert report["valid"]
    return new, report["losses"]


def decoded_bytes(data, suffix, folder, *options):
    file = folder / f"other{suffix}"
    file.write_bytes(data)
    return decode(file, *options)


def packets(file):
    data = file.read_bytes()
    return [data[offset : offset + size] for offset, size, _ in locations(file, "//packet", "--expand", "packets")]


@pytest.mark.parametrize(
    ("name", "original"),
    [
        ("eph-bit.jp2", CORPUS / "jp2/exiv2-Reagan.jp2"),
        ("layers-bit.jp2", DELIVERIES / "jp2/ndk-master-g0822c.jp2"),
        ("tile-height-bit.tif", ROOT / "testdata/slide.tif"),
    ],
)
def test_a_bit_of_the_main_header_is_restored(name, original, tmp_path):
    new, losses = repair(CASES / name, tmp_path)
    assert losses == [] and new.read_bytes() == original.read_bytes()


@pytest.mark.parametrize(
    ("name", "original", "least"),
    [
        ("cut-2-percent.jp2", CORPUS / "jp2/filetypepy-sample.jpx", 46),
        ("tile-part-dropped.j2c", CORPUS / "codestream/jpylyzer-profile-cinema2k.j2c", 33),
        ("sector-lost-small.j2k", DELIVERIES / "codestream/clairmeta-colorfront-cinema2k.j2k", 30),
    ],
)
def test_a_salvaged_picture_is_no_worse_than_the_damaged_one(name, original, least, tmp_path):
    new, losses = repair(CASES / name, tmp_path)
    sound = decoded_bytes(original.read_bytes(), new.suffix, tmp_path)
    partial = decoded_bytes((CASES / name).read_bytes(), new.suffix, tmp_path, "-allow-partial")
    assert losses and psnr(decode(new), sound) >= max(least, psnr(partial, sound) - 1)
    assert len(locations(new, "//SOT")) == len(locations(original, "//SOT"))
    assert run("ffmpeg", "-v", "error", "-i", new, "-f", "null", "-").stderr == b""


def test_a_bit_in_front_of_sop_costs_one_precinct(tmp_path):
    data = (CASES / "sop-one-bit.jp2").read_bytes()
    new, losses = repair(CASES / "sop-one-bit.jp2", tmp_path)
    assert len(losses) == 1 and losses[0].endswith("(resolution 0, rectangle 64x64+128+64)")
    assert sum(packet not in data for packet in packets(new)) == 1
    sound = decoded_bytes(data[:548] + bytes([data[548] ^ 0x10]) + data[549:], ".jp2", tmp_path)
    assert round(psnr(decode(new), sound)) >= 38


def test_the_page_keeps_all_but_its_lowest_resolution(tmp_path):
    file = DELIVERIES / "jp2/ndk-coded-data-damaged-w0352g.jp2"
    new, losses = repair(file, tmp_path)
    assert len(losses) == 1 and "of tile 0 (resolution 0," in losses[0] and decode(new) is not None
    old, now = (re.split(rb"\xff[\x90\x91]\x00[\x0a\x04]", own.read_bytes())[2:] for own in (file, new))
    assert len(set(old) - set(now)) <= 6


def outcomes_for(name, folder):
    folder.mkdir()
    subject = Subject(name, folder)
    trials = (subject.trial(kind, random.Random(f"{name} {kind} {round}")) for kind in KINDS for round in range(ROUNDS))
    return [(name, outcome) for outcome in trials if outcome]


def test_thousands_of_damaged_pictures(tmp_path):
    """Prints the table of docs/repair.md."""
    with ThreadPoolExecutor(2) as pool:
        folders = (tmp_path / str(number) for number in range(len(sources())))
        outcomes = [own for found in pool.map(outcomes_for, sources(), folders) for own in found]
    print(len(outcomes), "trials on", len({name for name, _ in outcomes}), "pictures")
    for kind in KINDS:
        results = Counter(outcome.result for _, outcome in outcomes if outcome.kind == kind)
        shares = (f"{results[result] / results.total():.0%}" for result in ("restored", "salvaged", "left", "refused", "unseen"))
        print("", kind, results.total(), *shares, "", sep=" | ")
    salvaged = [(name, outcome) for name, outcome in outcomes if outcome.result == "salvaged"]
    compared = [(name, outcome) for name, outcome in salvaged if outcome.partial > 0]
    worse = [(name, outcome) for name, outcome in compared if outcome.repaired < outcome.partial - 1]
    better = sum(outcome.repaired > outcome.partial + 1 for _, outcome in compared)
    print(f"{len(salvaged)} salvaged, {len(compared)} compared, {better} better, {len(worse)} worse:", *worse, sep="\n")
    print("unseen, and not opened:", Counter(name.split("/")[0] for name, outcome in outcomes if not outcome.opens))

    assert len(outcomes) > 3000
    assert [own for own in outcomes if not own[1].opens and own[1].result != "unseen"] == []
    assert [own for own in outcomes if own[1].losses and (own[1].result == "restored" or own[1].kind == KINDS[0])] == []
    assert [own for own in salvaged if not own[1].losses and own[1].repaired < math.inf] == []
    # Noise in the place of lost bytes is now and then nearer to the picture than what can be known of it.
    assert len(worse) <= len(compared) / 100
