//! The codestreams of JP2, JPX (Part 2, M.4) and JPM.

use std::collections::HashMap;
use std::sync::Arc;

use super::references::{data_references, url_of};
use super::{Picture, Piece, embedded, items};
use crate::media::{Pointer, pointers};
use crate::{Element, Format, Walker};

/// The codestreams of a still file, in the order in which they are numbered.
///
/// That is the `jp2c` and `ftbl` boxes of JP2 and JPX in file order, the objects of JPM page by page, the
/// JPEG 2000 items of HEIF, the strips and tiles of TIFF, or what a scan finds.
pub fn numbered_stills<'a>(walker: &'a Walker<'a>) -> Vec<Picture<'a>> {
    let still = Still::of(walker);
    let mut found: Vec<_> = still.clone().objects().collect();
    if found.is_empty() {
        found.extend(still.clone().stored());
        for (picture, header) in found.iter_mut().zip(still.root.boxes(b"jpch")) {
            picture.headers.insert(0, header.body());
        }
    }
    found.extend(still.items());
    found.extend(embedded::pictures(walker));
    found
}

/// Every codestream that is not a frame, also one that no page of a JPM file uses. One may come several times.
pub fn every_still<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Picture<'a>> {
    let still = Still::of(walker);
    still.clone().stored().chain(still.clone().objects()).chain(still.items()).chain(embedded::pictures(walker))
}

/// Only the JPEG 2000 items of HEIF.
pub fn item_stills<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Picture<'a>> {
    Still::of(walker).items()
}

#[derive(Clone)]
struct Still<'a> {
    root: Element<'a>,
    urls: Arc<[Option<Arc<str>>]>,
    header: Option<&'a [u8]>,
}

fn is_holder(element: &Element<'_>) -> bool {
    element.is_box(b"jp2c") || element.is_box(b"ftbl")
}

/// The `jp2c` and `ftbl` boxes at this level and in `j2cx`.
fn holders<'a>(parent: &Element<'a>) -> impl Iterator<Item = Element<'a>> + use<'a> {
    let mut levels = vec![parent.children()];
    std::iter::from_fn(move || {
        loop {
            match levels.last_mut()?.next() {
                Some(child) if is_holder(&child) => return Some(child),
                Some(child) if child.is_box(b"j2cx") => levels.push(child.children()),
                Some(_) => {}
                None => drop(levels.pop()),
            }
        }
    })
}

impl<'a> Still<'a> {
    fn of(walker: &'a Walker<'a>) -> Self {
        let root = match walker.format() {
            Format::Boxes => walker.root(),
            // These have no boxes, and need not be walked in search of one.
            Format::Codestream | Format::Tiff | Format::JpegXr | Format::Scanned | Format::Mxf => {
                Element::payload(walker, "jpxml", walker.root().range())
            }
        };
        Self {
            root,
            urls: root.boxes(b"dtbl").flat_map(|table| data_references(&table)).collect(),
            header: root.boxes(b"jp2h").next().map(|header| header.body()),
        }
    }

    fn piece(&self, pointer: Pointer<'_>) -> Piece {
        Piece { url: url_of(&self.urls, pointer.data_reference), offset: pointer.range().start, size: pointer.size() }
    }

    /// The pieces of a `jp2c` or an `ftbl`.
    fn pieces(&self, holder: &Element<'a>) -> Vec<Piece> {
        if holder.is_box(b"ftbl") {
            return holder.boxes(b"flst").flat_map(|list| pointers(&list)).map(|pointer| self.piece(pointer)).collect();
        }
        vec![Piece::here(holder.body_range())]
    }

    /// The file itself if it is a codestream, or else those in its boxes.
    fn stored(self) -> impl Iterator<Item = Picture<'a>> {
        let is_bare = self.root.walker.format() == Format::Codestream;
        let bare = is_bare.then(|| Picture::new(vec![Piece::here(self.root.range())], None));
        bare.into_iter().chain(holders(&self.root).map(move |holder| Picture::new(self.pieces(&holder), self.header)))
    }

    fn objects(self) -> impl Iterator<Item = Picture<'a>> {
        let layouts = self.root.boxes(b"page").flat_map(|page| page.boxes(b"lobj"));
        let mut by_offset: Option<HashMap<u64, Element<'a>>> = None;
        layouts.flat_map(|layout| layout.boxes(b"objc")).filter_map(move |object| {
            let ohdr = object.find("ohdr").filter(|ohdr| ohdr.number_at("no_codestream") == Some(0))?;
            let piece = self.piece(pointers(&ohdr).next()?);
            let by_offset = by_offset
                .get_or_insert_with(|| self.root.children().filter(is_holder).map(|own| (own.offset(), own)).collect());
            let pieces = match by_offset.get(&piece.offset) {
                Some(holder) if piece.url.is_none() => self.pieces(holder),
                _ => vec![piece],
            };
            let header = object.find("jp2h").map(|header| header.body()).or(self.header);
            Some(Picture { may_be_other_coding: true, ..Picture::new(pieces, header) })
        })
    }

    fn items(self) -> impl Iterator<Item = Picture<'a>> {
        self.root.boxes(b"meta").flat_map(|meta| items::pictures(&meta))
    }
}
