//! A list that takes a few bytes an item, for what is held of each of a million parts.
//!
//! Neighbours have nearly the same offsets and sizes. So each block of items keeps the least of each of their numbers
//! once, and the rest in as few bits as the largest needs. Any item can still be read by itself.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// With so many items, a column takes eight bytes for each bit of its width.
const BLOCK: usize = 64;
const MOST_COLUMNS: usize = 16;
/// The items that are unpacked at a time to be sorted.
const SORTED_AT_ONCE: usize = 1 << 14;

/// A value that is a few numbers.
pub trait Pack: Clone {
    /// An array of at most 16.
    type Numbers: Copy + Default + AsRef<[u64]> + AsMut<[u64]> + Send + Sync;

    /// A number costs little if it is zero, or near that of its neighbours. A difference may wrap.
    fn pack(&self) -> Self::Numbers;

    /// The value that gave these numbers.
    fn unpack(numbers: Self::Numbers) -> Self;
}

/// A `Vec` that gives its items by value. A short one is not packed.
pub struct PackedVec<T: Pack> {
    blocks: Vec<Block<T>>,
    /// The items after the blocks. It is empty only if the list is.
    recent: Vec<T>,
    /// How many of those there may be.
    most_recent: usize,
    /// Where the last search ended. The next is nearly always close by.
    last_found: AtomicUsize,
}

struct Block<T: Pack> {
    /// What is added to each number of a column, except to zeros.
    bases: T::Numbers,
    /// In bits. A column of zeros has none.
    widths: [u8; MOST_COLUMNS],
    /// Each column in turn, and zeros so that eight bytes can be read at any number.
    bytes: Box<[u8]>,
}

impl<T: Pack> Block<T> {
    fn of(items: &[T]) -> Self {
        /// A wider number may not fit in the eight bytes that it starts in, unless it fills them.
        const WIDEST: u32 = 56;
        let rows: [T::Numbers; BLOCK] = std::array::from_fn(|index| items[index].pack());
        let column = |index: usize| rows.iter().map(move |row| row.as_ref()[index]);
        let mut bases = T::Numbers::default();
        let mut widths = [0; MOST_COLUMNS];
        for (index, (base, width)) in bases.as_mut().iter_mut().zip(&mut widths).enumerate() {
            let mut numbers = column(index).filter(|number| *number != 0).map(u64::cast_signed);
            let Some(first) = numbers.next() else { continue };
            let (least, most) = numbers.fold((first, first), |(least, most), own| (least.min(own), most.max(own)));
            (*base, *width) = match most.abs_diff(least) {
                spread if spread < 1 << WIDEST => (least.wrapping_sub(1) as u64, (spread + 1).ilog2() as u8 + 1),
                _ => (0, 64),
            };
        }
        let mut bytes = Vec::with_capacity(8 * widths.iter().map(|width| usize::from(*width)).sum::<usize>() + 8);
        for (index, (base, width)) in bases.as_ref().iter().zip(widths).enumerate().filter(|(_, (_, width))| *width > 0)
        {
            let (mut word, mut filled) = (0, 0);
            for code in column(index).map(|number| if number == 0 { 0 } else { number.wrapping_sub(*base) }) {
                word |= code << filled;
                filled += width;
                if filled >= 64 {
                    bytes.extend(word.to_le_bytes());
                    filled -= 64;
                    word = code.unbounded_shr((width - filled).into());
                }
            }
        }
        bytes.extend([0; 8]);
        Self { bases, widths, bytes: bytes.into() }
    }

    // Inlined, and with no way to panic, it reads only the columns that its caller uses.
    #[inline(always)]
    fn get(&self, index: usize) -> T {
        let mut numbers = self.bases;
        let mut start = 0;
        for (number, width) in numbers.as_mut().iter_mut().zip(self.widths.map(usize::from)) {
            if width > 0 {
                let bit = index * width;
                let bytes = self.bytes.get(start + bit / 8..).and_then(<[u8]>::first_chunk).unwrap_or(&[0; 8]);
                let code = u64::from_le_bytes(*bytes) >> (bit % 8) & u64::MAX >> (64 - width);
                *number = if code == 0 { 0 } else { number.wrapping_add(code) };
                start += 8 * width;
            }
        }
        T::unpack(numbers)
    }

    fn items(&self) -> Vec<T> {
        (0..BLOCK).map(|index| self.get(index)).collect()
    }
}

impl<T: Pack> PackedVec<T> {
    /// An empty list that packs nothing until it has more items than this. Those are faster to read.
    pub fn plain_up_to(count: usize) -> Self {
        // A block's worth stays as it is, so that pushes and pops in turn do not pack each time.
        Self {
            blocks: Vec::new(),
            recent: Vec::new(),
            most_recent: count.max(2 * BLOCK),
            last_found: AtomicUsize::new(0),
        }
    }

    /// The number of items.
    #[inline]
    pub fn len(&self) -> usize {
        self.blocks.len() * BLOCK + self.recent.len()
    }

    /// Whether there are none.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.recent.is_empty()
    }

    /// The item with this index, which must exist.
    #[inline(always)]
    pub fn at(&self, index: usize) -> T {
        match self.blocks.get(index / BLOCK) {
            Some(block) => block.get(index % BLOCK),
            None => self.recent[index - self.blocks.len() * BLOCK].clone(),
        }
    }

    /// The item with this index.
    #[inline]
    pub fn get(&self, index: usize) -> Option<T> {
        (index < self.len()).then(|| self.at(index))
    }

    /// The last item.
    #[inline]
    pub fn last(&self) -> Option<&T> {
        self.recent.last()
    }

    /// The last item, to be changed.
    #[inline]
    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.recent.last_mut()
    }

    /// The items with these indexes, which must exist.
    #[inline]
    pub fn slice(&self, indexes: Range<usize>) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone {
        indexes.map(
            #[inline(always)]
            |index| self.at(index),
        )
    }

    /// All the items.
    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = T> + ExactSizeIterator + Clone {
        self.slice(0..self.len())
    }

    /// Adds an item at the end.
    #[inline]
    pub fn push(&mut self, item: T) {
        if self.recent.len() == self.most_recent {
            self.pack_recent();
        }
        self.recent.push(item);
    }

    #[inline(never)]
    fn pack_recent(&mut self) {
        let packed = self.recent.drain(..(self.recent.len() / BLOCK - 1) * BLOCK);
        self.blocks.extend(packed.as_slice().chunks(BLOCK).map(Block::of));
        drop(packed);
        self.most_recent = 2 * BLOCK;
        self.recent.shrink_to(self.most_recent);
    }

    /// Takes off the last item if it `is_unwanted`.
    #[inline]
    pub fn pop_if(&mut self, is_unwanted: impl FnOnce(&T) -> bool) -> Option<T> {
        let last = self.recent.pop_if(|last| is_unwanted(last))?;
        if self.recent.is_empty()
            && let Some(block) = self.blocks.pop()
        {
            self.recent = block.items();
        }
        Some(last)
    }

    /// Keeps only the first `count` items.
    #[inline]
    pub fn truncate(&mut self, count: usize) {
        for _ in count..self.len() {
            self.pop_if(|_| true);
        }
    }

    /// Changes each item from the index `first` on, in order.
    pub fn change_from(&mut self, first: usize, mut change: impl FnMut(&mut T)) {
        for (number, block) in self.blocks.iter_mut().enumerate().skip(first / BLOCK) {
            let mut items = block.items();
            items[first.saturating_sub(number * BLOCK)..].iter_mut().for_each(&mut change);
            *block = Block::of(&items);
        }
        self.recent.iter_mut().skip(first.saturating_sub(self.blocks.len() * BLOCK)).for_each(change);
    }

    /// The number of items that are `is_before`, all of which must come before the others.
    #[inline]
    pub fn partition_point(&self, is_before: impl Fn(&T) -> bool) -> usize {
        /// The farthest from the last result that is tried before the rest is halved.
        const NEAR: usize = 16;
        let (mut low, mut high) = (0, self.len());
        let mut guess = self.last_found.load(Relaxed).min(high.saturating_sub(1));
        let mut step = 1;
        while low < high {
            if step > NEAR || !(low..high).contains(&guess) {
                guess = low.midpoint(high);
            }
            if is_before(&self.at(guess)) {
                low = guess + 1;
                guess += step;
            } else {
                high = guess;
                guess = guess.saturating_sub(step);
            }
            step = step.min(NEAR) * 2;
        }
        self.last_found.store(low, Relaxed);
        low
    }

    /// The last item that `is_before`, as for [`PackedVec::partition_point`].
    #[inline]
    pub fn last_before(&self, is_before: impl Fn(&T) -> bool) -> Option<T> {
        Some(self.at(self.partition_point(is_before).checked_sub(1)?))
    }

    /// The items after those that are `is_before`.
    #[inline]
    pub fn after<F: Fn(&T) -> bool>(&self, is_before: F) -> impl Iterator<Item = T> + Clone + use<'_, T, F> {
        self.slice(self.partition_point(is_before)..self.len())
    }

    /// A stable sort, which frees each block as it has read it.
    pub fn sort_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        if self.iter().is_sorted_by_key(|item| key(&item)) {
            return;
        }
        let mut items = std::mem::take(self).into_items();
        let mut runs = Vec::new();
        while let mut run = Vec::from_iter(items.by_ref().take(SORTED_AT_ONCE))
            && !run.is_empty()
        {
            run.sort_by_cached_key(&key);
            runs.push(Self::from_iter(run).into_items().peekable());
        }
        let firsts = runs.iter_mut().enumerate().filter_map(|(number, run)| Some(Reverse((key(run.peek()?), number))));
        let mut firsts: BinaryHeap<_> = firsts.collect();
        while let Some(mut least) = firsts.peek_mut() {
            let Reverse((_, number)) = *least;
            self.extend(runs[number].next());
            match runs[number].peek() {
                Some(next) => *least = Reverse((key(next), number)),
                None => drop(PeekMut::pop(least)),
            }
        }
    }

    /// The items in turn, so many at a time.
    pub fn batches(&self, count: usize) -> impl Iterator<Item = Vec<T>> {
        (0..self.len()).step_by(count).map(move |first| self.slice(first..self.len().min(first + count)).collect())
    }

    /// The items from the last to the first.
    #[must_use]
    pub fn reversed(mut self) -> Self {
        std::iter::from_fn(|| self.pop_if(|_| true)).collect()
    }

    /// All the items. Each block is freed as it is read.
    pub fn into_items(self) -> impl Iterator<Item = T> {
        self.blocks.into_iter().flat_map(|block| block.items()).chain(self.recent)
    }
}

impl PackedVec<(u64, u64)> {
    /// The second number of the pair that starts with `key`. The pairs must be sorted.
    pub fn value_of(&self, key: u64) -> Option<u64> {
        self.last_before(|pair| pair.0 <= key).filter(|pair| pair.0 == key).map(|pair| pair.1)
    }
}

impl<T: Pack> Default for PackedVec<T> {
    fn default() -> Self {
        Self::plain_up_to(0)
    }
}

impl<T: Pack> Clone for PackedVec<T> {
    fn clone(&self) -> Self {
        self.iter().collect()
    }
}

impl<T: Pack> Extend<T> for PackedVec<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<T: Pack> FromIterator<T> for PackedVec<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut all = Self::default();
        all.extend(items);
        all
    }
}

impl Pack for usize {
    type Numbers = [u64; 1];

    #[inline]
    fn pack(&self) -> [u64; 1] {
        [*self as u64]
    }

    #[inline]
    fn unpack([number]: [u64; 1]) -> Self {
        number as usize
    }
}

impl Pack for (u64, u64) {
    type Numbers = [u64; 2];

    #[inline]
    fn pack(&self) -> [u64; 2] {
        (*self).into()
    }

    #[inline]
    fn unpack(numbers: [u64; 2]) -> Self {
        numbers.into()
    }
}

impl Pack for Range<u64> {
    type Numbers = [u64; 2];

    #[inline]
    fn pack(&self) -> [u64; 2] {
        [self.start, self.end.wrapping_sub(self.start)]
    }

    #[inline]
    fn unpack([start, size]: [u64; 2]) -> Self {
        start..start.wrapping_add(size)
    }
}

/// The same bytes in two files: the second range is kept by how it differs from the first.
impl Pack for [Range<u64>; 2] {
    type Numbers = [u64; 4];

    #[inline]
    fn pack(&self) -> [u64; 4] {
        let [[start, size], [other_start, other_size]] = self.each_ref().map(Pack::pack);
        [start, size, other_start.wrapping_sub(start), other_size.wrapping_sub(size)]
    }

    #[inline]
    fn unpack([start, size, shift, growth]: [u64; 4]) -> Self {
        [Range::unpack([start, size]), Range::unpack([start.wrapping_add(shift), size.wrapping_add(growth)])]
    }
}
