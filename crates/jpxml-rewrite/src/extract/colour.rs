//! The `colr` box that says in JP2 what a container says of a codestream (Part 1, I.5.3.3).

use jpxml_walk::encode::NewBox;
use jpxml_walk::pictures::{Colour, Space};
use jpxml_walk::views::IccProfile;

use super::image::Image;

const ENUMERATED: u8 = 1;
const RESTRICTED_ICC: u8 = 2;

/// A `colr` box, and whether it names the very space that is meant.
pub(super) struct Specification {
    pub(super) colr: Vec<u8>,
    pub(super) is_exact: bool,
}

/// `profile` is that of the container. The error says what the picture has, and JP2 cannot express.
pub(super) fn specify(image: &Image, stated: &Colour, profile: Option<&[u8]>) -> Result<Specification, &'static str> {
    if let Some(what) = stated.beyond_jp2 {
        return Err(what);
    }
    let space = match image.clues.space(stated.space, stated.is_exact) {
        Space::Other(what) => return Err(what),
        Space::RgbOrLumaAndChroma => return Err("components that may be RGB or YCbCr, as no matrix is named"),
        Space::Unstated => Space::Rgb,
        space => space,
    };
    let with_profile = |profile: &[u8]| {
        Ok(Specification {
            colr: encoded(NewBox::new(b"colr").set("method", RESTRICTED_ICC).bytes("colour", profile)),
            is_exact: true,
        })
    };
    let code = match (space, profile) {
        (Space::CinemaXyz, _) => return with_profile(&cinema_profile()),
        (Space::Grey, Some(profile)) if is_restricted(profile, b"GRAY", b"kTRC") => return with_profile(profile),
        (Space::Rgb, Some(profile)) if is_restricted(profile, b"RGB ", b"rTRC") => return with_profile(profile),
        _ => space.enumerated(),
    };
    let is_exact = stated.is_exact && space == stated.space && profile.is_none();
    Ok(Specification {
        colr: encoded(NewBox::new(b"colr").set("method", ENUMERATED).set("enum_colour", code)),
        is_exact,
    })
}

fn encoded(colr: NewBox<'_>) -> Vec<u8> {
    colr.encode().expect("the codes fit their fields")
}

/// Whether it is an input or a display profile of curves and a matrix, the only kind that JP2 takes.
fn is_restricted(profile: &[u8], space: &[u8; 4], curve: &[u8; 4]) -> bool {
    let Some(profile) = IccProfile::of(profile) else { return false };
    let has_tag = |name: &[u8; 4]| profile.tags().any(|tag| tag.signature == name);
    matches!(&profile.code(IccProfile::CLASS).0, b"scnr" | b"mntr")
        && profile.code(IccProfile::SPACE) == space
        && profile.code(IccProfile::CONNECTION_SPACE) == b"XYZ "
        && has_tag(curve)
        && !has_tag(b"A2B0")
}

/// An ICC profile for X'Y'Z' (SMPTE ST 428-1): a gamma of 2.6, and Bradford's adaptation from D65 to D50.
fn cinema_profile() -> Vec<u8> {
    const D50: [f64; 3] = [0.9642, 1.0, 0.8249];
    const ADAPTED: [[f64; 3]; 3] = [[1.0478, 0.0295, -0.0092], [0.0229, 0.9905, 0.0150], [-0.0501, -0.0170, 0.7521]];
    /// The highest code stands for 52.37 cd/m², and white has 48.
    const HEADROOM: f64 = 52.37 / 48.0;
    const NAME: &[u8] = b"DCDM X'Y'Z'\0";
    let fixed = |xyz: [f64; 3]| xyz.map(|value| ((value * 65_536.0).round() as i32).to_be_bytes()).concat();
    let xyz = |xyz| [&b"XYZ \0\0\0\0"[..], &fixed(xyz)].concat();
    let [first, second, third] = ADAPTED.map(|column| xyz(column.map(|value| value * HEADROOM)));
    let gamma = b"curv\0\0\0\0\0\0\0\x01\x02\x9A".to_vec();
    let tags = [
        (b"desc", [&b"desc\0\0\0\0"[..], &(NAME.len() as u32).to_be_bytes(), NAME, &[0; 78]].concat()),
        (b"cprt", b"text\0\0\0\0No copyright\0".to_vec()),
        (b"wtpt", xyz(D50)),
        (b"rXYZ", first),
        (b"gXYZ", second),
        (b"bXYZ", third),
        (b"rTRC", gamma.clone()),
        (b"gTRC", gamma.clone()),
        (b"bTRC", gamma),
    ];
    let mut profile = vec![0; 132 + 12 * tags.len()];
    profile[8..24].copy_from_slice(b"\x02\x40\0\0scnrRGB XYZ ");
    profile[24..30].copy_from_slice(&[2000_u16, 1, 1].map(u16::to_be_bytes).concat());
    profile[36..40].copy_from_slice(b"acsp");
    profile[68..80].copy_from_slice(&fixed(D50));
    profile[131] = tags.len() as u8;
    for (index, (name, data)) in tags.into_iter().enumerate() {
        let entry = [*name, (profile.len() as u32).to_be_bytes(), (data.len() as u32).to_be_bytes()];
        profile[132 + 12 * index..][..12].copy_from_slice(&entry.concat());
        profile.extend(data);
        profile.resize(profile.len().next_multiple_of(4), 0);
    }
    let size = profile.len() as u32;
    profile[..4].copy_from_slice(&size.to_be_bytes());
    profile
}
