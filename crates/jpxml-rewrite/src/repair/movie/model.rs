//! What a good movie from the same recorder says about its frames.

use jpxml_walk::tracks::Description;
use jpxml_walk::{Format, Input, Walker};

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
        let (track, described) = walker
            .tracks()
            .find_map(|track| Some((track, track.descriptions().iter().find(|entry| entry.is_jpeg2000)?)))
            .filter(|_| walker.format() == Format::Boxes)
            .ok_or_else(|| refusal("it has no JPEG 2000 track to take as a model"))?;
        if described.prefix.is_some() {
            let reason = "its frames keep their headers in 'jp2x', and such frames cannot be found without tables";
            return Err(refusal(reason));
        }
        let entry = described.element(&walker);
        let Some([width, height]) = described.size.filter(|_| entry.missing() == 0) else {
            return Err(refusal("its sample entry is damaged"));
        };
        let is_alike = |other: &Description| other.codec == described.codec && other.size == described.size;
        if walker.tracks().filter(|track| track.descriptions().iter().any(is_alike)).count() > 1 {
            return Err(refusal("it has two JPEG 2000 tracks of one size, whose frames could not be told apart"));
        }
        let mut bytes = entry.bytes().to_vec();
        // The new track has one data reference.
        let reference = (entry.body_range().start - entry.offset()) as usize + 6;
        bytes[reference..reference + 2].copy_from_slice(&1_u16.to_be_bytes());
        let rate = track.timing().and_then(|timing| FrameRate::new(timing.time_scale as u32, timing.usual()? as u32));
        let field_count = if entry.number_at("fiel/field_count") == Some(2) { 2 } else { 1 };
        input.verify().map_err(|fault| refusal(&fault.to_string()))?;
        Ok(Self { entry: bytes, size: [width as u32, height as u32], field_count, rate })
    }
}
