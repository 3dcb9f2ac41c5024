//! What the rules for one file share.

use std::sync::atomic::AtomicU64;

use jpxml_walk::Budget;
use jpxml_walk::views::Family;

use crate::log::Log;
use crate::package::Hashes;
use crate::{FrameRate, Profile};

/// How far a check goes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options<'p> {
    /// Whether it leaves the coded data unread.
    pub(crate) is_quick: bool,
    /// Counts the bytes of coded data that have been read.
    pub(crate) progress: Option<&'p AtomicU64>,
    /// The hashes of the file, which keep up with its frames.
    pub(crate) hashes: Option<&'p Hashes<'p>>,
    /// The profile that was asked for, and the rate of frames whose file gives none.
    pub(crate) profile: Option<Profile>,
    pub(crate) rate: Option<FrameRate>,
}

pub(crate) struct Checker<'l> {
    pub(crate) log: &'l mut Log,
    pub(crate) family: Family,
    /// Whether the rules of Part 3 apply: to MJ2, and to a still image that lists its brand.
    pub(crate) is_mj2: bool,
    pub(crate) budget: Budget,
    pub(crate) options: Options<'l>,
}

impl Checker<'_> {
    /// Whether `bytes` that a pointer leads to may be read. If not, the report says so.
    pub(crate) fn may_read(&mut self, bytes: u64) -> bool {
        self.log.spend(&mut self.budget, bytes)
    }
}
