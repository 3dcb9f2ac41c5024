//! From the text of an expression to a plan: a tree of a few operations, with what is known of each.

mod contexts;
mod dialect;
mod expr;
mod hoist;
mod library;
mod lower;
mod paths;
mod scalars;
mod syntax;

use jpxml_walk::Expand;

pub use self::dialect::Dialect;
pub(super) use self::expr::{Axis, Call, Expr, Focus, ItemType, Join, Literal, Op, Step, Test, Yields};
pub(super) use self::library::Function;
use self::lower::Scope;
pub(super) use self::scalars::window;
use super::{Fault, Outcome};
use crate::NAMESPACE;

/// Parsing and evaluating recurse along a chain of operators. These bounds hold for an unoptimised build too.
const STACK_PER_BYTE: usize = 16 << 10;
const STACK_PER_LEVEL: usize = 16 << 10;
const STACK_FOR_THE_REST: usize = 1 << 20;

pub(super) struct Plan {
    pub root: Expr,
    pub expansions: Expand,
    /// The number of the [`Op::Kept`] in it, and in the plans of its [`Planner`] before it.
    pub memos: usize,
    pub depth: usize,
}

/// Makes plans that share their variables.
#[derive(Default)]
pub(super) struct Planner {
    dialect: Option<Dialect>,
    scope: Scope,
    memos: usize,
}

/// How a plan is used.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Once,
    /// For each node that a rule matches.
    Repeatedly,
    /// It is a pattern of XSLT, and the plan gives the nodes that match in document order.
    Matching,
}

impl Planner {
    pub fn with(dialect: Dialect) -> Self {
        Self { dialect: Some(dialect), ..Self::default() }
    }

    pub fn plan(&mut self, text: &str, use_: Use) -> Outcome<Plan> {
        let selection = (use_ == Use::Matching).then(|| syntax::selecting(text));
        let text = selection.as_deref().unwrap_or(text);
        with_stack(STACK_PER_BYTE * text.len().min(syntax::MAX_LENGTH), || {
            let (mut root, expansions) = lower::lower(text, self.dialect.as_ref(), &mut self.scope)?;
            if let Some(name) = std::mem::take(&mut self.scope.unprefixed).first().filter(|_| self.dialect.is_some()) {
                return Err(Fault::new(format!(
                    "{name} has no prefix, and so matches no element; add <ns prefix=\"jx\" uri=\"{NAMESPACE}\"/> and \
                     write jx:{name}"
                )));
            }
            if use_ == Use::Matching {
                if root.yields < Yields::Nodes {
                    return Err(Fault::new("a context must be a path"));
                }
                contexts::require_possible(&root)?;
                root = paths::sorted(root);
            }
            if self.dialect.is_some() {
                contexts::require_known_names(&root)?;
            }
            hoist::hoist(&mut root, use_ == Use::Repeatedly, &mut self.memos);
            Ok(Plan { depth: root.depth(), root, expansions, memos: self.memos })
        })
    }

    /// Lets later plans see a variable, and gives its number. Without a plan it is the node of `current()`.
    pub fn declare(&mut self, variable: Option<(&str, &Plan)>) -> usize {
        let (name, yields) =
            variable.map_or((dialect::CURRENT, Yields::Sorted), |(name, plan)| (name, plan.root.yields));
        self.scope.count += 1;
        self.scope.variables.push((name.into(), self.scope.count, yields.min(Yields::Sorted)));
        self.scope.count
    }

    /// Forgets all variables but the first ones.
    pub fn keep_variables(&mut self, count: usize) {
        self.scope.variables.truncate(count);
    }
}

/// Runs something that recurses as deep as a plan, on a new stack if the thread's own is too small.
pub(super) fn with_stack_for<T>(depth: usize, run: impl FnOnce() -> T) -> T {
    with_stack(STACK_PER_LEVEL * depth, run)
}

fn with_stack<T>(size: usize, run: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_FOR_THE_REST + size, STACK_FOR_THE_REST + size, run)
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
