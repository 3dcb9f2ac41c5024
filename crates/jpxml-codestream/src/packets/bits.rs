//! The bits of a packet header. A byte that follows FF has only seven (Part 1, B.10.1).

use super::Fault;

/// Reads ahead, and gives zeros past the end. So reading never fails, and [`Bits::finish`] judges what was used.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    bytes: &'a [u8],
    /// The bytes that have been loaded, and how many of them had seven bits.
    loaded: usize,
    stuffed: usize,
    /// The next `count` bits are at the top. Below them are zeros, or the bits that follow.
    buffer: u64,
    count: u32,
}

impl<'a> Bits<'a> {
    #[inline(always)]
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, loaded: 0, stuffed: 0, buffer: 0, count: 0 }
    }

    /// Fills the buffer to at least 56 bits. To do so at fixed places costs less than a branch that is hard to predict.
    #[inline(always)]
    pub(super) fn fill(&mut self) {
        if let Some(next) = self.bytes.get(self.loaded..self.loaded + 8).and_then(<[u8]>::first_chunk)
            && let word = u64::from_be_bytes(*next)
            && !has_ff(word)
            && !self.follows_ff()
        {
            self.buffer |= word >> self.count;
            self.loaded += (63 - self.count as usize) / 8;
            self.count |= 56;
        } else {
            self.buffer &= !(u64::MAX >> self.count);
            while self.count < 56 {
                let is_stuffed = self.follows_ff();
                let byte = self.bytes.get(self.loaded).map_or(0, |byte| if is_stuffed { byte & 0x7F } else { *byte });
                self.count += 8 - u32::from(is_stuffed);
                self.buffer |= u64::from(byte) << (64 - self.count);
                self.stuffed += usize::from(is_stuffed);
                self.loaded += 1;
            }
        }
    }

    /// The next 32 bits.
    #[inline(always)]
    pub(super) fn peek(&mut self) -> u32 {
        if self.count < 32 {
            self.fill();
        }
        (self.buffer >> 32) as u32
    }

    /// Passes bits that have been peeked at.
    #[inline(always)]
    pub(super) fn skip(&mut self, count: u32) {
        self.buffer <<= count;
        self.count -= count;
    }

    /// Takes 1 to 32 bits.
    #[inline(always)]
    pub(super) fn take(&mut self, count: u32) -> u32 {
        if self.count < count {
            self.fill();
        }
        let value = self.buffer >> (64 - count);
        self.skip(count);
        value as u32
    }

    /// Takes zeros and the one after them, and gives their number; or else takes `most` zeros.
    #[inline(always)]
    pub(super) fn zeros(&mut self, most: u32) -> u32 {
        let mut taken = 0;
        loop {
            let room = (most - taken).min(32);
            let zeros = self.peek().leading_zeros().min(room);
            self.skip(zeros + u32::from(zeros < room));
            taken += zeros;
            if zeros < 32 {
                return taken;
            }
            if self.loaded > self.bytes.len() + 8 {
                return most;
            }
        }
    }

    /// The number of bytes that the header has. It never ends with FF.
    #[inline(always)]
    pub(super) fn finish(self) -> Result<usize, Fault> {
        let used = 8 * self.loaded - self.stuffed - self.count as usize;
        let size = used.div_ceil(8);
        if self.stuffed == 0 && self.bytes.get(size - 1).is_some_and(|last| *last != 0xFF) {
            return Ok(size);
        }
        size_with_stuffing(self.bytes, used)
    }

    #[inline(always)]
    fn follows_ff(&self) -> bool {
        self.bytes.get(self.loaded.wrapping_sub(1)) == Some(&0xFF)
    }
}

fn size_with_stuffing(bytes: &[u8], mut bits: usize) -> Result<usize, Fault> {
    let mut follows_ff = false;
    for (index, byte) in bytes.iter().enumerate() {
        if follows_ff && *byte >= 0x80 {
            return Err(Fault::Stuffing);
        }
        bits = bits.saturating_sub(if follows_ff { 7 } else { 8 });
        follows_ff = *byte == 0xFF;
        if bits == 0 && !follows_ff {
            return Ok(index + 1);
        }
    }
    Err(Fault::HeaderCut)
}

#[inline(always)]
fn has_ff(word: u64) -> bool {
    const ONES: u64 = u64::MAX / 0xFF;
    (!word).wrapping_sub(ONES) & word & ONES << 7 != 0
}
