//! Policies in ISO Schematron (ISO/IEC 19757-3), on the lazy tree of a file.

mod elements;
mod error;
mod findings;
mod schema;

use std::fmt;

use jpxml_walk::{Expand, Walker};

pub use self::error::PolicyError;
use self::schema::Schema;
use crate::Report;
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
pub struct Policy(Schema);

impl Policy {
    /// Reads a schema of at most 1 MiB. Anything in it that would not be applied is an error.
    pub fn parse(document: &[u8]) -> Result<Self, PolicyError> {
        Schema::compile(&elements::read(document)?).map(Self)
    }

    /// Adds its findings to the report on a file.
    pub(crate) fn apply(&self, walker: Walker<'_>, report: &mut Report) {
        let walker = walker.expand(Expand::FRAMES.with(self.0.context.expansions));
        report.findings.extend(findings::of(&self.0, &walker));
        report.findings.sort_by_key(|finding| finding.offset);
        report.rule_sets.push(SET.name);
    }
}

impl fmt::Debug for Policy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Policy").field("assertions", &self.0.assertion_count).finish_non_exhaustive()
    }
}
