//! A document that can be read only once.

use std::cell::Cell;
use std::io::Read;

use jpxml_walk::Input;

use super::Document;
use super::encoding::{self, Transcoder};
use crate::Error;

/// A document in a pipe, of which the start has been read.
pub struct Piped<'r> {
    /// In UTF-8, as the rest is.
    pub(crate) start: Input<'static>,
    /// `None` if the start is all there is, or the rest has been taken.
    pub(crate) rest: Cell<Option<Box<dyn Read + Send + 'r>>>,
}

impl<'r> Piped<'r> {
    /// A document of up to this size is simply held in memory.
    const START_SIZE: u64 = 1 << 20;
    /// The start is made longer, up to this size, until it holds the start tag of the root.
    const LONGEST_START: usize = 64 << 20;

    /// Reads far enough to know the encoding and the root.
    pub fn new(pipe: impl Read + Send + 'r) -> Result<Self, Error> {
        let mut piped = Self::read_start(Vec::new(), Box::new(pipe))?;
        if let Some((charset, mark)) = encoding::other_encoding(&piped.start)? {
            let start = std::io::Cursor::new(piped.start.bytes()[mark..].to_vec());
            let rest = piped.rest.take().unwrap_or_else(|| Box::new(std::io::empty()));
            piped = Self::read_start(Vec::new(), Box::new(Transcoder::new(start.chain(rest), charset)))?;
        }
        while piped.start.bytes().len() < Self::LONGEST_START
            && piped.start().level().is_err()
            && let Some(rest) = piped.rest.take()
        {
            piped = Self::read_start(piped.start.bytes().to_vec(), rest)?;
        }
        Ok(piped)
    }

    fn read_start(mut start: Vec<u8>, mut pipe: Box<dyn Read + Send + 'r>) -> Result<Self, Error> {
        let wanted = Self::START_SIZE.max(start.len() as u64);
        let size = pipe.by_ref().take(wanted).read_to_end(&mut start).map_err(encoding::read_fault)?;
        let rest = if size as u64 == wanted { Some(pipe) } else { None };
        Ok(Self { start: Input::from_vec(start), rest: Cell::new(rest) })
    }

    /// As much of the document as has been read, for the attributes of its root.
    pub fn start(&self) -> Document<'_> {
        Document { original: &self.start, transcoded: None }
    }
}
