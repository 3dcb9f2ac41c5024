//! Writes a `moov` for video tracks with one frame in each chunk (Part 12, clause 8; Part 3, 6.1).

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::Error;
use jpxml_walk::encode::{NewBox, box_header, boxed};
use jpxml_walk::packed::PackedVec;

use crate::FrameRate;

const ONE: u64 = 1 << 16;
const IDENTITY: [u64; 9] = [ONE, 0, 0, 0, ONE, 0, 0, 0, 1 << 30];
/// "und", in three letters of five bits.
const NO_LANGUAGE: u16 = 0x55C4;

pub(super) struct NewTrack {
    pub(super) entry: Vec<u8>,
    pub(super) size: [u32; 2],
    pub(super) samples: PackedVec<Range<u64>>,
}

pub(super) fn chunk_offsets(offsets: impl ExactSizeIterator<Item = u64>, is_wide: bool) -> Result<Vec<u8>, Error> {
    NewBox::new(if is_wide { b"co64" } else { b"stco" }).rows("chunk_offset", offsets).encode()
}

/// A header whose times are 0, and which has 64 bits for them and for its duration only if it needs to.
fn timed(code: &[u8; 4], duration: u64) -> NewBox<'static> {
    NewBox::new(code).set("version", duration > u32::MAX.into()).set("duration", duration)
}

/// An `mjp2` entry at 72 dpi, in colour without alpha, around this `jp2h`.
pub(super) fn sample_entry([width, height]: [u32; 2], header: Vec<u8>) -> Result<Vec<u8>, Error> {
    // The last two predefined fields are one frame in each sample, and no colour table.
    NewBox::new(b"mjp2")
        .set("data_reference", 1_u16)
        .set("width", width.min(0xFFFF))
        .set("height", height.min(0xFFFF))
        .set("hori_resolution", 72 * ONE)
        .set("vert_resolution", 72 * ONE)
        .bytes("name", b"\x0FMotion JPEG2000")
        .set("depth", 24_u16)
        .list("predefined", [0, 0, 1, 0xFFFF])
        .children([header])
        .encode()
}

pub(super) fn moov(tracks: &[NewTrack], rate: FrameRate) -> Result<Vec<u8>, Error> {
    let longest = tracks.iter().map(|track| track.duration(rate)).max().unwrap_or(0);
    let mvhd = timed(b"mvhd", longest).set("time_scale", rate.frames()).set("next_track_id", tracks.len() as u64 + 1);
    let mut children = vec![mvhd.set("rate", ONE).set("volume", 0x100_u16).list("cell", IDENTITY).encode()?];
    for (id, track) in (1..).zip(tracks) {
        children.push(track.trak(id, rate)?);
    }
    Ok(container(b"moov", children))
}

/// Frees each child as it goes, as the tables of a long movie would otherwise be there once for each level.
fn container(code: &[u8; 4], children: Vec<Vec<u8>>) -> Vec<u8> {
    let size: usize = children.iter().map(Vec::len).sum();
    let mut bytes = box_header(code, size as u64);
    bytes.reserve_exact(size);
    children.into_iter().for_each(|child| bytes.extend(child));
    bytes
}

impl NewTrack {
    fn duration(&self, rate: FrameRate) -> u64 {
        self.samples.len() as u64 * u64::from(rate.seconds())
    }

    fn trak(&self, id: u32, rate: FrameRate) -> Result<Vec<u8>, Error> {
        const ENABLED_IN_MOVIE: u32 = 3;
        const IN_THIS_FILE: u32 = 1;
        let duration = self.duration(rate);
        let [width, height] = self.size.map(|side| side.min(0xFFFF) << 16);
        let tkhd = timed(b"tkhd", duration).set("flag", ENABLED_IN_MOVIE).set("track_id", id);
        let tkhd = tkhd.list("cell", IDENTITY).set("width", width).set("height", height).encode()?;
        let mdhd = timed(b"mdhd", duration).set("time_scale", rate.frames()).set("language", NO_LANGUAGE).encode()?;
        let hdlr = NewBox::new(b"hdlr").set_code("type", b"vide").bytes("name", b"\0").encode()?;
        let vmhd = NewBox::new(b"vmhd").set("flag", 1_u32).encode()?;
        let url = NewBox::new(b"url ").set("flag", IN_THIS_FILE).encode()?;
        let dref = NewBox::new(b"dref").set("num_entries", 1_u32).children([url]).encode()?;
        let minf = container(b"minf", vec![vmhd, boxed(b"dinf", &dref), self.sample_table(rate)?]);
        Ok(container(b"trak", vec![tkhd, container(b"mdia", vec![mdhd, hdlr, minf])]))
    }

    fn sample_table(&self, rate: FrameRate) -> Result<Vec<u8>, Error> {
        let one_entry = |code| NewBox::new(code).set("num_entries", 1_u32);
        let stts =
            one_entry(b"stts").set("sample_count", self.samples.len() as u64).set("sample_delta", rate.seconds());
        let stsc = one_entry(b"stsc").set("first_chunk", 1_u32).set("sample_per_chunk", 1_u32);
        // A longer header of `mdat` may yet move the frames.
        let is_wide = self.samples.last().is_some_and(|last| last.start + 16 > u32::MAX.into());
        let tables = vec![
            one_entry(b"stsd").children([self.entry.clone()]).encode()?,
            stts.encode()?,
            stsc.set("description_index", 1_u32).encode()?,
            NewBox::new(b"stsz").rows("entry_size", self.samples.iter().map(|sample| span(&sample))).encode()?,
            chunk_offsets(self.samples.iter().map(|sample| sample.start), is_wide)?,
        ];
        Ok(container(b"stbl", tables))
    }
}
