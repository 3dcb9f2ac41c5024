//! Each command's output and exit codes.

use jpxml_testkit::*;
use serde_json::json;

use crate::{Folder, image};

#[test]
fn a_file_comes_back() {
    let folder = Folder::new();
    folder.run("to-xml a.jp2 --level fat --verify -o a.xml").ok();
    assert_eq!(folder.run("from-xml a.xml").ok().bytes, image());
    folder.run("from-xml a.xml --out-dir out").ok();
    assert_eq!(folder.read("out/a.jp2"), image());
    assert_eq!(folder.run("to-xml a.jp2 --verify").says(0, "tests no payload").out, folder.run("to-xml a.jp2").out);
}

#[test]
fn damage_is_a_warning_and_strict_makes_it_a_negative_answer() {
    let folder = Folder::new();
    folder.write("cut.jp2", &image()[..100]);
    let ran = folder.run("to-xml cut.jp2").says(0, "cut.jp2: warning: offset 77, /jpxml/jp2c[1]: the box is cut short");
    assert_eq!(ran.err.lines().count(), 1);
    assert_eq!(folder.run("to-xml cut.jp2 --strict").says(1, "warning").out, ran.out);
    folder.run("to-xml cut.jp2 --quiet").ok();
}

#[test]
fn what_cannot_be_done_leaves_an_older_output_alone() {
    let folder = Folder::new();
    folder.write("out", "old");
    folder.write("b.png", b"\x89PNG\r\n\x1A\n");
    folder.write("empty", "");
    folder.write("a.xml", folder.run("to-xml a.jp2").out);
    folder.run("to-xml b.png -o out --force").says(2, "b.png: it seems to be a PNG image");
    folder.run("to-xml empty -o out --force").says(2, "empty: it is empty");
    folder.run("to-xml a.xml -o out --force").says(2, "seems to be XML");
    folder.run("to-xml absent -o out --force").says(2, "absent: cannot read it");
    folder.run("from-xml a.xml -o out --force").says(2, "a.xml: line ");
    folder.run("from-xml a.xml --source m.mj2 -o out --force").says(2, "does not line up");
    folder.run("to-xml a.jp2 -o a.jp2").says(2, "would replace its own input");
    folder.run("to-xml a.jp2 -o absent/out").says(2, "absent/out: cannot write it");
    assert_eq!(folder.read("out"), b"old");
    assert_eq!(folder.list("."), ["a.jp2", "a.xml", "b.png", "empty", "m.mj2", "out"]);
}

#[test]
fn the_output_may_be_the_source() {
    let folder = Folder::new();
    let edited = folder.run("to-xml a.jp2").out.replace("<jp2c ", r#"<free type="box"/><jp2c "#);
    folder.pipe(edited, "from-xml --source a.jp2 -o a.jp2").ok();
    assert_eq!(folder.read("a.jp2"), bytes![image()[..77], boxed(b"free", b""), image()[77..]]);
}

#[test]
fn a_document_cannot_choose_a_folder() {
    let folder = Folder::new();
    let document = folder.run("to-xml a.jp2 --level fat").out;
    for name in ["../../evil.jp2", "/evil.jp2", &format!("..{}evil.jp2", std::path::MAIN_SEPARATOR)] {
        folder.pipe(document.replace("a.jp2", name), "from-xml --out-dir out/in --force").ok();
        assert_eq!(folder.list("out"), ["in/evil.jp2"]);
    }
    folder.pipe(document.replace("a.jp2", ".."), "from-xml --out-dir out").says(2, "no name");
}

#[test]
fn locate() {
    let folder = Folder::new();
    folder.write("a.xml", folder.run("to-xml a.jp2 --offsets none").out);
    for arguments in ["a.jp2 //width", "a.jp2 --offset 55", "a.jp2 --offset 0x34", "a.xml //width", "a.xml --offset 53"]
    {
        assert_eq!(folder.run(&format!("locate {arguments}")).ok().out, "52\t4\t/jpxml/jp2h[1]/ihdr[1]/width[1]\n");
    }
    assert_eq!(
        folder.run("locate a.jp2 //ftyp --json").json(),
        [json!({"offset": 12, "length": 20, "path": "/jpxml/ftyp[1]"})]
    );
    assert!(folder.run("locate m.mj2 --offset 48").out.ends_with("/mdat[1]/sample[1]/jp2c[1]/SOC[1]\n"));
    assert!(folder.run("locate m.mj2 --offset 48 --expand none").out.ends_with("/mdat[1]/data[1]\n"));
    folder.run("locate a.jp2 //moov").says(1, "");
    folder.run("locate a.jp2 --offset 9999").says(1, "");
    folder.run("locate a.jp2 //ihdr]").says(2, "\n  //ihdr]\n        ^\n");
    folder.run("locate a.jp2 count(//*)").says(2, "not an element");
}

#[test]
fn query() {
    let folder = Folder::new();
    folder.write("text.jp2", boxed(b"xml ", "a\nb\u{202E}"));
    assert_eq!(folder.run("query m.mj2 //sample//Psot").ok().out, "19\n20\n21\n");
    assert_eq!(folder.run("query a.jp2 m.mj2 count(//trak)").ok().out, "a.jp2\t0\nm.mj2\t1\n");
    assert_eq!(folder.run("query text.jp2 //text").ok().out, "a\\nb\\u{202e}\n");
    let json = folder.run("query text.jp2 //text --json");
    assert!(json.out.is_ascii() && json.json()[0]["value"] == "a\nb\u{202E}");
    assert_eq!(folder.run("query a.jp2 //Xsiz --json").json()[0]["value"], 16);
    folder.run("query a.jp2 //moov").says(1, "");
    folder.run("query a.jp2").says(2, "must be an XPath");
}

fn sound_frame(seed: u64) -> Vec<u8> {
    boxed(b"jp2c", codestream(packet(noise(5, seed))))
}

#[test]
fn extract() {
    let folder = Folder::new();
    folder.write("m.mj2", movie(&[sound_frame(1), sound_frame(2), sound_frame(3)]));
    assert_eq!(folder.run("extract a.jp2 //jp2h").ok().bytes, jp2_header());
    assert_eq!(folder.run("extract a.jp2 //jp2c --body").ok().bytes, codestream(packet(b"ab")));
    assert_eq!(folder.run("extract a.jp2 --codestream 1").ok().bytes, codestream(packet(b"ab")));
    assert_eq!(folder.run("extract m.mj2 --frame 2 --track 1").ok().bytes, sound_frame(2)[8..]);
    assert_eq!(folder.run("extract m.mj2 --frame 3 --as jp2").ok().bytes, jp2(&sound_frame(3)[8..]));
    folder.run("extract m.mj2 --frame 2-4 --out-dir some").says(1, "no frame 4: track 1 has 3");
    assert_eq!(folder.list("some"), ["m-000002.j2c", "m-000003.j2c"]);
    folder.run("extract m.mj2 --frame all --as jp2 --out-dir all").ok();
    assert_eq!(folder.list("all").len(), 3);
    folder.run("extract m.mj2 --frame all").says(2, "--out-dir");
    folder.run("extract m.mj2 --frame 0").says(2, "from 1");
    folder.run("extract m.mj2 --codestream 1").says(1, "--frame");
    folder.run("extract a.jp2 //moov -o nothing").says(1, "");
    assert!(!folder.path("nothing").exists());
}

#[test]
fn extract_fields_of_an_interlaced_frame() {
    let folder = Folder::new();
    folder.write("i.mj2", movie(&[bytes![sound_frame(1), sound_frame(2)], vec![0; 9]]));
    assert_eq!(folder.run("extract i.mj2 --frame 1").ok().bytes, bytes![sound_frame(1)[8..], sound_frame(2)[8..]]);
    assert_eq!(folder.run("extract i.mj2 --frame 1 --field 2").ok().bytes, sound_frame(2)[8..]);
    folder.run("extract i.mj2 --frame 1 --out-dir out").ok();
    assert_eq!(folder.list("out"), ["i-000001-1.j2c", "i-000001-2.j2c"]);
    folder.run("extract i.mj2 --frame 2").says(1, "i.mj2: frame 2 is not written: it does not start with SOC");
}

#[test]
fn tree_explains_and_folds() {
    let folder = Folder::new();
    let mut file = movie(&vec![frame(1, 1); 50]);
    let created = position(&file, b"mvhd") + 8;
    file[created..created + 4].copy_from_slice(&(2_082_844_800_u32 + 86_400).to_be_bytes());
    folder.write("long.mj2", file);
    folder.write("t.tif", tiff("some text"));
    let out = folder.run("tree long.mj2").ok().out;
    for expected in
        ["(1970-01-02 00:00:00 UTC)", "(24 fps)", "enum_colour = 17  (greyscale)", "... 40 more chunk_offset", "(und)"]
    {
        assert!(out.contains(expected), "{expected} is not in {out}");
    }
    assert!(!out.contains('\x1B') && folder.run("tree a.jp2 --color always").out.contains('\x1B'));
    assert!(!folder.run("tree long.mj2 --all").out.contains("more"));
    assert!(folder.run("tree a.jp2 //wavelet").out.ends_with("wavelet[1] = 1  (5-3 reversible)\n"));
    assert!(folder.run("tree t.tif").out.contains("_010E  (ImageDescription)"));
    assert_eq!(folder.run("tree a.jp2 --depth 1").out.lines().count(), 6);
}

#[test]
fn check() {
    let folder = Folder::new();
    let mut damaged = frame(5, 1);
    damaged.truncate(damaged.len() - 2);
    damaged.extend([0, 0]);
    folder.write("bad.mj2", movie(&[frame(5, 1), damaged, frame(5, 1)]));
    folder.write("odd.jp2", jp2(bytes![codestream(packet(b"ab")), EOC]));
    assert!(folder.run("check a.jp2").ok().out.starts_with("a.jp2: valid jp2 (rule sets: "));
    assert!(folder.run("check bad.mj2 --quick").says(1, "").out.contains("(track 1, frame 2, offset "));
    folder.run("check odd.jp2").ok();
    folder.run("check odd.jp2 --strict").says(1, "");
    let reports =
        folder.run("check a.jp2 absent bad.mj2 --quick --format json").says(2, "absent: cannot read it").json();
    assert_eq!(reports.iter().map(|report| report["valid"].clone()).collect::<Vec<_>>(), [true, false, false]);
    assert_eq!(reports[2]["findings"][0]["frames"], json!([[2, 2]]));
}

#[test]
fn check_reads_coded_data_unless_it_is_quick() {
    let folder = Folder::new();
    folder.write("bad.jp2", jp2(codestream(packet(b"a\xFF\xFFb"))));
    assert!(folder.run("check bad.jp2 --quick").ok().out.contains("the coded data was not read"));
    assert!(
        folder.run("check bad.jp2").says(1, "").out.contains("(tile 0, resolution 0, rectangle 16x16+0+0, offset ")
    );
    let finding = &folder.run("check bad.jp2 --format json").json()[0]["findings"][0];
    let rectangle = json!({ "x": 0, "y": 0, "width": 16, "height": 16 });
    assert_eq!([&finding["tile"], &finding["resolution"], &finding["rectangle"]], [&json!(0), &json!(0), &rectangle]);
}

#[test]
fn tree_says_which_packet() {
    let out = Folder::new().run("tree a.jp2 --expand packets").ok().out;
    assert!(out.contains("packet  (tile 0, component 0, resolution 0, layer 0, precinct 0, header 1)"), "{out}");
}

#[test]
fn metadata() {
    let folder = Folder::new();
    folder.write("x.jp2", bytes![image(), boxed(b"xml ", "<a/>\0"), boxed(b"xml ", "<b/>")]);
    assert_eq!(folder.run("metadata x.jp2").ok().out.lines().count(), 2);
    assert_eq!(folder.run("metadata x.jp2 --json").json()[0]["size"], 4);
    assert_eq!(folder.run("metadata x.jp2 --kind xml").says(0, "--index").out, "<a/>");
    assert_eq!(folder.run("metadata x.jp2 --kind xml --index 2").ok().out, "<b/>");
    folder.run("metadata x.jp2 --kind icc").says(1, "no icc");
}

#[test]
fn every_command_has_an_example_a_manual_section_and_completions() {
    let folder = Folder::new();
    let (help, manual, script) =
        (folder.run("--help").ok().out, folder.run("man").ok().out, folder.run("completions bash").ok().out);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !matches!(*name, "" | "help"))
        .collect();
    assert_eq!(commands.len(), 16);
    for command in commands {
        assert!(
            folder.run(&format!("{command} --help")).ok().out.contains(&format!("\n  jpxml {command} ")),
            "{command}"
        );
        assert!(manual.contains(&format!("JPXML {}", command.to_uppercase())) && script.contains(command));
    }
    assert!(folder.run("schema").ok().out.contains("<xs:schema"));
}

#[test]
fn a_misspelt_name_gets_one_hint_and_the_same_exit_code() {
    let folder = Folder::new();
    folder.run("to-xml a.jp2 -o a.xml").ok();
    for command in ["query a.jp2", "query a.jp2 m.mj2", "locate a.jp2", "locate a.xml", "extract a.jp2", "tree a.jp2"] {
        let ran = folder.run(&format!("{command} //ihdr/Width")).says(1, "did you mean width?");
        assert!(ran.out.is_empty() && ran.err.matches("hint").count() == 1, "{ran:?}");
    }
    assert_eq!(folder.run("query a.jp2 count(//Width)").says(0, "did you mean width?").out, "0\n");
    assert_eq!(folder.run("query a.jp2 //Width --quiet").says(1, "").err, "");
}

#[test]
fn the_example_of_a_frame_finds_it_in_a_movie_and_in_mxf() {
    let (folder, frames) = (Folder::new(), pictures(12));
    let help = folder.run("tree --help").out;
    let example = help.split('\'').find(|part| part.starts_with("//sample")).unwrap().replace(' ', "");
    for file in [movie(&frames), Mxf::of(&frames).bytes()] {
        assert_eq!(folder.pipe(file, &format!("extract - {example}")).ok().bytes, frames[11]);
    }
}
