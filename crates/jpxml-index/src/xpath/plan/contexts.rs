//! Refuses the paths of a policy that lead nowhere in any JPXML document.

use jpxml_walk::layout::{can_be_child, is_element_name};

use super::{Axis, Expr, Op, Step, Test};
use crate::NAMESPACE;
use crate::attributes::is_attribute_name;
use crate::xpath::{Fault, Outcome};

/// What is known of the nodes that a path has led to.
#[derive(Clone, Copy)]
enum Reached<'e> {
    Document,
    Element(&'e str),
    Unknown,
}

/// Each alternative of a union must be possible. Predicates are not looked into.
pub(super) fn require_possible(context: &Expr) -> Outcome<()> {
    follow(context, Reached::Unknown)
        .map(drop)
        .map_err(|cause| Fault::new(format!("the context can never match: {cause}")))
}

/// A misspelt name selects nothing, so a test with one would never report anything.
pub(super) fn require_known_names(expr: &Expr) -> Outcome<()> {
    if let Op::Step(step @ Step { test: Test::Element(_) | Test::Attribute(_), .. }) = &expr.op {
        follow_step(step, Reached::Unknown).map_err(Fault::new)?;
    }
    expr.operands.iter().try_for_each(require_known_names)
}

fn follow<'e>(expr: &'e Expr, from: Reached<'e>) -> Result<Reached<'e>, String> {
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

fn follow_step<'e>(step: &'e Step, from: Reached<'e>) -> Result<Reached<'e>, String> {
    let name = match &step.test {
        Test::Element(Some(name)) => name.as_str(),
        Test::Nothing => {
            return Err(format!("JPXML has only text, elements in the namespace {NAMESPACE}, and attributes in none"));
        }
        Test::Attribute(Some(name)) if !is_attribute_name(name) => {
            return Err(format!("JPXML has no attribute {name}"));
        }
        _ => return Ok(Reached::Unknown),
    };
    match from {
        _ if !is_element_name(name) => Err(format!("JPXML has no element {name}")),
        Reached::Document if step.axis == Axis::Child && name != "jpxml" => {
            Err(format!("the root is jpxml, not {name}"))
        }
        Reached::Element(parent) if step.axis == Axis::Child && !can_be_child(parent, name) => {
            Err(format!("{name} is never a child of {parent}"))
        }
        _ => Ok(Reached::Element(name)),
    }
}
