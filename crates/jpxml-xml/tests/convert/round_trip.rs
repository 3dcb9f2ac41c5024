//! File to document to file is the identity, for generated, cut and altered files.

use jpxml::FromXml;
use jpxml_testkit::*;
use jpxml_walk::layout::box_layouts;
use jpxml_walk::{Expand, Input, Walker};
use jpxml_xml::{Level, Offsets, ToXml};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::document;

fn assert_round_trip(file: &[u8], offsets: Offsets) {
    let input = Input::from_bytes(file);
    if Walker::new(&input).is_err() {
        return;
    }
    for (level, expand) in [
        (Level::Fat, Expand::ALL),
        (Level::Fat, Expand::CODESTREAM),
        (Level::FatSkeleton, Expand::NONE),
        (Level::Skeleton, Expand::ALL),
    ] {
        let text = document(file, ToXml::new().level(level).expand(expand).offsets(offsets));
        let converter = if level == Level::Fat { FromXml::new() } else { FromXml::new().source(&input) };
        let mut rebuilt = Vec::new();
        converter
            .write(&Input::from_bytes(text.as_bytes()), &mut rebuilt)
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(rebuilt, file, "{text}");
    }
}

fn box_tree() -> impl Strategy<Value = Vec<u8>> {
    let known: Vec<[u8; 4]> = box_layouts().flat_map(|(_, layout)| layout.codes).map(|code| **code).collect();
    let code = prop_oneof![4 => select(known), 1 => any::<[u8; 4]>()];
    // Small numbers are the ones that make counts and versions meaningful.
    let leaf = prop::collection::vec(prop_oneof![3 => 0..3_u8, 1 => any::<u8>()], 0..48);
    leaf.prop_recursive(4, 40, 5, move |inner| {
        let one = (code.clone(), inner, 0..12).prop_map(|(code, body, header)| match header {
            0 => bytes![0_u32, code, body],
            1 => bytes![1_u32, code, body.len() as u64 + 16, body],
            _ => boxed(&code, body),
        });
        prop::collection::vec(one, 1..5).prop_map(|boxes| boxes.concat())
    })
}

fn sound_file() -> impl Strategy<Value = Vec<u8>> {
    let tlm = segment(0xFF55, bytes![0_u8, 0x10_u8, 0_u8, 26_u16, 1_u8, 17_u16]);
    let plt = segment(0xFF58, [0_u8, 2, 3]);
    let tiled = bytes![main_header(2), tlm, tile_part(0, plt, b"abcde"), tile_part(1, b"", b"fgh"), EOC];
    let frames = vec![frame(5, 1), frame(9, 2)];
    select(vec![
        jp2(&tiled),
        tiled,
        movie_with_sound(&frames),
        fragmented_movie(&[frames.clone(), frames]),
        tiff("some text"),
    ])
}

fn offsets() -> impl Strategy<Value = Offsets> {
    select(&[Offsets::Absolute, Offsets::Absolute, Offsets::Path, Offsets::None][..])
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..Default::default() })]

    #[test]
    fn generated_box_trees(tree in box_tree(), offsets in offsets()) {
        assert_round_trip(&bytes![boxed(b"free", b""), tree], offsets);
    }

    #[test]
    fn cut_files(file in sound_file(), end in any::<Index>(), offsets in offsets()) {
        assert_round_trip(&file[..end.index(file.len())], offsets);
    }

    #[test]
    fn altered_files(
        mut file in sound_file(),
        changes in prop::collection::vec((any::<Index>(), prop_oneof![any::<u8>(), Just(0), Just(255)]), 1..6),
        tail in prop::collection::vec(any::<u8>(), 0..12),
        offsets in offsets(),
    ) {
        for (at, byte) in changes {
            *at.get_mut(&mut file) = byte;
        }
        assert_round_trip(&bytes![file, tail], offsets);
    }
}

#[test]
fn a_real_box_with_the_misprinted_signature_type_keeps_it() {
    for body in [&b""[..], b"\r\n\x87\n"] {
        assert_round_trip(&bytes![boxed(b"free", b""), boxed(b"jp  ", body)], Offsets::Absolute);
    }
}

/// Found by fuzzing: its `length` is LBox, which is not its size.
#[test]
fn a_box_named_data_is_not_taken_for_a_payload() {
    assert_round_trip(&boxed(b"udta", bytes![0_u32, b"data", b"abc"]), Offsets::Path);
}

#[test]
fn more_small_fields_than_fit_in_memory_go_through_a_temporary_file() {
    let file = boxed(b"moov", boxed(b"free", noise(3000, 1)).repeat(3000));
    let mut rebuilt = Vec::new();
    FromXml::new().write(&Input::from_bytes(crate::fat(&file).as_bytes()), &mut rebuilt).unwrap();
    assert!(rebuilt == file);
}
