//! Turns paths, folders and a list into the inputs of a run.

use std::collections::{BTreeMap, HashSet};
use std::io;
use std::path::{Component, Path, PathBuf};

use encoding_rs::UTF_8;
use walkdir::WalkDir;

use super::options::{Options, Wanted};
use crate::error::{Error, ErrorKind, InFile, Result};
use crate::files::extensions;
use crate::files::inputs::{input_name, is_standard, open};

/// One input.
#[derive(Clone)]
pub struct Entry {
    pub path: PathBuf,
    /// Its place under an output folder.
    pub relative: PathBuf,
    /// How far below a searched folder it is; 0 if it was named.
    pub depth: usize,
    /// Why it cannot be done, if that is known already.
    pub fault: Option<String>,
}

/// The inputs of a run.
#[derive(Default)]
pub struct Inputs {
    pub entries: Vec<Entry>,
    /// Whether the paths could have named several files.
    pub has_several: bool,
    /// How many entries of folders were left out for each reason.
    pub passed_over: BTreeMap<&'static str, u64>,
    pub unfollowed_links: Vec<PathBuf>,
}

impl Inputs {
    pub fn gather(mut paths: Vec<PathBuf>, options: &Options) -> Result<Self> {
        if let Some(list) = &options.list {
            paths.extend(names_in_list(open(list)?.bytes(), options.list_has_nul).in_file(&input_name(list))?);
        }
        if paths.iter().chain(&options.list).filter(|path| is_standard(path)).count() > 1 {
            return Err(Error::other("standard input can be read only once"));
        }
        let mut inputs = Self { has_several: options.list.is_some() || paths.len() > 1, ..Self::default() };
        let mut outside = Vec::new();
        for path in paths {
            let relative = if is_standard(&path) {
                "stdin".into()
            } else if path.is_dir() {
                inputs.has_several = true;
                inputs.search(&path, options.wanted);
                continue;
            } else if path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir)) {
                names_of(&path)
            } else {
                outside.push(inputs.entries.len());
                names_of(&resolved(&path))
            };
            inputs.entries.push(Entry { relative, path, depth: 0, fault: None });
        }
        inputs.drop_common_folders(&outside);
        let mut seen = HashSet::new();
        let is_first: Vec<bool> = inputs.entries.iter().map(|entry| seen.insert(&entry.path)).collect();
        let mut is_first = is_first.into_iter();
        inputs.entries.retain(|_| is_first.next() == Some(true));
        if let Some(outputs) = options.earlier_outputs.as_ref().and_then(|folder| folder.canonicalize().ok()) {
            inputs.drop_earlier_outputs(&outputs);
        }
        Ok(inputs)
    }

    fn search(&mut self, folder: &Path, wanted: Wanted) {
        let extensions = match wanted {
            Wanted::Files => extensions::of_files(),
            Wanted::Documents => extensions::OF_DOCUMENTS.to_vec(),
            Wanted::Anything => Vec::new(),
        };
        let count_before = self.entries.len();
        // The true paths of the folder and of the linked ones that were entered.
        let mut searched = Vec::from_iter(folder.canonicalize());
        let mut entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            let (path, fault) = match entry {
                Ok(entry) if entry.file_type().is_dir() => {
                    if entry.depth() > 0 && entry.path_is_symlink() && !enters(entry.path(), &mut searched) {
                        self.pass_link(entry.path());
                        entries.skip_current_dir();
                    }
                    continue;
                }
                Ok(entry) if self.takes(entry.path(), entry.file_type().is_file(), &extensions) => {
                    (entry.into_path(), None)
                }
                Ok(_) => continue,
                Err(fault) => {
                    let path = fault.path().unwrap_or(folder);
                    let Some(cause) = fault.io_error() else {
                        self.pass_link(path);
                        continue;
                    };
                    // A broken link without an extension may stand for a whole folder on a disk that is not mounted.
                    let is_lost_file = cause.kind() == io::ErrorKind::NotFound && path.extension().is_some();
                    if is_lost_file && !self.takes(path, true, &extensions) {
                        continue;
                    }
                    (path.into(), Some(format!("cannot read it: {cause}")))
                }
            };
            let relative: PathBuf = path.strip_prefix(folder).unwrap_or(&path).into();
            self.entries.push(Entry { depth: relative.iter().count(), relative, path, fault });
        }
        if self.entries.len() == count_before {
            let fault = Some(match &extensions[..] {
                [] => "the folder has no file".into(),
                extensions => format!("the folder has no file ending in .{}", extensions.join(", .")),
            });
            self.entries.push(Entry { path: folder.into(), relative: PathBuf::new(), depth: 0, fault });
        }
    }

    /// With no `extensions`, any will do.
    fn takes(&mut self, path: &Path, is_regular: bool, extensions: &[&str]) -> bool {
        let why_not = if !extensions.is_empty() && !extensions::has_one_of(path, extensions) {
            "for the extension"
        } else if path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._")) {
            // macOS leaves one of these beside each file on a foreign disk.
            "as macOS attributes (._)"
        } else if !is_regular {
            // A FIFO that nobody writes to would hang the run.
            "as a FIFO or a device"
        } else {
            return true;
        };
        *self.passed_over.entry(why_not).or_default() += 1;
        false
    }

    fn pass_link(&mut self, link: &Path) {
        self.unfollowed_links.push(link.into());
        *self.passed_over.entry("as a link back").or_default() += 1;
    }

    /// Leaves out what a search has found in the folder `outputs`.
    fn drop_earlier_outputs(&mut self, outputs: &Path) {
        let is_output = |entry: &mut Entry| {
            let searched = entry.path.ancestors().skip(1).take(entry.depth.saturating_sub(1));
            searched.filter_map(|folder| folder.canonicalize().ok()).any(|folder| folder == outputs)
        };
        if let count @ 1.. = self.entries.extract_if(.., is_output).count() {
            self.passed_over.insert("in the folder of outputs", count as u64);
        }
    }

    /// Makes the files that are not named from the current folder relative to the deepest folder that holds them all.
    fn drop_common_folders(&mut self, indices: &[usize]) {
        let mut folders = indices.iter().map(|index| self.entries[*index].relative.parent().unwrap_or(Path::new("")));
        let Some(first) = folders.next() else { return };
        let shared = |folder: &Path| first.iter().zip(folder).take_while(|(one, other)| one == other).count();
        let depth = folders.map(shared).min().unwrap_or(first.iter().count());
        for index in indices {
            self.entries[*index].relative = self.entries[*index].relative.iter().skip(depth).collect();
        }
    }
}

/// The path with its folder made absolute, and its own name kept even if it is a link.
fn resolved(path: &Path) -> PathBuf {
    let folder = path.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(path.file_name()).map_or_else(|| path.into(), |(folder, name)| folder.join(name))
}

/// Only the names in a path, so that it cannot lead out of a folder that it is joined to.
fn names_of(path: &Path) -> PathBuf {
    path.components().filter(|part| matches!(part, Component::Normal(_))).collect()
}

/// Whether a link leads to a folder that is searched under no other name, and that does not lead back here.
fn enters(link: &Path, searched: &mut Vec<PathBuf>) -> bool {
    let Ok(target) = link.canonicalize() else { return true };
    let is_above = |folder: &Path| folder.canonicalize().is_ok_and(|folder| folder.starts_with(&target));
    if searched.iter().any(|folder| target.starts_with(folder)) || link.parent().is_some_and(is_above) {
        return false;
    }
    searched.push(target);
    true
}

/// The names in a list, which has one a line, or else NUL after each.
fn names_in_list(list: &[u8], has_nul: bool) -> Result<Vec<PathBuf>> {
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
