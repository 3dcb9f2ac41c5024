//! Further sets for the header metadata of an [`Mxf`](crate::Mxf), written from ST 377-1, Annex B.

use crate::{Part, bytes, key, numbered_set, property, references};

/// The `PackageID` of the source package of an [`Mxf`](crate::Mxf).
pub const SOURCE_PACKAGE: [u8; 32] = [7; 32];

/// A track, its sequence and the components of that. Their `InstanceID`s count up from `instance`.
#[derive(Clone)]
pub struct MxfTrack {
    /// The byte that its `InstanceID` repeats.
    pub instance: u8,
    /// Its `TrackID`.
    pub id: u32,
    /// Its `EssenceTrackNumber`.
    pub number: u32,
    /// Its `EditRate`.
    pub rate: u32,
    /// The class, the length and the other properties of each component.
    pub components: Vec<(u8, u64, Vec<u8>)>,
}

impl MxfTrack {
    /// A track of the material package, at 24 a second, with a clip of the pictures for each start and length.
    pub fn of_clips(clips: &[[u64; 2]]) -> Self {
        let source = bytes![property(0x1101, SOURCE_PACKAGE), property(0x1102, 2_u32)];
        let components = clips.iter().map(|[start, length]| (0x11, *length, bytes![property(0x1201, start), source]));
        Self { instance: 0x80, id: 2, number: 0, rate: 24, components: components.collect() }
    }

    /// A track of timecode at 24 a second, which starts at a count of frames.
    pub fn of_timecode(start: u64, base: u16, is_drop_frame: bool) -> Self {
        let own = bytes![property(0x1501, start), property(0x1502, base), property(0x1503, u8::from(is_drop_frame))];
        Self { instance: 0x90, id: 1, number: 0, rate: 24, components: vec![(0x14, 1000, own)] }
    }

    /// A track of essence, without components.
    pub fn of_essence(id: u32, number: u32, rate: u32, length: u64) -> Self {
        Self { instance: 0xA0, id, number, rate, components: vec![(0x09, length, Vec::new())] }
    }

    /// Its sets.
    pub fn sets(&self) -> Vec<u8> {
        let instances: Vec<u8> = (self.instance + 2..).take(self.components.len()).collect();
        let length: u64 = self.components.iter().map(|(_, length, _)| length).sum();
        let own = bytes![property(0x4801, self.id), property(0x4804, self.number), property(0x4B01, [self.rate, 1])];
        let mut sets = bytes![
            numbered_set(
                0x3B,
                self.instance,
                bytes![own, property(0x4B02, 0_u64), property(0x4803, [self.instance + 1; 16])]
            ),
            numbered_set(
                0x0F,
                self.instance + 1,
                bytes![property(0x0202, length), property(0x1001, references(&instances))]
            ),
        ];
        for (instance, (class, length, properties)) in instances.into_iter().zip(&self.components) {
            sets.extend(numbered_set(*class, instance, bytes![property(0x0202, length), properties]));
        }
        sets
    }
}

/// A material package with these properties and tracks, and their sets.
pub fn material_package(properties: impl Part, tracks: &[MxfTrack]) -> Vec<u8> {
    let instances: Vec<u8> = tracks.iter().map(|track| track.instance).collect();
    let package = numbered_set(0x36, 0x36, bytes![properties, property(0x4403, references(&instances))]);
    bytes![package, tracks.iter().map(MxfTrack::sets).collect::<Vec<_>>()]
}

/// The key of the elements of [`sound_package`].
pub fn sound_key() -> Vec<u8> {
    key(0x0102_0101, 0x0D01_0301_1601_0101)
}

/// A second source package in the stream of the first, with the same `TrackID`: 16-bit sound at 240 samples a second.
///
/// Its track has `length` edit units of 24 a second, and its descriptor has `described` before its own properties.
pub fn sound_package(length: u64, described: impl Part) -> Vec<u8> {
    let track = MxfTrack::of_essence(2, 0x1601_0101, 24, length);
    let id = [8_u8; 32];
    let descriptor = bytes![
        described,
        property(0x3006, 2_u32),
        property(0x3001, [24_u32, 1]),
        property(0x3004, key(0x0401_0101, 0x0D01_0301_0206_0100)),
        property(0x3D03, [240_u32, 1]),
        property(0x3D07, 1_u32),
        property(0x3D01, 16_u32),
        property(0x3D0A, 2_u16),
        property(0x3D09, 480_u32),
    ];
    bytes![
        numbered_set(0x23, 0x24, bytes![property(0x2701, id), property(0x3F07, 1_u32)]),
        numbered_set(
            0x37,
            0x38,
            bytes![
                property(0x4401, id),
                property(0x4403, references(&[track.instance])),
                property(0x4701, [0x48_u8; 16])
            ]
        ),
        track.sets(),
        numbered_set(0x48, 0x48, descriptor),
    ]
}
