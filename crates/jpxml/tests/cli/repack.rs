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
