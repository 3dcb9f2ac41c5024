//! The frames of MXF, by its index and without it.

use jpxml_index::Error;
use jpxml_rewrite::Frames;
use jpxml_testkit::*;
use jpxml_walk::{Input, Walker};

/// The codestreams of a frame, and the number of frames.
fn frame(file: &[u8], number: u64) -> (Vec<Vec<u8>>, u64) {
    let input = Input::from_bytes(file);
    let walker = Walker::new(&input).unwrap();
    let frames = Frames::of(&walker, None).unwrap();
    let mut found = Vec::new();
    for codestream in frames.range(number..=number).flat_map(|(_, fields)| fields) {
        codestream.write_to(found.push_mut(Vec::new())).unwrap();
    }
    (found, frames.count())
}

fn with(file: &[u8], offset: usize, new: impl Part) -> Vec<u8> {
    let new = bytes![new];
    bytes![file[..offset], new, file[offset + new.len()..]]
}

fn layouts() -> [Mxf; 4] {
    let six = Mxf::of(&pictures(6));
    let pairs = Mxf { units: pictures(6).chunks(2).map(<[_]>::to_vec).collect(), duration: 3, ..six.clone() };
    [
        Mxf { wrapping: 2, ..six.clone() },
        Mxf { wrapping: 3, ..pairs.clone() },
        Mxf { is_stereoscopic: true, ..pairs },
        six,
    ]
}

#[test]
fn a_frame_is_the_same_whatever_the_index_says() {
    for layout in layouts() {
        let sound = layout.bytes();
        let entries = position(&sound, bytes![11_u32, [0_u8, 0, 0x80]]) + 7;
        let entry = |index: usize| &sound[entries + 11 * index..][..8];
        let files = [
            bytes![b"run-in", sound],
            with(&sound, entries + 11, 9_u64),
            with(&sound, entries + 11, entry(2)),
            with(&with(&sound, entries, entry(1)), entries + 11, entry(2)),
            sound[..sound.len() - 200].to_vec(),
            sound.clone(),
        ];
        for file in files {
            for (number, picture) in (1..).zip(pictures(6)) {
                assert_eq!(frame(&file, number), (vec![picture], 6));
            }
            assert_eq!(frame(&file, 7), (Vec::new(), 6));
        }
    }
}

/// A walk would count one frame fewer after one that has left no trace.
#[test]
fn a_sound_index_is_used() {
    for layout in layouts() {
        let file = layout.bytes();
        let [.., third, _, _, last] = &pictures(6)[..] else { unreachable!() };
        let header_size = if layout.wrapping == 2 { 0 } else { 20 };
        let blanked = with(&file, position(&file, third) - header_size, vec![0_u8; header_size + third.len()]);
        assert_eq!(frame(&blanked, 6).0, std::slice::from_ref(last));
    }
}

#[test]
fn two_fields_are_one_frame() {
    let file = Mxf { wrapping: 4, ..Mxf::of(&[pictures(2).concat(), pictures(4)[2..].concat()]) }.bytes();
    assert_eq!(frame(&file, 2), (pictures(4)[2..].to_vec(), 2));
}

#[test]
fn encrypted_frames_are_refused() {
    let file = klv(key(0x0204_0101, 0x0D01_0301_027E_0100), [0_u8; 5]);
    let input = Input::from_bytes(&file);
    let refusal = Frames::of(&Walker::new(&input).unwrap(), None).unwrap_err();
    assert!(matches!(refusal, Error::Unavailable(reason) if reason.contains("encrypted")));
}

#[test]
fn the_descriptor_gives_the_colour_space() {
    let colour = bytes![segment(0xFF51, bytes![0_u16, [16_u32, 16, 0, 0, 16, 16, 0, 0], 3_u16, [[7_u8, 1, 1]; 3]])];
    let picture = bytes![0xFF4F_u16, colour, main_header(1)[45..], tile_part(0, b"", [0_u8; 3]), EOC];
    let label = |tag, item| property(tag, key(0x0401_0101, item));
    let srgb = bytes![label(0x3219, 0x0401_0101_0303_0000), label(0x3210, 0x0401_0101_010D_0000)];
    for (class, described, space, is_unknown) in
        [(0x29_u8, srgb, 16_u32, 0_u8), (0x29, Vec::new(), 16, 1), (0x28, label(0x321A, 0x0401_0101_0202_0000), 18, 1)]
    {
        let file = Mxf { described, ..Mxf::of(std::slice::from_ref(&picture)) }.bytes();
        let file = with(&file, position(&file, 0x0D01_0101_0101_2900_u64) + 6, class);
        let input = Input::from_bytes(&file);
        let walker = Walker::new(&input).unwrap();
        let mut jp2 = Vec::new();
        Frames::of(&walker, None).unwrap().range(1..=1).next().unwrap().1[0].write_jp2_to(&mut jp2).unwrap();
        assert_eq!(jp2[60..77], bytes![is_unknown, 0_u8, boxed(b"colr", bytes![[1_u8, 0, 0], space])]);
    }
}

#[test]
fn damage_never_shifts_the_number_of_a_frame() {
    let outcomes = |file: &[u8], numbers| {
        let input = Input::from_bytes(file);
        let walker = Walker::new(&input).unwrap();
        let written = |(_, fields): (u64, Vec<jpxml_rewrite::Codestream<'_>>)| {
            let mut bytes = Vec::new();
            fields[0].write_to(&mut bytes).ok().map(|()| bytes)
        };
        Frames::of(&walker, None).unwrap().range(numbers).map(written).collect::<Vec<_>>()
    };
    let all = pictures(6);
    let sound = Mxf::of(&all).bytes();
    let start_of = |index: usize| position(&sound, &all[index]);
    let without_third = with(&sound, start_of(2) - 20, [0_u8; 20]);
    let mut expected: Vec<_> = all.iter().cloned().map(Some).collect();
    expected[2] = None;
    assert_eq!(outcomes(&without_third, 1..=9), expected);
    assert_eq!(outcomes(&without_third, 3..=4), expected[2..4]);
    let without_index = &without_third[..start_of(5) + all[5].len()];
    assert_eq!(outcomes(without_index, 2..=4), [expected[1].clone(), None, None]);
    assert_eq!(outcomes(&sound[..start_of(1) + 30], 1..=6), [expected[0].clone(), None]);
    let with_stray_bytes = bytes![sound[..start_of(2) - 20], [0_u8; 7], sound[start_of(2) - 20..]];
    assert_eq!(outcomes(&with_stray_bytes, 3..=3), [Some(all[2].clone())]);
}
