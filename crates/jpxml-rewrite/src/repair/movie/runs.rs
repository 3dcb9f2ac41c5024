//! Mends the flags, the count and the base of the runs in movie fragments, where the frames show which is wrong.

use jpxml_edit::Splice;
use jpxml_walk::media::run_flags::*;
use jpxml_walk::media::{FragmentBase, FragmentRun, Trak, fragment_runs};
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::{Input, Walker};

use crate::repair::plan::Plan;

pub(in crate::repair) fn mend_runs<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    let input = walker.input();
    let has_pictures = |run: &&FragmentRun<'_>| walker.movie().trak(run.track).is_some_and(Trak::is_jpeg2000);
    for moof in walker.root().boxes(b"moof") {
        let mut runs = fragment_runs(&moof, moof.offset(), |track| walker.movie().fragment_defaults(track));
        for run in runs.iter().filter(has_pictures).filter(|run| run.trun.defects().next().is_some()) {
            mend_shape(run, input, &mut plan);
        }
        // A stated base is nearly always the offset of the `moof`. Bytes that were lost before that make it wrong.
        let has_moved = |run: &&FragmentRun<'_>| {
            let moved = run.chunk.offset.wrapping_sub(run.base).wrapping_add(moof.offset());
            !starts_picture(input, run.chunk.offset) && starts_picture(input, moved)
        };
        let Some(wrong) = runs.iter().filter(has_pictures).find(has_moved).map(|run| run.base) else { continue };
        runs.dedup_by_key(|run| run.traf.offset());
        for run in runs.iter().filter(|run| run.base == wrong) {
            if let FragmentBase::Stated(field) = run.base_kind {
                plan.set_number(
                    field.range(),
                    format_args!("the base in 'tfhd' of track {}", run.track),
                    wrong,
                    moof.offset(),
                );
            }
        }
    }
    plan
}

/// For a `trun` that its fields do not fill: the one other count or flag with which they do, and lead to the frames.
fn mend_shape(run: &FragmentRun<'_>, input: &Input<'_>, plan: &mut Plan) {
    let words: Vec<u32> = run.trun.body().as_chunks().0.iter().map(|word| u32::from_be_bytes(*word)).collect();
    let [flags, count, data_offset, ..] = words[..] else { return };
    let rows_of = |flags: u32| {
        let rows = words.get(3 + usize::from(flags & FIRST_FLAGS != 0)..)?;
        let width = (flags & COLUMNS).count_ones() as usize;
        if flags & DATA_OFFSET == 0 || flags & SIZES == 0 || !rows.len().is_multiple_of(width) {
            return None;
        }
        let mut start = run.base.saturating_add_signed(data_offset.cast_signed().into());
        for row in rows.chunks(width) {
            if !starts_picture(input, start) {
                return None;
            }
            start += u64::from(row[usize::from(flags & DURATIONS != 0)]);
        }
        Some((rows.len() / width) as u32)
    };
    let start = run.trun.body_range().start;
    let flipped = [DATA_OFFSET, FIRST_FLAGS, DURATIONS, SIZES, FLAGS, TIME_OFFSETS].map(|bit| flags ^ bit);
    let fitting: Vec<u32> = flipped.into_iter().filter(|other| rows_of(*other) == Some(count)).collect();
    match (rows_of(flags).filter(|rows| *rows != count && *rows > 0), &fitting[..]) {
        (Some(rows), []) => {
            let what = format_args!("the samples in 'trun' of track {}", run.track);
            plan.set_number(start + 4..start + 8, what, count.into(), rows.into());
        }
        (_, [right]) => {
            let what = format_args!("the flags of 'trun' of track {}", run.track);
            plan.change(Splice::patch(start, right.to_be_bytes()), what, format!("{flags:#x}"), format!("{right:#x}"));
        }
        _ => {}
    }
}
