//! Reads the list of `--files-from`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use encoding_rs::{Encoding, UTF_8};

use crate::files;

/// The names in a list, which has one a line, or else NUL after each.
pub(super) fn read(list: &Path, null: bool) -> Result<Vec<PathBuf>> {
    names(files::open(list)?.bytes(), null).with_context(|| files::input_name(list))
}

fn names(bytes: &[u8], null: bool) -> Result<Vec<PathBuf>> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let text;
    // A name need not be valid UTF-8, so such a list is taken as bytes.
    let bytes = if encoding == UTF_8 {
        &bytes[mark..]
    } else {
        let decoded = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        text = decoded.context("it starts as UTF-16 but is not")?;
        text.as_bytes()
    };
    if !null && bytes.contains(&0) {
        bail!("it has NUL bytes; if one ends each name, use -0, and if it is UTF-16, save it with a byte-order mark");
    }
    let names = bytes.split(|byte| *byte == if null { 0 } else { b'\n' });
    let names = names.map(|name| name.strip_suffix(b"\r").filter(|_| !null).unwrap_or(name));
    let paths: Vec<_> = names.filter(|name| !name.is_empty()).map(path_from_bytes).collect();
    if paths.is_empty() {
        bail!("the list names no file");
    }
    Ok(paths)
}

fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    cfg_select! {
        unix => <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into(),
        _ => String::from_utf8_lossy(bytes).into_owned().into(),
    }
}
