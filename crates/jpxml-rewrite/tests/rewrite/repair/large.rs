//! Movies whose `mdat` passes 4 GiB and has no room for XLBox. The inputs are sparse, but the results take that room.
//!
//! So `cargo test` passes over them, and `just corpus` runs them.

use std::io::{Seek, SeekFrom, Write};

use jpxml_walk::Walker;

use super::*;

const WRAP: u64 = 1 << 32;
/// The second frame passes 4 GiB only when it moves.
const OFFSETS: [u64; 4] = [4096, WRAP - 4, WRAP + 1000, WRAP + 2000];

fn frames() -> Vec<Vec<u8>> {
    (0..4).map(|seed| boxed(b"jp2c", picture(seed))).collect()
}

fn media_end() -> u64 {
    OFFSETS[3] + frames()[3].len() as u64
}

/// The `moov` of a writer that keeps the low 32 bits of each offset.
fn wrapped_moov() -> Vec<u8> {
    let sizes: Vec<u32> = frames().iter().map(|frame| frame.len() as u32).collect();
    moov(4, track(1, b"vide", 4, video_entry(b""), sample_tables(&sizes, 1, &OFFSETS.map(|offset| offset as u32))))
}

/// Repairs the first `size` bytes of a movie with these boxes around its `mdat`.
///
/// The result must be valid, and list its first `kept` frames `shift` bytes later.
#[track_caller]
fn assert_frames_move(before: &[u8], after: &[u8], size: u64, kept: usize, shift: u64) -> Repaired {
    let start = bytes![file_start(b"mjp2"), before];
    let start = bytes![start, (media_end() - start.len() as u64) as u32, b"mdat"];
    let mut file = tempfile::tempfile().unwrap();
    for (offset, bytes) in OFFSETS.into_iter().zip(frames()).chain([(0, start), (media_end(), after.to_vec())]) {
        file.seek(SeekFrom::Start(offset)).and_then(|_| file.write_all(&bytes)).unwrap();
    }
    file.set_len(size).and_then(|()| file.rewind()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out");
    let repaired = Repair::new().rate("24".parse().unwrap()).save(&Input::from_file(file).unwrap(), &path).unwrap();
    assert!(repaired.is_valid(), "{repaired:#?}");

    let result = Input::open(path).unwrap();
    let walker = Walker::new(&result).unwrap();
    assert_eq!(walker.root().find("mdat").map(|mdat| mdat.body_range().start - mdat.offset()), Some(16));
    let listed = walker.stored_frames().map(|frame| (frame.offset, frame.element.unwrap().bytes().to_vec()));
    let expected = OFFSETS.map(|offset| offset + shift).into_iter().zip(frames()).take(kept);
    assert_eq!(listed.collect::<Vec<_>>(), expected.collect::<Vec<_>>(), "{repaired:#?}");
    repaired
}

#[test]
#[ignore = "writes over 4 GiB"]
fn a_later_moov_follows_the_longer_header() {
    let moov = wrapped_moov();
    assert!(assert_frames_move(b"", &moov, media_end() + moov.len() as u64, 4, 8).is_whole());
}

#[test]
#[ignore = "writes over 4 GiB"]
fn an_earlier_moov_follows_the_longer_header_and_its_own_growth() {
    assert!(assert_frames_move(&wrapped_moov(), b"", media_end(), 4, 8 + 4 * 4).is_whole());
}

#[test]
#[ignore = "writes over 4 GiB"]
fn an_earlier_moov_is_cut_as_well() {
    // Three offsets take 4 bytes more each. The size and the offset of the last frame go.
    assert!(!assert_frames_move(&wrapped_moov(), b"", media_end() - 1, 3, 8 + 3 * 4 - 8).is_whole());
}

#[test]
#[ignore = "writes over 4 GiB"]
fn a_new_moov_follows_the_longer_header() {
    assert_frames_move(b"", b"", media_end(), 4, 8);
}
