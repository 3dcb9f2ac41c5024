//! An ICC profile against its own counts, and against the colours of its picture.

mod containers;
mod types;

use std::ops::RangeInclusive;

use jpxml_walk::FourCc;
use jpxml_walk::views::{IccProfile, IccTag, Number};

pub(crate) use self::containers::check_containers;
use crate::log::Log;
use crate::require::Require;
use crate::rules::Rule;
use crate::rules::icc::*;

/// Real profiles have a few dozen tags.
const MOST_TAGS_READ: usize = 4096;

/// Reports any damage to the profile at `start` under `rule`, and says whether its tags can be read.
pub(crate) fn check_tags(profile: IccProfile<'_>, start: u64, rule: &'static Rule, log: &mut Log) -> bool {
    let signature = profile.code(IccProfile::SIGNATURE);
    if signature != b"acsp" {
        report!(log, *rule, start + IccProfile::SIGNATURE, "the ICC signature is {signature:?}; expected 'acsp'");
        return false;
    }
    let value = profile.number(IccProfile::TAG_COUNT);
    let count = Number { name: "the number of ICC tags", value, offset: start + IccProfile::TAG_COUNT };
    if !count.require(log, rule, 0..=profile.most_tags()) {
        return false;
    }
    for IccTag { signature, offset, end, data } in profile.tags().take(MOST_TAGS_READ) {
        let Some(data) = data else {
            report!(
                log,
                *rule,
                start + offset,
                "ICC tag {signature:?} ends at byte {end}, past the end of the profile"
            );
            continue;
        };
        let size = data.len() as u64;
        if let Some((least, code)) = types::least_size(data).filter(|least| *least > size).zip(data.first_chunk()) {
            let code = FourCc(*code);
            let message =
                format_args!("ICC tag {signature:?} has {size} bytes; expected {least} for its {code:?} data");
            log.add(rule, start + end - size, message);
        }
    }
    true
}

/// The colour space of a profile.
#[derive(Clone, Copy)]
pub(crate) struct ProfileSpace {
    pub(crate) code: FourCc,
    pub(crate) colours: u64,
    pub(crate) offset: u64,
}

impl ProfileSpace {
    /// `None` if the space is unknown, or the bytes are no profile.
    pub(crate) fn of(profile: IccProfile<'_>, start: u64) -> Option<Self> {
        let colours = profile.colours().filter(|_| profile.code(IccProfile::SIGNATURE) == b"acsp")?;
        Some(Self { code: profile.code(IccProfile::SPACE), colours, offset: start + IccProfile::SPACE })
    }

    /// `possible` has the numbers of colours that the picture may have.
    pub(crate) fn check(self, possible: &RangeInclusive<u64>, log: &mut Log) {
        let Self { code, colours, offset } = self;
        if !possible.contains(&colours) {
            log.apply(&SET);
            let channels = possible.end();
            let message = format_args!(
                "the number of colour channels is {channels}; expected {colours} for the {code:?} ICC profile"
            );
            log.add(&ICC_CHANNELS_MISMATCH, offset, message);
        }
    }
}

/// The numbers of colours in so many channels that nothing describes. The last one is often opacity.
pub(crate) fn colours_among(channels: u64) -> RangeInclusive<u64> {
    channels.saturating_sub(1)..=channels
}
