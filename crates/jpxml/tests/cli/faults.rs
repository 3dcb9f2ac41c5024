//! Full disks, shrinking inputs and signals.

use std::fs::File;
use std::io::{Read, Write};
use std::process::{Child, Command, Stdio};

use jpxml_testkit::*;
use signal_hook::consts::{SIGHUP, SIGINT, SIGKILL, SIGTERM};

use crate::{Folder, Ran, image};

#[test]
fn a_full_disk_leaves_nothing_behind() {
    let folder = Folder::new();
    folder.write("big.mj2", movie(&[frame(4_000_000, 1)]));
    folder.write("out", "old");
    folder.run("to-xml big.mj2 -o big.xml").ok();
    for command in ["to-xml big.mj2 --level fat", "from-xml big.xml --source big.mj2", "extract big.mj2 --frame 1"] {
        folder.shell(&format!("ulimit -f 100; jpxml {command} -o out --force")).says(2, "out: cannot write it");
        if cfg!(target_os = "linux") {
            folder.shell(&format!("jpxml {command} > /dev/full")).says(2, "standard output: cannot write it");
        }
    }
    assert_eq!(folder.read("out"), b"old");
    assert_eq!(folder.list("."), ["a.jp2", "big.mj2", "big.xml", "m.mj2", "out"]);
}

/// A file of one `mdat` that takes no room on the disk.
fn write_sparse(folder: &Folder, size: u64) -> File {
    folder.write("sparse.mj2", b"\0\0\0\0mdat");
    let file = File::options().write(true).open(folder.path("sparse.mj2")).unwrap();
    file.set_len(size).map(|()| file).unwrap()
}

#[test]
fn an_input_that_shrinks_is_an_error() {
    let folder = Folder::new();
    for arguments in
        ["to-xml sparse.mj2 --level fat", "from-xml sparse.xml --source sparse.mj2", "extract sparse.mj2 //data"]
    {
        let file = write_sparse(&folder, 1 << 30);
        folder.run("to-xml sparse.mj2 -o sparse.xml").ok();
        let mut command = Command::new(env!("CARGO_BIN_EXE_jpxml"));
        command.current_dir(&folder.0).args(arguments.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        // The first byte shows that the file is mapped, and the pipe holds the rest back.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        file.set_len(100).unwrap();
        Ran::from(child.wait_with_output().unwrap()).says(2, "sparse.mj2: the file shrank");
    }
}

#[test]
fn no_result_is_made_of_pages_that_could_not_be_read() {
    jpxml::Input::guard_against_shrinking();
    let folder = Folder::new();
    let file = write_sparse(&folder, 1 << 20);
    let input = jpxml::Input::open(folder.path("sparse.mj2")).unwrap();
    let walker = jpxml::Walker::new(&input).unwrap();
    file.set_len(0).unwrap();
    let path = jpxml::XPath::parse("/jpxml/*").unwrap();
    let searched = jpxml::report::each_location(&walker, &path, &mut |found| panic!("{found:?}"));
    assert!(searched.unwrap_err().to_string().contains("the file shrank"));
}

#[test]
fn a_limit_on_the_address_space_is_named_with_the_size_that_is_needed() {
    let folder = Folder::new();
    write_sparse(&folder, 3 << 30);
    let mut command = Command::new("sh");
    command.current_dir(&folder.0).args([
        "-c",
        "ulimit -v 1000000; exec \"$0\" to-xml sparse.mj2",
        env!("CARGO_BIN_EXE_jpxml"),
    ]);
    let why = "3145728 KiB of address space beside what is in use, and the limit (ulimit -v) is 1000000 KiB";
    Ran::from(command.output().unwrap()).says(2, why);
}

#[test]
fn memory_that_runs_out_is_an_error() {
    let folder = Folder::new();
    write_sparse(&folder, 100);
    let script =
        "ulimit -v 300000; exec \"$0\" query sparse.mj2 \"string-join((1 to 500) ! string-join((1 to 1000) ! '$1'))\"";
    let mut command = Command::new("sh");
    command.current_dir(&folder.0).args(["-c", script, env!("CARGO_BIN_EXE_jpxml"), &"x".repeat(1000)]);
    Ran::from(command.output().unwrap()).says(2, "beside what it has, and the limit (ulimit -v) is 300000 KiB");
}

#[test]
fn an_input_that_is_written_to_is_an_error() {
    let folder = Folder::new();
    for arguments in
        ["to-xml sparse.mj2 --level fat", "from-xml sparse.xml --source sparse.mj2", "extract sparse.mj2 //data"]
    {
        let mut file = write_sparse(&folder, 16 << 20);
        // A write could otherwise fall into the same tick of the clock.
        file.set_modified(std::time::UNIX_EPOCH).unwrap();
        folder.run("to-xml sparse.mj2 -o sparse.xml").ok();
        let mut command = Command::new(env!("CARGO_BIN_EXE_jpxml"));
        command.current_dir(&folder.0).args(arguments.split(' ')).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        file.write_all(b"\0\0\0\0mdat changed").unwrap();
        Ran::from(child.wait_with_output().unwrap()).says(2, "sparse.mj2: the file was changed");
    }
}

#[test]
fn a_signal_leaves_no_partial_output() {
    for (signal, number) in [("HUP", SIGHUP), ("INT", SIGINT), ("TERM", SIGTERM), ("KILL", SIGKILL)] {
        // A job in the background or under nohup ignores a signal, and the command would inherit that.
        if jpxml_edit::output::system::is_signal_ignored(number) {
            continue;
        }
        let folder = Folder::new();
        folder.write("out/a.jp2", "old");
        folder.write("a.xml", folder.run("to-xml a.jp2").out);
        folder.shell("mkfifo source").ok();
        let mut command = Command::new(env!("CARGO_BIN_EXE_jpxml"));
        let mut child = command
            .current_dir(&folder.0)
            .args(["from-xml", "a.xml", "--source", "source", "-o", "out/a.jp2", "--force"])
            .spawn()
            .unwrap();
        // The source is opened after the output is started, and this waits for that.
        let _source = File::options().write(true).open(folder.path("source")).unwrap();
        // On Linux the output has no name to leave behind, so only the kernel can show that the signal is handled.
        if cfg!(target_os = "linux") && number != SIGKILL {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:\t")).unwrap();
            assert_eq!(u64::from_str_radix(caught, 16).unwrap() >> (number - 1) & 1, 1, "{signal}");
        }
        folder.shell(&format!("kill -{signal} {}", child.id())).ok();
        assert_eq!(child.wait().unwrap().code(), None);
        assert_eq!(folder.read("out/a.jp2"), b"old");
        assert!(signal == "KILL" || folder.list("out") == ["a.jp2"]);
    }
}

/// Starts a rebuild of `a.jp2` after `setup`. It has begun its output, and waits for the source that is returned.
fn waiting_rebuild(folder: &Folder, setup: &str) -> (Child, File) {
    folder.shell("jpxml to-xml a.jp2 -o a.xml && mkfifo source").ok();
    let script = format!("{setup}; exec \"$0\" from-xml a.xml --source source -o out");
    let mut shell = Command::new("sh");
    let child = shell.current_dir(&folder.0).args(["-c", &script, env!("CARGO_BIN_EXE_jpxml")]).spawn().unwrap();
    (child, File::options().write(true).open(folder.path("source")).unwrap())
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for signal in ["INT", "TERM", "HUP", "BUS", "XFSZ"] {
        let folder = Folder::new();
        let (mut child, mut source) = waiting_rebuild(&folder, &format!("trap '' {signal}"));
        folder.shell(&format!("kill -{signal} {}", child.id())).ok();
        source.write_all(&image()).unwrap();
        drop(source);
        assert_eq!(child.wait().unwrap().code(), Some(0), "{signal}");
        assert_eq!(folder.read("out"), image());
    }
}

#[test]
fn a_bus_error_that_is_not_from_a_map_ends_the_process() {
    let folder = Folder::new();
    let (mut child, source) = waiting_rebuild(&folder, "ulimit -c 0");
    folder.shell(&format!("kill -BUS {}", child.id())).ok();
    drop(source);
    assert_eq!(child.wait().unwrap().code(), None);
}
