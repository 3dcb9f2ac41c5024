//! Boxes whose pointers nothing moves: a refusal if we know that they are there, and a warning if they may be.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use jpxml_codestream::span;
use jpxml_walk::{Element, Name, Walker};

use crate::boxes::COMPRESSED_MOVIE;
use crate::record::{Origins, Record};
use crate::{Error, Report, Warning};

/// The start of the UUIDs whose data holds no offsets into the file: XMP, GeoJP2, IPTC, two of Exif, a world file,
/// spherical video, and the fragment times of Smooth Streaming.
const HARMLESS_UUIDS: [&[u8]; 9] = [
    b"\xBE\x7A\xCF\xCB",
    b"\xB1\x4B\xF8\xBD",
    b"\x33\xC7\xA4\xD2",
    b"JpgTiffExif->JP2",
    b"\x05\x37\xCD\xAB",
    b"\x96\xA9\xF1\xF1",
    b"\xFF\xCC\x82\x63",
    b"\x6D\x1D\x9B\x05",
    b"\xD4\x80\x7E\xF2",
];

/// Types that we have no layout for, and that hold settings, text, times or pictures but no offsets into the file.
#[rustfmt::skip]
const HARMLESS_TYPES: &[&[u8; 4]] = &[
    // MPEG-4 systems, Part 12, DASH and 3GPP
    b"iods", b"odhd", b"sdhd", b"crhd", b"ID32", b"csgp", b"emsg", b"kind", b"elng", b"ludt", b"leva", b"strk",
    b"titl", b"dscp", b"perf", b"auth", b"gnre", b"rtng", b"clsf", b"kywd", b"loci", b"albm", b"yrrc", b"chpl",
    // QuickTime
    b"load", b"tcmi", b"WLOC", b"LOOP", b"SelO", b"AllF", b"ptv ", b"ctyp", b"play", b"name", b"tnam", b"tagc",
    b"ctab", b"clip", b"crgn", b"matt", b"kmat", b"imap", b"txas", b"text", b"stps", b"pnot", b"PICT", b"hinv",
    // Adobe, Microsoft and others
    b"@PRM", b"@PRQ", b"FIEL", b"Cr8r", b"apmd", b"kgtt", b"Xtra", b"XML ", b"XMP_",
];

const MOST_NAMES: usize = 10;

pub(super) struct Unfollowed<'a> {
    walker: &'a Walker<'a>,
    record: &'a Record,
    /// Whether the inside of any box of media changed, and whether any moved.
    media: OnceCell<(bool, bool)>,
    unread: BTreeSet<String>,
    warnings: Vec<Warning>,
}

impl<'a> Unfollowed<'a> {
    pub(super) fn new(walker: &'a Walker<'a>, record: &'a Record) -> Self {
        Self { walker, record, media: OnceCell::new(), unread: BTreeSet::new(), warnings: Vec::new() }
    }

    fn survey_media(&self) -> (bool, bool) {
        let ledger = &self.record.ledger;
        let holds_media = |top: &Element<'_>| [b"mdat", b"jp2c", b"j2cx"].iter().any(|code| top.is_box(code));
        let media_boxes = || self.walker.root().children().filter(holds_media);
        let is_changed = media_boxes().any(|top| !ledger.is_intact(&top.range()));
        let is_moved = media_boxes().any(|top| ledger.old_start(top.offset()) != Some(top.offset()));
        (is_changed, is_moved || media_boxes().next().is_none() && ledger.shows_edit())
    }

    /// Refuses an edit of what the pointers of `owner` describe.
    pub(super) fn known(&mut self, owner: &Element<'_>, top: &Element<'_>) -> Result<(), Error> {
        let is_compressed_movie = owner.is_box(COMPRESSED_MOVIE);
        if !self.record.moves_pointers() {
            if is_compressed_movie && self.record.notes.origins == Origins::Assumed {
                let message = "the document has no offsets, so if its boxes were reordered, the pointers in this \
                               compressed moov did not follow";
                self.warnings.push(Warning::at(self.walker, owner.offset(), message.into()));
            }
            return Ok(());
        }
        let (media_changed, media_moved) = *self.media.get_or_init(|| self.survey_media());
        // The boxes of `j2cx` and `cidx` also give the sizes of the boxes beside them.
        let top_changed = (top.is_box(b"j2cx") || top.is_box(b"cidx")) && !self.record.ledger.is_intact(&top.range());
        let cause = if is_compressed_movie && (media_changed || media_moved) {
            "the edit moved media, and the pointers in a compressed moov cannot follow"
        } else if top_changed || media_changed && !top.is_box(b"j2cx") {
            "its offsets and lengths describe bytes that the edit changed, and cannot follow; remove the box"
        } else {
            return Ok(());
        };
        Err(Error::at_pointer(self.walker, owner.offset(), cause))
    }

    pub(super) fn unread(&mut self, owner: &Element<'_>) {
        let Name::Box(code) = owner.name() else { return };
        // QuickTime's types that start with a copyright sign hold text.
        let is_harmless = HARMLESS_TYPES.contains(&&code.0)
            || code.0[0] == 0xA9
            || code == b"uuid" && HARMLESS_UUIDS.iter().any(|id| owner.body().starts_with(id));
        let has_room_for_offset = span(&owner.body_range()) >= 4;
        // A box that the edit added was written for the new file.
        let is_new =
            self.record.ledger.old_start(owner.offset()).is_none() && !self.record.ledger.is_in_doubt(owner.offset());
        if !is_harmless && has_room_for_offset && !is_new && self.unread.len() < MOST_NAMES {
            self.unread.insert(owner.name().to_string());
        }
    }

    pub(super) fn add_to(self, report: &mut Report) {
        report.warnings.extend(self.warnings);
        if !self.unread.is_empty() && self.record.moves_pointers() && self.record.ledger.shows_move() {
            let names = Vec::from_iter(self.unread).join(", ");
            let message = format!("bytes moved, and any pointers in {names} cannot be read and did not follow");
            report.warn_of_unfollowed(Warning::general(message));
        }
    }
}
