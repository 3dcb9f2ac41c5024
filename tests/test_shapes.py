"""The worst shapes of input end in an answer or a message. The caps are only there to catch a runaway."""

import struct

import pytest
from support import JPXML, run

COUNT = 1_000_000


def box(code, *parts):
    body = b"".join(parts)
    return struct.pack(">I4s", len(body) + 8, code) + body


def full(code, *numbers, flags=0):
    return box(code, struct.pack(f">{len(numbers) + 1}I", flags, *numbers))


def video(*tables):
    entry = box(b"stsd", struct.pack(">2I", 0, 1), box(b"mjp2", bytes(78)))
    handler = box(b"hdlr", bytes(8), b"vide", bytes(13))
    return box(b"mdat", bytes(1000)) + box(b"moov", box(b"trak", box(b"mdia", handler, box(b"minf", box(b"stbl", entry, *tables)))))


def segment(code, body):
    return struct.pack(">2H", code, len(body) + 2) + body


def codestream(size, tile_size, parts, components=1, layers=1, levels=0, precincts=b""):
    """A codestream of the smallest code-blocks, in PCRL order, with this data for each tile."""
    siz = struct.pack(">H8IH", 0, size, size, 0, 0, tile_size, tile_size, 0, 0, components) + b"\7\1\1" * components
    cod = struct.pack(">2BH6B", bool(precincts), 3, layers, 0, levels, 0, 0, 0, 1) + precincts
    tiles = (segment(0xFF90, struct.pack(">HI2B", tile, len(data) + 14, 0, 1)) + b"\xff\x93" + data for tile, data in enumerate(parts))
    return b"\xff\x4f" + segment(0xFF51, siz) + segment(0xFF52, cod) + b"".join(tiles) + b"\xff\xd9"


MOST = 0xFFFF_FFFF
SHAPES = {
    "tiny boxes": lambda: box(b"free") * COUNT,
    "tiny boxes of different types": lambda: box(b"free") + b"".join(box(struct.pack(">I", 1 << 31 | n)) for n in range(COUNT)),
    "tiny damaged boxes": lambda: box(b"ihdr") * COUNT,
    "tiny media boxes": lambda: box(b"mdat") * COUNT,
    "tiny markers": lambda: b"\xff\x4f" + b"\xff\x30" * COUNT,
    "endless precincts": lambda: codestream(MOST, MOST, [b"\x80" * (COUNT // 5)], layers=65_535, precincts=b"\0"),
    "endless code-blocks": lambda: codestream(MOST, MOST, [b"\x80" * (COUNT // 5)]),
    "endless resolutions": lambda: codestream(255 << 20, 1 << 20, [b"\0"] * 65_025, components=16_384, levels=32),
    "deep nesting": lambda: b"".join(struct.pack(">I4s", (200_000 - n) * 8, b"moov") for n in range(200_000)),
    "four billion entries": lambda: video(*[full(code, MOST, 1, 1, 1) for code in (b"stts", b"stsc", b"stco")], full(b"stsz", 0, MOST)),
    "four billion samples": lambda: video(full(b"stsc", 1, 1, MOST, 1), full(b"stsz", 1, MOST), full(b"stco", 50_000, *[8] * 50_000)),
    "four billion empty samples": lambda: video() + box(b"moof", box(b"traf", full(b"tfhd", 0), full(b"trun", MOST))),
    "directory loop": lambda: b"MM\0*\0\0\0\x08" + b"".join(struct.pack(">HI", 0, 8 + (n + 1) % 100_000 * 6) for n in range(100_000)),
    "directories that share their strips": lambda: b"MM\0*" + struct.pack(">I", 400_008) + b"\0\0\0\x08" * 100_000 + b"".join(
        struct.pack(">H" + "HHII" * 2 + "I", 2, 273, 4, 100_000, 8, 279, 4, 100_000, 8, 400_038 + n * 30) for n in range(20_000)
    ),
}
COMMANDS = [
    "to-xml file --level fat --expand all --verify -o out",
    "to-xml file --offsets path --verify -o out",
    "to-xml file | sed '0,/^  </s||<free type=\"box\"/><|' | \"$0\" from-xml --source file",
    "tree file --expand all",
    "repair file --dry-run",
    "query file 'count(//*)' --expand all",
    "locate file --offset 1000",
    "extract file --frame all --out-dir frames",
    "extract file --codestream 1",
    "check file",
    "metadata file",
]


@pytest.mark.parametrize("shape", SHAPES)
def test_worst_shapes_stay_under_the_caps(shape, tmp_path):
    (tmp_path / "file").write_bytes(SHAPES[shape]())
    for command in COMMANDS:
        script = f'cd "$1"; ulimit -d 500000 -t 60; "$0" {command} >/dev/null'
        done = run("bash", "-o", "pipefail", "-c", script, JPXML, tmp_path, ok=(0,) if "--verify" in command else (0, 1, 2))
        assert b"internal error" not in done.stderr and done.stderr.count(b"\n") < 100, command
    (tmp_path / "out").unlink()
