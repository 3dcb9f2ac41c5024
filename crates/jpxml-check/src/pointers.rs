//! What the file pointers of JPX and JPM lead to (Part 2, M.11.2 and M.11.3).

use std::cell::OnceCell;
use std::ops::Range;

use jpxml_walk::media::{Pointer, pointers};
use jpxml_walk::views::{Family, Number};
use jpxml_walk::{Element, Format, FourCc, Input, Walker};

use crate::checker::Checker;
use crate::codestream::{self, Enclosure};
use crate::jp2::{Header, MismatchRules};
use crate::limits::JOINED_BYTES;
use crate::log::Log;
use crate::require::Require;
use crate::rules::jpm::OBJECT_DEPTH_MISMATCH;
use crate::rules::jpx::*;

/// The pointers in a box, without one that the end of the box cuts.
pub(crate) fn whole_pointers<'a>(element: &Element<'a>) -> impl Iterator<Item = Pointer<'a>> + use<'a> {
    pointers(element).filter(|pointer| pointer.reference_offset.is_some())
}

/// A box at the top level.
#[derive(Clone, Copy)]
pub(crate) struct TopBox {
    pub(crate) code: FourCc,
    header_size: u8,
    pub(crate) start: u64,
    pub(crate) end: u64,
}

impl TopBox {
    pub(crate) fn body(&self) -> Range<u64> {
        self.start + u64::from(self.header_size)..self.end
    }

    pub(crate) fn holds(&self, range: &Range<u64>) -> bool {
        self.body().start <= range.start && range.end <= self.end
    }
}

/// What the fragments of a list make up, which decides where they may lie.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Whole {
    JpxCodestream,
    JpmCodestream,
    /// The contents of a box, which can be other boxes.
    Contents,
}

/// The places that a pointer can lead to. They are listed when the first pointer is met.
pub(crate) struct Targets<'a> {
    pub(crate) root: Element<'a>,
    boxes: OnceCell<Vec<TopBox>>,
    other_files: OnceCell<u64>,
}

impl<'a> Targets<'a> {
    pub(crate) fn new(root: Element<'a>) -> Self {
        Self { root, boxes: OnceCell::new(), other_files: OnceCell::new() }
    }

    pub(crate) fn box_at(&self, offset: u64) -> Option<TopBox> {
        let boxes = self.boxes.get_or_init(|| {
            let target = |(code, element): (_, Element<'_>)| {
                let Range { start, end } = element.range();
                TopBox { code: FourCc(code), header_size: (element.body_range().start - start) as u8, start, end }
            };
            self.root.typed_boxes().map(target).collect()
        });
        boxes.get(boxes.partition_point(|target| target.end <= offset)).copied()
    }

    /// Says whether a pointer leads into this file. If not, its data reference is checked.
    pub(crate) fn stays_here(&self, pointer: &Pointer<'_>, log: &mut Log) -> bool {
        let (value @ 1.., Some(offset)) = (pointer.data_reference, pointer.reference_offset) else { return true };
        let count = || self.root.find("dtbl").map_or(0, |dtbl| dtbl.child_boxes().count() as u64);
        log.apply(&SET);
        let reference = Number { name: "data_reference", value, offset };
        if reference.require(log, &BAD_FRAGMENT_REFERENCE, 0..=*self.other_files.get_or_init(count)) {
            log.note("Some pointers lead to other files, which were not opened.");
        }
        false
    }

    /// Checks where the fragments of a list lie, and says whether they all are in this file and sound.
    pub(crate) fn check_fragments(&self, flst: &Element<'_>, whole: Whole, log: &mut Log) -> bool {
        log.apply(&SET);
        let mut are_readable = true;
        for pointer in whole_pointers(flst) {
            are_readable &= self.stays_here(&pointer, log) && self.check_fragment(&pointer, whole, log);
        }
        are_readable
    }

    fn check_fragment(&self, pointer: &Pointer<'_>, whole: Whole, log: &mut Log) -> bool {
        let range = pointer.range();
        let Range { start, end } = range;
        let size = self.root.size();
        let offset = pointer.offset.offset();
        if end > size {
            report!(log, FRAGMENT_OUTSIDE_FILE, offset, "the fragment ends at {end}; the file ends at {size}");
            return false;
        }
        let Some(target) = self.box_at(start).filter(|_| !range.is_empty()) else { return true };
        let is_whole_boxes = target.start == start && self.box_at(end - 1).is_some_and(|last| last.end == end);
        if whole == Whole::Contents && is_whole_boxes {
            return true;
        }
        let code = target.code;
        if code == b"bfil" || code == b"free" {
            report!(log, FRAGMENT_MISPLACED, offset, "the fragment at {start} is in {code:?}; expected it outside");
            return false;
        }
        if !target.holds(&range) {
            let body = target.body();
            let message = format_args!("the fragment is at {range:?}; the contents of {code:?} are at {body:?}");
            log.add(&FRAGMENT_MISPLACED, offset, message);
            return false;
        }
        // An association can hold media data too.
        if whole == Whole::JpxCodestream && !matches!(&code.0, b"mdat" | b"asoc" | b"grp ") {
            report!(log, FRAGMENT_MISPLACED, offset, "the fragment at {start} is in {code:?}; expected it in 'mdat'");
        }
        true
    }

    /// Adds the bytes of fragments that have been found sound.
    pub(crate) fn join(&self, flst: &Element<'_>, joined: &mut Vec<u8>) {
        for block in whole_pointers(flst).flat_map(|pointer| self.root.walker().input().blocks(pointer.range())) {
            joined.extend_from_slice(block);
        }
    }

    /// Checks the codestream that a fragment list puts together.
    pub(crate) fn check_codestream(
        &self,
        flst: &Element<'a>,
        header: &Header<'_>,
        checker: &mut Checker<'_>,
    ) -> Option<u64> {
        let size: u64 = whole_pointers(flst).map(|pointer| pointer.size()).sum();
        let whole = if checker.family == Family::Jpm { Whole::JpmCodestream } else { Whole::JpxCodestream };
        if !self.check_fragments(flst, whole, checker.log) || !checker.may_read(size) {
            return None;
        }
        let walker = self.root.walker();
        let mut ranges = whole_pointers(flst).map(|pointer| pointer.range());
        let first = ranges.next().unwrap_or(flst.range().end..flst.range().end);
        if let Some(end) = ranges.try_fold(first.end, |end, next| (next.start == end).then_some(next.end)) {
            return check_described(&walker.codestream_at(first.start..end), header, checker);
        } else if size > JOINED_BYTES {
            let most = JOINED_BYTES >> 20;
            checker.log.note(format_args!("A scattered codestream over {most} MiB was checked for its places only."));
            return None;
        }
        let mut joined = Vec::new();
        self.join(flst, &mut joined);
        let input = Input::from_bytes(&joined);
        let walker = Walker::with_format(&input, Format::Codestream);
        checker.log.source = Some((flst.offset(), "the joined fragments"));
        let size = check_codestream(&walker.root(), header, checker.log);
        checker.log.source = None;
        size.map(|size| compare(header, &size, checker))
    }
}

fn check_codestream<'a>(element: &Element<'a>, header: &Header<'_>, log: &mut Log) -> Option<codestream::Size<'a>> {
    if let Some(coder) = header.other_coder() {
        log.note(format_args!("A codestream has compression type {coder}, not JPEG 2000, and was not read."));
        return None;
    }
    codestream::check(element, Enclosure::Open, log)
}

/// Checks a codestream by itself and against its header, and gives its Rsiz.
pub(crate) fn check_described(element: &Element<'_>, header: &Header<'_>, checker: &mut Checker<'_>) -> Option<u64> {
    check_codestream(element, header, checker.log).map(|size| compare(header, &size, checker))
}

fn compare(header: &Header<'_>, size: &codestream::Size<'_>, checker: &mut Checker<'_>) -> u64 {
    // A real JPM file gives a 3-bit mask a depth of 4 in its header.
    let depth = if checker.family == Family::Jpm { &OBJECT_DEPTH_MISMATCH } else { MismatchRules::IMAGE.depth };
    header.compare(size, &MismatchRules { depth, ..MismatchRules::IMAGE }, checker.log);
    size.capabilities
}
