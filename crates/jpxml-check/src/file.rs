//! Chooses the rule sets for a file.

use std::sync::atomic::AtomicU64;

use jpxml_walk::{Element, Error, Expand, Format, Input, Walker};

use crate::budget::Budget;
use crate::checker::{Checker, Reach};
use crate::codestream::{self, Holder};
use crate::family::{Family, Outline};
use crate::log::Log;
use crate::pointers::Targets;
use crate::structure::Zone;
use crate::visit::Visitor;
use crate::{Report, coded, items, jp2, jpm, jpx, movie, rules, tiff};

/// Checks a file against the rules for its format, and reads its coded data.
///
/// Frames and codestreams are checked on the current rayon pool; the report is the same for any number of
/// threads. It fails only if the input is in another format or shrinks while it is read: damage is a finding.
///
/// ```
/// use jpxml_check::{Severity, check};
/// use jpxml_walk::Input;
///
/// let report = check(&Input::from_bytes(b"\0\0\0\x20ftypisom\0\0\0\0"))?;
/// let cut = report.findings.iter().find(|finding| finding.code == "box-truncated").unwrap();
/// assert_eq!((cut.severity, cut.path.as_str(), cut.offset), (Severity::Error, "/jpxml/ftyp[1]", 0));
/// # Ok::<(), jpxml_walk::Error>(())
/// ```
pub fn check(input: &Input<'_>) -> Result<Report, Error> {
    Check::new().run(input)
}

/// A [`check`] with options.
///
/// ```
/// use jpxml_check::Check;
/// use jpxml_walk::Input;
///
/// let report = Check::new().quick(true).run(&Input::from_bytes(b"\xFF\x4F\xFF\x51"))?;
/// assert!(!report.rule_sets.contains(&"coded-data"));
/// # Ok::<(), jpxml_walk::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Check<'a>(Reach<'a>);

impl<'a> Check<'a> {
    /// A check of everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves the coded data unread, and says so in a note. Only the boxes and the markers are checked.
    pub fn quick(self, is_quick: bool) -> Self {
        Self(Reach { is_quick, ..self.0 })
    }

    /// Adds to `done` the bytes of the codestreams whose coded data has been read, for another thread to show.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self(Reach { progress: Some(done), ..self.0 })
    }

    /// Checks a file, as [`check`] does.
    pub fn run(&self, input: &Input<'_>) -> Result<Report, Error> {
        let walker = Walker::new(input)?.expand(Expand::FRAMES);
        let root = walker.root();
        let mut log = Log::default();
        let format = match walker.format() {
            Format::Codestream => {
                codestream::check(&root, Holder::Open, &mut log);
                "codestream"
            }
            format @ (Format::Tiff | Format::JpegXr) => {
                tiff::check(&root, &mut log);
                if format == Format::Tiff { "tiff" } else { "jpeg-xr" }
            }
            _ => check_boxes(&root, self.0, &mut log).name(),
        };
        if !self.0.is_quick {
            coded::check_stills(&walker, self.0, &mut log);
        } else if log.has_applied(&rules::codestream::SET) {
            log.note("The check was quick, so the coded data was not read.");
        }
        let report = log.into_report(format, &walker);
        input.verify()?;
        Ok(report)
    }
}

fn check_boxes(root: &Element<'_>, reach: Reach<'_>, log: &mut Log) -> Family {
    let outline = Outline::of(root);
    let family = outline.family();
    let is_mj2 = family == Family::Mj2 || family != Family::IsoBmff && outline.lists(Family::Mj2);
    let mut checker = Checker { log, family, is_mj2, budget: Budget::for_file(root.size()), reach };
    let targets = Targets::new(*root);
    checker.log.apply(&rules::boxes::SET);
    if family != Family::IsoBmff {
        jp2::check_start(root, &outline, family, checker.log);
    }
    if family.is_plain() || family == Family::Mj2 && outline.lists(Family::Jp2) {
        jp2::check_image(root, if family == Family::Jph { family } else { Family::Jp2 }, checker.log);
    }
    if family.is_movie() || outline.has_movie || is_mj2 {
        movie::check(root, &outline, &mut checker);
    }
    items::check(root, &mut checker);
    let mut jpx = None;
    if family == Family::Jpm {
        jpm::check(&targets, &mut checker);
    } else if family == Family::Jpx || family.is_plain() && (outline.has_jpx_boxes || outline.lists(Family::Jpx)) {
        jpx = Some(jpx::check(&targets, &outline, &mut checker));
    }
    let mut visitor = Visitor { checker, jpx };
    visitor.visit_children(root, if family.is_movie() { Zone::Movie } else { Zone::Image });
    if let Some(jpx) = visitor.jpx {
        jpx.check_requirements(root, visitor.checker.log);
    }
    family
}
