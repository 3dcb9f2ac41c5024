//! The verdict on one codestream, by the very rules that a whole check applies to it.

use std::ops::Range;
use std::sync::atomic::AtomicU64;

use jpxml_codestream::PacketReader;
use jpxml_walk::pictures::{Picture, Piece, Source};
use jpxml_walk::{Format, Input, Walker};

use crate::checker::Options;
use crate::codestream::{self, Enclosure};
pub use crate::embedded::checked_range;
use crate::log::Log;
use crate::{Severity, coded};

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
    let walker = Walker::with_format(input, Format::Codestream);
    codestream::check(&walker.codestream_at(range.clone()), Enclosure::Open, &mut markers);
    let data = check_coded_data(input, range, reader, progress);
    if markers.broken_rules().chain(data.broken_rules()).any(|rule| rule.severity == Severity::Error) {
        Verdict::Invalid
    } else if data.is_empty() {
        Verdict::Flawless
    } else {
        Verdict::Valid
    }
}

/// Whether the coded data alone is flawless, for a caller that has the markers checked later.
pub fn has_flawless_data(
    input: &Input<'_>,
    range: Range<u64>,
    reader: &mut PacketReader,
    progress: Option<&AtomicU64>,
) -> bool {
    check_coded_data(input, range, reader, progress).is_empty()
}

fn check_coded_data(
    input: &Input<'_>,
    range: Range<u64>,
    reader: &mut PacketReader,
    progress: Option<&AtomicU64>,
) -> Log {
    let mut log = Log::default();
    let picture = Picture { pieces: vec![Piece::here(range)], ..Picture::default() };
    if let Some(source) = Source::of(input, &picture) {
        coded::check(&source, Options { progress, ..Options::default() }, reader, &mut log);
    }
    log
}
