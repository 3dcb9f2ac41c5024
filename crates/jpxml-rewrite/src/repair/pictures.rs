//! Finds the codestreams that can be mended, judges them on all threads, and plans for those that have an error.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use jpxml_check::verdict::{self, Verdict};
use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_codestream::{PacketReader, span};
use jpxml_edit::{Follow, Splice};
use jpxml_walk::pictures::embedded_in;
use jpxml_walk::tracks::Description;
use jpxml_walk::{BoxHeader, Budget, Format, Input, Walker, tiff};

use super::boxes::length_of;
use super::codestream::{self, Described};
use super::plan::Plan;
use crate::parallel::in_parallel;

/// The pictures that are listed at a time.
const BATCH: usize = 8192;

/// A range of the file that holds one picture.
struct PlacedPicture {
    range: Range<u64>,
    place: Place,
}

enum Place {
    /// A bare codestream.
    WholeFile,
    /// The body of a top-level `jp2c`, with its number if the file has several.
    Box { header: BoxHeader, number: Option<u64>, described: Described },
    /// One sample of a movie.
    Frame { track: u32, number: u64 },
    /// A strip or a tile of TIFF.
    Segment(tiff::CodedSegment),
}

/// Also says whether the file is a movie whose frames are all flawless.
pub(super) fn mend<'a>(walker: &'a Walker<'a>, progress: Option<&AtomicU64>) -> (Plan, bool) {
    let input = walker.input();
    input.expect_sequential();
    if let Some(done) = progress {
        done.store(0, Relaxed);
    }
    let has_prefix = walker.tracks().flat_map(|track| track.descriptions()).any(|entry| entry.prefix.is_some());
    let has_stills =
        [b"jp2c", b"meta", b"ftbl", b"j2cx", b"page"].iter().any(|code| walker.root().boxes(code).next().is_some());
    let is_plain_movie = walker.format() == Format::Boxes && !has_prefix && !has_stills;
    let (plan, are_flawless) = plan_each(walker, |picture, reader| picture.mend(input, reader, progress));
    (plan, is_plain_movie && are_flawless)
}

/// Renumbers each SOP that has a wrong Nsop.
pub(super) fn renumber_sop<'a>(walker: &'a Walker<'a>) -> Plan {
    let input = walker.input();
    let renumber = |picture: &PlacedPicture, reader: &mut PacketReader| {
        let mut plan = Plan::default();
        for inner in embedded_in(input, picture.range.clone()) {
            plan.append(codestream::renumber_sop(input, inner.range, reader), "");
        }
        (Verdict::Valid, plan)
    };
    plan_each(walker, renumber).0
}

/// Joins the plans that `judge` gives, and says whether it found every picture flawless.
fn plan_each<'a>(
    walker: &'a Walker<'a>,
    judge: impl Fn(&PlacedPicture, &mut PacketReader) -> (Verdict, Plan) + Sync,
) -> (Plan, bool) {
    let mut is_flawless = true;
    let mut budget = Budget::for_file(walker.input().bytes().len() as u64);
    let mut is_over_budget = false;
    let mut pictures = pictures(walker).take_while(|picture| {
        is_over_budget = !budget.spend(span(&picture.range));
        !is_over_budget
    });
    let mut mended = Vec::new();
    while let batch = pictures.by_ref().take(BATCH).collect::<Vec<_>>()
        && !batch.is_empty()
    {
        let outcomes = in_parallel(&batch, |picture| &picture.range, &judge);
        for (picture, (verdict, plan)) in batch.into_iter().zip(outcomes) {
            is_flawless &= verdict == Verdict::Flawless;
            if verdict == Verdict::Invalid || !plan.splices.is_empty() {
                mended.push((picture, plan));
            }
        }
    }
    drop(pictures);
    mended.sort_by_key(|(picture, _)| picture.range.start);
    let follow = if walker.format() == Format::Codestream { Follow::Nothing } else { Follow::LengthsAndPointers };
    let mut plan = Plan { follow, ..Plan::default() };
    let mut covered = 0;
    for (picture, own) in mended {
        if picture.range.start >= covered {
            covered = picture.range.end;
            plan.append(own, &picture.place.prefix());
        }
    }
    (plan, is_flawless && !is_over_budget)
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

fn pictures<'a>(walker: &'a Walker<'a>) -> Box<dyn Iterator<Item = PlacedPicture> + 'a> {
    let root = walker.root();
    let input = walker.input();
    match walker.format() {
        Format::Codestream => Box::new([PlacedPicture { range: root.range(), place: Place::WholeFile }].into_iter()),
        Format::Tiff => {
            let present = tiff::coded_segments(walker).iter().filter(move |segment| segment.range.end <= root.size());
            Box::new(present.map(|segment| PlacedPicture {
                range: verdict::checked_range(input, segment.range.clone()),
                place: Place::Segment(segment.clone()),
            }))
        }
        Format::Boxes => Box::new(stills(walker).chain(frames(walker))),
        _ => Box::new(std::iter::empty()),
    }
}

fn stills<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = PlacedPicture> {
    let root = walker.root();
    let has_several = root.boxes(b"jp2c").nth(1).is_some();
    let [width, height] = ["width", "height"].map(|name| Some(root.find("jp2h/ihdr")?.number_at(name)? as u32));
    let extent = width.zip(height).map(Into::into).filter(|_| !has_several);
    let described = Described { extent, depth: None };
    // JPX and JPM allow other coders in these boxes.
    let allows_other_coders = root.find("rreq").is_some() || root.find("mhdr").is_some();
    (1..).zip(root.boxes(b"jp2c")).filter_map(move |(number, jp2c)| {
        if allows_other_coders && !jp2c.body().starts_with(CODESTREAM_START) {
            return None;
        }
        let header = BoxHeader::at(walker.input().bytes(), jp2c.offset())?;
        let place = Place::Box { header, number: has_several.then_some(number), described };
        Some(PlacedPicture { range: jp2c.body_range(), place })
    })
}

fn frames<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = PlacedPicture> {
    let whole =
        walker.stored_frames().filter(|frame| frame.description.is_some_and(Description::has_whole_codestreams));
    whole.map(|frame| PlacedPicture {
        range: frame.range(),
        place: Place::Frame { track: frame.track.id, number: frame.number },
    })
}

impl Place {
    /// What comes before all that is said about it.
    fn prefix(&self) -> String {
        match self {
            Self::WholeFile | Self::Box { number: None, .. } => String::new(),
            Self::Box { number: Some(number), .. } => format!("codestream {number}: "),
            Self::Frame { track, number } => format!("frame {number} of track {track}: "),
            Self::Segment(segment) => format!("{segment}: "),
        }
    }
}

impl PlacedPicture {
    fn mend(&self, input: &Input<'_>, reader: &mut PacketReader, progress: Option<&AtomicU64>) -> (Verdict, Plan) {
        let mut mend =
            |range: &Range<u64>, described| match verdict::of_codestream(input, range.clone(), reader, progress) {
                Verdict::Invalid => {
                    let declined = |reason| Plan::declined(format!("the codestream stays as it is, as {reason}"));
                    (Verdict::Invalid, codestream::mend(input, range.clone(), described).unwrap_or_else(declined))
                }
                verdict => (verdict, Plan::default()),
            };
        match self.place {
            Place::WholeFile => return mend(&self.range, Described::default()),
            Place::Box { header, described, .. } => {
                let (verdict, mut plan) = mend(&self.range, described);
                let size = header.size + Splice::size_after(&self.range, &plan.splices);
                if size != header.length && !header.is_open() {
                    plan.list(header.offset, length_of(&header), header.length, size);
                }
                return (verdict, plan);
            }
            Place::Frame { .. } | Place::Segment(_) => {}
        }
        let mut worst = Verdict::Flawless;
        let mut plan = Plan::default();
        let all = embedded_in(input, self.range.clone());
        for (index, inner) in all.iter().enumerate() {
            let mut range = inner.range.clone();
            let (mut verdict, mut own) = mend(&range, Described::default());
            let is_last = index + 1 == all.len();
            let has_box_next = BoxHeader::at(&input.bytes()[..self.range.end as usize], range.end)
                .is_some_and(|next| next.code.is_printable() && next.end_within(self.range.end).is_some());
            if verdict == Verdict::Invalid && is_last && range.end < self.range.end && !has_box_next {
                // It may be the length of the box that is too short.
                range.end = self.range.end;
                own = mend(&range, Described::default()).1;
            }
            if let Some(header) = inner.jp2c.filter(|header| !header.is_open()) {
                let size = header.size + Splice::size_after(&range, &own.splices);
                if size != header.length {
                    own.set_number(header.length_field(), length_of(&header), header.length, size);
                    verdict = Verdict::Invalid;
                }
            }
            worst = worst.max(verdict);
            plan.append(own, "");
        }
        (worst, plan)
    }
}
