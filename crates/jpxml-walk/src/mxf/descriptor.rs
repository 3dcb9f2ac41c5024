//! Reads the descriptor of a track (ST 377-1, Annexes F and G).

use super::labels::XYZ_PRIMARIES;
use super::metadata::Sets;
use super::{Key, Wrapping, label, label_of, number_of, values_of};
use crate::element::Detached;
use crate::pictures::{Colour, Space};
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
    /// Whether each edit unit has a picture for each eye.
    pub is_stereoscopic: bool,
    is_picture: bool,
}

impl Descriptor {
    pub(super) fn read<'a>(sets: &Sets<'a>, set: &Element<'a>) -> Self {
        let sub = |name: &str| sets.of(set, "SubDescriptors").find(|sub| sub.name() == name);
        let container = label_of(set, "ContainerFormat");
        let wrapping = container.and_then(Wrapping::of);
        let by_name = || match set.name().to_string().as_str() {
            "klv" => "unknown".to_string(),
            name => name.trim_end_matches("Descriptor").into(),
        };
        let mut rate = values_of(set, "AudioSampleRate").filter_map(|part| part.number());
        let rate = rate.next().zip(rate.next().filter(|seconds| *seconds > 0));
        let description = Description {
            element: set.detach(),
            codec: container.and_then(label).unwrap_or_else(by_name),
            is_jpeg2000: wrapping.is_some(),
            size: shown_size(set),
            bits: number_of(set, "QuantizationBits").or_else(|| number_of(set, "ComponentDepth")),
            colour: colour_of(set),
            colour_name: colour_name(set),
            sound: Sound {
                channels: number_of(set, "ChannelCount"),
                sample_rate: rate.map(|(count, seconds)| count as f64 / seconds as f64),
            },
            ..Description::default()
        };
        Self {
            description: Some(description),
            jpeg2000: sub("JPEG2000SubDescriptor").map(|sub| sub.detach()),
            wrapping,
            is_stereoscopic: sub("StereoscopicPictureSubDescriptor").is_some(),
            is_picture: set.find("StoredWidth").is_some(),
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

    pub(super) fn kind(&self) -> TrackKind {
        match &self.description {
            _ if self.is_picture => TrackKind::Video,
            Some(description) if description.sound.channels.is_some() => TrackKind::Sound,
            _ => TrackKind::Data,
        }
    }
}

/// With separate fields, the descriptor has the height of one.
fn shown_size(set: &Element<'_>) -> Option<[u64; 2]> {
    const SEPARATE_FIELDS: u64 = 1;
    let fields = if number_of(set, "FrameLayout") == Some(SEPARATE_FIELDS) { 2 } else { 1 };
    let side = |shown, stored| number_of(set, shown).or_else(|| number_of(set, stored));
    Some([side("DisplayWidth", "StoredWidth")?, side("DisplayHeight", "StoredHeight")?.checked_mul(fields)?])
}

/// The labels of the primaries, the transfer characteristic and the matrix.
fn colour_labels(set: &Element<'_>) -> [Option<Key>; 3] {
    ["ColorPrimaries", "TransferCharacteristic", "CodingEquations"].map(|name| label_of(set, name))
}

fn colour_name(set: &Element<'_>) -> Option<String> {
    let labels = colour_labels(set);
    let names = labels.map(|key| label(key?));
    let mut text = match &names[0] {
        _ if set.name() == "CDCIDescriptor" => "luma and chroma",
        _ if set.name() != "RGBADescriptor" => return None,
        Some(_) if labels[0].is_some_and(|primaries| XYZ_PRIMARIES.contains(&primaries.item())) => "XYZ",
        Some(_) => "RGB",
        None => "RGB or XYZ",
    }
    .to_string();
    for (name, what) in names.into_iter().zip(["primaries", "transfer", "matrix"]) {
        text.extend(name.map(|name| format!(", {name} {what}")));
    }
    Some(text)
}

/// Goes by way of the code points of H.273.
fn colour_of(set: &Element<'_>) -> Colour {
    const UNSPECIFIED: u64 = 2;
    // The sixth byte of a label's item tells it from the others of its kind (SMPTE RP 224).
    let [primaries, transfer, equations] = colour_labels(set).map(|label| Some(label?.item().to_be_bytes()[5]));
    let has_full_range = number_of(set, "BlackRefLevel") == Some(0);
    let primaries = match primaries {
        Some(1 | 2) => 6,
        Some(3) => 1,
        Some(5 | 8) => 10,
        Some(4..) => 9,
        _ => UNSPECIFIED,
    };
    let transfer = match transfer {
        Some(1..=5 | 8 | 9) => 1,
        Some(7 | 0x0C) => 17,
        Some(0x0D) => 13,
        Some(6..) => 16,
        _ => UNSPECIFIED,
    };
    let (matrix, is_full_range) = match equations {
        _ if set.name() == "RGBADescriptor" => (0, true),
        Some(5) => (0, true),
        Some(1) => (6, has_full_range),
        Some(2 | 3) => (1, has_full_range),
        Some(4..) => (9, has_full_range),
        _ => (UNSPECIFIED, false),
    };
    let colour = Colour::of_code_points([primaries, transfer, matrix], is_full_range);
    // FFmpeg describes RGB so too.
    if colour.space == Space::Unstated && set.name() == "CDCIDescriptor" {
        return Colour::new(Space::RgbOrLumaAndChroma, false);
    }
    colour
}
