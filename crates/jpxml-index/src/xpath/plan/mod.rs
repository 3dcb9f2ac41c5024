//! From the text of an expression to a plan: a tree of a few operations, with what is known of each.

mod expr;
mod hoist;
mod library;
mod lower;
mod paths;
mod scalars;
mod syntax;

use jpxml_walk::Expand;

pub(super) use self::expr::{Axis, Call, Expr, Focus, ItemType, Join, Literal, Op, Step, Test, Yields};
pub(super) use self::library::Function;
pub(super) use self::scalars::window;
use super::Outcome;

/// Parsing and evaluating recurse along a chain of operators. These bounds hold for an unoptimised build too.
const STACK_PER_BYTE: usize = 16 << 10;
const STACK_PER_LEVEL: usize = 16 << 10;
const STACK_FOR_THE_REST: usize = 1 << 20;

pub(super) struct Plan {
    pub root: Expr,
    pub expansions: Expand,
    /// The number of its [`Op::Kept`].
    pub memos: usize,
    depth: usize,
}

impl Plan {
    pub fn of(text: &str) -> Outcome<Self> {
        let stack = STACK_FOR_THE_REST + STACK_PER_BYTE * text.len().min(syntax::MAX_LENGTH);
        stacker::maybe_grow(stack, stack, || {
            let (mut root, expansions) = lower::lower(text)?;
            let memos = hoist::hoist(&mut root);
            Ok(Self { depth: root.depth(), root, expansions, memos })
        })
    }

    /// Runs something that recurses as deep as the plan, on a new stack if the thread's own is too small.
    pub fn with_stack<T>(&self, run: impl FnOnce() -> T) -> T {
        let stack = STACK_FOR_THE_REST + STACK_PER_LEVEL * self.depth;
        stacker::maybe_grow(stack, stack, run)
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
