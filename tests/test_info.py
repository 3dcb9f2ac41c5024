"""`info` against jpylyzer, ffprobe and MediaInfo, and its word on lossless against a decoder."""

import json
import random
from fractions import Fraction

import pytest
from jpylyzer import jpylyzer
from support import (
    DELIVERIES,
    FFMPEG_FORMS,
    decoded,
    ffmpeg_movie,
    json_of,
    real_files,
    run,
)

FORMS = {".jp2": "jp2", ".jpf": "jp2", ".jph": "jph", ".j2k": "j2c", ".j2c": "j2c", ".jhc": "jhc"}
STILLS = [file for file in real_files() if file.suffix in FORMS]
MOVIES = [file for file in real_files() if file.suffix in (".mj2", ".mxf")]
# ffprobe cannot read these, or not all their frames.
UNPROBED = ("truncated", "wrong-signature", "header-only", "encrypted", "isxd", "embedded_text")


def by_name(file):
    return file.name


@pytest.mark.parametrize("file", STILLS, ids=by_name)
def test_stills_equal_jpylyzer(file):
    theirs = jpylyzer.checkOneFile(str(file), validationFormat=FORMS[file.suffix])
    info = json_of("info", file)
    assert info["size"] == int(theirs.findtext(".//fileSizeInBytes"))
    siz, cod = theirs.find("properties//siz"), theirs.find("properties//cod")
    ours = info["pictures"][0]

    def numbers(parent, *tags):
        return [int(element.text) for tag in tags for element in parent.iter(tag)]

    width, height, left, top = numbers(siz, "xsiz", "ysiz", "xOsiz", "yOsiz")
    assert [ours["width"], ours["height"]] == [width - left, height - top]
    assert ours["tile_size"] == numbers(siz, "xTsiz", "yTsiz")
    assert [ours["tiles"][0] * ours["tiles"][1]] == numbers(siz, "numberOfTiles")
    assert [own["bits"] for own in ours["components"]] == numbers(siz, "ssizDepth")
    assert [own["subsampling"][0] for own in ours["components"]] == numbers(siz, "xRsiz")
    assert [own["signed"] for own in ours["components"]] == [sign.text == "signed" for sign in siz.iter("ssizSign")]
    assert ours["order"] == cod.findtext("order")
    assert [ours["layers"], *ours["code_block_size"]] == numbers(cod, "layers", "codeBlockWidth", "codeBlockHeight")
    assert [ours["sop"], ours["eph"]] == [cod.findtext(tag) == "yes" for tag in ("sop", "eph")]
    assert ("bypass" in ours["code_block_options"]) == (cod.findtext("codingBypass") == "yes")
    if ours["wavelet"] != "custom" and ours["levels"] is not None:
        assert cod.findtext("transformation").startswith(ours["wavelet"])
        assert [ours["levels"]] == numbers(cod, "levels")
    if ours["precincts"]:
        assert [across for across, _ in ours["precincts"]] == numbers(cod, "precinctSizeX")
    for key, box in (("capture_ppi", "Resc"), ("display_ppi", "Resd")):
        stated = [float(element.text) for axis in "hv" for element in theirs.iter(f"{axis}{box}InPixelsPerInch")]
        assert (ours[key] or []) == pytest.approx(stated[:2], abs=0.006)
    if theirs.findtext("isValid") == "True":
        assert ours["tlm"] == (theirs.find(".//tlm") is not None)
        assert ours["tile_parts"] == len(theirs.find(".//siz/..").findall(".//sot"))
        if theirs.findtext(".//enumCS") in ("sRGB", "greyscale", "sYCC") and theirs.findtext(".//meth") == "Enumerated":
            assert ours["colour"].startswith(theirs.findtext(".//enumCS"))


def assert_equals_ffprobe(file):
    shown = ["-show_entries", "stream:packet=size,stream_index", "-of", "json"]
    probed = json.loads(run("ffprobe", "-v", "quiet", *shown, file).stdout)
    streams = [stream for stream in probed["streams"] if stream.get("codec_name") == "jpeg2000"]
    info = json_of("info", file)
    assert len(info["pictures"]) == len(streams)
    for ours, stream in zip(info["pictures"], streams):
        sizes = [int(packet["size"]) for packet in probed["packets"] if packet["stream_index"] == stream["index"]]
        assert [ours["width"], ours["height"]] == [stream["width"], stream["height"]]
        assert [ours["frames"], ours["bytes"]] == [len(sizes), sum(sizes)]
        if not ours["variable_rate"]:
            assert ours["peak_frame"] == sizes.index(max(sizes)) + 1
            rate = Fraction(stream["r_frame_rate"])
            assert ours["frame_rate"] == pytest.approx(float(rate), rel=1e-4)
            assert ours["peak_bit_rate"] == pytest.approx(float(8 * max(sizes) * rate * ours["frames_per_unit"]), rel=1e-4)
        assert ours["duration"] == pytest.approx(float(stream["duration"]), abs=1e-3)
        assert ours["average_bit_rate"] == pytest.approx(8 * sum(sizes) / ours["duration"])
    sounds = [(own["channels"], float(own["sample_rate"])) for own in probed["streams"] if own["codec_type"] == "audio"]
    assert [(own["channels"], own["sample_rate"]) for own in info["others"] if own["kind"] == "sound"] == sounds


@pytest.mark.parametrize("file", [own for own in MOVIES if not any(word in own.name for word in UNPROBED)], ids=by_name)
def test_movies_equal_ffprobe(file):
    assert_equals_ffprobe(file)


@pytest.mark.parametrize("form", FFMPEG_FORMS)
def test_every_form_of_movie_equals_ffprobe(form, tmp_path):
    assert_equals_ffprobe(ffmpeg_movie(tmp_path / "movie.mov", *FFMPEG_FORMS[form]))


@pytest.mark.parametrize(("codec", "bits"), [("pcm_s24le", 24), ("pcm_f32le", 32)])
@pytest.mark.parametrize("rate", [48000, 96000])
def test_sound_has_its_channels_bits_and_rate(codec, bits, rate, tmp_path):
    run("ffmpeg", "-v", "error", "-f", "lavfi", "-i", f"sine=d=0.1:r={rate}", "-ac", 6, "-c:a", codec, tmp_path / "sound.mov")
    sound = json_of("info", tmp_path / "sound.mov")["others"][0]
    assert [sound["channels"], sound["bits"], sound["sample_rate"]] == [6, bits, rate]


def test_at_a_variable_rate_each_frame_has_its_own(tmp_path):
    frames = ["-stream_loop", 11, "-i", DELIVERIES / "codestream/clairmeta-colorfront-cinema2k.j2k", "-c", "copy"]
    run("ffmpeg", "-v", "error", "-r", 24, *frames, "-video_track_timescale", 24000, tmp_path / "even.mov")
    # Frame 5 is shown for 1/8000 s, in which even 500 Mbit/s bring 7,812 of its 9,446 bytes.
    timing = "setts=ts='N*1000-gt(N,4)*997'"
    run("ffmpeg", "-v", "error", "-i", tmp_path / "even.mov", "-c", "copy", "-bsf:v", timing, tmp_path / "uneven.mov")
    ours = json_of("info", tmp_path / "uneven.mov")["pictures"][0]
    assert [ours["variable_rate"], ours["peak_frame"], ours["peak_bit_rate"]] == [True, 5, 8 * 9446 * 8000]
    findings = json_of("check", tmp_path / "uneven.mov", "--profile", "cinema-2k")["findings"]
    assert [own["frames"] for own in findings if own["code"] == "profile-frame-bytes"] == [[[5, 5]]]


def test_sizes_depths_and_rates_equal_mediainfo():
    files = [file for file in real_files() if file.suffix in (".mxf", ".mov", ".mp4", ".tif")]
    compared = 0
    for file, theirs in zip(files, json.loads(run("mediainfo", "--Output=JSON", *files).stdout), strict=True):
        tracks = [track for track in theirs["media"]["track"] if track["@type"] in ("Video", "Image") and "Width" in track]
        info = json_of("info", file)
        ours = info["pictures"] + [other for other in info["others"] if other["width"]]
        if len(tracks) != 1 or len(ours) != 1:
            continue
        compared += 1
        assert [ours[0]["width"], ours[0]["height"]] == [int(tracks[0][key]) for key in ("Width", "Height")], file
        if ours[0].get("components") and "BitDepth" in tracks[0]:
            assert ours[0]["components"][0]["bits"] == int(tracks[0]["BitDepth"]), file
        if ours[0].get("frame_rate"):
            # MediaInfo counts each eye.
            rate = ours[0]["frame_rate"] * ours[0]["frames_per_unit"]
            assert rate == pytest.approx(float(tracks[0]["FrameRate"]), abs=1e-3), file
    assert compared >= 30


def test_the_reversible_wavelet_does_not_prove_lossless():
    cut = json_of("info", DELIVERIES / "jpx/kb-balloon_access_layers_precincts_kdu.jpf")["pictures"][0]
    assert [cut[key] for key in ("reversible", "truncated", "lossless")] == [True, True, False]
    assert [cut["code_blocks_lacking"], cut["code_blocks"]] == [2663, 2684]
    for name in ("g0822c", "wrong-order"):
        master = json_of("info", DELIVERIES / f"jp2/ndk-master-{name}.jp2")["pictures"][0]
        assert [master[key] for key in ("reversible", "truncated", "lossless")] == [True, False, True]


@pytest.mark.parametrize(
    "options",
    [
        "opj_compress",
        "opj_compress -r 20,5,1 -t 64,64 -p RPCL",
        "opj_compress -M 1",
        "opj_compress -M 63",
        "opj_compress -ROI c=0,U=10",
        "opj_compress -r 1.2",
        "opj_compress -r 20,5 -M 1",
        "opj_compress -r 4 -ROI c=0,U=10",
        "opj_compress -I",
        "ojph_compress -reversible true",
        "ojph_compress -qstep 0.02",
    ],
)
def test_lossless_is_what_a_decoder_finds(options, tmp_path):
    samples = random.Random(1).randbytes(150 * 100)
    (tmp_path / "in.pgm").write_bytes(b"P5\n150 100\n255\n" + samples)
    file = tmp_path / "out.j2c"
    run(*options.split(), "-i", tmp_path / "in.pgm", "-o", file)
    is_same = decoded(file, tmp_path)[0].endswith(samples)
    answer = json_of("info", file)["pictures"][0]["lossless"]
    assert answer == is_same or ("-ROI" in options and answer is None)
