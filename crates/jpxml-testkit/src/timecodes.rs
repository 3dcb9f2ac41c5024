//! The system items of MXF (ST 326, ST 331 and ST 385), and QuickTime's timecode tracks.

use crate::{MEDIA_START, Part, boxed, bytes, file_start, key, klv, moov, sample_tables, track};

/// A system metadata pack with this rate code. Its user's stamp has these bytes: frames, seconds, minutes and hours.
pub fn system_pack(rate: u8, timecode: [u8; 4]) -> Vec<u8> {
    let core = bytes![0x58_u8, rate, 0_u8, 3_u16, 7_u16, key(0x0401_0107, 0x0D01_0301_020C_0100)];
    klv(key(0x0205_0101, 0x0D01_0301_0401_0100), bytes![core, [0_u8; 17], 0x81_u8, timecode, [0_u8; 12]])
}

/// A package metadata set whose key counts one block.
pub fn package_set(blocks: impl Part) -> Vec<u8> {
    klv(key(0x0243_0101, 0x0D01_0301_0401_0201), blocks)
}

/// A timecode sample entry. `rate` is the time scale and the duration of a frame.
pub fn timecode_entry(code: &[u8; 4], flags: u32, rate: [u32; 2], frames: u8) -> Vec<u8> {
    boxed(code, bytes![[0_u8; 6], 1_u16, 0_u32, flags, rate, frames, 0_u8])
}

/// A movie whose only track has these timecode samples, in one chunk.
pub fn timecode_movie(entry: impl Part, samples: &[impl Part]) -> Vec<u8> {
    let sizes: Vec<u32> = samples.iter().map(|sample| bytes![sample].len() as u32).collect();
    let count = sizes.len() as u32;
    let trak = track(1, b"tmcd", count, entry, sample_tables(&sizes, count, &[MEDIA_START]));
    bytes![file_start(b"mjp2"), boxed(b"mdat", samples), moov(count, trak)]
}
