//! Warns when TIFF values change that several entries share. A walker shows them once, under one tag.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::tiff::{Dialect, Entry};
use jpxml_walk::{Input, Walker};

use crate::Warning;
use crate::record::Record;

/// The first such change. Without the source, a value that kept its size does not show whether it changed.
pub(crate) fn changed<'a>(result: &'a Walker<'a>, record: &Record, source: Option<&Input<'_>>) -> Option<Warning> {
    let bytes = result.input().bytes();
    let dialect = Dialect::of(bytes)?;
    let mut entries: Vec<(Range<u64>, Entry)> = Vec::new();
    for directory in record.notes.directories().filter_map(|part| dialect.directory(bytes, part.new.start)) {
        for entry in dialect.entries(bytes, &directory) {
            // Offsets and byte counts change without the user's doing, and the proof looks after them.
            if let Some(start) = entry.value_offset
                && start.saturating_add(entry.size()) <= bytes.len() as u64
                && !entry.holds_offsets()
                && !entry.holds_byte_counts()
            {
                entries.push((start..start + entry.size(), entry));
            }
        }
    }
    entries.sort_by_key(|(range, _)| (range.start, range.end));
    let mut compared_up_to = 0;
    for [(one, first), (other, second)] in entries.array_windows() {
        let shared = other.start..one.end.min(other.end);
        if shared.is_empty() {
            continue;
        }
        let fresh = shared.start.max(compared_up_to).min(shared.end)..shared.end;
        compared_up_to = compared_up_to.max(shared.end);
        let consequence = match source {
            _ if !record.ledger.is_intact(&shared) => "so the edit changed both",
            Some(source) if differs(bytes, &fresh, source, record) => "so the edit changed both",
            None if first.tag != second.tag => "so if one was edited, both changed",
            Some(_) | None => continue,
        };
        let message =
            format!("two entries, _{:04X} and _{:04X}, share these values, {consequence}", first.tag, second.tag);
        return Some(Warning::at(result, shared.start, message));
    }
    None
}

fn differs(result: &[u8], range: &Range<u64>, source: &Input<'_>, record: &Record) -> bool {
    let Some(old_start) = record.ledger.old_start(range.start).filter(|_| !range.is_empty()) else { return false };
    let old = source.bytes().get(old_start as usize..).and_then(|rest| rest.get(..span(range) as usize));
    old != Some(&result[range.start as usize..range.end as usize])
}
