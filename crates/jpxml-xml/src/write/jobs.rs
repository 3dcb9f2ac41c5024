//! Cuts a document into jobs that threads can render independently.
//!
//! The planner writes the structure itself, which is cheap, and leaves gaps for what is not: base64, digests, tables
//! and frames.

use std::ops::Range;

use jpxml_edit::Tally;
use jpxml_edit::output::Buffer;
use jpxml_index::Positions;
use jpxml_walk::{DIGESTED_SIZE, Element, Event, Events, Input, Name, Rows};

use super::tags::{PART_SIZE, PayloadForm, Style, Tags};
use super::templates::Templates;
use crate::Level;

/// The output of a job should stay in a core's own cache until it is written.
const JOB_SIZE: u64 = 512 << 10;
/// Anything this small is written at once.
const SMALL: u64 = 2 << 10;
/// A larger frame is opened up by the planner, as its XML could take too much memory in one piece.
const LARGEST_FRAME: u64 = 512 << 10;
/// About what the XML of a frame's markers takes.
const FRAME_XML: u64 = 4 << 10;
/// About what the XML of a field takes.
const FIELD_XML: u64 = 100;

const PART: Name = Name::Word("content");

/// A stretch of the document: text, with gaps still to be filled.
pub(super) struct Job<'a> {
    text: Buffer,
    gaps: Vec<(usize, Gap<'a>)>,
    defects: Tally,
    /// How far into the file it goes.
    pub(super) reached: u64,
}

enum Gap<'a> {
    Base64(Range<u64>),
    Digest(Range<u64>),
    Rows { rows: Rows<'a>, depth: usize },
    Subtree { element: Element<'a>, depth: usize, path: String },
}

impl Job<'_> {
    /// Appends the finished text to `out`, and returns the damage met on the way.
    pub(super) fn render(self, input: &Input<'_>, style: Style, out: &mut Buffer, templates: &mut Templates) -> Tally {
        let mut tags = Tags::new(style, std::mem::take(out));
        (tags.defects, tags.templates) = (self.defects, std::mem::take(templates));
        let mut copied = 0;
        for (at, gap) in self.gaps {
            tags.out.push(&self.text.bytes()[copied..at]);
            copied = at;
            match gap {
                Gap::Base64(range) => tags.base64(input, range),
                Gap::Digest(range) => tags.digest(input, range),
                Gap::Rows { rows, depth } => {
                    tags.depth = depth;
                    tags.rows(&rows);
                }
                Gap::Subtree { element, depth, path } => {
                    (tags.depth, tags.path) = (depth, path);
                    tags.subtree(None, &element);
                }
            }
        }
        tags.out.push(&self.text.bytes()[copied..]);
        (*out, *templates) = (tags.out, tags.templates);
        tags.defects
    }
}

/// Walks a file and yields its document as jobs.
pub(super) struct JobPlanner<'a> {
    tags: Tags,
    style: Style,
    open: Vec<Open<'a>>,
    payload: Option<OpenPayload>,
    /// The bytes of the open payload that have no digest yet.
    undigested: Range<u64>,
    gaps: Vec<(usize, Gap<'a>)>,
    /// About how many bytes the gaps will take, or be made from.
    gap_size: u64,
    reached: u64,
}

struct Open<'a> {
    element: Element<'a>,
    events: Events<'a>,
    positions: Positions,
    path_size: usize,
}

/// A payload that is being cut into jobs.
struct OpenPayload {
    name: Name,
    rest: Range<u64>,
    /// Where the open text node ends.
    part_end: Option<u64>,
    /// The parts so far, if it is too long for one text node.
    parts: Option<Positions>,
    path_size: usize,
}

impl<'a> JobPlanner<'a> {
    pub(super) fn new(root: Element<'a>, style: Style) -> Self {
        let mut tags = Tags::new(style, Buffer::default());
        tags.open_root(&root);
        let open = vec![Open { element: root, events: root.events(), positions: Positions::default(), path_size: 0 }];
        Self { tags, style, open, payload: None, undigested: 0..0, gaps: Vec::new(), gap_size: 0, reached: 0 }
    }

    fn room(&self) -> u64 {
        JOB_SIZE.saturating_sub(self.gap_size + self.tags.out.size() as u64)
    }

    fn leave_gap(&mut self, gap: Gap<'a>, size: u64) {
        self.gaps.push((self.tags.out.size(), gap));
        self.gap_size += size;
    }

    /// Takes the next event of the innermost open element.
    fn step(&mut self) {
        let fields = self.room().div_ceil(FIELD_XML);
        let Some(top) = self.open.last_mut() else { return };
        if let Some(rows) = self.style.allows_templates().then(|| top.events.take_rows(fields)).flatten() {
            self.reached = rows.end;
            return self.leave_gap(Gap::Rows { rows, depth: self.tags.depth }, rows.field_count() * FIELD_XML);
        }
        match top.events.next() {
            Some(Event::Element(child)) => {
                let (parent, path_size) = (top.element, self.tags.step_into(child.name(), &mut top.positions));
                self.place(&parent, child, path_size);
            }
            Some(Event::Defect(defect)) => self.tags.defects.add(defect),
            Some(_) => {}
            None => {
                self.reached = top.element.range().end;
                self.tags.close(top.element.name());
                self.tags.path.truncate(top.path_size);
                self.open.pop();
            }
        }
    }

    fn place(&mut self, parent: &Element<'a>, element: Element<'a>, path_size: usize) {
        let size = element.size();
        self.reached = element.offset();
        let form = self.tags.form_of(Some(parent), &element);
        if element.is_media() && size <= LARGEST_FRAME {
            element.walker().note_opened_frame();
            let gap = Gap::Subtree { element, depth: self.tags.depth, path: self.tags.path.clone() };
            // Counting a frame's size even when it is not encoded bounds the XML of one that is all tiny markers.
            let is_read = self.style.level == Level::Fat || self.style.digests;
            self.leave_gap(gap, FRAME_XML + if is_read { size / 3 * 4 } else { size / 2 });
        } else if size <= SMALL && element.klv().is_some() && !self.style.annotate {
            // Several come with each frame, and the planner has only one thread.
            let gap = Gap::Subtree { element, depth: self.tags.depth, path: self.tags.path.clone() };
            self.leave_gap(gap, FRAME_XML / 4 + size * 4);
        } else if size > SMALL && form == PayloadForm::Digests {
            self.tags.open_digests(&element);
            self.undigested = element.range();
        } else if size > SMALL && form == PayloadForm::Base64 {
            let parts = (size > PART_SIZE).then(Positions::default);
            if parts.is_some() {
                self.tags.open(None, &element);
            }
            self.payload =
                Some(OpenPayload { name: element.name(), rest: element.range(), part_end: None, parts, path_size });
            return;
        } else if size > SMALL && !element.is_leaf() {
            self.tags.open(Some(parent), &element);
            self.open.push(Open { element, events: element.events(), positions: Positions::default(), path_size });
            return;
        } else {
            self.tags.subtree(Some(parent), &element);
        }
        self.tags.path.truncate(path_size);
    }

    /// Leaves a gap for the next digest of the open payload.
    fn continue_digests(&mut self) {
        let Range { start, end } = self.undigested;
        let next = end.min(start + DIGESTED_SIZE);
        self.leave_gap(Gap::Digest(start..next), next - start);
        self.tags.end_digest(next == end);
        (self.undigested.start, self.reached) = (next, next);
    }

    /// Leaves a gap for as much of the payload as the job has room for.
    fn continue_payload(&mut self, mut payload: OpenPayload) {
        let start = payload.rest.start;
        let part_end = *payload.part_end.get_or_insert_with(|| {
            let part = start..payload.rest.end.min(start + PART_SIZE);
            match &mut payload.parts {
                Some(positions) => {
                    let path_size = self.tags.step_into(PART, positions);
                    self.tags.open_payload(PART, &part);
                    self.tags.path.truncate(path_size);
                }
                None => self.tags.open_payload(payload.name, &part),
            }
            part.end
        });
        // Pieces are whole groups of three bytes, so that their encodings join up.
        let end = part_end.min(start + self.room().div_ceil(64).max(1) * 48);
        self.leave_gap(Gap::Base64(start..end), (end - start) / 3 * 4);
        (payload.rest.start, self.reached) = (end, end);
        if end == part_end {
            self.tags.end_leaf();
            payload.part_end = None;
        }
        if payload.rest.is_empty() {
            if payload.parts.is_some() {
                self.tags.close(payload.name);
            }
            self.tags.path.truncate(payload.path_size);
        } else {
            self.payload = Some(payload);
        }
    }
}

impl<'a> Iterator for JobPlanner<'a> {
    type Item = Job<'a>;

    fn next(&mut self) -> Option<Job<'a>> {
        self.open.first()?;
        while !self.open.is_empty() && self.room() > 0 {
            match self.payload.take() {
                Some(payload) => self.continue_payload(payload),
                None if !self.undigested.is_empty() => self.continue_digests(),
                None => self.step(),
            }
        }
        self.gap_size = 0;
        let (text, defects) = (std::mem::take(&mut self.tags.out), std::mem::take(&mut self.tags.defects));
        Some(Job { text, gaps: std::mem::take(&mut self.gaps), defects, reached: self.reached })
    }
}
