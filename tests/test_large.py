"""Files that pass 4 GiB. They are made sparse, so only the outputs take room."""

import struct

import pytest
from support import CORPUS, JPXML, SHARED, jpxml, locations, run, values

FRAME = CORPUS / "codestream/opj-p0_04.j2k"


@pytest.fixture
def folder(tmp_path):
    yield tmp_path
    for file in tmp_path.iterdir():
        file.unlink()


def sparse_movie(path, frames):
    run("python3", SHARED / "tools/make_movie.py", FRAME, path, "--frames", frames, "--sparse")
    return path


def test_a_movie_over_4_gib_round_trips(folder):
    movie = sparse_movie(folder / "movie.mj2", 16_400)
    assert movie.stat().st_size > 1 << 32
    run("bash", "-o", "pipefail", "-c", '"$0" to-xml "$1" --level fat | "$0" from-xml | cmp - "$1"', JPXML, movie)


def test_mdat_and_stco_widen_when_they_pass_4_gib(folder):
    movie, new = sparse_movie(folder / "movie.mj2", 15_000), folder / "new.mj2"
    assert values(movie, "count(//stco)") == [1] and values(movie, "//mdat/@length")[0] > 1
    padding = 400_000_000
    more = f'<data type="hexbyte" length="{padding}" offset="1000000"/><data '.encode()
    document = jpxml("to-xml", movie).replace(b"<data ", more, 1)
    assert run(JPXML, "from-xml", "--source", movie, "-o", new, stdin=document).stderr == b""
    [(start, length, _)] = locations(new, "//mdat")
    with new.open("rb") as file:
        file.seek(start)
        assert struct.unpack(">I4sQ", file.read(16)) == (1, b"mdat", length)
    assert values(new, "//co64/chunk_offset") == [offset + padding + 8 for offset in values(movie, "//stco/chunk_offset")]
    assert jpxml("extract", new, "--frame", 15_000) == FRAME.read_bytes()
    assert run("ffprobe", "-v", "error", "-show_entries", "stream=nb_frames", "-of", "csv=p=0", new).stdout == b"15000\n"
