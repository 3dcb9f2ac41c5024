"""Seeded random edits: each is refused, or leaves every pointer with what it led to."""

import base64
import os
import random
import struct
from collections import Counter

import numpy
import pytest
import tifffile
from lxml import etree
from readers import TIFF_DATA, TIFF_DIRECTORIES, box_targets, tiff_values
from support import FFMPEG_FORMS, JPXML, NAMESPACE, ffmpeg_movie, jpxml, run

CASES = int(os.environ.get("JPXML_EDITS", "60"))
FORMS = [(offsets, source) for offsets in ("absolute", "path", "none") for source in (True, False)]
PRIVATE = 0xFDE8


def name_of(element):
    return etree.QName(element).localname


def new_element(text):
    return etree.fromstring(text.replace(" ", f' xmlns="{NAMESPACE}" ', 1))


class Document:
    """A document that is being edited, with the place that each element had in the file."""

    def __init__(self, file, texts, rng):
        self.data, self.rng, self.log = file.read_bytes(), rng, []
        self.root, absolute = (etree.fromstring(text) for text in texts)
        self.places = {own: (int(other.get("offset", 0)), int(float(other.get("length"))))
                       for own, other in zip(self.root.iter(), absolute.iter(), strict=True)}
        self.replaced, self.removed = {}, []

    def pick(self, path):
        found = [element for element in self.root.xpath(path, namespaces={"j": NAMESPACE}) if element in self.places]
        if not found:
            raise LookupError
        element = self.rng.choice(found)
        self.log.append(f"{name_of(element)}@{self.places[element][0]}")
        return element

    def rewrite(self, leaf):
        """Changes, lengthens or shortens a string or a payload."""
        start, size = place = self.places[leaf]
        old = self.replaced.get(place, self.data[start : start + size])
        nul = int(leaf.get("nul", 0))
        text = old[: len(old) - nul]
        new = self.rng.choice([b"x" * len(text), text + b"more" * self.rng.randint(1, 9) + b"!", b"ab" + text, text[:3], text[:-1]])
        if not new:
            raise LookupError
        if leaf.get("type") == "string":
            leaf.text = new.decode(errors="ignore")
            new = leaf.text.encode()
        else:
            leaf.text = base64.b64encode(new).decode()
            leaf.set("encoding", "base64")
        self.replaced[place] = new + bytes(nul)
        self.log.append(f"{len(old)} to {len(new) + nul}")

    def reorder(self, path):
        moved = self.pick(path)
        others = [other for other in moved.getparent().xpath(f"self::*/{path.rsplit('/', 1)[-1]}", namespaces={"j": NAMESPACE}) if other is not moved]
        if not others:
            raise LookupError
        other = self.rng.choice(others)
        self.rng.choice([other.addprevious, other.addnext])(moved)
        self.log.append(f"to {name_of(other)} as {moved.getparent().index(moved)}")

    def expected(self, start, size):
        """What has become of a range of the old file."""
        pieces, at = [], start
        for (offset, length), new in sorted(self.replaced.items()):
            if start <= offset and offset + length <= start + size:
                pieces += [self.data[at:offset], new]
                at = offset + length
        return b"".join(pieces) + self.data[at : start + size]


def try_edits(file, form, edits, judge, tmp_path):
    offsets, has_source = form
    levels = ["fat", "fat-skeleton"] if has_source else ["fat"]
    texts = {(level, expand): [jpxml("to-xml", file, "--level", level, "--expand", expand, "--offsets", kind) for kind in (offsets, "absolute")]
             for level in levels for expand in ("codestream", "frames")}
    outcomes, out = Counter(), tmp_path / "out"
    for seed in range(CASES):
        rng = random.Random(f"{file.name} {form} {seed}")
        settings = rng.choice(list(texts))
        document = Document(file, texts[settings], rng)
        for edit in rng.choices(edits, k=rng.choice([1, 1, 2, 3])):
            try:
                document.log.append(edit.__name__)
                edit(document)
            except LookupError:
                document.log.append("(not possible)")
        out.unlink(missing_ok=True)
        source = ["--source", file] if has_source else []
        done = run(JPXML, "from-xml", *source, "--allow-invalid", "-o", out, stdin=etree.tostring(document.root), ok=(0, 2))
        assert out.exists() == (done.returncode == 0)
        outcomes[done.returncode] += 1
        if done.returncode == 0:
            try:
                judge(document, out.read_bytes())
            except (AssertionError, LookupError, ValueError) as fault:
                pytest.fail(f"seed {seed}, {settings}, {document.log}: {fault!s:.200} {done.stderr}")
    # Refusing everything would pass too.
    assert outcomes[0] >= CASES * (0.5 if offsets == "absolute" else 0.2)


# TIFF, BigTIFF and JPEG XR


def rewrite_string(document):
    document.rewrite(document.pick("//j:value[@type='string']"))


def rewrite_data(document):
    document.rewrite(document.pick("/*/j:data"))


def reorder_parts(document):
    document.reorder("/*/*[not(self::j:header)]")


def remove_part(document):
    part = document.pick("/*/*[self::j:values or self::j:data or self::j:ifd]")
    part.getparent().remove(part)


def remove_entry(document):
    needed = {*TIFF_DATA, *TIFF_DATA.values(), *TIFF_DIRECTORIES}
    entry = document.pick("//j:ifd/*[@type='tag']" + "".join(f"[not(self::j:_{tag:04X})]" for tag in needed))
    entry.getparent().remove(entry)
    document.removed.append(int(name_of(entry)[1:], 16))


def add_entry(document):
    width = document.pick("//j:count").get("length")
    following = document.pick("//j:ifd[not(j:_FDE9)]/j:next")
    following.addprevious(new_element(
        f'<_FDE9 type="tag"><type length="2" type="integer">2</type><count length="{width}" type="integer">0</count>'
        '<value type="string" nul="1">an added text</value></_FDE9>'))


def remove_last_strip(document):
    """Also takes its offset and its byte count out of their lists."""
    offsets = document.pick("/*/j:values[@tag='0111'][count(*) > 1]")
    views = tiff_values(document.data)
    size = len(offsets)
    key = next(key for key, ranges in views.items() if key[1] == 0x111 and len(ranges) == size)
    lists = f"/*/j:values[@tag='0117'][count(*) = {size}] | //j:_0117[count(j:value) = {size}]"
    counts = document.pick(lists)
    strip = next(element for element, place in document.places.items() if place == views[key][-1] and name_of(element) == "data")
    if strip.getparent() is None:
        raise LookupError
    for element in (offsets[-1], counts.findall(f"{{{NAMESPACE}}}value")[-1], strip):
        element.getparent().remove(element)
    document.removed.append(views[key][-1])


def judge_tiff(document, data):
    old, new = tiff_values(document.data), tiff_values(data)
    assert {tag for _, tag in old.keys() - new.keys()} <= set(document.removed)
    for key, ranges in new.items():
        found = [data[start : start + size] for start, size in ranges]
        if key[1] == 0xFDE9:
            assert found == [b"an added text\0"]
            continue
        assert found == [document.expected(*place) for place in old[key] if place not in document.removed], key
        if key[1] == PRIVATE:
            (offset,) = struct.unpack("<I", found[0])
            assert data[offset : offset + 13] == b"private block"


def make_tiff(path, kind):
    rng = numpy.random.default_rng(1)
    picture = lambda rows: rng.integers(0, rng.integers(2, 255, (rows, 1)), (rows, 32), "uint8")
    extra = [(PRIVATE, 4, 1, 0x11223344, True)] if kind == "private" else []
    with tifffile.TiffWriter(path, bigtiff=kind == "big", byteorder=">" if kind == "classic" else "<") as tiff:
        tiff.write(picture(20), rowsperstrip=12, description="first page", software="abc", metadata=None, subifds=2, extratags=extra)
        tiff.write(picture(30), rowsperstrip=11, compression="zlib", description="a sub-IFD", metadata=None)
        tiff.write(picture(40) // numpy.arange(1, 33, dtype="uint8"), tile=(16, 16), compression="zlib", metadata=None)
        tiff.write(picture(5), description="last", metadata=None)
    data = path.read_bytes()
    # Without offsets, two strips of one size that change places look like two that were rewritten.
    strips = {place for (_, tag), places in tiff_values(data).items() if tag in TIFF_DATA for place in places}
    assert len({size for _, size in strips}) == len(strips)
    if extra:
        path.write_bytes(data.replace(struct.pack("<I", 0x11223344), struct.pack("<I", len(data))) + b"private block")
    return path


@pytest.mark.parametrize("form", FORMS, ids=str)
@pytest.mark.parametrize("kind", ["classic", "big", "private", "jxr"])
def test_tiff(kind, form, tmp_path):
    if kind == "jxr":
        tifffile.imwrite(tmp_path / "in.tif", numpy.random.default_rng(1).integers(0, 255, (16, 16, 4), "uint8"), photometric="rgb")
        run("JxrEncApp", "-i", tmp_path / "in.tif", "-o", tmp_path / "old.jxr", "-c", 22, "-a", 2)
        file = mend_alpha_count(tmp_path / "old.jxr")
    else:
        file = make_tiff(tmp_path / f"{kind}.tif", kind)
    edits = [rewrite_string, rewrite_string, rewrite_data, reorder_parts, remove_part, remove_entry, add_entry, remove_last_strip]
    try_edits(file, form, edits, judge_tiff, tmp_path)


def mend_alpha_count(file):
    """The encoder stores the size of the file where that of the alpha plane belongs."""
    data = file.read_bytes()
    [(start, size)] = tiff_values(data)["first", 0xBCC2]
    file.write_bytes(data.replace(struct.pack("<HHII", 0xBCC3, 4, 1, size), struct.pack("<HHII", 0xBCC3, 4, 1, len(data) - start)))
    return file


# Boxes

BOXES = "*[@type='box']"
IN_CONTAINERS = f"//*[self::j:jpxml or self::j:moov or self::j:trak or self::j:moof or self::j:traf or self::j:meta or self::j:page]/{BOXES}[not(self::j:tfhd)]"
COMMENT = b"\xff\x64\x00\x07\x00\x01new"


def add_box(document):
    size = document.rng.randint(0, 300)
    stated = document.rng.choice(["", f' length="{size + 8}"'])
    document.pick(IN_CONTAINERS).addnext(new_element(f'<free type="box"{stated}><data type="hexbyte">{"00" * size}</data></free>'))


def remove_box(document):
    box = document.pick("//j:udta | //j:free | //j:wide | //j:mvhd | //j:edts | //j:tfdt | //j:mfra | //j:iprp | //j:rreq"
                        " | //j:mdat | /*/j:jp2c | //j:traf | //j:trak | //j:ftbl | //j:page | //j:sample | //j:chunk | //j:fragment")
    box.getparent().remove(box)
    if name_of(box) in ("mfra", "traf", "trak", "ftbl", "page"):
        document.removed.append(box)


def reorder_boxes(document):
    document.reorder(document.rng.choice([f"/*/{BOXES}", f"/*/{BOXES}", IN_CONTAINERS, "//j:mdat/*"]))


def rewrite_field(document):
    document.rewrite(document.pick("//j:hdlr/j:name[not(@counted)] | //j:label | //j:item_name | //j:free/j:data"))


def rewrite_media(document):
    """Changes the size of opaque media."""
    leaf = document.pick("//j:mdat/j:data | //j:idat/j:data | //j:chunk/j:data")
    start, size = place = document.places[leaf]
    old = document.data[start : start + size]
    document.replaced[place] = document.rng.choice([b"before" + old, old + b"after", old[2:], old[:-2]])
    leaf.text = base64.b64encode(document.replaced[place]).decode()
    leaf.set("encoding", "base64")


def add_comment(document):
    document.pick("//j:SOT[1]").addprevious(new_element(
        '<COM type="marker"><Rcom type="integer">1</Rcom><Ccom type="string">new</Ccom></COM>'))


def likeness(owner, data):
    """What an edit inside a target leaves as it was."""
    if owner in (b"mhdr", b"pagt"):
        return data[4:8], data[data.find(b"phdr") :][:18] if data[4:8] == b"page" else b""
    if b"\xff\x4f\xff\x51" in data[:200]:
        start = data.index(b"\xff\x4f\xff\x51")
        return start, data[start:].replace(COMMENT, b"")
    return data


def fragment_number(data, offset):
    return data[offset + 4 : offset + 8], data[data.find(b"mfhd", offset) :][:12]


def judge_boxes(document, data):
    old = Counter(fragment_number(document.data, place[0]) if owner == b"tfra" else likeness(owner, document.expected(*place))
                  for owner, place in box_targets(document.data))
    new = Counter(fragment_number(data, start) if owner == b"tfra" else likeness(owner, data[start : start + size])
                  for owner, (start, size) in box_targets(data))
    assert new <= old if document.removed else new == old, f"{sum((new - old).values())} differ"


def box(code, *body):
    return struct.pack(">I", 8 + sum(map(len, body))) + code + b"".join(body)


def codestreams(folder):
    found = []
    for size in (16, 24, 40):
        run("ffmpeg", "-v", "error", "-f", "lavfi", "-i", f"testsrc=s={size}x{size}", "-frames:v", 1, "-format", "j2k", folder / f"{size}.j2k")
        found.append((folder / f"{size}.j2k").read_bytes())
    return found


def laid_out(make):
    """Makes a file twice, the second time with a function that finds bytes in the first."""
    return make(make(lambda _: 0).index)


def make_jpx(streams):
    pieces = [streams[0], streams[1][:70], streams[1][70:]]

    def make(find):
        fragments = lambda *parts: box(b"flst", struct.pack(">H", len(parts)), *(struct.pack(">QIH", find(part), len(part), 0) for part in parts))
        return b"".join([
            box(b"jP  ", b"\r\n\x87\n"), box(b"ftyp", b"jpx \0\0\0\0jpx "), box(b"rreq", bytes(7)), box(b"asoc", box(b"lbl ", b"a shared label")),
            box(b"ftbl", fragments(pieces[0])), box(b"mdat", pieces[2], pieces[0]), box(b"free", bytes(21)), box(b"ftbl", fragments(*pieces[1:])),
            box(b"mdat", pieces[1]), box(b"jp2c", streams[2]), box(b"jplh", box(b"cref", b"lbl ", fragments(b"a shared label"))),
        ])

    return laid_out(make)


def make_jpm(streams):
    def make(find):
        whole = lambda stream: struct.pack(">QIH", max(find(stream) - 8, 0), len(stream) + 8, 0)
        page = lambda number, *own: box(b"page", box(b"phdr", struct.pack(">HIIHH", 1, number, 9, 1, 1)), *(
            box(b"lobj", box(b"objc", box(b"ohdr", bytes(10), whole(stream)))) for stream in own))
        pages = [page(1, streams[0]), page(2, *streams[1:])]
        table = box(b"pcol", box(b"pagt", struct.pack(">I", 2), *(struct.pack(">QIHB", find(one[:30]), len(one), 0, 0) for one in pages)))
        header = box(b"mhdr", struct.pack(">IBBQI3B", 2, 1, 1, max(find(b"pcol") - 4, 0), len(table), 0, 0, 0))
        start = box(b"jP  ", b"\r\n\x87\n") + box(b"ftyp", b"jpm \0\0\0\0jpm ")
        return b"".join([start, header, table, pages[0], box(b"jp2c", streams[0]), box(b"free", bytes(5)), pages[1], *(box(b"jp2c", one) for one in streams[1:])])

    return laid_out(make)


def make_heif(streams):
    def make(find):
        item = lambda number, method, base, *extents: struct.pack(">HHHIH", number, method, 0, base, len(extents)) + b"".join(struct.pack(">II", *extent) for extent in extents)
        locations = [item(1, 0, 0, (find(streams[0]), len(streams[0]))), item(2, 0, find(streams[1]), (0, 70), (70, len(streams[1]) - 70)),
                     item(3, 1, 0, (0, 4)), item(4, 1, 0, (4, 6)), item(5, 0, 0, (find(streams[2]), len(streams[2])))]
        handler = box(b"hdlr", bytes(8), b"pict", bytes(12), b"Pictures\0")
        meta = box(b"meta", bytes(4), handler, box(b"iloc", b"\1\0\0\0\x44\x40\0\5", *locations), box(b"iprp", box(b"ipco")), box(b"idat", b"gridparams"))
        return box(b"ftyp", b"mif1\0\0\0\0mif1") + meta + box(b"mdat", *streams[:2]) + box(b"free", bytes(3)) + box(b"mdat", streams[2])

    return laid_out(make)


@pytest.mark.parametrize("form", FORMS, ids=str)
@pytest.mark.parametrize("kind", ["jpx", "jpm", "heif", *FFMPEG_FORMS])
def test_boxes(kind, form, tmp_path):
    makers = {"jpx": make_jpx, "jpm": make_jpm, "heif": make_heif}
    file = tmp_path / f"{kind}.mov"
    if kind in makers:
        file.write_bytes(makers[kind](codestreams(tmp_path)))
    else:
        ffmpeg_movie(file, "-s", "16x16", *FFMPEG_FORMS[kind])
    edits = [add_box, add_box, remove_box, reorder_boxes, reorder_boxes, rewrite_field, rewrite_media, add_comment]
    try_edits(file, form, edits, judge_boxes, tmp_path)
