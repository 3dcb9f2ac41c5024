//! Assembles test files byte by byte, apart from the code under test.

mod images;
mod movies;
mod mxf;
mod packages;
mod packets;
mod tiff;
mod timecodes;
mod xmp;

pub use images::*;
pub use movies::*;
pub use mxf::*;
pub use packages::*;
pub use packets::*;
pub use tiff::*;
pub use timecodes::*;
pub use xmp::*;

/// Something that [`bytes!`] can append. Integers are big-endian.
pub trait Part {
    /// Appends the bytes.
    fn append_to(&self, out: &mut Vec<u8>);
}

macro_rules! integer_parts {
    ($($integer:ty),*) => {$(
        impl Part for $integer {
            fn append_to(&self, out: &mut Vec<u8>) {
                out.extend(self.to_be_bytes());
            }
        }
    )*};
}
integer_parts!(u8, i8, u16, i16, u32, i32, u64, i64);

impl<T: Part> Part for [T] {
    fn append_to(&self, out: &mut Vec<u8>) {
        self.iter().for_each(|part| part.append_to(out));
    }
}

impl Part for str {
    fn append_to(&self, out: &mut Vec<u8>) {
        out.extend(self.as_bytes());
    }
}

impl<T: Part, const N: usize> Part for [T; N] {
    fn append_to(&self, out: &mut Vec<u8>) {
        self[..].append_to(out);
    }
}

impl<T: Part> Part for Vec<T> {
    fn append_to(&self, out: &mut Vec<u8>) {
        self[..].append_to(out);
    }
}

impl<T: Part + ?Sized> Part for &T {
    fn append_to(&self, out: &mut Vec<u8>) {
        (**self).append_to(out);
    }
}

/// Joins integers, strings, arrays and vectors into bytes.
#[macro_export]
macro_rules! bytes {
    () => { Vec::<u8>::new() };
    ($($part:expr),+ $(,)?) => {{
        let mut out = Vec::<u8>::new();
        $($crate::Part::append_to(&$part, &mut out);)+
        out
    }};
}

/// A box.
pub fn boxed(code: &[u8; 4], body: impl Part) -> Vec<u8> {
    let body = bytes![body];
    bytes![body.len() as u32 + 8, code, body]
}

/// A box with a version and flags.
pub fn full_box(code: &[u8; 4], version: u8, flags: u32, body: impl Part) -> Vec<u8> {
    boxed(code, bytes![u32::from(version) << 24 | flags, body])
}

/// A marker segment.
pub fn segment(code: u16, body: impl Part) -> Vec<u8> {
    let body = bytes![body];
    bytes![code, body.len() as u16 + 2, body]
}

/// The offset of the first occurrence of `needle`, which must occur.
pub fn position(haystack: &[u8], needle: impl Part) -> usize {
    let needle = bytes![needle];
    haystack.windows(needle.len()).position(|window| window == needle).expect("the bytes occur")
}

/// Repeatable noise that, like coded data, holds no marker.
pub fn noise(size: usize, seed: u64) -> Vec<u8> {
    let mut state = seed.wrapping_mul(0x9E37_79B9_7F4A_7C15) | 1;
    let mut next = || {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        (state >> 32) as u8 % 0xFF
    };
    (0..size).map(|_| next()).collect()
}
