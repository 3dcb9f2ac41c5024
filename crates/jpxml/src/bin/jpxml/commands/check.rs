//! `jpxml check`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use jpxml::check::{Check, Finding, Rectangle, Report, Severity};
use serde_json::json;

use super::ScanArgs;
use crate::batch::{self, BatchArgs, Outcome, Prints, Work};
use crate::messages::{self, one_line};
use crate::{Status, files};

#[derive(clap::Args)]
pub struct Args {
    /// Files or folders [default: standard input]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,

    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: Format,

    /// Check only the boxes and markers, and leave the coded data unread
    #[arg(long)]
    quick: bool,

    /// Exit with 1 for warnings as well as errors
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    scan: ScanArgs,

    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub(super) enum Format {
    /// A line for each finding, and a verdict
    Text,
    /// A line of JSON for each file
    Json,
}

pub fn run(args: &Args) -> Result<Status> {
    let inputs = args.batch.inputs(&args.files, args.scan.wanted())?;
    batch::run(&args.batch, &inputs, &inputs.protected(), Prints::Verdict, |work| check(args, work))
}

fn check(args: &Args, Work { task, name, out, progress }: Work<'_>) -> Result<Outcome> {
    let file = task.path.to_string_lossy();
    let check = Check::new().quick(args.quick).scan(args.scan.is_on).progress(progress);
    let checked = files::open(&task.path)
        .and_then(|input| Ok((check.run(&input).with_context(|| name.clone())?, input.bytes().len() as u64)));
    if let (Err(error), Format::Json) = (&checked, args.format) {
        let error = format!("{error:#}");
        let line = json!({ "file": file, "format": null, "valid": false, "rule_sets": [], "findings": [], "notes": [], "error": error });
        messages::write_json(out, &line)?;
    }
    let (report, bytes) = checked?;
    match args.format {
        Format::Text => print_text(out, &one_line(&name), &report)?,
        Format::Json => messages::write_json(out, &as_json(&file, &report))?,
    }
    let negative = match report.is_valid() {
        false => Some("invalid"),
        true => (args.strict && !report.findings.is_empty()).then_some("warnings"),
    };
    let warnings = report.findings.iter().map(describe).collect();
    Ok(Outcome { negative, bytes, warnings, ..Outcome::default() })
}

pub(super) fn describe(finding: &Finding) -> String {
    let Finding { severity, code, message, clause, path, offset, track, frames, tile, resolution, rectangle, .. } =
        finding;
    let mut place = track.map(|track| format!("track {track}, ")).unwrap_or_default();
    let range = |range: &std::ops::RangeInclusive<u64>| match range.start() == range.end() {
        true => range.start().to_string(),
        false => format!("{}-{}", range.start(), range.end()),
    };
    match &frames[..] {
        [] => {}
        [only] if only.start() == only.end() => place += &format!("frame {}, ", only.start()),
        _ => place += &format!("frames {}, ", frames.iter().map(range).collect::<Vec<_>>().join(",")),
    }
    if let Some(tile) = tile {
        place += &format!("tile {tile}, ");
    }
    if let Some(resolution) = resolution {
        place += &format!("resolution {resolution}, ");
    }
    if let Some(Rectangle { x, y, width, height }) = rectangle {
        place += &format!("rectangle {width}x{height}+{x}+{y}, ");
    }
    format!("{severity} {code}: {message} ({place}offset {offset}, {path}; {clause})")
}

pub(super) fn print_text(out: &mut dyn Write, name: &str, report: &Report) -> io::Result<()> {
    report.findings.iter().try_for_each(|finding| writeln!(out, "{name}: {}", one_line(&describe(finding))))?;
    report.notes.iter().try_for_each(|note| writeln!(out, "{name}: note: {}", one_line(note)))?;
    let count = |severity: Severity| match report.findings.iter().filter(|finding| finding.severity == severity).count()
    {
        0 => String::new(),
        count => format!(", {count} {severity}{}", if count == 1 { "" } else { "s" }),
    };
    let (verdict, errors, warnings) =
        (if report.is_valid() { "valid" } else { "invalid" }, count(Severity::Error), count(Severity::Warning));
    writeln!(out, "{name}: {verdict} {}{errors}{warnings} (rule sets: {})", report.format, report.rule_sets.join(", "))
}

pub(super) fn as_json(file: &str, report: &Report) -> serde_json::Value {
    let finding = |finding: &Finding| {
        json!({
            "severity": finding.severity.to_string(),
            "code": finding.code,
            "message": finding.message,
            "clause": finding.clause,
            "path": finding.path,
            "offset": finding.offset,
            "track": finding.track,
            "frame": finding.frames.first().map(|range| range.start()),
            "frames": finding.frames.iter().map(|range| [range.start(), range.end()]).collect::<Vec<_>>(),
            "tile": finding.tile,
            "resolution": finding.resolution,
            "rectangle": finding.rectangle.map(|Rectangle { x, y, width, height }| {
                json!({ "x": x, "y": y, "width": width, "height": height })
            }),
        })
    };
    json!({
        "file": file,
        "format": report.format,
        "valid": report.is_valid(),
        "rule_sets": report.rule_sets,
        "findings": report.findings.iter().map(finding).collect::<Vec<_>>(),
        "notes": report.notes,
    })
}
