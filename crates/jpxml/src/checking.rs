//! The check, with a note on what a repair would do.

use std::sync::atomic::AtomicU64;

use jpxml_check::{FrameRate, Profile, Report};
use jpxml_walk::{Error, Input};

/// Checks a file against the rules for its format, and reads its coded data.
///
/// Frames and codestreams are checked on the current rayon pool; the report is the same for any number of
/// threads. It fails only if the input is in another format or shrinks while it is read: damage is a finding.
/// An invalid file of up to 32 MiB is then repaired in memory, and a note says which errors that mends.
///
/// ```
/// use jpxml::Input;
/// use jpxml::check::Severity;
///
/// let report = jpxml::check(&Input::from_bytes(b"\0\0\0\x20ftypisom\0\0\0\0"))?;
/// let cut = report.findings.iter().find(|finding| finding.code == "box-truncated").unwrap();
/// assert_eq!((cut.severity, cut.path.as_str(), cut.offset), (Severity::Error, "/jpxml/ftyp[1]", 0));
/// # Ok::<(), jpxml::walk::Error>(())
/// ```
pub fn check(input: &Input<'_>) -> Result<Report, Error> {
    Check::new().run(input)
}

/// A [`check`] with options.
///
/// ```
/// use jpxml::Input;
/// use jpxml::check::Check;
///
/// let report = Check::new().quick(true).run(&Input::from_bytes(b"\xFF\x4F\xFF\x51"))?;
/// assert!(!report.rule_sets.contains(&"coded-data"));
/// # Ok::<(), jpxml::walk::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Check<'a> {
    rules: jpxml_check::Check<'a>,
    pub(crate) is_quick: bool,
}

impl<'a> Check<'a> {
    /// A check of everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves the coded data unread, and says so in a note. Only the boxes and the markers are checked.
    pub fn quick(self, is_quick: bool) -> Self {
        Self { rules: self.rules.quick(is_quick), is_quick }
    }

    /// Adds to `done` the bytes of the codestreams whose coded data has been read, for another thread to show.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { rules: self.rules.progress(done), ..self }
    }

    /// Takes a file of any format, and checks the JP2 files and codestreams that [`Walker::scan`](crate::Walker::scan)
    /// finds in it.
    pub fn scan(self, scans: bool) -> Self {
        Self { rules: self.rules.scan(scans), ..self }
    }

    /// Holds every codestream to a profile. Without one, a codestream that breaks the profile in its Rsiz gets a note.
    pub fn profile(self, profile: Profile) -> Self {
        Self { rules: self.rules.profile(profile), ..self }
    }

    /// Gives a profile the rate of frames whose file states none, such as loose codestreams.
    pub fn rate(self, rate: FrameRate) -> Self {
        Self { rules: self.rules.rate(rate), ..self }
    }

    /// Applies a policy too, to the document of the file with its frames expanded. It needs the feature `xpath`.
    #[cfg(feature = "xpath")]
    pub fn policy(self, policy: &'a jpxml_check::Policy) -> Self {
        Self { rules: self.rules.policy(policy), ..self }
    }

    /// Adds a warning with this message, about the name of the file.
    #[cfg(feature = "jobs")]
    pub(crate) fn wrong_extension(self, message: Option<&'a str>) -> Self {
        Self { rules: self.rules.wrong_extension(message), ..self }
    }

    /// Advances the hashes of the file as its frames are read.
    #[cfg(feature = "jobs")]
    pub(crate) fn hashes(self, hashes: &'a jpxml_check::package::Hashes<'a>) -> Self {
        Self { rules: self.rules.hashes(hashes), ..self }
    }

    /// Checks a file, as [`check`] does.
    pub fn run(&self, input: &Input<'_>) -> Result<Report, Error> {
        let mut report = self.rules.run(input)?;
        if let Some(note) = jpxml_rewrite::remedy(input, &report, self.is_quick) {
            input.verify()?;
            report.notes.push(note);
        }
        Ok(report)
    }
}
