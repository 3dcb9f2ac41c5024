//! `jpxml check`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result};
use jpxml::check::{Check, Finding, Rectangle, Report, Severity};
use serde_json::json;

use super::ScanArgs;
use super::requirements::RequirementArgs;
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

    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,

    /// Check only the boxes and markers, and leave the coded data unread
    #[arg(long)]
    quick: bool,

    /// Exit with 1 for warnings as well as errors
    #[arg(long)]
    strict: bool,

    #[command(flatten)]
    scan: ScanArgs,

    #[command(flatten)]
    requirements: RequirementArgs,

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
    let policy = args.requirements.read_policy()?;
    let options = args.requirements.check(policy.as_ref()).quick(args.quick).scan(args.scan.is_on);
    jpxml::xml::outlive_readers();
    let rule = inputs.rule(args.requirements.policy.as_deref());
    batch::run(&args.batch, &inputs, &rule, None, Prints::Verdict, |work| check(args, options, work))
}

fn check(args: &Args, options: Check<'_>, Work { task, name, out, progress, .. }: Work<'_>) -> Result<Outcome> {
    let file = files::name_of(&task.path);
    let format = if args.json { Format::Json } else { args.format };
    let check = options.progress(progress);
    let checked = files::open(&task.path)
        .and_then(|input| Ok((check.run(&input).with_context(|| name.clone())?, input.bytes().len() as u64)));
    if let (Err(error), Format::Json) = (&checked, format) {
        let error = format!("{error:#}");
        let line = json!({ "file": file, "format": null, "valid": false, "rule_sets": [], "findings": [], "notes": [], "error": error });
        messages::write_json(out, &line)?;
    }
    let (report, bytes) = checked?;
    match format {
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
    let Finding { severity, code, message, path, offset, .. } = finding;
    let place: String = place_of(finding, usize::MAX).into_iter().map(|part| part + ", ").collect();
    format!("{severity} {code}: {message} ({place}offset {offset}, {path}; {})", source_of(finding))
}

/// The clause, or the line of the policy.
pub fn source_of(finding: &Finding) -> String {
    finding.line.map_or(finding.clause.into(), |line| format!("{}, line {line}", finding.clause))
}

/// Where in the pictures it is, with at most so many ranges of frames.
pub fn place_of(finding: &Finding, most_ranges: usize) -> Vec<String> {
    let range = |range: &std::ops::RangeInclusive<u64>| match range.start() == range.end() {
        true => range.start().to_string(),
        false => format!("{}-{}", range.start(), range.end()),
    };
    let frames = match &finding.frames[..] {
        [] => None,
        [only] if only.start() == only.end() => Some(format!("frame {}", only.start())),
        all => {
            let listed: Vec<_> = all.iter().take(most_ranges).map(range).collect();
            let rest: u64 = all[listed.len()..].iter().map(|range| range.end() - range.start() + 1).sum();
            Some(format!(
                "frames {}{}",
                listed.join(","),
                if rest > 0 { format!(" and {rest} more") } else { String::new() }
            ))
        }
    };
    let parts = [
        finding.track.map(|track| format!("track {track}")),
        frames,
        finding.tile.map(|tile| format!("tile {tile}")),
        finding.resolution.map(|resolution| format!("resolution {resolution}")),
        finding.rectangle.map(|Rectangle { x, y, width, height }| format!("rectangle {width}x{height}+{x}+{y}")),
    ];
    parts.into_iter().flatten().collect()
}

pub(super) fn print_text(out: &mut dyn Write, name: &str, report: &Report) -> io::Result<()> {
    report.findings.iter().try_for_each(|finding| writeln!(out, "{name}: {}", one_line(&describe(finding))))?;
    report.notes.iter().try_for_each(|note| writeln!(out, "{name}: note: {}", one_line(note)))?;
    writeln!(out, "{name}: {}", verdict(report))
}

pub(super) fn verdict(report: &Report) -> String {
    let verdict = if report.is_valid() { "valid" } else { "invalid" };
    let counts: String = counts(report).into_iter().map(|count| format!(", {count}")).collect();
    format!("{verdict} {}{counts} (rule sets: {})", report.format, report.rule_sets.join(", "))
}

/// Such as "2 errors" and "1 warning".
pub fn counts(report: &Report) -> Vec<String> {
    let count = |severity: Severity| match report.findings.iter().filter(|finding| finding.severity == severity).count()
    {
        0 => None,
        count => Some(format!("{count} {severity}{}", if count == 1 { "" } else { "s" })),
    };
    [Severity::Error, Severity::Warning].into_iter().filter_map(count).collect()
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
            "line": finding.line,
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
