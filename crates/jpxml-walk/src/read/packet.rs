//! One packet: what its header says, and its children.

use std::ops::Range;

use arrayvec::ArrayVec;
use jpxml_codestream::Address;
use jpxml_codestream::marker::{EPH, SOP, SOP_SIZE, SOP_START};
use memchr::memmem;

use crate::element::Shape;
use crate::layout::Context;
use crate::{Element, Name, Walker};

/// What is known about a `packet` whose header was read. The numbers count from 0, as in Part 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Packet {
    /// Its tile.
    pub tile: u16,
    /// Its component.
    pub component: u16,
    /// Its resolution, from the smallest.
    pub resolution: u8,
    /// Its quality layer.
    pub layer: u16,
    /// Its precinct, in raster order within the tile, component and resolution.
    pub precinct: u64,
    /// The bytes of its header that lie in the packet, without SOP and EPH.
    pub header_size: u64,
}

impl Packet {
    /// The names of its attributes in a document, in the order of [`Packet::values`].
    #[doc(hidden)]
    pub const ATTRIBUTES: [&str; 6] = ["tile", "component", "resolution", "layer", "precinct", "header"];

    /// The values of its attributes.
    #[doc(hidden)]
    pub fn values(&self) -> [u64; 6] {
        let Self { tile, component, resolution, layer, precinct, header_size } = *self;
        [tile.into(), component.into(), resolution.into(), layer.into(), precinct, header_size]
    }
}

/// How the children of a packet are found.
#[derive(Clone, Copy)]
pub(crate) enum PacketFraming {
    Read { packet: Packet, has_sop: bool, has_eph: bool },
    Unread { may_have_eph: bool },
}

impl PacketFraming {
    pub(super) fn of(read: &jpxml_codestream::Packet) -> Self {
        let Address { tile, component, resolution, layer, precinct } = read.address;
        let header_size = read.header.end - read.header.start;
        Self::Read {
            packet: Packet { tile, component, resolution, layer, precinct, header_size },
            has_sop: read.start < read.header.start,
            has_eph: read.header.end < read.body.start,
        }
    }
}

/// The offset of the first `needle` in a range of any size.
pub(super) fn find(walker: &Walker<'_>, range: Range<u64>, needle: &[u8]) -> Option<u64> {
    const STEP: u64 = 1 << 20;
    (range.start..range.end).step_by(STEP as usize).find_map(|start| {
        walker.input.visit(start);
        let end = range.end.min(start + STEP + needle.len() as u64 - 1);
        memmem::find(walker.slice(start..end), needle).map(|at| start + at as u64)
    })
}

/// The children of a packet: SOP, the header as `data`, EPH, and the body as `data`, as far as they are there.
/// Without EPH, the header and the body are one `data`.
pub(crate) type PacketChildren<'a> = arrayvec::IntoIter<Element<'a>, 4>;

pub(super) fn children<'a>(packet: &Element<'a>, framing: PacketFraming) -> PacketChildren<'a> {
    let walker = packet.walker;
    let shape = Shape::Marker { given: 0, context: Context::default() };
    let marker = |code, offset, size| Element { walker, name: Name::Marker(code), offset, size, shape };
    let mut rest = packet.range();
    let mut parts = ArrayVec::new();
    walker.input.visit(rest.start);
    let has_sop = match framing {
        PacketFraming::Read { has_sop, .. } => has_sop,
        PacketFraming::Unread { .. } => packet.size >= SOP_SIZE && packet.bytes().starts_with(SOP_START),
    };
    if has_sop {
        parts.push(marker(SOP, rest.start, SOP_SIZE));
        rest.start += SOP_SIZE;
    }
    let eph = match framing {
        PacketFraming::Read { packet, has_eph: true, .. } => Some(rest.start + packet.header_size),
        PacketFraming::Unread { may_have_eph: true } => find(walker, rest.clone(), &EPH.to_be_bytes()),
        PacketFraming::Read { .. } | PacketFraming::Unread { .. } => None,
    };
    if let Some(eph) = eph {
        if eph > rest.start {
            parts.push(Element::payload(walker, "data", rest.start..eph));
        }
        parts.push(marker(EPH, eph, 2));
        rest.start = eph + 2;
    }
    if !rest.is_empty() {
        parts.push(Element::payload(walker, "data", rest));
    }
    parts.into_iter()
}
