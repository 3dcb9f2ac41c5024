//! What a policy asks of the evaluator.

use super::xpath1::string_of;
use super::{Context, Value};
use crate::Error;
use crate::xpath::error::Result;
use crate::xpath::plan::{Plan, Variable};
use crate::xpath::sequence::Item;
use crate::xpath::tree::Node;

/// A message shows no more of a sequence.
const MOST_ITEMS_SHOWN: usize = 1000;

impl<'p, 'a> Context<'p, 'a> {
    /// The same with these variables bound. Each is evaluated if and when it is used.
    pub fn with_variables(self, variables: &'p [Variable]) -> Self {
        variables.iter().fold(self, |outer, own| outer.bound(own.number, Value::deferred(&own.plan.root)))
    }

    /// The same with another context node.
    pub fn at(&self, node: &Node<'a>) -> Self {
        self.focused(Item::Node(node.clone()), 1, 1)
    }

    /// The nodes that match a pattern, in document order.
    pub fn matches(&self, plan: &'p Plan) -> Result<Box<dyn Iterator<Item = Result<Node<'a>, Error>> + 'p>, Error> {
        let items = self.items(&plan.root).map_err(|error| plan.failure(error))?;
        Ok(Box::new(items.map(|item| item.and_then(Item::into_node).map_err(|error| plan.failure(error)))))
    }

    /// The effective boolean value of an expression.
    pub fn holds(&self, plan: &'p Plan) -> Result<bool, Error> {
        self.truth(&plan.root).map_err(|error| plan.failure(error))
    }

    /// The text of an expression, as `value-of` has it in each version of XSLT.
    pub fn text(&self, plan: &'p Plan) -> Result<String, Error> {
        let text = self.items(&plan.root).and_then(|items| {
            if self.evaluation.is_xpath1 {
                return Ok(items.first()?.map(|item| string_of(&item.atom())).unwrap_or_default());
            }
            let texts = items.take(MOST_ITEMS_SHOWN).map(|item| Ok(item?.atom().text().into_owned()));
            Ok(texts.collect::<Result<Vec<_>>>()?.join(" "))
        });
        text.map_err(|error| plan.failure(error))
    }
}
