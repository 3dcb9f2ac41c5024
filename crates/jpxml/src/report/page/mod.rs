//! The page. Text reaches it only through the templates, which escape it; the drawings hold none from a file.

mod bars;
mod drawing;
mod file;
mod folder;
mod frames;
mod map;
mod tiles;

use std::path::Path;

use jpxml_check::{Finding, Profile, Report, Severity};

pub use self::file::of_file;
pub use self::folder::{FileRow, of_folder};
use super::text::one_line;
use crate::files::{self, OwnKind};

const START: &str = "<!DOCTYPE html>";
pub const PAGE: OwnKind = OwnKind { noun: "page", start: START.as_bytes(), holds: is_page };

/// Whether this is a page that any release has written.
fn is_page(file: &jpxml_walk::Input<'_>) -> bool {
    let bytes = file.bytes();
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(8 << 10)]);
    start.starts_with(START) && start.contains(": jpxml report</title>")
}

/// What a page says that its files were held to, besides their standards.
#[derive(Clone, Debug, Default)]
pub struct Terms {
    profile: Option<Profile>,
    /// The base name of its file.
    policy: Option<String>,
}

impl Terms {
    /// The profile and the file of the policy that the check was given.
    pub fn new(profile: Option<Profile>, policy: Option<&Path>) -> Self {
        Self { profile, policy: policy.and_then(Path::file_name).map(|name| files::name_of(name.as_ref())) }
    }

    /// What follows "Checked against the standards".
    fn in_words(&self) -> String {
        let profile = self.profile.map(|profile| match profile {
            Profile::Auto => "the profile that Rsiz claims".into(),
            named => format!("the profile {named}"),
        });
        match (profile, self.policy.as_ref().map(|name| format!("the policy {}", one_line(name)))) {
            (Some(profile), Some(policy)) => format!(", {profile} and {policy}"),
            (Some(only), None) | (None, Some(only)) => format!(" and {only}"),
            (None, None) => String::new(),
        }
    }
}

/// Each has a sign and a word, so that no colour is needed to tell them apart.
#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Valid,
    Warned,
    Invalid,
    Unread,
}

impl Verdict {
    fn of(report: &Report) -> Self {
        match report.is_valid() {
            false => Self::Invalid,
            true if report.findings.is_empty() => Self::Valid,
            true => Self::Warned,
        }
    }

    fn of_finding(finding: &Finding) -> Self {
        if finding.severity == Severity::Error { Self::Invalid } else { Self::Warned }
    }

    fn class(self) -> &'static str {
        ["valid", "warning", "error", "unread"][self as usize]
    }

    fn sign(self) -> &'static str {
        ["✓", "!", "✕", "?"][self as usize]
    }

    fn word(self) -> &'static str {
        ["Valid", "Valid, with warnings", "Invalid", "Not read"][self as usize]
    }

    fn short_word(self) -> &'static str {
        if self == Self::Warned { "Warnings" } else { self.word() }
    }
}

fn worst_first(report: &Report) -> Vec<&Finding> {
    let mut findings: Vec<_> = report.findings.iter().collect();
    findings.sort_by_key(|finding| finding.severity);
    findings
}
