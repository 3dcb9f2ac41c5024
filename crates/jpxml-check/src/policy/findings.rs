//! Applies a policy. The findings of each assertion are capped and merged over frames, like those of a rule.

use jpxml_index::{Context, Node};
use jpxml_walk::Walker;

use super::error::{PolicyError, on_line};
use super::schema::{Assertion, Expression, Pattern, Schema};
use crate::Finding;
use crate::limits::FINDINGS_PER_CODE;
use crate::log::add_frames;
use crate::rules::Rule;
use crate::rules::policy::{POLICY_ERROR, POLICY_NOT_APPLIED, POLICY_UNEVALUATED, POLICY_WARNING};

const LONGEST_MESSAGE: usize = 1000;

struct Findings {
    /// For each assertion: its findings, and the number of those left out.
    groups: Vec<(Vec<Finding>, u64)>,
    has_matched: bool,
}

pub(super) fn of<'a>(schema: &Schema, walker: &'a Walker<'a>) -> Vec<Finding> {
    let mut findings = Findings { groups: vec![Default::default(); schema.assertion_count], has_matched: false };
    let outcome = schema.context.evaluate(walker, |evaluation| {
        let context = evaluation.context().with_variables(&schema.variables);
        schema.patterns.iter().try_for_each(|pattern| findings.apply(pattern, context.clone()))
    });
    let mut all = Vec::new();
    for (mut kept, omitted) in findings.groups {
        if let Some(last) = kept.last_mut().filter(|_| omitted > 0) {
            last.message += &format!(" (and {omitted} more of this assertion)");
        }
        all.extend(kept);
    }
    if let Err(PolicyError { line, cause }) = outcome {
        all.push(about_the_file(&POLICY_UNEVALUATED, Some(line), &cause));
    } else if !findings.has_matched {
        let message = "no rule of the policy matches anything in this file; expected at least one";
        all.push(about_the_file(&POLICY_NOT_APPLIED, None, message));
    }
    all
}

impl Findings {
    /// Takes the nodes in document order, and tests each by the first rule that matches it.
    fn apply<'p>(&mut self, pattern: &'p Pattern, context: Context<'p, '_>) -> Result<(), PolicyError> {
        let context = context.with_variables(&pattern.variables);
        let mut matches = Vec::new();
        for rule in &pattern.rules {
            let Expression(plan, line) = &rule.context;
            let mut nodes = on_line(*line, context.matches(plan))?.map(|node| on_line(*line, node));
            matches.push((rule, nodes.next().transpose()?, nodes));
        }
        loop {
            let upcoming = matches.iter().filter_map(|(rule, next, _)| Some((*rule, next.clone()?)));
            let Some((rule, node)) = upcoming.min_by(|(_, one), (_, other)| one.cmp(other)) else { return Ok(()) };
            self.has_matched = true;
            let at_node = context.at(&node).with_variables(&rule.variables);
            rule.assertions.iter().try_for_each(|assertion| self.test(assertion, &at_node, &node))?;
            for (_, next, nodes) in matches.iter_mut().filter(|(_, next, _)| next.as_ref() == Some(&node)) {
                *next = nodes.next().transpose()?;
            }
        }
    }

    fn test<'p>(
        &mut self,
        assertion: &'p Assertion,
        context: &Context<'p, '_>,
        node: &Node<'_>,
    ) -> Result<(), PolicyError> {
        let Expression(test, line) = &assertion.test;
        if on_line(*line, context.holds(test))? != assertion.is_report {
            return Ok(());
        }
        let (kept, omitted) = &mut self.groups[assertion.number];
        let sample = node.sample();
        if let Some((track, frame)) = sample
            && let Some(same) = kept.iter_mut().find(|finding| finding.track == Some(track))
        {
            add_frames(&mut same.frames, frame..=frame);
        } else if kept.len() == FINDINGS_PER_CODE {
            *omitted += 1;
        } else {
            let mut message = assertion.texts[0].clone();
            for (Expression(value, line), text) in assertion.values.iter().zip(&assertion.texts[1..]) {
                message += &(on_line(*line, context.text(value))? + text);
            }
            let rule = if assertion.is_warning { &POLICY_WARNING } else { &POLICY_ERROR };
            let location = node.location();
            kept.push(Finding {
                path: location.path,
                offset: location.offset,
                track: sample.map(|(track, _)| track),
                frames: sample.map(|(_, frame)| frame..=frame).into_iter().collect(),
                ..about_the_file(rule, Some(*line), &message)
            });
        }
        Ok(())
    }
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
        timecodes: Vec::new(),
        tile: None,
        resolution: None,
        rectangle: None,
        line,
    }
}
