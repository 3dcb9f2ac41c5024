//! Puts the results of the inputs back in order.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};

use tempfile::{SpooledData, SpooledTempFile};

use super::outcome::Listener;
use crate::error::{Error, Result};

/// The results that wait go to a spool file beyond this size.
const IN_MEMORY: usize = 8 << 20;

/// The results that wait for those of earlier inputs. However many they are, they keep at most one file open.
#[derive(Default)]
pub struct Queue {
    /// The input whose turn it is.
    turn: usize,
    /// That input and those after it; `None` for one that is under way.
    waiting: VecDeque<Option<Text>>,
    bytes_in_memory: usize,
    spool: Option<File>,
}

enum Text {
    InMemory(Box<[u8]>),
    Spooled { start: u64, size: u64 },
}

impl Queue {
    /// Takes the result of an input, and prints all whose turn has come.
    pub fn add(&mut self, index: usize, mut text: SpooledTempFile, listener: &dyn Listener) -> Result<()> {
        let size = text.stream_position().map_err(Error::in_spool)?;
        text.rewind().map_err(Error::in_spool)?;
        let place = index - self.turn;
        if place > 0 {
            let text = self.keep(text).map_err(Error::in_spool)?;
            self.waiting.resize_with(self.waiting.len().max(place + 1), || None);
            self.waiting[place] = Some(text);
            return Ok(());
        }
        self.waiting.pop_front();
        self.turn += 1;
        if size > 0 {
            listener.print(&mut text)?;
        }
        while let Some(text) = self.waiting.pop_front_if(|text| text.is_some()).flatten() {
            self.turn += 1;
            match (text, &mut self.spool) {
                (Text::InMemory(bytes), _) if !bytes.is_empty() => {
                    self.bytes_in_memory -= bytes.len();
                    listener.print(&mut &*bytes)?;
                }
                (Text::Spooled { start, size }, Some(spool)) => {
                    spool.seek(SeekFrom::Start(start)).map_err(Error::in_spool)?;
                    listener.print(&mut spool.take(size))?;
                }
                _ => {}
            }
        }
        if self.waiting.is_empty() {
            self.spool = None;
        }
        Ok(())
    }

    fn keep(&mut self, text: SpooledTempFile) -> io::Result<Text> {
        let mut text: Box<dyn Read> = match text.into_inner() {
            SpooledData::InMemory(bytes) if self.bytes_in_memory + bytes.get_ref().len() <= IN_MEMORY => {
                self.bytes_in_memory += bytes.get_ref().len();
                return Ok(Text::InMemory(bytes.into_inner().into()));
            }
            SpooledData::InMemory(bytes) => Box::new(bytes),
            SpooledData::OnDisk(file) => Box::new(file),
        };
        let spool = match &mut self.spool {
            Some(spool) => spool,
            none => none.insert(tempfile::tempfile()?),
        };
        Ok(Text::Spooled { start: spool.seek(SeekFrom::End(0))?, size: io::copy(&mut text, spool)? })
    }
}
