//! Writes a `moov` for video tracks with one frame in each chunk (Part 12, clause 8; Part 3, 6.1).

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_index::boxed;

use crate::FrameRate;

const ONE: u32 = 1 << 16;
const IDENTITY: [u32; 9] = [ONE, 0, 0, 0, ONE, 0, 0, 0, 1 << 30];
/// "und", in three letters of five bits.
const NO_LANGUAGE: u32 = 0x55C4 << 16;

pub(super) struct NewTrack {
    pub(super) entry: Vec<u8>,
    pub(super) size: [u32; 2],
    pub(super) samples: Vec<Range<u64>>,
}

pub(super) fn words(numbers: impl IntoIterator<Item = u32>) -> Vec<u8> {
    numbers.into_iter().flat_map(u32::to_be_bytes).collect()
}

/// A full box of version 0 whose fields all have 32 bits.
pub(super) fn table(code: &[u8; 4], numbers: impl IntoIterator<Item = u32>) -> Vec<u8> {
    boxed(code, &words([0].into_iter().chain(numbers)))
}

pub(super) fn chunk_offsets(offsets: impl ExactSizeIterator<Item = u64>, is_wide: bool) -> Vec<u8> {
    let count = offsets.len() as u32;
    if !is_wide {
        return table(b"stco", [count].into_iter().chain(offsets.map(|offset| offset as u32)));
    }
    table(b"co64", [count].into_iter().chain(offsets.flat_map(|offset| [(offset >> 32) as u32, offset as u32])))
}

/// A header whose times are 0, and which has 64 bits for them and for its duration only if it needs to.
fn timed(code: &[u8; 4], flags: u32, before: &[u32], duration: u64, after: &[u32]) -> Vec<u8> {
    let fields = match u32::try_from(duration) {
        Ok(duration) => [&[flags, 0, 0], before, &[duration], after].concat(),
        Err(_) => [&[1 << 24 | flags, 0, 0, 0, 0], before, &[(duration >> 32) as u32, duration as u32], after].concat(),
    };
    boxed(code, &words(fields))
}

/// An `mjp2` entry at 72 dpi, in colour without alpha, around this `jp2h`.
pub(super) fn sample_entry([width, height]: [u32; 2], header: &[u8]) -> Vec<u8> {
    const NAME: &[u8] = b"\x0FMotion JPEG2000";
    let fields = words([0, 1, 0, 0, 0, 0, width.min(0xFFFF) << 16 | height.min(0xFFFF), 72 * ONE, 72 * ONE, 0]);
    boxed(
        b"mjp2",
        &[&fields[..], &1_u16.to_be_bytes(), NAME, &[0; 32 - NAME.len()], &words([0x18_FFFF]), header].concat(),
    )
}

pub(super) fn moov(tracks: &[NewTrack], rate: FrameRate) -> Vec<u8> {
    let longest = tracks.iter().map(|track| track.duration(rate)).max().unwrap_or(0);
    let rest = [&[ONE, 0x100 << 16, 0, 0][..], &IDENTITY, &[0; 6], &[tracks.len() as u32 + 1]].concat();
    let mut body = timed(b"mvhd", 0, &[rate.frames()], longest, &rest);
    for (id, track) in (1..).zip(tracks) {
        body.extend(track.trak(id, rate));
    }
    boxed(b"moov", &body)
}

impl NewTrack {
    fn duration(&self, rate: FrameRate) -> u64 {
        self.samples.len() as u64 * u64::from(rate.seconds())
    }

    fn trak(&self, id: u32, rate: FrameRate) -> Vec<u8> {
        const ENABLED_IN_MOVIE: u32 = 3;
        const IN_THIS_FILE: u32 = 1;
        let duration = self.duration(rate);
        let shown = self.size.map(|side| side.min(0xFFFF) << 16);
        let tkhd = timed(b"tkhd", ENABLED_IN_MOVIE, &[id, 0], duration, &[&[0; 4][..], &IDENTITY, &shown].concat());
        let mdhd = timed(b"mdhd", 0, &[rate.frames()], duration, &[NO_LANGUAGE]);
        let hdlr = boxed(b"hdlr", &[&words([0, 0, u32::from_be_bytes(*b"vide"), 0, 0, 0])[..], &[0]].concat());
        let dref = boxed(b"dref", &[words([0, 1]), boxed(b"url ", &words([IN_THIS_FILE]))].concat());
        let minf = [boxed(b"vmhd", &words([1, 0, 0])), boxed(b"dinf", &dref), self.sample_table(rate)].concat();
        boxed(b"trak", &[tkhd, boxed(b"mdia", &[mdhd, hdlr, boxed(b"minf", &minf)].concat())].concat())
    }

    fn sample_table(&self, rate: FrameRate) -> Vec<u8> {
        let count = self.samples.len() as u32;
        // A longer header of `mdat` may yet move the frames.
        let is_wide = self.samples.last().is_some_and(|last| last.start + 16 > u32::MAX.into());
        let tables = [
            boxed(b"stsd", &[&words([0, 1])[..], &self.entry].concat()),
            table(b"stts", [1, count, rate.seconds()]),
            table(b"stsc", [1, 1, 1, 1]),
            table(b"stsz", [0, count].into_iter().chain(self.samples.iter().map(|sample| span(sample) as u32))),
            chunk_offsets(self.samples.iter().map(|sample| sample.start), is_wide),
        ];
        boxed(b"stbl", &tables.concat())
    }
}
