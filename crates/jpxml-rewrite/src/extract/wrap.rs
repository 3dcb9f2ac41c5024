//! The boxes that make a JP2 file of a codestream.

use std::collections::BTreeSet;

use jpxml_index::Error;
use jpxml_walk::encode::{box_header, boxed};
use jpxml_walk::pictures::{Colour, Picture, Space};
use jpxml_walk::setting::Setting;
use jpxml_walk::{Element, Format, Input, SIGNATURE_BOX, Walker};

use super::colour::{self, Specification};
use super::image::Image;

/// Whether `cdef` describes every channel. QuickTime writes one that does not, and decoders refuse it.
fn covers_every_channel(cdef: &Element<'_>, channels: u64) -> bool {
    let listed: BTreeSet<_> =
        cdef.children().filter(|field| field.name() == "index").filter_map(|field| field.number()).collect();
    listed.into_iter().eq(0..channels)
}

/// The body of `jp2h`: the stored one if it describes this codestream, else one made from SIZ and what fits.
/// `profile` is that of the container.
fn header_body(
    image: &Image,
    headers: &[&[u8]],
    stated: &Colour,
    profile: Option<&[u8]>,
) -> Result<Vec<u8>, &'static str> {
    let inputs: Vec<_> = headers.iter().map(|header| Input::from_bytes(header)).collect();
    let walkers: Vec<_> = inputs.iter().map(|input| Walker::with_format(input, Format::Boxes)).collect();
    let first = |code| walkers.iter().find_map(|walker| walker.root().boxes(code).next());
    let (ihdr, components) = (first(b"ihdr"), image.depths.len() as u64);
    let has_same_components = ihdr.is_none_or(|ihdr| ihdr.number_at("num_components") == Some(components));
    let stored = |code| first(code).filter(|_| has_same_components);
    let channels = stored(b"cmap").map_or(components, |cmap| cmap.body().len() as u64 / 4);
    let cdef = stored(b"cdef").filter(|cdef| covers_every_channel(cdef, channels));
    let colr = stored(b"colr").filter(|colr| matches!(colr.body().first(), Some(1..=5)));
    // An encoder names a plain space where it has no other word, and leaves the rest to the container.
    let is_plain = colr.is_some_and(|colr| colr.body()[0] == 1) && stored(b"pclr").is_none();
    let knows_more = stated.beyond_jp2.is_some() || matches!(stated.space, Space::Other(_) | Space::CinemaXyz);
    let colr = colr.filter(|_| !(is_plain && knows_more));
    if let [only] = headers
        && ihdr.is_some_and(|ihdr| ihdr.offset() == 0 && image.is_described_by(&ihdr))
        && colr.is_some()
        && cdef.is_some() == first(b"cdef").is_some()
    {
        return Ok(only.to_vec());
    }
    let Specification { colr, is_exact } = match colr {
        Some(colr) => Specification { colr: colr.bytes().to_vec(), is_exact: true },
        None => colour::specify(image, stated, profile)?,
    };
    let mut body = [image.header_boxes(is_exact), colr].concat();
    for other in [stored(b"pclr"), stored(b"cmap"), cdef, stored(b"res ")].into_iter().flatten() {
        body.extend(other.bytes());
    }
    Ok(body)
}

/// A `jp2h` box for the codestream that begins with `start`, with what fits of the bodies of stored ones.
pub(crate) fn header_box(start: &[u8], headers: &[&[u8]]) -> Option<Vec<u8>> {
    Some(boxed(b"jp2h", &header_body(&Image::read(start)?, headers, &Colour::default(), None).ok()?))
}

/// Everything that comes before a codestream of `size` bytes that begins with `start`.
pub(super) fn jp2_start(start: &[u8], picture: &Picture<'_>, file: &[u8], size: u64) -> Result<Vec<u8>, Error> {
    let image = Image::read(start)
        .ok_or_else(|| Error::Damaged("it does not start with SOC and SIZ, so it cannot become a JP2 file".into()))?;
    let file_type = if image.is_high_throughput { b"jph \0\0\0\0jph " } else { b"jp2 \0\0\0\0jp2 " };
    let profile = picture.colour.profile.as_ref().and_then(|range| file.get(range.start as usize..range.end as usize));
    let body = header_body(&image, &picture.headers, &picture.colour, profile).map_err(|what| {
        Error::Unavailable(format!(
            "by its container it has {what}, so a JP2 file would show wrong colours; {} j2c gives the bare codestream",
            Setting("as")
        ))
    })?;
    let header = boxed(b"jp2h", &body);
    Ok([SIGNATURE_BOX.to_vec(), boxed(b"ftyp", file_type), header, box_header(b"jp2c", size)].concat())
}
