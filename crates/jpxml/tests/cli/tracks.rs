//! What each command says about the tracks of other writers.

use serde_json::{Value, json};

use super::*;

const BT_709: [u64; 3] = [0x0401_0101_0303_0000, 0x0401_0101_0102_0000, 0x0401_0101_0202_0000];

fn info(file: &[u8]) -> Value {
    Folder::new().pipe(file, "info - --json").ok().json().remove(0)
}

fn text(file: &[u8]) -> String {
    Folder::new().pipe(file, "info -").ok().out.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Requires these keys of the only picture.
#[track_caller]
fn assert_picture(file: &[u8], expected: Value) {
    let info = info(file);
    assert_eq!(info["pictures"].as_array().unwrap().len(), 1, "{info}");
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(&info["pictures"][0][key], value, "{key}");
    }
}

fn six() -> Mxf {
    Mxf::of(&pictures(6))
}

fn pairs() -> Mxf {
    Mxf { units: pictures(12).chunks(2).map(<[_]>::to_vec).collect(), ..six() }
}

fn utf16(text: &str) -> Vec<u16> {
    text.encode_utf16().collect()
}

/// A codestream of three components, whose second and third have this step across.
fn in_colour(step: u8, has_transform: bool) -> Vec<u8> {
    let siz = bytes![0_u16, [16_u32, 16, 0, 0, 16, 16, 0, 0], 3_u16, [7, 1, 1, 7, step, 1, 7, step, 1]];
    let cod = bytes![0_u16, 1_u16, u8::from(has_transform), [0_u8, 4, 4, 0, 1]];
    let header = bytes![0xFF4F_u16, segment(0xFF51, siz), segment(0xFF52, cod), segment(0xFF5C, [0x40_u8, 0x40])];
    bytes![header, tile_part(0, b"", [0_u8; 3]), EOC]
}

fn colour_header(space: u32) -> Vec<u8> {
    let ihdr = boxed(b"ihdr", bytes![16_u32, 16_u32, 3_u16, [7_u8, 7, 0, 0]]);
    boxed(b"jp2h", bytes![ihdr, boxed(b"colr", bytes![[1_u8, 0, 0], space])])
}

/// A movie of one track with two sample entries, and the index of the entry of each sample.
fn with_entries(entries: [Vec<u8>; 2], samples: &[(u32, Vec<u8>)]) -> Vec<u8> {
    let count = samples.len() as u32;
    let sizes: Vec<u32> = samples.iter().map(|(_, sample)| sample.len() as u32).collect();
    let offsets: Vec<u32> = (0..sizes.len()).map(|index| MEDIA_START + sizes[..index].iter().sum::<u32>()).collect();
    let runs: Vec<_> = (1_u32..).zip(samples).map(|(chunk, (entry, _))| [chunk, 1, *entry]).collect();
    let tables = bytes![
        full_box(b"stts", 0, 0, [1, count, 1]),
        full_box(b"stsc", 0, 0, bytes![count, runs]),
        full_box(b"stsz", 0, 0, bytes![0_u32, count, sizes]),
        full_box(b"stco", 0, 0, bytes![count, offsets]),
    ];
    let mut trak = track(1, b"vide", count, entries, tables);
    let stsd = position(&trak, b"stsd");
    trak[stsd + 11] = 2;
    let media: Vec<_> = samples.iter().map(|(_, sample)| sample).collect();
    bytes![file_start(b"mjp2"), boxed(b"mdat", media), moov(count, trak)]
}

fn replaced(mut file: Vec<u8>, old: impl Part, new: impl Part) -> Vec<u8> {
    let (old, new) = (bytes![old], bytes![new]);
    let start = position(&file, &old);
    file.splice(start..start + old.len(), new);
    file
}

#[test]
fn the_duration_is_what_plays() {
    let edited = |list: &[[i32; 2]]| Movie { in_track: edits(list), ..Movie::of(48) }.bytes();
    assert_picture(&edited(&[[24, 12]]), json!({"frames": 48, "frames_played": 24, "duration": 1.0}));
    assert!(text(&edited(&[[24, 12]])).contains("48 at 24 a second, of which 24 play, for 1 s"));
    // A delay does not count, and a pause does.
    assert_picture(&edited(&[[6, -1], [6, 0], [12, -1], [6, 3]]), json!({"frames_played": 9, "duration": 1.0}));
    assert_picture(&edited(&[[240, 36]]), json!({"frames_played": 12, "duration": 0.5}));
    assert_picture(&edited(&[[24, 240]]), json!({"frames_played": 0, "duration": 0.0}));
    let delayed =
        Movie { in_table: full_box(b"ctts", 0, 0, [1_u32, 24, 2]), in_track: edits(&[[24, 2]]), ..Movie::of(24) };
    assert_picture(&delayed.bytes(), json!({"frames_played": 24, "duration": 1.0}));
    assert_picture(&timed_fragments(&[[1, 48], [6, 58]]), json!({"frames": 4, "duration": 0.5}));
    let stts = full_box(b"stts", 0, 0, [2_u32, 1, 3, 5, 1]);
    let slow_start = replaced(Movie { in_table: stts, ..Movie::of(6) }.bytes(), b"stts", b"free");
    assert_picture(&slow_start, json!({"frame_rate": 24.0, "variable_rate": false, "duration": 0.333333333}));
    let clips = material_package(b"", &[MxfTrack::of_clips(&[[1, 3]])]);
    assert_picture(&Mxf { sets: clips, ..six() }.bytes(), json!({"frames": 6, "frames_played": 3, "duration": 0.125}));
    assert_picture(&Mxf { origin: 3, ..six() }.bytes(), json!({"frames_played": 3, "duration": 0.125}));
}

#[test]
fn eyes_and_fields_make_one_edit_unit() {
    let interop = Mxf { described: property(0x3001, [48_u32, 1]), ..pairs() }.bytes();
    assert_picture(
        &interop,
        json!({"frames": 12, "frames_per_unit": 2, "frame_rate": 24.0, "duration": 0.25, "height": 16}),
    );
    assert!(text(&interop).contains("6 stereo pairs at 24 a second, 0.25 s"));
    let described = property(0x320C, 1_u8);
    let both_in_one: Vec<_> = pairs().units.iter().map(|pair| vec![pair.concat()]).collect();
    let layouts = [
        Mxf { wrapping: 1, ..pairs() },
        Mxf { wrapping: 2, ..pairs() },
        Mxf { wrapping: 3, ..pairs() },
        Mxf { wrapping: 1, units: both_in_one.clone(), ..six() },
        Mxf { wrapping: 4, units: both_in_one, ..six() },
        Mxf { wrapping: 1, rate: 48, ..Mxf::of(&pictures(12)) },
        Mxf { wrapping: 5, rate: 48, ..Mxf::of(&pictures(12)) },
    ];
    for layout in layouts {
        let file = Mxf { described: described.clone(), ..layout }.bytes();
        let shown =
            json!({"height": 32, "display_height": 32, "interlaced": true, "frame_rate": 24.0, "duration": 0.25});
        assert_picture(&file, shown);
        assert!(text(&file).contains("Frames 6 at 24 a second, 0.25 s"));
    }
    // asdcplib labels whole frames so.
    let whole = Mxf { wrapping: 3, described, ..six() }.bytes();
    assert_picture(
        &whole,
        json!({"height": 16, "display_height": 16, "interlaced": true, "frames": 6, "duration": 0.25}),
    );
}

#[test]
fn two_fields_are_not_taken_for_a_swapped_length() {
    let field = |size: usize| boxed(b"jp2c", codestream(noise(size - 8 - codestream(b"").len(), 1)));
    let sample = bytes![field(66_048), field(65_280)];
    assert_eq!(66_048_u32.swap_bytes() as usize, sample.len());
    let folder = Folder::new();
    folder.write(
        "i.mj2",
        Movie { samples: vec![sample], in_entry: boxed(b"fiel", [2_u8, 1]), ..Movie::default() }.bytes(),
    );
    folder.run("check i.mj2 --quick --strict").ok();
    assert_eq!(folder.run("extract i.mj2 --frame 1").bytes.len(), 131_312);
    assert_picture(&folder.read("i.mj2"), json!({"interlaced": true, "codestreams": 2}));
}

#[test]
fn a_track_is_what_its_own_descriptor_says() {
    let tracks = vec![MxfTrack::of_essence(3, 0x0101_0103, 24, 6)];
    let dolby = Mxf { described: property(0x3006, 2_u32), tracks, ..six() }.bytes();
    assert_picture(&dolby, json!({"track": 2, "frames": 6}));
    assert_eq!(info(&dolby)["others"][0]["kind"], "data");
    for stated in [6, 2400] {
        let file =
            Mxf { sets: sound_package(stated, b""), before_pictures: klv(sound_key(), [1_u8; 20]), ..six() }.bytes();
        assert_picture(&file, json!({"track": 2, "frames": 6, "frame_rate": 24.0}));
        let sound = &info(&file)["others"][0];
        assert_eq!(
            [&sound["name"], &sound["kind"], &sound["duration"]],
            [&json!("track 3"), &json!("sound"), &json!(0.25)]
        );
    }
}

#[test]
fn the_colour_follows_the_codestream() {
    let labels = |count: usize| -> Vec<u8> {
        let tagged = [0x3219, 0x3210, 0x321A].into_iter().zip(BT_709).take(count);
        tagged.flat_map(|(tag, item)| property(tag, key(0x0401_0101, item))).collect()
    };
    let cdci = |frame: Vec<u8>, described| Mxf { class: 0x28, described, ..Mxf::of(&[frame]) }.bytes();
    let rgb = cdci(in_colour(1, true), labels(3));
    assert_picture(&rgb, json!({"colour": "RGB, BT.709 primaries, BT.709 transfer", "matrix": "BT.709"}));
    let luma = "luma and chroma, BT.709 primaries, BT.709 transfer, BT.709 matrix";
    assert_picture(
        &cdci(in_colour(2, false), labels(3)),
        json!({"colour": luma, "primaries": "BT.709", "transfer": "BT.709"}),
    );
    let gbr = property(0x321A, key(0x0401_010D, 0x0401_0101_0205_0000));
    assert_picture(&cdci(in_colour(1, false), gbr), json!({"colour": "RGB", "matrix": "GBR", "primaries": null}));
    assert_picture(&cdci(in_colour(1, false), labels(0)), json!({"colour": "RGB or luma and chroma"}));
    let still = Folder::new().pipe(&rgb, "extract - --frame 1 --as jp2").ok().bytes;
    let colour = info(&still)["pictures"][0]["colour"].to_string();
    assert!(colour.contains("sRGB") && colour.contains("unknown"), "{colour}");

    let jp2_frame = bytes![file_start(b"jp2 "), colour_header(16), boxed(b"jp2c", in_colour(1, false))];
    let in_entry = boxed(b"colr", bytes![b"nclc", [9_u16, 16, 9]]);
    let movie = Movie { samples: vec![jp2_frame], in_entry, ..Movie::default() }.bytes();
    assert_picture(&movie, json!({"colour": "RGB, BT.2020 primaries, PQ transfer", "matrix": "BT.2020"}));
}

#[test]
fn each_frame_has_its_own_sample_entry() {
    let entry = |space| boxed(b"mjp2", bytes![video_entry(b"")[8..86], colour_header(space)]);
    let samples = [1, 1, 2, 2].map(|entry| (entry, boxed(b"jp2c", in_colour(1, true))));
    let file = with_entries([entry(16), entry(18)], &samples);
    assert_picture(&file, json!({"colour": "sRGB", "change_count": 1}));
    assert!(text(&file).contains("Changes from frame 3: colour sYCC"));

    let jpeg = boxed(b"jpeg", &video_entry(b"")[8..86]);
    let frame = Movie::of(1).samples.remove(0);
    let mixed = with_entries(
        [jpeg, video_entry(b"")],
        &[(2, frame.clone()), (1, b"JFIF".into()), (2, frame), (1, b"JFIF".into())],
    );
    assert_picture(&mixed, json!({"frames": 4, "codestreams": 2, "lossless": false}));
    assert!(text(&mixed).contains("2 frames of the codec 'jpeg' could not be read") && !text(&mixed).contains("alike"));
    assert!(Folder::new().pipe(&mixed, "check -").ok().out.contains("'jpeg', which were not read"));
}

#[test]
fn other_guard_bits_are_a_change() {
    let mut frames = pictures(3);
    frames[1] = replaced(frames[1].clone(), segment(0xFF5C, [0x40_u8, 0x40]), segment(0xFF5C, [0x80_u8, 0x40]));
    let picture = &info(&Mxf::of(&frames).bytes())["pictures"][0];
    let listed: Vec<_> =
        picture["changes"].as_array().unwrap().iter().map(|own| json!([own["frame"], own["guard_bits"]])).collect();
    assert_eq!((&picture["guard_bits"], listed), (&json!(2), vec![json!([2, 4]), json!([3, 2])]));
}

#[test]
fn a_picture_is_shown_as_its_container_says() {
    let with_matrix = |cells: [i32; 5]| {
        let mut file = Movie::of(1).bytes();
        let start = position(&file, b"tkhd") + 44;
        file[start..start + 20].copy_from_slice(&bytes![cells.map(|cell| cell << 16)]);
        file
    };
    let plain =
        json!({"rotation": 0.0, "mirrored": false, "interlaced": false, "display_width": 16, "aspect_ratio": 1.0});
    assert_picture(&Movie::of(1).bytes(), plain.clone());
    assert_picture(&six().bytes(), plain);
    assert_picture(&with_matrix([0, 1, 0, -1, 0]), json!({"rotation": 90.0}));
    assert_picture(&with_matrix([0, -1, 0, 1, 0]), json!({"rotation": 270.0}));
    assert_picture(&with_matrix([-1, 0, 0, 0, 1]), json!({"rotation": 180.0, "mirrored": true}));
    assert_picture(&with_matrix([2, 0, 0, 0, 1]), json!({"display_width": 32, "aspect_ratio": 2.0}));
    assert_picture(&with_matrix([0; 5]), json!({"rotation": null}));
    let anamorphic = Movie { in_entry: boxed(b"pasp", [16_u32, 9]), ..Movie::of(1) }.bytes();
    assert_picture(
        &anamorphic,
        json!({"width": 16, "display_width": 28, "display_height": 16, "aspect_ratio": 16.0 / 9.0}),
    );
    assert!(text(&anamorphic).contains("Display 28 x 16 at 16:9, progressive"));
    let cropped = Movie { in_entry: bytes![boxed(b"clap", [12_u32, 1, 16, 2, 0, 1, 0, 1])], ..Movie::of(1) }.bytes();
    assert_picture(&cropped, json!({"display_width": 12, "display_height": 8, "aspect_ratio": 1.5}));
    let described = bytes![property(0x3208, 12_u32), property(0x320E, [185_u32, 100])];
    assert_picture(
        &Mxf { described, ..six() }.bytes(),
        json!({"display_width": 16, "display_height": 12, "aspect_ratio": 1.85}),
    );
}

#[test]
fn the_timecode_is_that_of_the_start() {
    let movie = |flags, rate, base, start| Movie {
        timecode: Some((timecode_entry(b"tmcd", flags, rate, base), start)),
        ..Movie::of(6)
    };
    assert_picture(&movie(0, [24, 1], 24, 86_400).bytes(), json!({"timecode": "01:00:00:00"}));
    assert_picture(&movie(1, [30_000, 1001], 30, 1800).bytes(), json!({"timecode": "00:01:00;02"}));
    let late = Movie { in_track: edits(&[[3, -1], [2, 4]]), ..movie(0, [24, 1], 24, 86_400) };
    assert_picture(&late.bytes(), json!({"timecode": "01:00:00:00"}));
    let fifth = position(&late.bytes(), &pictures(5)[4]);
    let found = Folder::new().pipe(late.bytes(), &format!("locate - --offset {fifth} --json")).ok().json().remove(0);
    assert_eq!(found["timecode"], "01:00:00:03");
    assert_picture(&Movie::of(1).bytes(), json!({"timecode": null}));
    let of_source = Mxf { tracks: vec![MxfTrack { instance: 0xB0, ..MxfTrack::of_timecode(48, 24, false) }], ..six() };
    assert_picture(&of_source.bytes(), json!({"timecode": "00:00:02:00"}));
    let sets = material_package(b"", &[MxfTrack::of_timecode(24, 24, false)]);
    assert_picture(&Mxf { sets, ..of_source }.bytes(), json!({"timecode": "00:00:01:00"}));
    let of_essence = Mxf { before_pictures: system_pack(2, [0x12, 0, 0, 0x10]), ..six() };
    assert_picture(&of_essence.bytes(), json!({"timecode": "10:00:00:12"}));
}

#[test]
fn the_title_is_found_wherever_writers_put_it() {
    const UNDETERMINED: u16 = 0x55C4;
    let item = |code: &[u8; 4]| boxed(b"ilst", boxed(code, boxed(b"data", bytes![1_u32, 0_u32, "Café"])));
    let handler = full_box(b"hdlr", 0, 0, [0_u8; 21]);
    let keys =
        full_box(b"keys", 0, 0, bytes![2_u32, boxed(b"mdta", b"other"), boxed(b"mdta", b"com.apple.quicktime.title")]);
    let places = [
        boxed(b"udta", boxed(b"\xA9nam", bytes![5_u16, UNDETERMINED, "Café"])),
        boxed(b"udta", boxed(b"\xA9nam", bytes![4_u16, 0_u16, b"Caf\x8E"])),
        boxed(b"udta", full_box(b"titl", 0, 0, bytes![UNDETERMINED, utf16("\u{FEFF}Café\0")])),
        boxed(b"udta", full_box(b"meta", 0, 0, bytes![handler, item(b"\xA9nam")])),
        boxed(b"meta", bytes![handler, keys, item(&[0, 0, 0, 2])]),
    ];
    for in_moov in places {
        assert_eq!(info(&Movie { in_moov, ..Movie::of(1) }.bytes())["title"], "Café");
    }
    let name = property(0x4402, utf16("Reel\u{1B}[2J 12"));
    let named = Mxf { sets: material_package(&name, &[]), ..six() }.bytes();
    assert_eq!(info(&named)["title"], "Reel\u{1B}[2J 12");
    assert!(text(&named).contains("Title Reel\\u{1b}[2J 12"));
    let comment = local_set(
        0x3F,
        bytes![property(0x5001, utf16("title")), property(0x5003, bytes![b"B", [0_u8; 16], utf16("Café")])],
    );
    let sets = bytes![material_package(bytes![name, property(0x4406, references(&[0x3F]))], &[]), comment];
    assert_eq!(info(&Mxf { sets, ..six() }.bytes())["title"], "Café");
    assert_eq!(info(&six().bytes())["title"], Value::Null);
}

/// A movie and MXF that count from one o'clock and whose frames 2 to 4 are zeros, with an offset in frame 3.
fn with_holes() -> [(Vec<u8>, usize); 2] {
    let frames = pictures(6);
    let movie = Movie { timecode: Some((timecode_entry(b"tmcd", 0, [24, 1], 24), 86_400)), ..Movie::of(6) };
    let mxf = Mxf { sets: material_package(b"", &[MxfTrack::of_timecode(86_400, 24, false)]), ..six() };
    [(movie.bytes(), 8), (mxf.bytes(), 20)].map(|(mut file, header)| {
        let [start, third, end] = [1, 2, 4].map(|index| position(&file, &frames[index]));
        file[start - header..end - header].fill(0);
        (file, third)
    })
}

#[test]
fn after_damage_every_good_frame_keeps_its_number() {
    for (file, in_third) in with_holes() {
        let folder = Folder::new();
        folder.write("hole", &file);
        folder.run("extract hole --frame all --out-dir out").says(1, "frames 3 to 4 are not written");
        assert_eq!(folder.list("out"), [1, 5, 6].map(|number| format!("hole-00000{number}.j2c")));
        assert_eq!(folder.read("out/hole-000005.j2c"), pictures(5)[4]);
        let found = folder.run(&format!("locate hole --offset {in_third} --json")).ok().json().remove(0);
        assert_eq!([&found["frame"], &found["timecode"]], [&json!(3), &json!("01:00:00:02")]);
        let ran = folder.run(&format!("locate hole --offset {in_third}")).says(0, "frame 3, at 01:00:00:02");
        assert_eq!(ran.out.split('\t').count(), 3);
        let in_fifth = position(&file, &pictures(5)[4]);
        folder.write("hole.xml", folder.run("to-xml hole --expand frames").bytes);
        assert_eq!(folder.run(&format!("locate hole.xml --offset {in_fifth} --json")).ok().json()[0]["frame"], 5);
        assert!(folder.run("check hole").out.contains("frames 2-4, at 01:00:00:01-01:00:00:03"));
    }
}

#[test]
fn a_frame_that_a_wrong_length_passes_over_is_still_extracted() {
    let (mut file, frames) = (six().bytes(), pictures(6));
    let second = position(&file, &frames[1]);
    file[second - 1] += 20 + frames[2].len() as u8;
    let folder = Folder::new();
    folder.pipe(&file, "extract - --frame all --out-dir out");
    assert_eq!(folder.read("out/stdin-000003.j2c"), frames[2]);
    assert_eq!(folder.list("out").len(), 6);
}

#[test]
fn mxf_that_has_lost_its_start_is_still_mxf() {
    let folder = Folder::new();
    let mut file = six().bytes();
    file[..108].fill(0);
    assert_picture(&file, json!({"track": 2, "frames": 6, "frame_rate": 24.0}));
    assert!(folder.pipe(&file, "check -").out.contains("invalid mxf"));
    folder.pipe(&file, "repair - -o out").says(2, "MXF");
    // So much is lost that only its end shows what it is.
    let mut file = Mxf { fill: 300_000, ..six() }.bytes();
    file[..200_000].fill(0);
    assert_eq!(folder.pipe(&file, "extract - --frame 6").ok().bytes, pictures(6)[5]);
}

#[test]
fn an_edit_that_changes_which_frames_play_is_told() {
    let folder = Folder::new();
    folder.write("reel.mj2", Movie { in_track: edits(&[[24, 0]]), ..Movie::of(24) }.bytes());
    let document = folder.run("to-xml reel.mj2").ok().out;
    let with_scale = |scale: &str| {
        let (before, mdhd) = document.split_once("<mdhd").unwrap();
        format!("{before}<mdhd{}", mdhd.replacen(">24<", scale, 1))
    };
    let told = "track 1 now plays frames 1 to 23 of 24, and played all 24";
    folder.pipe(with_scale(">23<"), "from-xml --source reel.mj2 -o slow.mj2").says(0, told);
    folder.pipe(with_scale(">25<"), "from-xml --source reel.mj2 -o fast.mj2").ok();
    // What was left out before is no news.
    let document = folder.run("to-xml slow.mj2").ok().out.replace("Track", "Other");
    folder.pipe(document, "from-xml --source slow.mj2 -o renamed.mj2").ok();
}

/// An alias record for a file that lies `up - 1` folders above the movie and then `down` steps below.
fn alias(name: &str, [up, down]: [i16; 2], tag: u16, path: &[u8]) -> Vec<u8> {
    let mut record = bytes![[0_u8; 50], name.len() as u8, name];
    record.resize(130, 0);
    let values = bytes![0_u16, 1_u16, b"x\0", tag, path.len() as u16, path, vec![0_u8; path.len() % 2], -1_i16, 0_u16];
    full_box(b"alis", 0, 0, bytes![record, up, down, [0_u8; 16], values])
}

#[test]
fn an_alias_leads_to_the_media_under_the_rules_for_links() {
    let folder = Folder::new();
    let media = Movie::of(3);
    let with_reference = |reference: Vec<u8>| {
        let mut file = replaced(media.bytes(), full_box(b"url ", 0, 1, b""), &reference);
        for code in [b"moov", b"trak", b"mdia", b"minf", b"dinf", b"dref"] {
            let at = position(&file, code) - 4;
            let size = u32::from_be_bytes(file[at..at + 4].try_into().unwrap()) + reference.len() as u32 - 12;
            file[at..at + 4].copy_from_slice(&size.to_be_bytes());
        }
        let frames = MEDIA_START as usize..position(&file, b"moov") - 4;
        file[frames].fill(0);
        file
    };
    for name in ["cut/media.mov", "cut/clips/100%.mov", "other/café.mov"] {
        folder.write(name, media.bytes());
    }
    let second = &pictures(2)[1];
    let beside = alias("media.mov", [-1, -1], 2, b"Disk:gone:media.mov");
    for reference in [beside, alias("100%.mov", [1, 2], 18, b"/reels/clips/100%.mov")] {
        folder.write("cut/cut.mov", with_reference(reference));
        assert_eq!(&folder.run("extract cut/cut.mov --frame 2 --follow-links").ok().bytes, second);
        folder.run("extract cut/cut.mov --frame 2").says(2, "--follow-links");
    }
    folder.write("cut/cut.mov", with_reference(alias("x", [2, 2], 2, b"Disk:other:caf\x8E.mov")));
    folder.run("extract cut/cut.mov --frame 2 --follow-links").says(2, "not a file under the input's folder");
    assert_eq!(&folder.run("extract cut/cut.mov --frame 2 --follow-links --link-root .").ok().bytes, second);
}

#[test]
fn a_media_segment_is_called_one() {
    let whole = timed_fragments(&[[1, 0], [2, 2], [3, 4]]);
    let segment =
        bytes![boxed(b"styp", b"msdh\0\0\0\0"), whole[position(&whole, b"moof") - 4..position(&whole, b"mfra") - 4]];
    let said = text(&segment);
    assert!(said.contains("media segment") && said.contains("--scan") && said.contains("6 frames"), "{said}");
    assert_eq!(Folder::new().pipe(&segment, "extract - --scan --codestream 6").ok().bytes, pictures(2)[1]);
}

#[test]
fn extracting_all_frames_tells_of_those_that_no_number_is_left_for() {
    let file = six().bytes();
    let cut = &file[..position(&file, &pictures(5)[4]) - 20];
    Folder::new()
        .pipe(cut, "extract - --frame all --out-dir out")
        .says(1, "states 6 frames, and has none after frame 4");
    Folder::new().pipe(cut, "extract - --frame 1-4 --out-dir out").ok();
    let missing = timed_fragments(&[[1, 0], [3, 4]]);
    let mut zeroed = timed_fragments(&[[1, 0], [2, 2], [3, 4]]);
    let second = position(&zeroed, full_box(b"mfhd", 0, 0, 2_u32)) - 8;
    zeroed[second..second + 64].fill(0);
    for file in [missing, zeroed] {
        Folder::new()
            .pipe(file, "extract - --frame all --out-dir out")
            .says(1, "movie fragments of track 1 are missing");
    }
    Folder::new().pipe(timed_fragments(&[[7, 12], [8, 14]]), "extract - --frame all --out-dir out").ok();
}

#[test]
fn the_index_divides_the_damage_in_a_clip() {
    let (mut file, frames) = (Mxf { wrapping: 2, ..six() }.bytes(), pictures(6));
    let [start, third, end] = [1, 2, 4].map(|index| position(&file, &frames[index]));
    file[start..end].fill(1);
    assert_eq!(Folder::new().pipe(&file, &format!("locate - --offset {third} --json")).ok().json()[0]["frame"], 3);
}

#[test]
fn stereo_has_a_timecode_for_each_pair() {
    let sets = material_package(b"", &[MxfTrack::of_timecode(48 * 3600, 48, false)]);
    let file = Mxf { sets, described: property(0x3001, [48_u32, 1]), ..pairs() }.bytes();
    let last = position(&file, &pictures(12)[11]);
    assert_eq!(
        Folder::new().pipe(&file, &format!("locate - --offset {last} --json")).ok().json()[0]["timecode"],
        "01:00:00:05"
    );
}

#[test]
fn sound_over_65535_a_second_has_the_rate_of_its_time_scale() {
    let pcm = full_box(b"pcmC", 0, 0, [1_u8, 24]);
    for (stated, scale, rate) in
        [(48_000_u32, 96_000_u32, 96_000.0), (0, 176_400, 176_400.0), (48_000, 90_000, 48_000.0)]
    {
        let entry = boxed(b"ipcm", bytes![[0_u8; 6], 1_u16, 0_u64, 2_u16, 16_u16, 0_u32, stated << 16, pcm]);
        let mut trak = track(2, b"soun", 0, entry, sample_tables(&[], 0, &[]));
        let at = position(&trak, b"mdhd") + 16;
        trak[at..at + 4].copy_from_slice(&scale.to_be_bytes());
        let sound = &info(&Movie { in_moov: trak, ..Movie::of(1) }.bytes())["others"][0];
        assert_eq!([&sound["sample_rate"], &sound["channels"], &sound["bits"]], [&json!(rate), &json!(2), &json!(24)]);
    }
}
