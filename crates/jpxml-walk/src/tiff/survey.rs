//! Follows every pointer of a file once, to learn what each byte belongs to.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use super::pictures::{CodedImage, JPEG_2000};
use super::tag::{COMPRESSION, STRIP_OFFSETS, TILE_OFFSETS};
use super::{CodedSegment, DATA_TAGS, Dialect, Directory, Entry, Region, Tags};
use crate::{Defect, DefectKind, Input, Walker};

/// The top-level parts of a file. They do not overlap; `None` stands for image data.
pub(crate) struct Survey {
    pub(super) dialect: Dialect,
    pub(super) regions: Vec<(Range<u64>, Option<Region>)>,
    pub(super) coded_segments: Vec<CodedSegment>,
    pub(super) defects: Vec<Defect>,
}

struct Surveyor<'a> {
    input: &'a Input<'a>,
    dialect: Dialect,
    /// The header, the directories and the values, by offset. The first to claim a byte keeps it.
    structure: BTreeMap<u64, (u64, Region)>,
    data: Vec<Range<u64>>,
    /// Until all directories are known, each has the offset of its own.
    coded_segments: Vec<CodedSegment>,
    /// The offsets of pointers to directories, with their values.
    to_visit: VecDeque<(u64, u64)>,
    /// Directories can share an array of pointers, so the pointers followed are limited to what the file could hold.
    pointers_left: usize,
    defects: Vec<Defect>,
}

/// Every directory of a file, in file order.
pub fn directories<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = Directory> {
    let survey = walker.survey();
    survey.regions.iter().filter(|(_, part)| *part == Some(Region::Directory)).filter_map(|(range, _)| {
        walker.input.visit(range.start);
        survey.dialect.directory(walker.bytes, range.start)
    })
}

impl Survey {
    pub(crate) fn take(input: &Input<'_>) -> Self {
        let dialect = Dialect::of(input.bytes()).unwrap_or_default();
        let mut surveyor = Surveyor {
            input,
            dialect,
            structure: BTreeMap::new(),
            data: Vec::new(),
            coded_segments: Vec::new(),
            to_visit: VecDeque::new(),
            pointers_left: input.bytes().len() / 2,
            defects: Vec::new(),
        };
        let word = dialect.offset_size();
        if surveyor.claim(0, 0, 2 * word, Region::Header) {
            surveyor.follow(word);
        }
        let mut steps = 0;
        while let Some((pointer, offset)) = surveyor.to_visit.pop_front() {
            steps += 1;
            input.prefetch_chain(0..offset.min(input.bytes().len() as u64), steps);
            surveyor.visit(pointer, offset);
        }
        let regions = merge(surveyor.structure, surveyor.data);
        let mut survey = Self { dialect, regions, coded_segments: surveyor.coded_segments, defects: surveyor.defects };
        survey.place_coded_segments();
        survey
    }

    /// Numbers their directories, and marks the regions that are one of them whole.
    fn place_coded_segments(&mut self) {
        let directories = self.regions.iter().filter(|(_, part)| *part == Some(Region::Directory));
        let starts: Vec<u64> = directories.map(|(range, _)| range.start).collect();
        for segment in &mut self.coded_segments {
            segment.directory = starts.partition_point(|start| *start <= segment.directory) as u64;
            let index = self.regions.partition_point(|(range, _)| range.start < segment.range.start);
            if let Some((range, part @ None)) = self.regions.get_mut(index)
                && *range == segment.range
            {
                *part = Some(Region::Picture);
            }
        }
        // A stable sort takes a buffer even if there is nothing to do.
        if !self.coded_segments.is_sorted_by_key(|segment| segment.directory) {
            self.coded_segments.sort_by_key(|segment| segment.directory);
        }
    }
}

impl Surveyor<'_> {
    fn report(&mut self, kind: DefectKind, pointer: u64, offset: u64, size: u64) {
        self.defects.push(Defect::new(kind, pointer, offset, size));
    }

    fn follow(&mut self, pointer: u64) {
        let offset = self.dialect.number(self.input.bytes(), pointer, self.dialect.offset_size());
        self.to_visit.extend(offset.filter(|offset| *offset != 0).map(|offset| (pointer, offset)));
    }

    /// Claims a range, and says whether it was free and in the file. Sharing the very same values is no defect.
    fn claim(&mut self, pointer: u64, offset: u64, size: u64, part: Region) -> bool {
        let Some(end) = offset.checked_add(size).filter(|end| *end <= self.input.bytes().len() as u64) else {
            self.report(DefectKind::PointerOutside, pointer, offset, size);
            return false;
        };
        match self.structure.range(..end).next_back().filter(|(_, (other_end, _))| *other_end > offset) {
            None => {
                self.structure.insert(offset, (end, part));
                return true;
            }
            Some((start, (_, Region::Directory))) if *start == offset && part == Region::Directory => {
                self.report(DefectKind::DirectoryLoop, pointer, offset, size);
            }
            Some((start, (other_end, Region::Values { .. })))
                if *start <= offset && end <= *other_end && part != Region::Directory => {}
            Some(_) => self.report(DefectKind::DirectoryOverlap, pointer, offset, size),
        }
        false
    }

    fn visit(&mut self, pointer: u64, offset: u64) {
        let (bytes, dialect) = (self.input.bytes(), self.dialect);
        let Some(directory) = dialect.directory(bytes, offset) else {
            return self.report(DefectKind::PointerOutside, pointer, offset, dialect.count_size());
        };
        self.input.visit(offset);
        if !self.claim(pointer, offset, directory.range.end - offset, Region::Directory) {
            return;
        }
        match directory.next {
            Some(next) => self.follow(next),
            None => self.report(DefectKind::PointerOutside, pointer, offset, directory.stated_size),
        }
        for entry in dialect.entries(bytes, &directory) {
            if let Some(offset) = entry.value_offset {
                let part = Region::Values { tag: entry.tag, value_type: entry.value_type };
                self.claim(entry.slot, offset, entry.size(), part);
            }
            if entry.points_to_directories() {
                let targets = self.numbers(&entry);
                self.to_visit.extend(targets.into_iter().filter(|(_, offset)| *offset != 0));
            }
        }
        let tags = Tags::of(bytes, dialect, &directory);
        let coding = tags.number(COMPRESSION).filter(|code| JPEG_2000.contains(code) && !dialect.jpeg_xr);
        let previous = self.coded_segments.last().map(|segment| &segment.image);
        let image = coding.map(|compression| CodedImage::of(&tags, compression, previous));
        for (offsets, counts) in DATA_TAGS {
            if let (Some(offsets), Some(counts)) = (tags.entry(*offsets), tags.entry(*counts)) {
                let is_image = matches!(offsets.tag, STRIP_OFFSETS | TILE_OFFSETS);
                self.add_data(offset, offsets, counts, image.as_ref().filter(|_| is_image));
            }
        }
    }

    fn numbers(&mut self, entry: &Entry) -> Vec<(u64, u64)> {
        let start = entry.values_at();
        // Values that pass the end of the file have been reported, and are more likely noise than pointers.
        if entry.values_range().end > self.input.bytes().len() as u64 {
            return Vec::new();
        }
        self.input.prefetch(entry.values_range());
        self.input.visit(start);
        let numbers: Vec<_> = entry.numbers(self.dialect, self.input.bytes(), start).take(self.pointers_left).collect();
        self.pointers_left -= numbers.len();
        numbers
    }

    /// Only JPEG 2000 has an `image`.
    fn add_data(&mut self, directory: u64, offsets: &Entry, counts: &Entry, image: Option<&Arc<CodedImage>>) {
        let file_size = self.input.bytes().len() as u64;
        let places = self.numbers(offsets).into_iter().zip(self.numbers(counts));
        // A list that doubles would leave its earlier copies in the heap.
        self.data.reserve(places.len());
        self.coded_segments.reserve(if image.is_some() { places.len() } else { 0 });
        for (((offset_at, offset), (count_at, size)), number) in places.zip(1..=u32::MAX) {
            let end = offset.saturating_add(size);
            if let Some(image) = image.filter(|_| size > 0) {
                self.coded_segments.push(CodedSegment {
                    range: offset..end,
                    offset_field: offset_at..offset_at + offsets.value_size(),
                    count_field: count_at..count_at + counts.value_size(),
                    directory,
                    number,
                    is_tile: offsets.tag == TILE_OFFSETS,
                    image: Arc::clone(image),
                });
            }
            if size > 0 && end > file_size {
                self.report(DefectKind::PointerOutside, count_at, offset, size);
            }
            if offset > 0 && offset < end.min(file_size) {
                self.data.push(offset..end.min(file_size));
            }
        }
    }
}

/// Puts everything in file order. Data gives way to structure and to earlier data.
fn merge(structure: BTreeMap<u64, (u64, Region)>, mut data: Vec<Range<u64>>) -> Vec<(Range<u64>, Option<Region>)> {
    let mut regions: Vec<_> = structure.iter().map(|(start, (end, part))| (*start..*end, Some(*part))).collect();
    data.sort_unstable_by_key(|range| (range.start, range.end));
    regions.reserve(data.len());
    let mut covered = 0;
    for range in data {
        let before = structure.range(..range.start).next_back().map_or(0, |(_, (end, _))| *end);
        let mut start = range.start.max(covered).max(before);
        if start >= range.end {
            continue;
        }
        for (other_start, (other_end, _)) in structure.range(start..range.end) {
            regions.extend((start < *other_start).then_some((start..*other_start, None)));
            start = *other_end;
        }
        regions.extend((start < range.end).then_some((start..range.end, None)));
        covered = start.max(range.end);
    }
    regions.sort_unstable_by_key(|(range, _)| range.start);
    regions
}
