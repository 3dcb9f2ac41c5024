//! `jpxml repair`.

use crate::*;

fn without_eoc() -> Vec<u8> {
    let stream = codestream(packet(b"ab"));
    jp2(&stream[..stream.len() - 2])
}

#[test]
fn the_list_and_the_file_go_apart() {
    let folder = Folder::new();
    folder.write("cut.jp2", without_eoc());
    let listed = folder.run("repair cut.jp2 -o new.jp2").ok().out;
    assert!(listed.contains(&format!("offset {}: EOC: none -> ffd9", without_eoc().len())), "{listed}");
    assert_eq!(folder.read("new.jp2"), image());
    assert_eq!(folder.pipe(without_eoc(), "repair").says(0, "EOC: none -> ffd9").bytes, image());
    let [line] = &folder.run("repair cut.jp2 --dry-run --json -o other.jp2").ok().json()[..] else { panic!() };
    assert_eq!(
        line["changes"][1],
        serde_json::json!({ "offset": without_eoc().len(), "what": "EOC", "old": "none", "new": "ffd9" })
    );
    assert_eq!(line["valid"], true);
    assert!(!folder.path("other.jp2").exists());
}

#[test]
fn no_input_is_written_over() {
    let folder = Folder::new();
    folder.write("cut.jp2", without_eoc());
    for arguments in ["cut.jp2 -o cut.jp2", "cut.jp2 --out-dir .", "cut.jp2 --like m.mj2 -o m.mj2"] {
        folder.run(&format!("repair {arguments}")).says(2, "would replace");
    }
    assert_eq!(folder.read("cut.jp2"), without_eoc());
}

#[test]
fn a_batch_has_the_worst_exit_code() {
    let folder = Folder::new();
    folder.write("in/sound.jp2", image());
    folder.write("in/deep/cut.jp2", without_eoc());
    folder.run("repair in --out-dir out").ok();
    let mut no_colour = image();
    let method = position(&no_colour, b"colr") + 4;
    no_colour[method] = 9;
    folder.write("in/colour.jp2", &no_colour);
    assert_eq!(folder.run("repair in --out-dir out --force").code, Some(1));
    folder.write("in/text.jp2", bytes![image()[..8], image()[9..]]);
    folder.run("repair in --out-dir out --force").says(2, "line ends");
    assert_eq!(folder.list("out"), ["colour.jp2", "deep/cut.jp2", "sound.jp2"]);
    assert_eq!([folder.read("out/colour.jp2"), folder.read("out/deep/cut.jp2")], [no_colour, image()]);
}

#[test]
fn a_loss_is_exit_1_and_stays_on_record() {
    let folder = Folder::new();
    let whole =
        jp2(bytes![main_header(2), tile_part(0, b"", packet(b"abc")), tile_part(1, b"", packet(b"defghi")), EOC]);
    // The width in `ihdr`.
    let whole = bytes![whole[..52], 32_u32, whole[56..]];
    folder.write("cut.jp2", &whole[..whole.len() - 5]);
    folder.run("extract cut.jp2 --codestream 1 -o cut.j2c").says(1, "cut short");
    assert!(whole[..whole.len() - 5].ends_with(&folder.read("cut.j2c")));
    assert_eq!(folder.run("repair cut.jp2 --dry-run").code, Some(1));
    assert_eq!(folder.run("repair cut.jp2 -o new.jp2").code, Some(1));
    folder.run("repack new.jp2 --tlm --order RPCL -o served.jp2").ok();
    folder.run("extract served.jp2 --codestream 1 -o served.j2c").ok();
    assert_eq!(folder.run("info served.j2c --json").ok().json()[0]["pictures"][0]["lossless"], false);
}

#[test]
fn the_frames_after_a_damaged_one_are_still_extracted() {
    let folder = Folder::new();
    let sound = codestream(packet(b"ab"));
    folder.write("hole.mj2", movie(&[sound.clone(), vec![0; sound.len()], sound]));
    folder.run("extract hole.mj2 --frame all --out-dir out").says(1, "frame 2 is not written");
    assert_eq!(folder.list("out"), ["hole-000001.j2c", "hole-000003.j2c"]);
}

#[test]
fn a_run_of_lost_frames_takes_two_lines() {
    let folder = Folder::new();
    let sound = codestream(packet(b"ab"));
    let mut frames = vec![vec![0; sound.len()]; 1006];
    frames[0] = sound.clone();
    frames[3] = sound.clone();
    frames[1005] = sound;
    folder.write("holes.mj2", movie(&frames));
    let run = folder.run("extract holes.mj2 --frame all --out-dir out").says(1, "frame 3 is not written either");
    assert!(run.err.contains("frames 6 to 1004 are not written either"), "{}", run.err);
    assert!(run.err.contains("--frame 1005- tries the rest"), "{}", run.err);
    assert_eq!(run.err.lines().count(), 5);
    folder.run("extract holes.mj2 --frame 1005- --out-dir out").says(1, "frame 1005 is not written");
    assert_eq!(folder.list("out"), ["holes-000001.j2c", "holes-000004.j2c", "holes-001006.j2c"]);
}

#[test]
fn a_check_tries_the_repair_without_a_temporary_folder() {
    let folder = Folder::new();
    folder.write("cut.jp2", without_eoc());
    let notes = jpxml::check(&jpxml::Input::from_bytes(&without_eoc())).unwrap().notes;
    assert_eq!(notes, ["`jpxml repair` can mend missing-eoc. Nothing would be lost."]);
    let mut command = assert_cmd::cargo_bin_cmd!("jpxml");
    if cfg!(target_os = "linux") {
        command.env("TMPDIR", folder.path("missing"));
    }
    let out = command.arg("check").arg(folder.path("cut.jp2")).output().unwrap().stdout;
    assert!(String::from_utf8(out).unwrap().contains(&notes[0]));
}

#[test]
fn thousands_of_damaged_frames_take_few_and_short_lines() {
    let folder = Folder::new();
    let sound = codestream(packet(b"abcdef"));
    let kinds = [sound[..sound.len() - 5].to_vec(), sound.clone(), vec![0; sound.len()], sound];
    folder.write("bad.mj2", movie(&kinds.iter().cycle().take(4000).cloned().collect::<Vec<_>>()));
    for command in ["check bad.mj2", "repair bad.mj2 --dry-run"] {
        let out = folder.run(command).out;
        assert!(out.lines().count() < 70 && out.lines().all(|line| line.len() < 500), "{out}");
    }
    let [line] = &folder.run("repair bad.mj2 --dry-run --json").json()[..] else { panic!() };
    assert!(line["losses"].as_array().unwrap().len() > 1000);
}

#[test]
fn the_json_and_the_report_list_every_loss() {
    let folder = Folder::new();
    let whole = codestream(packet(noise(40, 1)));
    folder.write("cut.mj2", movie(&[vec![whole.clone()], vec![whole[..whole.len() - 9].to_vec(); 200]].concat()));
    let [line] = &folder.run("repair cut.mj2 --json -o new.mj2 --report all.jsonl").json()[..] else { panic!() };
    let losses = line["losses"].as_array().unwrap();
    assert_eq!((losses.len(), losses[0].as_str()), (201, Some("data in 200 of the frames of track 1 (2-201)")));
    let report: serde_json::Value = serde_json::from_slice(&folder.read("all.jsonl")).unwrap();
    for (number, loss) in losses.iter().map(|loss| loss.as_str().unwrap()).enumerate().skip(1) {
        assert!(loss.starts_with(&format!("frame {} of track 1: ", number + 1)), "{loss}");
        assert_eq!(report["warnings"][number], format!("lost: {loss}"));
    }
}
