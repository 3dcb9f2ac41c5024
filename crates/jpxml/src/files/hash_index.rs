//! An index that holds no keys, for a run of millions of files.

use std::hash::{BuildHasher, Hash, RandomState};

/// Finds numbers by keys, in eight bytes each: the number is in the low bits, and a hash of its key in the rest.
pub struct HashIndex {
    hasher: RandomState,
    number_mask: u64,
    sorted: Vec<u64>,
}

impl HashIndex {
    /// The numbers are below `bound`.
    pub fn new<K: Hash>(bound: u64, items: impl Iterator<Item = (K, u64)>) -> Self {
        let (hasher, number_mask) = (RandomState::new(), bound.next_power_of_two() - 1);
        let mut sorted: Vec<_> = items.map(|(key, number)| hasher.hash_one(key) & !number_mask | number).collect();
        sorted.sort_unstable();
        Self { hasher, number_mask, sorted }
    }

    /// The numbers with this key, greatest first. Rarely, some with another key are among them.
    pub fn candidates(&self, key: impl Hash) -> impl ExactSizeIterator<Item = u64> {
        let hash = self.hasher.hash_one(key) & !self.number_mask;
        let rest = &self.sorted[self.sorted.partition_point(|item| *item < hash)..];
        let count = rest.partition_point(|item| *item <= hash | self.number_mask);
        rest[..count].iter().rev().map(|item| item & self.number_mask)
    }
}
