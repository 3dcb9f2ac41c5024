//! Sequences that are kept because they are needed again.

use std::cell::{Cell, OnceCell};
use std::hash::{BuildHasher, RandomState};
use std::rc::Rc;

use hashbrown::HashTable;

use super::{Atom, Indexed, Item, Stream};
use crate::xpath::Outcome;
use crate::xpath::tree::TreeElement;

/// Each use of a sequence allows this many more of its items to be kept.
const ITEMS_PER_USE: usize = 1 << 15;
/// Fewer values are searched one by one.
const WORTH_HASHING: usize = 16;

/// Items in memory.
pub(in crate::xpath) struct Kept<E: TreeElement> {
    items: Vec<Item<E>>,
    values: OnceCell<Option<ValueSet>>,
}

impl<E: TreeElement> Kept<E> {
    pub fn new(items: Vec<Item<E>>) -> Self {
        Self { items, values: OnceCell::new() }
    }
}

impl<E: TreeElement> Indexed<E> for Kept<E> {
    fn get(&self, index: u64) -> Option<Item<E>> {
        self.items.get(usize::try_from(index).ok()?).cloned()
    }

    fn len(&self) -> u64 {
        self.items.len() as u64
    }

    fn values(&self) -> Option<&ValueSet> {
        if self.items.len() < WORTH_HASHING {
            return None;
        }
        self.values.get_or_init(|| ValueSet::of_one_sort(self.items.iter().map(Item::atom))).as_ref()
    }
}

/// The value of an expression that may be asked for many times.
///
/// A single item is always kept. A long sequence is found again for its first few uses, which costs a few passes
/// and spares the memory of millions of nodes that are counted once or twice.
pub(in crate::xpath) struct Memo<E: TreeElement> {
    uses: Cell<usize>,
    single: OnceCell<Option<Item<E>>>,
    several: OnceCell<Rc<Kept<E>>>,
}

impl<E: TreeElement> Memo<E> {
    pub fn new() -> Self {
        Self { uses: Cell::new(0), single: OnceCell::new(), several: OnceCell::new() }
    }

    pub fn get<'p>(&self, evaluate: impl FnOnce() -> Outcome<Stream<'p, E>>) -> Outcome<Stream<'p, E>>
    where
        E: 'p,
    {
        if let Some(item) = self.single.get() {
            return Ok(Stream::One(item.clone()));
        }
        if let Some(items) = self.several.get() {
            return Ok(Stream::Indexed(items.clone(), 0));
        }
        let room = ITEMS_PER_USE.saturating_mul(self.uses.replace(self.uses.get() + 1));
        let mut stream = evaluate()?;
        if room == 0 && !matches!(stream, Stream::One(_)) {
            return Ok(stream);
        }
        let mut items = stream.by_ref().take(room.max(2)).collect::<Outcome<Vec<_>>>()?;
        Ok(match items.len() {
            0 | 1 => Stream::One(self.single.get_or_init(|| items.pop()).clone()),
            count if count < room => Stream::Indexed(self.several.get_or_init(|| Rc::new(Kept::new(items))).clone(), 0),
            _ => Stream::lazy(items.into_iter().map(Ok).chain(stream)),
        })
    }
}

/// Distinct values. Any two that can be equal have the same hash: text that reads as a number has that number's.
#[derive(Default)]
pub(in crate::xpath) struct ValueSet {
    table: HashTable<Atom>,
    hasher: RandomState,
}

impl ValueSet {
    /// `None` unless they are all strings, all numbers or all untyped, so that `=` treats them alike.
    fn of_one_sort(mut atoms: impl Iterator<Item = Atom>) -> Option<Self> {
        let sort = |atom: &Atom| match atom {
            Atom::Boolean(_) | Atom::Other(_) => None,
            _ => Some((atom.is_number(), atom.is_untyped())),
        };
        let mut set = Self::default();
        let first = atoms.next()?;
        let wanted = sort(&first)?;
        set.insert(&first);
        for atom in atoms {
            if sort(&atom)? != wanted {
                return None;
            }
            set.insert(&atom);
        }
        Some(set)
    }

    /// Whether the value is new.
    pub fn insert(&mut self, atom: &Atom) -> bool {
        let Self { table, hasher } = self;
        let own = hash(hasher, atom);
        let is_new = table.find(own, |other| atom.is_same(other)).is_none();
        if is_new {
            table.insert_unique(own, atom.clone(), |other| hash(hasher, other));
        }
        is_new
    }

    /// In no order.
    pub fn all(&self) -> impl Iterator<Item = &Atom> {
        self.table.iter()
    }

    /// Among them are all the values that `=` finds equal to this number or text.
    pub fn candidates(&self, atom: &Atom) -> impl Iterator<Item = &Atom> {
        self.table.iter_hash(hash(&self.hasher, atom))
    }
}

fn hash(hasher: &RandomState, atom: &Atom) -> u64 {
    let number = match atom {
        // A float equals the decimal that it is spelled as.
        Atom::Other(_) if atom.is_number() => Atom::string(atom.text()).to_double(),
        _ => atom.to_double(),
    };
    match number {
        Some(number) if number.is_nan() => 0,
        // Adding zero makes the two zeros one.
        Some(number) => hasher.hash_one((number + 0.0).to_bits()),
        None if atom.is_text() => hasher.hash_one(atom.text()),
        None => 0,
    }
}
