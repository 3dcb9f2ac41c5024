//! Looks for the bytes of damaged payloads in the copies.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_info::diff::Placement;
use jpxml_walk::{Element, Expand, Hole, Input, Kind, Sha256Digest, Walker, digested_ranges, threads};

use super::{Cure, Origin, Step, merging};

/// That of the `jp2c` around a frame, which a scan leaves out.
const BOX_HEADER: u64 = 8;

/// Adds the steps for each of the `damaged` holes. `placement` is that of the first of the `files`.
pub(super) fn cure(
    record: &Input<'_>,
    files: &[&Input<'_>],
    placement: &Placement<'_>,
    damaged: &[Hole<'_>],
    steps: &mut Vec<Step>,
) -> Vec<Cure> {
    let growth = |index: usize| files[index].bytes().len() as i64 - record.bytes().len() as i64;
    let mut found: Vec<Option<(usize, i64)>> = vec![None; damaged.len()];
    // A copy is read only where it is needed, unless the payload is in none at its usual place.
    for (index, copy) in files.iter().enumerate().skip(1) {
        let wanted = damaged.iter().enumerate().filter(|(number, _)| found[*number].is_none());
        let look = |(number, hole): (usize, &Hole<'_>)| {
            let fits = |shift: &i64| has(copy, hole, *shift);
            Some((number, [0, growth(index)].into_iter().find(fits)?))
        };
        let size_of = |(_, hole): &(usize, &Hole<'_>)| span(&hole.range);
        for (number, shift) in threads::in_tasks(wanted, size_of, |task| task.into_iter().filter_map(look).collect()) {
            found[number] = Some((index, shift));
        }
    }
    let expand = record.holes().map(|holes| holes.expand).unwrap_or_default();
    for (index, file) in files.iter().enumerate() {
        let wanted = damaged.iter().zip(&found).filter(|(_, found)| found.is_none()).map(|(hole, _)| hole);
        let offsets = find_anywhere(file, expand, wanted);
        for (hole, found) in damaged.iter().zip(&mut found).filter(|(_, found)| found.is_none()) {
            let offset = hole.digest.and_then(|digest| offsets.get(digest));
            *found = offset.map(|offset| (index, *offset as i64 - hole.range.start as i64));
        }
    }

    let cure_of = |(hole, found): (&Hole<'_>, Option<(usize, i64)>)| {
        if let Some((index, shift)) = found {
            steps.push(Step { range: hole.range.clone(), from: Origin::File(index, shift) });
            return Cure::From(index, hole.range.start.wrapping_add_signed(shift));
        }
        let own_shift = placement.shift_at(hole.range.start);
        if let Some(merged) = merging::merge(hole, files, own_shift) {
            steps.extend(merged);
            return Cure::Merged;
        }
        // What is left of it may still decode.
        steps.extend(steps_from(0, files[0], own_shift, hole.range.clone()));
        Cure::None
    };
    damaged.iter().zip(found).map(cure_of).collect()
}

/// Takes a range from a file as far as that goes, and zeros for the rest.
pub(super) fn steps_from(index: usize, file: &Input<'_>, shift: i64, range: Range<u64>) -> impl Iterator<Item = Step> {
    let clamp = |offset: i64| offset.clamp(range.start as i64, range.end as i64) as u64;
    let (start, end) = (clamp(-shift), clamp(file.bytes().len() as i64 - shift));
    let parts = [
        (range.start..start, Origin::Record),
        (start..end, Origin::File(index, shift)),
        (end..range.end, Origin::Record),
    ];
    parts.into_iter().filter(|(range, _)| !range.is_empty()).map(|(range, from)| Step { range, from })
}

fn has(file: &Input<'_>, hole: &Hole<'_>, shift: i64) -> bool {
    let range = hole.range.start.checked_add_signed(shift).map(|start| start..start + span(&hole.range));
    let Some(range) = range.filter(|range| range.end <= file.bytes().len() as u64) else { return false };
    file.prefetch(range.clone());
    hole.digest == Some(&file.sha256(range))
}

/// The offsets of the payloads of a file that have a wanted digest. An edit or a repair may have moved them.
fn find_anywhere<'a>(
    file: &Input<'_>,
    expand: Expand,
    wanted: impl Iterator<Item = &'a Hole<'a>>,
) -> HashMap<Sha256Digest, u64> {
    let (sizes, digests): (HashSet<_>, HashSet<_>) = wanted.map(|hole| (span(&hole.range), hole.digest)).unzip();
    if sizes.is_empty() {
        return HashMap::new();
    }
    let mut candidates = Vec::new();
    let mut add = |payload| candidates.extend(digested_ranges(payload).filter(|range| sizes.contains(&span(range))));
    // It may be a single frame, or a container that is not ours, such as a tar file.
    add(0..file.bytes().len() as u64);
    if let Ok(walker) = Walker::new(file) {
        each_payload(walker.expand(expand).root(), &mut add);
    } else if let Ok(walker) = Walker::scan(file) {
        for Range { start, end } in walker.root().children().map(|find| find.range()) {
            add(start..end);
            add(start.saturating_sub(BOX_HEADER)..end);
        }
    }
    let look = |range: Range<u64>| {
        file.prefetch(range.clone());
        Some((file.sha256(range.clone()), range.start)).filter(|(digest, _)| digests.contains(&Some(digest)))
    };
    threads::in_tasks(candidates.into_iter(), span, |task| task.into_iter().filter_map(look).collect())
        .into_iter()
        .collect()
}

fn each_payload(element: Element<'_>, each: &mut dyn FnMut(Range<u64>)) {
    if element.kind() == Kind::Payload {
        each(element.range());
    }
    element.children().for_each(|child| each_payload(child, each));
}
