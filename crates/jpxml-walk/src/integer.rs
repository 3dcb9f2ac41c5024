//! Unsigned integers of 0 to 8 bytes.

/// The big-endian number in at most 8 bytes.
#[inline]
pub fn big_endian(bytes: &[u8]) -> u64 {
    match *bytes {
        [a] => a.into(),
        [a, b] => u16::from_be_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_be_bytes([a, b, c, d]).into(),
        _ if let Ok(eight) = bytes.try_into() => u64::from_be_bytes(eight),
        _ => bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte)),
    }
}

/// The number in at most 8 bytes.
pub fn number_in(bytes: &[u8], is_little_endian: bool) -> u64 {
    if is_little_endian {
        bytes.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte))
    } else {
        big_endian(bytes)
    }
}

/// The lowest `size` bytes of a number.
pub fn number_bytes(value: u64, size: usize, is_little_endian: bool) -> Vec<u8> {
    if is_little_endian { value.to_le_bytes()[..size].to_vec() } else { value.to_be_bytes()[8 - size..].to_vec() }
}
