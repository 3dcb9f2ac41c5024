//! XPath: an expression is parsed, turned into a plan, and evaluated over a tree that is read as it is needed.

mod answer;
mod eval;
mod plan;
mod rules;
mod tree;
mod value;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use jpxml_walk::{Element, Expand, Walker};

use self::answer::Printer;
pub use self::answer::{Answer, AnswerKind};
pub use self::plan::Dialect;
use self::plan::{Plan, Planner, Use};
pub use self::rules::{Listener, RuleError, Rules};
pub use self::tree::{Arena, Extent};
use self::tree::{Node, TreeElement};
use self::value::Item;
use crate::{Error, Location};

/// A parsed XPath 2.0 expression.
///
/// Unprefixed names and the prefix `jx:` are in the JPXML namespace, and `#xpointer(...)` may surround the path.
#[derive(Clone)]
pub struct XPath {
    expression: String,
    /// Where the text of the plan starts in `expression`.
    shift: isize,
    plan: Arc<Plan>,
    most_steps: u64,
}

impl XPath {
    /// Parses an expression, of at most 16,384 bytes and 64 levels of brackets.
    pub fn parse(expression: &str) -> Result<Self, Error> {
        let (text, shift) = without_xpointer(expression);
        let plan = Planner::default().plan(&text, Use::Once).map_err(|fault| fault.in_expression(expression, shift))?;
        Ok(Self { expression: expression.into(), shift, plan: Arc::new(plan), most_steps: u64::MAX })
    }

    /// The expansions that the names in the expression call for. Add them to the walker's own.
    pub fn expansions(&self) -> Expand {
        self.plan.expansions
    }

    /// Where the selected elements are, in document order. An attribute or a text node stands for its element.
    pub fn locate<'a>(&self, walker: &'a Walker<'a>) -> Result<Vec<Location>, Error> {
        self.locations(walker.root())
    }

    /// As [`XPath::locate`], one at a time.
    pub fn each_location<'a>(
        &self,
        walker: &'a Walker<'a>,
        mut each: impl FnMut(Location) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.each_element(walker, |element, _, path| each(Location::of(&element, path)))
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
        self.answers(walker, true, &mut each)
    }

    /// As [`XPath::each_answer`], without the work of finding locations.
    #[doc(hidden)]
    pub fn each_value<'a>(
        &self,
        walker: &'a Walker<'a>,
        mut each: impl FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.answers(walker, false, &mut each)
    }

    /// The selected elements, each with its parent and its path.
    #[doc(hidden)]
    pub fn each_element<'a>(
        &self,
        walker: &'a Walker<'a>,
        mut each: impl FnMut(Element<'a>, Option<Element<'a>>, String) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.file_elements(walker, &mut |node| each(node.element(), node.parent_element(), node.path()))
    }

    /// Makes an evaluation fail after this many steps, so that a fuzzer can try any expression.
    #[doc(hidden)]
    #[must_use]
    pub fn limited_to(self, most_steps: u64) -> Self {
        Self { most_steps, ..self }
    }

    // This and the next are not generic, so that the evaluator is compiled here and not in each calling crate.
    fn answers<'a>(
        &self,
        walker: &'a Walker<'a>,
        with_locations: bool,
        each: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mut printer = Printer::default();
        self.items(walker.root(), &mut |item| Ok(each(printer.answer(&item, with_locations))))
    }

    fn file_elements<'a>(
        &self,
        walker: &'a Walker<'a>,
        each: &mut dyn FnMut(&Node<Element<'a>>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        self.elements(walker.root(), each)
    }

    fn locations<E: TreeElement>(&self, root: E) -> Result<Vec<Location>, Error> {
        let mut found = Vec::new();
        self.elements(root, &mut |node| {
            found.push(node.location());
            ControlFlow::Continue(())
        })?;
        Ok(found)
    }

    fn elements<E: TreeElement>(
        &self,
        root: E,
        each: &mut dyn FnMut(&Node<E>) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let mut last = None;
        self.items(root, &mut |item| {
            let Item::Node(node) = item else {
                return Err(Fault::new("the expression gives a value, not an element; query prints values"));
            };
            let owner = node.owner();
            if last.as_ref() == Some(&owner) {
                return Ok(ControlFlow::Continue(()));
            }
            Ok(each(last.insert(owner)))
        })
    }

    fn items<E: TreeElement>(
        &self,
        root: E,
        each: &mut dyn FnMut(Item<E>) -> Outcome<ControlFlow<()>>,
    ) -> Result<(), Error> {
        let outcome = plan::with_stack_for(self.plan.depth, || eval::run(&self.plan, root, self.most_steps, each));
        outcome.map_err(|fault| fault.in_expression(&self.expression, self.shift))
    }
}

impl fmt::Debug for XPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("XPath").field(&self.expression).finish()
    }
}

/// What is wrong with an expression, and at which byte. It is boxed, as every step of an evaluation returns one.
struct Fault(Box<(String, Option<usize>)>);

type Outcome<T> = Result<T, Fault>;

impl Fault {
    #[cold]
    fn new(cause: impl Into<String>) -> Self {
        Self(Box::new((cause.into(), None)))
    }

    /// Gives it a position, unless it has one from a part that lies deeper.
    fn at(mut self, position: usize) -> Self {
        self.0.1.get_or_insert(position);
        self
    }

    fn in_expression(self, expression: &str, shift: isize) -> Error {
        let (cause, position) = *self.0;
        let position = position.map(|position| position.saturating_add_signed(shift));
        Error::XPath { cause, expression: expression.into(), position }
    }
}

fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '-')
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
    if !name.is_empty() && name != "jpxml" && name.chars().all(is_name_character) {
        (format!("/jpxml/{inner}"), shift - "/jpxml/".len() as isize)
    } else {
        (inner.to_string(), shift)
    }
}
