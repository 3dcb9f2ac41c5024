//! Codestreams in TIFF, in scanned files and after damage.

use jpxml::FromXml;
use jpxml_testkit::*;
use jpxml_walk::Expand;
use jpxml_xml::{Level, Offsets, ToXml};

use crate::*;

#[track_caller]
fn assert_round_trips(file: &[u8], converter: ToXml<'_>) {
    for offsets in [Offsets::Absolute, Offsets::Path, Offsets::None] {
        for expand in [Expand::NONE, Expand::CODESTREAM, Expand::ALL] {
            let converter = converter.offsets(offsets).expand(expand);
            assert_eq!(rebuilt(document(file, converter.level(Level::Fat))), file);
            for level in [Level::Skeleton, Level::FatSkeleton] {
                assert_eq!(rebuilt_with(file, document(file, converter.level(level))), file);
            }
        }
    }
}

fn tiles() -> Vec<Vec<u8>> {
    vec![codestream(packet(b"abc")), jp2(codestream(packet(b"de"))), b"no picture".to_vec()]
}

#[test]
fn the_tiles_of_a_little_endian_tiff_have_big_endian_markers() {
    let file = tiled_tiff(33005, &tiles());
    assert_round_trips(&file, ToXml::new());
    let text = expanded(&file);
    assert_eq!(text.matches(r#"byte_order="big""#).count(), 3);
    assert!(text.element("Xsiz", 1).contains(">16<"));
    assert!(!expanded(&tiled_tiff(5, &tiles())).contains("<fragment"));
}

#[test]
fn byte_counts_follow_an_edit_in_a_tile() {
    let mut tiles = tiles();
    let file = tiled_tiff(34712, &tiles);
    tiles[0] = bytes![main_header(1), COM_BYTES, tile_part(0, b"", packet(b"abc")), EOC];
    assert_eq!(rebuilt_with(&file, expanded(&file).with_before("SOT", 1, COM)), tiled_tiff(34712, &tiles));
}

#[test]
fn a_scanned_file_comes_back() {
    let [bare, image, _] = &tiles()[..] else { unreachable!() };
    let files = [
        bytes![b"%PDF", bare, b"-", image, b"end"],
        bytes![image, bare],
        tiled_tiff(33003, &tiles()),
        b"nothing".to_vec(),
    ];
    for file in files.into_iter().chain([movie_with_sound(&[frame(5, 1), frame(6, 2)]), image.clone()]) {
        assert_round_trips(&file, ToXml::new().scan(true));
    }
}

#[test]
fn nothing_may_move_in_a_scanned_file() {
    let file = bytes![b"%PDF", codestream(b"ab"), b"end"];
    let text = document(&file, ToXml::new().scan(true).level(Level::Fat).compact(true));
    assert_refused(convert(FromXml::new(), text.with_before("SOT", 1, COM)), "scanned file");
    let mut edited = file.clone();
    edited[position(&file, 0xFF51_u16) + 5] = 1;
    assert_eq!(rebuilt(text.with(">0</Rsiz>", ">1</Rsiz>")), edited);
}

fn with_first_psot(psot: u32) -> Vec<u8> {
    let stream = bytes![main_header(2), tile_part(0, b"", b"abcd"), tile_part(1, b"", b"ef"), EOC];
    let at = position(&stream, 0xFF90_u16) + 6;
    jp2(bytes![stream[..at], psot, stream[at + 4..]])
}

#[test]
fn a_wrong_psot_stays_wrong() {
    for psot in [0, 5, 15, 21, 999] {
        assert_round_trips(&with_first_psot(psot), ToXml::new());
    }
}

/// That release did not look for the next SOT, so its paths name other elements.
#[test]
fn the_paths_of_the_first_release_into_a_damaged_file_still_lead_there() {
    for psot in [0, 15, 21, 999] {
        let file = with_first_psot(psot);
        let text =
            document(&file, ToXml::new().level(Level::Skeleton).offsets(Offsets::Path).expand(Expand::UP_TO_DAMAGE));
        assert_eq!(text.matches("<SOT ").count(), 1);
        assert_eq!(rebuilt_with(&file, text), file);
    }
}
