"""Follows the pointers of a file without jpxml, to judge what an edit did to them."""

from collections.abc import Iterator

CONTAINERS = {b"moov", b"trak", b"mdia", b"minf", b"stbl", b"mvex", b"moof", b"traf", b"mfra", b"meta"}
CONTAINERS |= {b"ftbl", b"jpch", b"jplh", b"asoc", b"cref", b"pcol", b"page", b"lobj", b"objc"}
TIFF_SIZES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 8, 6: 1, 7: 1, 8: 2, 9: 4, 10: 8, 11: 4, 12: 8, 13: 4, 16: 8, 17: 8, 18: 8}
TIFF_DATA = {0x111: 0x117, 0x144: 0x145, 0xBCC0: 0xBCC1, 0xBCC2: 0xBCC3}
TIFF_DIRECTORIES = {0x14A, 0x8769}

Box = tuple[bytes, int, int, int]
Range = tuple[int, int]


class Cursor:
    """Reads big-endian numbers one after the other."""

    def __init__(self, data: bytes, at: int) -> None:
        self.data, self.at = data, at

    def take(self, size: int) -> int:
        self.at += size
        return int.from_bytes(self.data[self.at - size : self.at], "big")


def boxes(data: bytes, start: int, end: int) -> Iterator[Box]:
    """The type, start, body and end of every box, each before its children."""
    while start + 8 <= end:
        size, code, body = Cursor(data, start).take(4), data[start + 4 : start + 8], start + 8
        if size == 1:
            size, body = Cursor(data, body).take(8), body + 8
        size = size or end - start
        yield code, start, body, start + size
        if code in CONTAINERS:
            yield from boxes(data, body + (4 if code in (b"meta", b"cref") else 0), start + size)
        start += size


def table_samples(data: bytes, stbl: Box) -> Iterator[Range]:
    tables = {code: Cursor(data, body + 4) for code, _, body, _ in boxes(data, stbl[2], stbl[3])}
    chunks, width = (tables[b"stco"], 4) if b"stco" in tables else (tables[b"co64"], 8)
    runs = [[tables[b"stsc"].take(4) for _ in range(3)] for _ in range(tables[b"stsc"].take(4))]
    shared, _ = tables[b"stsz"].take(4), tables[b"stsz"].take(4)
    for number in range(1, chunks.take(4) + 1):
        offset, count = chunks.take(width), [run[1] for run in runs if run[0] <= number][-1]
        is_sound = 0 < shared < 16
        for size in [shared * count] if is_sound else [shared or tables[b"stsz"].take(4) for _ in range(count)]:
            yield offset, size
            offset += size


def fragment_samples(data: bytes, moof: Box) -> Iterator[Range]:
    base = end = moof[1]
    shared = 0
    for code, _, body, _ in boxes(data, moof[2], moof[3]):
        fields = Cursor(data, body + 1)
        flags, count = fields.take(3), fields.take(4)
        if code == b"tfhd":
            base = end = fields.take(8) if flags & 1 else moof[1] if flags & 0x20000 else end
            fields.at += 4 * (flags & 0xA).bit_count()
            shared = fields.take(4) if flags & 0x10 else 0
        elif code == b"trun":
            end = base + (fields.take(4) ^ 1 << 31) - (1 << 31) if flags & 1 else end
            fields.at += 4 * (flags & 4).bit_count()
            rows = [{bit: fields.take(4) for bit in (0x100, 0x200, 0x400, 0x800) if flags & bit} for _ in range(count)]
            is_sound = 0 < shared < 16
            for size in [shared * count] if is_sound else [row.get(0x200, shared) for row in rows]:
                yield end, size
                end += size


def items(data: bytes, body: int, idat: int) -> Iterator[Range]:
    fields = Cursor(data, body)
    version, _, sizes = fields.take(1), fields.take(3), fields.take(2)
    for _ in range(fields.take(2)):
        _, method, _ = fields.take(2), fields.take(2 if version else 0), fields.take(2)
        base = fields.take(sizes >> 4 & 15) + (idat if method == 1 else 0)
        for _ in range(fields.take(2)):
            yield base + fields.take(sizes >> 12), fields.take(sizes >> 8 & 15)


def box_targets(data: bytes) -> list[tuple[bytes, Range]]:
    """The type of the box that holds each pointer, with the offset and size of its target."""
    found: list[tuple[bytes, Range]] = []
    every = list(boxes(data, 0, len(data)))
    idat = next((body for code, _, body, _ in every if code == b"idat"), 0)
    for box in every:
        code, _, body, end = box
        fields = Cursor(data, body)
        ranges: list[Range] = []
        if code == b"stbl":
            ranges += table_samples(data, box)
        elif code == b"moof":
            ranges += fragment_samples(data, box)
        elif code == b"iloc":
            ranges += items(data, body, idat)
        elif code in (b"flst", b"pagt"):
            for _ in range(fields.take(2 if code == b"flst" else 4)):
                ranges.append((fields.take(8), fields.take(4)))
                fields.at += 2 if code == b"flst" else 3
        elif code == b"mhdr" or code == b"ohdr" and data[body + 1] == 0:
            fields.at += 6 if code == b"mhdr" else 10
            ranges.append((fields.take(8), fields.take(4)))
        elif code == b"tfra":
            width = 8 if data[body] else 4
            ranges += [(Cursor(data, at + width).take(width), 0) for at in range(body + 16, end, 2 * width + 3)]
        found += [(code, target) for target in ranges]
    return found


def tiff_values(data: bytes) -> dict[tuple[str, int], list[Range]]:
    """Where the values of each tag of each directory are. For offsets of data, it is where the data is."""
    is_big = 43 in data[2:4]
    word, count_size = (8, 8) if is_big else (4, 2)

    def number(at: int, size: int) -> int:
        assert at + size <= len(data)
        return int.from_bytes(data[at : at + size], "little" if data[:2] == b"II" else "big")

    found: dict[tuple[str, int], list[Range]] = {}
    waiting = [("first", number(word, word))]
    while waiting:
        name, start = waiting.pop()
        assert len(name) < 200
        end = start + count_size + number(start, count_size) * (4 + 2 * word)
        stored: dict[int, list[Range]] = {}
        for at in range(start + count_size, end, 4 + 2 * word):
            width, count, slot = TIFF_SIZES[number(at + 2, 2)], number(at + 4, word), at + 4 + word
            first = slot if width * count <= word else number(slot, word)
            stored[number(at, 2)] = [(first + index * width, width) for index in range(count)]
            found[name, number(at, 2)] = [(first, width * count)]
        for offsets, counts in TIFF_DATA.items():
            if offsets in stored:
                pairs = zip(stored[offsets], stored[counts], strict=True)
                found[name, offsets] = [(number(*offset), number(*size)) for offset, size in pairs]
                del found[name, counts]
        for tag in TIFF_DIRECTORIES & stored.keys():
            waiting += [(f"{name}/{tag}.{index}", number(*offset)) for index, offset in enumerate(stored[tag])]
            del found[name, tag]
        if number(end, word):
            waiting.append((f"{name}+", number(end, word)))
    return found
