"""Pictures and verdicts under the default options, judged by FFmpeg, OpenJPEG, GDAL, LittleCMS and jpylyzer."""

import io
import json
import random
import struct

import pytest
from jpylyzer import jpylyzer
from lxml import etree
from PIL import Image, ImageCms
from support import (
    JPXML,
    NAMESPACE,
    decoded,
    frame_hashes,
    jpxml,
    json_of,
    locations,
    real_files,
    run,
    values,
)

WIDTH, HEIGHT = 61, 47
LOSSLESS = ("-c:v", "jpeg2000", "-pred", "1")


def ffmpeg(*arguments):
    return run("ffmpeg", "-v", "error", *arguments).stdout


def movie(path, *options, source="testsrc=d=2:r=50:s=64x48"):
    ffmpeg("-f", "lavfi", "-i", source, *options, path)
    return path


def probe(file, entry):
    return run("ffprobe", "-v", "error", "-select_streams", "v", "-show_entries", entry, "-of", "csv=p=0", file).stdout.split()


def lossless(file):
    return json_of("info", file)["pictures"][0]["lossless"]


def noise(folder):
    path = folder / "noise.pgm"
    path.write_bytes(b"P5\n%d %d\n255\n" % (WIDTH, HEIGHT) + random.Random(1).randbytes(WIDTH * HEIGHT))
    return path


def compressed(source, name, *options):
    run("opj_compress", "-i", source, "-o", source.with_name(name), "-n", 3, *options)
    return source.with_name(name)


def test_a_repaired_master_is_no_longer_lossless(tmp_path):
    master = compressed(noise(tmp_path), "master.jp2")
    cut, mended, served = (tmp_path / name for name in ("cut.jp2", "mended.jp2", "served.jp2"))
    cut.write_bytes(master.read_bytes()[:-500])
    jpxml("extract", cut, "--codestream", 1, ok=(1,))
    jpxml("repair", cut, "-o", mended, ok=(1,))
    jpxml("repack", mended, "--order", "RPCL", "--plt", "-o", served)
    assert decoded(served, tmp_path) not in (None, decoded(master, tmp_path))
    assert [lossless(file) for file in (master, mended, served)] == [True, False, False]
    judged = jpylyzer.checkOneFile(str(served))
    assert judged.findtext("isValid") == "True" and "jpxml repair: coded data was lost" in judged.itertext()


def test_a_cut_moov_keeps_its_rate_and_a_lost_one_asks_for_it(tmp_path):
    whole = movie(tmp_path / "whole.mov", *LOSSLESS)
    cut, mended = tmp_path / "cut.mov", tmp_path / "mended.mov"
    cut.write_bytes(whole.read_bytes()[: locations(whole, "/jpxml/moov")[0][0]])
    assert b"--rate" in run(JPXML, "repair", cut, "-o", mended, ok=(2,)).stderr and not mended.exists()
    cut.write_bytes(whole.read_bytes()[: locations(whole, "//stco")[0][0]])
    jpxml("repair", cut, "-o", mended, ok=(1,))
    assert probe(mended, "stream=r_frame_rate") == [b"50/1"] and frame_hashes(mended) == frame_hashes(whole)


@pytest.mark.parametrize("flags", ["faststart", "empty_moov+frag_every_frame"])
def test_a_movie_that_has_lost_frames_is_not_lossless(flags, tmp_path):
    whole = movie(tmp_path / "whole.mov", *LOSSLESS, "-movflags", flags)
    cut, mended, served = (tmp_path / name for name in ("cut.mov", "mended.mov", "served.mov"))
    cut.write_bytes(whole.read_bytes()[: locations(whole, "(//sample)[31]")[0][0] + 200])
    jpxml("repair", cut, "-o", mended, ok=(1,))
    jpxml("repack", mended, "--tlm", "-o", served)
    assert frame_hashes(served) == frame_hashes(whole)[:30]
    assert [lossless(file) for file in (whole, cut, mended, served)] == [True, None, False, False]


def test_one_lossy_frame_among_many_is_found(tmp_path):
    source = noise(tmp_path)
    whole, lossy = compressed(source, "whole.j2k").read_bytes(), compressed(source, "lossy.j2k", "-r", 2).read_bytes()
    for number in range(300):
        # All have one size, so that the lossy one is neither the largest nor the smallest.
        (tmp_path / f"{number}.j2k").write_bytes((lossy if number == 101 else whole).ljust(len(whole), b"\0"))
    ffmpeg("-i", tmp_path / "%d.j2k", "-c", "copy", tmp_path / "movie.mov")
    assert len(set(frame_hashes(tmp_path / "movie.mov"))) == 2 and lossless(tmp_path / "movie.mov") is False


def test_a_palette_image_is_not_reduced(tmp_path):
    image = movie(tmp_path / "palette.jp2", "-frames:v", 1, "-pix_fmt", "pal8", *LOSSLESS)
    assert jpylyzer.checkOneFile(str(image)).find(".//paletteBox") is not None
    assert b"palette" in run(JPXML, "repack", image, "--reduce", 1, ok=(2,)).stderr


GEOREFERENCING = {
    "geojp2": ["-co", "GMLJP2=NO"],
    "geojp2-point": ["-co", "GMLJP2=NO", "-mo", "AREA_OR_POINT=Point"],
    "gmljp2": ["-co", "GeoJP2=NO"],
    "gmljp2-v2": ["-co", "GeoJP2=NO", "-co", "GMLJP2V2_DEF=YES"],
}


# GDAL 3.6 ignores PixelIsPoint when it reads a matrix from GeoJP2, and so cannot judge that form turned.
@pytest.mark.parametrize(("form", "turn"), [*((form, 0) for form in GEOREFERENCING), ("geojp2", 3), ("gmljp2", 3)])
def test_a_reduced_map_covers_the_same_ground(form, turn, tmp_path):
    source, old, new = noise(tmp_path), tmp_path / "old.jp2", tmp_path / "new.jp2"
    source.with_suffix(".wld").write_text(f"10\n{turn}\n{turn}\n-20\n440000\n3750000\n")
    options = ["-a_srs", "EPSG:32611", "-co", "RESOLUTIONS=3", *GEOREFERENCING[form]]
    run("gdal_translate", "--config", "GDAL_PAM_ENABLED", "NO", "-of", "JP2OpenJPEG", *options, source, old)
    jpxml("repack", old, "--reduce", 2, "-o", new)
    before, after = (json.loads(run("gdalinfo", "-json", file).stdout) for file in (old, new))
    assert after["size"] == [16, 12] and before["cornerCoordinates"]["upperLeft"][0] > 400_000
    for corner, place in before["cornerCoordinates"].items():
        assert after["cornerCoordinates"][corner] == pytest.approx(place, abs=0.002), corner


def test_the_bit_rates_of_a_proxy_are_its_own(tmp_path):
    proxy = tmp_path / "proxy.mp4"
    jpxml("repack", movie(tmp_path / "master.mp4", *LOSSLESS), "--reduce", 1, "-o", proxy)
    sizes = [int(size.strip(b",")) for size in probe(proxy, "packet=size")]
    rates = [8 * max(sum(sizes[first : first + 50]) for first in range(100)), 8 * sum(sizes) // 2]
    assert values(proxy, "//btrt/max_bitrate | //btrt/avg_bitrate") == rates
    assert struct.pack(">2I", *rates) in jpxml("extract", proxy, "//esds")


def shown(image):
    """The first pixel as OpenJPEG shows it in 8-bit RGB."""
    run("opj_decompress", "-i", image, "-o", image.with_suffix(".png"))
    return list(ffmpeg("-i", image.with_suffix(".png"), "-pix_fmt", "rgb24", "-f", "rawvideo", "-")[:3])


ORANGE = [200, 120, 40]
FLAT = f"color=0x{bytes(ORANGE).hex()}:d=0.2:r=25:s=64x48,format=rgb24"


@pytest.mark.parametrize("name", ["movie.mov", "movie.mp4", "movie.mxf"])
def test_a_frame_of_ycbcr_keeps_its_colours(name, tmp_path):
    colour = ["-colorspace", "smpte170m", "-color_primaries", "bt709", "-color_trc", "bt709", "-color_range", "pc"]
    file = movie(tmp_path / name, "-vf", "scale=out_range=pc,format=yuv444p", *colour, *LOSSLESS, "-format", "j2k", source=FLAT)
    jpxml("extract", file, "--frame", 1, "--as", "jp2", "-o", tmp_path / "frame.jp2")
    assert shown(tmp_path / "frame.jp2") == pytest.approx(ORANGE, abs=3)


def test_a_frame_of_digital_cinema_keeps_its_colours(tmp_path):
    xyz = tmp_path / "xyz.raw"
    ffmpeg("-f", "lavfi", "-i", FLAT, "-frames:v", 1, "-pix_fmt", "xyz12be", "-f", "rawvideo", xyz)
    samples = [sample >> 4 for sample in struct.unpack(">3H", xyz.read_bytes()[:6])]
    (tmp_path / "xyz.ppm").write_bytes(b"P6\n64 48\n4095\n" + struct.pack(">3H", *samples) * (64 * 48))
    run("opj_compress", "-i", tmp_path / "xyz.ppm", "-o", tmp_path / "frame.j2c", "-cinema2K", 24)
    jpxml("extract", tmp_path / "frame.j2c", "--codestream", 1, "--as", "jp2", "-o", tmp_path / "frame.jp2")
    assert jpylyzer.checkOneFile(str(tmp_path / "frame.jp2")).findtext("isValid") == "True"
    profile = ImageCms.ImageCmsProfile(io.BytesIO(jpxml("extract", tmp_path / "frame.jp2", "//colr/colour")))
    pixel = Image.new("RGB", (1, 1), tuple(round(sample * 255 / 4095) for sample in samples))
    # FFmpeg leaves no room above white, so LittleCMS shows it a little brighter.
    assert ImageCms.profileToProfile(pixel, profile, ImageCms.createProfile("sRGB")).getpixel((0, 0)) == pytest.approx(ORANGE, abs=12)


def tiff(path, codestream, interpretation, components):
    tags = {256: WIDTH, 257: HEIGHT, 258: 8, 259: 34712, 262: interpretation, 273: 8, 277: components, 279: len(codestream)}
    entries = b"".join(struct.pack(">2H2I", tag, 4, 1, value) for tag, value in tags.items())
    path.write_bytes(b"MM\0*" + struct.pack(">I", 8 + len(codestream)) + codestream + struct.pack(">H", len(tags)) + entries + bytes(4))
    return path


def test_a_strip_keeps_the_colours_of_its_directory_or_is_refused(tmp_path):
    (tmp_path / "ycbcr.ppm").write_bytes(b"P6\n%d %d\n255\n" % (WIDTH, HEIGHT) + bytes([135, 74, 174]) * (WIDTH * HEIGHT))
    ycbcr = tiff(tmp_path / "ycbcr.tif", compressed(tmp_path / "ycbcr.ppm", "ycbcr.j2k", "-mct", 0).read_bytes(), 6, 3)
    jpxml("extract", ycbcr, "--codestream", 1, "--as", "jp2", "-o", tmp_path / "strip.jp2")
    assert shown(tmp_path / "strip.jp2") == pytest.approx(ORANGE, abs=3)
    negative = tiff(tmp_path / "negative.tif", compressed(noise(tmp_path), "grey.j2k").read_bytes(), 0, 1)
    assert b"white at zero" in run(JPXML, "extract", negative, "--codestream", 1, "--as", "jp2", ok=(2,)).stderr


def test_no_context_that_a_real_document_has_is_refused(tmp_path):
    def name(node):
        return f"jx:{etree.QName(node).localname}"

    schema = etree.fromstring(jpxml("schema"))
    contexts = {f"jx:{element.get('name')}" for element in schema.iterfind(".//{*}element[@name]")}
    for file in real_files():
        expand = "all" if file.stat().st_size < 50_000 else "frames"
        for node in etree.fromstring(jpxml("to-xml", file, "--expand", expand), etree.XMLParser(huge_tree=True)).iter("{*}*"):
            contexts.update(f"{name(node)}/{name(child)}" for child in node.iterchildren("{*}*"))
            contexts.update(f"@{attribute}" for attribute in node.attrib)
    rules = "\n".join(f'<rule context="{context}"><assert test="1"/></rule>' for context in sorted(contexts))
    policy = tmp_path / "all.sch"
    policy.write_text(f'<schema xmlns="http://purl.oclc.org/dsdl/schematron"><ns prefix="jx" uri="{NAMESPACE}"/><pattern>{rules}</pattern></schema>')
    assert len(contexts) > 2000 and json_of("check", compressed(noise(tmp_path), "image.jp2"), "--policy", policy)["valid"]
