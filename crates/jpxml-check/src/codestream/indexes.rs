//! A set of the one-byte indexes by which marker segments are ordered and named.

#[derive(Clone, Copy, Default)]
pub(super) struct Indexes([u64; 4]);

impl Indexes {
    pub(super) fn contains(&self, index: u8) -> bool {
        self.0[usize::from(index / 64)] & 1 << (index % 64) != 0
    }

    pub(super) fn insert(&mut self, index: u8) {
        self.0[usize::from(index / 64)] |= 1 << (index % 64);
    }
}
