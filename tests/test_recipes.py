"""The stylesheets in docs/recipes edit real files, and other programs still get the same pictures from them."""

import base64
import json
import re

import pytest
import tifffile
from jpylyzer import jpylyzer
from support import CORPUS, FFMPEG_FORMS, JPXML, ROOT, SHARED, ffmpeg_movie, jpxml, locations, names, rebuilt, run, values


def edit(file, recipe, out, *options, parameters=(), may_warn=False):
    document = jpxml("to-xml", file, *options)
    edited = run("xsltproc", *parameters, ROOT / f"docs/recipes/{recipe}.xsl", "-", stdin=document).stdout
    done = run(JPXML, "from-xml", "--source", file, "-o", out, "--force", stdin=edited)
    assert done.stderr == b"" or may_warn and b"cannot be read" in done.stderr, done.stderr
    assert jpxml("from-xml", "--source", file, stdin=edited) == out.read_bytes()
    return out


def pixels(file, folder):
    run("opj_decompress", "-i", file, "-o", folder / "picture.pgx")
    planes = sorted(folder.glob("picture*.pgx"))
    found = [plane.read_bytes() for plane in planes]
    for plane in planes:
        plane.unlink()
    assert found
    return found


def checksums(movie, *options):
    lines = run("ffmpeg", "-v", "error", "-i", movie, *options, "-f", "framemd5", "-").stdout.splitlines()
    found = [line for line in lines if not line.startswith(b"#")]
    assert found
    return found


def errors(file):
    report = json.loads(jpxml("check", file, "--format", "json", ok=(0, 1)))
    return {finding["code"] for finding in report["findings"] if finding["severity"] == "error"}


@pytest.mark.parametrize("name", ["jp2/jpylyzer-reference.jp2", "jp2/opj-issue188_beach_64bitsbox.jp2", "jp2/opj-file9.jp2"])
def test_set_resolution(name, tmp_path):
    new = edit(CORPUS / name, "set-resolution", tmp_path / "new.jp2", parameters=["--param", "ppi", "600"])
    assert jpylyzer.checkOneFile(str(new)).findtext(".//vRescInPixelsPerInch") == "600.0"
    assert pixels(new, tmp_path) == pixels(CORPUS / name, tmp_path)


@pytest.mark.parametrize("name", ["jp2/cantaloupe-jp2-xmp.jp2", "jp2/jpylyzer-reference.jp2", "jpx/gdal-gmljp2_epsg3035_easting_northing.jp2"])
def test_strip_metadata(name, tmp_path):
    new = edit(CORPUS / name, "strip-metadata", tmp_path / "new.jp2")
    assert new.stat().st_size < (CORPUS / name).stat().st_size
    assert not jpylyzer.checkOneFile(str(new)).findall(".//xmlBox") and not locations(new, "//_xml_ | //uuid | //COM")
    assert pixels(new, tmp_path) == pixels(CORPUS / name, tmp_path)


@pytest.mark.parametrize("name", ["jp2/gdal-byte_tlm_plt.jp2", "codestream/grok-mono_plt_tlm_tp.j2k", "codestream/jpylyzer-profile-cinema2k.j2c"])
def test_comment_in_a_tile_part_with_tlm(name, tmp_path):
    old = CORPUS / name
    new = edit(old, "comment-tile-part", tmp_path / f"new{old.suffix}")
    growth = len(b"\xff\x64..\x00\x01Checked")
    assert values(new, "//Psot") == values(new, "//Ptlm") == [values(old, "//Psot")[0] + growth, *values(old, "//Psot")[1:]]
    assert pixels(new, tmp_path) == pixels(old, tmp_path)


@pytest.fixture(params=[*FFMPEG_FORMS, "part-3", "Speedway"])
def movie(request, tmp_path):
    if request.param == "Speedway":
        return CORPUS / "mj2/opf-Speedway.mj2"
    if request.param == "part-3":
        run("python3", SHARED / "tools/make_movie.py", CORPUS / "mj2/opf-Speedway.mj2", tmp_path / "old.mj2", "--frames", 5, "--audio")
        return tmp_path / "old.mj2"
    return ffmpeg_movie(tmp_path / "old.mov", *FFMPEG_FORMS[request.param])


@pytest.mark.parametrize("recipe, expand", [
    ("add-xml-box", "codestream"), ("moov-first", "codestream"), ("strip-metadata", "frames"), ("comment-tile-part", "frames"),
])
def test_an_edited_movie_still_plays(movie, recipe, expand, tmp_path):
    new = edit(movie, recipe, tmp_path / "new.mov", "--expand", expand)
    assert checksums(new) == checksums(movie)
    assert errors(new) <= errors(movie)
    if recipe == "moov-first":
        assert locations(new, "/jpxml/moov") < locations(new, "/jpxml/mdat[1]")
    else:
        assert new.stat().st_size != movie.stat().st_size or not locations(movie, "//sample//COM")


@pytest.mark.parametrize("expand", ["codestream", "frames"])
def test_drop_sound(movie, expand, tmp_path):
    new = edit(movie, "drop-sound", tmp_path / "new.mov", "--expand", expand)
    streams = json.loads(run("ffprobe", "-v", "error", "-show_streams", "-of", "json", new).stdout)["streams"]
    assert [stream["codec_type"] for stream in streams] == ["video"]
    assert checksums(new) == checksums(movie, "-map", "0:v")
    assert errors(new) <= errors(movie)


def media(file):
    """The bytes of every sample and chunk, and of every numbered codestream."""
    return jpxml("extract", file, "//sample | //chunk", ok=(0, 1)), jpxml("extract", file, "--codestream", 1, ok=(0, 1, 2))


@pytest.mark.parametrize("name", names("bmff", "jpx", "jpm"))
def test_pointers_follow_a_box_added_after_ftyp(name, tmp_path):
    old, new = CORPUS / name, tmp_path / f"new{(CORPUS / name).suffix}"
    padding = '<free type="box"><data type="hexbyte">' + "00" * 92 + "</data></free>"
    document = jpxml("to-xml", old).decode()
    edited = document.replace("</ftyp>", "</ftyp>" + padding, 1) if "</ftyp>" in document else re.sub(r"(<jpxml [^>]*>)", rf"\1{padding}", document)
    run(JPXML, "from-xml", "--source", old, "-o", new, stdin=edited.encode())
    assert new.stat().st_size == old.stat().st_size + 100
    assert media(new) == media(old)
    for kind in ("exif", "xmp"):
        assert jpxml("metadata", new, "--kind", kind, ok=(0, 1)) == jpxml("metadata", old, "--kind", kind, ok=(0, 1))


def test_jpm_pointers_land_on_their_boxes(tmp_path):
    old = CORPUS / "jpm/opf-balloon.jpm"
    new = edit(old, "add-xml-box", tmp_path / "added.jpm")
    new = edit(new, "comment-tile-part", tmp_path / "new.jpm")
    data = new.read_bytes()
    for pointer, codes in [("ohdr[no_codestream = 0]", [b"jp2c"]), ("mhdr", [b"pcol"]), ("pagt", [b"page", b"pcol"])]:
        offsets, lengths = values(new, f"//{pointer}/offset"), values(new, f"//{pointer}/length")
        assert offsets
        for offset, length, was, old_length in zip(offsets, lengths, values(old, f"//{pointer}/offset"), values(old, f"//{pointer}/length")):
            assert data[offset + 4 : offset + 8] in codes
            assert int.from_bytes(data[offset : offset + 4], "big") - length == int.from_bytes(old.read_bytes()[was : was + 4], "big") - old_length
    jpxml("extract", new, "--codestream", 1, "-o", tmp_path / "new.j2c")
    jpxml("extract", old, "--codestream", 1, "-o", tmp_path / "old.j2c")
    assert pixels(tmp_path / "new.j2c", tmp_path) == pixels(tmp_path / "old.j2c", tmp_path)


@pytest.mark.parametrize("name", names("tiff"))
def test_lengthen_a_tiff_string(name, tmp_path):
    old, text = CORPUS / name, "A text that is longer than any before it, and of odd size. " * 11
    strings = [path for _, _, path in locations(old, "/jpxml/ifd/*[type = 2][count > 0]")]
    if strings:
        tag = re.search(r"_(\w{4})", strings[0])[1]
        new = edit(old, "set-tiff-string", tmp_path / "new.tif", parameters=["--stringparam", "tag", tag, "--stringparam", "text", text], may_warn=True)
    else:
        tag, new = "FDE8", tmp_path / "new.tif"
        width = values(old, "(//count)[1]/@length")[0]
        entry = f'<_FDE8 type="tag"><type length="2" type="integer">2</type><count length="{width}" type="integer">0</count><value type="string" nul="1">{text}</value></_FDE8>'
        new.write_bytes(rebuilt(jpxml("to-xml", old).replace(b"<next ", entry.encode() + b"<next "), "--source", old))
    with tifffile.TiffFile(old) as before, tifffile.TiffFile(new) as after:
        assert text.strip() in [page.tags.valueof(int(tag, 16)) for page in after.pages]
        strips = lambda tiff, file: [file.read_bytes()[at : at + size] for page in tiff.pages for at, size in zip(page.dataoffsets, page.databytecounts)]
        assert strips(after, new) == strips(before, old)
    dump = lambda file: [line for line in run("tiffinfo", "-D", "-d", file, ok=(0, 1)).stdout.splitlines() if re.fullmatch(rb"( [0-9a-f]{2})+", line)]
    assert dump(new) == dump(old)


@pytest.mark.parametrize("name", names("jxr"))
def test_jpeg_xr_planes_follow(name, tmp_path):
    old, new = CORPUS / name, tmp_path / "new.jxr"
    edited = jpxml("to-xml", old).replace(b"</ifd>", b'</ifd><content type="hexbyte">000000000000</content>', 1)
    run(JPXML, "from-xml", "--source", old, "-o", new, stdin=edited)
    assert values(new, "//_BCC0/value") == [values(old, "//_BCC0/value")[0] + 6]
    (tmp_path / "old.jxr").write_bytes(old.read_bytes())
    for file in (new, tmp_path / "old.jxr"):
        run("JxrDecApp", "-i", file, "-o", file.with_suffix(".tif"))
    assert (tmp_path / "new.tif").read_bytes() == (tmp_path / "old.tif").read_bytes()


def test_base64_wrapped_at_76():
    file = CORPUS / "mj2/opf-Speedway.mj2"
    wrap = lambda match: match[1] + base64.encodebytes(base64.b64decode(match[2]))
    assert rebuilt(re.sub(rb'(base64">)([^<]+)', wrap, jpxml("to-xml", file, "--level", "fat"))) == file.read_bytes()


def test_moov_first_without_ftyp(tmp_path):
    old = ffmpeg_movie(tmp_path / "old.mov")
    bare = tmp_path / "bare.mov"
    bare.write_bytes(rebuilt(re.sub(rb"<ftyp .*</ftyp>", b"", jpxml("to-xml", old), flags=re.DOTALL), "--source", old))
    new = edit(bare, "moov-first", tmp_path / "new.mov")
    assert locations(new, "/jpxml/moov")[0][0] == 0
    assert checksums(new) == checksums(old)
