//! Whether two files are the same, and what differs. Either may be a stand-in, which has digests for its payloads.
//!
//! The verdict needs no structure: a [`Placement`] compares every byte. A difference is then explained twice, as damage
//! (`in_place`) and as an edit (`aligned`), and the shorter explanation is kept.

mod aligned;
mod bytes;
mod changes;
mod difference;
mod in_place;
mod kinship;
mod notes;
mod pictures;
mod placement;
mod sound;

use std::cell::LazyCell;
use std::ops::RangeInclusive;
use std::sync::atomic::AtomicU64;

use jpxml_walk::meaning::rounded;
use jpxml_walk::tracks::{Track, TrackKind};
use jpxml_walk::{Expand, Format, Input, Walker, is_other_format};

use self::aligned::Alignment;
use self::changes::{Changes, FrameSet};
pub use self::difference::{ChangeKind, Difference, ElementChange, FieldChange, Likeness, TrackChange};
use self::kinship::Kinship;
pub use self::placement::{Place, Placement};

/// Compares two files. Either may be the stand-in that a document gives. They are read on the current rayon pool.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Diff<'a> {
    only_pictures: bool,
    takes_any_format: bool,
    progress: Option<&'a AtomicU64>,
}

/// One of the two inputs of a [`Diff`] cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("{cause}")]
#[non_exhaustive]
pub struct DiffError {
    /// Whether it is the second.
    pub is_second: bool,
    /// Why.
    pub cause: jpxml_walk::Error,
}

impl<'a> Diff<'a> {
    /// A comparison of every byte.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lists only the frames whose pictures or sound differ, whatever container holds them.
    pub fn pictures(self, only_pictures: bool) -> Self {
        Self { only_pictures, ..self }
    }

    /// Gives a verdict on the bytes of inputs in any other format too, instead of an error.
    pub fn any_format(self, takes_any_format: bool) -> Self {
        Self { takes_any_format, ..self }
    }

    /// Keeps `done` at the number of bytes that have been compared, for another thread to read.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { progress: Some(done), ..self }
    }

    /// Says how `second` differs from `first`.
    pub fn run(&self, first: &Input<'_>, second: &Input<'_>) -> Result<Difference, DiffError> {
        let is_scan = [first, second].iter().any(|input| input.holes().is_some() && Walker::new(input).is_err());
        for (input, is_second) in [(first, false), (second, true)] {
            // Damage can make a file unknown, but not into a PNG image or a compressed record.
            if let Err(cause) = Walker::new(input)
                && is_other_format(input.bytes())
                && !is_scan
                && !self.takes_any_format
            {
                return Err(DiffError { is_second, cause });
            }
        }
        // The structure of one is laid over both. A record has the one that is known to be right.
        let is_second_better = !has_holes(first) && (has_holes(second) || walker_of(first).is_err());
        let compared = if is_second_better {
            self.compare(second, first).map(Difference::reversed)
        } else {
            self.compare(first, second)
        };
        first.verify().map_err(|cause| DiffError { is_second: false, cause })?;
        second.verify().map_err(|cause| DiffError { is_second: true, cause })?;
        let mut difference = compared.map_err(|cause| DiffError { is_second: is_second_better, cause })?;
        if difference.bytes == Likeness::Different && !difference.is_other_file {
            difference.notes.extend(notes::of_tracks(first, second));
            difference.notes.extend(notes::of_size(first, second).filter(|_| !self.only_pictures));
        }
        if difference.is_document_altered {
            difference
                .notes
                .push("by its fingerprint, the document has been edited or damaged since it was written".into());
        }
        let lacks_digests = [first, second].iter().any(|input| input.holes().is_some_and(|own| !own.are_vouched_for()));
        let doubt = match (difference.bytes, difference.pictures_and_sound()) {
            (Likeness::Unknown, _) | (_, Likeness::Unknown) if lacks_digests => {
                "a document has no digests for its payloads"
            }
            (Likeness::Unknown, _) => {
                "the two documents divide the payloads differently, so their digests do not compare"
            }
            (_, Likeness::Unknown) => {
                "the pictures or the sound are stored in another way, which only both files could show to be the same"
            }
            _ => return Ok(difference),
        };
        Ok(Difference { doubt: Some(doubt), ..difference })
    }

    fn compare(&self, a: &Input<'_>, b: &Input<'_>) -> Result<Difference, jpxml_walk::Error> {
        let walker = match walker_of(a) {
            Err(_) if self.takes_any_format => {
                let bytes = Placement::in_place(a, b, self.progress).verdict();
                return Ok(Difference { bytes, ..Difference::default() });
            }
            walker => walker?,
        };
        if self.only_pictures && a.bytes().len() != b.bytes().len() {
            a.prefetch_all();
            b.prefetch_all();
            return Ok(only_pictures(&Placement::new(a, b), Likeness::Different));
        }
        let placement = Placement::in_place(a, b, self.progress);
        if self.only_pictures {
            return Ok(only_pictures(&placement, placement.verdict()));
        }
        let defects = |input| walker_of(input).map_or(usize::MAX, |walker| walker.root().defects().count());
        if placement.verdict() == Likeness::Different && !has_holes(a) && defects(a) > defects(b) {
            return self.compare(b, a).map(Difference::reversed);
        }
        Ok(explain_with(&walker, &placement))
    }
}

fn has_holes(input: &Input<'_>) -> bool {
    input.holes().is_some_and(|holes| !holes.is_empty())
}

/// A stand-in without holes may still be that of a scan.
fn walker_of<'a>(input: &'a Input<'a>) -> Result<Walker<'a>, jpxml_walk::Error> {
    let walker = match (Walker::of_stand_in(input), Walker::new(input)) {
        (Some(walker), _) => return Ok(walker),
        (None, Err(_)) if input.holes().is_some() => Walker::scan(input)?,
        (None, walker) => walker?,
    };
    Ok(walker.expand(Expand::FOR_DIGESTS))
}

fn only_pictures(known: &Placement<'_>, bytes: Likeness) -> Difference {
    let mut difference = Difference { bytes, ..Difference::default() };
    let frames = pictures::compare(known, &mut difference);
    difference.frames = describe_frames(frames, known);
    difference
}

/// Says what a [`Placement::in_place`] has found.
#[doc(hidden)]
pub fn explain(placement: &Placement<'_>) -> Result<Difference, jpxml_walk::Error> {
    Ok(explain_with(&walker_of(placement.a)?, placement))
}

fn explain_with<'a>(a: &'a Walker<'a>, placement: &Placement<'_>) -> Difference {
    let mut difference = Difference { bytes: placement.verdict(), ..Difference::default() };
    difference.is_document_altered = placement.contradicts_fingerprint();
    if difference.bytes == Likeness::Same {
        return difference;
    }
    let other = placement.b;
    let format = Walker::new(other).ok().map(|walker| walker.format()).filter(|_| a.format() != Format::Scanned);
    let is_other_format = format.is_some_and(|format| format != a.format());
    let b = Walker::with_format(other, a.format()).expand(a.expansions());
    let b_root = (format == Some(a.format()) || a.format() == Format::Scanned).then(|| b.root());
    let is_resized = a.root().size() != b.root().size();

    let as_damage = in_place::changes(placement, a.root(), b_root);
    let is_rot = !is_resized && as_damage.count == as_damage.media_count;
    let as_edit = b_root.filter(|_| !is_rot).map(|b| aligned::align(placement, a.root(), b));
    let is_edit = as_edit.as_ref().is_some_and(|as_edit| is_shorter(as_edit, as_damage.count + u64::from(is_resized)));
    let known = as_edit.as_ref().filter(|_| is_edit).map_or(placement, |as_edit| &as_edit.placement);
    pictures::compare(known, &mut difference);

    let kinship = LazyCell::new(|| Kinship::new(placement, a.root()));
    // A flipped bit at the start can make a file seem to be of another format, and so can a cut.
    let is_other_container = is_other_format && is_resized && !kinship.is_remnant();
    difference.is_other_file = difference.pictures.or(difference.sound) != Some(Likeness::Same)
        && (is_other_container || as_edit.as_ref().is_some_and(|as_edit| kinship.has_other_media(as_edit)));
    let changes = as_edit.filter(|_| is_edit).map_or(as_damage, |as_edit| as_edit.changes);
    let Changes { fields, elements, unlisted, pointers, frames, .. } = changes;
    difference.frames = describe_frames(frames, placement);
    let is_damage = !is_edit && !difference.is_other_file && !difference.is_document_altered;
    if is_damage && has_holes(placement.a) && placement.has_all_holes() {
        // The tables that would lead to them may be lost, but the pictures themselves are not.
        let has_lost_tracks = a.tracks().next().is_some() && b.tracks().next().is_none();
        if (b_root.is_none() || has_lost_tracks) && difference.pictures_and_sound() == Likeness::Different {
            (difference.pictures, difference.sound) = (Some(Likeness::Unknown), None);
        }
        difference.notes.push("every payload is intact, so the record alone can heal it".into());
    }
    if is_other_container && !difference.is_other_file {
        difference.frames.clear();
        difference.notes.push("the two are different containers, so only their pictures and sound are compared".into());
    } else if !difference.is_other_file {
        difference = Difference { fields, elements, unlisted, pointers, ..difference };
    }
    difference
}

/// Whether an edit explains the difference in fewer changes than damage does.
fn is_shorter(as_edit: &Alignment<'_>, changes_as_damage: u64) -> bool {
    /// A cut takes two or three changes to describe, and an edit seldom damages a file.
    const COST_OF_DAMAGE: u64 = 3;
    let count = as_edit.changes.count;
    let cost = count + if as_edit.has_new_damage { COST_OF_DAMAGE } else { 0 };
    as_edit.has_shifts && count + as_edit.changes.pointers > 0 && cost <= changes_as_damage
}

fn describe_frames(frames: FrameSet, of: &Placement<'_>) -> Vec<TrackChange> {
    const MOST_TIMED: usize = 3;
    /// Looking a track up takes a walk of all the others.
    const MOST_LOOKED_UP: usize = 64;
    let walkers: Vec<_> = [of.a, of.b].into_iter().flat_map(Walker::new).collect();
    let describe = |(index, (id, frames)): (usize, (u32, Vec<RangeInclusive<u64>>))| {
        let tracks = walkers.iter().flat_map(Walker::tracks).take_while(|_| index < MOST_LOOKED_UP);
        let track = tracks.into_iter().find(|track| track.id == id);
        let times_of =
            |range: &RangeInclusive<u64>| Some([time_of(track?, *range.start())?, time_of(track?, *range.end())?]);
        let times = frames.iter().take(MOST_TIMED).map_while(times_of).collect();
        TrackChange { track: id, is_video: track.is_none_or(|track| track.kind() == TrackKind::Video), frames, times }
    };
    frames.into_tracks().enumerate().map(describe).collect()
}

fn time_of(track: Track<'_>, number: u64) -> Option<String> {
    match track.kind() {
        TrackKind::Video => Some(track.timecode_of(number)?.to_string()),
        _ => Some(format!("{} s", rounded(track.frames(number..=number).next()?.time()?))),
    }
}
