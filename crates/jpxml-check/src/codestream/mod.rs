//! The order of the markers in a codestream (Part 1, A.3).

mod lengths;
mod packed;
mod segments;
mod size;
mod tiles;
mod transforms;

use std::collections::BTreeSet;

use jpxml_codestream::marker::*;
use jpxml_codestream::{SHORTEST_TILE_PART, Stage};
use jpxml_walk::{Defect, DefectKind, Element, Event, Name};

use self::lengths::Lengths;
use self::packed::PackedHeaders;
use self::segments::CodingCheck;
pub(crate) use self::size::{HAS_CAP, PART_2, Size};
use self::tiles::{TilePart, Tiles};
use crate::log::Log;
use crate::require::Require;
use crate::rules::codestream::*;

/// What the format around a codestream allows in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Enclosure {
    /// Part 1 alone.
    Jp2,
    /// Part 15.
    Jph,
    /// Whatever Rsiz announces.
    Open,
    /// The same, in a frame of MXF.
    Essence,
}

/// Checks the markers that are the children of `element`, and gives the geometry of the image if SIZ can be read.
pub(crate) fn check<'a>(element: &Element<'a>, enclosure: Enclosure, log: &mut Log) -> Option<Size<'a>> {
    check_with_prefix(None, element, enclosure, log)
}

/// As [`check`], for a frame whose first markers are stored once for the whole track.
pub(crate) fn check_with_prefix<'a>(
    prefix: Option<&Element<'a>>,
    element: &Element<'a>,
    enclosure: Enclosure,
    log: &mut Log,
) -> Option<Size<'a>> {
    log.apply(&SET);
    let mut reader = MarkerCheck {
        element: *element,
        log,
        enclosure,
        stage: Stage::MainHeader,
        has_soc: false,
        is_lost: false,
        size: None,
        coding: CodingCheck::default(),
        seen: BTreeSet::new(),
        part: None,
        tiles: Tiles::default(),
        lengths: Lengths::default(),
        packed: PackedHeaders::default(),
        has_eoc: false,
        is_whole: element.missing() == 0,
    };
    let starts_itself = || element.body().starts_with(&SOC.to_be_bytes());
    for source in prefix.filter(|_| !starts_itself()).into_iter().chain([element]) {
        for event in source.events() {
            match event {
                Event::Element(child) => reader.read(&child),
                Event::Defect(defect) => reader.report(&defect),
                _ => {}
            }
        }
    }
    reader.finish()
}

struct MarkerCheck<'a, 'l> {
    element: Element<'a>,
    log: &'l mut Log,
    enclosure: Enclosure,
    stage: Stage,
    has_soc: bool,
    /// Damage has been reported, and whatever follows it cannot be trusted.
    is_lost: bool,
    size: Option<Size<'a>>,
    coding: CodingCheck,
    /// The markers of the current header that may not come again, each with its component.
    seen: BTreeSet<(u16, u64)>,
    part: Option<TilePart>,
    tiles: Tiles,
    lengths: Lengths<'a>,
    packed: PackedHeaders,
    has_eoc: bool,
    /// Whether the last tile-part is all there.
    is_whole: bool,
}

impl<'a> MarkerCheck<'a, '_> {
    fn read(&mut self, child: &Element<'a>) {
        let Name::Marker(code) = child.name() else {
            if let Some(part) = self.part.as_mut().filter(|_| child.name() == Name::Word("data")) {
                part.data_size = child.size();
                part.end = child.range().end;
            }
            return;
        };
        self.has_eoc |= code == EOC;
        if self.is_lost {
            return;
        }
        match (self.stage, code) {
            _ if self.size.is_none() => self.read_start(child, code),
            (Stage::Ended, _) => return,
            (_, SOT | EOC) => self.start_part(child, code),
            (Stage::TileData, _) => self.lose_track(format_args!("{}", child.name())),
            (Stage::TileHeader, SOD) => self.part.iter_mut().for_each(|part| part.end = child.range().end),
            (_, 0xFF30..=0xFF3F) => {}
            _ => self.read_segment(child, code),
        }
        self.stage = self.stage.after(code);
    }

    fn read_start(&mut self, marker: &Element<'a>, code: u16) {
        match (self.has_soc, code) {
            (false, SOC) => self.has_soc = true,
            (true, SIZ) => {
                segments::report_damage(marker, self.log);
                self.size = Size::read(marker, self.enclosure, self.log);
                self.is_lost = self.size.is_none();
            }
            _ => {
                let message = format_args!("found {}; expected SOC and then SIZ", marker.name());
                self.log.add(&MARKER_MISSING, marker.offset(), message);
                self.is_lost = true;
            }
        }
    }

    /// Ends the main header or a tile-part, at SOT or EOC.
    fn start_part(&mut self, marker: &Element<'a>, code: u16) {
        let offset = marker.offset();
        match self.stage {
            Stage::MainHeader => self.end_main_header(offset, code),
            Stage::TileHeader => {
                report!(self.log, MARKER_MISSING, offset, "found {}; expected SOD first", marker.name());
                self.part.iter_mut().for_each(|part| part.end = offset);
            }
            _ => {}
        }
        if let Some(part) = self.part.take().filter(|_| self.is_whole || code == SOT) {
            self.tiles.end_part(&part, self.log);
            self.lengths.compare(part.tile, part.end - part.start, part.data_size, self.log);
        }
        self.seen.clear();
        self.packed.start_header();
        if code == SOT {
            segments::report_damage(marker, self.log);
            self.part = self.size.and_then(|size| self.tiles.start_part(marker, &size, self.log));
            self.is_lost = self.part.is_none();
        }
    }

    fn end_main_header(&mut self, offset: u64, next: u16) {
        let needs_cap = self.size.is_some_and(|size| size.announces_cap());
        let needs_nsi = self.size.is_some_and(|size| size.is_volume);
        for (code, is_needed) in [(COD, true), (QCD, true), (CAP, needs_cap), (NSI, needs_nsi)] {
            if is_needed && !self.seen.contains(&(code, 0)) {
                let name = Name::Marker(code);
                report!(self.log, MARKER_MISSING, offset, "the main header ends without {name}; expected one");
            }
        }
        if next == EOC {
            report!(self.log, MARKER_MISSING, offset, "EOC follows the main header; expected SOT and a tile-part");
        }
        self.lengths.end_main_header();
    }

    fn read_segment(&mut self, marker: &Element<'a>, code: u16) {
        let (name, offset) = (marker.name(), marker.offset());
        let misplaced_in = match (code, &self.part) {
            (SOC | SIZ | SOD | SOP | EPH | PLT | PPT, None) => Some("the main header"),
            (SOC | SIZ | SOP | EPH | CAP | PRF | CPF | TLM | PLM | PPM | CRG | NSI, Some(_)) => {
                Some("a tile-part header")
            }
            (COD | COC | QCD | QCC | RGN, Some(part)) if part.index != 0 => Some("a tile-part after a tile's first"),
            _ => None,
        };
        if let Some(header) = misplaced_in {
            report!(self.log, MARKER_MISPLACED, offset, "found {name} in {header}, which may not have it");
            self.is_lost = code == SOD;
            return;
        }
        let Some(size) = &mut self.size else { return };
        if size.announces_cap() && (Marker { code, offset, body: marker.body() }).announces_volume() {
            size.make_volume(self.log);
        }
        let component = if matches!(code, COC | QCC | RGN) { marker.numbers().next() } else { None };
        if let Some(index) = component {
            let names_all = code == RGN && size.is_extended() && index.value == 0xFFFF;
            if !names_all {
                index.require_index(self.log, &BAD_COMPONENT_INDEX, size.component_count(), "components");
            }
        }
        let is_single =
            matches!(code, COD | COC | QCD | QCC | CAP | PRF | CPF | CRG | NSI) || code == RGN && !size.is_extended();
        if is_single && !self.seen.insert((code, component.map_or(0, |index| index.value))) {
            let scope = if component.is_some() { " for each component" } else { "" };
            report!(self.log, MARKER_REPEATED, offset, "the header has another {name}; expected only one{scope}");
        }
        if code == POC {
            if !self.seen.insert((POC, 0)) {
                report!(self.log, POC_MISPLACED, offset, "the header has another POC; expected only one");
            }
            if let Some(part) = &self.part {
                self.tiles.add_poc(part, offset, self.log);
            }
        }
        match (code, &mut self.part) {
            (PPM | PPT, _) => self.packed.add(marker, code, self.log),
            (PLT, Some(part)) => part.packets.add(marker, self.log),
            (COM, _) => segments::check_comment(marker, self.enclosure, self.log),
            (TLM | PLM, _) => self.lengths.add(marker, code, self.log),
            _ => self.coding.check(marker, code, size, self.part.is_none(), self.log),
        }
    }

    /// Reports that the tile-part before does not end where its length says.
    fn lose_track(&mut self, found: std::fmt::Arguments<'_>) {
        if let Some(TilePart { length, .. }) = self.part {
            let (offset, value) = (length.offset, length.value);
            let message = format_args!("Psot is {value}, which leads to {found}; expected SOT or EOC");
            self.log.add(&BAD_TILE_PART_LENGTH, offset, message);
        }
        self.is_lost = true;
    }

    fn report(&mut self, defect: &Defect) {
        let rule = match defect.kind {
            DefectKind::NoEoc => return,
            DefectKind::TilePartEnd if defect.offset + defect.found() > self.element.range().end => {
                &TILE_PART_TRUNCATED
            }
            DefectKind::TilePartEnd if defect.found() < SHORTEST_TILE_PART => &BAD_TILE_PART_LENGTH,
            DefectKind::TilePartEnd => {
                const PSOT: u64 = 6;
                self.is_lost = true;
                return report!(self.log, BAD_TILE_PART_LENGTH, defect.offset + PSOT, "{defect}");
            }
            _ if self.is_lost => return,
            DefectKind::AfterEoc => return self.report_tail(defect),
            DefectKind::MarkerExpected if self.stage == Stage::TileData => {
                return self.lose_track(format_args!("bytes that are no marker, at offset {}", defect.offset));
            }
            DefectKind::NoSoc => &MISSING_SOC,
            DefectKind::MarkerLength => &MARKER_TRUNCATED,
            DefectKind::TilePartCut => &TILE_PART_TRUNCATED,
            DefectKind::TilePartLength => &BAD_TILE_PART_LENGTH,
            _ => &MARKER_EXPECTED,
        };
        report!(self.log, *rule, defect.offset, "{defect}");
        self.is_lost = true;
    }

    fn report_tail(&mut self, defect: &Defect) {
        const MOST_REPEATS: usize = 64;
        let body = self.element.body_range();
        let tail = self.element.body().get(defect.offset.saturating_sub(body.start) as usize..).unwrap_or_default();
        if tail.len() <= 2 * MOST_REPEATS && tail.chunks(2).all(|pair| pair == EOC.to_be_bytes()) {
            report!(self.log, REPEATED_EOC, defect.offset, "found EOC {} times; expected once", tail.len() / 2 + 1);
        } else {
            report!(self.log, BYTES_AFTER_EOC, defect.offset, "{defect}; expected none");
        }
    }

    fn finish(mut self) -> Option<Size<'a>> {
        let is_lost = self.is_lost;
        if !self.has_eoc && (self.size.is_some() || !is_lost) {
            let last = self.element.range().end.saturating_sub(1);
            self.element.walker().input().visit(last);
            let body = self.element.body();
            let end = body[body.len().saturating_sub(2)..].iter().fold(0, |end, byte| end << 8 | u16::from(*byte));
            if end != EOC || !is_lost {
                report!(self.log, MISSING_EOC, last, "the codestream ends with 0x{end:04X}; expected the EOC marker");
            }
        }
        let size = self.size?;
        self.coding.finish(&size, self.enclosure, self.log);
        if self.stage == Stage::Ended && !is_lost && self.is_whole {
            self.tiles.finish(&size, self.log);
            self.lengths.finish(self.log);
            self.packed.finish(self.tiles.part_count(), self.log);
        }
        Some(size)
    }
}
