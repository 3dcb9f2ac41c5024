//! A sequence, whose items are found as they are asked for.

use std::ops::Range;
use std::rc::Rc;

use super::{Atom, Item, Kept, ValueSet};
use crate::xpath::tree::{Node, TreeElement};
use crate::xpath::{Fault, Outcome};

pub(in crate::xpath) enum Stream<'p, E: TreeElement> {
    /// At most one item, which is known. Most expressions give this, and it costs no allocation.
    One(Option<Item<E>>),
    /// The items from this index on.
    Indexed(Rc<dyn Indexed<E> + 'p>, u64),
    Lazy(Box<dyn Iterator<Item = Outcome<Item<E>>> + 'p>),
}

/// A sequence in which an item can be had without those before it.
pub(in crate::xpath) trait Indexed<E: TreeElement> {
    fn get(&self, index: u64) -> Option<Item<E>>;

    fn len(&self) -> u64;

    /// Its values, if it is worth searching them by hash.
    fn values(&self) -> Option<&ValueSet> {
        None
    }
}

impl<E: TreeElement> Indexed<E> for Range<i128> {
    fn get(&self, index: u64) -> Option<Item<E>> {
        let number = self.start.checked_add(index.into())?;
        (number < self.end).then_some(Item::Atom(Atom::Integer(number)))
    }

    fn len(&self) -> u64 {
        self.end.saturating_sub(self.start).clamp(0, u64::MAX.into()) as u64
    }
}

impl<'p, E: TreeElement + 'p> Stream<'p, E> {
    pub const EMPTY: Self = Self::One(None);

    pub fn atom(atom: Atom) -> Self {
        Self::One(Some(Item::Atom(atom)))
    }

    pub fn indexed(items: impl Indexed<E> + 'p) -> Self {
        Self::Indexed(Rc::new(items), 0)
    }

    pub fn lazy(items: impl Iterator<Item = Outcome<Item<E>>> + 'p) -> Self {
        Self::Lazy(Box::new(items))
    }

    pub fn of_nodes(nodes: impl Iterator<Item = Node<E>> + 'p) -> Self {
        Self::lazy(nodes.map(|node| Ok(Item::Node(node))))
    }

    pub fn of_items(mut items: Vec<Item<E>>) -> Self {
        if items.len() <= 1 { Self::One(items.pop()) } else { Self::indexed(Kept::new(items)) }
    }

    pub fn of_atoms(atoms: Vec<Atom>) -> Self {
        Self::of_items(atoms.into_iter().map(Item::Atom).collect())
    }

    /// One sequence after another. None is evaluated before the last has ended.
    pub fn joined(mut parts: impl Iterator<Item = Outcome<Self>> + 'p) -> Self {
        let mut part = Self::EMPTY;
        Self::lazy(std::iter::from_fn(move || {
            loop {
                if let Some(item) = part.next() {
                    return Some(item);
                }
                match parts.next()? {
                    Ok(next) => part = next,
                    Err(fault) => return Some(Err(fault)),
                }
            }
        }))
    }

    pub fn first(mut self) -> Outcome<Option<Item<E>>> {
        self.next().transpose()
    }

    /// Its only item. `taker` says what needs that, for a message.
    #[inline]
    pub fn only(mut self, taker: &str) -> Outcome<Option<Item<E>>> {
        if let Self::One(item) = self {
            return Ok(item);
        }
        let Some(first) = self.next().transpose()? else { return Ok(None) };
        let Some(second) = self.first()? else { return Ok(Some(first)) };
        Err(Fault::new(format!(
            "{taker} takes one item, but gets {} and then {} (XPTY0004)",
            first.described(),
            second.described()
        )))
    }

    /// Its effective boolean value.
    #[inline]
    pub fn truth(mut self) -> Outcome<bool> {
        match self.next().transpose()? {
            None => Ok(false),
            Some(first) => self.truth_after(first),
        }
    }

    /// The effective boolean value of `first` followed by this.
    #[inline]
    pub fn truth_after(self, first: Item<E>) -> Outcome<bool> {
        let Item::Atom(atom) = first else { return Ok(true) };
        if self.first()?.is_some() {
            return Err(Fault::new("a sequence of several values is neither true nor false (FORG0006)"));
        }
        atom.truth().ok_or_else(|| Fault::new(format!("{} is neither true nor false (FORG0006)", atom.described())))
    }

    pub fn size(mut self) -> Outcome<u64> {
        match self {
            Self::Indexed(items, next) => Ok(items.len().saturating_sub(next)),
            _ => self.try_fold(0, |count, item| item.map(|_| count + 1)),
        }
    }

    pub fn without_first(mut self, count: u64) -> Outcome<Self> {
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

    pub fn at_most(self, count: u64) -> Self {
        Self::lazy(self.take(usize::try_from(count).unwrap_or(usize::MAX)))
    }
}

impl<E: TreeElement> Iterator for Stream<'_, E> {
    type Item = Outcome<Item<E>>;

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
