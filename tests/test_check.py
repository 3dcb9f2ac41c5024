"""`check` and `metadata` against the corpus's verdicts, jpylyzer, ExifTool and files that other programs write."""

import json
import random
import sys
import xml.etree.ElementTree as ElementTree
from functools import cache
from pathlib import Path

import pytest
from support import CORPUS, MANIFEST, SHARED, jpxml, names, run

# For each file that its source calls invalid, the code that names the defect in the manifest's note.
DEFECTS = {
    "dpf-invalid__header_box_missing_bytes.jp2": "not-a-box",
    "gdal-small_world_truncated.jp2": "box-truncated",
    "grok-truncated.jp2": "tile-part-truncated",
    "jpylyzer-data_missing_in_last_tilepart.jp2": "tile-part-truncated",
    "jpylyzer-height_image_header_damaged.jp2": "ihdr-size-mismatch",
    "jpylyzer-invalid_character_in_xml.jp2": "xml-invalid-character",
    "jpylyzer-jpx_disguised_as_jp2.jp2": "bad-colour-method",
    "jpylyzer-meth_is_2_no_icc.jp2": "icc-profile-missing",
    "jpylyzer-signature_corrupted.jp2": "bad-signature",
    "jpylyzer-truncated_at_byte_5000.jp2": "tile-part-truncated",
    "jpylyzer-wrongbpc-ht.jph": "ihdr-depth-mismatch",
    "opj-issue235.jp2": "box-outside-jp2h",
    "opj-tnsot_zero_missing_eoc.jp2": "missing-eoc",
    "twelve-ifd-end-pointer.tif": "bad-ifd-pointer",
    "twelve-value-beyond-eof.tif": "value-outside-file",
}
# The tests of jpylyzer that ISO conformance files fail by a value alone.
WAIVED = {"approxIsValid", "precIsValid"}
TEST_CARD = ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=s=96x64:r=10:d=1"]


def check(*files: Path) -> list[dict]:
    reports = map(json.loads, jpxml("check", "--format", "json", *files, ok=(0, 1, 2)).splitlines())
    by_file = {report["file"]: report for report in reports}
    return [by_file[str(file)] for file in files]


@cache
def corpus_report(name: str) -> dict:
    return check(CORPUS / name)[0]


def errors(report: dict) -> set[str]:
    assert report["format"], report
    return {finding["code"] for finding in report["findings"] if finding["severity"] == "error"}


def labelled(valid: str) -> list[str]:
    return [name for name in names() if MANIFEST[name]["valid"] == valid]


@pytest.mark.parametrize("name", labelled("yes"))
def test_a_valid_file_has_no_error(name: str) -> None:
    assert errors(corpus_report(name)) == set()


@pytest.mark.parametrize("name", labelled("no"))
def test_an_invalid_file_has_its_finding(name: str) -> None:
    report = corpus_report(name)
    assert report["findings"]
    if MANIFEST[name]["verdict_from"] == "its source":
        assert DEFECTS[Path(name).name] in errors(report)


@pytest.mark.parametrize("name", [*labelled("no"), "mj2/opf-jpeg2000.mov"])
def test_the_path_of_a_finding_holds_its_offset(name: str) -> None:
    for finding in {finding["code"]: finding for finding in corpus_report(name)["findings"]}.values():
        offset, length, _ = jpxml("locate", CORPUS / name, finding["path"]).split()
        assert int(offset) <= finding["offset"] < int(offset) + int(length)


def failed_tests(kind: str, files: list[Path]) -> list[set[str]]:
    """For each file, the tests of jpylyzer that it fails."""
    results = ElementTree.fromstring(run("jpylyzer", "--format", kind, *files).stdout)
    failed = {
        file.findtext("{*}fileInfo/{*}fileName"): {
            test.tag.split("}")[1] for test in file.find("{*}tests").iter() if test.text == "False"
        }
        for file in results.iterfind("{*}file")
    }
    return [failed[file.name] for file in files]


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("jp2/serenity-indexed-small.jp2", "jp2"),
        ("jp2/exiftool-Jpeg2000.jp2", "jp2"),
        ("jp2/serenity-openjpeg-lossless-RGN.jp2", "jp2"),
        ("htj2k/opj-byte.jph", "jph"),
        ("codestream/opj-p0_03.j2k", "j2c"),
    ],
)
def test_what_jpylyzer_rejects_is_an_error(name: str, kind: str, tmp_path: Path) -> None:
    sound, chance = (CORPUS / name).read_bytes(), random.Random(name)
    start = sound.index(b"\xff\x4f\xff\x51")
    # Rsiz can make a bare codestream one of Part 2, which jpylyzer does not know.
    places = [*range(min(start, 100)), *range(start + 8, sound.index(b"\xff\x93", start) + 2)]
    files = [tmp_path / f"{index}.{kind}" for index in range(150)]
    for file in files:
        damaged, place = bytearray(sound), chance.choice(places)
        damaged[place] ^= 1 << chance.randrange(8)
        file.write_bytes(damaged)
    rejected = [(report, tests) for report, tests in zip(check(*files), failed_tests(kind, files)) if tests - WAIVED]
    assert len(rejected) > 10
    assert [(report["file"], tests) for report, tests in rejected if report["valid"]] == []


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("plain.mov", ""),
        ("plain.mp4", "-pix_fmt yuv420p"),
        ("bare.mov", "-format j2k -tile_width 32 -tile_height 32"),
        ("fragments.mp4", "-format j2k -g 3 -movflags frag_keyframe+empty_moov"),
        ("mixed.mov", "-g 3 -movflags frag_keyframe -timecode 01:00:00:00"),
    ],
)
def test_a_movie_from_ffmpeg_has_no_error(file: str, options: str, tmp_path: Path) -> None:
    run(*TEST_CARD, "-f", "lavfi", "-i", "sine=d=1", "-c:v", "jpeg2000", *options.split(), tmp_path / file)
    [report] = check(tmp_path / file)
    assert errors(report) == set()
    assert {"frames", "codestream"} <= set(report["rule_sets"])


@pytest.mark.parametrize(
    "options",
    [
        "-I -r 20,10,1",
        "-t 32,32 -TP R -PLT -TLM",
        "-t 40,24 -TP L -r 9,3 -TLM -SOP -EPH -PLT",
        "-t 32,32 -TP C -p CPRL -c [32,32],[16,16] -b 16,16 -M 63",
        "-d 7,5 -T 3,2 -t 30,30",
        "-s 2,2 -ROI c=0,U=10",
        "-POC T1=0,0,1,2,3,CPRL/T1=2,0,1,3,3,LRCP",
        "-cinema2K 24",
    ],
)
def test_an_image_from_openjpeg_has_no_finding(options: str, tmp_path: Path) -> None:
    run(*TEST_CARD, "-frames:v", 1, tmp_path / "card.ppm")
    files = [tmp_path / "card.jp2", tmp_path / "card.j2k"]
    for file in files:
        run("opj_compress", "-i", tmp_path / "card.ppm", "-o", file, "-n", 3, *options.split())
    assert [report["findings"] for report in check(*files)] == [[], []]


def test_a_damaged_frame_is_named(tmp_path: Path) -> None:
    movie = tmp_path / "movie.mj2"
    run(sys.executable, SHARED / "tools/make_movie.py", CORPUS / "mj2/opf-Speedway.mj2", movie, "--frames", 1000)
    places = run("ffprobe", "-v", "error", "-show_entries", "packet=pos", "-of", "csv=p=0", movie).stdout.split()
    with movie.open("r+b") as file:
        file.seek(int(places[776]) + 8)
        file.write(b"\0\0")
    [finding] = check(movie)[0]["findings"]
    assert (finding["code"], finding["track"], finding["frames"]) == ("missing-soc", 1, [[777, 777]])


@pytest.mark.parametrize("name", names("jp2", "jpx", "bmff", "tiff", "jxr"))
def test_listed_documents_and_profiles_are_whole(name: str) -> None:
    whole = (CORPUS / name).read_bytes()
    for item in map(json.loads, jpxml("metadata", CORPUS / name, "--json").splitlines()):
        data = whole[item["offset"] :][: item["size"]]
        if item["kind"] == "icc":
            assert (int.from_bytes(data[:4], "big"), data[36:40]) == (len(data), b"acsp")
        elif item["kind"] in ("exif", "geotiff"):
            assert data[:2] in (b"II", b"MM")
        elif item["kind"] not in ("iptc", "comment"):
            run("xmllint", "--noout", "--nonet", "-", stdin=data)


@pytest.mark.parametrize(
    ("name", "kind", "tag"),
    [
        ("jp2/exiv2-Reagan.jp2", "exif", "EXIF:Model"),
        ("jp2/exiv2-Reagan.jp2", "xmp", "XMP:Title"),
        ("jp2/cantaloupe-jp2-iptc.jp2", "icc", "ICC_Profile:ProfileDescription"),
        ("jp2/iszak-geojp2.jp2", "geotiff", "GeoTiff:GTModelType"),
        ("bmff/exiv2-Reagan.hej2", "exif", "EXIF:Model"),
        ("bmff/mdx-xmp480qt.mov", "xmp", "XMP:XMPToolkit"),
        ("tiff/exiftool-ExifTool.tif", "icc", "ICC_Profile:ProfileDescription"),
    ],
)
def test_exiftool_reads_the_same_value_from_an_item_as_from_its_file(name: str, kind: str, tag: str) -> None:
    expected = run("exiftool", "-s3", f"-{tag}", CORPUS / name).stdout
    item = jpxml("metadata", CORPUS / name, "--kind", kind)
    assert expected
    assert run("exiftool", "-s3", f"-{tag}", "-", stdin=item).stdout == expected
