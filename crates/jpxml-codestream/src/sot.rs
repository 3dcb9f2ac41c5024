//! SOT, which starts a tile-part (Part 1, A.4.2).

/// The fields of SOT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sot {
    /// Isot.
    pub tile: u16,
    /// Psot, which counts from the start of SOT. Zero runs to EOC.
    pub length: u32,
    /// TPsot.
    pub index: u16,
    /// TNsot; zero if it is not stated.
    pub count: u16,
    /// Whether TPsot and TNsot have two bytes each, as Part 2 allows.
    pub is_wide: bool,
}

impl Sot {
    /// The most parts that a tile can have.
    pub fn most_parts(&self) -> usize {
        if self.is_wide { u16::MAX.into() } else { u8::MAX.into() }
    }

    /// Its size with the code and the length.
    pub fn size(&self) -> u64 {
        if self.is_wide { 14 } else { 12 }
    }

    /// Reads the body of SOT.
    #[inline]
    pub fn parse(body: &[u8]) -> Option<Self> {
        let (tile, rest) = body.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let [index, count] = match *rest {
            [a, b, c, d] => [[a, b], [c, d]].map(u16::from_be_bytes),
            [index, count, ..] => [index, count].map(u16::from),
            _ => return None,
        };
        let is_wide = rest.len() == 4;
        Some(Self { tile: u16::from_be_bytes(*tile), length: u32::from_be_bytes(*length), index, count, is_wide })
    }

    /// The name of each field, its offset from the marker, and its value.
    pub fn fields(&self) -> [(&'static str, u64, u32); 4] {
        [
            ("Isot", 4, self.tile.into()),
            ("Psot", 6, self.length),
            ("TPsot", 10, self.index.into()),
            ("TNsot", if self.is_wide { 12 } else { 11 }, self.count.into()),
        ]
    }

    /// The body of SOT.
    pub fn to_bytes(self) -> Vec<u8> {
        let narrow = usize::from(!self.is_wide);
        let [index, count] = [self.index, self.count].map(u16::to_be_bytes);
        [&self.tile.to_be_bytes()[..], &self.length.to_be_bytes(), &index[narrow..], &count[narrow..]].concat()
    }
}
