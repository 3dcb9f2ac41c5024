//! The checksums in `chck` (Part 2, M.11.17).

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use jpxml_walk::views::Number;
use jpxml_walk::{Element, Input, Kind, Value};
use md5::{Digest, Md5};
use sha1::Sha1;

use super::Jpx;
use crate::checker::Checker;
use crate::log::Log;
use crate::require::Require;
use crate::rules::jpx::*;
use crate::structure::container;

const ALL_BEFORE: u64 = 0;

type Hasher = fn(&Input<'_>, Range<u64>) -> Vec<u8>;

pub(super) fn check(chck: &Element<'_>, parent: &Element<'_>, jpx: &mut Jpx, checker: &mut Checker<'_>) {
    let Some([kind, source_type]) = chck.numbers().named(["signature_type", "source_type"]) else { return };
    check_type(chck, kind, checker.log);
    let Some(source) = source_range(chck, parent, source_type, checker.log) else { return };
    if source_type.value != ALL_BEFORE
        && !jpx.hierarchy.get_or_insert_with(|| Hierarchy::of(&chck.walker().root())).is_level_with(&source, chck)
    {
        let message = format_args!("the source is bytes {source:?}; expected whole boxes at the level of the 'chck'");
        checker.log.add(&BAD_CHECKSUM_SOURCE, source_type.offset + 1, message);
    }
    let (name, digest): (_, Hasher) = match kind.value {
        0 => ("MD5", digest::<Md5>),
        1 => ("SHA-1", digest::<Sha1>),
        other => {
            return checker.log.note(format_args!("A signature of type {other} is no checksum, and was not verified."));
        }
    };
    if chck.missing() > 0 || !checker.may_read(source.end - source.start) {
        return;
    }
    let (stored, real) = (chck.find("data"), digest(chck.walker().input(), source.clone()));
    let (offset, stored) = stored.map_or((chck.offset(), &[][..]), |data| (data.offset(), data.bytes()));
    if stored != real {
        let (stored, real) = (Value::Hex(&stored[..stored.len().min(32)]), Value::Hex(&real));
        let message = format_args!("the {name} of bytes {source:?} is {real}; 'chck' has {stored}");
        checker.log.add(&CHECKSUM_MISMATCH, offset, message);
    }
}

fn check_type(chck: &Element<'_>, kind: Number, log: &mut Log) {
    const DSA: u64 = 2;
    kind.require(log, &UNEXPECTED_JPX_VALUE, 0..=5);
    if kind.value == DSA && chck.missing() == 0 {
        let size = chck.find("data").map_or(0, |data| data.size());
        kind.part("the size of the DSA signature", size).require(log, &BAD_JPX_VALUE, 40..=40);
    }
}

/// Where the boxes of a file start and end. It is listed once, as a file can have a signature for each box.
#[derive(Default)]
pub(super) struct Hierarchy {
    /// By the offset of each box: its depth, and the start of its parent's contents.
    starts: BTreeMap<u64, (u8, u64)>,
    /// The start of each parent's contents, with the end of each of its boxes.
    ends: BTreeSet<(u64, u64)>,
}

impl Hierarchy {
    fn of(root: &Element<'_>) -> Self {
        let mut hierarchy = Self::default();
        hierarchy.add_children(root, 0);
        hierarchy
    }

    fn add_children(&mut self, parent: &Element<'_>, depth: u8) {
        let contents = parent.body_range().start;
        for (code, child) in parent.typed_boxes() {
            self.starts.insert(child.offset(), (depth, contents));
            self.ends.insert((contents, child.range().end));
            if !matches!(&code, b"jp2c" | b"mdat") {
                self.add_children(&child, depth + 1);
            }
        }
    }

    /// Whether a range is whole boxes of one parent, as deep in the file as `chck`.
    fn is_level_with(&self, range: &Range<u64>, chck: &Element<'_>) -> bool {
        match (self.starts.get(&range.start), self.starts.get(&chck.offset())) {
            (Some((depth, parent)), Some((own_depth, _))) => {
                depth == own_depth && self.ends.contains(&(*parent, range.end))
            }
            _ => false,
        }
    }
}

fn source_range(chck: &Element<'_>, parent: &Element<'_>, source_type: Number, log: &mut Log) -> Option<Range<u64>> {
    if !source_type.require(log, &BAD_CHECKSUM_SOURCE, 0..=1) {
        return None;
    } else if source_type.value == ALL_BEFORE {
        if parent.kind() != Kind::Root {
            let (offset, parent) = (source_type.offset, container(parent));
            let message = format_args!("source_type is 0 in {parent}; expected that only at the top level");
            log.add(&BAD_CHECKSUM_SOURCE, offset, message);
        }
        return Some(0..chck.offset());
    }
    let [start, length] = chck.numbers().named(["offset", "length"])?;
    let size = chck.walker().input().bytes().len() as u64;
    let is_inside = start.require(log, &BAD_CHECKSUM_SOURCE, 0..=size)
        && length.require(log, &BAD_CHECKSUM_SOURCE, 0..=size - start.value);
    is_inside.then(|| start.value..if length.value == 0 { size } else { start.value + length.value })
}

fn digest<D: Digest>(input: &Input<'_>, range: Range<u64>) -> Vec<u8> {
    input.blocks(range).fold(D::new(), D::chain_update).finalize().to_vec()
}
