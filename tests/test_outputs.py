"""What reaches the disk before an older file goes, as strace sees it."""

import re
from pathlib import Path

import pytest
from support import JPXML, ROOT, run

IMAGE = ROOT / "testdata/image.jp2"


@pytest.mark.parametrize(
    "command", ["to-xml -o", "repack -o", "repair -o", "extract --codestream 1 -o", "metadata -o", "info --html"]
)
def test_what_replaces_a_file_is_synced_first(command: str, tmp_path: Path) -> None:
    out, trace = tmp_path / "out", tmp_path / "trace"
    out.write_text("older")
    run("strace", "-f", "-o", trace, "-e", "trace=fsync,/^rename", JPXML, *command.split(), out, IMAGE, "--force")
    assert re.findall(r"(fsync|rename)\w*\(", trace.read_text()) == ["fsync", "rename", "fsync"]
