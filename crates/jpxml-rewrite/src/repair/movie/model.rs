//! What a good movie from the same recorder says about its frames.

use std::collections::BTreeMap;

use jpxml_walk::{Element, Input, Walker};

use crate::{Error, FrameRate};

pub(in crate::repair) struct Model {
    /// The whole sample entry.
    pub(super) entry: Vec<u8>,
    pub(super) size: [u32; 2],
    pub(super) field_count: usize,
    pub(super) rate: Option<FrameRate>,
}

impl Model {
    pub(in crate::repair) fn read(input: &Input<'_>) -> Result<Self, Error> {
        let refusal = |reason: &str| Error::Model(reason.into());
        let walker = Walker::new(input).map_err(|fault| refusal(&fault.to_string()))?;
        let root = walker.root();
        let traks = root.boxes(b"moov").take(1).flat_map(|moov| moov.boxes(b"trak"));
        let (trak, track, described) = traks
            .zip(&walker.movie().tracks)
            .find_map(|(trak, track)| Some((trak, track, track.entries.iter().find(|entry| entry.is_jpeg2000)?)))
            .ok_or_else(|| refusal("it has no JPEG 2000 track to take as a model"))?;
        if described.prefix.is_some() {
            return Err(refusal(
                "its frames keep their headers in 'jp2x', and such frames cannot be found without tables",
            ));
        }
        let entry = trak
            .find("mdia/minf/stbl/stsd")
            .and_then(|stsd| stsd.children().find(|child| child.range() == described.range));
        let number = |name| entry?.number_at(name);
        let (Some(entry), Some(width), Some(height)) =
            (entry.filter(|entry| entry.missing() == 0), number("width"), number("height"))
        else {
            return Err(refusal("its sample entry is damaged"));
        };
        let is_alike =
            |other: &Element<'_>| other.number_at("width") == Some(width) && other.number_at("height") == Some(height);
        let tables = root
            .boxes(b"moov")
            .flat_map(|moov| moov.boxes(b"trak"))
            .filter_map(|trak| trak.find("mdia/minf/stbl/stsd"));
        let has_alike =
            |stsd: &Element<'_>| stsd.children().any(|other| other.name() == entry.name() && is_alike(&other));
        if tables.filter(has_alike).count() > 1 {
            return Err(refusal("it has two JPEG 2000 tracks of one size, whose frames could not be told apart"));
        }
        let mut bytes = entry.bytes().to_vec();
        // The new track has one data reference.
        let reference = (entry.body_range().start - entry.offset()) as usize + 6;
        bytes[reference..reference + 2].copy_from_slice(&1_u16.to_be_bytes());
        let duration = usual_duration(&root, &trak, track.id);
        let rate = trak
            .number_at("mdia/mdhd/time_scale")
            .zip(duration)
            .and_then(|(scale, duration)| FrameRate::new(scale as u32, duration as u32));
        let field_count = if number("fiel/field_count") == Some(2) { 2 } else { 1 };
        input.verify().map_err(|fault| refusal(&fault.to_string()))?;
        Ok(Self { entry: bytes, size: [width as u32, height as u32], field_count, rate })
    }
}

/// The duration that most samples have, in the tables and in the first fragments.
fn usual_duration(root: &Element<'_>, trak: &Element<'_>, track: u32) -> Option<u64> {
    const MOST_FRAGMENTS: usize = 100;
    let mut counts = BTreeMap::<u64, u64>::new();
    let mut add = |duration: u64, count: u64| *counts.entry(duration).or_default() += count;
    let stts = trak.find("mdia/minf/stbl/stts").and_then(|stts| stts.body().get(4..)).unwrap_or_default();
    for (count, duration) in super::cutting::runs(stts) {
        add(duration.into(), count.into());
    }
    let is_own = |id: Option<u64>| id == Some(track.into());
    let trex =
        root.find("moov/mvex").and_then(|mvex| mvex.boxes(b"trex").find(|trex| is_own(trex.number_at("track_id"))));
    let trafs = root.boxes(b"moof").take(MOST_FRAGMENTS).flat_map(|moof| moof.boxes(b"traf"));
    for traf in trafs.filter(|traf| is_own(traf.number_at("tfhd/track_id"))) {
        let default =
            traf.number_at("tfhd/default_sample_duration").or_else(|| trex?.number_at("default_sample_duration"));
        for trun in traf.boxes(b"trun") {
            let mut own = trun
                .children()
                .filter(|field| field.name() == "sample_duration")
                .filter_map(|field| field.number())
                .peekable();
            if own.peek().is_none()
                && let (Some(duration), Some(count)) = (default, trun.number_at("num_entries"))
            {
                add(duration, count);
            }
            own.for_each(|duration| add(duration, 1));
        }
    }
    counts
        .into_iter()
        .filter(|(duration, count)| *duration > 0 && *count > 0)
        .max_by_key(|(_, count)| *count)
        .map(|(duration, _)| duration)
}
