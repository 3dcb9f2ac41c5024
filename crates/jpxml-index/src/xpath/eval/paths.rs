//! Paths and set operators.

use std::cmp::Ordering;
use std::iter::once;

use super::Context;
use super::order::{merged, sorted};
use crate::xpath::error::{ExprError, Result};
use crate::xpath::plan::{Axis, Expr, Join, Op, Yields};
use crate::xpath::sequence::{Item, Sequence};
use crate::xpath::tree::{Node, Rank};

impl<'p, 'a> Context<'p, 'a> {
    pub(super) fn path(&self, join: Join, input: &'p Expr, step: &'p Expr) -> Result<Sequence<'p, 'a>> {
        let mut inputs = self.items(input)?;
        let size = self.size_for(step, input, &mut inputs)?;
        if join != Join::Map
            && let Some(step) = step.step()
        {
            inputs = without_covered(inputs, &step.axis)?;
        }
        let context = self.clone();
        let results_of = move |item: Item<'a>, position: u64| {
            let context = context.focused(item, position, size);
            if join != Join::Map {
                context.node().map_err(|error| error.at(step.position))?;
            }
            context.items(step)
        };
        let results = match inputs {
            Sequence::One(None) => return Ok(Sequence::EMPTY),
            Sequence::One(Some(item)) if step.yields >= Yields::Sorted => return results_of(item, 1),
            Sequence::One(Some(item)) => results_of(item, 1)?,
            _ if join == Join::Merge => {
                // Where two inputs of a bare step reach the same node, the earlier one goes on to all that the later would.
                return Ok(merged(inputs, step.step().is_some(), move |node| results_of(Item::Node(node), 0)));
            }
            _ => Sequence::joined(inputs.zip(1..).map(move |(item, position)| results_of(item?, position))),
        };
        if join == Join::Sort { sorted_if_nodes(results, step.position) } else { Ok(results) }
    }

    pub(super) fn set_operation(&self, op: &'p Op, operands: &'p [Expr]) -> Result<Sequence<'p, 'a>> {
        // Each side has its next node beside it, once that has been read.
        let mut sides = [(None, self.items(&operands[0])?.fuse()), (None, self.items(&operands[1])?.fuse())];
        let next = move || loop {
            for (next, rest) in sides.iter_mut().filter(|(next, _)| next.is_none()) {
                *next = rest.next().map(|item| item?.into_node()).transpose()?;
            }
            let [(left, _), (right, _)] = &mut sides;
            let order = match (&*left, &*right, op) {
                (Some(left), Some(right), _) => left.cmp(right),
                (Some(_), None, Op::Union | Op::Except) => Ordering::Less,
                (None, Some(_), Op::Union) => Ordering::Greater,
                _ => return Ok(None),
            };
            let (left, right) = (left.take_if(|_| order.is_le()), right.take_if(|_| order.is_ge()));
            if let (Op::Union, _) | (Op::Intersect, Ordering::Equal) | (Op::Except, Ordering::Less) = (op, order) {
                return Ok(left.or(right));
            }
        };
        Ok(Sequence::from_fn(next))
    }
}

/// The last step of a path may give values, which stay in their order.
fn sorted_if_nodes<'p, 'a>(mut results: Sequence<'p, 'a>, at: usize) -> Result<Sequence<'p, 'a>> {
    if let Sequence::One(_) = results {
        return Ok(results);
    }
    let Some(first) = results.next().transpose()? else { return Ok(Sequence::EMPTY) };
    let gives_nodes = matches!(first, Item::Node(_));
    let alike = once(Ok(first)).chain(results).map(move |item| match item? {
        item if matches!(item, Item::Node(_)) == gives_nodes => Ok(item),
        _ => Err(ExprError::new("this step gives both nodes and values (XPTY0018)").at(at)),
    });
    if gives_nodes { sorted(Sequence::lazy(alike)) } else { Ok(Sequence::lazy(alike)) }
}

/// Leaves out the sorted inputs from which an axis reaches only what it also does from another.
fn without_covered<'p, 'a>(mut inputs: Sequence<'p, 'a>, axis: &Axis) -> Result<Sequence<'p, 'a>> {
    match axis {
        Axis::Preceding => inputs.only_last(),
        Axis::Following => {
            let Some(mut first_to_end) = inputs.next_node()? else { return Ok(Sequence::EMPTY) };
            while let Some(inner) = inputs.next_node()?.filter(|node| first_to_end.contains(node)) {
                first_to_end = inner;
            }
            Ok(Sequence::One(Some(Item::Node(first_to_end))))
        }
        Axis::PrecedingSibling if !matches!(inputs, Sequence::One(_)) => Ok(last_of_each_parent(inputs)),
        _ => Ok(inputs),
    }
}

fn last_of_each_parent<'p, 'a>(mut inputs: Sequence<'p, 'a>) -> Sequence<'p, 'a> {
    // The latest child of each parent that the inputs have not left yet, outermost first.
    let mut latest: Vec<Node<'a>> = Vec::new();
    let mut upcoming = None;
    let next = move || loop {
        let node = match upcoming.take() {
            Some(node) => node,
            None if let Some(node) = inputs.next_node()? => node,
            None => return Ok(latest.pop()),
        };
        if let Some(last) = latest.pop_if(|child| child.parent.as_ref().is_none_or(|parent| !parent.contains(&node))) {
            upcoming = Some(node);
            return Ok(Some(last));
        }
        if let Rank::Child(_) = node.rank {
            latest.pop_if(|child| child.parent == node.parent);
            latest.push(node);
        }
    };
    Sequence::from_fn(next)
}
