//! Chooses the rule sets for a file.

use std::sync::atomic::AtomicU64;

use jpxml_walk::views::format_name;
use jpxml_walk::{Error, Expand, Format, Input, Walker};

use crate::checker::Options;
use crate::log::{Log, WHOLE_FILE};
use crate::package::Hashes;
use crate::{FrameRate, Profile, Report, causes, embedded, icc, mxf, profiles, rules, tiff, visit};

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
    options: Options<'a>,
    scans: bool,
    trusts_coded_data: bool,
    wrong_extension: Option<&'a str>,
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
        Self { options: Options { is_quick, ..self.options }, ..self }
    }

    /// Adds to `done` the bytes of the codestreams whose coded data has been read, for another thread to show.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { options: Options { progress: Some(done), ..self.options }, ..self }
    }

    /// Takes a file of any format, and checks the JP2 files and codestreams that [`Walker::scan`] finds in it.
    pub fn scan(self, scans: bool) -> Self {
        Self { scans, ..self }
    }

    /// Holds every codestream to a profile. Without one, a codestream that breaks the profile in its Rsiz gets a note.
    pub fn profile(self, profile: Profile) -> Self {
        Self { options: Options { profile: Some(profile), ..self.options }, ..self }
    }

    /// Gives a profile the rate of frames whose file states none, such as loose codestreams.
    pub fn rate(self, rate: FrameRate) -> Self {
        Self { options: Options { rate: Some(rate), ..self.options }, ..self }
    }

    /// Applies a policy too, to the document of the file with its frames expanded. It needs the feature `policy`.
    #[cfg(feature = "policy")]
    pub fn policy(self, policy: &'a crate::Policy) -> Self {
        Self { policy: Some(policy), ..self }
    }

    /// Adds a warning with this message, from a caller that knows the name of the file and what extensions stand for.
    #[doc(hidden)]
    pub fn wrong_extension(self, message: Option<&'a str>) -> Self {
        Self { wrong_extension: message, ..self }
    }

    /// Advances the hashes of the file as its frames are read.
    #[doc(hidden)]
    pub fn hashes(self, hashes: &'a Hashes<'a>) -> Self {
        Self { options: Options { hashes: Some(hashes), ..self.options }, ..self }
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
        if !self.options.is_quick && is_coded_still(walker) {
            walker.input().prefetch_all();
        }
        let format = check_format(walker, self.options, log);
        icc::check_containers(walker, log);
        if let Some(message) = self.wrong_extension {
            log.apply(&rules::name::SET);
            report!(log, rules::name::WRONG_EXTENSION, WHOLE_FILE, "{message}");
        }
        // Nothing mends what departs from a profile.
        let departures = log.split_off(&rules::profile::SET);
        if self.options.is_quick && log.has_applied(&rules::codestream::SET) {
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
                causes::explain(walker, &framing, log);
            }
        }
        profiles::conclude(walker, self.options, departures, log);
        format
    }
}

/// Whether a full check reads nearly all of it. A movie says so only when it comes to its frames.
fn is_coded_still<'a>(walker: &'a Walker<'a>) -> bool {
    match walker.format() {
        Format::Codestream => true,
        Format::Boxes => walker.root().boxes(b"jp2c").next().is_some(),
        Format::Tiff => !jpxml_walk::tiff::coded_segments(walker).is_empty(),
        _ => false,
    }
}

/// Applies the rule sets of a format, and gives its name.
fn check_format<'a>(walker: &'a Walker<'a>, options: Options<'_>, log: &mut Log) -> &'static str {
    match walker.format() {
        Format::Tiff | Format::JpegXr => {
            tiff::check(&walker.root(), log);
            embedded::check_segments(walker, options, log);
        }
        Format::Mxf => mxf::check(walker, options, log),
        Format::Scanned => embedded::check_finds(walker, options, log),
        _ => return visit::check_image_or_movie(walker, options, log),
    }
    format_name(walker)
}
