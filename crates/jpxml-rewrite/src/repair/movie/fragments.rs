//! Ends the last movie fragment at the last whole sample.

use jpxml_edit::Splice;
use jpxml_walk::Walker;
use jpxml_walk::encode::box_header;
use jpxml_walk::media::fragment_runs;

use super::cutting::whole_samples;
use crate::repair::plan::{NONE, Plan, counted};

pub(in crate::repair) fn end_fragments<'a>(walker: &'a Walker<'a>) -> Plan {
    let mut plan = Plan::default();
    let input = walker.input();
    let file_size = walker.root().size();
    let Some(moof) = walker.root().boxes(b"moof").last() else { return plan };
    let is_at_the_end =
        walker.root().children().skip_while(|child| child.offset() <= moof.offset()).all(|later| later.is_box(b"mdat"));
    let runs = fragment_runs(&moof, moof.offset(), |track| walker.movie().fragment_defaults(track));
    let kept: Vec<u64> = runs.iter().map(|run| whole_samples(&run.chunk, input, file_size)).collect();
    if !is_at_the_end || runs.iter().zip(&kept).all(|(run, kept)| run.chunk.sample_count == *kept) {
        return plan;
    }
    // Later fragments may have had frames, whichever track this one ends in.
    plan.loses_frames = true;
    for (run, kept) in runs.iter().zip(&kept).filter(|(run, kept)| run.chunk.sample_count > **kept) {
        let lost = run.chunk.sample_count - kept;
        plan.losses.push(format!(
            "the last {} of track {} in the last fragment, and any later fragments",
            counted(lost, "sample"),
            run.track
        ));
        let Some(flags) = run.trun.number_at("flag") else { continue };
        let count = run.trun.body_range().start + 4;
        plan.change(
            Splice::number(count..count + 4, *kept),
            format_args!("the samples in 'trun' of track {}", run.track),
            run.chunk.sample_count,
            kept,
        );
        // The rows that are left over become a box of their own, so that nothing moves.
        let spare = lost * 4 * u64::from((flags & 0xF00).count_ones());
        let start = run.trun.offset();
        if spare >= 8 && run.trun.stated_length().0 == run.trun.size() {
            plan.change(
                Splice::number(start..start + 4, run.trun.size() - spare),
                "the length of 'trun', whose rest is 'free'",
                run.trun.size(),
                run.trun.size() - spare,
            );
            plan.splices.push(Splice::patch(run.trun.range().end - spare, box_header(b"free", spare - 8)));
        }
    }
    if kept.iter().all(|kept| *kept == 0) {
        plan = Plan { losses: plan.losses, loses_frames: true, ..Plan::default() };
        plan.change(
            Splice::new(moof.offset()..file_size, []),
            "a movie fragment without a whole sample",
            counted(file_size - moof.offset(), "byte"),
            NONE,
        );
    }
    plan
}
