//! The byte counts of TIFF strips and tiles, where a whole codestream shows another.

use jpxml_check::verdict::checked_range;
use jpxml_codestream::span;
use jpxml_edit::Splice;
use jpxml_walk::scan::whole_at;
use jpxml_walk::tiff::{Dialect, coded_segments};
use jpxml_walk::{Format, Walker};

use super::plan::Plan;

pub(super) fn mend_byte_counts<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    let input = walker.input();
    let Some(dialect) = Dialect::of(input.bytes()).filter(|_| walker.format() == Format::Tiff) else { return plan };
    let file_size = input.bytes().len() as u64;
    let mut starts: Vec<u64> = coded_segments(walker).iter().map(|segment| segment.range.start).collect();
    starts.sort_unstable();
    let mut segments: Vec<_> =
        coded_segments(walker).iter().filter(|segment| segment.range.start < file_size).collect();
    // Directories can share their counts, and tiles their bytes. Each is then looked at once.
    segments.sort_by_key(|segment| segment.count_field.start);
    segments.dedup_by(|next, kept| next.count_field.start < kept.count_field.end);
    segments.sort_by_key(|segment| segment.range.start);
    for sharers in segments.chunk_by(|one, next| one.range.start == next.range.start) {
        let start = sharers[0].range.start;
        let next_start =
            starts.get(starts.partition_point(|other| *other <= start)).map_or(file_size, |next| file_size.min(*next));
        let Some(whole) = whole_at(input, start..next_start) else { continue };
        for segment in sharers {
            let is_right = segment.range.end <= file_size
                && [&segment.range, &checked_range(input, segment.range.clone())].contains(&&whole);
            let width = span(&segment.count_field) as usize;
            let mut bytes = span(&whole).to_le_bytes()[..width].to_vec();
            if !dialect.little_endian {
                bytes.reverse();
            }
            if !is_right && dialect.number(&bytes, 0, width as u64) == Some(span(&whole)) {
                let what = format_args!("the byte count of {segment}");
                plan.change(Splice::patch(segment.count_field.start, bytes), what, span(&segment.range), span(&whole));
            }
        }
    }
    plan
}
