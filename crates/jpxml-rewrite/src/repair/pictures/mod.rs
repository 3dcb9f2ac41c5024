//! Judges the codestreams on all threads, and joins the plans for those that are damaged.

mod joining;
mod mender;
mod places;
mod summary;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jpxml_check::verdict;
use jpxml_codestream::{PacketReader, span};
use jpxml_edit::{Follow, Splice, Splices};
use jpxml_walk::media::Trak;
use jpxml_walk::packed::PackedVec;
use jpxml_walk::pictures::embedded_in;
use jpxml_walk::{Budget, Format, Input, Walker, tiff};

use self::joining::JoinedPlans;
use self::mender::{Mender, Outcome};
pub(super) use self::places::image_header;
use self::places::{Listed, Place, PlacedPicture, pictures};
use super::plan::{PackedPlan, Plan};
use super::remedy::Trial;
use super::{Repair, codestream};
use crate::Error;
use crate::parallel::in_parallel;

/// The pictures that are judged at a time.
const BATCH: usize = 4096;

/// What has come of the pictures of a file.
#[derive(Default)]
pub(super) struct Findings {
    /// Whether the file is a movie whose frames are all flawless.
    pub(super) are_flawless: bool,
    /// Whether any is sound or mended.
    pub(super) is_any_usable: bool,
    /// Whether any had only its main header mended.
    pub(super) has_mended_header: bool,
    /// Why the first that was refused stays as it is, with its place.
    pub(super) first_refusal: Option<String>,
    /// Whether that of the first top-level `jp2c` was refused.
    pub(super) is_still_refused: bool,
}

pub(super) fn mend<'a>(
    walker: &'a Walker<'a>,
    options: Repair<'a>,
    splices: Splices,
) -> Result<(PackedPlan, Findings), Error> {
    let input = walker.input();
    input.expect_sequential();
    if let Some(done) = options.progress {
        done.store(0, Relaxed);
    }
    let has_prefix = walker.tracks().flat_map(|track| track.descriptions()).any(|entry| entry.prefix.is_some());
    let has_stills =
        [b"jp2c", b"meta", b"ftbl", b"j2cx", b"page"].iter().any(|code| walker.root().boxes(code).next().is_some());
    let mender = Mender::new(input, options);
    let (plan, mut findings) =
        plan_each(walker, splices, options.trial, |picture, reader| mender.mend(picture, reader))?;
    findings.are_flawless &= walker.format() == Format::Boxes && !has_prefix && !has_stills;
    Ok((plan, findings))
}

/// Renumbers each SOP that has a wrong Nsop.
pub(super) fn renumber_sop<'a>(walker: &'a Walker<'a>, splices: Splices) -> Result<PackedPlan, Error> {
    let input = walker.input();
    let renumber = |picture: &PlacedPicture, reader: &mut PacketReader| {
        let mut plan = Plan::default();
        for inner in embedded_in(input, picture.range.clone()) {
            plan.append(codestream::renumber_sop(input, inner.range, reader));
        }
        Outcome { plan, ..Outcome::default() }
    };
    Ok(plan_each(walker, splices, None, renumber)?.0)
}

/// The pictures in file order.
fn sorted_pictures<'a>(walker: &'a Walker<'a>) -> Result<PackedVec<Listed>, Error> {
    let mut budget = Budget::for_file(walker.root().size());
    let mut all = PackedVec::default();
    for (turn, picture) in (0..).zip(pictures(walker)) {
        if !budget.spend(span(&picture.range)) {
            return Err(Error::Refused("its tables lead to the same bytes too many times to read them all".into()));
        }
        all.push(Listed(turn, picture));
    }
    all.sort_by_key(|Listed(_, picture)| picture.range.start);
    Ok(all)
}

/// Joins the plans that `judge` gives. `splices` is empty.
fn plan_each<'a>(
    walker: &'a Walker<'a>,
    splices: Splices,
    trial: Option<&Trial>,
    judge: impl Fn(&PlacedPicture, &mut PacketReader) -> Outcome + Sync,
) -> Result<(PackedPlan, Findings), Error> {
    let file_size = walker.root().size();
    // Each picture may call for megabytes of empty packets, so their sum needs a limit too.
    let added = AtomicU64::new(0);
    let has_grown_too_much = || !Budget::for_file(file_size).spend(added.load(Relaxed));
    let judge_within_limit = |Listed(_, picture): &Listed, reader: &mut PacketReader| {
        let outcome = if has_grown_too_much() { Outcome::default() } else { judge(picture, reader) };
        added.fetch_add(outcome.plan.splices.iter().map(Splice::growth).sum::<i64>().max(0) as u64, Relaxed);
        outcome
    };
    let mut findings = Findings { are_flawless: true, ..Findings::default() };
    let follow = if walker.format() == Format::Codestream { Follow::Nothing } else { Follow::LengthsAndPointers };
    let mut plans = JoinedPlans::new(splices, follow);
    let mut first_refused = u64::MAX;
    for batch in sorted_pictures(walker)?.batches(BATCH) {
        let outcomes = in_parallel(&batch, |Listed(_, picture)| &picture.range, judge_within_limit);
        if trial.is_some_and(Trial::has_given_up) {
            return Err(Error::Refused("too many pictures are damaged for a trial".into()));
        }
        if has_grown_too_much() {
            return Err(Error::Refused("its pictures would grow to many times the size of the file".into()));
        }
        for (Listed(turn, picture), outcome) in batch.into_iter().zip(outcomes) {
            findings.are_flawless &= outcome.is_flawless;
            findings.has_mended_header |= outcome.has_mended_header;
            findings.is_any_usable |= outcome.is_usable;
            if let Some(reason) = &outcome.refusal {
                if turn < first_refused {
                    first_refused = turn;
                    findings.first_refusal = Some(format!("{}{reason}", picture.place.prefix()));
                }
                findings.is_still_refused |= matches!(picture.place, Place::Box { number: None | Some(1), .. });
            }
            plans.add(&picture, outcome)?;
        }
    }
    Ok((plans.finish(), findings))
}

/// Whether these frames have nothing that a check of their coded data would report.
pub(super) fn are_flawless(input: &Input<'_>, frames: &[Range<u64>], progress: Option<&AtomicU64>) -> bool {
    input.expect_sequential();
    let is_flawless = |frame: &Range<u64>, reader: &mut PacketReader| {
        let fields = embedded_in(input, frame.clone());
        fields.into_iter().all(|field| verdict::has_flawless_data(input, field.range, reader, progress))
    };
    frames.chunks(BATCH).all(|batch| !in_parallel(batch, |frame| frame, is_flawless).contains(&false))
}

/// Whether the file has pictures of a kind that is not mended here, such as those of another codec.
pub(super) fn has_others<'a>(walker: &'a Walker<'a>) -> bool {
    let (input, root) = (walker.input(), walker.root());
    match walker.format() {
        Format::Boxes => {
            let in_track = |track: &Trak| {
                track.chunks(input).any(|chunk| {
                    let Some(entry) = track.entry(chunk.description) else { return false };
                    let is_there = entry.is_external || chunk.size > 0 && chunk.offset < root.size();
                    is_there && !entry.has_whole_codestreams()
                })
            };
            let in_boxes = pictures(walker).take_while(|picture| matches!(picture.place, Place::Box { .. })).count();
            ["meta/iloc", "ftbl", "j2cx", "page"].iter().any(|path| root.find(path).is_some())
                || root.boxes(b"jp2c").count() > in_boxes
                || walker.movie().is_compressed
                || walker.movie().traks.iter().filter(|track| track.is_video()).any(in_track)
        }
        Format::Codestream => false,
        _ => tiff::coded_segments(walker).is_empty() && root.find("data").is_some(),
    }
}
