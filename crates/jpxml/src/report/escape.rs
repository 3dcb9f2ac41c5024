//! Keeps text from a file or a file name from acting on a terminal.

use std::borrow::Cow;

/// Control characters, and the ones that reorder text or break lines.
fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

pub fn replace_active(text: &str, escape: fn(char, &mut String)) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return text.into();
    }
    let mut safe = String::new();
    for character in text.chars() {
        if is_active(character) { escape(character, &mut safe) } else { safe.push(character) }
    }
    safe.into()
}

/// The text on one line, with escapes such as `\n` and `\u{1b}` for all that could act on a terminal.
pub fn one_line(text: &str) -> Cow<'_, str> {
    replace_active(text, |character, safe| safe.extend(character.escape_default()))
}
