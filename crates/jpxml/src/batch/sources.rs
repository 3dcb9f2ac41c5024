//! Finds the name and the source of the file that a document describes.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use jpxml_xml::{Document, Level};

use super::entries::Entry;
use crate::error::{Error, ErrorKind, Result};
use crate::files::FileOrFolder;
use crate::files::inputs::{is_standard, open};

/// The document's own name without `.xml`.
fn stem(entry: Entry<'_>) -> Option<OsString> {
    entry.path.file_stem().filter(|_| entry.path.extension().is_some()).map(OsString::from)
}

/// The name of the file. The root's `name` is cut down to a base name, so that a document cannot choose a folder.
pub fn file_name(document: &Document<'_>, entry: Entry<'_>) -> Result<OsString> {
    let stated = document.file_name()?;
    let base = stated.as_deref().and_then(|name| name.rsplit(std::path::is_separator).next());
    let is_name =
        |base: &&str| Path::new(base).file_name().is_some_and(|name| name == *base) && !base.contains(char::is_control);
    // U+FFFD stands for bytes that XML could not hold, which the document's own file name still has.
    let name = match base.filter(is_name) {
        Some(base) if !base.contains('\u{FFFD}') => Some(base.into()),
        base => stem(entry).or(base.map(OsString::from)),
    };
    name.ok_or_else(|| Error::new(ErrorKind::Nameless, "its root has no name to give the file"))
}

/// The source of a document; `None` for a fat document that has none in the folder.
pub fn find(sources: &FileOrFolder, document: &Document<'_>, entry: Entry<'_>) -> Result<Option<PathBuf>> {
    let folder = match sources {
        FileOrFolder::File(source) => return Ok(Some(source.clone())),
        FileOrFolder::Folder(folder) => folder,
    };
    let names = [stem(entry), file_name(document, entry).ok()];
    let paths: Vec<_> = names.iter().flatten().map(|name| folder.join(entry.relative.with_file_name(name))).collect();
    match paths.iter().find(|path| path.is_file()) {
        None if document.level()? == Some(Level::Fat) => Ok(None),
        found => Ok(found.or(paths.last()).cloned()),
    }
}

/// The source of a document before its turn has come. A pipe can be read only once, so it is not asked.
pub fn in_advance(sources: &FileOrFolder, entry: Entry<'_>) -> Option<PathBuf> {
    match sources {
        FileOrFolder::File(source) => Some(source.clone()),
        _ if is_standard(entry.path) || !entry.path.is_file() => None,
        _ => find(sources, &Document::new(&open(entry.path).ok()?).ok()?, entry).ok()?,
    }
}
