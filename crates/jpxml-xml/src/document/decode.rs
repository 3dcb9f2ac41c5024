//! Brings a document into UTF-8, the one encoding that the reader knows.

use std::io::{Seek, Write};

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use jpxml_walk::{Charset, Input, Walker};
use quick_xml::events::Event;

use crate::Error;

/// The encoding that the first bytes give away (XML 1.0, Appendix F), and the size of its byte-order mark.
fn marked_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [b'<', 0, _, 0, ..] => Some((UTF_16LE, 0)),
        [0, b'<', 0, _, ..] => Some((UTF_16BE, 0)),
        _ => Encoding::for_bom(bytes),
    }
}

pub(super) fn looks_like_xml(bytes: &[u8]) -> bool {
    let (encoding, mark) = marked_encoding(bytes).unwrap_or((UTF_8, 0));
    let (start, _) = encoding.decode_without_bom_handling(&bytes[mark..bytes.len().min(4096)]);
    start.trim_ascii_start().starts_with('<')
}

fn refusal(line: u64, cause: String) -> Error {
    Error::Document { line, element: None, cause }
}

fn declared_encoding(bytes: &[u8]) -> Result<Charset, Error> {
    let start = bytes[..bytes.len().min(1024)].trim_ascii_start();
    let Ok(Event::Decl(declaration)) = quick_xml::Reader::from_reader(start).read_event() else {
        return Ok(UTF_8.into());
    };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(UTF_8.into()) };
    let charset = Charset::named(&label).ok_or_else(|| refusal(1, format!("the encoding {label:?} is not known")))?;
    // A declaration that could be read as ASCII is not in UTF-16, whatever it says: the file was saved again.
    Ok(if charset.is_utf16() { UTF_8.into() } else { charset })
}

/// A UTF-8 copy in a temporary file; `None` if the input is UTF-8 already.
pub(super) fn to_utf8(input: &Input<'_>) -> Result<Option<Input<'static>>, Error> {
    let bytes = input.bytes();
    if bytes.is_empty() {
        return Err(jpxml_walk::Error::Empty.into());
    }
    if !looks_like_xml(bytes) {
        let seems = match Walker::new(input) {
            Ok(_) => "a file to convert with to-xml".to_string(),
            Err(jpxml_walk::Error::Unrecognised { seems, .. }) => seems,
            Err(other) => return Err(other.into()),
        };
        return Err(refusal(
            1,
            format!("it is not XML in UTF-8, UTF-16 or a declared encoding, and seems to be {seems}"),
        ));
    }
    let (charset, mark) = match marked_encoding(bytes) {
        Some((encoding, mark)) => (encoding.into(), mark),
        None => (declared_encoding(bytes)?, 0),
    };
    if charset == UTF_8.into() {
        return Ok(None);
    }
    let mut copy = tempfile::tempfile().map_err(Error::Scratch)?;
    let mut decoder = charset.in_browsers().new_decoder_without_bom_handling();
    let mut buffer = "\0".repeat(256 << 10);
    let mut line = 1;
    let breaks_in = |text: &str| memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
    let invalid = |line| refusal(line, format!("it is not valid {}", charset.name()));
    for mut block in input.blocks(mark as u64..bytes.len() as u64).chain([&[][..]]) {
        let is_last = block.is_empty();
        loop {
            let (result, read, written) = decoder.decode_to_str_without_replacement(block, &mut buffer, is_last);
            let text = charset.correct(&buffer[..written]).map_err(|at| invalid(line + breaks_in(&buffer[..at])))?;
            copy.write_all(text.as_bytes()).map_err(Error::Scratch)?;
            line += breaks_in(&text);
            block = &block[read..];
            match result {
                DecoderResult::InputEmpty => break,
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => return Err(invalid(line)),
            }
        }
    }
    input.verify()?;
    copy.rewind().map_err(Error::Scratch)?;
    Ok(Some(Input::from_file(copy)?))
}
