//! The alias record by which QuickTime names the file that has a track's media.

use encoding_rs::MACINTOSH;

/// The offsets of the counted file name, of the two numbers of levels, and of the list of further values.
const NAME: usize = 50;
const LEVELS: usize = 130;
const VALUES: usize = 150;
/// The tags of the path with colons in Mac Roman, and of the one with slashes in UTF-8.
const CLASSIC_PATH: u16 = 2;
const POSIX_PATH: u16 = 18;

/// The relative URL of the file: up to the folder that it shared with the movie, and down from there.
///
/// A record without those levels gives the name, as the volume that its path starts from is not known here.
pub(super) fn location(record: &[u8]) -> Option<String> {
    let path = path(record).unwrap_or_default();
    let [up, down] =
        [LEVELS, LEVELS + 2].map(|at| number(record, at).map_or(0, |levels| (levels as i16).max(0) as usize));
    let steps = if up > 0 && (1..=path.len()).contains(&down) {
        [vec!["..".into(); up - 1], path[path.len() - down..].to_vec()].concat()
    } else {
        let (size, name) = record.get(NAME..LEVELS)?.split_first()?;
        vec![MACINTOSH.decode(name.get(..usize::from(*size)).filter(|name| !name.is_empty())?).0.into_owned()]
    };
    Some(steps.join("/").replace('%', "%25").replace(':', "%3A"))
}

fn number(record: &[u8], at: usize) -> Option<u16> {
    record.get(at..)?.first_chunk().copied().map(u16::from_be_bytes)
}

/// The folders and the name of the file.
fn path(record: &[u8]) -> Option<Vec<String>> {
    let value = |wanted: u16| {
        let mut at = VALUES;
        loop {
            let (tag, size) = (number(record, at)?, usize::from(number(record, at + 2)?));
            if tag == wanted {
                return record.get(at + 4..at + 4 + size);
            }
            at += 4 + size.next_multiple_of(2);
        }
    };
    let (text, separator) = match value(POSIX_PATH) {
        Some(posix) => (String::from_utf8_lossy(posix), '/'),
        None => (MACINTOSH.decode(value(CLASSIC_PATH)?).0, ':'),
    };
    Some(text.trim_end_matches('\0').split(separator).map(String::from).collect())
}
