//! Confirms that the tables of the result divide `mdat` into the recorded parts.

use jpxml_walk::{Element, Expand, Format, Input, Walker};

use super::HIDDEN_REORDERING;
use crate::Error;
use crate::record::{FilePart, Origins, PartKind, Record};

pub(super) fn confirm(result: &Input<'_>, record: &Record) -> Result<(), Error> {
    let mut parts = record.notes.parts.iter().filter(|part| !part.new.is_empty()).peekable();
    if parts.peek().is_none() {
        return Ok(());
    }
    let walker = Walker::with_format(result, Format::Boxes).expand(Expand::FRAMES);
    for found in walker.root().boxes(b"mdat").flat_map(|mdat| mdat.children()) {
        while let Some(part) = parts.next_if(|part| part.new.start < found.range().end) {
            // Bytes that no table claims any longer may stay.
            if found.is_leaf() || part.new.start < found.offset() {
                continue;
            }
            let is_vouched_for = record.notes.origins == Origins::Known && part.old.is_some();
            let number = found.track_and_number().map(|(_, number)| number);
            let has_number = is_vouched_for || part.label.is_none() || part.label == number;
            if !has_number || !has_extent(&part, &found) {
                let mut cause = "the tables would put this here, where the document has something else".to_string();
                if !is_vouched_for {
                    cause = format!("{cause}. {HIDDEN_REORDERING}");
                }
                let path = walker.path_at(found.offset()).unwrap_or_default();
                return Err(Error::at_path(path.split_inclusive(']').take(2).collect::<String>(), cause));
            }
        }
    }
    Ok(())
}

fn has_extent(part: &FilePart, found: &Element<'_>) -> bool {
    // An earlier release may have taken a chunk of sound to be shorter.
    if part.kind == PartKind::Chunk { part.new.start == found.offset() } else { part.new == found.range() }
}
