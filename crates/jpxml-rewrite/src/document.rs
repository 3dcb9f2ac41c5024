//! Writes splices as an edited JPXML document, so that the inverse converter moves and proves the pointers.
//!
//! The document is a coarse skeleton. It has the boxes, the directories and the frames that change, and all between them
//! is payload that comes from the source.

use std::io::{self, Write};
use std::ops::Range;

use jpxml_index::{NAMESPACE, attributes};
use jpxml_walk::{Element, Expand, Format, Input, Kind, Walker};

use crate::splice::{Splice, span};

/// The most bytes in one hex field.
const LONGEST_FIELD: usize = 32 << 10;

/// Each splice must lie in a frame, a strip, a tile, or the body of a box that holds no pointers.
pub(crate) fn write(input: &Input<'_>, format: Format, splices: &[Splice], out: impl Write) -> io::Result<()> {
    let walker = Walker::with_format(input, format).expand(Expand::FRAMES);
    let mut writer = Writer { out, splices };
    writer.element(&walker.root())?;
    if !writer.splices.is_empty() {
        return Err(io::Error::other("a change lies outside the elements of the file"));
    }
    writer.out.flush()
}

struct Writer<'s, W> {
    out: W,
    /// Those that have not been written.
    splices: &'s [Splice],
}

impl<W: Write> Writer<'_, W> {
    fn start_tag(&mut self, element: &Element<'_>) -> io::Result<()> {
        let mut tag = format!("<{}", element.name());
        if element.kind() == Kind::Root {
            tag += &format!(" xmlns=\"{NAMESPACE}\" level=\"skeleton\"");
        }
        attributes(element, element.value().as_ref(), |name, value| tag += &format!(" {name}=\"{value}\""));
        write!(self.out, "{tag}>")
    }

    fn element(&mut self, element: &Element<'_>) -> io::Result<()> {
        self.start_tag(element)?;
        let body = element.body_range();
        let has_wide_length = element.kind() == Kind::Box && body.start == element.offset() + 16;
        if has_wide_length {
            write!(self.out, r#"<length length="8" type="integer" offset="{}"/>"#, body.start - 8)?;
        }
        let is_opaque = element.is_media() || [b"jp2c", b"jp2h"].iter().any(|code| element.is_box(code));
        let mut position = body.start;
        if !is_opaque {
            let is_tiff_root = element.kind() == Kind::Root && element.walker().format() != Format::Boxes;
            for child in element.children() {
                let range = child.range();
                let is_changed = || self.splices.first().is_some_and(|next| next.range.end <= range.end);
                if is_tiff_root || matches!(child.kind(), Kind::Box | Kind::Tag) || child.is_media() && is_changed() {
                    self.payload(position..range.start)?;
                    self.child(&child)?;
                    position = range.end;
                }
            }
        }
        self.payload(position..body.end)?;
        writeln!(self.out, "</{}>", element.name())
    }

    fn child(&mut self, child: &Element<'_>) -> io::Result<()> {
        if !child.is_leaf() {
            return self.element(child);
        }
        self.start_tag(child)?;
        writeln!(self.out, "</{}>", child.name())
    }

    /// An insertion at the end of the range belongs to it.
    fn payload(&mut self, range: Range<u64>) -> io::Result<()> {
        let mut position = range.start;
        while let [splice, later @ ..] = self.splices
            && position <= splice.range.start
            && splice.range.end <= range.end
        {
            self.borrowed(position..splice.range.start)?;
            for part in splice.bytes.chunks(LONGEST_FIELD) {
                let digits: String = part.iter().map(|byte| format!("{byte:02x}")).collect();
                write!(self.out, r#"<data type="hexbyte">{digits}</data>"#)?;
            }
            if splice.gap > 0 {
                write!(self.out, r#"<gap length="{}" type="hexbyte"/>"#, splice.gap)?;
            }
            position = splice.range.end;
            self.splices = later;
        }
        self.borrowed(position..range.end)
    }

    fn borrowed(&mut self, range: Range<u64>) -> io::Result<()> {
        if range.is_empty() {
            return Ok(());
        }
        write!(self.out, r#"<data length="{}" type="hexbyte" offset="{}"/>"#, span(&range), range.start)
    }
}
