//! What the main header of a codestream says about its image.

use jpxml_codestream::marker::COD;
use jpxml_codestream::{Coding, Sequence, Size, Token};
use jpxml_walk::Element;
use jpxml_walk::encode::{NewBox, boxed};
use jpxml_walk::pictures::ColourClues;
use jpxml_walk::views::ImageHeader;

pub(super) struct Image {
    height: u32,
    width: u32,
    pub(super) depths: Vec<u8>,
    pub(super) clues: ColourClues,
    pub(super) is_high_throughput: bool,
}

impl Image {
    pub(super) fn read(start: &[u8]) -> Option<Self> {
        let has_transform = Sequence::new(start, 0..start.len() as u64)
            .any(|piece| matches!(piece, Token::Marker(cod) if cod.code == COD && Coding::has_transform(cod.body)));
        let size = Size::at_start(start).filter(|size| size.components().len() > 0)?;
        Some(Self {
            height: size.grid.down.extent(),
            width: size.grid.across.extent(),
            depths: size.components().map(|component| component.depth).collect(),
            clues: ColourClues::of(&size, has_transform),
            is_high_throughput: size.capabilities & Size::HAS_CAP != 0,
        })
    }

    /// The depth that all components share, if they do.
    fn depth(&self) -> Option<u8> {
        self.depths.first().copied().filter(|first| self.depths.iter().all(|depth| depth == first))
    }

    /// Whether a stored `ihdr` gives its size, its number of components and its depth.
    pub(super) fn is_described_by(&self, ihdr: &Element<'_>) -> bool {
        let stored = ihdr.numbers().named(["height", "width", "num_components", "depth"]);
        let own = [self.height.into(), self.width.into(), self.depths.len() as u64, self.stated_depth()];
        stored.is_some_and(|fields| fields.map(|field| field.value) == own)
    }

    fn stated_depth(&self) -> u64 {
        self.depth().map_or(ImageHeader::VARYING_DEPTH, u64::from)
    }

    pub(super) fn header_boxes(&self, is_colour_known: bool) -> Vec<u8> {
        let ihdr = NewBox::new(b"ihdr")
            .set("height", self.height)
            .set("width", self.width)
            .set("num_components", self.depths.len() as u16)
            .set("depth", self.stated_depth())
            .set("compression", ImageHeader::JPEG_2000)
            .set("colour_unknown", !is_colour_known);
        let depths = if self.depth().is_some() { Vec::new() } else { boxed(b"bpcc", &self.depths) };
        [ihdr.encode().expect("SIZ has fields of the same widths"), depths].concat()
    }
}
