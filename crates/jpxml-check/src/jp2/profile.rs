//! The ICC profile that a box must hold (Part 1, I.3.2; Part 2, M.11.7.3.2 and M.11.15.1).

use jpxml_walk::views::IccProfile;

use crate::icc;
use crate::log::Log;
use crate::rules::jp2::*;

/// The kind of profile that a box must hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ProfileKind {
    Restricted,
    Any,
    Output,
}

/// Checks the profile at `start`. `demand` is the offset of what calls for it.
pub(crate) fn check_profile(bytes: &[u8], start: u64, demand: u64, kind: ProfileKind, log: &mut Log) {
    let size = bytes.len() as u64;
    let Some(profile) = IccProfile::of(bytes) else {
        let message = format_args!("the ICC profile has {size} bytes; expected at least {}", IccProfile::TABLE);
        return log.add(&ICC_PROFILE_MISSING, demand, message);
    };
    if profile.number(0) != size {
        let message =
            format_args!("the ICC header gives a size of {}; the profile has {size} bytes", profile.number(0));
        log.add(&ICC_SIZE_MISMATCH, start, message);
    }
    let is_restricted = kind == ProfileKind::Restricted;
    let (class, offset) = (profile.code(IccProfile::CLASS), start + IccProfile::CLASS);
    if is_restricted && class != b"scnr" && class != b"mntr" {
        report!(log, ICC_NOT_RESTRICTED, offset, "the ICC class is {class:?}; expected 'scnr' or 'mntr'");
    }
    if kind == ProfileKind::Output && class != b"prtr" {
        report!(log, ICC_NOT_OUTPUT, offset, "the ICC class is {class:?}; expected 'prtr'");
    }
    let has_tags = icc::check_tags(profile, start, &ICC_PROFILE_DAMAGED, log);
    if has_tags
        && is_restricted
        && let Some(table) = profile.tags().find(|tag| tag.signature == b"A2B0")
    {
        let message = format_args!("the ICC profile has the lookup table 'A2B0'; expected curves only");
        log.add(&ICC_NOT_RESTRICTED, start + table.offset, message);
    }
}
