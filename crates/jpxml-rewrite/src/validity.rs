//! Refuses an edit that makes a file break its standard.

use std::collections::HashMap;

use jpxml_check::rules::Property;
use jpxml_check::{Check, Finding, Severity};
use jpxml_edit::record::{Notes, Record};
use jpxml_edit::{Error, Ranges};
use jpxml_walk::Input;

/// Fails with the first error that the source does not have. Without a source, it must be in what the edit touched.
///
/// Coded data is read only if the edit `has_changed_media`.
pub fn refuse_new_errors(
    result: &Input<'_>,
    record: &Record,
    source: Option<&Input<'_>>,
    has_changed_media: bool,
) -> Result<(), Error> {
    let check = Check::new().scan(record.notes.is_scan).quick(!has_changed_media);
    let errors_of = |file| {
        let findings = check.run(file)?.findings.into_iter();
        Ok(findings.filter(|finding| finding.severity == Severity::Error).collect::<Vec<_>>())
    };
    let errors = match errors_of(result) {
        Ok(errors) if errors.is_empty() => return Ok(()),
        Ok(errors) => errors,
        Err(fault @ (jpxml_walk::Error::Shrank | jpxml_walk::Error::Read(_))) => return Err(Error::Source(fault)),
        Err(unknown) => return Err(Error::Invalid { path: "/jpxml".into(), offset: 0, cause: unknown.to_string() }),
    };
    let new_errors = match source.map(errors_of) {
        Some(Ok(old_errors)) => not_in_source(errors, &old_errors),
        Some(Err(_)) | None => in_what_was_touched(errors, &record.notes),
    };
    let Some(first) = new_errors.first() else { return Ok(()) };
    let more = if new_errors.len() > 1 { format!(", and {} more", new_errors.len() - 1) } else { String::new() };
    let cause = format!("{} ({}; {}){more}", first.message, first.code, first.clause);
    Err(Error::Invalid { path: first.path.clone(), offset: first.offset, cause })
}

/// An edit shifts offsets and paths and may change messages, so errors are compared by how often each code occurs.
fn not_in_source(mut errors: Vec<Finding>, old_errors: &[Finding]) -> Vec<Finding> {
    let (now, before) = (occurrences(&errors), occurrences(old_errors));
    errors.retain(|error| now.get(error.code) > before.get(error.code));
    errors.sort_by_key(|error| old_errors.iter().any(|old| old.code == error.code && old.path == error.path));
    errors
}

fn occurrences(errors: &[Finding]) -> HashMap<&'static str, u64> {
    let mut by_code = HashMap::new();
    for error in errors {
        let frames: u64 = error.frames.iter().map(|run| run.end() - run.start() + 1).sum();
        *by_code.entry(error.code).or_default() += frames.max(1);
    }
    by_code
}

fn in_what_was_touched(mut errors: Vec<Finding>, notes: &Notes) -> Vec<Finding> {
    // A marker is missed where its header ends, which is at the next tile-part.
    let next_tile_part = |gap: &u64| notes.tile_parts.get(notes.tile_parts.partition_point(|start| start < gap));
    let header_ends = notes.gaps_in_codestreams.iter().filter_map(next_tile_part).map(|start| *start..start + 1);
    let touched: Ranges = notes.touched.iter().cloned().chain(header_ends).collect();
    errors.retain(|error| match error.path.as_str() {
        // Lengths follow an edit, so what is cut short was so before.
        _ if Property::Truncation.holds_for(error) => false,
        "/jpxml" => notes.boxes_with_gaps.contains(&None),
        _ => touched.overlaps(&(error.offset..error.offset.saturating_add(1))),
    });
    errors
}
