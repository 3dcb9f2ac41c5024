//! The tracks that have essence, as the header metadata describes them (ST 377-1, 9.4 and Annex B).

use std::collections::HashMap;

use super::{Class, Key, Partition, Parts, instance_id};
use crate::{Element, Walker};

/// No more tracks of source packages are looked at, so that the time stays linear.
const MOST_TRACKS: usize = 1024;

/// How JPEG 2000 is put into packets, by the label of its container (ST 422).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    /// FU: a frame in each packet, interlaced or not.
    Frames,
    /// Cn: all frames in one packet.
    Clip,
    /// I1: a field in each packet, and two packets in an edit unit.
    OneField,
    /// I2: two fields in each packet.
    TwoFields,
    /// F1: a field in each packet and edit unit.
    Fields,
    /// P1: a progressive frame in each packet.
    Progressive,
}

impl Wrapping {
    /// `None` for the label of another container.
    pub fn of(label: Key) -> Option<Self> {
        let [0x0D, 1, 3, 1, 2, 0x0C, kind, _] = label.0[8..] else { return None };
        let all = [Self::Frames, Self::Clip, Self::OneField, Self::TwoFields, Self::Fields, Self::Progressive];
        all.get(usize::from(kind).checked_sub(1)?).copied()
    }
}

impl Key {
    /// The Rsiz that a label for `PictureCompression` stands for, if it names a profile of JPEG 2000.
    pub fn profile(&self) -> Option<u16> {
        /// The last byte of IMF's label for sub level 0 of each main level. Main level 0 has the byte 1.
        const FIRST_OF_LEVEL: [u8; 12] = [0x01, 0x02, 0x04, 0x06, 0x08, 0x0B, 0x0F, 0x14, 0x1A, 0x21, 0x29, 0x32];
        let [4, 1, 2, 2, 3, 1, family, last] = self.0[8..] else { return None };
        match (family, last) {
            (1, 3 | 4) => Some(last.into()),
            (1, 0x11..=0x15) => Some(0x0100 | u16::from(last - 0x10)),
            (1, 0x16 | 0x17) => Some(0x0300 | u16::from(last - 0x10)),
            (2..=7, _) => {
                let level = FIRST_OF_LEVEL.iter().rposition(|first| *first <= last)?;
                Some(u16::from(family + 2) << 8 | u16::from(last - FIRST_OF_LEVEL[level]) << 4 | level as u16)
            }
            _ => None,
        }
    }
}

/// The tracks of a file.
#[derive(Debug, Default)]
pub struct Catalog {
    /// In the order of their packages.
    pub tracks: Vec<Track>,
    /// The offset of the partition whose header metadata was read.
    pub partition: u64,
}

/// One track of a source package.
#[derive(Clone, Debug)]
pub struct Track {
    /// Its ID.
    pub id: u32,
    /// The last four bytes of the keys of its elements.
    pub number: u32,
    /// The ID of the stream that holds them, or 0 if that is not stated.
    pub stream: u32,
    /// Edit units a second.
    pub rate: Option<[u32; 2]>,
    /// The edit units that are stored, if that is stated, and the offset of the length that says so.
    pub duration: Option<u64>,
    /// See `duration`.
    pub duration_offset: u64,
    /// Whether no other track has essence.
    pub is_alone: bool,
    /// What its essence is.
    pub descriptor: Descriptor,
}

/// The descriptor of a track.
#[derive(Clone, Debug, Default)]
pub struct Descriptor {
    /// Its offset, and that of its JPEG 2000 sub-descriptor.
    pub offset: u64,
    /// See `offset`.
    pub jpeg2000: Option<u64>,
    /// Its element name.
    pub name: String,
    /// `None` unless its label is one of JPEG 2000.
    pub wrapping: Option<Wrapping>,
    /// Whether it describes pictures, of any codec.
    pub is_picture: bool,
    /// Whether each edit unit has a picture for each eye.
    pub is_stereoscopic: bool,
    /// The labels `PictureCompression`, `ColorPrimaries`, `TransferCharacteristic` and `CodingEquations`.
    pub compression: Option<Key>,
    /// See `compression`.
    pub primaries: Option<Key>,
    /// See `compression`.
    pub transfer: Option<Key>,
    /// See `compression`.
    pub equations: Option<Key>,
    /// Whether luma uses all its codes.
    pub has_full_range: bool,
}

impl Track {
    /// Edit units a second, unless that is not stated.
    pub fn unit_rate(&self) -> Option<f64> {
        let [units, seconds] = self.rate.filter(|rate| !rate.contains(&0))?;
        Some(f64::from(units) / f64::from(seconds))
    }

    /// The samples in one edit unit.
    pub fn samples_per_unit(&self) -> u64 {
        let fields = if self.descriptor.wrapping == Some(Wrapping::OneField) { 2 } else { 1 };
        if self.descriptor.is_stereoscopic { 2 * fields } else { fields }
    }
}

/// The `value` fields of a property of a set.
pub fn values_of<'a>(set: &Element<'a>, property: &str) -> impl Iterator<Item = Element<'a>> + use<'a> {
    set.find(property).into_iter().flat_map(|property| property.children()).filter(|field| field.name() == "value")
}

/// The first of them.
pub fn value_of<'a>(set: &Element<'a>, property: &str) -> Option<Element<'a>> {
    values_of(set, property).next()
}

/// The number in a property, unless it is negative, which stands for "unknown".
pub fn number_of(set: &Element<'_>, property: &str) -> Option<u64> {
    u64::try_from(value_of(set, property)?.plain_integer()?).ok()
}

fn label_of(set: &Element<'_>, property: &str) -> Option<Key> {
    value_of(set, property)?.bytes().try_into().ok().map(Key)
}

/// The sets of the header metadata in the partition at an offset.
pub fn header_sets<'a>(walker: &'a Walker<'a>, partition: u64) -> impl Iterator<Item = Element<'a>> {
    let packets = Parts::at(walker, partition).packets().skip_while(|(_, klv)| klv.class == Class::Partition);
    let header =
        packets.take_while(|(_, klv)| matches!(klv.class, Class::Fill | Class::Primer | Class::Set | Class::Other));
    header.filter(|(_, klv)| klv.class == Class::Set).map(|(set, _)| set)
}

struct Sets<'a> {
    all: Vec<Element<'a>>,
    by_id: HashMap<&'a [u8], Element<'a>>,
}

impl<'a> Sets<'a> {
    fn named(&self, name: &'static str) -> impl Iterator<Item = &Element<'a>> {
        self.all.iter().filter(move |set| set.name() == name)
    }

    /// The sets that a property refers to.
    fn of(&self, owner: &Element<'a>, property: &str) -> impl Iterator<Item = Element<'a>> + use<'a, '_> {
        values_of(owner, property).take(MOST_TRACKS).filter_map(|id| self.by_id.get(id.bytes()).copied())
    }
}

impl Catalog {
    pub(crate) fn read<'a>(walker: &'a Walker<'a>) -> Self {
        let partition = best_partition(walker);
        let all: Vec<_> = header_sets(walker, partition).collect();
        let by_id = all.iter().filter_map(|set| Some((instance_id(set)?, *set))).collect();
        let sets = Sets { all, by_id };
        let stream_of =
            |data| Some((value_of(data, "LinkedPackageID")?.bytes(), number_of(data, "EssenceStreamID")? as u32));
        let streams: HashMap<_, _> = sets.named("EssenceData").filter_map(stream_of).collect();
        let listed = sets.named("SourcePackage").flat_map(|package| {
            let stream = value_of(package, "PackageID").and_then(|id| streams.get(id.bytes())).copied().unwrap_or(0);
            let descriptor = sets.of(package, "EssenceDescription").next();
            sets.of(package, "PackageTracks").map(move |track| (track, descriptor, stream))
        });
        let read = |(track, descriptor, stream): (_, Option<_>, _)| Track::read(&sets, &track, &descriptor?, stream);
        let mut tracks: Vec<_> = listed.take(MOST_TRACKS).filter_map(read).collect();
        // A package without a stream describes a tape or a file that the essence came from.
        if tracks.iter().any(|track| track.stream != 0) {
            tracks.retain(|track| track.stream != 0);
        }
        if let [only] = &mut tracks[..] {
            only.is_alone = true;
        }
        Self { tracks, partition }
    }

    /// The track that an element with this key belongs to in a stream.
    #[inline]
    pub fn track_of(&self, key: Key, stream: u32) -> Option<&Track> {
        let mut named = self.tracks.iter().filter(|track| track.number == key.track_number());
        let fits = |only: &&Track| only.is_alone && (only.number == 0 || only.number >> 24 == key.track_number() >> 24);
        named.clone().find(|track| track.stream == stream).or_else(|| named.next()).or(self.tracks.first().filter(fits))
    }

    /// The first track with this ID.
    pub fn track(&self, id: u32) -> Option<&Track> {
        self.tracks.iter().find(|track| track.id == id)
    }
}

/// The header partition, unless its values are not final and a later partition has better ones.
fn best_partition<'a>(walker: &'a Walker<'a>) -> u64 {
    let origin = Partition::origin(walker);
    let header = Parts::at(walker, origin).packets().next().and_then(|(pack, _)| Partition::of(&pack));
    if header.is_none_or(|header| header.is_closed && header.is_complete) {
        return origin;
    }
    let later =
        Partition::all(walker).unwrap_or_default().into_iter().rfind(|later| later.header_size > 0 && later.is_closed);
    later.map_or(origin, |later| later.offset)
}

impl Track {
    /// `None` for a track without essence, such as one of timecode.
    fn read<'a>(sets: &Sets<'a>, track: &Element<'a>, descriptor: &Element<'a>, stream: u32) -> Option<Self> {
        let id = number_of(track, "TrackID")?;
        let number = number_of(track, "EssenceTrackNumber").unwrap_or(0) as u32;
        let is_linked = |descriptor: &Element<'_>| number_of(descriptor, "LinkedTrackID") == Some(id);
        let descriptor = match sets.of(descriptor, "FileDescriptors").find(is_linked) {
            Some(own) => own,
            None if number != 0 || is_linked(descriptor) => *descriptor,
            None => return None,
        };
        let rate: Vec<_> =
            values_of(track, "EditRate").filter_map(|part| u32::try_from(part.plain_integer()?).ok()).collect();
        let sequence = sets.of(track, "TrackSegment").next();
        let length = sequence.and_then(|sequence| number_of(&sequence, "ComponentLength"));
        let length_field = sequence.and_then(|sequence| value_of(&sequence, "ComponentLength"));
        Some(Self {
            id: id as u32,
            number,
            stream,
            rate: rate.try_into().ok().filter(|rate: &[u32; 2]| !rate.contains(&0)),
            duration: length,
            duration_offset: length_field.unwrap_or(*track).offset(),
            is_alone: false,
            descriptor: Descriptor::read(sets, &descriptor),
        })
    }
}

impl Descriptor {
    fn read<'a>(sets: &Sets<'a>, descriptor: &Element<'a>) -> Self {
        let sub = |name: &str| sets.of(descriptor, "SubDescriptors").find(|sub| sub.name() == name);
        Self {
            offset: descriptor.offset(),
            jpeg2000: sub("JPEG2000SubDescriptor").map(|sub| sub.offset()),
            name: descriptor.name().to_string(),
            wrapping: label_of(descriptor, "ContainerFormat").and_then(Wrapping::of),
            is_picture: descriptor.find("StoredWidth").is_some(),
            is_stereoscopic: sub("StereoscopicPictureSubDescriptor").is_some(),
            compression: label_of(descriptor, "PictureCompression"),
            primaries: label_of(descriptor, "ColorPrimaries"),
            transfer: label_of(descriptor, "TransferCharacteristic"),
            equations: label_of(descriptor, "CodingEquations"),
            has_full_range: number_of(descriptor, "BlackRefLevel") == Some(0),
        }
    }
}
