//! What the check says of the input and of the result.

use jpxml_check::rules::{Property, causes, coded, codestream};
use jpxml_check::{Finding, Report, Severity};

use crate::Error;

/// Follows the reason for refusing damage.
pub(super) const TRY_REPAIR: &str = "`jpxml repair` may mend it";

fn errors(report: &Report) -> impl Iterator<Item = &Finding> {
    report.findings.iter().filter(|finding| finding.severity == Severity::Error)
}

fn describe(finding: &Finding) -> String {
    let frame = finding.frames.first().map(|frames| format!("frame {}, ", frames.start())).unwrap_or_default();
    format!("{} ({}, {frame}offset {})", finding.message, finding.code, finding.offset)
}

fn is_vital(finding: &Finding, resizes: bool) -> bool {
    // Errors of these sets leave in doubt where the packets are, or what they mean.
    let is_in_vital_set = [&codestream::SET, &coded::SET, &causes::SET].iter().any(|set| set.has(finding.code));
    is_in_vital_set && finding.severity == Severity::Error && !Property::CopiedUnread.holds_for(finding)
        || Property::PicturesInDoubt.holds_for(finding)
        || resizes && Property::SizeMismatch.holds_for(finding)
}

pub(super) fn refuse_damage(input: &Report, resizes: bool) -> Result<(), Error> {
    let Some(finding) = input.findings.iter().find(|finding| is_vital(finding, resizes)) else { return Ok(()) };
    Err(Error::Unfit(format!("it is damaged: {}; {TRY_REPAIR}", describe(finding))))
}

/// Refuses a result with a fault of a new kind, and gives a warning for the errors that it has inherited.
pub(super) fn compare(input: &Report, result: &Report) -> Result<Option<String>, Error> {
    let is_new = |finding: &&Finding| input.findings.iter().all(|old| old.code != finding.code);
    if let Some(finding) = errors(result).find(is_new) {
        return Err(Error::InvalidResult(describe(finding)));
    }
    if let Some(first) = errors(result).next() {
        return Ok(Some(format!("the input is invalid, and so is the result: {}", describe(first))));
    }
    // Only a warning of the check, as some drawings have such runs too. It is nearly always a lost sector.
    let zeros = result.findings.iter().find(|finding| finding.code == coded::ZEROS_IN_CODED_DATA.code);
    Ok(zeros.map(|zeros| format!("the input may be damaged, and so may the result: {}", describe(zeros))))
}
