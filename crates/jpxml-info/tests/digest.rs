//! Digests, on assembled bytes and on the sample files.

use std::path::Path;

use jpxml_info::digest::{Algorithm, Digest, frame_digest, stills};
use jpxml_testkit::*;
use jpxml_walk::{Expand, Input, Walker};
use sha2::{Digest as _, Sha256};

/// For each line: what it covers and the digest, or why there is none.
fn lines(digest: Digest<'_>, file: &[u8]) -> Vec<String> {
    let lines = digest.run(&Input::from_bytes(file)).unwrap().into_iter();
    lines
        .map(|line| line.digest.map_or_else(|why| why.to_string(), |value| format!("{} {value}", line.covers.name())))
        .collect()
}

fn of(file: &[u8]) -> String {
    lines(Digest::new(), file).join("; ")
}

#[track_caller]
fn content(file: &[u8]) -> String {
    let line = of(file);
    assert!(line.starts_with("content ") && !line.contains(';'), "{line}");
    line
}

fn sha256(bytes: impl Part) -> Vec<u8> {
    Sha256::digest(bytes![bytes]).to_vec()
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

fn with_markers(main: impl Part, in_tile: impl Part) -> Vec<u8> {
    bytes![main_header(1), main, tile_part(0, in_tile, packet(b"body")), EOC]
}

fn plain() -> Vec<u8> {
    with_markers(b"", b"")
}

#[test]
fn the_digests_of_the_sample_files_never_change() {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let recorded = std::fs::read_to_string(testdata.join("documents/digests.tsv")).unwrap();
    assert!(recorded.lines().count() > 10);
    for row in recorded.lines() {
        let [digest, covers, file, name] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let lines = Digest::new().run(&Input::open(testdata.join(file)).unwrap()).unwrap();
        let line = lines.into_iter().find(|line| line.name == name).unwrap();
        assert_eq!((line.digest.unwrap().to_string().as_str(), line.covers.name()), (digest, covers), "{row}");
    }
}

#[test]
fn a_codestream_has_the_digest_that_the_definition_gives() {
    let packet = bytes![0_u64, 1_u32, 0_u8, [0_u16; 3], [1_u8, 1], 4_u32, b"body"];
    let data = sha256(bytes![0_u16, 0_u8, 0_u16, sha256(packet)]);
    let size = bytes![0_u16, [16_u32, 16, 0, 0, 16, 16, 0, 0], 1_u16, [7_u8, 1, 1]];
    let parameters = bytes![0_u8, [0_u8, 6, 6, 0, 1], [15_u8, 15], [0_u8, 2, 1], 0x4000_u16, 0_u8];
    let whole = sha256(bytes![size, 0_u64, 1_u32, 0_u16, parameters, 0_u64, data, [0_u64; 3]]);
    assert_eq!(of(&plain()), format!("content {}", hex(&whole)));
}

#[test]
fn it_does_not_matter_how_the_same_is_said() {
    let coc = segment(0xFF53, [0_u8, 1, 0, 4, 4, 0, 1, 0xFF]);
    let longer_lblock = bytes![packet_header("1 1 1 0 110 00100"), b"body"];
    let packed = tile_part(0, segment(0xFF61, bytes![0_u8, header_for(4)]), b"body");
    let mut with_profile = plain();
    with_profile[7] = 2;
    for same in [
        with_markers(segment(0xFF64, b"\0\x01text"), segment(0xFF58, [0_u8, 5])),
        with_markers(&coc, segment(0xFF5D, [0_u8, 0x40, 0x40])),
        with_markers(segment(0xFF5E, [0_u8, 0, 0]), &coc),
        codestream(longer_lblock),
        bytes![main_header(1), packed, EOC],
        bytes![plain(), [0_u8; 3]],
        with_profile,
    ] {
        assert_eq!(of(&same), content(&plain()));
    }
}

#[test]
fn all_that_decides_the_samples_counts() {
    let nlt = segment(0xFF76, bytes![0xFFFF_u16, 7_u8, 3_u8]);
    let mut with_part_2 = plain();
    with_part_2[6] = 0x80;
    let in_jp2 =
        |extra: Vec<u8>| bytes![file_start(b"jp2 "), with_children(jp2_header(), extra), boxed(b"jp2c", plain())];
    let files = [
        plain(),
        with_part_2,
        with_markers(&nlt, b""),
        with_markers(b"", &nlt),
        with_markers(segment(0xFF5E, [0_u8, 0, 3]), b""),
        with_markers(segment(0xFF5E, bytes![[0_u8, 1, 3], [0_u32, 0, 4, 4]]), b""),
        with_markers(segment(0xFF5E, bytes![[0_u8, 1, 3], [0_u32, 0, 4, 5]]), b""),
        with_markers(b"", segment(0xFF5C, [0x40_u8, 0x48])),
        with_markers(b"", segment(0xFF53, [0_u8, 0, 0, 4, 4, 0, 0])),
        // A zero bit-plane, and a second pass.
        codestream(bytes![packet_header("1 1 01 0 0 100"), b"body"]),
        codestream(bytes![packet_header("1 1 1 10 0 0100"), b"body"]),
        in_jp2(boxed(b"pclr", bytes![1_u16, [1_u8, 7, 50]])),
        in_jp2(boxed(b"pclr", bytes![1_u16, [1_u8, 7, 51]])),
        in_jp2(boxed(b"cmap", [0_u8, 0, 1, 0])),
        in_jp2(boxed(b"cdef", [1_u16, 0, 0, 2])),
    ];
    let digests: std::collections::HashSet<_> = files.iter().map(|file| content(file)).collect();
    assert_eq!(digests.len(), files.len());
    assert_eq!(of(&in_jp2(boxed(b"cdef", [2_u16, 0, 0, 1, 1, 1, 0]))), content(&plain()));
}

#[test]
fn every_container_gives_the_same() {
    let pictures = pictures(2);
    let expected = content(&Movie::of(2).bytes());
    let whole_files: Vec<_> = pictures.iter().map(jp2).collect();
    assert_eq!(of(&movie(&whole_files)), expected);
    assert_eq!(of(&movie(&[Movie::of(2).samples.concat()])), expected, "two fields");
    assert_eq!(of(&fragmented_movie(&[Movie::of(2).samples])), expected);
    assert_eq!(of(&Mxf::of(&pictures).bytes()), expected);
    assert_eq!(of(&Mxf { wrapping: 2, ..Mxf::of(&pictures) }.bytes()), expected);
    assert_eq!(of(&tiled_tiff(34712, &pictures)), expected);
    assert_ne!(content(&tiled_tiff(34712, &[pictures[1].clone(), pictures[0].clone()])), expected);
    let frames = lines(Digest::new().frames(true), &Movie::of(2).bytes());
    assert_eq!(frames, [content(&pictures[0]), content(&whole_files[1])]);
}

#[test]
fn single_pictures_have_the_same_digests() {
    let file = jp2(plain());
    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap();
    let still = stills(&walker).next().unwrap();
    assert_eq!(still.ranges().pop(), Some((file.len() - plain().len()) as u64..file.len() as u64));
    assert_eq!(format!("content {}", hex(&still.content_digest().unwrap())), of(&file));

    let file = movie(&[boxed(b"jp2c", plain())]);
    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap().expand(Expand::FRAMES);
    assert_eq!(frame_digest(&input, &walker.stored_frames().next().unwrap()), still.content_digest());
}

#[test]
fn no_cut_file_has_a_digest() {
    for file in [plain(), jp2(plain()), Movie::of(2).bytes(), Mxf::of(&pictures(2)).bytes()] {
        let whole = content(&file);
        for size in 0..file.len() {
            let lines = Digest::new().run(&Input::from_bytes(&file[..size])).unwrap_or_default();
            // What follows the last frame may go.
            assert!(lines.into_iter().flat_map(|line| line.digest).all(|value| whole.ends_with(&value.to_string())));
        }
    }
    assert_eq!(of(&plain()[..plain().len() - 2]), "the codestream is damaged or cut short, at offset 83");
}

#[test]
fn a_picture_that_cannot_be_read_is_named_with_the_cause() {
    assert_eq!(of(&bytes![plain(), plain()]), "a second codestream follows the first, at offset 86");
    assert!(of(&with_markers(segment(0xFF65, [0_u8; 4]), b"")).contains("it may be encrypted"));
    assert_eq!(of(&bytes![main_header(1), EOC]), "it has no packets");

    let [sound, cut] = [plain(), codestream(header_for(9))].map(|codestream| boxed(b"jp2c", codestream));
    let file = movie(&[sound.clone(), cut.clone(), sound, cut]);
    let cause = "frame 2: a packet of tile 0 is damaged: its body runs past the end of the tile-part, at offset 221";
    assert_eq!(of(&file), format!("{cause} (and 1 later fault)"));
    let frames = lines(Digest::new().frames(true), &file);
    assert_eq!(frames.iter().map(|line| *line == content(&plain())).collect::<Vec<_>>(), [true, false, true, false]);

    let lacking = Mxf { duration: 3, ..Mxf::of(&pictures(2)) };
    assert_eq!(of(&lacking.bytes()), "it has 2 of the 3 frames that it states");
    assert_eq!(of(&timed_fragments(&[[1, 0], [3, 4]])), "movie fragments may be missing");
    let without_counts = tiff_directory(&[tiff_entry(273, 4, 1, 8_u32)], 0);
    assert_eq!(of(&bytes![b"MM\0*", 8_u32, without_counts]), "its offsets or byte counts are missing or damaged");
}

#[test]
fn a_table_of_billions_of_frames_ends_soon() {
    let tables = bytes![
        full_box(b"stsc", 0, 0, [1, 1, u32::MAX, 1]),
        full_box(b"stsz", 0, 0, [100, u32::MAX]),
        full_box(b"stco", 0, 0, [1, u32::MAX]),
    ];
    let file = bytes![file_start(b"mjp2"), moov(1, track(1, b"vide", 1, video_entry(b""), tables))];
    assert!(of(&file).starts_with("frame 1: it passes the end of the file"));
}

#[test]
fn a_large_profile_that_many_pictures_share_is_not_counted_for_each() {
    let header = with_children(jp2_header(), boxed(b"colr", vec![2_u8; 1 << 20]));
    let file = bytes![file_start(b"jpx "), header, vec![boxed(b"jp2c", plain()); 100]];
    assert_eq!(lines(Digest::new(), &file), vec![content(&plain()); 100]);
}

#[test]
fn sound_is_hashed_signed_and_little_endian() {
    let file = movie_with_sound(&Movie::of(2).samples);
    let line = |covers: &str, samples: &[u8; 8]| format!("{covers} {}", hex(&sha256([samples; 2])));
    assert_eq!(lines(Digest::new(), &file)[1], line("samples", b"osnusddn"));
    assert_eq!(lines(Digest::new().frames(true).bytes(true), &file)[2], line("bytes", b"soundsnd"));

    let input = Input::from_bytes(&file);
    let walker = Walker::new(&input).unwrap();
    let mut pcm = walker.tracks().find_map(|track| track.pcm()).unwrap();
    (pcm.sample_size, pcm.is_unsigned) = (3, true);
    let mut samples = [0x81, 2, 3, 4, 5, 6];
    pcm.make_canonical(&mut samples);
    assert_eq!(samples, [3, 2, 1, 6, 5, 0x84]);
    pcm.make_stored(&mut samples);
    assert_eq!(samples, [0x81, 2, 3, 4, 5, 6]);
}

#[test]
fn other_codecs_have_the_digest_of_their_bytes() {
    let file = tiled_tiff(1, &[b"a".into(), b"bc".into()]);
    // RFC 1321, A.5.
    assert_eq!(lines(Digest::new().algorithm(Algorithm::Md5), &file), ["bytes 900150983cd24fb0d6963f7d28e17f72"]);
}
