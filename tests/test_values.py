"""Field values and sample positions equal those that other programs report."""

import json
import logging
import re

import pytest
import tifffile
from jpylyzer import jpylyzer
from lxml import etree
from support import CORPUS, FFMPEG_FORMS, NAMESPACE, ffmpeg_movie, jpxml, locations, names, run, values

PREFIXES = {"j": NAMESPACE}
PROGRESSIONS = ["LRCP", "RLCP", "RPCL", "PCRL", "CPRL"]
# For each of our elements: jpylyzer's, and its properties with our field and how jpylyzer shows the number.
JPYLYZER_FIELDS = {
    "ihdr": ("imageHeaderBox", {
        "height": ("height", str), "width": ("width", str), "nC": ("num_components", str),
        "bPCDepth": ("depth", lambda depth: str((depth & 127) + 1)),
    }),
    "SIZ": ("siz", {
        "xsiz": ("Xsiz", str), "ysiz": ("Ysiz", str), "xOsiz": ("OXsiz", str), "yOsiz": ("OYsiz", str),
        "xTsiz": ("XTsiz", str), "yTsiz": ("YTsiz", str), "xTOsiz": ("XTOsiz", str), "yTOsiz": ("YTOsiz", str),
        "csiz": ("Csiz", str), "xRsiz": ("XRsiz", str), "yRsiz": ("YRsiz", str),
        "ssizDepth": ("Ssiz", lambda depth: str((depth & 127) + 1)),
    }),
    "COD": ("cod", {
        "order": ("progression", PROGRESSIONS.__getitem__), "layers": ("num_layers", str),
        "levels": ("num_levels", str), "codeBlockWidth": ("xcb", lambda size: str(4 << size)),
        "codeBlockHeight": ("ycb", lambda size: str(4 << size)),
        "transformation": ("wavelet", lambda kind: ["9-7 irreversible", "5-3 reversible"][kind] if kind < 2 else str(kind)),
    }),
    "SOT": ("sot", {"isot": ("Isot", str), "psot": ("Psot", str), "tpsot": ("TPsot", str), "tnsot": ("TNsot", str)}),
}


def document(file, *options):
    return etree.fromstring(jpxml("to-xml", file, *options), etree.XMLParser(huge_tree=True))


@pytest.mark.parametrize("name", names("jp2", "jpx", "codestream", "htj2k"))
def test_values_equal_jpylyzer(name):
    file = CORPUS / name
    form = "j2c" if file.read_bytes().startswith(b"\xff\x4f") else "jph" if name.endswith(".jph") else "jp2"
    theirs, ours = jpylyzer.checkOneFile(str(file), validationFormat=form), document(file)
    compared = 0
    for our_name, (their_name, fields) in JPYLYZER_FIELDS.items():
        # jpylyzer may stop early, at a marker that it does not know or after the first codestream.
        their_elements = theirs.findall(f"properties//{their_name}")
        our_elements = ours.xpath(f"//j:{our_name}[not(parent::j:jpch)]", namespaces=PREFIXES)
        assert len(our_elements) >= len(their_elements), our_name
        for their_element, our_element in zip(their_elements, our_elements):
            for their_field, (our_field, show) in fields.items():
                expected = [found.text for found in their_element.findall(their_field)]
                found = [show(int(field.text)) for field in our_element.iter(f"{{{NAMESPACE}}}{our_field}")]
                assert found == expected, (our_name, our_field)
                compared += len(found)
    assert compared > 0


def stored_values(holder, value_type):
    """The values below an entry or a `values` group, as tifffile gives them."""
    texts = [value.text or "" for value in holder.findall("j:value", PREFIXES)]
    return texts if value_type == 2 else [int(text) for text in texts]


@pytest.mark.parametrize("name", names("tiff"))
def test_tags_equal_tifffile(name):
    logging.disable(logging.CRITICAL)
    root = document(CORPUS / name)
    by_offset = {int(element.get("offset")): element for element in root.xpath("j:values | j:ifd/*", namespaces=PREFIXES)}
    with tifffile.TiffFile(CORPUS / name) as tiff:
        pages = [page for top in tiff.pages for page in [top, *(top.pages or [])]]
        tags = [tag for page in pages for tag in page.tags]
        assert tags
        for tag in tags:
            entry = by_offset[tag.offset]
            number = lambda field: int(entry.findtext(f"j:{field}", namespaces=PREFIXES))
            assert (etree.QName(entry).localname, number("type"), number("count")) == (f"_{tag.code:04X}", tag.dtype, tag.count)
            is_inline = entry.find("j:value_offset", PREFIXES) is None
            if not is_inline:
                assert number("value_offset") == tag.valueoffset
            holder = entry if is_inline else by_offset[tag.valueoffset]
            expected = tag.value.flatten().tolist() if hasattr(tag.value, "flatten") else tag.value
            if tag.dtype == 2 and isinstance(expected, str) and expected.isprintable() and expected.isascii() and tag.count:
                assert "\0".join(stored_values(holder, 2)).strip() == expected
            elif tag.dtype in (3, 4, 5, 8, 9, 10, 16) and isinstance(expected, (int, tuple, list)):
                assert stored_values(holder, tag.dtype) == ([expected] if isinstance(expected, int) else list(expected))
        strips = {(offset, size) for page in pages for offset, size in zip(page.dataoffsets, page.databytecounts) if size}
    covered = [(offset, offset + length) for offset, length, _ in locations(CORPUS / name, "/jpxml/data")]
    assert all(any(start <= offset < end for start, end in covered) for offset, _ in strips)


def probe(file, *options):
    return json.loads(run("ffprobe", "-v", "quiet", "-ignore_editlist", "1", "-of", "json", *options, file, ok=(0, 1)).stdout)


# ffprobe cannot open the xHE-AAC file, and makes up a time base for the one whose media data was taken out.
UNPROBED = ["bmff/mp4parse-sine-3s-xhe-aac-44khz-mono.mp4", "bmff/exiftool-QuickTime.mov"]
MOVIES = [name for name in names("mj2", "bmff") if name.endswith((".mj2", ".mov", ".mp4", ".3gp", ".m4a")) and name not in UNPROBED]


@pytest.mark.parametrize("name", MOVIES)
def test_movie_headers_equal_ffprobe(name):
    file = CORPUS / name
    streams = [stream for stream in probe(file, "-show_streams")["streams"] if not stream["disposition"]["attached_pic"]]
    assert [int(stream["id"], 16) for stream in streams] == values(file, "//tkhd/track_id")
    for position, stream in enumerate(streams, 1):
        track = f"/jpxml/moov/trak[{position}]"
        assert [stream["time_base"]] == [f"1/{scale}" for scale in values(file, f"{track}//mdhd/time_scale")]
        if "nb_frames" in stream:
            assert values(file, f"sum({track}//stts/sample_count)") == [int(stream["nb_frames"])]
        if stream["codec_type"] == "video":
            assert values(file, f"{track}//stsd/*[width][1]/width") == [stream["width"]]
            assert values(file, f"{track}//stsd/*[height][1]/height") == [stream["height"]]


@pytest.mark.parametrize("name", UNPROBED + names("mj2"))
def test_movie_headers_equal_mediainfo(name):
    trace = run("mediainfo", "--Details=1", CORPUS / name).stdout.decode(errors="replace")
    for label, path in [("Time scale", "//mvhd/time_scale | //mdhd/time_scale"), ("Next track ID", "//next_track_id")]:
        expected = [(int(offset, 16), int(value)) for offset, value in re.findall(rf"^(\w+) +{label}: +(\d+)", trace, re.M)]
        assert expected
        assert list(zip(values(CORPUS / name, f"({path})/@offset"), values(CORPUS / name, path))) == expected


def assert_samples_equal_ffprobe(file):
    found = probe(file, "-show_packets", "-show_streams", "-fflags", "+noparse+nofillin")
    for stream in found["streams"]:
        packets = [(int(p["pos"]), int(p["size"])) for p in found["packets"] if p["stream_index"] == stream["index"] and "pos" in p]
        packets = [(offset, size) for offset, size in packets if size]
        ours = [(offset, length) for offset, length, _ in locations(file, f"/jpxml/mdat/*[@track={int(stream['id'], 16)}]", "--expand", "frames")]
        if stream["codec_type"] == "video":
            assert ours == sorted(packets)
        elif stream["codec_type"] == "audio" and packets:
            # ffprobe cuts sound into packets of its own, which must fill our chunks.
            assert sum(size for _, size in ours) == sum(size for _, size in packets)
            assert {offset for offset, _ in ours} <= {offset for offset, _ in packets}


@pytest.mark.parametrize("name", MOVIES)
def test_corpus_samples_equal_ffprobe(name):
    assert_samples_equal_ffprobe(CORPUS / name)


@pytest.mark.parametrize("form", FFMPEG_FORMS)
def test_ffmpeg_samples_equal_ffprobe(form, tmp_path):
    movie = ffmpeg_movie(tmp_path / "movie.mov", *FFMPEG_FORMS[form])
    assert_samples_equal_ffprobe(movie)
    assert values(movie, "//sample//SIZ/Xsiz") == [96] * 12
