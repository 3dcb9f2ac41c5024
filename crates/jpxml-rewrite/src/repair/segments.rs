//! The offsets and the byte counts of TIFF strips and tiles, where a whole codestream shows another.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use jpxml_check::verdict::checked_range;
use jpxml_codestream::span;
use jpxml_edit::{Follow, Splice, Splices};
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::scan::{Finder, whole_at};
use jpxml_walk::tiff::{CodedSegment, Dialect, coded_segments};
use jpxml_walk::{Format, Walker};

use super::plan::{PackedPlan, Plan};
use crate::Error;

pub(super) fn mend_byte_counts<'a>(walker: &'a Walker<'a>, splices: Splices) -> Result<PackedPlan, Error> {
    let mut plan = PackedPlan::new(splices, Follow::Nothing);
    let input = walker.input();
    let Some(dialect) = Dialect::of(input.bytes()).filter(|_| walker.format() == Format::Tiff) else { return Ok(plan) };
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
        // One that has lost bytes ends where the next starts.
        let is_shortened = next_start < file_size.min(sharers[0].range.end)
            && starts_picture(input, start)
            && starts_picture(input, next_start);
        let Some(whole) = whole_at(input, start..next_start).or(is_shortened.then_some(start..next_start)) else {
            continue;
        };
        for segment in sharers {
            let is_right = segment.range.end <= file_size
                && [&segment.range, &checked_range(input, segment.range.clone())].contains(&&whole);
            if !is_right && let Some(splice) = new_value(dialect, &segment.count_field, span(&whole)) {
                let mut own = Plan::default();
                own.change(splice, format_args!("the byte count of {segment}"), span(&segment.range), span(&whole));
                plan.add(own, "")?;
            }
        }
    }
    let is_cut = |segment: &&CodedSegment| {
        segment.range.end > file_size
            && (segment.range.start >= file_size || whole_at(input, segment.range.start..file_size).is_none())
    };
    let mut cut = coded_segments(walker).iter().filter(is_cut);
    if let Some(first) = cut.next() {
        let others = cut.count();
        let more = if others > 0 { format!(" and {others} more") } else { String::new() };
        plan.log.losses.push(format!("{first}{more}, which the end of the file has cut or taken"));
    }
    Ok(plan)
}

/// Leads a segment at which no picture starts to the one unclaimed picture of its size.
pub(super) fn mend_offsets<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    let input = walker.input();
    let Some(dialect) = Dialect::of(input.bytes()).filter(|_| walker.format() == Format::Tiff) else { return plan };
    let mut astray: Vec<&CodedSegment> =
        coded_segments(walker).iter().filter(|segment| !starts_picture(input, segment.range.start)).collect();
    if astray.is_empty() {
        return plan;
    }
    let starts: HashSet<u64> = coded_segments(walker).iter().map(|segment| segment.range.start).collect();
    let mut unclaimed: HashMap<u64, Vec<u64>> = HashMap::new();
    for whole in Finder::new(input, walker.root().range()).filter(|whole| !starts.contains(&whole.start)) {
        unclaimed.entry(span(&whole)).or_default().push(whole.start);
    }
    astray.sort_by_key(|segment| segment.offset_field.start);
    astray.dedup_by(|next, kept| next.offset_field.start < kept.offset_field.end);
    astray.sort_by_key(|segment| span(&segment.range));
    for alike in astray.chunk_by(|one, next| span(&one.range) == span(&next.range)) {
        if let [segment] = alike
            && let Some([start]) = unclaimed.get(&span(&segment.range)).map(Vec::as_slice)
            && let Some(splice) = new_value(dialect, &segment.offset_field, *start)
        {
            plan.change(splice, format_args!("the offset of {segment}"), segment.range.start, start);
        }
    }
    plan
}

/// `None` if the value does not fit the field.
fn new_value(dialect: Dialect, field: &Range<u64>, value: u64) -> Option<Splice> {
    let mut bytes = value.to_le_bytes().get(..span(field) as usize)?.to_vec();
    if !dialect.little_endian {
        bytes.reverse();
    }
    if dialect.number(&bytes, 0, span(field)) == Some(value) { Some(Splice::patch(field.start, bytes)) } else { None }
}
