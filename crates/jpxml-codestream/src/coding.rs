//! The values of COD, COC, QCD, QCC and POC (Part 1, A.6).

use std::ops::Range;

use crate::stored::{HAS_EPH, HAS_PRECINCTS, MAY_HAVE_SOP, component_index_size, precinct_exponents, split_component};
use crate::{StoredCoding, StoredStyle, Unread};

const MOST_LEVELS: u8 = 32;

/// A progression order, named by its loops from the outermost in: layer, resolution, component and position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Order {
    Lrcp = 0,
    Rlcp = 1,
    Rpcl = 2,
    Pcrl = 3,
    Cprl = 4,
    /// From Part 2.
    Prcl = 5,
}

impl Order {
    /// Its four letters.
    pub fn name(self) -> &'static str {
        ["LRCP", "RLCP", "RPCL", "PCRL", "CPRL", "PRCL"][self as usize]
    }

    /// The order with this code.
    pub fn parse(code: u8) -> Result<Self, Unread> {
        let orders = [Self::Lrcp, Self::Rlcp, Self::Rpcl, Self::Pcrl, Self::Cprl, Self::Prcl];
        orders.get(usize::from(code)).copied().ok_or(Unread::BadHeader)
    }
}

/// The part of COD that holds for all components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Coding {
    /// Whether SOP may come before a packet.
    pub may_have_sop: bool,
    /// Whether EPH ends each packet header.
    pub has_eph: bool,
    /// The order of the packets, unless there is a POC.
    pub order: Order,
    /// The number of layers, at least 1.
    pub layers: u16,
}

impl Coding {
    /// Reads the body of COD.
    pub fn parse(body: &[u8]) -> Result<(Self, Style), Unread> {
        let (StoredCoding { flags, order, layers, .. }, style) = StoredCoding::split(body).ok_or(Unread::BadHeader)?;
        if flags & !(HAS_PRECINCTS | MAY_HAVE_SOP | HAS_EPH) != 0 {
            return Err(Unread::Extension);
        }
        if layers == 0 {
            return Err(Unread::BadHeader);
        }
        let [may_have_sop, has_eph] = Self::packet_markers(body);
        Ok((Self { may_have_sop, has_eph, order: Order::parse(order)?, layers }, Style::parse(flags, style)?))
    }

    /// Puts its values in the body of a COD that has been read.
    pub fn write_into(&self, body: &mut [u8]) {
        body[0] &= !(MAY_HAVE_SOP | HAS_EPH);
        body[0] |= if self.may_have_sop { MAY_HAVE_SOP } else { 0 } | if self.has_eph { HAS_EPH } else { 0 };
        body[1] = self.order as u8;
        body[2..4].copy_from_slice(&self.layers.to_be_bytes());
    }

    /// Whether the body of a COD announces a transform of the components.
    pub fn has_transform(body: &[u8]) -> bool {
        StoredCoding::split(body).is_some_and(|(coding, _)| coding.transform != 0)
    }

    /// Whether the body of a COD, which need not be sound, announces SOP and EPH.
    pub fn packet_markers(body: &[u8]) -> [bool; 2] {
        [MAY_HAVE_SOP, HAS_EPH].map(|bit| body.first().is_some_and(|flags| flags & bit != 0))
    }
}

/// Where the coding passes of a code-block are divided into codeword segments (Table D.8 and D.9; Part 15, B.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Termination {
    /// Nowhere.
    AtEnd,
    /// After each pass.
    EachPass,
    /// Around the passes that bypass the arithmetic coder.
    Bypass,
    /// Around each HT cleanup pass.
    HighThroughput,
}

impl Termination {
    /// The passes that a code-block has before any can bypass the arithmetic coder.
    pub(crate) const BEFORE_BYPASS: u32 = 10;

    /// The number of passes from this one, which counts from 0, to the end of its segment, with bypass or HT.
    #[inline(always)]
    pub(crate) fn passes_in_segment(self, pass: u32) -> u32 {
        if self == Self::Bypass && pass < Self::BEFORE_BYPASS {
            return Self::BEFORE_BYPASS - pass;
        }
        // The two refinement passes share a segment, and each cleanup pass has its own.
        1 + u32::from(pass % 3 == 1)
    }

    /// Whether a pass, which counts from 0, is the first of a segment.
    pub fn starts_segment(self, pass: u32) -> bool {
        match self {
            _ if pass == 0 => true,
            Self::AtEnd => false,
            Self::EachPass => true,
            Self::Bypass | Self::HighThroughput => self.passes_in_segment(pass - 1) == 1,
        }
    }
}

/// SPcod or SPcoc: how one component is divided. Sizes are exponents of 2, across and down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Style {
    /// The number of decomposition levels, which is one less than that of resolutions.
    pub levels: u8,
    /// The size of a code-block.
    pub block_size: [u8; 2],
    /// How its passes are divided.
    pub termination: Termination,
    /// The flags of the code-blocks.
    pub block_style: u8,
    /// The code of the wavelet.
    pub wavelet: u8,
    precincts: [u8; MOST_LEVELS as usize + 1],
}

impl Style {
    /// Reads SPcod or SPcoc. `flags` is Scod or Scoc.
    pub fn parse(flags: u8, bytes: &[u8]) -> Result<Self, Unread> {
        let stored = StoredStyle::parse(flags, bytes).ok_or(Unread::BadHeader)?;
        let StoredStyle { block_size, block_style, wavelet, overlap, precincts: sizes, .. } = stored;
        let levels = stored.level_count().ok_or(Unread::Extension)?;
        if levels > MOST_LEVELS || block_size[0].saturating_add(block_size[1]) > 12 {
            return Err(Unread::BadHeader);
        }
        match overlap {
            [] | [0, 0] => {}
            [_, _] => return Err(Unread::Extension),
            _ => return Err(Unread::BadHeader),
        }
        if sizes.iter().skip(1).any(|size| size & 0x0F == 0 || size >> 4 == 0) {
            return Err(Unread::BadHeader);
        }
        let has = |flag: u8| block_style & flag != 0;
        let termination = match (has(StoredStyle::HT), has(StoredStyle::MIXED)) {
            (true, true) => return Err(Unread::MixedBlocks),
            (false, true) => return Err(Unread::Extension),
            (true, false) => Termination::HighThroughput,
            _ if has(StoredStyle::EACH_PASS) => Termination::EachPass,
            _ if has(StoredStyle::BYPASS) => Termination::Bypass,
            _ => Termination::AtEnd,
        };
        let mut precincts = [0xFF; _];
        precincts[..sizes.len()].copy_from_slice(sizes);
        Ok(Self { levels, block_size, termination, block_style, wavelet, precincts })
    }

    /// The size of the precincts of a resolution.
    pub fn precinct_size(&self, resolution: u8) -> [u8; 2] {
        precinct_exponents(self.precincts[usize::from(resolution)])
    }
}

/// QCD, or QCC without its component.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quantization {
    /// 0 for none, 1 for step sizes that are derived from the first, and 2 for one in each sub-band.
    pub style: u8,
    /// The number of guard bits.
    pub guard_bits: u8,
    /// The step sizes from the lowest sub-band up: an exponent of 5 bits and a mantissa of 11.
    pub steps: Vec<u16>,
}

impl Quantization {
    /// Reads Sqcd or Sqcc and what follows it.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let (first, rest) = bytes.split_first()?;
        let style = first & 0x1F;
        let steps = match style {
            0 => rest.iter().map(|exponent| u16::from(*exponent) << 8).collect(),
            _ => rest.as_chunks().0.iter().copied().map(u16::from_be_bytes).collect(),
        };
        Some(Self { style, guard_bits: Self::guard_bits_in(bytes)?, steps })
    }

    /// Reads only the number of guard bits.
    pub fn guard_bits_in(bytes: &[u8]) -> Option<u8> {
        Some(bytes.first()? >> 5)
    }

    /// The exponent of a step size.
    pub fn exponent(&self, index: usize) -> Option<u32> {
        self.steps.get(index).map(|step| u32::from(step >> 11))
    }

    /// The bit-planes of a sub-band, by its index in the packets of its resolution (E.1).
    pub fn bit_planes(&self, resolution: u8, band: u8) -> Option<u32> {
        let above_lowest = resolution.saturating_sub(1);
        let exponent = match (self.style, resolution) {
            (1, _) | (_, 0) => self.exponent(0)?.checked_sub(above_lowest.into())?,
            _ => self.exponent(1 + 3 * usize::from(above_lowest) + usize::from(band))?,
        };
        (u32::from(self.guard_bits) + exponent).checked_sub(1)
    }
}

/// One entry of POC: the packets within these bounds that have not come yet, in this order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Volume {
    /// Its resolutions.
    pub resolutions: Range<u8>,
    /// Its components.
    pub components: Range<u16>,
    /// The layer at which it ends.
    pub layer_end: u16,
    /// The order of its packets.
    pub order: Order,
}

impl Volume {
    /// All the packets of a tile, as when there is no POC.
    pub fn whole(coding: &Coding) -> Self {
        Self { resolutions: 0..u8::MAX, components: 0..u16::MAX, layer_end: coding.layers, order: coding.order }
    }

    /// Whether a resolution of a component is within its bounds.
    pub fn holds(&self, component: u16, resolution: u8) -> bool {
        self.components.contains(&component) && self.resolutions.contains(&resolution)
    }

    /// Appends it as an entry of POC.
    pub fn write(&self, component_count: u16, out: &mut Vec<u8>) {
        let component = |index: u16| index.to_be_bytes().into_iter().skip(2 - component_index_size(component_count));
        out.push(self.resolutions.start);
        out.extend(component(self.components.start));
        out.extend(self.layer_end.to_be_bytes());
        out.push(self.resolutions.end);
        out.extend(component(if self.components.end == u16::MAX { 0 } else { self.components.end }));
        out.push(self.order as u8);
    }

    /// Reads the first entry in `bytes`, and gives the rest.
    pub fn parse(bytes: &[u8], component_count: u16) -> Option<(Self, &[u8])> {
        let (&first_resolution, rest) = bytes.split_first()?;
        let (first_component, rest) = split_component(rest, component_count)?;
        let (&[high, low, resolution_end], rest) = rest.split_first_chunk()?;
        let (component_end, rest) = split_component(rest, component_count)?;
        let (&order, rest) = rest.split_first()?;
        let volume = Self {
            resolutions: first_resolution..resolution_end,
            // An end of 0 stands for the highest number.
            components: first_component..if component_end == 0 { u16::MAX } else { component_end },
            layer_end: u16::from_be_bytes([high, low]),
            order: Order::parse(order).ok()?,
        };
        Some((volume, rest))
    }
}
