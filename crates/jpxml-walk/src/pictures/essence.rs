//! The codestreams in a sample of MXF.

use super::{Colour, Picture, Space, in_range};
use crate::Element;
use crate::mxf::{Descriptor, Key};

/// The one codestream of a sample, or its two if it has two fields.
pub fn in_essence<'a>(sample: &Element<'a>) -> Vec<Picture<'a>> {
    let walker = sample.walker();
    let track = sample.track_and_number().and_then(|(id, _)| walker.mxf().track(id));
    let colour = track.map(|track| colour_of(&track.descriptor)).unwrap_or_default();
    let pictures = sample.fields().flat_map(|field| in_range(walker, field.range()));
    pictures.map(|picture| Picture { colour: colour.clone(), ..picture }).collect()
}

/// Goes by way of the code points of H.273.
fn colour_of(descriptor: &Descriptor) -> Colour {
    const UNSPECIFIED: u64 = 2;
    // The sixth byte of a label's item tells it from the others of its kind (SMPTE RP 224).
    let code = |label: Option<Key>| label.map(|label| label.item().to_be_bytes()[5]);
    let primaries = match code(descriptor.primaries) {
        Some(1 | 2) => 6,
        Some(3) => 1,
        Some(5 | 8) => 10,
        Some(4..) => 9,
        _ => UNSPECIFIED,
    };
    let transfer = match code(descriptor.transfer) {
        Some(1..=5 | 8 | 9) => 1,
        Some(7 | 0x0C) => 17,
        Some(0x0D) => 13,
        Some(6..) => 16,
        _ => UNSPECIFIED,
    };
    let (matrix, is_full_range) = match (descriptor.name.as_str(), code(descriptor.equations)) {
        ("RGBADescriptor", _) | (_, Some(5)) => (0, true),
        (_, Some(1)) => (6, descriptor.has_full_range),
        (_, Some(2 | 3)) => (1, descriptor.has_full_range),
        (_, Some(4..)) => (9, descriptor.has_full_range),
        _ => (UNSPECIFIED, false),
    };
    let colour = Colour::of_code_points([primaries, transfer, matrix], is_full_range);
    // FFmpeg describes RGB so too.
    if colour.space == Space::Unstated && descriptor.name == "CDCIDescriptor" {
        return Colour::new(Space::RgbOrLumaAndChroma, false);
    }
    colour
}
