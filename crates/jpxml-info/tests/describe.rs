//! Descriptions of assembled files. The test kit's sub-band has 2 guard bits and the exponent 8, and so 9 bit-planes.

use jpxml_info::map::{ByteMap, Use};
use jpxml_info::{Describe, Info, Picture};
use jpxml_testkit::*;
use jpxml_walk::Input;

fn describe(file: &[u8]) -> Info {
    Describe::new().run(&Input::from_bytes(file)).unwrap()
}

fn picture(file: &[u8]) -> Picture {
    describe(file).pictures.remove(0)
}

/// One code-block with so many missing bit-planes, and 1 or 4 passes in 3 bytes.
fn block(missing_planes: usize, passes: u8) -> Vec<u8> {
    let count_and_length = if passes == 1 { "0 0 011" } else { "1101 0 00011" };
    bytes![packet_header(&format!("1 1 {}1 {count_and_length}", "0".repeat(missing_planes))), b"abc"]
}

fn with_marker(marker: Vec<u8>, data: Vec<u8>) -> Vec<u8> {
    bytes![main_header(1), marker, tile_part(0, b"", data), EOC]
}

fn verdict(file: &[u8]) -> (Option<bool>, Option<bool>, u64) {
    let loss = picture(file).loss;
    (loss.is_lossless, loss.is_truncated, loss.code_blocks_lacking)
}

#[test]
fn a_code_block_is_whole_with_three_passes_a_plane_less_two() {
    assert_eq!(verdict(&codestream(block(8, 1))), (Some(true), Some(false), 0));
    assert_eq!(verdict(&codestream(block(7, 4))), (Some(true), Some(false), 0));
    assert_eq!(verdict(&codestream(block(7, 1))), (Some(false), Some(true), 1));
    assert_eq!(verdict(&codestream(block(6, 4))), (Some(false), Some(true), 1));
    let one_more_guard_bit = segment(0xFF5C, [0x60_u8, 0x40]);
    let in_tile = bytes![main_header(1), tile_part(0, one_more_guard_bit, block(8, 1)), EOC];
    assert_eq!(verdict(&in_tile), (Some(false), Some(true), 1));
}

#[test]
fn a_region_of_interest_may_end_above_its_shift() {
    let shifted = |data| with_marker(segment(0xFF5E, [0_u8, 0, 9]), data);
    assert_eq!(verdict(&shifted(block(16, 4))), (Some(true), Some(false), 0));
    assert_eq!(verdict(&shifted(block(7, 4))), (None, Some(false), 0));
    assert_eq!(verdict(&shifted(block(6, 4))), (Some(false), Some(true), 1));
    assert_eq!(verdict(&shifted(block(15, 4))), (Some(false), Some(true), 1));
}

#[test]
fn whole_code_blocks_alone_prove_nothing() {
    let whole = codestream(block(8, 1));
    let irreversible = with_marker(segment(0xFF53, [0_u8, 0, 0, 4, 4, 0, 0]), block(8, 1));
    assert_eq!((verdict(&irreversible).0, picture(&irreversible).loss.is_reversible), (Some(false), Some(false)));
    assert_eq!(verdict(&bytes![main_header(2), tile_part(0, b"", block(8, 1)), EOC]), (None, Some(true), 0));
    assert_eq!(verdict(&whole[..whole.len() - 3]), (None, None, 0));
    assert_eq!(verdict(&codestream([0_u8])), (None, Some(false), 0));
}

#[test]
fn a_track_has_its_peak_and_its_changes() {
    let small = codestream(packet(b"a"));
    let large = codestream(packet([1_u8; 100]));
    let wide = bytes![main_header(2), tile_part(0, b"", packet(b"a")), tile_part(1, b"", packet(b"a")), EOC];
    let frames = [small.clone(), large.clone(), wide, small];
    let total: usize = frames.iter().map(Vec::len).sum();
    let track = picture(&Mxf::of(&frames).bytes());
    let motion = track.motion.unwrap();
    assert_eq!((track.frames, motion.frame_rate, motion.peak_frame), (4, 24.0, 2));
    assert_eq!(motion.peak_bit_rate, (large.len() * 8 * 24) as f64);
    assert!((motion.average_bit_rate - (total * 8 * 6) as f64).abs() < 1e-6);
    let changes: Vec<_> = track.changes.iter().map(|change| (change.frame, change.coding.size)).collect();
    assert_eq!(changes, [(3, [32, 16]), (4, [16, 16])]);
}

#[test]
fn every_frame_that_fits_is_read_and_a_long_track_keeps_its_peaks() {
    let mut frames = vec![codestream(block(8, 1)); 5000];
    frames[4321] = with_marker(segment(0xFF64, [0_u8; 50]), block(8, 1));
    assert_eq!(verdict(&movie(&frames)), (Some(true), Some(false), 0));
    frames[1234] = codestream(block(7, 1));
    let track = picture(&movie(&frames));
    assert_eq!(
        (track.loss.frames_examined, track.loss.is_lossless, track.loss.code_blocks_lacking),
        (5000, Some(false), 1)
    );
    let sizes = &track.charts.sizes;
    assert_eq!(
        sizes.runs[4321 / sizes.frames_per_run() as usize],
        Some([frames[0].len(), frames[4321].len()].map(|size| size as u64))
    );
}

#[test]
fn a_sample_of_frames_never_says_yes() {
    // The sizes in the tables reach on into zeros, which are never touched, to make 150 MiB.
    const SIZE: usize = 512 << 10;
    let offsets: Vec<u32> = (0..300).map(|index| 100_000 + index * SIZE as u32).collect();
    let trak = track(1, b"vide", 300, video_entry(b""), sample_tables(&[SIZE as u32; 300], 1, &offsets));
    let start = bytes![file_start(b"mjp2"), moov(300, trak), 0_u32, b"mdat"];
    let frame = boxed(b"jp2c", codestream(block(8, 1)));
    let mut file = vec![0; 100_000 + 300 * SIZE];
    file[..start.len()].copy_from_slice(&start);
    for offset in offsets {
        file[offset as usize..][..frame.len()].copy_from_slice(&frame);
    }
    let sampled = picture(&file).loss;
    assert!(sampled.frames_examined <= 130 && sampled.evidence.contains("option all_frames"), "{sampled:?}");
    assert_eq!((sampled.is_lossless, sampled.is_truncated), (None, None));
    let all = Describe::new().all_frames(true).run(&Input::from_bytes(&file)).unwrap().pictures.remove(0).loss;
    assert_eq!((all.frames_examined, all.is_lossless), (300, Some(true)));
}

#[test]
fn a_picture_with_parts_missing_is_not_found_lossless() {
    let frames = vec![codestream(block(8, 1)); 4];
    let changed = |file: &[u8], at: usize, new: &[u8]| bytes![file[..at], new, file[at + new.len()..]];
    let mxf = Mxf::of(&frames).bytes();
    let tables = movie(&frames);
    let fragments = fragmented_movie(&[frames.clone(), frames.clone()]);
    let tiles = tiled_tiff(33_005, &frames);
    let first = position(&mxf, &frames[0]);
    let cases = [
        (&mxf, mxf[..first + frames[0].len()].to_vec()),
        (&mxf, changed(&mxf, first - 20, &[0; 20])),
        (&tables, changed(&tables, position(&tables, b"stco") + 11, &[3])),
        (&fragments, changed(&fragments, position(&fragments, bytes![b"mfhd", 0_u32, 2_u32]) + 11, &[3])),
        (&fragments, fragments[..position(&fragments, bytes![b"mfhd", 0_u32, 2_u32])].to_vec()),
        (&tiles, changed(&tiles, position(&tiles, (frames[0].len() as u32).to_le_bytes()), &[0])),
    ];
    for (index, (whole, lacking)) in cases.into_iter().enumerate() {
        assert_eq!((verdict(whole).0, verdict(&lacking).0), (Some(true), None), "{index}");
    }
}

#[test]
fn a_loss_that_a_repair_has_recorded_is_a_no() {
    let whole = codestream(block(8, 1));
    let recorded = with_marker(segment(0xFF64, bytes![1_u16, "jpxml repair: coded data was lost"]), block(8, 1));
    let shortened = bytes![movie(std::slice::from_ref(&whole)), boxed(b"free", "jpxml repair: frames were lost")];
    for file in [jp2(&recorded), movie(&[whole, recorded]), shortened] {
        assert_eq!(verdict(&file), (Some(false), Some(true), 0));
    }
}

#[test]
fn a_header_gives_the_colour_and_the_resolution() {
    let resolution = boxed(b"res ", boxed(b"resc", bytes![[30_000_u16, 254, 6000, 254], [2_u8, 3]]));
    let header = boxed(b"jp2h", bytes![jp2_header()[8..], resolution]);
    let stream = codestream(block(8, 1));
    let image = picture(&bytes![file_start(b"jp2 "), header, boxed(b"jp2c", &stream)]);
    assert_eq!(
        (image.colour.as_deref(), image.capture_ppi.unwrap().map(f64::round)),
        (Some("greyscale"), [600.0, 300.0])
    );
    assert_eq!(image.compression_ratio, Some(256.0 / stream.len() as f64));
}

#[test]
fn a_resolution_has_no_more_digits_than_its_box() {
    // 11,811 a metre is the nearest whole number to 300 an inch, and 2,835 to 72.
    for (fraction, exponent, ppi) in
        [([300_u16, 254], 4_i8, 300.0), ([11_811, 1], 0, 300.0), ([2835, 1], 0, 72.009), ([1, 3], -1, 0.000_846_67)]
    {
        let resolution = boxed(b"res ", boxed(b"resc", bytes![[fraction; 2], [exponent; 2]]));
        let header = boxed(b"jp2h", bytes![jp2_header()[8..], resolution]);
        let image = picture(&bytes![file_start(b"jp2 "), header, boxed(b"jp2c", codestream(block(8, 1)))]);
        assert_eq!(image.capture_ppi, Some([ppi; 2]));
    }
}

#[test]
fn other_images_and_tracks_are_listed() {
    let info = describe(&movie_with_sound(&[frame(5, 1)]));
    assert_eq!((info.pictures.len(), info.others[0].kind), (1, "sound"));
    let info = describe(&tiff("plain"));
    assert_eq!((info.pictures.len(), info.others[0].codec.as_str()), (0, "uncompressed"));
    let tiles = picture(&tiled_tiff(33_005, &[codestream(block(8, 1)), codestream(block(7, 1))]));
    assert_eq!((tiles.frames, tiles.codestreams, tiles.loss.code_blocks_lacking), (1, 2, 1));
}

#[test]
fn the_map_accounts_for_every_byte() {
    let file = bytes![jp2(codestream(block(8, 1))), boxed(b"xml ", b"<a/>"), boxed(b"free", [0_u8; 1000])];
    let map = ByteMap::of(&Input::from_bytes(&file)).unwrap();
    let coded = block(8, 1).len() as u64;
    assert_eq!(Use::ALL.map(|(use_, _)| map.total(use_)), [coded, 0, file.len() as u64 - coded - 1020, 12, 1008]);
}

#[test]
fn the_first_of_two_tiff_entries_counts() {
    let short = |tag, value: u16| tiff_entry(tag, 3, 1, [value, 0]);
    let file = bytes![b"MM\0*", 8_u32, tiff_directory(&[short(0x100, 5), short(0x101, 6), short(0x101, 7)], 0)];
    assert_eq!(describe(&file).others[0].size, Some([5, 6]));
}

#[test]
fn a_tiff_image_keeps_its_size_without_a_tile_length() {
    let mut file = tiled_tiff(33_005, &[codestream(block(8, 1)), codestream(block(8, 1))]);
    let tile_length = position(&file, [0x43_u8, 1, 4, 0]);
    file[tile_length + 8] = 0;
    assert_eq!(picture(&file).width, Some(32));
}
