//! The boxes that make a JP2 file of a codestream.

use std::collections::BTreeSet;

use jpxml_codestream::marker::COD;
use jpxml_codestream::{Coding, Profile, Sequence, Size, Token};
use jpxml_index::Error;
use jpxml_walk::encode::{NewBox, box_header, boxed};
use jpxml_walk::pictures::{Colour, Picture, Space};
use jpxml_walk::setting::Setting;
use jpxml_walk::views::ImageHeader;
use jpxml_walk::{Element, Format, Input, SIGNATURE_BOX, Walker};

use super::colour::{self, Specification};

/// What the main header says about the image.
pub(super) struct Image {
    height: u32,
    width: u32,
    pub(super) depths: Vec<u8>,
    pub(super) is_subsampled: bool,
    pub(super) has_transform: bool,
    /// The profiles of digital cinema are for X'Y'Z'.
    pub(super) is_cinema: bool,
    is_high_throughput: bool,
}

impl Image {
    fn read(start: &[u8]) -> Option<Self> {
        let has_transform = Sequence::new(start, 0..start.len() as u64)
            .any(|piece| matches!(piece, Token::Marker(cod) if cod.code == COD && Coding::has_transform(cod.body)));
        let size = Size::at_start(start)?;
        let mut steps = size.components().take(3).map(|component| [component.step_across, component.step_down]);
        let first = steps.next()?;
        Some(Self {
            height: size.grid.down.extent(),
            width: size.grid.across.extent(),
            depths: size.components().map(|component| component.depth).collect(),
            is_subsampled: steps.any(|other| other != first),
            has_transform,
            is_cinema: matches!(Profile::of(size.capabilities), Profile::Cinema2K | Profile::Cinema4K),
            is_high_throughput: size.capabilities & Size::HAS_CAP != 0,
        })
    }

    /// The depth that all components share, if they do.
    fn depth(&self) -> Option<u8> {
        self.depths.first().copied().filter(|first| self.depths.iter().all(|depth| depth == first))
    }

    /// Whether a stored `ihdr` gives its size, its number of components and its depth.
    fn is_described_by(&self, ihdr: &Element<'_>) -> bool {
        let stored = ihdr.numbers().named(["height", "width", "num_components", "depth"]);
        let own = [self.height.into(), self.width.into(), self.depths.len() as u64, self.stated_depth()];
        stored.is_some_and(|fields| fields.map(|field| field.value) == own)
    }

    fn stated_depth(&self) -> u64 {
        self.depth().map_or(ImageHeader::VARYING_DEPTH, u64::from)
    }

    fn header_boxes(&self, is_colour_known: bool) -> Vec<u8> {
        let ihdr = NewBox::new(b"ihdr")
            .set("height", self.height)
            .set("width", self.width)
            .set("num_components", self.depths.len() as u16)
            .set("depth", self.stated_depth())
            .set("compression", ImageHeader::JPEG_2000)
            .set("colour_unknown", !is_colour_known);
        let depths = if self.depth().is_some() { Vec::new() } else { boxed(b"bpcc", &self.depths) };
        [ihdr.encode().expect("SIZ has fields of the same widths"), depths].concat()
    }
}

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
    let knows_more = matches!(stated.space, Space::Other(_) | Space::CinemaXyz);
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
