//! Reads every pointer in the boxes of a file, with what it must lead to.

use std::fmt;
use std::ops::Range;

use jpxml_walk::layout::Role;
use jpxml_walk::media::{
    Chunk, FragmentBase, ItemHome, Sizes, Trak, divided_samples, fragment_runs, item_homes, item_locations, pointers,
};
use jpxml_walk::packed::Pack;
use jpxml_walk::{Element, Kind, Name, Walker};

use crate::boxes::{COMPRESSED_MOVIE, holds_only_settings, last_of, numbers_named};
use crate::record::{Ledger, Record};

/// Where a pointer leads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Target {
    pub(super) offset: u64,
    /// `None` if it gives only a start.
    pub(super) size: Option<u64>,
}

impl Target {
    pub(super) fn range(self) -> Range<u64> {
        self.offset..self.offset.saturating_add(self.size.unwrap_or(0))
    }
}

/// A target, unless the ledger cannot say what an old pointer counted from.
#[derive(Clone)]
pub(super) struct OldTarget(pub(super) Option<Target>);

impl Pack for OldTarget {
    type Numbers = [u64; 3];

    fn pack(&self) -> [u64; 3] {
        match self.0 {
            Some(Target { offset, size: Some(size) }) => [offset, size, 0],
            Some(Target { offset, size: None }) => [offset, 0, 1],
            None => [0, 0, 2],
        }
    }

    fn unpack([offset, size, absent]: [u64; 3]) -> Self {
        Self((absent < 2).then_some(Target { offset, size: (absent == 0).then_some(size) }))
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(size) = self.size {
            write!(f, "{size} bytes at ")?;
        }
        write!(f, "offset {}", self.offset)
    }
}

/// What a pointer must lead to, as far as the bytes there can show it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum TargetKind {
    /// A JPEG 2000 sample.
    Picture,
    /// Bytes in `mdat` or `idat`.
    Media,
    /// One box of these types.
    Box(&'static [&'static [u8; 4]]),
    /// Whole boxes of any type.
    Boxes,
    /// A box, the body of one, or media.
    Piece,
    /// A size, which does or does not add up with those around it.
    Share { adds_up: bool },
    /// Nothing shows what it should be.
    Anything,
}

/// One pointer.
#[derive(Clone, Copy)]
pub(super) struct Pointer {
    /// The offset of its field.
    pub(super) field: u64,
    /// `None` in a draft, if the ledger cannot say what its old value counted from.
    pub(super) target: Option<Target>,
    pub(super) kind: TargetKind,
    /// Whether it is a sample that starts where the one before it ends.
    pub(super) follows: bool,
}

/// What a walk over the boxes meets.
pub(super) enum Found<'a> {
    Pointer(Pointer),
    /// A box with pointers that nothing moves, and the top-level box that it is in.
    Unfollowed {
        owner: Element<'a>,
        top: Element<'a>,
    },
    /// A box whose body has no layout.
    Unread(Element<'a>),
}

/// Which values the pointers of a file have.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Values {
    Old,
    New,
}

struct Reader<'a, 'b> {
    walker: &'a Walker<'a>,
    ledger: &'b Ledger,
    values: Values,
    /// The offsets of the boxes of the sample tables that were read along with their tracks.
    read_tables: Vec<u64>,
    /// Samples of one size take no room in a table, so only about as many as the record has are read one by one.
    samples_left: u64,
    each: &'b mut dyn FnMut(Found<'a>),
}

/// Calls `each` in an order that does not depend on the values of the pointers.
///
/// Without a `record`, the file is taken to be unedited.
pub(super) fn read<'a>(
    walker: &'a Walker<'a>,
    record: Option<&Record>,
    values: Values,
    each: &mut dyn FnMut(Found<'a>),
) {
    let unedited = Ledger::unedited();
    let ledger = record.map_or(&unedited, |record| &record.ledger);
    let samples_left = record.map_or(0, |record| 2 * record.notes.parts.len() as u64);
    let mut reader = Reader { walker, ledger, values, read_tables: Vec::new(), samples_left, each };
    let root = walker.root();
    for track in &walker.movie().traks {
        if let Some(stbl) = track.sample_table(walker) {
            reader.sample_table(&stbl, track);
        }
    }
    reader.read_tables.sort_unstable();
    for top in root.children() {
        reader.any_box(&top, &root, &top);
    }
}

/// Calls `each` for the pointers of a result, with their targets.
pub(super) fn each_target<'a>(walker: &'a Walker<'a>, record: Option<&Record>, mut each: impl FnMut(Pointer, Target)) {
    read(walker, record, Values::New, &mut |found| {
        if let Found::Pointer(pointer @ Pointer { target: Some(target), .. }) = found {
            each(pointer, target);
        }
    });
}

impl<'a> Reader<'a, '_> {
    fn add(&mut self, field: u64, offset: Option<u64>, size: Option<u64>, kind: TargetKind) {
        let target = offset.map(|offset| Target { offset, size });
        (self.each)(Found::Pointer(Pointer { field, target, kind, follows: false }))
    }

    /// Where a box starts in the file that the values are meant for.
    fn start_of(&self, owner: &Element<'_>) -> Option<u64> {
        match self.values {
            Values::Old => self.ledger.old_start(owner.offset()),
            Values::New => Some(owner.offset()),
        }
    }

    fn any_box(&mut self, owner: &Element<'a>, parent: &Element<'a>, top: &Element<'a>) {
        let Name::Box(code) = owner.name() else { return };
        match &code.0 {
            COMPRESSED_MOVIE => (self.each)(Found::Unfollowed { owner: *owner, top: *top }),
            _ if owner.title().is_none() => (self.each)(Found::Unread(*owner)),
            b"uuid" | b"bfil" => (self.each)(Found::Unread(*owner)),
            _ if holds_only_settings(code) || self.read_tables.binary_search(&owner.offset()).is_ok() => {}
            b"moof" => self.movie_fragment(owner),
            b"sidx" => self.segment_index(owner),
            b"mfro" => self.random_access_size(parent, owner),
            b"saio" => self.auxiliary_offsets(owner, Some(0)),
            b"iloc" => self.items(parent, owner),
            _ => self.by_roles(owner, top),
        }
    }

    /// Reads the pointers that the layout of a box marks, and those of its children.
    fn by_roles(&mut self, owner: &Element<'a>, top: &Element<'a>) {
        let mut has_offsets = false;
        let mut has_relative_pointers = false;
        for child in owner.children() {
            has_offsets |= child.role() == Role::Offset;
            has_relative_pointers |= child.role() == Role::Relative && child.number() != Some(0);
            if child.kind() == Kind::Box {
                self.any_box(&child, owner, top);
            }
        }
        if has_relative_pointers {
            (self.each)(Found::Unfollowed { owner: *owner, top: *top });
        }
        if !has_offsets {
            return;
        }
        for pointer in pointers(owner) {
            let (offset, size) = match pointer.target() {
                Some((offset, length)) => (offset, length.filter(|length| *length > 0)),
                None => (0, Some(0)),
            };
            self.add(pointer.offset.offset(), Some(offset), size, kind_of_target(owner));
        }
    }

    fn sample_table(&mut self, stbl: &Element<'a>, track: &'a Trak) {
        let input = self.walker.input();
        for chunk in track.table_chunks(input).filter(|chunk| track.is_here(chunk)) {
            self.chunk(&chunk, Some(track), true);
        }
        let tables = [last_of(stbl, [b"stco", b"co64"]), last_of(stbl, [b"stsz", b"stz2"])];
        self.read_tables.extend(tables.iter().flatten().map(Element::offset));
        for subs in stbl.boxes(b"subs") {
            self.read_tables.push(subs.offset());
            self.subsamples(&subs, track.table_chunks(input), true);
        }
    }

    fn chunk(&mut self, chunk: &Chunk, track: Option<&Trak>, is_placed: bool) {
        let entry = track.and_then(|track| track.entry(chunk.description));
        // Samples that share a prefix have no start by which to recognise them.
        let is_picture = entry.is_some_and(|entry| entry.is_jpeg2000 && entry.prefix.is_none());
        let kind = if is_picture { TargetKind::Picture } else { TargetKind::Media };
        let mut add = |offset, size, follows| {
            let target = is_placed.then_some(Target { offset, size: Some(size) });
            (self.each)(Found::Pointer(Pointer { field: chunk.pointer, target, kind, follows }));
        };
        if let Sizes::Same(_) = chunk.sizes {
            if !track.is_some_and(Trak::is_video) || chunk.sample_count > self.samples_left {
                return add(chunk.offset, chunk.size, false);
            }
            self.samples_left -= chunk.sample_count;
        }
        for sample in chunk.samples(self.walker.input()) {
            add(sample.offset, sample.size, sample.number > chunk.first_sample);
        }
    }

    fn subsamples(&mut self, subs: &Element<'a>, chunks: impl Iterator<Item = Chunk>, is_placed: bool) {
        for divided in divided_samples(subs, chunks) {
            let sample = Target { offset: divided.sample.offset, size: Some(divided.sample.size) };
            // Old sizes that do not fill their sample may have been written for the new one.
            let is_known = self.values == Values::New || is_placed && divided.is_filled();
            let adds_up = divided.is_filled() || self.ledger.is_intact(&sample.range());
            let mut offset = sample.offset;
            for (field, size) in divided.sizes {
                self.add(field.offset(), is_known.then_some(offset), Some(size), TargetKind::Share { adds_up });
                offset = offset.saturating_add(size);
            }
        }
    }

    fn movie_fragment(&mut self, moof: &Element<'a>) {
        let movie = self.walker.movie();
        let start = self.start_of(moof);
        let first_gap = match self.values {
            Values::Old => self.ledger.first_gap(moof.offset() + 1, moof.range().end - 1),
            Values::New => None,
        };
        let runs = fragment_runs(moof, start.unwrap_or(0), |id| movie.fragment_defaults(id));
        for runs in runs.chunk_by(|one, other| one.traf.offset() == other.traf.offset()) {
            // An implied offset follows from the boxes before it, which the edit may have removed.
            let follows_gap = |element: &Element<'_>| first_gap.is_some_and(|gap| gap <= element.offset());
            let traf = runs[0].traf;
            let has_base = match runs[0].base_kind {
                FragmentBase::Stated(_) => true,
                FragmentBase::Moof => start.is_some(),
                FragmentBase::Implied => start.is_some() && !follows_gap(&traf),
            };
            let mut are_all_placed = true;
            for run in runs {
                let is_placed = has_base && (run.data_offset.is_some() || !follows_gap(&run.trun));
                are_all_placed &= is_placed;
                self.chunk(&run.chunk, movie.trak(run.track), is_placed);
            }
            for saio in traf.boxes(b"saio") {
                self.auxiliary_offsets(&saio, has_base.then_some(runs[0].base));
            }
            for subs in traf.boxes(b"subs") {
                self.subsamples(&subs, runs.iter().map(|run| run.chunk), are_all_placed);
            }
        }
        for unknown in moof.children().chain(moof.boxes(b"traf").flat_map(|traf| traf.children())) {
            if unknown.kind() == Kind::Box && (unknown.title().is_none() || unknown.is_box(b"uuid")) {
                (self.each)(Found::Unread(unknown));
            }
        }
    }

    fn auxiliary_offsets(&mut self, saio: &Element<'a>, base: Option<u64>) {
        for (field, offset) in numbers_named(saio, "offset") {
            self.add(field.offset(), base.map(|base| base.saturating_add(offset)), None, TargetKind::Anything);
        }
    }

    fn segment_index(&mut self, sidx: &Element<'a>) {
        let Some((_, first_offset)) = numbers_named(sidx, "first_offset").next() else { return };
        let end = if self.values == Values::Old { self.ledger.old_end(&sidx.range()) } else { Some(sidx.range().end) };
        let mut start = end.map(|end| end.saturating_add(first_offset));
        for (field, size) in numbers_named(sidx, "referenced_size") {
            self.add(field.offset(), start, Some(size), TargetKind::Boxes);
            start = start.map(|start| start.saturating_add(size));
        }
    }

    fn random_access_size(&mut self, mfra: &Element<'a>, mfro: &Element<'a>) {
        let Some((field, size)) = numbers_named(mfro, "size").next() else { return };
        let ledger = self.ledger;
        let old_size =
            ledger.old_end(&mfra.range()).zip(ledger.old_start(mfra.offset())).map(|(end, start)| end - start);
        let adds_up = size == mfra.size() || old_size == Some(mfra.size()) || !mfra.is_box(b"mfra");
        let offset = if self.values == Values::New { Some(mfra.offset()) } else { None };
        self.add(field.offset(), offset, Some(size), TargetKind::Share { adds_up })
    }

    fn items(&mut self, meta: &Element<'a>, iloc: &Element<'a>) {
        let home_of = item_homes(meta);
        for item in item_locations(iloc) {
            let origin = match home_of(&item) {
                ItemHome::File => Some(0),
                ItemHome::Data(idat) => {
                    self.start_of(&idat).map(|start| start + (idat.body_range().start - idat.offset()))
                }
                ItemHome::Elsewhere => continue,
            };
            for extent in &item.extents {
                let field = extent.offset.or(item.base_offset).unwrap_or(*iloc);
                let (offset, length) = item.place_of(extent);
                // A length of zero runs to the end, and from offset zero that is everything, wherever it starts.
                let size = if length == 0 && offset > 0 { None } else { Some(length) };
                self.add(field.offset(), origin.map(|origin| origin.saturating_add(offset)), size, TargetKind::Media);
            }
        }
    }
}

/// What the offsets in a box lead to.
fn kind_of_target(owner: &Element<'_>) -> TargetKind {
    let Name::Box(code) = owner.name() else { return TargetKind::Anything };
    match &code.0 {
        b"stco" | b"co64" => TargetKind::Media,
        b"tfra" => TargetKind::Box(&[b"moof"]),
        b"mhdr" | b"ppcl" => TargetKind::Box(&[b"pcol"]),
        b"pagt" => TargetKind::Box(&[b"page", b"pcol"]),
        b"iptr" => TargetKind::Box(&[b"fidx"]),
        b"prxy" | b"chck" => TargetKind::Boxes,
        b"flst" | b"ohdr" | b"cptr" => TargetKind::Piece,
        _ => TargetKind::Anything,
    }
}
