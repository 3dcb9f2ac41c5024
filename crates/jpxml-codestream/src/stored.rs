//! COD and COC as they are stored, whether or not packets can be read by them (Part 1, A.6.1 and A.6.2).

use crate::marker::{COC, COD, Marker};

/// The bits of Scod. Scoc has only the first.
pub(crate) const HAS_PRECINCTS: u8 = 1;
pub(crate) const MAY_HAVE_SOP: u8 = 2;
pub(crate) const HAS_EPH: u8 = 4;

/// Scod and SGcod.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredCoding {
    /// Scod.
    pub flags: u8,
    /// The code of the progression order.
    pub order: u8,
    /// The number of layers.
    pub layers: u16,
    /// Not 0 if the components are transformed.
    pub transform: u8,
}

impl StoredCoding {
    /// Reads the body of COD, and gives its SPcod too.
    pub fn split(body: &[u8]) -> Option<(Self, &[u8])> {
        let [flags, order, high, low, transform, ref style @ ..] = *body else { return None };
        Some((Self { flags, order, layers: u16::from_be_bytes([high, low]), transform }, style))
    }

    /// `None` for another marker.
    pub fn of(marker: &Marker<'_>) -> Option<Self> {
        if marker.code == COD { Some(Self::split(marker.body)?.0) } else { None }
    }
}

/// SPcod or SPcoc.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StoredStyle<'a> {
    /// The number of decomposition levels or, with the top bit, the index of a DFS.
    pub levels: u8,
    /// The exponents of a code-block's width and height.
    pub block_size: [u8; 2],
    /// The flags of the code-blocks.
    pub block_style: u8,
    /// The code of the wavelet. From 2 on, it is the index of an ATK.
    pub wavelet: u8,
    /// What Part 2 puts before the precincts.
    pub(crate) overlap: &'a [u8],
    /// One byte for each resolution, or none.
    pub(crate) precincts: &'a [u8],
}

impl<'a> StoredStyle<'a> {
    /// The code of the 9-7 wavelet.
    pub const IRREVERSIBLE: u8 = 0;
    /// The code of the 5-3 wavelet.
    pub const REVERSIBLE: u8 = 1;
    /// The flag for passes that bypass the arithmetic coder.
    pub const BYPASS: u8 = 0x01;
    /// The flag for contexts that are reset after each pass.
    pub const RESET: u8 = 0x02;
    /// The flag for a termination after each pass.
    pub const EACH_PASS: u8 = 0x04;
    /// The flag for vertically causal contexts.
    pub const CAUSAL: u8 = 0x08;
    /// The flag for a known symbol after each cleanup pass.
    pub const SEGMENTATION: u8 = 0x20;
    /// The flag for the code-blocks of Part 15.
    pub const HT: u8 = 0x40;
    /// The flag for code-blocks of both kinds.
    pub const MIXED: u8 = 0x80;

    /// The names of the flags, from the lowest bit up.
    pub const FLAG_NAMES: [&'static str; 8] = [
        "bypass",
        "reset",
        "terminate each pass",
        "causal",
        "predictable termination",
        "segmentation symbols",
        "HT",
        "mixed",
    ];

    /// `flags` is Scod or Scoc.
    pub(crate) fn parse(flags: u8, bytes: &'a [u8]) -> Option<Self> {
        let [levels, width, height, block_style, wavelet, ref rest @ ..] = *bytes else { return None };
        let listed = match flags & HAS_PRECINCTS {
            0 => 0,
            _ if levels & 0x80 != 0 => rest.len(),
            _ => usize::from(levels) + 1,
        };
        let (overlap, precincts) = rest.split_at(rest.len().checked_sub(listed)?);
        let block_size = [width, height].map(|stored| stored.saturating_add(2));
        Some(Self { levels, block_size, block_style, wavelet, overlap, precincts })
    }

    /// That of a COD or a COC, in a codestream with this many components.
    pub fn of(marker: &Marker<'a>, component_count: u16) -> Option<Self> {
        match marker.code {
            COD => StoredCoding::split(marker.body).and_then(|(coding, style)| Self::parse(coding.flags, style)),
            COC => {
                let (flags, style) = split_component(marker.body, component_count)?.1.split_first()?;
                Self::parse(*flags, style)
            }
            _ => None,
        }
    }

    /// `None` if a DFS gives them.
    pub fn level_count(&self) -> Option<u8> {
        (self.levels & 0x80 == 0).then_some(self.levels)
    }

    /// The width and the height of a code-block.
    pub fn block_sides(&self) -> [u64; 2] {
        self.block_size.map(|exponent| 1 << exponent.min(63))
    }

    /// The width and the height of the precincts, from the lowest resolution up. None if they are the largest.
    pub fn precinct_sides(&self) -> impl DoubleEndedIterator<Item = [u32; 2]> + use<'a> {
        self.precincts.iter().map(|size| precinct_exponents(*size).map(|exponent| 1 << exponent))
    }
}

pub(crate) fn precinct_exponents(size: u8) -> [u8; 2] {
    [size & 0x0F, size >> 4]
}

/// The index of a component has two bytes if there are more than 256.
pub(crate) fn component_index_size(component_count: u16) -> usize {
    if component_count > 256 { 2 } else { 1 }
}

/// Takes the index of a component.
pub(crate) fn split_component(bytes: &[u8], component_count: u16) -> Option<(u16, &[u8])> {
    let (index, rest) = bytes.split_at_checked(component_index_size(component_count))?;
    Some((index.iter().fold(0, |index, byte| index << 8 | u16::from(*byte)), rest))
}
