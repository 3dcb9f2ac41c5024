//! Gathers findings. Those of one code are capped, and those of one code in the frames of a track are merged.

use std::fmt;
use std::ops::RangeInclusive;

use jpxml_codestream::Rectangle;
use jpxml_walk::Walker;

use crate::limits::{FINDINGS_PER_CODE, NOTES};
use crate::rules::{RULE_SETS, Rule, RuleSet};
use crate::{Finding, Report, Severity, paths};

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
pub(crate) struct Place {
    pub(crate) tile: u16,
    pub(crate) resolution: Option<u8>,
    pub(crate) area: Option<Rectangle>,
}

#[derive(Default)]
pub(crate) struct Log {
    /// The track, the frame and the place that new findings belong to.
    pub(crate) track: Option<u32>,
    pub(crate) frame: Option<u64>,
    pub(crate) place: Option<Place>,
    /// While bytes that are not in the file as such are checked: the offset of their source, and what they are.
    pub(crate) source: Option<(u64, &'static str)>,
    groups: Vec<Group>,
    rule_sets: Vec<&'static str>,
    notes: Vec<String>,
}

/// The findings of one rule.
struct Group {
    rule: &'static Rule,
    kept: Vec<Entry>,
    omitted: u64,
}

struct Entry {
    offset: u64,
    message: String,
    place: Option<Place>,
    track: Option<u32>,
    frames: Vec<RangeInclusive<u64>>,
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

    pub(crate) fn has_notes(&self) -> bool {
        !self.notes.is_empty()
    }

    /// The rules that have a finding.
    pub(crate) fn broken_rules(&self) -> impl Iterator<Item = &'static Rule> {
        self.groups.iter().map(|group| group.rule)
    }

    /// Takes out the findings of a rule set, and the record that it was applied.
    pub(crate) fn split_off(&mut self, set: &RuleSet) -> Self {
        let is_of_set = |group: &mut Group| set.has(group.rule.code);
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

    /// Takes in the log of a file that lies at `start` in this one, in a place that the findings are to name.
    pub(crate) fn append_embedded(&mut self, mut inner: Self, start: u64, place: impl fmt::Display) {
        for entry in inner.groups.iter_mut().flat_map(|group| &mut group.kept) {
            entry.offset = if entry.offset == WHOLE_FILE { start } else { start + entry.offset };
            entry.message = format!("in {place}: {}", entry.message);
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
        self.group(rule).add(track, place, frames, || match source {
            None => (offset, message.to_string()),
            Some((start, what)) => (start, format!("at byte {offset} of {what}: {message}")),
        });
    }

    fn group(&mut self, rule: &'static Rule) -> &mut Group {
        let index = self.groups.iter().position(|group| std::ptr::eq(group.rule, rule)).unwrap_or_else(|| {
            self.groups.push(Group { rule, kept: Vec::new(), omitted: 0 });
            self.groups.len() - 1
        });
        &mut self.groups[index]
    }

    /// Takes in the log of later pictures.
    pub(crate) fn append(&mut self, later: Self) {
        for group in later.groups {
            for Entry { offset, message, place, track, frames } in group.kept {
                self.group(group.rule).add(track, place, frames, || (offset, message));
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
        let mut findings: Vec<_> = self.groups.into_iter().flat_map(Group::into_findings).collect();
        findings.sort_by_key(|finding| (finding.offset, finding.code));
        let offsets: Vec<_> = findings.iter().map(|finding| finding.offset).collect();
        for (finding, path) in findings.iter_mut().zip(paths::resolve(walker.root(), &offsets)) {
            finding.path = path;
            if finding.offset == WHOLE_FILE {
                finding.offset = 0;
            }
        }
        findings.sort_by_key(|finding| finding.offset);
        let rule_sets = RULE_SETS.iter().map(|set| set.name).filter(|name| self.rule_sets.contains(name)).collect();
        Report { format, rule_sets, findings, notes: self.notes }
    }
}

impl Group {
    fn add(
        &mut self,
        track: Option<u32>,
        place: Option<Place>,
        frames: impl IntoIterator<Item = RangeInclusive<u64>>,
        describe: impl FnOnce() -> (u64, String),
    ) {
        let mut frames = frames.into_iter().peekable();
        let is_in_frames = frames.peek().is_some();
        let is_same_fault = |entry: &&mut Entry| is_in_frames && entry.track == track && !entry.frames.is_empty();
        if let Some(entry) = self.kept.iter_mut().find(is_same_fault) {
            frames.for_each(|range| add_frames(&mut entry.frames, range));
        } else if self.kept.len() < FINDINGS_PER_CODE {
            let (offset, message) = describe();
            self.kept.push(Entry { offset, message, place, track, frames: frames.collect() });
        } else {
            self.omitted += 1;
        }
    }

    fn into_findings(mut self) -> impl Iterator<Item = Finding> {
        if let Some(last) = self.kept.last_mut().filter(|_| self.omitted > 0) {
            last.message += &format!(" (and {} more with this code)", self.omitted);
        }
        let Rule { severity, code, clause, .. } = *self.rule;
        self.kept.into_iter().map(move |Entry { offset, message, place, track, frames }| Finding {
            severity,
            code,
            message,
            clause,
            path: String::new(),
            offset,
            track,
            frames,
            tile: place.map(|place| place.tile),
            resolution: place.and_then(|place| place.resolution),
            rectangle: place.and_then(|place| place.area),
            line: None,
        })
    }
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
