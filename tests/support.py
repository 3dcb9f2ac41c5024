"""What the corpus and peer tests share. Anything missing is a failure, never a skip."""

import csv
import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("JPXML_SHARED", ROOT.parent / "shared"))
JPXML = Path(os.environ.get("JPXML", ROOT / "target/release/jpxml"))
CORPUS = SHARED / "corpus"
DELIVERIES = SHARED / "deliveries"
NAMESPACE = "http://www.iso.org/jpeg/jpxml/1.0"

with (CORPUS / "MANIFEST.tsv").open(encoding="utf-8") as _file:
    MANIFEST: dict[str, dict[str, str]] = {row["path"]: row for row in csv.DictReader(_file, delimiter="\t")}


def names(*folders: str) -> list[str]:
    """The corpus files in these folders, or all of them, relative to the corpus."""
    found = [name for name in MANIFEST if not folders or name.split("/")[0] in folders]
    assert found, f"no corpus files in {folders}"
    return found


def real_files() -> list[Path]:
    """The corpus without its damaged files, and the deliveries."""
    deliveries = [file for file in sorted(DELIVERIES.glob("*/*")) if file.parent.name != "regxml"]
    return [CORPUS / name for name in names() if not name.startswith("damaged/")] + deliveries


def run(*command: object, stdin: bytes = b"", ok: tuple[int, ...] = (0,)) -> subprocess.CompletedProcess[bytes]:
    """Runs a program and requires one of the exit codes in `ok`."""
    done = subprocess.run([str(word) for word in command], input=stdin, capture_output=True, timeout=300)
    assert done.returncode in ok, f"{command} exited with {done.returncode}: {done.stderr.decode(errors='replace')[-2000:]}"
    # A test that allows a refusal must not pass because its own earlier output is in the way.
    assert b"replace it with --force" not in done.stderr, command
    return done


def jpxml(*arguments: object, stdin: bytes = b"", ok: tuple[int, ...] = (0,)) -> bytes:
    """Runs the release binary and returns its standard output."""
    return run(JPXML, *arguments, stdin=stdin, ok=ok).stdout


def rebuilt(document: bytes, *arguments: object) -> bytes:
    """The file that a document gives, which must bring no warning."""
    done = run(JPXML, "from-xml", *arguments, stdin=document)
    assert done.stderr == b"", done.stderr.decode()
    return done.stdout


def values(file: Path, xpath: str, *arguments: object) -> list[Any]:
    """The values that an XPath selects in a file."""
    lines = jpxml("query", file, xpath, "--json", *arguments, ok=(0, 1)).splitlines()
    return [json.loads(line)["value"] for line in lines]


def json_of(*arguments: object) -> Any:
    """The object that `check` or `info` prints for one file."""
    return json.loads(jpxml(*arguments, "--json", ok=(0, 1)))


def locations(file: Path, *arguments: object) -> list[tuple[int, int, str]]:
    """The offset, length and path of each match of `locate`."""
    lines = jpxml("locate", file, *arguments, ok=(0, 1)).decode().splitlines()
    return [(int(offset), int(length), path) for offset, length, path in (line.split("\t") for line in lines)]


def decoded(file: Path, folder: Path, *options: object) -> list[bytes] | None:
    """The components as opj_decompress gives them in its strict mode; None if it fails."""
    for old in folder.glob("picture*"):
        old.unlink()
    done = run("opj_decompress", "-i", file, "-o", folder / "picture.pgx", *options, ok=(0, 1))
    return None if done.returncode else [part.read_bytes() for part in sorted(folder.glob("picture*"))]


def frame_hashes(file: Path, *options: object) -> list[bytes]:
    """The MD5 of each frame as ffmpeg decodes it."""
    lines = run("ffmpeg", "-v", "error", "-i", file, *options, "-map", "0:v", "-fps_mode", "passthrough", "-f", "framemd5", "-").stdout
    return [line.split()[-1] for line in lines.splitlines() if not line.startswith(b"#")]


def ffmpeg_movie(path: Path, *options: str, sound: bool = True) -> Path:
    """Makes a second of JPEG 2000 video at 12 frames a second, with sound."""
    audio = ["-f", "lavfi", "-i", "sine=d=1:r=8000", "-c:a", "pcm_s16be"] if sound else []
    run("ffmpeg", "-v", "error", "-f", "lavfi", "-i", "testsrc=d=1:r=12:s=96x64", *audio, "-c:v", "jpeg2000", *options, path)
    return path


# The ways in which ffmpeg can store a JPEG 2000 movie.
FFMPEG_FORMS: dict[str, list[str]] = {
    "plain": [],
    "j2k": ["-format", "j2k"],
    "mp4": ["-f", "mp4", "-c:a", "alac"],
    "faststart": ["-movflags", "faststart"],
    "fragmented": ["-frag_duration", "250000", "-movflags", "empty_moov"],
    "first-fragment-in-moov": ["-frag_duration", "250000"],
    "base-is-moof": ["-frag_duration", "250000", "-movflags", "empty_moov+default_base_moof+global_sidx"],
    "implied-base": ["-frag_duration", "250000", "-movflags", "empty_moov+omit_tfhd_offset"],
}
