//! What the maker of an edit saw besides its bytes. Offsets are in the new file unless they are called old.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use jpxml_walk::packed::{Pack, PackedVec};
use jpxml_walk::tiff::{Dialect, Entry};
use jpxml_walk::{Expand, FourCc};

use crate::Warning;

/// How well the maker of an edit knows where its elements were.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Origins {
    /// There was no old file, so its pointers are meant for the new file.
    #[default]
    None,
    /// By adding up lengths, which cannot show that elements were reordered.
    Assumed,
    /// By stated offsets, or by lengths that the source confirms.
    Known,
}

/// Writers align the parts of a TIFF file to at most 16 bytes. More zeros may be what a private pointer leads to.
const LONGEST_PADDING: u64 = 15;

/// The elements that a file has because a pointer leads to them, and the other parts of a TIFF file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PartKind {
    /// A frame of a movie.
    Sample,
    /// A chunk of other samples.
    Chunk,
    /// What a fragment list or an item points to.
    Fragment,
    /// The start of a TIFF file.
    Header,
    /// An IFD.
    Directory,
    /// The values that do not fit in their entry.
    Values,
    /// A strip, a tile or an image.
    Data,
    /// Bytes that no known pointer leads to.
    Unclaimed,
    /// A few such bytes that only align the next part.
    Padding,
}

impl PartKind {
    /// In the order of their declaration.
    const ALL: [Self; 9] = [
        Self::Sample,
        Self::Chunk,
        Self::Fragment,
        Self::Header,
        Self::Directory,
        Self::Values,
        Self::Data,
        Self::Unclaimed,
        Self::Padding,
    ];

    /// The kind of a child of `mdat` with this name.
    pub fn of_media(name: &str) -> Option<Self> {
        match name {
            "sample" => Some(Self::Sample),
            "chunk" => Some(Self::Chunk),
            "fragment" => Some(Self::Fragment),
            _ => None,
        }
    }

    /// The kind of a child of the root of a TIFF file with this name.
    pub fn of_tiff(name: &str) -> Self {
        match name {
            "header" => Self::Header,
            "ifd" => Self::Directory,
            "values" => Self::Values,
            "data" | "fragment" => Self::Data,
            _ => Self::Unclaimed,
        }
    }

    /// Tells padding from other unclaimed bytes. A single byte is padding whatever its value.
    pub fn of_unclaimed(old_size: u64, size: u64, are_zeros: impl FnOnce() -> bool) -> Self {
        if old_size <= LONGEST_PADDING && (size <= 1 || are_zeros()) { Self::Padding } else { Self::Unclaimed }
    }

    /// Whether TIFF wants it at an even offset.
    pub fn is_aligned(self) -> bool {
        matches!(self, Self::Directory | Self::Values | Self::Data)
    }
}

/// A child of `mdat`, or of the root of a TIFF file.
#[derive(Clone, Debug)]
pub struct FilePart {
    /// What it is.
    pub kind: PartKind,
    /// The number of a sample or a chunk, or the tag that values belong to.
    pub label: Option<u64>,
    /// Finds it again in the next round, as the key of a rewrite does. Values that outgrew their entry have none.
    pub key: Option<usize>,
    /// Where it was, unless it is new.
    pub old: Option<Range<u64>>,
    /// Where it is.
    pub new: Range<u64>,
}

impl Pack for FilePart {
    type Numbers = [u64; 8];

    fn pack(&self) -> [u64; 8] {
        let old = self.old.as_ref().unwrap_or(&self.new);
        let [start, size, shift, growth] = [self.new.clone(), old.clone()].pack();
        // A splice takes the old offset for the key.
        let key = self.key.map_or(0, |key| (key as u64).wrapping_sub(old.start));
        let absent =
            u64::from(self.label.is_none()) | u64::from(self.key.is_none()) << 1 | u64::from(self.old.is_none()) << 2;
        [start, size, shift, growth, self.kind as u64, self.label.unwrap_or(0), key, absent]
    }

    fn unpack([start, size, shift, growth, kind, label, key, absent]: [u64; 8]) -> Self {
        let [new, old] = Pack::unpack([start, size, shift, growth]);
        Self {
            kind: PartKind::ALL[kind as usize],
            label: (absent & 1 == 0).then_some(label),
            key: (absent & 2 == 0).then_some(key.wrapping_add(old.start) as usize),
            old: (absent & 4 == 0).then_some(old),
            new,
        }
    }
}

/// A TIFF entry whose last field is not what its count implies, until pointers have moved.
#[derive(Clone, Copy, PartialEq)]
pub enum OddEntry {
    /// Its values outgrew it, and the field already holds their new offset.
    Placed,
    /// Its values would now fit in it, but the field holds their old offset.
    Shortened,
}

/// What moving pointers, proving them and reviewing the result need to know.
#[derive(Default)]
pub struct Notes {
    /// How far the record can be trusted.
    pub origins: Origins,
    /// The size of the old file.
    pub old_size: Option<u64>,
    /// Whether the file has a box, a marker or a TIFF directory that holds pointers.
    pub has_pointers: bool,
    /// Whether the root holds boxes.
    pub has_boxes: bool,
    /// Whether it is a file of an unknown format, as a scan divides one.
    pub is_scan: bool,
    /// Whether the root holds KLV packets.
    pub is_mxf: bool,
    /// Whether it has the Exif entry whose private pointers we cannot follow.
    pub has_maker_note: bool,
    /// Whether the parts of a TIFF file were kept where they were.
    pub is_pinned: bool,
    /// The expansions under which a walker finds the elements that the edit has.
    pub expand: Option<Expand>,
    /// In the order of the new file.
    pub parts: PackedVec<FilePart>,
    /// The codestreams whose markers are elements of the edit.
    pub codestreams: Vec<Range<u64>>,
    /// The offset of each SOT.
    pub tile_parts: Vec<u64>,
    /// The packets that changed their size or their place.
    pub packets: Vec<Range<u64>>,
    /// The offset and the key of each box that can be rewritten, in file order.
    pub rewritable: PackedVec<(u64, u64)>,
    /// The TIFF entries that a reader would misread in the draft, by their offsets.
    pub odd_entries: HashMap<u64, OddEntry>,
    /// The TIFF entries that the edit added with a `value_offset`.
    pub new_entries: HashSet<u64>,
    /// Where the old file is known to have been damaged: `content`, its parent, and boxes with `missing`.
    pub known_damage: HashSet<u64>,
    /// Where a fault is the edit's doing: in what is new or resized, and next to what is gone.
    pub touched: Vec<Range<u64>>,
    /// Where something is gone from between the markers of a codestream.
    pub gaps_in_codestreams: Vec<u64>,
    /// The types of the boxes that a child is gone from; `None` stands for the root.
    pub boxes_with_gaps: HashSet<Option<FourCc>>,
    /// Doubts that arose while it was planned.
    pub warnings: Vec<Warning>,
}

impl Notes {
    pub(crate) fn directories(&self) -> impl Iterator<Item = FilePart> {
        self.parts.iter().filter(|part| part.kind == PartKind::Directory)
    }

    /// Whether the parts are those of a TIFF file.
    pub(crate) fn has_tiff_parts(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.kind, PartKind::Header | PartKind::Directory))
    }

    pub(crate) fn parts_at(&self, new: u64) -> impl Iterator<Item = FilePart> {
        self.parts.after(move |part| part.new.start < new).take_while(move |part| part.new.start == new)
    }

    /// The sample that starts at an offset, with its index among the parts.
    pub(crate) fn sample_at(&self, new: u64) -> Option<(usize, FilePart)> {
        let index = self.parts.partition_point(|part| part.new.start < new);
        let part = self.parts.get(index).filter(|part| part.new.start == new && part.kind == PartKind::Sample)?;
        Some((index, part))
    }

    /// The old offset of an entry's values, in a file whose pointers have not yet moved.
    pub(crate) fn old_value_offset(&self, entry: &Entry, dialect: Dialect, draft: &[u8]) -> Option<u64> {
        match self.odd_entries.get(&entry.offset) {
            Some(OddEntry::Placed) => None,
            Some(OddEntry::Shortened) => dialect.number(draft, entry.slot, dialect.offset_size()),
            None => entry.value_offset,
        }
    }
}
