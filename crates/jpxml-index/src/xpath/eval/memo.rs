//! Sequences that are kept because they are needed again.

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use crate::xpath::error::Result;
use crate::xpath::sequence::{Indexed, Item, Sequence};

/// Each use of a sequence allows this many more of its items to be kept.
const ITEMS_PER_USE: usize = 1 << 15;

/// The value of an expression that may be asked for many times.
///
/// A single item is always kept. A long sequence is found again for its first few uses, which costs a few passes
/// and spares the memory of millions of nodes that are counted once or twice.
#[derive(Default)]
pub(super) struct Memo<'a> {
    uses: Cell<usize>,
    single: OnceCell<Option<Item<'a>>>,
    several: OnceCell<Rc<Indexed<'a, 'a>>>,
}

impl<'a> Memo<'a> {
    pub fn get<'p>(&self, evaluate: impl FnOnce() -> Result<Sequence<'p, 'a>>) -> Result<Sequence<'p, 'a>> {
        if let Some(item) = self.single.get() {
            return Ok(Sequence::One(item.clone()));
        }
        if let Some(items) = self.several.get() {
            return Ok(Sequence::Indexed(items.clone(), 0));
        }
        let room = ITEMS_PER_USE.saturating_mul(self.uses.replace(self.uses.get() + 1));
        let mut sequence = evaluate()?;
        if room == 0 && !matches!(sequence, Sequence::One(_)) {
            return Ok(sequence);
        }
        let mut items = sequence.by_ref().take(room.max(2)).collect::<Result<Vec<_>>>()?;
        Ok(match items.len() {
            0 | 1 => Sequence::One(self.single.get_or_init(|| items.pop()).clone()),
            count if count < room => Sequence::Indexed(self.several.get_or_init(|| Indexed::list(items)).clone(), 0),
            _ => Sequence::lazy(items.into_iter().map(Ok).chain(sequence)),
        })
    }
}
