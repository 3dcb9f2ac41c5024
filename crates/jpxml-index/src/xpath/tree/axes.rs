//! The nodes on an axis that pass a test.

use std::iter::{empty, from_fn, once};

use super::siblings::{Scan, Siblings};
use super::{Kind, Node, Rank, TreeElement};
use crate::xpath::plan::{Axis, Step, Test};
use crate::xpath::value::{Item, Stream};

/// They come in document order, unless the step is counted: then a reverse axis gives the nearest first.
pub(in crate::xpath) fn along<'p, E: TreeElement + 'p>(step: &'p Step, node: &Node<E>) -> Stream<'p, E> {
    let test = &step.test;
    let passes = move |node: &Node<E>| test.takes(node);
    match step.axis {
        Axis::Itself => Stream::One(Some(node.clone()).filter(passes).map(Item::Node)),
        Axis::Parent => Stream::One(node.parent().cloned().filter(passes).map(Item::Node)),
        Axis::Attribute if let Test::Attribute(Some(wanted)) = test => {
            Stream::One(node.attribute(|_, name| name == wanted).map(Item::Node))
        }
        Axis::Attribute => Stream::of_nodes(ranked(node.clone(), Rank::Attribute).filter(passes)),
        Axis::Namespace => Stream::of_nodes(ranked(node.clone(), Rank::Namespace).filter(passes)),
        Axis::Child | Axis::Descendant if !test.can_be_below(node) => Stream::EMPTY,
        Axis::Child if step.is_counted => Stream::indexed(Siblings { parent: node.clone(), test, id: step.id }.from(0)),
        Axis::Child => Stream::of_nodes(children(node.clone(), test)),
        Axis::Descendant => Stream::of_nodes(descendants(node.clone(), test)),
        Axis::DescendantOrSelf => Stream::of_nodes(subtree(node.clone(), test)),
        Axis::Ancestor | Axis::AncestorOrSelf => {
            let mut nodes: Vec<_> = node.upwards().skip((step.axis == Axis::Ancestor).into()).filter(passes).collect();
            if !step.is_counted {
                nodes.reverse();
            }
            Stream::of_nodes(nodes.into_iter())
        }
        Axis::FollowingSibling | Axis::PrecedingSibling => match node.siblings(test, step.id) {
            Some((siblings, slot)) if step.axis == Axis::FollowingSibling => Stream::indexed(siblings.from(slot + 1)),
            Some((siblings, slot)) => Stream::indexed(siblings.before(slot, step.is_counted)),
            None => Stream::EMPTY,
        },
        Axis::Following => Stream::of_nodes(following(node, step)),
        Axis::Preceding if step.is_counted => {
            let earlier = node.upwards().filter_map(|node| node.siblings(test.with_its_holders(), step.id));
            let earlier = earlier.flat_map(|(siblings, slot)| siblings.before(slot, true).nodes());
            Stream::of_nodes(earlier.flat_map(|sibling| subtree_backwards(sibling, step)))
        }
        Axis::Preceding => {
            let mut ancestors: Vec<_> = node.upwards().collect();
            ancestors.reverse();
            let earlier = ancestors.into_iter().filter_map(|node| node.siblings(test.with_its_holders(), step.id));
            let earlier = earlier.flat_map(|(siblings, slot)| siblings.before(slot, false).nodes());
            Stream::of_nodes(earlier.flat_map(|sibling| subtree(sibling, test)))
        }
    }
}

fn ranked<E: TreeElement>(parent: Node<E>, rank: fn(u64) -> Rank) -> impl Iterator<Item = Node<E>> {
    (0..).map_while(move |index| parent.with_rank(rank(index)))
}

pub(in crate::xpath) fn children<E: TreeElement>(parent: Node<E>, test: &Test) -> impl Iterator<Item = Node<E>> {
    let mut scan = Scan::new(&parent, test.takes_text());
    from_fn(move || Some(parent.child(scan.next(|element| test.takes_element(element))?)))
}

/// Enters only the elements that can hold a match.
fn descendants<E: TreeElement>(top: Node<E>, test: &Test) -> impl Iterator<Item = Node<E>> {
    let mut open = Vec::new();
    // An element is not read until what follows it is asked for.
    let mut to_enter = Some(top).filter(|top| test.can_be_below(top));
    from_fn(move || {
        loop {
            if let Some(node) = to_enter.take() {
                open.push((Scan::new(&node, test.takes_text()), node));
            }
            let (scan, parent) = open.last_mut()?;
            let Some(child) = scan.next(|element| test.takes_element(element) || test.can_be_in(element)) else {
                open.truncate(open.len() - 1);
                continue;
            };
            let passes = child.passes(test);
            let node = parent.child(child);
            if test.can_be_below(&node) {
                to_enter = Some(node.clone());
            }
            if passes {
                return Some(node);
            }
        }
    })
}

fn subtree<E: TreeElement>(top: Node<E>, test: &Test) -> impl Iterator<Item = Node<E>> {
    Some(top.clone()).filter(|top| test.takes(top)).into_iter().chain(descendants(top, test))
}

fn subtree_backwards<'p, E: TreeElement + 'p>(top: Node<E>, step: &'p Step) -> Box<dyn Iterator<Item = Node<E>> + 'p> {
    let below: Box<dyn Iterator<Item = Node<E>>> = if step.test.can_be_below(&top) {
        let children = Siblings { parent: top.clone(), test: step.test.with_its_holders(), id: step.id };
        Box::new(children.before(u64::MAX, true).nodes().flat_map(|child| subtree_backwards(child, step)))
    } else {
        Box::new(empty())
    };
    Box::new(below.chain(once(top).filter(|top| step.test.takes(top))))
}

fn following<'p, E: TreeElement>(node: &Node<E>, step: &'p Step) -> impl Iterator<Item = Node<E>> + use<'p, E> {
    // The children of an element follow its attributes.
    let owner = node.parent().filter(|_| !matches!(node.rank(), Rank::Child(_))).cloned();
    let inside = owner.into_iter().flat_map(|owner| descendants(owner, &step.test));
    let later = node.upwards().filter_map(|node| node.siblings(step.test.with_its_holders(), step.id));
    let later = later.flat_map(|(siblings, slot)| siblings.from(slot + 1).nodes());
    inside.chain(later.flat_map(|sibling| subtree(sibling, &step.test)))
}

impl Test {
    pub fn takes<E: TreeElement>(&self, node: &Node<E>) -> bool {
        match (node.kind(), self) {
            (Kind::Element, _) => self.takes_element(&node.element()),
            (Kind::Text(_), _) => self.takes_text(),
            (Kind::Attribute(_), Self::Attribute(name)) | (Kind::Namespace(_), Self::Namespace(name)) => {
                name.as_ref().is_none_or(|name| *name == node.name())
            }
            (Kind::Document, Self::Document | Self::Holder(_)) | (_, Self::Any) => true,
            _ => false,
        }
    }

    pub(super) fn takes_text(&self) -> bool {
        matches!(self, Self::Any | Self::Text)
    }

    #[inline]
    pub(super) fn takes_element<E: TreeElement>(&self, element: &E) -> bool {
        match self {
            Self::Element(Some(name)) => element.is_named(name),
            Self::Holder(name) => element.can_hold(name.as_ref()),
            other => matches!(other, Self::Any | Self::Element(None)),
        }
    }

    #[inline]
    fn can_be_in<E: TreeElement>(&self, element: &E) -> bool {
        match self {
            Self::Element(name) | Self::Holder(name) => element.can_hold(name.as_ref()),
            other => other.takes_text(),
        }
    }

    fn can_be_below<E: TreeElement>(&self, node: &Node<E>) -> bool {
        match node.kind() {
            Kind::Element => self.can_be_in(&node.element()),
            other => matches!(other, Kind::Document),
        }
    }

    /// A test that also takes every element with a match below it.
    fn with_its_holders(&self) -> &'static Self {
        if self.takes_text() { &Self::Any } else { &Self::Element(None) }
    }
}
