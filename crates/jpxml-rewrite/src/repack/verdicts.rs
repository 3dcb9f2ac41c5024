//! What the check says of the input and of the result.

use jpxml_check::rules::RULE_SETS;
use jpxml_check::{Finding, Report, Severity};

use super::Refusal;

/// Follows the reason for refusing damage.
pub(super) const TRY_REPAIR: &str = "`jpxml repair` may mend it";

/// Errors of these sets leave in doubt where the packets are, or what they mean.
const VITAL_SETS: [&str; 3] = ["codestream", "coded-data", "causes"];
/// But for these, which are in values that are copied unread.
const HARMLESS: [&str; 5] =
    ["bad-capabilities", "ht-not-declared", "bad-profile-number", "bad-comment", "control-character-in-comment"];
/// Findings of other sets that leave in doubt where the pictures are.
const VITAL: [&str; 11] = [
    "box-truncated",
    "bad-box-length",
    "open-box-not-last",
    "bad-description-index",
    "bad-chunk-run",
    "sample-count-mismatch",
    "sample-outside-file",
    "sample-outside-mdat",
    "unknown-fragment-track",
    "frame-without-codestream",
    "movie-box-repeated",
];
/// Findings that leave in doubt what a smaller size would be.
const SIZE_MISMATCHES: [&str; 2] = ["ihdr-size-mismatch", "frame-size-mismatch"];

fn errors(report: &Report) -> impl Iterator<Item = &Finding> {
    report.findings.iter().filter(|finding| finding.severity == Severity::Error)
}

fn describe(finding: &Finding) -> String {
    let frame = finding.frames.first().map(|frames| format!("frame {}, ", frames.start())).unwrap_or_default();
    format!("{} ({}, {frame}offset {})", finding.message, finding.code, finding.offset)
}

fn is_vital(finding: &Finding, resizes: bool) -> bool {
    let mut rules = RULE_SETS.iter().filter(|set| VITAL_SETS.contains(&set.name)).flat_map(|set| set.rules);
    let is_in_vital_set = finding.severity == Severity::Error && rules.any(|rule| rule.code == finding.code);
    is_in_vital_set && !HARMLESS.contains(&finding.code)
        || VITAL.contains(&finding.code)
        || resizes && SIZE_MISMATCHES.contains(&finding.code)
}

pub(super) fn refuse_damage(input: &Report, resizes: bool) -> Result<(), Refusal> {
    match input.findings.iter().find(|finding| is_vital(finding, resizes)) {
        Some(finding) if finding.message.contains("`jpxml repair`") => {
            Err(format!("it is damaged: {}", describe(finding)))
        }
        Some(finding) => Err(format!("it is damaged: {}; {TRY_REPAIR}", describe(finding))),
        None => Ok(()),
    }
}

/// Refuses a result with a fault of a new kind, and gives a warning for the errors that it has inherited.
pub(super) fn compare(input: &Report, result: &Report) -> Result<Option<String>, Refusal> {
    let is_new = |finding: &&Finding| input.findings.iter().all(|old| old.code != finding.code);
    if let Some(finding) = errors(result).find(is_new) {
        return Err(format!("the result would be invalid: {}", describe(finding)));
    }
    // Only a warning of the check, as some drawings have such runs too. It is nearly always a lost sector.
    let zeros = result.findings.iter().find(|finding| finding.code == "zeros-in-coded-data");
    let doubt = zeros.map(|zeros| format!("the input may be damaged, and so may the result: {}", describe(zeros)));
    Ok(errors(result)
        .next()
        .map(|first| format!("the input is invalid, and so is the result: {}", describe(first)))
        .or(doubt))
}
