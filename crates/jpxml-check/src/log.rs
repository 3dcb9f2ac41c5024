//! Gathers findings. Those of one code are capped, and those of one code in the frames of a track are merged.

use std::fmt;
use std::ops::{Range, RangeInclusive};

use jpxml_codestream::{Rectangle, span};
use jpxml_walk::{Budget, Walker};

use crate::limits::{FINDINGS_PER_CODE, NOTES};
use crate::rules::{RULE_SETS, Rule, RuleSet, package};
use crate::{Finding, Report, Severity};

/// Adds a finding at an offset. The message is formatted only if the finding is kept.
macro_rules! report {
    ($log:expr, $rule:expr, $offset:expr, $($message:tt)+) => {
        $log.add(&$rule, $offset, format_args!($($message)+))
    };
}

/// The offset for a finding about the file as a whole.
pub(crate) const WHOLE_FILE: u64 = u64::MAX;

/// Where in a picture a fault of its coded data is.
#[derive(Clone, Copy)]
pub(crate) struct TilePlace {
    pub(crate) tile: u16,
    pub(crate) resolution: Option<u8>,
    pub(crate) area: Option<Rectangle>,
}

#[derive(Default)]
pub(crate) struct Log {
    /// The track, the frame and the place that new findings belong to.
    pub(crate) track: Option<u32>,
    pub(crate) frame: Option<u64>,
    pub(crate) place: Option<TilePlace>,
    /// While bytes that are not in the file as such are checked: the offset of their source, and what they are.
    pub(crate) source: Option<(u64, &'static str)>,
    groups: Vec<RuleFindings>,
    rule_sets: Vec<&'static str>,
    notes: Vec<String>,
}

/// The findings of one rule.
struct RuleFindings {
    rule: &'static Rule,
    kept: Vec<Finding>,
    omitted: u64,
}

impl Log {
    /// Records that a rule set has been applied.
    pub(crate) fn apply(&mut self, set: &RuleSet) {
        if !self.has_applied(set) {
            self.rule_sets.push(set.name);
        }
    }

    pub(crate) fn has_applied(&self, set: &RuleSet) -> bool {
        self.rule_sets.contains(&set.name)
    }

    pub(crate) fn has_findings(&self) -> bool {
        !self.groups.is_empty()
    }

    /// Whether it has neither a finding nor a note.
    pub(crate) fn is_empty(&self) -> bool {
        self.groups.is_empty() && self.notes.is_empty()
    }

    /// The rules that have a finding.
    pub(crate) fn broken_rules(&self) -> impl Iterator<Item = &'static Rule> {
        self.groups.iter().map(|group| group.rule)
    }

    /// Takes out the findings of a rule set, and the record that it was applied.
    pub(crate) fn split_off(&mut self, set: &RuleSet) -> Self {
        let is_of_set = |group: &mut RuleFindings| set.has(group.rule.code);
        Self {
            groups: self.groups.extract_if(.., is_of_set).collect(),
            rule_sets: self.rule_sets.extract_if(.., |name| *name == set.name).collect(),
            ..Self::default()
        }
    }

    /// The first message of each rule whose findings are errors.
    pub(crate) fn first_errors(&self) -> impl Iterator<Item = &str> {
        let errors = self.groups.iter().filter(|group| group.rule.severity == Severity::Error);
        errors.filter_map(|group| Some(group.kept.first()?.message.as_str()))
    }

    /// Takes in the log of a file that lies in these pieces of this one, in a place that the findings are to name.
    pub(crate) fn append_embedded(&mut self, mut inner: Self, pieces: &[Range<u64>], place: impl fmt::Display) {
        for finding in inner.groups.iter_mut().flat_map(|group| &mut group.kept) {
            finding.offset = offset_in(pieces, if finding.offset == WHOLE_FILE { 0 } else { finding.offset });
            finding.message = format!("in {place}: {}", finding.message);
        }
        self.append(inner);
    }

    pub(crate) fn note(&mut self, note: impl fmt::Display) {
        if self.notes.len() < NOTES {
            let note = note.to_string();
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        } else if self.notes.len() == NOTES {
            self.notes.push("Any further notes are left out.".into());
        }
    }

    /// Takes `bytes` from a budget, if it has that many. If not, a note says so.
    pub(crate) fn spend(&mut self, budget: &mut Budget, bytes: u64) -> bool {
        let is_allowed = budget.spend(bytes);
        if !is_allowed {
            self.note("Pointers cover the file many times over. What the later ones lead to was not checked.");
        }
        is_allowed
    }

    #[cold]
    pub(crate) fn add(&mut self, rule: &'static Rule, offset: u64, message: fmt::Arguments<'_>) {
        self.add_for_frames(rule, offset, self.frame.map(|frame| frame..=frame), message);
    }

    /// Frames must come in ascending order for each rule and track.
    pub(crate) fn add_for_frames(
        &mut self,
        rule: &'static Rule,
        offset: u64,
        frames: Option<RangeInclusive<u64>>,
        message: fmt::Arguments<'_>,
    ) {
        let Self { track, place, source, .. } = *self;
        self.group(rule).add(track, frames, || {
            let (offset, message) = match source {
                None => (offset, message.to_string()),
                Some((start, what)) => (start, format!("at byte {offset} of {what}: {message}")),
            };
            Finding {
                severity: rule.severity,
                code: rule.code,
                message,
                clause: rule.clause,
                path: String::new(),
                offset,
                track,
                frames: Vec::new(),
                timecodes: Vec::new(),
                tile: place.map(|place| place.tile),
                resolution: place.and_then(|place| place.resolution),
                rectangle: place.and_then(|place| place.area),
                line: None,
            }
        });
    }

    fn group(&mut self, rule: &'static Rule) -> &mut RuleFindings {
        let index = self.groups.iter().position(|group| std::ptr::eq(group.rule, rule)).unwrap_or_else(|| {
            self.groups.push(RuleFindings { rule, kept: Vec::new(), omitted: 0 });
            self.groups.len() - 1
        });
        &mut self.groups[index]
    }

    /// Takes in the log of later pictures.
    pub(crate) fn append(&mut self, later: Self) {
        for group in later.groups {
            for mut finding in group.kept {
                let frames = std::mem::take(&mut finding.frames);
                self.group(group.rule).add(finding.track, frames, || finding);
            }
            self.group(group.rule).omitted += group.omitted;
        }
        for name in later.rule_sets {
            if !self.rule_sets.contains(&name) {
                self.rule_sets.push(name);
            }
        }
        later.notes.into_iter().for_each(|note| self.note(note));
    }

    pub(crate) fn into_report<'a>(self, format: &'static str, walker: &'a Walker<'a>) -> Report {
        let mut findings: Vec<_> = self.groups.into_iter().flat_map(RuleFindings::into_findings).collect();
        findings.sort_by_key(|finding| (finding.offset, finding.code));
        let offsets: Vec<_> = findings.iter().map(|finding| finding.offset).collect();
        for (finding, path) in findings.iter_mut().zip(walker.paths_at(&offsets)) {
            finding.path = path;
            finding.timecodes = timecodes_of(finding, walker).unwrap_or_default();
            if finding.offset == WHOLE_FILE {
                finding.offset = 0;
            }
        }
        findings.sort_by_key(|finding| finding.offset);
        let rule_sets = RULE_SETS.iter().map(|set| set.name).filter(|name| self.rule_sets.contains(name)).collect();
        Report { format, rule_sets, findings, notes: self.notes }
    }

    /// The same for the rules of a package, which walk no file.
    pub(crate) fn into_package_report(self, format: &'static str) -> Report {
        let findings = self.groups.into_iter().flat_map(RuleFindings::into_findings);
        let mut findings: Vec<_> = findings.map(|finding| Finding { path: "/jpxml".into(), ..finding }).collect();
        findings.sort_by_key(|finding| finding.offset);
        Report { format, rule_sets: vec![package::SET.name], findings, notes: self.notes }
    }
}

fn timecodes_of<'a>(finding: &Finding, walker: &'a Walker<'a>) -> Option<Vec<[String; 2]>> {
    const MOST_RANGES: usize = 16;
    let id = finding.track.filter(|_| !finding.frames.is_empty())?;
    let track = walker.tracks().find(|track| track.id == id)?;
    let of_frame = |number: &u64| Some(track.timecode_of(*number)?.to_string());
    finding
        .frames
        .iter()
        .take(MOST_RANGES)
        .map(|range| Some([of_frame(range.start())?, of_frame(range.end())?]))
        .collect()
}

impl RuleFindings {
    fn add(
        &mut self,
        track: Option<u32>,
        frames: impl IntoIterator<Item = RangeInclusive<u64>>,
        describe: impl FnOnce() -> Finding,
    ) {
        let mut frames = frames.into_iter().peekable();
        let is_in_frames = frames.peek().is_some();
        let is_same_fault =
            |finding: &&mut Finding| is_in_frames && finding.track == track && !finding.frames.is_empty();
        if let Some(finding) = self.kept.iter_mut().find(is_same_fault) {
            frames.for_each(|range| add_frames(&mut finding.frames, range));
        } else if self.kept.len() < FINDINGS_PER_CODE {
            self.kept.push(Finding { frames: frames.collect(), ..describe() });
        } else {
            self.omitted += 1;
        }
    }

    fn into_findings(mut self) -> Vec<Finding> {
        if let Some(last) = self.kept.last_mut().filter(|_| self.omitted > 0) {
            last.message += &format!(" (and {} more with this code)", self.omitted);
        }
        self.kept
    }
}

/// The offset in the file of a byte of the joined pieces. One past their end counts on from the last.
fn offset_in(mut pieces: &[Range<u64>], mut offset: u64) -> u64 {
    while let [first, _, ..] = pieces
        && offset >= span(first)
    {
        offset -= span(first);
        pieces = &pieces[1..];
    }
    pieces[0].start + offset
}

/// Adds frames that come no earlier than those before.
pub(crate) fn add_frames(frames: &mut Vec<RangeInclusive<u64>>, range: RangeInclusive<u64>) {
    match frames.last_mut() {
        Some(last) if (*last.start()..=last.end().saturating_add(1)).contains(range.start()) => {
            *last = *last.start()..=*last.end().max(range.end());
        }
        _ => frames.push(range),
    }
}

/// Text from a file, in quotes, shortened, and with nothing that a terminal would act on.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 80;
        match self.0.char_indices().nth(LONGEST) {
            Some((end, _)) => write!(f, "{:?}...", &self.0[..end]),
            None => write!(f, "{:?}", self.0),
        }
    }
}
