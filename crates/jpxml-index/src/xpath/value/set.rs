//! Sets of values, for `distinct-values` and for comparisons with many values.

use std::hash::{BuildHasher, RandomState};

use hashbrown::HashTable;

use super::Atom;

/// Distinct values. Any two that can be equal have the same hash: text that reads as a number has that number's.
#[derive(Default)]
pub(crate) struct ValueSet {
    table: HashTable<Atom>,
    hasher: RandomState,
}

impl ValueSet {
    /// `None` unless they are all strings, all numbers or all untyped, so that `=` treats them alike.
    pub fn of_one_sort(mut atoms: impl Iterator<Item = Atom>) -> Option<Self> {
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
