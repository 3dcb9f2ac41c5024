//! A codestream with one precinct in each resolution, whose packets say which they are.

use jpxml_testkit::*;

pub const LRCP: u8 = 0;
pub const RLCP: u8 = 1;
pub const RPCL: u8 = 2;
pub const PCRL: u8 = 3;
pub const CPRL: u8 = 4;

/// Component, resolution and layer.
pub type Label = [u8; 3];

#[derive(Clone, Copy)]
pub struct Image {
    pub rsiz: u16,
    /// Xsiz, Ysiz, XOsiz, YOsiz, XTsiz, YTsiz, XTOsiz and YTOsiz.
    pub grid: [u32; 8],
    pub components: u8,
    pub levels: u8,
    pub layers: u8,
    pub order: u8,
    pub sop: bool,
    pub eph: bool,
}

pub const IMAGE: Image = Image {
    rsiz: 0,
    grid: [16, 16, 0, 0, 16, 16, 0, 0],
    components: 2,
    levels: 2,
    layers: 3,
    order: LRCP,
    sop: false,
    eph: false,
};

/// Only the first sub-band has data: one pass of three bytes in each layer.
pub fn header([_, resolution, layer]: Label) -> Vec<u8> {
    let planes = if layer == 0 { "1" } else { "" };
    packet_header(&format!("1 1 {planes} 0 0 011 {}", if resolution > 0 { "0 0" } else { "" }))
}

pub fn part(tile: u16, [index, count]: [u8; 2], markers: impl Part, data: impl Part) -> Vec<u8> {
    let rest = bytes![markers, 0xFF93_u16, data];
    bytes![segment(0xFF90, bytes![tile, rest.len() as u32 + 12, index, count]), rest]
}

/// PLT for packets of under 128 bytes.
pub fn plt(packets: &[Vec<u8>]) -> Vec<u8> {
    segment(0xFF58, bytes![0_u8, packets.iter().map(|packet| packet.len() as u8).collect::<Vec<_>>()])
}

impl Image {
    /// This one with `dropped` levels fewer, and a single tile of this size.
    pub fn smaller(self, dropped: u8, [width, height]: [u32; 2]) -> Self {
        Self { grid: [width, height, 0, 0, width, height, 0, 0], levels: self.levels - dropped, ..self }
    }

    /// Each sub-band has its own exponent, and each resolution its own precinct size.
    pub fn main_header(&self) -> Vec<u8> {
        let components = vec![[7_u8, 1, 1]; self.components.into()];
        let scod = 1 | u8::from(self.sop) << 1 | u8::from(self.eph) << 2;
        let precincts: Vec<u8> = (0..=self.levels).map(|resolution| 0xFF - resolution).collect();
        let exponents: Vec<u8> = (0..=3 * self.levels).map(|band| (8 + band) << 3).collect();
        bytes![
            0xFF4F_u16,
            segment(0xFF51, bytes![self.rsiz, self.grid, u16::from(self.components), components]),
            segment(0xFF52, bytes![[scod, self.order, 0, self.layers, 0, self.levels, 4, 4, 0, 1], precincts]),
            segment(0xFF5C, bytes![0x40_u8, exponents]),
        ]
    }

    /// In the order of B.12.1.
    pub fn labels(&self) -> Vec<Label> {
        let mut labels = Vec::new();
        for component in 0..self.components {
            for resolution in 0..=self.levels {
                labels.extend((0..self.layers).map(|layer| [component, resolution, layer]));
            }
        }
        labels.sort_by_key(|&[component, resolution, layer]| match self.order {
            LRCP => [layer, resolution, component],
            RLCP => [resolution, layer, component],
            RPCL => [resolution, component, layer],
            _ => [component, resolution, layer],
        });
        labels
    }

    pub fn packets_of(&self, labels: &[Label]) -> Vec<Vec<u8>> {
        let packet = |(number, label): (u16, &Label)| {
            let sop = if self.sop { segment(0xFF91, number) } else { Vec::new() };
            bytes![sop, header(*label), if self.eph { &b"\xFF\x92"[..] } else { &[] }, label]
        };
        (0..).zip(labels).map(packet).collect()
    }

    pub fn packets(&self) -> Vec<Vec<u8>> {
        self.packets_of(&self.labels())
    }

    /// The parts of a tile, with this many packets in each.
    pub fn parts(&self, tile: u16, size: usize) -> Vec<Vec<u8>> {
        let packets = self.packets();
        let count = packets.len().div_ceil(size) as u8;
        (0..).zip(packets.chunks(size)).map(|(index, packets)| part(tile, [index, count], b"", packets)).collect()
    }

    pub fn divided(&self, size: usize) -> Vec<u8> {
        bytes![self.main_header(), self.parts(0, size), EOC]
    }

    pub fn with_tiles(&self, count: u16) -> Vec<u8> {
        let tiles: Vec<_> = (0..count).map(|tile| tile_part(tile, b"", self.packets())).collect();
        bytes![self.main_header(), tiles, EOC]
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.with_tiles(1)
    }
}
