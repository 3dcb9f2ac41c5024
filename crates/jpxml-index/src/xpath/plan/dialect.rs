//! What an expression means in a rule of Schematron, where the conversions of XPath 1.0 may apply.

use super::lower::Lowering;
use super::{Expr, Function, Join, Literal, Op, Yields};
use crate::xpath::value::Comparison;
use crate::xpath::{Fault, Outcome};

/// The variable that `current()` reads. No expression can name it.
pub(super) const CURRENT: &str = "current()";

/// The language of a set of rules. A name without a prefix is in no namespace.
#[derive(Clone, Debug)]
pub struct Dialect {
    /// Each prefix with its namespace.
    pub namespaces: Vec<(String, String)>,
    /// Whether values are converted as in XPath 1.0.
    pub is_first_version: bool,
}

impl Dialect {
    pub(super) fn prefixes(&self) -> Vec<(&str, &str)> {
        self.namespaces.iter().map(|(prefix, uri)| (prefix.as_str(), uri.as_str())).collect()
    }
}

impl Lowering<'_> {
    /// The definitions of functions are always in XPath 2.0.
    pub fn is_first_version(&self) -> bool {
        self.call.is_none() && self.dialect.is_some_and(|dialect| dialect.is_first_version)
    }
}

pub(super) fn refuse_other_files(function: &str) -> Outcome<()> {
    let stems =
        ["doc", "json-doc", "collection", "uri-collection", "unparsed-text", "environment-", "available-environment-"];
    if function != "document-uri" && stems.iter().any(|stem| function.starts_with(stem)) {
        return Err(Fault::new(format!("{function}() is not supported: nothing but the input is read")));
    }
    Ok(())
}

fn through(function: Function, expr: Expr) -> Expr {
    let at = expr.position;
    Expr::new(Op::Function(function), vec![expr], at)
}

pub(super) fn as_number(expr: Expr) -> Expr {
    through(Function::AsNumber, expr)
}

pub(super) fn loose_comparison(comparison: Comparison, operands: [Expr; 2], at: usize) -> Expr {
    // Both versions compare two nodes for equality as text, and the later one's way is faster.
    let is_of_text = comparison.is_of_equality() && operands.iter().all(|operand| operand.yields >= Yields::Nodes);
    Expr::new(if is_of_text { Op::Compare(comparison) } else { Op::CompareLoosely(comparison) }, operands.into(), at)
}

/// The arguments of a function of XPath 1.0, each converted to the type that it takes (3.2).
pub(super) fn converted(function: &str, arguments: Vec<Expr>) -> Vec<Expr> {
    let convert = |(index, argument): (usize, Expr)| {
        let at = argument.position;
        let bare = |op| Expr::new(op, Vec::new(), at);
        match (function, index) {
            ("number" | "floor" | "ceiling" | "round", _) | ("substring", 1..) => as_number(argument),
            ("string" | "concat" | "starts-with" | "contains" | "translate" | "normalize-space", _)
            | ("substring" | "substring-before" | "substring-after" | "string-length", _) => {
                through(Function::AsString, argument)
            }
            ("name" | "local-name" | "namespace-uri" | "generate-id", _) => {
                Expr::new(Op::Filter, vec![argument, bare(Op::Literal(Literal::Integer(1)))], at)
            }
            ("sum", 0) => Expr::new(Op::Path(Join::Map), vec![argument, as_number(bare(Op::ContextItem))], at),
            _ => argument,
        }
    };
    arguments.into_iter().enumerate().map(convert).collect()
}
