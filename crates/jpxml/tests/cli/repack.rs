//! `jpxml repack`.

use crate::*;

#[test]
fn a_file_and_a_pipe_get_the_same_index() {
    let folder = Folder::new();
    folder.run("repack a.jp2 --plt -o new.jp2").ok();
    assert_eq!(folder.run("query new.jp2 //Iplt/@value").ok().out.trim(), packet(b"ab").len().to_string());
    assert_eq!(folder.pipe(image(), "repack --plt").ok().bytes, folder.read("new.jp2"));
}

#[test]
fn a_refusal_leaves_no_file_and_a_batch_goes_on() {
    let folder = Folder::new();
    folder.run("repack a.jp2 --layers 2 -o new.jp2").says(2, "layer");
    assert!(!folder.path("new.jp2").exists());
    folder.run("repack a.jp2 --tlm -o a.jp2").says(2, "would replace");
    folder.write("in/a.jp2", image());
    folder.write("in/b.mxf", Mxf::of(&pictures(2)).bytes());
    folder.run("repack in --tlm --out-dir out").says(2, "MXF");
    assert_eq!(folder.list("out"), ["a.jp2"]);
}

#[test]
fn the_outputs_of_an_earlier_run_are_no_inputs() {
    let folder = Folder::new();
    folder.write("in/a.jp2", image());
    let command = "repack in --tlm --out-dir in/served --skip-existing --report in/served/report.jsonl";
    folder.run(command).ok();
    folder.run(command).says(0, "1 passed over in the folder of outputs");
    assert_eq!(folder.list("in/served"), ["a.jp2", "report.jsonl"]);
}

#[test]
fn a_lost_sector_in_an_image_is_passed_on_with_a_warning() {
    let folder = Folder::new();
    folder.write("a.jp2", jp2(codestream(packet([&[1_u8; 100][..], &[0; 512], &[1; 100]].concat()))));
    folder.run("repack a.jp2 --plt -o new.jp2").says(0, "512 zeros in a row");
}
