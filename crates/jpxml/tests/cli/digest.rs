//! `jpxml digest`.

use jpxml_testkit::*;
use serde_json::json;

use crate::{Folder, image};

#[test]
fn a_line_has_the_digest_and_then_what_it_is_of() {
    let folder = Folder::new();
    folder.write("b\x1B.mj2", movie(&[image(), image()]));
    let out = folder.run("digest a.jp2 b\x1B.mj2 --frames").ok().out;
    let lines: Vec<_> = out.lines().map(|line| line.split_once('\t').unwrap()).collect();
    assert!(lines.len() == 3 && lines.iter().all(|(digest, _)| digest.len() == 64 && *digest == lines[0].0));
    assert_eq!(lines[0].1, "content\ta.jp2\timage 1");
    assert!(lines[2].1.ends_with(".mj2\ttrack 1, frame 2") && !out.contains('\x1B'));
}

#[test]
fn json_has_the_same() {
    let ran = Folder::new().pipe(movie(&[b"abc".into()]), "digest --frames --bytes --algorithm md5 --json").ok();
    // RFC 1321, A.5.
    let expected = json!({
        "digest": "900150983cd24fb0d6963f7d28e17f72", "algorithm": "md5", "covers": "bytes",
        "file": "-", "name": "track 1, frame 1", "track": 1, "frame": 1,
    });
    assert_eq!(ran.json(), [expected]);
}

#[test]
fn what_has_no_digest_has_no_line_and_stops_nothing() {
    let folder = Folder::new();
    folder.write("b.mj2", movie(&[image(), b"lost".into(), image()]));
    let ran = folder.run("digest b.mj2 a.jp2 --report r").says(1, "b.mj2: track 1 has no digest: frame 2: it does not");
    assert!(ran.out.lines().count() == 1 && ran.out.contains("a.jp2"));
    assert_eq!(folder.statuses("r"), ["ok", "incomplete"]);

    let lines = folder.run("digest b.mj2 absent --frames --json").says(2, "track 1, frame 2 has no digest").json();
    let faults: Vec<_> = lines.iter().map(|line| (line["digest"].is_null(), line["error"].is_string())).collect();
    assert_eq!(faults, [(false, false), (true, true), (false, false), (true, true)]);
}

#[test]
fn a_file_without_a_picture_fails_unless_it_has_other_tracks() {
    let folder = Folder::new();
    folder.pipe(bytes![file_start(b"jp2 "), jp2_header()], "digest").says(2, "it has no picture and no sound");
    let timecode = timecode_movie(timecode_entry(b"tmcd", 0, [24, 1], 24), &[0_u32]);
    assert_eq!(folder.pipe(timecode, "digest").says(0, "it has no picture and no sound").out, "");
}
