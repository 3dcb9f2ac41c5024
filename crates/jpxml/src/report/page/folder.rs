//! The table of several files.

use std::path::{Component, Path, PathBuf};

use askama::Template;
use jpxml_check::{Finding, Report};
use jpxml_info::Info;

use super::{Terms, Verdict, worst_first};
use crate::files::inputs::{input_name, is_standard, name_of};
use crate::report::summary;
use crate::report::text::{self, capitalised, one_line};
use crate::report::words::{bytes, counted, grouped};

const MOST_FINDINGS: usize = 3;

/// What the table says about one file.
pub struct FileRow {
    verdict: Verdict,
    size: u64,
    format: &'static str,
    content: String,
    lossless: &'static str,
    remarks: Vec<String>,
}

impl FileRow {
    pub fn of(info: &Info, report: &Report) -> Self {
        let findings = worst_first(report);
        let worded = |finding: &&Finding| {
            let place = text::listed_frames("frame", &finding.frames, 2)
                .map(|frames| format!(" in {frames}"))
                .unwrap_or_default();
            format!("{}{place}: {}", capitalised(&finding.severity.to_string()), finding.message)
        };
        let mut remarks: Vec<_> = findings.iter().take(MOST_FINDINGS).map(worded).collect();
        if findings.len() > MOST_FINDINGS {
            remarks.push(format!("In all, {}", text::counts(report).join(" and ")));
        }
        remarks.extend(report.notes.first().filter(|_| findings.is_empty()).map(|note| note.replace('`', "")));
        let content = match (&info.pictures[..], &info.others[..]) {
            ([only], _) => summary::brief(only),
            ([first, rest @ ..], _) => format!("{}, and {} more", summary::brief(first), grouped(rest.len() as u64)),
            ([], [other, ..]) => format!("{}, {}", other.kind, other.codec),
            ([], []) => String::new(),
        };
        let has = |word: &&str| info.pictures.iter().any(|picture| summary::lossless(picture) == *word);
        Self {
            verdict: Verdict::of(report),
            size: info.size,
            format: report.format,
            content,
            lossless: ["no", "unknown", "yes"].into_iter().find(has).unwrap_or_default(),
            remarks,
        }
    }

    pub fn of_failure(cause: &str) -> Self {
        let remarks = vec![cause.into()];
        Self { verdict: Verdict::Unread, size: 0, format: "", content: String::new(), lossless: "", remarks }
    }

    fn size_in_words(&self) -> String {
        if self.verdict == Verdict::Unread { String::new() } else { bytes(self.size) }
    }
}

#[derive(Template)]
#[template(path = "folder.html")]
struct Page<'a> {
    name: String,
    size: String,
    terms: &'a Terms,
    totals: Vec<(Verdict, String)>,
    lines: Vec<(String, FileRow)>,
}

pub fn of_folder(lines: Vec<(&Path, FileRow)>, terms: &Terms) -> String {
    let total = |verdict| match lines.iter().filter(|(_, line)| line.verdict == verdict).count() {
        0 => None,
        count => Some((verdict, grouped(count as u64))),
    };
    let verdicts = [Verdict::Invalid, Verdict::Unread, Verdict::Warned, Verdict::Valid];
    let names = from_common_folder(lines.iter().map(|(path, _)| *path));
    let page = Page {
        name: counted(lines.len() as u64, "file"),
        size: bytes(lines.iter().map(|(_, line)| line.size).sum()),
        terms,
        totals: verdicts.into_iter().filter_map(total).collect(),
        lines: names.into_iter().zip(lines).map(|(name, (_, line))| (name, line)).collect(),
    };
    page.to_string()
}

/// A page is made to be sent on, so it does not say where on a machine its files were.
///
/// It names each from the deepest folder that holds them all. If that lies above the home, `~` stands for the home.
fn from_common_folder<'a>(paths: impl Iterator<Item = &'a Path> + Clone) -> Vec<String> {
    let mut folders = paths.clone().filter(|path| !is_standard(path)).map(|path| absolute(&path.join("..")));
    let mut common = folders.next().unwrap_or_default();
    for folder in folders {
        while !folder.starts_with(&common) && common.pop() {}
    }
    let home = std::env::home_dir().map(|home| home.canonicalize().unwrap_or(home));
    let homes: Vec<_> = home.into_iter().chain(std::env::home_dir()).filter(|home| !common.starts_with(home)).collect();
    let name = |path: &Path| {
        if is_standard(path) {
            return input_name(path);
        }
        let path = absolute(path);
        match homes.iter().find_map(|home| path.strip_prefix(home).ok()) {
            Some(in_home) => name_of(&Path::new("~").join(in_home)),
            None => name_of(path.strip_prefix(&common).unwrap_or(&path)),
        }
    };
    paths.map(name).collect()
}

/// Without `..`, and with links under the names that the user knows them by.
fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}
