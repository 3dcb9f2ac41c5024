//! Where each box really ends, as its own contents and the boxes after it show.

mod media;

use std::collections::HashMap;
use std::ops::Range;

use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_walk::layout::{Codes, is_known_box};
use jpxml_walk::{BoxHeader, Expand, Format, FourCc, Input, Walker};
use memchr::memmem;

pub(super) use self::media::moov_search_start;
use super::members::{self, ESSENTIAL, TOP_LEVEL, has};

/// The searches in vain that one file may take, so that the time stays linear. One that finds an end has read only its box.
const MOST_SEARCHES: u32 = 16;
/// How far the end of a box other than `jp2c` and `mdat` is sought.
const LONGEST_SEARCH: u64 = 16 << 20;

/// A box that does not end where its length says.
#[derive(Clone, Copy, Debug)]
pub struct WrongLength {
    /// Its header.
    pub header: BoxHeader,
    /// Where it ends; for a superbox that is cut short, where its last whole child does.
    pub end: u64,
    /// Whether the file ends before the box does, so that the length may well be right.
    pub is_cut: bool,
}

/// The boxes of a file, by their true lengths.
#[derive(Debug, Default)]
pub struct Framing {
    /// Inner boxes come before the ones around them.
    pub wrong: Vec<WrongLength>,
    /// Where the last box ends.
    pub end: u64,
    /// The offset of the first `moov`.
    pub moov: Option<u64>,
    /// Whether there is an `mdat`.
    pub has_media: bool,
    /// Whether there is a `jp2c`.
    pub has_codestream: bool,
    /// Whether a box describes pictures that need no `moov`.
    pub is_still: bool,
    /// The offset of the first damaged `moof` that a whole one follows. The `mdat` before it is taken to reach that one.
    pub damage: Option<u64>,
    /// Whether a search was left undone, so that some of the ends are not known.
    pub is_incomplete: bool,
}

impl Framing {
    /// Follows the boxes of a file. Only a length that leads to no box causes a search.
    pub fn of<'a>(walker: &'a Walker<'a>) -> Self {
        let trace = |is_suspicious| {
            let input = walker.input();
            let mut tracer = Tracer {
                walker,
                input,
                levels: vec![TOP_LEVEL],
                searches_left: MOST_SEARCHES,
                is_suspicious,
                is_moov_in_reach: walker.root().boxes(b"moov").next().is_some(),
                media_end: None,
                framing: Self::default(),
            };
            tracer.framing.end = tracer.children(0..input.bytes().len() as u64, Bound::Known).0;
            tracer.framing
        };
        let framing = trace(false);
        let lacks_essentials = if framing.has_codestream { !framing.is_still } else { !framing.has_media };
        if lacks_essentials { trace(true) } else { framing }
    }

    /// Whether a length is right, and the box is only taken to cover the [damage](Framing::damage) after it.
    pub fn covers_damage(&self, wrong: &WrongLength) -> bool {
        self.damage.is_some_and(|damage| wrong.header.end_within(wrong.end) == Some(damage))
    }

    /// The boxes at the top level, each with its true end.
    pub fn boxes<'a>(&self, input: &'a Input<'a>) -> impl Iterator<Item = (BoxHeader, u64)> + use<'a> {
        let wrong: HashMap<u64, WrongLength> = self.wrong.iter().map(|wrong| (wrong.header.offset, *wrong)).collect();
        let last_end = self.end;
        let at = move |offset: u64| {
            input.visit(offset);
            let header = BoxHeader::at(input.bytes(), offset).filter(|_| offset < last_end)?;
            match wrong.get(&offset) {
                Some(wrong) => Some((wrong.header, wrong.end)),
                None => Some((header, header.end_within(input.bytes().len() as u64)?)),
            }
        };
        std::iter::successors(at(0), move |(_, end)| at(*end))
    }
}

/// Whether a list of boxes ends where its range does, or where a box comes that does not belong in it.
#[derive(Clone, Copy, PartialEq)]
enum Bound {
    Known,
    Sought,
}

struct Tracer<'a> {
    walker: &'a Walker<'a>,
    input: &'a Input<'a>,
    /// The boxes that can come next at each level around a box, from the top level in.
    levels: Vec<Codes>,
    searches_left: u32,
    /// Whether a box that the file needs is missing, so that any other may have swallowed it.
    is_suspicious: bool,
    /// Whether the stated lengths lead to a `moov`.
    is_moov_in_reach: bool,
    /// Where the last sample ends that the stated lengths lead to, once that is asked for.
    media_end: Option<u64>,
    framing: Framing,
}

fn has_short_layout(header: &BoxHeader) -> bool {
    matches!(&header.code.0, b"jP  " | b"ftyp" | b"ihdr" | b"colr" | b"bpcc")
}

impl Tracer<'_> {
    fn header(&self, offset: u64, limit: u64) -> Option<BoxHeader> {
        self.input.visit(offset);
        let bytes = &self.input.bytes()[..limit as usize];
        let header = BoxHeader::at(bytes, offset).or_else(|| {
            // LBox is 1, and the box is too short to have XLBox.
            let code = FourCc(*bytes.get(offset as usize + 4..)?.first_chunk()?);
            Some(BoxHeader { offset, code, length: 1, size: 8, is_swapped: false }).filter(has_short_layout)
        });
        let header = header.filter(|header| header.code.is_printable())?;
        // An LBox that has become 1 makes the start of the body pass for XLBox.
        let is_body = has_short_layout(&header)
            || header.length >> 48 != 0
            || is_known_box(FourCc((header.length as u32).to_be_bytes()));
        if header.size == 16 && is_body && header.end_within(limit).is_none() {
            return Some(BoxHeader { length: 1, size: 8, ..header });
        }
        Some(header)
    }

    fn slice(&self, range: Range<u64>) -> &[u8] {
        &self.input.bytes()[range.start as usize..range.end as usize]
    }

    fn is_top_level(&self) -> bool {
        self.levels.len() == 1
    }

    /// Takes one of the searches. The caller gives it back if it finds an end.
    fn may_search(&mut self) -> bool {
        let Some(left) = self.searches_left.checked_sub(1) else {
            self.framing.is_incomplete = true;
            return false;
        };
        self.searches_left = left;
        true
    }

    /// The boxes that follow each other by their stated lengths.
    fn chain(&self, range: Range<u64>) -> impl Iterator<Item = BoxHeader> {
        let next = move |header: &BoxHeader| self.header(header.end_within(range.end)?, range.end);
        std::iter::successors(self.header(range.start, range.end), next)
    }

    /// Gives the end of the last whole box, and whether one that is cut short follows it.
    fn children(&mut self, range: Range<u64>, bound: Bound) -> (u64, bool) {
        let mut position = range.start;
        while let Some(header) = self.header(position, range.end) {
            let belongs = self.levels.last().is_some_and(|members| has(members, header.code));
            if !belongs && (bound == Bound::Sought || !self.is_box(position, range.end)) {
                break;
            }
            let (end, is_cut) = self.end_of(&header, range.end, bound);
            if is_cut && !self.is_top_level() {
                return (position, true);
            }
            let is_open_too_early = header.is_open() && end < self.input.bytes().len() as u64;
            if is_cut || is_open_too_early || header.end_within(range.end) != Some(end) {
                self.framing.wrong.push(WrongLength { header, end, is_cut });
            }
            if self.is_top_level() {
                self.framing.is_still |= matches!(&header.code.0, b"jp2h" | b"meta" | b"rreq" | b"mhdr");
                self.framing.has_media |= header.code == b"mdat";
                self.framing.has_codestream |= header.code == b"jp2c";
                if header.code == b"moov" {
                    self.framing.moov.get_or_insert(position);
                }
            }
            position = end;
            if is_cut {
                break;
            }
        }
        (position, false)
    }

    /// Whether a box starts here: one of a known type, or one that leads to another.
    fn is_box(&self, offset: u64, limit: u64) -> bool {
        self.header(offset, limit).is_some_and(|header| {
            let leads_on = |end| !header.is_open() && (end == limit || self.header(end, limit).is_some());
            is_known_box(header.code) || header.end_within(limit).is_some_and(leads_on)
        })
    }

    /// Whether a box can end at this offset, by what comes after it.
    fn can_end_at(&self, header: &BoxHeader, end: u64, limit: u64) -> bool {
        // QuickTime may end a list with four zeros.
        if end == limit || !self.is_top_level() && self.slice(end..limit) == [0; 4] {
            return true;
        }
        let Some(next) = self.header(end, limit).filter(|_| self.is_box(end, limit)) else { return false };
        // Valid files have `res ` after `jp2h` as well as in it.
        let is_own_child = has(members::of(header.code), next.code) && !self.is_member(&next) && next.code != b"res ";
        let is_frame = header.code == b"mdat" && !self.framing.is_still && matches!(&next.code.0, b"jp2c" | b"jP  ");
        !is_own_child && !is_frame
    }

    fn is_member(&self, header: &BoxHeader) -> bool {
        let is_frame = header.code == b"jp2c" && self.is_movie();
        !is_frame && self.levels.iter().any(|members| has(members, header.code))
    }

    /// Whether a codestream would be a frame, and so no box of the file's own.
    fn is_movie(&self) -> bool {
        self.is_moov_in_reach && !self.framing.is_still
    }

    /// The true end of a box, and whether it is cut short.
    fn end_of(&mut self, header: &BoxHeader, limit: u64, bound: Bound) -> (u64, bool) {
        let stated = header.end_within(limit);
        let believed = stated.filter(|end| self.can_end_at(header, *end, limit));
        let found = match &header.code.0 {
            _ if !members::of(header.code).is_empty() => return self.end_of_superbox(header, believed, limit, bound),
            b"mdat" => self.end_of_media(header, believed, limit),
            b"jp2c" => self.end_of_codestream(header, believed, limit),
            _ if self.holds_boxes(header, limit) => believed.or_else(|| self.end_of_association(header, limit)),
            _ if let Some(end) = believed => self.swallowed_by(header, end, limit).or(believed),
            _ => self.end_of_leaf(header, limit, bound),
        };
        match found.or(stated) {
            Some(end) => (end, false),
            None => (limit, header.length >= header.size),
        }
    }

    fn end_of_superbox(
        &mut self,
        header: &BoxHeader,
        believed: Option<u64>,
        limit: u64,
        outside: Bound,
    ) -> (u64, bool) {
        let members = members::of(header.code);
        let is_swallowed =
            |child: BoxHeader| has(ESSENTIAL, child.code) && !has(members, child.code) && self.is_member(&child);
        // A length that ends inside a younger sibling can lead to that one's first child.
        let reaches_into_sibling = |end: u64| {
            let mut children = self.chain(header.body_start()..limit).take_while(|child| child.offset < end);
            children.any(|child| {
                !has(members, child.code)
                    && self.is_member(&child)
                    && child.end_within(limit).is_some_and(|own| own > end)
            })
        };
        let believed = believed
            .filter(|end| !self.chain(header.body_start()..*end).any(is_swallowed) && !reaches_into_sibling(*end));
        let known_before = self.framing.wrong.len();
        self.levels.push(members);
        let bound = if believed.is_some() { Bound::Known } else { Bound::Sought };
        let (end, has_cut_child) = self.children(header.body_start()..believed.unwrap_or(limit), bound);
        self.levels.pop();
        if let Some(end) = believed {
            return (end, false);
        }
        let stated = header.end_within(limit);
        // Two lengths that pass the end of the file, or a fragment without its media, show a cut between two children.
        let is_cut_between = stated.is_none() && end == limit && (outside == Bound::Sought || header.code == b"moof");
        if !has_cut_child && !is_cut_between && (Some(end) == stated || self.can_end_at(header, end, limit)) {
            return (end, false);
        }
        if let Some(end) = stated {
            self.framing.wrong.truncate(known_before);
            return (end, false);
        }
        while self.framing.wrong.pop_if(|inner| inner.end > end).is_some() {}
        (end, true)
    }

    /// Whether a box has children that could just as well be its younger siblings.
    fn holds_boxes(&self, header: &BoxHeader, limit: u64) -> bool {
        let has_box_first = self.header(header.body_start(), limit).is_some_and(|first| is_known_box(first.code));
        has_box_first && header.code != b"wide" || matches!(&header.code.0, b"meta" | b"dtbl")
    }

    /// An association has at least two children, so only with exactly two is its end certain.
    fn end_of_association(&self, header: &BoxHeader, limit: u64) -> Option<u64> {
        let children = self.chain(header.body_start()..limit).take_while(|child| !has(ESSENTIAL, child.code));
        match children.take(3).collect::<Vec<_>>()[..] {
            [_, second] if header.code == b"asoc" => second.end_within(limit),
            _ => None,
        }
    }

    /// Where the boxes start that a length has taken in, though it leads to a box.
    fn swallowed_by(&self, header: &BoxHeader, end: u64, limit: u64) -> Option<u64> {
        let is_filler = matches!(&header.code.0, b"free" | b"skip");
        if !has_short_layout(header) && (is_filler || !self.is_suspicious) {
            return None;
        }
        let next = self.next_member(header, header.body_start()..end, limit)?;
        let has_essential = || self.chain(next..end).any(|swallowed| has(ESSENTIAL, swallowed.code));
        if has_short_layout(header) || has_essential() { Some(next) } else { None }
    }

    /// The first place where a box follows that can stand there, or else the end of the parent.
    fn end_of_leaf(&mut self, header: &BoxHeader, limit: u64, bound: Bound) -> Option<u64> {
        if !self.may_search() {
            return None;
        }
        if let Some(next) = self.next_member(header, header.body_start()..limit, limit) {
            self.searches_left += 1;
            return Some(next);
        }
        let is_last = if self.is_top_level() {
            // Only XML shows by itself that it is all there.
            let is_padding = |byte: &&u8| **byte == 0 || byte.is_ascii_whitespace();
            let is_closed = |at| {
                self.slice(header.body_start()..at).iter().rev().take(64).find(|byte| !is_padding(byte)) == Some(&b'>')
            };
            let is_document = matches!(&header.code.0, b"xml " | b"uuid" | b"jp2i");
            is_document && is_closed(limit) && !header.end_within(limit).is_some_and(is_closed)
        } else {
            bound == Bound::Known && self.fits_layout(header, limit)
        };
        if is_last { Some(limit) } else { None }
    }

    fn next_member(&self, header: &BoxHeader, Range { start, end }: Range<u64>, limit: u64) -> Option<u64> {
        let is_next = |offset: &u64| {
            let Some(next) = self.header(*offset, limit).filter(|next| self.is_member(next)) else { return false };
            let leads_on = next.end_within(limit).is_some_and(|end| end == limit || self.is_box(end, limit));
            let is_open_ended = matches!(&next.code.0, b"jp2c" | b"mdat");
            // A JP2 file in the box, such as a thumbnail, has the same members.
            let is_embedded = self.slice(start..*offset).ends_with(jpxml_walk::SIGNATURE_BOX);
            is_embedded || (leads_on || is_open_ended) && self.fits_layout(header, *offset)
        };
        let found = (start..end.min(start + LONGEST_SEARCH)).find(is_next)?;
        let skipped = self.slice(start..found);
        let skips_frames = self.is_movie() && !self.is_top_level() && memmem::find(skipped, CODESTREAM_START).is_some();
        if skips_frames || skipped.ends_with(jpxml_walk::SIGNATURE_BOX) { None } else { Some(found) }
    }

    /// Whether the fields of a box would fill it exactly if it ended there.
    fn fits_layout(&self, header: &BoxHeader, end: u64) -> bool {
        const LARGEST: u64 = 4 << 10;
        if end - header.offset > LARGEST {
            return true;
        }
        let body = self.slice(header.body_start()..end);
        let bytes = [&(body.len() as u32 + 8).to_be_bytes(), &header.code.0, body].concat();
        let input = Input::from_bytes(&bytes);
        let walker = Walker::with_format(&input, Format::Boxes).expand(Expand::NONE);
        walker.root().children().all(|only| only.defects().next().is_none())
    }
}
