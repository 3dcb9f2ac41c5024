//! Copies from a pipe only the bytes that a walk will read. Where the structure is in any doubt, that is all of them.

use std::fs::File;
use std::io::Read;

use jpxml_codestream::marker::{EOC, SOD, SOT, has_segment};
use jpxml_codestream::search::is_in_sop;

use crate::input::{Blocking, Spool};
use crate::layout::is_known_box;
use crate::mxf::{self, Class};
use crate::{BoxHeader, Error, Expand, Format, FourCc, Input};

/// More than a format is recognised by.
const START_SIZE: usize = 512;

impl Input<'static> {
    /// As [`Input::from_reader`], with holes in place of the payloads that a walk with `expand` does not read.
    #[doc(hidden)]
    pub fn without_payloads(pipe: &File, expand: Expand) -> Result<Self, Error> {
        let mut spool = Spool::new(Blocking(pipe), Some(pipe));
        let start = spool.peek(START_SIZE)?;
        let starts_with_known_box = box_header(start).is_some_and(|(code, ..)| is_known_box(code));
        match Format::of(start) {
            Ok(Format::Boxes) if starts_with_known_box => boxes(&mut spool, expand)?,
            Ok(Format::Codestream) if !expand.packets => codestream(&mut spool, u64::MAX)?,
            Ok(Format::Mxf) if !expand.samples => packets(&mut spool)?,
            _ => {}
        }
        spool.keep(u64::MAX)?;
        Self::from_spool(spool)
    }
}

/// The type, the size of the header and the size of the box, which is `u64::MAX` if it runs to the end.
fn box_header(bytes: &[u8]) -> Option<(FourCc, u64, u64)> {
    let header = BoxHeader::at(bytes, 0)?;
    let size = if header.is_open() { u64::MAX } else { header.length };
    if size >= header.size { Some((header.code, header.size, size)) } else { None }
}

fn boxes(spool: &mut Spool<'_, impl Read>, expand: Expand) -> Result<(), Error> {
    while let Some((code, header_size, size)) = box_header(spool.peek(16)?) {
        let end = spool.position().saturating_add(size);
        spool.keep(header_size)?;
        match &code.0 {
            b"mdat" if !expand.samples => {
                keep_start(spool, end)?;
                spool.skip(end - spool.position())?;
            }
            b"jp2c" if !expand.packets && !expand.samples => codestream(spool, end)?,
            _ => {}
        }
        spool.keep(end - spool.position())?;
    }
    Ok(())
}

/// Follows KLV packets for as long as they have SMPTE's keys, and no key lies inside their essence.
fn packets(spool: &mut Spool<'_, impl Read>) -> Result<(), Error> {
    const LONGEST_HEADER: usize = 16 + 128;
    const BLOCK: u64 = 256 << 10;
    while let Some(header) = mxf::Header::at(spool.peek(LONGEST_HEADER)?, 0).filter(|header| header.key.is_smpte()) {
        let end = spool.position().saturating_add(header.end);
        spool.keep(if header.key.class() == Class::Essence { header.value().start } else { header.end })?;
        keep_start(spool, end)?;
        while spool.position() < end {
            let size = (end - spool.position()).min(BLOCK) as usize;
            let block = spool.peek(size + mxf::SMPTE.len() - 1)?;
            // The same bytes come by chance once in 4 GB, and then start no key of a packet.
            let may_be_key = |at: usize| block.get(at + 4).is_none_or(|category| matches!(category, 1 | 2));
            if block.len() < size || memchr::memmem::find_iter(block, mxf::SMPTE).any(may_be_key) {
                return Ok(());
            }
            spool.skip(size as u64)?;
        }
    }
    Ok(())
}

/// Follows the markers for as long as they are sound, and no further than `end`.
fn codestream(spool: &mut Spool<'_, impl Read>, end: u64) -> Result<(), Error> {
    // The offset and Psot of the tile-part whose header this is.
    let mut tile_part = None;
    let mut follows_data = false;
    loop {
        let start = spool.position();
        let [high @ 0xFF, low, l0, l1, _, _, p0, p1, p2, p3] = *spool.peek(10)? else { return Ok(()) };
        let code = u16::from_be_bytes([high, low]);
        let size = if has_segment(code) { 2 + u64::from(u16::from_be_bytes([l0, l1])) } else { 2 };
        if size > end - start || std::mem::take(&mut follows_data) && code != SOT {
            return Ok(());
        }
        spool.keep(size)?;
        match (code, tile_part) {
            (SOT, None) if size == 12 => tile_part = Some((start, u64::from(u32::from_be_bytes([p0, p1, p2, p3])))),
            (SOD, Some((_, 0))) => return pass_coded_data(spool, end).map(drop),
            (SOD, Some((offset, psot))) if (spool.position()..=end).contains(&(offset + psot)) => {
                follows_data = pass_coded_data(spool, offset + psot)?;
                if !follows_data {
                    return Ok(());
                }
                tile_part = None;
            }
            (SOT | SOD, _) => return Ok(()),
            _ if code < 0xFF30 || code == 0xFFFF || has_segment(code) && size < 4 => return Ok(()),
            _ => {}
        }
    }
}

fn keep_start(spool: &mut Spool<'_, impl Read>, end: u64) -> Result<(), Error> {
    spool.keep(end.min(START_SIZE as u64).saturating_sub(spool.position()))
}

/// Passes coded data up to `end`. It stops short, and says false, near anything that a search would take for SOT or EOC.
fn pass_coded_data(spool: &mut Spool<'_, impl Read>, end: u64) -> Result<bool, Error> {
    const BLOCK: u64 = 256 << 10;
    /// A marker is judged by a few bytes on each side of it.
    const MARGIN: usize = 8;
    while spool.position() < end {
        let left = end - spool.position();
        let size = left.min(BLOCK) as usize;
        let block = spool.peek(size + MARGIN)?;
        let is_marker = |index: &usize| match block[index + 1..] {
            [0x90, 0, 10 | 12, ..] => true,
            [second, ..] => second == EOC as u8 && !is_in_sop(&block[..*index]),
            [] => false,
        };
        let inside = &block[..left.min(block.len() as u64) as usize];
        let marker = memchr::memchr_iter(0xFF, inside).find(is_marker);
        let is_stop = marker.is_some() || block.len() < size;
        let passed = if is_stop { marker.unwrap_or(block.len()).saturating_sub(MARGIN) } else { size };
        let next = spool.position() + passed as u64;
        keep_start(spool, next)?;
        spool.skip(next - spool.position())?;
        if is_stop {
            return Ok(false);
        }
    }
    Ok(true)
}
