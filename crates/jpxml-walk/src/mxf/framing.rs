//! Divides a file into KLV packets, and finds the next one after damage.

use std::ops::Range;

use jpxml_codestream::search::occurrences;
use memchr::memmem;

use super::{Class, Header, KEY_SIZE, Key};
use crate::{Defect, DefectKind, Input};

/// The start of SMPTE's keys and labels.
pub(crate) const SMPTE: &[u8] = b"\x06\x0E\x2B\x34";
/// The key of a header partition without its status.
const HEADER_KEY: &[u8; 14] = b"\x06\x0E\x2B\x34\x02\x05\x01\x01\x0D\x01\x02\x01\x01\x02";
const LONGEST_RUN_IN: usize = 65_535;
/// Framing with keys that are not SMPTE's count only if one that is follows within this many.
const MOST_FOREIGN: usize = 1000;

/// Whether the bytes start with a key of SMPTE's, have a header partition where one may be, or are what is left of a
/// file that has lost its start.
pub fn is_mxf(bytes: &[u8]) -> bool {
    bytes.starts_with(SMPTE)
        || header_partition(bytes).is_some()
        || has_early_packets(bytes)
        || random_index_offset(bytes).is_some()
}

/// Whether two known packets follow each other soon after the start.
fn has_early_packets(bytes: &[u8]) -> bool {
    const MOST_LOST: usize = 2 * LONGEST_RUN_IN;
    let known_at =
        |offset| Header::at(bytes, offset).filter(|own| own.key.is_smpte() && own.key.class() != Class::Other);
    let mut keys = memmem::find_iter(&bytes[..bytes.len().min(MOST_LOST)], SMPTE);
    keys.any(|at| known_at(at as u64).and_then(|first| known_at(first.end)).is_some())
}

/// The offset of the random index pack, if the last four bytes of the file lead to one.
pub(super) fn random_index_offset(bytes: &[u8]) -> Option<u64> {
    let size = bytes.len() as u64;
    let header = Header::at(bytes, size.checked_sub(u32::from_be_bytes(*bytes.last_chunk()?).into())?)?;
    (header.key.class() == Class::RandomIndex && header.end == size).then_some(header.offset)
}

/// The offset of the header partition, which its other partitions count from.
pub(super) fn header_partition(bytes: &[u8]) -> Option<u64> {
    if bytes.starts_with(SMPTE) || has_damaged_header_key(bytes) {
        return Some(0);
    }
    let start = &bytes[..bytes.len().min(LONGEST_RUN_IN + HEADER_KEY.len())];
    let is_header =
        |at: &usize| Header::at(bytes, *at as u64).is_some_and(|found| found.key.0[8..14] == HEADER_KEY[8..]);
    memmem::find_iter(start, &HEADER_KEY[..7]).find(is_header).map(|at| at as u64)
}

/// Whether the first packet has the fields of a header partition, and another key.
fn has_damaged_header_key(bytes: &[u8]) -> bool {
    let Some(header) =
        Header::at(bytes, 0).filter(|header| header.key.class() != Class::Partition || !header.key.is_smpte())
    else {
        return false;
    };
    let Some(value) = bytes.get(header.value().start as usize..header.end as usize) else { return false };
    let is_first = value.get(8..24).is_some_and(|this_and_previous| this_and_previous == [0; 16]);
    is_first && value.starts_with(&[0, 1, 0]) && value.get(64..).is_some_and(|pattern| pattern.starts_with(SMPTE))
}

/// A packet as it is found.
#[derive(Clone, Copy, Debug)]
pub(super) struct FramedKlv {
    pub(super) header: Header,
    /// The key that it is read by, which differs from the stored one if that is damaged.
    pub(super) key: Key,
    pub(super) class: Class,
    /// Where it really ends.
    pub(super) end: u64,
}

pub(super) enum Framed {
    Packet(FramedKlv),
    /// A run-in, or bytes that are no packet.
    Content(Range<u64>),
}

pub(super) struct KlvFramer<'a> {
    input: &'a Input<'a>,
    position: u64,
    /// The foreign keys before this offset have been seen to lead to one of SMPTE's.
    trusted_to: u64,
}

impl<'a> KlvFramer<'a> {
    /// `position` is 0 or the offset of a packet.
    pub(super) fn new(input: &'a Input<'a>, position: u64) -> Self {
        Self { input, position, trusted_to: 0 }
    }

    fn size(&self) -> u64 {
        self.input.bytes().len() as u64
    }

    fn header(&self, offset: u64) -> Option<Header> {
        self.input.visit(offset);
        Header::at(self.input.bytes(), offset)
    }

    /// Whether the end of the file or a key of SMPTE's is here. The file may end inside that key.
    fn is_boundary(&self, offset: u64) -> bool {
        let Some(rest) = usize::try_from(offset).ok().and_then(|offset| self.input.bytes().get(offset..)) else {
            return false;
        };
        self.input.visit(offset);
        rest.starts_with(SMPTE) || SMPTE.starts_with(rest)
    }

    /// Whether a boundary is here, or after some packets with other keys.
    #[inline]
    fn leads_on(&mut self, offset: u64) -> bool {
        let mut position = offset;
        for _ in 0..MOST_FOREIGN {
            if self.is_boundary(position) {
                self.trusted_to = position;
                return true;
            }
            match self.header(position).filter(|header| header.key != Key::default() && !self.overlaps_a_key(position))
            {
                Some(header) => position = header.end,
                None => return false,
            }
        }
        false
    }

    /// Whether a key here would share bytes with a known one, as it does after a length that is a little wrong.
    #[cold]
    fn overlaps_a_key(&self, offset: u64) -> bool {
        let end = (offset + KEY_SIZE).min(self.size());
        self.next_key(offset.saturating_sub(KEY_SIZE - 1)..end).is_some()
    }

    /// The first packet in a range that can be gone on from. Labels and the entries of a primer look like keys too.
    #[cold]
    fn next_key(&self, range: Range<u64>) -> Option<u64> {
        let is_packet = |offset: &u64| {
            self.header(*offset).is_some_and(|header| {
                let is_cut_picture = header.key.class() == Class::Essence && header.end > self.size() && {
                    let value = &self.input.bytes()[header.value().start as usize..];
                    value.starts_with(jpxml_codestream::marker::CODESTREAM_START)
                        || value.starts_with(crate::SIGNATURE_BOX)
                };
                header.key.class() != Class::Other && (self.is_boundary(header.end) || is_cut_picture)
            })
        };
        occurrences(self.input.bytes(), range, SMPTE, Some(self.input)).find(is_packet)
    }

    fn content(&mut self, end: u64) -> Framed {
        Framed::Content(std::mem::replace(&mut self.position, end)..end)
    }
}

impl Iterator for KlvFramer<'_> {
    type Item = (Framed, Option<Defect>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let offset = self.position;
        let size = self.size();
        if offset >= size {
            return None;
        }
        let bytes = self.input.bytes();
        if offset == 0
            && let Some(run_in @ 1..) = header_partition(bytes)
        {
            return Some((self.content(run_in), None));
        }
        let is_damaged_header = offset == 0 && has_damaged_header_key(bytes);
        let is_packet = is_damaged_header || offset < self.trusted_to || self.leads_on(offset);
        let Some(header) = self.header(offset).filter(|_| is_packet) else {
            let end = self.next_key(offset + 1..size).unwrap_or(size);
            return Some((self.content(end), Some(Defect::new(DefectKind::NotKlv, offset, end - offset, 0))));
        };
        let mut key = header.key;
        if is_damaged_header {
            key.0[..HEADER_KEY.len()].copy_from_slice(HEADER_KEY);
            key.0[15] = 0;
        }
        let class = key.class();
        let mut defect = None;
        if is_damaged_header || !key.is_smpte() && class != Class::Other {
            defect = Some(Defect::new(DefectKind::KeyDamaged, offset, 0, 0));
        }
        let mut end = header.end;
        if end > self.trusted_to && !self.leads_on(end) {
            end = self.next_key(header.value().start..end.min(size)).unwrap_or(end.min(size));
        }
        if end < header.end {
            let kind = if end == size { DefectKind::KlvCut } else { DefectKind::KlvLength };
            defect = Some(Defect::new(kind, offset, end - header.value().start, header.end - header.value().start));
        }
        self.position = end;
        Some((Framed::Packet(FramedKlv { header, key, class, end }), defect))
    }
}
