//! The meanings of movie boxes: dates, durations, rates and languages.

use jiff::Timestamp;

use super::{Meanings, rounded};

const SECONDS_FROM_1904_TO_1970: i64 = 2_082_844_800;

impl Meanings {
    pub(super) fn movie_field(&mut self, parent: &str, field: &str, number: u64) -> Option<String> {
        let seconds = |scale: u64| (scale > 0).then(|| format!("{} s", rounded(number as f64 / scale as f64)));
        let fixed_point = |fraction_bits: u32| rounded(number as f64 / f64::from(1 << fraction_bits));
        match (parent, field) {
            (_, "creation_time" | "modification_time") if number != 0 => {
                let since_1970 = i64::try_from(number).ok()? - SECONDS_FROM_1904_TO_1970;
                return Some(Timestamp::from_second(since_1970).ok()?.strftime("%Y-%m-%d %H:%M:%S UTC").to_string());
            }
            ("mvhd" | "tkhd", "duration") | (_, "segment_duration" | "fragment_duration") => {
                return seconds(self.movie_time_scale);
            }
            ("mdhd", "duration") => return seconds(self.media_time_scale),
            ("stts", "sample_delta") if self.is_video && number > 0 && self.media_time_scale > 0 => {
                return Some(format!("{} fps", rounded(self.media_time_scale as f64 / number as f64)));
            }
            ("mvhd", "rate") | ("tkhd", "width" | "height") => return Some(fixed_point(16)),
            (_, "volume") => return Some(fixed_point(8)),
            (_, "sample_rate") => return Some(format!("{} Hz", fixed_point(16))),
            ("creg", _) => {}
            (_, "hori_resolution" | "vert_resolution") => return Some(format!("{} pixels an inch", fixed_point(16))),
            (_, "language") => return language(number),
            ("mvhd", "time_scale") => self.movie_time_scale = number,
            ("mdhd", "time_scale") => (self.media_time_scale, self.is_video) = (number, false),
            ("hdlr", "type") => self.is_video |= number.to_be_bytes().ends_with(b"vide"),
            _ => {}
        }
        None
    }
}

/// Three letters of five bits each (ISO 639-2/T).
fn language(number: u64) -> Option<String> {
    let letter = |shift: u32| Some(char::from(0x60 + (number >> shift & 0x1F) as u8)).filter(char::is_ascii_lowercase);
    [10, 5, 0].into_iter().map(letter).collect()
}
