//! Keeps the partitions, the essence and the indexes of an MXF file where they are.
//!
//! Its pointers are never moved. Instead, the fill after header metadata takes up what that has gained or lost.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::record::{Ledger, Notes};
use jpxml_edit::{Rewrite, Rewrites};
use jpxml_walk::mxf::{Class, KEY_SIZE};
use jpxml_walk::setting::Setting;

use crate::Error;
use crate::document::USUAL_BER;

/// The most that a fill is made to hold, which also fits in the usual length.
const LARGEST_FILL: u64 = (16 << 20) - 1;

/// A packet of the document.
pub(super) struct Packet {
    pub(super) class: Class,
    /// Where it is in the document.
    pub(super) position: usize,
    pub(super) old: Option<Range<u64>>,
    pub(super) new: Range<u64>,
    pub(super) ber: Option<u8>,
}

#[derive(Default)]
pub(super) struct Anchors {
    /// The number of rewrites before the document was read.
    known_rewrites: usize,
    /// The class of the last packet that must stay, and the fill that has just ended.
    anchor: Option<Class>,
    fill: Option<Packet>,
    /// How much the fills so far are to shrink.
    absorbed: i128,
    resized_fills: Vec<(usize, u64)>,
    refusal: Option<String>,
}

impl Anchors {
    pub(super) fn new(known_rewrites: usize) -> Self {
        Self { known_rewrites, ..Self::default() }
    }

    pub(super) fn add(&mut self, packet: Packet, name: &str) {
        match packet.class {
            Class::Fill => self.fill = Some(packet),
            Class::Set | Class::Other => self.fill = None,
            class => {
                match &packet.old {
                    Some(old) => {
                        self.hold(old.start, packet.new.start, &format_args!("the {name} at offset {}", old.start))
                    }
                    None => self.fill = None,
                }
                // What follows a new one is not header metadata of the original.
                self.anchor = packet.old.and(Some(class));
            }
        }
    }

    /// Sees that what was at `old`, and would be at `new`, does not move.
    fn hold(&mut self, old: u64, new: u64, what: &dyn std::fmt::Display) {
        let fill = self.fill.take();
        let shift = i128::from(new) - self.absorbed - i128::from(old);
        if shift == 0 || self.refusal.is_some() {
            return;
        }
        let is_after_metadata = matches!(self.anchor, Some(Class::Partition | Class::Primer));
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
            "the edit would move {what} by {shift} bytes, and the partitions and index tables of MXF cannot follow; {cause}"
        ));
    }

    /// Asks for the fills that are to be resized, or refuses the edit. `size` is that of the new file.
    pub(super) fn conclude(
        mut self,
        ledger: &Ledger,
        notes: &Notes,
        size: u64,
        rewrites: &mut Rewrites,
    ) -> Result<(), Error> {
        let refuse = |cause: String| Err(Error::Pointer { offset: None, path: "/jpxml".into(), cause });
        if ledger.shows_rearrangement() {
            return refuse(format!(
                "packets of MXF cannot be removed or reordered in a document without offsets; convert with {} absolute",
                Setting("offsets")
            ));
        }
        // Bytes after the random index pack are no part of the file.
        if let Some(old_size) =
            notes.old_size.filter(|old_size| self.anchor != Some(Class::RandomIndex) || size > *old_size)
        {
            self.hold(old_size, size, &"the end of the file");
        }
        // A length that has yet to grow changes the sums.
        if rewrites.len() > self.known_rewrites {
            return Ok(());
        }
        if let Some(cause) = self.refusal {
            return refuse(cause);
        }
        for (position, size) in &self.resized_fills {
            rewrites.insert(*position, Rewrite { code: None, body: Some(vec![0; *size as usize]) });
        }
        let moved = notes.parts.iter().find_map(|part| part.old.as_ref().filter(|old| old.start != part.new.start));
        match moved {
            Some(old) if self.resized_fills.is_empty() => refuse(format!(
                "the edit would move the frame at offset {}, and the index tables of MXF cannot follow",
                old.start
            )),
            _ => Ok(()),
        }
    }
}
