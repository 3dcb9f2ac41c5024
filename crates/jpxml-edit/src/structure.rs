//! What kind of file an edit makes, even where it has spoilt its first bytes.

use jpxml_walk::tiff::Dialect;
use jpxml_walk::{Expand, Format, Input, Walker};

use crate::Error;
use crate::record::Notes;

/// The formats, as far as their pointers differ.
#[derive(Clone, Copy)]
pub enum Structure {
    /// The JPEG 2000 family, and ISO base media.
    Boxes,
    /// A bare codestream, or a file of no known format.
    Codestream,
    /// MXF.
    Mxf,
    /// TIFF and JPEG XR.
    Tiff(Dialect),
}

impl Structure {
    /// The structure of a file.
    pub fn of(walker: &Walker<'_>) -> Self {
        match Dialect::of(walker.input().bytes()) {
            Some(dialect) => Self::Tiff(dialect),
            None if walker.format() == Format::Boxes => Self::Boxes,
            None if walker.format() == Format::Mxf => Self::Mxf,
            None => Self::Codestream,
        }
    }
}

/// A walker that sees the pointers that the edit has seen, and expands nothing.
pub fn walker<'a>(file: &'a Input<'a>, notes: &Notes) -> Result<Walker<'a>, Error> {
    let walker = if notes.has_boxes {
        Walker::with_format(file, Format::Boxes)
    } else if notes.is_mxf {
        Walker::with_format(file, Format::Mxf)
    } else {
        Walker::new(file).unwrap_or_else(|_| Walker::with_format(file, Format::Codestream))
    };
    if notes.directories().next().is_some() && !matches!(Structure::of(&walker), Structure::Tiff(_)) {
        let cause = "the file no longer starts with a TIFF header, so nothing leads to its directories";
        return Err(Error::at_path("/jpxml/header[1]", cause));
    }
    Ok(walker.expand(Expand::NONE))
}
