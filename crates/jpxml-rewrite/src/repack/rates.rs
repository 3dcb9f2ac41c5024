//! The buffer sizes and the bit rates in `btrt` (Part 12, 8.5.2) and `esds` (ISO/IEC 14496-1, 7.2.6.6).

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;

use jpxml_codestream::{slice, span};
use jpxml_edit::Splice;
use jpxml_walk::media::decoder_configuration;
use jpxml_walk::packed::PackedVec;
use jpxml_walk::tracks::Track;
use jpxml_walk::{Element, Walker};

/// The frames of one sample entry so far.
#[derive(Default)]
struct Meter {
    has_changed: bool,
    largest: u64,
    bytes: u64,
    seconds: f64,
    /// The start and the size of each frame that started less than a second ago, and their sum.
    window: VecDeque<(f64, u64)>,
    window_bytes: u64,
    fullest_window: u64,
}

/// `new_sizes` has the offset and the new size of each frame, in file order.
pub(super) fn follow<'a>(walker: &'a Walker<'a>, new_sizes: &PackedVec<(u64, u64)>) -> Vec<Splice> {
    let entries = walker.tracks().filter(Track::is_jpeg2000).flat_map(|track| track.descriptions());
    let mut meters: BTreeMap<_, _> =
        entries.map(|entry| (entry.offset(), (fields_of(&entry.element(walker)), Meter::default()))).collect();
    meters.retain(|_, (fields, _)| !fields.is_empty());
    if meters.is_empty() {
        return Vec::new();
    }
    for frame in walker.stored_frames() {
        let Some((_, meter)) = frame.description.and_then(|entry| meters.get_mut(&entry.offset())) else { continue };
        let size = new_sizes.value_of(frame.offset).unwrap_or(frame.size);
        meter.has_changed |= size != frame.size;
        meter.add(size, frame.rate().map_or(0.0, |rate| rate.per_second().recip()));
    }
    let mut splices = Vec::new();
    for (places, meter) in meters.into_values().filter(|(_, meter)| meter.has_changed) {
        for (range, value) in places.into_iter().flat_map(|three| three.into_iter().zip(meter.values())) {
            // Zero says that the value is not known, or that the rate varies.
            if slice(walker.input().bytes(), range.clone()).iter().any(|byte| *byte != 0) {
                let most = (1 << (8 * span(&range))) - 1;
                splices.push(Splice::number(range, value.min(most)));
            }
        }
    }
    splices
}

/// Where each box of an entry has the buffer size, the highest bit rate and the average one.
fn fields_of(entry: &Element<'_>) -> Vec<[Range<u64>; 3]> {
    let in_btrt = entry.boxes(b"btrt").filter(|btrt| btrt.body().len() >= 12).map(|btrt| (btrt.body_range().start, 4));
    let in_esds = entry.boxes(b"esds").filter_map(|esds| {
        // The types of the object and of the stream come first.
        let rest = decoder_configuration(esds.body())?.get(2..).filter(|rest| rest.len() >= 11)?;
        Some((esds.body_range().end - rest.len() as u64, 3))
    });
    let three = |(start, width): (u64, u64)| {
        let rates = start + width;
        [start..rates, rates..rates + 4, rates + 4..rates + 8]
    };
    in_btrt.chain(in_esds).map(three).collect()
}

impl Meter {
    fn add(&mut self, size: u64, seconds: f64) {
        /// Keeps the rounding of the sums from letting in the frame that starts after exactly a second.
        const ALMOST_A_SECOND: f64 = 0.999_99;
        while let Some((_, old)) = self.window.pop_front_if(|(start, _)| self.seconds - *start > ALMOST_A_SECOND) {
            self.window_bytes -= old;
        }
        self.window.push_back((self.seconds, size));
        self.window_bytes += size;
        self.fullest_window = self.fullest_window.max(self.window_bytes);
        self.largest = self.largest.max(size);
        self.bytes += size;
        self.seconds += seconds;
    }

    /// In the order of the fields. Frames without durations have no rates.
    fn values(&self) -> [u64; 3] {
        if self.seconds <= 0.0 {
            return [self.largest, 0, 0];
        }
        let average = (8.0 * self.bytes as f64 / self.seconds).round() as u64;
        [self.largest, average.max(8 * self.fullest_window), average]
    }
}
