//! Results as lines for people. Nothing from a file or a file name can act on a terminal.

use std::borrow::Cow;
use std::fmt::{Formatter, Result};
use std::ops::RangeInclusive;

use jpxml_check::{Finding, Rectangle, Report, Severity};
use jpxml_info::{Info, Item};
use jpxml_rewrite::{Change, RepairLog};

use super::summary::{self, Row};
use crate::files::inputs::in_messages;

pub fn check(f: &mut Formatter<'_>, file: &str, report: &Report) -> Result {
    let name = one_line(in_messages(file));
    report.findings.iter().try_for_each(|own| writeln!(f, "{name}: {}", one_line(&finding(own))))?;
    report.notes.iter().try_for_each(|note| writeln!(f, "{name}: note: {}", one_line(note)))?;
    writeln!(f, "{name}: {}", verdict(report))
}

pub fn finding(finding: &Finding) -> String {
    const MOST_RANGES: usize = 16;
    let Finding { severity, code, message, path, offset, .. } = finding;
    let place: String = place_of(finding, MOST_RANGES).into_iter().map(|part| part + ", ").collect();
    format!("{severity} {code}: {message} ({place}offset {offset}, {path}; {})", source_of(finding))
}

/// The clause, or the line of the policy.
pub fn source_of(finding: &Finding) -> String {
    finding.line.map_or(finding.clause.into(), |line| format!("{}, line {line}", finding.clause))
}

/// Where in the pictures it is, with at most so many ranges of frames.
pub fn place_of(finding: &Finding, most_ranges: usize) -> Vec<String> {
    let parts = [
        finding.track.map(|track| format!("track {track}")),
        listed_frames("frame", &finding.frames, most_ranges),
        listed_times(&finding.timecodes, finding.frames.len()),
        finding.tile.map(|tile| format!("tile {tile}")),
        finding.resolution.map(|resolution| format!("resolution {resolution}")),
        finding.rectangle.map(|Rectangle { x, y, width, height }| format!("rectangle {width}x{height}+{x}+{y}")),
    ];
    parts.into_iter().flatten().collect()
}

/// Such as "at 01:00:00:09-01:00:00:11", for the first few of so many ranges of frames.
pub fn listed_times(times: &[[String; 2]], ranges: usize) -> Option<String> {
    const MOST_RANGES: usize = 3;
    let range = |[first, last]: &[String; 2]| if first == last { first.clone() } else { format!("{first}-{last}") };
    let listed: Vec<_> = times.iter().take(MOST_RANGES).map(range).collect();
    let more = if listed.len() < ranges { " and later" } else { "" };
    (!listed.is_empty()).then(|| format!("at {}{more}", listed.join(",")))
}

/// Such as "frame 3" and "frames 1-4,9 and 12 more".
pub fn listed_frames(noun: &str, frames: &[RangeInclusive<u64>], most_ranges: usize) -> Option<String> {
    let range = |range: &RangeInclusive<u64>| match range.start() == range.end() {
        true => range.start().to_string(),
        false => format!("{}-{}", range.start(), range.end()),
    };
    let listed: Vec<_> = frames.iter().take(most_ranges).map(range).collect();
    let rest: u64 = frames[listed.len()..].iter().map(|range| range.end() - range.start() + 1).sum();
    match frames {
        [] => None,
        [only] if only.start() == only.end() => Some(format!("{noun} {}", only.start())),
        _ if rest == 0 => Some(format!("{noun}s {}", listed.join(","))),
        _ => Some(format!("{noun}s {} and {rest} more", listed.join(","))),
    }
}

fn verdict(report: &Report) -> String {
    let verdict = if report.is_valid() { "valid" } else { "invalid" };
    let counts: String = counts(report).into_iter().map(|count| format!(", {count}")).collect();
    format!("{verdict} {}{counts} (rule sets: {})", report.format, report.rule_sets.join(", "))
}

/// Such as "2 errors" and "1 warning".
pub fn counts(report: &Report) -> Vec<String> {
    let count = |severity: Severity| match report.findings.iter().filter(|own| own.severity == severity).count() {
        0 => None,
        count => Some(format!("{count} {severity}{}", if count == 1 { "" } else { "s" })),
    };
    [Severity::Error, Severity::Warning].into_iter().filter_map(count).collect()
}

pub fn info(f: &mut Formatter<'_>, file: &str, info: &Info, check: Option<&Report>) -> Result {
    let write_rows = |f: &mut Formatter<'_>, indent: &str, rows: &[Row]| {
        let width = 14 - indent.len();
        rows.iter().try_for_each(|(label, text)| writeln!(f, "{indent}{label:width$} {}", one_line(text)))
    };
    writeln!(f, "{}: {}", one_line(in_messages(file)), one_line(&summary::headline(info)))?;
    for picture in info.pictures.iter().take(summary::MOST_PICTURES) {
        writeln!(f, "{}", capitalised(&picture.name))?;
        write_rows(f, "  ", &summary::picture_rows(picture))?;
    }
    let mut rows = summary::file_rows(info);
    if let more @ 1.. = (info.pictures.len() + info.more_pictures).saturating_sub(summary::MOST_PICTURES) {
        rows.insert(0, ("More", format!("the JSON has {more} more of JPEG 2000")));
    }
    rows.extend(check.map(|report| ("Check", verdict(report))));
    write_rows(f, "", &rows)
}

pub fn repair(f: &mut Formatter<'_>, file: &str, output: Option<&str>, log: &RepairLog) -> Result {
    let name = one_line(in_messages(file));
    let change = |Change { offset, what, old, new, .. }: Change| format!("offset {offset}: {what}: {old} -> {new}");
    first_lines(f, &name, "changes", log.changes().map(change))?;
    if log.changes().len() == 0 {
        writeln!(f, "{name}: no changes")?;
    }
    first_lines(f, &name, "losses", log.losses().map(|loss| format!("lost: {loss}")))?;
    first_lines(f, &name, "notes", log.notes().map(|note| format!("note: {note}")))?;
    let result = output.map_or_else(|| format!("{name} (dry run)"), |output| one_line(output).into_owned());
    match (&log.report, log.matches_record) {
        (_, Some(true)) => writeln!(f, "{result}: matches the record in every byte"),
        (_, Some(false)) => writeln!(f, "{result}: does not match the record"),
        (Some(report), None) => check(f, &result, report),
        (None, None) => writeln!(f, "{result}: not checked"),
    }
}

/// Writes the start of a list, and counts the rest.
fn first_lines(
    f: &mut Formatter<'_>,
    name: &str,
    kind: &str,
    mut lines: impl ExactSizeIterator<Item = String>,
) -> Result {
    const MOST_LINES: usize = 16;
    // The count takes a line too.
    let shown = if lines.len() == MOST_LINES + 1 { lines.len() } else { MOST_LINES };
    lines.by_ref().take(shown).try_for_each(|line| writeln!(f, "{name}: {}", one_line(&line)))?;
    match lines.len() {
        0 => Ok(()),
        more => writeln!(f, "{name}: and {more} more {kind}, which the JSON lists"),
    }
}

pub fn metadata(f: &mut Formatter<'_>, Item { kind, label, path, size, attached_to, .. }: &Item) -> Result {
    let label = one_line(label.as_deref().unwrap_or("-"));
    let attached = if attached_to.is_empty() { "-".into() } else { attached_to.join(", ") };
    writeln!(f, "{kind}\t{label}\t{path}\t{size}\t{}", one_line(&attached))
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map(|first| first.to_uppercase().chain(characters).collect()).unwrap_or_default()
}

/// Control characters, and the ones that reorder text or break lines.
fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

pub fn replace_active(text: &str, escape: fn(char, &mut String)) -> Cow<'_, str> {
    // Without an early end, the loop takes many bytes at a time.
    let is_plain_ascii = text.bytes().fold(true, |all, byte| all & matches!(byte, b' '..=b'~'));
    if is_plain_ascii || !text.contains(is_active) {
        return text.into();
    }
    let mut safe = String::new();
    for character in text.chars() {
        if is_active(character) { escape(character, &mut safe) } else { safe.push(character) }
    }
    safe.into()
}

/// The text on one line, with escapes such as `\n` and `\u{1b}` for all that could act on a terminal.
pub fn one_line(text: &str) -> Cow<'_, str> {
    replace_active(text, |character, safe| safe.extend(character.escape_default()))
}
