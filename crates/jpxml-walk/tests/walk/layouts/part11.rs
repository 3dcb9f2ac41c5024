//! The markers for error protection.

use jpxml_testkit::*;

use super::*;

#[test]
fn protection_block_and_residual_errors() {
    assert_markers(segment(0xFF66, bytes![0x40_u8, [58_u32, 7], b"abc"]), "EPB(Depb=64 LDPepb=58 Pepb=7 data[3])");
    assert_markers(segment(0xFF69, bytes![0x41_u8, b"abc"]), "RED(Pred=65 data[3])");
}

#[test]
fn capability_lists_its_techniques() {
    assert_markers(
        segment(0xFF68, bytes![513_u16, 70_000_u32, 0xC0_u8, [16_u16, 2], b"ab", [17_u16, 0]]),
        "EPC(Pcrc=513 DL=70000 Pepc=192 id=#0010 Lid=#0002 Pid=#6162 id=#0011 Lid=#0000)",
    );
}

#[test]
fn sensitivity_names_a_component() {
    assert_markers(segment(0xFF67, [1_u8, 2, 3]), "ESD(Cesd=1 Pesd=2 data[1])");
    assert_markers_after(header_with(0, 257), segment(0xFF67, [1_u8, 0, 2, 3]), "ESD(Cesd=256 Pesd=2 data[1])");
}
