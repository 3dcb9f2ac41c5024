//! One frame of a track.

use std::ops::Range;

use jpxml_codestream::marker::SOC;

use super::{Description, Rate, Track};
use crate::Element;
use crate::pictures::{self, Picture, Piece};

/// A picture of a video track, or a chunk of any other: what a document has as a `sample` or a `chunk`.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    /// Its track.
    pub track: Track<'a>,
    /// Its place in the track, from 1.
    pub number: u64,
    /// Where its container puts it. That may be outside the file, or in another.
    pub offset: u64,
    /// Its size, as its container states it.
    pub size: u64,
    /// Its sample entry or its descriptor.
    pub description: Option<&'a Description>,
    /// Whether it is JPEG 2000. A track may mix codecs.
    pub is_jpeg2000: bool,
    /// Its `sample` or `chunk`, if its bytes are in this file and can be read.
    pub element: Option<Element<'a>>,
    /// Why those may not be the whole frame with this number.
    pub obstacle: Option<Obstacle>,
    /// The number of its first sample, by which it is timed. A chunk may have many.
    pub(super) first_sample: u64,
    /// Whether a table or an index gives its number.
    pub(super) is_indexed: bool,
}

/// What keeps a frame from being had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// Only its start is there.
    Cut,
    /// It is encrypted.
    Encrypted,
    /// It lay in the damage at this offset.
    Lost(u64),
    /// The damage at this offset hides frames, and no index tells how many. Its number only counts those that are left.
    Unnumbered(u64),
}

impl<'a> Frame<'a> {
    /// One without bytes, under the first description of its track.
    pub(super) fn blank(track: Track<'a>, number: u64, offset: u64) -> Self {
        Self {
            track,
            number,
            offset,
            size: 0,
            description: track.descriptions().first(),
            is_jpeg2000: false,
            element: None,
            obstacle: None,
            first_sample: number,
            is_indexed: true,
        }
    }

    /// Its bytes as a range, which may pass the end of the file.
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.size)
    }

    /// The same, if it is JPEG 2000 and can be read here.
    pub(super) fn stored_range(&self) -> Option<Range<u64>> {
        self.element.filter(|_| self.is_jpeg2000).map(|sample| sample.range())
    }

    /// Its time in its track's media, in seconds.
    pub fn time(&self) -> Option<f64> {
        self.track.timing()?.start_of(self.first_sample)
    }

    /// The rate at which it is played.
    pub fn rate(&self) -> Option<Rate> {
        self.track.timing()?.rate_at(self.first_sample)
    }

    /// Its one codestream, or its two if it is interlaced. It must be JPEG 2000.
    pub fn codestreams(&self) -> Vec<Picture<'a>> {
        let walker = self.track.walker;
        let mut fields: Vec<_> = match self.element {
            Some(sample) => sample.fields().flat_map(|field| pictures::in_range(walker, field.range())).collect(),
            None => {
                let external = self.description.filter(|description| description.is_external);
                let url = external.map(|description| description.location.as_deref().unwrap_or("").into());
                vec![Picture::new(vec![Piece { url, offset: self.offset, size: self.size }], None)]
            }
        };
        let Some(description) = self.description else { return fields };
        for field in &mut fields {
            if field.headers.is_empty() {
                field.headers.extend(description.header.clone().map(|header| walker.slice(header)));
            }
            let piece = &field.pieces[0];
            let start = walker.bytes.get(piece.offset as usize..).filter(|_| piece.url.is_none());
            if description.prefix.is_some() && !start.is_some_and(|start| start.starts_with(&SOC.to_be_bytes())) {
                field.prefix = description.prefix.clone();
            }
            field.colour = description.colour.clone();
        }
        fields
    }
}
