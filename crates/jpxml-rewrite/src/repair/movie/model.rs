//! What a good movie from the same recorder says about its frames.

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
        let mut bytes = entry.bytes().to_vec();
        // The new track has one data reference.
        let reference = (entry.body_range().start - entry.offset()) as usize + 6;
        bytes[reference..reference + 2].copy_from_slice(&1_u16.to_be_bytes());
        let duration = usual_duration(&trak).or_else(|| fragment_duration(&root, track.id));
        let rate = trak
            .number_at("mdia/mdhd/time_scale")
            .zip(duration)
            .and_then(|(scale, duration)| FrameRate::new(scale as u32, duration as u32));
        let field_count = if number("fiel/field_count") == Some(2) { 2 } else { 1 };
        input.verify().map_err(|fault| refusal(&fault.to_string()))?;
        Ok(Self { entry: bytes, size: [width as u32, height as u32], field_count, rate })
    }
}

/// That of the longest run of samples.
fn usual_duration(trak: &Element<'_>) -> Option<u64> {
    let stts = trak.find("mdia/minf/stbl/stts")?;
    let runs = super::cutting::runs(stts.body().get(4..)?);
    runs.filter(|(_, duration)| *duration > 0).max_by_key(|(count, _)| *count).map(|(_, duration)| duration.into())
}

fn fragment_duration(root: &Element<'_>, track: u32) -> Option<u64> {
    let is_own = |id: Option<u64>| id == Some(track.into());
    let mut trafs = root.boxes(b"moof").flat_map(|moof| moof.boxes(b"traf"));
    let traf = trafs.find(|traf| is_own(traf.number_at("tfhd/track_id")));
    let trex = || root.find("moov/mvex")?.boxes(b"trex").find(|trex| is_own(trex.number_at("track_id")));
    let stated =
        traf.and_then(|traf| traf.number_at("trun/sample_duration").or(traf.number_at("tfhd/default_sample_duration")));
    stated.or_else(|| trex()?.number_at("default_sample_duration"))
}
