//! The report on one file.

use askama::Template;
use jpxml_check::{Finding, Report};
use jpxml_info::map::ByteMap;
use jpxml_info::words::{SEE_CHECK, counted};
use jpxml_info::{Info, Picture};
use jpxml_walk::Input;

use super::drawing::Figure;
use super::{Terms, Verdict, bars, frames, map, tiles, worst_first};
use crate::error::Result;
use crate::report::summary::{self, Row};
use crate::report::text::{self, capitalised, one_line};

const MOST_PICTURES: usize = 8;
const MOST_FINDINGS: usize = 200;
const MOST_RANGES: usize = 8;

#[derive(Template)]
#[template(path = "file.html")]
struct Page<'a> {
    name: String,
    info: &'a Info,
    report: &'a Report,
    verdict: Verdict,
    terms: &'a Terms,
    /// The worst first.
    findings: Vec<&'a Finding>,
    sections: Vec<Section>,
    /// What there is no room for.
    omitted: Vec<String>,
    rows: Vec<Row>,
    map: Figure,
    legend: Vec<map::Key>,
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
    let findings = worst_first(report);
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
        name: one_line(name).into(),
        info,
        report,
        verdict: Verdict::of(report),
        terms,
        findings,
        sections: pictures.into_iter().take(MOST_PICTURES).map(|picture| section(picture, report, terms)).collect(),
        omitted,
        rows: shown_rows(summary::file_rows(info)),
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
    rows.map(|(label, text)| (label, typeset(label, one_line(&text).into()))).collect()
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
