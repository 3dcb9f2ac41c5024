//! Every rule, by rule set. A code is a promise: it is never renamed or given another meaning.

use crate::{Finding, Severity};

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
    /// What its findings mean to other jobs.
    pub properties: &'static [Property],
}

/// What a finding means to the jobs that act on findings. A rule lists its own in brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// An element has fewer bytes than its length states.
    Truncation,
    /// It is in a value of a codestream that a repack copies unread.
    CopiedUnread,
    /// It is in the container, and leaves in doubt where the pictures are.
    PicturesInDoubt,
    /// The container and the codestream give a picture different sizes.
    SizeMismatch,
    /// `ihdr` does not describe the codestream.
    WrongImageHeader,
    /// It hints that SIZ is damaged, so that `ihdr` must not be made to agree with it.
    SizInDoubt,
    /// `ftyp` does not name the format as it should.
    WrongFileType,
    /// The content may be sound under another brand.
    ExceedsBrand,
}

impl Property {
    /// Whether the rule of a finding has it.
    pub fn holds_for(self, finding: &Finding) -> bool {
        let mut rules = RULE_SETS.iter().flat_map(|set| set.rules);
        rules.any(|rule| rule.properties.contains(&self) && rule.code == finding.code)
    }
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

impl RuleSet {
    /// Whether one of its rules has this code.
    pub fn has(&self, code: &str) -> bool {
        self.rules.iter().any(|rule| rule.code == code)
    }
}

/// Declares a static for each rule, and `SET` with all of them, so that no rule can be left out of the list.
macro_rules! rule_set {
    (
        $name:literal, $scope:literal;
        $($rule:ident: $severity:ident $code:literal $clause:literal $([$($property:ident),+])? $summary:literal;)+
    ) => {
        use super::{Rule, RuleSet};

        $(#[doc = $summary]
        pub static $rule: Rule = Rule {
            code: $code,
            severity: crate::Severity::$severity,
            clause: $clause,
            summary: $summary,
            properties: &[$($(super::Property::$property),+)?],
        };)+

        #[doc = $scope]
        pub static SET: RuleSet = RuleSet { name: $name, scope: $scope, rules: &[$(&$rule),+] };
    };
}

pub mod boxes;
pub mod causes;
pub mod coded;
pub mod codestream;
pub mod extended;
pub mod frames;
pub mod icc;
pub mod items;
pub mod jp2;
pub mod jpm;
pub mod jpx;
pub mod movie;
pub mod mxf;
pub mod name;
pub mod package;
pub mod policy;
pub mod profile;
pub mod scan;
pub mod tiff;
pub mod tracks;
pub mod xml;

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
    &tracks::SET,
    &codestream::SET,
    &coded::SET,
    &xml::SET,
    &extended::SET,
    &tiff::SET,
    &icc::SET,
    &scan::SET,
    &name::SET,
    &profile::SET,
    &causes::SET,
    &policy::SET,
    &package::SET,
];
