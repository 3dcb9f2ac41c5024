//! Turns arguments, folders and lists into the files of a run.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, bail};

use super::folders::{PassedOver, Search, Wanted};
use super::{BatchArgs, lists};
use crate::files;
use crate::replacing::{ForceArgs, OutputRule};

/// One input.
pub struct Task {
    pub path: PathBuf,
    /// Its place under an output folder.
    pub relative: PathBuf,
    /// How far below a searched folder it is; 0 if it was named.
    pub(super) depth: usize,
    /// Why it cannot be done, if that is known already.
    pub fault: Option<String>,
}

impl Task {
    /// The place under an output folder of a file that keeps the name of its input.
    pub fn same_name(&self) -> PathBuf {
        if files::is_standard(&self.path) { "stdin".into() } else { self.relative.clone() }
    }
}

/// The inputs of a run.
pub struct Inputs {
    pub tasks: Vec<Task>,
    /// Whether the arguments could have named several files, so that the output has one form however many they did.
    pub is_batch: bool,
    pub(super) passed_over: PassedOver,
    list: Option<PathBuf>,
    force: ForceArgs,
}

impl Inputs {
    pub(super) fn gather(arguments: &[PathBuf], args: &BatchArgs, wanted: Wanted) -> Result<Self> {
        let list = args.files_from.as_deref();
        let mut paths = arguments.to_vec();
        match list {
            Some(list) => paths.extend(lists::read(list, args.null)?),
            None if paths.is_empty() => paths.push("-".into()),
            None => {}
        }
        if paths.iter().map(PathBuf::as_path).chain(list).filter(|path| files::is_standard(path)).count() > 1 {
            bail!("standard input can be read only once");
        }
        let is_batch = list.is_some() || paths.len() > 1;
        let mut inputs = Self {
            tasks: Vec::new(),
            is_batch,
            passed_over: PassedOver::default(),
            list: args.files_from.clone(),
            force: args.force,
        };
        let mut outside = Vec::new();
        for path in paths {
            if path.is_dir() && !files::is_standard(&path) {
                inputs.is_batch = true;
                inputs.tasks.extend(Search::new(wanted, &mut inputs.passed_over).run(&path));
                continue;
            }
            let is_below = path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            outside.extend((!is_below).then_some(inputs.tasks.len()));
            let relative = if is_below { path.clone() } else { resolved(&path) };
            inputs.tasks.push(Task { relative: names_of(&relative), path, depth: 0, fault: None });
        }
        inputs.drop_common_folders(&outside);
        let mut seen = HashSet::new();
        let is_first: Vec<bool> = inputs.tasks.iter().map(|task| seen.insert(&task.path)).collect();
        inputs.tasks =
            inputs.tasks.into_iter().zip(is_first).filter_map(|(task, is_first)| is_first.then_some(task)).collect();
        Ok(inputs)
    }

    /// Leaves out what a search has found in the folder of outputs, which holds the results of an earlier run.
    pub fn without_earlier_outputs(mut self, out_dir: Option<&Path>) -> Self {
        let Some(out_dir) = out_dir.and_then(|folder| folder.canonicalize().ok()) else { return self };
        let is_output = |task: &mut Task| {
            let searched = task.path.ancestors().skip(1).take(task.depth.saturating_sub(1));
            searched.filter_map(|folder| folder.canonicalize().ok()).any(|folder| folder == out_dir)
        };
        if let count @ 1.. = self.tasks.extract_if(.., is_output).count() {
            self.passed_over.insert("in the folder of outputs", count as u64);
        }
        self
    }

    /// The rule for outputs, which keeps every input, the list that named them, and one `other` file that is read.
    pub fn rule<'a>(&'a self, other: Option<&'a Path>) -> OutputRule<'a> {
        let tasks = self.tasks.iter().map(|task| task.path.as_path());
        OutputRule::new(tasks.chain(self.list.as_deref()).chain(other), self.force)
    }

    /// Makes the files that are not named from the current folder relative to the deepest folder that holds them all.
    fn drop_common_folders(&mut self, indices: &[usize]) {
        let mut folders = indices.iter().map(|index| self.tasks[*index].relative.parent().unwrap_or(Path::new("")));
        let Some(first) = folders.next() else { return };
        let shared = |folder: &Path| first.iter().zip(folder).take_while(|(one, other)| one == other).count();
        let depth = folders.map(shared).min().unwrap_or(first.iter().count());
        for index in indices {
            self.tasks[*index].relative = self.tasks[*index].relative.iter().skip(depth).collect();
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
