//! What is known while expressions are compiled.

use jpxml_walk::Expand;

use super::expr::Yields;
use crate::attributes::NAMESPACE;

/// The prefixes of a query: `jx`, and none, for JPXML.
pub(super) const OWN_PREFIXES: &[(&str, &str)] = &[("", NAMESPACE), ("jx", NAMESPACE)];

/// Compiles expressions that share their prefixes and variables.
#[derive(Clone)]
pub struct StaticContext {
    policy_prefixes: Option<Vec<(String, String)>>,
    pub(crate) is_xpath1: bool,
    /// The variables in scope, innermost last: each with its name and its number.
    pub(super) variables: Vec<(String, usize, Yields)>,
    /// The last number that was given to a variable or a step.
    last_number: usize,
    /// The number of memos in all plans.
    pub(crate) memos: usize,
    /// The depth of the deepest plan.
    pub(crate) plan_depth: usize,
    /// The depths of all variables together, as one may lead to another.
    pub(crate) variable_depth: usize,
    /// The expansions that the names in the expressions call for.
    pub expansions: Expand,
}

impl StaticContext {
    /// A policy has prefixes of its own, each with its namespace, and may convert values as XPath 1.0 does.
    pub fn new(policy_prefixes: Option<Vec<(String, String)>>, is_xpath1: bool) -> Self {
        Self {
            policy_prefixes,
            is_xpath1,
            variables: Vec::new(),
            last_number: 0,
            memos: 0,
            plan_depth: 0,
            variable_depth: 0,
            expansions: Expand::NONE,
        }
    }

    pub(super) fn is_policy(&self) -> bool {
        self.policy_prefixes.is_some()
    }

    pub(super) fn prefixes(&self) -> Vec<(&str, &str)> {
        let Some(prefixes) = &self.policy_prefixes else { return OWN_PREFIXES.into() };
        prefixes.iter().map(|(prefix, uri)| (prefix.as_str(), uri.as_str())).collect()
    }

    pub(super) fn next_number(&mut self) -> usize {
        self.last_number += 1;
        self.last_number
    }

    /// Brings a variable into scope, and gives its number. It is read with other context nodes than its value was.
    pub(super) fn push_variable(&mut self, name: &str, yields: Yields) -> usize {
        let number = self.next_number();
        self.variables.push((name.into(), number, yields.min(Yields::Sorted)));
        number
    }

    /// Ends the scope of the last `count` variables.
    pub fn pop_variables(&mut self, count: usize) {
        self.variables.truncate(self.variables.len() - count);
    }
}
