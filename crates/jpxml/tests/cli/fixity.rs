//! Fixity records: `to-xml --digests`, `diff`, `repair --against`, and a record in the place of its file.

use std::path::Path;

use jpxml::diff::Likeness;
use jpxml::{Diff, Document, Expand, Input, Offsets, Repair, ToXml};
use jpxml_testkit::*;
use serde_json::json;

use crate::Folder;

fn frames() -> Vec<Vec<u8>> {
    (1..=12).map(|seed| frame(300 + seed as usize, seed)).collect()
}

/// Holds the movie `f.mj2` of twelve frames with sound, and its record `f.xml`.
fn with_record() -> (Folder, Vec<u8>) {
    let (folder, master) = (Folder::new(), movie_with_sound(&frames()));
    folder.write("f.mj2", &master);
    folder.run("to-xml f.mj2 --digests --verify -o f.xml").ok();
    (folder, master)
}

/// With a bit flipped in each of these frames, so many bytes into it.
fn rotten(master: &[u8], numbers: &[usize], depth: usize) -> Vec<u8> {
    let mut file = master.to_vec();
    for number in numbers {
        file[position(master, &frames()[number - 1]) + depth] ^= 1;
    }
    file
}

fn stand_in(file: &[u8], converter: ToXml<'_>) -> Input<'static> {
    let mut record = Vec::new();
    converter.digests(true).write(&Input::from_bytes(file), &mut record).unwrap();
    Document::new(&Input::from_bytes(&record)).unwrap().stand_in().unwrap()
}

#[test]
fn a_flip_in_any_byte_is_one_change_and_is_healed() {
    let files =
        [crate::image(), movie_with_sound(&[frame(5, 1), frame(6, 2)]), tiff("text"), Mxf::of(&pictures(2)).bytes()];
    let converters = [
        ToXml::new(),
        ToXml::new().expand(Expand::ALL).offsets(Offsets::Path),
        ToXml::new().expand(Expand::NONE).offsets(Offsets::None),
    ];
    for file in &files {
        let (records, copies) = (converters.map(|own| stand_in(file, own)), [Input::from_bytes(file)]);
        for offset in 0..file.len() {
            let (record, mut damaged) = (&records[offset % records.len()], file.clone());
            damaged[offset] ^= 1 << (offset % 8);
            let damaged = Input::from_bytes(&damaged);
            let found = Diff::new().run(record, &damaged).unwrap();
            let changes = found.fields.len() + found.elements.len();
            assert!(found.bytes == Likeness::Different && changes == 1, "at {offset}: {found:?}");
            let mut healed = Vec::new();
            assert!(Repair::new().against(record, &copies).write(&damaged, &mut healed).unwrap().is_whole());
            assert!(healed == *file, "at {offset}");
        }
    }
}

#[test]
fn what_a_cut_leaves_is_no_other_file() {
    for file in [crate::image(), movie_with_sound(&[frame(5, 1), frame(6, 2)])] {
        let (record, whole) = (stand_in(&file, ToXml::new()), Input::from_bytes(&file));
        for (first, at) in [&record, &whole].into_iter().flat_map(|first| (1..file.len()).map(move |at| (first, at))) {
            for rest in [&file[..at], &file[at..]] {
                let found = Diff::new().run(first, &Input::from_bytes(rest)).unwrap();
                assert!(found.bytes == Likeness::Different && !found.is_other_file, "at {at}: {found:?}");
            }
        }
    }
}

#[test]
fn an_audit_names_the_frames() {
    let (folder, master) = with_record();
    assert_eq!(folder.run("diff f.xml f.mj2").ok().out, "f.mj2: identical to f.xml\n");
    folder.write("later.mj2", rotten(&master, &[3, 4, 9], 200));
    folder.run("to-xml later.mj2 --digests -o later.xml").ok();
    for pair in ["f.xml later.mj2", "later.mj2 f.xml", "f.mj2 later.mj2", "f.xml later.xml"] {
        let found = &folder.run(&format!("diff {pair} --json")).says(1, "").json()[0];
        assert_eq!(found["frames"], json!([{"track": 1, "frames": [[3, 4], [9, 9]]}]), "{pair}");
        assert_eq!([&found["same"], &found["same_pictures"]], [false, false]);
    }
    let text = folder.run("diff f.xml later.mj2").out;
    assert!(text.contains("frames 3-4,9 differ") && text.contains("sound is identical"), "{text}");
}

#[test]
fn an_edit_that_moves_every_frame_is_one_change() {
    let (folder, _) = with_record();
    let record = String::from_utf8(folder.read("f.xml")).unwrap();
    folder.write("edited.xml", record.replacen("<mdat ", "<free type=\"box\"/><mdat ", 1));
    folder.run("from-xml edited.xml --source f.mj2 -o new.mj2").ok();
    let found = &folder.run("diff f.xml new.mj2 --json").says(1, "").json()[0];
    assert_eq!(
        (&found["elements"][0]["path"], &found["elements"][0]["change"]),
        (&json!("/jpxml/free[1]"), &json!("added"))
    );
    assert_eq!([&found["fields"], &found["frames"], &found["pointers"]], [&json!([]), &json!([]), &json!(24)]);
    folder.run("diff f.xml new.mj2 --pictures").ok();
    folder.run("diff edited.xml new.mj2").says(2, "edited or damaged");
}

#[test]
fn what_cannot_be_told_is_exit_code_2() {
    let (folder, master) = with_record();
    folder.run("to-xml f.mj2 -o plain.xml").ok();
    folder.run("diff plain.xml f.mj2").says(2, "no digests");
    folder.run("repair f.mj2 --against plain.xml -o new.mj2").says(2, "no digests");
    folder.run("to-xml f.mj2 --digests --level skeleton").says(2, "skeleton");
    // A field that differs is an answer, and a fat document needs no digests.
    let mut later = master;
    *later.last_mut().unwrap() ^= 1;
    folder.write("later.mj2", later);
    folder.run("diff plain.xml later.mj2").says(1, "");
    folder.run("to-xml f.mj2 --level fat -o fat.xml").ok();
    folder.run("diff fat.xml f.xml").ok();

    let record = String::from_utf8(folder.read("f.xml")).unwrap();
    let cut = &record[..record.len() / 2];
    for bad in [cut, &record.replacen("sha256=\"", "sha256=\"0", 1), &record.replacen(">16<", ">x<", 1), ""] {
        folder.write("bad.xml", bad);
        folder.run("diff bad.xml f.mj2").says(2, "bad.xml");
        folder.run("repair f.mj2 --against bad.xml -o new.mj2").says(2, "bad.xml");
        assert!(!folder.path("new.mj2").exists());
    }
}

#[test]
fn a_record_of_another_file_is_named_as_such() {
    let (folder, _) = with_record();
    folder.write("sibling.mj2", movie_with_sound(&(1..=12).map(|seed| frame(333, seed + 50)).collect::<Vec<_>>()));
    for other in ["a.jp2", "m.mj2", "sibling.mj2"] {
        let ran = folder.run(&format!("diff f.xml {other}")).says(1, "");
        assert!(ran.out.contains("another file") && ran.out.lines().count() == 1, "{}", ran.out);
        folder.run(&format!("repair {other} --against f.xml")).says(2, "another file");
    }
}

#[test]
fn copies_give_what_the_record_lacks() {
    let (folder, master) = with_record();
    let first = rotten(&master, &[2, 7], 200);
    folder.write("first.mj2", &first[..position(&master, b"moov") - 4]);
    folder.write("second.mj2", rotten(&master, &[7, 11], 100));
    let alone = folder.run("repair first.mj2 --against f.xml").says(1, "frame 7");
    assert_eq!(alone.bytes, first);
    assert_eq!(folder.run("repair first.mj2 --against f.xml --from second.mj2").says(0, "merged").bytes, master);
    folder.run("repair f.xml --against first.mj2").says(2, "it is a document");
    for input in ["second.mj2", "f.xml"] {
        folder.run(&format!("repair first.mj2 --against f.xml --from second.mj2 --force -o {input}")).says(2, "");
    }
}

#[test]
fn a_frame_is_found_by_itself_and_in_a_foreign_container() {
    let (folder, master) = with_record();
    folder.write("later.mj2", rotten(&master, &[2], 200));
    for copy in [frames()[1].clone(), bytes![b"an archive of ours", &master[40..], b"its end"]] {
        folder.write("copy.bin", copy);
        assert_eq!(folder.run("repair later.mj2 --against f.xml --from copy.bin").says(0, "copy.bin").bytes, master);
    }
    folder.write("copies/other.mj2", &master);
    folder.run("repair later.mj2 --against f.xml --from copies").says(1, "there is no copy at copies");
}

#[test]
fn a_lost_moov_is_not_lost_pictures() {
    let (folder, master) = with_record();
    folder.write("later.mj2", &master[..position(&master, b"moov") - 4]);
    let text = folder.run("diff f.xml later.mj2").says(1, "").out;
    assert!(text.contains("every payload is intact") && !text.contains("pictures differ"), "{text}");
    assert!(folder.run("diff f.xml later.mj2 --pictures").says(1, "").out.contains("0 picture tracks instead of 1"));
}

#[test]
fn a_record_that_has_rotted_does_not_spoil_its_file() {
    let (folder, _) = with_record();
    let record = String::from_utf8(folder.read("f.xml")).unwrap();
    folder.write("f.xml", record.replacen(">24<", ">25<", 1));
    assert!(folder.run("diff f.xml f.mj2").says(1, "").out.contains("the document has been edited or damaged"));
    assert_eq!(folder.run("repair f.mj2 --against f.xml").says(2, "edited or damaged").bytes, b"");
}

#[test]
fn a_codestream_in_new_boxes_is_the_same_picture() {
    let bare = codestream(packet(b"ab"));
    let found = Diff::new().run(&stand_in(&bare, ToXml::new()), &Input::from_bytes(&jp2(&bare))).unwrap();
    assert_eq!((found.bytes, found.pictures), (Likeness::Different, Some(Likeness::Same)));
}

#[test]
fn a_migration_says_what_it_has_dropped() {
    let (folder, _) = with_record();
    folder.write("short.mj2", movie(&frames()[..11]));
    let notes = &folder.run("diff f.mj2 short.mj2 --pictures --json").says(1, "").json()[0]["notes"];
    let expected = [
        "track 1: it has 11 frames instead of 12 frames",
        "track 1: it plays from 0 s to 0.458 s instead of from 0 s to 0.5 s",
        "it has 0 sound tracks instead of 1",
    ];
    assert_eq!(notes, &json!(expected));
}

#[test]
fn a_rebuild_verifies_its_source() {
    let (folder, _) = with_record();
    // The fingerprint reads only a few blocks of so large a file.
    let mut large = movie(&[frame(100_000, 1), frame(100_000, 2)]);
    folder.write("large.mj2", &large);
    folder.run("to-xml large.mj2 --digests -o large.xml").ok();
    large[150_000] ^= 1;
    folder.write("large.mj2", large);
    folder.run("from-xml large.xml --source large.mj2 -o new.mj2").says(2, "frame 2");
    assert!(!folder.path("new.mj2").exists());
}

#[test]
fn a_later_state_does_not_replace_a_record() {
    let (folder, master) = with_record();
    folder.run("to-xml f.mj2 --digests -o f.xml").ok();
    folder.run("to-xml f.mj2 -o f.xml").says(2, "--force");
    folder.run("to-xml f.mj2 --level fat -o fat.xml").ok();
    folder.write("f.mj2", rotten(&master, &[5], 200));
    folder.run("to-xml f.mj2 --digests -o f.xml").says(2, "--force");
    folder.run("to-xml f.mj2 --digests -o fat.xml").says(2, "--force");
}

#[test]
fn a_record_answers_what_it_can() {
    let (folder, _) = with_record();
    assert_eq!(folder.run("query f.xml count(//sample)").ok().out, "12\n");
    folder.run("query f.xml //sample//SIZ").says(2, "needs the file");
    assert_eq!(folder.run("tree f.xml //moov").ok().out, folder.run("tree f.mj2 //moov").out);
    let picture = &folder.run("info f.xml --json").json()[0]["pictures"][0];
    assert_eq!([&picture["frames"], &picture["width"], &picture["lossless"]], [&json!(12), &json!(16), &json!(null)]);
}

#[test]
fn two_folders_are_compared_file_by_file() {
    let folder = Folder::new();
    let master = movie_with_sound(&frames());
    for name in ["masters/1.mj2", "masters/reel/2.mj2", "masters/reel/3.mj2"] {
        folder.write(name, &master);
    }
    folder.run("to-xml masters --digests --out-dir records").ok();
    folder.run("diff records masters").ok();
    folder.write("masters/reel/2.mj2", rotten(&master, &[5], 200));
    std::fs::rename(folder.path("masters/reel/3.mj2"), folder.path("masters/4.mj2")).unwrap();
    folder.run("diff records masters --report report.jsonl").says(1, "in all");
    assert_eq!(folder.statuses("report.jsonl"), ["ok", "unpaired", "differs", "unpaired"]);
}

#[test]
fn a_record_does_not_hide_the_loss_of_the_master_beside_it() {
    let folder = Folder::new();
    for name in ["masters/1.jp2", "masters/2.jp2"] {
        folder.write(name, crate::image());
    }
    folder.run("to-xml masters --digests --out-dir records").ok();
    folder.run("to-xml masters --digests --out-dir masters").ok();
    folder.run("diff masters masters").ok();
    std::fs::remove_file(folder.path("masters/2.jp2")).unwrap();
    for pair in ["records masters", "masters records", "masters masters"] {
        assert!(folder.run(&format!("diff {pair}")).says(1, "1 unpaired").out.contains("2.jp2 is missing"), "{pair}");
    }
    folder
        .run("repair masters --against records --out-dir healed")
        .says(0, "2.jp2: warning: it has a record but is missing");
}

#[test]
fn files_of_other_formats_are_compared_or_counted() {
    let folder = Folder::new();
    for side in ["a", "b"] {
        folder.write(format!("{side}/1.jp2"), crate::image());
        folder.write(format!("{side}/cpl.xml"), "<Playlist/>");
        folder.write(format!("{side}/empty"), "");
    }
    folder.run("diff a b").says(0, "3 ok");
    folder.write("b/cpl.xml", "<playlist/>");
    folder.run("diff a b").says(1, "1 differs");
    folder.run("diff a b --pictures").ok();
    folder.run("to-xml a --digests --out-dir records").ok();
    folder.run("diff records b").says(0, "2 passed over");
}

#[test]
fn the_records_of_every_release_still_vouch_for_their_files() {
    let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
    let paths = walkdir::WalkDir::new(testdata.join("documents")).into_iter().map(|entry| entry.unwrap().into_path());
    let records: Vec<_> = paths.filter(|path| path.parent().unwrap().to_string_lossy().ends_with("-records")).collect();
    assert!(records.len() >= 5);
    for path in records {
        let record = Document::new(&Input::open(&path).unwrap()).unwrap().stand_in().unwrap();
        let mut file = std::fs::read(testdata.join(path.file_stem().unwrap())).unwrap();
        let verdict = |file: &[u8]| Diff::new().run(&record, &Input::from_bytes(file)).unwrap().bytes;
        assert_eq!(verdict(&file), Likeness::Same, "{}", path.display());
        let middle = file.len() / 2;
        file[middle] ^= 1;
        assert_eq!(verdict(&file), Likeness::Different, "{}", path.display());
    }
}
