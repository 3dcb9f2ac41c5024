//! What holds for every layout: it fits the interpreter, and it covers any bytes exactly.

use std::collections::BTreeSet;

use jpxml_testkit::*;
use jpxml_walk::layout::*;
use jpxml_walk::{Element, Expand, Kind};

use super::{header_with, media_with_entry};
use crate::support::{defects_below, with_root};

fn all_bodies() -> impl Iterator<Item = (&'static str, &'static [Item])> {
    let boxes = box_layouts().map(|(_, layout)| (layout.title, layout.items));
    boxes.chain(marker_layouts().map(|(_, layout)| (layout.title, layout.items)))
}

/// Follows every branch with `depth` blocks open and `count` numbers in scope. Returns the most numbers after it.
fn follow(title: &str, items: &[Item], depth: usize, mut count: usize, names: &mut BTreeSet<&str>) -> usize {
    assert!(depth <= MAX_BLOCKS, "{title} nests too deeply");
    for item in items {
        let reads = match item {
            Item::Field(Field { width: Width::Bytes(expr) | Width::Bits(expr), .. })
            | Item::Repeat(Some(expr), _)
            | Item::Either(expr, ..)
            | Item::Let(.., expr)
            | Item::Children(Some(expr))
            | Item::Group(Group { size: Some(expr), .. }) => expr.field_name(),
            _ => None,
        };
        assert!(reads.is_none_or(|name| names.contains(name)), "{title} reads {reads:?} before it has it");
        let mut inner = |items| follow(title, items, depth + 1, count, names);
        count = match item {
            Item::Field(Field { name, .. }) | Item::Let(name, ..) => {
                names.insert(name);
                count + 1
            }
            Item::Either(_, yes, no) => inner(yes).max(inner(no)),
            Item::Include(items) | Item::ChildOr(_, items) => inner(items),
            // Each round forgets its numbers, and a group has a reader of its own.
            Item::Repeat(_, items) => {
                inner(items);
                count
            }
            Item::Group(group) => {
                follow(title, group.items, 0, 0, &mut BTreeSet::new());
                count
            }
            _ => count,
        };
        assert!(count <= MAX_VARIABLES, "{title} has too many numbers in scope");
    }
    count
}

#[test]
fn every_layout_fits_the_interpreter_and_reads_only_fields_that_it_has() {
    for (title, items) in all_bodies() {
        follow(title, items, 0, 0, &mut BTreeSet::new());
    }
}

#[test]
fn no_layout_hides_another() {
    let mut seen = BTreeSet::new();
    for (_, layout) in box_layouts() {
        for code in layout.codes {
            let file = placed(layout.place, boxed(code, b""));
            let title = with_root(&file, Expand::CODESTREAM, |root| innermost_last(root).title());
            assert_eq!(title, Some(layout.title), "{}", code.escape_ascii());
        }
        assert!(seen.insert((layout.title, layout.codes)), "{} is there twice", layout.title);
    }
    for (_, layout) in marker_layouts() {
        assert_eq!(marker_layout(layout.code).map(|found| found.symbol), Some(layout.symbol));
    }
}

fn innermost_last(parent: Element<'_>) -> Element<'_> {
    parent.children().filter(|child| child.kind() == Kind::Box).last().map_or(parent, innermost_last)
}

/// A file with `child` in this place.
fn placed(place: Place, child: Vec<u8>) -> Vec<u8> {
    let inside = |parent: &[u8; 4], child| match parent {
        b"stsd" => media_with_entry(b"text", 0, child),
        b"meta" | b"iref" => full_box(parent, 0, 0, child),
        b"dref" => full_box(parent, 0, 0, bytes![1_u32, child]),
        b"keys" => full_box(b"meta", 0, 0, full_box(parent, 0, 0, bytes![1_u32, child])),
        b"sgpd" => full_box(parent, 0, 0, bytes![b"prot", 1_u32, child]),
        b"ides" => boxed(parent, bytes![1_u32, child]),
        b"wave" => placed(Place::InChildOf(&[b"stsd"]), boxed(parent, child)),
        _ => boxed(parent, child),
    };
    match place {
        Place::Anywhere => boxed(b"moov", child),
        Place::Inside(parents) => inside(parents[0], child),
        Place::InChildOf([b"stsd"]) => inside(b"stsd", boxed(b"mp4s", bytes![1_u64, child])),
        Place::InChildOf(parents) => inside(parents[0], boxed(b"----", [boxed(b"mean", 0_u32), child])),
        Place::SampleEntry(handlers) => media_with_entry(handlers[0], 0, child),
    }
}

/// Bodies of many sizes. Most of their bytes are small, so that counts and flags lead deep into a layout.
fn random_bodies(seed: u64) -> impl Iterator<Item = Vec<u8>> {
    (0..400).map(move |round: u64| {
        let size = (round % 130) as usize;
        let (values, choices) = (noise(size, seed << 20 | round), noise(size, !round ^ seed << 32));
        let plainness = [0, 100, 200, 240][round as usize % 4];
        let byte = |(value, choice): (u8, u8)| match choice {
            _ if choice < plainness / 2 => 0,
            _ if choice < plainness => value % 3,
            254 => 0xFF,
            _ => value,
        };
        values.into_iter().zip(choices).map(byte).collect()
    })
}

fn assert_covered(file: &[u8]) {
    fn assert_no_empty_groups(element: Element<'_>) {
        assert!(element.kind() != Kind::Group || element.children().next().is_some(), "{element:?} is empty");
        element.children().for_each(assert_no_empty_groups);
    }
    with_root(file, Expand::CODESTREAM, |root| {
        defects_below(&root);
        assert_no_empty_groups(root);
    });
}

#[test]
fn box_layouts_cover_any_bytes() {
    for (seed, (_, layout)) in (1..).zip(box_layouts()) {
        random_bodies(seed).for_each(|body| assert_covered(&placed(layout.place, boxed(layout.codes[0], body))));
    }
}

#[test]
fn marker_layouts_cover_any_bytes() {
    let volume = bytes![header_with(0x4000, 1), segment(0xFF54, b"")];
    let headers = [header_with(0, 1), header_with(0x8010, 1), volume];
    for (seed, (_, layout)) in (1..).zip(marker_layouts()) {
        for body in random_bodies(seed) {
            headers.iter().for_each(|header| assert_covered(&bytes![header, segment(layout.code, &body), EOC]));
        }
    }
}
