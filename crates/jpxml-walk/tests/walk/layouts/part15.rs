//! The markers of HTJ2K.

use jpxml_testkit::*;

use super::*;

#[test]
fn capabilities_have_one_word_for_each_part() {
    assert_markers(segment(0xFF50, bytes![0x0002_0000_u32, 35_u16]), "CAP(Pcap=131072 Ccap=35)");
    assert_markers(segment(0xFF50, bytes![0x4002_0000_u32, [1_u16, 35]]), "CAP(Pcap=1073872896 Ccap=1 Ccap=35)");
}

#[test]
fn profiles() {
    assert_markers(segment(0xFF56, [1_u16, 2]), "PRF(Pprf=1 Pprf=2)");
    assert_markers(segment(0xFF59, 260_u16), "CPF(Pcpf=260)");
}
