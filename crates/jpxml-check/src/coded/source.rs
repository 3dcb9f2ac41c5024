//! The bytes of a picture as one codestream.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use jpxml_codestream::PacketReader;
use jpxml_codestream::marker::SOC;
use jpxml_walk::Input;
use jpxml_walk::pictures::{Picture, box_header_size};

use super::codestream::{Codestream, Placement};
use crate::checker::Reach;
use crate::limits::JOINED_BYTES;
use crate::log::Log;

pub(super) struct Source<'a> {
    input: &'a Input<'a>,
    prefix: Option<Range<u64>>,
    /// No two of them follow each other in the file.
    ranges: Vec<Range<u64>>,
}

impl<'a> Source<'a> {
    /// `None` if it is not all in this file, or is no codestream. The rules for its container say so.
    pub(super) fn of(input: &'a Input<'a>, picture: &Picture<'_>) -> Option<Self> {
        let bytes = |range: &Range<u64>| input.bytes().get(range.start as usize..range.end as usize);
        let mut ranges: Vec<Range<u64>> = Vec::new();
        for piece in picture.pieces.iter().filter(|piece| piece.size > 0) {
            let range = piece.range();
            if piece.url.is_some() || bytes(&range).is_none() {
                return None;
            }
            match ranges.last_mut() {
                Some(last) if last.end == range.start => last.end = range.end,
                _ => ranges.push(range),
            }
        }
        input.visit(ranges.first()?.start);
        if let [only] = &mut ranges[..] {
            only.start += box_header_size(bytes(only)?);
        }
        let start = picture.prefix.iter().chain(&ranges).filter_map(bytes).flatten().take(2);
        start.eq(&SOC.to_be_bytes()).then(|| Self { input, prefix: picture.prefix.clone(), ranges })
    }

    pub(super) fn size(&self) -> u64 {
        self.ranges.iter().map(|range| range.end - range.start).sum()
    }

    /// The same for two that have the same bytes of the file.
    pub(super) fn identity(&self) -> (u64, u64) {
        (self.ranges[0].start, BuildHasherDefault::<DefaultHasher>::new().hash_one(&self.ranges))
    }

    pub(super) fn check(&self, reach: Reach<'_>, reader: &mut PacketReader, log: &mut Log) {
        if let [only] = &self.ranges[..] {
            let placement = Placement::Here;
            return Codestream::new(self.input, placement, reach, reader, log).check(self.prefix.clone(), only.clone());
        }
        if self.size() > JOINED_BYTES {
            let most = JOINED_BYTES >> 20;
            return log.note(format_args!("A scattered codestream over {most} MiB was checked for its places only."));
        }
        let mut joined = Vec::new();
        for block in self.ranges.iter().flat_map(|range| self.input.blocks(range.clone())) {
            joined.extend_from_slice(block);
        }
        let input = Input::from_bytes(&joined);
        Codestream::new(&input, Placement::joined(&self.ranges), reach, reader, log).check(None, 0..self.size());
    }
}
