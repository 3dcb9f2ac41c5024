//! What tracks play and what they state twice, in movies and in MXF.

use std::ops::RangeInclusive;

use jpxml_check::{Check, Profile};
use jpxml_walk::Input;

use crate::support::*;

pub const OTHER_CODES: &[&str] = &["profile-layout-missing"];

fn six() -> Mxf {
    Mxf::of(&pictures(6))
}

fn pairs() -> Mxf {
    Mxf { units: pictures(6).chunks(2).map(<[_]>::to_vec).collect(), duration: 3, ..six() }
}

fn described(properties: impl Part) -> Vec<u8> {
    Mxf { described: bytes![properties], ..six() }.bytes()
}

fn sub_described(properties: impl Part) -> Vec<u8> {
    Mxf { sub_described: Some(bytes![properties]), ..six() }.bytes()
}

/// Its material package plays all the pictures, unless these tracks have clips.
fn with_material(tracks: &[MxfTrack]) -> Mxf {
    let whole = MxfTrack::of_clips(&[[0, 6]]);
    let mut tracks = tracks.to_vec();
    if tracks.iter().all(|track| track.id != whole.id) {
        tracks.push(whole);
    }
    Mxf { sets: material_package(b"", &tracks), ..six() }
}

fn playing_all() -> Vec<u8> {
    with_material(&[]).bytes()
}

fn with_hole_in_a_clip() -> Vec<u8> {
    let (mut file, frames) = (Mxf { wrapping: 2, ..six() }.bytes(), pictures(6));
    let [start, end] = [1, 4].map(|index| position(&file, &frames[index]));
    file[start..end].fill(1);
    file
}

/// It has 10 samples of sound in each edit unit.
fn with_sound(length: u64, described: impl Part) -> Vec<u8> {
    Mxf { sets: sound_package(length, described), before_pictures: klv(sound_key(), [1_u8; 20]), ..six() }.bytes()
}

/// Its header counts from one o'clock, and its system items from this hour.
fn with_system_items(hour: u8) -> Vec<u8> {
    let timecode = MxfTrack::of_timecode(24 * 3600, 24, false);
    Mxf { before_pictures: system_pack(2, [0, 0, 0, hour]), ..with_material(&[timecode]) }.bytes()
}

fn edited(list: &[[i32; 2]]) -> Vec<u8> {
    Movie { in_track: edits(list), ..Movie::of(6) }.bytes()
}

fn with_timecode(flags: u32, rate: [u32; 2], base: u8) -> Movie {
    Movie { timecode: Some((timecode_entry(b"tmcd", flags, rate, base), 24 * 3600)), ..Movie::of(6) }
}

/// A movie with sound at 24 samples a second, which is its time scale.
fn with_sound_entry(entry: Vec<u8>) -> Vec<u8> {
    let sound = track(2, b"soun", 1, entry, sample_tables(&[2, 2], 2, &[MEDIA_START + 1000]));
    let mut samples = Movie::of(1).samples;
    let frame_size = samples[0].len();
    samples.push(vec![0; 1004 - frame_size]);
    let video = track(1, b"vide", 1, video_entry(b""), sample_tables(&[frame_size as u32], 1, &[MEDIA_START]));
    bytes![file_start(b"mjp2"), boxed(b"mdat", samples), moov(1, bytes![video, sound])]
}

/// The frames from the first to the last are zeros, with their keys.
fn with_hole(layout: &Mxf, lost: RangeInclusive<usize>) -> Vec<u8> {
    let (mut file, frames) = (layout.bytes(), pictures(6));
    let [start, end] = [lost.start() - 1, *lost.end()].map(|index| position(&file, &frames[index]) - 20);
    file[start..end].fill(0);
    file
}

fn with_shifted_clip_index() -> Vec<u8> {
    let file = Mxf { wrapping: 2, ..Mxf::of(&pictures(2)) }.bytes();
    let second = 20 + pictures(1)[0].len() as u64;
    patched(file, bytes![11_u32, [0_u8, 0, 0x80]], 0, bytes![20_u64, [0_u8, 0, 0x80], second])
}

fn with_guard_bits_changing() -> Vec<u8> {
    let mut frames = pictures(3);
    let qcd = position(&frames[0], QCD) + 4;
    let stated = frames[0][qcd..qcd + 2].to_vec();
    frames[1][qcd] = 4 << 5;
    Mxf { sub_described: Some(property(QUANTIZATION, stated)), ..Mxf::of(&frames) }.bytes()
}

/// Three fragments, of which the one after so many has zeros for its `moof`.
fn with_zeroed_moof(earlier: usize) -> Vec<u8> {
    let mut file = fragmented_movie(&vec![frames(1); 3]);
    let start = (0..file.len()).filter(|at| file[*at..].starts_with(b"moof")).nth(earlier).unwrap() - 4;
    file[start..start + 40].fill(0);
    file
}

cases! {
    edit_after_the_media: "edit-outside-media" at "/media_time[1]" => edited(&[[24, 240]]);
    edit_past_its_end: "edit-outside-media" at "/media_time[2]" => edited(&[[2, 0], [6, 3]]);
    only_an_empty_edit: "edit-outside-media" at "/jpxml" => edited(&[[6, -1]]);
    clip_past_the_essence: "edit-outside-media" at "/SourceClip[1]" => with_material(&[MxfTrack::of_clips(&[[4, 6]])]).bytes();
    zeroed_moof: "fragment-damaged" and "trailing-bytes" at "/content[1]" => with_zeroed_moof(1);
    zeroed_last_moof: "fragment-damaged" and "trailing-bytes" at "/content[1]" => with_zeroed_moof(2);
    fragment_left_out: "fragments-missing" and "time-gap" at "/sequence_number[1]" => timed_fragments(&[[1, 0], [3, 4], [4, 6]]);
    number_left_out_without_times: "fragments-missing" at "/sequence_number[1]" =>
        patched(fragmented_movie(&[frames(1), frames(1)]), b"mfhd", 4, 0_u32);
    fragment_starts_late: "time-gap" at "/base_decode_time[1]" => timed_fragments(&[[1, 0], [2, 5]]);
    fragment_starts_early: "time-backwards" at "/base_decode_time[1]" => timed_fragments(&[[1, 100], [2, 0]]);
    frames_shown_together: "time-backwards" at "/sample_offset[2]" =>
        Movie { in_table: full_box(b"ctts", 0, 0, [2_u32, 3, 1, 3, 0]), ..Movie::of(6) }.bytes();
    matrix_of_zeros: "degenerate-matrix" and "bad-matrix" at "/tkhd[1]/matrix[1]/cell[1]" =>
        patched(Movie::of(1).bytes(), b"tkhd", 40, [0_u32; 9]);
    aperture_too_wide: "bad-display-size" at "/clap[1]" =>
        Movie { in_entry: boxed(b"clap", [17_u32, 1, 16, 1, 0, 1, 0, 1]), ..Movie::of(1) }.bytes();
    timecode_of_another_rate: "timecode-rate-mismatch" at "/num_frames[1]" => with_timecode(0, [25, 1], 25).bytes();
    timecode_that_drifts: "timecode-rate-mismatch" at "/num_frames[1]" => with_timecode(0, [24_000, 1001], 24).bytes();
    sound_entry_of_another_rate: "rate-mismatch" at "/twos[1]" => with_sound_entry(patched(sound_entry(), b"twos", 24, 8000_u32 << 16));
    stereo_layout_over_mono: "sound-format-mismatch" at "/chan[1]" =>
        with_sound_entry(with_children(sound_entry(), full_box(b"chan", 0, 0, [101_u32 << 16 | 2, 0, 0])));
    descriptor_of_another_rate: "rate-mismatch" at "/SampleRate[1]/value[1]" => described(property(0x3001, [25_u32, 1]));
    double_rate_of_one_eye: "rate-mismatch" at "/SampleRate[1]/value[1]" => described(property(0x3001, [48_u32, 1]));
    index_of_another_rate: "rate-mismatch" at "/IndexTableSegment[1]" =>
        Mxf { indexed: property(0x3F0B, [30_u32, 1]), ..six() }.bytes();
    material_of_another_rate: "rate-mismatch" at "/SourceClip[1]" =>
        with_material(&[MxfTrack { rate: 25, ..MxfTrack::of_clips(&[[0, 6]]) }]).bytes();
    no_aspect_ratio: "bad-display-size" at "/ImageAspectRatio[1]/value[1]" => described(property(0x320E, [0_u32, 0]));
    display_over_the_stored: "bad-display-size" at "/DisplayWidth[1]/value[1]" => described(property(0x3209, 1920_u32));
    drop_frame_at_24: "timecode-rate-mismatch" at "/FramesPerSecond[1]/value[1]" =>
        with_material(&[MxfTrack::of_timecode(0, 24, true)]).bytes();
    system_items_of_another_hour: "timecode-mismatch" at "/SystemMetadataPack[1]" => with_system_items(0x10);
    six_channels_over_mono: "sound-format-mismatch" at "/ChannelCount[1]/value[1]" => with_sound(6, property(0x3D07, 6_u32));
    wrong_byte_rate: "sound-format-mismatch" at "/AverageBytesPerSecond[1]/value[1]" => with_sound(6, property(0x3D09, 960_u32));
    short_sound: "sound-duration-mismatch" at "/ComponentLength[1]/value[1]" => with_sound(2400, b"");
    long_sound: "sound-duration-mismatch" at "/ComponentLength[1]/value[1]" => with_sound(2, b"");
    mpeg_label: "label-mismatch" at "/SIZ[1]" => described(property(0x3201, key(0x0401_0103, 0x0401_0202_0104_0300)));
    mpeg_container: "label-mismatch" at "/SIZ[1]" => described(property(0x3004, key(0x0401_0102, 0x0D01_0301_0204_6001)));
    fields_label_on_frames: "label-mismatch" at "/SIZ[1]" => Mxf { wrapping: 3, ..six() }.bytes();
    no_sub_descriptor: "sub-descriptor-missing" at "/RGBADescriptor[1]" => Mxf { sub_described: None, ..six() }.bytes();
    no_component_depth: "property-missing" at "/CDCIDescriptor[1]" => Mxf { class: 0x28, ..six() }.bytes();
    layout_of_three_components: "descriptor-mismatch" at "/SIZ[1]" => sub_described(property(J2C_LAYOUT, b"R\x08G\x08B\x08\0\0"));
    layout_of_another_depth: "descriptor-mismatch" at "/SIZ[1]" => sub_described(property(J2C_LAYOUT, b"Y\x0A\0\0"));
    other_guard_bits: "descriptor-mismatch" at "/EssenceElement[2]/sample[1]/SIZ[1]" => with_guard_bits_changing();
    clip_index_counts_the_key: "clip-index-shifted" at "/IndexTableSegment[1]" => with_shifted_clip_index();
    zeroed_frames: "frames-lost" and "not-klv" at "/content[1]" => with_hole(&six(), 2..=4);
    zeroed_frames_in_a_clip: "frames-lost" and "frames-missing" and "index-mismatch" and "essence-without-codestream" at "/data[1]" => with_hole_in_a_clip();
    clip_of_another_track: "broken-track-link" at "/TimelineTrack[1]" => patched(playing_all(), 0x1102_0004_u32, 0, 9_u32);
    descriptor_of_no_track: "broken-track-link" at "/LinkedTrackID[1]/value[1]" => described(property(0x3006, 9_u32));
    stream_of_no_partition: "broken-track-link" at "/TimelineTrack[1]" => patched(six().bytes(), 0x3F07_0004_u32, 0, 7_u32);
    sequence_longer_than_its_clip: "sequence-length-mismatch" at "/Sequence[2]" => patched(playing_all(), bytes![0x3C0A_0010_u32, [0x81_u8; 16]], 4, 400_u64);
    no_edit_rate: "rate-mismatch" at "/EditRate[1]/value[1]" => patched(six().bytes(), 0x4B01_0008_u32, 4, 0_u32);
    no_timecode_base: "timecode-mismatch" at "/FramesPerSecond[1]/value[1]" => with_material(&[MxfTrack::of_timecode(0, 0, false)]).bytes();
    system_items_of_another_rate: "rate-mismatch" and "timecode-rate-mismatch" at "/SystemMetadataPack[1]" => Mxf { before_pictures: system_pack(4, [0; 4]), ..six() }.bytes();
    display_beside_the_picture: "bad-display-size" at "/DisplayWidth[1]/value[1]" => described([property(0x3209, 16_u32), property(0x320A, 4_u32)]);
    stored_far_wider: "descriptor-mismatch" at "/SIZ[1]" => described([property(0x3203, 1920_u32), property(0x3209, 16_u32), property(0x3208, 16_u32)]);
    flat_pixels: "bad-display-size" at "/vert_spacing[1]" => Movie { in_entry: boxed(b"pasp", [1_u32, 0]), ..Movie::of(1) }.bytes();
    timecode_of_no_track: "timecode-track-missing" at "/track_id[1]" => Movie { in_track: boxed(b"tref", boxed(b"tmcd", 9_u32)), ..Movie::of(1) }.bytes();
    first_sector_lost: "header-partition-missing" and "not-klv" at "/jpxml" => bytes![[0_u8; 108], six().bytes()[108..]];
}

#[test]
fn what_real_writers_do_is_sound() {
    let double_rate = property(0x3001, [48_u32, 1]);
    let separate_fields = property(0x320C, 1_u8);
    let metadata_track = MxfTrack::of_essence(3, 0x0101_0103, 24, 6);
    let files = [
        ("Interop stereo", Mxf { described: double_rate.clone(), ..pairs() }.bytes()),
        ("SMPTE stereo", Mxf { described: double_rate, is_stereoscopic: true, ..pairs() }.bytes()),
        ("fields under the label of frames", Mxf { described: separate_fields.clone(), ..pairs() }.bytes()),
        ("fields in a clip", Mxf { described: separate_fields.clone(), wrapping: 2, ..pairs() }.bytes()),
        ("a field in each edit unit", Mxf { described: separate_fields, rate: 50, ..six() }.bytes()),
        (
            "an index of fields",
            Mxf { wrapping: 3, duration: 3, indexed: property(0x3F0B, [48_u32, 1]), ..six() }.bytes(),
        ),
        ("Dolby Vision", Mxf { described: property(0x3006, 2_u32), tracks: vec![metadata_track], ..six() }.bytes()),
        ("one TrackID in two packages", with_sound(6, b"")),
        ("a duration from the origin on", Mxf { origin: 2, duration: 4, ..six() }.bytes()),
        ("clips", with_material(&[MxfTrack::of_clips(&[[4, 2], [0, 3]])]).bytes()),
        ("a timecode for each eye", with_material(&[MxfTrack::of_timecode(0, 48, false)]).bytes()),
        ("system items", with_system_items(1)),
        ("a padded layout", sub_described(property(J2C_LAYOUT, b"Y\x08F\x02\0\0"))),
        ("a delay and a trim", edited(&[[24, -1], [3, 2]])),
        ("an edit without a length", edited(&[[0, 0]])),
        ("fragments from the middle", timed_fragments(&[[7, 100], [8, 102]])),
        ("the fragments of one of two files", timed_fragments(&[[1, 0], [3, 2], [5, 4]])),
        ("a timecode", with_timecode(0, [24, 1], 24).bytes()),
        ("sound", with_sound_entry(sound_entry())),
    ];
    for (what, file) in files {
        assert_eq!(report(&file).findings, [], "{what}");
    }
}

/// The frames and the timecodes of the first finding with a code.
fn named_by(file: &[u8], code: &str) -> (Vec<RangeInclusive<u64>>, String) {
    let finding = report(file).findings.into_iter().find(|finding| finding.code == code).expect(code);
    (finding.frames, finding.timecodes.concat().join(" "))
}

#[test]
fn findings_name_lost_frames_with_their_timecodes() {
    let layout = with_material(&[MxfTrack::of_timecode(24 * 3600, 24, false)]);
    let lost = (vec![2..=4], "01:00:00:01 01:00:00:03".into());
    assert_eq!(named_by(&with_hole(&layout, 2..=4), "frames-lost"), lost);
    let mut movie = with_timecode(0, [24, 1], 24);
    movie.samples[1..4].iter_mut().for_each(|sample| sample.fill(0));
    assert_eq!(named_by(&movie.bytes(), "frame-without-codestream"), lost);
    let file = layout.bytes();
    let cut = &file[..position(&file, &pictures(5)[4]) - 20];
    assert_eq!(named_by(cut, "frames-lost"), (vec![5..=6], "01:00:00:04 01:00:00:05".into()));
}

#[test]
fn a_frame_after_damage_has_the_number_of_the_index_or_a_note() {
    let mut file = with_hole(&six(), 2..=2);
    let fifth = &pictures(5)[4];
    let end = position(&file, fifth) + fifth.len();
    file[end - 2..end].fill(0);
    assert_eq!(named_by(&file, "missing-eoc").0, [5..=5]);
    let unindexed = patched(file, 0x0D01_0201_0110_u64.to_be_bytes().last_chunk::<6>().unwrap(), 0, 0x7F_u8);
    assert_eq!(named_by(&unindexed, "missing-eoc").0, [4..=4]);
    assert!(report(&unindexed).notes.iter().any(|note| note.contains("no index tells how many")));
}

#[test]
fn imf_asks_for_the_layout() {
    let lacks_it = |file: &[u8]| {
        let report = Check::new().profile(Profile::Imf).run(&Input::from_bytes(file)).unwrap();
        codes_in(&report).contains(&OTHER_CODES[0])
    };
    assert!(lacks_it(&six().bytes()));
    assert!(!lacks_it(&sub_described(property(J2C_LAYOUT, b"Y\x08\0\0"))));
}

#[test]
fn both_eyes_of_interop_count_against_the_limit_of_cinema() {
    // At 24 a second, 250 Mbit/s leave 1,302,083 bytes for a pair.
    let eye = patched(codestream(noise(700_000, 1)), SIZ, 2, 3_u16);
    let is_too_large = |layout: Mxf| {
        let check = Check::new().quick(true).profile(Profile::Cinema2K);
        codes_in(&check.run(&Input::from_bytes(&layout.bytes())).unwrap()).contains(&"profile-frame-bytes")
    };
    let mono = Mxf::of(&[eye.clone(), eye.clone()]);
    let units = vec![vec![eye; 2]; 2];
    assert!(is_too_large(Mxf { units, described: property(0x3001, [48_u32, 1]), ..mono.clone() }));
    assert!(!is_too_large(mono));
}
