//! The security markers.

use jpxml_testkit::*;

use super::*;

/// Asserts the outline of the only tool in a SEC segment.
#[track_caller]
fn assert_tool(tool: impl Part, fields: &str) {
    let expected = format!("SEC(Zsec~0 Psec(Fpsec=#00 Ntools~1 Imax~0) Tool({fields}))");
    assert_markers(segment(0xFF65, bytes![[0_u8, 0, 1, 0], tool]), &expected);
}

/// Asserts the outline of the template of a normative tool that has no zone and no values.
#[track_caller]
fn assert_template(id: u8, template: impl Part, fields: &str) {
    let parameters = bytes![template, [0x08_u8, 0x40], 0x029C_u16, 9_u8, 0_u16];
    let size = parameters.len() as u16;
    assert_tool(
        bytes![[0_u8, 0, id], 0_u16, size, parameters],
        &format!(
            "type~0 index~0 IDtool=#0{id} length=0 LPid={size} \
             Pid({fields}NTdomain(PD=#08 Fpd=#40) NTgranularity(PD=#029c GL=#09) NTvalue(Nv=0))"
        ),
    );
}

/// Asserts the outline of the one zone of a registered tool.
#[track_caller]
fn assert_zone(zone: &[u8], fields: &str) {
    let size = zone.len() as u16 + 1;
    assert_tool(
        bytes![[0x40_u8, 0], 7_u32, 0_u8, size, 1_u8, zone, 0_u16],
        &format!("type~64 index~0 IDtool(IDraid=7 IDransl~0) length={size} ZOI(NZzoi~1 Zone({fields})) LPid=0"),
    );
}

fn key() -> Vec<u8> {
    bytes![128_u16, 2_u8, [2_u8, 0x9C, 9], 1_u16, 2_u8, b"ab"]
}
const KEY: &str = "KTntid(LKkt=#0080 KIDkt=#02 granularity=#029c09 data(Nv=1 Sv~2 data=#6162))";

#[test]
fn codestream_parameters() {
    assert_markers(
        segment(0xFF65, bytes![[0_u8, 0x88, 0, 0x81, 0, 3], 0x0102_0304_u32]),
        "SEC(Zsec~0 Psec(Fpsec=#8800 Ntools~128 Imax~3 Ptrlcp=#01020304))",
    );
}

#[test]
fn tools_that_span_segments_stay_whole() {
    assert_markers(
        [segment(0xFF65, bytes![[0_u8, 0x20, 1, 0], b"abc"]), segment(0xFF65, bytes![1_u8, b"de"])],
        "SEC(Zsec~0 Psec(Fpsec=#20 Ntools~1 Imax~0) Tool[3]) SEC(Zsec~1 Tool[2])",
    );
}

#[test]
fn registered_tools_have_opaque_parameters() {
    assert_tool(
        bytes![[0x40_u8, 1], 7_u32, 2_u8, b"ns", 0_u16, [0x80_u8, 0, 2], b"ab"],
        "type~64 index~1 IDtool(IDraid=7 IDransl~2 IDrans=#6e73) length=0 LPid=8388610 Pid=#6162",
    );
}

#[test]
fn decryption_templates() {
    assert_template(1, [0_u8, 0, 0], "Tid(MEdecry=#00 CTdecry=#0000) ");
    assert_template(
        1,
        bytes![0x40_u8, 1_u16, 0b1001_u8, 16_u8, key()],
        &format!("Tid(MEdecry=#40 CTdecry=#0001 CPdecry(Mbc=2 Pbc=1 SIZbc=16 {KEY})) "),
    );
    assert_template(1, bytes![0_u8, 0x6000_u16, key()], &format!("Tid(MEdecry=#00 CTdecry=#6000 CPdecry({KEY})) "));
    assert_template(1, bytes![0_u8, 0xC000_u16, key()], &format!("Tid(MEdecry=#00 CTdecry=#c000 CPdecry({KEY})) "));
}

#[test]
fn authentication_templates() {
    let names = [["Mhmac", "Hhmac", "SIZhmac"], ["CACmac", "Ccmac", "SIZcmac"], ["Mds", "Hds", "SIZds"]];
    for (method, [first, second, size]) in (0_u8..).zip(names) {
        let fields = format!("Tid(MEauth=#0{method} Pauth({first}=#01 {second}=#07 {KEY} {size}=256)) ");
        assert_template(2, bytes![[method, 1, 7], key(), 256_u16], &fields);
    }
}

#[test]
fn hash_and_null_templates() {
    assert_template(3, [7_u8, 32], "Tid(Hhash=#07 SIZhash=32) ");
    assert_template(4, b"", "");
}

#[test]
fn zone_items_are_as_wide_as_their_flags_say() {
    assert_zone(&[0x08, 0x10, 3], "DCzoi=#08 Pzoi(Mzoi=#10 Izoi=#03)");
    assert_zone(&[0x20, 0x01, 1, 2, 3, 4], "DCzoi=#20 Pzoi(Mzoi=#01 Izoi=#01020304)");
    assert_zone(
        &[0x88, 0x50, 0x10, 3, 0x2A, 2, 0, 1, 0, 2, 0, 3, 0, 4],
        "DCzoi=#8850 Pzoi(Mzoi=#10 Izoi=#03) Pzoi(Mzoi=#2a Nzoi~2 Izoi=#00010002 Izoi=#00030004)",
    );
    assert_zone(&[0x50, 0xA8, 0x20, 2, 9, 5, 6], "DCzoi=#50 Pzoi(Mzoi=#a820 Nzoi~2 Izoi=#09 Izoi=#05 Izoi=#06)");
}

#[test]
fn in_codestream_security() {
    assert_markers(segment(0xFF94, [0x81_u8, 0, 0x40, 1, 2]), "INSEC(index~128 Rinsec=#40 APinsec=#0102)");
}
