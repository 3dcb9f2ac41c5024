//! Keeps the partitions, the essence and the indexes of an MXF file where they are.
//!
//! Its pointers are never moved. Instead, the fill after header metadata takes up what that has gained or lost.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::record::Record;
use jpxml_edit::{Error, Rewrite, Rounds};
use jpxml_walk::mxf::{Class, KEY_SIZE};
use jpxml_walk::setting::Setting;

use crate::document::USUAL_BER;

/// The most that a fill is made to hold, which also fits in the usual length.
const LARGEST_FILL: u64 = (16 << 20) - 1;

/// A packet of the document.
pub(super) struct KlvPacket {
    pub(super) class: Class,
    /// Where it is in the document.
    pub(super) position: usize,
    pub(super) old: Option<Range<u64>>,
    pub(super) new: Range<u64>,
    pub(super) ber: Option<u8>,
}

/// Works out the new size of each fill, as the packets go by.
#[derive(Default)]
pub(super) struct Fills {
    /// The class of the last packet that may not move, and the fill that has just ended.
    last_fixed: Option<Class>,
    fill: Option<KlvPacket>,
    /// How much the fills so far are to shrink.
    absorbed: i128,
    resized_fills: Vec<(usize, u64)>,
    refusal: Option<String>,
}

impl Fills {
    pub(super) fn add(&mut self, packet: KlvPacket, name: &str) {
        match packet.class {
            Class::Fill => self.fill = Some(packet),
            Class::Set | Class::Other => self.fill = None,
            class => {
                let fill = self.fill.take();
                if let Some(Range { start, .. }) = packet.old {
                    self.keep_in_place(start, packet.new.start, fill, format_args!("the {name} at offset {start}"));
                }
                // What follows a new one is not header metadata of the original.
                self.last_fixed = packet.old.and(Some(class));
            }
        }
    }

    /// Sees that what was at `old`, and would be at `new`, does not move.
    fn keep_in_place(&mut self, old: u64, new: u64, fill: Option<KlvPacket>, what: impl std::fmt::Display) {
        let shift = i128::from(new) - self.absorbed - i128::from(old);
        if shift == 0 || self.refusal.is_some() {
            return;
        }
        let is_after_metadata = matches!(self.last_fixed, Some(Class::Partition | Class::Primer));
        let fill = fill.filter(|fill| {
            is_after_metadata && fill.new.end == new && fill.old.as_ref().is_some_and(|own| own.end == old)
        });
        let cause = match fill {
            Some(fill) => {
                let header_size = KEY_SIZE + u64::from(fill.ber.unwrap_or(USUAL_BER).max(USUAL_BER));
                let room = i128::from(span(&fill.new)) - i128::from(header_size);
                if let Some(size) = u64::try_from(room - shift).ok().filter(|size| *size <= LARGEST_FILL) {
                    self.resized_fills.push((fill.position, size));
                    self.absorbed += shift;
                    return;
                }
                format!("the fill before it has room for only {} more bytes, and can hold 16 MiB at most", room.max(0))
            }
            None if is_after_metadata => "no fill comes directly before it that could take up the difference".into(),
            None => "only header metadata may change its size".into(),
        };
        self.refusal = Some(format!(
            "the edit would move {what} by {shift} bytes, and the partitions and index tables of MXF cannot follow; \
             {cause}"
        ));
    }

    /// Asks for the fills that are to be resized, or refuses the edit.
    pub(super) fn conclude(mut self, record: &Record, rounds: &mut Rounds) -> Result<(), Error> {
        let refuse = |cause: String| Err(Error::of_pointers(cause));
        if record.ledger.shows_rearrangement() {
            return refuse(format!(
                "packets of MXF cannot be removed or reordered in a document without offsets; convert with {} absolute",
                Setting("offsets")
            ));
        }
        // Bytes after the random index pack are no part of the file.
        let has_index_last = self.last_fixed == Some(Class::RandomIndex);
        if let Some(old_size) = record.notes.old_size.filter(|old_size| !has_index_last || record.size > *old_size) {
            let fill = self.fill.take();
            self.keep_in_place(old_size, record.size, fill, "the end of the file");
        }
        // A length that has yet to grow changes the sums.
        if rounds.has_new_rewrites() {
            return Ok(());
        }
        if let Some(cause) = self.refusal {
            return refuse(cause);
        }
        for (position, size) in &self.resized_fills {
            rounds.rewrites.insert(*position, Rewrite { code: None, body: Some(&vec![0; *size as usize]) });
        }
        let moved = record.notes.parts.iter().find_map(|part| part.old.filter(|old| old.start != part.new.start));
        match moved {
            Some(old) if self.resized_fills.is_empty() => refuse(format!(
                "the edit would move the frame at offset {}, and the index tables of MXF cannot follow",
                old.start
            )),
            _ => Ok(()),
        }
    }
}
