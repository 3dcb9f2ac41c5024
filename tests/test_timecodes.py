"""The timecodes that `tree` shows, against ffprobe and MediaInfo."""

import json
import re

import pytest
from support import jpxml, run

STARTS = [
    ("24", "01:00:00:00"),
    ("24000/1001", "01:00:00:22"),
    ("25", "10:11:12:13"),
    ("30000/1001", "00:59:59;28"),
    ("48", "01:00:00:45"),
    ("50", "01:00:00:47"),
    ("60000/1001", "00:00:59;57"),
]


def made(file, rate, start):
    source = ["-f", "lavfi", "-i", f"testsrc=s=32x32:r={rate}", "-frames:v", "6"]
    run("ffmpeg", "-v", "error", *source, "-c:v", "jpeg2000", "-pix_fmt", "yuv422p", "-timecode", start, file)
    return file


def shown(file, path):
    return re.findall(r"\((\d\d:\d\d:\d\d[:;]\d\d)\)", jpxml("tree", file, path).decode())


@pytest.mark.parametrize(("rate", "start"), STARTS)
def test_system_items_run_from_the_first_frame_to_the_last(tmp_path, rate, start):
    file = made(tmp_path / "a.mxf", rate, start)
    tracks = json.loads(run("mediainfo", "--Output=JSON", file).stdout)["media"]["track"]
    stated = next(track for track in tracks if "TimeCode_LastFrame" in track)
    timecodes = shown(file, "//SystemMetadataPack")
    assert len(set(timecodes)) == 6
    assert [timecodes[0], timecodes[-1]] == [stated["TimeCode_FirstFrame"], stated["TimeCode_LastFrame"]]


@pytest.mark.parametrize(("rate", "start"), STARTS)
def test_a_timecode_sample_is_what_ffprobe_reads(tmp_path, rate, start):
    file = made(tmp_path / "a.mov", rate, start)
    streams = json.loads(run("ffprobe", "-v", "error", "-show_streams", "-of", "json", file).stdout)["streams"]
    assert shown(file, "//frame_number") == [streams[0]["tags"]["timecode"]]
