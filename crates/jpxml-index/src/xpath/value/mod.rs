//! What expressions give: atomic values, items and sequences.

mod atom;
pub(super) mod engine;
mod kept;
mod operators;
mod stream;

pub(super) use self::atom::Atom;
pub(super) use self::kept::{Kept, Memo, ValueSet};
pub(super) use self::operators::{Arithmetic, Comparison, Numbers};
pub(super) use self::stream::{Indexed, Stream};
use super::tree::{Kind, Node, TreeElement};
use super::{Fault, Outcome};

#[derive(Clone)]
pub(super) enum Item<E: TreeElement> {
    Node(Node<E>),
    Atom(Atom),
}

impl<E: TreeElement> Item<E> {
    pub fn atom(&self) -> Atom {
        match self {
            Self::Node(node) => node.value(),
            Self::Atom(atom) => atom.clone(),
        }
    }

    /// Its value as arithmetic takes it, with untyped text read as a double.
    pub fn operand(&self) -> Outcome<Atom> {
        let atom = self.atom();
        if !atom.is_untyped() {
            return Ok(atom);
        }
        let number =
            atom.to_double().ok_or_else(|| Fault::new(format!("{} is not a number (FORG0001)", self.described())));
        number.map(Atom::Double)
    }

    pub fn into_node(self) -> Outcome<Node<E>> {
        match self {
            Self::Node(node) => Ok(node),
            Self::Atom(_) => Err(Fault::new(format!("this needs a node, not {} (XPTY0004)", self.described()))),
        }
    }

    /// Says what it is, for a message.
    pub fn described(&self) -> String {
        let node = match self {
            Self::Atom(atom) => return atom.described(),
            Self::Node(node) => node,
        };
        let element = node.element();
        let attribute = if let Kind::Attribute(_) = node.kind() { format!("/@{}", node.name()) } else { String::new() };
        let offset = element.location(String::new()).offset;
        format!("{}{attribute} at offset {offset} ({})", element.name(), node.value().quoted())
    }
}
