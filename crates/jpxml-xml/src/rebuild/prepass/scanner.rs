//! Finds the stretches of a document that can be converted by themselves, and where their bytes will go.
//!
//! It reports no faults. Whatever it does not understand stays text, for the builder to read or to refuse.

use std::ops::Range;

use jpxml_edit::record::PartKind;
use memchr::arch::all::packedpair::HeuristicFrequencyRank;
use memchr::memmem;
use quick_xml::events::{BytesStart, Event};

use crate::document::{CDATA_START, Head, MAX_DEPTH, Type, is_blank};
use crate::rebuild::payload::{SHORTEST_DEFERRED, leading_groups};

/// A larger frame is read tag by tag.
const LARGEST_FRAME: usize = 2 << 20;

/// A stretch of the text, and the offsets that its bytes are expected to have.
pub(super) struct Task {
    pub(super) kind: TaskKind,
    pub(super) text: Range<usize>,
    pub(super) expected: Range<u64>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TaskKind {
    /// Whole groups of four, without padding.
    Base64,
    /// A child of `mdat` with children, from its start tag to its end tag.
    Frame,
}

/// What the text that comes next may be.
#[derive(Clone, Copy, Default, PartialEq)]
enum TextKind {
    #[default]
    Other,
    Base64,
    /// Base64 or hex, in a document from another writer.
    Unmarked,
}

#[derive(Default)]
pub(super) struct Scanner {
    has_level: bool,
    depth: usize,
    /// Whether the open child of the root is an `mdat` that changes nothing for its children.
    is_in_mdat: bool,
    text_kind: TextKind,
    /// The end of the comment, instruction or CDATA section that is open.
    awaited: Option<&'static [u8]>,
    /// The sums of clause 8.1, in bits, and where the open element ends if it turns out to be a leaf.
    cursor: u128,
    leaf_end: Option<u128>,
    /// The size that the file can have reached. A false length must not send writes far beyond it.
    most_bytes: u64,
    is_lost: bool,
}

impl Scanner {
    pub(super) fn new(has_level: bool, source_size: u64) -> Self {
        Self { has_level, most_bytes: source_size, ..Self::default() }
    }

    /// Scans as much of a window as it can, and returns how much that is. The next window starts with the rest.
    pub(super) fn scan(&mut self, window: &[u8], is_last: bool, tasks: &mut Vec<Task>) -> usize {
        let most_bytes_before = self.most_bytes;
        self.most_bytes += window.len() as u64;
        let mut position = 0;
        while position < window.len() && !self.is_lost {
            let is_markup = self.awaited.is_none() && window[position] == b'<';
            let next = match is_markup {
                true => self.markup(window, position, is_last, tasks),
                false => self.text(window, position, is_last, tasks),
            };
            match next {
                Some(next) => position = next,
                None if is_last || position == 0 && window.len() > LARGEST_FRAME => self.is_lost = true,
                None => break,
            }
        }
        let scanned = if self.is_lost { window.len() } else { position };
        self.most_bytes = most_bytes_before + scanned as u64;
        scanned
    }

    /// Takes a run of text, or the inside of a section. `None` asks for more of it.
    fn text(&mut self, window: &[u8], start: usize, is_last: bool, tasks: &mut Vec<Task>) -> Option<usize> {
        let rest = &window[start..];
        let end = match self.awaited {
            Some(awaited) => memmem::find(rest, awaited),
            None => memchr::memchr(b'<', rest),
        };
        let is_closed = end.is_some() || is_last;
        // The start of the awaited end may be in the window already.
        let held_back = self.awaited.map_or(0, <[u8]>::len);
        let run = &rest[..end.unwrap_or(if is_last { rest.len() } else { rest.len().saturating_sub(held_back) })];
        if !is_closed && run.len() < SHORTEST_DEFERRED {
            return None;
        }
        let is_text = matches!(self.awaited, None | Some(b"]]>"));
        if is_text && self.text_kind != TextKind::Other && !is_blank(run) {
            let taken = self.take_base64(run, start, tasks);
            if let Some(taken) = taken.filter(|_| !is_closed) {
                return Some(start + taken);
            }
            // What follows may start inside a group.
            self.text_kind = TextKind::Other;
        }
        if end.is_none() {
            return Some(start + run.len());
        }
        self.awaited = None;
        Some(start + run.len() + held_back)
    }

    /// Makes a task of all but the last group of a run, which may have padding. Returns the size of its text.
    fn take_base64(&mut self, run: &[u8], start: usize, tasks: &mut Vec<Task>) -> Option<usize> {
        let first = run.get(..SHORTEST_DEFERRED)?;
        if self.text_kind == TextKind::Unmarked {
            // One such character could be the x of 0x.
            first.iter().filter(|byte| byte.is_ascii_graphic() && !byte.is_ascii_hexdigit()).nth(1)?;
            self.text_kind = TextKind::Base64;
        }
        let (text_size, size) = leading_groups(run).filter(|(_, size)| *size > 0)?;
        // A reference has characters that would be counted as digits.
        if memchr::memchr(b'&', run).is_some() {
            return None;
        }
        tasks.push(Task { kind: TaskKind::Base64, text: start..start + text_size, expected: self.allot(size) });
        Some(text_size)
    }

    fn allot(&mut self, size: u64) -> Range<u64> {
        let start = self.cursor.div_ceil(8) as u64;
        self.cursor = u128::from(start + size) * 8;
        start..start + size
    }

    /// Takes one piece of markup, or a whole frame. `None` asks for more of it.
    fn markup(&mut self, window: &[u8], start: usize, is_last: bool, tasks: &mut Vec<Task>) -> Option<usize> {
        let rest = &window[start..];
        if let Some((opening, awaited)) = section_at(rest) {
            self.awaited = Some(awaited);
            return Some(start + opening.len());
        }
        let mut reader = quick_xml::Reader::from_reader(rest);
        reader.config_mut().allow_unmatched_ends = true;
        let event = reader.read_event().ok()?;
        let end = window.len() - reader.get_ref().len();
        match event {
            Event::Start(tag) => {
                let (head, is_ordinary) = head_of(&tag);
                if let Some(size) = self.frame_size(&head) {
                    match frame_text_size(rest, tag.name().as_ref()) {
                        Some(text_size) => {
                            let text = start..start + text_size;
                            tasks.push(Task { kind: TaskKind::Frame, text, expected: self.allot(size) });
                            self.leaf_end = None;
                            return Some(start + text_size);
                        }
                        None if !is_last && rest.len() < LARGEST_FRAME => return None,
                        None => {}
                    }
                }
                self.open(&head, is_ordinary);
            }
            Event::Empty(tag) => {
                self.open(&head_of(&tag).0, false);
                self.close();
            }
            Event::End(_) => self.close(),
            _ => {}
        }
        Some(end)
    }

    /// The `length` of an element that may be a frame.
    fn frame_size(&self, head: &Head<'_>) -> Option<u64> {
        let is_frame = self.is_in_mdat && self.depth == 2 && PartKind::of_media(head.name).is_some();
        let room = self.most_bytes.saturating_sub((self.cursor / 8) as u64);
        head.length().filter(|size| is_frame && !head.holds_base64() && *size <= room)
    }

    fn open(&mut self, head: &Head<'_>, is_ordinary: bool) {
        self.depth += 1;
        self.is_lost = self.depth > MAX_DEPTH;
        if self.depth == 2 {
            self.is_in_mdat = is_ordinary && head.name == "mdat" && head.type_ == Some(Type::Box);
        }
        self.leaf_end = Some(self.cursor + head.bits.unwrap_or(0));
        self.cursor += u128::from(head.header_size()) * 8;
        let may_be_unmarked = matches!(head.kind(), Some(Type::Hex | Type::Box | Type::Marker)) && head.bits.is_some();
        self.text_kind = if head.holds_base64() {
            TextKind::Base64
        } else if may_be_unmarked && !self.has_level {
            TextKind::Unmarked
        } else {
            TextKind::Other
        };
    }

    fn close(&mut self) {
        self.depth = self.depth.saturating_sub(1);
        self.text_kind = TextKind::Other;
        if let Some(end) = self.leaf_end.take() {
            self.cursor = self.cursor.max(end.min(u128::from(self.most_bytes) * 8));
        }
    }
}

/// The two ends of the comment, CDATA section or instruction that `text` starts with.
fn section_at(text: &[u8]) -> Option<(&'static [u8], &'static [u8])> {
    let sections: [(&[u8], &[u8]); 3] = [(b"<!--", b"-->"), (CDATA_START, b"]]>"), (b"<?", b"?>")];
    sections.into_iter().find(|(opening, _)| text.starts_with(opening))
}

/// The attributes that can be read, and whether none of them is inherited by children.
fn head_of<'t>(tag: &'t BytesStart<'_>) -> (Head<'t>, bool) {
    let mut head = Head { name: tag.local_name().into_inner(), ..Head::default() };
    let mut is_ordinary = true;
    for attribute in tag.attributes().with_checks(false).map_while(Result::ok) {
        let key: &str = attribute.key.as_ref();
        let is_read = !key.starts_with("xmlns") && head.set(key, &attribute.value).is_ok();
        is_ordinary &= is_read && key != "byte_order";
    }
    (head, is_ordinary)
}

/// Makes a search look for the brackets of a tag first. Any two of its letters are all over base64.
struct BracketsAreRare;

impl HeuristicFrequencyRank for BracketsAreRare {
    fn rank(&self, byte: u8) -> u8 {
        if matches!(byte, b'<' | b'>') { 0 } else { u8::MAX }
    }
}

/// The size of the element that `text` starts with, if its end tag is in reach and is not inside a section.
fn frame_text_size(text: &[u8], name: &str) -> Option<usize> {
    let end_tag = format!("</{name}>");
    let finder = memmem::FinderBuilder::new().build_forward_with_ranker(BracketsAreRare, &end_tag);
    let size = finder.find(&text[..text.len().min(LARGEST_FRAME)])? + end_tag.len();
    let mut position = 1;
    while let Some(found) = memchr::memchr2(b'!', b'?', &text[position..size]) {
        position += found;
        position += match section_at(&text[position - 1..size]) {
            Some((opening, awaited)) => {
                opening.len() - 1 + memmem::find(&text[position - 1 + opening.len()..size], awaited)? + awaited.len()
            }
            None => 1,
        };
    }
    Some(size)
}
