//! The children of a node, in order or by number.
//!
//! A file gives children only from the first on. So a parent keeps a cursor for each step that asks by number, with
//! the last few that it found: a near sibling is then at hand, or a short way ahead.

use std::collections::VecDeque;

use super::element::{Children, NameCounts};
use super::{Node, NodeKind, Rank, TreeElement};
use crate::xpath::plan::NodeTest;
use crate::xpath::value::Atom;

/// The cursors that belong to no step.
const ELEMENT_CURSOR: usize = usize::MAX;
const TEXT_CURSOR: usize = usize::MAX - 1;
/// A cursor that must start again keeps twice as many children from then on, but at most this many more.
const MOST_GROWTH: usize = 8192;

/// An element or a text node, before it is worth making a [`Node`] of.
#[derive(Clone)]
pub(crate) struct Child<'a> {
    /// For a text node, its parent.
    pub element: TreeElement<'a>,
    pub text: Option<Atom>,
    pub slot: u64,
    /// Among the siblings of its name; 0 if they were not counted.
    pub position: u64,
}

/// Reads the children of a node once.
pub(crate) struct ChildReader<'a> {
    parent: TreeElement<'a>,
    rest: Option<Children<'a>>,
    /// The next element, if it has been read already.
    held: Option<TreeElement<'a>>,
    count: u64,
    /// The depth of the children, if text nodes are wanted.
    text_depth: Option<usize>,
}

impl<'a> ChildReader<'a> {
    #[inline]
    pub fn new(node: &Node<'a>, with_text: bool) -> Self {
        let parent = node.element;
        Self {
            parent,
            rest: if matches!(node.kind, NodeKind::Element) { Some(parent.children()) } else { None },
            held: matches!(node.kind, NodeKind::Document).then_some(parent),
            count: 0,
            text_depth: with_text.then_some(node.depth),
        }
    }

    /// The next child that is wanted. Text nodes are, if they were asked for.
    #[inline]
    pub fn next(&mut self, mut is_wanted: impl FnMut(&TreeElement<'a>) -> bool) -> Option<Child<'a>> {
        loop {
            let element = match self.held.take() {
                Some(element) => element,
                None => {
                    let Some(element) = self.rest.as_mut()?.next() else {
                        self.rest = None;
                        let text = self.parent.closing_text(self.text_depth? - 1, self.count > 0)?;
                        return Some(self.text(text));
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

    fn text(&self, text: Atom) -> Child<'a> {
        Child { element: self.parent, text: Some(text), slot: 2 * self.count, position: 0 }
    }
}

/// The children of one parent that pass one test, numbered from 0.
pub(super) struct Cursor<'a> {
    id: usize,
    reader: Box<ChildReader<'a>>,
    counts: NameCounts<'a>,
    window: VecDeque<Child<'a>>,
    /// The number of the first in the window.
    first: u64,
    room: usize,
}

impl<'a> Cursor<'a> {
    fn new(id: usize, parent: &Node<'a>, test: &NodeTest, room: usize) -> Self {
        let reader = Box::new(ChildReader::new(parent, test.takes_text()));
        Self { id, reader, counts: NameCounts::default(), window: VecDeque::new(), first: 0, room }
    }

    fn start_again(&mut self, parent: &Node<'a>, test: &NodeTest) {
        *self = Self::new(self.id, parent, test, self.room + self.room.min(MOST_GROWTH));
    }

    /// False at the end.
    fn advance(&mut self, test: &NodeTest) -> bool {
        let Some(mut child) = self.reader.next(|element| test.takes_element(element)) else { return false };
        if child.text.is_none() {
            child.position = child.element.count(&mut self.counts);
        }
        if self.window.len() == self.room {
            self.window.pop_front();
            self.first += 1;
        }
        self.window.push_back(child);
        true
    }
}

/// A range of the children of `parent` that pass `test`. Each `id` stands for one test.
pub(crate) struct Siblings<'p, 'a> {
    parent: Node<'a>,
    test: &'p NodeTest,
    id: usize,
    start: u64,
    /// `None` for all the rest, which then need not be counted.
    end: Option<u64>,
    is_backwards: bool,
}

impl<'a> Siblings<'_, 'a> {
    fn with_cursor<T>(&self, read: impl FnOnce(&mut Cursor<'a>) -> T) -> T {
        let mut cursors = self.parent.cursors.borrow_mut();
        let index = cursors.iter().position(|cursor| cursor.id == self.id).unwrap_or(cursors.len());
        if index == cursors.len() {
            cursors.push(Cursor::new(self.id, &self.parent, self.test, 4));
        }
        read(&mut cursors[index])
    }

    pub fn node(&self, index: u64) -> Option<Node<'a>> {
        let number = match self.end {
            Some(end) if index >= end - self.start => return None,
            Some(end) if self.is_backwards => end - 1 - index,
            _ => self.start.checked_add(index)?,
        };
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
    pub fn from(self, slot: u64) -> Self {
        Self { start: self.count_before(slot), ..self }
    }

    /// Those before this slot.
    pub fn before(self, slot: u64, is_backwards: bool) -> Self {
        Self { end: Some(self.count_before(slot)), is_backwards, ..self }
    }

    pub fn count(&self) -> u64 {
        self.end.unwrap_or_else(|| self.count_before(u64::MAX)).saturating_sub(self.start)
    }

    pub fn nodes(self) -> impl Iterator<Item = Node<'a>> {
        (0..).map_while(move |index| self.node(index))
    }
}

impl<'a> Node<'a> {
    pub(crate) fn numbered_children<'p>(&self, test: &'p NodeTest, id: usize) -> Siblings<'p, 'a> {
        Siblings { parent: self.clone(), test, id, start: 0, end: None, is_backwards: false }
    }

    pub(super) fn child_in(&self, slot: u64) -> Option<Self> {
        let (test, id) =
            if slot % 2 == 1 { (&NodeTest::Element(None), ELEMENT_CURSOR) } else { (&NodeTest::Text, TEXT_CURSOR) };
        self.numbered_children(test, id).from(slot).node(0)
    }

    pub(super) fn texts_before(&self, slot: u64) -> u64 {
        self.numbered_children(&NodeTest::Text, TEXT_CURSOR).count_before(slot)
    }

    /// Its siblings and its slot among them. The document and attributes have neither.
    pub(crate) fn siblings<'p>(&self, test: &'p NodeTest, id: usize) -> Option<(Siblings<'p, 'a>, u64)> {
        let Rank::Child(slot) = self.rank else { return None };
        Some((self.parent.as_ref()?.numbered_children(test, id), slot))
    }
}
