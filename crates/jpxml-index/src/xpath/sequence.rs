//! Items, and sequences whose items are found as they are asked for.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use super::error::{ExprError, Result};
use super::tree::{Node, NodeKind, Siblings};
use super::value::scalars::Atoms;
use super::value::{Atom, ValueSet};

/// Fewer values are searched one by one.
const WORTH_HASHING: usize = 16;

#[derive(Clone)]
pub(crate) enum Item<'a> {
    Node(Node<'a>),
    Atom(Atom),
}

impl<'a> Item<'a> {
    pub fn atom(&self) -> Atom {
        match self {
            Self::Node(node) => node.value(),
            Self::Atom(atom) => atom.clone(),
        }
    }

    /// Its value as arithmetic takes it, with untyped text read as a double.
    pub fn operand(&self) -> Result<Atom> {
        let atom = self.atom();
        if !atom.is_untyped() {
            return Ok(atom);
        }
        let no_number = || ExprError::new(format!("{} is not a number (FORG0001)", self.described()));
        atom.to_double().map(Atom::Double).ok_or_else(no_number)
    }

    pub fn into_node(self) -> Result<Node<'a>> {
        match self {
            Self::Node(node) => Ok(node),
            Self::Atom(_) => Err(ExprError::new(format!("this needs a node, not {} (XPTY0004)", self.described()))),
        }
    }

    /// Says what it is, for a message.
    pub fn described(&self) -> String {
        let node = match self {
            Self::Atom(atom) => return atom.described(),
            Self::Node(node) => node,
        };
        let attribute =
            if let NodeKind::Attribute(_) = node.kind { format!("/@{}", node.name()) } else { String::new() };
        let offset = node.element.location(String::new()).offset;
        format!("{}{attribute} at offset {offset} ({})", node.element, node.value().quoted())
    }
}

pub(crate) enum Sequence<'p, 'a: 'p> {
    /// At most one item, which is known. Most expressions give this, and it costs no allocation.
    One(Option<Item<'a>>),
    /// The items from this index on.
    Indexed(Rc<Indexed<'p, 'a>>, u64),
    Lazy(Box<dyn Iterator<Item = Result<Item<'a>>> + 'p>),
}

/// A sequence in which an item can be had without those before it.
pub(crate) enum Indexed<'p, 'a> {
    Range(Range<i128>),
    Siblings(Siblings<'p, 'a>),
    /// Items in memory, with their values once those have been searched.
    List(Vec<Item<'a>>, OnceCell<Option<ValueSet>>),
}

impl<'a> Indexed<'_, 'a> {
    pub fn list(items: Vec<Item<'a>>) -> Rc<Self> {
        Rc::new(Self::List(items, OnceCell::new()))
    }

    pub fn get(&self, index: u64) -> Option<Item<'a>> {
        match self {
            Self::Range(range) => range.clone().nth(index.try_into().ok()?).map(Atom::Integer).map(Item::Atom),
            Self::Siblings(siblings) => siblings.node(index).map(Item::Node),
            Self::List(items, _) => items.get(usize::try_from(index).ok()?).cloned(),
        }
    }

    pub fn len(&self) -> u64 {
        match self {
            Self::Range(range) => range.end.saturating_sub(range.start).clamp(0, u64::MAX.into()) as u64,
            Self::Siblings(siblings) => siblings.count(),
            Self::List(items, _) => items.len() as u64,
        }
    }

    /// Its values, if it is worth searching them by hash.
    pub fn values(&self) -> Option<&ValueSet> {
        match self {
            Self::List(items, values) if items.len() >= WORTH_HASHING => {
                values.get_or_init(|| ValueSet::of_one_sort(items.iter().map(Item::atom))).as_ref()
            }
            _ => None,
        }
    }
}

impl<'p, 'a> Sequence<'p, 'a> {
    pub const EMPTY: Self = Self::One(None);

    pub fn atom(atom: Atom) -> Self {
        Self::One(Some(Item::Atom(atom)))
    }

    pub fn indexed(items: Indexed<'p, 'a>) -> Self {
        Self::Indexed(Rc::new(items), 0)
    }

    pub fn lazy(items: impl Iterator<Item = Result<Item<'a>>> + 'p) -> Self {
        Self::Lazy(Box::new(items))
    }

    /// The nodes that a function gives, until it gives `None`.
    pub fn from_fn(mut next: impl FnMut() -> Result<Option<Node<'a>>> + 'p) -> Self {
        Self::lazy(std::iter::from_fn(move || next().map(|node| node.map(Item::Node)).transpose()))
    }

    pub fn of_nodes(nodes: impl Iterator<Item = Node<'a>> + 'p) -> Self {
        Self::lazy(nodes.map(|node| Ok(Item::Node(node))))
    }

    pub fn of_items(mut items: Vec<Item<'a>>) -> Self {
        if items.len() <= 1 { Self::One(items.pop()) } else { Self::Indexed(Indexed::list(items), 0) }
    }

    #[inline]
    pub fn of_atoms(mut atoms: Atoms) -> Self {
        if atoms.len() <= 1 {
            return Self::One(atoms.pop().map(Item::Atom));
        }
        Self::of_items(atoms.into_iter().map(Item::Atom).collect())
    }

    /// One sequence after another. None is evaluated before the last has ended.
    pub fn joined(mut parts: impl Iterator<Item = Result<Self>> + 'p) -> Self {
        let mut part = Self::EMPTY;
        Self::lazy(std::iter::from_fn(move || {
            loop {
                if let Some(item) = part.next() {
                    return Some(item);
                }
                match parts.next()? {
                    Ok(next) => part = next,
                    Err(error) => return Some(Err(error)),
                }
            }
        }))
    }

    pub fn first(mut self) -> Result<Option<Item<'a>>> {
        self.next().transpose()
    }

    pub fn only_last(mut self) -> Result<Self> {
        self.try_fold(None, |_, item| item.map(Some)).map(Self::One)
    }

    pub fn next_node(&mut self) -> Result<Option<Node<'a>>> {
        self.next().map(|item| item?.into_node()).transpose()
    }

    /// Its only item. `taker` says what needs that, for a message.
    #[inline]
    pub fn only(mut self, taker: &str) -> Result<Option<Item<'a>>> {
        if let Self::One(item) = self {
            return Ok(item);
        }
        let Some(first) = self.next().transpose()? else { return Ok(None) };
        let Some(second) = self.first()? else { return Ok(Some(first)) };
        let (first, second) = (first.described(), second.described());
        Err(ExprError::new(format!("{taker} takes one item, but gets {first} and then {second} (XPTY0004)")))
    }

    /// Its effective boolean value.
    #[inline]
    pub fn truth(mut self) -> Result<bool> {
        match self.next().transpose()? {
            None => Ok(false),
            Some(first) => self.truth_after(first),
        }
    }

    /// The effective boolean value of `first` followed by this.
    #[inline(always)]
    pub fn truth_after(self, first: Item<'a>) -> Result<bool> {
        let Item::Atom(atom) = first else { return Ok(true) };
        if self.first()?.is_some() {
            return Err(ExprError::new("a sequence of several values is neither true nor false (FORG0006)"));
        }
        atom.truth().ok_or_else(|| ExprError::new(format!("{} is neither true nor false (FORG0006)", atom.described())))
    }

    pub fn size(mut self) -> Result<u64> {
        match self {
            Self::Indexed(items, next) => Ok(items.len().saturating_sub(next)),
            _ => self.try_fold(0, |count, item| item.map(|_| count + 1)),
        }
    }

    pub fn without_first(mut self, count: u64) -> Result<Self> {
        if let Self::Indexed(items, next) = self {
            return Ok(Self::Indexed(items, next.saturating_add(count)));
        }
        for _ in 0..count {
            if self.next().transpose()?.is_none() {
                return Ok(Self::EMPTY);
            }
        }
        Ok(self)
    }
}

impl<'a> Iterator for Sequence<'_, 'a> {
    type Item = Result<Item<'a>>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::One(item) => item.take().map(Ok),
            Self::Indexed(items, next) => {
                let item = items.get(*next)?;
                *next += 1;
                Some(Ok(item))
            }
            Self::Lazy(items) => items.next(),
        }
    }
}
