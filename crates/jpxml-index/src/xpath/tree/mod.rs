//! The trees that an expression can be evaluated over, and the nodes and axes of XPath on top of them.

mod arena;
mod axes;
mod file;
mod node;
mod siblings;

use std::fmt::Display;

use jpxml_walk::Sought;

pub use self::arena::{Arena, Extent};
pub(super) use self::axes::{along, children};
pub(super) use self::node::{Kind, Node, Rank};
use super::value::Atom;
use crate::Location;

/// An element of a file or of a document. It knows nothing of its parent or its siblings.
pub(super) trait TreeElement: Copy {
    type Children: Iterator<Item = Self>;
    /// Counts siblings by name.
    type Counter: Default;

    fn children(&self) -> Self::Children;

    fn name(&self) -> impl Display;

    fn is_named(&self, name: &Sought) -> bool;

    /// False if it is known that no element below it has this name, or with no name, that there is none at all.
    fn can_hold(&self, name: Option<&Sought>) -> bool;

    /// Its position among the siblings of its name, if the earlier ones have been counted.
    fn count(&self, counter: &mut Self::Counter) -> u64;

    /// The value of the first attribute whose name is wanted. Names are offered in order.
    fn attribute(&self, is_wanted: impl FnMut(&str) -> bool) -> Option<Atom>;

    /// The text node before its start tag. The root element has a `depth` of 0.
    fn text_before(&self, depth: usize) -> Option<Atom>;

    /// The text node before its end tag.
    fn closing_text(&self, depth: usize, has_children: bool) -> Option<Atom>;

    fn location(&self, path: String) -> Location;
}
