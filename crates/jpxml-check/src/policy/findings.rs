//! Gathers the findings of each assertion, capped and merged over frames like those of a rule.

use jpxml_index::{Listener, Location, RuleError};

use super::Assertion;
use crate::Finding;
use crate::limits::FINDINGS_PER_CODE;
use crate::log::add_frames;
use crate::rules::Rule;
use crate::rules::policy::{POLICY_NOT_APPLIED, POLICY_UNEVALUATED};

const LONGEST_MESSAGE: usize = 1000;

pub(super) struct Findings<'p> {
    assertions: &'p [Assertion],
    /// For each assertion: its findings, and the number of those left out.
    groups: Vec<(Vec<Finding>, u64)>,
    /// The sample of the test that has just fired.
    sample: Option<(u32, u64)>,
}

impl<'p> Findings<'p> {
    pub(super) fn new(assertions: &'p [Assertion]) -> Self {
        Self { assertions, groups: vec![Default::default(); assertions.len()], sample: None }
    }

    pub(super) fn into_all(self) -> impl Iterator<Item = Finding> {
        self.groups.into_iter().flat_map(|(mut kept, omitted)| {
            if let Some(last) = kept.last_mut().filter(|_| omitted > 0) {
                last.message += &format!(" (and {omitted} more of this assertion)");
            }
            kept
        })
    }
}

impl Listener for Findings<'_> {
    fn fires(&mut self, test: usize, sample: Option<(u32, u64)>) -> bool {
        let (kept, omitted) = &mut self.groups[test];
        self.sample = sample;
        if let Some((track, frame)) = sample
            && let Some(same) = kept.iter_mut().find(|finding| finding.track == Some(track))
        {
            add_frames(&mut same.frames, frame..=frame);
            return false;
        }
        *omitted += u64::from(kept.len() == FINDINGS_PER_CODE);
        kept.len() < FINDINGS_PER_CODE
    }

    fn describe(&mut self, test: usize, location: Location, values: Vec<String>) {
        let Assertion { rule, line, texts } = &self.assertions[test];
        let values = values.iter().map(String::as_str).chain([""]);
        let message: String = texts.iter().zip(values).flat_map(|(text, value)| [text, value]).collect();
        self.groups[test].0.push(Finding {
            path: location.path,
            offset: location.offset,
            track: self.sample.map(|(track, _)| track),
            frames: self.sample.map(|(_, frame)| frame..=frame).into_iter().collect(),
            ..about_the_file(rule, Some(*line), &message)
        });
    }
}

pub(super) fn unevaluated(error: &RuleError) -> Finding {
    about_the_file(&POLICY_UNEVALUATED, Some(error.line), &error.cause)
}

pub(super) fn not_applied() -> Finding {
    about_the_file(
        &POLICY_NOT_APPLIED,
        None,
        "no rule of the policy matches anything in this file; expected at least one",
    )
}

fn about_the_file(rule: &Rule, line: Option<u32>, text: &str) -> Finding {
    let mut message = String::new();
    let words = text.split_ascii_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
    for character in words.skip(1).take(LONGEST_MESSAGE) {
        if character.is_control() { message.extend(character.escape_default()) } else { message.push(character) }
    }
    Finding {
        severity: rule.severity,
        code: rule.code,
        message,
        clause: rule.clause,
        path: "/jpxml".into(),
        offset: 0,
        track: None,
        frames: Vec::new(),
        tile: None,
        resolution: None,
        rectangle: None,
        line,
    }
}
