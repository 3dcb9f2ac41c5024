"""A file that is not in the cache gives the same answers, and a job that needs only headers reads little of it."""

import os
import shutil

import pytest
from support import JPXML, ROOT, jpxml, run

# Frames of many sizes, each of four tiles, whose headers only the one before leads to.
PICTURES = ["-f", "lavfi", "-i", "testsrc=d=2:r=25:s=640x480,noise=alls=20:allf=t,fade=in:0:30"]
CODING = ["-c:v", "jpeg2000", "-format", "j2k", "-tile_width", "320", "-tile_height", "240"]
SOUND = ["-f", "lavfi", "-i", "sine=d=2:r=48000", "-c:a", "pcm_s16le"]
FORMS = {
    "movie": [*SOUND, "-f", "mov"],
    "fragments": [*SOUND, "-f", "mov", "-frag_duration", "400000", "-movflags", "empty_moov"],
    "mxf": [*SOUND, "-f", "mxf"],
    "clip": ["-f", "mxf_opatom"],
}
HEADER_JOBS = [["to-xml"], ["to-xml", "--expand", "frames"], ["check", "--quick"], ["query", "count(//sample//SOT)"]]
OTHER_JOBS = [["to-xml", "--level", "fat"], ["check"], ["info"], ["query", "count(//packet)", "--expand", "all"]]


@pytest.fixture(scope="module")
def pictures():
    # The temporary folder may be in memory, where no file is ever cold.
    folder = ROOT / f"target/cold-{os.getpid()}"
    folder.mkdir()
    run("ffmpeg", "-v", "error", *PICTURES, *CODING, folder / "pictures.mov")
    yield folder / "pictures.mov"
    shutil.rmtree(folder)


def when_cold(file, command, *options):
    """The output of a job, and the share of the file that it read."""
    with open(file, "rb") as opened:
        os.fsync(opened.fileno())
        os.posix_fadvise(opened.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    done = run("time", "-q", "-f", "%I", JPXML, command, file, *options, ok=(0, 1))
    return done.stdout, int(done.stderr.split()[-1]) * 512 / file.stat().st_size


@pytest.mark.parametrize("form", FORMS)
def test_a_cold_file_gives_the_same_answers_and_its_payloads_stay_unread(form, pictures):
    file = pictures.with_name(form)
    run("ffmpeg", "-v", "error", "-i", pictures, *FORMS[form], "-c:v", "copy", "-r", "25", file)
    for command, *options in HEADER_JOBS + OTHER_JOBS:
        file.read_bytes()
        expected = jpxml(command, file, *options, ok=(0, 1))
        output, share = when_cold(file, command, *options)
        assert output == expected, (command, options)
        assert 0 < share < (0.25 if [command, *options] in HEADER_JOBS else 1.5), (command, options)
