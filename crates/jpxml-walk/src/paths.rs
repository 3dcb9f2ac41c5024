//! Location paths for many offsets at once, in time that does not grow with their number.

use std::collections::BTreeMap;

use crate::{Element, Name};

/// The track and the number of a sample or a chunk.
type Frame = Option<(u32, u64)>;

/// Is given an element, its path, and the frame that it is in.
type Visit<'v, 'a> = &'v mut dyn FnMut(Element<'a>, &str, Frame);

/// Calls `each` with the deepest element at each offset. The offsets must be in ascending order.
pub(crate) fn descend<'a>(parent: Element<'a>, path: &str, frame: Frame, mut offsets: &[u64], each: Visit<'_, 'a>) {
    let inside = &offsets[..offsets.partition_point(|offset| *offset < parent.range().end)];
    let mut counts = names_at(parent, inside);
    let mut names_left: usize = counts.values().map(|count| count.holders).sum();
    let mut children = parent.children();
    while names_left > 0
        && let Some(child) = children.next()
    {
        let Some(count) = counts.get_mut(&child.name.as_spelled()) else { continue };
        count.seen += 1;
        let (before, rest) = offsets.split_at(offsets.partition_point(|offset| *offset < child.offset()));
        let (held, after) = rest.split_at(rest.partition_point(|offset| *offset < child.range().end));
        before.iter().for_each(|_| each(parent, path, frame));
        if !held.is_empty() {
            descend(
                child,
                &format!("{path}/{}[{}]", child.name(), count.seen),
                child.track_and_number().or(frame),
                held,
                each,
            );
            names_left -= 1;
        }
        offsets = after;
    }
    offsets.iter().for_each(|_| each(parent, path, frame));
}

#[derive(Default)]
struct Siblings {
    /// The children of this name that hold an offset, and the children of this name that have been passed.
    holders: usize,
    seen: u64,
}

/// Only the names of the children that hold an offset are counted, as a file can have a million others.
fn names_at(parent: Element<'_>, mut offsets: &[u64]) -> BTreeMap<Name, Siblings> {
    let mut counts = BTreeMap::<_, Siblings>::new();
    let mut children = parent.children();
    while let Some(first) = offsets.first()
        && let Some(child) = children.next()
    {
        if *first < child.range().end {
            let (passed, after) = offsets.split_at(offsets.partition_point(|offset| *offset < child.range().end));
            if passed.last().is_some_and(|last| *last >= child.offset()) {
                counts.entry(child.name.as_spelled()).or_default().holders += 1;
            }
            offsets = after;
        }
    }
    counts
}
