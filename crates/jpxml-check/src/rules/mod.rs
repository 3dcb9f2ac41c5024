//! Every rule, by rule set. A code is a promise: it is never renamed or given another meaning.

use crate::Severity;

/// One thing that can be wrong with a file.
#[derive(Debug)]
pub struct Rule {
    /// The code of its findings.
    pub code: &'static str,
    /// Their severity.
    pub severity: Severity,
    /// The clause that they cite.
    pub clause: &'static str,
    /// What is wrong, in Markdown.
    pub summary: &'static str,
}

/// Rules that are applied together.
#[derive(Debug)]
pub struct RuleSet {
    /// Its name in a report.
    pub name: &'static str,
    /// What it is applied to, in Markdown.
    pub scope: &'static str,
    /// Its rules.
    pub rules: &'static [&'static Rule],
}

/// Declares a static for each rule, and `SET` with all of them, so that no rule can be left out of the list.
macro_rules! rule_set {
    ($name:literal, $scope:literal; $($rule:ident: $severity:ident $code:literal $clause:literal $summary:literal;)+) => {
        use super::{Rule, RuleSet};

        $(pub(crate) static $rule: Rule =
            Rule { code: $code, severity: crate::Severity::$severity, clause: $clause, summary: $summary };)+

        pub(crate) static SET: RuleSet = RuleSet { name: $name, scope: $scope, rules: &[$(&$rule),+] };
    };
}

pub(crate) mod boxes;
pub(crate) mod causes;
pub(crate) mod coded;
pub(crate) mod codestream;
pub(crate) mod extended;
pub(crate) mod frames;
pub(crate) mod items;
pub(crate) mod jp2;
pub(crate) mod jpm;
pub(crate) mod jpx;
pub(crate) mod movie;
pub(crate) mod mxf;
pub(crate) mod policy;
pub(crate) mod profile;
pub(crate) mod scan;
pub(crate) mod tiff;
pub(crate) mod xml;

/// Whether findings with this code say that an element has fewer bytes than its length states.
pub fn is_truncation(code: &str) -> bool {
    let rules =
        [&boxes::BOX_TRUNCATED, &codestream::MARKER_TRUNCATED, &codestream::TILE_PART_TRUNCATED, &mxf::KLV_TRUNCATED];
    rules.iter().any(|rule| rule.code == code)
}

/// Every rule set, in the order of a report.
pub static RULE_SETS: &[&RuleSet] = &[
    &boxes::SET,
    &jp2::SET,
    &jpx::SET,
    &jpm::SET,
    &movie::SET,
    &frames::SET,
    &items::SET,
    &mxf::SET,
    &codestream::SET,
    &coded::SET,
    &xml::SET,
    &extended::SET,
    &tiff::SET,
    &scan::SET,
    &profile::SET,
    &causes::SET,
    &policy::SET,
];
