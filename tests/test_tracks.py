"""Each fact that `info` gives about a movie or MXF equals ffprobe's or MediaInfo's, and no sound one has an error."""

import json
import random
from fractions import Fraction

import pytest
from support import CORPUS, SHARED, json_of, real_files, run

CASES = SHARED / "cases"
SUFFIXES = {".mj2", ".mxf", ".mov", ".mp4", ".m4a", ".m4s", ".3gp"}
ALL_FILES = [*real_files(), *sorted(CORPUS.glob("damaged/*")), *sorted(CASES.glob("**/*"))]
FILES = [file for file in ALL_FILES if file.suffix in SUFFIXES]

# Our names, by those of ffprobe and of MediaInfo.
NAMES = {
    "bt709": "BT.709",
    "bt2020": "BT.2020",
    "bt2020-10": "BT.2020",
    "bt2020nc": "BT.2020",
    "smpte2084": "PQ",
    "arib-std-b67": "HLG",
    "iec61966-2-1": "sRGB",
    "smpte432": "P3 D65",
    "gbr": "GBR",
}

# For a file, the facts that differ from both peers, and why.
NO_ESSENCE = "it has only header metadata, and the peers give no value"
DAMAGED_TABLES = "its tables are damaged, and we count only the frames that they lead to"
EXCEPTIONS = {
    "as02-interlaced.mxf": {"display_height": "MediaInfo takes each whole frame for a field, and ffprobe has our 64"},
    "edit-past-end.mov": dict.fromkeys(["duration", "frames_played"], "nothing plays, and ffprobe decodes no frame"),
    "libdcp-smpte-encrypted.mxf": {
        "colour": "only the encrypted frames could tell RGB from XYZ",
        "timecode": "neither peer reads the timecode of an encrypted file",
    },
    "photon-header-only-chimera.mxf": dict.fromkeys(["duration", "frames", "frames_played", "timecode"], NO_ESSENCE),
    "r50-cut.mov": dict.fromkeys(["frames", "frames_played"], DAMAGED_TABLES),
    "rates.mxf": {"timecode": "MediaInfo drops frames at 25 a second, for which there is no such counting"},
    "regxmllib-utf8_embedded_text.mxf": {"duration": NO_ESSENCE},
    "sound-short.mxf": {"duration": "the peers give the stated 100 s, and ffmpeg decodes our 0.4 s"},
    "trun-short.mp4": dict.fromkeys(["duration", "frames", "frames_played"], DAMAGED_TABLES),
    "two-fields-66048-65280.mj2": {"aspect_ratio": "MediaInfo divides the width by the height of one field"},
    "zero-matrix.mov": {"rotation": "a matrix of zeros has no angle"},
}


def peers(file):
    """The format and the streams by ffprobe, and the tracks by MediaInfo."""
    shown = ["-show_format", "-show_streams", "-count_packets", "-count_frames", "-enable_drefs", 1]
    options = shown if file.parent.name == "alias" else shown[:-2]
    done = run("ffprobe", "-v", "quiet", *options, "-of", "json", file, ok=(0, 1))
    probed = {} if done.returncode else json.loads(done.stdout)
    media = json.loads(run("mediainfo", "--Output=JSON", file).stdout)["media"]
    return probed.get("format", {}), probed.get("streams", []), media["track"] if media else []


def number(text):
    """A number or a ratio; None where a peer has none."""
    try:
        return float(Fraction(str(text).replace(":", "/")))
    except (ValueError, ZeroDivisionError):
        return None


def model_of(colour):
    return colour and next((name for word, name in MODELS.items() if word in colour.lower().split(",")[0]), colour)


MODELS = {"xyz": "XYZ", "rgb": "RGB", "luma": "YUV", "ycc": "YUV", "yuv": "YUV", "grey": "Y", "gray": "Y"}


def of_picture(ours, stream, track, timecodes):
    """For each fact, ours and those of the peers."""
    turned = [-side["rotation"] % 360 for side in stream.get("side_data_list", []) if "rotation" in side]
    order, scan = stream.get("field_order"), track.get("ScanType")
    width, height = number(track.get("Width")), number(track.get("Height"))
    stretched = height and number(track.get("DisplayAspectRatio")) * height
    facts = {
        key: (ours[key], [number(stream.get(ff)), number(track.get(mi))])
        for key, ff, mi in [
            ("width", "width", "Width"),
            ("height", "height", "Height"),
            ("aspect_ratio", "display_aspect_ratio", "DisplayAspectRatio"),
            ("frame_rate", "r_frame_rate", "FrameRate"),
            ("duration", "duration", "Duration"),
            ("frames", "nb_read_packets", "FrameCount"),
            ("frames_played", "nb_read_frames", "FrameCount"),
        ]
    }
    facts["frames"][1].append(number(stream.get("nb_frames")))
    for key, ff, mi in [
        ("primaries", "color_primaries", "colour_primaries"),
        ("transfer", "color_transfer", "transfer_characteristics"),
        ("matrix", "color_space", "matrix_coefficients"),
    ]:
        facts[key] = (ours[key], [NAMES.get(stream.get(ff), stream.get(ff)), track.get(mi)])
    return facts | {
        "display_width": (ours["display_width"], [width, stretched and round(stretched)]),
        "display_height": (ours["display_height"], [height]),
        "rotation": (ours["rotation"], [*(turned or [0]), number(track.get("Rotation"))]),
        # A file that does not say is progressive.
        "interlaced": (ours["interlaced"], [order not in (None, "progressive"), scan == "Interlaced"]),
        "timecode": (ours["timecode"], [stream.get("tags", {}).get("timecode"), *timecodes]),
        # Where neither the container nor the codestream tells, the peers guess and we give none.
        "colour": (model_of(ours["colour"]), [None, model_of(stream.get("pix_fmt")), track.get("ColorSpace")]),
    }


def of_other(ours, stream, track):
    names = {
        "width": ("width", "Width"),
        "height": ("height", "Height"),
        "channels": ("channels", "Channels"),
        "sample_rate": ("sample_rate", "SamplingRate"),
        "duration": ("duration", "Duration"),
    }
    known = [key for key in names if ours[key] is not None]
    return {key: (ours[key], [number(stream.get(names[key][0])), number(track.get(names[key][1]))]) for key in known}


def differences(file):
    """The facts of a file that equal neither peer's, with all the values."""
    info = json_of("info", file)
    whole, streams, tracks = peers(file)
    tags, general = whole.get("tags", {}), tracks[0] if tracks else {}
    package = general.get("PackageName", "").split(" / ")[0] or None
    titles = [tags.get("title") or tags.get("comment_title") or tags.get("material_package_name"), general.get("Title") or package]
    facts = [{"title": (info["title"], titles)}]
    timecodes = [own["TimeCode_FirstFrame"] for own in tracks if "TimeCode_FirstFrame" in own][:1] or [None]
    videos = sorted(info["pictures"] + [own for own in info["others"] if own["kind"] == "video"], key=lambda own: own["name"])
    sounds = [own for own in info["others"] if own["kind"] == "sound"]
    for kind, mi_kind, all_ours in [("video", "Video", videos), ("audio", "Audio", sounds)]:
        of_ffprobe = iter([own for own in streams if own["codec_type"] == kind])
        of_mediainfo = iter([own for own in tracks if own["@type"] == mi_kind])
        for ours in [own for own in all_ours if own["name"].startswith("track")]:
            theirs = next(of_ffprobe, {}), next(of_mediainfo, {})
            facts.append(of_picture(ours, *theirs, timecodes) if "track" in ours else of_other(ours, *theirs))

    def is_equal(ours, theirs):
        # MediaInfo gives three decimals.
        return ours == (pytest.approx(theirs, abs=0.0011) if isinstance(theirs, float) and ours is not None else theirs)

    stated = [(key, ours, theirs) for part in facts for key, (ours, theirs) in part.items()]
    return {key: (ours, theirs) for key, ours, theirs in stated if not any(is_equal(ours, own) for own in theirs)}


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_each_fact_equals_a_peers(file):
    found = differences(file)
    assert set(found) == set(EXCEPTIONS.get(file.name, {})), found


def options_of(seed):
    """An extension, the options that encode a source, and those that then copy it."""
    choose = random.Random(seed).choice
    extension = choose(["mov", "mov", "mp4", "mxf", "mxf"])
    rate = choose(["24", "25", "24000/1001", "30000/1001", "50", "60000/1001"])
    timecode = choose([None, "01:00:00:00", "23:59:59:20", "00:00:59;20" if rate[0] in "36" else "10:00:00:05"])
    encoding = ["-f", "lavfi", "-i", f"testsrc=d=1.5:r={rate}:s=96x64"]
    encoding += choose([[], ["-f", "lavfi", "-i", "sine=d=1.5:r=48000", "-c:a", "alac" if extension == "mp4" else "pcm_s24le"]])
    encoding += ["-c:v", "jpeg2000", "-format", choose(["j2k", "jp2"]), "-pix_fmt", choose(["rgb24", "yuv422p", "gray"])]
    encoding += choose([[], ["-field_order", "tt", "-top", 1], ["-field_order", "bb", "-top", 0]])
    encoding += ["-aspect", choose(["3:2", "16:9", "4:3", "2.39"])]
    colours = choose([None, ["bt709"] * 3, ["bt2020", "smpte2084", "bt2020nc"], ["smpte432", "arib-std-b67", "bt709"]])
    for option, name in zip(["-color_primaries", "-color_trc", "-colorspace"], colours or []):
        encoding += [option, name]
    encoding += ["-timecode", timecode] if timecode else []
    encoding += choose([[], ["-metadata", "title=Bobine n° 12"]])
    trim = choose([[], [], ["-ss", 0.5], ["-ss", 0.31, "-t", 0.7], ["-itsoffset", 0.4]])
    copying = []
    if extension != "mxf":
        copying += ["-metadata:s:v", f"rotate={choose([0, 90, 180, 270])}"]
        copying += choose([[], [], ["-frag_duration", 400_000], ["-frag_duration", 400_000, "-movflags", "empty_moov"]])
    return extension, encoding, trim, copying


@pytest.mark.parametrize("seed", range(80))
def test_what_ffmpeg_writes_equals_a_peers_and_is_valid(seed, tmp_path):
    extension, encoding, trim, copying = options_of(seed)
    source, file = tmp_path / f"source.{extension}", tmp_path / f"copy.{extension}"
    run("ffmpeg", "-v", "error", *encoding, source)
    run("ffmpeg", "-v", "error", *trim, "-i", source, "-c", "copy", *copying, file)
    assert differences(file) == {}, (encoding, trim, copying)
    findings = json_of("check", file)["findings"]
    assert {own["code"] for own in findings} <= OF_FFMPEG, (findings, encoding, trim, copying)


# The warnings that FFmpeg 5.1 earns.
OF_FFMPEG = {"sub-descriptor-missing", "essence-in-boxes", "field-count-mismatch", "frame-header-mismatch", "bad-next-track-id"}

# For each case, the code that its row calls for, or None if it must be without an error.
CODES = {
    "dv-like.mxf": None,
    "interop-stereo.mxf": None,
    "op1b-sound-same-track-id.mxf": None,
    "fields-50-label-undefined.mxf": None,
    "fields-label-i2.mxf": None,
    "two-fields-66048-65280.mj2": None,
    "trimmed.mov": None,
    "as02-interlaced.mxf": "label-mismatch",
    "sound-short.mxf": "sound-duration-mismatch",
    "rates.mxf": "sound-format-mismatch",
    "rate-track-24-descriptor-25.mxf": "rate-mismatch",
    "tc.mxf": "timecode-mismatch",
    "label-mpeg2-frames-j2k.mxf": "label-mismatch",
    "no-subdescriptor.mxf": "sub-descriptor-missing",
    "guard-bits-change.mxf": "descriptor-mismatch",
    "clip-index-counts-kl.mxf": "clip-index-shifted",
    "fragment-missing.mp4": "fragments-missing",
    "tfdt-backwards.mp4": "time-backwards",
    "edit-past-end.mov": "edit-outside-media",
    "zero-matrix.mov": "degenerate-matrix",
}


@pytest.mark.parametrize("name", CODES)
def test_a_case_that_plays_has_its_warning_and_no_error(name):
    report = json_of("check", CASES / name)
    codes = {own["code"] for own in report["findings"]}
    assert report["valid"]
    assert CODES[name] in codes if CODES[name] else codes <= {"sub-descriptor-missing"}
