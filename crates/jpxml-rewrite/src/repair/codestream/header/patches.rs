//! The changes to a main header that are worth trying, and their names.

use std::ops::Range;

use jpxml_codestream::marker::{CAP, COC, COD, POC, SIZ};
use jpxml_codestream::{Sequence, Size, Token, slice};
use jpxml_walk::{Format, Input, Walker};

use super::Described;

/// The code and the length of a marker.
const MARKER_START: usize = 4;
/// Where the body of SIZ starts in a codestream.
const SIZ_BODY: usize = 2 + MARKER_START;
/// The body of COD before the sizes of its precincts.
const FIXED_PART_OF_COD: usize = 10;
const DIVIDING_FIELDS: [&str; 7] = ["XTsiz", "YTsiz", "progression", "xcb", "ycb", "ppx", "ppy"];

/// New bytes for a place in the main header.
pub(super) struct Patch {
    pub(super) offset: usize,
    pub(super) bytes: Vec<u8>,
}

/// The field that a patch changes.
pub(super) struct Field {
    pub(super) offset: u64,
    pub(super) name: String,
    pub(super) old: u64,
    pub(super) new: u64,
    /// Whether it says only how the picture is divided and ordered, and not what its samples are.
    pub(super) only_divides: bool,
}

impl Patch {
    pub(super) fn applied_to(&self, header: &[u8]) -> Vec<u8> {
        let mut bytes = header.to_vec();
        bytes[self.offset..][..self.bytes.len()].copy_from_slice(&self.bytes);
        bytes
    }

    pub(super) fn field(&self, header: &[u8]) -> Field {
        let patched = self.applied_to(header);
        let (range, name) = field_at(&patched, self.offset as u64);
        let number =
            |header| slice(header, range.clone()).iter().fold(0, |number, byte| number << 8 | u64::from(*byte));
        let only_divides = DIVIDING_FIELDS.iter().any(|field| name.starts_with(field));
        Field { offset: range.start, only_divides, name, old: number(header), new: number(&patched) }
    }

    pub(super) fn in_words(&self, header: &[u8]) -> String {
        let Field { name, old, new, .. } = self.field(header);
        format!("{name} from {old} to {new}")
    }
}

fn field_at(header: &[u8], offset: u64) -> (Range<u64>, String) {
    let input = Input::from_bytes(header);
    let walker = Walker::with_format(&input, Format::Codestream);
    let path = std::iter::successors(Some(walker.root()), |parent| {
        parent.children().find(|child| child.range().contains(&offset))
    });
    match path.collect::<Vec<_>>()[..] {
        [_, marker, .., field] if field.size() <= 8 => {
            (field.range(), format!("{} of {}", field.name(), marker.name()))
        }
        [_, marker] if offset < marker.offset() + MARKER_START as u64 => {
            let (skip, what) = if offset < marker.offset() + 2 { (0, "code") } else { (2, "length") };
            (marker.offset() + skip..marker.offset() + skip + 2, format!("the {what} of {}", marker.name()))
        }
        _ => (offset..offset + 1, "a byte of the main header".into()),
    }
}

fn tokens(header: &[u8]) -> Sequence<'_> {
    Sequence::new(header, 0..header.len() as u64)
}

/// Each bit of the codes and lengths, and of the markers that divide the packets.
pub(super) fn bit_flips(header: &[u8]) -> Vec<Patch> {
    let mut offsets = Vec::new();
    for token in tokens(header) {
        let (start, size) = match token {
            Token::Marker(marker) if matches!(marker.code, SIZ | CAP | COD | COC | POC) => {
                (marker.offset, marker.size() as usize)
            }
            Token::Marker(marker) => (marker.offset, MARKER_START.min(marker.size() as usize)),
            Token::Rest(rest) => (rest.start, MARKER_START),
            Token::Data(_) | Token::Break(_) => continue,
        };
        offsets.extend(start as usize..header.len().min(start as usize + size));
    }
    let flip = |offset: usize, bit: u8| Patch { offset, bytes: vec![header[offset] ^ 1 << bit] };
    offsets.into_iter().flat_map(|offset| (0..8).map(move |bit| flip(offset, bit))).collect()
}

/// Those that give the image the width or the height that its container states.
pub(super) fn for_extent(header: &[u8], described: Described) -> Vec<Patch> {
    let (Some(size), Some([width, height])) = (Size::at_start(header), described.extent) else { return Vec::new() };
    let ends = [(0, size.grid.across.start.saturating_add(width)), (4, size.grid.down.start.saturating_add(height))];
    ends.map(|(skip, end)| Patch { offset: SIZ_BODY + Size::AXIS_OFFSETS[0] + skip, bytes: end.to_be_bytes().into() })
        .into()
}

/// Every value of each byte of COD. Of so many sizes of precincts, one would fit by chance, so those are left out.
pub(super) fn bytes_of_cod(header: &[u8]) -> Vec<Patch> {
    let body = tokens(header).find_map(|token| match token {
        Token::Marker(cod) if cod.code == COD => {
            Some(cod.offset as usize + MARKER_START..(cod.offset + cod.size()) as usize)
        }
        _ => None,
    });
    let values = |offset| (0..=u8::MAX).map(move |byte| Patch { offset, bytes: vec![byte] });
    body.unwrap_or_default().take(FIXED_PART_OF_COD).flat_map(values).collect()
}
