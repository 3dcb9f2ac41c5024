//! Keeps the parts of a TIFF file where they are, when pointers that we do not know may lead to them.

use jpxml_codestream::span;
use jpxml_walk::packed::PackedVec;

use crate::Error;
use crate::record::{FilePart, PartKind, Record};

const MOST_ZEROS: u64 = 4 << 30;

/// Where each part goes. Bytes that no part covers are zeros.
pub struct Pinning {
    /// The key and the offset of each part, sorted.
    offsets: PackedVec<(u64, u64)>,
    /// The size of the file.
    pub size: u64,
}

impl Pinning {
    /// Where the part with this key goes.
    pub fn offset_of(&self, key: usize) -> Option<u64> {
        self.offsets.value_of(key as u64)
    }

    /// `None` unless the edit would shift parts that private pointers may lead to.
    pub(crate) fn of(record: &Record) -> Result<Option<Self>, Error> {
        let notes = &record.notes;
        if !record.moves_pointers() || !notes.has_tiff_parts() {
            return Ok(None);
        }
        let is_rearranged = record.ledger.shows_rearrangement();
        let was_unclaimed = |part: FilePart| part.kind == PartKind::Unclaimed && (part.old.is_some() || is_rearranged);
        let has_unclaimed_bytes = notes.parts.iter().any(was_unclaimed);
        let reason = match (notes.has_maker_note, has_unclaimed_bytes) {
            (true, _) => "a MakerNote",
            (false, true) => "bytes that no known pointer claims",
            (false, false) => return Ok(None),
        };
        let refusal = |what: &str| {
            Error::of_pointers(format!(
                "{what}, because the file has {reason}, and pointers that we do not know could not follow"
            ))
        };
        if is_rearranged {
            return Err(refusal("its parts cannot be removed or reordered in a document without offsets"));
        }
        let old_end = notes.parts.iter().filter_map(|part| part.old).map(|old| old.end).max();
        let has_shift = notes.parts.iter().any(|part| part.old.as_ref().is_some_and(|old| *old != part.new));
        let Some(old_size) = notes.old_size.or(old_end).filter(|_| has_shift) else { return Ok(None) };

        let old_start = |part: &FilePart| part.old.as_ref().map(|old| old.start).filter(|start| *start < old_size);
        let mut starts: Vec<u64> = notes.parts.iter().filter_map(|part| old_start(&part)).collect();
        if !starts.is_sorted() {
            return Err(refusal("its parts cannot be reordered"));
        }
        starts.push(old_size);

        // A false old size must not ask for a huge file of zeros.
        if old_size > record.size.saturating_add(MOST_ZEROS) {
            return Err(refusal("more than 4 GiB cannot be removed"));
        }
        let mut pinning = Self { offsets: PackedVec::default(), size: old_size };
        let mut taken_start = None;
        for part in notes.parts.iter() {
            let Some(key) = part.key else { continue };
            // A copied part brings along the `offset` of its original.
            let home = old_start(&part).filter(|start| taken_start != Some(*start));
            taken_start = home.or(taken_start);
            // Its `length` may have been updated along with it, so the next part also bounds its room.
            let room = |start: u64| {
                let next_start = starts[starts.partition_point(|other| *other <= start)];
                part.old.as_ref().map_or(0, span).min(next_start - start)
            };
            let offset = match home {
                Some(start) if span(&part.new) <= room(start) => start,
                Some(_) if matches!(part.kind, PartKind::Header | PartKind::Unclaimed) => {
                    return Err(refusal("its header and its content elements cannot grow"));
                }
                _ => {
                    let end = pinning.size.next_multiple_of(2);
                    pinning.size = end + span(&part.new);
                    end
                }
            };
            pinning.offsets.push((key as u64, offset));
        }
        pinning.offsets.sort_by_key(|(key, _)| *key);
        Ok(Some(pinning))
    }
}
