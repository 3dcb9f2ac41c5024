//! Tells a check what a repair would do, by making one in memory.

use std::io;

use jpxml_check::rules::{policy, profile};
use jpxml_check::{Report, Severity};
use jpxml_edit::{Destination, Draft};
use jpxml_walk::Input;
use jpxml_walk::setting::Setting;

use super::steps::Steps;
use super::{Repair, Repaired};
use crate::{Error, FrameRate};

/// A trial holds two copies of the file in memory, and a batch has one for each thread.
const LARGEST_TRIAL: u64 = 32 << 20;

/// A note on the errors in the `report` of a file that a repair would mend. `None` if there are none.
///
/// After a check that `was_quick`, and for a large file, no repair is tried and the note says only that.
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
    if was_quick || input.bytes().len() as u64 > LARGEST_TRIAL {
        let reason = if was_quick { "the check was quick" } else { "the file is large" };
        return Some(format!("Whether `jpxml repair` can mend any of that was not tried, as {reason}."));
    }
    let try_out = |repair| {
        let mut sink = io::sink();
        let mut draft = Draft::new(input, Destination::Writer(&mut sink)).in_memory();
        Steps::new(repair, &mut draft, true).run_after(report.clone(), None)
    };
    match try_out(Repair::new()) {
        Ok(repaired) => describe("`jpxml repair`", &report, &repaired),
        // Any rate gives the same verdict.
        Err(Error::NoRate) => {
            let repaired = try_out(Repair::new().rate(FrameRate::new(24, 1)?)).ok()?;
            describe(&format!("With {}, `jpxml repair`", Setting("rate")), &report, &repaired)
        }
        Err(_) => None,
    }
}

fn describe(repair: &str, before: &Report, repaired: &Repaired) -> Option<String> {
    let left = error_codes(repaired.report.as_ref()?);
    let mut mended = error_codes(before);
    mended.retain(|code| !left.contains(code));
    if mended.is_empty() {
        return None;
    }
    let rest = if left.is_empty() { String::new() } else { format!(", and would leave {}", left.join(", ")) };
    let loss = match &repaired.losses[..] {
        [] => "Nothing would be lost".into(),
        [only] => format!("Lost would be: {only}"),
        [first, ..] => format!("Lost would be, among other things: {first}"),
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
