//! Finds whole codestreams: the frames of a movie, and the numbered codestreams of a still file.

mod colour;
mod damage;
mod frames;
mod image;
mod links;
mod wrap;

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use jpxml_walk::pictures::{self, Picture, Piece, Source};
use jpxml_walk::{Input, Walker};

pub use self::frames::Frames;
pub use self::links::Links;
pub(crate) use self::wrap::header_box;
use jpxml_index::Error;

/// The codestreams of a still file, in the order in which they are numbered.
///
/// That is the `jp2c` and `ftbl` boxes of JP2 and JPX in file order, the objects of JPM page by page, the
/// JPEG 2000 items of HEIF, the JPEG 2000 strips and tiles of TIFF, or what [`Walker::scan`] finds. The frames of a movie are in [`Frames`].
pub fn codestreams<'a>(walker: &'a Walker<'a>) -> Vec<Codestream<'a>> {
    Codestream::all(walker, pictures::numbered_stills(walker))
}

/// One codestream, which may be stored in several pieces and in other files.
#[derive(Clone, Debug)]
pub struct Codestream<'a> {
    walker: &'a Walker<'a>,
    picture: Picture<'a>,
    links: Option<Links>,
    /// Why it cannot be had, if its container tells.
    obstacle: Option<String>,
}

/// A piece whose bytes are known to be there.
struct Opened {
    linked: Option<Arc<Input<'static>>>,
    range: Range<u64>,
}

impl<'a> Codestream<'a> {
    fn new(walker: &'a Walker<'a>, picture: Picture<'a>) -> Self {
        let obstacle = picture.broken_at.map(|offset| {
            format!(
                "the image at offset {offset} is cut short, damaged or in pieces; those after it keep their numbers"
            )
        });
        Self { walker, picture, links: None, obstacle }
    }

    fn all(walker: &'a Walker<'a>, pictures: Vec<Picture<'a>>) -> Vec<Self> {
        pictures.into_iter().map(|picture| Self::new(walker, picture)).collect()
    }

    /// Allows pieces in other files to be read.
    #[must_use]
    pub fn following(self, links: &Links) -> Self {
        Self { links: Some(links.clone()), ..self }
    }

    /// Writes the codestream, from SOC to EOC.
    ///
    /// If its bytes cannot be read or are not there, nothing is written, and the error wraps an [`Error::Unavailable`] or
    /// an [`Error::Damaged`]. Damage inside it is written as it is; [`Codestream::verify`] finds that.
    pub fn write_to(&self, mut out: impl Write) -> io::Result<()> {
        self.copy(&self.open().map_err(io::Error::other)?, &mut out)
    }

    /// Writes a JP2 file that holds the codestream, with the header boxes that describe it. Fails as `write_to` does,
    /// and if JP2 cannot say what the container says about the colours.
    pub fn write_jp2_to(&self, mut out: impl Write) -> io::Result<()> {
        // SIZ comes first and is under 50,000 bytes long.
        const LONGEST_START: usize = 50_000;
        let pieces = self.open().map_err(io::Error::other)?;
        let start: Vec<u8> = self.bytes_of(&pieces).take(LONGEST_START).collect();
        let size = pieces.iter().map(|piece| piece.range.end - piece.range.start).sum();
        let boxes = wrap::jp2_start(&start, &self.picture, self.walker.input().bytes(), size);
        out.write_all(&boxes.map_err(io::Error::other)?)?;
        self.copy(&pieces, &mut out)
    }

    /// Reads its markers and packets, and gives [`Error::Damaged`] if it is cut short or overwritten.
    pub fn verify(&self) -> Result<(), Error> {
        let pieces = self.open()?;
        if !self.starts_with_soc(&pieces) {
            return Ok(());
        }
        let size: u64 = pieces.iter().map(|piece| piece.range.end - piece.range.start).sum();
        let found = if let [only] = &pieces[..] {
            damage::first_in(self.input_of(only), only.range.clone())
        } else if size <= Source::MOST_JOINED {
            let joined: Vec<u8> = self.bytes_of(&pieces).collect();
            damage::first_in(&Input::from_bytes(&joined), 0..size)
        } else {
            let has_eoc = self.bytes_of(&pieces).rev().take(2).eq([0xD9, 0xFF]);
            if has_eoc { None } else { Some("it is cut short".into()) }
        };
        found.map_or(Ok(()), |what| Err(Error::Damaged(what)))
    }

    fn starts_with_soc(&self, pieces: &[Opened]) -> bool {
        self.bytes_of(pieces).take(2).eq([0xFF, 0x4F])
    }

    fn input_of<'s>(&'s self, piece: &'s Opened) -> &'s Input<'s> {
        piece.linked.as_deref().unwrap_or(self.walker.input())
    }

    fn open(&self) -> Result<Vec<Opened>, Error> {
        if let Some(obstacle) = &self.obstacle {
            return Err(Error::Damaged(obstacle.clone()));
        }
        let mut last_link: Option<(&str, Arc<Input<'static>>)> = None;
        let mut opened = Vec::new();
        let prefix = self.picture.prefix.clone().map(Piece::here);
        for piece in prefix.iter().chain(&self.picture.pieces) {
            if let Some(url) = piece.url.as_deref().filter(|url| last_link.as_ref().is_none_or(|(last, _)| last != url))
            {
                last_link = Some((url, Arc::new(links::open(self.links.as_ref(), url)?)));
            }
            let linked = piece.url.as_ref().and(last_link.as_ref()).map(|(_, input)| Arc::clone(input));
            let next = Opened { linked, range: piece.range() };
            let file_size = self.input_of(&next).bytes().len();
            if next.range.end > file_size as u64 {
                let file = piece.url.as_ref().map_or("the file".to_string(), |url| format!("{url:?}"));
                let Piece { offset, size, .. } = piece;
                return Err(Error::Damaged(format!(
                    "its {size} bytes at offset {offset} pass the end of {file}, which has {file_size}"
                )));
            }
            opened.push(next);
        }
        if let [only] = &mut opened[..] {
            only.range = bare_codestream(self.input_of(only), only.range.clone());
        }
        if !self.picture.may_be_other_coding && !self.starts_with_soc(&opened) {
            return Err(Error::Damaged("it does not start with SOC; an XPath extracts its bytes as they are".into()));
        }
        Ok(opened)
    }

    fn bytes_of<'s>(&'s self, pieces: &'s [Opened]) -> impl DoubleEndedIterator<Item = u8> + 's {
        pieces.iter().flat_map(|piece| &self.input_of(piece).bytes()[as_indices(&piece.range)]).copied()
    }

    fn copy(&self, pieces: &[Opened], out: &mut dyn Write) -> io::Result<()> {
        pieces.iter().try_for_each(|piece| {
            let input = self.input_of(piece);
            let copied = input.write_range(piece.range.clone(), |block| out.write_all(block));
            input.verify().map_err(|fault| io::Error::other(Error::Unavailable(fault.to_string()))).and(copied)
        })
    }
}

fn as_indices(range: &Range<u64>) -> Range<usize> {
    range.start as usize..range.end as usize
}

/// Leaves out a `jp2c` header before the codestream and any padding after EOC.
fn bare_codestream(input: &Input<'_>, mut range: Range<u64>) -> Range<u64> {
    range.start += pictures::box_header_size(&input.bytes()[as_indices(&range)]);
    input.prefetch(range.clone());
    let walker = Walker::with_format(input, jpxml_walk::Format::Codestream);
    let eoc = walker.codestream_at(range.clone()).find("EOC");
    range.start..eoc.map_or(range.end, |eoc| eoc.range().end)
}
