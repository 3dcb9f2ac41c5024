//! The steps of a repack: check, plan each picture, write the file, and check again.

use std::collections::{BTreeSet, HashMap};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use jpxml_check::Check;
use jpxml_codestream::{PacketReader, span};
use jpxml_edit::output::lock;
use jpxml_edit::{Draft, Follow, Splice};
use jpxml_info::metadata;
use jpxml_walk::packed::PackedVec;
use jpxml_walk::pictures::embedded_in;
use jpxml_walk::{Expand, Format, Input, Walker};

use super::codestream::{self, Outcome};
use super::options::Repack;
use super::pictures::{self, PictureRange};
use super::{Repacked, georeference, obstacles, rates, sizes, stale, verdicts};
use crate::Error;
use crate::parallel::in_parallel;

/// The pictures that are planned before a refusal is looked for.
const BATCH: usize = 1024;
/// To wait for the kept packets of each smaller frame takes longer than to read the dropped ones too.
const LARGEST_FRAME_READ_WHOLE: usize = 512 << 10;

pub(super) fn run(options: &Repack<'_>, input: &Input<'_>, draft: &mut Draft<'_>) -> Result<Repacked, Error> {
    let before = Check::new().quick(true).run(input)?;
    // The check knows some damage that no walker takes.
    let walker = Walker::new(input).map(|walker| walker.expand(Expand::FRAMES));
    if let Ok(walker) = &walker {
        pictures::refuse_other_containers(walker)?;
    }
    verdicts::refuse_damage(&before, options.reduce > 0)?;
    let walker = &walker?;
    let pictures = pictures::list(walker)?;
    let has_boxes = walker.format() == Format::Boxes;
    let is_movie = pictures.iter().any(|picture| picture.frame.is_some());
    let has_large_frames = is_movie && input.bytes().len() / pictures.len() > LARGEST_FRAME_READ_WHOLE;
    if !(has_large_frames && options.drops_packets()) {
        input.prefetch_all();
    }
    let splices = Mutex::new(draft.splices(Follow::LengthsAndPointers));
    let mut repacked = Repacked::default();
    let mut effects = BTreeSet::new();
    let mut resizes = HashMap::new();
    let mut new_sizes = PackedVec::default();
    let mut has_lost_detail = false;
    for batch in pictures.batches(BATCH) {
        let plan_one = |picture: &PictureRange, reader: &mut PacketReader| {
            let (splice, outcome) = plan(walker, picture, options, reader).map_err(|refusal| picture.blame(refusal))?;
            let size = splice.new.size();
            // Planning and writing each count for half.
            if let Some(done) = options.progress {
                done.fetch_add(span(&picture.range) / 2, Relaxed);
            }
            lock(&splices).push(splice)?;
            Ok::<_, Error>((size, outcome))
        };
        for (picture, planned) in batch.iter().zip(in_parallel(&batch, |picture| &picture.range, plan_one)) {
            let (size, outcome) = planned?;
            repacked.codestreams += outcome.codestreams;
            has_lost_detail |= outcome.has_lost_detail;
            effects.extend(outcome.effects);
            resizes.entry(picture.frame.map(|frame| frame.entry)).or_insert(outcome.resize);
            new_sizes.push((picture.range.start, size));
        }
    }
    if has_boxes && has_lost_detail {
        obstacles::refuse(&walker.root(), options)?;
    }
    let mut around = if is_movie { rates::follow(walker, &new_sizes) } else { Vec::new() };
    // The edit needs the room.
    drop((pictures, new_sizes));
    let mut items = Vec::new();
    if has_boxes && options.reduce > 0 {
        items = metadata(input)?;
        around.extend(sizes::follow_in_file(&walker.root(), &resizes, options.reduce));
        for item in &items {
            let advise = |refusal: Error| refusal.map_reason(|reason| format!("{reason}; remove {} first", item.path));
            around.extend(georeference::follow(input, item, resizes.get(&None)).map_err(advise)?);
        }
    }
    let mut splices = splices.into_inner().unwrap_or_else(PoisonError::into_inner);
    around.into_iter().try_for_each(|splice| splices.push(splice))?;
    let advance = |share: f64| {
        if let Some(done) = options.progress {
            done.fetch_max(((1.0 + share) / 2.0 * input.bytes().len() as f64) as u64, Relaxed);
        }
    };
    let doubts = draft.apply_with(splices, &advance, None)?;
    let doubts = doubts.iter().map(ToString::to_string);

    // Reading the packets of a whole movie again would take as long as all the rest.
    let after = Check::new().quick(is_movie).run(draft.fresh_input())?;
    draft.input().release();
    let inherited = verdicts::compare(&before, &after)?;
    let stale = stale::warnings(walker, &items, &effects);
    repacked.warnings.extend(effects.iter().map(ToString::to_string).chain(stale).chain(doubts).chain(inherited));
    repacked.bytes_written = draft.input().bytes().len() as u64;
    Ok(repacked)
}

/// The splice for a still's codestream, or for a frame with its boxes.
fn plan<'a>(
    walker: &'a Walker<'a>,
    picture: &PictureRange,
    options: &Repack<'_>,
    reader: &mut PacketReader,
) -> Result<(Splice, Outcome), Error> {
    let input = walker.input();
    let is_still = picture.frame.is_none();
    let mut outcome = Outcome::default();
    let mut repack = |range| codestream::repack(input, range, options, is_still, reader, &mut outcome);
    if is_still {
        return Ok((repack(picture.range.clone())?, outcome));
    }
    let inners = embedded_in(input, picture.range.clone());
    let fields = inners.iter().map(|inner| repack(inner.range.clone())).collect::<Result<Vec<_>, _>>()?;
    let mut splices = Vec::new();
    if outcome.has_lost_detail && inners[0].jp2c.is_some() {
        let sample = walker.fragment_at(picture.range.clone());
        obstacles::refuse(&sample, options)?;
        if options.reduce > 0 {
            sizes::follow_in_boxes(&sample, &outcome.resize, options.reduce, &mut splices);
        }
    }
    for (inner, field) in inners.iter().zip(&fields) {
        if let Some(header) = inner.jp2c.filter(|header| !header.is_open()) {
            let length = header.size + field.new.size();
            let stored = if header.is_swapped { (length as u32).swap_bytes().into() } else { length };
            splices.push(Splice::number(header.length_field(), stored));
        }
    }
    splices.extend(fields);
    let splice = Splice::joined(picture.range.clone(), splices);
    if splice.new.size() > u32::MAX.into() {
        return Err(Error::Unfit("it would pass 4 GiB".into()));
    }
    Ok((splice, outcome))
}
