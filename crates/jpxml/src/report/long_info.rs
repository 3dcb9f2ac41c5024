//! The description of a file of any number of pictures, in little memory.

use std::io::{self, BufWriter, Read, Seek, Write};

use jpxml_info::{Describe, Info};
use jpxml_walk::Input;
use serde::Serialize;
use tempfile::SpooledTempFile;

use super::json::{self, OtherKeys, PictureKeys};
use super::{Format, summary};
use crate::error::{Error, Result};

/// The JSON of a list goes to a spool file beyond this size.
const JSON_IN_MEMORY: usize = 4 << 20;

/// A description that holds only what the text shows. The rest of its lists is counted, and kept as JSON if need be.
pub struct LongInfo {
    pub info: Info,
    format: Format,
    pictures: SpooledTempFile,
    others: SpooledTempFile,
}

impl LongInfo {
    pub fn of(describe: Describe, input: &Input<'_>, format: Format) -> Result<Self> {
        let [mut pictures, mut others] = [(); 2].map(|()| BufWriter::new(SpooledTempFile::new(JSON_IN_MEMORY)));
        let mut spooled = Ok(());
        let info = describe.run_with(input, &mut |info| {
            for picture in info.pictures.drain(summary::MOST_PICTURES.min(info.pictures.len())..) {
                info.more_pictures += 1;
                if format == Format::Json && spooled.is_ok() {
                    spooled = append(&mut pictures, &PictureKeys::of(&picture));
                }
            }
            for other in info.others.drain(summary::MOST_OTHERS.min(info.others.len())..) {
                info.more_others += 1;
                if format == Format::Json && spooled.is_ok() {
                    spooled = append(&mut others, &OtherKeys::of(&other));
                }
            }
        })?;
        let finish = || Ok(Self { info, format, pictures: rewound(pictures)?, others: rewound(others)? });
        spooled.and_then(|()| finish()).map_err(Error::in_spool)
    }

    /// The lines of the record that [`super::info`] gives for the whole description.
    pub fn lines(&mut self, file: &str) -> io::Result<impl Read> {
        let mut start = Vec::new();
        self.format.write(&mut start, &super::info(file, &self.info, None))?;
        // No string of JSON has a bare quote, so these are found only where the two lists end.
        let [end, middle] = [&br#"],"metadata":["#[..], br#"],"others":["#].map(|mark| {
            let found = start.windows(mark.len()).position(|bytes| self.format == Format::Json && bytes == mark);
            io::Cursor::new(start.split_off(found.unwrap_or(start.len())))
        });
        Ok(io::Cursor::new(start).chain(&mut self.pictures).chain(middle).chain(&mut self.others).chain(end))
    }
}

fn append(list: &mut dyn Write, item: &impl Serialize) -> io::Result<()> {
    list.write_all(b",")?;
    json::write(list, item)
}

fn rewound(list: BufWriter<SpooledTempFile>) -> io::Result<SpooledTempFile> {
    let mut list = list.into_inner()?;
    list.rewind()?;
    Ok(list)
}
