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
const BATCH: usize = 1024;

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

/// What is needed of a walker. That of a TIFF file holds far more for each picture.
pub(super) struct Listing {
    /// In file order.
    pictures: PackedVec<Listed>,
    follow: Follow,
    /// Whether the file is a movie that has no other coded data than its frames.
    has_only_frames: bool,
}

impl Listing {
    pub(super) fn of<'a>(walker: &'a Walker<'a>) -> Result<Self, Error> {
        let mut budget = Budget::for_file(walker.root().size());
        let mut all = PackedVec::default();
        for (turn, picture) in (0..).zip(pictures(walker)) {
            if !budget.spend(span(&picture.range)) {
                return Err(Error::Refused("its tables lead to the same bytes too many times to read them all".into()));
            }
            all.push(Listed(turn, picture));
        }
        all.sort_by_key(|Listed(_, picture)| picture.range.start);
        let follow = if walker.format() == Format::Codestream { Follow::Nothing } else { Follow::LengthsAndPointers };
        let has_prefix = walker.tracks().flat_map(|track| track.descriptions()).any(|entry| entry.prefix.is_some());
        let has_stills =
            [b"jp2c", b"meta", b"ftbl", b"j2cx", b"page"].iter().any(|code| walker.root().boxes(code).next().is_some());
        Ok(Self {
            pictures: all,
            follow,
            has_only_frames: walker.format() == Format::Boxes && !has_prefix && !has_stills,
        })
    }
}

pub(super) fn mend<'a>(
    input: &'a Input<'a>,
    listing: Listing,
    options: Repair<'a>,
    splices: Splices,
) -> Result<(PackedPlan, Findings), Error> {
    input.prefetch_all();
    if let Some(done) = options.progress {
        done.store(0, Relaxed);
    }
    let mender = Mender::new(input, options);
    plan_each(input, listing, splices, options.trial, |picture, reader| mender.mend(picture, reader))
}

/// Renumbers each SOP that has a wrong Nsop.
pub(super) fn renumber_sop(input: &Input<'_>, listing: Listing, splices: Splices) -> Result<PackedPlan, Error> {
    let renumber = |picture: &PlacedPicture, reader: &mut PacketReader| {
        let mut plan = Plan::default();
        for inner in embedded_in(input, picture.range.clone()) {
            plan.append(codestream::renumber_sop(input, inner.range, reader));
        }
        Outcome { plan, ..Outcome::default() }
    };
    Ok(plan_each(input, listing, splices, None, renumber)?.0)
}

/// Joins the plans that `judge` gives. `splices` is empty.
fn plan_each(
    input: &Input<'_>,
    listing: Listing,
    splices: Splices,
    trial: Option<&Trial>,
    judge: impl Fn(&PlacedPicture, &mut PacketReader) -> Outcome + Sync,
) -> Result<(PackedPlan, Findings), Error> {
    let file_size = input.bytes().len() as u64;
    // Each picture may call for megabytes of empty packets, so their sum needs a limit too.
    let added = AtomicU64::new(0);
    let has_grown_too_much = || !Budget::for_file(file_size).spend(added.load(Relaxed));
    let judge_within_limit = |Listed(_, picture): &Listed, reader: &mut PacketReader| {
        let outcome = if has_grown_too_much() { Outcome::default() } else { judge(picture, reader) };
        added.fetch_add(outcome.plan.splices.iter().map(Splice::growth).sum::<i64>().max(0) as u64, Relaxed);
        outcome
    };
    let mut findings = Findings { are_flawless: listing.has_only_frames, ..Findings::default() };
    let mut plans = JoinedPlans::new(splices, listing.follow);
    let mut first_refused = u64::MAX;
    for batch in listing.pictures.batches(BATCH) {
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
pub(super) fn are_flawless(input: &Input<'_>, frames: &PackedVec<Range<u64>>, progress: Option<&AtomicU64>) -> bool {
    input.prefetch_all();
    let is_flawless = |frame: &Range<u64>, reader: &mut PacketReader| {
        let fields = embedded_in(input, frame.clone());
        fields.into_iter().all(|field| verdict::has_flawless_data(input, field.range, reader, progress))
    };
    frames.batches(BATCH).all(|batch| !in_parallel(&batch, |frame| frame, is_flawless).contains(&false))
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
