//! Lines of text in a few bytes each. What a repair says of many pictures differs in little but its numbers.

use std::collections::HashMap;
use std::io::Write;
use std::sync::Arc;

use jpxml_walk::packed::{Pack, PackedVec};

/// Any further numbers stay in the pattern.
const MOST_NUMBERS: usize = 14;
/// In a pattern, these stand for a number and for the end of a field. UTF-8 has neither.
const NUMBER: u8 = 0xFF;
const FIELD_END: u8 = 0xFE;

/// Each has an offset and some fields of text.
#[derive(Default)]
pub(super) struct Lines {
    rows: PackedVec<Row>,
    patterns: Vec<Arc<[u8]>>,
    index_of_pattern: HashMap<Arc<[u8]>, usize>,
}

#[derive(Clone)]
struct Row {
    offset: u64,
    pattern: usize,
    numbers: [u64; MOST_NUMBERS],
}

impl Pack for Row {
    type Numbers = [u64; MOST_NUMBERS + 2];

    fn pack(&self) -> Self::Numbers {
        let mut all = [self.offset; MOST_NUMBERS + 2];
        all[1] = self.pattern as u64;
        all[2..].copy_from_slice(&self.numbers);
        all
    }

    fn unpack([offset, pattern, numbers @ ..]: Self::Numbers) -> Self {
        Self { offset, pattern: pattern as usize, numbers }
    }
}

/// One of some [`Lines`].
pub(super) struct Line<'l> {
    pub(super) offset: u64,
    pattern: &'l [u8],
    numbers: [u64; MOST_NUMBERS],
}

impl Line<'_> {
    /// Its first `N` fields.
    pub(super) fn fields<const N: usize>(&self) -> [String; N] {
        let mut numbers = self.numbers.iter();
        let mut patterns = self.pattern.split(|byte| *byte == FIELD_END);
        std::array::from_fn(|_| {
            let mut text = Vec::new();
            for piece in patterns.next().unwrap_or_default().split_inclusive(|byte| *byte == NUMBER) {
                text.extend(piece);
                if text.pop_if(|last| *last == NUMBER).is_some() {
                    _ = write!(text, "{}", numbers.next().unwrap_or(&0));
                }
            }
            String::from_utf8(text).unwrap_or_default()
        })
    }
}

impl Lines {
    pub(super) fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    pub(super) fn iter(&self) -> impl ExactSizeIterator<Item = Line<'_>> {
        self.rows.iter().map(|Row { offset, pattern, numbers }| Line {
            offset,
            pattern: &self.patterns[pattern],
            numbers,
        })
    }

    /// The first field of each.
    pub(super) fn texts(&self) -> impl ExactSizeIterator<Item = String> {
        self.iter().map(|line| line.fields()).map(|[text]| text)
    }

    /// Adds a line that has one field, and no offset.
    pub(super) fn push(&mut self, text: impl AsRef<str>) {
        self.push_fields(0, &[text.as_ref()]);
    }

    pub(super) fn push_fields(&mut self, offset: u64, fields: &[&str]) {
        let mut pattern = Vec::with_capacity(fields.iter().map(|field| field.len() + 1).sum());
        let mut numbers = [0; MOST_NUMBERS];
        let mut count = 0;
        for field in fields {
            for piece in field.as_bytes().chunk_by(|one, next| one.is_ascii_digit() == next.is_ascii_digit()) {
                match number_of(piece).filter(|_| count < MOST_NUMBERS) {
                    Some(number) => {
                        numbers[count] = number;
                        count += 1;
                        pattern.push(NUMBER);
                    }
                    None => pattern.extend(piece),
                }
            }
            pattern.push(FIELD_END);
        }
        self.push_line(Line { offset, pattern: &pattern, numbers });
    }

    pub(super) fn push_line(&mut self, Line { offset, pattern, numbers }: Line<'_>) {
        let pattern = self.index_of_pattern.get(pattern).copied().unwrap_or_else(|| {
            let pattern = Arc::<[u8]>::from(pattern);
            self.patterns.push(pattern.clone());
            *self.index_of_pattern.entry(pattern).or_insert(self.patterns.len() - 1)
        });
        self.rows.push(Row { offset, pattern, numbers });
    }

    pub(super) fn append(&mut self, later: Self) {
        if self.is_empty() {
            *self = later;
            return;
        }
        for Row { offset, pattern, numbers } in later.rows.into_items() {
            self.push_line(Line { offset, pattern: &later.patterns[pattern], numbers });
        }
    }

    /// Lines with one offset keep their order.
    pub(super) fn sort_by_offset(&mut self) {
        self.rows.sort_by_key(|row| row.offset);
    }
}

/// The number that is written as these bytes, and in no shorter way.
fn number_of(text: &[u8]) -> Option<u64> {
    match text {
        [b'0'] | [b'1'..=b'9', ..] => str::from_utf8(text).ok()?.parse().ok(),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_comes_back() {
        let many = "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16";
        let texts =
            ["", "0", "007", "0x0A10", "é1\0\u{ff}2", "18446744073709551615", "18446744073709551616", "-1.50", many];
        let mut lines = Lines::default();
        let pairs = || texts.iter().flat_map(|one| texts.map(|other| [*one, other])).cycle().take(500);
        (0..).zip(pairs()).for_each(|(offset, pair)| lines.push_fields(offset, &pair));
        assert_eq!(lines.iter().len(), 500);
        for ((offset, pair), line) in (0..).zip(pairs()).zip(lines.iter()) {
            assert_eq!((line.offset, line.fields()), (offset, pair.map(String::from)));
        }
    }
}
