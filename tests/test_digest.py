"""Digests, against a second implementation of docs/digests.md, repacks, OpenJPEG's decoded samples, and FFmpeg."""

import hashlib
import itertools
import json
import random
import struct
from collections import defaultdict

import pytest
from support import (
    CORPUS,
    DELIVERIES,
    FFMPEG_FORMS,
    JPXML,
    ROOT,
    decoded,
    ffmpeg_movie,
    jpxml,
    locations,
    names,
    run,
    values,
)

STILLS = [CORPUS / name for name in names("codestream", "jp2", "jpx", "htj2k")]
STILLS += [file for folder in ("codestream", "jp2", "jpx") for file in sorted((DELIVERIES / folder).iterdir())]
MOVIES = [*(CORPUS / name for name in names("mj2")), *sorted((DELIVERIES / "mj2").iterdir())]
MXF = sorted((DELIVERIES / "mxf").iterdir())
# Their codestreams are in other files, divided in a way that jpxml does not read, or damaged.
UNREAD = {"glymur-12-v6.4-links.jpx", "oht-ATK_DFS_IRV.j2c", "oht-ds0_hm_15_b8.j2k", "ndk-coded-data-damaged-w0352g.jp2"}
LOSSLESS = [
    "--tlm --plt --sop --eph",
    "--tile-parts none",
    "--order RLCP",
    "--order PCRL --plt",
    "--order RPCL --tile-parts R --tlm",
    "--order LRCP --tile-parts L --sop",
    "--order CPRL --tile-parts C --eph",
]


def lines(*arguments):
    return [json.loads(line) for line in jpxml("digest", "--json", *arguments, ok=(0, 1, 2)).splitlines()]


def digests(*arguments):
    return [line["digest"] for line in lines(*arguments)]


def ffmpeg(*arguments):
    return run("ffmpeg", "-v", "error", "-y", *arguments).stdout


class Bits:
    """The bits of a packet header (Part 1, B.10.1)."""

    def __init__(self, data, at):
        self.data, self.at, self.byte, self.left = data, at, 0, 0

    def take(self, count=1):
        value = 0
        for _ in range(count):
            if not self.left:
                self.left = 7 if self.byte == 0xFF else 8
                self.byte = self.data[self.at]
                self.at += 1
            self.left -= 1
            value = value << 1 | self.byte >> self.left & 1
        return value

    def tag(self, tree, depth, row, column, limit):
        """The value of a leaf of a tag tree, or `limit` if it is no less (B.10.2)."""
        value = 0
        for height in range(depth, -1, -1):
            node = height, row >> height, column >> height
            least, is_known = tree.get(node, (0, 0))
            value = max(value, least)
            while not is_known and value < limit:
                is_known = self.take()
                value += not is_known
            tree[node] = value, is_known
        return value

    def passes(self):
        count = 1
        for width in (1, 1, 2, 5, 7):
            more = self.take(width)
            count += more
            if more < (1 << width) - 1:
                break
        return count


def read_packet(data, at, layer, bands, ends_each_pass):
    """What a packet stands for, after the index of its precinct, and where it ends."""
    bits, blocks, lengths = Bits(data, at + 6 * data.startswith(b"\xff\x91", at)), [], []
    for band, (rows, columns, inclusion, planes, length_bits) in enumerate(bands if bits.take() else []):
        depth = (max(rows, columns) - 1).bit_length()
        for place in itertools.product(range(rows), range(columns)):
            if not (bits.take() if place in length_bits else bits.tag(inclusion, depth, *place, layer + 1) <= layer):
                continue
            zeros, passes = bits.tag(planes, depth, *place, 1000), bits.passes()
            length_bits.setdefault(place, 3)
            while bits.take():
                length_bits[place] += 1
            segments = [1] * passes if ends_each_pass else [passes]
            lengths += [bits.take(length_bits[place] + count.bit_length() - 1) for count in segments]
            blocks.append(struct.pack(">B3H2B", band, *place, zeros, passes, len(segments)))
    start = bits.at + (bits.byte == 0xFF)
    start += 2 * data.startswith(b"\xff\x92", start)
    end = start + sum(lengths)
    record = struct.pack(">I", len(blocks)) + b"".join(blocks) + struct.pack(f">{len(lengths)}I", *lengths) + data[start:end]
    return record if blocks else b"", end


def cells(start, end, exponent):
    return range(start >> exponent, -(-end >> exponent)) if start < end else range(0)


def precincts_of(area, levels, resolution, precinct_size, block_size):
    """The sub-bands of each precinct of a resolution (B.5 to B.7). Each pair is down, then across."""
    above = levels - resolution
    halves = int(resolution > 0)

    def blocks(axis, cell, is_high):
        start, end = (-((is_high << above) - edge >> above + halves) for edge in area[axis])
        size = precinct_size[axis] - halves
        return len(cells(max(start, cell << size), min(end, cell + 1 << size), min(block_size[axis], size)))

    grid = [cells(-(-start >> above), -(-end >> above), size) for (start, end), size in zip(area, precinct_size, strict=True)]
    bands = [(0, 1), (1, 0), (1, 1)] if resolution else [(0, 0)]
    return [[(blocks(0, row, down), blocks(1, column, across), {}, {}, {}) for down, across in bands] for row, column in itertools.product(*grid)]


def by_the_definition(stream, algorithm):
    """The digest of a codestream in LRCP with one part a tile, no subsampling, no bypass, and only a main COD and QCD."""
    main, tiles, at = {}, {}, 2
    while stream[at : at + 2] != b"\xff\xd9":
        code, size = struct.unpack_from(">2H", stream, at)
        if code == 0xFF90:
            index, size = struct.unpack_from(">HI", stream, at + 4)
            tiles[index] = stream[at + 14 : at + size]
            at += size
        else:
            main[code] = stream[at + 4 : at + 2 + size]
            at += 2 + size
    siz, cod, qcd = main[0xFF51], main[0xFF52], main[0xFF5C]
    right, bottom, left, top, width, height, first_left, first_top, components = struct.unpack_from(">8IH", siz, 2)
    layers, transform, levels, block_width, block_height, style, wavelet = struct.unpack_from(">H6B", cod, 2)
    sizes = [(size & 15, size >> 4) for size in cod[10:] or b"\xff" * (levels + 1)]
    steps = qcd[1:] if qcd[0] & 31 else bytes(byte for step in qcd[1:] for byte in (step, 0))
    coding = bytes([levels, block_width + 2, block_height + 2, style, wavelet, *itertools.chain(*sizes)])
    parameters = bytes([transform]) + (coding + bytes([qcd[0] & 31, qcd[0] >> 5, len(steps) // 2]) + steps + b"\0") * components
    nothing = bytes(8)
    whole = b"\0\0" + siz[2:] + nothing + struct.pack(">I", len(tiles))
    for index, data in sorted(tiles.items()):
        row, column = divmod(index, -((first_left - right) // width))
        y, x = first_top + row * height, first_left + column * width
        area = (max(y, top), min(y + height, bottom)), (max(x, left), min(x + width, right))
        precincts, strands, at = {}, defaultdict(bytes), 0
        for layer, resolution, component in itertools.product(range(layers), range(levels + 1), range(components)):
            if layer == 0:
                precincts[component, resolution] = precincts_of(area, levels, resolution, sizes[resolution][::-1], (block_height + 2, block_width + 2))
            for number, bands in enumerate(precincts[component, resolution]):
                record, at = read_packet(data, at, layer, bands, style & 4)
                if record:
                    strands[component, resolution, layer] += struct.pack(">Q", number) + record
        assert at == len(data)
        listed = b"".join(struct.pack(">HBH", *key) + algorithm(strand).digest() for key, strand in sorted(strands.items()))
        whole += struct.pack(">H", index) + parameters + nothing + algorithm(listed).digest()
    return algorithm(whole + 3 * nothing).hexdigest()


@pytest.fixture(scope="module")
def card(tmp_path_factory):
    path = tmp_path_factory.mktemp("card") / "card.ppm"
    ffmpeg("-f", "lavfi", "-i", "testsrc=s=83x61,noise=alls=40", "-frames:v", 1, "-pix_fmt", "rgb24", path)
    return path


@pytest.mark.parametrize("options", ["-n 1", "-I -r 20,5", "-r 40,9,1 -c [32,64],[16,16] -b 8,4 -n 3", "-r 30,1 -t 50,40 -d 13,7 -T 5,2 -n 4 -M 4 -SOP -EPH"])
def test_a_second_implementation_agrees(options, card, tmp_path):
    file = tmp_path / "card.j2k"
    run("opj_compress", "-i", card, "-o", file, *options.split())
    assert digests(file) == [by_the_definition(file.read_bytes(), hashlib.sha256)]
    assert digests(file, "--algorithm", "md5") == [by_the_definition(file.read_bytes(), hashlib.md5)]


def test_a_track_has_the_hash_of_the_digests_of_its_frames():
    movie = ROOT / "testdata/movie.mxf"
    frames = digests(movie, "--frames")
    assert len(frames) > 1 and digests(movie) == [hashlib.sha256(bytes.fromhex("".join(frames))).hexdigest()]


@pytest.mark.parametrize("file", STILLS + MOVIES, ids=lambda file: file.name)
def test_no_lossless_repack_changes_it(file, tmp_path):
    old = digests(file)
    assert old and all(old) == (file.name not in UNREAD)
    for number, choice in enumerate(LOSSLESS):
        new = tmp_path / f"{number}{file.suffix}"
        if run(JPXML, "repack", file, *choice.split(), "-o", new, ok=(0, 2)).returncode == 0:
            assert digests(new) == old, choice
    assert any(tmp_path.iterdir()) or file.name in {*UNREAD, "hv-swap.jpx"}


def test_the_order_and_the_markers_of_an_encoder_do_not_count(card, tmp_path):
    forms = ["", "-p RPCL -TP R -PLT -TLM", "-p CPRL -SOP -EPH -C other", "-POC T1=0,0,2,2,3,RLCP/T1=2,0,2,4,3,PCRL"]
    for number, form in enumerate(forms):
        run("opj_compress", "-i", card, "-o", tmp_path / f"{number}.{'jp2' if number % 2 else 'j2k'}", "-n", 4, "-q", "30,40", *form.split())
    found = digests(tmp_path)
    assert found[0] and found == found[:1] * len(forms)


@pytest.mark.parametrize("file", [file for file in STILLS if file.stat().st_size < 100_000 and file.name not in UNREAD], ids=lambda file: file.name)
def test_it_changes_when_a_layer_or_a_resolution_goes(file, tmp_path):
    layers = max(values(file, "//COD//num_layers"))
    for number, choice in enumerate([("--reduce", 1), ("--layers", max(layers - 1, 1))]):
        new = tmp_path / f"{number}{file.suffix}"
        if run(JPXML, "repack", file, *choice, "-o", new, ok=(0, 2)).returncode == 0 and digests(new) == digests(file):
            assert choice[0] == "--layers" and decoded(new, tmp_path) == decoded(file, tmp_path)


# Between them: RGN, POC, PPT, COC, QCC, markers in tiles, HT and a palette.
FLIPPED = ["opj-p0_03.j2k", "opj-p0_06.j2k", "opj-p1_06.j2k", "opj-p1_02.j2k", "opj-p0_02.j2k", "opj-byte.jph", "serenity-indexed-small.jp2"]


def assert_flips_show(file, offsets, folder):
    original, (digest,) = file.read_bytes(), digests(file)
    samples = decoded(file, folder)
    assert digest and samples
    chance = random.Random(file.name)
    (folder / "flipped").mkdir()
    for offset in offsets:
        flipped = bytearray(original)
        bit = chance.randrange(8)
        flipped[offset] ^= 1 << bit
        (folder / f"flipped/{offset}-{bit}{file.suffix}").write_bytes(flipped)
    unchanged = [line["file"] for line in lines(folder / "flipped") if line["digest"] == digest]
    assert len(unchanged) < len(offsets)
    for name in unchanged:
        assert decoded(name, folder) in (samples, None), name


@pytest.mark.parametrize("name", FLIPPED)
def test_a_flipped_bit_changes_it_if_it_changes_the_samples(name, tmp_path):
    (file,) = [file for file in STILLS if file.name == name]
    chance = random.Random(name)
    headers = locations(file, "//pclr | //cmap | //cdef | //SOC/../*[@length < 300]")
    in_headers = [offset for start, size, _ in headers for offset in range(start, start + size)]
    in_data = range(locations(file, "//SOD")[0][0], file.stat().st_size)
    assert_flips_show(file, [*chance.choices(in_headers, k=250), *chance.choices(in_data, k=100)], tmp_path)


def test_a_rewrap_does_not_change_it(tmp_path):
    whole_files = ffmpeg_movie(tmp_path / "jp2.mov")
    expected = digests(whole_files)
    assert len(expected) == 2 and all(expected)
    for name, options in FFMPEG_FORMS.items():
        assert digests(ffmpeg_movie(tmp_path / f"{name}.mov", *options))[0] == expected[0], name
    ffmpeg("-i", tmp_path / "j2k.mov", "-an", "-c", "copy", "-r", 12, "-strict", "unofficial", tmp_path / "movie.mxf")
    assert digests(tmp_path / "movie.mxf") == expected[:1]
    ffmpeg("-i", whole_files, "-an", "-c", "copy", tmp_path / "%02d.jp2")
    assert digests(*sorted(tmp_path.glob("*.jp2"))) == digests(whole_files, "--frames")[:-1]


def test_bytes_are_those_of_framemd5(tmp_path):
    compared = []
    for file in [*MOVIES, *MXF, ffmpeg_movie(tmp_path / "movie.mov"), CORPUS / "bmff/mpeg-01_simple.mp4"]:
        frames = [line for line in lines(file, "--frames", "--bytes", "--algorithm", "md5") if line["frame"]]
        if not frames or not all(line["digest"] for line in frames):
            continue
        form = ["-f", "mxf"] if file.suffix == ".mxf" else ["-ignore_editlist", 1]
        listed = run("ffmpeg", "-v", "error", *form, "-i", file, "-map", "0:v:0", "-c", "copy", "-f", "framemd5", "-", ok=range(256))
        theirs = [line.split(",")[5].strip() for line in listed.stdout.decode().splitlines() if not line.startswith("#")]
        if theirs:
            assert [line["digest"] for line in frames if line["track"] == frames[0]["track"]] == theirs, file
            compared.append(file)
    assert len(compared) >= 15


SOUND = [
    *((f"{codec}.mov", 48000) for codec in ["u8", "s8", "s16be", "s16le", "s24be", "s24le", "s32be", "s32le", "f32be", "f32le", "f64be", "f64le"]),
    # At this rate they are `lpcm`.
    *((f"{codec}.mov", 96000) for codec in ["s16be", "s24le", "f32be"]),
    ("s16le.mxf", 48000),
    ("s24le.mxf", 48000),
]


@pytest.mark.parametrize(("name", "rate"), SOUND)
def test_sound_has_the_hash_of_its_samples(name, rate, tmp_path):
    codec, file = name.split(".")[0], tmp_path / name
    sources = ["-f", "lavfi", "-i", "testsrc=d=0.4:s=32x32", "-f", "lavfi", "-i", f"aevalsrc=sin(999*t)|random(0):d=0.4:s={rate}"]
    ffmpeg(*sources, "-c:v", "jpeg2000", "-c:a", f"pcm_{codec}", file)
    samples = ffmpeg("-i", file, "-f", "s8" if "8" in codec else f"{codec[:3]}le", "-")
    assert [line["digest"] for line in lines(file) if line["covers"] == "samples"] == [hashlib.sha256(samples).hexdigest()]


@pytest.mark.parametrize("name", ["libdcp-sound.mxf", "fate-avid-track_02_a01.mxf", "bmx-ffmpeg-op1a-mpeg2.mxf", "regxmllib-audio1.mxf"])
def test_so_has_real_sound(name):
    file = DELIVERIES / "mxf" / name
    samples = ffmpeg("-i", file, "-f", "s24le", "-")
    assert [line["digest"] for line in lines(file) if line["covers"] == "samples"] == [hashlib.sha256(samples).hexdigest()]
