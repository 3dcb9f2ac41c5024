//! The tracks, as the header metadata describes them (ST 377-1, 9.4 and Annex B).

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::edit_units::IndexTable;
use super::metadata::Sets;
use super::{Descriptor, Holds, Key, Packets, Partition, Wrapping, number_of, samples, value_of, values_of};
use crate::tracks::{Timing, TrackKind};
use crate::{Element, Walker};

/// No more tracks of source packages are looked at, so that the time stays linear.
const MOST_TRACKS: usize = 1024;

/// The tracks of a file.
#[derive(Default)]
pub struct Catalog {
    /// Those that have essence, in the order of their packages.
    pub tracks: Vec<SourceTrack>,
    /// Those of timecode, which have none.
    pub(crate) timecodes: Vec<SourceTrack>,
    /// The offset of the partition whose header metadata was read.
    pub partition: u64,
    /// By the IDs of their streams.
    index_tables: OnceLock<HashMap<u32, IndexTable>>,
    /// The frames that are there, by the IDs of their tracks.
    frame_counts: OnceLock<HashMap<u32, u64>>,
}

/// One track of a source package.
pub struct SourceTrack {
    /// Its `TrackID`, or the next free number if an earlier track has that.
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
    pub(crate) kind: TrackKind,
    pub(crate) timing: Option<Timing>,
}

impl SourceTrack {
    /// The number of frames that its duration calls for.
    pub fn stated_count(&self) -> Option<u64> {
        Some(self.duration?.saturating_mul(self.frames_per_unit()))
    }

    /// The frames in one edit unit.
    pub fn frames_per_unit(&self) -> u64 {
        let fields = if self.descriptor.wrapping == Some(Wrapping::OneField) { 2 } else { 1 };
        if self.descriptor.is_stereoscopic { 2 * fields } else { fields }
    }
}

impl Catalog {
    pub(crate) fn read<'a>(walker: &'a Walker<'a>) -> Self {
        let partition = best_partition(walker);
        let sets = Sets::read(walker, partition);
        let stream_of =
            |data| Some((value_of(data, "LinkedPackageID")?.bytes(), number_of(data, "EssenceStreamID")? as u32));
        let streams: HashMap<_, _> = sets.named("EssenceData").filter_map(stream_of).collect();
        let listed = sets.named("SourcePackage").flat_map(|package| {
            let stream = value_of(package, "PackageID").and_then(|id| streams.get(id.bytes())).copied().unwrap_or(0);
            let descriptor = sets.of(package, "EssenceDescription").next();
            sets.of(package, "PackageTracks").map(move |track| (track, descriptor, stream))
        });
        let read =
            |(track, descriptor, stream): (_, Option<_>, _)| SourceTrack::read(&sets, &track, &descriptor?, stream);
        let mut tracks: Vec<_> = listed.take(MOST_TRACKS).filter_map(read).collect();
        // A package without a stream describes a tape or a file that the essence came from.
        if tracks.iter().any(|track| track.stream != 0 && track.kind != TrackKind::Timecode) {
            tracks.retain(|track| track.stream != 0);
        }
        let mut timecodes: Vec<_> = tracks.extract_if(.., |track| track.kind == TrackKind::Timecode).collect();
        timecodes.retain(|timecode| tracks.iter().any(|track| track.stream == timecode.stream));
        // An ID is unique only in its package.
        let stated: HashSet<u32> = tracks.iter().chain(&timecodes).map(|track| track.id).collect();
        let mut taken = HashSet::new();
        for track in tracks.iter_mut().chain(&mut timecodes) {
            if !taken.insert(track.id) {
                track.id =
                    (track.id..=u32::MAX).chain(1..).find(|id| !stated.contains(id) && taken.insert(*id)).unwrap_or(0);
            }
        }
        if let [only] = &mut tracks[..] {
            only.is_alone = true;
        }
        Self { tracks, timecodes, partition, ..Self::default() }
    }

    pub(super) fn index_table<'a>(&self, walker: &'a Walker<'a>, stream: u32) -> Option<&IndexTable> {
        self.index_tables.get_or_init(|| IndexTable::read_all(walker)).get(&stream)
    }

    /// Whether a track may have lost frames, as it does not have the number that it states. It walks the file, once.
    pub(crate) fn lacks_frames<'a>(&self, walker: &'a Walker<'a>, id: u32) -> bool {
        let counts = self.frame_counts.get_or_init(|| {
            let mut counts = HashMap::new();
            for (element, klv) in Packets::counting(walker).klvs() {
                let Some(essence) = klv.essence() else { continue };
                let count = if essence.holds == Holds::Clip { samples(&element).count() } else { 1 };
                *counts.entry(essence.track).or_default() += count as u64;
            }
            counts
        });
        self.track(id).and_then(SourceTrack::stated_count).is_none_or(|stated| counts.get(&id) != Some(&stated))
    }

    /// The track that an element with this key belongs to in a stream.
    #[inline]
    pub fn track_of(&self, key: Key, stream: u32) -> Option<&SourceTrack> {
        let mut named = self.tracks.iter().filter(|track| track.number == key.track_number());
        let fits =
            |only: &&SourceTrack| only.is_alone && (only.number == 0 || only.number >> 24 == key.track_number() >> 24);
        named.clone().find(|track| track.stream == stream).or_else(|| named.next()).or(self.tracks.first().filter(fits))
    }

    /// The track with this ID.
    pub fn track(&self, id: u32) -> Option<&SourceTrack> {
        self.tracks.iter().find(|track| track.id == id)
    }
}

/// The header partition, unless its values are not final and a later partition has better ones.
fn best_partition<'a>(walker: &'a Walker<'a>) -> u64 {
    let origin = Partition::origin(walker);
    let header = Packets::at(walker, origin).klvs().next().and_then(|(pack, _)| Partition::of(&pack));
    if header.is_none_or(|header| header.is_closed && header.is_complete) {
        return origin;
    }
    let later =
        Partition::all(walker).unwrap_or_default().into_iter().rfind(|later| later.header_size > 0 && later.is_closed);
    later.map_or(origin, |later| later.offset)
}

impl SourceTrack {
    /// `None` for a track that has neither essence nor timecode.
    fn read<'a>(sets: &Sets<'a>, track: &Element<'a>, descriptor: &Element<'a>, stream: u32) -> Option<Self> {
        let id = number_of(track, "TrackID")?;
        let number = number_of(track, "EssenceTrackNumber").unwrap_or(0) as u32;
        let is_linked = |descriptor: &Element<'_>| number_of(descriptor, "LinkedTrackID") == Some(id);
        let sequence = sets.of(track, "TrackSegment").next();
        let mut components =
            sequence.into_iter().flat_map(|own| [own].into_iter().chain(sets.of(&own, "ComponentObjects")));
        let descriptor = match sets.of(descriptor, "FileDescriptors").find(is_linked) {
            Some(own) => Some(Descriptor::read(sets, &own)),
            None if number != 0 || is_linked(descriptor) => Some(Descriptor::read(sets, descriptor)),
            None if components.any(|component| component.name() == "Timecode") => None,
            None => return None,
        };
        let rate: Vec<_> =
            values_of(track, "EditRate").filter_map(|part| u32::try_from(part.plain_integer()?).ok()).collect();
        let length_field = sequence.and_then(|sequence| value_of(&sequence, "ComponentLength"));
        let mut own = Self {
            id: id as u32,
            number,
            stream,
            rate: rate.try_into().ok().filter(|rate: &[u32; 2]| !rate.contains(&0)),
            duration: sequence.and_then(|sequence| number_of(&sequence, "ComponentLength")),
            duration_offset: length_field.unwrap_or(*track).offset(),
            is_alone: false,
            kind: descriptor.as_ref().map_or(TrackKind::Timecode, Descriptor::kind),
            descriptor: descriptor.unwrap_or_default(),
            timing: None,
        };
        own.timing = own.rate.map(|rate| Timing::of_edit_rate(rate, own.frames_per_unit()));
        Some(own)
    }
}
