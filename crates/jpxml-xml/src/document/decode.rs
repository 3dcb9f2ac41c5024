//! Brings a document into UTF-8, the one encoding that the reader knows.

use std::io::{self, Read, Seek, Write};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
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

/// The encoding of a document and the size of its byte-order mark; `None` for UTF-8.
pub(super) fn other_encoding(input: &Input<'_>) -> Result<Option<(Charset, usize)>, Error> {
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
    Ok(if charset == UTF_8.into() { None } else { Some((charset, mark)) })
}

/// A UTF-8 copy in a temporary file; `None` if the input is UTF-8 already.
pub(super) fn to_utf8(input: &Input<'_>) -> Result<Option<Input<'static>>, Error> {
    let Some((charset, mark)) = other_encoding(input)? else { return Ok(None) };
    let mut copy = tempfile::tempfile().map_err(Error::Scratch)?;
    let mut decoding = Decoding::new(charset);
    let mut text = Vec::new();
    for block in input.blocks(mark as u64..input.bytes().len() as u64).chain([&[][..]]) {
        decoding.convert(block, &mut text)?;
        copy.write_all(&text).map_err(Error::Scratch)?;
    }
    input.verify()?;
    copy.rewind().map_err(Error::Scratch)?;
    Ok(Some(Input::from_file(copy)?))
}

/// The state between the blocks of one text.
struct Decoding {
    charset: Charset,
    decoder: Decoder,
    buffer: String,
    line: u64,
}

impl Decoding {
    fn new(charset: Charset) -> Self {
        let decoder = charset.in_browsers().new_decoder_without_bom_handling();
        Self { charset, decoder, buffer: "\0".repeat(256 << 10), line: 1 }
    }

    /// Replaces `out` with a block in UTF-8. An empty block is the last.
    fn convert(&mut self, mut block: &[u8], out: &mut Vec<u8>) -> Result<(), Error> {
        let Self { charset, decoder, buffer, line } = self;
        let breaks_in = |text: &str| memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
        let invalid = |line| refusal(line, format!("it is not valid {}", charset.name()));
        let is_last = block.is_empty();
        out.clear();
        loop {
            let (result, read, written) = decoder.decode_to_str_without_replacement(block, buffer, is_last);
            let text = charset.correct(&buffer[..written]).map_err(|at| invalid(*line + breaks_in(&buffer[..at])))?;
            out.extend_from_slice(text.as_bytes());
            *line += breaks_in(&text);
            block = &block[read..];
            match result {
                DecoderResult::InputEmpty => return Ok(()),
                DecoderResult::OutputFull => {}
                DecoderResult::Malformed(..) => return Err(invalid(*line)),
            }
        }
    }
}

/// Reads a stream as UTF-8. [`read_fault`] recovers a fault in its text.
pub(super) struct Transcoder<R> {
    stream: R,
    /// `None` after the end.
    decoding: Option<Decoding>,
    block: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

impl<R: Read> Transcoder<R> {
    pub(super) fn new(stream: R, charset: Charset) -> Self {
        Self { stream, decoding: Some(Decoding::new(charset)), block: vec![0; 256 << 10], text: io::Cursor::default() }
    }
}

impl<R: Read> Read for Transcoder<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64
            && let Some(decoding) = &mut self.decoding
        {
            let size = self.stream.read(&mut self.block)?;
            self.text.set_position(0);
            decoding.convert(&self.block[..size], self.text.get_mut()).map_err(io::Error::other)?;
            if size == 0 {
                self.decoding = None;
            }
        }
        self.text.read(out)
    }
}

/// The error for a failed read of a document, through a [`Transcoder`] or not.
pub(crate) fn read_fault(fault: io::Error) -> Error {
    fault.downcast().unwrap_or_else(|fault| jpxml_walk::Error::Read(fault).into())
}
