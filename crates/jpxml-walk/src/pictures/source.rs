//! The bytes of a picture as one codestream.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::ops::Range;

use jpxml_codestream::marker::SOC;
use jpxml_codestream::{Search, Sequence, Token};

use super::{Picture, box_header_size};
use crate::Input;

/// A codestream that lies whole in this file.
pub struct Source<'a> {
    input: &'a Input<'a>,
    prefix: Option<Range<u64>>,
    /// No two of them follow each other in the file.
    ranges: Vec<Range<u64>>,
}

/// A codestream in one range of an input, but for any prefix.
#[derive(Clone)]
pub struct Contiguous<'a> {
    /// The file, or a copy of the codestream's fragments.
    pub input: &'a Input<'a>,
    /// Its first markers, if they are stored apart.
    pub prefix: Option<Range<u64>>,
    /// The rest.
    pub range: Range<u64>,
    /// The fragments, if the input is a copy of them.
    pub joined_from: Option<&'a [Range<u64>]>,
}

impl<'a> Source<'a> {
    /// Fragments are joined in memory, up to this size.
    pub const MOST_JOINED: u64 = 32 << 20;

    /// `None` if it is not all in this file, or is no codestream.
    pub fn of(input: &'a Input<'a>, picture: &Picture<'_>) -> Option<Self> {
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

    /// Its bytes, without the prefix.
    pub fn size(&self) -> u64 {
        self.ranges.iter().map(|range| range.end - range.start).sum()
    }

    /// The same for two that have the same bytes of the file.
    pub fn identity(&self) -> (u64, u64) {
        (self.ranges[0].start, BuildHasherDefault::<DefaultHasher>::new().hash_one(&self.ranges))
    }

    /// From its first byte in the file to its last.
    pub fn span(&self) -> Range<u64> {
        let first = self.ranges[0].clone();
        self.ranges.iter().fold(first, |span, range| span.start.min(range.start)..span.end.max(range.end))
    }

    /// Lends it to `read`; `None` if it is scattered, and too large to join.
    pub fn read<T>(&self, read: impl FnOnce(Contiguous<'_>) -> T) -> Option<T> {
        if let [only] = &self.ranges[..] {
            let prefix = self.prefix.clone();
            return Some(read(Contiguous { input: self.input, prefix, range: only.clone(), joined_from: None }));
        }
        if self.size() > Self::MOST_JOINED {
            return None;
        }
        let joined = join(self.input, &self.ranges);
        let input = &Input::from_bytes(&joined);
        Some(read(Contiguous { input, prefix: None, range: 0..self.size(), joined_from: Some(&self.ranges) }))
    }
}

/// A copy of these ranges, one after another.
pub(crate) fn join(input: &Input<'_>, ranges: &[Range<u64>]) -> Vec<u8> {
    let mut joined = Vec::new();
    for block in ranges.iter().flat_map(|range| input.blocks(range.clone())) {
        joined.extend_from_slice(block);
    }
    joined
}

impl<'a> Contiguous<'a> {
    /// The markers of its prefix.
    pub fn prefix_pieces(&self) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let bytes = self.input.bytes();
        let pieces = self.prefix.clone().into_iter().flat_map(|prefix| Sequence::new(bytes, prefix));
        pieces.filter(|piece| matches!(piece, Token::Marker(_)))
    }

    /// What follows the prefix.
    pub fn sequence(&self) -> Sequence<'a> {
        let sequence = Sequence::new(self.input.bytes(), self.range.clone());
        sequence.with_prefix(self.prefix.is_some()).searching(Search::WhenLost, self.input)
    }

    /// All its pieces. Pages are let go behind them.
    pub fn pieces(&self) -> impl Iterator<Item = Token<'a>> + use<'a> {
        let input = self.input;
        self.prefix_pieces().chain(self.sequence().inspect(move |piece| {
            if let Token::Data(data) = piece {
                input.visit(data.start);
            }
        }))
    }
}
