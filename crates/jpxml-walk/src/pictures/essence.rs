//! The codestreams in a sample of MXF.

use super::{Colour, Picture, in_range};
use crate::Element;
use crate::mxf::{Descriptor, Key};

/// The items of the labels that sRGB and sYCC go with.
const PRIMARIES_709: u64 = 0x0401_0101_0303_0000;
const TRANSFER_SRGB: u64 = 0x0401_0101_010D_0000;
const EQUATIONS_601: u64 = 0x0401_0101_0201_0000;
const EQUATIONS_GBR: u64 = 0x0401_0101_0205_0000;

/// The one codestream of a sample, or its two if it has two fields.
pub fn in_essence<'a>(sample: &Element<'a>) -> Vec<Picture<'a>> {
    let walker = sample.walker();
    let track = sample.track_and_number().and_then(|(id, _)| walker.mxf().track(id));
    let colour = track.and_then(|track| colour_of(&track.descriptor));
    let pictures = sample.fields().flat_map(|field| in_range(walker, field.range(), None));
    pictures.map(|picture| Picture { colour, ..picture }).collect()
}

fn colour_of(descriptor: &Descriptor) -> Option<Colour> {
    let is = |label: Option<Key>, item| label.is_some_and(|label| label.item() == item);
    let is_srgb = is(descriptor.primaries, PRIMARIES_709) && is(descriptor.transfer, TRANSFER_SRGB);
    match descriptor.name.as_str() {
        // FFmpeg describes RGB so too.
        "CDCIDescriptor" if descriptor.equations.is_none() => None,
        "CDCIDescriptor" if !is(descriptor.equations, EQUATIONS_GBR) => {
            let is_exact = is_srgb && is(descriptor.equations, EQUATIONS_601) && descriptor.has_full_range;
            Some(Colour { is_luma_and_chroma: true, is_exact })
        }
        "CDCIDescriptor" | "RGBADescriptor" => Some(Colour { is_luma_and_chroma: false, is_exact: is_srgb }),
        _ => None,
    }
}
