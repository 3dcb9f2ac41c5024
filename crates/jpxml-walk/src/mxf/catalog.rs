//! The tracks, as the header metadata describes them (ST 377-1, 9.4 and Annex B).

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use super::metadata::Sets;
use super::{EditUnit, Holds, Key, Packets, Partition, SourceTrack, material, number_of, samples, value_of};
use crate::tracks::{Clock, Timing, TrackKind};
use crate::{DefectKind, Event, Walker};

/// No more tracks of source packages are looked at, so that the time stays linear.
const MOST_TRACKS: usize = 1024;
/// Nor is the essence of more tracks asked what their edit units hold.
const MOST_PICTURE_TRACKS: usize = 8;

/// The tracks of a file.
#[derive(Default)]
pub struct Catalog {
    /// Those that have essence, in the order of their packages.
    pub tracks: Vec<SourceTrack>,
    /// Those of timecode, which have none.
    pub(crate) timecodes: Vec<SourceTrack>,
    /// The timecodes of the material package, by the time of the presentation.
    pub clocks: Vec<Clock>,
    /// The title of that package.
    pub title: Option<String>,
    /// The offset of the partition whose header metadata was read.
    pub partition: u64,
    /// The frames that are there, by the IDs of their tracks.
    frame_counts: OnceLock<HashMap<u32, u64>>,
    /// The same for the bytes of essence; `None` if damage may hide some.
    essence_sizes: OnceLock<Option<HashMap<u32, u64>>>,
}

impl Catalog {
    pub(crate) fn read<'a>(walker: &'a Walker<'a>) -> Self {
        let partition = best_partition(walker);
        let sets = Sets::read(walker, partition);
        let (mut tracks, mut timecodes) = source_tracks(&sets);
        let pictures = tracks.iter_mut().filter(|track| track.descriptor.wrapping.is_some());
        for track in pictures.take(MOST_PICTURE_TRACKS) {
            let (unit, height) = EditUnit::of(walker, track);
            track.unit = unit;
            height.into_iter().for_each(|height| track.descriptor.fit_height(walker, height));
        }
        let package = material::package(&sets);
        let edits = material::edits(&sets, package.as_ref(), &tracks);
        for (track, edits) in tracks.iter_mut().zip(edits) {
            track.is_played = edits.iter().any(|edit| edit.offset.is_some());
            let frames = track.unit.frames_per_picture().max(track.unit.frames);
            track.timing = track.rate.map(|[units, seconds]| {
                Timing::of_rate(units.into(), u64::from(seconds) * (frames / track.unit.frames), frames, edits)
            });
        }
        let mut clocks = package.map(|package| material::clocks(&sets, &package)).unwrap_or_default();
        if tracks.iter().any(|track| track.unit.is_stereoscopic) {
            clocks.iter_mut().chain(timecodes.iter_mut().flat_map(|track| &mut track.clocks)).for_each(count_pairs);
        }
        let title = package.and_then(|package| material::title(&sets, &package));
        Self { tracks, timecodes, clocks, title, partition, ..Self::default() }
    }

    /// The timecodes of the source package that has a stream, by the time of the stored essence.
    pub fn source_clocks(&self, stream: u32) -> &[Clock] {
        self.timecodes.iter().find(|track| track.stream == stream).map_or(&[], |track| &track.clocks)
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

    /// The seconds of uncompressed sound that the file has bytes for, unless damage hides some. It walks the file, once.
    pub fn stored_sound<'a>(&self, walker: &'a Walker<'a>, track: &SourceTrack) -> Option<f64> {
        /// The first byte of the track number of sound in the generic container. That of D-10 has padding.
        const PLAIN_SOUND: u32 = 0x16;
        let set = track.descriptor.set(walker).filter(|_| track.stream != 0 && track.number >> 24 == PLAIN_SOUND)?;
        let instant = number_of(&set, "BlockAlign").filter(|bytes| *bytes > 0)?;
        let rate = track.descriptor.description.as_ref()?.sound.sample_rate?;
        let sizes = self.essence_sizes.get_or_init(|| essence_sizes(walker)).as_ref()?;
        Some((sizes.get(&track.id).copied().unwrap_or(0) / instant) as f64 / rate)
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

/// asdcplib gives stereo the base of its eyes, though a timecode steps once for each pair.
fn count_pairs(clock: &mut Clock) {
    if f64::from(clock.timecode.base) == 2.0 * clock.rate.round() {
        clock.timecode.base /= 2;
        clock.timecode.count /= 2;
    }
}

/// Those with essence, and those of timecode.
fn source_tracks(sets: &Sets<'_>) -> (Vec<SourceTrack>, Vec<SourceTrack>) {
    let stream_of =
        |data| Some((value_of(data, "LinkedPackageID")?.bytes(), number_of(data, "EssenceStreamID")? as u32));
    let streams: HashMap<_, _> = sets.named("EssenceData").filter_map(stream_of).collect();
    let mut tracks = Vec::new();
    let mut most = MOST_TRACKS;
    for package in sets.named("SourcePackage").take(MOST_TRACKS) {
        let stream = value_of(package, "PackageID").and_then(|id| streams.get(id.bytes())).copied().unwrap_or(0);
        tracks.extend(SourceTrack::of_package(sets, package, stream, &mut most));
    }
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
    (tracks, timecodes)
}

fn essence_sizes<'a>(walker: &'a Walker<'a>) -> Option<HashMap<u32, u64>> {
    let mut sizes: HashMap<u32, u64> = HashMap::new();
    for event in Packets::counting(walker) {
        match event {
            Event::Defect(defect) if matches!(defect.kind, DefectKind::NotKlv | DefectKind::KlvLength) => return None,
            Event::Element(packet) if let Some(essence) = packet.essence() => {
                let stored = packet.body().len() as u64;
                let size = if essence.is_encrypted {
                    packet.number_at("SourceLength").unwrap_or(0).min(stored)
                } else {
                    stored
                };
                *sizes.entry(essence.track).or_default() += size;
            }
            _ => {}
        }
    }
    Some(sizes)
}

/// The header partition, unless it is lost or its values are not final, and a later partition has better ones.
fn best_partition<'a>(walker: &'a Walker<'a>) -> u64 {
    let origin = Partition::origin(walker);
    let header = Packets::at(walker, origin).klvs().next().and_then(|(pack, _)| Partition::of(&pack));
    if header.is_some_and(|header| header.offset == origin && header.is_closed && header.is_complete) {
        return origin;
    }
    let later =
        Partition::all(walker).unwrap_or_default().into_iter().rfind(|later| later.header_size > 0 && later.is_closed);
    later.map_or(origin, |later| later.offset)
}
