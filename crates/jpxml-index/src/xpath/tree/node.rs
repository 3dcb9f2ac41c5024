//! A node of XPath. It keeps its ancestors alive and nothing else, so memory does not grow with the tree.

use std::cell::{Cell, OnceCell, RefCell};
use std::cmp::Ordering;
use std::fmt::Write;
use std::ops::Deref;
use std::rc::Rc;

use super::TreeElement;
use super::siblings::{Child, Cursor};
use crate::attributes::NAMESPACE;
use crate::location::Location;
use crate::xpath::value::Atom;

/// The prefixes that are in scope on every element.
const NAMESPACES: [(&str, &str); 2] = [("", NAMESPACE), ("xml", "http://www.w3.org/XML/1998/namespace")];

/// Room for nearly any step of a path, in bytes.
const LONG_STEP: usize = 32;

/// A node of a tree. Nodes compare by document order, so two that were found on different ways can be equal.
#[derive(Clone)]
pub struct Node<'a>(Rc<NodeData<'a>>);

pub struct NodeData<'a> {
    pub(crate) kind: NodeKind,
    /// The element that it is or belongs to. The document has the root element.
    pub(crate) element: TreeElement<'a>,
    pub(crate) parent: Option<Node<'a>>,
    /// The number of its ancestors.
    pub(super) depth: usize,
    pub(crate) rank: Rank,
    /// Its position among the siblings of its name; 0 until that is known.
    position: Cell<u64>,
    /// Kept once a child has needed it.
    path: OnceCell<Box<str>>,
    pub(super) cursors: RefCell<Vec<Cursor<'a>>>,
}

pub(crate) enum NodeKind {
    Document,
    Element,
    Namespace(Atom),
    Attribute(Atom),
    Text(Atom),
}

/// The place of a node among all that have its parent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Namespace(u64),
    Attribute(u64),
    /// Elements have the odd slots, which leaves one for the text on either side of each.
    Child(u64),
}

impl<'a> Deref for Node<'a> {
    type Target = NodeData<'a>;

    fn deref(&self) -> &NodeData<'a> {
        &self.0
    }
}

impl<'a> Node<'a> {
    pub(crate) fn document(root: TreeElement<'a>) -> Self {
        Self::new(NodeKind::Document, root, None, Rank::Child(0), 0)
    }

    #[inline(always)]
    fn new(kind: NodeKind, element: TreeElement<'a>, parent: Option<Self>, rank: Rank, position: u64) -> Self {
        let depth = parent.as_ref().map_or(0, |parent| parent.depth + 1);
        let (position, path, cursors) = (Cell::new(position), OnceCell::new(), RefCell::default());
        Self(Rc::new(NodeData { kind, element, parent, depth, rank, position, path, cursors }))
    }

    #[inline(always)]
    pub(crate) fn child(&self, Child { element, text, slot, position }: Child<'a>) -> Self {
        let kind = text.map_or(NodeKind::Element, NodeKind::Text);
        Self::new(kind, element, Some(self.clone()), Rank::Child(slot), position)
    }

    /// A node below this one that belongs to the same element.
    fn dependent(&self, kind: NodeKind, rank: Rank) -> Self {
        Self::new(kind, self.element, Some(self.clone()), rank, 0)
    }

    /// The first attribute that is wanted, by its index and its name.
    pub(crate) fn attribute(&self, is_wanted: impl Fn(u64, &str) -> bool) -> Option<Self> {
        let NodeKind::Element = self.kind else { return None };
        let mut count = 0;
        let value = self.element.attribute(|name| {
            count += 1;
            is_wanted(count - 1, name)
        })?;
        Some(self.dependent(NodeKind::Attribute(value), Rank::Attribute(count - 1)))
    }

    /// The node with this rank, of which this is the parent.
    pub(crate) fn with_rank(&self, rank: Rank) -> Option<Self> {
        match (&self.kind, rank) {
            (_, Rank::Child(slot)) => self.child_in(slot),
            (_, Rank::Attribute(wanted)) => self.attribute(|index, _| index == wanted),
            (NodeKind::Element, Rank::Namespace(index)) => {
                Some(self.dependent(NodeKind::Namespace(Atom::string(NAMESPACES.get(index as usize)?.1)), rank))
            }
            (_, Rank::Namespace(_)) => None,
        }
    }

    /// Itself and then its ancestors, up to the document.
    pub(crate) fn upwards(&self) -> impl Iterator<Item = Self> + use<'a> {
        std::iter::successors(Some(self.clone()), |node| node.parent.clone())
    }

    /// The track and the number of the sample that it is or lies in.
    pub fn sample(&self) -> Option<(u32, u64)> {
        let mut elements = self.upwards().filter_map(|node| node.element.in_file());
        elements.find(|element| element.name() == "sample")?.track_and_number()
    }

    /// Whether `other` is this node or lies below it.
    pub(crate) fn contains(&self, other: &Self) -> bool {
        self.depth <= other.depth && self == other.ancestor_at(self.depth)
    }

    fn ancestor_at(&self, depth: usize) -> &Self {
        let mut node = self;
        while let Some(parent) = node.parent.as_ref().filter(|_| node.depth > depth) {
            node = parent;
        }
        node
    }

    /// The element that it is or belongs to. The document stands for the root.
    pub(crate) fn owner(&self) -> Self {
        match (&self.kind, self.parent.as_ref()) {
            (NodeKind::Element, _) => self.clone(),
            (_, Some(parent)) => parent.clone(),
            (_, None) => self.dependent(NodeKind::Element, Rank::Child(1)),
        }
    }

    /// Empty if it has none.
    pub(crate) fn name(&self) -> String {
        match (&self.kind, self.rank) {
            (NodeKind::Element, _) => self.element.to_string(),
            (_, Rank::Namespace(index)) => NAMESPACES[index as usize].0.into(),
            (_, Rank::Attribute(index)) => {
                let mut names = Vec::new();
                self.element.attribute(|name| {
                    names.push(name.to_string());
                    names.len() as u64 > index
                });
                names.pop().unwrap_or_default()
            }
            (_, Rank::Child(_)) => String::new(),
        }
    }

    /// Its typed value: all the text in it.
    pub(crate) fn value(&self) -> Atom {
        let depth = self.depth.saturating_sub(1);
        match &self.kind {
            NodeKind::Namespace(value) | NodeKind::Attribute(value) | NodeKind::Text(value) => value.clone(),
            _ if !self.element.can_hold(None) => {
                self.element.closing_text(depth, false).unwrap_or_else(|| Atom::untyped(""))
            }
            _ => {
                let mut text = String::new();
                append_text(&self.element, depth, &mut text);
                Atom::untyped(text)
            }
        }
    }

    /// Where the element is that it is or belongs to.
    pub fn location(&self) -> Location {
        self.element.location(self.owner().path())
    }

    /// The position of an element among the siblings of its name. Only now are they counted, unless a step has done so.
    fn position(&self) -> u64 {
        if self.position.get() == 0 {
            let twin = self.parent.as_ref().and_then(|parent| parent.with_rank(self.rank));
            self.position.set(twin.map_or(0, |twin| twin.position.get()));
        }
        self.position.get()
    }

    /// What the function `path` gives.
    pub(crate) fn expanded_path(&self) -> String {
        let Some(parent) = &self.parent else { return "/".into() };
        let start = if parent.depth > 0 { parent.expanded_path() } else { String::new() };
        match (&self.kind, self.rank) {
            (NodeKind::Element, _) => format!("{start}/Q{{{NAMESPACE}}}{}[{}]", self.element, self.position()),
            (_, Rank::Child(slot)) => format!("{start}/text()[{}]", parent.texts_before(slot) + 1),
            _ => format!("{start}/@{}", self.name()),
        }
    }

    /// The path of an element.
    pub(crate) fn path(&self) -> String {
        let Some(parent) = self.parent.as_ref().filter(|_| self.depth > 1) else { return "/jpxml".into() };
        let start = parent.path.get_or_init(|| parent.path().into());
        let mut path = String::with_capacity(start.len() + LONG_STEP);
        path.push_str(start);
        let _ = write!(path, "/{}[{}]", self.element, self.position());
        path
    }
}

fn append_text(element: &TreeElement<'_>, depth: usize, text: &mut String) {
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

impl Ord for Node<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        let mut order = self.depth.cmp(&other.depth);
        let mut pair = (self.ancestor_at(other.depth), other.ancestor_at(self.depth));
        // The difference that is nearest to the root decides.
        while !Rc::ptr_eq(&pair.0.0, &pair.1.0)
            && let Some(parents) = pair.0.parent.as_ref().zip(pair.1.parent.as_ref())
        {
            order = pair.0.rank.cmp(&pair.1.rank).then(order);
            pair = parents;
        }
        order
    }
}

impl PartialOrd for Node<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank && self.cmp(other).is_eq()
    }
}

impl Eq for Node<'_> {}
