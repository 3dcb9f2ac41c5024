//! Numbers and texts as people read them.

/// The end of a note on something that a check has a finding for.
pub const SEE_CHECK: &str = "; `check` says where.";

/// With commas between the thousands.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Such as "1 tile" and "2 tiles".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The start of a text from a file, up to any NUL.
pub(crate) fn short_text(characters: impl Iterator<Item = char>) -> String {
    const LONGEST: usize = 120;
    characters.take(LONGEST).take_while(|character| *character != '\0').collect::<String>().trim().into()
}

/// The same for big-endian UTF-16.
pub(crate) fn short_utf16(bytes: &[u8]) -> String {
    short_text(char::decode_utf16(bytes.as_chunks().0.iter().copied().map(u16::from_be_bytes)).flatten())
}
