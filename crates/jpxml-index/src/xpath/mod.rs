//! XPath: an expression is parsed, turned into a plan, and evaluated over a tree that is read as it is needed.

mod answer;
mod error;
mod eval;
mod plan;
mod sequence;
mod tree;
mod value;

use std::fmt;
use std::ops::ControlFlow;
use std::sync::Arc;

use jpxml_walk::{Element, Expand, Walker};

use self::answer::Answers;
pub use self::answer::{Answer, AnswerKind};
use self::error::{ExprError, Result};
pub use self::eval::{Context, Evaluation};
use self::plan::is_name_character;
pub use self::plan::{Plan, StaticContext, Usage, Variable};
use self::sequence::Item;
pub use self::tree::{DocumentChildren, DocumentElement, DocumentTree, ElementRange, Node};
use self::tree::{NodeKind, TreeElement};
use crate::{Error, Location};

/// A parsed XPath 2.0 expression.
///
/// Unprefixed names and the prefix `jx:` are in the JPXML namespace, and `#xpointer(...)` may surround the path.
#[derive(Clone)]
pub struct XPath {
    expression: String,
    /// Where the text of the plan starts in `expression`.
    shift: isize,
    context: StaticContext,
    plan: Arc<Plan>,
    most_steps: u64,
}

impl XPath {
    /// Parses an expression, of at most 16,384 bytes and 64 levels of brackets.
    pub fn parse(expression: &str) -> Result<Self, Error> {
        let (text, shift) = without_xpointer(expression);
        let mut context = StaticContext::new(None, false);
        let plan = context.plan(&text, Usage::Once).map_err(|error| error.in_expression(expression, Some(shift)))?;
        Ok(Self { expression: expression.into(), shift, context, plan: Arc::new(plan), most_steps: u64::MAX })
    }

    /// The expansions that the names in the expression call for. Add them to the walker's own.
    pub fn expansions(&self) -> Expand {
        self.context.expansions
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
        self.elements(TreeElement::File(walker.root()), &mut |node| each(node.location()))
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
        each_answer(self, walker, true, &mut each)
    }

    /// Whether it names an element that a frame has only once it is opened.
    #[doc(hidden)]
    pub fn names_part_of_picture(&self) -> bool {
        self.plan.names_part_of_picture()
    }

    fn answers(&self, root: TreeElement<'_>, locates: bool, each: &mut Each<'_, Answer>) -> Result<(), Error> {
        let mut answers = Answers::new(locates, each);
        let outcome = self.items(root, |item| Ok(answers.add(&item)));
        // The answers before a failure stand.
        if answers.flush().is_break() { Ok(()) } else { outcome }
    }

    fn elements<'a>(&self, root: TreeElement<'a>, each: &mut Each<'_, Node<'a>>) -> Result<(), Error> {
        let mut last = None;
        self.items(root, |item| {
            let Item::Node(node) = item else {
                return Err(ExprError::new("the expression gives a value, not an element; query prints values"));
            };
            let owner = node.owner();
            if last.as_ref() == Some(&owner) {
                return Ok(ControlFlow::Continue(()));
            }
            Ok(each(last.insert(owner).clone()))
        })
    }

    fn items<'a>(
        &self,
        root: TreeElement<'a>,
        mut each: impl FnMut(Item<'a>) -> Result<ControlFlow<()>>,
    ) -> Result<(), Error> {
        let outcome = self.context.evaluate_from(root, self.most_steps, |evaluation| -> Result<()> {
            for item in evaluation.context().items(&self.plan.root)? {
                if each(item?)?.is_break() {
                    break;
                }
            }
            Ok(())
        });
        outcome.map_err(|error| error.in_expression(&self.expression, Some(self.shift)))
    }
}

impl fmt::Debug for XPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("XPath").field(&self.expression).finish()
    }
}

/// Takes one result after another. It is not generic, so that the evaluator is compiled only in this crate.
type Each<'e, T> = dyn FnMut(T) -> ControlFlow<()> + 'e;

/// As [`XPath::each_answer`], with the choice to save the work of finding locations.
pub fn each_answer(path: &XPath, walker: &Walker<'_>, locates: bool, each: &mut Each<'_, Answer>) -> Result<(), Error> {
    path.answers(TreeElement::File(walker.root()), locates, each)
}

/// The selected elements, each with its parent and its path.
pub fn each_element<'a>(
    path: &XPath,
    walker: &'a Walker<'a>,
    each: &mut Each<'_, (Element<'a>, Option<Element<'a>>, String)>,
) -> Result<(), Error> {
    path.elements(TreeElement::File(walker.root()), &mut |node| {
        let element = node.element.in_file().expect("the tree is that of a file");
        let parent = node.parent.as_ref().filter(|parent| matches!(parent.kind, NodeKind::Element));
        each((element, parent.and_then(|parent| parent.element.in_file()), node.path()))
    })
}

/// What is wrong with the names in an expression that gave `count` results, with the nearest name if there is one.
pub fn hint(path: &XPath, count: u64) -> Option<String> {
    path.plan.hint(count)
}

/// Makes an evaluation fail after this many steps, for an expression that cannot be trusted.
pub fn with_step_limit(path: XPath, most_steps: u64) -> XPath {
    XPath { most_steps, ..path }
}

impl DocumentElement<'_> {
    /// As [`each_answer`], if this is the root.
    pub fn each_answer(self, path: &XPath, locates: bool, each: &mut Each<'_, Answer>) -> Result<(), Error> {
        path.answers(TreeElement::Document(self), locates, each)
    }

    /// As [`XPath::each_location`], if this is the root.
    pub fn each_location(self, path: &XPath, each: &mut Each<'_, Location>) -> Result<(), Error> {
        path.elements(TreeElement::Document(self), &mut |node| each(node.location()))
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
    if !name.is_empty() && name != "jpxml" && name.chars().all(is_name_character) {
        (format!("/jpxml/{inner}"), shift - "/jpxml/".len() as isize)
    } else {
        (inner.to_string(), shift)
    }
}
