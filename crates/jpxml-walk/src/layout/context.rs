//! What a layout can know while it is read: earlier fields, and facts from outside its own box or marker.

use arrayvec::ArrayVec;

use crate::FourCc;

/// The most numbers that a layout may have in scope at once.
pub const MAX_VARIABLES: usize = 24;

/// What the ancestors and earlier siblings of an element say about how to read it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Context {
    /// The box whose body is being read.
    pub(crate) parent: FourCc,
    pub(crate) grandparent: FourCc,
    /// The handler type of the enclosing track.
    pub(crate) handler: FourCc,
    /// Csiz and Rsiz of the enclosing codestream.
    pub(crate) components: u16,
    pub(crate) capabilities: u16,
    /// The number of enclosing boxes.
    pub(crate) depth: u8,
    pub(crate) stsd_version: u8,
    pub(crate) iref_version: u8,
    /// The codestream has a third dimension (Part 10).
    pub(crate) is_volume: bool,
    /// The range ends where an ancestor was cut short. That is reported once, so its consequences are not.
    pub(crate) is_cut: bool,
    /// The number of the track's `jp2x` prefix among those of the movie, from 1; 0 if it has none.
    pub(crate) prefix: u8,
}

/// A number that a layout takes from its [`Context`].
#[derive(Clone, Copy, Debug)]
pub enum Fact {
    /// The number of components in the codestream.
    Csiz,
    /// The capabilities of the codestream.
    Rsiz,
    /// The version of the enclosing `stsd`, which tells ISO's sound entries from QuickTime's.
    StsdVersion,
    /// The version of the enclosing `iref`, which sets the width of item IDs.
    IrefVersion,
    /// Whether CAP or NSI has announced a Part 10 codestream.
    Part10,
}

impl Context {
    /// Whether a codestream may start without SOC.
    pub(crate) fn has_prefix(&self) -> bool {
        self.prefix != 0
    }
}

/// The numbers read so far in one box, marker or group, keyed by a hash of the field's name.
#[derive(Clone, Default)]
pub(crate) struct Variables(ArrayVec<(u32, u64), MAX_VARIABLES>);

impl Variables {
    /// FNV-1a. Layouts compute it at compile time, so that reading a field compares no strings.
    pub(crate) const fn key(name: &str) -> u32 {
        let (bytes, mut hash, mut index) = (name.as_bytes(), 0x811C_9DC5_u32, 0);
        while index < bytes.len() {
            hash = (hash ^ bytes[index] as u32).wrapping_mul(0x0100_0193);
            index += 1;
        }
        hash
    }

    #[inline]
    pub(crate) fn set(&mut self, key: u32, value: u64) {
        let stored = self.0.try_push((key, value));
        debug_assert!(stored.is_ok(), "a layout has more numbers in scope than there is room for");
    }

    /// The latest value, or zero for a field that was absent.
    #[inline]
    pub(crate) fn get(&self, key: u32) -> u64 {
        self.0.iter().rev().find(|(stored, _)| *stored == key).map_or(0, |(_, value)| *value)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }
}

/// Everything that an [`Expr`](super::Expr) can look at.
pub struct Scope<'s> {
    /// The whole body of the box, marker or group.
    pub body: &'s [u8],
    /// The part of it that has not been read.
    pub rest: &'s [u8],
    /// The number that was handed to this group or marker.
    pub given: u64,
    pub(crate) variables: &'s Variables,
    pub(crate) context: &'s Context,
}

impl Scope<'_> {
    /// The latest value of the named field, or zero if it was absent.
    pub fn field(&self, name: &str) -> u64 {
        self.variables.get(Variables::key(name))
    }

    /// A fact from outside.
    pub fn fact(&self, fact: Fact) -> u64 {
        match fact {
            Fact::Csiz => self.context.components.into(),
            Fact::Rsiz => self.context.capabilities.into(),
            Fact::StsdVersion => self.context.stsd_version.into(),
            Fact::IrefVersion => self.context.iref_version.into(),
            Fact::Part10 => self.context.is_volume.into(),
        }
    }

    /// The size of each of `count` equal parts of what has not been read; `None` if it does not divide.
    pub fn equal_share(&self, count: u64) -> Option<u64> {
        let size = self.rest.len() as u64;
        size.checked_div(count).filter(|share| share * count == size)
    }
}
