//! Reads a list of inputs.

use std::path::PathBuf;

use encoding_rs::UTF_8;

use crate::error::{Error, ErrorKind, Result};

/// The names in a list, which has one a line, or else NUL after each.
pub fn names(list: &[u8], has_nul: bool) -> Result<Vec<PathBuf>> {
    let (text, encoding, is_malformed) = UTF_8.decode(list);
    let bytes = match is_malformed {
        false => text.as_bytes(),
        // A name need not be valid UTF-8, so such a list is taken as bytes.
        true if encoding == UTF_8 => list.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(list),
        true => return Err(Error::other("it starts as UTF-16 but is not")),
    };
    if !has_nul && bytes.contains(&0) {
        return Err(Error::new(ErrorKind::NulInList, "it has NUL bytes"));
    }
    let names = bytes.split(|byte| *byte == if has_nul { 0 } else { b'\n' });
    let names = names.map(|name| name.strip_suffix(b"\r").filter(|_| !has_nul).unwrap_or(name));
    let paths: Vec<_> = names.filter(|name| !name.is_empty()).map(path_from_bytes).collect();
    if paths.is_empty() { Err(Error::other("the list names no file")) } else { Ok(paths) }
}

fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    cfg_select! {
        unix => <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into(),
        _ => String::from_utf8_lossy(bytes).into_owned().into(),
    }
}
