//! The table of several files.

use std::path::Path;

use askama::Template;
use jpxml_check::{Finding, Report};
use jpxml_info::words::{bytes, counted, grouped};
use jpxml_info::{Info, summary};

use super::{Terms, Verdict, names, shown};
use crate::report::text::{self, capitalised};

const MOST_FINDINGS: usize = 3;

/// What the table says about one file.
pub struct FileRow {
    verdict: Verdict,
    size: u64,
    format: String,
    content: String,
    lossless: &'static str,
    remarks: Vec<String>,
}

impl FileRow {
    pub fn of(info: &Info, report: &Report) -> Self {
        let mut findings: Vec<_> = report.findings.iter().collect();
        findings.sort_by_key(|finding| finding.severity);
        let worded = |finding: &&Finding| {
            let place = text::frames_of(finding, 2).map(|frames| format!(" in {frames}")).unwrap_or_default();
            shown(&format!("{}{place}: {}", capitalised(&finding.severity.to_string()), finding.message))
        };
        let mut remarks: Vec<_> = findings.iter().take(MOST_FINDINGS).map(worded).collect();
        if findings.len() > MOST_FINDINGS {
            remarks.push(format!("In all, {}", text::counts(report).join(" and ")));
        }
        remarks.extend(
            report.notes.iter().filter(|_| findings.is_empty()).take(1).map(|note| shown(note).replace('`', "")),
        );
        let content = match (&info.pictures[..], &info.others[..]) {
            ([only], _) => summary::brief(only),
            ([first, rest @ ..], _) => format!("{}, and {} more", summary::brief(first), grouped(rest.len() as u64)),
            ([], [other, ..]) => shown(&format!("{}, {}", other.kind, other.codec)),
            ([], []) => String::new(),
        };
        let has = |word: &&str| info.pictures.iter().any(|picture| summary::lossless(picture) == *word);
        Self {
            verdict: Verdict::of(report),
            size: info.size,
            format: report.format.into(),
            content,
            lossless: ["no", "unknown", "yes"].into_iter().find(has).unwrap_or_default(),
            remarks,
        }
    }

    pub fn of_failure(cause: &str) -> Self {
        let [format, content] = Default::default();
        Self { verdict: Verdict::Unread, size: 0, format, content, lossless: "", remarks: vec![shown(cause)] }
    }

    fn size_in_words(&self) -> String {
        if self.verdict == Verdict::Unread { String::new() } else { bytes(self.size) }
    }
}

#[derive(Template)]
#[template(path = "folder.html")]
struct Page {
    name: String,
    size: String,
    terms: String,
    totals: Vec<(Verdict, String)>,
    lines: Vec<(String, FileRow)>,
}

pub fn of_folder(lines: Vec<(&Path, FileRow)>, terms: &Terms) -> String {
    let total = |verdict| match lines.iter().filter(|(_, line)| line.verdict == verdict).count() {
        0 => None,
        count => Some((verdict, grouped(count as u64))),
    };
    let names = names::from_common_folder(lines.iter().map(|(path, _)| *path));
    let page = Page {
        name: counted(lines.len() as u64, "file"),
        size: bytes(lines.iter().map(|(_, line)| line.size).sum()),
        terms: terms.in_words(),
        totals: [Verdict::Invalid, Verdict::Unread, Verdict::Warned, Verdict::Valid]
            .into_iter()
            .filter_map(total)
            .collect(),
        lines: names.iter().zip(lines).map(|(name, (_, line))| (shown(name), line)).collect(),
    };
    page.to_string()
}
