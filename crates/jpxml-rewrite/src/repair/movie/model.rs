//! What a good movie from the same recorder says about its frames.

use jpxml_walk::media::Timing;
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
        let timing = Timing::of_tracks(&root).remove(&track.id);
        let rate = timing.and_then(|timing| FrameRate::new(timing.time_scale as u32, timing.usual()? as u32));
        let field_count = if number("fiel/field_count") == Some(2) { 2 } else { 1 };
        input.verify().map_err(|fault| refusal(&fault.to_string()))?;
        Ok(Self { entry: bytes, size: [width as u32, height as u32], field_count, rate })
    }
}
