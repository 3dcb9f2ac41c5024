//! Searches a folder for inputs, and counts what it passes over.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::Task;
use crate::{extensions, files, messages};

/// What a folder is searched for.
#[derive(Clone, Copy)]
pub enum Wanted {
    Files,
    Documents,
    Anything,
}

/// How many entries of folders were left out for each reason.
pub(super) type PassedOver = BTreeMap<&'static str, u64>;

/// The search of one folder.
pub(super) struct Search<'a> {
    /// Empty if any file is wanted.
    extensions: Vec<&'static str>,
    passed_over: &'a mut PassedOver,
    /// The true paths of the folder and of the linked ones that were entered.
    searched: Vec<PathBuf>,
}

impl<'a> Search<'a> {
    pub(super) fn new(wanted: Wanted, passed_over: &'a mut PassedOver) -> Self {
        let extensions = match wanted {
            Wanted::Files => extensions::of_files(),
            Wanted::Documents => extensions::OF_DOCUMENTS.to_vec(),
            Wanted::Anything => Vec::new(),
        };
        Self { extensions, passed_over, searched: Vec::new() }
    }

    pub(super) fn run(mut self, folder: &Path) -> Vec<Task> {
        self.searched.extend(folder.canonicalize());
        let mut tasks = Vec::new();
        let mut entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            let (path, fault) = match entry {
                Ok(entry) if entry.file_type().is_dir() => {
                    if entry.depth() > 0 && entry.path_is_symlink() && !self.enters(entry.path()) {
                        entries.skip_current_dir();
                    }
                    continue;
                }
                Ok(entry) if self.takes(entry.path(), entry.file_type().is_file()) => (entry.into_path(), None),
                Ok(_) => continue,
                Err(fault) => {
                    let path = fault.path().unwrap_or(folder);
                    let Some(cause) = fault.io_error() else {
                        self.pass_link(path);
                        continue;
                    };
                    // A broken link without an extension may stand for a whole folder on a disk that is not mounted.
                    let is_lost_file = cause.kind() == io::ErrorKind::NotFound && path.extension().is_some();
                    if is_lost_file && !self.takes(path, true) {
                        continue;
                    }
                    (path.into(), Some(format!("cannot read it: {cause}")))
                }
            };
            let relative: PathBuf = path.strip_prefix(folder).unwrap_or(&path).into();
            tasks.push(Task { depth: relative.iter().count(), relative, path, fault });
        }
        if tasks.is_empty() {
            let fault = Some(match &self.extensions[..] {
                [] => "the folder has no file".into(),
                extensions => format!("the folder has no file ending in .{}", extensions.join(", .")),
            });
            tasks.push(Task { path: folder.into(), relative: PathBuf::new(), depth: 0, fault });
        }
        tasks
    }

    fn takes(&mut self, path: &Path, is_regular: bool) -> bool {
        let why_not = if !self.extensions.is_empty() && !extensions::has_one_of(path, &self.extensions) {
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

    /// Whether a link leads to a folder that is searched under no other name, and that does not lead back here.
    fn enters(&mut self, link: &Path) -> bool {
        let Ok(target) = link.canonicalize() else { return true };
        let is_searched = self.searched.iter().any(|folder| target.starts_with(folder));
        let is_above = |folder: &Path| folder.canonicalize().is_ok_and(|folder| folder.starts_with(&target));
        if is_searched || link.parent().is_some_and(is_above) {
            self.pass_link(link);
            return false;
        }
        self.searched.push(target);
        true
    }

    fn pass_link(&mut self, link: &Path) {
        let why = "the link is not followed: it leads in a circle, or to a folder that is searched under another name";
        messages::warn(&files::name_of(link), why);
        *self.passed_over.entry("as a link back").or_default() += 1;
    }
}
