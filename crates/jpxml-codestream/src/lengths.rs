//! The packet lengths of PLT and PLM (Part 1, A.7.2 and A.7.3).
//!
//! A length is coded in groups of 7 bits, the highest first. All its bytes but the last have the top bit set.

use std::collections::{BTreeMap, VecDeque};

use crate::marker::{Marker, PLM, PLT, SOT, Series};
use crate::{Packet, Sot, span};

/// Whether this byte is the last of its code.
#[inline]
pub fn ends_code(byte: u8) -> bool {
    byte & 0x80 == 0
}

/// The number that one code stands for, or `u64::MAX` if it is larger.
#[inline]
pub fn decode(code: &[u8]) -> u64 {
    code.iter().fold(0, |length: u64, byte| length.saturating_mul(0x80) | u64::from(byte & 0x7F))
}

/// Appends the shortest code for a length.
#[inline]
pub fn encode(length: u64, out: &mut Vec<u8>) {
    let groups = (u64::BITS - length.leading_zeros()).div_ceil(7);
    for group in (1..groups).rev() {
        out.push((length >> (7 * group)) as u8 | 0x80);
    }
    out.push(length as u8 & 0x7F);
}

/// The codes in a list. The last may lack its end.
pub fn split(codes: &[u8]) -> impl Iterator<Item = &[u8]> {
    codes.split_inclusive(|byte| ends_code(*byte))
}

/// Divides a list between codes, into chunks of at most `size` bytes.
pub(crate) fn chunks(mut codes: &[u8], size: usize) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let last = codes.iter().take(size).rposition(|byte| ends_code(*byte))?;
        codes.split_off(..=last)
    })
}

/// The sum of the lengths in a list.
pub fn total(codes: &[u8]) -> u64 {
    split(codes).map(decode).fold(0, u64::saturating_add)
}

/// Takes the codes of a tile-part with `size` bytes of data from the joined bodies of PLM.
///
/// Nplm is one byte, so a tile-part with many packets needs several runs.
pub fn take_runs(plm: &mut impl Iterator<Item = u8>, size: u64) -> Vec<u8> {
    let mut codes = Vec::new();
    let mut summed = 0;
    let mut sum = 0_u64;
    while let Some(count) = plm.next() {
        let run = codes.len();
        codes.extend(plm.take(count.into()));
        if let Some(last) = codes[run..].iter().rposition(|byte| ends_code(*byte)) {
            sum = sum.saturating_add(total(&codes[summed..=run + last]));
            summed = run + last + 1;
        }
        if sum >= size {
            break;
        }
    }
    codes
}

/// The lengths that are listed for one tile-part. It yields those above zero: writers add surplus zeros, and a
/// packet whose header is in PPM or PPT can be empty.
#[derive(Clone, Debug, Default)]
pub struct Listed {
    codes: Vec<u8>,
    position: usize,
    /// The first packet that has another length, and that length unless the list has ended.
    pub mismatch: Option<(Packet, Option<u64>)>,
}

impl Listed {
    /// Whether nothing is listed.
    #[inline]
    pub fn is_absent(&self) -> bool {
        self.codes.is_empty()
    }

    /// The sum of all the lengths.
    pub fn total(&self) -> u64 {
        total(&self.codes)
    }

    /// After one wrong length, those that follow say nothing more.
    #[inline]
    pub(crate) fn compare(&mut self, packet: &Packet) {
        if self.is_absent() || self.mismatch.is_some() || packet.range().is_empty() {
            return;
        }
        let length = self.next();
        if length != Some(span(&packet.range())) {
            self.mismatch = Some((packet.clone(), length));
        }
    }
}

impl Iterator for Listed {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let codes = split(&self.codes[self.position..]).inspect(|code| self.position += code.len());
        codes.map(decode).find(|length| *length > 0)
    }
}

/// Gathers PLT and PLM as the markers of a codestream go by, and deals their lengths out to the tile-parts.
#[derive(Debug, Default)]
pub struct Lists {
    plm_segments: Series,
    plt_segments: Series,
    plm: VecDeque<u8>,
    /// The codes that are not yet used, by tile. One PLT may cover later tile-parts too.
    plt: BTreeMap<u16, VecDeque<u8>>,
    /// The tile of the current tile-part, until it has taken its lengths.
    tile: Option<u16>,
}

impl Lists {
    /// Takes in the next marker.
    pub fn note(&mut self, marker: &Marker<'_>) {
        match marker.code {
            PLM => self.plm_segments.add(marker.body),
            PLT => self.plt_segments.add(marker.body),
            SOT => {
                // The tile-part before may have had no SOD.
                self.take(0);
                self.plm_segments.move_to(&mut self.plm);
                self.tile = Sot::parse(marker.body).map(|part| part.tile);
            }
            _ => {}
        }
    }

    /// The lengths from PLT and from PLM for the current tile-part, which has `size` bytes of data.
    pub fn take(&mut self, size: u64) -> [Listed; 2] {
        let Some(tile) = self.tile.take() else {
            self.plt_segments.clear();
            return Default::default();
        };
        if !self.plt_segments.is_empty() {
            self.plt_segments.move_to(self.plt.entry(tile).or_default());
        }
        let from_plm = take_runs(&mut std::iter::from_fn(|| self.plm.pop_front()), size);
        [self.take_from_plt(tile, size), from_plm].map(|codes| Listed { codes, ..Listed::default() })
    }

    /// The codes for `size` bytes of a tile; all of them if no number of them adds up to that.
    fn take_from_plt(&mut self, tile: u16, size: u64) -> Vec<u8> {
        let Some(queue) = self.plt.get_mut(&tile) else { return Vec::new() };
        let mut sum = 0_u64;
        let mut count = 0;
        for code in split(queue.make_contiguous()) {
            if sum >= size {
                break;
            }
            sum = sum.saturating_add(decode(code));
            count += code.len();
        }
        if sum == size && count < queue.len() {
            return queue.drain(..count).collect();
        }
        self.plt.remove(&tile).map(Vec::from).unwrap_or_default()
    }
}
