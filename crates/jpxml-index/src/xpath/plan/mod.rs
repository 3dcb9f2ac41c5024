//! From the text of an expression to a plan: a tree of a few operations, with what is known of each.

mod context;
mod expr;
mod function;
mod hoist;
mod library;
mod lower;
mod paths;
mod schema;
mod spelling;
mod syntax;
mod xpath1;

pub(super) use xee_xpath_ast::ast::Axis;

pub use self::context::StaticContext;
pub(super) use self::expr::{Call, Expr, Focus, ItemType, Join, NodeTest, Op, Step, Yields};
pub(super) use self::function::Function;
pub(super) use self::syntax::is_name_character;
use super::error::{ExprError, Result};
use crate::Error;

/// Parsing recurses for each byte, and evaluating for each level of a plan. Both bounds hold unoptimised too.
const STACK_PER_LEVEL: usize = 16 << 10;
const STACK_FOR_THE_REST: usize = 1 << 20;

/// A compiled expression.
pub struct Plan {
    pub(crate) root: Expr,
    text: String,
}

/// A variable of a policy, with the plan of its value.
pub struct Variable {
    pub(crate) number: usize,
    pub(crate) plan: Plan,
}

/// How a plan is used.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    /// With the document as its context.
    Once,
    /// For each node that a rule matches.
    PerNode,
    /// It is a pattern of XSLT, and the plan gives the nodes that match in document order.
    Pattern,
}

impl StaticContext {
    /// Compiles an expression of a policy.
    pub fn compile(&mut self, text: &str, usage: Usage) -> Result<Plan, Error> {
        self.plan(text, usage).map_err(|error| error.in_expression(text, None))
    }

    pub(super) fn plan(&mut self, text: &str, usage: Usage) -> Result<Plan> {
        let text = if usage == Usage::Pattern { syntax::selecting(text) } else { text.into() };
        with_stack(text.len().min(syntax::MAX_LENGTH), || {
            let mut root = lower::lower(&text, self)?;
            if usage == Usage::Pattern {
                schema::require_possible(&root)?;
                root = paths::sorted(root);
            }
            if self.is_policy() {
                schema::require_known_names(&root)?;
                if root.counts() {
                    return Err(ExprError::new("position() and last() are supported only inside a predicate"));
                }
            }
            hoist::hoist(&mut root, usage == Usage::PerNode, &mut self.memos);
            self.plan_depth = self.plan_depth.max(root.depth());
            Ok(Plan { root, text })
        })
    }

    /// Lets later expressions see a variable.
    pub fn declare(&mut self, name: &str, plan: Plan) -> Variable {
        self.variable_depth += with_stack(self.plan_depth, || plan.root.depth());
        Variable { number: self.push_variable(name, plan.root.yields), plan }
    }

    /// Lets later expressions call `current()`, which reads this variable.
    pub fn declare_current(&mut self) -> Variable {
        let root = Expr { yields: Yields::Sorted, ..Expr::leaf(Op::ContextItem, 0) };
        self.declare(library::CURRENT, Plan { root, text: ".".into() })
    }
}

/// Runs something that recurses so deep, on a new stack if the thread's own is too small.
pub(super) fn with_stack<T>(depth: usize, run: impl FnOnce() -> T) -> T {
    let size = STACK_FOR_THE_REST + STACK_PER_LEVEL * depth;
    stacker::maybe_grow(size, size, run)
}

impl Plan {
    /// See [`hint`](super::hint).
    pub(super) fn hint(&self, count: u64) -> Option<String> {
        // A count or a comparison has a result even if the paths in it lead nowhere.
        if count > 0 && self.root.yields >= Yields::Nodes {
            return None;
        }
        with_stack(self.text.len(), || match schema::impossibility(&self.root) {
            None if count == 0 => schema::misspelt_box(&self.root),
            found => found,
        })
    }

    pub(super) fn names_part_of_picture(&self) -> bool {
        with_stack(self.text.len(), || schema::names_part_of_picture(&self.root))
    }

    /// The error has no position, as it may come from the value of a variable.
    pub(super) fn failure(&self, error: ExprError) -> Error {
        error.in_expression(&self.text, None)
    }
}

/// Without recursion.
impl Drop for Plan {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.root.operands);
        while let Some(mut expr) = pending.pop() {
            pending.append(&mut expr.operands);
        }
    }
}
