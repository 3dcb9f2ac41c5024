"""The limits that a cluster sets on threads, address space and open files change no result."""

import os
import pty
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import pytest
from support import JPXML, ROOT, ffmpeg_movie, run

IMAGE = ROOT / "testdata/image.jp2"
# The limit on threads does not hold for root. It counts all those of a user, so this one should have no others.
AS_USER = ["setpriv", "--reuid=64321", "--regid=64321", "--clear-groups"] if os.geteuid() == 0 else []

COMMANDS = [
    "check in",
    "check in/movie.mov --json",
    "info in --json",
    "query in //ftyp",
    "to-xml in/movie.mov --level fat --expand frames",
    "to-xml in --level fat --verify --skip-existing --out-dir out",
    "from-xml xml/movie.mov.xml --source in/movie.mov -o out/movie.mov",
    "from-xml xml --source-dir in --out-dir out",
    "from-xml edited --source-dir in --out-dir out",
    "repack in/movie.mov --plt -o out/movie.mov",
    "repack in --plt --skip-existing --out-dir out",
    "repair in --out-dir out",
    "extract in/movie.mov --frame 1-3 --out-dir out",
    "locate xml/movie.mov.xml //stsz",
]


@pytest.fixture(scope="module")
def folder() -> Iterator[Path]:
    """Inputs and a copy of the program, where any user can reach them."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(JPXML, folder / "jpxml")
        (folder / "in").mkdir()
        ffmpeg_movie(folder / "in/movie.mov", "-vf", "scale=480:320,noise=alls=60:allf=t,fps=24")
        for number in range(40):
            shutil.copy(IMAGE, folder / f"in/{number}.jp2")
        run(JPXML, "to-xml", folder / "in", "--out-dir", folder / "xml")
        (folder / "edited").mkdir()
        added = '<free length="8" type="box"/><mdat '
        for document in (folder / "xml").iterdir():
            (folder / "edited" / document.name).write_text(document.read_text().replace("<mdat ", added))
        run("chmod", "-R", "a+rwX", folder)
        yield folder


def results(folder: Path, before: list[str], command: str) -> tuple[int, bytes, bytes, dict[str, bytes]]:
    """The exit code, the two streams and the files that a command gives."""
    out = folder / "out"
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir()
    out.chmod(0o777)
    words = [*before, "./jpxml", "--quiet", *command.split()]
    done = subprocess.run(words, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False)
    return done.returncode, done.stdout, done.stderr, {file.name: file.read_bytes() for file in out.iterdir()}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_limit_changes_no_result(folder: Path, command: str) -> None:
    expected = results(folder, [], command)
    assert expected[0] == 0, expected[2]
    for limit in ["--nproc=1", "--nproc=2", "--nproc=4", "--as=150000000", "--as=1000000000", "--nofile=20"]:
        for threads in ["", " --threads 64"]:
            assert results(folder, [*AS_USER, "prlimit", limit], command + threads) == expected, limit + threads


def test_a_signal_ends_a_run_without_threads(folder: Path) -> None:
    words = [*AS_USER, "prlimit", "--nproc=1", "./jpxml", "to-xml", "--level", "fat", "-o", "stopped.xml"]
    with subprocess.Popen(words, cwd=folder, stdin=subprocess.PIPE) as process:
        assert process.stdin
        # This is more than a pipe holds, so the program is reading when the write ends.
        process.stdin.write(IMAGE.read_bytes() + bytes(4 << 20))
        process.terminate()
        assert process.wait(timeout=60) == -signal.SIGTERM
    assert not [*folder.glob("stopped.xml"), *folder.glob(".jpxml-*")]


def test_a_terminal_needs_no_thread_for_progress(folder: Path) -> None:
    screen, terminal = pty.openpty()
    words = [*AS_USER, "prlimit", "--nproc=1", "./jpxml", "check", "in"]
    subprocess.run(words, cwd=folder, stdout=subprocess.DEVNULL, stderr=terminal, timeout=120, check=True)
    assert b"in all: 41 ok" in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


@pytest.mark.parametrize("most_files", [20, 48])
def test_results_wait_for_a_slow_input_within_the_limit_on_open_files(most_files: int, tmp_path: Path) -> None:
    names = [tmp_path / f"{number}.jp2" for number in range(60)]
    os.mkfifo(names[0])
    for name in names[1:]:
        shutil.copy(IMAGE, name)
    report, out = tmp_path / "report", tmp_path / "out"
    # Each result is too long to wait in memory.
    query = ["query", *names, "string-join((1 to 150000) ! 'abcdefgh')", "--threads", "64", "--report", report]
    with out.open("wb") as file:
        process = subprocess.Popen(["prlimit", f"--nofile={most_files}", JPXML, *query], stdout=file)
    # With room for only one input at a time, the others cannot go first.
    deadline = time.monotonic() + (1 if most_files == 20 else 60)
    while time.monotonic() < deadline and not (report.exists() and report.read_text().count("\n") == len(names) - 1):
        time.sleep(0.05)
    names[0].write_bytes(IMAGE.read_bytes())
    assert process.wait(timeout=120) == 0
    assert out.read_text().splitlines() == [f"{name}\t{'abcdefgh' * 150000}" for name in names]
