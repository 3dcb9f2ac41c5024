//! The meanings of JP2 boxes and codestream markers.

use crate::Element;
use jpxml_codestream::{Order, Profile, StoredStyle};

use super::{listed, rounded};

#[rustfmt::skip]
const COLOUR_SPACES: &[(u64, &str)] = &[
    (0, "bi-level"), (1, "YCbCr(1)"), (3, "YCbCr(2)"), (4, "YCbCr(3)"), (9, "PhotoYCC"), (11, "CMY"), (12, "CMYK"),
    (13, "YCCK"), (14, "CIELab"), (15, "bi-level(2)"), (16, "sRGB"), (17, "greyscale"), (18, "sYCC"), (19, "CIEJab"),
    (20, "e-sRGB"), (21, "ROMM-RGB"), (22, "YPbPr(1125/60)"), (23, "YPbPr(1250/50)"), (24, "e-sYCC"),
];
#[rustfmt::skip]
const COMPRESSIONS: &[(u64, &str)] = &[
    (0, "uncompressed"), (1, "T.4 (MH)"), (2, "T.4 (MR)"), (3, "T.6 (MMR)"), (4, "JBIG bi-level"), (5, "JPEG"),
    (6, "JPEG-LS"), (7, "JPEG 2000"), (8, "JBIG2"), (9, "JBIG"),
];
const METHODS: &[(u64, &str)] =
    &[(1, "enumerated"), (2, "restricted ICC"), (3, "any ICC"), (4, "vendor"), (5, "parameterized")];
const CHANNELS: &[(u64, &str)] = &[(0, "colour"), (1, "opacity"), (2, "premultiplied opacity"), (65535, "unspecified")];
const QUANTIZATIONS: &[(u64, &str)] = &[(0, "no quantization"), (1, "scalar derived"), (2, "scalar expounded")];

pub(super) fn field(parent: &Element<'_>, parent_name: &str, field: &str, number: u64) -> Option<String> {
    let word = |table| listed(table, number).map(String::from);
    match (parent_name, field) {
        ("ihdr", "depth") if number == 255 => Some("varies, see bpcc".into()),
        ("ihdr" | "bpcc" | "pclr", "depth") | (_, "Ssiz") => {
            Some(format!("{}-bit {}", (number & 0x7F) + 1, if number & 0x80 == 0 { "unsigned" } else { "signed" }))
        }
        ("ihdr", "compression") => word(COMPRESSIONS),
        ("colr", "method") => word(METHODS),
        (_, "enum_colour") => word(COLOUR_SPACES),
        ("cdef", "type") => word(CHANNELS),
        ("cmap", "type") => word(&[(0, "direct"), (1, "through the palette")]),
        ("resc" | "resd", "vert_num" | "hori_num") => {
            Some(format!("{} pixels an inch", rounded(pixels_per_inch(parent, &field[..4])?)))
        }
        (_, "Rsiz") => profile_name(number),
        (_, "progression" | "Ppoc") => Some(Order::parse(u8::try_from(number).ok()?).ok()?.name().into()),
        (_, "colour_conv") => word(&[(0, "no component transform"), (1, "component transform")]),
        (_, "wavelet") => word(&[(0, "9-7 irreversible"), (1, "5-3 reversible")]),
        (_, "xcb" | "ycb") if number < 16 => Some(format!("{} samples", 4 << number)),
        (_, "ppx" | "ppy") if number < 16 => Some(format!("{} samples", 1 << number)),
        (_, "Scod" | "Scoc") => flags(&["precinct sizes", "SOP", "EPH"], number),
        ("SPcod" | "SPcoc", "style") => flags(&StoredStyle::FLAG_NAMES, number),
        (_, "Sqcd" | "Sqcc") => Some(format!("{}, guard bits: {}", listed(QUANTIZATIONS, number & 0x1F)?, number >> 5)),
        (_, "Rcom") => word(&[(0, "binary"), (1, "Latin text")]),
        (_, "Psot") if number == 0 => Some("runs to EOC".into()),
        _ => None,
    }
}

/// What the `compression` of `ihdr` stands for.
pub fn compression_name(code: u64) -> Option<&'static str> {
    listed(COMPRESSIONS, code)
}

fn flags(names: &[&str], number: u64) -> Option<String> {
    let set: Vec<_> =
        names.iter().enumerate().filter(|(bit, _)| number >> bit & 1 == 1).map(|(_, name)| *name).collect();
    (!set.is_empty()).then(|| set.join(", "))
}

/// That of `resc` or `resd` along `vert` or `hori`.
///
/// A numerator has five digits, so it is rounded to that many, or to hundredths where those are finer.
pub fn pixels_per_inch(parent: &Element<'_>, axis: &str) -> Option<f64> {
    const METRES_PER_INCH: f64 = 0.0254;
    let numerator = parent.number_at(&format!("{axis}_num"))?;
    let denominator = parent.number_at(&format!("{axis}_den")).filter(|denominator| *denominator != 0)?;
    let exponent = parent.number_at(&format!("{axis}_exp"))? as i8;
    let per_metre = numerator as f64 / denominator as f64 * 10_f64.powi(exponent.into());
    let per_inch = per_metre * METRES_PER_INCH;
    let rounded = if per_inch < 100.0 { format!("{per_inch:.4e}") } else { format!("{per_inch:.2}") };
    rounded.parse().ok()
}

/// What an Rsiz stands for.
pub(crate) fn profile_name(capabilities: u64) -> Option<String> {
    let profile = Profile::of(capabilities as u16);
    let name = match capabilities {
        0xC000.. => "Part 2 extensions, and capabilities in CAP",
        0x8000.. => "Part 2 extensions",
        0x4000.. => "capabilities in CAP",
        _ if profile == Profile::Other => return None,
        _ => return Some(profile.to_string()),
    };
    Some(name.into())
}
