#!/usr/bin/env python3
"""Times jpxml against other programs, as whole processes in turn, and prints a Markdown table.

Needs Linux, GNU time, FFmpeg, MediaInfo, jpylyzer, the shared corpus, and about 20 GB of disk (35 GB with `scale`).
"""

from __future__ import annotations

import argparse
import itertools
import os
import shlex
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED = Path(os.environ.get("JPXML_SHARED", ROOT.parent / "shared")).resolve()
MEMORY_CAP_MB = 64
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


FAT = "jpxml to-xml large.mj2 --level fat"
FRAMES = "jpxml to-xml many.mj2 --expand frames"
PROXY = "ffmpeg -nostdin -lowres 2 -i large-tenth.mj2 -c:v jpeg2000 -c:a copy -f mov new"
LAST_FRAME = "jpxml extract sparse.mj2 --frame 80000"
LARGE, WITH_FAT, MANY, SPARSE = ("large.mj2",), ("large.mj2", "fat.xml"), ("many.mj2",), ("sparse.mj2",)
MXF = ("large.mxf",)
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
]
COLD = [
    Row("large.mj2 to fat", FAT, "cat large.mj2", 1.1, LARGE),
    Row("large.mj2 to fat-skeleton", "jpxml to-xml large.mj2", "cat large.mj2", None, LARGE),
    Row("large.mj2 with --expand frames", "jpxml to-xml large.mj2 --expand frames", "cat large.mj2", None, LARGE),
    Row("extract its last frame", "jpxml extract large.mj2 --frame 8000", "cat large.mj2", None, LARGE),
    Row("extract the last frame of large.mxf", "jpxml extract large.mxf --frame 8000", "cat large.mxf", None, MXF, most_read=2.26),
    Row("info on many.mj2", "jpxml info many.mj2", "ffprobe -show_packets many.mj2", 1.0, MANY),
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
    "many-fat.xml": ["many.mj2", "--level", "fat", "--expand", "frames"],
}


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
    elif name == "large.mxf":
        frames = ["-framerate", "24", "-loop", "1", "-i", str(SHARED / "corpus" / BIG_FRAME), "-frames:v", "8000"]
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


def evict(names: tuple[str, ...]) -> None:
    for name in names:
        with open(name, "rb") as file:
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def seconds_of(command: str, cold: tuple[str, ...]) -> float:
    Path("new").unlink(missing_ok=True)
    evict(cold)
    started = time.perf_counter()
    subprocess.run(command, shell=True, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    return time.perf_counter() - started


def resources_of(command: str, cold: tuple[str, ...]) -> tuple[float, float]:
    """Peak RSS and bytes read from the disk, in MB. GNU time measures them, as a child of Python inherits its RSS."""
    seconds_of(command.replace("jpxml ", "env time -q -o resources -f '%M %I' jpxml ", 1), cold)
    kibibytes, blocks = Path("resources").read_text().split()
    return int(kibibytes) * 1024 / 1e6, int(blocks) * 512 / 1e6


def measure(title: str, rows: list[Row], runs: int) -> bool:
    is_cold = title == "cold"
    columns = ["Job", "Baseline", "Ours (s)", "Baseline (s)", "Ratio", "Goal", "Peak RSS (MB)", *["Read (MB)"] * is_cold]
    print(f"\n{title}, medians of {runs}\n\n| {' | '.join(columns)} |\n{'|---' * len(columns)}|", flush=True)
    all_hold = True
    for row in rows:
        for name in row.inputs:
            make(name)
        cold = row.inputs if is_cold else ()
        # The first round only warms the cache.
        rounds = [(seconds_of(row.ours, cold), seconds_of(row.baseline, cold)) for _ in range(runs + 1)][1:]
        ours, baseline = (statistics.median(times) for times in zip(*rounds))
        memory, read = resources_of(row.ours, cold)
        holds = memory <= MEMORY_CAP_MB and read <= row.most_read and (row.limit is None or ours / baseline <= row.limit)
        all_hold &= holds
        goal = ("" if row.limit is None else f"{row.limit:.2g}") + ("" if holds else " **missed**")
        command = row.baseline.replace("|", "\\|")
        cells = [row.job, f"`{command}`", f"{ours:.3f}", f"{baseline:.3f}", f"{ours / baseline:.3f}", goal, f"{memory:.0f}"]
        print(f"| {' | '.join(cells + [f'{read:.1f}'] * is_cold)} |", flush=True)
    Path("new").unlink(missing_ok=True)
    return all_hold


def main() -> int:
    tables = {"warm": WARM, "cold": COLD, "scale": SCALE}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="warm|cold|scale", default=["warm", "cold"])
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
