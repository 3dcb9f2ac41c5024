//! Turns paths, folders and a list into the inputs of a run.

use std::collections::{BTreeMap, HashSet};
use std::path::{Component, Path, PathBuf};

use super::lists;
use super::options::Options;
use crate::error::{Error, InFile, Result};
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
            paths.extend(lists::names(open(list)?.bytes(), options.list_has_nul).in_file(&input_name(list))?);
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
