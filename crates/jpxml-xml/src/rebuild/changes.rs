//! Compares a draft, which still has the old pointers, with its source. A value that kept its size shows only there.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::boxes::{each_box, holds_pointers};
use jpxml_edit::plan::Origin;
use jpxml_edit::record::{Origins, Record};
use jpxml_edit::structure::{self, Structure};
use jpxml_edit::{Error, Ranges};
use jpxml_index::root_name;
use jpxml_walk::layout::Role;
use jpxml_walk::mxf::Class;
use jpxml_walk::{Element, Format, Input, Name, Walker};

use super::payload::Edit;
use super::source::bytes_at;
use crate::document::{Head, quoted};

/// How much an edit has changed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Nothing,
    /// Pictures and other media may have moved, but are as they were.
    Structure,
    Media,
}

/// Fails if the differences suggest that the source is another file.
pub(super) fn measure(
    draft: &Input<'_>,
    edit: &Edit,
    root: &Head<'_>,
    source: Option<&Input<'_>>,
) -> Result<Change, Error> {
    let record = &edit.record;
    // A document that was written from nothing is no edit of any file.
    if record.notes.origins == Origins::None {
        return Ok(Change::Nothing);
    }
    let differences = source.map(|source| differences(draft, edit, source)).unwrap_or_default();
    if let Some(source) = source.filter(|_| !differences.is_empty() && root.fingerprint.is_none()) {
        doubt_source(draft, record, root, source)?;
    }
    let has_other_fingerprint = root.fingerprint.is_some_and(|old| old != draft.fingerprint());
    if !record.is_edited && differences.is_empty() && !has_other_fingerprint {
        return Ok(Change::Nothing);
    }
    let Ok(walker) = structure::walker(draft, &record.notes) else { return Ok(Change::Structure) };
    let is_changed = |range: Range<u64>| differences.overlaps(&range) || !record.ledger.is_intact(&range);
    let has_changed_media = record.notes.is_scan
        || walker.format() == Format::Codestream
        || walker.root().children().any(|top| holds_media(&top) && is_changed(top.body_range()));
    Ok(if has_changed_media { Change::Media } else { Change::Structure })
}

fn holds_media(top: &Element<'_>) -> bool {
    match top.name() {
        Name::Box(code) => matches!(&code.0, b"mdat" | b"jp2c" | b"j2cx"),
        name => name == "data" || top.key().is_some_and(|key| key.class() == Class::Essence),
    }
}

/// Ranges of the draft around the bytes that are not what the source has in their old place.
fn differences(draft: &Input<'_>, Edit { plan, record }: &Edit, source: &Input<'_>) -> Ranges {
    const BLOCK: u64 = 1 << 16;
    let own_steps = plan.placed(0).filter(|(_, step)| step.origin != Origin::Source);
    let mut found = Vec::new();
    for run in own_steps.flat_map(|(offset, step)| record.moves.kept_in(offset..offset + step.size)) {
        for start in (0..span(&run.new)).step_by(BLOCK as usize) {
            let size = BLOCK.min(span(&run.new) - start);
            let offset = run.new.start + start;
            let new = bytes_at(draft, offset, size).unwrap_or_default();
            let old = bytes_at(source, run.old.start.saturating_add(start), size).unwrap_or_default();
            if new != old {
                let same_start = new.iter().zip(old).take_while(|(new, old)| new == old).count() as u64;
                let same_end = new.iter().rev().zip(old.iter().rev()).take_while(|(new, old)| new == old).count();
                found.push(offset + same_start..offset + size - same_end as u64);
            }
        }
    }
    found.into_iter().collect()
}

/// Without a fingerprint, other values are taken for an edit unless they are pointers, or the file has another name.
fn doubt_source(draft: &Input<'_>, record: &Record, root: &Head<'_>, source: &Input<'_>) -> Result<(), Error> {
    let Ok(walker) = structure::walker(source, &record.notes) else { return Ok(()) };
    let remedy = format!("If that is your edit, give the root fingerprint=\"{}\"", source.fingerprint());
    let is_different = |old: &Range<u64>| {
        let Some(new) = record.moves.start(old.start).filter(|_| record.moves.is_intact(old)) else { return false };
        !old.is_empty() && bytes_at(draft, new, span(old)) != bytes_at(source, old.start, span(old))
    };
    if let Some(pointer) = first_pointer(&walker, is_different) {
        let cause = format!("the source does not line up: it has another value here than the document. {remedy}");
        return Err(Error::at_pointer(&walker, pointer, cause));
    }
    match (&root.file_name, root_name(&walker.root())) {
        (Some(stated), Some(name)) if !stated.ends_with(&name) => {
            let stated = quoted(stated);
            let cause =
                format!("the source does not line up: the document is of {stated}, and has other values. {remedy}");
            Err(Error::of_pointers(cause))
        }
        _ => Ok(()),
    }
}

/// The offset of the first pointer, or list of them, that `fits`.
fn first_pointer<'a>(walker: &'a Walker<'a>, fits: impl Fn(&Range<u64>) -> bool) -> Option<u64> {
    let mut found = None;
    match Structure::of(walker) {
        Structure::Boxes => each_box(&walker.root(), &mut |code, owner| {
            if found.is_none() && holds_pointers(code) {
                let pointers = owner.children().filter(|field| field.role() != Role::Plain);
                found = pointers.map(|field| field.range()).find(&fits);
            }
        }),
        Structure::Tiff(dialect) => {
            let bytes = walker.input().bytes();
            let parts = walker.root().children().filter(|part| part.name() == "ifd");
            let directories = parts.filter_map(|part| dialect.directory(bytes, part.offset()));
            let entries = directories.flat_map(|directory| dialect.entries(bytes, &directory));
            let lists = entries.filter(|entry| entry.holds_offsets() || entry.holds_byte_counts());
            let mut ranges = lists.map(|entry| entry.values_at()..entry.values_at().saturating_add(entry.size()));
            found = ranges.find(&fits);
        }
        Structure::Codestream | Structure::Mxf => {}
    }
    found.map(|range| range.start)
}
