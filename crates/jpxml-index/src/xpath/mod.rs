//! XPath over a file, by one of two routes: everyday paths stream over the lazy tree, and the rest go to an engine.

mod everyday;
mod stream;
mod tree;

use std::ops::ControlFlow;

use jpxml_walk::{Element, Expand, Walker};

use self::everyday::Query;
pub use self::tree::{Extent, Tree};
use crate::{Error, Location};

/// A parsed XPath 2.0 expression.
///
/// Unprefixed names and the prefix `jx:` are in the JPXML namespace, and `#xpointer(...)` may surround the path.
#[derive(Clone, Debug)]
pub struct XPath {
    text: String,
    /// Where `text` starts in what the user wrote.
    shift: isize,
    everyday: Option<Query>,
}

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
    fn computed(text: String, kind: AnswerKind) -> Self {
        Self { text, kind, location: None }
    }

    fn number(number: f64) -> Self {
        let text = if number.is_infinite() { number.to_string().to_uppercase() } else { number.to_string() };
        Self::computed(text, AnswerKind::Number)
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl XPath {
    /// Parses an expression.
    pub fn parse(expression: &str) -> Result<Self, Error> {
        let (text, shift) = without_xpointer(expression);
        let path = Self { everyday: Query::parse(&text), text, shift };
        if path.everyday.is_none() {
            tree::compile(&path)?;
        }
        Ok(path)
    }

    /// The expansions that the names in the expression call for. Add them to the walker's own.
    pub fn expansions(&self) -> Expand {
        let compares_names = self.text.contains("name(");
        let outside_strings = self.text.split(['"', '\'']).step_by(if compares_names { 1 } else { 2 });
        let words = outside_strings.flat_map(|part| part.split(|character| !everyday::is_name_character(character)));
        words.fold(Expand::NONE, |expand, word| match word {
            "sample" | "chunk" | "fragment" => expand.with(Expand::FRAMES),
            "packet" | "SOP" | "EPH" => expand.with(Expand::PACKETS),
            _ => expand,
        })
    }

    /// Where the selected elements are, in document order. An attribute or a text node stands for its element.
    pub fn locate<'a>(&self, walker: &'a Walker<'a>) -> Result<Vec<Location>, Error> {
        let mut found = Vec::new();
        self.each_location(walker, |location| {
            found.push(location);
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    /// As [`XPath::locate`], one at a time.
    pub fn each_location<'a>(
        &self,
        walker: &'a Walker<'a>,
        mut each: impl FnMut(Location) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.each_element(walker, |element, path| each(Location::of(&element, path)))
    }

    /// The items of the result: values of elements and attributes, or what the expression computes.
    pub fn query<'a>(&self, walker: &'a Walker<'a>) -> Result<Vec<Answer>, Error> {
        let mut answers = Vec::new();
        self.each_answer(walker, |answer| {
            answers.push(answer);
            ControlFlow::Continue(())
        })?;
        Ok(answers)
    }

    /// As [`XPath::query`], one at a time.
    pub fn each_answer<'a>(
        &self,
        walker: &'a Walker<'a>,
        mut each: impl FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        match &self.everyday {
            Some(query) => stream::answers(query, walker.root(), &mut each),
            None => Tree::of_file(walker.root(), self)?.answers(self, &mut each),
        }
    }

    /// The selected elements with their paths.
    #[doc(hidden)]
    pub fn each_element<'a>(
        &self,
        walker: &'a Walker<'a>,
        mut each: impl FnMut(Element<'a>, String) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        match &self.everyday {
            Some(query) => stream::elements(query, walker.root(), &mut each),
            None => Tree::of_file(walker.root(), self)?.elements(self, &mut |element, path| each(*element, path)),
        }
    }

    /// The same expression on the engine's route, so that the routes can be tested against each other.
    /// `None` if it takes that route already.
    #[doc(hidden)]
    pub fn through_the_engine(&self) -> Option<Self> {
        self.everyday.is_some().then(|| Self { everyday: None, ..self.clone() })
    }
}

/// Unwraps `#xpointer(...)`, in which a relative path starts at the root element, as in Annex C.
fn without_xpointer(expression: &str) -> (String, isize) {
    let pointer = expression.trim_end().strip_suffix(')').and_then(|rest| rest.split_once("xpointer("));
    let Some((before, inner)) = pointer.filter(|(before, _)| matches!(before.trim_start(), "" | "#")) else {
        return (expression.to_string(), 0);
    };
    // Clause C.2.2 puts the path in quotes.
    let unquoted = ['"', '\''].into_iter().find_map(|quote| inner.strip_prefix(quote)?.strip_suffix(quote));
    let shift = (before.len() + "xpointer(".len() + usize::from(unquoted.is_some())) as isize;
    let inner = unquoted.unwrap_or(inner);
    let first_step = inner.split(['/', '[']).next().unwrap_or_default();
    let name = first_step.strip_prefix("jx:").unwrap_or(first_step);
    if !name.is_empty() && name != "jpxml" && name.chars().all(everyday::is_name_character) {
        (format!("/jpxml/{inner}"), shift - "/jpxml/".len() as isize)
    } else {
        (inner.to_string(), shift)
    }
}

fn not_an_element() -> Error {
    Error::xpath("the expression gives a value, not an element; query prints values")
}

/// The values below an element, separated by single spaces.
fn collapse_spaces(text: &str) -> String {
    text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")
}

/// The line break and spaces that come before a tag at this depth in a document.
fn indentation(depth: usize) -> String {
    format!("\n{:1$}", "", 2 * depth)
}
