//! Whether two files have the same pictures, whatever holds them.
//!
//! Equal bytes settle it. Otherwise the content digests do, for which both files must be there.

use std::ops::Range;

use jpxml_codestream::{slice, span};
use jpxml_walk::pictures::Picture;
use jpxml_walk::tracks::{Frame, Track, TrackKind};
use jpxml_walk::{Budget, Expand, Input, Walker, threads};
use sha2::{Digest, Sha256};

use super::bytes::{segments, stated_digest};
use super::changes::FrameSet;
use super::placement::Placement;
use super::{Difference, Likeness, sound};
use crate::digest::{Still, channel_mapping, frame_digest, stills};

/// Sets the verdicts on the pictures and the sound, and returns the frames that differ.
pub(super) fn compare(known: &Placement<'_>, difference: &mut Difference) -> FrameSet {
    let mut frames = FrameSet::default();
    if difference.bytes == Likeness::Same {
        return frames;
    }
    let [a, b] = [known.a, known.b].map(|input| Walker::new(input).ok().map(|walker| walker.expand(Expand::FRAMES)));
    let Some(a) = &a else {
        difference.pictures = Some(Likeness::Unknown);
        return frames;
    };
    let tracks = |walker: Option<_>, kind| {
        let tracks = walker.into_iter().flat_map(Walker::tracks);
        tracks.filter(move |track: &Track<'_>| track.kind() == kind)
    };
    let mut budget = Budget::for_file(known.a.bytes().len().max(known.b.bytes().len()) as u64);
    for kind in [TrackKind::Video, TrackKind::Sound] {
        for (own, other) in side_by_side(tracks(Some(a), kind), tracks(b.as_ref(), kind)) {
            let likeness = match (own, other) {
                (Some(own), Some(other)) if kind == TrackKind::Sound => {
                    sound::compare(known, own, other, &mut budget, &mut frames)
                }
                (Some(own), Some(other)) => compare_frames(known, own, other, &mut budget, &mut frames),
                _ => Likeness::Different,
            };
            let verdict = if kind == TrackKind::Sound { &mut difference.sound } else { &mut difference.pictures };
            *verdict = Some(likeness).max(*verdict);
        }
    }
    let pairs = side_by_side(stills(a), b.iter().flat_map(stills));
    let cost =
        |(own, other): &(Option<Still<'_>>, Option<Still<'_>>)| own.as_ref().or(other.as_ref()).map_or(0, Still::cost);
    let judge = |pair: &_| match pair {
        (Some(own), Some(other)) => compare_stills(known, own, other),
        _ => Likeness::Different,
    };
    let is_whole = judge_all(pairs, &mut budget, cost, judge, |_, likeness| {
        difference.pictures = Some(likeness).max(difference.pictures);
    });
    if !is_whole {
        difference.pictures = Some(Likeness::Unknown).max(difference.pictures);
    }
    frames
}

/// The items of two lists in pairs, to the end of the longer one.
pub(super) fn side_by_side<A, B>(
    a: impl Iterator<Item = A>,
    b: impl Iterator<Item = B>,
) -> impl Iterator<Item = (Option<A>, Option<B>)> {
    let (mut a, mut b) = (a.fuse(), b.fuse());
    std::iter::from_fn(move || Some((a.next(), b.next())).filter(|(a, b)| a.is_some() || b.is_some()))
}

/// Judges items on all threads, and gives each to `take` in turn. Returns false if the budget ran out first.
pub(super) fn judge_all<T: Sync, V: Send>(
    items: impl Iterator<Item = T>,
    budget: &mut Budget,
    cost: impl Fn(&T) -> u64 + Sync,
    judge: impl Fn(&T) -> V + Sync,
    mut take: impl FnMut(&T, V),
) -> bool {
    const BATCH: usize = 2048;
    let mut is_whole = true;
    let mut items = items.take_while(|item| {
        is_whole = budget.spend(cost(item));
        is_whole
    });
    loop {
        let batch: Vec<_> = items.by_ref().take(BATCH).collect();
        let verdicts = threads::map(&batch, &cost, &judge);
        batch.iter().zip(verdicts).for_each(|(item, verdict)| take(item, verdict));
        if batch.len() < BATCH {
            return is_whole;
        }
    }
}

/// The bytes of a frame or a chunk, if its file has them all.
pub(super) fn stored(input: &Input<'_>, frame: &Frame<'_>) -> Option<Range<u64>> {
    let is_here = !frame.description.is_some_and(|own| own.is_external);
    Some(frame.range()).filter(|range| is_here && range.end <= input.bytes().len() as u64)
}

enum Verdict {
    Certain(Likeness),
    /// The frame is not stored as its record says, which does not tell what it decodes to.
    OtherBytes,
}

fn compare_frames(
    known: &Placement<'_>,
    a: Track<'_>,
    b: Track<'_>,
    budget: &mut Budget,
    frames: &mut FrameSet,
) -> Likeness {
    let pairs = side_by_side(a.frames(1..=u64::MAX), b.frames(1..=u64::MAX));
    let cost =
        |(own, _): &(Option<Frame<'_>>, _)| own.and_then(|own| stored(known.a, &own)).map_or(0, |range| span(&range));
    let judge = |pair: &_| match pair {
        (Some(own), Some(other)) => compare_frame(known, own, other),
        _ => Verdict::Certain(Likeness::Different),
    };
    let (mut likeness, mut count, mut with_other_bytes) = (Likeness::Same, 0, Vec::new());
    let is_whole = judge_all(pairs, budget, cost, judge, |_, verdict| {
        count += 1;
        match verdict {
            Verdict::Certain(own) => likeness = likeness.max(own),
            Verdict::OtherBytes => with_other_bytes.push(count),
        }
        if matches!(verdict, Verdict::Certain(Likeness::Different)) {
            frames.add(a.id, count..=count);
        }
    });
    // A repack or another wrapping changes every frame and leaves it sound, which no mishap does.
    let is_sound = |frame: Frame<'_>| known.b.lacks(frame.range()) || frame_digest(known.b, &frame).is_ok();
    let has_same_size = || a.frames(1..=1).zip(b.frames(1..=1)).all(|(own, other)| own.size == other.size);
    let is_rewritten =
        with_other_bytes.len() as u64 == count && (count > 1 || !has_same_size()) && b.frames(1..=1).any(is_sound);
    if is_rewritten || !is_whole {
        likeness = likeness.max(Likeness::Unknown);
    }
    for number in with_other_bytes.into_iter().filter(|_| !is_rewritten) {
        frames.add(a.id, number..=number);
        likeness = Likeness::Different;
    }
    likeness
}

fn compare_frame(known: &Placement<'_>, a: &Frame<'_>, b: &Frame<'_>) -> Verdict {
    let (own, other) = match (stored(known.a, a), stored(known.b, b)) {
        (Some(own), Some(other)) => (own, other),
        (None, None) if a.description.is_some_and(|own| own.is_external) => return Verdict::Certain(Likeness::Unknown),
        (own, other) => return Verdict::Certain(Likeness::of(own == other)),
    };
    let has_same_setup = setup(known.a, a) == setup(known.b, b);
    let mut bytes = compare_ranges(known, std::slice::from_ref(&own), std::slice::from_ref(&other));
    let is_jpeg2000 = a.is_jpeg2000 && b.is_jpeg2000;
    if bytes == Likeness::Different && is_jpeg2000 && a.size != b.size {
        bytes = compare_codestreams(known, a, b);
    }
    match bytes {
        Likeness::Same | Likeness::Unknown if has_same_setup => Verdict::Certain(bytes),
        _ if !is_jpeg2000 => Verdict::Certain(Likeness::Different),
        _ if known.a.lacks(own) || known.b.lacks(other) => Verdict::OtherBytes,
        _ => {
            let digest = frame_digest(known.a, a);
            Verdict::Certain(Likeness::of(digest.is_ok() && digest == frame_digest(known.b, b)))
        }
    }
}

/// What a frame takes from its sample entry: its first markers, and how its components become channels.
fn setup<'a>(input: &'a Input<'_>, frame: &Frame<'_>) -> (&'a [u8], Vec<u8>) {
    let bytes_of = |range: Option<Range<u64>>| range.map(|range| slice(input.bytes(), range));
    let header = bytes_of(frame.description.and_then(|own| own.header.clone()));
    let prefix = bytes_of(frame.description.and_then(|own| own.prefix.clone()));
    (prefix.unwrap_or_default(), channel_mapping(&Picture { headers: Vec::from_iter(header), ..Picture::default() }))
}

/// Compares the codestreams of two frames, without the boxes around them.
fn compare_codestreams(known: &Placement<'_>, a: &Frame<'_>, b: &Frame<'_>) -> Likeness {
    let ranges = |frame: &Frame<'_>| -> Vec<_> {
        frame.codestreams().iter().flat_map(|field| &field.pieces).map(|piece| piece.range()).collect()
    };
    let Some(digest) = stated_digest(known.a, &a.range()) else {
        let mappings = |frame: &Frame<'_>| -> Vec<_> { frame.codestreams().iter().map(channel_mapping).collect() };
        return compare_ranges(known, &ranges(a), &ranges(b)).max(Likeness::of(mappings(a) == mappings(b)));
    };
    // The record has a digest of the whole frame, so the other is put into the two usual forms: bare, and in `jp2c`.
    let others = ranges(b);
    let size: u64 = others.iter().map(span).sum();
    let has_boxes = size + 8 * others.len() as u64 == a.size;
    if known.b.lacks(b.range()) || size != a.size && !has_boxes {
        return Likeness::Different;
    }
    let mut hash = Sha256::new();
    for range in others {
        if has_boxes {
            hash.update((span(&range) as u32).wrapping_add(8).to_be_bytes());
            hash.update(b"jp2c");
        }
        known.b.each_copy(range, |bytes| hash.update(bytes));
    }
    Likeness::of(hash.finalize() == *digest)
}

fn compare_ranges(known: &Placement<'_>, own: &[Range<u64>], other: &[Range<u64>]) -> Likeness {
    let is_stored = own.iter().all(|range| range.end <= known.a.bytes().len() as u64);
    if !is_stored || !own.iter().map(span).eq(other.iter().map(span)) {
        return Likeness::Different;
    }
    own.iter().zip(other).map(|(own, other)| known.likeness(own.clone(), other.start)).max().unwrap_or_default()
}

fn compare_stills(known: &Placement<'_>, a: &Still<'_>, b: &Still<'_>) -> Likeness {
    let (own, other) = (a.ranges(), b.ranges());
    let bytes = compare_ranges(known, &own, &other);
    let has_same_channels = a.channel_mapping() == b.channel_mapping();
    if !has_same_channels || bytes != Likeness::Different || !a.is_jpeg2000() || !b.is_jpeg2000() {
        return bytes.max(Likeness::of(has_same_channels));
    }
    let lacks = |input: &Input<'_>, ranges: &[Range<u64>]| ranges.iter().any(|range| input.lacks(range.clone()));
    if !lacks(known.a, &own) && !lacks(known.b, &other) {
        let digest = a.content_digest();
        return Likeness::of(digest.is_ok() && digest == b.content_digest());
    }
    // Under the very same markers, other coded data is another picture. Under others it may be the same one, repacked.
    let has_same_markers = |(own, other): (&Range<u64>, &Range<u64>)| {
        let mut markers = segments(known.a, own.clone()).filter(|part| !known.a.lacks(part.clone()));
        span(own) == span(other)
            && markers.all(|part| known.likeness(part.clone(), part.start - own.start + other.start) == Likeness::Same)
    };
    let is_damaged = || !lacks(known.b, &other) && b.content_digest().is_err();
    if own.iter().zip(&other).all(has_same_markers) || is_damaged() { Likeness::Different } else { Likeness::Unknown }
}
