//! What an edit removes leaves the file.

use jpxml_testkit::*;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::*;

fn holds(file: &[u8], text: &str) -> bool {
    file.windows(text.len()).any(|bytes| bytes == text.as_bytes())
}

/// The first directory, an artist's name, and a GPS directory with a place name; then `tail`.
fn located(has_artist: bool, has_gps: bool, tail: &[u8]) -> Vec<u8> {
    let mut entries = vec![tiff_entry(0x10E, 2, 2, b"a\0\0\0")];
    let mut next = 8 + 18 + 12 * (u32::from(has_artist) + u32::from(has_gps));
    let mut parts = Vec::new();
    if has_artist {
        entries.push(tiff_entry(0x13B, 2, 8, next));
        parts.extend(b"someone\0");
        next += 8;
    }
    if has_gps {
        entries.push(tiff_entry(0x8825, 4, 1, next));
        parts.extend(bytes![tiff_directory(&[tiff_entry(0x1C, 7, 6, next + 18)], 0), b"Geneva"]);
    }
    bytes![b"MM\0*", 8_u32, tiff_directory(&entries, 0), parts, tail]
}

#[test]
fn the_values_and_directories_of_a_tiff_entry_go_with_it() {
    let file = located(true, true, b"");
    for (entry, expected) in [("_013B", located(false, true, b"")), ("_8825", located(true, false, b""))] {
        assert_eq!(rebuilt_with(&file, expanded(&file).without(entry, 1)), expected);
        assert_eq!(rebuilt_unchecked(fat(&file).without(entry, 1)), expected);
        assert_eq!(rebuilt_unchecked(fat_with(&file, Offsets::None, Expand::NONE).without(entry, 1)), expected);
        let skeleton = document(&file, ToXml::new().level(Level::Skeleton).compact(true));
        assert_eq!(rebuilt_with(&file, skeleton.without(entry, 1)), expected);
    }
}

#[test]
fn they_are_zeroed_where_nothing_may_move() {
    let file = located(true, true, b"what a private pointer may lead to");
    let edited = rebuilt_unchecked(fat(&file).without("_8825", 1));
    let gps = position(&file, "someone\0") + 8;
    assert_eq!(edited[gps - 8..], bytes![b"someone\0", [0_u8; 24], b"what a private pointer may lead to"]);
}

#[test]
fn values_that_another_entry_shares_stay() {
    let shared = |tags: &[u16]| {
        let entries: Vec<_> = tags.iter().map(|tag| tiff_entry(*tag, 2, 8, 8_u32)).collect();
        bytes![b"MM\0*", 16_u32, b"someone\0", tiff_directory(&entries, 0)]
    };
    assert_eq!(rebuilt_unchecked(fat(&shared(&[0x13B, 0x8298])).without("_013B", 1)), shared(&[0x8298]));
}

#[test]
fn strips_stay_while_their_offsets_do() {
    let edited = rebuilt_unchecked(fat(&tiff("some text")).without("_0117", 1));
    assert_eq!(position(&edited, [1_u8, 2, 3, 4]), 18);
}

fn samples() -> Vec<Vec<u8>> {
    vec![frame(300, 1), frame(400, 2)]
}

/// The movie without its sound, apart from the duration in `mvhd`.
fn silent() -> Vec<u8> {
    let mut file = movie(&samples());
    let duration = position(&file, "mvhd") + 23;
    file[duration] = 8;
    file
}

#[test]
fn the_samples_of_a_track_go_with_it() {
    let file = movie_with_sound(&samples());
    let without_sound = |converter: ToXml<'_>| document(&file, converter.compact(true)).without("trak", 2);
    let frames = ToXml::new().expand(Expand::FRAMES);
    assert_eq!(rebuilt_with(&file, without_sound(ToXml::new())), silent());
    assert_eq!(rebuilt_with(&file, without_sound(frames)), silent());
    assert_eq!(rebuilt(without_sound(frames.level(Level::Fat))), silent());

    let in_base64 = without_sound(ToXml::new().level(Level::Fat));
    let zeroed = rebuilt_with(&file, &in_base64);
    assert!(!holds(&zeroed, "soundsnd") && zeroed.len() == silent().len() + 16);
    assert_refused(convert(FromXml::new(), in_base64), "name it with option source");
}

#[test]
fn they_are_zeroed_if_a_box_that_cannot_be_read_may_point_past_them() {
    let file = movie_with_sound(&samples());
    let vendor_box = r#"<gps_ type="box"><content type="hexbyte">00000028</content></gps_>"#;
    let with_box = rebuilt_with(&file, expanded(&file).with_before("trak", 2, vendor_box));
    let edited = rebuilt_with(&with_box, expanded(&with_box).without("trak", 2));
    assert!(!holds(&edited, "soundsnd"));
    assert_eq!(position(&edited, &samples()[1]), position(&with_box, &samples()[1]));
}

#[test]
fn bytes_that_nothing_pointed_to_stay() {
    let mut file = movie_with_sound(&samples());
    let handler = position(&file, "soun\0\0\0\0");
    let trak = file[..handler].windows(4).rposition(|code| code == b"trak").unwrap();
    file[trak..trak + 4].copy_from_slice(b"free");
    let text = document(&file, ToXml::new().compact(true));
    assert!(holds(&rebuilt_with(&file, text.without("free", 1)), "soundsnd"));
}

#[test]
fn an_item_goes_with_its_location() {
    let heif = |items: &[&str]| {
        let mut offset = 0_u32;
        let mut rows = Vec::new();
        for (id, item) in (1_u16..).zip(items) {
            rows.push(bytes![id, 1_u16, 0_u16, 1_u16, offset, item.len() as u32]);
            offset += item.len() as u32;
        }
        let iloc = full_box(b"iloc", 1, 0, bytes![0x4400_u16, items.len() as u16, rows]);
        bytes![boxed(b"ftyp", b"mif1\0\0\0\0"), full_box(b"meta", 0, 0, bytes![iloc, boxed(b"idat", items)])]
    };
    let file = heif(&["picture", "secret"]);
    let text = expanded(&file);
    let row = &text[text.find(text.element("item_id", 2)).unwrap()..text.find("</iloc>").unwrap()];
    assert_eq!(rebuilt_with(&file, text.with(row, "")), heif(&["picture"]));
}
