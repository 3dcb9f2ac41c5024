"""Extracted frames and codestreams open in other programs."""

import shutil

import pytest
from jpylyzer import jpylyzer
from support import CORPUS, FFMPEG_FORMS, JPXML, ffmpeg_movie, jpxml, locations, names, run, values


def assert_frames_decode(movie, folder):
    jpxml("extract", movie, "--frame", "all", "--out-dir", folder)
    frames = sorted(folder.iterdir())
    assert [len(frames)] == values(movie, "count(//sample)")
    for number in (1, len(frames)):
        codestream = frames[number - 1].read_bytes()
        assert codestream[:4] == b"\xff\x4f\xff\x51" and codestream[-2:] == b"\xff\xd9"
        run("opj_decompress", "-i", frames[number - 1], "-o", folder / "bare.ppm")
        jpxml("extract", movie, "--frame", number, "--as", "jp2", "-o", folder / "frame.jp2", "--force")
        assert (folder / "frame.jp2").read_bytes().endswith(codestream)
        run("opj_decompress", "-i", folder / "frame.jp2", "-o", folder / "wrapped.ppm")
        assert jpylyzer.checkOneFile(str(folder / "frame.jp2")).findtext("isValid") == "True"


@pytest.mark.parametrize("name", names("mj2"))
def test_corpus_frames_decode(name, tmp_path):
    assert_frames_decode(CORPUS / name, tmp_path)


@pytest.mark.parametrize("form", FFMPEG_FORMS)
def test_ffmpeg_frames_decode(form, tmp_path):
    assert_frames_decode(ffmpeg_movie(tmp_path / "movie.mov", *FFMPEG_FORMS[form]), tmp_path / "frames")


@pytest.mark.parametrize("name", ["jpx/hv-swap.jpx", "jpm/opf-balloon.jpm", "bmff/exiv2-Reagan.hej2", "bmff/kde-rgba_kolourpaint.hej2"])
def test_codestreams_decode(name, tmp_path):
    for form in ("j2c", "jp2"):
        jpxml("extract", CORPUS / name, "--codestream", "all", "--as", form, "--out-dir", tmp_path / form)
        files = sorted((tmp_path / form).iterdir())
        assert files
        for file in files:
            run("opj_decompress", "-i", file, "-o", tmp_path / "picture.pgx")


def test_links_are_followed_only_on_request_and_inside_the_root(tmp_path):
    (tmp_path / "lists").mkdir()
    (tmp_path / "swap-ref").mkdir()
    listing = shutil.copy(CORPUS / "damaged/hv-swap-hv-links.jpx", tmp_path / "lists")
    target = CORPUS / "jp2/hv-swap-000.jp2"
    shutil.copy(target, tmp_path / "swap-ref/000.jp2")
    assert b"--follow-links" in run(JPXML, "extract", listing, "--codestream", 1, ok=(2,)).stderr
    assert b"--link-root" in run(JPXML, "extract", listing, "--codestream", 1, "--follow-links", ok=(2,)).stderr
    [(offset, length, _)] = locations(target, "/jpxml/jp2c")
    linked = jpxml("extract", listing, "--codestream", 1, "--follow-links", "--link-root", tmp_path)
    assert linked == target.read_bytes()[offset + 8 : offset + length]
