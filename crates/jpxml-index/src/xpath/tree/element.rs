//! An element of either tree. That of a file has the attributes and the white space of its fat-skeleton document.

use std::collections::BTreeMap;
use std::fmt;

use jpxml_walk::{Element, Kind, Sought, Value};

use super::document::{DocumentChildren, DocumentElement};
use crate::attributes::{Attribute, attributes, root_name};
use crate::location::{Location, Positions};
use crate::xpath::value::Atom;

/// It knows nothing of its parent or its siblings, and displays as its name.
#[derive(Clone, Copy)]
pub(crate) enum TreeElement<'a> {
    File(Element<'a>),
    Document(DocumentElement<'a>),
}

#[expect(clippy::large_enum_variant, reason = "a box would cost an allocation for each element of a file")]
pub(crate) enum Children<'a> {
    File(jpxml_walk::Children<'a>),
    Document(DocumentChildren<'a>),
}

impl<'a> Iterator for Children<'a> {
    type Item = TreeElement<'a>;

    #[inline]
    fn next(&mut self) -> Option<TreeElement<'a>> {
        match self {
            Self::File(children) => children.next().map(TreeElement::File),
            Self::Document(children) => children.next().map(TreeElement::Document),
        }
    }
}

/// Counts siblings by name, in a file and in a document.
pub(super) type NameCounts<'a> = (Positions, BTreeMap<&'a str, u64>);

impl<'a> TreeElement<'a> {
    pub fn in_file(&self) -> Option<Element<'a>> {
        if let Self::File(element) = self { Some(*element) } else { None }
    }

    #[inline]
    pub fn children(&self) -> Children<'a> {
        match self {
            Self::File(element) => Children::File(element.children()),
            Self::Document(element) => Children::Document(element.children()),
        }
    }

    #[inline(always)]
    pub fn is_named(&self, name: &Sought) -> bool {
        match self {
            Self::File(element) => name.is(element.name()),
            Self::Document(element) => element.name == name.as_str(),
        }
    }

    /// False if it is known that no element below it has this name, or with no name, that there is none at all.
    #[inline(always)]
    pub fn can_hold(&self, name: Option<&Sought>) -> bool {
        match self {
            Self::File(element) => name.map_or(!element.is_leaf(), |name| name.can_be_in(element)),
            Self::Document(element) => element.has_children,
        }
    }

    /// Its position among the siblings of its name, if the earlier ones have been counted.
    pub(super) fn count(&self, counts: &mut NameCounts<'a>) -> u64 {
        match self {
            Self::File(element) => counts.0.next(element.name()),
            Self::Document(element) => *counts.1.entry(element.name).and_modify(|count| *count += 1).or_insert(1),
        }
    }

    /// The value of the first attribute whose name is wanted. Names are offered in order.
    pub fn attribute(&self, mut is_wanted: impl FnMut(&str) -> bool) -> Option<Atom> {
        let element = match self {
            Self::File(element) => element,
            Self::Document(element) => return element.tree.attribute(element, &mut is_wanted).map(Atom::untyped),
        };
        let is_root = element.kind() == Kind::Root;
        if is_root && let Some(name) = root_name(element).filter(|_| is_wanted("name")) {
            return Some(Atom::untyped(name));
        }
        let mut found = None;
        attributes(element, element.value().as_ref(), |name, value| {
            if found.is_none() && is_wanted(name) {
                found = Some(value);
            }
        });
        Some(match found {
            Some(Attribute::Number(number)) => Atom::Digits(number.into()),
            Some(Attribute::Word(word)) => Atom::untyped(word),
            Some(other) => Atom::untyped(other.to_string()),
            None if is_root && is_wanted("level") => Atom::untyped("fat-skeleton"),
            None if is_root && is_wanted("fingerprint") => {
                Atom::untyped(element.walker().input().fingerprint().to_string())
            }
            None => return None,
        })
    }

    /// The text node before its start tag. The root element has a `depth` of 0.
    pub fn text_before(&self, depth: usize) -> Option<Atom> {
        match self {
            Self::File(_) => (depth > 0).then(|| indentation(depth)),
            Self::Document(element) => text_node(&element.tree.text_before(element)),
        }
    }

    /// The text node before its end tag.
    pub fn closing_text(&self, depth: usize, has_children: bool) -> Option<Atom> {
        match self {
            Self::File(_) if has_children => Some(indentation(depth)),
            Self::File(element) => match element.value()? {
                Value::Integer(number) => Some(Atom::Digits(number)),
                other => text_node(&other.to_string()),
            },
            Self::Document(element) => text_node(&element.tree.closing_text(element)),
        }
    }

    pub fn location(&self, path: String) -> Location {
        match self {
            Self::File(element) => Location::of(element, path),
            Self::Document(element) => element.location(path),
        }
    }
}

impl fmt::Display for TreeElement<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(element) => element.name().fmt(f),
            Self::Document(element) => element.name.fmt(f),
        }
    }
}

/// The line break and spaces that come before a tag at this depth.
fn indentation(depth: usize) -> Atom {
    Atom::untyped(["\n", &"  ".repeat(depth)].concat())
}

fn text_node(text: &str) -> Option<Atom> {
    (!text.is_empty()).then(|| Atom::untyped(text))
}
