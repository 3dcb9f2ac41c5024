//! Finds the bytes whose last pointer an edit removed. They must leave the file, as someone may mean to hide them.

use std::collections::HashSet;
use std::fs::File;
use std::io;
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::media::{ItemHome, item_homes, item_locations, pointers};
use jpxml_walk::setting::Setting;
use jpxml_walk::tiff::Dialect;
use jpxml_walk::{Element, FourCc, Input, Walker};

use crate::Error;
use crate::boxes::{each_box, holds_pointers};
use crate::output::write_at;
use crate::ranges::Ranges;
use crate::record::{FilePart, PartKind, Record};
use crate::structure::{self, Structure};

/// What the next plan of the edit leaves out.
#[derive(Default)]
pub struct Omissions {
    /// The keys of the parts.
    pub parts: HashSet<usize>,
    /// The same bytes, as they were in the source.
    pub source_ranges: Ranges,
}

impl Omissions {
    /// What leaves these orphans out.
    pub fn of(orphans: &Ranges, record: &Record) -> Self {
        let parts = record.notes.parts.iter().filter(|part| orphans.covers(&part.new));
        let old_ranges = orphans.iter().flat_map(|range| record.moves.kept_in(range)).map(|run| run.old);
        Self { parts: parts.filter_map(|part| part.key).collect(), source_ranges: old_ranges.collect() }
    }

    /// Whether nothing can be left out.
    pub fn is_empty(&self) -> bool {
        self.parts.is_empty() && self.source_ranges.is_empty()
    }
}

/// What the pointers of a file lead to.
#[derive(Default)]
struct Claims {
    /// The bytes that are in the file only for pointers to lead to: `mdat`, `idat`, or all of a TIFF file.
    media: Vec<Range<u64>>,
    claimed: Vec<Range<u64>>,
    /// The targets whose size the file does not give.
    unsized_targets: Vec<u64>,
}

impl Claims {
    fn of<'a>(walker: &'a Walker<'a>) -> Self {
        let mut claims = Self::default();
        match Structure::of(walker) {
            Structure::Boxes => {
                claims.add_tracks(walker);
                each_box(&walker.root(), &mut |code, owner| claims.add_box(code, owner));
            }
            Structure::Tiff(dialect) => claims.add_tiff(walker, dialect),
            Structure::Codestream | Structure::Mxf => {}
        }
        claims
    }

    fn claim(&mut self, offset: u64, size: u64) {
        self.claimed.push(offset..offset.saturating_add(size));
    }

    fn add_tracks<'a>(&mut self, walker: &'a Walker<'a>) {
        let input = walker.input();
        for track in &walker.movie().traks {
            for chunk in track.chunks(input).filter(|chunk| track.is_here(chunk)) {
                self.claim(chunk.offset, chunk.size);
            }
            let sized_chunks = track.table_chunks(input).filter(|chunk| chunk.size > 0).count() as u64;
            let offsets = &track.chunk_offsets;
            self.unsized_targets.extend((sized_chunks..offsets.len()).map(|index| offsets.get(input, index)));
        }
    }

    fn add_box(&mut self, code: FourCc, owner: &Element<'_>) {
        match &code.0 {
            b"mdat" | b"idat" => self.media.push(owner.body_range()),
            b"meta" => self.add_items(owner),
            b"stco" | b"co64" => {}
            _ if holds_pointers(code) => {
                for (offset, size) in pointers(owner).filter_map(|pointer| pointer.target()) {
                    self.claim(offset, size.unwrap_or(0));
                }
            }
            _ => {}
        }
    }

    fn add_items(&mut self, meta: &Element<'_>) {
        let home_of = item_homes(meta);
        for item in meta.boxes(b"iloc").flat_map(|iloc| item_locations(&iloc)) {
            let home = match home_of(&item) {
                ItemHome::File => meta.walker().root().range(),
                ItemHome::Data(idat) => idat.body_range(),
                ItemHome::Elsewhere => continue,
            };
            for (offset, size) in item.extents.iter().map(|extent| item.place_of(extent)) {
                let start = home.start.saturating_add(offset);
                // A length of zero takes all that there is.
                self.claim(start, if size == 0 { home.end.saturating_sub(start) } else { size });
            }
        }
    }

    fn add_tiff<'a>(&mut self, walker: &'a Walker<'a>, dialect: Dialect) {
        let bytes = walker.input().bytes();
        self.media.push(walker.root().range());
        let mut numbers_left = bytes.len();
        for part in walker.root().children().filter(|part| part.name() != "content") {
            self.claimed.push(part.range());
            let Some(directory) = dialect.directory(bytes, part.offset()).filter(|_| part.name() == "ifd") else {
                continue;
            };
            let tags: HashSet<_> = dialect.entries(bytes, &directory).map(|entry| entry.tag).collect();
            for entry in dialect.entries(bytes, &directory) {
                if entry.holds_offsets() && entry.byte_count_tag().is_none_or(|tag| !tags.contains(&tag)) {
                    let before = self.unsized_targets.len();
                    let offsets = entry.numbers(dialect, bytes, entry.values_at()).take(numbers_left);
                    self.unsized_targets.extend(offsets.map(|(_, offset)| offset));
                    numbers_left -= self.unsized_targets.len() - before;
                }
            }
        }
    }

    /// The bytes that nothing leads to. A target without a size may take all up to the next one.
    fn unclaimed(mut self) -> Ranges {
        self.unsized_targets.sort_unstable();
        let targets = &self.unsized_targets;
        let free = Ranges::from_iter(self.media).without(&Ranges::from_iter(self.claimed));
        let up_to_a_target = |range: Range<u64>| {
            let next = targets.get(targets.partition_point(|target| *target < range.start));
            range.start..next.map_or(range.end, |target| range.end.min(*target))
        };
        free.iter().map(up_to_a_target).collect()
    }
}

/// The bytes of the result that a pointer led to before the edit, and that none leads to now.
pub fn find(result: &Input<'_>, record: &Record, source: Option<&Input<'_>>) -> Result<Ranges, Error> {
    let walker = structure::walker(result, &record.notes)?;
    let mut unclaimed = Claims::of(&walker).unclaimed();
    if let Structure::Tiff(dialect) = Structure::of(&walker) {
        // Values that have come to fit in their entry are copied there from their part.
        let is_copied = |part: &FilePart| part.kind == PartKind::Values && span(&part.new) <= dialect.offset_size();
        let is_resized = |part: &FilePart| part.old.as_ref().map(span) != Some(span(&part.new));
        let copied = record.notes.parts.iter().filter(is_copied).filter(is_resized);
        unclaimed = unclaimed.without(&copied.map(|part| part.new).collect());
    }
    if unclaimed.is_empty() {
        return Ok(unclaimed);
    }
    let Some(source) = source else { return by_parts(&walker, &unclaimed, record) };
    let Ok(old_walker) = structure::walker(source, &record.notes) else { return Ok(Ranges::default()) };
    let old_claims = Ranges::from_iter(Claims::of(&old_walker).claimed);
    let moved: Ranges = old_claims.iter().flat_map(|range| record.moves.what_became_of(range)).collect();
    Ok(unclaimed.shared_with(&moved))
}

/// Without the source, only the recorded parts show what pointers led to.
fn by_parts<'a>(result: &'a Walker<'a>, unclaimed: &Ranges, record: &Record) -> Result<Ranges, Error> {
    let was_claimed =
        |part: &FilePart| part.old.is_some() && !matches!(part.kind, PartKind::Unclaimed | PartKind::Padding);
    let parts: Ranges = record.notes.parts.iter().filter(was_claimed).map(|part| part.new).collect();
    let is_old = |range: &Range<u64>| record.moves.kept_in(range.clone()).next().is_some();
    let has_data = |range: &Range<u64>| result.input().blocks(range.clone()).flatten().any(|byte| *byte != 0);
    if may_have_lost_pointers(result, record)
        && let Some(doubtful) = unclaimed.without(&parts).iter().find(|range| is_old(range) && has_data(range))
    {
        let cause = format!(
            "nothing points to {} bytes at offset {}, and only the original can show whether they belong to what \
             the edit removed and must go with it; name it with {}",
            span(&doubtful),
            doubtful.start,
            Setting("source")
        );
        return Err(Error::at_pointer(result, doubtful.start, cause));
    }
    Ok(unclaimed.shared_with(&parts))
}

/// Whether something is gone that may have pointed to bytes which are not among the recorded parts.
fn may_have_lost_pointers<'a>(result: &'a Walker<'a>, record: &Record) -> bool {
    let shows_samples = !record.notes.parts.is_empty();
    let is_plain_movie = result.root().find("moov").is_some_and(|moov| moov.find("mvex").is_none());
    record.notes.boxes_with_gaps.iter().any(|parent| match parent {
        Some(FourCc([b'i', b'l', b'o', b'c'] | [b'm', b'e', b't', b'a'])) => result.root().find("meta").is_some(),
        _ if shows_samples => false,
        Some(code) => matches!(&code.0, b"moov" | b"moof" | b"traf") || holds_pointers(*code),
        None => record.notes.has_boxes && !is_plain_movie,
    })
}

/// Overwrites what could not be left out.
pub fn zero(file: &File, orphans: &Ranges) -> io::Result<()> {
    const BLOCK: usize = 1 << 20;
    let zeros = vec![0; BLOCK];
    for range in orphans.iter() {
        for start in range.clone().step_by(BLOCK) {
            write_at(file, start, &zeros[..(range.end - start).min(BLOCK as u64) as usize])?;
        }
    }
    Ok(())
}
