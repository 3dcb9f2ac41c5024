//! The steps of a repack: check, plan each picture, write the file, and check again.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use jpxml_check::{Check, metadata};
use jpxml_codestream::{PacketReader, span};
use jpxml_edit::output::lock;
use jpxml_edit::{Draft, Follow, Splice};
use jpxml_walk::pictures::embedded_in;
use jpxml_walk::{Expand, Format, Input, Walker};

use super::codestream::{self, Effects};
use super::options::Options;
use super::pictures::{self, PictureRange};
use super::sizes::{self, Resize};
use super::{Refusal, Repack, Repacked, georeference, obstacles, rates, stale, verdicts};
use crate::Error;
use crate::parallel::in_parallel;

/// The pictures that are planned before a refusal is looked for.
const BATCH: usize = 1024;

/// What becomes of one picture.
#[derive(Default)]
struct Planned {
    size: u64,
    codestreams: u64,
    resize: Resize,
    has_lost_detail: bool,
    effects: Effects,
}

pub(super) fn run(repack: &Repack<'_>, input: &Input<'_>, draft: &mut Draft<'_>) -> Result<Repacked, Error> {
    let options = &repack.options;
    let before = Check::new().quick(true).run(input)?;
    // The check knows some damage that no walker takes.
    let walker = Walker::new(input).map(|walker| walker.expand(Expand::FRAMES));
    if let Ok(walker) = &walker {
        pictures::refuse_other_containers(walker).map_err(Error::Unfit)?;
    }
    verdicts::refuse_damage(&before, options.reduce > 0).map_err(Error::Unfit)?;
    let walker = &walker?;
    let pictures = pictures::list(walker).map_err(Error::Unfit)?;
    let has_boxes = walker.format() == Format::Boxes;
    let is_movie = pictures.iter().any(|picture| picture.frame.is_some());
    if !(is_movie && options.drops_packets()) {
        input.expect_sequential();
    }
    let splices = Mutex::new(draft.splices(Follow::LengthsAndPointers));
    let mut repacked = Repacked::default();
    let mut effects = Effects::default();
    let mut resizes = HashMap::new();
    let mut new_sizes = Vec::new();
    let mut has_lost_detail = false;
    for batch in pictures.chunks(BATCH) {
        let plan_one = |picture: &PictureRange, reader: &mut PacketReader| {
            let (splice, planned) =
                plan(walker, picture, options, reader).map_err(|reason| Error::Unfit(picture.blame(reason)))?;
            // Planning and writing each count for half.
            if let Some(done) = repack.progress {
                done.fetch_add(span(&picture.range) / 2, Relaxed);
            }
            lock(&splices).push(splice)?;
            Ok::<_, Error>(planned)
        };
        for (picture, planned) in batch.iter().zip(in_parallel(batch, |picture| &picture.range, plan_one)) {
            let planned = planned?;
            repacked.codestreams += planned.codestreams;
            has_lost_detail |= planned.has_lost_detail;
            effects.extend(planned.effects);
            let entry = picture.frame.map(|frame| frame.entry);
            resizes.entry(entry).or_insert(planned.resize);
            new_sizes.push((picture.range.start, planned.size));
        }
    }
    if has_boxes && has_lost_detail {
        obstacles::refuse(&walker.root(), options).map_err(Error::Unfit)?;
    }
    let mut around = if is_movie { rates::follow(walker, &new_sizes) } else { Vec::new() };
    let mut items = Vec::new();
    if has_boxes && options.reduce > 0 {
        items = metadata(input)?;
        around.extend(sizes::follow_in_file(&walker.root(), &resizes, options.reduce));
        around.extend(georeference::follow(input, &items, resizes.get(&None)).map_err(Error::Unfit)?);
    }
    let mut splices = splices.into_inner().unwrap_or_else(PoisonError::into_inner);
    around.into_iter().try_for_each(|splice| splices.push(splice))?;
    let advance = |share: f64| {
        if let Some(done) = repack.progress {
            done.fetch_max(((1.0 + share) / 2.0 * input.bytes().len() as f64) as u64, Relaxed);
        }
    };
    let doubts = draft.apply_with(splices, &advance, None)?;
    let doubts = doubts.iter().map(ToString::to_string);

    // Reading the packets of a whole movie again would take as long as all the rest.
    let after = Check::new().quick(is_movie).run(draft.input())?;
    let inherited = verdicts::compare(&before, &after).map_err(Error::Unfit)?;
    let stale = stale::warnings(walker, &items, &effects);
    repacked.warnings.extend(effects.iter().map(ToString::to_string).chain(stale).chain(doubts).chain(inherited));
    repacked.bytes_written = draft.input().bytes().len() as u64;
    Ok(repacked)
}

/// The splice for a still's codestream, or for a frame with its boxes.
fn plan<'a>(
    walker: &'a Walker<'a>,
    picture: &PictureRange,
    options: &Options,
    reader: &mut PacketReader,
) -> Result<(Splice, Planned), Refusal> {
    let input = walker.input();
    let mut planned = Planned::default();
    let mut repack = |range: Range<u64>| {
        let new = codestream::repack(input, range.clone(), options, picture.frame.is_none(), reader);
        let new = new.map_err(|refusal| refusal.to_string())?;
        planned.codestreams += 1;
        planned.resize.add_field(new.old_extent, new.extent);
        planned.has_lost_detail |= new.has_lost_detail;
        planned.effects.extend(new.effects);
        Ok::<_, Refusal>(Splice { range, new: new.pieces })
    };
    if picture.frame.is_none() {
        let splice = repack(picture.range.clone())?;
        planned.size = splice.new.size();
        return Ok((splice, planned));
    }
    let inners = embedded_in(input, picture.range.clone());
    let fields = inners.iter().map(|inner| repack(inner.range.clone())).collect::<Result<Vec<_>, _>>()?;
    let mut splices = Vec::new();
    if planned.has_lost_detail && inners[0].jp2c.is_some() {
        let sample = walker.fragment_at(picture.range.clone());
        obstacles::refuse(&sample, options)?;
        if options.reduce > 0 {
            sizes::follow_in_boxes(&sample, &planned.resize, options.reduce, &mut splices);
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
    planned.size = splice.new.size();
    if planned.size > u32::MAX.into() { Err("it would pass 4 GiB".into()) } else { Ok((splice, planned)) }
}
