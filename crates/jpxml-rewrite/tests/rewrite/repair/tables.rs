//! Tables and lengths that contradict whole codestreams.

use super::movies::{at_24, boxed_frames, samples};
use super::*;

/// Flips each of these bits of a word. Where a check sees that, the file must be restored.
#[track_caller]
fn assert_flips_restored(sound: &[u8], at: usize, bits: &[u32]) {
    let right = u32::from_be_bytes(*sound[at..].first_chunk().unwrap());
    for bit in bits {
        let damaged = with(sound, at, right ^ 1 << bit);
        if !jpxml_check::check(&Input::from_bytes(&damaged)).unwrap().is_valid() {
            assert_restored(&damaged, sound);
        }
    }
}

/// One with `moov` first, and all frames in one chunk.
fn in_one_chunk(frames: &[Vec<u8>]) -> Vec<u8> {
    let sizes: Vec<u32> = frames.iter().map(|frame| frame.len() as u32).collect();
    let count = frames.len() as u32;
    let start = |first: u32| {
        let tables = sample_tables(&sizes, count, &[first]);
        bytes![file_start(b"mjp2"), moov(count, track(1, b"vide", count, video_entry(b""), tables))]
    };
    bytes![start(start(0).len() as u32 + 8), boxed(b"mdat", frames)]
}

#[test]
fn each_word_of_the_sample_tables_is_restored() {
    let forms: [fn(Vec<u8>) -> Vec<u8>; 3] = [|bare| bare, |bare| boxed(b"jp2c", bare), jp2];
    for form in forms {
        let frames: Vec<_> = (0..3).map(|seed| form(picture(seed))).collect();
        for sound in [movie_with_sound(&frames), in_one_chunk(&frames)] {
            for code in [b"stsc", b"stsz", b"stco"] {
                let start = position(&sound, code) - 4;
                for at in (start + 12..start + usize::from(sound[start + 3])).step_by(4) {
                    assert_flips_restored(&sound, at, &[0, 1, 2, 4, 20]);
                }
            }
        }
    }
}

#[test]
fn each_word_of_a_run_is_restored() {
    let frames = boxed_frames(6);
    let sound = fragmented_movie(&[frames[..3].to_vec(), frames[3..].to_vec()]);
    let flags = position(&sound, b"trun") + 4;
    assert_flips_restored(&sound, flags, &[2, 8, 10, 11]);
    for word in 1..6 {
        assert_flips_restored(&sound, flags + 4 * word, &[1, 2, 4, 20]);
    }
}

#[test]
fn a_frame_that_is_shorter_than_all_its_lengths_loses_nothing() {
    let frames = boxed_frames(4);
    let mut longer = frames.clone();
    longer[1] = boxed(b"jp2c", bytes![picture(1), [7_u8; 16]]);
    let stated = in_one_chunk(&longer);
    let end = position(&stated, &longer[1]) + frames[1].len();
    let damaged = bytes![stated[..end], stated[end + 16..]];
    assert_restored(&damaged, &in_one_chunk(&frames));
    assert!(at_24(&damaged).1.is_whole());
}

#[test]
fn a_new_moov_that_lists_every_frame_reports_none_as_lost() {
    let frames = boxed_frames(4);
    let sound = in_one_chunk(&frames);
    let (bytes, repaired) = at_24(&with(&sound, position(&sound, b"stsz") + 8, [1_u32 << 20, 4, 0, 0, 0, 0]));
    assert!(samples(&bytes) == frames && repaired.is_whole(), "{repaired:#?}");
}

#[test]
fn the_lengths_inside_a_frame_are_restored() {
    let two_fields =
        Movie { samples: vec![boxed_frames(2).concat()], in_entry: boxed(b"fiel", [2_u8, 1]), ..Movie::default() };
    let sound = two_fields.bytes();
    for field in boxed_frames(2) {
        assert_flips_restored(&sound, position(&sound, field), &[0, 1, 2, 3, 4, 5, 6, 20]);
    }
    let sound = movie(&[1, 2].map(|seed| jp2(picture(seed))));
    for length in [0, 12, 32, 77] {
        assert_flips_restored(&sound, MEDIA_START as usize + length, &[1, 4, 20]);
    }
}

#[test]
fn a_frame_whose_size_cannot_be_mended_keeps_its_bytes() {
    let frames = [picture(1), picture(1)];
    let sound = movie(&frames);
    let damaged = with(&sound, position(&sound, b"stsz") + 8, frames[0].len() as u32 - 3);
    let damaged = with(&damaged, position(&sound, b"stsz") + 16, [0_u32; 2]);
    assert_refused(&damaged, "it is whole");
}

#[test]
fn the_offsets_and_the_counts_of_tiles_are_restored() {
    let tiles = [1, 2, 3].map(picture);
    let sound = tiled_tiff(33005, &tiles);
    let table = position(&sound, &tiles[2]) + tiles[2].len().next_multiple_of(2);
    for at in (table..table + 24).step_by(4) {
        assert_flips_restored(&sound, at, &[8, 26, 28]);
    }
    // The offsets are sought in the bytes of the last tile.
    let pointer = position(&sound, b"\x44\x01\x04\0") + 8;
    assert_refused(&with(&sound, pointer, (table as u32 - 20).to_le_bytes()), "picture");
}
