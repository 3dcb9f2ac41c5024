//! Gives a movie a new `moov`, from the frames that a scan of its media finds.

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_check::causes::Framing;
use jpxml_edit::{Follow, Splice};
use jpxml_walk::encode::wide_box_header;
use jpxml_walk::layout::is_known_box;
use jpxml_walk::packed::PackedVec;
use jpxml_walk::scan::Finder;
use jpxml_walk::setting::Setting;
use jpxml_walk::{BoxHeader, Walker};

use super::frames::{FoundFrames, FrameKind, with_box_header};
use super::moov::{self, NewTrack};
use super::{Model, Remains};
use crate::repair::boxes::{holds_image, set_end};
use crate::repair::plan::{Plan, counted};
use crate::{Error, FrameRate};

/// Also gives the frames, where they are before the plan is carried out.
pub(in crate::repair) fn recover<'a>(
    walker: &'a Walker<'a>,
    framing: &Framing,
    rate: Option<FrameRate>,
    model: Option<&Model>,
    remains: &Remains,
) -> Result<(Plan, PackedVec<Range<u64>>), Error> {
    // The new tables have the present offsets, which follow if a header grows.
    let mut plan = Plan { follow: Follow::Pointers, ..Plan::default() };
    let media = frame_media(walker, framing, &mut plan);
    let FoundFrames { kinds, damaged, left_out, other_bytes, is_incomplete } = FoundFrames::within(walker, &media);
    if is_incomplete {
        let reason = "it needs a new 'moov', and has too many kinds of frame or false starts for one to list them all";
        return Err(Error::Refused(reason.into()));
    }
    if kinds.is_empty() {
        let reason = "it has no 'moov' that lists frames, and no whole JPEG 2000 frame to make one from";
        return Err(Error::Refused(reason.into()));
    }
    if let Some(first) = damaged.keys().next() {
        let count = counted(damaged.values().sum(), "frame");
        plan.losses.push(format!("at least {count} cut short or damaged, from offset {first} on"));
    }
    if left_out > 0 {
        plan.losses.push(format!("{} for which no track could be made", counted(left_out, "frame")));
    }
    let is_cut =
        framing.wrong.iter().any(|wrong| wrong.is_cut && wrong.header.code == b"mdat" && wrong.header.length > 8);
    let found: u64 = kinds.iter().map(|kind| kind.frames.len() as u64).sum();
    // If all the frames are there, it is the length that is wrong.
    if is_cut && damaged.is_empty() && found != remains.frame_count() {
        plan.losses.push("the end of 'mdat'".into());
    }
    plan.loses_frames = !plan.losses.is_empty();
    let mut frames: PackedVec<_> = kinds.iter().flat_map(|kind| kind.frames.iter()).collect();
    frames.sort_by_key(|frame| frame.start);

    if let Some(model) = model.filter(|model| !kinds.iter().any(|kind| kind.fits(model))) {
        let [[width, height], [found_width, found_height]] = [model.size, kinds[0].size];
        return Err(Error::Model(format!(
            "its frames are {width} by {height}, and those that were found are {found_width} by {found_height}"
        )));
    }
    let given = model;
    let model = given.or(remains.model.as_ref().filter(|own| kinds.iter().any(|kind| kind.fits(own))));
    if let count @ 2.. = kinds.len() {
        plan.notes
            .push(format!("the frames are of {count} kinds by size and components, and each kind has become a track"));
    }
    let tracks = kinds.into_iter().map(|kind| kind.into_track(model, &damaged, &mut plan));
    let tracks = tracks.collect::<Result<Vec<_>, _>>()?;
    let found: u64 = tracks.iter().map(|track| track.samples.len() as u64).sum();
    let old_frames = remains.frame_count();
    if found < old_frames {
        plan.losses.push(format!("{} of the {old_frames} frames that it had", old_frames - found));
        plan.loses_frames = true;
    }
    let old_tracks = remains.track_count();
    if tracks.len() < old_tracks {
        plan.losses.push(format!("the division into {old_tracks} video tracks, as frames that are alike become one"));
    }
    let own_rate = remains.rate(tracks.len(), (!plan.loses_frames && tracks.len() == 1).then_some(found));
    let rate = match (rate.or(own_rate), given) {
        (Some(rate), _) => rate,
        (None, Some(model)) => {
            model.rate.ok_or_else(|| Error::Model(format!("it does not give a frame rate; add {}", Setting("rate"))))?
        }
        (None, None) => return Err(Error::NoRate),
    };
    let summary = format!("{} at {rate} a second", counted(found, "frame"));
    plan.insert(walker.root().size(), &moov::moov(&tracks, rate)?, "'moov'", summary);
    if other_bytes > 0 {
        plan.losses.push(format!(
            "{} of 'mdat' that are in no whole frame: sound and other tracks, which are not recovered, or damaged frames",
            counted(other_bytes, "byte")
        ));
    }
    Ok((plan, frames))
}

/// Gives each box its length, turns what would contradict a new `moov` into `free`, and gives the ranges of the media.
fn frame_media<'a>(walker: &'a Walker<'a>, framing: &Framing, plan: &mut Plan) -> Vec<Range<u64>> {
    let input = walker.input();
    let file_size = input.bytes().len() as u64;
    let mut media = Vec::new();
    let mut first_retired = None;
    let mut retired = 0;
    // These are frames whose `mdat` has lost its header.
    let is_frame = |header: &BoxHeader| header.code == b"jp2c" && !framing.is_still;
    let mut boxes = framing.boxes(input).take_while(|(header, _)| !is_frame(header)).peekable();
    while let Some((header, mut end)) = boxes.next() {
        let is_last = boxes.peek().is_none();
        let is_cut = framing.wrong.last().is_some_and(|wrong| wrong.is_cut && wrong.header.offset == header.offset);
        if is_last && (header.code == b"mdat" || is_cut) {
            end = file_size;
        } else if is_last && let Some(first) = Finder::new(input, header.body_start()..file_size).next() {
            // A box that has lost bytes ends in the frames after it.
            end = end.min(with_box_header(input.bytes(), header.body_start(), first).start);
        }
        set_end(input.bytes(), &header, end, plan);
        if header.code == b"mdat" {
            media.push(header.body_start()..end);
        } else if (is_cut || header.code == b"moof" || !is_known_box(header.code))
            && holds_image(input, header.body_start()..end)
        {
            let what = "the type of a box that holds frames";
            plan.change(Splice::patch(header.offset + 4, b"mdat"), what, format!("{:?}", header.code), "'mdat'");
            media.push(header.body_start()..end);
        } else if is_cut || matches!(&header.code.0, b"moov" | b"moof" | b"mfra" | b"sidx") {
            plan.splices.push(Splice::patch(header.offset + 4, b"free"));
            first_retired.get_or_insert(header);
            retired += 1;
        }
        if is_last && end < file_size {
            let header = wide_box_header(b"mdat", file_size - end);
            plan.insert(end, &header, "a header of 'mdat' for the bytes that are in no box", "16 bytes");
            media.push(end..file_size);
        }
    }
    if let Some(first) = first_retired {
        let what = format_args!("the type of each box that the new 'moov' replaces, {retired} in all");
        plan.list(first.offset + 4, what, format_args!("{:?}", first.code), "'free'");
    }
    media
}

impl FrameKind {
    fn fits(&self, model: &Model) -> bool {
        let [width, height] = self.size;
        let is_field = model.field_count == 2 && model.size[1].abs_diff(height.saturating_mul(2)) <= 1;
        width == model.size[0] && (height == model.size[1] || is_field)
    }

    fn into_track(
        self,
        model: Option<&Model>,
        damaged: &BTreeMap<u64, u64>,
        plan: &mut Plan,
    ) -> Result<NewTrack, Error> {
        let Some(model) = model.filter(|model| self.fits(model)) else {
            let like = Setting("like");
            if self.is_colour_assumed {
                plan.losses.push(format!("the colour space, which is taken for RGB and may be YCbCr; {like} gives it"));
            }
            let [width, height] = self.size;
            let assumed = format!("each picture of {width} by {height} is a whole frame of one track");
            plan.notes.push(format!("assumed that {assumed}; {like} gives the true sample entry"));
            let entry = moov::sample_entry(self.size, self.header)?;
            return Ok(NewTrack { entry, size: self.size, samples: self.frames });
        };
        let samples = match model.field_count {
            2 => in_pairs(&Vec::from_iter(self.frames.into_items()), damaged, plan)?,
            _ => self.frames,
        };
        Ok(NewTrack { entry: model.entry.clone(), size: model.size, samples })
    }
}

/// Joins fields that touch. The damaged ones are counted too, as they decide which field comes first after them.
fn in_pairs(
    fields: &[Range<u64>],
    damaged: &BTreeMap<u64, u64>,
    plan: &mut Plan,
) -> Result<PackedVec<Range<u64>>, Error> {
    let mut samples = PackedVec::default();
    let mut previous_end = 0;
    let mut has_odd_field = false;
    for run in fields.chunk_by(|one, next| one.end == next.start) {
        let lost: u64 = damaged.range(previous_end..run[0].start).map(|(_, count)| count).sum();
        let starts_with_second = lost > 0 && (lost + u64::from(has_odd_field)) % 2 == 1;
        let (pairs, rest) = run[usize::from(starts_with_second)..].as_chunks();
        samples.extend(pairs.iter().map(|[first, second]| first.start..second.end));
        has_odd_field = !rest.is_empty();
        previous_end = run[run.len() - 1].end;
    }
    if samples.is_empty() {
        return Err(Error::Model("its frames have two fields, and no two fields that were found touch".into()));
    }
    if fields.len() > 2 * samples.len() {
        let single = counted((fields.len() - 2 * samples.len()) as u64, "field");
        plan.losses.push(format!("{single} without the other of the frame"));
        plan.loses_frames = true;
    }
    if damaged.keys().next().is_some_and(|first| *first < previous_end) {
        plan.notes.push(
            "after damage, fields are paired by a count of the damaged ones; look at the field order there".into(),
        );
    }
    Ok(samples)
}
