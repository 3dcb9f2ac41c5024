//! The system items of MXF, and the timecode samples of QuickTime.

use jpxml_testkit::*;
use jpxml_walk::meaning::Meanings;
use jpxml_walk::mxf::system_timecode;
use jpxml_walk::{Expand, Sought};

use crate::support::{defects_below, outline, outline_of_children, with_root};

fn packet_outline(packet: &[u8]) -> String {
    with_root(packet, Expand::NONE, |root| {
        assert_eq!(defects_below(&root), []);
        outline_of_children(&root)
    })
}

fn timecode_of(packet: &[u8]) -> Option<String> {
    with_root(packet, Expand::NONE, |root| Some(system_timecode(&root.children().next()?)?.to_string()))
}

#[test]
fn a_system_pack_has_fields() {
    let expected = "SystemMetadataPack(SystemMetadataBitmap=88 ContentPackageRate=7 ContentPackageType=0 \
        ChannelHandle=3 ContinuityCount=7 UniversalLabel=#060e2b34040101070d010301020c0100 \
        CreationDateTimeStamp(Type=0 Data=#00000000000000000000000000000000) \
        UserDateTimeStamp(Type=129 ColorFrame=0 DropFrame=1 FramesTens=2 FramesUnits=8 \
        Flag27=1 SecondsTens=5 SecondsUnits=6 Flag43=0 MinutesTens=3 MinutesUnits=4 \
        Flag59=0 Flag58=1 HoursTens=1 HoursUnits=9 Data=#000000000000000000000000))";
    assert_eq!(packet_outline(&system_pack(7, [0x68, 0xD6, 0x34, 0x59])), expected);
}

#[test]
fn a_package_set_has_blocks() {
    let set = package_set(bytes![0x83_u8, 2_u16, 0xABCD_u16, 0x88_u8, 0_u16]);
    assert_eq!(packet_outline(&set), "PackageMetadataSet(Type=131 Length=2 Data=#abcd Type=136 Length=0)");
    assert_eq!(packet_outline(&package_set(b"")), "PackageMetadataSet");
}

#[test]
fn what_fits_no_layout_is_content_and_no_damage() {
    let pack = system_pack(4, [0; 4]);
    assert_eq!(packet_outline(&klv(&pack[..16], &pack[20..43])), "SystemMetadataPack(content[23])");
    assert_eq!(packet_outline(&package_set(bytes![0x83_u8, 9_u16, 0_u8])), "PackageMetadataSet(content[4])");
    // The same set with lengths of four bytes.
    assert_eq!(packet_outline(&klv(key(0x0263_0101, 0x0D01_0301_0401_0201), [0_u8; 3])), "klv(content[3])");
}

/// The bytes are those that FFmpeg 5.1 writes when it is given each timecode.
#[test]
fn a_system_pack_gives_its_timecode() {
    for (rate, stored, expected) in [
        (0x02, [0x00, 0x00, 0x00, 0x01], "01:00:00:00"),
        (0x04, [0x13, 0x12, 0x11, 0x10], "10:11:12:13"),
        (0x07, [0x68, 0x59, 0x59, 0x00], "00:59:59;28"),
        (0x08, [0x22, 0x80, 0x00, 0x01], "01:00:00:45"),
        (0x0A, [0x23, 0x00, 0x00, 0x81], "01:00:00:47"),
        (0x0A, [0x24, 0x00, 0x00, 0x01], "01:00:00:48"),
        (0x0D, [0x68, 0xD9, 0x00, 0x00], "00:00:59;57"),
    ] {
        assert_eq!(timecode_of(&system_pack(rate, stored)).as_deref(), Some(expected));
    }
}

#[test]
fn digits_that_name_no_frame_give_no_timecode() {
    for (why, rate, stored) in [
        ("no rate", 0x00, [0x00, 0x00, 0x00, 0x01]),
        ("120 frames a second", 0x18, [0x00, 0x00, 0x00, 0x01]),
        ("no decimal digit", 0x04, [0x0A, 0x00, 0x00, 0x01]),
        ("frame 25 of 25", 0x04, [0x25, 0x00, 0x00, 0x01]),
        ("a number that is dropped", 0x07, [0x41, 0x00, 0x01, 0x00]),
        ("hour 24", 0x04, [0x00, 0x00, 0x00, 0x24]),
    ] {
        assert_eq!(timecode_of(&system_pack(rate, stored)), None, "{why}");
    }
    // The bitmap, and the type of the user's stamp.
    for (offset, byte) in [(20, 0x48), (60, 0)] {
        let mut pack = system_pack(4, [0; 4]);
        pack[offset] = byte;
        assert_eq!(timecode_of(&pack), None);
    }
    assert_eq!(timecode_of(&package_set(b"")), None);
}

#[test]
fn the_rate_and_both_stamps_have_meanings() {
    let mut file = system_pack(7, [0x42, 0x00, 0x01, 0x00]);
    file[43..48].copy_from_slice(&[0x82, 0x05, 0x30, 0x15, 0x09]);
    with_root(&file, Expand::NONE, |root| {
        let pack = root.find("SystemMetadataPack").unwrap();
        let meaning = |name| Meanings::default().of(&pack, &pack.find(name).unwrap()).unwrap();
        let names = ["ContentPackageRate", "CreationDateTimeStamp", "UserDateTimeStamp"];
        assert_eq!(names.map(meaning), ["29.97 fps", "09:15:30:05", "00:01:00;02"]);
        assert!(Sought::new("HoursUnits").can_be_in(&pack) && !Sought::new("SIZ").can_be_in(&pack));
    });
}

/// Each child of the chunk, with its meaning.
fn samples_of(movie: &[u8]) -> Vec<String> {
    with_root(movie, Expand::FRAMES, |root| {
        assert_eq!(defects_below(&root), []);
        let chunk = root.find("mdat/chunk").unwrap();
        let describe = |sample| match Meanings::default().of(&chunk, &sample) {
            Some(meaning) => format!("{} {meaning}", outline(&sample)),
            None => outline(&sample),
        };
        chunk.children().map(describe).collect()
    })
}

#[test]
fn a_timecode_sample_is_a_frame_number() {
    let movie = timecode_movie(timecode_entry(b"tmcd", 0, [25, 1], 25), &[90_000_i32, -25]);
    assert_eq!(samples_of(&movie), ["frame_number=90000 01:00:00:00", "frame_number=-25 -00:00:01:00"]);
    let movie = timecode_movie(timecode_entry(b"tc64", 1, [30_000, 1001], 30), &[107_892_i64]);
    assert_eq!(samples_of(&movie), ["frame_number=107892 01:00:00;00"]);
    let rounded_down = timecode_movie(timecode_entry(b"tmcd", 0, [24_000, 1001], 23), &[86_400_i32]);
    assert_eq!(samples_of(&rounded_down), ["frame_number=86400 01:00:00:00"]);
}

#[test]
fn a_timecode_sample_needs_its_size_and_a_rate() {
    assert_eq!(samples_of(&timecode_movie(timecode_entry(b"tmcd", 0, [25, 1], 25), &[[0_u8; 3]])), ["data[3]"]);
    assert_eq!(samples_of(&timecode_movie(timecode_entry(b"tmcd", 0, [0, 0], 0), &[1_i32])), ["frame_number=1"]);
}
