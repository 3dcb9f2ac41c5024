//! The steps of a repack: check, plan each picture, write all around them, fill them in, and check again.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use jpxml_check::{Check, metadata};
use jpxml_codestream::{PacketReader, Pieces};
use jpxml_walk::pictures::embedded_in;
use jpxml_walk::{Expand, Format, Input, Walker};

use super::codestream::{self, Effects};
use super::filling::SpoolFile;
use super::options::Options;
use super::pictures::{self, PictureRange};
use super::sizes::{self, Resize};
use super::{Refusal, Repack, Repacked, georeference, obstacles, rates, stale, verdicts};
use crate::Error;
use crate::draft::Draft;
use crate::parallel::in_parallel;
use crate::splice::{self, Splice, span};

/// The pictures that are planned before a refusal is looked for.
const BATCH: usize = 1024;

/// What becomes of one picture.
#[derive(Default)]
struct Planned {
    size: u64,
    /// Where its pieces are in the spool file.
    place: Range<u64>,
    codestreams: u64,
    resize: Resize,
    has_lost_detail: bool,
    effects: Effects,
}

pub(super) fn run(repack: &Repack<'_>, input: &Input<'_>, draft: &mut Draft<'_>) -> Result<Repacked, Error> {
    let outcome = write(repack, input, draft);
    // An input that shrank explains any other failure.
    input.verify()?;
    outcome
}

fn write(repack: &Repack<'_>, input: &Input<'_>, draft: &mut Draft<'_>) -> Result<Repacked, Error> {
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
    // Planning and filling each count for half.
    let advance =
        |picture: &PictureRange| repack.progress.map(|done| done.fetch_add(span(&picture.range) / 2, Relaxed));

    let spool = SpoolFile::new(&draft.folder()).map_err(|fault| draft.blame(fault))?;
    let mut repacked = Repacked::default();
    let mut effects = Effects::default();
    let mut resizes = HashMap::new();
    let mut splices = Vec::new();
    let mut places = Vec::new();
    let mut has_lost_detail = false;
    for batch in pictures.chunks(BATCH) {
        let plan_one = |picture: &PictureRange, reader: &mut PacketReader| {
            let (pieces, planned) = plan(walker, picture, options, reader).map_err(|reason| picture.blame(reason))?;
            advance(picture);
            Ok(spool.put(pieces).map(|place| Planned { place, ..planned }))
        };
        for (picture, planned) in batch.iter().zip(in_parallel(batch, |picture| &picture.range, plan_one)) {
            let planned = planned.map_err(Error::Unfit)?.map_err(|fault| draft.blame(fault))?;
            repacked.codestreams += planned.codestreams;
            has_lost_detail |= planned.has_lost_detail;
            effects.extend(planned.effects);
            let entry = picture.frame.map(|frame| frame.entry);
            resizes.entry(entry).or_insert(planned.resize);
            splices.push(Splice::gap(picture.range.clone(), planned.size));
            places.push(planned.place);
        }
    }
    if has_boxes && has_lost_detail {
        obstacles::refuse(&walker.root(), options).map_err(Error::Unfit)?;
    }
    if is_movie {
        splices.extend(rates::follow(walker, &splices));
    }
    let mut items = Vec::new();
    if has_boxes && options.reduce > 0 {
        items = metadata(input)?;
        splices.extend(sizes::follow_in_file(&walker.root(), &resizes, options.reduce));
        splices.extend(georeference::follow(input, &items, resizes.get(&None)).map_err(Error::Unfit)?);
    }
    splice::sort(&mut splices);
    let fill = |file: &_, gaps: &_| spool.fill(input, &places, (file, gaps), |number| _ = advance(&pictures[number]));
    let converted = draft.edit_and_fill(walker.format(), &splices, fill)?;
    let doubts = converted.map_err(|reason| Error::Unfit(format!("its pointers could not follow: {reason}")))?;

    // Reading the packets of a whole movie again would take as long as all the rest.
    let after = Check::new().quick(is_movie).run(draft.input())?;
    let inherited = verdicts::compare(&before, &after).map_err(Error::Unfit)?;
    let stale = stale::warnings(walker, &items, &effects);
    repacked.warnings.extend(effects.iter().map(ToString::to_string).chain(stale).chain(doubts).chain(inherited));
    repacked.bytes_written = draft.input().bytes().len() as u64;
    Ok(repacked)
}

/// The pieces of a still's codestream, or of a frame with its boxes.
fn plan<'a>(
    walker: &'a Walker<'a>,
    picture: &PictureRange,
    options: &Options,
    reader: &mut PacketReader,
) -> Result<(Pieces, Planned), Refusal> {
    let input = walker.input();
    let mut planned = Planned::default();
    let mut repack = |range: Range<u64>| {
        let new = codestream::repack(input, range, options, picture.frame.is_none(), reader);
        let new = new.map_err(|refusal| refusal.to_string())?;
        planned.codestreams += 1;
        planned.resize.add_field(new.old_extent, new.extent);
        planned.has_lost_detail |= new.has_lost_detail;
        planned.effects.extend(new.effects);
        Ok::<_, Refusal>(new.pieces)
    };
    if picture.frame.is_none() {
        let pieces = repack(picture.range.clone())?;
        planned.size = pieces.size();
        return Ok((pieces, planned));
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
            let mut length = Splice::number(header.length_field(), header.size + field.size());
            if header.is_swapped {
                length.bytes.reverse();
            }
            splices.push(length);
        }
    }
    splice::sort(&mut splices);
    let mut pieces = Pieces::default();
    let mut position = picture.range.start;
    for (inner, field) in inners.iter().zip(fields) {
        splice::copy_spliced(&mut pieces, position..inner.range.start, &splices);
        pieces.append(&field);
        position = inner.range.end;
    }
    splice::copy_spliced(&mut pieces, position..picture.range.end, &splices);
    planned.size = pieces.size();
    if planned.size > u32::MAX.into() { Err("it would pass 4 GiB".into()) } else { Ok((pieces, planned)) }
}
