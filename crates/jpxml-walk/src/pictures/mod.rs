//! Where each container keeps its codestreams, outside its tracks, and how a codestream is stored.

mod code_points;
mod colour;
mod embedded;
mod items;
mod references;
mod source;
mod stills;

use std::ops::Range;
use std::sync::Arc;

pub use self::code_points::{CodePoint, CodePoints};
pub use self::colour::{Colour, ColourClues, Space};
pub use self::embedded::{Embedded, embedded_in, first_size_in, in_range, starts_picture};
pub use self::items::other_items;
pub(crate) use self::source::join;
pub use self::source::{Contiguous, Source};
pub use self::stills::{every_still, item_stills, numbered_stills};
use crate::{BoxHeader, FourCc};

/// One codestream, which may be stored in several pieces and in other files.
#[derive(Clone, Debug, Default)]
pub struct Picture<'a> {
    /// Its first markers, if they are stored once for all the frames of a track.
    pub prefix: Option<Range<u64>>,
    /// The rest of it, in order. They are as the file states them, and may pass its end.
    pub pieces: Vec<Piece>,
    /// The bodies of the header boxes that describe it, the most specific first.
    pub headers: Vec<&'a [u8]>,
    /// What its container says about its colours.
    pub colour: Colour,
    /// A JPM object may use another coder, such as JBIG2.
    pub may_be_other_coding: bool,
    /// The offset at which a scan has found its start and no end. It then has no pieces.
    pub broken_at: Option<u64>,
}

/// A range of this file or, with a URL, of another.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The other file.
    pub url: Option<Arc<str>>,
    /// Where it starts.
    pub offset: u64,
    /// The number of its bytes.
    pub size: u64,
}

impl<'a> Picture<'a> {
    pub(crate) fn new(pieces: Vec<Piece>, header: Option<&'a [u8]>) -> Self {
        Self { pieces, headers: header.into_iter().collect(), ..Self::default() }
    }
}

impl Piece {
    /// A range of this file.
    pub fn here(range: Range<u64>) -> Self {
        Self { url: None, offset: range.start, size: range.end - range.start }
    }

    /// Its range in the file that it is in.
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.size)
    }
}

/// The size of the `jp2c` header at the start of a picture's only piece, or 0 if it starts with the codestream.
pub fn box_header_size(piece: &[u8]) -> u64 {
    BoxHeader::at(piece, 0).filter(|header| header.code == b"jp2c").map_or(0, |header| header.size)
}

/// The type and the body of each box in one of a picture's [headers](Picture::headers), up to any damage.
pub fn header_boxes(header: &[u8]) -> impl Iterator<Item = (FourCc, &[u8])> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let found = BoxHeader::at(header, offset)?;
        offset = found.end_within(header.len() as u64)?;
        Some((found.code, &header[found.body_start() as usize..offset as usize]))
    })
}
