//! Marks the parts of a loop that need not be evaluated in every round.

use super::expr::{Expr, Focus, Op, Yields};
use super::function::Function;

/// What changes from one evaluation of an expression to the next.
#[derive(Clone, Copy)]
struct Changing {
    focus: Focus,
    variable: Option<usize>,
}

/// Wraps those parts in [`Op::Memoized`], and counts them in `memos`. The root may be evaluated for many context items.
pub(super) fn hoist(root: &mut Expr, is_repeated: bool, memos: &mut usize) {
    let focus = if is_repeated { Focus::Item } else { Focus::Nothing };
    visit(root, Changing { focus, variable: None }, false, memos);
}

fn visit(expr: &mut Expr, around: Changing, is_compared: bool, memos: &mut usize) {
    let own = Changing { focus: expr.needs.focus, variable: expr.needs.variables.last().copied() };
    let changes_less = own.focus < around.focus || own.variable < around.variable;
    let is_trivial = expr.operands.is_empty() && !matches!(expr.op, Op::Call(_));
    let is_memoized = changes_less && !is_trivial && !expr.counts();
    let compares = matches!(expr.op, Op::Compare(_));
    for (index, operand) in expr.operands.iter_mut().enumerate() {
        let changing = match expr.op {
            Op::Filter | Op::Path(_) if index == 1 => Changing { focus: Focus::Item, variable: None },
            Op::For(variable) if index == 1 => Changing { focus: Focus::Nothing, variable: Some(variable) },
            _ if is_memoized => own,
            _ => around,
        };
        visit(operand, changing, compares, memos);
    }
    if is_memoized {
        let mut value = std::mem::replace(expr, Expr::leaf(Op::Sequence, 0));
        // A comparison needs only the values, which take far less room than their nodes.
        if is_compared && value.yields >= Yields::Nodes {
            value = value.inside(Op::Function(Function::Data));
        }
        *expr = value.inside(Op::Memoized(*memos));
        *memos += 1;
    }
}
