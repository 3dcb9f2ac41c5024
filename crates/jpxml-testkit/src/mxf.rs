//! MXF files, written from ST 377-1 and ST 422.

use crate::{MxfTrack, Part, SOURCE_PACKAGE, bytes};

/// The tag of `Rsiz` in an [`Mxf`]. Those of the other properties of the sub-descriptor count down from it.
pub const RSIZ: u16 = 0xFFFE;
/// That of `QuantizationDefault`.
pub const QUANTIZATION: u16 = RSIZ - 12;
/// That of `J2CLayout`.
pub const J2C_LAYOUT: u16 = RSIZ - 13;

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
    numbered_set(class, class, properties)
}

/// The same with an `InstanceID` of 16 times `instance`.
pub fn numbered_set(class: u8, instance: u8, properties: impl Part) -> Vec<u8> {
    let key = key(0x0253_0101, 0x0D01_0101_0101_0000 | u64::from(class) << 8);
    klv(key, bytes![property(0x3C0A, [instance; 16]), properties])
}

/// Fill with a value of this size.
pub fn fill(size: usize) -> Vec<u8> {
    klv(key(0x0101_0102, 0x0301_0210_0100_0000), vec![0_u8; size])
}

/// A batch of references to the sets whose `InstanceID`s repeat these bytes.
pub fn references(classes: &[u8]) -> Vec<u8> {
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
    /// The class of that: 0x29 for RGBA, and 0x28 for CDCI.
    pub class: u8,
    /// More properties of its JPEG 2000 sub-descriptor, or `None` to leave that out.
    pub sub_described: Option<Vec<u8>>,
    /// Edit units a second.
    pub rate: u32,
    /// The origin of its track.
    pub origin: u64,
    /// More tracks of its source package.
    pub tracks: Vec<MxfTrack>,
    /// More sets.
    pub sets: Vec<u8>,
    /// The packets that start each edit unit, such as a system item.
    pub before_pictures: Vec<u8>,
    /// More properties of its index table segment.
    pub indexed: Vec<u8>,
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
            class: 0x29,
            sub_described: Some(Vec::new()),
            rate: 24,
            origin: 0,
            tracks: Vec::new(),
            sets: Vec::new(),
            before_pictures: Vec::new(),
            indexed: Vec::new(),
        }
    }

    /// Its properties. Those in `described` come last, and in the place of any that it has anyway.
    fn descriptor(&self) -> Vec<u8> {
        let sub_descriptors = [(0x5A, self.sub_described.is_some()), (0x63, self.is_stereoscopic)];
        let sub_descriptors: Vec<u8> =
            sub_descriptors.iter().filter(|(_, has)| *has).map(|(class, _)| *class).collect();
        let own = [
            property(0x3004, key(0x0401_0107, 0x0D01_0301_020C_0000 | u64::from(self.wrapping) << 8)),
            property(0x3203, 16_u32),
            property(0x3202, 16_u32),
            property(0x3001, [self.rate, 1]),
            property(0x320C, 0_u8),
            property(0x320E, [1_u32, 1]),
            property(0xFFFF, references(&sub_descriptors)),
        ];
        let is_replaced = |own: &Vec<u8>| self.described.windows(4).any(|header| header == &own[..4]);
        bytes![own.into_iter().filter(|own| !is_replaced(own)).collect::<Vec<_>>(), self.described]
    }

    /// The properties that repeat the SIZ of the first frame.
    fn sub_descriptor(&self) -> Vec<u8> {
        let has_siz = |frame: &&Vec<u8>| frame.starts_with(b"\xFF\x4F\xFF\x51") && frame.len() > 44;
        let frame = self.units.iter().flatten().find(has_siz).cloned().unwrap_or_else(|| crate::main_header(1));
        let mut rest = &frame[6..];
        let widths = [2, 4, 4, 4, 4, 4, 4, 4, 4, 2];
        let fields = (0..).zip(widths).map(|(index, width)| property(RSIZ - index, rest.split_off(..width).unwrap()));
        let fields: Vec<_> = fields.collect();
        let count = usize::from(frame[41]);
        bytes![fields, property(RSIZ - 10, bytes![count as u32, 3_u32, rest[..3 * count]])]
    }

    fn metadata(&self) -> Vec<u8> {
        let of_sub_descriptor = (0..14).map(|index| (RSIZ - index, 0x0401_0603_0100_0000 + (u64::from(index) << 24)));
        let dynamic = [(0xFFFF_u16, 0x0601_0104_0610_0000)].into_iter().chain(of_sub_descriptor);
        let entries: Vec<_> = dynamic.map(|(tag, item)| bytes![tag, key(0x0101_010A, item)]).collect();
        let track = bytes![
            property(0x4801, 2_u32),
            property(0x4804, 0x1501_0801_u32),
            property(0x4B01, [self.rate, 1]),
            property(0x4B02, self.origin),
        ];
        let instances: Vec<u8> = [0x3B].into_iter().chain(self.tracks.iter().map(|track| track.instance)).collect();
        bytes![
            klv(key(0x0205_0101, 0x0D01_0201_0105_0100), bytes![entries.len() as u32, 18_u32, entries]),
            local_set(0x2F, bytes![property(0x3B03, [0x18_u8; 16]), property(0x3B06, references(&[0x30]))]),
            local_set(0x30, property(0x3C02, self.writer.encode_utf16().collect::<Vec<_>>())),
            local_set(0x18, bytes![property(0x1901, references(&[0x37])), property(0x1902, references(&[0x23]))]),
            local_set(0x23, bytes![property(0x2701, SOURCE_PACKAGE), property(0x3F06, 2_u32), property(0x3F07, 1_u32)]),
            local_set(
                0x37,
                bytes![
                    property(0x4401, SOURCE_PACKAGE),
                    property(0x4403, references(&instances)),
                    property(0x4701, [self.class; 16])
                ]
            ),
            local_set(0x3B, bytes![track, property(0x4803, [0x0F_u8; 16])]),
            local_set(0x0F, property(0x0202, self.duration)),
            self.tracks.iter().map(MxfTrack::sets).collect::<Vec<_>>(),
            local_set(self.class, self.descriptor()),
            self.sub_described
                .as_ref()
                .map(|more| local_set(0x5A, bytes![self.sub_descriptor(), more]))
                .unwrap_or_default(),
            self.sets,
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
            stream.extend(&self.before_pictures);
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
            self.indexed,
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
