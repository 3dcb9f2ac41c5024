//! Turns arguments, folders and lists into the files of a run.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use walkdir::WalkDir;

use crate::files;
use crate::protected::Protected;

/// What a folder is searched for.
#[derive(Clone, Copy)]
pub enum Wanted {
    Files,
    Documents,
    Anything,
}

impl Wanted {
    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::Files => &[
                "jp2", "jpx", "jpf", "jph", "jpm", "jpgm", "mj2", "mjp2", "j2k", "j2c", "jpc", "jhc", "mov", "mp4",
                "m4v", "m4a", "m4s", "3gp", "heic", "heif", "hej2", "avif", "tif", "tiff", "btf", "tf8", "jxr", "wdp",
                "hdp", "svs", "mxf",
            ],
            Self::Documents => &["xml", "jpxml"],
            Self::Anything => &[],
        }
    }

    fn matches(self, path: &Path) -> bool {
        // macOS leaves a `._` file of attributes beside each file on a foreign disk.
        let is_sidecar = path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"._"));
        let is_wanted =
            |extension: &OsStr| self.extensions().iter().any(|wanted| extension.eq_ignore_ascii_case(wanted));
        !is_sidecar && (matches!(self, Self::Anything) || path.extension().is_some_and(is_wanted))
    }
}

/// One input.
pub struct Task {
    pub path: PathBuf,
    /// Its place under an output folder.
    pub relative: PathBuf,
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
    list: Option<PathBuf>,
}

impl Inputs {
    pub fn gather(arguments: &[PathBuf], list: Option<&Path>, null: bool, wanted: Wanted) -> Result<Self> {
        let mut paths = arguments.to_vec();
        match list {
            Some(list) => paths.extend(read_list(list, null)?),
            None if paths.is_empty() => paths.push("-".into()),
            None => {}
        }
        if paths.iter().map(PathBuf::as_path).chain(list).filter(|path| files::is_standard(path)).count() > 1 {
            bail!("standard input can be read only once");
        }
        let is_batch = list.is_some() || paths.len() > 1;
        let mut inputs = Self { tasks: Vec::new(), is_batch, list: list.map(PathBuf::from) };
        let mut outside = Vec::new();
        for path in paths {
            if path.is_dir() && !files::is_standard(&path) {
                inputs.is_batch = true;
                inputs.add_folder(&path, wanted);
                continue;
            }
            let is_below = path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            outside.extend((!is_below).then_some(inputs.tasks.len()));
            let relative = if is_below { path.clone() } else { resolved(&path) };
            inputs.tasks.push(Task { relative: names_of(&relative), path, fault: None });
        }
        inputs.drop_common_folders(&outside);
        let mut seen = HashSet::new();
        let is_first: Vec<bool> = inputs.tasks.iter().map(|task| seen.insert(&task.path)).collect();
        inputs.tasks =
            inputs.tasks.into_iter().zip(is_first).filter_map(|(task, is_first)| is_first.then_some(task)).collect();
        Ok(inputs)
    }

    /// Protects every input, and the list that named them.
    pub fn protected(&self) -> Protected<'_> {
        self.protected_with(None)
    }

    /// The same, with one more file that the run reads.
    pub fn protected_with<'a>(&'a self, other: Option<&'a Path>) -> Protected<'a> {
        Protected::new(self.tasks.iter().map(|task| task.path.as_path()).chain(self.list.as_deref()).chain(other))
    }

    fn add_folder(&mut self, folder: &Path, wanted: Wanted) {
        let before = self.tasks.len();
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let (path, fault) = match entry {
                // A folder can have such a name too, and a FIFO that nobody writes to would hang the run.
                Ok(entry) if wanted.matches(entry.path()) && !is_special(entry.path()) => (entry.into_path(), None),
                Ok(_) => continue,
                Err(fault) => {
                    let cause = fault.io_error().map_or_else(|| fault.to_string(), |cause| cause.to_string());
                    (fault.path().unwrap_or(folder).into(), Some(format!("cannot read it: {cause}")))
                }
            };
            self.tasks.push(Task { relative: path.strip_prefix(folder).unwrap_or(&path).into(), path, fault });
        }
        if self.tasks.len() == before {
            let fault = Some(match wanted.extensions() {
                [] => "the folder has no file".into(),
                extensions => format!("the folder has no file ending in .{}", extensions.join(", .")),
            });
            self.tasks.push(Task { path: folder.into(), relative: PathBuf::new(), fault });
        }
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

fn is_special(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| !metadata.is_file())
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

fn read_list(list: &Path, null: bool) -> Result<Vec<PathBuf>> {
    let input = files::open(list)?;
    let bytes = input.bytes().strip_prefix(b"\xEF\xBB\xBF").unwrap_or(input.bytes());
    if !null && bytes.contains(&0) {
        return Err(anyhow!("it has NUL bytes; use -0, or save it as UTF-8").context(files::input_name(list)));
    }
    let names = bytes.split(|byte| *byte == if null { 0 } else { b'\n' });
    let names = names.map(|name| name.strip_suffix(b"\r").filter(|_| !null).unwrap_or(name));
    Ok(names.filter(|name| !name.is_empty()).map(path_from_bytes).collect())
}

#[cfg(unix)]
fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    <OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
