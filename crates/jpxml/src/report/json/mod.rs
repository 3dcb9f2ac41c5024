//! The keys of the JSON, in their order. Scripts rely on them, so they do not follow the fields of the results.

mod info;

use std::io::{self, Write};

use jpxml_check::{Finding, Item, Rectangle, Report};
use jpxml_index::{Answer, AnswerKind, Location};
use jpxml_rewrite::{Change, Repaired};
use serde::Serialize;
use serde_json::Value;

pub use self::info::UnreadInfoKeys;
use super::escape::replace_active;

/// Writes a value as one line.
pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let text = serde_json::to_string(value)?;
    // serde_json leaves DEL and the C1 controls as they are.
    let safe = replace_active(&text, |character, safe| *safe += &format!("\\u{:04x}", character as u32));
    writeln!(out, "{safe}")
}

/// The object on one file.
#[derive(Serialize)]
pub struct FileKeys<'a, T> {
    pub file: &'a str,
    #[serde(flatten)]
    pub result: T,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<&'a str>,
}

/// The default is that of a file that could not be read.
#[derive(Default, Serialize)]
pub struct CheckKeys<'a> {
    format: Option<&'a str>,
    valid: bool,
    rule_sets: &'a [&'a str],
    findings: Vec<FindingKeys<'a>>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct FindingKeys<'a> {
    severity: String,
    code: &'a str,
    message: &'a str,
    clause: &'a str,
    path: &'a str,
    offset: u64,
    track: Option<u32>,
    frame: Option<u64>,
    frames: Vec<[u64; 2]>,
    tile: Option<u16>,
    resolution: Option<u8>,
    line: Option<u32>,
    rectangle: Option<RectangleKeys>,
}

#[derive(Serialize)]
struct RectangleKeys {
    x: u32,
    y: u32,
    width: u32,
    height: u32,
}

pub fn check<'a>(file: &'a str, report: &'a Report) -> FileKeys<'a, CheckKeys<'a>> {
    let Report { format, rule_sets, findings, notes, .. } = report;
    let findings = findings.iter().map(finding).collect();
    let result = CheckKeys { format: Some(format), valid: report.is_valid(), rule_sets, findings, notes };
    FileKeys { file, result, error: None }
}

fn finding(finding: &Finding) -> FindingKeys<'_> {
    let Finding { code, ref message, clause, ref path, offset, track, tile, resolution, line, .. } = *finding;
    FindingKeys {
        severity: finding.severity.to_string(),
        code,
        message,
        clause,
        path,
        offset,
        track,
        frame: finding.frames.first().map(|range| *range.start()),
        frames: finding.frames.iter().map(|range| [*range.start(), *range.end()]).collect(),
        tile,
        resolution,
        line,
        rectangle: finding.rectangle.map(|Rectangle { x, y, width, height }| RectangleKeys { x, y, width, height }),
    }
}

#[derive(Serialize)]
struct CheckedInfoKeys<'a> {
    #[serde(flatten)]
    info: info::InfoKeys<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    check: Option<FileKeys<'a, CheckKeys<'a>>>,
}

pub fn info<'a>(file: &'a str, info: &'a jpxml_info::Info, report: Option<&'a Report>) -> impl Serialize {
    let result = CheckedInfoKeys { info: info::info(info), check: report.map(|report| check(file, report)) };
    FileKeys { file, result, error: None }
}

#[derive(Default, Serialize)]
pub struct RepairKeys<'a> {
    output: Option<&'a str>,
    valid: Option<bool>,
    changes: Vec<ChangeKeys<'a>>,
    losses: &'a [String],
    notes: &'a [String],
    check: Option<FileKeys<'a, CheckKeys<'a>>>,
}

#[derive(Serialize)]
struct ChangeKeys<'a> {
    offset: u64,
    what: &'a str,
    old: &'a str,
    new: &'a str,
}

pub fn repair<'a>(file: &'a str, output: Option<&'a str>, repaired: &'a Repaired) -> impl Serialize {
    let Repaired { changes, losses, notes, report, .. } = repaired;
    let changes =
        changes.iter().map(|Change { offset, what, old, new, .. }| ChangeKeys { offset: *offset, what, old, new });
    let valid = report.as_ref().map(Report::is_valid);
    let check = report.as_ref().map(|report| check(output.unwrap_or(file), report));
    FileKeys {
        file,
        result: RepairKeys { output, valid, changes: changes.collect(), losses, notes, check },
        error: None,
    }
}

pub fn failed_repair() -> RepairKeys<'static> {
    RepairKeys { valid: Some(false), ..RepairKeys::default() }
}

#[derive(Serialize)]
struct ItemKeys<'a> {
    kind: &'a str,
    label: &'a Option<String>,
    path: &'a str,
    offset: u64,
    size: u64,
    attached_to: &'a [String],
}

pub fn metadata(Item { kind, label, path, offset, size, attached_to, .. }: &Item) -> impl Serialize {
    ItemKeys { kind: kind.name(), label, path, offset: *offset, size: *size, attached_to }
}

#[derive(Serialize)]
struct LocationKeys<'a> {
    offset: u64,
    length: u64,
    path: &'a str,
}

pub fn location(&Location { offset, length, ref path, .. }: &Location) -> impl Serialize {
    LocationKeys { offset, length, path }
}

#[derive(Serialize)]
struct AnswerKeys<'a> {
    file: &'a str,
    #[serde(serialize_with = "typed_value")]
    value: &'a Answer,
    #[serde(flatten)]
    node: Option<NodeKeys<'a>>,
}

#[derive(Serialize)]
struct NodeKeys<'a> {
    path: &'a str,
    offset: u64,
    length: u64,
}

pub fn answer<'a>(file: &'a str, value: &'a Answer) -> impl Serialize {
    let node =
        value.location.as_ref().map(|&Location { ref path, offset, length, .. }| NodeKeys { path, offset, length });
    AnswerKeys { file, value, node }
}

/// A number that JSON cannot hold, such as NaN, stays text.
fn typed_value<S: serde::Serializer>(answer: &Answer, serializer: S) -> Result<S::Ok, S::Error> {
    let is_typed = matches!(answer.kind, AnswerKind::Number | AnswerKind::Boolean);
    if is_typed && let Ok(value) = answer.text.parse::<Value>() {
        return value.serialize(serializer);
    }
    answer.text.serialize(serializer)
}
