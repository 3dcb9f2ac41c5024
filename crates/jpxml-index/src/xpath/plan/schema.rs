//! Finds the paths that lead nowhere in any JPXML document. A policy with one is refused, and a search gets a hint.

use jpxml_walk::Name;
use jpxml_walk::layout::{can_be_child, is_element_name, is_known_name};
use xee_xpath_ast::ast::Axis;

use super::expr::{Expr, NodeTest, Op, Step, Yields};
use super::spelling::{proper_name, suggestion};
use crate::attributes::{NAMESPACE, is_attribute_name};
use crate::xpath::error::{ExprError, Result};

/// What is known of the nodes that a path has led to.
#[derive(Clone, Copy)]
enum Reached<'e> {
    Document,
    Element(&'e str),
    Unknown,
}

/// Each alternative of a union must be possible. Predicates are not looked into.
pub(super) fn require_possible(context: &Expr) -> Result<()> {
    if context.yields < Yields::Nodes {
        return Err(ExprError::new("a context must be a path"));
    }
    let never = |error: ExprError| ExprError::new(format!("the context can never match: {}", error.cause()));
    follow(context, Reached::Unknown).map(drop).map_err(never)
}

/// A misspelt name selects nothing, so a test with one would never report anything.
pub(super) fn require_known_names(expr: &Expr) -> Result<()> {
    if let Op::Step(step @ Step { test: NodeTest::Element(_) | NodeTest::Attribute(_), .. }) = &expr.op {
        follow_step(step, Reached::Unknown)?;
    }
    expr.operands.iter().try_for_each(require_known_names)
}

/// Why a part of an expression can select nothing in any file.
pub(super) fn impossibility(expr: &Expr) -> Option<String> {
    let error = follow(expr, Reached::Unknown).and_then(|_| require_known_names(expr)).err()?;
    Some(error.cause().to_string())
}

/// Whether an expression names an element that a frame has only once it is opened.
pub(super) fn names_part_of_picture(expr: &Expr) -> bool {
    matches!(&expr.op, Op::Step(Step { test: NodeTest::Element(Some(name)), .. }) if name.is_part_of_picture())
        || expr.operands.iter().any(names_part_of_picture)
}

/// Any four characters can be a box, so such a name is in doubt only if no layout has it and one has nearly the same.
pub(super) fn misspelt_box(expr: &Expr) -> Option<String> {
    if let Op::Step(Step { test: NodeTest::Element(Some(name)), .. }) = &expr.op {
        let name = name.as_str();
        if !is_known_name(name) && Name::parse_tag(name).is_none() {
            return Some(format!("{name} is no box that jpxml knows{}", suggestion(name, None)?));
        }
    }
    expr.operands.iter().find_map(misspelt_box)
}

fn follow<'e>(expr: &'e Expr, from: Reached<'e>) -> Result<Reached<'e>> {
    match &expr.op {
        Op::Document => Ok(Reached::Document),
        Op::Step(step) => follow_step(step, from),
        Op::Path(_) => follow(&expr.operands[1], follow(&expr.operands[0], from)?),
        Op::Filter | Op::Sort | Op::Intersect | Op::Except => follow(&expr.operands[0], from),
        Op::Union | Op::Sequence => {
            for alternative in &expr.operands {
                follow(alternative, from)?;
            }
            Ok(Reached::Unknown)
        }
        _ => Ok(Reached::Unknown),
    }
}

fn follow_step<'e>(step: &'e Step, from: Reached<'e>) -> Result<Reached<'e>> {
    let is_child = step.axis == Axis::Child;
    let parent = match from {
        Reached::Element(parent) if is_child => Some(parent),
        _ => None,
    };
    let cause = match &step.test {
        NodeTest::Element(Some(name)) => match (name.as_str(), from) {
            (name, _) if !is_element_name(name) => {
                let nearest = suggestion(name, parent).or_else(|| suggestion(name, None));
                format!("JPXML has no element {name}{}", nearest.unwrap_or_default())
            }
            (name, _) if let Some(proper) = proper_name(name) => {
                format!("{name} is no box that jpxml knows; did you mean {proper}?")
            }
            (name, Reached::Document) if is_child && name != "jpxml" => format!("the root is jpxml, not {name}"),
            (name, Reached::Element(parent)) if is_child && !can_be_child(parent, name) => {
                format!("{name} is never a child of {parent}{}", suggestion(name, Some(parent)).unwrap_or_default())
            }
            (name, _) => return Ok(Reached::Element(name)),
        },
        NodeTest::Nothing => {
            format!("JPXML has only text, elements in the namespace {NAMESPACE}, and attributes in none")
        }
        NodeTest::Attribute(Some(name)) if !is_attribute_name(name) => format!("JPXML has no attribute {name}"),
        _ => return Ok(Reached::Unknown),
    };
    Err(ExprError::new(cause))
}
