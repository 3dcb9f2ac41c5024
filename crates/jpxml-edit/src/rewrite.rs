//! Boxes and markers that must take another form, because a number has outgrown its field.
//!
//! That moves everything after them, so the edit is planned again with the rewrites in place. A rewritten body
//! still holds the old pointers, which are then moved like any others.

use std::collections::HashMap;

use jpxml_walk::FourCc;

/// By a key that finds the element again in the next round, such as its position in a document.
pub type Rewrites = HashMap<usize, Rewrite>;

/// The new form of one element. With no body, it is a box that gets an XLBox, or a packet that gets a longer length.
pub struct Rewrite {
    /// Its new type, if that changes.
    pub code: Option<FourCc>,
    /// Its new body.
    pub body: Option<Vec<u8>>,
}

/// Whether moving pointers can call for a rewrite of this box.
pub fn is_rewritable(code: FourCc) -> bool {
    matches!(&code.0, b"stco" | b"stsz" | b"stz2" | b"trun" | b"tfra" | b"saio" | b"sidx")
}
