//! Decides how many packets of a tile-part can be kept.

use std::ops::Range;

use jpxml_codestream::marker::EOC;
use jpxml_codestream::search::occurrences;
use jpxml_codestream::{FEWEST_ZEROS, Fault, slice, span};
use jpxml_walk::Input;

use super::reading::{Reading, State};

/// Noise shows a marker code within this many bytes.
const NOISE_REACH: u64 = 4 << 10;
/// No more than this is taken for padding after the last packet, unless it is zeros.
const LONGEST_PADDING: u64 = 3;

/// What was seen while the packets of a tile-part were read.
#[derive(Default)]
pub(super) struct Evidence {
    /// The coded data that was read.
    pub(super) data: Range<u64>,
    /// The bytes end inside this tile-part.
    pub(super) is_cut: bool,
    /// Psot says that it has more bytes than it has.
    pub(super) is_short: bool,
    /// Where the next marker is, which may be after the data that was read.
    pub(super) part_end: u64,
    /// The bytes after its data are likely to be what is left of a tile-part whose SOT is gone.
    pub(super) precedes_remains: bool,
    /// A decoder refuses a damaged HT code-block, where it would decode another to noise.
    pub(super) is_high_throughput: bool,
    /// SOP, EPH or a list of lengths would show at once that a packet is not where it was taken to be.
    pub(super) has_witness: bool,
    /// The first packet that lacks its SOP or differs from its listed length.
    pub(super) first_odd: Option<usize>,
    /// The first marker code, or the first of far too many zeros.
    pub(super) damage: Option<u64>,
}

/// Sets the state of a reading, and drops its packets from the damage on.
pub(super) fn judge(input: &Input<'_>, fault: Option<Fault>, evidence: &Evidence, reading: &mut Reading) {
    let data = &evidence.data;
    let ends_early = evidence.is_cut && matches!(fault, Some(Fault::HeaderCut | Fault::BodyCut));
    let is_filled = match fault {
        // Packets can be misread and still end where the data does.
        None if evidence.is_short && !evidence.is_cut => evidence.first_odd.is_none(),
        None | Some(Fault::SurplusPart) => true,
        Some(Fault::Leftover) if input.bytes()[reading.end() as usize..].starts_with(&EOC.to_be_bytes()) => true,
        Some(Fault::Leftover) if evidence.is_short || evidence.first_odd.is_some() => false,
        Some(Fault::Leftover) => {
            is_padding(input, reading.end()..data.end) && first_zeros(input, data.start..reading.end()).is_none()
        }
        Some(_) => false,
    };
    let is_followed = is_filled && reading.end() < evidence.part_end;
    let erased = if is_followed { zeros_across(input, data.start, reading.end()) } else { None };
    // Damage that took the next SOT may have begun in the last packet, and would then show nowhere.
    let is_at_risk = is_filled && evidence.precedes_remains && evidence.is_high_throughput;
    let damage =
        [evidence.damage, erased, is_at_risk.then(|| reading.end().saturating_sub(1))].into_iter().flatten().min();
    // A crash can leave a file longer than what was written to it, with zeros at its end.
    if damage.is_none() && (is_filled || ends_early && !slice(input.bytes(), data.clone()).ends_with(&ZEROS)) {
        reading.state = if is_filled { State::Sound } else { State::Cut };
        return;
    }
    let before = |offset: u64| reading.count_before(offset);
    let margin = if evidence.is_high_throughput { NOISE_REACH } else { 0 };
    let zeros = if is_filled { None } else { first_zeros(input, data.clone()) };
    let before_damage =
        damage.map(|offset| before(offset.saturating_sub(margin))).into_iter().chain(zeros.map(before)).min();
    let first_bad = if is_filled { reading.ends.len() } else { evidence.first_odd.unwrap_or(reading.ends.len()) };
    let (count, is_located) = match before_damage {
        Some(count) if count <= first_bad => (count, true),
        // Bytes that are lost from a packet show only in the next one.
        _ if evidence.has_witness => (first_bad.saturating_sub(1), true),
        _ if evidence.is_high_throughput => (0, true),
        _ => (first_bad, false),
    };
    reading.keep(count);
    reading.state = State::Damaged { is_located };
}

fn is_padding(input: &Input<'_>, range: Range<u64>) -> bool {
    span(&range) <= LONGEST_PADDING || input.blocks(range).flatten().all(|byte| *byte == 0)
}

const ZEROS: [u8; FEWEST_ZEROS as usize] = [0; _];

/// Zeros over a header read as empty packets, so only the raw bytes show them.
fn first_zeros(input: &Input<'_>, range: Range<u64>) -> Option<u64> {
    occurrences(&input.bytes()[..range.end as usize], range, &ZEROS, Some(input)).next()
}

/// The start of a run of zeros that begins in the packets and goes on after their end.
fn zeros_across(input: &Input<'_>, start: u64, end: u64) -> Option<u64> {
    const FEWEST_INSIDE: usize = 2;
    let (before, after) = input.bytes()[start as usize..].split_at((end - start) as usize);
    let inside = before.iter().rev().take(NOISE_REACH as usize).take_while(|byte| **byte == 0).count();
    if inside < FEWEST_INSIDE || !after.starts_with(&[0]) {
        return None;
    }
    Some(first_zeros(input, start..end).map_or(end - inside as u64, |first| first.min(end - inside as u64)))
}
