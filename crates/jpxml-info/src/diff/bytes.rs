//! Compares ranges of two inputs, either of which may have digests in place of bytes.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::{Input, Sha256Digest};

use super::Likeness;

/// Compares `range` of `a` with as many bytes of `b` from `offset` on.
pub(super) fn compare(a: &Input<'_>, range: Range<u64>, b: &Input<'_>, offset: u64) -> Likeness {
    if offset.checked_add(span(&range)).is_none_or(|end| end > b.bytes().len() as u64) {
        return Likeness::Different;
    }
    let in_b = |own: &Range<u64>| own.start - range.start + offset..own.end - range.start + offset;
    let in_a = |other: &Range<u64>| other.start - offset + range.start..other.end - offset + range.start;
    let pairs = segments(a, range.clone()).flat_map(|own| {
        // A hole is compared as a whole, wherever the holes of `b` are.
        let parts = if a.lacks(own.clone()) { vec![in_b(&own)] } else { segments(b, in_b(&own)).collect() };
        parts.into_iter().map(|other| (in_a(&other), other))
    });
    let mut likeness = Likeness::Same;
    for (own, other) in pairs {
        likeness = likeness.max(compare_segment(a, own, b, other));
        if likeness == Likeness::Different {
            break;
        }
    }
    likeness
}

fn compare_segment(a: &Input<'_>, own: Range<u64>, b: &Input<'_>, other: Range<u64>) -> Likeness {
    let stated = |input: &Input<'_>, range: &Range<u64>| stated_digest(input, range).copied();
    let digests = match (a.lacks(own.clone()), b.lacks(other.clone())) {
        (false, false) => return Likeness::of(are_equal(a, own, b, other.start)),
        (true, false) => stated(a, &own).map(|digest| (digest, b.sha256(other))),
        (false, true) => stated(b, &other).map(|digest| (a.sha256(own), digest)),
        (true, true) => stated(a, &own).zip(stated(b, &other)),
    };
    digests.map_or(Likeness::Unknown, |(own, other)| Likeness::of(own == other))
}

/// The digest that a stand-in has for exactly this range.
pub(super) fn stated_digest<'a>(input: &'a Input<'_>, range: &Range<u64>) -> Option<&'a Sha256Digest> {
    input.holes()?.within(range.clone()).next().filter(|hole| hole.range == *range)?.digest
}

fn are_equal(a: &Input<'_>, range: Range<u64>, b: &Input<'_>, mut offset: u64) -> bool {
    let mut is_equal = true;
    a.each_copy(range, |mut own| {
        let other = offset..offset + own.len() as u64;
        offset = other.end;
        if is_equal {
            b.each_copy(other, |other| is_equal &= own.split_off(..other.len()) == Some(other));
        }
    });
    is_equal
}

/// Cuts a range at the ends of each hole, and into blocks between the holes.
pub(super) fn segments<'a>(input: &'a Input<'_>, range: Range<u64>) -> impl Iterator<Item = Range<u64>> + Send + 'a {
    // Small blocks in a small file, so that one change leaves most of them to be found.
    let block = (input.bytes().len() as u64 / 256).clamp(128, 96 << 10);
    let mut holes = input.holes().map(|holes| holes.within(range.clone())).into_iter().flatten().peekable();
    let mut start = range.start;
    std::iter::from_fn(move || {
        let end = match holes.next_if(|hole| hole.range.start <= start) {
            Some(hole) => hole.range.end,
            None => holes.peek().map_or(u64::MAX, |hole| hole.range.start).min(start + block),
        };
        let segment = start..end.min(range.end);
        start = segment.end;
        if segment.is_empty() { None } else { Some(segment) }
    })
}
