//! Which nodes pass a node test, and where it is worth looking for them.

use super::{Node, NodeKind, TreeElement};
use crate::xpath::plan::NodeTest;

impl NodeTest {
    pub fn takes(&self, node: &Node<'_>) -> bool {
        match (&node.kind, self) {
            (NodeKind::Element, _) => self.takes_element(&node.element),
            (NodeKind::Text(_), _) => self.takes_text(),
            (NodeKind::Attribute(_), Self::Attribute(name)) | (NodeKind::Namespace(_), Self::Namespace(name)) => {
                name.as_ref().is_none_or(|name| *name == node.name())
            }
            (NodeKind::Document, Self::Document | Self::Containing(_)) | (_, Self::Any) => true,
            _ => false,
        }
    }

    pub fn takes_text(&self) -> bool {
        matches!(self, Self::Any | Self::Text)
    }

    #[inline(always)]
    pub fn takes_element(&self, element: &TreeElement<'_>) -> bool {
        match self {
            Self::Element(Some(name)) => element.is_named(name),
            Self::Containing(name) => element.can_hold(name.as_ref()),
            other => matches!(other, Self::Any | Self::Element(None)),
        }
    }

    #[inline(always)]
    pub fn can_be_in(&self, element: &TreeElement<'_>) -> bool {
        match self {
            Self::Element(name) | Self::Containing(name) => element.can_hold(name.as_ref()),
            other => other.takes_text(),
        }
    }

    pub fn can_be_below(&self, node: &Node<'_>) -> bool {
        match &node.kind {
            NodeKind::Element => self.can_be_in(&node.element),
            other => matches!(other, NodeKind::Document),
        }
    }

    /// A test that also takes every element with a match below it.
    pub fn with_containers(&self) -> &'static Self {
        if self.takes_text() { &Self::Any } else { &Self::Element(None) }
    }
}
