//! What becomes of a file, some or all of whose pictures cannot be mended.

use super::*;

fn hopeless() -> Vec<u8> {
    with(&picture(1), 0, [0_u8; 64])
}

#[test]
fn a_file_is_refused_only_if_no_picture_is_left() {
    let boxed_frame = |stream| boxed(b"jp2c", stream);
    assert_refused(&jp2(hopeless()), "SOC and a sound SIZ");
    assert_refused(&movie(&[hopeless(), hopeless()].map(boxed_frame)), "frame 1 of track 1");
    assert_refused(&tiled_tiff(33005, &[hopeless(), hopeless()]), "tile 1 of directory 1");
    assert_refused(&bytes![file_start(b"isom"), boxed(b"tkhd", [0_u8; 84])], "no picture is left");
    let file = movie(&[hopeless(), picture(2)].map(boxed_frame));
    let (bytes, repaired) = repair(&file);
    assert!(bytes == file && repaired.notes[0].starts_with("frame 1 of track 1"), "{repaired:#?}");
}

#[test]
fn a_valid_file_needs_no_picture() {
    let empty = fragmented_movie(&[]);
    assert_restored(&empty, &empty);
}

#[test]
fn the_frames_of_another_codec_are_pictures() {
    let sound = movie(&[noise(90, 1)]);
    let sound = with(&sound, position(&sound, b"stsd") + 16, b"avc1");
    assert!(repair(&with(&sound, 32, 30_u32)).0 == sound);
}

#[test]
fn a_tile_is_not_filled_up_to_a_size_that_its_directory_denies() {
    let too_high = with(&picture(1), 12, 16_u32 + (1 << 16));
    let file = tiled_tiff(33005, &[too_high, picture(2)]);
    assert!(repair(&file).0.len() <= file.len());
}

#[test]
fn sound_tiles_are_not_held_to_a_damaged_directory() {
    let sound = tiled_tiff(33005, &[picture(1), picture(2)]);
    assert_left(&with(&sound, position(&sound, b"\x43\x01\x04\0") + 8, 15_u8), "do not determine");
}

#[test]
fn many_damaged_frames_are_summed_up() {
    let cut = |number: u64| picture(1)[..picture(1).len() - if number > 9 && number % 2 == 1 { 0 } else { 9 }].to_vec();
    let (_, repaired) = repair(&movie(&(1..=40).map(cut).collect::<Vec<_>>()));
    let frames = "25 of the frames of track 1 (1-10, 12, 14, 16, 18, 20, 22, 24 and 8 more)";
    assert!(repaired.changes[0].what == frames && repaired.losses[0] == format!("data in {frames}"), "{repaired:#?}");
}

#[test]
fn each_of_many_pictures_is_mended_and_listed() {
    let sound: Vec<_> = (0..300).map(|number| picture(number % 40)).collect();
    let cut: Vec<_> = sound.iter().map(|stream| stream[..stream.len() - 2].to_vec()).collect();
    let in_fragments = |frames: &[Vec<u8>]| fragmented_movie(&frames.chunks(2).map(<[_]>::to_vec).collect::<Vec<_>>());
    assert_restored(&in_fragments(&cut), &in_fragments(&sound));
    let damaged = movie(&cut);
    let repaired = assert_restored(&damaged, &movie(&sound));
    let listed = repaired.changes.iter().filter(|change| change.new == "ffd9");
    let mut end = position(&damaged, b"mdat") + 4;
    let expected = (1..).zip(&cut).map(|(number, frame)| {
        end += frame.len();
        (end, format!("frame {number} of track 1: EOC"))
    });
    assert!(listed.map(|change| (change.offset as usize, change.what.clone())).eq(expected), "{repaired:#?}");
}
