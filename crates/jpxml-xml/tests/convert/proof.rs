//! An edit that pointers cannot be proved to follow is refused.

use jpxml_testkit::*;

use crate::pointers::{commented, listed, one_chunk, plain};
use crate::*;

#[test]
fn moov_cannot_move_where_no_offset_says_where_it_was() {
    let sound_only = {
        let tables = sample_tables(&[2; 4], 4, &[MEDIA_START]);
        bytes![file_start(b"isom"), boxed(b"mdat", b"soundsnd"), moov(4, track(1, b"soun", 4, sound_entry(), tables))]
    };
    for file in [movie(&[plain(b"a"), plain(b"bc")]), sound_only] {
        let expected = rebuilt_unchecked(fat(&file).moving(("moov", 1), ("mdat", 1)));
        for expand in [Expand::NONE, Expand::FRAMES] {
            let moved = |offsets| fat_with(&file, offsets, expand).moving(("moov", 1), ("mdat", 1));
            assert_eq!(rebuilt_with(&file, moved(Offsets::Path)), expected);
            assert_refused(convert(FromXml::new(), moved(Offsets::Path)), "/stco[1]/chunk_offset[1]: ");
            assert_refused(convert(FromXml::new(), moved(Offsets::None)), "/stco[1]/chunk_offset[1]: ");
            assert_refused(convert_with(&file, moved(Offsets::None)), "/stco[1]/chunk_offset[1]: ");
        }
    }
}

#[test]
fn a_file_that_was_reordered_before_keeps_its_offsets_and_comes_back() {
    let file = movie(&[plain(b"a")]);
    let start = position(&file, b"moov") - 4;
    let stale = bytes![file[..32], file[start..], file[32..start]];
    let text = fat_with(&stale, Offsets::None, Expand::NONE);
    assert!(text.contains(r#"offset="32""#));
    assert_eq!(rebuilt(text), stale);
}

#[test]
fn other_damage_comes_back_without_offsets() {
    let file = movie(&[plain(b"a"), noise(90, 1), plain(b"bc")]);
    let text = fat_with(&file, Offsets::None, Expand::NONE);
    assert_eq!(rebuilt_with(&file, &text), file);
    let (again, warnings) = convert(FromXml::new(), &text).unwrap();
    assert!(again == file && warnings[0].contains("not a JPEG 2000 frame"), "{warnings:?}");
}

#[test]
fn an_element_can_go_without_offsets_if_its_parent_shows_it() {
    let with_extra = |extra: &[u8]| {
        let start = |offset| {
            bytes![
                file_start(b"mjp2"),
                moov(1, bytes![extra, track(1, b"vide", 1, video_entry(b""), sample_tables(&[90], 1, &[offset]))])
            ]
        };
        bytes![start(start(0).len() as u32 + 8), boxed(b"mdat", plain(b"a"))]
    };
    let text = fat_with(&with_extra(FREE_BYTES), Offsets::None, Expand::NONE).without("free", 1);
    assert_eq!(convert(FromXml::new(), text).unwrap().0, with_extra(b""));
}

#[test]
fn a_pointer_into_a_resized_payload_must_show_its_kind() {
    let file = movie(&[plain(b"a"), plain(b"bc")]);
    let text = document(&file, ToXml::new().compact(true));
    let hex: String = file[40..221].iter().map(|byte| format!("{byte:02x}")).collect();
    let replaced = |length: u32, hex: String| {
        text.with(
            text.element("data", 1),
            &format!(r#"<data length="{length}" type="hexbyte" offset="40">{hex}</data>"#),
        )
    };
    assert_eq!(rebuilt_with(&file, replaced(181, format!("{hex}0000")))[40..221], file[40..221]);
    for length in [181, 183] {
        assert_refused(convert_with(&file, replaced(length, format!("0000{hex}"))), "payload whose size changed");
    }
    let file = movie_with_sound(&[plain(b"a"), plain(b"bc")]);
    let text = fat_with(&file, Offsets::Absolute, Expand::FRAMES).with("c291bmRzbmQ=", "c291bmRzbmQhIQ==");
    assert_refused(convert(FromXml::new(), text), "/trak[2]/");
}

#[test]
fn samples_of_one_size_cannot_stand_in_for_each_other() {
    let samples = [b"a", b"b", b"c", b"d"].map(|data| plain(data));
    let tables = sample_tables(&[90; 4], 2, &[MEDIA_START, MEDIA_START + 180]);
    let file =
        bytes![file_start(b"mjp2"), boxed(b"mdat", &samples), moov(4, track(1, b"vide", 4, video_entry(b""), tables))];
    assert_refused(
        convert_with(&file, expanded(&file).without("sample", 2)),
        "/chunk_offset[1]: the edit deleted or moved",
    );
    let file = one_chunk(b"", &samples, listed(&samples));
    for offsets in [Offsets::Absolute, Offsets::Path, Offsets::None] {
        let text = fat_with(&file, offsets, Expand::FRAMES).moving(("sample", 3), ("sample", 2));
        assert!(convert(FromXml::new(), &text).is_err() && convert_with(&file, &text).is_err());
    }
}

#[test]
fn nothing_can_follow_a_box_that_is_cut_short_or_bytes_that_are_no_box() {
    let text = fat(&bytes![20_u32, b"mdat", b"abc"]).with("</mdat>", &format!("</mdat>{FREE}"));
    assert_refused(convert(FromXml::new(), &text), "element <free>: it would be swallowed");
    assert_eq!(rebuilt(text.with(r#" missing="9""#, "")), bytes![boxed(b"mdat", b"abc"), FREE_BYTES]);
    let text = fat(&boxed(b"udta", bytes![FREE_BYTES, 0_u32])).with("</udta>", &format!("{FREE}</udta>"));
    assert_refused(convert(FromXml::new(), text), "no reader would find it");
}

#[test]
fn subsample_sizes_follow() {
    let file = |second: Vec<u8>, header: u16| {
        let subs = full_box(b"subs", 0, 0, bytes![1_u32, 2_u32, 2_u16, header, [0_u8; 6], 4_u16, [0_u8; 6]]);
        let samples = [plain(b"a"), second];
        one_chunk(b"", &samples, bytes![listed(&samples), subs])
    };
    let old = file(plain(b"bc"), 87);
    let text = expanded(&old).with_before("SOD", 2, COM);
    assert_eq!(rebuilt_with(&old, &text), file(commented(b"bc"), 95));
    assert_eq!(
        rebuilt_with(&old, text.with(">87</subsample_size>", ">95</subsample_size>")),
        file(commented(b"bc"), 95)
    );
    assert_refused(
        convert_with(&old, text.with(">87</subsample_size>", ">80</subsample_size>")),
        "/subs[1]/subsample_size[1]",
    );
}

#[test]
fn the_length_in_epc_follows_with_its_check_sum() {
    let file = |pcrc: u16, markers: &[u8]| {
        let epc = segment(0xFF68, bytes![pcrc, 93 + markers.len() as u32, 0_u8]);
        bytes![main_header(1), epc, tile_part(0, markers, b"a"), EOC]
    };
    // Python's binascii.crc_hqx of all but the last two bytes of the segment without Pcrc, XOR those two.
    let (old_sum, new_sum) = (0x595C, 0x615C);
    assert_eq!(rebuilt(fat(&file(old_sum, b"")).with_before("SOD", 1, COM)), file(new_sum, COM_BYTES));
    let (mended, warnings) = convert(FromXml::new(), fat(&file(0, b"")).with_before("SOD", 1, COM)).unwrap();
    assert!(mended == file(new_sum, COM_BYTES) && warnings[0].contains("Pcrc"));
}

#[test]
fn lists_of_packets_that_cannot_follow_are_refused() {
    let text = fat(&bytes![main_header(1), tile_part(0, segment(0xFF58, [0_u8, 3]), b"abc"), EOC]);
    assert_refused(convert(FromXml::new(), text.with("YWJj", "YWI=")), "PLT and PLM do not follow");
    let corrected = text.with("YWJj", "YWI=").with(r#" value="3">3<"#, ">2<");
    assert_eq!(
        rebuilt_unchecked(corrected),
        bytes![main_header(1), tile_part(0, segment(0xFF58, [0_u8, 2]), b"ab"), EOC]
    );

    let ppm = segment(0xFF60, bytes![0_u8, 1_u32, 7_u8, 1_u32, 8_u8]);
    let text = fat(&bytes![main_header(2), ppm, tile_part(0, b"", b"a"), tile_part(1, b"", b"b"), EOC]);
    let second = [text.element("SOT", 2), text.element("SOD", 2), text.element("data", 2)].concat();
    assert_refused(
        convert(FromXml::new(), text.with(&second, "")),
        "/PPM[1]/Nppm[1]: it lists the tile-parts as they were",
    );
    assert_refused(convert(FromXml::new(), text.with(&second, "").with_before("SOT", 1, &second)), "/PPM[1]/Nppm[1]");
    rebuilt_unchecked(text.with_before("SOT", 1, COM));
}

#[test]
fn tile_parts_under_tlm_cannot_change_places_unseen() {
    let tlm = segment(0xFF55, bytes![0_u8, 0x10_u8, 0_u8, 15_u16, 1_u8, 16_u16]);
    let file = bytes![main_header(2), tlm, tile_part(0, b"", b"a"), tile_part(1, b"", b"bc"), EOC];
    let text = fat_with(&file, Offsets::None, Expand::CODESTREAM);
    let second = [text.element("SOT", 2), text.element("SOD", 2), text.element("data", 2)].concat();
    assert_refused(convert(FromXml::new(), text.with(&second, "").with_before("SOT", 1, &second)), "//TLM: ");
}

#[test]
fn a_box_whose_known_pointers_cannot_follow_is_refused() {
    let file = bytes![file_start(b"qt  "), boxed(b"mdat", b"abc"), boxed(b"moov", boxed(b"cmov", b"packed"))];
    let text = fat(&file);
    assert_refused(convert(FromXml::new(), text.moving(("moov", 1), ("mdat", 1))), "/cmov[1]: the edit moved media");
    assert_eq!(rebuilt(text.with("</jpxml>", &format!("{FREE}</jpxml>"))), bytes![file, FREE_BYTES]);

    let indexed = |before: &[u8]| {
        let finder = boxed(b"cptr", bytes![0_u32, 8 + before.len() as u64, 82_u64]);
        bytes![before, plain(b"a"), boxed(b"cidx", bytes![finder, boxed(b"mhix", 65_u64)])]
    };
    assert_eq!(rebuilt(fat(&indexed(b"")).with_before("jp2c", 1, FREE)), indexed(FREE_BYTES));
    assert_refused(convert(FromXml::new(), fat(&indexed(b"")).with_before("SOT", 1, COM)), "/mhix[1]: its offsets");
}

#[test]
fn only_boxes_that_could_hold_offsets_bring_a_warning() {
    let warnings_for = |code: &[u8; 4]| {
        let file = bytes![boxed(b"moov", boxed(code, 28_u32)), boxed(b"mdat", b"x")];
        convert(FromXml::new(), fat(&file).with_before("mdat", 1, FREE)).unwrap().1
    };
    assert!(matches!(&warnings_for(b"abcd")[..], [only] if only.contains("pointers in abcd")));
    for code in [b"iods", b"load", b"tcmi", b"WLOC"] {
        assert_eq!(warnings_for(code), [""; 0]);
    }
}

#[test]
fn the_tables_of_a_second_moov_follow_too() {
    let twice = |before: &[u8]| {
        let file = one_chunk(before, &[plain(b"a")], listed(&[plain(b"a")]));
        bytes![file, file[position(&file, b"moov") - 4..]]
    };
    assert_eq!(rebuilt(fat(&twice(b"")).with_before("mdat", 1, FREE)), twice(FREE_BYTES));
}

#[test]
fn packets_are_held_to_their_listed_lengths() {
    let file = bytes![main_header(1), tile_part(0, segment(0xFF58, [0_u8, 3, 2]), b"abcde"), EOC];
    let text = fat_with(&file, Offsets::Absolute, Expand::ALL);
    let traded = text.with("YWJj", "YWI=").with("ZGU=", "Y2Rl");
    let emptied = text.without("packet", 2).without("packet", 1);
    for edited in [text.without("packet", 2), emptied, traded, text.moving(("packet", 2), ("packet", 1))] {
        assert_refused(convert(FromXml::new(), edited), "PLT and PLM do not follow");
    }
}

fn with_items(extents: [[u32; 2]; 2], rest: impl Part) -> Vec<u8> {
    let items = bytes![[1_u16, 0, 1], extents[0], [2_u16, 0, 1], extents[1]];
    bytes![full_box(b"meta", 0, 0, full_box(b"iloc", 0, 0, bytes![0x4400_u16, 2_u16, items])), rest]
}

#[test]
fn items_can_be_resized_if_they_still_fill_their_box() {
    let text = fat(&with_items([[64, 3], [67, 3]], boxed(b"mdat", b"abcdef"))).with("YWJjZGVm", "YWJjZGVmZ2hp");
    assert_refused(convert(FromXml::new(), &text), "payload whose size changed");
    let corrected = text.with(text.element("extent_length", 2), &text.element("extent_length", 2).with(">3<", ">6<"));
    assert_eq!(rebuilt(corrected), with_items([[64, 3], [67, 6]], boxed(b"mdat", b"abcdefghi")));
}

#[test]
fn a_pointer_can_lead_to_an_appended_element_that_has_an_offset() {
    let text = fat(&with_items([[64, 3], [67, 3]], boxed(b"mdat", b"abcdef"))).with(">67<", ">78<");
    let appending = |offset: &str| {
        let mdat = format!(r#"<mdat type="box"{offset}><data type="hexbyte">78797a</data></mdat></jpxml>"#);
        text.with_before("mdat", 1, FREE).with("</jpxml>", &mdat)
    };
    let boxes = bytes![FREE_BYTES, boxed(b"mdat", b"abcdef"), boxed(b"mdat", b"xyz")];
    assert_eq!(rebuilt(appending(r#" offset="70""#)), with_items([[74, 3], [88, 3]], boxes));
    assert_refused(convert(FromXml::new(), appending("")), "give the element an `offset`");
}
