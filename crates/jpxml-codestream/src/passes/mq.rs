//! Reads the decisions of one codeword segment, and counts the bytes that they take (Part 1, C.3 and D.6).

/// Table C.2: Qe, the next state after the more and the less probable symbol, and whether those then swap.
#[rustfmt::skip]
const STATES: [(u16, u8, u8, bool); 47] = [
    (0x5601, 1, 1, true), (0x3401, 2, 6, false), (0x1801, 3, 9, false), (0x0AC1, 4, 12, false),
    (0x0521, 5, 29, false), (0x0221, 38, 33, false), (0x5601, 7, 6, true), (0x5401, 8, 14, false),
    (0x4801, 9, 14, false), (0x3801, 10, 14, false), (0x3001, 11, 17, false), (0x2401, 12, 18, false),
    (0x1C01, 13, 20, false), (0x1601, 29, 21, false), (0x5601, 15, 14, true), (0x5401, 16, 14, false),
    (0x5101, 17, 15, false), (0x4801, 18, 16, false), (0x3801, 19, 17, false), (0x3401, 20, 18, false),
    (0x3001, 21, 19, false), (0x2801, 22, 19, false), (0x2401, 23, 20, false), (0x2201, 24, 21, false),
    (0x1C01, 25, 22, false), (0x1801, 26, 23, false), (0x1601, 27, 24, false), (0x1401, 28, 25, false),
    (0x1201, 29, 26, false), (0x1101, 30, 27, false), (0x0AC1, 31, 28, false), (0x09C1, 32, 29, false),
    (0x08A1, 33, 30, false), (0x0521, 34, 31, false), (0x0441, 35, 32, false), (0x02A1, 36, 33, false),
    (0x0221, 37, 34, false), (0x0141, 38, 35, false), (0x0111, 39, 36, false), (0x0085, 40, 37, false),
    (0x0049, 41, 38, false), (0x0025, 42, 39, false), (0x0015, 43, 40, false), (0x0009, 44, 41, false),
    (0x0005, 45, 42, false), (0x0001, 45, 43, false), (0x5601, 46, 46, false),
];

/// What has been learnt about the decisions of one kind.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    state: u8,
    likely: bool,
}

impl Context {
    pub(super) fn starting_at(state: u8) -> Self {
        Self { state, likely: false }
    }
}

/// The MQ decoder or, for passes that bypass it, a reader of raw bits. Past the end, both read ones.
pub(super) struct Decoder<'a> {
    bytes: &'a [u8],
    pub(super) is_raw: bool,
    /// The bytes that have been fetched, with any that are not there.
    pub(super) fetched: usize,
    /// The registers A, C and CT.
    interval: u32,
    code: u32,
    bits_left: u32,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8], is_raw: bool) -> Self {
        let mut decoder = Self { bytes, is_raw, fetched: 0, interval: 0x8000, code: 0, bits_left: 0 };
        if !is_raw {
            decoder.fetch();
            decoder.code <<= 8;
            decoder.fetch();
            decoder.code <<= 7;
            decoder.bits_left -= 7;
        }
        decoder
    }

    /// A byte after FF has seven bits.
    fn fetch(&mut self) {
        let follows_ff = self.bytes.get(self.fetched.wrapping_sub(1)) == Some(&0xFF);
        let (byte, bits) = match self.bytes.get(self.fetched) {
            Some(byte) => (*byte, 8 - u32::from(follows_ff)),
            None => (0xFF, 8),
        };
        self.fetched += 1;
        self.bits_left = bits;
        self.code = if self.is_raw { byte.into() } else { self.code.wrapping_add(u32::from(byte) << (16 - bits)) };
    }

    #[inline]
    pub(super) fn decide(&mut self, context: &mut Context) -> bool {
        if self.is_raw {
            if self.bits_left == 0 {
                self.fetch();
            }
            self.bits_left -= 1;
            return self.code >> self.bits_left & 1 == 1;
        }
        let (estimate, after_likely, after_unlikely, swaps) = STATES[usize::from(context.state)];
        let estimate = u32::from(estimate);
        self.interval -= estimate;
        let are_exchanged = self.interval < estimate;
        let is_in_lower_part = self.code >> 16 < estimate;
        if is_in_lower_part {
            self.interval = estimate;
        } else {
            self.code -= estimate << 16;
            if self.interval >= 0x8000 {
                return context.likely;
            }
        }
        let is_likely = is_in_lower_part == are_exchanged;
        let decision = is_likely == context.likely;
        context.state = if is_likely { after_likely } else { after_unlikely };
        context.likely ^= swaps && !is_likely;
        while self.interval < 0x8000 {
            if self.bits_left == 0 {
                self.fetch();
            }
            self.interval <<= 1;
            self.code <<= 1;
            self.bits_left -= 1;
        }
        decision
    }
}
