//! The children of a node, in order or by number.
//!
//! A file gives children only from the first on. So a parent keeps a cursor for each step that asks by number, with
//! the last few that it found: a near sibling is then at hand, or a short way ahead.

use std::collections::VecDeque;

use super::{Kind, Node, Rank, TreeElement};
use crate::xpath::plan::Test;
use crate::xpath::value::{Atom, Indexed, Item};

/// The cursors that belong to no step.
const ELEMENT_CURSOR: usize = usize::MAX;
const TEXT_CURSOR: usize = usize::MAX - 1;
/// A cursor that must start again keeps twice as many children from then on, but at most this many more.
const MOST_GROWTH: usize = 8192;

/// An element or a text node, before it is worth making a [`Node`] of.
#[derive(Clone)]
pub(super) struct Child<E> {
    /// For a text node, its parent.
    pub element: E,
    pub text: Option<Atom>,
    pub slot: u64,
    /// Among the siblings of its name; 0 if they were not counted.
    pub position: u64,
}

impl<E: TreeElement> Child<E> {
    #[inline]
    pub fn passes(&self, test: &Test) -> bool {
        if self.text.is_some() { test.takes_text() } else { test.takes_element(&self.element) }
    }
}

/// Reads the children of a node once.
pub(super) struct Scan<E: TreeElement> {
    parent: E,
    rest: Option<E::Children>,
    /// The next element, if it has been read already.
    held: Option<E>,
    count: u64,
    /// The depth of the children, if text nodes are wanted.
    text_depth: Option<usize>,
}

impl<E: TreeElement> Scan<E> {
    #[inline]
    pub fn new(node: &Node<E>, with_text: bool) -> Self {
        let parent = node.element();
        Self {
            parent,
            rest: if matches!(node.kind(), Kind::Element) { Some(parent.children()) } else { None },
            held: matches!(node.kind(), Kind::Document).then_some(parent),
            count: 0,
            text_depth: with_text.then_some(node.depth()),
        }
    }

    /// The next child that is wanted. Text nodes are, if they were asked for.
    #[inline]
    pub fn next(&mut self, is_wanted: impl Fn(&E) -> bool) -> Option<Child<E>> {
        loop {
            let element = match self.held.take() {
                Some(element) => element,
                None => {
                    let Some(element) = self.rest.as_mut()?.next() else {
                        self.rest = None;
                        return self
                            .parent
                            .closing_text(self.text_depth? - 1, self.count > 0)
                            .map(|text| self.text(text));
                    };
                    if let Some(text) = self.text_depth.and_then(|depth| element.text_before(depth)) {
                        self.held = Some(element);
                        return Some(self.text(text));
                    }
                    element
                }
            };
            self.count += 1;
            if is_wanted(&element) {
                return Some(Child { element, text: None, slot: 2 * self.count - 1, position: 0 });
            }
        }
    }

    fn text(&self, text: Atom) -> Child<E> {
        Child { element: self.parent, text: Some(text), slot: 2 * self.count, position: 0 }
    }
}

/// The children of one parent that pass one test, numbered from 0.
pub(super) struct Cursor<E: TreeElement> {
    id: usize,
    scan: Box<Scan<E>>,
    counter: E::Counter,
    window: VecDeque<Child<E>>,
    /// The number of the first in the window.
    first: u64,
    room: usize,
}

impl<E: TreeElement> Cursor<E> {
    fn new(id: usize, parent: &Node<E>, test: &Test, room: usize) -> Self {
        let scan = Box::new(Scan::new(parent, test.takes_text()));
        Self { id, scan, counter: E::Counter::default(), window: VecDeque::new(), first: 0, room }
    }

    fn start_again(&mut self, parent: &Node<E>, test: &Test) {
        *self = Self::new(self.id, parent, test, self.room + self.room.min(MOST_GROWTH));
    }

    /// False at the end.
    fn advance(&mut self, test: &Test) -> bool {
        let Some(mut child) = self.scan.next(|element| test.takes_element(element)) else { return false };
        if child.text.is_none() {
            child.position = child.element.count(&mut self.counter);
        }
        if self.window.len() == self.room {
            self.window.pop_front();
            self.first += 1;
        }
        self.window.push_back(child);
        true
    }
}

/// A way to the children of `parent` that pass `test`. Each `id` stands for one test.
pub(super) struct Siblings<'p, E: TreeElement> {
    pub parent: Node<E>,
    pub test: &'p Test,
    pub id: usize,
}

impl<'p, E: TreeElement> Siblings<'p, E> {
    fn with_cursor<T>(&self, read: impl FnOnce(&mut Cursor<E>) -> T) -> T {
        let mut cursors = self.parent.cursors().borrow_mut();
        let index = cursors.iter().position(|cursor| cursor.id == self.id).unwrap_or(cursors.len());
        if index == cursors.len() {
            cursors.push(Cursor::new(self.id, &self.parent, self.test, 4));
        }
        read(&mut cursors[index])
    }

    fn get(&self, number: u64) -> Option<Node<E>> {
        self.with_cursor(|cursor| {
            if number < cursor.first {
                cursor.start_again(&self.parent, self.test);
            }
            while number - cursor.first >= cursor.window.len() as u64 && cursor.advance(self.test) {}
            let child = cursor.window.get(usize::try_from(number - cursor.first).ok()?)?;
            Some(self.parent.child(child.clone()))
        })
    }

    fn count_before(&self, slot: u64) -> u64 {
        self.with_cursor(|cursor| {
            if cursor.first > 0 && cursor.window[0].slot > slot {
                cursor.start_again(&self.parent, self.test);
            }
            while cursor.window.back().is_none_or(|last| last.slot < slot) && cursor.advance(self.test) {}
            cursor.first + cursor.window.partition_point(|child| child.slot < slot) as u64
        })
    }

    /// Those in this slot or a later one.
    pub fn from(self, slot: u64) -> Stretch<'p, E> {
        Stretch { start: self.count_before(slot), end: None, is_backwards: false, siblings: self }
    }

    /// Those before this slot.
    pub fn before(self, slot: u64, is_backwards: bool) -> Stretch<'p, E> {
        Stretch { start: 0, end: Some(self.count_before(slot)), is_backwards, siblings: self }
    }
}

/// Some consecutive [`Siblings`].
pub(super) struct Stretch<'p, E: TreeElement> {
    siblings: Siblings<'p, E>,
    start: u64,
    end: Option<u64>,
    is_backwards: bool,
}

impl<E: TreeElement> Stretch<'_, E> {
    fn node(&self, index: u64) -> Option<Node<E>> {
        match self.end {
            Some(end) if index >= end - self.start => None,
            Some(end) if self.is_backwards => self.siblings.get(end - 1 - index),
            _ => self.siblings.get(self.start.checked_add(index)?),
        }
    }

    pub fn nodes(self) -> impl Iterator<Item = Node<E>> {
        (0..).map_while(move |index| self.node(index))
    }
}

impl<E: TreeElement> Indexed<E> for Stretch<'_, E> {
    fn get(&self, index: u64) -> Option<Item<E>> {
        self.node(index).map(Item::Node)
    }

    fn len(&self) -> u64 {
        self.end.unwrap_or_else(|| self.siblings.count_before(u64::MAX)).saturating_sub(self.start)
    }
}

impl<E: TreeElement> Node<E> {
    pub(super) fn child_in(&self, slot: u64) -> Option<Self> {
        let (test, id) =
            if slot % 2 == 1 { (&Test::Element(None), ELEMENT_CURSOR) } else { (&Test::Text, TEXT_CURSOR) };
        Siblings { parent: self.clone(), test, id }.from(slot).node(0)
    }

    /// Its siblings and its slot among them. The document and attributes have neither.
    pub(super) fn siblings<'p>(&self, test: &'p Test, id: usize) -> Option<(Siblings<'p, E>, u64)> {
        let Rank::Child(slot) = self.rank() else { return None };
        Some((Siblings { parent: self.parent()?.clone(), test, id }, slot))
    }
}
