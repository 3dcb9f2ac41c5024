//! The patterns, rules and tests of Schematron, as plans that share their variables.

use jpxml_walk::{Expand, Walker};

use super::plan::{Dialect, Plan, Planner, Use, with_stack_for};
use super::{Fault, Outcome, eval};
use crate::Location;

/// A schema. It is put together in order: its variables, and then each pattern with its variables and then its rules.
pub struct Rules {
    planner: Planner,
    pub(super) is_first_version: bool,
    pub(super) variables: Vec<Variable>,
    pub(super) patterns: Vec<Pattern>,
    pub(super) memos: usize,
    /// The depths of all variables together, as one may lead to another, and that of the deepest other plan.
    depths: [usize; 2],
    test_count: usize,
    /// The expansions that its names call for.
    pub expansions: Expand,
}

/// What is wrong with the expression on a line.
#[derive(Debug)]
pub struct RuleError {
    /// The line that it was added with.
    pub line: u32,
    /// What is wrong.
    pub cause: String,
}

/// Learns of the tests that fire. They are numbered from 0 in the order in which they were added.
pub trait Listener {
    /// Says whether it wants this one described. The track and the number are those of the sample around the node.
    fn fires(&mut self, test: usize, sample: Option<(u32, u64)>) -> bool;
    /// Takes the place of the node, and the text of each value of the test.
    fn describe(&mut self, test: usize, location: Location, values: Vec<String>);
}

pub(super) struct Placed {
    pub plan: Plan,
    line: u32,
}

pub(super) struct Variable {
    pub number: usize,
    pub plan: Plan,
}

#[derive(Default)]
pub(super) struct Pattern {
    pub variables: Vec<Variable>,
    pub rules: Vec<Rule>,
}

pub(super) struct Rule {
    pub context: Placed,
    /// The number of the variable that holds the node.
    pub current: usize,
    pub variables: Vec<Variable>,
    pub tests: Vec<Test>,
}

pub(super) struct Test {
    pub number: usize,
    pub condition: Placed,
    pub fires_if: bool,
    pub values: Vec<Placed>,
}

impl Placed {
    pub fn blame<T>(&self, outcome: Outcome<T>) -> Result<T, RuleError> {
        outcome.map_err(|fault| fault.on_line(self.line))
    }
}

impl Fault {
    fn on_line(self, line: u32) -> RuleError {
        RuleError { line, cause: self.0.0 }
    }
}

impl Rules {
    /// An empty schema.
    pub fn new(dialect: Dialect) -> Self {
        Self {
            is_first_version: dialect.is_first_version,
            planner: Planner::with(dialect),
            variables: Vec::new(),
            patterns: Vec::new(),
            memos: 0,
            depths: [0, 0],
            test_count: 0,
            expansions: Expand::NONE,
        }
    }

    fn place(&mut self, text: &str, line: u32, use_: Use) -> Result<Placed, RuleError> {
        let plan = self.planner.plan(text, use_).map_err(|fault| fault.on_line(line))?;
        if plan.root.counts() {
            return Err(Fault::new("position() and last() are supported only inside a predicate").on_line(line));
        }
        self.memos = plan.memos;
        self.expansions = self.expansions.with(plan.expansions);
        self.depths[1] = self.depths[1].max(plan.depth);
        Ok(Placed { plan, line })
    }

    fn last_rule(&mut self) -> Option<&mut Rule> {
        self.patterns.last_mut()?.rules.last_mut()
    }

    /// Adds a variable to the rule, or else the pattern, that was started last.
    pub fn add_variable(&mut self, name: &str, value: &str, line: u32) -> Result<(), RuleError> {
        let use_ = if self.last_rule().is_some() { Use::Repeatedly } else { Use::Once };
        let plan = self.place(value, line, use_)?.plan;
        self.depths[0] += plan.depth;
        let variable = Variable { number: self.planner.declare(Some((name, &plan))), plan };
        if let Some(rule) = self.last_rule() {
            rule.variables.push(variable);
        } else if let Some(pattern) = self.patterns.last_mut() {
            pattern.variables.push(variable);
        } else {
            self.variables.push(variable);
        }
        Ok(())
    }

    /// Starts a pattern.
    pub fn add_pattern(&mut self) {
        self.planner.keep_variables(self.variables.len());
        self.patterns.push(Pattern::default());
    }

    /// Starts a rule in the last pattern.
    pub fn add_rule(&mut self, context: &str, line: u32) -> Result<(), RuleError> {
        let in_pattern = self.patterns.last().map_or(0, |pattern| pattern.variables.len());
        self.planner.keep_variables(self.variables.len() + in_pattern);
        let context = self.place(context, line, Use::Matching)?;
        let rule = Rule { context, current: self.planner.declare(None), variables: Vec::new(), tests: Vec::new() };
        self.patterns.last_mut().expect("a rule is in a pattern").rules.push(rule);
        Ok(())
    }

    /// Adds a test to the last rule. Each expression comes with its line.
    pub fn add_test(
        &mut self,
        condition: (&str, u32),
        fires_if: bool,
        values: &[(String, u32)],
    ) -> Result<(), RuleError> {
        let condition = self.place(condition.0, condition.1, Use::Repeatedly)?;
        let values = values.iter().map(|(text, line)| self.place(text, *line, Use::Repeatedly));
        let test = Test { values: values.collect::<Result<_, _>>()?, number: self.test_count, condition, fires_if };
        self.test_count += 1;
        self.last_rule().expect("a test is in a rule").tests.push(test);
        Ok(())
    }

    /// Applies it to a file, and says whether any rule matched a node.
    pub fn apply<'a>(&self, walker: &'a Walker<'a>, listener: &mut dyn Listener) -> Result<bool, RuleError> {
        with_stack_for(self.depths.iter().sum(), || eval::rules::apply(self, walker.root(), listener))
    }
}
