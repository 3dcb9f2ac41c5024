use crate::support::*;

const HEADER: u64 = 0x0D01_0201_0102_0400;
const BODY: u64 = 0x0D01_0201_0103_0400;
const FOOTER: u64 = 0x0D01_0201_0104_0400;
const RANDOM_INDEX: u64 = 0x0D01_0201_0111_0100;

fn three() -> Mxf {
    Mxf::of(&pictures(3))
}

fn sound() -> Vec<u8> {
    three().bytes()
}

/// `at` counts from the start of the value.
fn with_field(item: u64, at: usize, value: impl Part) -> Vec<u8> {
    patched(sound(), item, 4 + at, value)
}

fn with_status(file: Vec<u8>, status: u8) -> Vec<u8> {
    patched(file, &HEADER.to_be_bytes()[..6], 0, status)
}

fn up_to(file: Vec<u8>, item: u64) -> Vec<u8> {
    file[..position(&file, item) - 8].to_vec()
}

fn without_footer() -> Vec<u8> {
    up_to(patched(with_field(HEADER, 24, 0_u64), BODY, 28, 0_u64), FOOTER)
}

fn with_frame(frame: Vec<u8>) -> Vec<u8> {
    Mxf::of(&[frame]).bytes()
}

fn described(properties: Vec<u8>) -> Vec<u8> {
    Mxf { described: properties, ..three() }.bytes()
}

/// The offset in the second entry of the index.
fn with_entry(file: Vec<u8>, offset: u64) -> Vec<u8> {
    patched(file, bytes![11_u32, [0_u8, 0, 0x80], 0_u64], 3, offset)
}

fn with_unknown_set(class: u8) -> Vec<u8> {
    let mut file = sound();
    let at = position(&file, &local_set(class, b"")[..16]);
    file[at + 13] = 0x7F;
    file
}

cases! {
    cut_in_the_index: "klv-truncated" at "/IndexTableSegment[1]" => sound()[..sound().len() - 70];
    long_frame: "bad-klv-length" at "/EssenceElement[1]" => patched(sound(), picture_key(), 3, 0xF0_u8);
    lost_key: "not-klv" and "frames-lost" at "/content[1]" => patched(sound(), &pictures(1)[0], 0, [0_u8; 20]);
    padding_at_the_end: "bytes-after-random-index" at "/content[1]" => bytes![sound(), [0_u8; 30]];
    zeroed_first_key: "key-damaged" at "/HeaderPartitionPack[1]" => bytes![[0_u8; 16], sound()[16..]];
    damaged_frame_key: "key-damaged" at "/EssenceElement[2]" => patched(sound(), &pictures(1)[0], 0, 5_u8);
    item_too_long: "bad-pack-length" at "/content[1]" => described(bytes![0x3301_u16, 9_u16, 8_u32]);
    short_number: "bad-property-length" at "/ComponentDepth[1]" => described(property(0x3301, 8_u16));
    no_preface: "header-partition-missing" at "/HeaderPartitionClosedComplete[1]" =>
        patched(sound(), bytes![0x0253_0101_0D01_0101_u64, 0x0101_u16], 0, 0x2E_u8);
    cut_between_packets: "footer-missing" at "/jpxml" => up_to(sound(), FOOTER);
    never_closed: "footer-missing" at "/jpxml" => with_status(without_footer(), 1);
    closed_without_footer: "footer-omitted" at "/jpxml" => without_footer();
    only_open_metadata: "metadata-open" at "/HeaderPartitionOpenIncomplete[1]" => with_status(sound(), 1);
    wrong_this: "bad-partition-pointer" at "/ThisPartition[1]" => with_field(BODY, 8, 5_u64);
    wrong_previous: "bad-partition-pointer" at "/PreviousPartition[1]" => with_field(FOOTER, 16, 5_u64);
    wrong_footer: "bad-partition-pointer" at "/FooterPartition[1]" => with_field(HEADER, 24, 5_u64);
    previous_is_the_header: "partition-skipped" at "/PreviousPartition[1]" => with_field(FOOTER, 16, 0_u64);
    wrong_header_count: "byte-count-mismatch" at "/HeaderByteCount[1]" => with_field(HEADER, 32, 100_u64);
    wrong_index_count: "byte-count-mismatch" at "/IndexByteCount[1]" => with_field(FOOTER, 40, 1000_u64);
    wrong_body_offset: "body-offset-mismatch" at "/BodyOffset[1]" => with_field(BODY, 52, 9_u64);
    stray_listed_partition: "random-index-mismatch" at "/ByteOffset[2]" => with_field(RANDOM_INDEX, 16, 9_u64);
    wrong_pack_length: "random-index-mismatch" at "/Length[1]" => with_field(RANDOM_INDEX, 36, 61_u32);
    header_listed_twice: "random-index-incomplete" at "/RandomIndexPack[1]" => with_field(RANDOM_INDEX, 12, [0_u8; 12]);
    lost_storage: "dangling-reference" at "/ContentStorageObject[1]/value[1]" => patched(sound(), 0x3B03_0010_u32, 0, 1_u8);
    unknown_track: "wrong-set" and "essence-without-track" at "/PackageTracks[1]/value[1]" => with_unknown_set(0x3B);
    unknown_descriptor: "wrong-set" at "/klv[1]" => with_unknown_set(0x29);
    unknown_sequence: "unknown-segment" at "/TrackSegment[1]/value[1]" => with_unknown_set(0x0F);
    zeroed_item: "zero-tag" at "/property[1]" => described(vec![0; 12]);
    zeroed_primer: "bad-pack-length" at "/content[1]" => patched(sound(), 0x0D01_0201_0105_0100_u64, 4, 0_u32);
    wrapped_entries: "bad-property-length" at "/IndexEntryArray[1]" => Mxf::of(&vec![pictures(1).remove(0); 6000]).bytes();
    lost_locator: "dangling-optional-reference" at "/Locators[1]/value[1]" =>
        described(property(0x2F01, bytes![1_u32, 16_u32, [1_u8; 16]]));
    entry_inside_a_frame: "index-mismatch" at "/value[8]" => with_entry(sound(), 7);
    entry_of_another_frame: "index-mismatch" at "/value[8]" => with_entry(sound(), 0);
    entry_inside_a_clip: "index-mismatch" at "/value[8]" => with_entry(Mxf { wrapping: 2, ..three() }.bytes(), 7);
    short_index: "index-incomplete" and "bad-property-length" at "/IndexTableSegment[1]" =>
        patched(sound(), bytes![0x3F0A_u16, 41_u16], 0, 2_u32);
    long_duration: "frames-missing" at "/ComponentLength[1]/value[1]" => Mxf { duration: 4, ..three() }.bytes();
    short_duration: "duration-too-short" at "/ComponentLength[1]/value[1]" => Mxf { duration: 2, ..three() }.bytes();
    wrong_essence_length: "duration-too-short" at "/EssenceLength[1]/value[1]" =>
        described(bytes![property(0x3001, [24_u32, 1]), property(0x3002, 9_u64)]);
    other_track_number: "essence-without-track" and "frames-missing" at "/EssenceElement[1]" =>
        patched(sound(), 0x4804_0004_u32, 0, 0x16_u8);
    text_for_a_frame: "essence-without-codestream" at "/data[1]" => with_frame(b"\xFF no picture".to_vec());
    whole_file_for_a_frame: "essence-in-boxes" at "/jP__[1]" => with_frame(jp2(codestream(b"a")));
    c_string_comment: "comment-ends-with-nul" at "/Ccom[1]" =>
        with_frame(bytes![main_header(1), segment(0xFF64, b"\0\x01a\0"), tile_part(0, b"", b"a"), EOC]);
    wider_frame: "stored-size-mismatch" at "/SIZ[1]" => patched(sound(), 0x3203_0004_u32, 0, 15_u32);
    rounded_width: "stored-size-rounded" at "/SIZ[1]" =>
        Mxf::of(&[patched(codestream(packet(b"ab")), 0xFF51_u16, 4, 15_u32)]).bytes();
    other_depth: "descriptor-mismatch" at "/SIZ[1]" => described(property(0x3301, 10_u32));
    other_rsiz: "descriptor-mismatch" at "/SIZ[1]" => patched(sound(), 0xFFFE_0002_u32, 0, 3_u16);
    cinema_label: "label-mismatch" at "/SIZ[1]" => described(property(0x3201, key(0x0401_0109, 0x0401_0202_0301_0103)));
    one_field_of_two: "label-mismatch" at "/SIZ[1]" => Mxf { wrapping: 4, ..three() }.bytes();
}

#[test]
fn every_wrapping_is_sound() {
    let pairs: Vec<_> = pictures(4).chunks(2).map(<[_]>::to_vec).collect();
    let two = Mxf { units: pairs.clone(), duration: 2, ..three() };
    let files = [
        sound(),
        bytes![b"a run-in", sound()],
        Mxf { wrapping: 2, ..three() }.bytes(),
        Mxf { wrapping: 3, ..two.clone() }.bytes(),
        Mxf { wrapping: 4, units: pairs.iter().map(|pair| vec![pair.concat()]).collect(), ..two.clone() }.bytes(),
        Mxf { wrapping: 5, ..three() }.bytes(),
        Mxf { is_stereoscopic: true, ..two }.bytes(),
    ];
    for file in files {
        let report = full_report(&file);
        assert!(
            report.format == "mxf" && report.findings.is_empty() && report.rule_sets.contains(&"coded-data"),
            "{report:#?}"
        );
    }
}

#[test]
fn damage_in_coded_data_names_its_frame() {
    let mut frames = pictures(3);
    frames[1] = codestream(packet(b"a\xFF\xA0b"));
    let second_field = Mxf { wrapping: 4, ..Mxf::of(&[bytes![frames[0], frames[0]], frames[..2].concat()]) };
    for file in [Mxf::of(&frames), Mxf { wrapping: 2, ..Mxf::of(&frames) }, second_field] {
        let [finding] = &full_report(&file.bytes()).findings[..] else { panic!() };
        assert_eq!(
            (finding.code, finding.track, finding.frames.first()),
            ("marker-in-coded-data", Some(2), Some(&(2..=2)))
        );
    }
}
