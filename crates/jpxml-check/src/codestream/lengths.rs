//! TLM, PLM and PLT against the real lengths (Part 1, A.7).

use jpxml_codestream::lengths;
use jpxml_codestream::marker::TLM;
use jpxml_walk::Element;
use jpxml_walk::views::Number;

use super::segments::report_damage;
use crate::log::Log;
use crate::require::Require;
use crate::rules::codestream::*;

/// A sum of packet lengths. A file can have millions, so they are added up from their bytes.
#[derive(Default)]
pub(super) struct PacketTotal {
    /// The offset of the first PLT.
    offset: Option<u64>,
    sum: u64,
}

impl PacketTotal {
    pub(super) fn add(&mut self, plt: &Element<'_>, log: &mut Log) {
        self.offset.get_or_insert(plt.offset());
        let Some((_, codes)) = plt.body().split_first() else {
            report_damage(plt, log);
            return;
        };
        let (whole, open) = split_open_code(codes);
        self.sum = self.sum.saturating_add(lengths::total(whole));
        if !open.is_empty() {
            report!(log, BAD_MARKER_LENGTH, plt.offset(), "PLT ends inside a packet length; expected its last byte");
        }
    }

    /// Sets the data of a tile-part against the lengths of its tile, which may have come in an earlier part.
    pub(super) fn settle(&mut self, of_part: &Self, size: u64, log: &mut Log) {
        if self.sum == 0 {
            self.offset = of_part.offset;
        }
        let listed = self.sum.saturating_add(of_part.sum);
        if let Some(offset) = self.offset.filter(|_| listed < size) {
            report!(log, PLT_MISMATCH, offset, "the packet lengths add up to {listed}; the data has {size} bytes");
        }
        self.sum = listed.saturating_sub(size);
    }

    /// Reports the lengths that no tile-part has had data for.
    pub(super) fn finish(&self, tile: u16, log: &mut Log) {
        if let (Some(offset), excess @ 1..) = (self.offset, self.sum) {
            let message = format_args!("the packet lengths pass the data of tile {tile} by {excess}; expected 0");
            log.add(&PLT_MISMATCH, offset, message);
        }
    }
}

/// The codes that end, and the start of one that does not.
fn split_open_code(codes: &[u8]) -> (&[u8], &[u8]) {
    codes.split_at(codes.iter().rposition(|byte| lengths::ends_code(*byte)).map_or(0, |last| last + 1))
}

/// The lists in the main header, which are read in step with the tile-parts.
#[derive(Default)]
pub(super) struct Lengths<'a> {
    tlm_segments: Vec<Element<'a>>,
    plm_segments: Vec<Element<'a>>,
    tlm: Option<JoinedList<'a, (Option<Number>, Number)>>,
    plm: Option<JoinedList<'a, u8>>,
    parts_read: u64,
}

struct JoinedList<'a, T> {
    /// The offset of its first segment.
    offset: u64,
    rest: Box<dyn Iterator<Item = T> + 'a>,
}

impl<'a, T> JoinedList<'a, T> {
    /// Joins segments in the order of their indexes, which need not be that of the file.
    fn join<I: Iterator<Item = T> + 'a>(mut segments: Vec<Element<'a>>, read: fn(Element<'a>) -> I) -> Option<Self> {
        segments.sort_by_key(|segment| segment.body().first().copied());
        Some(Self { offset: segments.first()?.offset(), rest: Box::new(segments.into_iter().flat_map(read)) })
    }
}

impl<'a> Lengths<'a> {
    pub(super) fn add(&mut self, marker: &Element<'a>, code: u16, log: &mut Log) {
        const MOST_SEGMENTS: usize = 256;
        if code == TLM && !check_tlm_style(marker, log) {
            return;
        }
        report_damage(marker, log);
        let segments = if code == TLM { &mut self.tlm_segments } else { &mut self.plm_segments };
        if segments.len() < MOST_SEGMENTS {
            segments.push(*marker);
        } else {
            let name = marker.name();
            report!(log, MARKER_REPEATED, marker.offset(), "found another {name}; expected at most {MOST_SEGMENTS}");
        }
    }

    pub(super) fn end_main_header(&mut self) {
        self.tlm = JoinedList::join(std::mem::take(&mut self.tlm_segments), tlm_entries);
        self.plm = JoinedList::join(std::mem::take(&mut self.plm_segments), |plm| plm.body().iter().skip(1).copied());
    }

    /// Sets the next tile-part against them: its tile, its whole size, and the size of its data.
    pub(super) fn compare(&mut self, of_tile: u64, size: u64, data_size: u64, log: &mut Log) {
        let number = self.parts_read;
        self.parts_read += 1;
        if let Some(tlm) = &mut self.tlm {
            if let Some((tile, length)) = tlm.rest.next() {
                // Without Ttlm, each tile has one part and they come in order.
                let tile = tile.unwrap_or(length.part("the tile that this entry implies", number));
                tile.require(log, &TLM_MISMATCH, of_tile..=of_tile);
                length.require(log, &TLM_MISMATCH, size..=size);
            } else {
                report!(log, TLM_MISMATCH, tlm.offset, "TLM lists {number} tile-parts; the codestream has more");
                self.tlm = None;
            }
        }
        if let Some(plm) = &mut self.plm {
            let codes = lengths::take_runs(&mut plm.rest, data_size);
            let (whole, open) = split_open_code(&codes);
            let sum = lengths::total(whole);
            if !open.is_empty() {
                report!(log, PLM_MISMATCH, plm.offset, "the run of tile-part {number} ends inside a packet length");
                self.plm = None;
            } else if sum != data_size {
                let message =
                    format_args!("the packets of tile-part {number} add up to {sum}; its data is {data_size}");
                log.add(&PLM_MISMATCH, plm.offset, message);
                self.plm = None;
            }
        }
    }

    pub(super) fn finish(&mut self, log: &mut Log) {
        if let Some(tlm) = self.tlm.take() {
            let (found, listed) = (self.parts_read, self.parts_read + tlm.rest.count() as u64);
            if listed != found {
                report!(log, TLM_MISMATCH, tlm.offset, "TLM lists {listed} tile-parts; the codestream has {found}");
            }
        }
    }
}

/// Says whether the entries can be read.
fn check_tlm_style(tlm: &Element<'_>, log: &mut Log) -> bool {
    let Some(style) = tlm.field_at("Stlm") else { return true };
    style.require_clear(log, &RESERVED_BITS_SET, 0x8F);
    style.part("ST in Stlm", style.value >> 4 & 3).require(log, &BAD_TLM_STYLE, 0..=2)
}

/// Ttlm, where there is one, and Ptlm.
fn tlm_entries(tlm: Element<'_>) -> impl Iterator<Item = (Option<Number>, Number)> {
    let mut tile = None;
    tlm.numbers().filter_map(move |field| {
        if field.name == "Ttlm" {
            tile = Some(field);
        }
        (field.name == "Ptlm").then(|| (tile.take(), field))
    })
}
