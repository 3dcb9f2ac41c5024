use jpxml_check::FrameRate;
use jpxml_rewrite::{Error, Repair};
use jpxml_testkit::*;
use jpxml_walk::{Expand, Input, Walker};

use super::*;

pub fn boxed_frames(count: u64) -> Vec<Vec<u8>> {
    (0..count).map(|seed| boxed(b"jp2c", picture(seed))).collect()
}

/// The bytes of each sample that the tables lead to.
pub fn samples(file: &[u8]) -> Vec<Vec<u8>> {
    let input = Input::from_bytes(file);
    let walker = Walker::new(&input).unwrap().expand(Expand::FRAMES);
    let media = walker.root().children().filter(|child| child.name() == "mdat").flat_map(|mdat| mdat.children());
    media.filter(|child| child.name() == "sample").map(|sample| sample.bytes().to_vec()).collect()
}

pub fn at_24(file: &[u8]) -> (Vec<u8>, Repaired) {
    repair_with(Repair::new().rate("24".parse().unwrap()), file)
}

fn rate(file: &[u8]) -> [u64; 2] {
    [number(file, "moov/trak/mdia/mdhd/time_scale"), number(file, "moov/trak/mdia/minf/stbl/stts/sample_delta")]
}

fn records_lost_frames(file: &[u8]) -> bool {
    file.ends_with(&boxed(b"free", "jpxml repair: frames were lost"))
}

fn number(file: &[u8], path: &str) -> u64 {
    Walker::new(&Input::from_bytes(file)).unwrap().root().find(path).unwrap().number().unwrap()
}

fn without_moov(file: &[u8]) -> &[u8] {
    &file[..position(file, b"moov") - 4]
}

/// Those of the frames that lie whole in the first bytes of a file.
fn whole_in(frames: &[Vec<u8>], file: &[u8], end: usize) -> Vec<Vec<u8>> {
    frames.iter().filter(|frame| position(file, *frame) + frame.len() <= end).cloned().collect()
}

#[test]
fn a_new_moov_lists_every_whole_frame_in_each_form() {
    let forms: [fn(Vec<u8>) -> Vec<u8>; 3] = [|bare| bare, |bare| boxed(b"jp2c", bare), jp2];
    for form in forms {
        let frames: Vec<_> = (0..3).map(|seed| form(picture(seed))).collect();
        let sound = movie_with_sound(&frames);
        for mdat_length in [None, Some(0_u32), Some(8)] {
            let file = mdat_length.map_or(sound.clone(), |length| with(&sound, 32, length));
            for end in (40 + frames[0].len()..without_moov(&sound).len() + 200).step_by(13) {
                let (bytes, repaired) = at_24(&file[..end]);
                assert!(
                    repaired.is_valid() && samples(&bytes) == whole_in(&frames, &sound, end),
                    "{end}: {repaired:#?}"
                );
                let has_sound = end > 40 + frames[0].len();
                assert_eq!(repaired.losses.iter().any(|loss| loss.contains("sound")), has_sound);
            }
        }
    }
}

#[test]
fn the_rate_and_the_entry_come_from_the_options() {
    let frames = boxed_frames(4);
    let crashed = without_moov(&movie(&frames)).to_vec();
    for (text, expected) in
        [("25", [25, 1]), ("23.976", [24000, 1001]), ("29.97", [30000, 1001]), ("12.50", [125, 10]), ("50/3", [50, 3])]
    {
        assert_eq!(rate(&repair_with(Repair::new().rate(text.parse().unwrap()), &crashed).0), expected);
    }
    assert!(["0", "-1", "1/0", "fast", "", "1e9"].iter().all(|text| text.parse::<FrameRate>().is_err()));

    let entry = video_entry(boxed(b"fiel", [2_u8, 1]));
    let tables = sample_tables(&[1], 1, &[MEDIA_START]);
    let good = bytes![file_start(b"mjp2"), moov(1, track(1, b"vide", 1, &entry, with(&tables, 20, 2_u32)))];
    let (bytes, repaired) = repair_with(Repair::new().like(&Input::from_bytes(&good)), &crashed);
    assert!(repaired.is_valid() && repaired.notes.is_empty(), "{repaired:#?}");
    assert_eq!(rate(&bytes), [24, 2]);
    assert_eq!(samples(&bytes), [frames[..2].concat(), frames[2..].concat()]);
    position(&bytes, &entry);

    let wider = with(&good, position(&good, &entry) + 32, 99_u16);
    let refusal = Repair::new().like(&Input::from_bytes(&wider)).dry_run(&Input::from_bytes(&crashed));
    assert!(matches!(refusal, Err(Error::Model(_))), "{refusal:?}");
}

#[test]
fn the_rate_and_the_entry_that_survive_are_used_and_none_is_assumed() {
    let frames = boxed_frames(4);
    let sizes: Vec<u32> = frames.iter().map(|frame| frame.len() as u32).collect();
    let entry = video_entry(boxed(b"pasp", [4_u32, 3]));
    let trak = track(1, b"vide", 4, &entry, sample_tables(&sizes, 4, &[MEDIA_START]));
    let trak = with(&trak, position(&trak, b"mdhd") + 16, 50_u32);
    let sound = bytes![file_start(b"mjp2"), boxed(b"mdat", &frames), moov(4, trak)];
    for last_box in [b"minf", b"stsc", b"stco"] {
        let end = position(&sound, last_box) + 6;
        for damaged in [sound[..end].to_vec(), with(&sound, end, vec![0_u8; sound.len() - end])] {
            let (bytes, repaired) = repair(&damaged);
            assert!(repaired.is_valid() && !records_lost_frames(&bytes), "{repaired:#?}");
            assert_eq!((rate(&bytes), samples(&bytes)), ([50, 1], frames.clone()));
        }
    }
    let (bytes, _) = repair(&sound[..position(&sound, b"stco")]);
    assert_eq!(number(&bytes, "moov/trak/mdia/minf/stbl/stsd/mjp2/pasp/hori_spacing"), 4);
    for end in [without_moov(&sound).len(), position(&sound, b"mdhd")] {
        assert!(matches!(Repair::new().dry_run(&Input::from_bytes(&sound[..end])), Err(Error::NoRate)));
    }
}

#[test]
fn a_new_moov_is_a_loss_only_if_something_is_not_in_it() {
    let sound = movie(&boxed_frames(4));
    let crashed = without_moov(&sound);
    let (bytes, repaired) = at_24(crashed);
    assert!(repaired.is_whole() && !records_lost_frames(&bytes), "{repaired:#?}");
    for cut in [1, boxed_frames(4)[3].len()] {
        let (bytes, repaired) = at_24(&crashed[..crashed.len() - cut]);
        assert!(repaired.is_valid() && !repaired.is_whole() && records_lost_frames(&bytes), "{repaired:#?}");
    }
}

#[test]
fn a_movie_without_frames_is_refused() {
    let file = bytes![file_start(b"mjp2"), boxed(b"mdat", noise(500, 1))];
    assert!(matches!(Repair::new().dry_run(&Input::from_bytes(&file)), Err(Error::Refused(_))));
}

#[test]
fn the_tables_of_a_cut_movie_end_at_the_last_whole_frame() {
    let frames = boxed_frames(6);
    let sizes: Vec<u32> = frames.iter().map(|frame| frame.len() as u32).collect();
    let start = |first: u32| {
        let offsets = [first, first + sizes[..3].iter().sum::<u32>()];
        bytes![file_start(b"mjp2"), moov(6, track(1, b"vide", 6, video_entry(b""), sample_tables(&sizes, 3, &offsets)))]
    };
    let first = start(0).len() + 8;
    let sound = bytes![start(first as u32), boxed(b"mdat", &frames)];
    assert_refused(&sound[..first + 50], "no picture is left");
    for end in (first + frames[0].len()..sound.len()).step_by(11) {
        let (bytes, repaired) = repair(&sound[..end]);
        let whole = whole_in(&frames, &sound, end);
        assert!(
            samples(&bytes) == whole && repaired.report.as_ref().unwrap().findings.is_empty(),
            "{end}: {repaired:#?}"
        );
        assert_eq!(number(&bytes, "moov/mvhd/duration"), whole.len() as u64);
        assert!(records_lost_frames(&bytes) && !repaired.is_whole());
    }
}

#[test]
fn frames_follow_a_cut_moov_that_no_free_box_can_pad() {
    let frames = boxed_frames(6);
    let file = |count: usize, per_chunk: usize, last_run: &[u32]| {
        let sizes: Vec<u32> = frames[..count].iter().map(|frame| frame.len() as u32).collect();
        let start = |first: u32| {
            let offset = |number: usize| first + sizes[..number].iter().sum::<u32>();
            let offsets: Vec<u32> = (0..count).step_by(per_chunk).map(offset).collect();
            let tables = sample_tables(&sizes, per_chunk as u32, &offsets);
            let runs = bytes![1 + last_run.len() as u32 / 3, [1, per_chunk as u32, 1], last_run];
            let [stsc, stsz] = [b"stsc", b"stsz"].map(|code| position(&tables, code) - 4);
            let tables = bytes![tables[..stsc], full_box(b"stsc", 0, 0, runs), tables[stsz..]];
            bytes![file_start(b"mjp2"), moov(count as u32, track(1, b"vide", count as u32, video_entry(b""), tables))]
        };
        bytes![start(start(0).len() as u32 + 8), boxed(b"mdat", &frames[..count])]
    };
    // Each lost frame takes 4 bytes from `stsz`, and a shorter last chunk adds 12 to `stsc`: -4, 4 and 8 in all.
    for (per_chunk, expected, kept) in
        [(6, file(5, 5, &[]), 5), (3, file(4, 3, &[2, 1, 1]), 4), (3, file(5, 3, &[2, 2, 1]), 5)]
    {
        let sound = file(6, per_chunk, &[]);
        let record = boxed(b"free", "jpxml repair: frames were lost");
        assert_becomes(&sound[..position(&sound, &frames[kept])], &bytes![expected, record]);
    }
}

#[test]
fn a_fragmented_movie_is_cut_or_gets_a_new_moov() {
    let frames = boxed_frames(6);
    let sound = fragmented_movie(&[frames[..3].to_vec(), frames[3..].to_vec()]);
    let moov = position(&sound, b"moov") - 4..position(&sound, b"moof") - 4;
    for end in (position(&sound, &frames[1])..sound.len()).step_by(11) {
        for file in [sound[..end].to_vec(), bytes![sound[..moov.start], sound[moov.end..end]]] {
            let (bytes, repaired) = at_24(&file);
            assert!(repaired.is_valid() && samples(&bytes) == whole_in(&frames, &sound, end), "{end}: {repaired:#?}");
        }
    }
}

#[test]
fn a_damaged_frame_is_mended_and_the_tables_follow() {
    let mut frames = boxed_frames(3);
    let sound = movie_with_sound(&frames);
    let psot = position(&frames[1], 0xFF90_u16) + 6;
    let second = position(&sound, &frames[1]);
    assert_restored(&with(&sound, second + psot, 99_u32), &sound);
    assert_restored(&with(&sound, second, 50_u32), &sound);
    let damaged = with(&sound, second + psot + 10, [0xFF_u8; 2]);
    frames[1] = boxed(b"jp2c", with_loss(&codestream([0_u8])));
    assert!(assert_becomes(&damaged, &movie_with_sound(&frames)).losses[0].starts_with("frame 2 of track 1"));
    let (bytes, repaired) = at_24(without_moov(&damaged));
    assert!(repaired.is_valid() && samples(&bytes) == frames, "{repaired:#?}");
}

#[test]
fn a_length_that_hides_boxes_is_restored() {
    let frames = boxed_frames(4);
    let sound = movie(&frames);
    let length = without_moov(&sound).len() as u32 - 32;
    for wrong in [1, length + 8] {
        assert_restored(&with(&sound, 32, wrong), &sound);
    }
    let sound = fragmented_movie(&[frames[..2].to_vec(), frames[2..].to_vec()]);
    let mdat = position(&sound, b"mdat") - 4;
    for wrong in [0_u32, 100] {
        assert_restored(&with(&sound, mdat, wrong), &sound);
    }
}

#[test]
fn a_moov_of_zeros_is_replaced() {
    let frames = boxed_frames(3);
    let sound = movie(&frames);
    for kept in [0, 8, 40, 116, 300] {
        let start = without_moov(&sound).len() + kept;
        let (bytes, repaired) = at_24(&with(&sound, start, vec![0_u8; sound.len() - start]));
        assert!(repaired.is_valid() && samples(&bytes) == frames, "{kept}: {repaired:#?}");
    }
}

#[test]
fn frames_that_have_moved_are_listed_anew_on_request() {
    let frames = boxed_frames(4);
    let sound = movie_with_sound(&frames);
    let at = position(&sound, &frames[1]) + 100;
    let damaged = bytes![sound[..at], sound[at + 5..]];
    assert!(repair(&damaged).1.notes.iter().any(|note| note.contains("2 frames where none starts")));
    let (bytes, repaired) = at_24(&damaged);
    assert!(repaired.is_valid() && samples(&bytes) == [0, 2, 3].map(|index| frames[index].clone()), "{repaired:#?}");
}

#[test]
fn a_damaged_field_is_counted_and_keeps_the_others_in_their_pairs() {
    let fields = boxed_frames(8);
    let sound = movie(&fields);
    let good = bytes![
        file_start(b"mjp2"),
        moov(1, track(1, b"vide", 1, video_entry(boxed(b"fiel", [2_u8, 1])), sample_tables(&[1], 1, &[0])))
    ];
    for (lost, at) in [(2, 8), (3, 8), (2, fields[2].len() - 2)] {
        let damaged = with(without_moov(&sound), position(&sound, &fields[lost]) + at, 0_u16);
        let (bytes, repaired) = repair_with(Repair::new().like(&Input::from_bytes(&good)), &damaged);
        assert_eq!(samples(&bytes), [0, 4, 6].map(|first| fields[first..first + 2].concat()));
        assert!(repaired.losses[0].starts_with("at least 1 frame"), "{repaired:#?}");
    }
}

#[test]
fn mxf_is_refused() {
    let file = Mxf::of(&pictures(1)).bytes();
    let refusal = Repair::new().write(&Input::from_bytes(&file), Vec::new()).unwrap_err();
    assert!(refusal.to_string().contains("MXF"), "{refusal}");
}

#[test]
fn tracks_that_become_one_are_a_loss() {
    let frames = boxed_frames(2);
    let misplaced = |id: u32| track(id, b"vide", 1, video_entry(b""), sample_tables(&[9], 1, &[MEDIA_START + 9 * id]));
    let file = bytes![file_start(b"mjp2"), boxed(b"mdat", &frames), moov(1, [misplaced(1), misplaced(2)])];
    let (bytes, repaired) = at_24(&file);
    assert!(samples(&bytes) == frames && repaired.losses[0].contains("2 video tracks"), "{repaired:#?}");
}

#[test]
fn a_movie_that_has_lost_its_start_stays_a_movie() {
    let forms: [fn(Vec<u8>) -> Vec<u8>; 2] = [|bare| bare, jp2];
    for form in forms {
        let frames: Vec<_> = (0..3).map(|seed| form(picture(seed))).collect();
        let damaged = with(&movie_with_sound(&frames), 0, [0_u8; 120]);
        let (bytes, repaired) = repair(&damaged);
        assert!(samples(&bytes)[1..] == frames[1..] && bytes[28..] == damaged[28..], "{repaired:#?}");
        assert!(repaired.losses[0].contains("start of the file"));
    }
}

#[test]
fn the_frames_of_a_damaged_fragment_are_kept() {
    let frames = boxed_frames(6);
    let sound = fragmented_movie(&[frames[..2].to_vec(), frames[2..4].to_vec(), frames[4..].to_vec()]);
    for lost in [2, 4] {
        let start = position(&sound, &frames[lost - 1]) + frames[lost - 1].len();
        let damaged = with(&sound, start, vec![0_u8; position(&sound, &frames[lost]) - start]);
        let (bytes, repaired) = repair(&damaged);
        assert!(bytes[start..] == damaged[start..] && repaired.losses[0].contains("2 whole"), "{repaired:#?}");
        assert_eq!(samples(&at_24(&damaged).0), frames);
    }
}

#[test]
fn a_moov_that_has_lost_bytes_takes_none_from_the_frames() {
    let frames = boxed_frames(4);
    let sound = fragmented_movie(std::slice::from_ref(&frames));
    let first = position(&sound, &frames[0]);
    for size in [120, 200, 330] {
        let (bytes, repaired) = at_24(&bytes![sound[..first - size], sound[first..]]);
        assert!(samples(&bytes) == frames, "{size}: {repaired:#?}");
    }
}

#[test]
fn too_many_kinds_of_frame_are_a_refusal() {
    let of_width = |width: u32| with(&picture(1), 8, width);
    let frames: Vec<_> = (1..=16).map(of_width).chain([with(&picture(1), 12, 3_u32)]).collect();
    assert_refused(without_moov(&movie(&frames)), "too many kinds");
}
