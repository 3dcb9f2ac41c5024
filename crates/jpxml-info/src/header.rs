//! The size and the resolution in the header boxes of a picture (Part 1, I.5.3).

use jpxml_walk::meaning::pixels_per_inch;
use jpxml_walk::views::ImageHeader;
use jpxml_walk::{Format, Input, Walker};

use crate::Picture;

/// `headers` are the bodies of superboxes, the most specific first. Gives their first `ihdr`.
pub(crate) fn read(headers: &[&[u8]], picture: &mut Picture) -> Option<ImageHeader> {
    let inputs: Vec<_> = headers.iter().map(|header| Input::from_bytes(header)).collect();
    let walkers: Vec<_> = inputs.iter().map(|input| Walker::with_format(input, Format::Boxes)).collect();
    let first = |path| walkers.iter().find_map(|walker| walker.root().find(path));
    let ppi = |path| first(path).and_then(|own| Some([pixels_per_inch(&own, "hori")?, pixels_per_inch(&own, "vert")?]));
    picture.capture_ppi = ppi("res_/resc");
    picture.display_ppi = ppi("res_/resd");
    let image = ImageHeader::of(first("ihdr")?.numbers())?;
    if picture.width.is_none() {
        picture.width = Some(image.width.value);
        picture.height = Some(image.height.value);
    }
    Some(image)
}
