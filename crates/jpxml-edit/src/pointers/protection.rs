//! The length of the codestream that the EPC marker of Part 11 holds, and the check sum over it.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::Element;

use super::Mover;
use crate::boxes::numbers_named;
use crate::{Error, Warning};

/// Where Pcrc and DL are in the marker segment.
const CHECK_SUM: Range<usize> = 4..6;
const DATA_LENGTH: Range<usize> = 6..10;

/// Pcrc as OpenJPEG computes it: the remainder of the segment, without that field, by the CCITT polynomial.
fn check_sum(segment: &[u8]) -> u64 {
    const POLYNOMIAL: u64 = 0x1_1021;
    let mut remainder = 0;
    for byte in segment[..CHECK_SUM.start].iter().chain(&segment[CHECK_SUM.end..]) {
        for bit in (0..8).rev() {
            remainder = remainder << 1 | u64::from(byte >> bit & 1);
            if remainder >> 16 == 1 {
                remainder ^= POLYNOMIAL;
            }
        }
    }
    remainder
}

impl Mover<'_, '_> {
    pub(super) fn data_lengths(&mut self) -> Result<(), Error> {
        for codestream in &self.notes.codestreams {
            let old = self.moves.old_range(codestream.clone());
            if old.is_some_and(|old| span(&old) == span(codestream) && self.moves.is_intact(&old)) {
                continue;
            }
            let markers = || self.walker.codestream_at(codestream.clone()).children();
            let Some(epc) = markers().take_while(|marker| marker.name() != "SOT").find(|marker| marker.name() == "EPC")
            else {
                continue;
            };
            let end = markers().find(|marker| marker.name() == "EOC").map_or(codestream.end, |eoc| eoc.range().end);
            self.data_length(&epc, end - codestream.start)?;
        }
        Ok(())
    }

    fn data_length(&mut self, epc: &Element<'_>, length: u64) -> Result<(), Error> {
        let Some((pcrc, stored_sum)) = numbers_named(epc, "Pcrc").next() else { return Ok(()) };
        let Some((dl, stored_length)) = numbers_named(epc, "DL").next() else { return Ok(()) };
        // Zero says that the length is not given.
        if stored_length == 0 || stored_length == length {
            return Ok(());
        }
        if stored_sum != check_sum(epc.bytes()) {
            let message = "the Pcrc of EPC was not what OpenJPEG computes, and now is, for the new DL".into();
            self.report.warnings.push(Warning::at(self.walker, pcrc.offset(), message));
        }
        self.set(&dl, length)?;
        let mut segment = epc.bytes().to_vec();
        segment[DATA_LENGTH].copy_from_slice(&(length as u32).to_be_bytes());
        self.set(&pcrc, check_sum(&segment))
    }
}
