//! The tracks of a source package, each with its own descriptor (ST 377-1, 9.5.3 and Annex B).

use super::metadata::Sets;
use super::{Descriptor, EditUnit, label_of, number_of, rational_of, value_of};
use crate::Element;
use crate::element::Detached;
use crate::tracks::{Clock, Timecode, Timing, TrackKind};

/// One track of a source package.
pub struct SourceTrack {
    pub(super) set: Detached,
    /// Its `TrackID`, or the next free number if an earlier track has that.
    pub id: u32,
    /// The `PackageID` and the `TrackID` by which a clip refers to it.
    pub(super) reference: (Vec<u8>, u64),
    /// The last four bytes of the keys of its elements.
    pub number: u32,
    /// The ID of the stream that holds them, or 0 if that is not stated.
    pub stream: u32,
    /// Edit units a second.
    pub rate: Option<[u32; 2]>,
    /// The edit units that are stored before its position 0.
    pub origin: u64,
    /// The edit units that are stored, if that is stated, and the offset of the length that says so.
    pub duration: Option<u64>,
    /// See `duration`.
    pub duration_offset: u64,
    /// Whether no other track has essence.
    pub is_alone: bool,
    /// What its essence is.
    pub descriptor: Descriptor,
    /// What each of its edit units holds.
    pub unit: EditUnit,
    /// What it holds, by its descriptor if it has one.
    pub kind: TrackKind,
    /// The same by its data definition.
    pub stated_kind: Option<TrackKind>,
    /// Whether a clip of the material package leads to it.
    pub is_played: bool,
    pub(crate) timing: Option<Timing>,
    /// Its timecodes, if it is a track of those, by the time of the stored essence.
    pub(super) clocks: Vec<Clock>,
}

impl SourceTrack {
    /// The number of frames that its duration calls for.
    pub fn stated_count(&self) -> Option<u64> {
        Some(self.duration?.saturating_mul(self.frames_per_unit()))
    }

    /// The frames in one edit unit.
    pub fn frames_per_unit(&self) -> u64 {
        self.unit.frames
    }

    /// Edit units a second.
    pub fn units_per_second(&self) -> Option<f64> {
        self.rate.map(quotient)
    }

    /// Its set.
    pub fn set<'a>(&self, walker: &'a crate::Walker<'a>) -> Element<'a> {
        self.set.attach(walker)
    }

    /// Those of a package that have essence or timecode. No more than `most` tracks are looked at.
    pub(super) fn of_package<'a>(sets: &Sets<'a>, package: &Element<'a>, stream: u32, most: &mut usize) -> Vec<Self> {
        let Some(description) = sets.of(package, "EssenceDescription").next() else { return Vec::new() };
        let listed: Vec<_> =
            sets.of(package, "PackageTracks").take(*most).map(|own| (own, kind_of(sets, &own))).collect();
        *most -= listed.len();
        let with_essence = listed.iter().filter(|(_, kind)| *kind != Some(TrackKind::Timecode));
        let ids: Vec<_> = with_essence.filter_map(|(track, _)| number_of(track, "TrackID")).collect();
        let mut descriptors: Vec<_> = sets.of(&description, "FileDescriptors").take(ids.len()).collect();
        if description.find("FileDescriptors").is_none() {
            descriptors.push(description);
        }
        let link_of = |set: &Element<'_>| number_of(set, "LinkedTrackID").filter(|id| ids.contains(id));
        let links: Vec<_> = descriptors.iter().map(|set| (link_of(set), Descriptor::kind_of(set))).collect();
        let package_id = value_of(package, "PackageID").map_or(&[][..], |id| id.bytes());
        let read = |(track, kind): &(Element<'a>, Option<TrackKind>)| {
            let mut own = Self { stated_kind: *kind, ..Self::read(sets, track, package_id, stream)? };
            if *kind == Some(TrackKind::Timecode) {
                return Some(Self { kind: TrackKind::Timecode, clocks: clocks_of(sets, track), ..own });
            }
            let linked = links.iter().position(|(link, _)| *link == Some(own.reference.1));
            // Some writers link none. A descriptor that is linked to another track is never this one's.
            let suits = |described: TrackKind| kind.is_none_or(|kind| kind == described) || ids.len() == 1;
            let unlinked = || links.iter().position(|(link, described)| link.is_none() && suits(*described));
            match linked.or_else(|| unlinked().filter(|_| own.number != 0)) {
                Some(index) => {
                    (own.descriptor, own.kind) = (Descriptor::read(sets, &descriptors[index]), links[index].1)
                }
                None if own.number == 0 => return None,
                None => own.kind = kind.unwrap_or(TrackKind::Data),
            }
            Some(own)
        };
        listed.iter().filter_map(read).collect()
    }

    fn read<'a>(sets: &Sets<'a>, track: &Element<'a>, package_id: &[u8], stream: u32) -> Option<Self> {
        let id = number_of(track, "TrackID")?;
        let sequence = sets.of(track, "TrackSegment").next();
        let length_field = sequence.and_then(|sequence| value_of(&sequence, "ComponentLength"));
        Some(Self {
            set: track.detach(),
            id: id as u32,
            reference: (package_id.into(), id),
            number: number_of(track, "EssenceTrackNumber").unwrap_or(0) as u32,
            stream,
            rate: rational_of(track, "EditRate"),
            origin: number_of(track, "Origin").unwrap_or(0),
            duration: sequence.and_then(|sequence| number_of(&sequence, "ComponentLength")),
            duration_offset: length_field.unwrap_or(*track).offset(),
            is_alone: false,
            descriptor: Descriptor::default(),
            unit: EditUnit::PLAIN,
            kind: TrackKind::Data,
            stated_kind: None,
            is_played: false,
            timing: None,
            clocks: Vec::new(),
        })
    }
}

/// The value of a rational.
pub fn quotient([count, seconds]: [u32; 2]) -> f64 {
    f64::from(count) / f64::from(seconds)
}

/// The components of a track in their order, each with the number of edit units before it.
pub(super) fn components<'a>(sets: &Sets<'a>, track: &Element<'a>) -> Vec<(Element<'a>, u64)> {
    let Some(segment) = sets.of(track, "TrackSegment").next() else { return Vec::new() };
    if segment.name() != "Sequence" {
        return vec![(segment, 0)];
    }
    let mut next = 0_u64;
    let placed = sets.of(&segment, "ComponentObjects").map(|component| {
        let position = next;
        next = next.saturating_add(number_of(&component, "ComponentLength").unwrap_or(0));
        (component, position)
    });
    placed.collect()
}

/// What a track says that it holds.
pub(super) fn kind_of<'a>(sets: &Sets<'a>, track: &Element<'a>) -> Option<TrackKind> {
    let segment = sets.of(track, "TrackSegment").next()?;
    let mut parts = [segment].into_iter().chain(sets.of(&segment, "ComponentObjects"));
    if parts.any(|component| component.name() == "Timecode") {
        return Some(TrackKind::Timecode);
    }
    match label_of(&segment, "ComponentDataDefinition")?.item().to_be_bytes() {
        [1, 3, 2, 2, 1, ..] => Some(TrackKind::Video),
        [1, 3, 2, 2, 2, ..] => Some(TrackKind::Sound),
        [1, 3, 2, ..] => Some(TrackKind::Data),
        _ => None,
    }
}

/// The timecodes of a track, by the seconds from its first edit unit.
pub(super) fn clocks_of<'a>(sets: &Sets<'a>, track: &Element<'a>) -> Vec<Clock> {
    let Some(rate) = rational_of(track, "EditRate").map(quotient) else { return Vec::new() };
    let clock_of = |(component, position): (Element<'a>, u64)| {
        let count = number_of(&component, "StartTimecode")? as i64;
        let base = value_of(&component, "FramesPerSecond")?;
        let timecode = Timecode::new(count, base.number()? as u32, number_of(&component, "DropFrame") > Some(0))?;
        Some(Clock { offset: base.offset(), start: position as f64 / rate, timecode, rate })
    };
    components(sets, track).into_iter().filter_map(clock_of).collect()
}
