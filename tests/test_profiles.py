"""`check --profile` on real deliveries, by the notes of their manifest, and on what OpenJPEG writes."""

import pytest
from support import CORPUS, DELIVERIES, json_of, names, run

UNCLAIMED_8_BITS = {"profile-not-claimed", "profile-depth", "profile-tlm-missing"}
VERDICTS = [
    ("codestream/bmx-imf4k-rgb.j2c", "imf", set()),
    ("codestream/clairmeta-colorfront-cinema2k.j2k", "cinema-2k", set()),
    ("codestream/jpylyzer-profile-1.j2c", "auto", set()),
    ("codestream/libdcp-flat_red.j2c", "cinema-2k", UNCLAIMED_8_BITS),
    ("codestream/libdcp-help-cinema2k-8bit.j2c", "auto", {"profile-depth"}),
    ("codestream/regmxflib-imf2k-reversible.j2c", "imf", set()),
    ("mxf/libdcp-interop-23frames.mxf", "cinema-2k", set()),
    ("mxf/libdcp-smpte-2k.mxf", "cinema-2k", set()),
    ("mxf/libdcp-smpte-encrypted.mxf", "cinema-2k", {"profile-unchecked"}),
    ("mxf/libdcp-smpte-rsiz0.mxf", "cinema-2k", UNCLAIMED_8_BITS),
    ("mxf/libdcp-smpte-stereo.mxf", "cinema-2k", UNCLAIMED_8_BITS),
    ("mxf/photon-imf-black-1sec.mxf", "imf", set()),
    ("mxf/photon-imf-htj2k.mxf", "imf-htj2k", set()),
    ("mxf/regmxflib-imf-countdown.mxf", "imf", set()),
    ("mxf/regxmllib-video1.mxf", "broadcast", set()),
    ("mxf/regxmllib-video1.mxf", "imf", set()),
]


def errors(report):
    return {finding["code"] for finding in report["findings"] if finding["severity"] == "error"}


@pytest.mark.parametrize(("name", "profile", "expected"), VERDICTS)
def test_verdicts_agree_with_the_manifest(name, profile, expected):
    report = json_of("check", DELIVERIES / name, "--profile", profile)
    assert "profile" in report["rule_sets"]
    assert errors(report) == expected


def test_without_a_profile_a_false_claim_is_a_note():
    report = json_of("check", DELIVERIES / "codestream/libdcp-help-cinema2k-8bit.j2c")
    assert report["valid"] and not report["findings"]
    assert "8 bits" in report["notes"][0]


def test_conformance_files_keep_their_profiles():
    reports = [json_of("check", CORPUS / name, "--profile", "auto", "--quick") for name in names("codestream")]
    held = [report for report in reports if "profile" in report["rule_sets"]]
    assert len(held) >= 10
    assert [report["file"] for report in held if not report["valid"]] == []


@pytest.mark.parametrize(
    ("options", "size", "profile"),
    [
        ("-cinema2K 24", "2048x858", "cinema-2k"),
        ("-cinema2K 48", "1998x400", "cinema-2k"),
        ("-cinema4K", "4096x256", "cinema-4k"),
        ("-IMF 2K,mainlevel=11,sublevel=1 -I", "1920x1080", "imf"),
        ("-IMF 2K_R,mainlevel=3", "1280x256", "imf"),
        ("-IMF 4K,mainlevel=6,sublevel=1 -I", "3840x256", "imf"),
    ],
)
def test_openjpeg_passes_until_the_rate_is_too_high(options, size, profile, tmp_path):
    source = ["-f", "lavfi", "-i", f"testsrc2=s={size}", "-frames:v", 1]
    run("ffmpeg", "-v", "error", *source, "-pix_fmt", "gbrp12le", "-f", "rawvideo", tmp_path / "in.rawl")
    file = tmp_path / "out.j2c"
    run("opj_compress", "-i", tmp_path / "in.rawl", "-F", f"{size.replace('x', ',')},3,12,u", *options.split(), "-o", file)
    for name in (profile, "auto"):
        report = json_of("check", file, "--profile", name, "--rate", 48 if options.endswith("48") else 24)
        assert "profile" in report["rule_sets"]
        assert errors(report) == set()
    too_fast = errors(json_of("check", file, "--profile", profile, "--rate", 1000))
    assert too_fast and too_fast <= {f"profile-{what}" for what in ("frame-bytes", "component-bytes", "bit-rate", "sample-rate")}
