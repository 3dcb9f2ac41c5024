//! Names files and opens inputs, where `-` stands for standard input.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use jpxml_check::Policy;
use jpxml_edit::output::FileId;
use jpxml_walk::{Expand, Input, Walker};
use jpxml_xml::Document;

use super::extensions;
use crate::error::{Error, ErrorKind, InFile, Result};

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A path as text that no other path has: a byte that is not UTF-8 becomes an escape such as `\xE9`.
pub fn name_of(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for (at, character) in chunk.valid().char_indices() {
            let looks_like_escape = matches!(
                chunk.valid().as_bytes()[at..],
                [b'\\', b'x', b'5' | b'8' | b'9' | b'A'..=b'F', b'0'..=b'9' | b'A'..=b'F', ..]
            );
            if looks_like_escape && cfg!(unix) { name.push_str("\\x5C") } else { name.push(character) }
        }
        name.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    name
}

/// What messages call an input.
pub fn input_name(path: &Path) -> String {
    in_messages(&name_of(path)).into()
}

/// The same, for what [`name_of`] gives.
pub fn in_messages(name: &str) -> &str {
    if name == "-" { "standard input" } else { name }
}

/// Whether the path is one of the two names of standard output.
pub fn is_standard_output(path: &Path) -> bool {
    is_standard(path) || path == Path::new("/dev/stdout")
}

/// A standard stream as a file, which can be mapped, or written without a line buffer in the way.
#[cfg(unix)]
pub fn as_file(stream: impl std::os::fd::AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
pub fn as_file(stream: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

/// Opens an input. [`Input::verify`] then also tells whether another program has written to it.
pub fn open(path: &Path) -> Result<Input<'static>> {
    map(open_file(path)?, path)
}

pub fn open_file(path: &Path) -> Result<File> {
    if is_standard(path) && io::stdin().is_terminal() {
        return Err(Error::new(ErrorKind::NoInput, "no input: name a file, or send one to standard input"));
    }
    let file = if is_standard(path) { as_file(io::stdin()) } else { File::open(path) };
    file.map_err(|cause| cannot_open(&input_name(path), cause))
}

/// The input that was opened from `path` or, if that is a document, the [stand-in](Document::stand_in) for its file.
pub fn or_stand_in(input: Input<'static>, path: &Path) -> Result<Input<'static>> {
    // A document that has lost its start must not pass for a damaged file.
    let is_named_so = extensions::has_one_of(path, extensions::OF_DOCUMENTS) && Walker::new(&input).is_err();
    if !is_named_so && !Document::is_xml(&input) {
        return Ok(input);
    }
    Document::new(&input).and_then(|document| document.stand_in()).in_file(&input_name(path))
}

/// Reads the ISO Schematron file at `path`.
pub fn read_policy(path: &Path) -> Result<Policy> {
    /// More than a policy may have, so that a movie in its place is not read to the end.
    const MOST_READ: u64 = 2 << 20;
    let (name, mut document) = (name_of(path), Vec::new());
    let read = File::open(path).and_then(|file| file.take(MOST_READ).read_to_end(&mut document));
    read.map_err(jpxml_walk::Error::Read).in_file(&name)?;
    Policy::parse(&document).map_err(|cause| Error::caused_by(ErrorKind::Other, cause).in_file(&name))
}

/// Quotes and spaces around a name are easily overlooked, above all in a list.
fn cannot_open(name: &str, cause: io::Error) -> Error {
    const QUOTES: [char; 4] = ['"', '\'', '“', '”'];
    let stray = match cause.kind() {
        io::ErrorKind::NotFound if name.trim().starts_with(QUOTES) && name.trim().ends_with(QUOTES) => {
            "quotes around it"
        }
        io::ErrorKind::NotFound if name.ends_with(char::is_whitespace) => "white space at its end",
        io::ErrorKind::NotFound if name.starts_with(char::is_whitespace) => "white space at its start",
        _ => return Error::from(jpxml_walk::Error::Read(cause)).in_file(name),
    };
    let message = format!("there is no such file; the name has {stray}, which counts as part of it");
    Error::new(ErrorKind::NotFound, message).in_file(name)
}

/// Whether a file can be read only once. If so, it is made ready for that.
pub fn is_pipe(file: &File) -> bool {
    let is_pipe = file.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
    if is_pipe {
        jpxml_walk::widen_pipe(file);
    }
    is_pipe
}

pub fn map(file: File, path: &Path) -> Result<Input<'static>> {
    named(Input::from_file(file).map(Input::watched), path)
}

/// Opens an input of which nothing will be read but what a walk with `expand` reads.
pub fn open_for_structure(path: &Path, expand: Expand) -> Result<Input<'static>> {
    let file = open_file(path)?;
    if is_pipe(&file) { named(Input::without_payloads(&file, expand), path) } else { map(file, path) }
}

fn named(input: Result<Input<'static>, jpxml_walk::Error>, path: &Path) -> Result<Input<'static>> {
    let input = input.in_file(&input_name(path))?;
    Ok(match path.file_name().filter(|_| !is_standard(path)) {
        Some(name) => input.with_name(name.to_string_lossy()),
        None => input,
    })
}

/// The regular file that an input is read from, if it is one.
pub fn input_id(path: &Path) -> Option<FileId> {
    if is_standard(path) { FileId::of(&as_file(io::stdin()).ok()?) } else { FileId::at(path) }
}
