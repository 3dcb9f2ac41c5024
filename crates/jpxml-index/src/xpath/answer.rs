//! An item of a result, as it is printed.

use std::fmt;

use jpxml_walk::{Element, Value};

use super::sequence::Item;
use super::tree::{Node, NodeKind};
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

/// Makes answers of items.
#[derive(Default)]
pub(super) struct AnswerWriter<'a> {
    /// The first markers of the last answer with their words, as most of a frame's header is that of the one before.
    markers: Vec<(Element<'a>, String)>,
    /// How many markers the current answer has had.
    count: usize,
}

impl<'a> AnswerWriter<'a> {
    pub fn answer(&mut self, item: &Item<'a>, with_location: bool) -> Answer {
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
            self.count = 0;
            let mut text = String::new();
            self.append_values(&parent, &mut text);
            text.pop();
            return (text, AnswerKind::Text);
        }
        let value = node.value();
        let is_number =
            matches!(value, Atom::Digits(_)) || matches!(node.kind, NodeKind::Attribute(_)) && node.name() == "length";
        (value.text().into_owned(), if is_number { AnswerKind::Number } else { AnswerKind::Text })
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
