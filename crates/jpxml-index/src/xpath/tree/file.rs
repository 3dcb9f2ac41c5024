//! The lazy tree of a file, with the attributes and the white space of its fat-skeleton document.

use std::fmt::Display;

use jpxml_walk::{Children, Element, Kind, Sought, Value};

use super::TreeElement;
use crate::xpath::value::Atom;
use crate::{Attribute, Location, Positions, attributes, root_name};

impl<'a> TreeElement for Element<'a> {
    type Children = Children<'a>;
    type Counter = Positions;

    #[inline]
    fn children(&self) -> Children<'a> {
        Element::children(self)
    }

    fn name(&self) -> impl Display {
        Element::name(self)
    }

    #[inline]
    fn is_named(&self, name: &Sought) -> bool {
        name.is(Element::name(self))
    }

    #[inline]
    fn can_hold(&self, name: Option<&Sought>) -> bool {
        name.map_or(!self.is_leaf(), |name| name.can_be_in(self))
    }

    fn count(&self, counter: &mut Positions) -> u64 {
        counter.next(Element::name(self))
    }

    fn attribute(&self, mut is_wanted: impl FnMut(&str) -> bool) -> Option<Atom> {
        let is_root = self.kind() == Kind::Root;
        if is_root
            && let Some(name) = root_name(self)
            && is_wanted("name")
        {
            return Some(Atom::Untyped(name.into()));
        }
        let mut found = None;
        attributes(self, self.value().as_ref(), |name, value| {
            if found.is_none() && is_wanted(name) {
                found = Some(value);
            }
        });
        match found {
            Some(Attribute::Number(number)) => Some(Atom::Digits(number.into())),
            Some(Attribute::Word(word)) => Some(Atom::Untyped(word.into())),
            Some(other) => Some(Atom::Untyped(other.to_string().into())),
            None if is_root && is_wanted("level") => Some(Atom::Untyped("fat-skeleton".into())),
            None if is_root && is_wanted("fingerprint") => {
                Some(Atom::Untyped(self.walker().input().fingerprint().to_string().into()))
            }
            None => None,
        }
    }

    fn text_before(&self, depth: usize) -> Option<Atom> {
        (depth > 0).then(|| indentation(depth))
    }

    fn closing_text(&self, depth: usize, has_children: bool) -> Option<Atom> {
        if has_children {
            return Some(indentation(depth));
        }
        let text = match self.value()? {
            Value::Integer(number) => return Some(Atom::Digits(number)),
            other => other.to_string(),
        };
        (!text.is_empty()).then(|| Atom::Untyped(text.into()))
    }

    fn location(&self, path: String) -> Location {
        Location::of(self, path)
    }
}

/// The line break and spaces that come before a tag at this depth.
fn indentation(depth: usize) -> Atom {
    Atom::Untyped(["\n", &"  ".repeat(depth)].concat().into())
}
