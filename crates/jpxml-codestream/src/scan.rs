//! Looks for what cannot be in the body of a packet: marker codes, long runs of zeros, and impossible HT suffixes.

use std::ops::Range;

use crate::marker::{EPH, SOP, SOP_SIZE};
use crate::{Packet, PacketReader, Rectangle, slice, span};

/// The shortest run of zeros that is reported. Those of real pictures stay far below it.
pub const FEWEST_ZEROS: u64 = 256;
/// The shortest run that is taken as damage. Legal synthetic pictures have had 3,069, and a disk's sector has 4,096.
pub const SURE_ZEROS: u64 = 4000;
/// A body is scanned in pieces of this size, so that the caller can release the pages behind.
const PIECE: u64 = 1 << 20;
/// Small bodies are scanned for marker codes together, this many bytes at a time. In short steps, the processor fetches
/// the next bytes while headers are read.
const LOOK_AHEAD: u64 = 1 << 10;
/// Marker codes that lie this close are taken as one damaged stretch.
const SAME_DAMAGE: u64 = 4 << 10;

/// The kinds of [`Damage`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DamageKind {
    /// FF before a byte over 8F, inside a codeword segment (Part 1, A.1). This is the first such code.
    MarkerCode(u16),
    /// At least [`FEWEST_ZEROS`] zeros.
    Zeros,
    /// The end of an HT cleanup segment that has no [`ht_suffix_size`].
    Suffix,
}

/// A stretch of packet bodies that is damaged, or looks it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Damage {
    /// What was found.
    pub kind: DamageKind,
    /// From the first byte that shows it to the last.
    pub range: Range<u64>,
    /// The resolution of its first packet.
    pub resolution: u8,
    /// What its code-blocks stand for.
    pub area: Rectangle,
}

impl Damage {
    /// Whether no legal picture is known to look like this.
    pub fn is_sure(&self) -> bool {
        self.kind != DamageKind::Zeros || span(&self.range) >= SURE_ZEROS
    }
}

/// Scans the bodies of one tile-part, as its packets are read.
#[derive(Debug)]
pub(crate) struct Scan {
    data_end: u64,
    has_ht_blocks: bool,
    /// No marker code that has not been judged starts before this.
    clean_to: u64,
    /// The last stretches, which may go on in the next body.
    codes: Option<Damage>,
    zeros: Option<Damage>,
    suffixes: Option<Damage>,
    /// Those that have ended.
    found: Vec<Damage>,
}

impl Scan {
    /// For a tile-part with this coded data.
    pub(crate) fn new(data: &Range<u64>, has_ht_blocks: bool) -> Self {
        Self {
            data_end: data.end,
            has_ht_blocks,
            clean_to: data.start,
            codes: None,
            zeros: None,
            suffixes: None,
            found: Vec::new(),
        }
    }

    /// Scans the packet that `reader` has just given. `visit` is told of the offsets that are about to be read.
    #[inline]
    pub(crate) fn add(&mut self, bytes: &[u8], reader: &PacketReader, packet: &Packet, visit: impl FnMut(u64)) {
        let Range { start, end } = packet.body;
        // Most bodies are short, and have been scanned with an earlier one.
        if end > self.clean_to || end - start >= FEWEST_ZEROS || packet.header.is_empty() {
            self.scan_body(bytes, reader, packet, visit);
        }
        if self.has_ht_blocks {
            self.check_suffixes(bytes, reader, packet);
        }
    }

    #[inline(never)]
    fn check_suffixes(&mut self, bytes: &[u8], reader: &PacketReader, packet: &Packet) {
        let start = packet.body.start;
        for cleanup in reader.ht_cleanups() {
            if ht_suffix_size(slice(bytes, start + cleanup.start..start + cleanup.end)).is_none() {
                self.add_suffix(cleanup.end - 1, reader, packet);
            }
        }
    }

    /// `last` is the last byte of the segment, in the body.
    #[cold]
    fn add_suffix(&mut self, last: u64, reader: &PacketReader, packet: &Packet) {
        let Some((_, area)) = reader.segments_from(last).next() else { return };
        let range = packet.body.start + last..packet.body.start + last + 1;
        if let Some(damage) = self.suffixes.as_mut().filter(|damage| range.start - damage.range.end < SAME_DAMAGE) {
            damage.range.end = range.end;
            damage.area = damage.area.union(area);
            return;
        }
        let damage = Damage { kind: DamageKind::Suffix, range, resolution: packet.address.resolution, area };
        self.found.extend(self.suffixes.replace(damage));
    }

    #[inline(never)]
    fn scan_body(&mut self, bytes: &[u8], reader: &PacketReader, packet: &Packet, mut visit: impl FnMut(u64)) {
        let mut start = packet.body.start;
        while start < packet.body.end {
            let piece = start..packet.body.end.min(start + PIECE);
            if self.clean_to < piece.end {
                visit(start);
                self.find_codes(bytes, reader, packet, &piece);
            }
            let body = slice(bytes, piece.clone());
            // Bodies touch where their headers are packed, and then a short run at an edge can be part of a long one.
            let touches_next = packet.header.is_empty() || piece.end < packet.body.end;
            if body.len() as u64 >= FEWEST_ZEROS || touches_next || start > packet.body.start {
                self.find_zeros(body, start, touches_next, reader, packet);
            }
            start = piece.end;
        }
    }

    /// Takes a stretch that has ended.
    #[inline]
    pub(crate) fn take(&mut self) -> Option<Damage> {
        self.found.pop()
    }

    /// Ends the last stretches, so that they can be taken.
    pub(crate) fn finish(&mut self) {
        self.found.extend(self.suffixes.take());
        self.found.extend(self.codes.take());
        self.end_zeros();
    }

    fn find_codes(&mut self, bytes: &[u8], reader: &PacketReader, packet: &Packet, piece: &Range<u64>) {
        self.clean_to = self.clean_to.max(piece.start);
        while self.clean_to < piece.end {
            let end = piece.end.max(self.clean_to + LOOK_AHEAD);
            let Some(index) = find_marker_code(slice(bytes, self.clean_to..self.data_end.min(end + 1))) else {
                self.clean_to = end;
                return;
            };
            self.clean_to += index as u64;
            if self.clean_to < piece.end {
                self.judge_code(bytes, reader, packet);
            }
        }
    }

    /// Judges the code at `clean_to`, and moves on to the next segment. One segment may end with FF and the next
    /// start with any byte.
    #[cold]
    fn judge_code(&mut self, bytes: &[u8], reader: &PacketReader, packet: &Packet) {
        let at = self.clean_to;
        let Some((end, area)) = reader.segments_from(at - packet.body.start).next() else {
            self.clean_to = packet.body.end;
            return;
        };
        self.clean_to = packet.body.start + end;
        if at + 1 == self.clean_to {
            return;
        }
        if let Some(damage) = self.codes.as_mut().filter(|damage| at - damage.range.end < SAME_DAMAGE) {
            damage.range.end = at + 2;
            damage.area = damage.area.union(area);
            return;
        }
        let kind = DamageKind::MarkerCode(u16::from_be_bytes([0xFF, bytes[at as usize + 1]]));
        let damage = Damage { kind, range: at..at + 2, resolution: packet.address.resolution, area };
        self.found.extend(self.codes.replace(damage));
    }

    /// `body` is a piece of the packet's body, from offset `start` on.
    fn find_zeros(&mut self, body: &[u8], start: u64, touches_next: bool, reader: &PacketReader, packet: &Packet) {
        let add = |scan: &mut Self, run: Range<usize>| {
            scan.add_zeros(start + run.start as u64..start + run.end as u64, reader, packet);
            run.end
        };
        let mut done = 0;
        if body[0] == 0 && self.zeros.as_ref().is_some_and(|zeros| zeros.range.end == start) {
            done = add(self, zeros_around(body, 0));
        }
        // Each long run covers one of these words.
        const STRIDE: usize = FEWEST_ZEROS as usize - size_of::<u64>();
        let mut probe = done;
        while let Some(word) = body.get(probe..).and_then(<[u8]>::first_chunk) {
            if u64::from_ne_bytes(*word) == 0
                && let run = zeros_around(body, probe)
                && run.len() as u64 >= FEWEST_ZEROS
            {
                done = add(self, run);
                probe = done;
            }
            probe += STRIDE;
        }
        if touches_next && done < body.len() && body.ends_with(&[0]) {
            add(self, zeros_around(body, body.len() - 1));
        }
    }

    #[cold]
    fn add_zeros(&mut self, run: Range<u64>, reader: &PacketReader, packet: &Packet) {
        let mut area: Option<Rectangle> = None;
        for (end, block) in reader.segments_from(run.start - packet.body.start) {
            area = Some(area.map_or(block, |area| area.union(block)));
            if packet.body.start + end >= run.end {
                break;
            }
        }
        let Some(area) = area else { return };
        if let Some(zeros) = self.zeros.as_mut().filter(|zeros| zeros.range.end == run.start) {
            zeros.range.end = run.end;
            zeros.area = zeros.area.union(area);
            return;
        }
        self.end_zeros();
        self.zeros = Some(Damage { kind: DamageKind::Zeros, range: run, resolution: packet.address.resolution, area });
    }

    fn end_zeros(&mut self) {
        self.found.extend(self.zeros.take().filter(|zeros| span(&zeros.range) >= FEWEST_ZEROS));
    }
}

/// The offset and the code of the first marker other than SOP and EPH, in coded data whose packets are unknown.
pub fn stray_marker(bytes: &[u8], mut data: Range<u64>, mut visit: impl FnMut(u64)) -> Option<(u64, u16)> {
    while data.start < data.end {
        visit(data.start);
        let piece = slice(bytes, data.start..data.end.min(data.start + PIECE + 1));
        let Some(index) = find_marker_code(piece) else {
            data.start += PIECE;
            continue;
        };
        data.start += index as u64;
        match u16::from_be_bytes([0xFF, piece[index + 1]]) {
            SOP => data.start += SOP_SIZE,
            EPH => data.start += 2,
            code => return Some((data.start, code)),
        }
    }
    None
}

/// Scup, which the last two bytes of an HT cleanup segment hold; `None` if it cannot be that (Part 15, 7.1.1).
#[inline]
pub fn ht_suffix_size(segment: &[u8]) -> Option<u32> {
    const LONGEST: usize = 4079;
    let [.., low, high] = *segment else { return None };
    let size = usize::from(high) << 4 | usize::from(low & 0x0F);
    if (2..=LONGEST.min(segment.len())).contains(&size) { Some(size as u32) } else { None }
}

/// The run of zeros that holds a zero byte.
fn zeros_around(bytes: &[u8], index: usize) -> Range<usize> {
    let before = bytes[..index].iter().rev().take_while(|byte| **byte == 0).count();
    let words = bytes[index..].as_chunks::<16>().0.iter().take_while(|word| **word == [0; 16]).count();
    let last = index + 16 * words;
    index - before..last + bytes[last..].iter().take_while(|byte| **byte == 0).count()
}

/// The index of the first FF that is followed by a byte over 8F.
pub fn find_marker_code(bytes: &[u8]) -> Option<usize> {
    const BLOCK: usize = 128;
    // The sum is FF exactly if the byte is over 8F. With no branch in it, the loop over a block becomes vector code.
    let is_code = |first: u8, second: u8| first & second.saturating_add(0x6F) == 0xFF;
    let blocks = bytes.as_chunks::<BLOCK>().0.iter().zip(bytes.get(1..)?.as_chunks::<BLOCK>().0);
    let is_clean = |(firsts, seconds): &(&[u8; BLOCK], &[u8; BLOCK])| {
        !firsts.iter().zip(*seconds).fold(false, |found, (first, second)| found | is_code(*first, *second))
    };
    let start = BLOCK * blocks.take_while(is_clean).count();
    let mut candidates = memchr::memchr_iter(0xFF, &bytes[start..bytes.len() - 1]).map(|index| start + index);
    candidates.find(|index| is_code(0xFF, bytes[index + 1]))
}
