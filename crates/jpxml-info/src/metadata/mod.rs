//! The metadata that a file carries.

mod boxes;
mod items;
mod kind;
mod subject;
mod tags;

use std::ops::Range;

use jpxml_walk::{Budget, Element, Error, Format, Input, Name, Walker};

pub use self::kind::{MetadataKind, UnknownMetadataKind};
use self::subject::Subject;
use crate::documents::{root_name, without_padding};

/// One piece of metadata.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Item {
    /// What it is.
    pub kind: MetadataKind,
    /// The label that the file gives it, with control characters escaped.
    pub label: Option<String>,
    /// The location path of the box, marker or tag that holds it or describes it.
    pub path: String,
    /// Where its own bytes start, after any prefix that the container adds.
    pub offset: u64,
    /// The number of its bytes, without padding.
    pub size: u64,
    /// What it describes, such as `codestream 0` or `track 1`. Empty for the file as a whole.
    pub attached_to: Vec<String>,
}

/// Lists the metadata of a file, in file order.
///
/// ```
/// use jpxml_info::{MetadataKind, metadata};
/// use jpxml_walk::Input;
///
/// let file = b"\0\0\0\x0CjP  \r\n\x87\n\0\0\0\x14xml <IMAGE_ID/>\0";
/// let items = metadata(&Input::from_bytes(file))?;
/// assert_eq!((items[0].kind, items[0].path.as_str()), (MetadataKind::ImageId, "/jpxml/_xml_[1]"));
/// assert_eq!(&file[items[0].offset as usize..][..items[0].size as usize], b"<IMAGE_ID/>");
/// # Ok::<(), jpxml_walk::Error>(())
/// ```
pub fn metadata(input: &Input<'_>) -> Result<Vec<Item>, Error> {
    let walker = Walker::new(input)?;
    let (root, mut list) =
        (walker.root(), Collector { input, budget: Budget::for_file(input.bytes().len() as u64), found: Vec::new() });
    match walker.format() {
        Format::Codestream => list.add_comments(&root, &Subject::default()),
        Format::Tiff | Format::JpegXr => list.add_tags(&walker),
        _ => list.add_boxes(&root, &Subject::default()),
    }
    list.found.sort_by_key(|(holder, _)| *holder);
    let (holders, mut items): (Vec<_>, Vec<_>) = list.found.into_iter().unzip();
    items.iter_mut().zip(walker.paths_at(&holders)).for_each(|(item, path)| item.path = path);
    input.verify()?;
    Ok(items)
}

struct Collector<'a> {
    input: &'a Input<'a>,
    /// Any number of tags or items can share one long run of NULs.
    budget: Budget,
    /// The items, still without paths, each with the offset of the element that holds it.
    found: Vec<(u64, Item)>,
}

impl Collector<'_> {
    /// Adds the bytes of `range`, unless there are none or they pass the end of the file.
    fn add(&mut self, kind: MetadataKind, holder: u64, range: Range<u64>, subject: &Subject) {
        if !range.is_empty() && range.end <= self.input.bytes().len() as u64 {
            // One long number list can stand before any number of tiny boxes.
            const TARGETS_IN_FULL: usize = 10_000;
            let label = subject.label.clone();
            let attached_to =
                if self.found.len() < TARGETS_IN_FULL { subject.attached_to.clone() } else { subject.in_short() };
            let (offset, size) = (range.start, range.end - range.start);
            self.found.push((holder, Item { kind, label, path: String::new(), offset, size, attached_to }));
        }
    }

    fn add_text(&mut self, kind: MetadataKind, holder: u64, range: Range<u64>, subject: &Subject) {
        if !range.is_empty() && range.end <= self.input.bytes().len() as u64 {
            let may_trim = self.budget.spend(range.end - range.start);
            self.add(kind, holder, if may_trim { without_padding(self.input, range) } else { range }, subject);
        }
    }

    /// Adds Exif data from its TIFF header on. Writers put `Exif\0\0`, a length or both before that.
    fn add_exif(&mut self, holder: u64, range: Range<u64>, subject: &Subject) {
        let is_header = |bytes: &[u8]| matches!(bytes, b"II*\0" | b"MM\0*");
        let skip = self.start_of(&range, 64).windows(4).position(is_header).unwrap_or(0);
        self.add(MetadataKind::Exif, holder, range.start + skip as u64..range.end, subject);
    }

    fn add_comments(&mut self, codestream: &Element<'_>, subject: &Subject) {
        for com in codestream.children().filter(|marker| marker.name() == Name::Marker(jpxml_codestream::marker::COM)) {
            let text = com.body_range().start + 2..com.range().end;
            match com.number_at("Rcom") {
                Some(0) => self.add(MetadataKind::Comment, com.offset(), text, subject),
                _ => self.add_text(MetadataKind::Comment, com.offset(), text, subject),
            }
        }
    }

    /// The first bytes of a range.
    fn start_of(&self, range: &Range<u64>, most: u64) -> &[u8] {
        self.input.visit(range.start);
        let end = range.end.min(range.start.saturating_add(most));
        self.input.bytes().get(range.start as usize..end as usize).unwrap_or_default()
    }

    /// Tells XML documents apart by their root elements.
    fn kind_of_xml(&self, range: &Range<u64>) -> MetadataKind {
        const LONGEST_PROLOG: u64 = 64 << 10;
        // A document that is not well-formed is still listed, as other XML if its root cannot be read.
        let (namespace, name) = root_name(self.start_of(range, LONGEST_PROLOG)).unwrap_or_default();
        MetadataKind::of_root(&name).unwrap_or(match namespace.as_str() {
            "adobe:ns:meta/" => MetadataKind::Xmp,
            namespace if namespace.starts_with("http://www.opengis.net/gml") => MetadataKind::Gml,
            _ => MetadataKind::Xml,
        })
    }
}
