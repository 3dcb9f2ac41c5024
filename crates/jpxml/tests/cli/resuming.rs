//! `--skip-existing`, and reports that several runs write.

use std::fs;
use std::time::SystemTime;

use jpxml_testkit::*;

use crate::{Folder, image};

fn modified(folder: &Folder, name: &str) -> SystemTime {
    fs::metadata(folder.path(name)).unwrap().modified().unwrap()
}

fn other_image() -> Vec<u8> {
    jp2(codestream(packet(b"cd")))
}

#[test]
fn a_document_is_skipped_only_with_the_same_options() {
    let folder = Folder::new();
    for options in ["--level skeleton", "--level fat", "--level fat --compact", "--expand none", "--offsets path"] {
        for status in ["ok", "skipped"] {
            let _ = fs::remove_file(folder.path("report"));
            folder.run(&format!("to-xml a.jp2 {options} --out-dir out --skip-existing --report report")).ok();
            assert_eq!(folder.statuses("report"), [status]);
            assert_eq!(folder.read("out/a.jp2.xml"), folder.run(&format!("to-xml a.jp2 {options}")).bytes);
        }
    }
}

#[test]
fn no_command_takes_another_jobs_output_for_its_own() {
    for (command, output) in [
        ("to-xml a.jp2", "out/a.jp2.xml"),
        ("repack a.jp2 --tlm", "out/a.jp2"),
        ("repair a.jp2", "out/a.jp2"),
        ("from-xml a.xml", "out/a.jp2"),
    ] {
        let folder = Folder::new();
        let resume = format!("{command} --out-dir out --skip-existing");
        folder.run("to-xml a.jp2 --level fat -o a.xml").ok();
        folder.run(&resume).ok();
        let (first, written) = (folder.read(output), modified(&folder, output));
        folder.run(&resume).ok();
        assert_eq!(modified(&folder, output), written);

        // Another input of the same name, size and date.
        let date = modified(&folder, "a.jp2");
        folder.write("new", other_image());
        fs::File::options().write(true).open(folder.path("new")).unwrap().set_modified(date).unwrap();
        fs::rename(folder.path("new"), folder.path("a.jp2")).unwrap();
        folder.run("to-xml a.jp2 --level fat -o a.xml").ok();
        folder.run(&resume).says(2, "--force");
        assert_eq!(folder.read(output), first);
        folder.run(&format!("{resume} --force")).ok();
        assert!(folder.read(output) != first && folder.read(output) == folder.run(command).bytes);

        folder.write(output, "someone else's");
        folder.run(&resume).says(2, "--force");
        assert_eq!(folder.read(output), b"someone else's");
    }
    let folder = Folder::new();
    folder.run("repack a.jp2 --tlm -o new.jp2 --skip-existing").ok();
    folder.run("repack a.jp2 --plt -o new.jp2 --skip-existing").says(2, "new.jp2: it exists");
}

#[test]
fn a_resumed_run_has_the_verdicts_and_the_report_of_a_whole_one() {
    let mut no_colour = image();
    let method = position(&no_colour, b"colr") + 4;
    no_colour[method] = 9;
    for (command, faulty, verdict) in
        [("to-xml --strict", &image()[..100], "warnings"), ("repair", &no_colour, "invalid")]
    {
        for first_options in ["", " --skip-existing"] {
            let folder = Folder::new();
            folder.write("in/1.jp2", image());
            folder.write("in/2.jp2", faulty);
            folder.write("in/3.jp2", "not yet copied");
            let run = format!("{command} in --out-dir out");
            folder.run(&format!("{run} --report report{first_options}")).says(2, "3.jp2");
            let first = folder.report("report");

            folder.write("in/3.jp2", image());
            for _ in 0..2 {
                folder.run(&format!("{run} --report report --skip-existing")).says(1, verdict);
                assert_eq!(folder.statuses("report"), ["ok", verdict, "ok"]);
                let lines = folder.report("report");
                assert_eq!(
                    [&lines[0]["seconds"], &lines[1]["warnings"]],
                    [&first[0]["seconds"], &first[1]["warnings"]]
                );
            }
            folder.run(&format!("{run} --report new --skip-existing")).says(1, "2 skipped");
            assert_eq!(folder.report("new")[1]["warnings"], first[1]["warnings"]);
        }
    }
}

/// A job that is done again writes its output again, which a limit on the size of files shows.
#[cfg(unix)]
#[test]
fn a_job_that_is_on_record_is_not_done_again() {
    let folder = Folder::new();
    folder.write("big.mj2", movie(&[frame(400_000, 1)]));
    let resume = "jpxml to-xml big.mj2 --level fat --out-dir out --skip-existing";
    let without_room = |options: &str| folder.shell(&format!("ulimit -f 100; {resume} {options}"));
    folder.shell(&format!("{resume} --report report")).ok();
    let output = folder.path("out/big.mj2.xml");
    // Not every file system has attributes.
    if xattr::set(&output, "user.test", b"1").is_ok() {
        without_room("--threads 1").ok();
        xattr::remove(&output, "user.jpxml.stamp").unwrap();
    }
    without_room("--report report").ok();
    without_room("").says(2, "cannot write it");
}

#[test]
fn the_lines_of_other_jobs_stay_and_half_a_line_goes() {
    let folder = Folder::new();
    folder.run("to-xml a.jp2 m.mj2 --out-dir xml --report report").ok();
    folder.write("report", bytes![folder.read("report"), r#"{"file":"b.jp2","sta"#]);
    folder.run("repack a.jp2 --out-dir new --skip-existing --report report").ok();
    let outputs: Vec<_> =
        folder.report("report").iter().map(|line| line["output"].to_string().replace(r"\\", "/")).collect();
    assert_eq!(outputs, [r#""xml/a.jp2.xml""#, r#""new/a.jp2""#, r#""xml/m.mj2.xml""#]);
}

#[cfg(unix)]
#[test]
fn two_runs_share_a_report() {
    let folder = Folder::new();
    // The first run has written a line once it opens the FIFO, and goes on when the second has ended.
    let script = "set -e; mkfifo late; jpxml check a.jp2 late --threads 1 --report report & exec 3> late
        jpxml query m.mj2 //width --report report 3>&-; cat a.jp2 >&3; exec 3>&-; wait $!";
    folder.shell(script).ok();
    let files: Vec<_> = folder.report("report").iter().map(|line| line["file"].clone()).collect();
    assert_eq!(files, ["a.jp2", "late", "m.mj2"]);
}
