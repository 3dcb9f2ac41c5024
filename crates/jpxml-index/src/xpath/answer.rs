//! An item of a result, as it is printed.

use std::fmt::{self, Write};

use jpxml_walk::{Element, Value};

use super::tree::{Kind, Node};
use super::value::{Atom, Item};
use crate::Location;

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

impl Answer {
    pub(super) fn of(item: &Item<Element<'_>>, with_location: bool) -> Self {
        let (text, kind) = match item {
            Item::Atom(Atom::Double(number)) if number.is_finite() => (number.to_string(), AnswerKind::Number),
            Item::Atom(Atom::Boolean(truth)) => (truth.to_string(), AnswerKind::Boolean),
            Item::Atom(atom) if atom.is_number() => (atom.text().into_owned(), AnswerKind::Number),
            Item::Atom(atom) => (atom.text().into_owned(), AnswerKind::Text),
            Item::Node(node) => shown(node),
        };
        let location = match item {
            Item::Node(node) if with_location => Some(node.owner().location()),
            _ => None,
        };
        Self { text, kind, location }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

fn shown(node: &Node<Element<'_>>) -> (String, AnswerKind) {
    if matches!(node.kind(), Kind::Document | Kind::Element) && !node.element().is_leaf() {
        let mut text = String::new();
        append_values(&node.element(), &mut text);
        text.pop();
        return (text, AnswerKind::Text);
    }
    let value = node.value();
    let is_number = match node.kind() {
        Kind::Attribute(_) if node.name() == "length" => true,
        _ => matches!(value, Atom::Digits(_)),
    };
    (value.text().into_owned(), if is_number { AnswerKind::Number } else { AnswerKind::Text })
}

/// Appends the words of every value below an element, each with a space after it.
fn append_values(parent: &Element<'_>, text: &mut String) {
    for child in parent.children() {
        match child.value() {
            Some(Value::Integer(number)) => {
                match u64::try_from(number) {
                    Ok(number) => text.push_str(itoa::Buffer::new().format(number)),
                    Err(_) => text.push_str(itoa::Buffer::new().format(number)),
                }
                text.push(' ');
            }
            Some(hex @ Value::Hex([_, ..])) => {
                let _ = write!(text, "{hex} ");
            }
            Some(value) => value.to_string().split_ascii_whitespace().for_each(|word| text.extend([word, " "])),
            None if child.is_leaf() => {}
            None => append_values(&child, text),
        }
    }
}
