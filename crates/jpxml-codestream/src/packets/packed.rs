//! Packet headers that are stored apart from their packets, in PPM and PPT (Part 1, A.7.4 and A.7.5).

use std::ops::Range;

use crate::marker::Series;

/// Gathers the segments, and deals their bytes out to the tile-parts.
#[derive(Debug, Default)]
pub(super) struct PackedSegments {
    pub(super) ppm_segments: Series,
    pub(super) ppt_segments: Series,
    /// The joined bodies of PPM, if there is one, and how much of them earlier tile-parts have taken.
    ppm: Option<Vec<u8>>,
    taken: usize,
}

/// The packed headers of one tile. Those in one PPT may be for later tile-parts too.
#[derive(Debug, Default)]
pub(super) struct PackedHeaders {
    pub(super) bytes: Vec<u8>,
    /// The header that was read last, and the start of the next.
    pub(super) last: Range<usize>,
    pub(super) next: usize,
}

impl PackedSegments {
    pub(super) fn end_main_header(&mut self) {
        if !self.ppm_segments.is_empty() {
            self.ppm_segments.move_to(self.ppm.insert(Vec::new()));
        }
    }

    /// Adds what the current tile-part brings to the headers of its tile.
    pub(super) fn deal(&mut self, headers: &mut Option<PackedHeaders>) {
        if let Some(ppm) = &self.ppm {
            let bytes = &mut headers.get_or_insert_default().bytes;
            if let Some(run) = ppm_runs(&ppm[self.taken..]).next() {
                bytes.extend(run);
                self.taken += size_of::<u32>() + run.len();
            }
        } else if !self.ppt_segments.is_empty() {
            self.ppt_segments.move_to(&mut headers.get_or_insert_default().bytes);
        }
        self.ppt_segments.clear();
    }
}

/// The headers of each tile-part in the joined bodies of PPM, where Nppm comes before each.
pub fn ppm_runs(mut joined: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (size, rest) = joined.split_first_chunk()?;
        let (run, rest) = rest.split_at(rest.len().min(u32::from_be_bytes(*size) as usize));
        joined = rest;
        Some(run)
    })
}
