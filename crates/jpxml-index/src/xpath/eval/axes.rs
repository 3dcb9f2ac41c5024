//! The nodes on an axis that pass a test.

use std::iter::{from_fn, once};

use crate::xpath::plan::{Axis, NodeTest, Step};
use crate::xpath::sequence::{Indexed, Item, Sequence};
use crate::xpath::tree::{ChildReader, Node, Rank};

/// They come in document order, unless the step is counted: then a reverse axis gives the nearest first.
pub(super) fn along<'p, 'a>(step: &'p Step, node: &Node<'a>) -> Sequence<'p, 'a> {
    let test = &step.test;
    let passes = move |node: &Node<'a>| test.takes(node);
    let indexed = |siblings| Sequence::indexed(Indexed::Siblings(siblings));
    // Its ancestors, and the node itself unless the axis leaves that out.
    let lineage = || {
        let mut nodes: Vec<_> = node.upwards().skip((step.axis == Axis::Ancestor).into()).collect();
        if !step.is_counted {
            nodes.reverse();
        }
        nodes.into_iter()
    };
    match step.axis {
        Axis::Self_ => Sequence::One(Some(node.clone()).filter(passes).map(Item::Node)),
        Axis::Parent => Sequence::One(node.parent.clone().filter(passes).map(Item::Node)),
        Axis::Attribute if let NodeTest::Attribute(Some(wanted)) = test => {
            Sequence::One(node.attribute(|_, name| name == wanted).map(Item::Node))
        }
        Axis::Attribute => Sequence::of_nodes(ranked(node.clone(), Rank::Attribute).filter(passes)),
        Axis::Namespace => Sequence::of_nodes(ranked(node.clone(), Rank::Namespace).filter(passes)),
        Axis::Child | Axis::Descendant if !test.can_be_below(node) => Sequence::EMPTY,
        Axis::Child if step.is_counted => indexed(node.numbered_children(test, step.id)),
        Axis::Child => Sequence::of_nodes(children(node.clone(), test)),
        Axis::Descendant => Sequence::of_nodes(descendants(node.clone(), test)),
        Axis::DescendantOrSelf => Sequence::of_nodes(subtree(node.clone(), test)),
        Axis::Ancestor | Axis::AncestorOrSelf => Sequence::of_nodes(lineage().filter(passes)),
        Axis::FollowingSibling | Axis::PrecedingSibling => match node.siblings(test, step.id) {
            Some((siblings, slot)) if step.axis == Axis::FollowingSibling => indexed(siblings.from(slot + 1)),
            Some((siblings, slot)) => indexed(siblings.before(slot, step.is_counted)),
            None => Sequence::EMPTY,
        },
        Axis::Following => Sequence::of_nodes(following(node, step)),
        Axis::Preceding => {
            let earlier = lineage().filter_map(|node| node.siblings(test.with_containers(), step.id));
            let earlier = earlier.flat_map(|(siblings, slot)| siblings.before(slot, step.is_counted).nodes());
            if step.is_counted {
                return Sequence::of_nodes(earlier.flat_map(|sibling| subtree_backwards(sibling, step)));
            }
            Sequence::of_nodes(earlier.flat_map(|sibling| subtree(sibling, test)))
        }
    }
}

pub(super) fn ranked(parent: Node<'_>, rank: fn(u64) -> Rank) -> impl Iterator<Item = Node<'_>> {
    (0..).map_while(move |index| parent.with_rank(rank(index)))
}

pub(super) fn children<'a>(parent: Node<'a>, test: &NodeTest) -> impl Iterator<Item = Node<'a>> {
    let mut reader = ChildReader::new(&parent, test.takes_text());
    from_fn(move || Some(parent.child(reader.next(|element| test.takes_element(element))?)))
}

/// Enters only the elements that can hold a match.
fn descendants<'a>(top: Node<'a>, test: &NodeTest) -> impl Iterator<Item = Node<'a>> {
    let mut open = Vec::new();
    // An element is not read until what follows it is asked for.
    let mut to_enter = Some(top).filter(|top| test.can_be_below(top));
    from_fn(move || {
        loop {
            if let Some(node) = to_enter.take() {
                open.push((ChildReader::new(&node, test.takes_text()), node));
            }
            let (reader, parent) = open.last_mut()?;
            // These stay as they are for a text node.
            let (mut passes, mut can_hold) = (true, false);
            let Some(child) = reader.next(|element| {
                (passes, can_hold) = (test.takes_element(element), test.can_be_in(element));
                passes || can_hold
            }) else {
                open.truncate(open.len() - 1);
                continue;
            };
            let node = parent.child(child);
            if can_hold {
                to_enter = Some(node.clone());
            }
            if passes {
                return Some(node);
            }
        }
    })
}

fn subtree<'a>(top: Node<'a>, test: &NodeTest) -> impl Iterator<Item = Node<'a>> {
    once(top.clone()).filter(|top| test.takes(top)).chain(descendants(top, test))
}

fn subtree_backwards<'p, 'a: 'p>(top: Node<'a>, step: &'p Step) -> Box<dyn Iterator<Item = Node<'a>> + 'p> {
    let children = top.numbered_children(step.test.with_containers(), step.id);
    let last_first = step.test.can_be_below(&top).then(|| children.before(u64::MAX, true).nodes());
    let below = last_first.into_iter().flatten().flat_map(|child| subtree_backwards(child, step));
    Box::new(below.chain(once(top).filter(|top| step.test.takes(top))))
}

fn following<'p, 'a>(node: &Node<'a>, step: &'p Step) -> impl Iterator<Item = Node<'a>> + use<'p, 'a> {
    // The children of an element follow its attributes.
    let owner = node.parent.as_ref().filter(|_| !matches!(node.rank, Rank::Child(_))).cloned();
    let inside = owner.into_iter().flat_map(|owner| descendants(owner, &step.test));
    let later = node.upwards().filter_map(|node| node.siblings(step.test.with_containers(), step.id));
    let later = later.flat_map(|(siblings, slot)| siblings.from(slot + 1).nodes());
    inside.chain(later.flat_map(|sibling| subtree(sibling, &step.test)))
}
