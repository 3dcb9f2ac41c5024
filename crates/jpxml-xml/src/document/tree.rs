//! A document as a tree for XPath, with the extent of each element by the sums of clause 8.1.

use jpxml_index::{DocumentTree, ElementRange};
use jpxml_walk::Input;

use super::{Head, Node, Offset, Reader, Type, ValueText};
use crate::Error;

pub(super) fn read(input: &Input<'_>) -> Result<DocumentTree, Error> {
    let mut reader = Reader::new(input);
    reader.kept_attributes = Some(Vec::new());
    let root = reader.root()?;
    let mut builder =
        TreeBuilder { reader, tree: DocumentTree::default(), text: ValueText::default(), is_endless: false };
    builder.element(&root, 0, None)?;
    builder.reader.finish()?;
    input.verify()?;
    Ok(builder.tree)
}

struct TreeBuilder<'d> {
    reader: Reader<'d>,
    tree: DocumentTree,
    text: ValueText,
    /// Whether the last element to end runs on to the end of a file of unknown size.
    is_endless: bool,
}

impl TreeBuilder<'_> {
    /// Adds an element that would start at bit `here`, and returns the bit where it ends.
    fn element(&mut self, head: &Head<'_>, here: u128, parent_end: Option<u128>) -> Result<u128, Error> {
        let text_before = self.text.as_str(head)?;
        let index = self.tree.open(text_before, head.name, self.reader.kept_attributes.as_deref().unwrap_or_default());
        let start = match head.offset {
            Some(Offset::Number(offset)) => u128::from(offset) * 8 + here % 8,
            _ => here,
        };
        let is_box = head.kind() == Some(Type::Box);
        let end_after = |bits: u128| start + bits.saturating_sub(u128::from(head.missing) * 8);
        let mut header = head.header_size() as u8;
        let mut end = match head.length() {
            Some(0) if is_box => parent_end,
            Some(1) if is_box => None,
            _ => head.bits.map(end_after),
        };
        let mut next = start + u128::from(header) * 8;
        self.text.clear();
        self.is_endless = is_box && head.length() == Some(0);
        loop {
            match self.reader.next()? {
                Node::Text(_) if head.holds_base64() => {}
                Node::Text(text) => self.text.push(&self.reader, text)?,
                Node::Start(child) => {
                    let is_xlbox = is_box && next == start + 64 && child.name == "length" && child.length() == Some(8);
                    next = self.element(&child, next, end)?;
                    if is_xlbox {
                        let stated = self.text.as_str(head).ok().and_then(|text| text.trim().parse::<u64>().ok());
                        (header, end) = (16, end.or(stated.map(|size| end_after(u128::from(size) * 8))));
                    }
                    self.text.clear();
                }
                Node::End => break,
            }
        }
        let text = self.text.as_str(head)?;
        self.is_endless &= end.is_none();
        let end = end.unwrap_or(next).max(start);
        let range = u64::try_from(start / 8).and_then(|start| Ok(start..u64::try_from(end.div_ceil(8))?));
        let range = range.map_err(|_| head.fault("the lengths add up to more than a file can hold"))?;
        self.tree.close(index, text, ElementRange { range, header, is_endless: self.is_endless });
        Ok(end)
    }
}
