//! Judges the codestreams on all threads, and joins the plans for those that are damaged.

mod mender;
mod places;
mod summary;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jpxml_check::verdict;
use jpxml_codestream::{PacketReader, span};
use jpxml_edit::{Follow, Splice};
use jpxml_walk::media::Trak;
use jpxml_walk::pictures::embedded_in;
use jpxml_walk::{Budget, Format, Input, Walker, tiff};

use self::mender::{Mender, Outcome};
pub(super) use self::places::image_header;
use self::places::{Place, PlacedPicture, pictures};
use super::plan::Plan;
use super::{Repair, codestream};
use crate::Error;
use crate::parallel::in_parallel;

/// The pictures that are listed at a time.
const BATCH: usize = 8192;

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

pub(super) fn mend<'a>(walker: &'a Walker<'a>, options: Repair<'a>) -> Result<(Plan, Findings), Error> {
    let input = walker.input();
    input.prefetch_all();
    if let Some(done) = options.progress {
        done.store(0, Relaxed);
    }
    let has_prefix = walker.tracks().flat_map(|track| track.descriptions()).any(|entry| entry.prefix.is_some());
    let has_stills =
        [b"jp2c", b"meta", b"ftbl", b"j2cx", b"page"].iter().any(|code| walker.root().boxes(code).next().is_some());
    let mender = Mender::new(input, options);
    let (plan, mut findings) = plan_each(walker, |picture, reader| mender.mend(picture, reader))?;
    findings.are_flawless &= walker.format() == Format::Boxes && !has_prefix && !has_stills;
    Ok((plan, findings))
}

/// Renumbers each SOP that has a wrong Nsop.
pub(super) fn renumber_sop<'a>(walker: &'a Walker<'a>) -> Result<Plan, Error> {
    let input = walker.input();
    let renumber = |picture: &PlacedPicture, reader: &mut PacketReader| {
        let mut plan = Plan::default();
        for inner in embedded_in(input, picture.range.clone()) {
            plan.append(codestream::renumber_sop(input, inner.range, reader), "");
        }
        Outcome { plan, ..Outcome::default() }
    };
    Ok(plan_each(walker, renumber)?.0)
}

/// Joins the plans that `judge` gives.
fn plan_each<'a>(
    walker: &'a Walker<'a>,
    judge: impl Fn(&PlacedPicture, &mut PacketReader) -> Outcome + Sync,
) -> Result<(Plan, Findings), Error> {
    let file_size = walker.root().size();
    let mut budget = Budget::for_file(file_size);
    // Each picture may call for megabytes of empty packets, so their sum needs a limit too.
    let added = AtomicU64::new(0);
    let has_grown_too_much = || !Budget::for_file(file_size).spend(added.load(Relaxed));
    let judge_within_limit = |picture: &PlacedPicture, reader: &mut PacketReader| {
        let outcome = if has_grown_too_much() { Outcome::default() } else { judge(picture, reader) };
        added.fetch_add(outcome.plan.splices.iter().map(Splice::growth).sum::<i64>().max(0) as u64, Relaxed);
        outcome
    };
    let mut findings = Findings { are_flawless: true, ..Findings::default() };
    let mut damaged = Vec::new();
    let mut pictures = pictures(walker);
    while let batch = pictures.by_ref().take(BATCH).collect::<Vec<_>>()
        && !batch.is_empty()
    {
        if !batch.iter().all(|picture| budget.spend(span(&picture.range))) {
            return Err(Error::Refused("its tables lead to the same bytes too many times to read them all".into()));
        }
        let outcomes = in_parallel(&batch, |picture| &picture.range, judge_within_limit);
        if has_grown_too_much() {
            return Err(Error::Refused("its pictures would grow to many times the size of the file".into()));
        }
        for (picture, outcome) in batch.into_iter().zip(outcomes) {
            findings.are_flawless &= outcome.is_flawless;
            findings.has_mended_header |= outcome.has_mended_header;
            findings.is_any_usable |= outcome.is_usable;
            if let Some(reason) = &outcome.refusal {
                findings.first_refusal.get_or_insert_with(|| format!("{}{reason}", picture.place.prefix()));
                findings.is_still_refused |= matches!(picture.place, Place::Box { number: None | Some(1), .. });
            }
            if outcome.refusal.is_some() || !outcome.plan.splices.is_empty() || !outcome.plan.notes.is_empty() {
                damaged.push((picture, outcome));
            }
        }
    }
    let follow = if walker.format() == Format::Codestream { Follow::Nothing } else { Follow::LengthsAndPointers };
    Ok((Plan { follow, ..join(damaged) }, findings))
}

/// One plan, with a summary first if the pictures are many. Of pictures that overlap, only the first is changed.
fn join(mut damaged: Vec<(PlacedPicture, Outcome)>) -> Plan {
    damaged.sort_by_key(|(picture, _)| picture.range.start);
    let mut covered = 0;
    damaged.retain(|(picture, outcome)| {
        if outcome.plan.splices.is_empty() {
            return true;
        }
        let is_apart = picture.range.start >= covered;
        if is_apart {
            covered = picture.range.end;
        }
        is_apart
    });
    let summary = |has: fn(&Outcome) -> bool| {
        summary::of(damaged.iter().filter(|(_, outcome)| has(outcome)).map(|(picture, _)| &picture.place))
    };
    let mut plan = Plan::default();
    for pictures in summary(|outcome| !outcome.plan.changes.is_empty()) {
        plan.list(damaged[0].0.range.start, pictures, "damaged", "mended");
    }
    for pictures in summary(|outcome| !outcome.plan.losses.is_empty()) {
        plan.losses.push(format!("data in {pictures}"));
    }
    for pictures in summary(|outcome| outcome.refusal.is_some()) {
        plan.notes.push(format!("{pictures} cannot be mended"));
    }
    for (picture, Outcome { plan: mut own, refusal, .. }) in damaged {
        own.notes.extend(refusal.map(|reason| format!("the codestream stays as it is, as {reason}")));
        plan.append(own, &picture.place.prefix());
    }
    plan
}

/// Whether these frames have nothing that a check of their coded data would report.
pub(super) fn are_flawless(input: &Input<'_>, frames: &[Range<u64>], progress: Option<&AtomicU64>) -> bool {
    input.prefetch_all();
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
