//! The command, through the real binary.

mod agreement;
mod batches;
mod commands;
mod digest;
#[cfg(unix)]
mod faults;
mod fixity;
mod info;
mod library;
mod names;
mod outputs;
mod packages;
#[cfg(unix)]
mod pipelines;
mod repack;
mod repair;
mod resuming;
mod scan;
mod tracks;

use std::path::{Path, PathBuf};
use std::process::Output;

use jpxml_testkit::*;

/// An empty folder to run commands in.
struct Folder(tempfile::TempDir);

/// What a command did.
#[derive(Debug)]
struct Ran {
    code: Option<i32>,
    bytes: Vec<u8>,
    out: String,
    err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr), bytes: output.stdout }
    }
}

impl Ran {
    /// Requires success in silence, but for the totals of a batch.
    #[track_caller]
    fn ok(self) -> Self {
        let said: Vec<_> = self.err.lines().filter(|line| !line.starts_with("jpxml: in all: ")).collect();
        assert_eq!((self.code, said), (Some(0), vec![]));
        self
    }

    /// Requires this exit code, and these words on standard error.
    #[track_caller]
    fn says(self, code: i32, words: &str) -> Self {
        assert!(self.code == Some(code) && self.err.contains(words), "exit {:?}: {}", self.code, self.err);
        self
    }

    fn json(&self) -> Vec<serde_json::Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

impl Folder {
    /// Holds `a.jp2`, and `m.mj2` with three frames.
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("a.jp2", image());
        folder.write("m.mj2", movie(&[frame(5, 1), frame(6, 2), frame(7, 3)]));
        folder
    }

    fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// The lines of a report, in the order of their files' names.
    fn report(&self, name: &str) -> Vec<serde_json::Value> {
        let text = String::from_utf8(self.read(name)).unwrap();
        let mut lines: Vec<serde_json::Value> = text.lines().map(|line| line.parse().unwrap()).collect();
        lines.sort_by_key(|line| line["file"].to_string());
        lines
    }

    fn statuses(&self, report: &str) -> Vec<String> {
        self.report(report).iter().map(|line| line["status"].as_str().unwrap().into()).collect()
    }

    /// The files below a subfolder, sorted.
    fn list(&self, name: &str) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.path(name)).sort_by_file_name().into_iter().flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        files
            .map(|file| file.path().strip_prefix(self.path(name)).unwrap().to_string_lossy().replace('\\', "/"))
            .collect()
    }

    /// Runs jpxml with arguments that are separated by spaces.
    fn run(&self, arguments: &str) -> Ran {
        self.pipe(b"", arguments)
    }

    fn pipe(&self, input: impl AsRef<[u8]>, arguments: &str) -> Ran {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_jpxml"));
        command.current_dir(&self.0).args(arguments.split(' ')).write_stdin(input.as_ref()).output().unwrap().into()
    }

    /// Runs a shell script, with jpxml on the path.
    #[cfg(unix)]
    fn shell(&self, script: &str) -> Ran {
        let binaries = Path::new(env!("CARGO_BIN_EXE_jpxml")).parent().unwrap().display();
        let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
        std::process::Command::new("sh")
            .current_dir(&self.0)
            .env("PATH", path)
            .args(["-c", script])
            .output()
            .unwrap()
            .into()
    }
}

fn image() -> Vec<u8> {
    jp2(codestream(packet(b"ab")))
}
