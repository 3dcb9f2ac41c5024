//! The conversions of XPath 1.0, which a policy may ask for.

use super::expr::{Expr, Join, Literal, Op, Yields};
use super::function::Function;
use crate::xpath::value::Comparison;

pub(super) fn as_number(expr: Expr) -> Expr {
    expr.inside(Op::Function(Function::AsNumber))
}

pub(super) fn comparison(comparison: Comparison, operands: &[Expr]) -> Op {
    // Both versions compare two nodes for equality as text, and the later one's way is faster.
    let is_of_text = comparison.is_of_equality() && operands.iter().all(|operand| operand.yields >= Yields::Nodes);
    if is_of_text { Op::Compare(comparison) } else { Op::CompareAsXPath1(comparison) }
}

/// The arguments of a function of XPath 1.0, each converted to the type that it takes (3.2).
pub(super) fn converted(function: &str, arguments: Vec<Expr>) -> Vec<Expr> {
    let convert = |(index, argument): (usize, Expr)| {
        let at = argument.position;
        let leaf = |op| Expr::leaf(op, at);
        match (function, index) {
            ("number" | "floor" | "ceiling" | "round", _) | ("substring", 1..) => as_number(argument),
            ("string" | "concat" | "starts-with" | "contains" | "translate" | "normalize-space", _)
            | ("substring" | "substring-before" | "substring-after" | "string-length", _) => {
                argument.inside(Op::Function(Function::AsString))
            }
            ("name" | "local-name" | "namespace-uri" | "generate-id", _) => {
                Expr::new(Op::Filter, vec![argument, leaf(Op::Literal(Literal::Integer(1)))], at)
            }
            ("sum", 0) => Expr::new(Op::Path(Join::Map), vec![argument, as_number(leaf(Op::ContextItem))], at),
            _ => argument,
        }
    };
    arguments.into_iter().enumerate().map(convert).collect()
}
