//! The ranges of a document that the prepass has decoded, so that the reader can step over them.

use std::ops::Range;

use jpxml_walk::Expand;

/// Where decoded bytes are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Storage {
    /// At the offset that they will have in the new file, unless there is an edit before them.
    Expected,
    /// In a temporary file.
    Spooled,
    /// In the source, at the `offset` of their element.
    Source,
}

/// Whole groups of base64, or all the children of an unedited frame.
#[derive(Clone, Debug)]
pub(crate) struct DecodedRange {
    /// Its place in the text that the reader has.
    pub(crate) position: usize,
    /// How much of that text it stands for. The text of a pipe is gone.
    pub(crate) text_size: u32,
    /// The lines that went with that text.
    pub(crate) lost_lines: u64,
    pub(crate) storage: Storage,
    pub(crate) stored: Range<u64>,
    pub(crate) frame: Option<FrameFacts>,
}

/// What reading the children of a frame showed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct FrameFacts {
    /// The size of its start tag.
    pub(crate) tag_size: u32,
    /// The size of the leaf that it ends with, if it does.
    pub(crate) last_leaf: u32,
    pub(crate) expand: Expand,
    pub(crate) has_pointers: bool,
}

/// The decoded ranges of one document, in its order.
#[derive(Default)]
pub(crate) struct DecodedRanges {
    pub(crate) list: Vec<DecodedRange>,
    /// The codestreams and the SOT markers of the frames, in the offsets of [`DecodedRange::stored`].
    pub(crate) codestreams: Vec<Range<u64>>,
    pub(crate) tile_parts: Vec<u64>,
}

impl DecodedRanges {
    /// Adds one, or makes the last one longer.
    pub(crate) fn push(&mut self, next: DecodedRange) {
        match self.list.last_mut() {
            Some(last)
                if last.frame.is_none()
                    && (last.position, last.storage, last.stored.end)
                        == (next.position, next.storage, next.stored.start) =>
            {
                last.stored.end = next.stored.end;
                last.lost_lines += next.lost_lines;
            }
            _ => self.list.push(next),
        }
    }

    /// Adds those of the text that starts at `position`.
    pub(crate) fn append(&mut self, later: Self, position: usize) {
        for decoded in later.list {
            self.push(DecodedRange { position: position + decoded.position, ..decoded });
        }
        self.codestreams.extend(later.codestreams);
        self.tile_parts.extend(later.tile_parts);
    }

    /// The codestreams and the SOT markers of one frame.
    pub(crate) fn inside(&self, frame: &Range<u64>) -> (&[Range<u64>], &[u64]) {
        let codestreams_before = |offset| self.codestreams.partition_point(|codestream| codestream.start < offset);
        let tile_parts_before = |offset| self.tile_parts.partition_point(|start| *start < offset);
        (
            &self.codestreams[codestreams_before(frame.start)..codestreams_before(frame.end)],
            &self.tile_parts[tile_parts_before(frame.start)..tile_parts_before(frame.end)],
        )
    }

    /// The lines that are missing before a position.
    pub(crate) fn lines_lost_before(&self, position: usize) -> u64 {
        self.list.iter().take_while(|decoded| decoded.position <= position).map(|decoded| decoded.lost_lines).sum()
    }
}
