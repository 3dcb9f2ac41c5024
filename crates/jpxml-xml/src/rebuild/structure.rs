//! What kind of file a document rebuilds, even where the edit has spoilt its first bytes.

use jpxml_walk::tiff::Dialect;
use jpxml_walk::{Expand, Format, Input, Walker};

use super::notes::Notes;
use crate::Error;

/// The formats, as far as their pointers differ.
#[derive(Clone, Copy)]
pub(super) enum Structure {
    Boxes,
    Codestream,
    Mxf,
    Tiff(Dialect),
}

impl Structure {
    pub(super) fn of(walker: &Walker<'_>) -> Self {
        match Dialect::of(walker.input().bytes()) {
            Some(dialect) => Self::Tiff(dialect),
            None if walker.format() == Format::Boxes => Self::Boxes,
            None if walker.format() == Format::Mxf => Self::Mxf,
            None => Self::Codestream,
        }
    }
}

/// A walker that sees the pointers that the document shows, and expands nothing.
pub(super) fn walker<'a>(file: &'a Input<'a>, notes: &Notes) -> Result<Walker<'a>, Error> {
    let walker = if notes.has_boxes {
        Walker::with_format(file, Format::Boxes)
    } else if notes.is_mxf {
        Walker::with_format(file, Format::Mxf)
    } else {
        Walker::new(file).unwrap_or_else(|_| Walker::with_format(file, Format::Codestream))
    };
    if notes.directories().next().is_some() && !matches!(Structure::of(&walker), Structure::Tiff(_)) {
        let cause = "the file no longer starts with a TIFF header, so nothing leads to its directories".into();
        return Err(Error::Pointer { path: "/jpxml/header[1]".into(), cause });
    }
    Ok(walker.expand(Expand::NONE))
}
