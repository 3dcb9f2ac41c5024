"""Packages around real track files, with hashlib as the peer."""

import base64
import hashlib
import json
import uuid
from urllib.parse import quote

import pytest
from support import CORPUS, DELIVERIES, jpxml, json_of, run

NAMESPACES = {
    "interop": ("http://www.digicine.com/PROTO-ASDCP-AM-20040311#", "http://www.digicine.com/PROTO-ASDCP-PKL-20040311#"),
    "smpte": ("http://www.smpte-ra.org/schemas/429-9/2007/AM", "http://www.smpte-ra.org/schemas/429-8/2007/PKL"),
    "imf": ("http://www.smpte-ra.org/schemas/429-9/2007/AM", "http://www.smpte-ra.org/schemas/2067-2/2016/PKL"),
}
ALGORITHMS = {
    "sha1": "http://www.w3.org/2000/09/xmldsig#sha1",
    "sha256": "http://www.w3.org/2001/04/xmlenc#sha256",
    "sha384": "http://www.w3.org/2001/04/xmldsig-more#sha384",
    "sha512": "http://www.w3.org/2001/04/xmlenc#sha512",
}
SIGNATURE = '<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#"><ds:SignatureValue>AAAA</ds:SignatureValue></ds:Signature>'
TRACK_FILES = {file.name: file.read_bytes() for file in sorted((DELIVERIES / "mxf").glob("*.mxf"))}
PICTURE = TRACK_FILES["libdcp-smpte-2k.mxf"]


def digest(content, algorithm="sha1"):
    return base64.b64encode(hashlib.new(algorithm, content).digest()).decode()


def write_package(folder, *lists, kind="smpte", encoding="utf-8"):
    """Each list is an algorithm, and the contents of its assets by their paths."""

    def identifier(path):
        return uuid.uuid5(uuid.NAMESPACE_URL, path).urn

    def write(path, content):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(content)

    def mapped(path, flag=""):
        uri = ("file:///" if kind == "interop" else "") + quote(path)
        return f"<a:Asset><a:Id>{identifier(path)}</a:Id>{flag}<a:ChunkList><a:Chunk><a:Path>{uri}</a:Path></a:Chunk></a:ChunkList></a:Asset>"

    map_namespace, list_namespace = NAMESPACES[kind]
    entries = {}
    for number, (algorithm, assets) in enumerate(lists):
        listed = ""
        for path, content in assets.items():
            write(path, content)
            entries[path] = mapped(path)
            text = digest(content, algorithm)
            method = f'<HashAlgorithm Algorithm="{ALGORITHMS[algorithm]}"/>' if kind == "imf" else ""
            listed += f"<Asset><Id>{identifier(path).upper()}</Id><Hash>{text[:10]}\r\n {text[10:]}</Hash><Size>{len(content)}</Size>{method}</Asset>"
        name = f"PKL_{number}.xml"
        write(name, f'<PackingList xmlns="{list_namespace}"><AssetList>{listed}</AssetList>{SIGNATURE}</PackingList>'.encode(encoding))
        entries[name] = mapped(name, "<a:PackingList/>" if kind == "interop" else "<a:PackingList>true</a:PackingList>")
    document = f'<a:AssetMap xmlns:a="{map_namespace}"><a:AssetList>{"".join(entries.values())}</a:AssetList></a:AssetMap>'
    write("ASSETMAP" if kind == "interop" else "ASSETMAP.xml", document.encode(encoding))


def reports(folder, *options, code):
    lines = map(json.loads, jpxml("check", folder, "--json", *options, ok=(code,)).splitlines())
    return {line["file"].removeprefix(f"{folder}/"): line for line in lines}


def codes(report):
    return [finding["code"] for finding in report["findings"]]


def flipped(content, offset):
    return content[:offset] + bytes([content[offset] ^ 1]) + content[offset + 1 :]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("kind", NAMESPACES)
def test_each_kind_of_package_is_valid_until_a_bit_flips(kind, encoding, tmp_path):
    assets = {"reel 1 é.mxf": PICTURE, "no-extension": PICTURE, "CPL.xml": b"<CompositionPlaylist/>", "text/1.png": b"\x89PNG"}
    for package in ("one", "deeper/two"):
        write_package(tmp_path / package, ("sha1", assets), kind=kind, encoding=encoding)
    sound = reports(tmp_path, code=0)
    assert len(sound) == 2 * (len(assets) + 2)
    assert all("package" in report["rule_sets"] for report in sound.values())
    assert "coded-data" in sound["one/no-extension"]["rule_sets"]

    for path, content in assets.items():
        (tmp_path / "one" / path).write_bytes(flipped(content, len(content) // 2))
    wrong = {path for path, report in reports(tmp_path, code=1).items() if "wrong-asset-hash" in codes(report)}
    assert wrong == {f"one/{path}" for path in assets}


def test_a_package_changes_no_finding_of_a_track_file(tmp_path):
    write_package(tmp_path, ("sha1", TRACK_FILES))
    found = reports(tmp_path, code=1)
    for name in TRACK_FILES:
        assert found[name]["findings"] == json_of("check", tmp_path / name)["findings"], name


@pytest.mark.parametrize("threads", [1, 4])
@pytest.mark.parametrize("muxer", ["mxf", "mxf_opatom"])
def test_every_algorithm_keeps_up_with_many_frames(muxer, threads, tmp_path):
    movie = tmp_path / "long.mxf"
    run("ffmpeg", "-framerate", 24, "-loop", 1, "-i", CORPUS / "codestream/opj-p0_04.j2k", "-c", "copy", "-frames:v", 100, "-f", muxer, movie)
    content = movie.read_bytes()
    write_package(tmp_path, *((algorithm, {movie.name: content}) for algorithm in ALGORITHMS), kind="imf")
    movie.write_bytes(damaged := flipped(content, len(content) // 2))
    findings = reports(tmp_path, "--threads", threads, code=1)[movie.name]["findings"]
    messages = [finding["message"] for finding in findings if finding["code"] == "wrong-asset-hash"]
    for algorithm, message in zip(ALGORITHMS, messages, strict=True):
        assert f"is {digest(damaged, algorithm)}; expected {digest(content, algorithm)}" in message


def test_a_lost_packing_list_leaves_the_other_checks(tmp_path):
    write_package(tmp_path, ("sha1", {"a.mxf": PICTURE}), ("sha1", {"b.mxf": PICTURE}))
    (tmp_path / "PKL_0.xml").unlink()
    found = reports(tmp_path, code=1)
    assert codes(found["PKL_0.xml"]) == ["asset-missing"]
    assert codes(found["a.mxf"]) == ["asset-without-hash", *codes(found["b.mxf"])]
    assert "coded-data" in found["a.mxf"]["rule_sets"]
