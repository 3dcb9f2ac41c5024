"""Every corpus file agrees with its document at every level, and comes back byte for byte."""

import io
import sys

import pytest
from support import CORPUS, JPXML, MANIFEST, SHARED, jpxml, names, rebuilt, run

sys.path.append(str(SHARED / "tools"))
from verify_jpxml import verify  # noqa: E402


@pytest.mark.parametrize("name", names())
def test_documents_verify_and_rebuild(name):
    file = CORPUS / name
    for level, expand in [
        ("skeleton", "codestream"), ("fat-skeleton", "codestream"), ("fat", "codestream"), ("fat", "none"),
        ("skeleton", "all"), ("fat-skeleton", "all"), ("fat", "all"),
    ]:
        document = jpxml("to-xml", file, "--level", level, "--expand", expand)
        assert verify(str(file), io.BytesIO(document)).level == level
        source = [] if level == "fat" else ["--source", file]
        done = run(JPXML, "from-xml", *source, stdin=document)
        assert done.stdout == file.read_bytes(), (level, expand)
        assert done.stderr == b"", (level, expand)


@pytest.mark.parametrize("name", names())
def test_other_offsets_rebuild(name):
    file = CORPUS / name
    for offsets, expand in [("path", "all"), ("path", "none"), ("path", "codestream"), ("none", "all")]:
        document = jpxml("to-xml", file, "--offsets", offsets, "--expand", expand, "--compact", "--annotate")
        assert rebuilt(document, "--source", file) == file.read_bytes(), (offsets, expand)


@pytest.mark.parametrize("name", [name for name in names() if int(MANIFEST[name]["bytes"]) > 400_000])
def test_output_is_the_same_for_any_thread_count(name, tmp_path):
    file = CORPUS / name
    documents = {jpxml("to-xml", file, "--level", "fat", "--expand", "all", "--threads", n) for n in (1, 2, 8)}
    assert len(documents) == 1
    (tmp_path / "fat.xml").write_bytes(documents.pop())
    for threads in (1, 2, 8):
        jpxml("from-xml", tmp_path / "fat.xml", "-o", tmp_path / "out", "--force", "--threads", threads)
        assert (tmp_path / "out").read_bytes() == file.read_bytes()


@pytest.mark.parametrize("name", [name for name in names() if MANIFEST[name]["valid"] == "yes"])
def test_valid_files_bring_no_warning(name):
    assert run(JPXML, "to-xml", CORPUS / name, "--expand", "all", "--strict").stderr == b""


SAVED_AS = {
    "utf-16": lambda text: text.replace('"UTF-8"', '"UTF-16"', 1).encode("utf-16"),
    "utf-16be": lambda text: text.replace('"UTF-8"', '"UTF-16BE"', 1).encode("utf-16-be"),
    "byte-order-mark": lambda text: text.encode("utf-8-sig"),
    "windows-1252": lambda text: text.replace('"UTF-8"', '"windows-1252"', 1).encode("cp1252", "xmlcharrefreplace"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "formatted": lambda text: run("xmllint", "--format", "-", stdin=text.encode()).stdout,
    "canonical": lambda text: run("xmllint", "--c14n", "-", stdin=text.encode()).stdout,
}


@pytest.mark.parametrize("name", names("jp2", "jpx", "mj2", "jxr"))
def test_documents_saved_by_other_tools_rebuild(name):
    text = jpxml("to-xml", CORPUS / name, "--level", "fat").decode()
    for form, save in SAVED_AS.items():
        assert rebuilt(save(text)) == (CORPUS / name).read_bytes(), form
