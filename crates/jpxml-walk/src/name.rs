//! Element names: the rules of Part 14, clauses 7.2 to 7.4.

use std::fmt::{self, Write};

use arrayvec::ArrayString;

use crate::layout::{marker_code, marker_layout};

/// A four-character code. Any four bytes are allowed, so unknown codes survive.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FourCc(pub [u8; 4]);

impl FourCc {
    /// The code that a box element's name stands for, or `None` if the name is not one of a box.
    pub fn from_element_name(name: &str) -> Option<Self> {
        let mut rest = name.strip_prefix('_').unwrap_or(name).as_bytes();
        let mut code = [0; 4];
        for byte in &mut code {
            (*byte, rest) = match rest {
                [b'_', rest @ ..] => (b' ', rest),
                [b'.', high, low, rest @ ..] => (hex_digit(*high)? << 4 | hex_digit(*low)?, rest),
                [plain, rest @ ..] if plain.is_ascii_alphanumeric() => (*plain, rest),
                _ => return None,
            };
        }
        rest.is_empty().then_some(Self(code))
    }

    /// Whether every byte is one that writers really use: printable ASCII or QuickTime's `©`.
    #[doc(hidden)]
    pub fn is_printable(self) -> bool {
        self.0.iter().all(|byte| matches!(byte, b' '..=b'~' | 0xA9))
    }

    fn element_name(self) -> ArrayString<13> {
        let mut name = ArrayString::new();
        if !self.0[0].is_ascii_alphabetic() || self.0[..3].eq_ignore_ascii_case(b"xml") {
            name.push('_');
        }
        for byte in self.0 {
            match byte {
                b' ' => name.push('_'),
                _ if byte.is_ascii_alphanumeric() => name.push(char::from(byte)),
                _ => write!(name, ".{byte:02X}").expect("four escaped bytes and a prefix fit"),
            }
        }
        name
    }
}

fn hex_digit(digit: u8) -> Option<u8> {
    char::from(digit).to_digit(16).map(|value| value as u8)
}

/// Shows the characters, with anything but printable ASCII escaped.
impl fmt::Display for FourCc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.escape_ascii().fmt(f)
    }
}

impl fmt::Debug for FourCc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "'{self}'")
    }
}

impl PartialEq<&[u8; 4]> for FourCc {
    fn eq(&self, other: &&[u8; 4]) -> bool {
        self.0 == **other
    }
}

/// What an element is called. It displays as, and compares equal to, its JPXML element name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Name {
    /// A box, by its type.
    Box(FourCc),
    /// A marker, by its code.
    Marker(u16),
    /// A TIFF or JPEG XR directory entry, by its tag.
    Tag(u16),
    /// The root, a group, a field or a payload.
    Word(&'static str),
}

impl Name {
    /// Calls `read` with the element name, without allocating.
    #[doc(hidden)]
    #[inline]
    pub fn with_str<T>(self, read: impl FnOnce(&str) -> T) -> T {
        let spelled;
        read(match self {
            Self::Word(word) => word,
            Self::Marker(code) if let Some(layout) = marker_layout(code) => layout.symbol,
            _ => {
                spelled = self.spell();
                &spelled
            }
        })
    }

    fn spell(self) -> ArrayString<13> {
        let mut name = ArrayString::new();
        match self {
            Self::Box(code) => name = code.element_name(),
            Self::Marker(code) | Self::Tag(code) => write!(name, "_{code:04X}").expect("five characters fit"),
            Self::Word(_) => {}
        }
        name
    }

    /// The same for any two names that are spelled alike, such as the field `name` and the box `name`.
    #[doc(hidden)]
    #[inline]
    pub fn as_spelled(self) -> Self {
        match self {
            Self::Word(word) if let Ok(code) = word.as_bytes().try_into() => Self::Box(FourCc(code)),
            other => other,
        }
    }

    /// The marker code that a symbol such as `SIZ`, or a name such as `_FF30`, stands for.
    #[doc(hidden)]
    pub fn parse_marker(name: &str) -> Option<u16> {
        marker_code(name).or_else(|| Self::parse_tag(name))
    }

    /// The tag that a name such as `_010E` stands for.
    #[doc(hidden)]
    pub fn parse_tag(name: &str) -> Option<u16> {
        let digits = name.strip_prefix('_').filter(|digits| digits.len() == 4)?;
        digits.bytes().try_fold(0, |tag, digit| Some(tag << 4 | u16::from(hex_digit(digit)?)))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.with_str(|name| f.pad(name))
    }
}

impl PartialEq<&str> for Name {
    #[inline]
    fn eq(&self, other: &&str) -> bool {
        self.with_str(|name| name == *other)
    }
}
