//! The frame rate of a movie.

use std::fmt;
use std::str::FromStr;

/// A number of frames in a number of seconds.
///
/// It is read from `25`, `12.5` or `24000/1001`. The usual short forms, such as `23.976` and `29.97`, stand for the exact
/// rates with 1001.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameRate {
    frames: u32,
    seconds: u32,
}

impl FrameRate {
    /// `None` if either is 0, or too large for the signed fields that some players read them as.
    pub const fn new(frames: u32, seconds: u32) -> Option<Self> {
        if frames.cast_signed() > 0 && seconds.cast_signed() > 0 { Some(Self { frames, seconds }) } else { None }
    }

    /// The number of frames.
    pub fn frames(self) -> u32 {
        self.frames
    }

    /// The seconds that they take.
    pub fn seconds(self) -> u32 {
        self.seconds
    }

    pub(crate) fn per_second(self) -> f64 {
        f64::from(self.frames) / f64::from(self.seconds)
    }

    fn parse(text: &str) -> Option<Self> {
        if let Some((frames, seconds)) = text.split_once('/') {
            return Self::new(frames.trim().parse().ok()?, seconds.trim().parse().ok()?);
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let fraction = fraction.trim_end_matches('0');
        let frames: u32 = [whole, fraction].concat().parse().ok()?;
        let seconds = 10_u32.checked_pow(fraction.len() as u32)?;
        let rate = f64::from(frames) / f64::from(seconds);
        let is_short_for = |nominal: &u32| (rate - f64::from(*nominal) / 1.001).abs() < 0.005;
        match [24, 30, 48, 60, 120].into_iter().find(is_short_for) {
            Some(nominal) => Self::new(nominal * 1000, 1001),
            None => Self::new(frames, seconds),
        }
    }
}

impl FromStr for FrameRate {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::parse(text.trim()).ok_or_else(|| "expected frames a second, such as 25, 29.97 or 24000/1001".into())
    }
}

impl fmt::Display for FrameRate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { frames, seconds } = *self;
        if frames.is_multiple_of(seconds) { write!(f, "{}", frames / seconds) } else { write!(f, "{frames}/{seconds}") }
    }
}
