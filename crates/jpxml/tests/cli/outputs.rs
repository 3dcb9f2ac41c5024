//! What an output may replace, and what it keeps of the file that it replaces.

use std::fs;

use jpxml::{FromXml, Input, Level, Repack, Repair, ToXml};
use jpxml_testkit::*;

use crate::{Folder, image};

/// Adds `b.jp2`, a document for each image, and `list`, which names the images.
fn archive() -> Folder {
    let folder = Folder::new();
    folder.write("b.jp2", jp2(codestream(packet(b"other"))));
    folder.write("list", "a.jp2\nb.jp2\n");
    folder.run("to-xml a.jp2 b.jp2 --out-dir .").ok();
    folder
}

fn contents(folder: &Folder) -> Vec<(Vec<u8>, String)> {
    folder.list(".").into_iter().map(|name| (folder.read(&name), name)).collect()
}

/// Requires each command to fail with these words, and to leave every file as it was.
#[track_caller]
fn assert_refused(folder: &Folder, words: &str, commands: &[&str]) {
    let before = contents(folder);
    for command in commands {
        let ran = cfg_select! {
            unix => folder.shell(&format!("jpxml {command}")),
            _ => folder.run(command),
        };
        assert!(ran.code == Some(2) && ran.err.contains(words), "{command}: exit {:?}: {}", ran.code, ran.err);
        assert!(contents(folder) == before, "{command} changed a file");
    }
}

/// As [`assert_refused`], with and without `--force`.
#[track_caller]
fn assert_refused_by_force(folder: &Folder, words: &str, commands: &[&str]) {
    assert_refused(folder, words, commands);
    for command in commands {
        assert_refused(folder, words, &[&format!("{command} --force")]);
    }
}

#[test]
fn no_output_replaces_an_input() {
    let folder = archive();
    fs::hard_link(folder.path("a.jp2"), folder.path("hard")).unwrap();
    fs::hard_link(folder.path("m.mj2"), folder.path("m-000002.j2c")).unwrap();
    let commands = [
        "to-xml a.jp2 -o ./a.jp2",
        "to-xml a.jp2 -o hard",
        "from-xml a.jp2.xml --source a.jp2 -o a.jp2.xml",
        "extract a.jp2 //jp2c -o hard",
        "extract a.jp2 --codestream 1 -o a.jp2",
        "extract m.mj2 --frame 2 --out-dir .",
        "extract m.mj2 --frame 2 --out-dir new/..",
        "metadata a.jp2 -o hard",
        "check a.jp2 b.jp2 --report b.jp2",
        "check . --report hard",
        "check --files-from list --report list",
        "query --files-from list //width --report b.jp2",
        "to-xml --files-from list --out-dir out --report list",
        "from-xml a.jp2.xml --source a.jp2 -o out --report a.jp2.xml",
    ];
    assert_refused_by_force(&folder, "would replace its own input", &commands);
}

#[cfg(unix)]
#[test]
fn links_and_standard_streams_do_not_hide_an_input() {
    let folder = archive();
    folder.shell("ln -s a.jp2 soft").ok();
    let commands = [
        "to-xml a.jp2 -o soft",
        "to-xml soft -o a.jp2",
        "to-xml -o a.jp2 < a.jp2",
        "check --report soft < a.jp2",
        "check --files-from - --report list < list",
        "to-xml a.jp2 >> a.jp2",
        "to-xml a.jp2 -o /dev/stdout >> a.jp2",
        "to-xml a.jp2 -o /dev/fd/3 3>> a.jp2",
        "to-xml a.jp2 -o out --report - >> a.jp2",
        "check a.jp2 --report /dev/fd/3 3>> a.jp2",
        "check . >> b.jp2",
        "extract a.jp2 //jp2c >> a.jp2",
        "locate a.jp2 //jp2c >> a.jp2",
        "metadata a.jp2 >> a.jp2",
        "tree a.jp2 1<> a.jp2",
    ];
    assert_refused(&folder, "would replace its own input", &commands);
    let commands = [
        "from-xml a.jp2.xml --source a.jp2 >> a.jp2",
        "from-xml a.jp2.xml --source - -o /dev/fd/3 < a.jp2 3>> a.jp2",
        "from-xml --source-dir . --out-dir . < a.jp2.xml",
    ];
    assert_refused_by_force(&folder, "would replace a source", &commands);
}

#[test]
fn one_task_does_not_replace_what_another_reads() {
    let folder = archive();
    folder.write("a.jp2.xml", image());
    folder.run("to-xml a.jp2 a.jp2.xml --out-dir . --force").says(2, "another of this run (a.jp2.xml)");
    assert_eq!(folder.read("a.jp2.xml"), image());
    assert!(folder.read("a.jp2.xml.xml").starts_with(b"<?xml"));

    // The output of the first document would be the source of the second, which only its root names.
    folder.write("docs/1.xml", folder.run("to-xml a.jp2 --level fat").out);
    folder.write("sources/sub/a.jp2", jp2(codestream(b"kept")));
    folder.write("docs/sub/2.xml", folder.run("to-xml sources/sub/a.jp2").out);
    folder.run("from-xml docs --source-dir sources --out-dir sources/sub --force").says(2, "would replace a source");
    assert_eq!(folder.read("sources/sub/a.jp2"), jp2(codestream(b"kept")));
    assert_eq!(folder.read("sources/sub/sub/a.jp2"), jp2(codestream(b"kept")));
}

#[test]
fn only_the_named_output_may_replace_a_source() {
    let folder = archive();
    let commands = [
        "from-xml a.jp2.xml b.jp2.xml --source-dir . --out-dir .",
        "from-xml a.jp2.xml --source a.jp2 --out-dir .",
        "from-xml a.jp2.xml --source a.jp2 -o a.jp2 --report a.jp2",
        "from-xml a.jp2.xml b.jp2.xml --source-dir . --out-dir out --report b.jp2",
    ];
    assert_refused_by_force(&folder, "would replace a source", &commands);
    for source in ["--source a.jp2", "--source-dir ."] {
        folder.write("a.jp2", image());
        let document = folder.run("to-xml a.jp2").out.replace("<jp2c ", r#"<free type="box"/><jp2c "#);
        folder.write("a.jp2.xml", document);
        folder.run(&format!("from-xml a.jp2.xml {source} -o a.jp2")).ok();
        assert_eq!(folder.read("a.jp2"), bytes![image()[..77], boxed(b"free", b""), image()[77..]]);
    }
    folder.write("a.jp2", image());
    // Older outputs are no inputs, even below the folder of the sources.
    for _ in 0..2 {
        folder.run("from-xml a.jp2.xml b.jp2.xml --source-dir . --out-dir out --report report --force").ok();
    }
}

#[test]
fn a_linked_file_is_an_input() {
    let folder = Folder::new();
    let stream = codestream(packet(b"linked"));
    let references = boxed(b"dtbl", bytes![1_u16, full_box(b"url ", 0, 0, "data.j2c\0")]);
    let fragments = boxed(b"ftbl", boxed(b"flst", bytes![1_u16, 0_u64, stream.len() as u32, 1_u16]));
    folder.write("in/list.jpx", bytes![file_start(b"jpx "), references, fragments]);
    folder.write("in/data.j2c", &stream);
    let extract = "extract in/list.jpx --codestream 1 --follow-links";
    assert_refused(&folder, "would replace its own input", &[&format!("{extract} --as jp2 -o in/data.j2c")]);
    folder.write("in/older.j2c", "older");
    folder.run(&format!("{extract} -o in/older.j2c --force")).ok();
    assert_eq!(folder.read("in/older.j2c"), stream);
}

#[test]
fn a_report_replaces_only_a_report() {
    let folder = archive();
    folder.write("damaged.jp2", bytes![vec![0_u8; 512], image()]);
    folder.write("findings", folder.run("check a.jp2 --json").out);
    folder.run("check a.jp2 --report annotated").ok();
    folder.write("annotated", bytes![folder.read("annotated"), "a note of my own"]);
    folder.write("photo.png", b"\x89PNG\r\n\x1A\n");
    let commands = [
        "check --report a.jp2 b.jp2",
        "check --report damaged.jp2 b.jp2",
        "query --report photo.png b.jp2 //width",
        "to-xml --out-dir out --report m.mj2 b.jp2",
        "from-xml --source-dir . --out-dir out --report a.jp2.xml b.jp2.xml",
        "check --report list m.mj2",
        "check --report findings m.mj2",
        "check --report annotated m.mj2",
    ];
    assert_refused(&folder, "not a report of jpxml's", &commands);
    folder.write("report", "");
    for name in ["a.jp2", "b.jp2"] {
        folder.run(&format!("check {name} --report report")).ok();
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&folder.read("report")).unwrap()["file"], name);
    }
}

#[test]
fn a_report_is_not_one_of_the_outputs() {
    let folder = Folder::new();
    folder.write("a", image());
    folder.write("out/a", "");
    for output in ["-o out/a", "--out-dir out", "--out-dir out --skip-existing --force"] {
        folder.run(&format!("repack a {output} --report ./out/a")).says(2, "the report are the same file");
        let line: serde_json::Value = serde_json::from_slice(&folder.read("out/a")).unwrap();
        assert_eq!(line["status"], "failed");
    }
    assert_refused(&folder, "cannot both go to standard output", &["to-xml a.jp2 --report -"]);
}

#[cfg(unix)]
#[test]
fn a_report_shares_a_stream_without_losing_lines() {
    let folder = Folder::new();
    let script = "set -e; echo first > log
        jpxml query a.jp2 //width --report /dev/stdout >> log
        jpxml query a.jp2 //width --report /dev/fd/3 3>> log > /dev/null
        jpxml query a.jp2 //width --report both > both; cut -c 1-5 log both";
    assert_eq!(folder.shell(script).ok().out, "first\n16\n{\"fil\n{\"fil\n16\n{\"fil\n");
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = archive();
    for name in ["list", "a.jp2", "b.jp2.xml"] {
        let mut permissions = fs::metadata(folder.path(name)).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(folder.path(name), permissions).unwrap();
    }
    let commands = [
        "to-xml b.jp2 -o list",
        "to-xml b.jp2 --out-dir .",
        "from-xml a.jp2.xml --source a.jp2 -o a.jp2",
        "extract b.jp2 //jp2c -o list",
        "metadata b.jp2 -o list",
        "check b.jp2 --report list",
    ];
    assert_refused_by_force(&folder, "it is read-only", &commands);
    folder.run("to-xml b.jp2 --out-dir . --skip-existing").ok();
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_owner_and_attributes() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt, chown};
    let folder = Folder::new();
    let path = folder.path("out");
    folder.write("out", "old");
    // Only root may give a file away, and not every file system has attributes. What could be set must stay.
    let _ = chown(&path, Some(1234), Some(5678));
    let _ = xattr::set(&path, "user.shelf", b"B 12");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    let describe = || {
        let metadata = fs::metadata(&path).unwrap();
        (metadata.uid(), metadata.gid(), metadata.mode(), xattr::get(&path, "user.shelf").ok())
    };
    let before = describe();
    folder.run("to-xml a.jp2 -o out --force").ok();
    assert!(folder.read("out").starts_with(b"<?xml"));
    assert_eq!(describe(), before);
}

#[test]
fn the_library_saves_over_a_source_but_not_over_its_input() {
    let folder = Folder::new();
    // Large enough to be mapped.
    let original = jp2(codestream(vec![7_u8; 300_000]));
    folder.write("a.jp2", &original);
    let open = |name: &str| Input::open(folder.path(name)).unwrap();
    let refusal = ToXml::new().level(Level::Fat).save(&open("a.jp2"), folder.path("a.jp2")).unwrap_err();
    assert!(refusal.to_string().contains("its own input"), "{refusal}");

    let refusal = Repack::new().save(&open("a.jp2"), folder.path("a.jp2")).unwrap_err();
    assert!(refusal.to_string().contains("its own input"), "{refusal}");
    let refusal = Repair::new().save(&open("a.jp2"), folder.path("a.jp2")).unwrap_err();
    assert!(refusal.to_string().contains("its own input"), "{refusal}");

    let edited = folder.run("to-xml a.jp2").out.replace("<jp2c ", r#"<free type="box"/><jp2c "#);
    folder.write("a.xml", &edited);
    let refusal = FromXml::new().source(&open("a.jp2")).save(&open("a.xml"), folder.path("a.xml")).unwrap_err();
    assert!(refusal.to_string().contains("its own input"), "{refusal}");
    assert_eq!(folder.read("a.xml"), edited.as_bytes());

    FromXml::new().save_and_close(&open("a.xml"), open("a.jp2"), folder.path("a.jp2")).unwrap();
    assert!(folder.read("a.jp2") == bytes![&original[..77], boxed(b"free", b""), &original[77..]]);
}

#[test]
fn a_forgotten_output_name_costs_no_file() {
    let folder = archive();
    folder.write("first-sector-lost.jp2", bytes![vec![0_u8; 512], image()]);
    folder.write("x.jp2", bytes![image(), boxed(b"xml ", "<a/>")]);
    for victim in ["a.jp2", "first-sector-lost.jp2", "list"] {
        for command in [
            "repack b.jp2 -o",
            "repair b.jp2 -o",
            "extract b.jp2 --codestream 1 --as jp2 -o",
            "extract b.jp2 //jp2c -o",
            "metadata x.jp2 -o",
            "metadata x.jp2 --kind xml -o",
            "to-xml b.jp2 -o",
            "from-xml b.jp2.xml --source b.jp2 -o",
            "info b.jp2 --html",
            "check b.jp2 --report",
        ] {
            assert_refused(&folder, &format!("{victim}: it exists"), &[&format!("{command} {victim}")]);
        }
    }
}

#[test]
fn an_output_replaces_an_empty_file_or_its_own_kind_or_by_force() {
    let folder = archive();
    let commands = ["to-xml {} -o out", "info {} --html out", "check {} --report out", "repack {} -o out"];
    for (first_kind, first) in commands.iter().enumerate() {
        for (kind, second) in commands.iter().enumerate() {
            folder.write("out", "");
            folder.run(&first.replace("{}", "a.jp2")).ok();
            let (older, second) = (folder.read("out"), second.replace("{}", "b.jp2"));
            if kind == first_kind && !second.starts_with("repack") {
                folder.run(&second).ok();
            } else {
                assert_refused(&folder, "replace it with --force", &[&second]);
                folder.run(&format!("{second} --force")).ok();
            }
            assert!(folder.read("out") != older && !folder.read("out").starts_with(&older));
        }
    }
}

#[test]
fn a_folder_of_outputs_keeps_all_but_documents_of_the_same_input() {
    let folder = archive();
    folder.run("to-xml a.jp2 --level fat --out-dir .").ok();
    assert_eq!(folder.run("from-xml a.jp2.xml").ok().bytes, image());

    for sidecar in ["<jpylyzer><isValid>True</isValid></jpylyzer>", r#"<jpxml length="0" type="hexbyte"/>"#] {
        folder.write("m.mj2.xml", sidecar);
        assert_refused(&folder, "is not a document of jpxml's", &["to-xml m.mj2 --out-dir ."]);
    }
    folder.write("other/a.jp2", jp2(codestream(packet(b"cd"))));
    let cause = "it is the document of another file, or of a.jp2 before that was changed";
    assert_refused(&folder, cause, &["to-xml other --out-dir ."]);
    let commands =
        ["from-xml a.jp2.xml --out-dir other", "repack a.jp2 --out-dir other", "repair a.jp2 --out-dir other"];
    assert_refused(&folder, "a.jp2: it exists", &commands);
    folder.write("m.mj2", movie(&vec![codestream(packet(b"ab")); 3]));
    folder.write("m-000001.j2c", "mine");
    assert_refused(&folder, "it exists", &["extract m.mj2 --frame all --out-dir ."]);
    folder.run("extract m.mj2 --frame 2-3,1-2,3 --out-dir twice").ok();
    assert_eq!(folder.list("twice").len(), 3);

    // An earlier release wrote no fingerprint.
    let document = folder.run("to-xml a.jp2").out;
    let at = document.find(" fingerprint=").unwrap();
    folder.write("a.jp2.xml", [&document[..at], &document[at + r#" fingerprint="0123456789abcdef""#.len()..]].concat());
    folder.write("other/a.jp2", folder.read("b.jp2"));
    assert_refused(&folder, cause, &["to-xml other --out-dir ."]);
    folder.run("to-xml a.jp2 --out-dir .").ok();
    assert_eq!(folder.read("a.jp2.xml"), document.as_bytes());
}

#[cfg(unix)]
#[test]
fn a_file_that_appears_meanwhile_is_kept() {
    for setup in ["true", ": > out"] {
        let folder = archive();
        // The source is opened after the output is started.
        let script = format!(
            "{setup}; mkfifo source; jpxml from-xml a.jp2.xml --source source -o out & exec 3> source
            echo precious > out; cat a.jp2 >&3; exec 3>&-; wait $!"
        );
        folder.shell(&script).says(2, "another file of this name was written in the meantime");
        assert_eq!(folder.read("out"), b"precious\n");
    }
}

#[test]
fn an_extension_may_not_name_another_format() {
    let folder = archive();
    folder.write("t.tif", tiff("text"));
    folder.write("m.mj2", movie(&[boxed(b"jp2c", codestream(packet(b"ab")))]));
    folder.run("to-xml t.tif --level fat -o t.xml").ok();
    for (command, cause) in [
        ("repack m.mj2 -o new.mxf", "new.mxf: its extension names MXF, but the output is a movie"),
        ("repack m.mj2 -o new.JP2", "names a JP2 family image, but the output is a movie"),
        ("repack m.mj2 -o new.heic", "names a HEIF image"),
        ("repack a.jp2 -o new.j2c", "names a bare codestream"),
        ("repair a.jp2 -o new.mov", "but the output is a JP2 family image"),
        ("repair a.jp2 -o new.png", "names PNG"),
        ("from-xml t.xml -o new.jp2", "but the output is TIFF"),
        ("from-xml t.xml -o new.xml", "names XML"),
        ("extract m.mj2 --frame 1 -o new.jp2", "see --as"),
        ("extract m.mj2 --frame 1 --as jp2 -o new.j2k", "see --as"),
        ("extract a.jp2 //width -o new.tif", "names TIFF, which the output is not"),
        ("to-xml a.jp2 -o new.json", "but the output is XML"),
        ("info a.jp2 --html new.pdf", "but the output is HTML"),
        ("check a.jp2 --report new.csv", "but the output is JSON"),
    ] {
        assert_refused_by_force(&folder, cause, &[command]);
    }
    folder.write("only-a-start", file_start(b"isom"));
    for command in [
        "extract only-a-start /* -o new.mp4",
        "repack m.mj2 -o new.mov",
        "repack a.jp2 -o new.jpf",
        "repack a.jp2 -o new.jp2.bak",
        "extract a.jp2 //jp2c --body -o new.j2k",
        "from-xml t.xml -o new.tiff",
        "check a.jp2 --report new.json",
    ] {
        folder.run(command).ok();
    }
}

#[test]
fn a_misnamed_file_comes_back_under_its_name() {
    let folder = Folder::new();
    folder.write("tiff-named.jp2", tiff("text"));
    folder.run("to-xml tiff-named.jp2 --level fat -o t.xml").ok();
    for (output, name) in
        [("-o back.jp2", "back.jp2"), ("-o back.tif", "back.tif"), ("--out-dir o", "o/tiff-named.jp2")]
    {
        folder.run(&format!("from-xml t.xml {output}")).ok();
        assert_eq!(folder.read(name), tiff("text"));
    }
}
