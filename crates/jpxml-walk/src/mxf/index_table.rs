//! The index table of each stream, joined from its segments (ST 377-1, 11).

use std::collections::HashMap;
use std::ops::Range;

use super::partitions::PACK_AND_FILL;
use super::{Class, Packets, Partition, Segment};
use crate::{Event, Input, Walker};

/// The part of a stream that one partition, or one clip, holds.
#[derive(Clone)]
pub(super) struct StreamRange {
    /// Where it starts in the stream.
    pub(super) stream_offset: u64,
    pub(super) in_file: Range<u64>,
}

/// The index table of one stream.
#[derive(Default)]
pub(crate) struct IndexTable {
    pub(super) stretches: Vec<StreamRange>,
    /// In the order of their edit units.
    segments: Vec<Segment>,
}

impl IndexTable {
    /// That of the stream with this ID. All are read when the first is asked for.
    pub(super) fn of_stream<'a>(walker: &'a Walker<'a>, stream: u32) -> Option<&'a Self> {
        Self::all(walker).get(&stream)
    }

    /// That of the stream which has the essence at an offset.
    pub(super) fn around<'a>(walker: &'a Walker<'a>, offset: u64) -> Option<&'a Self> {
        Self::all(walker).values().find(|table| table.stretches.iter().any(|own| own.in_file.contains(&offset)))
    }

    fn all<'a>(walker: &'a Walker<'a>) -> &'a HashMap<u32, Self> {
        walker.index_tables.get_or_init(|| Self::read_all(walker))
    }

    /// The number of its entries, or of the edit units of one size that the file has room for.
    pub(super) fn most_units(&self, file: &[u8]) -> u64 {
        match self.unit_size() {
            Some(size) => file.len() as u64 / size,
            None => self.entry_count(),
        }
    }

    fn entry_count(&self) -> u64 {
        self.segments.last().map_or(0, |last| last.start + last.entry_count())
    }

    /// Whether it has an entry for each of so many edit units, and no more, or needs none.
    pub(super) fn has_units(&self, count: u64) -> bool {
        self.unit_size().is_some() || self.entry_count() == count
    }

    /// Where it puts an edit unit in the file. `clip` is the value of the one element that holds them all, if one does.
    pub(super) fn start_in_file(&self, file: &[u8], unit: u64, clip: Option<&Range<u64>>) -> Option<u64> {
        let in_stream = self.stream_offset(file, unit)?;
        if let Some(clip) = clip {
            return clip.start.checked_add(in_stream - self.stream_offset(file, 0)?);
        }
        let stretch = self.stretches.iter().rfind(|stretch| stretch.stream_offset <= in_stream)?;
        stretch.in_file.start.checked_add(in_stream - stretch.stream_offset)
    }

    /// Those whose entries ascend, by the IDs of their streams. There are none if the partitions have moved.
    fn read_all<'a>(walker: &'a Walker<'a>) -> HashMap<u32, Self> {
        let partitions = Partition::all(walker).unwrap_or_default();
        // Each has its header metadata and then its index table segments.
        let index_of = |own: &Partition| {
            let start = own.offset.saturating_add(own.header_size);
            start..start.saturating_add(own.index_size).saturating_add(PACK_AND_FILL)
        };
        walker.input.prefetch_each(partitions.iter().map(index_of));
        let mut tables: HashMap<u32, Self> = HashMap::new();
        for (index, partition) in partitions.iter().enumerate() {
            let add = |segment: Segment| tables.entry(segment.stream).or_default().segments.push(segment);
            if let Some((start, next)) = start_of_essence(walker, partition, add).zip(partitions.get(index + 1)) {
                let stretch = StreamRange { stream_offset: partition.body_offset, in_file: start..next.offset };
                tables.entry(partition.stream).or_default().stretches.push(stretch);
            }
        }
        tables.retain(|_, table| {
            // A segment may be repeated, and the last copy is the best.
            table.segments.reverse();
            table.segments.sort_by_key(|segment| segment.start);
            table.segments.dedup_by_key(|segment| segment.start);
            table.is_in_order(walker.input)
        });
        tables
    }

    /// The size of every edit unit, if they have no entries.
    fn unit_size(&self) -> Option<u64> {
        let [only] = &self.segments[..] else { return None };
        (only.start == 0 && only.unit_size > 0).then_some(only.unit_size)
    }

    fn is_in_order(&self, input: &Input<'_>) -> bool {
        let mut count = 0;
        let is_gapless = self.segments.iter().all(|segment| {
            let follows = segment.start == count && segment.unit_size == 0;
            count += segment.entry_count();
            follows
        });
        let entries = self.segments.iter().flat_map(|segment| segment.entries(input.bytes()));
        let offsets = entries.inspect(|(field, _)| input.visit(*field)).map(|(_, offset)| offset);
        self.unit_size().is_some() || is_gapless && offsets.is_sorted_by(|offset, next| offset < next)
    }

    /// Where an edit unit starts in the stream.
    #[inline]
    pub(super) fn stream_offset(&self, file: &[u8], unit: u64) -> Option<u64> {
        if let Some(size) = self.unit_size() {
            return unit.checked_mul(size);
        }
        let segment = self.segments[..self.segments.partition_point(|segment| segment.start <= unit)].last()?;
        segment.entry(file, unit - segment.start).map(|(_, offset)| offset)
    }
}

/// Gives `add` the index table segments before it. `None` if there is no essence, or damage hides where it starts.
fn start_of_essence<'a>(walker: &'a Walker<'a>, partition: &Partition, mut add: impl FnMut(Segment)) -> Option<u64> {
    if partition.index_size == 0 && partition.stream == 0 {
        return None;
    }
    let mut metadata_left = partition.header_size.saturating_add(partition.index_size);
    let mut is_in_metadata = false;
    for event in Packets::at(walker, partition.offset).skip(1) {
        let Event::Element(element) = event else { continue };
        let class = element.klv().map(|klv| klv.class);
        match class {
            Some(Class::Partition) => break,
            Some(class) if class.is_in_stream() => return Some(element.offset()),
            // Only the byte counts can tell the remains of essence from those of metadata.
            None | Some(Class::Other) if metadata_left == 0 => return Some(element.offset()),
            None if element.size() > metadata_left => break,
            _ => Segment::of(&element).into_iter().for_each(&mut add),
        }
        is_in_metadata |= class != Some(Class::Fill);
        if is_in_metadata {
            metadata_left = metadata_left.saturating_sub(element.size());
        }
    }
    None
}
