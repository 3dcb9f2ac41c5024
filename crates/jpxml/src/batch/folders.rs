//! Searches a folder for inputs, and counts what it passes over.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::inputs::{Entry, Inputs};
use super::options::Wanted;
use crate::files::extensions;

impl Inputs {
    pub fn search(&mut self, folder: &Path, wanted: Wanted) {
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
