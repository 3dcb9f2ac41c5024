//! The header and the tag table of an ICC profile (Part 1, I.3.2; Part 2, M.11.7.3.2 and M.11.15.1).

use jpxml_walk::FourCc;
use jpxml_walk::views::Number;

use crate::log::Log;
use crate::require::Require;
use crate::rules::jp2::*;

/// The kind of profile that a box must hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ProfileKind {
    Restricted,
    Any,
    Output,
}

/// Checks the profile at `start`. `demand` is the offset of what calls for it.
pub(crate) fn check_profile(profile: &[u8], start: u64, demand: u64, kind: ProfileKind, log: &mut Log) {
    const TABLE: usize = 132;
    /// Real profiles have a few dozen tags.
    const MOST_TAGS_READ: usize = 4096;
    let size = profile.len() as u64;
    if profile.len() < TABLE {
        let message = format_args!("the ICC profile has {size} bytes; expected at least {TABLE}");
        return log.add(&ICC_PROFILE_MISSING, demand, message);
    }
    let code = |at: usize| FourCc(std::array::from_fn(|index| profile[at + index]));
    let number = |at| u64::from(u32::from_be_bytes(code(at).0));
    if number(0) != size {
        let message = format_args!("the ICC header gives a size of {}; the profile has {size} bytes", number(0));
        log.add(&ICC_SIZE_MISMATCH, start, message);
    }
    let is_restricted = kind == ProfileKind::Restricted;
    if is_restricted && code(12) != b"scnr" && code(12) != b"mntr" {
        report!(log, ICC_NOT_RESTRICTED, start + 12, "the ICC class is {:?}; expected 'scnr' or 'mntr'", code(12));
    }
    if kind == ProfileKind::Output && code(12) != b"prtr" {
        report!(log, ICC_NOT_OUTPUT, start + 12, "the ICC class is {:?}; expected 'prtr'", code(12));
    }
    if code(36) != b"acsp" {
        return report!(log, ICC_PROFILE_DAMAGED, start + 36, "the ICC signature is {:?}; expected 'acsp'", code(36));
    }
    let count = Number { name: "the number of ICC tags", value: number(TABLE - 4), offset: start + TABLE as u64 - 4 };
    if !count.require(log, &ICC_PROFILE_DAMAGED, 0..=(size - TABLE as u64) / 12) {
        return;
    }
    for at in (TABLE..).step_by(12).take(MOST_TAGS_READ.min(count.value as usize)) {
        let (tag, end, offset) = (code(at), number(at + 4) + number(at + 8), start + at as u64);
        if end > size {
            report!(log, ICC_PROFILE_DAMAGED, offset, "ICC tag {tag:?} ends at byte {end}; the profile has {size}");
        }
        if is_restricted && tag == b"A2B0" {
            let message = format_args!("the ICC profile has the lookup table {tag:?}; expected curves only");
            log.add(&ICC_NOT_RESTRICTED, offset, message);
        }
    }
}
