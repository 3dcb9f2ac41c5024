//! Applies rules: in each pattern, a node is tested by the first rule that matches it.

use jpxml_walk::Element;

use super::loose::string_of;
use super::order::next_node;
use super::{Context, Run, Value};
use crate::xpath::Outcome;
use crate::xpath::rules::{Listener, Pattern, Placed, Rule, RuleError, Rules, Variable};
use crate::xpath::tree::Node;
use crate::xpath::value::{Item, Memo};

/// Says whether any rule matched a node.
pub(in crate::xpath) fn apply(
    rules: &Rules,
    root: Element<'_>,
    listener: &mut dyn Listener,
) -> Result<bool, RuleError> {
    let run = Run::new(root, rules.memos, u64::MAX);
    let context = run.context().with_variables(&rules.variables);
    let mut has_matched = false;
    for pattern in &rules.patterns {
        has_matched |= context.with_variables(&pattern.variables).apply(rules, pattern, listener)?;
    }
    Ok(has_matched)
}

impl<'p, 'a> Context<'p, Element<'a>> {
    fn with_variables(&self, variables: &'p [Variable]) -> Self {
        let bind =
            |outer: Self, own: &'p Variable| outer.bound(own.number, Value::Deferred(&own.plan.root, Memo::new()));
        variables.iter().fold(self.clone(), bind)
    }

    fn apply(&self, rules: &Rules, pattern: &'p Pattern, listener: &mut dyn Listener) -> Result<bool, RuleError> {
        let mut matches = Vec::new();
        for rule in &pattern.rules {
            let mut nodes = rule.context.blame(self.items(&rule.context.plan.root))?;
            matches.push((rule, rule.context.blame(next_node(&mut nodes))?, nodes));
        }
        let mut has_matched = false;
        loop {
            let upcoming = matches.iter().filter_map(|(rule, next, _)| Some((*rule, next.as_ref()?)));
            let Some((rule, node)) = upcoming.min_by_key(|(_, node)| *node) else { return Ok(has_matched) };
            let node = node.clone();
            has_matched = true;
            self.test(rules, rule, &node, listener)?;
            for (rule, next, nodes) in matches.iter_mut().filter(|(_, next, _)| next.as_ref() == Some(&node)) {
                *next = rule.context.blame(next_node(nodes))?;
            }
        }
    }

    fn test(
        &self,
        rules: &Rules,
        rule: &'p Rule,
        node: &Node<Element<'a>>,
        listener: &mut dyn Listener,
    ) -> Result<(), RuleError> {
        let item = Item::Node(node.clone());
        let context =
            self.focused(item.clone(), 1, 1).bound(rule.current, Value::Item(item)).with_variables(&rule.variables);
        for test in &rule.tests {
            if test.condition.blame(context.truth(&test.condition.plan.root))? != test.fires_if {
                continue;
            }
            let sample = node.upwards().map(|own| own.element()).find(|element| element.name() == "sample");
            if listener.fires(test.number, sample.and_then(|sample| sample.track_and_number())) {
                let text_of = |value: &'p Placed| value.blame(context.text(value, rules.is_first_version));
                let values = test.values.iter().map(text_of).collect::<Result<_, _>>()?;
                listener.describe(test.number, node.owner().location(), values);
            }
        }
        Ok(())
    }

    /// As `value-of` has it in each version.
    fn text(&self, value: &'p Placed, is_first_version: bool) -> Outcome<String> {
        const MOST_ITEMS: usize = 1000;
        let items = self.items(&value.plan.root)?;
        if is_first_version {
            return Ok(items.first()?.map(|item| string_of(&item.atom())).unwrap_or_default());
        }
        let texts = items.take(MOST_ITEMS).map(|item| Ok(item?.atom().text().into_owned()));
        Ok(texts.collect::<Outcome<Vec<_>>>()?.join(" "))
    }
}
