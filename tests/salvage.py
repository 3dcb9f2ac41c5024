"""Damages a picture as media and transfers do, repairs it, and has other decoders judge the result."""

import json
import math
import random
from dataclasses import dataclass
from pathlib import Path

import numpy
from numpy.typing import NDArray
from support import CORPUS, JPXML, jpxml, json_of, locations, names, run, values

Picture = list[NDArray[numpy.float32]]

# The places whose bits are flipped, by the name of that kind of damage.
FLIPS = {
    "bit of SIZ or COD": "(//SIZ)[1] | (//COD)[1]",
    "bit of SOT": "//SOT",
    "bit of a packet header": "//packet/data[1]",
}
KINDS = [*FLIPS, "cut", "lost sector", "zeroed sector", "random sector", "sector of another picture"]
OTHER_PICTURE = CORPUS / "codestream/opj-p0_04.j2k"
# Larger pictures take the decoder too long.
MOST_SAMPLES = 3_000_000
ANY_END = tuple(range(-64, 256))


def decode(file: Path, *options: str) -> Picture | None:
    """The components as opj_decompress gives them, each scaled by its depth; None if it fails."""
    folder = file.parent / "decoded"
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    if run("opj_decompress", "-i", file, "-o", folder / "picture.pgx", *options, ok=ANY_END).returncode:
        return None
    picture = []
    for path in sorted(folder.iterdir()):
        header, samples = path.read_bytes().split(b"\n", 1)
        _, _, sign, depth, _, _ = header.split()
        size = 1 if int(depth) <= 8 else 2 if int(depth) <= 16 else 4
        numbers = numpy.frombuffer(samples, f">{'i' if sign == b'-' else 'u'}{size}")
        picture.append(numbers.astype(numpy.float32) / 2 ** int(depth))
    return picture


def opens_in_openjph(file: Path) -> bool:
    """No one of its output formats takes every picture."""
    outputs = (file.parent / f"picture.{suffix}" for suffix in ("ppm", "pgm", "yuv"))
    return any(run("ojph_expand", "-i", file, "-o", output, ok=ANY_END).returncode == 0 for output in outputs)


def psnr(picture: Picture | None, original: Picture) -> float:
    """In dB over all samples; 0 for a picture that is absent or has another shape."""
    if picture is None or [part.shape for part in picture] != [part.shape for part in original]:
        return 0
    error = sum(float(numpy.square(part - sound).sum()) for part, sound in zip(picture, original, strict=True))
    return 10 * math.log10(sum(part.size for part in original) / error) if error else math.inf


def sources() -> list[str]:
    """The stills of the corpus, and its movies, of which a frame is taken."""
    return names("codestream", "jp2", "htj2k", "mj2")


@dataclass
class Outcome:
    kind: str
    # Where the damage is, to make it again.
    place: str
    # "unseen" by `check`, "restored" byte for byte, "salvaged", "left" with its error, or "refused".
    result: str
    losses: list[str]
    opens: bool = True
    # The PSNR of the result, and that of `-allow-partial` on the damaged file.
    repaired: float = math.inf
    partial: float = 0


class Subject:
    """A sound picture to damage."""

    def __init__(self, name: str, folder: Path):
        source = CORPUS / name
        is_movie = name.startswith("mj2/")
        self.data = jpxml("extract", source, "--frame", 1, "--as", "jp2") if is_movie else source.read_bytes()
        suffix = ".j2c" if self.data.startswith(b"\xff\x4f") else ".jp2"
        self.sound, self.damaged, self.new = (folder / f"{role}{suffix}" for role in ("sound", "damaged", "new"))
        self.sound.write_bytes(self.data)
        report = json_of("check", self.sound)
        [picture, *_] = json_of("info", self.sound)["pictures"]
        is_read = report["valid"] and not any("not read" in note for note in report["notes"])
        is_small = picture["width"] * picture["height"] * len(picture["components"]) <= MOST_SAMPLES
        self.original = decode(self.sound) if is_read and is_small else None
        self.is_for_openjph = name.startswith("htj2k/") and is_read and is_small and opens_in_openjph(self.sound)
        self.places = {kind: locations(self.sound, xpath, "--expand", "packets") for kind, xpath in FLIPS.items()}
        self.first_sot = values(self.sound, "(//SOT)[1]/@offset/number()")[0]

    def damage(self, kind: str, dice: random.Random) -> tuple[str, bytes] | None:
        """None if the picture has no place for that kind. Sectors are those of the file, after its main header."""
        data = self.data
        if kind in FLIPS:
            places = [place for place in self.places[kind] if place[1]]
            if not places:
                return None
            offset, size, _ = dice.choice(places)
            # No element tells a packet's header from its body, but the header comes first.
            size = min(size, 4) if kind == "bit of a packet header" else size
            offset, bit = offset + dice.randrange(size), dice.randrange(8)
            return f"bit {bit} at {offset}", data[:offset] + bytes([data[offset] ^ 1 << bit]) + data[offset + 1 :]
        if kind == "cut":
            end = dice.randrange(int(self.first_sot), len(data))
            return f"at {end}", data[:end]
        size = dice.choice([512, 4096])
        starts = [start for start in range(0, len(data), size) if start > self.first_sot]
        if not starts:
            return None
        start = dice.choice(starts)
        size = min(size, len(data) - start)
        other = OTHER_PICTURE.read_bytes()
        new = {
            "lost sector": b"",
            "zeroed sector": bytes(size),
            "random sector": dice.randbytes(size),
            "sector of another picture": other[dice.randrange(len(other) - size) :][:size],
        }[kind]
        return f"{size} at {start}", data[:start] + new + data[start + size :]

    def trial(self, kind: str, dice: random.Random) -> Outcome | None:
        damage = self.damage(kind, dice)
        if self.original is None or damage is None:
            return None
        place, data = damage
        self.damaged.write_bytes(data)
        self.new.unlink(missing_ok=True)
        done = run(JPXML, "repair", self.damaged, "-o", self.new, "--json", ok=(0, 1, 2))
        if done.returncode == 2:
            assert not self.new.exists()
            return Outcome(kind, place, "refused", [])
        report = json.loads(done.stdout)
        if self.new.read_bytes() == self.data:
            return Outcome(kind, place, "restored", report["losses"])
        if not report["changes"]:
            return Outcome(kind, place, "unseen" if report["valid"] else "left", [], opens=decode(self.new) is not None)
        picture = decode(self.new)
        opens = picture is not None and (not self.is_for_openjph or opens_in_openjph(self.new))
        repaired = psnr(picture, self.original)
        partial = psnr(decode(self.damaged, "-allow-partial"), self.original)
        return Outcome(kind, place, "salvaged", report["losses"], opens, repaired, partial)
