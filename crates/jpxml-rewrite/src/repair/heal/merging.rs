//! Makes a whole payload from copies that are each damaged in another place of it.
//!
//! The copies agree nearly everywhere. Where they do not, each one's bytes are tried, and the digest tells which are right.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::{Hole, Input};

use super::search::steps_from;
use super::{Origin, Step};

/// Two copies that differ in eight places take so many tries.
const MOST_TRIES: usize = 256;
/// Differences with fewer equal bytes between them are one place. Damage can leave a few bytes as they were.
const LEAST_GAP: usize = 32;

/// The steps that give the bytes of a hole. The first of the `files` has them `own_shift` bytes later.
pub(super) fn merge(hole: &Hole<'_>, files: &[&Input<'_>], own_shift: i64) -> Option<Vec<Step>> {
    if files.len() < 2 {
        return None;
    }
    let steps_of = |index: usize, part: Range<usize>| {
        let range = hole.range.start + part.start as u64..hole.range.start + part.end as u64;
        steps_from(index, files[index], if index == 0 { own_shift } else { 0 }, range)
    };
    let size = span(&hole.range) as usize;
    let read = |index: usize| {
        let mut bytes = vec![0; size];
        for Step { range, from } in steps_of(index, 0..size) {
            if let Origin::File(_, shift) = from {
                let part = &mut bytes[(range.start - hole.range.start) as usize..][..span(&range) as usize];
                files[index].copy_to(range.start.wrapping_add_signed(shift), part);
            }
        }
        bytes
    };
    let versions: Vec<_> = (0..files.len()).map(read).collect();
    let places = disputed(&versions);
    let choices: Vec<_> = places.iter().map(|place| choices_at(&versions, place)).collect();
    // Among very many places, only the likeliest choice for each is tried.
    let count = choices.iter().try_fold(1_usize, |count, own| count.checked_mul(own.len()));
    let tries = count.filter(|count| *count <= MOST_TRIES).unwrap_or(1);

    let chosen = |mut number: usize| {
        places.iter().zip(&choices).map(move |(place, choices)| {
            let index = choices[number % choices.len()];
            number /= choices.len();
            (place.clone(), index)
        })
    };
    let mut bytes = versions[0].clone();
    let right = (0..tries).find(|number| {
        for (place, index) in chosen(*number) {
            bytes[place.clone()].copy_from_slice(&versions[index][place]);
        }
        hole.digest == Some(&Input::from_bytes(&bytes).sha256(0..size as u64))
    })?;

    let (mut steps, mut start) = (Vec::new(), 0);
    for (place, index) in chosen(right) {
        steps.extend(steps_of(0, start..place.start));
        start = place.end;
        steps.extend(steps_of(index, place));
    }
    steps.extend(steps_of(0, start..size));
    Some(steps)
}

/// The places at which the versions are not all the same.
fn disputed(versions: &[Vec<u8>]) -> Vec<Range<usize>> {
    let mut places: Vec<Range<usize>> = Vec::new();
    for (at, byte) in versions[0].iter().enumerate() {
        if versions[1..].iter().all(|other| other[at] == *byte) {
            continue;
        }
        match places.last_mut() {
            Some(last) if at - last.end < LEAST_GAP => last.end = at + 1,
            _ => places.push(at..at + 1),
        }
    }
    places
}

/// One index for each different text of a place, the likeliest first: lost sectors read as zeros, and most copies are right.
fn choices_at(versions: &[Vec<u8>], place: &Range<usize>) -> Vec<usize> {
    let text = |index: usize| &versions[index][place.clone()];
    let indexes = 0..versions.len();
    let mut choices: Vec<_> =
        indexes.clone().filter(|index| (0..*index).all(|before| text(before) != text(*index))).collect();
    choices.sort_by_cached_key(|index| {
        let others = indexes.clone().filter(|other| text(*other) != text(*index)).count();
        (place.len() >= LEAST_GAP && text(*index).iter().all(|byte| *byte == 0), others)
    });
    choices
}
