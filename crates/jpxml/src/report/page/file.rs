//! The report on one file.

use askama::Template;
use jpxml_check::{Finding, Report, Severity};
use jpxml_info::map::ByteMap;
use jpxml_info::summary::{self, Row};
use jpxml_info::words::{SEE_CHECK, counted};
use jpxml_info::{Info, Picture};
use jpxml_walk::Input;

use super::drawing::{self, Figure};
use super::{Terms, Verdict, bars, frames, map, shown, tiles};
use crate::error::Result;
use crate::report::text::{self, capitalised};

const MOST_PICTURES: usize = 8;
const MOST_FINDINGS: usize = 200;
const MOST_RANGES: usize = 8;

#[derive(Template)]
#[template(path = "file.html")]
struct Page<'a> {
    name: String,
    headline: String,
    verdict: Verdict,
    counts: String,
    terms: String,
    report: &'a Report,
    findings: Vec<Listed<'a>>,
    notes: Vec<String>,
    sections: Vec<Section>,
    /// What there is no room for.
    omitted: Vec<String>,
    rows: Vec<Row>,
    patterns: String,
    map: Figure,
    legend: Vec<map::Key>,
}

struct Listed<'a> {
    finding: &'a Finding,
    verdict: Verdict,
    message: String,
    place: String,
    source: String,
}

struct Section {
    title: String,
    rows: Vec<Row>,
    frames: Option<Figure>,
    figures: Vec<Figure>,
}

/// A page of HTML on one file, under the heading `name`. It loads nothing and has no script.
pub fn of_file(name: &str, input: &Input<'_>, info: &Info, report: &Report, terms: &Terms) -> Result<String> {
    let bytes = &ByteMap::of(input)?;
    let mut findings: Vec<_> = report.findings.iter().collect();
    findings.sort_by_key(|finding| finding.severity);
    let mut omitted = Vec::new();
    if let more @ 1.. = findings.len().saturating_sub(MOST_FINDINGS) {
        omitted.push(counted(more as u64, "further finding"));
    }
    // Damaged pictures come before the others are left out.
    let mut pictures: Vec<_> = info.pictures.iter().collect();
    if let more @ 1.. = pictures.len().saturating_sub(MOST_PICTURES) {
        pictures.sort_by_cached_key(|picture| tiles::damage(picture, report).is_empty());
        omitted.push(counted(more as u64, "further picture"));
    }
    let page = Page {
        name: shown(name),
        headline: shown(&summary::headline(info)),
        verdict: Verdict::of(report),
        counts: text::counts(report).join(" and "),
        terms: terms.in_words(),
        report,
        findings: findings.into_iter().take(MOST_FINDINGS).map(listed).collect(),
        notes: report.notes.iter().map(|note| shown(note)).collect(),
        sections: pictures.into_iter().take(MOST_PICTURES).map(|picture| section(picture, report, terms)).collect(),
        omitted,
        rows: shown_rows(summary::file_rows(info)),
        patterns: drawing::patterns(),
        map: map::figure(bytes, info.size, report),
        legend: map::legend(bytes, info.size),
    };
    Ok(page.to_string())
}

fn shown_rows(rows: Vec<Row>) -> Vec<Row> {
    let has_sizes = |label| matches!(label, "Size" | "Tiles" | "Precincts" | "Code-blocks");
    let typeset = |label, text: String| if has_sizes(label) { text.replace(" x ", "\u{a0}×\u{a0}") } else { text };
    // The findings are on the page.
    let rows = rows.into_iter().filter(|(label, text)| !(*label == "Note" && text.ends_with(SEE_CHECK)));
    rows.map(|(label, text)| (label, typeset(label, shown(&text)))).collect()
}

fn listed(finding: &Finding) -> Listed<'_> {
    Listed {
        finding,
        verdict: if finding.severity == Severity::Error { Verdict::Invalid } else { Verdict::Warned },
        message: shown(&finding.message),
        place: capitalised(&text::place_of(finding, MOST_RANGES).join(", ")),
        source: text::source_of(finding),
    }
}

fn section(picture: &Picture, report: &Report, terms: &Terms) -> Section {
    let figures = [tiles::figure(picture, report), bars::by_resolution(picture), bars::by_layer(picture)];
    Section {
        title: capitalised(&picture.name),
        rows: shown_rows(summary::picture_rows(picture)),
        frames: frames::figure(picture, report, terms.profile),
        figures: figures.into_iter().flatten().collect(),
    }
}
