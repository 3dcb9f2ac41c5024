//! The digests of all the tracks of a file, and of their frames, in one pass over it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::ops::{ControlFlow, Range};

use jpxml_codestream::{slice, span};
use jpxml_walk::pictures::Piece;
use jpxml_walk::tracks::{Description, Frame, Listing, Obstacle, Track, TrackKind};
use jpxml_walk::{Format, Input, Walker, threads};

use super::hasher::{Algorithm, Hasher, List, Value};
use super::{Covers, Line, NoDigest, Run, add_stored, content, stored_range};
use crate::words::counted;

/// The digests of the one or two codestreams of a frame.
pub(super) fn hash_fields(input: &Input<'_>, frame: &Frame<'_>, algorithm: Algorithm) -> Result<Vec<Value>, NoDigest> {
    range_of(input, frame)?;
    if !frame.is_jpeg2000 {
        return Err(NoDigest::new("it is not JPEG 2000"));
    }
    frame.codestreams().iter().map(|field| content::digest(input, field, algorithm)).collect()
}

fn range_of(input: &Input<'_>, frame: &Frame<'_>) -> Result<Range<u64>, NoDigest> {
    let cause = match frame.obstacle {
        Some(Obstacle::Cut) => "it is cut short".into(),
        Some(Obstacle::Encrypted) => "it is encrypted".into(),
        Some(Obstacle::Lost(offset)) => format!("it is lost in the damage at offset {offset}"),
        Some(Obstacle::Unnumbered(offset)) => format!("the damage at offset {offset} hides frames before it"),
        None if frame.description.is_some_and(|own| own.is_external) => "it is in another file".into(),
        None => return stored_range(input, &Piece::here(frame.range())),
    };
    Err(NoDigest(cause))
}

/// Two tracks of a damaged movie may have one ID, but not one description.
type Key = (u32, Option<u64>);

fn key_of(track: &Track<'_>) -> Key {
    (track.id, track.descriptions().first().map(|description| description.offset()))
}

/// The frames of several listings, each in its own order, and together as nearly in that of the file as can be.
fn merged<'a>(mut listings: Vec<Listing<'_, Frame<'a>>>) -> impl Iterator<Item = Frame<'a>> {
    let mut heads: Vec<_> = listings.iter_mut().map(Iterator::next).collect();
    let turn = |index: usize, head: Option<Frame<'_>>| Some(Reverse((head?.offset, index)));
    let mut turns: BinaryHeap<_> = heads.iter().enumerate().filter_map(|(index, head)| turn(index, *head)).collect();
    std::iter::from_fn(move || {
        let Reverse((_, index)) = turns.pop()?;
        let frame = std::mem::replace(&mut heads[index], listings[index].next());
        turns.extend(turn(index, heads[index]));
        frame
    })
}

/// What has been hashed of one track.
struct Tally<'a> {
    track: Track<'a>,
    covers: Covers,
    /// Whether each frame has a line, and not the track.
    is_by_frame: bool,
    /// For its content, and for its samples or bytes.
    list: List,
    stream: Hasher,
    count: u64,
    /// The first frame that cannot be hashed, and the number of them.
    fault: Option<(NoDigest, u64)>,
}

impl<'a> Tally<'a> {
    fn new(run: &Run<'_>, track: Track<'a>, is_jpeg2000: bool) -> Self {
        let mixes_codecs = track.is_jpeg2000() && track.descriptions().iter().any(|own| !own.is_jpeg2000);
        let is_by_frame = run.options.is_by_frame && track.kind() != TrackKind::Sound;
        let covers = match track.pcm() {
            _ if run.options.covers_bytes => Covers::Bytes,
            Some(_) => Covers::Samples,
            None if is_jpeg2000 && (is_by_frame || !mixes_codecs) => Covers::Content,
            None => Covers::Bytes,
        };
        let algorithm = run.options.algorithm;
        let (list, stream) = (List::new(algorithm), Hasher::new(algorithm));
        Self { track, covers, is_by_frame, list, stream, count: 0, fault: None }
    }

    fn add_to_stream(&mut self, input: &Input<'_>, frame: &Frame<'_>, buffer: &mut Vec<u8>) -> Result<(), NoDigest> {
        const SAMPLES_AT_A_TIME: u64 = 16 << 10;
        let range = range_of(input, frame)?;
        let pcm = frame.description.and_then(|own| own.sound.pcm);
        let Some(pcm) = pcm.filter(|pcm| self.covers == Covers::Samples && !pcm.is_canonical()) else {
            add_stored(input, range, &mut self.stream);
            return Ok(());
        };
        if !frame.size.is_multiple_of(pcm.sample_size as u64) {
            return Err(NoDigest::new("it ends inside a sample"));
        }
        let step = SAMPLES_AT_A_TIME * pcm.sample_size as u64;
        for start in range.clone().step_by(step as usize) {
            buffer.resize(step.min(range.end - start) as usize, 0);
            input.copy_to(start, buffer);
            pcm.make_canonical(buffer);
            self.stream.add(&buffer);
        }
        Ok(())
    }

    fn note_fault(&mut self, frame: &Frame<'_>, why: &NoDigest) {
        let noun = if self.track.kind() == TrackKind::Sound { "chunk" } else { "frame" };
        self.fault.get_or_insert_with(|| (NoDigest(format!("{noun} {}: {why}", frame.number)), 0)).1 += 1;
    }

    /// `gap` says why frames may be missing from any track.
    fn finish(self, format: Format, gap: Option<&str>) -> Option<Line> {
        let Self { track, covers, count, .. } = self;
        let stated = track.stated_count().unwrap_or(0);
        // MXF states the number apart from its frames, while a movie that loses a fragment loses its count too.
        let gap = gap.filter(|_| format != Format::Mxf || count != stated || count == 0);
        // The others may be listed in chunks, of which no number is stated.
        let lacks_frames = count < stated && track.is_jpeg2000();
        let digest = match (self.fault, gap) {
            (Some((why, 1)), _) => Err(why),
            (Some((why, faults)), _) => Err(NoDigest(format!("{why} (and {})", counted(faults - 1, "later fault")))),
            (None, Some(gap)) => Err(NoDigest::new(gap)),
            _ if count == 0 && stated > 0 => Err(NoDigest::new("none of its media is in the file")),
            _ if lacks_frames => Err(NoDigest(format!("it has {count} of the {stated} frames that it states"))),
            _ if self.is_by_frame || count == 0 => return None,
            _ if covers == Covers::Content => Ok(self.list.finish()),
            _ => Ok(self.stream.finish()),
        };
        Some(Line { name: format!("track {}", track.id), track: Some(track.id), frame: None, covers, digest })
    }
}

/// A frame that is hashed by itself, on any thread.
struct Job<'a> {
    frame: Frame<'a>,
    covers: Covers,
}

impl Job<'_> {
    fn hash(&self, input: &Input<'_>, algorithm: Algorithm) -> Result<Vec<Value>, NoDigest> {
        input.load(range_of(input, &self.frame)?);
        if self.covers == Covers::Content {
            return hash_fields(input, &self.frame, algorithm);
        }
        let mut hasher = Hasher::new(algorithm);
        add_stored(input, range_of(input, &self.frame)?, &mut hasher);
        Ok(vec![hasher.finish()])
    }
}

/// Gives the lines of the frames as they are read, and then those of the tracks.
pub(super) fn run<'a>(walker: &'a Walker<'a>, run: &mut Run<'_>) -> ControlFlow<()> {
    let (input, algorithm) = (walker.input(), run.options.algorithm);
    let wanted = || walker.tracks().filter(|track| matches!(track.kind(), TrackKind::Video | TrackKind::Sound));
    let has_damage = std::cell::Cell::new(false);
    let jpeg2000 = walker.jpeg2000_frames().filter_map(|listed| listed.inspect_err(|_| has_damage.set(true)).ok());
    let mut listings: Vec<Listing<'_, Frame<'a>>> = vec![Box::new(jpeg2000)];
    for track in wanted().filter(|track| !track.is_jpeg2000()) {
        // The first listing has these, whatever the track says of itself.
        let is_listed = |frame: &Frame<'_>| frame.is_jpeg2000 || frame.obstacle == Some(Obstacle::Encrypted);
        listings.push(Box::new(track.frames(1..=u64::MAX).filter(move |frame| !is_listed(frame))));
    }
    let mut frames = merged(listings).peekable();
    let mut tallies = BTreeMap::<Key, Tally<'a>>::new();
    let mut buffer = Vec::new();
    while frames.peek().is_some() && !run.is_spent {
        let (mut jobs, mut streamed) = (Vec::new(), Vec::new());
        while !run.is_batch_full(jobs.len().max(streamed.len()))
            && let Some(frame) = frames.next()
            && run.spend(cost(input, &frame))
        {
            let is_jpeg2000 = frame.is_jpeg2000 || frame.track.is_jpeg2000();
            let tally = tallies.entry(key_of(&frame.track));
            let tally = tally.or_insert_with(|| Tally::new(run, frame.track, is_jpeg2000));
            tally.count += 1;
            if tally.is_by_frame {
                let is_other_codec = !frame.is_jpeg2000 && frame.element.is_some();
                jobs.push(Job { frame, covers: if is_other_codec { Covers::Bytes } else { tally.covers } });
            } else if tally.covers == Covers::Content {
                jobs.push(Job { frame, covers: Covers::Content });
            } else {
                streamed.push(frame);
            }
        }
        let hashes = threads::map(&jobs, |job| job.frame.size, |job| job.hash(input, algorithm));
        for (Job { frame, covers }, hashed) in jobs.iter().zip(hashes) {
            match (tallies.get_mut(&key_of(&frame.track)).filter(|tally| !tally.is_by_frame), hashed) {
                (Some(tally), Ok(values)) => values.into_iter().for_each(|value| tally.list.add(value)),
                (Some(tally), Err(why)) => tally.note_fault(frame, &why),
                (None, hashed) => run.give(Line {
                    name: format!("track {}, frame {}", frame.track.id, frame.number),
                    track: Some(frame.track.id),
                    frame: Some(frame.number),
                    covers: *covers,
                    digest: hashed.map(|values| List::of(&values, algorithm)),
                })?,
            }
        }
        // Sound lies between the frames. Read before them, it would wait for the disk with no hashing under way.
        for frame in streamed {
            if let Some(tally) = tallies.get_mut(&key_of(&frame.track))
                && let Err(why) = tally.add_to_stream(input, &frame, &mut buffer)
            {
                tally.note_fault(&frame, &why);
            }
        }
        run.end_batch();
    }
    for track in wanted() {
        tallies.entry(key_of(&track)).or_insert_with(|| Tally::new(run, track, track.is_jpeg2000()));
    }
    let gap = if run.is_spent { Some(Run::SPENT) } else { walker.gap_in_frames(has_damage.get()) };
    tallies.into_values().filter_map(|tally| tally.finish(walker.format(), gap)).try_for_each(|line| run.give(line))
}

/// About how many bytes it takes to hash a frame.
fn cost(input: &Input<'_>, frame: &Frame<'_>) -> u64 {
    let Ok(range) = range_of(input, frame) else { return 0 };
    let Some(Description { prefix, header, .. }) = frame.description else { return span(&range) };
    let header_cost = header.clone().map_or(0, |header| content::header_cost(slice(input.bytes(), header)));
    span(&range) + prefix.as_ref().map_or(0, span) + header_cost
}
