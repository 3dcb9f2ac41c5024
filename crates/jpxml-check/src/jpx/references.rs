//! Cross-references, and the headers as they are once those are followed (Part 2, M.5.2.2 and M.11.4).

use std::collections::BTreeMap;
use std::ops::Range;

use jpxml_walk::Element;
use jpxml_walk::views::Number;

use super::{Jpx, Origin, VirtualBoxes};
use crate::checker::Checker;
use crate::jp2::{Member, Members};
use crate::limits::JOINED_BYTES;
use crate::log::Log;
use crate::pointers::{Targets, Whole, whole_pointers};
use crate::rules::jpx::*;

const BOX_HEADER: u64 = 8;

/// The type and the fragment list of a cross-reference.
pub(super) fn parts(cref: Element<'_>) -> Option<(Number, Element<'_>)> {
    Some((cref.field_at("type")?, cref.boxes(b"flst").next()?))
}

/// The type of a box, or of the box that it stands for.
pub(super) fn meant_type(code: &[u8; 4], element: &Element<'_>) -> [u8; 4] {
    if code == b"cref"
        && let Some(kind) = element.field_at("type")
    {
        return kind.code().0;
    }
    *code
}

/// The boxes that the cross-references of a file stand for. Their headers need not be stored anywhere.
#[derive(Default)]
pub(super) struct BuiltBoxes {
    /// The boxes, one after the other.
    bytes: Vec<u8>,
    /// For each box, the offset of the first reference to it, and its part of `bytes`.
    boxes: Vec<(u64, Range<usize>)>,
    /// The index of its box, by the offset of each reference that could be followed.
    indexes: BTreeMap<u64, usize>,
}

impl BuiltBoxes {
    pub(super) fn gather(targets: &Targets<'_>, checker: &mut Checker<'_>) -> Self {
        let mut built = Self::default();
        let mut by_contents = BTreeMap::new();
        for_each_reference(&targets.root, &mut |cref| {
            let Some((kind, flst)) = parts(cref) else { return };
            let size = whole_pointers(&flst).map(|pointer| pointer.size()).sum();
            if !is_sound(kind, &flst, size, targets, checker) || !checker.may_read(cost(kind, size)) {
                return;
            }
            let start = built.bytes.len();
            if !by_contents.contains_key(cref.body()) {
                if start as u64 + BOX_HEADER + size > JOINED_BYTES {
                    return;
                }
                built.bytes.extend(((BOX_HEADER + size) as u32).to_be_bytes());
                built.bytes.extend(kind.code().0);
                targets.join(&flst, &mut built.bytes);
                by_contents.insert(cref.body(), built.boxes.len());
                built.boxes.push((cref.offset(), start..built.bytes.len()));
            }
            built.indexes.insert(cref.offset(), by_contents[cref.body()]);
        });
        built
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// What a reference takes from the budget. Each header that refers to a table reads all its fields again.
fn cost(kind: Number, size: u64) -> u64 {
    const FIELD_COST: u64 = 32;
    let is_table = matches!(&kind.code().0, b"bpcc" | b"cmap" | b"cdef" | b"creg");
    if is_table { size * FIELD_COST } else { size }
}

fn for_each_reference<'a>(parent: &Element<'a>, action: &mut impl FnMut(Element<'a>)) {
    for (code, child) in parent.typed_boxes() {
        match &code {
            b"cref" => action(child),
            b"jpch" | b"jplh" | b"asoc" | b"jclx" | b"grp " => for_each_reference(&child, action),
            _ => {}
        }
    }
}

/// Checks a reference to `size` bytes, and says whether it can be followed.
fn is_sound(kind: Number, flst: &Element<'_>, size: u64, targets: &Targets<'_>, checker: &mut Checker<'_>) -> bool {
    let code = kind.code();
    if code == b"cref" {
        report!(checker.log, BAD_CROSS_REFERENCE, kind.offset, "the type is 'cref'; expected that of another box");
        return false;
    }
    if !targets.check_fragments(flst, Whole::Contents, checker.log) {
        return false;
    }
    // The contents of these can start with a box of their own type.
    let may_nest = code == b"asoc" || code == b"grp ";
    let Some(first) = whole_pointers(flst).next().filter(|_| !may_nest) else { return true };
    let (start, offset) = (first.range().start, first.offset.offset());
    let input = flst.walker().input();
    input.visit(start);
    let is_header =
        |length: u64| input.bytes()[start as usize..].starts_with(&(length << 32 | kind.value).to_be_bytes());
    if [1, size, size + BOX_HEADER].into_iter().any(is_header) {
        let message = format_args!("offset is {start}, at the header of a {code:?} box; expected its contents");
        checker.log.add(&BAD_CROSS_REFERENCE, offset, message);
        return false;
    }
    true
}

/// The box that `cref` stands for, if no earlier reference has led to it.
pub(super) fn follow(cref: &Element<'_>, jpx: &mut Jpx, log: &mut Log) -> Option<VirtualBoxes> {
    let Some(index) = jpx.built.indexes.get(&cref.offset()).filter(|_| jpx.origin == Origin::File) else {
        jpx.uses.doubt_all();
        log.note("Some cross-references were not followed, so the rules that need their boxes were left out.");
        return None;
    };
    let (first, range) = jpx.built.boxes[*index].clone();
    if first != cref.offset() {
        return None;
    }
    let source = (first, "the box that the reference builds");
    Some(VirtualBoxes { boxes: jpx.built.bytes[range].to_vec(), source, origin: Origin::Reference })
}

/// The top level of a file, with the means to read its headers.
pub(super) struct Headers<'a> {
    pub(super) root: Element<'a>,
    /// The boxes of `jp2h`.
    pub(super) defaults: Members<'a>,
    indexes: &'a BTreeMap<u64, usize>,
    built: Vec<Element<'a>>,
}

impl<'a> Headers<'a> {
    /// `walked` is the root of the bytes of `built`.
    pub(super) fn new(root: Element<'a>, built: &'a BuiltBoxes, walked: &Element<'a>) -> Self {
        let defaults = root.boxes(b"jp2h").next().map(|jp2h| Members::of_file_header(&jp2h)).unwrap_or_default();
        Self { root, defaults, indexes: &built.indexes, built: walked.children().collect() }
    }

    /// The boxes of a `jpch` or `jplh`.
    pub(super) fn members(&self, header: &Element<'a>) -> Members<'a> {
        Members::new(header.typed_boxes().map(|(code, child)| {
            if &code != b"cref" {
                return Member::stored(code, child);
            }
            let contents = self.indexes.get(&child.offset()).and_then(|index| self.built.get(*index));
            Member::referred(meant_type(&code, &child), child.offset(), contents.copied())
        }))
    }

    /// The boxes of the header of this type and number; none if there is no such header.
    pub(super) fn nth(&self, code: &[u8; 4], index: usize) -> Members<'a> {
        self.root.boxes(code).nth(index).map(|header| self.members(&header)).unwrap_or_default()
    }

    /// The first box at the top level that has one of these types.
    pub(super) fn first(&self, codes: &[&[u8; 4]]) -> Option<Element<'a>> {
        self.root.typed_boxes().find(|(code, _)| codes.contains(&code)).map(|(_, child)| child)
    }

    /// Whether there is a `jp2h`, and before every box of these types.
    pub(super) fn file_header_precedes(&self, codes: &[&[u8; 4]]) -> bool {
        self.first(&[b"jp2h"]).is_some_and(|jp2h| self.first(codes).is_none_or(|other| jp2h.offset() < other.offset()))
    }
}
