//! Boxes and markers that must take another form, because a number has outgrown its field.
//!
//! That moves everything after them, so the edit is planned again with the rewrites in place. A rewritten body
//! still holds the old pointers, which are then moved like any others.

use std::collections::HashMap;
use std::ops::Range;

use jpxml_codestream::slice;
use jpxml_walk::FourCc;
use jpxml_walk::packed::{Pack, PackedVec};

/// By a key that finds the element again in the next round, such as its position in a document.
///
/// Each fragment of a movie may have one, so those of earlier rounds are packed.
#[derive(Default)]
pub struct Rewrites {
    /// Sorted by key.
    earlier: PackedVec<Stored>,
    latest: HashMap<usize, Stored>,
    bodies: Vec<u8>,
    has_new: bool,
}

#[derive(Clone)]
struct Stored {
    key: usize,
    code: Option<FourCc>,
    body: Option<Range<u64>>,
}

impl Pack for Stored {
    type Numbers = [u64; 4];

    fn pack(&self) -> [u64; 4] {
        let code = self.code.map_or(0, |code| u64::from(u32::from_be_bytes(code.0)) + 1);
        let [start, size] = self.body.as_ref().map_or([0; 2], |body| [body.start + 1, body.end - body.start]);
        [self.key as u64, code, start, size]
    }

    fn unpack([key, code, start, size]: [u64; 4]) -> Self {
        let code = code.checked_sub(1).map(|code| FourCc((code as u32).to_be_bytes()));
        Self { key: key as usize, code, body: start.checked_sub(1).map(|start| start..start + size) }
    }
}

impl Rewrites {
    /// The one with this key.
    #[inline]
    pub fn get(&self, key: usize) -> Option<Rewrite<'_>> {
        let earlier = || self.earlier.last_before(|own| own.key <= key).filter(|own| own.key == key);
        let Stored { code, body, .. } = self.latest.get(&key).cloned().or_else(earlier)?;
        Some(Rewrite { code, body: body.map(|body| slice(&self.bodies, body)) })
    }

    /// Sets the one with this key. Returns whether there was none.
    pub fn insert(&mut self, key: usize, Rewrite { code, body }: Rewrite<'_>) -> bool {
        let is_new = self.get(key).is_none();
        self.has_new |= is_new;
        let start = self.bodies.len() as u64;
        self.bodies.extend(body.unwrap_or_default());
        self.latest.insert(key, Stored { key, code, body: body.map(|body| start..start + body.len() as u64) });
        is_new
    }

    /// Whether an earlier round has set any of these keys.
    pub(crate) fn had_any_in(&self, keys: Range<usize>) -> bool {
        self.earlier.after(|own| own.key < keys.start).next().is_some_and(|own| own.key < keys.end)
    }

    /// Whether this round has added a key.
    pub(crate) fn has_new(&self) -> bool {
        self.has_new
    }

    pub(crate) fn begin_round(&mut self) {
        // The sort is stable, so a search finds the latest of those with one key.
        self.earlier.extend(std::mem::take(&mut self.latest).into_values());
        self.earlier.sort_by_key(|own| own.key);
        self.has_new = false;
    }
}

/// The new form of one element. With no body, it is a box that gets an XLBox, or a packet that gets a longer length.
#[derive(Clone, Copy)]
pub struct Rewrite<'b> {
    /// Its new type, if that changes.
    pub code: Option<FourCc>,
    /// Its new body.
    pub body: Option<&'b [u8]>,
}

/// Whether moving pointers can call for a rewrite of this box.
pub fn is_rewritable(code: FourCc) -> bool {
    matches!(&code.0, b"stco" | b"stsz" | b"stz2" | b"trun" | b"tfra" | b"saio" | b"sidx")
}
