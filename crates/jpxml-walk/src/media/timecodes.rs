//! The samples of a QuickTime timecode track: each is the number of the frame at which it starts.

use crate::layout::{Item, signed, to_end};
use crate::tracks::{Description, Timecode};
use crate::{Element, Walker};

/// The name of one sample in its `chunk`.
pub(crate) const FRAME_NUMBER: &str = "frame_number";
/// The bit of an entry's `flag` for drop-frame counting.
const DROP_FRAME: u64 = 1;

/// How to read the samples in one chunk.
#[derive(Clone, Copy)]
pub(crate) struct Timecodes {
    is_wide: bool,
    /// What the number 0 stands for, unless the entry gives no rate.
    zero: Option<Timecode>,
}

impl Timecodes {
    /// `None` if a chunk of `size` bytes is not a whole number of samples.
    pub(super) fn new<'a>(walker: &'a Walker<'a>, entry: &Description, size: u64) -> Option<Self> {
        let unit = entry.sample_unit().filter(|unit| size.is_multiple_of(*unit))?;
        Some(Self { is_wide: unit == 8, zero: entry_timecode(&entry.element(walker)) })
    }

    pub(super) fn layout(self) -> &'static [Item] {
        const NARROW: &[Item] = &[to_end(&[signed(FRAME_NUMBER, 4)])];
        const WIDE: &[Item] = &[to_end(&[signed(FRAME_NUMBER, 8)])];
        if self.is_wide { WIDE } else { NARROW }
    }

    /// What one of the samples stands for.
    pub(crate) fn of(self, sample: &Element<'_>) -> Option<Timecode> {
        Some(self.zero?.after(i64::try_from(sample.plain_integer()?).ok()?))
    }
}

/// The timecode of frame number 0 under a `tmcd` or `tc64` sample entry.
pub(super) fn entry_timecode(entry: &Element<'_>) -> Option<Timecode> {
    let (time_scale, duration) = (entry.number_at("time_scale")?, entry.number_at("frame_duration")?);
    let mut base = entry.number_at("num_frames")?;
    // Some writers round the rate down, to 23 or 29.
    if time_scale.checked_div(duration) == Some(base) {
        base = (time_scale + duration / 2) / duration;
    }
    Timecode::new(0, base as u32, entry.number_at("flag")? & DROP_FRAME != 0)
}
