//! Boxes and markers that must take another form, because a number has outgrown its field.
//!
//! That moves everything after them, so the document is read again with the rewrites in place. A rewritten body
//! still holds the old pointers, which are then moved like any others.

use std::collections::HashMap;

use jpxml_walk::FourCc;

/// By the position of the element in the document.
pub(super) type Rewrites = HashMap<usize, Rewrite>;

/// The new form of one element. With no body, it is a box that gets an XLBox, or a packet that gets a longer length.
pub(super) struct Rewrite {
    pub(super) code: Option<FourCc>,
    pub(super) body: Option<Vec<u8>>,
}

/// Whether moving pointers can call for a rewrite of this box.
pub(super) fn is_rewritable(code: FourCc) -> bool {
    matches!(&code.0, b"stco" | b"stsz" | b"stz2" | b"trun" | b"tfra" | b"saio" | b"sidx")
}
