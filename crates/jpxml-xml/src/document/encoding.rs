//! Brings a document into UTF-8, the one encoding that the reader knows.

use std::io::{self, Read, Seek, Write};

use jpxml_walk::{Charset, Decoder, Input, Walker, XmlEncoding};

use crate::Error;

fn refusal(line: u64, cause: String) -> Error {
    Error::Document { line, element: None, cause }
}

/// The encoding of a document and the size of its byte-order mark; `None` for UTF-8.
pub(super) fn other_encoding(input: &Input<'_>) -> Result<Option<(Charset, usize)>, Error> {
    let bytes = input.bytes();
    if bytes.is_empty() {
        return Err(jpxml_walk::Error::Empty.into());
    }
    let encoding = XmlEncoding::of(bytes);
    if !encoding.starts_with_markup(bytes) {
        let seems = match Walker::new(input) {
            Ok(_) => "a file to convert with to-xml".to_string(),
            Err(jpxml_walk::Error::Unrecognised { seems, .. }) => seems,
            Err(other) => return Err(other.into()),
        };
        let cause = format!("it is not XML in UTF-8, UTF-16 or a declared encoding, and seems to be {seems}");
        return Err(refusal(1, cause));
    }
    let charset =
        encoding.charset.ok_or_else(|| refusal(1, format!("the encoding {:?} is not known", encoding.name)))?;
    Ok((charset != Charset::default()).then_some((charset, encoding.mark_size)))
}

/// A UTF-8 copy in a temporary file; `None` if the input is UTF-8 already.
pub(super) fn to_utf8(input: &Input<'_>) -> Result<Option<Input<'static>>, Error> {
    let Some((charset, mark)) = other_encoding(input)? else { return Ok(None) };
    let mut copy = tempfile::tempfile().map_err(Error::Scratch)?;
    let mut decoding = Decoding::new(charset);
    let mut text = String::new();
    for block in input.blocks(mark as u64..input.bytes().len() as u64).chain([&[][..]]) {
        decoding.convert(block, &mut text)?;
        copy.write_all(text.as_bytes()).map_err(Error::Scratch)?;
    }
    input.verify()?;
    copy.rewind().map_err(Error::Scratch)?;
    Ok(Some(Input::from_file(copy)?))
}

/// The state between the blocks of one text.
struct Decoding {
    charset: Charset,
    decoder: Decoder,
    line: u64,
}

impl Decoding {
    fn new(charset: Charset) -> Self {
        Self { charset, decoder: charset.decoder(), line: 1 }
    }

    /// Replaces `text` with that of a block. An empty block is the last.
    fn convert(&mut self, block: &[u8], text: &mut String) -> Result<(), Error> {
        let bad_offset = self.decoder.decode(block, block.is_empty(), text);
        self.line += memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
        match bad_offset {
            Some(_) => Err(refusal(self.line, format!("it is not valid {}", self.charset.name()))),
            None => Ok(()),
        }
    }
}

/// Reads a stream as UTF-8. [`read_fault`] recovers a fault in its text.
pub(super) struct Transcoder<R> {
    stream: R,
    /// `None` after the end.
    decoding: Option<Decoding>,
    block: Vec<u8>,
    text: io::Cursor<String>,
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
