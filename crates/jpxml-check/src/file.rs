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
use crate::{
    FrameRate, Profile, Report, causes, coded, embedded, items, jp2, jpm, jpx, movie, mxf, profiles, remedies, rules,
    tiff,
};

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
pub struct Check<'a> {
    reach: Reach<'a>,
    scans: bool,
    trusts_coded_data: bool,
    #[cfg(feature = "policy")]
    policy: Option<&'a crate::Policy>,
}

impl<'a> Check<'a> {
    /// A check of everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves the coded data unread, and says so in a note. Only the boxes and the markers are checked.
    pub fn quick(self, is_quick: bool) -> Self {
        Self { reach: Reach { is_quick, ..self.reach }, ..self }
    }

    /// Adds to `done` the bytes of the codestreams whose coded data has been read, for another thread to show.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { reach: Reach { progress: Some(done), ..self.reach }, ..self }
    }

    /// Takes a file of any format, and checks the JP2 files and codestreams that [`Walker::scan`] finds in it.
    pub fn scan(self, scans: bool) -> Self {
        Self { scans, ..self }
    }

    /// Holds every codestream to a profile. Without one, a codestream that breaks the profile in its Rsiz gets a note.
    pub fn profile(self, profile: Profile) -> Self {
        Self { reach: Reach { profile: Some(profile), ..self.reach }, ..self }
    }

    /// Gives a profile the rate of frames whose file states none, such as loose codestreams.
    pub fn rate(self, rate: FrameRate) -> Self {
        Self { reach: Reach { rate: Some(rate), ..self.reach }, ..self }
    }

    /// Applies a policy too, to the document of the file with its frames expanded. It needs the feature `policy`.
    #[cfg(feature = "policy")]
    pub fn policy(self, policy: &'a crate::Policy) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// For a caller that has found every codestream [flawless](crate::verdict::Verdict), and so need not wait again.
    #[doc(hidden)]
    pub fn trusting_coded_data(self) -> Self {
        Self { trusts_coded_data: true, ..self.quick(true) }
    }

    /// Checks a file, as [`check`] does.
    pub fn run(&self, input: &Input<'_>) -> Result<Report, Error> {
        let recognised = if self.scans { Walker::scan(input) } else { Walker::new(input) };
        let mut log = Log::default();
        let early_cause = if self.scans { None } else { causes::report_before_walking(input, &mut log) };
        let walker = match early_cause {
            Some(_) => Walker::with_format(input, Format::Boxes),
            None => recognised?,
        };
        let walker = walker.expand(Expand::FRAMES);
        let format = early_cause.unwrap_or_else(|| self.check_walked(&walker, &mut log));
        #[cfg_attr(not(feature = "policy"), expect(unused_mut))]
        let mut report = log.into_report(format, &walker);
        #[cfg(feature = "policy")]
        if let Some(policy) = self.policy.filter(|_| early_cause.is_none()) {
            policy.apply(walker, &mut report);
        }
        input.verify()?;
        Ok(report)
    }

    fn check_walked<'w>(&self, walker: &'w Walker<'w>, log: &mut Log) -> &'static str {
        let format = check_format(walker, self.reach, log);
        // Nothing mends what departs from a profile.
        let departures = log.split_off(&rules::profile::SET);
        if self.reach.is_quick && log.has_applied(&rules::codestream::SET) {
            if self.trusts_coded_data {
                log.apply(&rules::coded::SET);
            } else {
                log.note("The check was quick, so the coded data was not read.");
            }
        }
        // A wrong length of `mdat` can hide the rest of a movie without breaking any rule.
        let may_hide_boxes = || walker.format() == Format::Boxes && causes::may_hide_boxes(walker);
        let may_be_mended = !self.scans && walker.format() != Format::Mxf;
        if may_be_mended && (log.has_findings() || may_hide_boxes()) {
            let framing =
                if walker.format() == Format::Boxes { causes::Framing::of(walker) } else { Default::default() };
            if !causes::replace_symptoms(walker, &framing, log) {
                remedies::note(walker, format, &framing, log);
            }
        }
        profiles::conclude(walker, self.reach, departures, log);
        format
    }
}

/// What a file is checked as, unless it is scanned.
#[doc(hidden)]
pub fn format_name<'a>(walker: &'a Walker<'a>) -> &'static str {
    match walker.format() {
        Format::Codestream => "codestream",
        Format::Tiff => "tiff",
        Format::JpegXr => "jpeg-xr",
        Format::Mxf => "mxf",
        Format::Scanned => "scan",
        _ => Outline::of(&walker.root()).family().name(),
    }
}

/// Applies the rule sets of a format, and gives its name.
pub(crate) fn check_format<'a>(walker: &'a Walker<'a>, reach: Reach<'_>, log: &mut Log) -> &'static str {
    let root = walker.root();
    match walker.format() {
        Format::Codestream => {
            codestream::check(&root, Holder::Open, log);
            coded::check_stills(walker, reach, log);
        }
        Format::Tiff | Format::JpegXr => {
            tiff::check(&root, log);
            embedded::check_segments(walker, reach, log);
        }
        Format::Mxf => mxf::check(walker, reach, log),
        Format::Scanned => embedded::check_finds(walker, reach, log),
        _ => {
            let family = check_boxes(&root, reach, log);
            coded::check_stills(walker, reach, log);
            return family.name();
        }
    }
    format_name(walker)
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
