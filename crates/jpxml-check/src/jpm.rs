//! The pages of a JPM file, and the pointers between them (Part 6, Annex B).

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use jpxml_walk::Element;
use jpxml_walk::media::{Pointer, pointers};

use crate::checker::Checker;
use crate::jp2::Header;
use crate::log::Log;
use crate::pointers::{Targets, check_described, whole_pointers};
use crate::require::Require;
use crate::rules::jpm::*;
use crate::structure::{Count, CountRules, ONE, OPTIONAL, SOME, any_of};

const COUNTS: CountRules = CountRules { missing: &JPM_BOX_MISSING, repeated: &JPM_BOX_REPEATED };

struct Document<'a, 't> {
    targets: &'t Targets<'a>,
    /// The fragment list of each fragment table, by the table's offset.
    fragment_lists: BTreeMap<u64, Element<'a>>,
    /// The offsets of the boxes that objects have led to.
    visited: BTreeSet<u64>,
    has_other_files: bool,
}

pub(crate) fn check(targets: &Targets<'_>, checker: &mut Checker<'_>) {
    let root = &targets.root;
    checker.log.apply(&SET);
    COUNTS.check(root, [Count(&[b"mhdr"], ONE), Count(&[b"pcol"], SOME), Count(&[b"dtbl"], OPTIONAL)], checker.log);
    let lists = root.boxes(b"ftbl").filter_map(|ftbl| Some((ftbl.offset(), ftbl.boxes(b"flst").next()?)));
    let mut document =
        Document { targets, fragment_lists: lists.collect(), visited: BTreeSet::new(), has_other_files: false };
    let mut pages = 0;
    for (code, child) in root.typed_boxes() {
        match &code {
            b"pcol" => document.check_collection(&child, checker.log),
            b"page" => {
                pages += 1;
                document.check_page(&child, checker);
            }
            _ => {}
        }
    }
    if let Some(mhdr) = root.find("mhdr")
        && let Some((count, pointer)) = mhdr.field_at("num_pages").zip(pointers(&mhdr).find(|own| own.length.is_some()))
    {
        document.check_page_pointer(&pointer, &[b"pcol"], checker.log);
        // A count of 0 says that the number is not known.
        if count.value != 0 {
            let most = if document.has_other_files { u64::MAX } else { pages };
            count.require(checker.log, &PAGE_COUNT_MISMATCH, pages..=most);
        }
    }
    // With no object to name its coder, a codestream is known as JPEG 2000 by its start.
    for jp2c in root.boxes(b"jp2c").filter(|jp2c| !document.visited.contains(&jp2c.offset())) {
        if jp2c.body().starts_with(SOC) {
            check_described(&jp2c, &Header::default(), checker);
        }
    }
}

const SOC: &[u8] = b"\xFF\x4F";

impl<'a> Document<'a, '_> {
    fn check_collection(&mut self, pcol: &Element<'a>, log: &mut Log) {
        COUNTS.check(pcol, [Count(&[b"pagt"], ONE), Count(&[b"ppcl"], OPTIONAL)], log);
        self.check_locator(pcol, log);
        for pointer in pcol.boxes(b"pagt").flat_map(|pagt| whole_pointers(&pagt)) {
            self.has_other_files |= pointer.data_reference != 0;
            self.check_page_pointer(&pointer, &[b"page", b"pcol"], log);
        }
    }

    fn check_locator(&self, parent: &Element<'a>, log: &mut Log) {
        for pointer in parent.boxes(b"ppcl").flat_map(|ppcl| whole_pointers(&ppcl)) {
            self.check_page_pointer(&pointer, &[b"pcol"], log);
        }
    }

    fn check_page_pointer(&self, pointer: &Pointer<'_>, codes: &'static [&'static [u8; 4]], log: &mut Log) {
        let (start, length, offset) = (pointer.range().start, pointer.size(), pointer.offset.offset());
        match self.targets.box_at(start).filter(|target| target.start == start && codes.contains(&&target.code.0)) {
            _ if !self.targets.stays_here(pointer, log) => {}
            None => {
                report!(log, BAD_PAGE_POINTER, offset, "offset is {start}; expected that of a {} box", any_of(codes))
            }
            Some(target) if target.end - start != length => {
                let (code, size) = (target.code, target.end - start);
                let message = format_args!("length is {length}; the {code:?} box at {start} has {size} bytes");
                log.add(&BAD_PAGE_POINTER, offset, message);
            }
            Some(_) => {}
        }
    }

    fn check_page(&mut self, page: &Element<'a>, checker: &mut Checker<'_>) {
        COUNTS.check(page, [Count(&[b"phdr"], ONE), Count(&[b"ppcl"], OPTIONAL)], checker.log);
        self.check_locator(page, checker.log);
        let mut count = 0;
        for lobj in page.boxes(b"lobj") {
            count += 1;
            COUNTS.check(&lobj, [Count(&[b"lhdr"], ONE), Count(&[b"objc", b"cref", b"sref"], SOME)], checker.log);
            lobj.boxes(b"objc").for_each(|objc| self.check_object(&objc, checker));
        }
        // A reference can stand for a layout object that is stored elsewhere.
        let references = page.typed_boxes().filter(|(code, _)| matches!(code, b"cref" | b"sref")).count() as u64;
        if let Some(stated) = page.field_at("phdr/num_lobjs").filter(|_| page.missing() == 0) {
            stated.require(checker.log, &LAYOUT_OBJECT_COUNT_MISMATCH, count..=count + references);
        }
    }

    fn check_object(&mut self, objc: &Element<'a>, checker: &mut Checker<'_>) {
        COUNTS.check(objc, [Count(&[b"ohdr"], ONE), Count(&[b"jp2h"], OPTIONAL)], checker.log);
        let ohdr = objc.find("ohdr").filter(|ohdr| ohdr.number_at("no_codestream") == Some(0));
        let Some(pointer) = ohdr.and_then(|ohdr| whole_pointers(&ohdr).next()) else { return };
        if !self.targets.stays_here(&pointer, checker.log) {
            return;
        }
        let header = objc.find("jp2h").map(|jp2h| Header::read(&jp2h)).unwrap_or_default();
        if let Some(flst) = self.fragment_lists.get(&pointer.range().start) {
            if checker.may_read(flst.size()) {
                self.targets.check_codestream(flst, &header, checker);
            }
        } else if let Some(range) = self.locate(&pointer, checker.log) {
            let codestream = objc.walker().codestream_at(range);
            if (header.image.is_some() || codestream.bytes().starts_with(SOC)) && checker.may_read(codestream.size()) {
                check_described(&codestream, &header, checker);
            }
        }
    }

    /// The codestream of an object, which points at the header of a `jp2c` box or at the bytes themselves.
    fn locate(&mut self, pointer: &Pointer<'_>, log: &mut Log) -> Option<Range<u64>> {
        let (range, length, size) = (pointer.range(), pointer.size(), self.targets.root.size());
        let (start, offset) = (range.start, pointer.offset.offset());
        match self.targets.box_at(start) {
            _ if range.end > size => {
                report!(log, BAD_OBJECT_POINTER, offset, "the object ends at {}; the file ends at {size}", range.end);
            }
            Some(target) if target.code == b"jp2c" && target.start == start => {
                let (body, whole) = (target.body(), target.end - start);
                self.visited.insert(start);
                if ![0, whole, body.end - body.start].contains(&length) {
                    let message = format_args!("length is {length}; the 'jp2c' box at {start} has {whole} bytes");
                    log.add(&BAD_OBJECT_POINTER, offset, message);
                }
                return Some(body);
            }
            Some(target) if matches!(&target.code.0, b"jp2c" | b"mdat") && target.holds(&range) => {
                self.visited.insert(target.start);
                return Some(range);
            }
            _ => {
                let message = format_args!("the object is at {range:?}; expected 'jp2c', 'ftbl' or media data");
                log.add(&BAD_OBJECT_POINTER, offset, message);
            }
        }
        None
    }
}
