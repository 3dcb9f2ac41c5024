//! The still pictures of a file, of any codec.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::pictures::{Picture, Piece, Source, in_range, numbered_stills, other_items};
use jpxml_walk::tiff::tag::{STRIP_OFFSETS, TILE_OFFSETS};
use jpxml_walk::tiff::{CodedSegment, DATA_TAGS, Dialect, Entry, Tags, coded_segments, directories};
use jpxml_walk::{Format, Walker, threads};

use super::hasher::{Algorithm, Hasher, List, Value};
use super::{NoDigest, add_stored, content, stored_range};
use crate::header;

/// A picture outside the tracks: an image of a JPEG 2000 file, an item of HEIF, or a directory of TIFF or JPEG XR.
pub struct Still<'a> {
    /// Such as `image 1`, `directory 2` or, for HEIF's other codecs, `item 3`.
    pub name: String,
    walker: &'a Walker<'a>,
    stored: Stored<'a>,
}

enum Stored<'a> {
    Codestream(Box<Picture<'a>>),
    Segments(&'a [CodedSegment]),
    OtherCodec(Vec<Piece>),
    /// A directory that does not say where all its data is.
    Unlisted,
}

/// The still pictures of a file. Any number of them may have the same bytes, so a caller must bound its work.
pub fn stills<'a>(walker: &'a Walker<'a>) -> Box<dyn Iterator<Item = Still<'a>> + 'a> {
    match walker.format() {
        Format::Mxf => Box::new(std::iter::empty()),
        Format::Tiff | Format::JpegXr => Box::new(of_directories(walker)),
        Format::Boxes => {
            let items = walker.root().boxes(b"meta").flat_map(|meta| other_items(&meta));
            let still = |(id, pieces)| Still { name: format!("item {id}"), walker, stored: Stored::OtherCodec(pieces) };
            Box::new(of_codestreams(walker).chain(items.map(still)))
        }
        _ => Box::new(of_codestreams(walker)),
    }
}

fn of_codestreams<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Still<'a>> {
    (1_u64..).zip(numbered_stills(walker)).map(move |(number, picture)| {
        let other_coder = || header::read(&picture.headers, &mut Default::default())?.other_coder();
        let is_other = Source::of(walker.input(), &picture).is_none() && other_coder().is_some();
        let stored = if is_other { Stored::OtherCodec(picture.pieces) } else { Stored::Codestream(picture.into()) };
        Still { name: format!("image {number}"), walker, stored }
    })
}

fn of_directories<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Still<'a>> {
    let bytes = walker.input().bytes();
    let mut coded = coded_segments(walker).chunk_by(|segment, next| segment.directory == next.directory).peekable();
    (1..).zip(directories(walker)).filter_map(move |(number, directory)| {
        let tags = Tags::of(bytes, Dialect::of(bytes)?, &directory);
        let segments = coded.next_if(|segments| segments[0].directory == number);
        // A directory without data, such as that of Exif, is no picture.
        data_tags(&tags).next()?;
        let stored = match segments {
            _ if !data_tags(&tags).all(|pair| is_listed(&tags, pair)) => Stored::Unlisted,
            Some(segments) => Stored::Segments(segments),
            None => {
                let places =
                    data_tags(&tags).flat_map(|[offsets, counts]| tags.values(offsets).zip(tags.values(counts)));
                Stored::OtherCodec(places.map(|((_, offset), (_, size))| Piece { url: None, offset, size }).collect())
            }
        };
        Some(Still { name: format!("directory {number}"), walker, stored })
    })
}

/// The tags of the offsets and the byte counts of a directory's strips, tiles or planes of JPEG XR.
fn data_tags(tags: &Tags<'_>) -> impl Iterator<Item = [u16; 2]> {
    let is_image = |tag: u16| tags.dialect.jpeg_xr || matches!(tag, STRIP_OFFSETS | TILE_OFFSETS);
    let pairs = DATA_TAGS.iter().map(|pair| <[u16; 2]>::from(*pair));
    pairs.filter(move |[offsets, _]| is_image(*offsets) && tags.entry(*offsets).is_some())
}

/// Whether the file has an offset and a byte count for each.
fn is_listed(tags: &Tags<'_>, pair: [u16; 2]) -> bool {
    let is_readable = |entry: &&Entry| entry.is_integer() && entry.values_range().end <= tags.bytes.len() as u64;
    let [offsets, counts] = pair.map(|tag| tags.entry(tag).filter(is_readable).map(|entry| entry.count));
    offsets.is_some() && offsets <= counts
}

impl Still<'_> {
    /// Whether it is JPEG 2000, and so can have a content digest.
    pub fn is_jpeg2000(&self) -> bool {
        matches!(self.stored, Stored::Codestream(_) | Stored::Segments(_))
    }

    /// The ranges of this file that it is stored in, in its own order. They may pass the end of the file.
    pub fn ranges(&self) -> Vec<Range<u64>> {
        self.pieces().filter(|piece| piece.url.is_none()).map(|piece| piece.range()).collect()
    }

    /// Its SHA-256 content digest. Its strips or tiles are shared among the threads.
    pub fn content_digest(&self) -> Result<[u8; 32], NoDigest> {
        Ok(self.hash_content(Algorithm::Sha256)?.padded)
    }

    fn pieces(&self) -> impl Iterator<Item = Piece> {
        let (pieces, segments) = match &self.stored {
            Stored::Codestream(picture) => (&picture.pieces[..], &[][..]),
            Stored::OtherCodec(pieces) => (&pieces[..], &[][..]),
            Stored::Segments(segments) => (&[][..], *segments),
            Stored::Unlisted => (&[][..], &[][..]),
        };
        pieces.iter().cloned().chain(segments.iter().map(|segment| Piece::here(segment.range.clone())))
    }

    /// See [`content::channel_mapping`]. A directory of TIFF has none.
    pub(crate) fn channel_mapping(&self) -> Vec<u8> {
        let blank = Picture::default();
        content::channel_mapping(if let Stored::Codestream(picture) = &self.stored { picture } else { &blank })
    }

    /// About how many bytes it takes to hash it.
    pub(crate) fn cost(&self) -> u64 {
        let size = |piece| stored_range(self.walker.input(), &piece).map_or(0, |range| range.end - range.start);
        let headers = if let Stored::Codestream(picture) = &self.stored { &picture.headers[..] } else { &[] };
        let header_sizes = headers.iter().map(|header| content::header_cost(header));
        self.pieces()
            .map(|piece| size(piece).max(size_of::<Piece>() as u64))
            .chain(header_sizes)
            .fold(0, u64::saturating_add)
    }

    pub(super) fn hash_content(&self, algorithm: Algorithm) -> Result<Value, NoDigest> {
        const SEGMENTS_AT_A_TIME: usize = 1024;
        let input = self.walker.input();
        let segments = match &self.stored {
            Stored::Codestream(picture) => return content::digest(input, picture, algorithm),
            Stored::OtherCodec(_) | Stored::Unlisted => return Err(NoDigest::new("it is not JPEG 2000")),
            Stored::Segments(segments) => segments,
        };
        let hash = |segment: &CodedSegment| -> Result<Vec<Value>, NoDigest> {
            let range = stored_range(input, &Piece::here(segment.range.clone()))?;
            in_range(self.walker, range).iter().map(|picture| content::digest(input, picture, algorithm)).collect()
        };
        let mut list = List::new(algorithm);
        for batch in segments.chunks(SEGMENTS_AT_A_TIME) {
            for (segment, values) in batch.iter().zip(threads::map(batch, |segment| span(&segment.range), hash)) {
                let values = values.map_err(|why| NoDigest(format!("{segment}: {why}")))?;
                values.into_iter().for_each(|value| list.add(value));
            }
        }
        Ok(list.finish())
    }

    pub(super) fn hash_bytes(&self, algorithm: Algorithm) -> Result<Value, NoDigest> {
        if matches!(self.stored, Stored::Unlisted) {
            return Err(NoDigest::new("its offsets or byte counts are missing or damaged"));
        }
        let input = self.walker.input();
        let mut hasher = Hasher::new(algorithm);
        for piece in self.pieces() {
            add_stored(input, stored_range(input, &piece)?, &mut hasher);
        }
        Ok(hasher.finish())
    }
}
