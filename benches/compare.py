#!/usr/bin/env python3
"""Times jpxml against other programs, as whole processes in turn, and prints a Markdown table.

Needs Linux, GNU time, FFmpeg, MediaInfo, OpenSSL, jpylyzer, the shared corpus, and about 25 GB of disk (40 GB with `scale`).
`slow` mounts a FUSE file system, for which it needs root or fusermount3.
"""

from __future__ import annotations

import argparse
import contextlib
import itertools
import os
import shlex
import shutil
import statistics
import struct
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("JPXML_SHARED", ROOT.parent / "shared")).resolve()
MEMORY_CAP_MB = 64
BYTES_FOR_A_PART = 40
BIG_FRAME, SMALL_FRAME = "codestream/opj-p0_04.j2k", "mj2/opf-Speedway.mj2"
MOVIES = {
    "large.mj2": [BIG_FRAME, "--frames", "8000", "--audio"],
    "many.mj2": [SMALL_FRAME, "--frames", "100000"],
    "sparse.mj2": [BIG_FRAME, "--frames", "80000", "--sparse"],
    "large-tenth.mj2": [BIG_FRAME, "--frames", "800", "--audio"],
    "many-tenth.mj2": [SMALL_FRAME, "--frames", "10000"],
    "many-tenfold.mj2": [SMALL_FRAME, "--frames", "1000000"],
    "sparse-tenfold.mj2": [BIG_FRAME, "--frames", "800000", "--sparse"],
}


@dataclass
class Row:
    job: str
    ours: str
    baseline: str
    limit: float | None
    inputs: tuple[str, ...]
    # The MB that a cold run may read from the disk.
    most_read: float = float("inf")
    # The frames, tiles, packets or names for which it may take more memory.
    parts: int = 0


FAT = "jpxml to-xml large.mj2 --level fat"
FRAMES = "jpxml to-xml many.mj2 --expand frames"
PROXY = "ffmpeg -nostdin -lowres 2 -i large-tenth.mj2 -c:v jpeg2000 -c:a copy -f mov new"
LAST_FRAME = "jpxml extract sparse.mj2 --frame 80000"
LARGE, WITH_FAT, MANY, SPARSE = ("large.mj2",), ("large.mj2", "fat.xml"), ("many.mj2",), ("sparse.mj2",)
MXF = ("large.mxf",)
SHA = "openssl dgst -sha256 large.mj2"
FIXITY = [
    Row("large.mj2 to a record with digests", "jpxml to-xml large.mj2 --digests", SHA, 0.7, LARGE),
    Row("diff of large.mj2 against its record with digests", "jpxml diff record.xml large.mj2", SHA, 0.7, (*LARGE, "record.xml")),
    Row("content digests of large.mj2", "jpxml digest large.mj2", SHA, 1.2, LARGE),
]
QUERIES = {
    "the peak bit rate": "max(//sample/@length) * 8 * 25",
    "the frames of another width": "//sample//SIZ[Xsiz != 640]/../..",
    "the large frames": "count(//sample[@length > 1.5 * avg(//sample/@length)])",
    "the tracks with chunks": "//stbl[stco/chunk_offset]/..",
    "a union": """count(//name[. = "it's"] union //sample)""",
    "the even frames": "count(//sample[@number mod 2 = 0])",
    "COD in every frame": "every $s in //sample satisfies $s//COD",
    "the changes of size": "count(//sample[@length != preceding-sibling::sample[1]/@length])",
}
WARM = [
    Row("large.mj2 to fat, to /dev/null", FAT, "cat large.mj2", 1.0, LARGE),
    Row("the same, into a pipe", f"{FAT} | cat", "cat fat.xml | cat", 1.1, WITH_FAT),
    Row("the same, to a new file", f"{FAT} -o new", "cat fat.xml >new", 1.0, WITH_FAT),
    Row("fat.xml back, to a new file", "jpxml from-xml fat.xml -o new", "cat fat.xml >new", 1.2, WITH_FAT),
    Row("the fat-skeleton back, with --source", "jpxml from-xml skeleton.xml --source large.mj2 -o new", "cat large.mj2 >new", 1.2, (*LARGE, "skeleton.xml")),
    Row("the same, edited so that every pointer moves", "jpxml from-xml edited.xml --source large.mj2 -o new", "jpxml from-xml edited.xml --verbatim --source large.mj2 -o new", 1.1, (*LARGE, "edited.xml")),
    Row("fat.xml through a pipe, to a new file", "cat fat.xml | jpxml from-xml -o new", "cat fat.xml | cat >new", 1.0, ("fat.xml",)),
    Row("large.mj2 through a pipe, to fat-skeleton", "cat large.mj2 | jpxml to-xml", "cat large.mj2 | cat", 1.1, LARGE),
    Row("many-fat.xml back, to a new file", "jpxml from-xml many-fat.xml -o new", "cat many-fat.xml >new", 3, ("many-fat.xml",)),
    Row("many.mj2 with --expand frames", FRAMES, "ffprobe -show_packets -of xml many.mj2", 0.33, MANY),
    Row("sparse.mj2 to fat-skeleton", "jpxml to-xml sparse.mj2", "mediainfo --Details=1 sparse.mj2", 0.5, SPARSE),
    Row("extract the last frame of sparse.mj2", LAST_FRAME, "ffprobe sparse.mj2", 0.1, SPARSE),
    Row("locate an offset in that frame", "jpxml locate sparse.mj2 --offset 21171350000", "ffprobe sparse.mj2", 0.2, SPARSE),
    Row("query a field of that frame", "jpxml query sparse.mj2 '/jpxml/mdat/sample[80000]//SIZ/Xsiz'", "ffprobe sparse.mj2", 0.2, SPARSE),
    *(Row(f"query {job}", f"jpxml query many.mj2 {shlex.quote(path)}", "ffprobe -show_packets many.mj2", 1.0, MANY) for job, path in QUERIES.items()),
    Row("info on large.mj2", "jpxml info large.mj2", "ffprobe -show_packets large.mj2", 1.0, LARGE),
    Row("info on many.mj2", "jpxml info many.mj2", "ffprobe -show_packets many.mj2", 1.0, MANY),
    Row("check 1,000 JP2 files with --quick", "jpxml check --quick jp2/* || test $? = 1", "jpylyzer jp2/*", 0.02, ("jp2",)),
    Row("check them with their coded data", "jpxml check jp2/* || test $? = 1", "jpylyzer jp2/*", 0.1, ("jp2",)),
    Row("check large.mj2", "jpxml check large.mj2", "cat large.mj2", 4.0, LARGE),
    Row("check a tenth of it", "jpxml check large-tenth.mj2", "ffmpeg -nostdin -i large-tenth.mj2 -an -f null -", None, ("large-tenth.mj2",)),
    Row("repair large.mj2 without its moov", "jpxml repair crashed.mj2 --rate 24 -o new; [ $? = 1 ]", "cat large.mj2 >new", 1.5, (*LARGE, "crashed.mj2")),
    Row("repack large.mj2 with TLM and PLT", "jpxml repack large.mj2 --tlm --plt -o new", "cat large.mj2 >new", 3, LARGE),
    Row("repack it in another order", "jpxml repack large.mj2 --order RPCL -o new", "cat large.mj2 >new", None, LARGE),
    Row("repack a tenth of it as a proxy", "jpxml repack large-tenth.mj2 --reduce 2 -o new", PROXY, None, ("large-tenth.mj2",)),
    Row("scan large.mj2", "jpxml locate large.mj2 //fragment --scan", "cat large.mj2", 1.5, LARGE),
    Row("large.mxf to fat", "jpxml to-xml large.mxf --level fat", "cat large.mxf", 1.1, MXF),
    Row("large.mxf with --expand frames", "jpxml to-xml large.mxf --expand frames", "ffprobe -show_packets large.mxf", 0.33, MXF),
    Row("large.mj2 to fat, to /dev/null", FAT, "base64 -w0 large.mj2", 1 / 3, LARGE),
    Row("large.mj2 with --expand frames", "jpxml to-xml large.mj2 --expand frames", "mediainfo --Details=1 --ParseSpeed=1 large.mj2", None, LARGE),
    *FIXITY,
]
COLD = [
    Row("large.mj2 to fat", FAT, "cat large.mj2", 1.1, LARGE),
    Row("large.mj2 to fat-skeleton", "jpxml to-xml large.mj2", "cat large.mj2", None, LARGE, most_read=1),
    Row("large.mj2 with --expand frames", "jpxml to-xml large.mj2 --expand frames", "cat large.mj2", None, LARGE, most_read=100),
    Row("many.mj2 with --expand frames", FRAMES, "ffprobe -show_packets many.mj2", 1.0, MANY, most_read=500),
    Row("extract the last frame of large.mj2", "jpxml extract large.mj2 --frame 8000", "cat large.mj2", None, LARGE),
    Row("extract the last frame of large.mxf", "jpxml extract large.mxf --frame 8000", "cat large.mxf", None, MXF, most_read=2.26),
    Row("info on many.mj2", "jpxml info many.mj2", "ffprobe -show_packets many.mj2", 1.0, MANY),
    *FIXITY,
]


def slow(job: str, command: str, baseline: str, name: str, limit: float | None) -> Row:
    """A row that runs inside the view. That is read-only, so its outputs go beside it."""
    return Row(job, f"jpxml {command.format(name)}", f"{baseline} {name}", limit, (name,))


PROBE = "ffprobe -show_packets"
SLOW = [
    slow("large.mj2 to fat", "to-xml {} --level fat", "cat", "large-tenth.mj2", 1.0),
    slow("large.mxf to fat", "to-xml {} --level fat", "cat", "large-tenth.mxf", 1.0),
    slow("check large.mj2", "check {}", "cat", "large-tenth.mj2", 1.0),
    slow("fat.xml back, to a new file", "from-xml {} -o ../new", "cat", "fat-tenth.xml", 1.0),
    slow("many-fat.xml back, to a new file", "from-xml {} -o ../new", "cat", "many-fat-tenth.xml", 1.0),
    slow("repack large.mj2 with PLT", "repack {} --plt -o ../new", "cat", "large-tenth.mj2", 1.5),
    slow("large.mj2 with --expand frames", "to-xml {} --expand frames", PROBE, "large-tenth.mj2", 0.2),
    slow("large.mxf to fat-skeleton", "to-xml {}", PROBE, "large-tenth.mxf", 0.2),
    slow("info on large.mj2", "info {}", PROBE, "large-tenth.mj2", 0.3),
    slow("many.mj2 with --expand frames", "to-xml {} --expand frames", PROBE, "many-tenth.mj2", 0.5),
    slow("check many.mj2 with --quick", "check --quick {}", PROBE, "many-tenth.mj2", 0.5),
    slow("query COD in every frame of many.mj2", f"query {{}} '{QUERIES['COD in every frame']}'", PROBE, "many-tenth.mj2", None),
    Row("check 1,000 JP2 files", "jpxml check $(seq -f jp2/%04g.jp2 0 999) || test $? = 1", "cat $(seq -f jp2/%04g.jp2 0 999)", None, ("jp2",)),
]


def of_parts(job: str, command: str, shape: str, count: int) -> Row:
    """A job on a file of many parts, against the same on a tenth of them."""
    big, small = f"{shape}.{count}", f"{shape}.{count // 10}"
    return Row(job, command.format(big), command.format(small), 15, (small, big), parts=count)


REPACK, REPAIR = "jpxml repack {} --plt -o new", "jpxml repair {} -o new; [ $? -lt 2 ]"
PARTS = [
    of_parts("repack 1,000,000 frames", REPACK, "movie", 1_000_000),
    of_parts("repack 100,000 fragments", REPACK, "fragments", 100_000),
    of_parts("repack 4,000,000 packets", REPACK, "packets", 4_000_000),
    of_parts("repair 200,000 damaged frames", REPAIR, "damaged-movie", 200_000),
    of_parts("repair 200,000 damaged TIFF tiles", REPAIR, "damaged-tiff", 200_000),
    of_parts("check MXF of 300,000 frames", "jpxml check {}; [ $? -lt 2 ]", "mxf", 300_000),
    of_parts("check 1,000,000 names from a list", "jpxml check --quick --files-from {}", "names", 1_000_000),
    of_parts("info on 100,000 TIFF pages", "jpxml info {}", "pages", 100_000),
    of_parts("query the paths of 50,000 frames", "jpxml query {} '//sample/path()'", "movie", 50_000),
    Row("locate in a document of 909 MB", "jpxml locate many-frames.xml '//sample[last()]//SIZ'", "jpxml locate many-frames-tenth.xml '//sample[last()]//SIZ'", 15, ("many-frames-tenth.xml", "many-frames.xml"), parts=100_000),
]


def tenfold(job: str, command: str, small: str, big: str) -> Row:
    return Row(job, command.format(big), command.format(small), 11, (small, big))


SCALE = [
    tenfold("ten times the bytes, to fat", "jpxml to-xml {} --level fat", "large-tenth.mj2", "large.mj2"),
    tenfold("ten times the bytes, back", "jpxml from-xml {} -o new", "fat-tenth.xml", "fat.xml"),
    tenfold("ten times the frames, expanded", "jpxml to-xml {} --expand frames", "many-tenth.mj2", "many.mj2"),
    tenfold("ten times again", "jpxml to-xml {} --expand frames", "many.mj2", "many-tenfold.mj2"),
    tenfold("ten times the frames, to fat-skeleton", "jpxml to-xml {}", "sparse.mj2", "sparse-tenfold.mj2"),
    Row("ten times the frames, the last one", "jpxml extract sparse-tenfold.mj2 --frame 800000", LAST_FRAME, 11, ("sparse.mj2", "sparse-tenfold.mj2")),
    *(tenfold(f"ten times the frames, query {job}", f"jpxml query {{}} {shlex.quote(path)}", "many-tenth.mj2", "many.mj2") for job, path in QUERIES.items()),
]
DOCUMENTS = {
    "fat.xml": ["large.mj2", "--level", "fat"],
    "fat-tenth.xml": ["large-tenth.mj2", "--level", "fat"],
    "skeleton.xml": ["large.mj2"],
    "record.xml": ["large.mj2", "--digests"],
    "many-fat.xml": ["many.mj2", "--level", "fat", "--expand", "frames"],
    "many-fat-tenth.xml": ["many-tenth.mj2", "--level", "fat", "--expand", "frames"],
    "many-frames.xml": ["many.mj2", "--expand", "frames"],
    "many-frames-tenth.xml": ["many-tenth.mj2", "--expand", "frames"],
}
MXF_FRAMES = {"large.mxf": "8000", "large-tenth.mxf": "800"}


def tiff_pages(count: int) -> bytes:
    """Pages of one grey pixel each."""
    pages = [b"II*\0\x08\0\0\0"]
    for number in range(count):
        pixel = 8 + 104 * number + 102
        tags = {256: 1, 257: 1, 258: 8, 259: 1, 262: 1, 273: pixel, 278: 1, 279: 1}
        entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
        pages.append(struct.pack("<H", len(tags)) + entries + struct.pack("<IH", pixel + 2 if number + 1 < count else 0, 0))
    return b"".join(pages)


def make_shape(shape: str, count: int) -> None:
    if shape == "pages":
        Path("partial").write_bytes(tiff_pages(count))
    elif shape == "names":
        # Links to one folder give each of a thousand files a thousand names.
        folder = Path("names/scans")
        folder.mkdir(parents=True, exist_ok=True)
        for number in range(1000):
            shutil.copyfile(ROOT / "testdata/image.jp2", folder / f"page-{number:04}.jp2")
            with contextlib.suppress(FileExistsError):
                Path(f"names/delivery-of-preservation-masters-volume-{number:04}").symlink_to("scans")
        names = (f"names/delivery-of-preservation-masters-volume-{n // 1000:04}/page-{n % 1000:04}.jp2\n" for n in range(count))
        Path("partial").write_text("".join(names))
    else:
        subprocess.run([sys.executable, "-B", SHARED / "tools/make_shape.py", shape, str(count), "partial"], check=True)


def make(name: str) -> None:
    """Makes an input in the current folder, unless it is there."""
    if Path(name).exists():
        return
    if name in MOVIES:
        frame, *options = MOVIES[name]
        subprocess.run([sys.executable, SHARED / "tools/make_movie.py", SHARED / "corpus" / frame, "partial", *options], check=True)
    elif name in DOCUMENTS:
        make(DOCUMENTS[name][0])
        subprocess.run(["jpxml", "to-xml", *DOCUMENTS[name], "-o", "partial", "--force"], check=True)
    elif name == "crashed.mj2":
        make("large.mj2")
        shutil.copyfile("large.mj2", "partial")
        os.truncate("partial", int(subprocess.check_output(["jpxml", "query", "large.mj2", "/jpxml/moov/@offset"])))
    elif Path(name).suffix[1:].isdigit():
        make_shape(Path(name).stem, int(Path(name).suffix[1:]))
    elif name in MXF_FRAMES:
        frames = ["-framerate", "24", "-loop", "1", "-i", str(SHARED / "corpus" / BIG_FRAME), "-frames:v", MXF_FRAMES[name]]
        subprocess.run(["ffmpeg", "-v", "error", "-y", *frames, "-c", "copy", "-f", "mxf", "partial"], check=True)
    elif name == "edited.xml":
        make("skeleton.xml")
        Path("partial").write_text(Path("skeleton.xml").read_text().replace("<mdat ", '<free type="box"/><mdat ', 1))
    else:
        Path("partial").mkdir(exist_ok=True)
        for number, file in zip(range(1000), itertools.cycle(sorted((SHARED / "corpus/jp2").iterdir()))):
            shutil.copyfile(file, f"partial/{number:04}.jp2")
    os.rename("partial", name)
    os.sync()


@contextlib.contextmanager
def slow_storage() -> Iterator[None]:
    """Goes into a view of the current folder in which each read waits."""
    Path("view").mkdir(exist_ok=True)
    # The view lasts until `cat` ends, when its input is closed.
    with subprocess.Popen([ROOT / "target/release/examples/slow-storage", ".", "view", "cat"], stdin=subprocess.PIPE) as server:
        while not Path("view").is_mount():
            if server.poll() is not None:
                sys.exit("the slow view could not be mounted")
            time.sleep(0.05)
        with contextlib.chdir("view"):
            yield


def evict(names: tuple[str, ...]) -> None:
    for name in names:
        with open(name, "rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def seconds_of(command: str, cold: tuple[str, ...], folder: Path) -> float:
    (folder / "new").unlink(missing_ok=True)
    evict(cold)
    started = time.perf_counter()
    subprocess.run(command, shell=True, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def resources_of(command: str, cold: tuple[str, ...], folder: Path) -> tuple[float, float]:
    """Peak RSS and bytes read from the disk, in MB. GNU time measures them, as a child of Python inherits its RSS."""
    report = folder / "resources"
    seconds_of(command.replace("jpxml ", f"env time -q -o {shlex.quote(str(report))} -f '%M %I' jpxml ", 1), cold, folder)
    kibibytes, blocks = report.read_text().split()
    return int(kibibytes) * 1024 / 1e6, int(blocks) * 512 / 1e6


def measure(title: str, rows: list[Row], runs: int) -> bool:
    is_cold = title == "cold"
    folder = Path.cwd()
    columns = ["Job", "Baseline", "Ours (s)", "Baseline (s)", "Ratio", "Goal", "Peak RSS (MB)", "Goal", *["Read (MB)"] * is_cold]
    print(f"\n{title}, {runs} runs\n\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|", flush=True)
    all_hold = True
    for row in rows:
        for name in row.inputs:
            make(name)
        cold = row.inputs if is_cold else ()
        with slow_storage() if title == "slow" else contextlib.nullcontext():
            # The first round only warms the cache.
            rounds = [(seconds_of(row.ours, cold, folder), seconds_of(row.baseline, cold, folder)) for _ in range(runs + 1)][1:]
            memory, read = resources_of(row.ours, cold, folder)
        # A virtual machine gives free memory back to its host every few seconds. The run that must fetch it again for a
        # new file takes several times as long, and that can be the same side in each round.
        typical = min if title == "warm" and "new" in row.baseline else statistics.median
        ours, baseline = (typical(times) for times in zip(*rounds))
        memory_cap = MEMORY_CAP_MB + row.parts * BYTES_FOR_A_PART / 1e6
        holds = memory <= memory_cap and read <= row.most_read and (row.limit is None or ours / baseline <= row.limit)
        all_hold &= holds
        goal = ("" if row.limit is None else f"{row.limit:.2g}") + ("" if holds else " **missed**")
        command = row.baseline.replace("|", "\\|")
        cells = [row.job, f"`{command}`", f"{ours:.3f}", f"{baseline:.3f}", f"{ours / baseline:.3f}", goal, f"{memory:.0f}", f"{memory_cap:.0f}"]
        print(f"| {' | '.join(cells + [f'{read:.1f}'] * is_cold)} |", flush=True)
    Path("new").unlink(missing_ok=True)
    return all_hold


def main() -> int:
    tables = {"slow": SLOW, "warm": WARM, "cold": COLD, "parts": PARTS, "scale": SCALE}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="|".join(tables), default=["slow", "warm", "cold", "parts"])
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--only", default="", help="only the jobs with these words in their name")
    parser.add_argument("--folder", type=Path, default=ROOT / "target/compare", help="where the inputs are kept")
    args = parser.parse_args()
    if unknown := set(args.tables) - set(tables):
        parser.error(f"there is no table {unknown.pop()}")
    os.environ["PATH"] = f"{ROOT / 'target/release'}{os.pathsep}{os.environ['PATH']}"
    args.folder.mkdir(parents=True, exist_ok=True)
    os.chdir(args.folder)
    results = [measure(name, [row for row in tables[name] if args.only in row.job], args.runs) for name in args.tables]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
