//! The directories and pointers of TIFF, BigTIFF and JPEG XR.

mod segments;
mod values;

use std::collections::{BTreeMap, BTreeSet};

use jpxml_walk::tiff::tag::*;
use jpxml_walk::tiff::{ALPHA_BYTE_COUNT, DATA_TAGS, Dialect, Directory, Entry, Tags, directories};
use jpxml_walk::{Budget, Defect, DefectKind, Element, Input};

use self::values::Values;
use crate::log::{Log, WHOLE_FILE};
use crate::rules::tiff::*;

/// What an image must have, with the tags of which any one gives it.
const TIFF_IMAGE: [(&str, &[u16]); 3] = [
    ("ImageWidth", &[IMAGE_WIDTH]),
    ("ImageLength", &[IMAGE_LENGTH]),
    ("StripOffsets or TileOffsets", &[STRIP_OFFSETS, TILE_OFFSETS, 0x0201]),
];
const JPEG_XR_IMAGE: [(&str, &[u16]); 3] =
    [("IMAGE_WIDTH", &[JPEG_XR_WIDTH]), ("IMAGE_HEIGHT", &[JPEG_XR_HEIGHT]), ("IMAGE_OFFSET", &[0xBCC0])];

pub(crate) fn check(root: &Element<'_>, log: &mut Log) {
    log.apply(&SET);
    let input = root.walker().input();
    let dialect = Dialect::of(input.bytes()).unwrap_or_default();
    let word = dialect.offset_size();
    if dialect.number(input.bytes(), word, word).is_none_or(|first| first == 0) {
        return report!(log, BAD_TIFF_HEADER, WHOLE_FILE, "the header gives no first directory; expected its offset");
    }
    let defects = root.defects().map(|defect| (defect.offset, defect)).collect();
    let mut file =
        File { input, dialect, defects, values: Values::default(), budget: Budget::for_file(root.size()), log };
    let starts = directories(root.walker()).map(|directory| directory.range.start).collect();
    file.check_images(&starts);
    file.report_directory_pointer(word);
    directories(root.walker()).for_each(|directory| file.check_directory(&directory));
    file.values.report_overlaps(file.log);
    for defect in file.defects.values() {
        let rule = match defect.kind {
            DefectKind::DirectoryLoop => &IFD_REACHED_TWICE,
            DefectKind::DirectoryOverlap => &BAD_IFD_POINTER,
            _ => &DATA_OUTSIDE_FILE,
        };
        report!(file.log, *rule, defect.offset, "{defect}");
    }
}

struct File<'a, 'l> {
    input: &'a Input<'a>,
    dialect: Dialect,
    /// The faulty pointers that have not been reported, by their offsets. What each points to decides its rule.
    defects: BTreeMap<u64, Defect>,
    values: Values,
    budget: Budget,
    log: &'l mut Log,
}

impl File<'_, '_> {
    /// Follows the chain of images, whose directories are among those at `starts`.
    fn check_images(&mut self, starts: &BTreeSet<u64>) {
        let (bytes, dialect) = (self.input.bytes(), self.dialect);
        let (mut visited, mut next) = (BTreeSet::new(), Some(dialect.offset_size()));
        while let Some(pointer) = next
            && let Some(start) = dialect.number(bytes, pointer, dialect.offset_size())
            && let Some(directory) = dialect.directory(bytes, start).filter(|_| starts.contains(&start))
        {
            if !visited.insert(start) {
                self.defects.remove(&pointer);
                let message = format_args!("the next directory is the earlier one at {start}; expected 0");
                return self.log.add(&IFD_LOOP, pointer, message);
            }
            self.input.visit(start);
            next = directory.next;
            for (name, tags) in if dialect.jpeg_xr { JPEG_XR_IMAGE } else { TIFF_IMAGE } {
                if next.is_some() && !dialect.entries(bytes, &directory).any(|entry| tags.contains(&entry.tag)) {
                    report!(self.log, TAG_MISSING, start, "the image has no {name}; expected tag 0x{:04X}", tags[0]);
                }
            }
        }
    }

    fn report_directory_pointer(&mut self, pointer: u64) {
        if let Some(defect) = self.defects.remove(&pointer) {
            let rule = if defect.kind == DefectKind::DirectoryLoop { &IFD_REACHED_TWICE } else { &BAD_IFD_POINTER };
            report!(self.log, *rule, pointer, "the pointer to a directory is wrong: {defect}");
        }
    }

    fn check_directory(&mut self, directory: &Directory) {
        let (bytes, dialect, start) = (self.input.bytes(), self.dialect, directory.range.start);
        if start % 2 == 1 {
            report!(self.log, IFD_NOT_ALIGNED, start, "the directory is at offset {start}; expected an even one");
        }
        directory.next.into_iter().for_each(|next| self.report_directory_pointer(next));
        let mut previous = None;
        for entry in dialect.entries(bytes, directory) {
            let Entry { tag, offset, .. } = entry;
            match previous.replace(tag) {
                Some(before) if before == tag => {
                    report!(self.log, TAG_REPEATED, offset, "found tag 0x{tag:04X} again; expected it once");
                }
                Some(before) if before > tag => {
                    let message = format_args!("tag 0x{tag:04X} follows 0x{before:04X}; expected it first");
                    self.log.add(&TAGS_OUT_OF_ORDER, offset, message);
                }
                _ => {}
            }
            self.check_entry(&entry);
        }
        self.check_data(&Tags::of(bytes, dialect, directory));
    }

    fn check_data(&mut self, tags: &Tags<'_>) {
        for (offsets, counts) in DATA_TAGS {
            let Some(offsets) = tags.entry(*offsets) else { continue };
            let counts = tags.entry(*counts);
            if let Some(&Entry { count, offset, .. }) = counts.filter(|counts| counts.count != offsets.count) {
                let message = format_args!("found {count} byte counts for {} offsets", offsets.count);
                self.log.add(&BYTE_COUNTS_MISMATCH, offset, message);
            }
            segments::check(tags, offsets, counts, &mut self.budget, self.log);
        }
    }

    fn check_entry(&mut self, entry: &Entry) {
        let (bytes, Entry { tag, slot, value_type, .. }) = (self.input.bytes(), *entry);
        self.input.visit(entry.offset);
        if entry.value_size() == 0 {
            let message = format_args!("tag 0x{tag:04X} has type {value_type}; expected a known one");
            self.log.add(&UNKNOWN_VALUE_TYPE, entry.offset, message);
        }
        if entry.value_offset.is_some() {
            if let Some(defect) = self.defects.remove(&slot) {
                let rule =
                    if defect.kind == DefectKind::PointerOutside { &VALUE_OUTSIDE_FILE } else { &VALUES_OVERLAP };
                report!(self.log, *rule, slot, "the value offset of tag 0x{tag:04X} is wrong: {defect}");
            } else {
                self.values.add(entry);
            }
        } else if tag == ALPHA_BYTE_COUNT
            && self.dialect.number(bytes, slot, 4) == Some(bytes.len() as u64)
            && self.defects.remove(&slot).is_some()
        {
            let size = bytes.len();
            let message = format_args!("the alpha byte count is {size}, the file's size; expected the plane's");
            self.log.add(&ALPHA_COUNT_IS_FILE_SIZE, slot, message);
        }
        if entry.points_to_directories() {
            while let Some((&pointer, _)) = self.defects.range(entry.values_range()).next() {
                self.report_directory_pointer(pointer);
            }
        }
    }
}
