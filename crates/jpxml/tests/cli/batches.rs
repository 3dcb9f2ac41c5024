//! Many inputs in one run.

use jpxml_testkit::*;

use crate::{Folder, image};

fn archive() -> Folder {
    let folder = Folder::new();
    for name in ["in/a/b.JP2", "in/c [1].jp2", "in/._c.jp2", "in/notes.txt"] {
        folder.write(name, image());
    }
    folder.write("in/a/large.mj2", movie(&vec![frame(400_000, 1); 8]));
    folder
}

#[test]
fn a_folder_keeps_its_structure_both_ways() {
    for level in ["fat", "fat-skeleton"] {
        let folder = archive();
        folder.run(&format!("to-xml in --out-dir xml --level {level} --verify --threads 3 --quiet")).ok();
        assert_eq!(folder.list("xml"), ["a/b.JP2.xml", "a/large.mj2.xml", "c [1].jp2.xml"]);
        folder
            .run(if level == "fat" {
                "from-xml xml --out-dir back"
            } else {
                "from-xml xml --source-dir in --out-dir back"
            })
            .ok();
        assert_eq!(folder.list("back"), ["a/b.JP2", "a/large.mj2", "c [1].jp2"]);
        assert!(
            folder
                .list("back")
                .iter()
                .all(|name| folder.read(format!("back/{name}")) == folder.read(format!("in/{name}")))
        );
    }
}

#[test]
fn lists_of_files() {
    let folder = archive();
    folder.pipe("in/a/b.JP2\r\n\nin/c [1].jp2", "to-xml --files-from - --out-dir lines").ok();
    assert_eq!(folder.list("lines"), ["in/a/b.JP2.xml", "in/c [1].jp2.xml"]);
    folder
        .write("list", format!("{}\0{}\0", folder.path("in/a/b.JP2").display(), folder.path("in/c [1].jp2").display()));
    folder.run("to-xml --files-from list -0 --out-dir null").ok();
    assert_eq!(folder.list("null"), ["a/b.JP2.xml", "c [1].jp2.xml"]);
    folder.run("check --files-from list").says(2, "use -0");
}

#[test]
fn two_inputs_never_share_an_output() {
    let folder = Folder::new();
    folder.write("one/same.jp2", image());
    folder.write("two/same.jp2", image());
    folder.run("to-xml one two --out-dir out").says(2, "is also that of");
    folder.run("to-xml one/same.jp2 two/same.jp2 one/same.jp2 --out-dir apart").ok();
    assert_eq!(folder.list("apart"), ["one/same.jp2.xml", "two/same.jp2.xml"]);
    folder.run("to-xml a.jp2 m.mj2").says(2, "--out-dir");
    for name in ["docs/1.xml", "docs/2.xml"] {
        folder.write(name, folder.run("to-xml a.jp2 --level fat").out);
    }
    folder.run("from-xml docs --out-dir back").says(2, "is also that of");
}

#[test]
fn a_bad_file_does_not_stop_the_rest_and_a_run_can_resume() {
    let folder = Folder::new();
    folder.write("in/1.jp2", "not an image");
    folder.write("in/2.jp2", &image()[..100]);
    folder.write("in/3.jp2", image());
    folder.write("in/4.jp2", image());
    folder.run("to-xml in/4.jp2 -o 4.xml").ok();
    folder.write("out/4.jp2.xml", folder.read("4.xml"));
    folder
        .run("to-xml in --out-dir out --skip-existing --strict --report report")
        .says(2, "1.jp2: it seems to be text");
    assert_eq!((folder.list("out").len(), folder.read("out/4.jp2.xml")), (3, folder.read("4.xml")));
    assert_eq!(folder.statuses("report"), ["failed", "warnings", "ok", "skipped"]);
    let lines = folder.report("report");
    assert!(
        lines[1]["bytes"] == 100
            && lines[1]["seconds"].is_number()
            && lines[1]["warnings"].as_array().unwrap().len() == 1
    );
}

#[test]
fn answers_come_in_the_order_of_the_inputs() {
    let folder = Folder::new();
    let names: Vec<_> = (0..200).map(|number| format!("{number:03}.jp2")).collect();
    names.iter().for_each(|name| folder.write(format!("in/{name}"), image()));
    let out = folder.run("query in //width --threads 8").ok().out;
    assert!(out.lines().map(|line| &line[3..]).eq(names.iter().map(|name| format!("{name}\t16"))));
    std::fs::create_dir(folder.path("void")).unwrap();
    folder.run("check void").says(2, "void: the folder has no file");
}

#[test]
fn the_totals_count_what_was_passed_over() {
    let folder = archive();
    folder.write("in/old.QT", folder.read("m.mj2"));
    let ran = folder.run("query in count(/*)").ok();
    let totals = "jpxml: in all: 4 ok; 1 passed over as macOS attributes (._); 1 passed over for the extension; ";
    assert!(ran.out.contains("old.QT") && ran.err.starts_with(totals), "{}", ran.err);
    folder.run("to-xml a.jp2 absent --out-dir out").says(2, "in all: 1 failed, 1 ok; ");
    assert_eq!(folder.run("check a.jp2").err + &folder.run("query in count(/*) --quiet").err, "");
}

#[cfg(unix)]
#[test]
fn linked_folders_are_followed_but_not_in_circles() {
    let folder = Folder::new();
    folder.write("in/real/a.jp2", image());
    folder.write("disk/b.jp2", image());
    let links = "ln -s ../disk in/linked; ln -s ../in disk/back; ln -s real in/alias; ln -s .. in/up";
    folder.shell(&format!("{links}; ln -s nowhere in/notes.txt; mkfifo in/fifo.jp2")).ok();
    let totals = "2 ok; 1 passed over as a FIFO or a device; 3 passed over as a link back; 1 passed over for the ext";
    folder.run("to-xml in --out-dir out").says(0, totals).says(0, "in/up: warning: the link is not followed");
    assert_eq!(folder.list("out"), ["linked/b.jp2.xml", "real/a.jp2.xml"]);
    folder.shell("ln -s nowhere in/unmounted; jpxml check in").says(2, "in/unmounted: cannot read it");
}

#[test]
fn a_list_may_be_utf_16() {
    let folder = Folder::new();
    folder.write("Győr 🎞.jp2", image());
    for unit_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
        let list: Vec<u8> = "\u{FEFF}a.jp2\r\nGyőr 🎞.jp2\r\n".encode_utf16().flat_map(unit_bytes).collect();
        assert_eq!(folder.pipe(&list, "query --files-from - //width").ok().out, "a.jp2\t16\nGyőr 🎞.jp2\t16\n");
        folder.pipe(&list[..list.len() - 1], "check --files-from -").says(2, "starts as UTF-16 but is not");
        folder.pipe(&list[2..], "check --files-from -").says(2, "save it with a byte-order mark");
    }
}

#[test]
fn the_fault_of_a_list_is_named() {
    let folder = Folder::new();
    for (list, cause) in [
        ("", "standard input: the list names no file"),
        ("\u{FEFF}\r\n\n", "the list names no file"),
        ("\"a.jp2\"\n", "the name has quotes around it"),
        ("'a.jp2' \r\n", "the name has quotes around it"),
        ("a.jp2 \r\n", "the name has white space at its end"),
        ("\ta.jp2\n", "the name has white space at its start"),
    ] {
        if cfg!(unix) || list.trim().is_empty() {
            folder.pipe(list, "check --files-from -").says(2, cause);
        }
    }
}
