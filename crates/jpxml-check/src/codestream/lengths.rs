//! TLM, PLM and PLT against the real lengths (Part 1, A.7).

use jpxml_walk::Element;

use super::TLM;
use super::segments::report_damage;
use super::tiles::TilePart;
use crate::field::{Field, field, fields};
use crate::log::Log;
use crate::rules::codestream::*;

/// A sum of packet lengths. A file can have millions, so they are added up from their bytes.
#[derive(Default)]
pub(super) struct PacketTotal {
    /// The offset of the first PLT.
    offset: Option<u64>,
    sum: u64,
    /// The leading bits of a length that has not ended yet.
    partial: Option<u64>,
}

impl PacketTotal {
    pub(super) fn add(&mut self, plt: &Element<'_>, log: &mut Log) {
        self.offset.get_or_insert(plt.offset());
        let Some((_, codes)) = plt.body().split_first() else {
            report_damage(plt, log);
            return;
        };
        codes.iter().for_each(|byte| self.push(*byte));
        if self.partial.take().is_some() {
            report!(log, BAD_MARKER_LENGTH, plt.offset(), "PLT ends inside a packet length; expected its last byte");
        }
    }

    /// Sets the data of a tile-part against the lengths of its tile, which may have come in an earlier part.
    pub(super) fn settle(&mut self, part: &TilePart, log: &mut Log) {
        if self.sum == 0 {
            self.offset = part.packets.offset;
        }
        let (listed, size) = (self.sum.saturating_add(part.packets.sum), part.data_size);
        if let Some(offset) = self.offset.filter(|_| listed < size) {
            report!(log, PLT_MISMATCH, offset, "the packet lengths add up to {listed}; the data has {size} bytes");
        }
        self.sum = listed.saturating_sub(size);
    }

    /// Reports the lengths that no tile-part has had data for.
    pub(super) fn finish(&self, tile: u16, log: &mut Log) {
        if let (Some(offset), excess @ 1..) = (self.offset, self.sum) {
            report!(
                log,
                PLT_MISMATCH,
                offset,
                "the packet lengths pass the data of tile {tile} by {excess}; expected 0"
            );
        }
    }

    fn push(&mut self, byte: u8) {
        let length = self.partial.take().unwrap_or(0).saturating_mul(0x80) | u64::from(byte & 0x7F);
        if byte & 0x80 == 0 {
            self.sum = self.sum.saturating_add(length);
        } else {
            self.partial = Some(length);
        }
    }
}

/// The lists in the main header, which are read in step with the tile-parts.
#[derive(Default)]
pub(super) struct Lengths<'a> {
    tlm_segments: Vec<Element<'a>>,
    plm_segments: Vec<Element<'a>>,
    tlm: Option<List<'a, (Option<Field>, Field)>>,
    plm: Option<List<'a, u8>>,
    parts_read: u64,
}

struct List<'a, T> {
    /// The offset of its first segment.
    offset: u64,
    rest: Box<dyn Iterator<Item = T> + 'a>,
}

impl<'a, T> List<'a, T> {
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
        self.tlm = List::join(std::mem::take(&mut self.tlm_segments), tlm_entries);
        self.plm = List::join(std::mem::take(&mut self.plm_segments), |plm| plm.body().iter().skip(1).copied());
    }

    pub(super) fn compare(&mut self, part: &TilePart, log: &mut Log) {
        let (number, data_size) = (self.parts_read, part.data_size);
        self.parts_read += 1;
        if let Some(tlm) = &mut self.tlm {
            if let Some((tile, length)) = tlm.rest.next() {
                // Without Ttlm, each tile has one part and they come in order.
                let tile = tile.unwrap_or(length.part("the tile that this entry implies", number));
                tile.require(log, &TLM_MISMATCH, part.tile..=part.tile);
                length.require(log, &TLM_MISMATCH, part.end - part.start..=part.end - part.start);
            } else {
                report!(log, TLM_MISMATCH, tlm.offset, "TLM lists {number} tile-parts; the codestream has more");
                self.tlm = None;
            }
        }
        if let Some(plm) = &mut self.plm {
            let mut total = PacketTotal::default();
            // Nplm is one byte, so a tile-part with many packets needs several runs.
            while let Some(count) = plm.rest.next() {
                plm.rest.by_ref().take(count.into()).for_each(|byte| total.push(byte));
                if total.sum >= data_size {
                    break;
                }
            }
            if total.partial.is_some() {
                report!(log, PLM_MISMATCH, plm.offset, "the run of tile-part {number} ends inside a packet length");
                self.plm = None;
            } else if total.sum != data_size {
                let (offset, sum) = (plm.offset, total.sum);
                report!(
                    log,
                    PLM_MISMATCH,
                    offset,
                    "the packets of tile-part {number} add up to {sum}; its data is {data_size}"
                );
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
    let Some(style) = field(tlm, "Stlm") else { return true };
    style.require_clear(log, &RESERVED_BITS_SET, 0x8F);
    style.part("ST in Stlm", style.value >> 4 & 3).require(log, &BAD_TLM_STYLE, 0..=2)
}

/// Ttlm, where there is one, and Ptlm.
fn tlm_entries(tlm: Element<'_>) -> impl Iterator<Item = (Option<Field>, Field)> {
    let mut tile = None;
    fields(&tlm).filter_map(move |field| {
        if field.name == "Ttlm" {
            tile = Some(field);
        }
        (field.name == "Ptlm").then(|| (tile.take(), field))
    })
}
