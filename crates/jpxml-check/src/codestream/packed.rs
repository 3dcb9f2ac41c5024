//! PPM and PPT, which hold packet headers apart from their packets (Part 1, A.7.4 and A.7.5).

use std::collections::BTreeSet;

use jpxml_codestream::marker::PPM;
use jpxml_walk::{Element, Name};

use super::segments::report_damage;
use crate::log::Log;
use crate::rules::codestream::*;

#[derive(Default)]
pub(super) struct PackedHeaders {
    /// Zppm or Zppt of the segments in the current header.
    indexes: BTreeSet<u8>,
    /// The offset of the first PPM.
    main: Option<u64>,
    /// The number of Nppm, their sum, and the bytes of Ippm that are there.
    runs: u64,
    stated: u64,
    present: u64,
    /// A fault has been reported that leaves those numbers without meaning.
    is_damaged: bool,
}

impl PackedHeaders {
    pub(super) fn start_header(&mut self) {
        self.indexes.clear();
    }

    pub(super) fn add(&mut self, marker: &Element<'_>, code: u16, log: &mut Log) {
        let name = marker.name();
        let offset = marker.offset();
        let [index, _, ..] = *marker.body() else {
            self.is_damaged = true;
            let length = marker.size() - 2;
            return report!(log, BAD_MARKER_LENGTH, offset, "the length of {name} is {length}; expected room for data");
        };
        if !self.indexes.insert(index) {
            self.is_damaged = true;
            let message = format_args!("the header has another {name} with index {index}; expected only one");
            log.add(&MARKER_REPEATED, offset, message);
        }
        if code == PPM {
            self.add_runs(marker, log);
        } else if self.main.is_some() {
            report!(log, MARKER_MISPLACED, offset, "found PPT after PPM in the main header; expected only one kind");
        }
    }

    fn add_runs(&mut self, ppm: &Element<'_>, log: &mut Log) {
        self.main.get_or_insert(ppm.offset());
        self.is_damaged |= !report_damage(ppm, log);
        for child in ppm.children() {
            match (child.name(), child.number()) {
                (Name::Word("Nppm"), Some(size)) => {
                    self.runs += 1;
                    self.stated = self.stated.saturating_add(size);
                }
                (Name::Word("Ippm"), _) => self.present += child.size(),
                _ => {}
            }
        }
    }

    /// `parts` is the number of tile-parts in the codestream.
    pub(super) fn finish(&self, parts: u64, log: &mut Log) {
        let Self { main: Some(offset), runs, stated, present, is_damaged: false, .. } = *self else { return };
        if stated > present {
            report!(log, PPM_MISMATCH, offset, "the values of Nppm add up to {stated}; PPM has {present} bytes");
        } else if runs != parts {
            report!(log, PPM_MISMATCH, offset, "PPM has headers for {runs} tile-parts; the codestream has {parts}");
        }
    }
}
