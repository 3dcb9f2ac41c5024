//! What a document shows besides its bytes. Offsets are in the new file unless they are called old.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use jpxml_walk::tiff::{Dialect, Entry};
use jpxml_walk::{Expand, Fingerprint, FourCc};

use crate::Warning;

/// How well a document knows where its elements were.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Origins {
    /// It was written from nothing, so its pointers are meant for the new file.
    #[default]
    None,
    /// By adding up lengths, which cannot show that elements were reordered.
    Assumed,
    /// By `offset`, or by lengths that the source bears out.
    Known,
}

/// The elements that a document has because a pointer led to them, and the other parts of a TIFF file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum PartKind {
    Sample,
    Chunk,
    Fragment,
    Header,
    Directory,
    Values,
    Data,
    Unclaimed,
    Padding,
}

impl PartKind {
    pub(super) fn of_media(name: &str) -> Option<Self> {
        match name {
            "sample" => Some(Self::Sample),
            "chunk" => Some(Self::Chunk),
            "fragment" => Some(Self::Fragment),
            _ => None,
        }
    }

    pub(super) fn of_tiff(name: &str) -> Self {
        match name {
            "header" => Self::Header,
            "ifd" => Self::Directory,
            "values" => Self::Values,
            "data" | "fragment" => Self::Data,
            _ => Self::Unclaimed,
        }
    }
}

/// A child of `mdat`, or of the root of a TIFF file.
#[derive(Clone, Debug)]
pub(super) struct Part {
    pub(super) kind: PartKind,
    /// Its `number` or its `tag`.
    pub(super) label: Option<u64>,
    /// Where it is in the document. Values that outgrew their entry are not there as a part.
    pub(super) position: Option<usize>,
    pub(super) old: Option<Range<u64>>,
    pub(super) new: Range<u64>,
}

/// A TIFF entry whose last field is not what its count implies, until pointers have moved.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum OddEntry {
    /// Its values outgrew it, and the field already holds their new offset.
    Placed,
    /// Its values would now fit in it, but the field holds their old offset.
    Shortened,
}

/// What moving pointers, proving them and reviewing the result need to know of the document.
#[derive(Default)]
pub(super) struct Notes {
    pub(super) origins: Origins,
    pub(super) old_size: Option<u64>,
    pub(super) file_name: Option<String>,
    pub(super) fingerprint: Option<Fingerprint>,
    /// Whether it has a box, a marker or a TIFF directory that holds pointers.
    pub(super) has_pointers: bool,
    /// Whether the root holds boxes.
    pub(super) has_boxes: bool,
    /// Whether it is a file of an unknown format, as a scan divides one.
    pub(super) is_scan: bool,
    /// Whether the root holds KLV packets.
    pub(super) is_mxf: bool,
    pub(super) has_maker_note: bool,
    /// Whether the parts of a TIFF file were kept where they were.
    pub(super) is_pinned: bool,
    /// The expansions that it was written with, as far as its elements show.
    pub(super) expand: Option<Expand>,
    /// In the order of the new file.
    pub(super) parts: Vec<Part>,
    pub(super) codestreams: Vec<Range<u64>>,
    /// The offset of each SOT.
    pub(super) tile_parts: Vec<u64>,
    /// The packets that changed their size or their place.
    pub(super) packets: Vec<Range<u64>>,
    /// The document positions of the boxes that can be rewritten.
    pub(super) rewritable: HashMap<u64, usize>,
    pub(super) odd_entries: HashMap<u64, OddEntry>,
    /// The TIFF entries that the edit added with a `value_offset`.
    pub(super) new_entries: HashSet<u64>,
    /// Where the document itself shows damage: `content`, its parent, and boxes with `missing`.
    pub(super) known_damage: HashSet<u64>,
    /// The document positions of the edited elements whose counts have yet to follow.
    pub(super) to_recount: Vec<usize>,
    /// Where a fault is the edit's doing: in what is new or resized, and next to what is gone.
    pub(super) touched: Vec<Range<u64>>,
    /// Where something is gone from between the markers of a codestream.
    pub(super) gaps_in_codestreams: Vec<u64>,
    /// The types of the boxes that a child is gone from; `None` stands for the root.
    pub(super) boxes_with_gaps: HashSet<Option<FourCc>>,
    pub(super) warnings: Vec<Warning>,
}

impl Notes {
    pub(super) fn directories(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| part.kind == PartKind::Directory)
    }

    /// Whether it shows a TIFF file in the parts that we divide one into.
    pub(super) fn has_tiff_parts(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.kind, PartKind::Header | PartKind::Directory))
    }

    pub(super) fn parts_at(&self, new: u64) -> impl Iterator<Item = &Part> {
        let first = self.parts.partition_point(|part| part.new.start < new);
        self.parts[first..].iter().take_while(move |part| part.new.start == new)
    }

    /// The sample that starts at an offset, with its index among the parts.
    pub(super) fn sample_at(&self, new: u64) -> Option<(usize, &Part)> {
        let index = self.parts.partition_point(|part| part.new.start < new);
        let part = self.parts.get(index).filter(|part| part.new.start == new && part.kind == PartKind::Sample)?;
        Some((index, part))
    }

    /// The old offset of an entry's values, in a file whose pointers have not yet moved.
    pub(super) fn old_value_offset(&self, entry: &Entry, dialect: Dialect, draft: &[u8]) -> Option<u64> {
        match self.odd_entries.get(&entry.offset) {
            Some(OddEntry::Placed) => None,
            Some(OddEntry::Shortened) => dialect.number(draft, entry.slot, dialect.offset_size()),
            None => entry.value_offset,
        }
    }
}
