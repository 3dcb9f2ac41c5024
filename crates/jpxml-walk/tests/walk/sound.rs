//! The sizes of chunks of QuickTime sound, which are those that FFmpeg reads.

use jpxml_testkit::*;
use jpxml_walk::{Input, Walker};

fn entry(code: &[u8; 4], version: u16, channels: u16, bits: u16, more: impl Part) -> Vec<u8> {
    boxed(code, bytes![[0_u8; 6], 1_u16, [version, 0, 0, 0, channels, bits, 0, 0, 8000, 0], more])
}

fn version_1(code: &[u8; 4], channels: u16, samples: u32, bytes: u32) -> Vec<u8> {
    entry(code, 1, channels, 16, [samples, bytes / u32::from(channels), bytes, 2])
}

fn version_2(code: &[u8; 4], channels: u32, bits: u32, samples: u32, bytes: u32) -> Vec<u8> {
    entry(code, 2, 3, 16, bytes![72_u32, 8000_f64.to_bits(), [channels, 0x7F00_0000, bits, 12, bytes, samples]])
}

/// The size of a chunk of 960 samples, each with this duration in `stts` and this size in `stsz`.
fn chunk_size(entry: &[u8], duration: u32, size: u32) -> u64 {
    let tables = bytes![
        full_box(b"stts", 0, 0, [1, 960, duration]),
        full_box(b"stsc", 0, 0, [1_u32, 1, 960, 1]),
        full_box(b"stsz", 0, 0, [size, 960]),
        full_box(b"stco", 0, 0, [1_u32, 8]),
    ];
    let file = moov(0, track(1, b"soun", 0, entry, tables));
    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap();
    walker.movie().traks[0].chunks(&input).next().unwrap().size
}

#[test]
fn the_entry_overrules_stsz_where_each_sample_is_an_instant() {
    let entries = [
        (entry(b"raw ", 0, 2, 8, b""), 960 * 2),
        (entry(b"twos", 0, 2, 16, b""), 960 * 4),
        (entry(b"ulaw", 0, 2, 16, b""), 960 * 2),
        (entry(b"fl64", 0, 1, 16, b""), 960 * 8),
        (entry(b"ima4", 0, 2, 16, b""), 15 * 68),
        (entry(b"MAC6", 0, 2, 8, b""), 160 * 2),
        (entry(b"agsm", 0, 1, 16, b""), 6 * 33),
        (entry(b"Qclp", 0, 1, 16, b""), 6 * 35),
        (version_1(b"in24", 4, 1, 12), 960 * 12),
        (version_1(b"in24", 4, 1, 3), 960 * 12),
        (version_1(b"QDM2", 2, 480, 100), 2 * 100),
        (version_2(b"lpcm", 6, 24, 1, 18), 960 * 18),
        (version_2(b"ima4", 1, 0, 0, 0), 15 * 34),
    ];
    for (entry, expected) in entries {
        let sizes = [1, 3, 100].map(|size| chunk_size(&entry, 1, size));
        assert_eq!(sizes, [expected; 3], "{}", entry.escape_ascii());
    }
}

#[test]
fn stsz_holds_for_packets_and_unknown_codecs() {
    assert_eq!(chunk_size(&version_1(b"ima4", 2, 64, 68), 64, 68), 960 * 68);
    assert_eq!(chunk_size(&version_1(b"mp4a", 2, 1024, 2), 1024, 300), 960 * 300);
    assert_eq!(chunk_size(&entry(b"twos", 0, 2, 16, b""), 10, 40), 960 * 40);
    assert_eq!(chunk_size(&entry(b"ipcm", 0, 2, 16, b""), 1, 6), 960 * 6);
}

#[test]
fn a_sample_is_never_smaller_than_an_instant() {
    assert_eq!(chunk_size(&version_1(b"in24", 4, 1, 12), 2, 3), 960 * 12);
}
