//! Decides which bytes of a stream a walk will read. Where the structure is in any doubt, that is all of them.

use std::io::Read;

use jpxml_codestream::EOC_SEARCH;
use jpxml_codestream::marker::{SOD, SOT, has_segment};

use super::spool::Spool;
use crate::layout::is_known_box;
use crate::{Error, Expand, Format, FourCc};

/// More than a format is recognised by.
const START_SIZE: usize = 512;

/// Passes the whole stream.
pub(super) fn sift(spool: &mut Spool<'_, impl Read>, expand: Expand) -> Result<(), Error> {
    let start = spool.peek(START_SIZE)?;
    let starts_with_known_box = box_header(start).is_some_and(|(code, ..)| is_known_box(code));
    match Format::of(start) {
        Ok(Format::Boxes) if starts_with_known_box => boxes(spool, expand)?,
        Ok(Format::Codestream) if !expand.packets => codestream(spool, u64::MAX)?,
        _ => {}
    }
    spool.keep(u64::MAX)
}

/// The type, the size of the header and the size of the box, which is `u64::MAX` if it runs to the end.
fn box_header(bytes: &[u8]) -> Option<(FourCc, u64, u64)> {
    let (length, rest) = bytes.split_first_chunk::<4>()?;
    let (code, rest) = rest.split_first_chunk::<4>()?;
    let (header_size, size) = match u32::from_be_bytes(*length) {
        0 => (8, u64::MAX),
        1 => (16, u64::from_be_bytes(*rest.first_chunk()?)),
        length => (8, length.into()),
    };
    (size >= header_size).then_some((FourCc(*code), header_size, size))
}

fn boxes(spool: &mut Spool<'_, impl Read>, expand: Expand) -> Result<(), Error> {
    while let Some((code, header_size, size)) = box_header(spool.peek(16)?) {
        let end = spool.position().saturating_add(size);
        spool.keep(header_size)?;
        match &code.0 {
            b"mdat" if !expand.frames => skip_to(spool, end, 0)?,
            b"jp2c" if !expand.packets && !expand.frames => codestream(spool, end)?,
            _ => {}
        }
        spool.keep(end - spool.position())?;
    }
    Ok(())
}

/// Follows the markers for as long as they are sound, and no further than `end`.
fn codestream(spool: &mut Spool<'_, impl Read>, end: u64) -> Result<(), Error> {
    // The offset and Psot of the tile-part whose header this is.
    let mut tile_part = None;
    loop {
        let start = spool.position();
        let [high @ 0xFF, low, l0, l1, _, _, p0, p1, p2, p3] = *spool.peek(10)? else { return Ok(()) };
        let code = u16::from_be_bytes([high, low]);
        let size = if has_segment(code) { 2 + u64::from(u16::from_be_bytes([l0, l1])) } else { 2 };
        if size > end - start {
            return Ok(());
        }
        spool.keep(size)?;
        match (code, tile_part) {
            (SOT, None) if size == 12 => tile_part = Some((start, u64::from(u32::from_be_bytes([p0, p1, p2, p3])))),
            (SOD, Some((_, 0))) => return skip_to(spool, end, EOC_SEARCH + 8),
            (SOD, Some((offset, psot))) if (spool.position()..=end).contains(&(offset + psot)) => {
                // If the stream ends early, its last two bytes may be EOC.
                skip_to(spool, offset + psot, 2)?;
                tile_part = None;
            }
            (SOT | SOD, _) => return Ok(()),
            _ => {}
        }
    }
}

fn skip_to(spool: &mut Spool<'_, impl Read>, end: u64, tail: usize) -> Result<(), Error> {
    spool.keep(end.min(START_SIZE as u64).saturating_sub(spool.position()))?;
    spool.skip(end - spool.position(), tail)
}
