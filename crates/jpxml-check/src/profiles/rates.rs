//! The limits on bytes and samples a second.

use jpxml_codestream::Profile as Claim;
use jpxml_walk::setting::Setting;
use jpxml_walk::tracks::Rate;

use super::cinema::COMPONENT_COUNT;
use super::shared::ProfileTest;
use super::{FrameLoad, Profile, Target};
use crate::FrameRate;
use crate::rules::Rule;
use crate::rules::profile::*;

const MILLION: u64 = 1_000_000;
/// Some servers fail below the limit of cinema.
const NEAR_CINEMA_LIMIT: u64 = 230 * MILLION;
/// No cinema package is slower, so the limit for this rate holds for a frame at any.
const SLOWEST_CINEMA: Rate = Rate::of(24.0);

/// The limits of a main level, in millions a second.
pub(super) struct Level {
    samples: Option<u64>,
    broadcast_bits: Option<u64>,
    pub(super) highest_sub_level: u8,
}

const fn level(samples: u64, broadcast_bits: u64, highest_sub_level: u8) -> Level {
    Level { samples: Some(samples), broadcast_bits: Some(broadcast_bits), highest_sub_level }
}

pub(super) const LEVELS_OF_RSIZ: [Level; 12] = [
    Level { samples: None, broadcast_bits: None, highest_sub_level: 9 },
    level(65, 200, 1),
    level(130, 200, 1),
    level(195, 200, 1),
    level(260, 400, 2),
    level(520, 800, 3),
    level(1200, 1600, 4),
    level(2400, 3200, 5),
    level(4800, 6400, 6),
    level(9600, 12800, 7),
    level(19200, 25600, 8),
    level(38400, 51200, 9),
];
/// By one source, this broadcast level has no limit on bits.
const DISPUTED_LEVEL: u8 = 7;

/// The bytes that a frame may have at a bit rate.
fn bytes_at(rate: Rate, bits: u64) -> u64 {
    (bits as f64 / 8.0 / rate.per_second()) as u64
}

/// A frame gains no bytes from a rate that is slower than any cinema package has.
fn rate_for_limit(rate: Rate, claim: Claim) -> Rate {
    let is_cinema = matches!(claim, Claim::Cinema2K | Claim::Cinema4K);
    if is_cinema && rate.per_second() < SLOWEST_CINEMA.units { SLOWEST_CINEMA } else { rate }
}

/// Whether some sources allow cinema twice the bits.
fn is_high(rate: Rate, claim: Claim) -> bool {
    rate.units >= if claim == Claim::Cinema4K || rate.frames_per_unit > 1 { 47.9 } else { 59.9 }
}

/// The bits a second that a profile allows.
fn bit_rate(claim: Claim) -> Option<u64> {
    match claim {
        Claim::Cinema2K | Claim::Cinema4K => Some(Claim::CINEMA_RATES[0]),
        Claim::Broadcast { level, .. } => Some(LEVELS_OF_RSIZ.get(usize::from(level))?.broadcast_bits? * MILLION),
        Claim::Imf { sub_level: sub_level @ 1..=9, .. } => Some((200 * MILLION) << (sub_level - 1)),
        _ => None,
    }
}

/// The most bytes that a profile allows a sample with this Rsiz, and that limit in bits a second.
pub fn frame_limit(profile: Profile, rsiz: u16, rate: Rate) -> Option<(u64, u64)> {
    let Target::Claim(claim) = Target::of(profile, rsiz, 0, false)? else { return None };
    bit_rate(claim).map(|bits| (bytes_at(rate_for_limit(rate, claim), bits), bits))
}

/// `given` counts only where the file states no rate.
pub(super) fn check(test: &mut ProfileTest<'_>, frame: &FrameLoad<'_>, given: Option<FrameRate>) {
    let Target::Claim(claim) = test.target else { return };
    let rate = || (frame.rate)().or(given.map(|given| Rate::of(given.per_second())));
    let note = |test: &mut ProfileTest<'_>, outcome: &str| {
        if test.asked.is_some() {
            test.log.note(format_args!("The file has no frame rate, so {outcome}. Give one with {}.", Setting("rate")));
        }
    };
    match claim {
        Claim::Cinema2K | Claim::Cinema4K => {
            if rate().is_none() {
                note(test, "24 frames a second were assumed");
            }
            check_cinema(test, claim, frame.size, rate_for_limit(rate().unwrap_or(SLOWEST_CINEMA), claim));
        }
        Claim::Broadcast { level, .. } | Claim::Imf { level, .. } => match rate() {
            Some(rate) => check_level(test, claim, level, frame, rate),
            None => note(test, "the sample rate and the bit rate were not checked"),
        },
        _ => {}
    }
}

/// Says whether `size` is within the limit.
fn require_bytes(
    test: &mut ProfileTest<'_>,
    rule: &'static Rule,
    (offset, what, size): (u64, &str, u64),
    bits: u64,
    rate: Rate,
) -> bool {
    let most = bytes_at(rate, bits);
    if size > most {
        let millions = bits / MILLION;
        let frames = (rate.per_second() * 1000.0).round() / 1000.0;
        let hedge = if rule.severity == crate::Severity::Error { "" } else { " by its strictest source" };
        let allowed = format_args!("{most}{hedge}, which is {millions} Mbit/s at {frames} frames a second");
        test.depart(rule, offset, format_args!("{what} has {size} bytes"), allowed);
    }
    size <= most
}

fn check_cinema(test: &mut ProfileTest<'_>, claim: Claim, size: u64, rate: Rate) {
    let [frame_bits, component_bits] = Claim::CINEMA_RATES;
    let allowance = if is_high(rate, claim) { 2 } else { 1 };
    let frame = (test.siz(), "the frame", size);
    if require_bytes(test, &FRAME_BYTES, frame, allowance * frame_bits, rate) {
        let safe = if is_high(rate, claim) { frame_bits } else { NEAR_CINEMA_LIMIT };
        require_bytes(test, &DOUBTFUL_BIT_RATE, frame, safe, rate);
    }
    let parts = &test.headers.parts;
    let count = usize::from(COMPONENT_COUNT);
    if parts.len() != count && parts.len() != 2 * count {
        return;
    }
    for (index, what) in ["component 0", "component 1", "component 2"].into_iter().enumerate() {
        let own = parts[index..].iter().step_by(count);
        let longest = own.clone().max_by_key(|part| part.data_size).unwrap_or(&parts[index]);
        let part = (longest.offset, what, longest.data_size);
        if require_bytes(test, &COMPONENT_BYTES, part, allowance * component_bits, rate) {
            let both = (parts[index].offset, what, own.map(|part| part.data_size).sum());
            require_bytes(test, &DOUBTFUL_COMPONENT_BYTES, both, component_bits, rate);
        }
    }
}

fn check_level(test: &mut ProfileTest<'_>, claim: Claim, level: u8, frame: &FrameLoad<'_>, rate: Rate) {
    if let Some(most) = LEVELS_OF_RSIZ.get(usize::from(level)).and_then(|limits| limits.samples) {
        let size = &test.headers.size;
        let samples: f64 = size.components().map(|own| own.sample_count(&size.grid) as f64).sum();
        let millions = samples * frame.field_count as f64 * rate.per_second() / MILLION as f64;
        if millions > most as f64 {
            let found = format_args!("there are {millions:.1} million samples a second");
            let allowed = format_args!("{most} million at level {level}");
            test.depart(&SAMPLE_RATE, test.siz(), found, allowed);
        }
    }
    if let Some(bits) = bit_rate(claim) {
        let is_disputed = matches!(claim, Claim::Broadcast { .. }) && level == DISPUTED_LEVEL;
        let rule = if is_disputed { &DOUBTFUL_BIT_RATE } else { &BIT_RATE };
        require_bytes(test, rule, (test.siz(), "the frame", frame.size), bits, rate);
    }
}
