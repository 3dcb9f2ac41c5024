use jpxml_testkit::*;
use jpxml_walk::{DefectKind, Expand};

use crate::support::{defects_below, with_root};

/// The name and the size of each child of the root, and the defects.
fn parts(file: &[u8]) -> (Vec<(String, usize)>, Vec<DefectKind>) {
    with_root(file, Expand::ALL, |root| {
        let parts = root.children().map(|child| (child.name().to_string(), child.size() as usize)).collect();
        (parts, defects_below(&root).into_iter().map(|(kind, _)| kind).collect())
    })
}

#[track_caller]
fn assert_parts(packets: &[(&str, Vec<u8>)], defects: &[DefectKind]) {
    let file: Vec<u8> = packets.iter().flat_map(|(_, bytes)| bytes.clone()).collect();
    let expected: Vec<_> = packets.iter().map(|(name, bytes)| (name.to_string(), bytes.len())).collect();
    assert_eq!(parts(&file), (expected, defects.to_vec()));
}

#[test]
fn any_length_and_any_key_are_read() {
    let fill_key = &fill(0)[..16];
    let packets = [
        ("FillerData", bytes![fill_key, 2_u8, 0_u16]),
        ("FillerData", bytes![fill_key, 0x8C_u8, [0_u8; 11], 1_u8, 0_u8]),
        ("klv", klv(b"sixteen  letters", b"private")),
        ("klv", klv([0x80_u8; 16], b"")),
        ("Preface", klv(key(0x0253_017F, 0x0D01_0101_0101_2F00), b"")),
        ("klv", klv(key(0x0253_0101, 0x0E01_0101_0101_2F00), b"dark")),
    ];
    assert_parts(&packets, &[]);
}

#[test]
fn reading_goes_on_at_the_next_key() {
    let set = ("Preface", local_set(0x2F, b""));
    let with_length = |length: u8| bytes![fill(9)[..19], length, [0_u8; 9]];
    assert_parts(&[set.clone(), ("content", vec![0; 40]), set.clone()], &[DefectKind::NotKlv]);
    for length in [12, 200] {
        assert_parts(&[("FillerData", with_length(length)), set.clone(), set.clone()], &[DefectKind::KlvLength]);
    }
    let short = with_length(5);
    assert_parts(
        &[("FillerData", short[..25].to_vec()), ("content", short[25..].to_vec()), set.clone()],
        &[DefectKind::NotKlv],
    );
    assert_parts(&[set.clone(), ("Preface", set.1[..30].to_vec())], &[DefectKind::KlvCut]);
    assert_parts(&[set.clone(), ("content", set.1[..18].to_vec())], &[DefectKind::NotKlv]);
}

#[test]
fn properties_are_named_by_their_tag_or_by_the_primer() {
    let primer = klv(
        key(0x0205_0101, 0x0D01_0201_0105_0100),
        bytes![1_u32, 18_u32, 0x8001_u16, key(0x0101_010A, 0x0401_0603_0200_0000)],
    );
    let items = bytes![
        property(0x3001, [24_000, -1001]),
        property(0x8001, 640_u32),
        property(0x8002, 1_u8),
        property(0x3C01, b"\0a\0\0")
    ];
    let with_ber = klv(key(0x0213_0101, 0x0D01_0101_0101_2900), bytes![0x3203_u16, 0x8104_u16, 1998_u32]);
    with_root(&bytes![primer, local_set(0x5A, items), with_ber], Expand::NONE, |root| {
        let values = |path| {
            root.find(path).unwrap().children().map(|value| value.value().unwrap().to_string()).collect::<Vec<_>>()
        };
        assert_eq!(values("JPEG2000SubDescriptor/SampleRate"), ["24000", "-1001"]);
        assert_eq!(values("JPEG2000SubDescriptor/Xsiz"), ["640"]);
        assert_eq!(values("JPEG2000SubDescriptor/ApplicationSupplierName"), ["a"]);
        assert_eq!(values("RGBADescriptor/StoredWidth"), ["1998"]);
        assert_eq!(root.find("JPEG2000SubDescriptor/property/content").unwrap().size(), 1);
    });
}

#[test]
fn a_count_sizes_nothing() {
    let batch = property(0x1901, bytes![u32::MAX, 0_u32]);
    assert_eq!(parts(&local_set(0x18, bytes![batch, property(0x3F0A, [u32::MAX; 2])])).1, [DefectKind::FieldsCut]);
}

/// The number of each sample, and how many codestreams it has.
fn samples(file: Mxf) -> Vec<(u64, usize)> {
    with_root(&file.bytes(), Expand::FRAMES, |root| {
        assert_eq!(defects_below(&root), []);
        let samples = root.children().flat_map(|packet| packet.children()).filter(|child| child.name() == "sample");
        let describe = |sample: jpxml_walk::Element<'_>| {
            assert_eq!(sample.track_and_number().unwrap().0, 2);
            (sample.track_and_number().unwrap().1, sample.children().filter(|marker| marker.name() == "SIZ").count())
        };
        samples.map(describe).collect()
    })
}

#[test]
fn each_wrapping_gives_its_samples() {
    let frames = pictures(4);
    let singles = [(1, 1), (2, 1), (3, 1), (4, 1)];
    for wrapping in [1, 2, 3, 5, 6] {
        assert_eq!(samples(Mxf { wrapping, ..Mxf::of(&frames) }), singles);
    }
    let pairs = [frames[..2].concat(), frames[2..].concat()];
    for wrapping in [1, 4] {
        assert_eq!(samples(Mxf { wrapping, ..Mxf::of(&pairs) }), [(1, 2), (2, 2)]);
    }
    assert_eq!(samples(Mxf { duration: 4, ..Mxf::of(&[frames.concat()]) }), singles);
}
