//! The nodes of XPath, over the lazy tree of a file or of a document.

mod document;
mod element;
mod node;
mod node_test;
mod siblings;

pub use self::document::{DocumentChildren, DocumentElement, DocumentTree, ElementRange};
pub(super) use self::element::TreeElement;
pub use self::node::Node;
pub(super) use self::node::{NodeKind, Rank};
pub(super) use self::siblings::{ChildReader, Siblings};
