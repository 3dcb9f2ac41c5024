//! The boxes that make a JP2 file of a codestream.

use std::collections::BTreeSet;

use jpxml_codestream::marker::COD;
use jpxml_codestream::{Coding, Piece, Sequence, Size};
use jpxml_walk::pictures::{Colour, Picture};
use jpxml_walk::{Element, Format, Input, Walker};

use crate::Error;

const SRGB: u32 = 16;
const GREY: u32 = 17;
const SYCC: u32 = 18;

/// A box with this body, which must be under 4 GiB.
pub fn boxed(code: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [&(body.len() as u32 + 8).to_be_bytes()[..], code, body].concat()
}

/// What SIZ says about the image.
struct Image {
    height: u32,
    width: u32,
    depths: Vec<u8>,
    is_subsampled: bool,
    is_high_throughput: bool,
    /// What its container says, unless its own component transform shows that to be wrong.
    colour: Option<Colour>,
}

impl Image {
    fn read(start: &[u8], stated: Option<Colour>) -> Option<Self> {
        let has_transform = Sequence::new(start, 0..start.len() as u64)
            .any(|piece| matches!(piece, Piece::Marker(cod) if cod.code == COD && Coding::has_transform(cod.body)));
        let size = Size::at_start(start)?;
        let first = size.components().next()?;
        Some(Self {
            height: size.grid.down.extent(),
            width: size.grid.across.extent(),
            depths: size.components().map(|component| component.depth).collect(),
            is_subsampled: size.components().any(|component| component.step_across != first.step_across),
            is_high_throughput: size.capabilities & Size::HAS_CAP != 0,
            colour: stated.filter(|colour| size.component_count >= 3 && !(colour.is_luma_and_chroma && has_transform)),
        })
    }

    /// The depth that all components share, if they do.
    fn depth(&self) -> Option<u8> {
        self.depths.first().copied().filter(|first| self.depths.iter().all(|depth| depth == first))
    }

    /// Height, width, the number of components and the depth, as `ihdr` starts.
    fn shape(&self) -> Vec<u8> {
        let (components, depth) = (self.depths.len() as u16, self.depth().unwrap_or(255));
        [&self.height.to_be_bytes()[..], &self.width.to_be_bytes(), &components.to_be_bytes(), &[depth]].concat()
    }

    fn header_boxes(&self, is_colour_known: bool) -> Vec<u8> {
        let depths = if self.depth().is_some() { Vec::new() } else { boxed(b"bpcc", &self.depths) };
        [boxed(b"ihdr", &[&self.shape()[..], &[7, u8::from(!is_colour_known), 0]].concat()), depths].concat()
    }

    fn likely_colour(&self) -> Vec<u8> {
        let space = match self.depths.len() {
            ..3 => GREY,
            _ if self.colour.map_or(self.is_subsampled, |colour| colour.is_luma_and_chroma) => SYCC,
            _ => SRGB,
        };
        boxed(b"colr", &[&[1, 0, 0][..], &space.to_be_bytes()].concat())
    }
}

/// Whether `cdef` describes every channel. QuickTime writes one that does not, and decoders refuse it.
fn covers_every_channel(cdef: &Element<'_>, channels: u64) -> bool {
    let listed: BTreeSet<_> =
        cdef.children().filter(|field| field.name() == "index").filter_map(|field| field.number()).collect();
    listed.into_iter().eq(0..channels)
}

/// The body of `jp2h`: the stored one if it describes this codestream, else one made from SIZ and what fits.
fn header_body(image: &Image, headers: &[&[u8]]) -> Vec<u8> {
    let inputs: Vec<_> = headers.iter().map(|header| Input::from_bytes(header)).collect();
    let walkers: Vec<_> = inputs.iter().map(|input| Walker::with_format(input, Format::Boxes)).collect();
    let first = |code| walkers.iter().find_map(|walker| walker.root().boxes(code).next());
    let (ihdr, components) = (first(b"ihdr"), image.depths.len() as u64);
    let has_same_components = ihdr.is_none_or(|ihdr| ihdr.number_at("num_components") == Some(components));
    let stored = |code| first(code).filter(|_| has_same_components);
    let channels = stored(b"cmap").map_or(components, |cmap| cmap.body().len() as u64 / 4);
    let cdef = stored(b"cdef").filter(|cdef| covers_every_channel(cdef, channels));
    let colr = stored(b"colr").filter(|colr| matches!(colr.body().first(), Some(1..=5)));
    if let [only] = headers
        && ihdr.is_some_and(|ihdr| ihdr.offset() == 0 && ihdr.body().starts_with(&image.shape()))
        && colr.is_some()
        && cdef.is_some() == first(b"cdef").is_some()
    {
        return only.to_vec();
    }
    let mut body = image.header_boxes(colr.is_some() || image.colour.is_some_and(|colour| colour.is_exact));
    body.extend(colr.map_or_else(|| image.likely_colour(), |colr| colr.bytes().to_vec()));
    for other in [stored(b"pclr"), stored(b"cmap"), cdef, stored(b"res ")].into_iter().flatten() {
        body.extend(other.bytes());
    }
    body
}

/// A `jp2h` box for the codestream that begins with `start`, with what fits of the bodies of stored ones.
pub fn header_box(start: &[u8], headers: &[&[u8]]) -> Option<Vec<u8>> {
    Some(boxed(b"jp2h", &header_body(&Image::read(start, None)?, headers)))
}

/// Everything that comes before a codestream of `size` bytes that begins with `start`.
pub(super) fn jp2_start(start: &[u8], picture: &Picture<'_>, size: u64) -> Result<Vec<u8>, Error> {
    let image = Image::read(start, picture.colour).ok_or_else(|| {
        Error::Unavailable("it does not start with SOC and SIZ, so it cannot become a JP2 file".into())
    })?;
    let file_type = if image.is_high_throughput { b"jph \0\0\0\0jph " } else { b"jp2 \0\0\0\0jp2 " };
    let codestream_header = match u32::try_from(size + 8) {
        Ok(length) => [&length.to_be_bytes()[..], b"jp2c"].concat(),
        Err(_) => [&b"\0\0\0\x01jp2c"[..], &(size + 16).to_be_bytes()].concat(),
    };
    let header = boxed(b"jp2h", &header_body(&image, &picture.headers));
    Ok([boxed(b"jP  ", b"\r\n\x87\n"), boxed(b"ftyp", file_type), header, codestream_header].concat())
}
