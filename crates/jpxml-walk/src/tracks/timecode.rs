//! A SMPTE timecode (ST 12-1), which names a frame by a time of day.

use std::fmt;

/// The timecode of one frame. It shows as `01:00:00:12`, or with drop-frame counting as `01:00:00;12`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timecode {
    /// The frames since 00:00:00:00. QuickTime allows it to be negative.
    pub count: i64,
    /// The frames that it counts in a second, such as 30 for a rate of 29.97.
    pub base: u32,
    /// Whether it says that it skips numbers. That has an effect only if the base is a multiple of 30.
    pub is_drop_frame: bool,
}

impl Timecode {
    /// `None` for a base of 0.
    pub fn new(count: i64, base: u32, is_drop_frame: bool) -> Option<Self> {
        (base > 0).then_some(Self { count, base, is_drop_frame })
    }

    /// The one with these hours, minutes, seconds and frames.
    pub fn of_parts(parts: [u32; 4], base: u32, is_drop_frame: bool) -> Option<Self> {
        let [hours, minutes, seconds, frames] = parts.map(i64::from);
        let midnight = Self::new(0, base, is_drop_frame)?;
        let minutes = hours * 60 + minutes;
        let numbers = (minutes * 60 + seconds).checked_mul(base.into())? + frames;
        Some(midnight.after(numbers - midnight.skipped() * (minutes - minutes / 10)))
    }

    /// The one that comes so many frames later.
    #[must_use]
    pub fn after(self, frames: i64) -> Self {
        Self { count: self.count.saturating_add(frames), ..self }
    }

    /// The numbers that it skips at the start of each minute but every tenth.
    pub fn skipped(self) -> i64 {
        if self.is_drop_frame && self.base.is_multiple_of(30) { i64::from(self.base / 15) } else { 0 }
    }

    /// Its hours, minutes, seconds and frames, without the sign. It starts again after 24 hours.
    pub fn parts(self) -> [u32; 4] {
        let (base, skipped) = (i64::from(self.base), self.skipped());
        let in_short_minute = 60 * base - skipped;
        let in_ten_minutes = 10 * in_short_minute + skipped;
        let count = (self.count % (24 * 6 * in_ten_minutes)).abs();
        let short_minutes = 9 * (count / in_ten_minutes) + (count % in_ten_minutes - skipped).max(0) / in_short_minute;
        let number = count + skipped * short_minutes;
        let seconds = number / base;
        [seconds / 3600, seconds / 60 % 60, seconds % 60, number % base].map(|part| part as u32)
    }
}

impl fmt::Display for Timecode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [hours, minutes, seconds, frames] = self.parts();
        let sign = if self.count < 0 { "-" } else { "" };
        let separator = if self.skipped() > 0 { ';' } else { ':' };
        write!(f, "{sign}{hours:02}:{minutes:02}:{seconds:02}{separator}{frames:02}")
    }
}

#[cfg(test)]
mod tests {
    use super::Timecode;

    fn shown(count: i64, base: u32, is_drop_frame: bool) -> String {
        Timecode::new(count, base, is_drop_frame).unwrap().to_string()
    }

    #[test]
    fn drop_frame_skips_two_numbers_a_minute_but_every_tenth() {
        assert_eq!(shown(1799, 30, true), "00:00:59;29");
        assert_eq!(shown(1800, 30, true), "00:01:00;02");
        assert_eq!(shown(17_982, 30, true), "00:10:00;00");
        assert_eq!(shown(107_892, 30, true), "01:00:00;00");
        assert_eq!(shown(3600, 60, true), "00:01:00;04");
    }

    #[test]
    fn other_bases_count_every_frame() {
        assert_eq!(shown(90_012, 25, false), "01:00:00:12");
        assert_eq!(shown(90_012, 25, true), "01:00:00:12");
        assert_eq!(shown(24 * 86_400 + 1, 24, false), "00:00:00:01");
        assert_eq!(shown(-25, 25, false), "-00:00:01:00");
    }

    #[test]
    fn its_parts_lead_back_to_it() {
        for count in (0..2_000_000).step_by(599) {
            let timecode = Timecode::new(count, 30, true).unwrap();
            assert_eq!(Timecode::of_parts(timecode.parts(), 30, true), Some(timecode));
        }
    }
}
