//! Tells a check what a repair would do, by making one in memory.

use std::io;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use jpxml_check::rules::{policy, profile};
use jpxml_check::{Report, Severity};
use jpxml_edit::{Destination, Draft};
use jpxml_walk::Input;
use jpxml_walk::setting::Setting;

use super::steps::Steps;
use super::{Repair, RepairLog};
use crate::{Error, FrameRate};

/// A trial holds two copies of the file in memory, and a batch has one for each thread.
const LARGEST_TRIAL: u64 = 32 << 20;
/// Mending a codestream can take a hundred times as long as checking it.
const MOST_DAMAGED: usize = 100;

/// Counts the damaged codestreams that a trial meets.
#[derive(Debug, Default)]
pub(super) struct Trial(AtomicUsize);

impl Trial {
    pub(super) fn admits_one_more(&self) -> bool {
        self.0.fetch_add(1, Relaxed) < MOST_DAMAGED
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.0.load(Relaxed) > MOST_DAMAGED
    }
}

/// A note on the errors in the `report` of a file that a repair would mend. `None` if there are none.
///
/// After a check that `was_quick`, for a large file and for one with many damaged pictures, no repair is tried and the note says only that.
pub fn remedy(input: &Input<'_>, report: &Report, was_quick: bool) -> Option<String> {
    if report.is_valid() || matches!(report.format, "mxf" | "scan") {
        return None;
    }
    // A repair knows nothing of what was asked for beyond the standard.
    let mut report = report.clone();
    report.findings.retain(|finding| !profile::SET.has(finding.code) && !policy::SET.has(finding.code));
    if report.is_valid() {
        return None;
    }
    let not_tried =
        |reason: &str| Some(format!("Whether `jpxml repair` can mend any of that was not tried, as {reason}."));
    if was_quick || input.bytes().len() as u64 > LARGEST_TRIAL {
        return not_tried(if was_quick { "the check was quick" } else { "the file is large" });
    }
    let trial = Trial::default();
    let try_out = |repair| {
        let mut sink = io::sink();
        let mut draft = Draft::new(input, Destination::Writer(&mut sink)).in_memory();
        Steps::new(Repair { trial: Some(&trial), ..repair }, &mut draft, true).run_after(report.clone(), None)
    };
    let (command, outcome) = match try_out(Repair::new()) {
        // Any rate gives the same verdict.
        Err(Error::NoRate) => {
            (format!("With {}, `jpxml repair`", Setting("rate")), try_out(Repair::new().rate(FrameRate::new(24, 1)?)))
        }
        outcome => ("`jpxml repair`".into(), outcome),
    };
    if trial.has_given_up() {
        return not_tried("many pictures are damaged");
    }
    describe(&command, &report, &outcome.ok()?)
}

fn describe(repair: &str, before: &Report, log: &RepairLog) -> Option<String> {
    let left = error_codes(log.report.as_ref()?);
    let mut mended = error_codes(before);
    mended.retain(|code| !left.contains(code));
    if mended.is_empty() {
        return None;
    }
    let rest = if left.is_empty() { String::new() } else { format!(", and would leave {}", left.join(", ")) };
    let loss = match (log.losses().next(), log.losses().len()) {
        (None, _) => "Nothing would be lost".into(),
        (Some(only), 1) => format!("The loss would be: {only}"),
        (Some(first), _) => format!("The first loss would be: {first}"),
    };
    Some(format!("{repair} can mend {}{rest}. {loss}.", mended.join(", ")))
}

/// Each once, in file order.
fn error_codes(report: &Report) -> Vec<&'static str> {
    let mut codes = Vec::new();
    for finding in report.findings.iter().filter(|finding| finding.severity == Severity::Error) {
        if !codes.contains(&finding.code) {
            codes.push(finding.code);
        }
    }
    codes
}
