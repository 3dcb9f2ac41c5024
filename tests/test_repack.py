"""Repacked files, judged by OpenJPEG, OpenJPH, jpylyzer and FFmpeg."""

import hashlib
import json
import os
import random

import pytest
from jpylyzer import jpylyzer
from support import (
    CORPUS,
    DELIVERIES,
    FFMPEG_FORMS,
    JPXML,
    decoded,
    ffmpeg_movie,
    frame_hashes,
    jpxml,
    locations,
    names,
    run,
    values,
)

DELIVERED = [file for folder in ("codestream", "jp2", "jpx") for file in sorted((DELIVERIES / folder).iterdir())]
STILLS = [CORPUS / name for name in names("codestream", "jp2", "jpx", "htj2k")] + DELIVERED
MOVIES = [*(CORPUS / name for name in names("mj2")), *sorted((DELIVERIES / "mj2").iterdir())]
ORDERS = ["LRCP", "RLCP", "RPCL", "PCRL", "CPRL"]
CHOICES = [
    "--tlm",
    "--plt",
    "--sop",
    "--eph",
    *(f"--order {order}" for order in ORDERS),
    "--tile-parts none",
    "--order RPCL --tile-parts R --tlm --plt",
    "--order LRCP --tile-parts L --sop",
    "--order CPRL --tile-parts C --eph",
    "--layers 1",
    "--reduce 1",
    "--reduce 2 --layers {half} --order PCRL --tlm --plt --sop --eph",
]
# The files that are refused whatever is asked.
REFUSED = {
    "glymur-12-v6.4-links.jpx": "in fragments, or by reference",
    "hv-swap.jpx": "more than one codestream",
    "oht-ATK_DFS_IRV.j2c": "an extension of Part 2",
    "oht-ds0_hm_15_b8.j2k": "mixes HT code-blocks",
    "ndk-coded-data-damaged-w0352g.jp2": "`jpxml repair`",
}
# The files that OpenJPEG 2.5 does not decode.
UNDECODED = {"oht-ds0_ht_02_b11.j2k", "oht-ds0_ht_13_b11.j2k"}
NO_LEVELS = {"--reduce": "levels of a component is only 0"}
ONE_LEVEL = {"--reduce 2": "levels of a component is only 1"}
ODD_TILES = {"--reduce": "the tile grid cannot be reduced exactly"}
MANY_COMPONENTS = {"--tile-parts C": "257 parts", **ONE_LEVEL}
PALETTE = {"--reduce": "palette"}
LAYERED_PALETTE = {"--layers": "palette", **PALETTE}
# The files that are refused with some options, and the reason for each.
REFUSED_WITH = {
    "cantaloupe-jp2-xmp.jp2": NO_LEVELS,
    "gdal-byte_image_origin_not_zero.jp2": ONE_LEVEL,
    "gdal-byte_tlm_plt.jp2": ONE_LEVEL,
    "gdal-byte_with_xmp.jp2": NO_LEVELS,
    "gdal-float32_ieee754_split_reversible.jp2": {"--reduce": "parts of floats"},
    "gdal-gmljp2_epsg3035_easting_northing.jp2": NO_LEVELS,
    "gdal-uint32_2x2_lossless_nbits_20.j2k": NO_LEVELS,
    "hv-swap-000.jp2": LAYERED_PALETTE,
    "iszak-eph.j2k": NO_LEVELS,
    "iszak-geojp2.jp2": NO_LEVELS,
    "iszak-j2pi.jp2": NO_LEVELS,
    "iszak-sop.j2k": NO_LEVELS,
    "jhove-monochrome.jp2": NO_LEVELS,
    "jhove-ROITest.jpx": {"--reduce": "a region"},
    "jpylyzer-palettedImage.jp2": LAYERED_PALETTE,
    "oht-ds0_ht_13_b11.j2k": MANY_COMPONENTS,
    "opj-b2_mono.j2c": ODD_TILES,
    "opj-e1_colr.j2c": ODD_TILES,
    "opj-file9.jp2": PALETTE,
    "opj-issue104_jpxstream.jp2": PALETTE,
    "opj-p0_03.j2k": ONE_LEVEL,
    "opj-p0_13.j2k": MANY_COMPONENTS,
    "opj-p1_05.j2k": ODD_TILES,
    "opj-p1_06.j2k": ODD_TILES,
    "opj-tnsot_zero.jp2": ONE_LEVEL,
    "serenity-indexed-small.jp2": NO_LEVELS,
}


def is_valid(file):
    return json.loads(jpxml("check", file, "--format", "json", ok=(0, 1)))["valid"]


def is_valid_for_jpylyzer(file):
    form = "j2c" if file.read_bytes().startswith(b"\xff\x4f") else "jp2"
    if values(file, "//CAP"):
        form = {"j2c": "jhc", "jp2": "jph"}[form]
    return jpylyzer.checkOneFile(str(file), form).findtext("isValid") == "True"


def decoded_by_openjph(file, folder, *options):
    picture = folder / "picture.yuv"
    picture.unlink(missing_ok=True)
    done = run("ojph_expand", "-i", file, "-o", picture, *options, ok=range(-64, 256))
    return picture.read_bytes() if done.returncode == 0 and picture.exists() else None


def value_after(words, option):
    return words[words.index(option) + 1] if option in words else "0"


@pytest.mark.parametrize("file", STILLS, ids=lambda file: file.name)
def test_a_still_decodes_as_its_original(file, tmp_path):
    new = tmp_path / f"new{file.suffix}"
    if file.name in REFUSED:
        assert REFUSED[file.name] in run(JPXML, "repack", file, "-o", new, ok=(2,)).stderr.decode() and not new.exists()
        return
    assert jpxml("repack", file) == file.read_bytes()
    half = (max(values(file, "//COD//num_layers")) + 1) // 2
    verdicts = [judge for judge in (is_valid, is_valid_for_jpylyzer) if judge(file)]
    is_ht = bool(values(file, "//CAP"))
    # Decoding a large picture is slow, so those are judged only where several options meet.
    is_large = "JPXML_ALL_REPACKS" not in os.environ and values(file, "(//SIZ)[1]/(Xsiz * Ysiz > 1000000)") == [True]
    judged = {file.read_bytes()}
    originals = {}
    refusals = {}
    for choice in CHOICES:
        words = choice.format(half=half).split()
        done = run(JPXML, "repack", file, *words, "-o", new, "--force", ok=(0, 2))
        if done.returncode:
            refusals[choice] = done.stderr.decode()
            continue
        if new.read_bytes() in judged or (is_large and choice.count("--") < 4):
            continue
        judged.add(new.read_bytes())
        cut = ("-l", value_after(words, "--layers"), "-r", value_after(words, "--reduce"))
        if cut not in originals:
            originals[cut] = decoded(file, tmp_path, *cut)
        assert (originals[cut] is None) == (file.name in UNDECODED), choice
        assert file.name in UNDECODED or decoded(new, tmp_path) == originals[cut], choice
        assert all(judge(new) for judge in verdicts), choice
        if is_ht and (original := decoded_by_openjph(file, tmp_path, "-skip_res", cut[-1])):
            assert decoded_by_openjph(new, tmp_path) == original, choice
    expected = REFUSED_WITH.get(file.name, {})
    for choice, message in refusals.items():
        assert any(option in choice and reason in message for option, reason in expected.items()), refusals
    assert all(any(option in choice for choice in refusals) for option in expected)


def packets_of(file):
    """The bytes of each packet but for SOP, by its address."""
    data = file.read_bytes()
    addresses = values(file, "//packet/string-join((@tile, @component, @resolution, @layer, @precinct), ' ')")
    found = (data[offset : offset + size] for offset, size, _ in locations(file, "//packet"))
    return dict(zip(addresses, (packet[6:] if packet.startswith(b"\xff\x91") else packet for packet in found), strict=True))


@pytest.mark.parametrize("file", [file for file in STILLS if file.name not in REFUSED], ids=lambda file: file.name)
def test_there_and_back_gives_the_same_packets(file, tmp_path):
    first = ORDERS[values(file, "//COD//progression")[0]]
    there, back = tmp_path / "there", tmp_path / "back"
    jpxml("repack", file, "--order", ORDERS[ORDERS.index(first) - 2], "-o", there)
    jpxml("repack", there, "--order", first, "-o", back)
    old, new = packets_of(file), packets_of(back)
    if values(file, "//POC") or values(file, "count(//SOT) > count(distinct-values(//Isot))")[0] or len(new) > len(old):
        assert all(new[address] == packet for address, packet in old.items())
    else:
        assert list(new.items()) == list(old.items())


@pytest.mark.parametrize("seed", range(24))
def test_odd_geometry(seed, tmp_path):
    dice = random.Random(seed)
    width, height = dice.randint(60, 120), dice.randint(60, 120)
    picture, old, new = tmp_path / "in.ppm", tmp_path / "old.j2k", tmp_path / "new.j2k"
    picture.write_bytes(b"P6\n%d %d\n255\n" % (width, height) + dice.randbytes(3 * width * height))
    options = ["-n", 4, "-r", "30,10,3", "-p", dice.choice(ORDERS), "-b", "8,8", "-c", dice.choice(["[16,16]", "[64,32],[16,32]"])]
    options += dice.choice([[], ["-I"], ["-M", 5], ["-SOP", "-EPH"], ["-PLT", "-TLM"]])
    options += ["-d", f"{dice.randint(3, 9)},{dice.randint(3, 9)}", *dice.choice([[], ["-t", "48,40"], ["-t", "40,56", "-T", "3,1"]])]
    run("opj_compress", "-i", picture, "-o", old, *options)
    for order in ([], *(["--order", order] for order in ORDERS)):
        layers, reduce = dice.randint(1, 3), dice.randint(0, 3)
        done = run(JPXML, "repack", old, *order, "--layers", layers, "--reduce", reduce, "-o", new, "--force", ok=(0, 2))
        if done.returncode:
            assert b"tile grid" in done.stderr
        else:
            assert decoded(new, tmp_path) == decoded(old, tmp_path, "-l", layers, "-r", reduce) != None and is_valid(new)


def sound_of(file):
    return hashlib.md5(run("ffmpeg", "-v", "error", "-i", file, "-map", "0:a", "-f", "s16le", "-").stdout).digest()


def assert_proxy(old, new, folder):
    count = values(old, "count(//sample[.//SIZ])")[0]
    for frame in {1, count}:
        for name, movie in (("old.j2c", old), ("new.j2c", new)):
            jpxml("extract", movie, "--frame", frame, "-o", folder / name, "--force")
        assert decoded(folder / "new.j2c", folder) == decoded(folder / "old.j2c", folder, "-r", 1) != None
    assert len(frame_hashes(new)) == len(frame_hashes(old)) and is_valid(new)
    sizes = [run("ffprobe", "-select_streams", "v", "-show_entries", "stream=width,height", "-of", "csv=p=0", movie).stdout for movie in (old, new)]
    assert [(int(side) + 1) // 2 for side in sizes[0].split(b",")[:2]] == [int(side) for side in sizes[1].split(b",")[:2]]


@pytest.mark.parametrize("form", FFMPEG_FORMS)
def test_a_movie_with_sound_plays(form, tmp_path):
    old, new = ffmpeg_movie(tmp_path / "old.mov", *FFMPEG_FORMS[form]), tmp_path / "new.mov"
    for options in (["--tlm", "--plt", "--sop", "--eph"], ["--order", "CPRL"], ["--order", "RPCL", "--tile-parts", "R"]):
        assert run(JPXML, "repack", old, *options, "-o", new, "--force").stderr == b""
        assert frame_hashes(new) == frame_hashes(old) and sound_of(new) == sound_of(old) and is_valid(new)
    new.write_bytes(jpxml("repack", "--reduce", 1, stdin=old.read_bytes()))
    assert_proxy(old, new, tmp_path)
    assert sound_of(new) == sound_of(old)


@pytest.mark.parametrize("movie", MOVIES, ids=lambda file: file.name)
def test_real_movies(movie, tmp_path):
    new = tmp_path / movie.name
    jpxml("repack", movie, "--tlm", "--plt", "--order", "RPCL", "-o", new)
    assert frame_hashes(new, "-frames:v", 20) == frame_hashes(movie, "-frames:v", 20) and is_valid(new)
    jpxml("repack", movie, "--reduce", 1, "-o", new, "--force")
    assert_proxy(movie, new, tmp_path)
