//! Gives a movie a new `moov`, from the frames that a scan of its media finds.

use std::ops::Range;

use jpxml_check::causes::Framing;
use jpxml_codestream::{Component, Size};
use jpxml_index::header_box;
use jpxml_walk::scan::{Broken, Finder};
use jpxml_walk::{BoxHeader, Walker, pictures};

use super::Model;
use super::moov::{self, Track};
use crate::repair::boxes::set_end;
use crate::repair::plan::{NONE, Plan, counted};
use crate::splice::{self, Splice, span};
use crate::{Error, FrameRate};

const ASSUMED_RATE: FrameRate = FrameRate { time_scale: 24, duration: 1 };
const MOST_TRACKS: usize = 16;

/// The frames that share a size and components.
struct Kind {
    size: [u32; 2],
    components: Vec<Component>,
    /// The `jp2h` for the first, and whether its colour space is a guess.
    header: Vec<u8>,
    is_colour_assumed: bool,
    frames: Vec<Range<u64>>,
}

/// Also gives the frames, where they are before the plan is carried out.
pub(in crate::repair) fn recover<'a>(
    walker: &'a Walker<'a>,
    framing: &Framing,
    rate: Option<FrameRate>,
    model: Option<&Model>,
) -> Result<(Plan, Vec<Range<u64>>), Error> {
    let mut plan = Plan::default();
    let media = frame_media(walker, framing, &mut plan);
    let mut kinds = find_frames(walker, &media, &mut plan);
    if kinds.is_empty() {
        return Err(Error::Refused(
            "it has no 'moov' that lists frames, and no whole JPEG 2000 frame to make one from".into(),
        ));
    }
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.frames.len()));
    let mut frames: Vec<_> = kinds.iter().flat_map(|kind| kind.frames.iter().cloned()).collect();
    frames.sort_unstable_by_key(|frame| frame.start);

    let rate = match (rate, model) {
        (Some(rate), _) => rate,
        (None, Some(model)) => {
            model.rate.ok_or_else(|| Error::Model("it does not give a frame rate; add --rate".into()))?
        }
        (None, None) => {
            plan.notes
                .push(format!("assumed a rate of {ASSUMED_RATE} frames a second; --rate or --like gives the true one"));
            ASSUMED_RATE
        }
    };
    if let Some(model) = model.filter(|model| !kinds.iter().any(|kind| kind.fits(model))) {
        let [[width, height], [found_width, found_height]] = [model.size, kinds[0].size];
        return Err(Error::Model(format!(
            "its frames are {width} by {height}, and those that were found are {found_width} by {found_height}"
        )));
    }
    if kinds.len() > 1 {
        plan.notes.push(format!(
            "the frames are of {} kinds by size and components, and each kind has become a track",
            kinds.len()
        ));
    }
    splice::sort(&mut plan.splices);
    let growths: Vec<(u64, i64)> = plan
        .splices
        .iter()
        .map(|splice| (splice.range.end, splice.growth()))
        .filter(|(_, growth)| *growth != 0)
        .collect();
    let moved = |frame: Range<u64>| {
        let shift = growths.iter().filter(|(end, _)| *end <= frame.start).map(|(_, growth)| growth).sum();
        frame.start.saturating_add_signed(shift)..frame.end.saturating_add_signed(shift)
    };
    let mut tracks = Vec::new();
    for kind in kinds {
        let mut track = kind.into_track(model, &mut plan)?;
        track.samples = track.samples.into_iter().map(moved).collect();
        tracks.push(track);
    }
    let count = counted(tracks.iter().map(|track| track.samples.len() as u64).sum(), "frame");
    let end = walker.root().size();
    plan.change(
        Splice::new(end..end, moov::moov(&tracks, rate)),
        "'moov'",
        NONE,
        format_args!("{count} at {rate} a second"),
    );
    plan.losses.push("sound and any other tracks are not recovered; their bytes stay in 'mdat'".into());
    Ok((plan, frames))
}

/// Gives each box its length, turns what would contradict a new `moov` into `free`, and gives the ranges of the media.
fn frame_media<'a>(walker: &'a Walker<'a>, framing: &Framing, plan: &mut Plan) -> Vec<Range<u64>> {
    let input = walker.input();
    let file_size = input.bytes().len() as u64;
    let mut media = Vec::new();
    let mut first_retired = None;
    let mut retired = 0;
    let mut boxes = framing.boxes(input).peekable();
    while let Some((header, mut end)) = boxes.next() {
        let is_last = boxes.peek().is_none();
        let is_cut = framing.wrong.last().is_some_and(|wrong| wrong.is_cut && wrong.header.offset == header.offset);
        if is_last && (header.code == b"mdat" || is_cut) {
            end = file_size;
        }
        set_end(input.bytes(), &header, end, plan);
        if header.code == b"mdat" {
            media.push(header.body_start()..end);
        } else if is_cut || matches!(&header.code.0, b"moov" | b"moof" | b"mfra" | b"sidx") {
            plan.splices.push(Splice::patch(header.offset + 4, b"free"));
            first_retired.get_or_insert(header);
            retired += 1;
        }
        if is_last && end < file_size {
            let header = [&1_u32.to_be_bytes()[..], b"mdat", &(file_size - end + 16).to_be_bytes()].concat();
            plan.change(
                Splice::new(end..end, header),
                "a header of 'mdat' for the bytes that are in no box",
                NONE,
                "16 bytes",
            );
            media.push(end..file_size);
        }
    }
    if let Some(first) = first_retired {
        plan.list(
            first.offset + 4,
            format_args!("the type of each box that the new 'moov' replaces, {retired} in all"),
            format_args!("{:?}", first.code),
            "'free'",
        );
    }
    media
}

fn find_frames<'a>(walker: &'a Walker<'a>, media: &[Range<u64>], plan: &mut Plan) -> Vec<Kind> {
    let bytes = walker.input().bytes();
    let mut kinds: Vec<Kind> = Vec::new();
    let mut broken = Broken::default();
    let mut left_out = 0;
    for body in media {
        let mut finder = Finder::new(walker.input(), body.clone());
        let mut previous_end = body.start;
        for found in finder.by_ref() {
            let picture = pictures::in_range(walker, found.clone(), None).swap_remove(0);
            let coded = picture.pieces[0].range();
            let start = &bytes[coded.start as usize..coded.end as usize];
            let frame = with_box_header(bytes, previous_end, found);
            previous_end = frame.end;
            let Some(size) = Size::at_start(start).filter(|_| span(&frame) <= u32::MAX.into()) else {
                left_out += 1;
                continue;
            };
            let extent = [size.grid.across.extent(), size.grid.down.extent()];
            let has_room = kinds.len() < MOST_TRACKS;
            match kinds
                .iter_mut()
                .find(|kind| kind.size == extent && kind.components.iter().copied().eq(size.components()))
            {
                Some(kind) => kind.frames.push(frame),
                None if has_room && let Some(header) = header_box(start, &picture.headers) => kinds.push(Kind {
                    size: extent,
                    components: size.components().collect(),
                    header,
                    is_colour_assumed: picture.headers.is_empty(),
                    frames: vec![frame],
                }),
                None => left_out += 1,
            }
        }
        let Broken { count, first } = finder.broken();
        broken = Broken { count: broken.count + count, first: if broken.count == 0 { first } else { broken.first } };
    }
    if broken.count > 0 {
        plan.losses.push(format!(
            "{} cut short or damaged, from offset {} on",
            counted(broken.count, "frame"),
            broken.first
        ));
    }
    if left_out > 0 {
        plan.losses.push(format!("{} for which no track could be made", counted(left_out, "frame")));
    }
    kinds
}

/// A codestream with the header of its `jp2c`, if it has one that starts at or after `earliest`.
fn with_box_header(bytes: &[u8], earliest: u64, codestream: Range<u64>) -> Range<u64> {
    for size in [8, 16] {
        let start = codestream.start.checked_sub(size).filter(|start| *start >= earliest);
        let Some(header) = start.and_then(|start| BoxHeader::at(bytes, start)) else { break };
        let whole = header.offset..codestream.end;
        // QuickTime has written the length little-endian.
        let lengths = [header.length, (header.length as u32).swap_bytes().into()];
        if header.code == b"jp2c" && header.size == size && lengths.contains(&span(&whole)) {
            return whole;
        }
    }
    codestream
}

impl Kind {
    fn fits(&self, model: &Model) -> bool {
        let [width, height] = self.size;
        let is_field = model.field_count == 2 && model.size[1].abs_diff(height.saturating_mul(2)) <= 1;
        width == model.size[0] && (height == model.size[1] || is_field)
    }

    fn into_track(self, model: Option<&Model>, plan: &mut Plan) -> Result<Track, Error> {
        let Some(model) = model.filter(|model| self.fits(model)) else {
            if self.is_colour_assumed {
                plan.notes.push("assumed that each codestream is a whole frame, in the colour space that its components suggest; --like gives the true sample entry".into());
            }
            return Ok(Track {
                entry: moov::sample_entry(self.size, &self.header),
                size: self.size,
                samples: self.frames,
            });
        };
        let mut samples = self.frames;
        if model.field_count == 2 {
            let field_count = samples.len();
            let runs = samples.chunk_by(|one, next| one.end == next.start);
            samples = runs.flat_map(|run| run.as_chunks().0).map(|[first, second]| first.start..second.end).collect();
            if samples.is_empty() {
                return Err(Error::Model(
                    "its frames have two fields, and no two fields that were found follow each other".into(),
                ));
            }
            if field_count > 2 * samples.len() {
                plan.losses.push(format!(
                    "{} without the other of its frame",
                    counted((field_count - 2 * samples.len()) as u64, "field")
                ));
            }
        }
        Ok(Track { entry: model.entry.clone(), size: model.size, samples })
    }
}
