//! Ends the last movie fragment at the last whole sample.

use jpxml_edit::Splice;
use jpxml_walk::Walker;
use jpxml_walk::encode::box_header;
use jpxml_walk::media::{FragmentRun, fragment_runs, run_flags};

use super::cutting::whole_samples;
use crate::repair::plan::{Plan, counted};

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
    let keeps_nothing = kept.iter().all(|kept| *kept == 0);
    if keeps_nothing {
        plan.remove(moof.offset()..file_size, "a movie fragment without a whole sample");
    }
    for (run, kept) in runs.iter().zip(kept).filter(|(run, kept)| run.chunk.sample_count > *kept) {
        let lost = counted(run.chunk.sample_count - kept, "sample");
        plan.losses
            .push(format!("the last {lost} of track {} in the last fragment, and any later fragments", run.track));
        if !keeps_nothing {
            cut_run(run, kept, &mut plan);
        }
    }
    plan
}

fn cut_run(FragmentRun { trun, track, chunk, .. }: &FragmentRun<'_>, kept: u64, plan: &mut Plan) {
    let (Some(flags), Some(count)) = (trun.number_at("flag"), trun.find("num_entries")) else { return };
    plan.set_number(count.range(), format_args!("the samples in 'trun' of track {track}"), chunk.sample_count, kept);
    // The rows that are left over become a box of their own, so that nothing moves.
    let spare = (chunk.sample_count - kept) * 4 * u64::from((flags as u32 & run_flags::COLUMNS).count_ones());
    if spare >= 8 && trun.stated_length().0 == trun.size() {
        let length = trun.offset()..trun.offset() + 4;
        plan.set_number(length, "the length of 'trun', whose rest is 'free'", trun.size(), trun.size() - spare);
        plan.splices.push(Splice::patch(trun.range().end - spare, box_header(b"free", spare - 8)));
    }
}
