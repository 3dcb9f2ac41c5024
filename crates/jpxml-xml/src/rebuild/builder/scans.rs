//! The documents of a scan, whose root holds nothing but `fragment` and `content`.

use jpxml_edit::Error;
use jpxml_edit::record::Notes;
use jpxml_walk::setting::Setting;

use super::Builder;
use crate::document::{Head, Offset};

/// What the children of the root have been so far.
#[derive(Default)]
pub(super) struct TopLevel {
    has_fragments: bool,
    has_content: bool,
    has_others: bool,
}

impl TopLevel {
    pub(super) fn conclude(&self, is_edited: bool, notes: &mut Notes) -> Result<(), Error> {
        if self.has_others || !self.has_content {
            return Ok(());
        }
        if is_edited && self.has_fragments {
            return Err(Error::of_pointers(format!(
                "the edit moves bytes of a scanned file, whose own lengths and pointers are unknown and could not \
                 follow; keep every size, or use {}",
                Setting("verbatim")
            )));
        }
        if !is_edited {
            notes.is_scan = true;
            notes.has_pointers = false;
        }
        Ok(())
    }
}

impl Builder<'_, '_, '_> {
    pub(super) fn note_top_level(&mut self, head: &Head<'_>) {
        let top_level = &mut self.top_level;
        match head.name {
            "fragment" => top_level.has_fragments = true,
            "content" => top_level.has_content = true,
            _ => top_level.has_others = true,
        }
        let is_first_content = matches!(&head.offset, Some(Offset::Path(path)) if path == "/jpxml/content[1]");
        let has_scan_path = matches!(&head.offset, Some(Offset::Path(path)) if path.starts_with("/jpxml/fragment["));
        let is_found = head.name == "fragment" && (has_scan_path || !matches!(head.offset, Some(Offset::Path(_))));
        if let Some(source) = &mut self.source {
            source.take_as_scanned(!top_level.has_others && (is_found || is_first_content || source.is_scanned()));
        }
    }
}
