//! One damaged field of the main header, in front of real coded data.

use jpxml_rewrite::{Order, Repack};

use super::salvage::{LAYERS, TILES, flipped, repacked};
use super::*;

const SIZ: u16 = 0xFF51;
const COD: u16 = 0xFF52;

#[test]
fn a_field_is_mended_and_named() {
    let [siz, cod] = [SIZ, COD].map(|code| position(LAYERS, code));
    let cases = [
        (siz + 7, 4, "Xsiz of SIZ", 96 + (1 << 20), 96),
        (siz + 25, 6, "XTsiz of SIZ", 32, 96),
        (cod + 3, 1, "the length of COD", 13, 15),
        (cod + 4, 2, "Scod of COD", 5, 1),
        (cod + 5, 1, "progression of COD", 2, 0),
        (cod + 7, 1, "num_layers of COD", 1, 3),
        (cod + 10, 0, "xcb of COD", 3, 2),
        (cod + 13, 3, "wavelet of COD", 9, 1),
    ];
    for (offset, bit, name, old, new) in cases {
        let repaired = assert_restored(&flipped(LAYERS, offset, bit), LAYERS);
        let [change] = &repaired.changes[..] else { panic!("{repaired:#?}") };
        assert_eq!((&*change.what, &change.old, &change.new), (name, &old.to_string(), &new.to_string()));
    }
}

#[test]
fn thousands_of_layers_are_mended_and_not_filled() {
    let sound = repacked(Repack::new().order(Order::Rpcl).eph(true));
    assert_restored(&flipped(&sound, position(&sound, COD) + 6, 7), &sound);
}

#[test]
fn a_byte_of_cod_is_mended() {
    assert_restored(&with(TILES, position(TILES, COD) + 5, 0xE7_u8), &with(TILES, position(TILES, COD) + 5, 0_u8));
}

#[test]
fn no_wrong_bit_costs_a_packet() {
    for offset in position(TILES, SIZ) + 2..position(TILES, 0xFF5C_u16) {
        let damaged = flipped(TILES, offset, offset % 8);
        let mut bytes = Vec::new();
        if Repair::new().write(&Input::from_bytes(&damaged), &mut bytes).is_ok() {
            assert!(bytes == TILES || bytes == damaged, "{offset}");
        }
    }
}

/// A JP2 file whose `ihdr` has this height and these bits, less one.
fn described(stream: &[u8], height: u32, depth: u8) -> Vec<u8> {
    let file = jp2(stream);
    with(&file, position(&file, b"ihdr") + 4, bytes![height, 96_u32, 3_u16, depth])
}

#[test]
fn the_code_blocks_say_whether_siz_or_ihdr_has_the_wrong_bit() {
    let sound = described(LAYERS, 64, 7);
    let siz = position(LAYERS, SIZ);
    assert_restored(&described(LAYERS, 65, 7), &sound);
    assert_restored(&described(LAYERS, 64, 15), &sound);
    // XOsiz makes the image one narrower, and the second component gets another depth.
    for offset in [siz + 17, siz + 43] {
        assert_restored(&described(&flipped(LAYERS, offset, 0), 64, 7), &sound);
    }
}

#[test]
fn a_header_in_doubt_is_a_refusal() {
    let siz = position(LAYERS, SIZ);
    assert_refused(&described(&flipped(&flipped(LAYERS, siz + 9, 5), siz + 13, 5), 64, 7), "in doubt");
    let cod = position(LAYERS, COD);
    assert_refused(&with(LAYERS, cod + 10, [0_u8, 0]), "in doubt");
}

#[test]
fn other_faults_are_mended_after_the_header() {
    let damaged = with(&flipped(TILES, position(TILES, COD) + 4, 2), position(TILES, 0xFF55_u16) + 9, 77_u8);
    assert_restored(&damaged, TILES);
    assert_refused(&flipped(&LAYERS[..5000], position(LAYERS, COD) + 10, 1), "in doubt");
}

/// FFmpeg states one bit too many.
#[test]
fn a_wrong_depth_in_ihdr_does_not_put_the_header_in_doubt() {
    let (_, repaired) = repair(&described(&LAYERS[..5000], 64, 8));
    assert!(repaired.is_valid(), "{repaired:#?}");
    let damaged = flipped(LAYERS, position(LAYERS, COD) + 5, 1);
    assert_restored(&described(&damaged, 64, 8), &described(LAYERS, 64, 7));
}

/// OpenJPEG now and then cuts a code-block shorter than its passes.
#[test]
fn one_code_block_that_does_not_fit_does_not_speak_against_the_right_header() {
    let sound = with(LAYERS, LAYERS.len() - 30, [0_u8; 20]);
    assert_restored(&flipped(&sound, position(&sound, COD) + 5, 1), &sound);
}
