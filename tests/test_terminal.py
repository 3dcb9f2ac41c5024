"""What a terminal sees, and what it is spared."""

import os
import pty
import re
import subprocess
import sys
import termios

from support import CORPUS, JPXML, ROOT, SHARED, run

IMAGE = ROOT / "testdata/image.jp2"


def on_a_terminal(script, folder):
    """The exit code of a shell script whose three streams are a terminal, and what the terminal got."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    environment = {"PATH": f"{JPXML.parent}:{os.environ['PATH']}", "TERM": "xterm"}
    with subprocess.Popen(["sh", "-c", script], cwd=folder, env=environment, stdin=theirs, stdout=theirs, stderr=theirs) as shell:
        os.close(theirs)
        screen = b""
        try:
            while block := os.read(ours, 65536):
                screen += block
        except OSError:
            pass
    os.close(ours)
    return shell.returncode, screen.decode()


def test_binary_is_never_written_to_a_terminal(tmp_path):
    for command in [f"jpxml to-xml {IMAGE} --level fat | jpxml from-xml", f"jpxml extract {IMAGE} //jp2c", f"jpxml extract {IMAGE} --codestream 1"]:
        assert on_a_terminal(command, tmp_path) == (2, "jpxml: binary data is not written to a terminal; use -o FILE or a pipe\r\n")
    assert on_a_terminal(f"jpxml extract {IMAGE} //Ccom", tmp_path) == (0, "A test pattern")


def test_a_terminal_is_not_waited_for_as_input(tmp_path):
    code, screen = on_a_terminal("jpxml to-xml", tmp_path)
    assert code == 2 and "no input" in screen


def test_no_match_in_a_movie_brings_a_hint(tmp_path):
    for command in ("query", "locate"):
        code, screen = on_a_terminal(f"jpxml {command} {ROOT}/testdata/movie.mov //Xsiz", tmp_path)
        assert code == 1 and "--expand frames" in screen


def test_colour(tmp_path):
    assert "\x1b[" in on_a_terminal(f"jpxml tree {IMAGE}", tmp_path)[1]
    assert "\x1b[" not in on_a_terminal(f"NO_COLOR=1 jpxml tree {IMAGE}", tmp_path)[1]


def test_long_work_shows_progress_and_a_summary(tmp_path):
    (tmp_path / "big.mj2").write_bytes(b"\0\0\0\0mdat" + bytes(8_000_000))
    os.mkfifo(tmp_path / "slow")
    # The reader of the FIFO holds the conversion up.
    script = "(sleep 2; cat >/dev/null) <slow & jpxml to-xml big.mj2 --level fat -o slow {}; wait"
    code, screen = on_a_terminal(script.format(""), tmp_path)
    assert code == 0 and " left" in screen and "/s" in screen and "1 ok; 7.63 MiB in " in screen
    assert on_a_terminal(script.format("--quiet"), tmp_path) == (0, "")
    assert on_a_terminal("jpxml to-xml big.mj2 --level fat | (sleep 1; cat >/dev/null)", tmp_path) == (0, "")


def test_a_long_check_shows_how_far_it_is(tmp_path):
    frame = CORPUS / "codestream/opj-p1_05.j2k"
    run(sys.executable, SHARED / "tools/make_movie.py", frame, tmp_path / "long.mj2", "--frames", 400)
    _, screen = on_a_terminal("jpxml check long.mj2 --threads 1", tmp_path)
    assert len(set(re.findall(r"([\d.]+ MiB)/[\d.]+ MiB", screen))) > 1, screen
