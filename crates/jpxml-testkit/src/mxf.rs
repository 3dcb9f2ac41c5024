//! MXF files, written from ST 377-1 and ST 422.

use crate::{Part, bytes};

/// A key: `kind` is its bytes 5 to 8, and `item` the last eight.
pub fn key(kind: u32, item: u64) -> Vec<u8> {
    bytes![0x060E_2B34_u32, kind, item]
}

/// A KLV packet with a length of four bytes.
pub fn klv(key: impl Part, value: impl Part) -> Vec<u8> {
    let value = bytes![value];
    bytes![key, 0x8300_0000 | value.len() as u32, value]
}

/// An item of a local set.
pub fn property(tag: u16, value: impl Part) -> Vec<u8> {
    let value = bytes![value];
    bytes![tag, value.len() as u16, value]
}

/// A set of the structural metadata, whose `InstanceID` is 16 times its `class`.
pub fn local_set(class: u8, properties: impl Part) -> Vec<u8> {
    klv(
        key(0x0253_0101, 0x0D01_0101_0101_0000 | u64::from(class) << 8),
        bytes![property(0x3C0A, [class; 16]), properties],
    )
}

/// Fill with a value of this size.
pub fn fill(size: usize) -> Vec<u8> {
    klv(key(0x0101_0102, 0x0301_0210_0100_0000), vec![0_u8; size])
}

fn references(classes: &[u8]) -> Vec<u8> {
    bytes![classes.len() as u32, 16_u32, classes.iter().map(|class| [*class; 16]).collect::<Vec<_>>()]
}

/// The key of the essence elements of [`Mxf`], if they are frame-wrapped.
pub fn picture_key() -> Vec<u8> {
    key(0x0102_0101, 0x0D01_0301_1501_0801)
}

/// A file with three partitions and a random index pack, and one track of grey pictures of 16 by 16 with the ID 2.
#[derive(Clone)]
pub struct Mxf {
    /// For each edit unit, the values of its essence elements.
    pub units: Vec<Vec<Vec<u8>>>,
    /// The last byte but one of the container's label. With 2, all the values are put in one element.
    pub wrapping: u8,
    /// Whether it has a stereoscopic sub-descriptor.
    pub is_stereoscopic: bool,
    /// The duration of its track.
    pub duration: u64,
    /// The name of its writer.
    pub writer: &'static str,
    /// The size of the value of the fill after its header metadata.
    pub fill: usize,
    /// More properties of its descriptor.
    pub described: Vec<u8>,
}

impl Mxf {
    /// One frame in each packet.
    pub fn of(frames: &[Vec<u8>]) -> Self {
        Self {
            units: frames.iter().map(|frame| vec![frame.clone()]).collect(),
            wrapping: 1,
            is_stereoscopic: false,
            duration: frames.len() as u64,
            writer: "jpxml",
            fill: 40,
            described: Vec::new(),
        }
    }

    fn metadata(&self) -> Vec<u8> {
        let dynamic = [(0xFFFF_u16, 0x0601_0104_0610_0000), (0xFFFE, 0x0401_0603_0100_0000)];
        let entries = dynamic.map(|(tag, item)| bytes![tag, key(0x0101_010A, item)]);
        let sub_descriptors = if self.is_stereoscopic { &[0x5A, 0x63][..] } else { &[0x5A] };
        let descriptor = bytes![
            property(0x3004, key(0x0401_0107, 0x0D01_0301_020C_0000 | u64::from(self.wrapping) << 8)),
            property(0x3203, 16_u32),
            property(0x3202, 16_u32),
            property(0xFFFF, references(sub_descriptors)),
            self.described,
        ];
        let track = bytes![property(0x4801, 2_u32), property(0x4804, 0x1501_0801_u32), property(0x4B01, [24_u32, 1])];
        bytes![
            klv(key(0x0205_0101, 0x0D01_0201_0105_0100), bytes![2_u32, 18_u32, entries]),
            local_set(0x2F, bytes![property(0x3B03, [0x18_u8; 16]), property(0x3B06, references(&[0x30]))]),
            local_set(0x30, property(0x3C02, self.writer.encode_utf16().collect::<Vec<_>>())),
            local_set(0x18, bytes![property(0x1901, references(&[0x37])), property(0x1902, references(&[0x23]))]),
            local_set(0x23, bytes![property(0x2701, [7_u8; 32]), property(0x3F06, 2_u32), property(0x3F07, 1_u32)]),
            local_set(
                0x37,
                bytes![
                    property(0x4401, [7_u8; 32]),
                    property(0x4403, references(&[0x3B])),
                    property(0x4701, [0x29_u8; 16])
                ]
            ),
            local_set(0x3B, bytes![track, property(0x4803, [0x0F_u8; 16])]),
            local_set(0x0F, property(0x0202, self.duration)),
            local_set(0x29, descriptor),
            local_set(0x5A, property(0xFFFE, 0_u16)),
            if self.is_stereoscopic { local_set(0x63, b"") } else { Vec::new() },
            fill(self.fill),
        ]
    }

    /// The essence, and the offset of each edit unit in it.
    fn stream(&self) -> (Vec<u8>, Vec<u64>) {
        let is_clip = self.wrapping == 2;
        let mut stream = Vec::new();
        let mut offsets = Vec::new();
        for unit in &self.units {
            offsets.push(stream.len() as u64);
            stream
                .extend(unit.iter().flat_map(|value| if is_clip { value.clone() } else { klv(picture_key(), value) }));
        }
        (if is_clip { klv(key(0x0102_0101, 0x0D01_0301_1501_0901), stream) } else { stream }, offsets)
    }

    /// The file.
    pub fn bytes(&self) -> Vec<u8> {
        const PACK_SIZE: u64 = 108;
        let metadata = self.metadata();
        let (stream, offsets) = self.stream();
        let entries: Vec<_> = offsets.iter().map(|offset| bytes![[0_u8, 0, 0x80], offset]).collect();
        let index = bytes![
            property(0x3F0C, 0_u64),
            property(0x3F0D, entries.len() as u64),
            property(0x3F07, 1_u32),
            property(0x3F0A, bytes![entries.len() as u32, 11_u32, entries]),
        ];
        let index = klv(key(0x0253_0101, 0x0D01_0201_0110_0100), index);
        let body = PACK_SIZE + metadata.len() as u64;
        let footer = body + PACK_SIZE + stream.len() as u64;
        let pack = |kind: u64, [this, previous]: [u64; 2], sizes: [usize; 2], stream: u32| {
            let sizes = sizes.map(|size| size as u64);
            let pattern = key(0x0401_0101, 0x0D01_0201_1000_0000);
            let index_stream = if sizes[1] > 0 { 2_u32 } else { 0 };
            let fields = bytes![
                [1_u16, 3],
                1_u32,
                this,
                previous,
                footer,
                sizes,
                index_stream,
                0_u64,
                stream,
                pattern,
                [0_u32, 16]
            ];
            klv(key(0x0205_0101, 0x0D01_0201_0100_0400 | kind << 16), fields)
        };
        bytes![
            pack(2, [0, 0], [metadata.len(), 0], 0),
            metadata,
            pack(3, [body, 0], [0, 0], 1),
            stream,
            pack(4, [footer, body], [0, index.len()], 0),
            index,
            klv(key(0x0205_0101, 0x0D01_0201_0111_0100), bytes![0_u32, 0_u64, 1_u32, body, 0_u32, footer, 60_u32]),
        ]
    }
}

/// Whole codestreams of different sizes.
pub fn pictures(count: u8) -> Vec<Vec<u8>> {
    (1..=count).map(|number| crate::codestream(crate::packet(vec![number; number.into()]))).collect()
}
