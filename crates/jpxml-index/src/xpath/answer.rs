//! An item of a result, as it is printed.

use std::fmt;
use std::ops::ControlFlow;

use jpxml_walk::{Element, Value};
use rayon::prelude::*;

use super::Each;
use super::sequence::Item;
use super::tree::{DocumentElement, Node, NodeKind, TreeElement};
use super::value::Atom;
use crate::location::Location;

const MOST_MARKERS_KEPT: usize = 64;

/// One item of a result. It displays as its text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Answer {
    /// The value. For an element with children, it is their values, separated by spaces.
    pub text: String,
    /// What sort of value it is.
    pub kind: AnswerKind,
    /// The element that it comes from, unless it was computed.
    pub location: Option<Location>,
}

/// The sorts of [`Answer`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnswerKind {
    /// An integer field or a computed number, in decimal with no exponent.
    Number,
    /// `true` or `false`.
    Boolean,
    /// Anything else.
    Text,
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Hands on the answers for items, in order. Those for frames are made in batches, on all threads.
pub(super) struct Answers<'a, 'e> {
    locates: bool,
    each: &'e mut Each<'e, Answer>,
    writer: AnswerWriter<'a>,
    frames: Vec<(Element<'a>, Option<Location>)>,
    /// It grows, so that the first answers come at once.
    batch_size: usize,
}

impl<'a, 'e> Answers<'a, 'e> {
    pub fn new(locates: bool, each: &'e mut Each<'e, Answer>) -> Self {
        Self { locates, each, writer: AnswerWriter::default(), frames: Vec::new(), batch_size: 1 }
    }

    pub fn add(&mut self, item: &Item<'a>) -> ControlFlow<()> {
        /// The text of a batch is all in memory, and that of a frame may be several times its size.
        const BATCH_BYTES: u64 = 8 << 20;
        const LARGEST_BATCH: usize = 512;
        if let Item::Node(node) = item
            && let NodeKind::Element = node.kind
            && let Some(frame) = node.element.in_file().filter(Element::is_media)
        {
            frame.walker().note_opened_frame();
            self.frames.push((frame, self.locates.then(|| node.location())));
            let has_room = frame.offset().abs_diff(self.frames[0].0.offset()) + frame.size() < BATCH_BYTES;
            if has_room && self.frames.len() < self.batch_size {
                return ControlFlow::Continue(());
            }
            self.batch_size = LARGEST_BATCH.min(self.batch_size * 2);
            return self.flush();
        }
        self.flush()?;
        (self.each)(self.writer.answer(item, self.locates))
    }

    #[inline]
    pub fn flush(&mut self) -> ControlFlow<()> {
        const FEWEST_FOR_THREAD: usize = 64;
        if self.frames.is_empty() {
            return ControlFlow::Continue(());
        }
        let answer = |writer: &mut AnswerWriter<'a>, (frame, location)| Answer {
            text: writer.values_of(&frame),
            kind: AnswerKind::Text,
            location,
        };
        if self.frames.len() < 2 * FEWEST_FOR_THREAD {
            return self.frames.drain(..).try_for_each(|frame| (self.each)(answer(&mut self.writer, frame)));
        }
        jpxml_walk::threads::prepare();
        let frames = self.frames.par_drain(..).with_min_len(FEWEST_FOR_THREAD);
        let answers: Vec<_> = frames.map_init(AnswerWriter::default, answer).collect();
        answers.into_iter().try_for_each(&mut *self.each)
    }
}

/// Makes answers of items.
#[derive(Default)]
struct AnswerWriter<'a> {
    /// The first markers of the last answer with their words, as most of a frame's header is that of the one before.
    markers: Vec<(Element<'a>, String)>,
    /// How many markers the current answer has had.
    count: usize,
}

impl<'a> AnswerWriter<'a> {
    fn answer(&mut self, item: &Item<'a>, with_location: bool) -> Answer {
        let (text, kind) = match item {
            Item::Atom(Atom::Double(number)) if number.is_finite() => (number.to_string(), AnswerKind::Number),
            Item::Atom(Atom::Boolean(truth)) => (truth.to_string(), AnswerKind::Boolean),
            Item::Atom(atom) if atom.is_number() => (atom.text().into_owned(), AnswerKind::Number),
            Item::Atom(atom) => (atom.text().into_owned(), AnswerKind::Text),
            Item::Node(node) => self.shown(node),
        };
        let location = match item {
            Item::Node(node) if with_location => Some(node.location()),
            _ => None,
        };
        Answer { text, kind, location }
    }

    fn shown(&mut self, node: &Node<'a>) -> (String, AnswerKind) {
        if let NodeKind::Document | NodeKind::Element = node.kind
            && let Some(parent) = node.element.in_file().filter(|element| !element.is_leaf())
        {
            return (self.values_of(&parent), AnswerKind::Text);
        }
        if let TreeElement::Document(element) = &node.element {
            return shown_in_document(node, element);
        }
        let value = node.value();
        let is_number =
            matches!(value, Atom::Digits(_)) || matches!(node.kind, NodeKind::Attribute(_)) && node.name() == "length";
        (value.text().into_owned(), if is_number { AnswerKind::Number } else { AnswerKind::Text })
    }

    fn values_of(&mut self, parent: &Element<'a>) -> String {
        self.count = 0;
        let mut text = String::new();
        self.append_values(parent, &mut text);
        text.pop();
        text
    }

    /// Appends the words of every value below an element, each with a space after it.
    fn append_values(&mut self, parent: &Element<'a>, text: &mut String) {
        for child in parent.children() {
            match child.value() {
                Some(Value::Integer(number)) => text.extend([itoa::Buffer::new().format(number), " "]),
                Some(value) => value.to_string().split_ascii_whitespace().for_each(|word| text.extend([word, " "])),
                None if child.is_leaf() || child.body_range().is_empty() => {}
                None if child.marker_context().is_some() => self.append_marker(&child, text),
                None => self.append_values(&child, text),
            }
        }
    }

    fn append_marker(&mut self, marker: &Element<'a>, text: &mut String) {
        let index = self.count;
        self.count += 1;
        if let Some((last, words)) = self.markers.get_mut(index)
            && last.marker_context() == marker.marker_context()
            && last.bytes() == marker.bytes()
        {
            // The newer one's pages stay mapped for longer.
            *last = *marker;
            return text.push_str(words);
        }
        let start = text.len();
        self.append_values(marker, text);
        if index < self.markers.len() {
            self.markers[index] = (*marker, text[start..].into());
        } else if index < MOST_MARKERS_KEPT {
            self.markers.push((*marker, text[start..].into()));
        }
    }
}

/// The text that the same node has in the file. A document has only text, so its attributes tell what is a number.
fn shown_in_document(node: &Node<'_>, element: &DocumentElement<'_>) -> (String, AnswerKind) {
    fn add_words(element: &DocumentElement<'_>, words: &mut Vec<String>) {
        if !element.has_children {
            words.extend(element.tree.closing_text(element).split_ascii_whitespace().map(String::from));
        }
        element.children().for_each(|child| add_words(&child, words));
    }
    if element.has_children && matches!(node.kind, NodeKind::Document | NodeKind::Element) {
        let mut words = Vec::new();
        add_words(element, &mut words);
        return (words.join(" "), AnswerKind::Text);
    }
    let is_numeric = match node.kind {
        NodeKind::Attribute(_) => !matches!(&*node.name(), "tag" | "key" | "name" | "fingerprint" | "sha256"),
        _ => element.tree.attribute(element, &mut |name| name == "type").is_some_and(|type_| type_ == "integer"),
    };
    let text = node.value().text().into_owned();
    let kind = if is_numeric && text.parse::<f64>().is_ok() { AnswerKind::Number } else { AnswerKind::Text };
    (text, kind)
}
