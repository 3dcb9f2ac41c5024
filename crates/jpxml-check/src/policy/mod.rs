//! Policies in ISO Schematron (ISO/IEC 19757-3), on the lazy tree of a file.

mod elements;
mod findings;
mod schema;

use std::fmt;

use jpxml_index::{RuleError, Rules};
use jpxml_walk::{Expand, Walker};

use self::findings::Findings;
use crate::Report;
use crate::rules::Rule;
use crate::rules::policy::SET;

/// The rules of an archive or a library, in ISO Schematron. [`Check::policy`](crate::Check::policy) applies them.
///
/// ```
/// use jpxml_check::{Check, Policy};
///
/// let policy = Policy::parse(br#"
///     <schema xmlns="http://purl.oclc.org/dsdl/schematron">
///       <ns prefix="jx" uri="http://www.iso.org/jpeg/jpxml/1.0"/>
///       <pattern><rule context="jx:SIZ"><assert test="jx:Xsiz >= 1000">The image is too narrow.</assert></rule></pattern>
///     </schema>"#)?;
/// # let file = jpxml_testkit::codestream(jpxml_testkit::packet(b"body"));
/// let report = Check::new().policy(&policy).run(&jpxml_walk::Input::from_bytes(&file))?;
/// assert_eq!((report.findings[0].message.as_str(), report.findings[0].line), ("The image is too narrow.", Some(4)));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Policy {
    rules: Rules,
    /// By the numbers of their tests.
    assertions: Vec<Assertion>,
}

struct Assertion {
    rule: &'static Rule,
    line: u32,
    /// The texts of its message. A value comes between each two.
    texts: Vec<String>,
}

/// Why a policy is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct PolicyError {
    /// The line of the fault, from 1.
    pub line: u32,
    /// What is wrong there.
    pub cause: String,
}

impl PolicyError {
    fn of_rule(RuleError { line, cause }: RuleError) -> Self {
        Self { line, cause }
    }
}

impl Policy {
    /// Reads a schema of at most 1 MiB. Anything in it that would not be applied is an error.
    pub fn parse(document: &[u8]) -> Result<Self, PolicyError> {
        schema::compile(&elements::read(document)?)
    }

    /// Adds its findings to the report on a file.
    pub(crate) fn apply(&self, walker: Walker<'_>, report: &mut Report) {
        let walker = walker.expand(Expand::FRAMES.with(self.rules.expansions));
        let mut findings = Findings::new(&self.assertions);
        let outcome = self.rules.apply(&walker, &mut findings);
        report.findings.extend(findings.into_all());
        match outcome {
            Ok(true) => {}
            Ok(false) => report.findings.push(findings::not_applied()),
            Err(error) => report.findings.push(findings::unevaluated(&error)),
        }
        report.findings.sort_by_key(|finding| finding.offset);
        report.rule_sets.push(SET.name);
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy").field("assertions", &self.assertions.len()).finish_non_exhaustive()
    }
}
