//! One damaged field of the main header, in front of real coded data.

use super::salvage::{LAYERS, TILES, flipped};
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
