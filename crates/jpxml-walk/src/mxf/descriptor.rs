//! Reads the descriptor of a track (ST 377-1, Annexes F and G).

use super::metadata::Sets;
use super::{Wrapping, label, label_of, number_of, quotient, rational_of};
use crate::element::Detached;
use crate::pictures::{CodePoints, Colour, Space};
use crate::tracks::{Description, Sound, TrackKind};
use crate::{Element, Walker};

/// The descriptor of a track.
#[derive(Default)]
pub struct Descriptor {
    /// What any container says of its frames. A track of timecode has none.
    pub description: Option<Description>,
    jpeg2000: Option<Detached>,
    /// `None` unless its label is one of JPEG 2000.
    pub wrapping: Option<Wrapping>,
    /// Whether it has a stereoscopic sub-descriptor.
    pub has_stereo_set: bool,
    /// The number of its sub-descriptors that each label one channel of sound.
    pub channel_labels: u64,
}

impl Descriptor {
    pub(super) fn read<'a>(sets: &Sets<'a>, set: &Element<'a>) -> Self {
        let subs: Vec<_> = sets.of(set, "SubDescriptors").collect();
        let sub = |name: &str| subs.iter().copied().find(|sub| sub.name() == name);
        let container = label_of(set, "ContainerFormat");
        let wrapping = container.and_then(Wrapping::of);
        let by_name = || match set.name().to_string().as_str() {
            "klv" => "unknown".to_string(),
            name => name.trim_end_matches("Descriptor").into(),
        };
        let jpeg2000 = sub("JPEG2000SubDescriptor");
        let layout = number_of(set, "FrameLayout");
        let mut description = Description {
            element: set.detach(),
            codec: container.and_then(label).unwrap_or_else(by_name),
            is_jpeg2000: wrapping.is_some(),
            size: shown_size(set, matches!(layout, Some(SEPARATE_FIELDS | SEGMENTED_FRAME))),
            aspect_ratio: rational_of(set, "ImageAspectRatio").map(quotient),
            is_interlaced: matches!(layout, Some(SEPARATE_FIELDS | MIXED_FIELDS))
                || wrapping.is_some_and(Wrapping::has_fields),
            bits: number_of(set, "QuantizationBits").or_else(|| number_of(set, "ComponentDepth")),
            colour: colour_of(set, jpeg2000.as_ref()),
            sound: Sound {
                channels: number_of(set, "ChannelCount"),
                sample_rate: rational_of(set, "AudioSampleRate").map(quotient),
                pcm: None,
            },
            ..Description::default()
        };
        description.sound.pcm = description.pcm_of_descriptor(set);
        Self {
            description: Some(description),
            jpeg2000: jpeg2000.map(|sub| sub.detach()),
            wrapping,
            has_stereo_set: sub("StereoscopicPictureSubDescriptor").is_some(),
            channel_labels: subs.iter().filter(|sub| sub.name() == "AudioChannelLabelSubDescriptor").count() as u64,
        }
    }

    /// Its set.
    pub fn set<'a>(&self, walker: &'a Walker<'a>) -> Option<Element<'a>> {
        self.description.as_ref().map(|description| description.element(walker))
    }

    /// Its JPEG 2000 sub-descriptor.
    pub fn jpeg2000_set<'a>(&self, walker: &'a Walker<'a>) -> Option<Element<'a>> {
        self.jpeg2000.map(|set| set.attach(walker))
    }

    /// What the essence of a descriptor is.
    pub(super) fn kind_of(set: &Element<'_>) -> TrackKind {
        let has = |name| set.find(name).is_some();
        if has("StoredWidth") || has("FrameLayout") {
            TrackKind::Video
        } else if has("ChannelCount") || has("AudioSampleRate") {
            TrackKind::Sound
        } else {
            TrackKind::Data
        }
    }

    /// Some writers give the height of a frame where that of a field is due, or the reverse. The essence tells which.
    pub(super) fn fit_height<'a>(&mut self, walker: &'a Walker<'a>, frame_height: u64) {
        let Some(description) = self.description.as_mut().filter(|own| own.is_interlaced) else { return };
        let set = description.element(walker);
        let Some(stored) = number_of(&set, "StoredHeight") else { return };
        let is_of_field = stored.saturating_mul(2).abs_diff(frame_height) < stored.abs_diff(frame_height);
        description.size = shown_size(&set, is_of_field);
    }
}

/// The values of `FrameLayout` (G.2.1).
const SEPARATE_FIELDS: u64 = 1;
const MIXED_FIELDS: u64 = 3;
const SEGMENTED_FRAME: u64 = 4;

/// `is_of_field` says that the descriptor has the height of one field.
fn shown_size(set: &Element<'_>, is_of_field: bool) -> Option<[u64; 2]> {
    let side = |names: [&str; 3]| names.into_iter().find_map(|name| number_of(set, name).filter(|side| *side > 0));
    let height = side(["DisplayHeight", "SampledHeight", "StoredHeight"])?;
    Some([side(["DisplayWidth", "SampledWidth", "StoredWidth"])?, height.checked_mul(1 + u64::from(is_of_field))?])
}

fn colour_of(set: &Element<'_>, jpeg2000: Option<&Element<'_>>) -> Colour {
    let labels = ["ColorPrimaries", "TransferCharacteristic", "CodingEquations"].map(|name| label_of(set, name));
    let first_component = jpeg2000.and_then(|sub| number_of(sub, "J2CLayout"));
    let is_rgb = set.name() == "RGBADescriptor" || first_component == Some(b'R'.into());
    let is_full_range = is_rgb || number_of(set, "BlackRefLevel") == Some(0);
    let mut colour = Colour::of_code_points(CodePoints::of_labels(labels), is_rgb, is_full_range);
    if colour.space == Space::Unstated && set.name() == "CDCIDescriptor" {
        // FFmpeg describes RGB so too.
        let is_sure = first_component == Some(b'Y'.into()) || number_of(set, "HorizontalSubsampling") > Some(1);
        colour.space = if is_sure { Space::LumaAndChroma } else { Space::RgbOrLumaAndChroma };
    }
    colour
}
