//! A node of XPath. It keeps its ancestors alive and nothing else, so memory does not grow with the tree.

use std::cell::{Cell, OnceCell, RefCell};
use std::cmp::Ordering;
use std::fmt::Write;
use std::rc::Rc;

use super::TreeElement;
use super::siblings::{Child, Cursor};
use crate::xpath::value::Atom;
use crate::{Location, NAMESPACE};

/// The prefixes that are in scope on every element.
const NAMESPACES: [(&str, &str); 2] = [("", NAMESPACE), ("xml", "http://www.w3.org/XML/1998/namespace")];

/// Room for nearly any step of a path, in bytes.
const LONG_STEP: usize = 32;

/// Nodes compare by document order, so two that were found on different ways can be equal.
#[derive(Clone)]
pub(in crate::xpath) struct Node<E: TreeElement>(Rc<Data<E>>);

struct Data<E: TreeElement> {
    kind: Kind,
    /// The element that it is or belongs to. The document has the root element.
    element: E,
    parent: Option<Node<E>>,
    /// The number of its ancestors.
    depth: usize,
    rank: Rank,
    /// Its position among the siblings of its name; 0 until that is known.
    position: Cell<u64>,
    /// Kept once a child has needed it.
    path: OnceCell<Box<str>>,
    cursors: RefCell<Vec<Cursor<E>>>,
}

pub(in crate::xpath) enum Kind {
    Document,
    Element,
    Namespace(Atom),
    Attribute(Atom),
    Text(Atom),
}

/// The place of a node among all that have its parent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::xpath) enum Rank {
    Namespace(u64),
    Attribute(u64),
    /// Elements have the odd slots, which leaves one for the text on either side of each.
    Child(u64),
}

impl<E: TreeElement> Node<E> {
    pub fn document(root: E) -> Self {
        Self::new(Kind::Document, root, None, Rank::Child(0))
    }

    #[inline]
    fn new(kind: Kind, element: E, parent: Option<&Self>, rank: Rank) -> Self {
        let depth = parent.map_or(0, |parent| parent.0.depth + 1);
        let parent = parent.cloned();
        Self(Rc::new(Data {
            kind,
            element,
            parent,
            depth,
            rank,
            position: Cell::new(0),
            path: OnceCell::new(),
            cursors: RefCell::default(),
        }))
    }

    #[inline]
    pub(super) fn child(&self, child: Child<E>) -> Self {
        let kind = child.text.map_or(Kind::Element, Kind::Text);
        let node = Self::new(kind, child.element, Some(self), Rank::Child(child.slot));
        node.0.position.set(child.position);
        node
    }

    /// The first attribute that is wanted, by its index and its name.
    pub(super) fn attribute(&self, is_wanted: impl Fn(u64, &str) -> bool) -> Option<Self> {
        let Kind::Element = self.kind() else { return None };
        let mut count = 0;
        let value = self.0.element.attribute(|name| {
            count += 1;
            is_wanted(count - 1, name)
        })?;
        Some(Self::new(Kind::Attribute(value), self.0.element, Some(self), Rank::Attribute(count - 1)))
    }

    /// The node with this rank, of which this is the parent.
    pub fn with_rank(&self, rank: Rank) -> Option<Self> {
        match (self.kind(), rank) {
            (_, Rank::Child(slot)) => self.child_in(slot),
            (_, Rank::Attribute(wanted)) => self.attribute(|index, _| index == wanted),
            (Kind::Element, Rank::Namespace(index)) => {
                let uri = Atom::String(NAMESPACES.get(index as usize)?.1.into());
                Some(Self::new(Kind::Namespace(uri), self.0.element, Some(self), rank))
            }
            (_, Rank::Namespace(_)) => None,
        }
    }

    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn element(&self) -> E {
        self.0.element
    }

    pub fn parent(&self) -> Option<&Self> {
        self.0.parent.as_ref()
    }

    pub fn parent_element(&self) -> Option<E> {
        self.parent().filter(|parent| matches!(parent.kind(), Kind::Element)).map(Self::element)
    }

    pub fn rank(&self) -> Rank {
        self.0.rank
    }

    pub(super) fn depth(&self) -> usize {
        self.0.depth
    }

    pub(super) fn cursors(&self) -> &RefCell<Vec<Cursor<E>>> {
        &self.0.cursors
    }

    /// Itself and then its ancestors, up to the document.
    pub fn upwards(&self) -> impl Iterator<Item = Self> + use<E> {
        std::iter::successors(Some(self.clone()), |node| node.parent().cloned())
    }

    /// Whether `other` is this node or lies below it.
    pub fn contains(&self, other: &Self) -> bool {
        self.0.depth <= other.0.depth && self == other.ancestor_at(self.0.depth)
    }

    fn ancestor_at(&self, depth: usize) -> &Self {
        let mut node = self;
        while let Some(parent) = node.parent().filter(|_| node.0.depth > depth) {
            node = parent;
        }
        node
    }

    /// The element that it is or belongs to. The document stands for the root.
    pub fn owner(&self) -> Self {
        match (self.kind(), self.parent()) {
            (Kind::Element, _) => self.clone(),
            (_, Some(parent)) => parent.clone(),
            (_, None) => Self::new(Kind::Element, self.0.element, Some(self), Rank::Child(1)),
        }
    }

    /// Empty if it has none.
    pub fn name(&self) -> String {
        match (self.kind(), self.0.rank) {
            (Kind::Element, _) => self.0.element.name().to_string(),
            (_, Rank::Namespace(index)) => NAMESPACES[index as usize].0.into(),
            (_, Rank::Attribute(index)) => {
                let mut names = Vec::new();
                self.0.element.attribute(|name| {
                    names.push(name.to_string());
                    names.len() as u64 > index
                });
                names.pop().unwrap_or_default()
            }
            (_, Rank::Child(_)) => String::new(),
        }
    }

    /// Its typed value: all the text in it.
    pub fn value(&self) -> Atom {
        let depth = self.0.depth.saturating_sub(1);
        match self.kind() {
            Kind::Namespace(value) | Kind::Attribute(value) | Kind::Text(value) => value.clone(),
            _ if !self.0.element.can_hold(None) => {
                self.0.element.closing_text(depth, false).unwrap_or_else(|| Atom::Untyped("".into()))
            }
            _ => {
                let mut text = String::new();
                append_text(&self.0.element, depth, &mut text);
                Atom::Untyped(text.into())
            }
        }
    }

    pub fn location(&self) -> Location {
        self.0.element.location(self.path())
    }

    /// The path of an element. Only now are its siblings counted, unless a step has done so.
    pub fn path(&self) -> String {
        let Some(parent) = self.parent().filter(|_| self.0.depth > 1) else { return "/jpxml".into() };
        if self.0.position.get() == 0 {
            self.0.position.set(parent.with_rank(self.0.rank).map_or(0, |twin| twin.0.position.get()));
        }
        let start = parent.0.path.get_or_init(|| parent.path().into());
        let mut path = String::with_capacity(start.len() + LONG_STEP);
        path.push_str(start);
        let _ = write!(path, "/{}[{}]", self.0.element.name(), self.0.position.get());
        path
    }
}

fn append_text<E: TreeElement>(element: &E, depth: usize, text: &mut String) {
    let mut has_children = false;
    for child in element.children() {
        has_children = true;
        if let Some(before) = child.text_before(depth + 1) {
            text.push_str(&before.text());
        }
        append_text(&child, depth + 1, text);
    }
    if let Some(closing) = element.closing_text(depth, has_children) {
        text.push_str(&closing.text());
    }
}

impl<E: TreeElement> Ord for Node<E> {
    fn cmp(&self, other: &Self) -> Ordering {
        let mut order = self.0.depth.cmp(&other.0.depth);
        let mut pair = (self.ancestor_at(other.0.depth), other.ancestor_at(self.0.depth));
        // The difference that is nearest to the root decides.
        while !Rc::ptr_eq(&pair.0.0, &pair.1.0)
            && let Some(parents) = pair.0.parent().zip(pair.1.parent())
        {
            order = pair.0.rank().cmp(&pair.1.rank()).then(order);
            pair = parents;
        }
        order
    }
}

impl<E: TreeElement> PartialOrd for Node<E> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E: TreeElement> PartialEq for Node<E> {
    fn eq(&self, other: &Self) -> bool {
        self.rank() == other.rank() && self.cmp(other).is_eq()
    }
}

impl<E: TreeElement> Eq for Node<E> {}
