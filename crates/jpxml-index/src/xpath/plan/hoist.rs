//! Marks the parts of a loop that need not be evaluated in every round.

use super::{Expr, Focus, Function, Op, Yields};

/// What changes from one evaluation of an expression to the next.
#[derive(Clone, Copy)]
struct Changing {
    focus: Focus,
    variable: Option<usize>,
}

/// Wraps those parts in [`Op::Kept`], and counts them in `memos`. The root may be evaluated for many context items.
pub(super) fn hoist(root: &mut Expr, is_repeated: bool, memos: &mut usize) {
    let focus = if is_repeated { Focus::Item } else { Focus::Nothing };
    visit(root, Changing { focus, variable: None }, false, memos);
}

fn visit(expr: &mut Expr, around: Changing, is_compared: bool, memos: &mut usize) {
    let own = Changing { focus: expr.needs.focus, variable: expr.needs.variables.last().copied() };
    let changes_less = own.focus < around.focus || own.variable < around.variable;
    let is_trivial = expr.operands.is_empty() && !matches!(expr.op, Op::Call(_));
    let is_kept = changes_less && !is_trivial && !expr.counts();
    let compares = matches!(expr.op, Op::Compare(_));
    for (index, operand) in expr.operands.iter_mut().enumerate() {
        let changing = match expr.op {
            Op::Filter | Op::Path(_) if index == 1 => Changing { focus: Focus::Item, variable: None },
            Op::For(variable) if index == 1 => Changing { focus: Focus::Nothing, variable: Some(variable) },
            _ if is_kept => own,
            _ => around,
        };
        visit(operand, changing, compares, memos);
    }
    if is_kept {
        // A comparison needs only the values, which take far less room than their nodes.
        if is_compared && expr.yields >= Yields::Nodes {
            wrap(expr, Op::Function(Function::Data));
        }
        wrap(expr, Op::Kept(*memos));
        *memos += 1;
    }
}

fn wrap(expr: &mut Expr, op: Op) {
    let position = expr.position;
    let inner = std::mem::replace(expr, Expr::new(Op::Sequence, Vec::new(), position));
    *expr = Expr::new(op, vec![inner], position);
}
