//! Confirms the pointers of TIFF and JPEG XR.

use std::cmp::Reverse;
use std::ops::Range;

use jpxml_codestream::{slice, span};
use jpxml_walk::packed::{Pack, PackedVec};
use jpxml_walk::tiff::{Dialect, Entry};
use jpxml_walk::{Event, Walker};

use super::reading::{OldTarget, Target};
use super::{HIDDEN_REORDERING, compare, went_astray};
use crate::Error;
use crate::record::{Answer, Doubt, FilePart, Origins, PartKind, Record};

/// Directories can share their arrays of offsets, so those may add up to this many times the size of the file.
const MOST_SHARING: u64 = 4;

/// The directories of the draft, with their old pointers.
pub(crate) struct Directories {
    dialect: Dialect,
    first: Option<u64>,
    all: PackedVec<Directory>,
    /// Those of all directories, in turn.
    entries: PackedVec<OldEntry>,
    /// The bytes that those refer to.
    values: Vec<u8>,
}

#[derive(Clone)]
struct Directory {
    range: Range<u64>,
    next: Option<u64>,
    entry_count: usize,
}

impl Pack for Directory {
    type Numbers = [u64; 5];

    fn pack(&self) -> [u64; 5] {
        let [start, size] = self.range.pack();
        [start, size, self.next.unwrap_or(0), self.next.is_none().into(), self.entry_count as u64]
    }

    fn unpack([start, size, next, is_cut, count]: [u64; 5]) -> Self {
        Self { range: Range::unpack([start, size]), next: (is_cut == 0).then_some(next), entry_count: count as usize }
    }
}

/// What an entry of the draft stands for.
#[derive(Clone, Default)]
struct OldEntry {
    /// Where its values were, unless they were in the entry.
    target: Option<Target>,
    /// The index of the part that they were the start of.
    whole_part: Option<usize>,
    /// Its range of [`Directories::values`]: all if they are pointers, else enough to fill an entry. `None` if they
    /// cannot be found.
    values: Option<Range<u64>>,
}

impl Pack for OldEntry {
    type Numbers = [u64; 6];

    fn pack(&self) -> [u64; 6] {
        let [offset, size, absent] = OldTarget(self.target).pack();
        let [start, length] = self.values.as_ref().map_or([0; 2], |values| [values.start + 1, span(values)]);
        [offset, size, absent, self.whole_part.map_or(0, |index| index as u64 + 1), start, length]
    }

    fn unpack([offset, size, absent, part, start, length]: [u64; 6]) -> Self {
        Self {
            target: OldTarget::unpack([offset, size, absent]).0,
            whole_part: (part as usize).checked_sub(1),
            values: start.checked_sub(1).map(|start| start..start + length),
        }
    }
}

struct DraftReader<'a> {
    bytes: &'a [u8],
    dialect: Dialect,
    record: &'a Record,
    /// The old offset and the index of each part that was in the old file, in its order.
    by_old: PackedVec<(u64, u64)>,
    values: Vec<u8>,
    bytes_left: u64,
}

impl DraftReader<'_> {
    fn entry(&mut self, entry: &Entry) -> Result<OldEntry, Error> {
        let old_offset = self.record.notes.old_value_offset(entry, self.dialect, self.bytes);
        let is_array = entry.holds_offsets() || entry.holds_byte_counts();
        if old_offset.is_none() && !is_array {
            return Ok(OldEntry::default());
        }
        let mut whole_part = None;
        let mut stored = Some(entry.values_at()..entry.values_at().saturating_add(entry.size()));
        if let Some(offset) = old_offset {
            stored = None;
            if let Some((_, index)) = self.by_old.last_before(|(start, _)| *start <= offset)
                && let part = self.record.notes.parts.at(index as usize)
                && let Some(old) = part.old.filter(|old| old.contains(&offset))
            {
                let start = part.new.start + (offset - old.start);
                let mut size = entry.size();
                if offset == old.start && part.kind == PartKind::Values {
                    whole_part = Some(index as usize);
                    size = size.max(span(&part.new));
                }
                stored = Some(start..start.saturating_add(size));
            }
        }
        let mut values = None;
        if let Some(stored) = stored
            && let Some(rest) = self.bytes.get(stored.start as usize..)
        {
            let wanted = if is_array { span(&stored) } else { span(&stored).min(self.dialect.offset_size()) };
            values = Some(self.copy(&rest[..wanted.min(rest.len() as u64) as usize])?);
        }
        let target = old_offset.map(|offset| Target { offset, size: Some(entry.size()) });
        Ok(OldEntry { target, whole_part, values })
    }

    fn copy(&mut self, bytes: &[u8]) -> Result<Range<u64>, Error> {
        let Some(left) = self.bytes_left.checked_sub(bytes.len() as u64) else {
            let cause = format!("its directories list more offsets than the limit of {MOST_SHARING} times its size");
            return Err(Error::of_pointers(cause));
        };
        self.bytes_left = left;
        let start = self.values.len() as u64;
        self.values.extend(bytes);
        Ok(start..self.values.len() as u64)
    }
}

impl Directories {
    pub(super) fn read(draft: &Walker<'_>, dialect: Dialect, record: &Record) -> Result<Self, Error> {
        let bytes = draft.input().bytes();
        let word = dialect.offset_size();
        let first = dialect.number(bytes, word, word);
        let mut directories =
            Self { dialect, first, all: PackedVec::default(), entries: PackedVec::default(), values: Vec::new() };
        if !record.moves_pointers() {
            return Ok(directories);
        }
        let olds = (0..).zip(record.notes.parts.iter()).filter_map(|(index, part)| Some((part.old?.start, index)));
        let mut by_old: PackedVec<_> = olds.collect();
        // Of parts with one offset, a search finds the last here, which is the first in the file.
        by_old.sort_by_key(|(start, index)| (*start, Reverse(*index)));
        let bytes_left = MOST_SHARING * bytes.len() as u64;
        let mut reader = DraftReader { bytes, dialect, record, by_old, values: Vec::new(), bytes_left };
        for part in record.notes.directories() {
            draft.input().visit(part.new.start);
            let Some(directory) = dialect.directory(bytes, part.new.start) else { continue };
            let next = directory.next.and_then(|next| dialect.number(bytes, next, word));
            let before = directories.entries.len();
            for entry in dialect.entries(bytes, &directory) {
                directories.entries.push(reader.entry(&entry)?);
            }
            directories.all.push(Directory { range: part.new, next, entry_count: directories.entries.len() - before });
        }
        directories.values = reader.values;
        Ok(directories)
    }

    pub(super) fn confirm<'a>(&self, result: &'a Walker<'a>, record: &Record) -> Result<(), Error> {
        if record.notes.origins != Origins::Known {
            confirm_parts(result, record)?;
        }
        if !record.moves_pointers() {
            return Ok(());
        }
        let place = "/jpxml/header[1]/first_ifd[1]".into();
        let mut prover =
            Prover { bytes: result.input().bytes(), old_values: &self.values, dialect: self.dialect, record, place };
        prover.directory_pointer(self.dialect.offset_size(), self.first)?;
        let mut entries = self.entries.iter();
        for (position, directory) in (1..).zip(self.all.iter()) {
            result.input().visit(directory.range.start);
            prover.directory(position, &directory, &Vec::from_iter(entries.by_ref().take(directory.entry_count)))?;
        }
        Ok(())
    }
}

struct Prover<'a> {
    bytes: &'a [u8],
    old_values: &'a [u8],
    dialect: Dialect,
    record: &'a Record,
    /// The path that a fault is reported at.
    place: String,
}

impl Prover<'_> {
    fn fault(&self, cause: impl Into<String>) -> Error {
        Error::at_path(&self.place, cause)
    }

    /// Where the ledger cannot say, the target must be a whole recorded part, of this kind and tag.
    fn expect(&self, old: Target, new: Target, kind: PartKind, tag: Option<u16>) -> Result<(), Error> {
        match compare(old, new, self.record) {
            Answer::Yes => return Ok(()),
            Answer::Unknown(Doubt::Rearranged) => {}
            Answer::Unknown(Doubt::Resized) | Answer::No => return Err(self.fault(went_astray(old, new, self.record))),
        }
        if self.record.notes.parts_at(new.offset).any(|part| is_target(&part, new, kind, tag)) {
            return Ok(());
        }
        Err(self.fault(format!("it would lead to {new}, where the document has something else. {HIDDEN_REORDERING}")))
    }

    fn directory_pointer(&self, at: u64, old: Option<u64>) -> Result<(), Error> {
        let start = |offset| Target { offset, size: None };
        match (old, self.dialect.number(self.bytes, at, self.dialect.offset_size())) {
            (None | Some(0), None | Some(0)) => Ok(()),
            (Some(old), Some(new)) => self.expect(start(old), start(new), PartKind::Directory, None),
            _ => Err(self.fault("it is not all in the file")),
        }
    }

    fn directory(&mut self, position: usize, old: &Directory, old_entries: &[OldEntry]) -> Result<(), Error> {
        self.place = format!("/jpxml/ifd[{position}]");
        let Some(directory) = self.dialect.directory(self.bytes, old.range.start).filter(|new| new.range == old.range)
        else {
            return Err(self.fault("a reader would find other entries in it than the document has"));
        };
        self.place = format!("/jpxml/ifd[{position}]/next[1]");
        if let Some(next) = directory.next {
            self.directory_pointer(next, old.next)?;
        }
        let entries: Vec<_> = self.dialect.entries(self.bytes, &directory).zip(old_entries).collect();
        let byte_counts: Vec<_> = entries.iter().filter(|(entry, _)| entry.holds_byte_counts()).take(64).collect();
        for (entry, old_entry) in &entries {
            self.place = format!("/jpxml/ifd[{position}]/_{:04X}[1]", entry.tag);
            self.values(entry, old_entry)?;
            if entry.holds_offsets() {
                let counts = byte_counts.iter().find(|(counts, _)| Some(counts.tag) == entry.byte_count_tag());
                let sizes = counts.into_iter().flat_map(|(counts, old_counts)| self.numbers(counts, old_counts));
                self.offsets(entry, self.numbers(entry, old_entry), sizes)?;
            }
        }
        Ok(())
    }

    /// Confirms that an entry has the values that the edit gives it.
    fn values(&self, entry: &Entry, old: &OldEntry) -> Result<(), Error> {
        let Some(old_target) = old.target else { return Ok(()) };
        let new = Target { offset: entry.values_at(), size: Some(entry.size()) };
        let part = old.whole_part.map(|index| self.record.notes.parts.at(index));
        let whole_part = part.and_then(|part| Some((part.old?, part.new)));
        if entry.value_offset.is_some() {
            let is_whole_part = whole_part.as_ref().is_some_and(|(_, part)| *part == new.range());
            // Its count may have been updated along with them.
            let old_target = match &whole_part {
                Some((old_part, _)) if is_whole_part => Target { offset: old_part.start, size: Some(span(old_part)) },
                _ => old_target,
            };
            return self.expect(old_target, new, PartKind::Values, Some(entry.tag));
        }
        let has_count = match &whole_part {
            Some((_, new_part)) if span(new_part) == entry.size() => true,
            Some((old_part, _)) if Some(span(old_part)) == old_target.size => false,
            _ => new.size == old_target.size,
        };
        let inline = &self.bytes[new.offset as usize..new.range().end as usize];
        let are_pointers = entry.holds_offsets() || entry.holds_byte_counts();
        if has_count && self.values_of(old).is_some_and(|values| are_pointers || values.starts_with(inline)) {
            return Ok(());
        }
        Err(self.fault("its values now fit in the entry, and nothing shows that they are there"))
    }

    fn values_of(&self, old: &OldEntry) -> Option<&[u8]> {
        old.values.clone().map(|range| slice(self.old_values, range))
    }

    /// The old and the new value of each number of an entry. Those that the ledger cannot place did not move.
    fn numbers(&self, entry: &Entry, old: &OldEntry) -> impl Iterator<Item = (u64, u64)> {
        let (old_bytes, start) = match self.values_of(old) {
            Some(values) => (values, 0),
            None if self.record.ledger.shows_rearrangement() => (self.bytes, entry.values_at()),
            None => (&[][..], 0),
        };
        let new = entry.numbers(self.dialect, self.bytes, entry.values_at());
        entry.numbers(self.dialect, old_bytes, start).zip(new).map(|((_, old), (_, new))| (old, new))
    }

    fn offsets(
        &self,
        entry: &Entry,
        offsets: impl Iterator<Item = (u64, u64)>,
        sizes: impl Iterator<Item = (u64, u64)>,
    ) -> Result<(), Error> {
        let mut sizes = sizes.peekable();
        let kind = match (entry.points_to_directories(), sizes.peek().is_none()) {
            (true, _) => PartKind::Directory,
            (false, false) => PartKind::Data,
            (false, true) => PartKind::Unclaimed,
        };
        for ((old, new), sizes) in offsets.map(|pair| (pair, sizes.next())).filter(|(pair, _)| *pair != (0, 0)) {
            let (old_size, new_size) = sizes.unzip();
            self.expect(Target { offset: old, size: old_size }, Target { offset: new, size: new_size }, kind, None)?;
        }
        Ok(())
    }
}

fn is_target(part: &FilePart, target: Target, kind: PartKind, tag: Option<u16>) -> bool {
    let has_size = target.size.is_none_or(|size| size == span(&part.new));
    part.kind == kind && has_size && (part.label.is_none() || part.label == tag.map(u64::from))
}

/// Refuses an edit if a reader would miss one of its parts, and find something else instead.
///
/// Without an edit, a reader finds the recorded parts even in a damaged file. A part may be unlinked on purpose.
fn confirm_parts<'a>(result: &'a Walker<'a>, record: &Record) -> Result<(), Error> {
    let is_claimed = |kind| !matches!(kind, PartKind::Unclaimed | PartKind::Padding);
    let mut parts_found = 0;
    let mut stray = None;
    for event in result.root().events() {
        match event {
            Event::Element(element) if is_claimed(element.name().with_str(PartKind::of_tiff)) => {
                let kind = element.name().with_str(PartKind::of_tiff);
                let target = Target { offset: element.offset(), size: Some(element.size()) };
                if record.notes.parts_at(target.offset).any(|part| is_target(&part, target, kind, element.owning_tag()))
                {
                    parts_found += 1;
                } else {
                    stray = stray.or(Some(target.offset));
                }
            }
            Event::Defect(defect) => stray = stray.or(Some(defect.offset)),
            _ => {}
        }
    }
    // Values that have come to fit in their entry are found there.
    let word = Dialect::of(result.input().bytes()).map_or(0, Dialect::offset_size);
    let is_expected =
        |part: &FilePart| is_claimed(part.kind) && (part.kind != PartKind::Values || span(&part.new) > word);
    match stray {
        Some(offset) if parts_found < record.notes.parts.iter().filter(is_expected).count() => {
            let cause = format!("the pointers lead to other parts than the document has. {HIDDEN_REORDERING}");
            Err(Error::at_pointer(result, offset, cause))
        }
        _ => Ok(()),
    }
}
