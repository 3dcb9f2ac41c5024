//! What a page calls its files. It is made to be sent on, so it does not say where on a machine they were.

use std::path::{Component, Path, PathBuf};

use crate::files::inputs::{input_name, is_standard, name_of};

/// Each path from the deepest folder that holds them all. If that lies above the home folder, `~` stands for the home.
pub(super) fn from_common_folder<'a>(paths: impl Iterator<Item = &'a Path> + Clone) -> Vec<String> {
    let mut folders = paths.clone().filter(|path| !is_standard(path)).map(|path| absolute(&path.join("..")));
    let mut common = folders.next().unwrap_or_default();
    for folder in folders {
        while !folder.starts_with(&common) && common.pop() {}
    }
    let home = std::env::home_dir().map(|home| home.canonicalize().unwrap_or(home));
    let homes: Vec<_> = home.into_iter().chain(std::env::home_dir()).filter(|home| !common.starts_with(home)).collect();
    let name = |path: &Path| {
        if is_standard(path) {
            return input_name(path);
        }
        let path = absolute(path);
        match homes.iter().find_map(|home| path.strip_prefix(home).ok()) {
            Some(in_home) => name_of(&Path::new("~").join(in_home)),
            None => name_of(path.strip_prefix(&common).unwrap_or(&path)),
        }
    };
    paths.map(name).collect()
}

/// Without `..`, and with links under the names that the user knows them by.
fn absolute(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path).components() {
        if part == Component::ParentDir {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    plain
}
