//! Where an element is, as an offset and as a path.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use jpxml_walk::{Element, Name, Walker};

/// Where an element is. It displays as offset, length and path, separated by tabs.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The offset of its first byte.
    pub offset: u64,
    /// Its true size in bytes, also for a box whose LBox is 0 or 1. A bit field counts every byte that it touches.
    ///
    /// It is 0 if the element runs to the end of a file whose size a document does not give.
    pub length: u64,
    /// Its bytes without the header of a box, a marker or a tag.
    pub body: Range<u64>,
    /// A path that selects only this element, such as `/jpxml/jp2h[1]/ihdr[1]/width[1]`.
    pub path: String,
    /// For the location of an offset: the frame that has that byte, or that had it before it was damaged.
    pub frame: Option<FramePlace>,
}

/// One frame of a movie or of MXF. It displays as "track 2, frame 5, at 01:00:00:04".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FramePlace {
    /// The ID of its track.
    pub track: u32,
    /// Its number, from 1.
    pub number: u64,
    /// Its timecode, if the file has one. A document does not tell it.
    pub timecode: Option<String>,
}

impl fmt::Display for FramePlace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "track {}, frame {}", self.track, self.number)?;
        self.timecode.iter().try_for_each(|timecode| write!(f, ", at {timecode}"))
    }
}

impl Location {
    /// The deepest element that holds the byte at `offset`; `None` past the end of the file.
    pub fn at<'a>(walker: &'a Walker<'a>, offset: u64) -> Option<Self> {
        let (element, path) = walker.deepest_at(offset)?;
        let frame = walker.frame_at(offset).map(|(track, number)| {
            let timecode = track.timecode_of(number).map(|timecode| timecode.to_string());
            FramePlace { track: track.id, number, timecode }
        });
        Some(Self { frame, ..Self::of(&element, path) })
    }

    pub(crate) fn of(element: &Element<'_>, path: String) -> Self {
        Self { offset: element.offset(), length: element.size(), body: element.body_range(), path, frame: None }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\t{}\t{}", self.offset, self.length, self.path)
    }
}

/// Counts siblings by name, for the positions in a path.
#[derive(Default)]
pub struct Positions {
    /// Most parents have a few kinds of child, which a scan finds faster than a hash does.
    first_names: Vec<(Name, u64)>,
    other_names: HashMap<Name, u64>,
}

impl Positions {
    /// The position, from 1, of the next sibling with this name.
    #[inline]
    pub fn next(&mut self, name: Name) -> u64 {
        let name = name.as_spelled();
        let count = match self.first_names.iter().position(|(other, _)| *other == name) {
            Some(index) => &mut self.first_names[index].1,
            None if self.first_names.len() < 24 => &mut self.first_names.push_mut((name, 0)).1,
            None => self.other_names.entry(name).or_default(),
        };
        *count += 1;
        *count
    }
}
