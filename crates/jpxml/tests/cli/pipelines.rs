//! Standard streams, special files and odd names.

use std::ffi::OsStr;
use std::io::{self, Read, Write};
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::process::Command;

use jpxml_testkit::*;

use crate::{Folder, image};

#[test]
fn every_command_reads_standard_input() {
    let folder = Folder::new();
    for command in [
        "locate - //width",
        "query - //width",
        "extract - //jp2c",
        "tree -",
        "check - >/dev/null",
        "metadata -",
        "to-xml",
    ] {
        let redirected = folder.shell(&format!("TMPDIR=/absent jpxml {command} < a.jp2")).ok();
        assert_eq!(folder.shell(&format!("cat a.jp2 | jpxml {command}")).ok().bytes, redirected.bytes);
    }
    assert_eq!(folder.shell("jpxml to-xml --level fat < a.jp2 | jpxml from-xml").ok().bytes, image());
    assert_eq!(
        folder.shell("jpxml to-xml a.jp2 > a.xml; cat a.jp2 | jpxml from-xml a.xml --source -").ok().bytes,
        image()
    );
    folder.shell("cat a.jp2 | TMPDIR=/absent jpxml to-xml").says(2, "temporary file in /absent");
    let after_a_line = folder.shell("(echo skip; cat a.jp2) > late; (read line; jpxml query - //width) < late");
    assert_eq!(after_a_line.ok().out, "16\n");
}

#[test]
fn fifos_devices_links_and_open_files() {
    let folder = Folder::new();
    folder.write("big.mj2", movie(&[frame(3_000_000, 1)]));
    let script = "set -e; mkfifo in out; jpxml to-xml big.mj2 -o big.xml
        cat big.mj2 > in & jpxml to-xml in --level fat -o out & jpxml from-xml out | cmp - big.mj2; wait; test -p out
        jpxml to-xml big.mj2 --level fat -o /dev/null; test -c /dev/null
        printf x > appended; jpxml from-xml big.xml --source big.mj2 >> appended
        (printf x; jpxml from-xml big.xml --source big.mj2 -o /dev/stdout) > offset
        (printf x; cat big.mj2) | cmp - appended; cmp appended offset
        (printf x; jpxml to-xml big.mj2; printf y) > between; (printf x; cat big.xml; printf y) | cmp - between
        echo old > real; chmod 600 real; ln -s real link; jpxml to-xml big.mj2 -o link --force; test -L link; cmp real big.xml; ls -l real";
    assert!(folder.shell(script).ok().out.starts_with("-rw-------"));
}

#[test]
fn a_closed_pipe_ends_the_run_silently() {
    let folder = Folder::new();
    folder.write("big.mj2", movie(&vec![frame(2000, 1); 3000]));
    folder.run("to-xml big.mj2 --level fat -o big.xml").ok();
    for command in [
        "to-xml big.mj2 --level fat",
        "from-xml big.xml",
        "tree big.mj2 --all --expand all",
        "locate big.mj2 //sample//*",
        "query big.mj2 //sample//*",
        "extract big.mj2 //mdat",
    ] {
        assert_eq!(
            folder.shell(&format!("(jpxml {command}; echo $? > code) | head -c 1 > /dev/null; cat code")).ok().out,
            "0\n"
        );
    }
}

#[test]
fn odd_file_names() {
    let folder = Folder::new();
    let mut names = vec![&b"a b [1].jp2"[..], b"<&>\"'.jp2", b"line\nbreak\x1B[2J.jp2", br"left\right.jp2"];
    // Other systems' file systems refuse names that are not UTF-8.
    names.extend(cfg!(target_os = "linux").then_some(&b"caf\xE9.jp2"[..]));
    let place = |folder: &str, name: &[u8]| std::path::Path::new(folder).join(OsStr::from_bytes(name));
    names.iter().for_each(|name| folder.write(place("in", name), image()));
    folder.run("to-xml in --out-dir xml").ok();
    folder.run("from-xml xml --source-dir in --out-dir back").ok();
    names.iter().for_each(|name| assert_eq!(folder.read(place("back", name)), image()));
    let out = folder.run("check in").ok().out;
    assert!(!out.contains('\x1B') && out.lines().count() == names.len());
}

#[test]
fn a_piped_document_needs_no_temporary_folder() {
    let folder = Folder::new();
    let file = movie(&(0..300).map(|seed| frame(30_000, seed)).collect::<Vec<_>>());
    folder.write("big.mj2", &file);
    for expand in ["codestream", "frames"] {
        let script =
            format!("jpxml to-xml big.mj2 --level fat --expand {expand} | TMPDIR=none jpxml from-xml -o out --force");
        folder.shell(&script).ok();
        assert!(folder.read("out") == file);
    }
}

#[test]
fn a_piped_file_has_the_document_of_the_file() {
    let folder = Folder::new();
    let sound = codestream(noise(900_000, 1));
    let psot = position(&sound, b"\xFF\x90") + 6;
    let open_ended = [&sound[..psot], &[0; 4], &sound[psot + 4..], b"after"].concat();
    let cut = [&sound[..800_000], b"\xFF\xD9"].concat();
    let big_movie = movie(&[frame(900_000, 1), frame(9, 2)]);
    let cut_movie = big_movie[..800_000].to_vec();
    let tiles = bytes![main_header(3), [0, 1, 2].map(|tile| tile_part(tile, b"", noise(300_000, tile.into()))), EOC];
    let with_psot = |psot_value: u32| bytes![tiles[..psot], psot_value, tiles[psot + 4..]];
    let wrong = [0, 5, 1000, 400_000, 1 << 30].map(with_psot);
    let counts_eoc = bytes![sound[..psot], 900_016_u32, sound[psot + 4..]];
    let others = [jp2(&sound), jp2(&open_ended), jp2(&cut), sound, open_ended, cut, big_movie, cut_movie, counts_eoc];
    for file in others.into_iter().chain(wrong) {
        folder.write("in", file);
        for expand in ["none", "codestream", "all"] {
            let direct = folder.shell(&format!("jpxml to-xml --expand {expand} <in"));
            let piped = folder.shell(&format!("cat in | jpxml to-xml --expand {expand}"));
            assert_eq!((piped.code, piped.out, piped.err), (Some(0), direct.out, direct.err));
        }
    }
}

fn jpxml_in(folder: &Folder, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_jpxml"));
    command.current_dir(&folder.0).args(arguments.split(' '));
    command
}

#[test]
fn a_verdict_and_files_outlive_a_closed_pipe() {
    let folder = Folder::new();
    (0..40).for_each(|number| folder.write(format!("in/{number:02}.jp2"), image()));
    let mut no_colour = image();
    let method = position(&no_colour, b"colr") + 4;
    no_colour[method] = 9;
    folder.write("in/last.jp2", no_colour);
    folder.write("cut.jp2", &image()[..100]);
    for (command, code) in [
        ("check in", 1),
        ("check in/last.jp2", 1),
        ("check in absent --json", 2),
        ("repair in --out-dir mended", 1),
        ("repair in/last.jp2", 1),
        ("info in --html page.html", 1),
        ("info in --html -", 1),
        ("info in --report report", 0),
        ("query in //colr[method=1]", 1),
        ("to-xml cut.jp2 --strict", 1),
        ("to-xml in --out-dir xml --report -", 0),
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let status = jpxml_in(&folder, command).stderr(writer.try_clone().unwrap()).stdout(writer).status().unwrap();
        assert_eq!(status.code(), Some(code), "{command}");
    }
    assert_eq!([folder.list("mended").len(), folder.list("xml").len(), folder.report("report").len()], [41; 3]);
    assert!(folder.path("page.html").exists());
}

/// Runs a command whose standard streams are all non-blocking, and returns its output and its errors.
fn without_blocking(folder: &Folder, arguments: &str, input: &[u8]) -> [Vec<u8>; 2] {
    let [(stdin, mut feed), (out, stdout), (err, stderr)] = [(); 3].map(|()| io::pipe().unwrap());
    for end in [stdin.as_fd(), stdout.as_fd(), stderr.as_fd()] {
        rustix::fs::fcntl_setfl(end, rustix::fs::OFlags::NONBLOCK).unwrap();
    }
    let mut child = jpxml_in(folder, arguments).stdin(stdin).stdout(stdout).stderr(stderr).spawn().unwrap();
    // In such small steps this side is the slower one, so the command finds its input empty and its outputs full.
    let drain = |mut pipe: io::PipeReader| {
        let (mut all, mut step) = (Vec::new(), [0; 16]);
        while let size @ 1.. = pipe.read(&mut step).unwrap() {
            all.extend(&step[..size]);
        }
        all
    };
    let streams = std::thread::scope(|scope| {
        scope.spawn(move || input.chunks(16).try_for_each(|step| feed.write_all(step)));
        [out, err].map(|pipe| scope.spawn(move || drain(pipe))).map(|thread| thread.join().unwrap())
    });
    assert!(child.wait().unwrap().code().is_some());
    streams
}

#[test]
fn non_blocking_streams_lose_nothing() {
    let folder = Folder::new();
    let file = movie(&[frame(2_000_000, 1)]);
    let document = folder.pipe(&file, "to-xml --level fat").ok().bytes;
    let absent: String = (0..2000).map(|number| format!("{number:0200}\n")).collect();
    for (command, input) in [
        ("to-xml", &file[..]),
        ("to-xml --level fat --verify", &file),
        ("from-xml", &document),
        ("extract - //mdat", &file),
        ("check --files-from - --json --quiet --threads 1", absent.as_bytes()),
    ] {
        let expected = folder.pipe(input, command);
        assert!(without_blocking(&folder, command, input) == [expected.bytes, expected.err.into()], "{command}");
    }
}

/// Other systems' file systems refuse names that are not UTF-8.
#[cfg(target_os = "linux")]
#[test]
fn names_that_are_not_utf_8_stay_distinct() {
    let folder = Folder::new();
    for name in [&br"in/caf\xE9.jp2"[..], b"in/caf\xE8.jp2", b"in/caf\xE9.jp2"] {
        folder.write(OsStr::from_bytes(name), image());
    }
    let names = [r"caf\x5CxE9.jp2", r"caf\xE8.jp2", r"caf\xE9.jp2"];
    for command in [
        "check in",
        "check in --json",
        "info in",
        "info in --json",
        "info in --html -",
        "query in //width",
        "query in //width --json",
        "repair in --dry-run --json",
        "to-xml in --out-dir out --report -",
    ] {
        let out = folder.run(command).ok().out.replace(r"\\", r"\");
        assert!(names.iter().all(|name| out.contains(name)) && !out.contains('\u{FFFD}'), "{command}: {out}");
    }
}
