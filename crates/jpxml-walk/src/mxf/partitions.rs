//! Partition packs, and the two ways to find them without walking the essence (ST 377-1, 7 and 12).

use super::framing::{header_partition, random_index_offset};
use super::{Class, Packets};
use crate::{Element, Walker};

/// About what a partition pack takes, with the fill after it.
pub(super) const PACK_AND_FILL: u64 = 1 << 10;

/// The place of a partition in its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum PartitionKind {
    Header,
    Body,
    Footer,
}

/// A partition pack. Its pointers count from the header partition.
#[derive(Clone, Copy, Debug)]
#[expect(missing_docs)]
pub struct Partition {
    /// The offset of the pack in the file.
    pub offset: u64,
    pub kind: PartitionKind,
    /// Whether its values are final, and whether none of them stands for "unknown".
    pub is_closed: bool,
    pub is_complete: bool,
    /// Whether its key says that they are not final. A damaged key says neither.
    pub is_open: bool,
    pub this: u64,
    pub previous: u64,
    pub footer: u64,
    pub header_size: u64,
    pub index_size: u64,
    /// Where its essence starts in its stream.
    pub body_offset: u64,
    /// The ID of that stream, or 0.
    pub stream: u32,
}

impl Partition {
    /// `None` if the element is no partition pack, or is too short.
    pub fn of(pack: &Element<'_>) -> Option<Self> {
        pack.klv().filter(|klv| klv.class == Class::Partition)?;
        let name = pack.name().to_string();
        let kind = match &name[..4] {
            "Head" => PartitionKind::Header,
            "Foot" => PartitionKind::Footer,
            _ => PartitionKind::Body,
        };
        Some(Self {
            offset: pack.offset(),
            kind,
            is_closed: name.contains("Closed"),
            is_open: name.contains("Open"),
            is_complete: name.contains("Complete"),
            this: pack.number_at("ThisPartition")?,
            previous: pack.number_at("PreviousPartition")?,
            footer: pack.number_at("FooterPartition")?,
            header_size: pack.number_at("HeaderByteCount")?,
            index_size: pack.number_at("IndexByteCount")?,
            body_offset: pack.number_at("BodyOffset")?,
            stream: pack.number_at("EssenceStreamID")? as u32,
        })
    }

    /// The offset in the file that pointers count from.
    pub fn origin(walker: &Walker<'_>) -> u64 {
        header_partition(walker.bytes).unwrap_or(0)
    }

    /// The partition that a pointer leads to, if it says that it is there.
    fn at<'a>(walker: &'a Walker<'a>, origin: u64, pointer: u64) -> Option<Self> {
        let offset = origin.checked_add(pointer)?;
        let is_pack = pointer == 0 || super::Header::at(walker.bytes, offset)?.key.class() == Class::Partition;
        let (pack, _) = Packets::at(walker, offset).klvs().take(usize::from(is_pack)).next()?;
        Self::of(&pack).filter(|found| found.offset == offset && found.this == pointer)
    }

    /// Every partition in file order, by the chain back from the footer; `None` if that is broken. The header may be lost.
    pub(super) fn all<'a>(walker: &'a Walker<'a>) -> Option<Vec<Self>> {
        let origin = Self::origin(walker);
        let listed = || {
            let fields = random_index(walker).into_iter().flat_map(|pack| pack.children());
            fields.filter(|field| field.name() == "ByteOffset").map(|field| field.number())
        };
        if walker.input.is_cold() {
            let packs = listed().flatten().map(|pointer| origin.saturating_add(pointer));
            walker.input.prefetch_each(packs.map(|offset| offset..offset.saturating_add(PACK_AND_FILL)));
        }
        let header = Self::at(walker, origin, 0);
        let footer = header.map(|header| header.footer).filter(|footer| *footer > 0).or_else(|| listed().last()?)?;
        let mut chain = vec![Self::at(walker, origin, footer)?];
        while let Some(last) = chain.last().filter(|last| last.this > 0 && (last.previous > 0 || header.is_some())) {
            chain.push(Self::at(walker, origin, last.previous).filter(|previous| previous.this < last.this)?);
        }
        chain.reverse();
        Some(chain)
    }
}

/// The random index pack, if the last four bytes of the file lead to one.
pub fn random_index<'a>(walker: &'a Walker<'a>) -> Option<Element<'a>> {
    walker.input.visit(walker.bytes.len() as u64);
    Packets::at(walker, random_index_offset(walker.bytes)?).klvs().next().map(|(pack, _)| pack)
}
