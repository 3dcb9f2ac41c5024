//! Lists a folder in the order of its names. A million of them take little more room than their bytes.

use std::fs::{self, FileType};
use std::io;
use std::path::Path;

use super::entries::{bytes_of, path_of};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    File,
    Folder,
    /// A link, or an entry whose type the folder does not give.
    Link,
    Other,
}

impl Kind {
    pub fn of(file_type: FileType) -> Self {
        match file_type {
            _ if file_type.is_file() => Self::File,
            _ if file_type.is_dir() => Self::Folder,
            _ if file_type.is_symlink() => Self::Link,
            _ => Self::Other,
        }
    }
}

pub struct Listing {
    /// All the names, one after another.
    names: Vec<u8>,
    entries: Vec<Listed>,
}

struct Listed {
    start: usize,
    size: u32,
    kind: Kind,
}

impl Listed {
    fn name<'a>(&self, names: &'a [u8]) -> &'a [u8] {
        &names[self.start..][..self.size as usize]
    }
}

impl Listing {
    pub fn of(folder: &Path) -> io::Result<Self> {
        let (mut names, mut entries) = (Vec::new(), Vec::new());
        for entry in fs::read_dir(folder)? {
            let (entry, start) = (entry?, names.len());
            names.extend_from_slice(&bytes_of(&entry.file_name()));
            let kind = entry.file_type().map_or(Kind::Link, Kind::of);
            entries.push(Listed { start, size: (names.len() - start) as u32, kind });
        }
        entries.sort_unstable_by_key(|entry| entry.name(&names));
        Ok(Self { names, entries })
    }

    pub fn iter(&self) -> impl Iterator<Item = (&Path, Kind)> {
        self.entries.iter().map(|entry| (path_of(entry.name(&self.names)), entry.kind))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_come_in_the_order_of_their_names() {
        let folder = tempfile::tempdir().unwrap();
        let files = ["A1", "a", "a b", "a.jp2", "a0", "aa", "b", "c", "c1", "c10", "c2"];
        fs::create_dir(folder.path().join("a")).unwrap();
        files.iter().filter(|file| **file != "a").for_each(|file| fs::write(folder.path().join(file), "").unwrap());
        let listing = Listing::of(folder.path()).unwrap();
        let found: Vec<_> = listing.iter().collect();
        assert_eq!(found, files.map(|file| (Path::new(file), if file == "a" { Kind::Folder } else { Kind::File })));
    }
}
