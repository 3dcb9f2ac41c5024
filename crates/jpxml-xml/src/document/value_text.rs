//! The text of a field.

use super::head::Head;
use super::reader::{Reader, Text};
use crate::Error;

/// Collects the pieces of a text node that is a value, with line ends as XML defines them.
#[derive(Default)]
pub(crate) struct ValueText {
    bytes: Vec<u8>,
    /// The position just after a carriage return that ended a piece.
    after_return: Option<usize>,
}

impl ValueText {
    /// A value is held in memory whole. Only base64 payloads are streamed.
    const MAX_SIZE: usize = 64 << 20;

    pub(crate) fn clear(&mut self) {
        self.bytes.clear();
    }

    pub(crate) fn push(&mut self, reader: &Reader<'_>, text: Text<'_>) -> Result<(), Error> {
        match text {
            Text::Character(character) => self.bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
            Text::Decoded(_) => return Err(reader.fault(reader.position(), "this value cannot be base64")),
            Text::Raw(range) if self.after_return.is_none() && !reader.bytes()[range.clone()].contains(&b'\r') => {
                self.bytes.extend_from_slice(&reader.bytes()[range]);
            }
            Text::Raw(range) => {
                let mut follows_return = self.after_return == Some(range.start);
                for line in reader.bytes()[range.clone()].split_inclusive(|byte| *byte == b'\r') {
                    let line = line.strip_prefix(b"\n").filter(|_| follows_return).unwrap_or(line);
                    follows_return = line.ends_with(b"\r");
                    self.bytes.extend(line.strip_suffix(b"\r").unwrap_or(line));
                    self.bytes.extend(follows_return.then_some(b'\n'));
                }
                self.after_return = follows_return.then_some(range.end);
            }
        }
        let too_long = || reader.fault(reader.position(), "a value other than a base64 payload is limited to 64 MiB");
        if self.bytes.len() > Self::MAX_SIZE { Err(too_long()) } else { Ok(()) }
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// It as the text of this element.
    pub(crate) fn as_str(&self, head: &Head<'_>) -> Result<&str, Error> {
        let cause = "its text is not valid UTF-8; declare the document's encoding";
        str::from_utf8(&self.bytes).map_err(|_| head.fault(cause))
    }
}
