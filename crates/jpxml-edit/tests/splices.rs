//! Splices in files assembled byte by byte. Documents reach the same mover and proof from the tests of `jpxml-xml`.

use jpxml_codestream::Pieces;
use jpxml_edit::{Destination, Draft, Error, Follow, Splice};
use jpxml_testkit::*;
use jpxml_walk::Input;

/// The result, which is the file itself if the edit is refused.
fn spliced(file: &[u8], follow: Follow, list: Vec<Splice>) -> (Vec<u8>, Option<Error>) {
    let (input, mut result) = (Input::from_bytes(file), Vec::new());
    let mut draft = Draft::new(&input, Destination::Writer(&mut result));
    let mut splices = draft.splices(follow);
    list.into_iter().for_each(|splice| splices.push(splice).unwrap());
    let refusal = draft.apply(splices).err();
    draft.deliver().unwrap();
    (result, refusal)
}

fn offset_of(file: &[u8], bytes: &[u8]) -> u64 {
    file.windows(bytes.len()).position(|window| window == bytes).unwrap() as u64
}

/// A movie with these samples in one chunk, after some bytes in a box of their own.
fn movie_of(before: &[u8], samples: &[&[u8]]) -> Vec<u8> {
    let start = bytes![file_start(b"mjp2"), boxed(b"free", before)];
    let sizes: Vec<u32> = samples.iter().map(|sample| sample.len() as u32).collect();
    let tables = sample_tables(&sizes, sizes.len() as u32, &[start.len() as u32 + 8]);
    bytes![start, boxed(b"mdat", samples.concat()), moov(0, track(1, b"vide", 0, video_entry(b""), tables))]
}

#[test]
fn lengths_offsets_and_sizes_follow() {
    let file = movie_of(b"note", &[b"first", b"second"]);
    let [note, first] = [&b"note"[..], b"first"].map(|bytes| offset_of(&file, bytes));
    let list = vec![Splice::new(first + 1..first + 5, "1"), Splice::new(note + 4..note + 4, "book")];
    let (result, refusal) = spliced(&file, Follow::LengthsAndPointers, list);
    assert!(refusal.is_none());
    assert_eq!(result, movie_of(b"notebook", &[b"f1", b"second"]));
}

#[test]
fn pointers_follow_only_if_they_are_asked_to() {
    let file = movie_of(b"", &[b"first"]);
    let free = offset_of(&file, b"free") - 4;
    let list = || vec![Splice::new(free..free + 8, boxed(b"free", b"note"))];
    assert_eq!(spliced(&file, Follow::Pointers, list()).0, movie_of(b"note", &[b"first"]));
    let (plain, _) = spliced(&file, Follow::Nothing, list());
    assert_eq!(plain, bytes![&file[..free as usize], boxed(b"free", b"note"), &file[free as usize + 8..]]);
}

#[test]
fn pointers_follow_an_earlier_insertion() {
    let file = movie_of(b"", &[b"first"]);
    let free = offset_of(&file, b"free") - 4;
    let (input, mut result) = (Input::from_bytes(&file), Vec::new());
    let mut draft = Draft::new(&input, Destination::Writer(&mut result));
    let mut first = draft.splices(Follow::Nothing);
    first.push(Splice::new(free..free + 8, boxed(b"free", b"note"))).unwrap();
    draft.apply(first).unwrap();
    let mut second = draft.splices(Follow::Pointers);
    second.follow_insertion(free + 8..free + 12);
    draft.apply(second).unwrap();
    draft.deliver().unwrap();
    assert_eq!(result, movie_of(b"note", &[b"first"]));
}

#[test]
fn an_edit_that_removes_a_target_is_refused_and_leaves_the_draft() {
    let file = movie_of(b"", &[b"first", b"second"]);
    let mdat = offset_of(&file, b"mdat") - 4;
    let (result, refusal) = spliced(&file, Follow::Pointers, vec![Splice::new(mdat..mdat + 19, [])]);
    let Some(Error::Pointer { path, .. }) = refusal else { panic!("{refusal:?}") };
    assert!(path.ends_with("/stco[1]/chunk_offset[1]"), "{path}");
    assert_eq!(result, file);
}

#[test]
fn neighbouring_splices_of_any_size_give_their_pieces() {
    let file: Vec<u8> = (0..5_000_000_u32).map(|index| (index % 251) as u8).collect();
    let mut list = Vec::new();
    let mut expected = Vec::new();
    // Each swaps the halves of its range. They are shorter than a job, longer than one, and long enough to be cut.
    for [start, end] in [[0, 10], [10, 500_000], [500_000, 1_700_000], [1_700_000, 5_000_000]] {
        let middle = (start + end) / 2;
        let mut new = Pieces::default();
        new.copy(middle as u64..end as u64);
        new.push(b"between");
        new.copy(start as u64..middle as u64);
        list.push(Splice { range: start as u64..end as u64, new });
        expected.extend(bytes![&file[middle..end], b"between", &file[start..middle]]);
    }
    let (result, refusal) = spliced(&file, Follow::Nothing, list);
    assert!(refusal.is_none());
    assert!(result == expected);
}
