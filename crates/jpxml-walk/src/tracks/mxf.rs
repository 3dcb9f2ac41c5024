//! The frames in the essence of MXF, and those that damage has taken from it.

use std::collections::BTreeMap;
use std::ops::Range;

use super::{Frame, Obstacle, Track, TrackKind};
use crate::mxf::{Essence, Holds, IndexedUnits, Packets, Partition, Samples, SourceTrack};
use crate::scan::whole_at;
use crate::{Defect, DefectKind, Element, Event, Walker};

type FrameOrDefect<'a> = Result<Frame<'a>, Defect>;

pub(super) fn jpeg2000_frames<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = FrameOrDefect<'a>> {
    with_lost_frames(
        in_packets(walker, Packets::counting(walker), |essence| essence.is_jpeg2000() || essence.is_encrypted),
        0,
    )
}

pub(super) fn frames_from<'a>(
    track: Track<'a>,
    described: Option<&'a SourceTrack>,
    first: u64,
) -> impl Iterator<Item = Frame<'a>> {
    let walker = track.walker;
    let is_wanted = move |essence: &Essence| essence.track == track.id;
    let by_index = described.filter(|_| first > 1).and_then(|described| seek(walker, described, first));
    let (skipped, in_clip, packets) = match by_index {
        Some((skipped, Resumed::InClip(samples))) => (skipped, Some(samples), None),
        Some((skipped, Resumed::AtPacket(packets))) => (skipped, None, Some(packets)),
        None => (0, None, Some(Packets::counting(walker))),
    };
    let in_clip = in_clip.into_iter().flatten().filter_map(move |sample| of_sample(track, &sample, None)).map(Ok);
    let listed = in_clip.chain(packets.into_iter().flat_map(move |packets| in_packets(walker, packets, is_wanted)));
    with_lost_frames(listed, skipped).flatten().skip_while(move |frame| frame.number < first)
}

pub(super) fn frame_at<'a>(walker: &'a Walker<'a>, offset: u64) -> Option<(Track<'a>, u64)> {
    let packet = Packets::counting(walker).find_map(|event| match event {
        Event::Element(packet) if packet.range().contains(&offset) => Some(packet),
        _ => None,
    })?;
    let catalog = walker.mxf();
    let (id, number) = match packet.essence() {
        Some(Essence { holds: Holds::Chunk, .. }) => return None,
        Some(Essence { holds: Holds::Clip, track, number, .. }) => {
            // Damaged frames that follow each other are one sample, which only the index divides.
            let described = catalog.track(track).filter(|_| number == 1);
            let units = described.and_then(|own| IndexedUnits::of(walker, own, Some(packet.body_range())));
            let in_samples =
                || Samples::new(&packet).find(|sample| sample.range().contains(&offset))?.track_and_number();
            units.and_then(|units| Some((track, units.first_frame_at(offset)?))).or_else(in_samples)?
        }
        Some(essence) => (essence.track, essence.number),
        None if packet.klv().is_some() => return None,
        None => {
            let mut pictures = catalog.tracks.iter().filter(|track| track.kind == TrackKind::Video);
            pictures
                .find_map(|track| Some((track.id, IndexedUnits::of(walker, track, None)?.first_frame_at(offset)?)))?
        }
    };
    Some((Track::of_mxf(walker, id, catalog.track(id)), number))
}

/// Where the reading goes on.
enum Resumed<'a> {
    InClip(Samples<'a>),
    AtPacket(Packets<'a>),
}

/// Goes to the edit unit of a frame by the index. Also gives the number of frames before that unit.
fn seek<'a>(walker: &'a Walker<'a>, track: &'a SourceTrack, number: u64) -> Option<(u64, Resumed<'a>)> {
    let is_own = |element: &Element<'_>| element.essence().is_some_and(|essence| essence.track == track.id);
    let first = Packets::counting(walker).klvs().map(|(element, _)| element).find(is_own)?;
    let clip = (first.essence()?.holds == Holds::Clip).then(|| first.body_range());
    let (skipped, offset) = IndexedUnits::of(walker, track, clip.clone())?.start_for(number)?;
    let resumed = match clip {
        Some(_) => Resumed::InClip(Samples::new(&first).skipping_to(offset, skipped + 1)),
        None => Resumed::AtPacket(Packets::resuming(walker, offset, track, skipped)),
    };
    Some((skipped, resumed))
}

/// The frames that are there, of the essence that `is_wanted`.
fn in_packets<'a>(
    walker: &'a Walker<'a>,
    packets: Packets<'a>,
    is_wanted: impl Fn(&Essence) -> bool,
) -> impl Iterator<Item = FrameOrDefect<'a>> {
    packets.flat_map(move |event| {
        let (single, samples) = match event {
            Event::Defect(defect) => (Some(Err(defect)), None),
            Event::Element(element) => match element.essence().filter(&is_wanted) {
                None => (None, None),
                Some(essence) => {
                    let track = Track::of_mxf(walker, essence.track, walker.mxf().track(essence.track));
                    match unreadable(track, &element, essence) {
                        Some(frame) => (Some(Ok(frame)), None),
                        None => (None, Some((track, element))),
                    }
                }
            },
        };
        let frames = samples.into_iter().flat_map(|(track, element)| {
            Samples::new(&element).filter_map(move |sample| of_sample(track, &sample, Some(&element))).map(Ok)
        });
        single.into_iter().chain(frames)
    })
}

/// The frame of an element that has no `sample` or `chunk`, being encrypted or empty.
fn unreadable<'a>(track: Track<'a>, element: &Element<'a>, essence: Essence) -> Option<Frame<'a>> {
    let blank = Frame::blank(track, essence.number, element.body_range().start);
    let frame = Frame { is_jpeg2000: essence.is_jpeg2000(), ..blank };
    if essence.is_encrypted {
        let size = element.number_at("SourceLength").unwrap_or(0);
        return Some(Frame { size, obstacle: Some(Obstacle::Encrypted), ..frame });
    }
    let obstacle = (element.missing() > 0).then_some(Obstacle::Cut);
    (element.body_range().is_empty() && essence.holds != Holds::Clip).then_some(Frame { obstacle, ..frame })
}

/// `None` for the padding in a clip. Without its `packet`, the index has led to it in a clip.
fn of_sample<'a>(track: Track<'a>, sample: &Element<'a>, packet: Option<&Element<'a>>) -> Option<Frame<'a>> {
    let (_, number) = sample.track_and_number()?;
    let essence = packet.and_then(Element::essence);
    let is_packet_cut = packet.is_some_and(|packet| packet.missing() > 0);
    let is_cut = is_packet_cut && whole_at(track.walker.input, sample.range()).is_none();
    Some(Frame {
        size: sample.size(),
        is_jpeg2000: essence.is_none_or(|essence| essence.is_jpeg2000()),
        element: Some(*sample),
        obstacle: is_cut.then_some(Obstacle::Cut),
        is_indexed: essence.is_none_or(|essence| essence.is_indexed),
        ..Frame::blank(track, number, sample.offset())
    })
}

/// A whole frame that only the index leads to, as the length of an earlier packet passes over it.
fn swallowed(track: Track<'_>, number: u64) -> Option<Frame<'_>> {
    let walker = track.walker;
    let described = walker.mxf().track(track.id).filter(|described| Some(number) <= described.stated_count())?;
    let (skipped, offset) = IndexedUnits::of(walker, described, None)?.start_for(number)?;
    let packets = Packets::resuming(walker, offset, described, skipped);
    let frames = in_packets(walker, packets, |essence| essence.track == track.id).flatten();
    frames.take(described.frames_per_unit() as usize).find(|frame| frame.number == number)
}

/// How far the frames of one track have been listed.
struct Progress<'a> {
    track: Track<'a>,
    number: u64,
    /// The bytes of the last one.
    last: Range<u64>,
    /// How many places of damage lay before the last frame whose number was sure.
    settled_damage: usize,
}

impl<'a> Progress<'a> {
    /// The frames after the last one, up to the number `end`, as lost in the damage at an offset.
    fn lost_before(&self, end: u64, cause: u64) -> impl Iterator<Item = FrameOrDefect<'a>> + use<'a> {
        let (track, obstacle) = (self.track, Some(Obstacle::Lost(cause)));
        let lost = move |number| Frame { obstacle, ..Frame::blank(track, number, cause) };
        (self.number + 1..end).map(move |number| Ok(swallowed(track, number).unwrap_or_else(|| lost(number))))
    }

    /// The frames that the track states and that damage after its last one has taken.
    fn lost_at_the_end(&self, damage: &[u64]) -> Option<impl Iterator<Item = FrameOrDefect<'a>> + use<'a>> {
        const KEY_SIZE: u64 = 16;
        let cause = *damage.get(damage.partition_point(|offset| *offset < self.last.end))?;
        // The stated number may be damaged too, so it counts only as far as the rest of the file has room.
        let room = self.track.walker.root().size().saturating_sub(cause) / KEY_SIZE;
        let last = self.track.stated_count().filter(|stated| *stated <= self.number + room)?;
        Some(self.lost_before(last + 1, cause))
    }
}

/// The offset of the last partition before a frame, if its stream starts there, and else 0. Earlier damage hides no frame.
fn start_of_stream<'a>(walker: &'a Walker<'a>, frame: u64) -> u64 {
    let before = Packets::at(walker, 0).klvs().take_while(|(packet, _)| packet.offset() < frame);
    let last = before.filter_map(|(packet, _)| Partition::of(&packet)).last();
    last.filter(|last| last.stream != 0 && last.body_offset == 0).map_or(0, |last| last.offset)
}

/// Puts a frame in each gap between the numbers and after the last, and marks those whose number is in doubt.
fn with_lost_frames<'a>(
    listed: impl Iterator<Item = FrameOrDefect<'a>>,
    skipped: u64,
) -> impl Iterator<Item = FrameOrDefect<'a>> {
    let mut damage: Vec<u64> = Vec::new();
    let mut tracks: BTreeMap<u32, Progress<'a>> = BTreeMap::new();
    // `None` stands for the end of the file.
    listed.map(Some).chain([None]).flat_map(move |mut item| {
        let mut lost = None;
        let mut lost_at_the_end = Vec::new();
        match &mut item {
            None => lost_at_the_end.extend(tracks.values().filter_map(|progress| progress.lost_at_the_end(&damage))),
            Some(Err(defect)) if matches!(defect.kind, DefectKind::NotKlv | DefectKind::KlvLength) => {
                damage.push(defect.offset);
            }
            Some(Err(_)) => {}
            Some(Ok(frame)) => {
                let track = frame.track;
                let progress = tracks.entry(track.id).or_insert_with(|| {
                    let start = if damage.is_empty() { 0 } else { start_of_stream(track.walker, frame.offset) };
                    let settled_damage = damage.partition_point(|offset| *offset < start);
                    Progress { track, number: skipped, last: 0..0, settled_damage }
                });
                let recent = damage.get(progress.settled_damage).copied();
                let cause = recent.unwrap_or(progress.last.start);
                lost = Some(progress.lost_before(frame.number, cause));
                progress.number = frame.number;
                progress.last = frame.range();
                if recent.is_none() || frame.is_indexed || !track.walker.mxf().lacks_frames(track.walker, track.id) {
                    progress.settled_damage = damage.len();
                } else {
                    frame.obstacle = Some(Obstacle::Unnumbered(cause));
                }
            }
        }
        lost.into_iter().flatten().chain(item).chain(lost_at_the_end.into_iter().flatten())
    })
}
