"""The commands in the README and under docs/ work, and print what the pages show."""

import os
import re
import shutil
import subprocess

import pytest
from support import JPXML, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```(sh|console)\n(.*?)^```", page.read_text(), re.M | re.S)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_commands_work(page, tmp_path):
    for folder in ("testdata", "docs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    environment = {**os.environ, "PATH": f"{JPXML.parent}:{os.environ['PATH']}", "HOME": str(tmp_path), "SLURM_ARRAY_TASK_ID": "0", "SLURM_ARRAY_TASK_COUNT": "2"}

    def shell(script):
        done = subprocess.run(["bash", "-e", "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        assert done.returncode == 0, f"{script}\n{done.stderr}"
        return done.stdout

    for language, text in blocks(page):
        if language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", text, re.M):
                assert shell(command).split() == shown.split(), command
        elif text.startswith(("cargo ", "just ")):
            # These would run this test again, so they must be among what CI runs.
            automation = "".join((ROOT / name).read_text() for name in (".ci/run", ".ci/packaging", "justfile"))
            for line in text.splitlines():
                command = line.split("#")[0].strip()
                assert command in automation or re.search(rf"^{command.removeprefix('just ').split()[0]}\b.*:", automation, re.M), line
        else:
            shell(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text()):
        assert (page.parent / target).exists(), target
