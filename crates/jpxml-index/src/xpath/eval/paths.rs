//! Paths and set operators.

use std::iter::{from_fn, once};

use super::Context;
use super::order::{Merge, next_node, sorted};
use crate::xpath::plan::{Axis, Expr, Join, Op, Yields};
use crate::xpath::tree::{Node, Rank, TreeElement};
use crate::xpath::value::{Item, Stream};
use crate::xpath::{Fault, Outcome};

impl<'p, E: TreeElement> Context<'p, E> {
    pub(super) fn path(&self, join: Join, input: &'p Expr, step: &'p Expr) -> Outcome<Stream<'p, E>> {
        let mut inputs = self.items(input)?;
        let size = self.size_for(step, input, &mut inputs)?;
        if join != Join::Map
            && let Some(step) = step.step()
        {
            inputs = without_covered(inputs, step.axis)?;
        }
        let context = self.clone();
        let results_of = move |item: Item<E>, position: u64| {
            let context = context.focused(item, position, size);
            if join != Join::Map {
                context.node().map_err(|fault| fault.at(step.position))?;
            }
            context.items(step)
        };
        let results = match inputs {
            Stream::One(None) => return Ok(Stream::EMPTY),
            Stream::One(Some(item)) if step.yields >= Yields::Sorted => return results_of(item, 1),
            Stream::One(Some(item)) => results_of(item, 1)?,
            _ if join == Join::Merge => {
                // Where two inputs of a bare step reach the same node, the earlier one goes on to all that the later would.
                let merge = Merge::new(step.step().is_some());
                return Ok(merge.of_results(inputs, move |node| results_of(Item::Node(node), 0)));
            }
            _ => Stream::joined(inputs.zip(1..).map(move |(item, position)| results_of(item?, position))),
        };
        if join == Join::Sort { sorted_if_nodes(results, step.position) } else { Ok(results) }
    }

    pub(super) fn set_operation(&self, op: &Op, operands: &'p [Expr]) -> Outcome<Stream<'p, E>> {
        let mut left = self.items(&operands[0])?;
        let mut right = self.items(&operands[1])?;
        if let Op::Union = op {
            return Merge::new(false).of_all([left, right]);
        }
        let keeps_shared = matches!(op, Op::Intersect);
        let mut other = next_node(&mut right)?;
        let mut next = move || {
            while (other.is_some() || !keeps_shared)
                && let Some(node) = next_node(&mut left)?
            {
                while other.as_ref().is_some_and(|other| *other < node) {
                    other = next_node(&mut right)?;
                }
                if (other.as_ref() == Some(&node)) == keeps_shared {
                    return Ok(Some(Item::Node(node)));
                }
            }
            Ok(None)
        };
        Ok(Stream::lazy(from_fn(move || next().transpose())))
    }
}

/// The last step of a path may give values, which stay in their order.
fn sorted_if_nodes<'p, E: TreeElement + 'p>(mut results: Stream<'p, E>, at: usize) -> Outcome<Stream<'p, E>> {
    if let Stream::One(_) = results {
        return Ok(results);
    }
    let Some(first) = results.next().transpose()? else { return Ok(Stream::EMPTY) };
    let gives_nodes = matches!(first, Item::Node(_));
    let alike = once(Ok(first)).chain(results).map(move |item| match item? {
        item if matches!(item, Item::Node(_)) == gives_nodes => Ok(item),
        _ => Err(Fault::new("this step gives both nodes and values (XPTY0018)").at(at)),
    });
    if gives_nodes { sorted(Stream::lazy(alike)) } else { Ok(Stream::lazy(alike)) }
}

/// Leaves out the sorted inputs from which an axis reaches only what it also does from another.
fn without_covered<'p, E: TreeElement + 'p>(mut inputs: Stream<'p, E>, axis: Axis) -> Outcome<Stream<'p, E>> {
    match axis {
        Axis::Preceding => inputs.try_fold(None, |_, item| item.map(Some)).map(Stream::One),
        Axis::Following => {
            let Some(mut first_to_end) = next_node(&mut inputs)? else { return Ok(Stream::EMPTY) };
            while let Some(inner) = next_node(&mut inputs)?.filter(|node| first_to_end.contains(node)) {
                first_to_end = inner;
            }
            Ok(Stream::One(Some(Item::Node(first_to_end))))
        }
        Axis::PrecedingSibling if !matches!(inputs, Stream::One(_)) => Ok(last_of_each_parent(inputs)),
        _ => Ok(inputs),
    }
}

fn last_of_each_parent<'p, E: TreeElement + 'p>(mut inputs: Stream<'p, E>) -> Stream<'p, E> {
    // The latest child of each parent that the inputs have not left yet, outermost first.
    let mut latest: Vec<Node<E>> = Vec::new();
    let mut upcoming = None;
    let mut next = move || loop {
        let node = match upcoming.take() {
            Some(node) => node,
            None if let Some(node) = next_node(&mut inputs)? => node,
            None => return Ok(latest.pop()),
        };
        if let Some(last) = latest.pop_if(|child| child.parent().is_none_or(|parent| !parent.contains(&node))) {
            upcoming = Some(node);
            return Ok(Some(last));
        }
        if let Rank::Child(_) = node.rank() {
            latest.pop_if(|child| child.parent() == node.parent());
            latest.push(node);
        }
    };
    Stream::lazy(from_fn(move || next().map(|node| node.map(Item::Node)).transpose()))
}
