//! The verdict on one codestream, by the very rules that a whole check applies to it.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use jpxml_codestream::PacketReader;
use jpxml_walk::pictures::{Picture, Piece};
use jpxml_walk::{Format, Input, Walker};

use crate::checker::Reach;
use crate::codestream::{self, Holder};
use crate::log::Log;
use crate::{Severity, coded, embedded};

/// How a codestream fares.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// All its coded data was read, and there is nothing to say about it.
    Flawless,
    /// It has no error.
    Valid,
    /// It has an error.
    Invalid,
}

/// Judges the markers and the coded data in a range. The reader only lends its buffers.
pub fn of_codestream(
    input: &Input<'_>,
    range: Range<u64>,
    reader: &mut PacketReader,
    progress: Option<&AtomicU64>,
) -> Verdict {
    let mut markers = Log::default();
    codestream::check(
        &Walker::with_format(input, Format::Codestream).codestream_at(range.clone()),
        Holder::Open,
        &mut markers,
    );
    let data = check_coded_data(input, range, reader, progress);
    if markers.broken_rules().chain(data.broken_rules()).any(|rule| rule.severity == Severity::Error) {
        Verdict::Invalid
    } else if data.has_findings() || data.has_notes() {
        Verdict::Valid
    } else {
        Verdict::Flawless
    }
}

/// Whether the coded data alone is flawless, for a caller that has the markers checked later.
pub fn has_flawless_data(
    input: &Input<'_>,
    range: Range<u64>,
    reader: &mut PacketReader,
    progress: Option<&AtomicU64>,
) -> bool {
    let log = check_coded_data(input, range, reader, progress);
    !log.has_findings() && !log.has_notes()
}

fn check_coded_data(
    input: &Input<'_>,
    range: Range<u64>,
    reader: &mut PacketReader,
    progress: Option<&AtomicU64>,
) -> Log {
    let mut log = Log::default();
    let picture = Picture { pieces: vec![Piece::here(range)], ..Picture::default() };
    coded::check(input, &picture, Reach { progress, ..Reach::default() }, reader, &mut log);
    log
}

/// The part of a strip or a tile that a check reads.
pub fn checked_range(input: &Input<'_>, segment: Range<u64>) -> Range<u64> {
    embedded::without_padding(input, segment)
}
