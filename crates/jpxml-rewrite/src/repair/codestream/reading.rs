//! What the coded data of a tile-part holds.

#[derive(Clone, Default)]
pub(super) struct Reading {
    /// The offset of the first packet, and where each of the whole ones ends.
    pub(super) start: u64,
    pub(super) ends: Vec<u64>,
    /// Their headers if those are packed, and where each ends among them.
    pub(super) packed: Option<Vec<u8>>,
    pub(super) packed_ends: Vec<usize>,
    pub(super) state: State,
    /// Whether it has packets, and the last one ends exactly where it was read up to.
    pub(super) fills_its_data: bool,
    /// Whether PLT and PLM list its packets, and if so whether they list them rightly.
    pub(super) listed: [Option<bool>; 2],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum State {
    /// The packets fill it, but for any stray bytes after them.
    Sound,
    /// It ends early, and its packets are sound up to there.
    Cut,
    /// Its packets end at or before damage. `is_located` is false if the damage may lie in those that are kept.
    Damaged { is_located: bool },
    /// Its header is damaged, or its tile was lost before it.
    #[default]
    Lost,
    /// Its geometry is one that we do not read.
    Unread,
}

impl Reading {
    pub(super) fn end(&self) -> u64 {
        self.ends.last().copied().unwrap_or(self.start)
    }

    pub(super) fn sizes(&self) -> impl Iterator<Item = u64> {
        [&self.start].into_iter().chain(&self.ends).zip(&self.ends).map(|(start, end)| end - start)
    }

    /// The number of packets that end at or before an offset.
    pub(super) fn count_before(&self, offset: u64) -> usize {
        self.ends.partition_point(|end| *end <= offset)
    }

    pub(super) fn keep(&mut self, count: usize) {
        self.ends.truncate(count);
        self.packed_ends.truncate(count);
        if let Some(packed) = &mut self.packed {
            packed.truncate(self.packed_ends.last().copied().unwrap_or(0));
        }
    }
}
