//! Turns paths, folders and a list into the inputs of a run.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Component, Path, PathBuf};

use super::entries::{Entries, Entry, EntryWriter};
use super::listing::{Kind, Listing};
use super::options::{Options, Wanted};
use super::packages::{Packages, is_asset_map};
use super::{list, read_ahead};
use crate::error::{Error, Result};
use crate::files::extensions;
use crate::files::inputs::is_standard;

/// The inputs of a run.
pub struct Inputs {
    pub entries: Entries,
    /// Whether the paths could have named several files.
    pub has_several: bool,
    /// How many entries of folders were left out for each reason.
    pub passed_over: BTreeMap<&'static str, u64>,
    pub unfollowed_links: Vec<PathBuf>,
    /// The asset maps in the folders. They are read into `packages` only if the options ask for that.
    pub asset_maps: Vec<PathBuf>,
    pub packages: Packages,
}

/// Stands for a path in less room. The chance that two among a billion share one is below 1 in 10^11.
pub type Digest = [u32; 3];

pub fn digest(hasher: &RandomState, path: &Path) -> Digest {
    let [first, second] = [0_u8, 1].map(|salt| hasher.hash_one((salt, path)));
    [first as u32, (first >> 32) as u32, second as u32]
}

impl Inputs {
    pub fn gather(paths: &[PathBuf], options: &Options) -> Result<Self> {
        let mut gatherer = Gatherer {
            entries: EntryWriter::new(),
            extensions: match options.wanted {
                Wanted::Files | Wanted::FilesElseDocuments => extensions::of_files(),
                Wanted::Documents => extensions::OF_DOCUMENTS.to_vec(),
                Wanted::Anything => Vec::new(),
            },
            may_take_documents: matches!(options.wanted, Wanted::FilesElseDocuments),
            earlier_outputs: options.earlier_outputs.as_ref().and_then(|folder| folder.canonicalize().ok()),
            hasher: RandomState::new(),
            seen: HashSet::new(),
            reads_standard_input: options.list.as_deref().is_some_and(is_standard),
            last_folder: None,
            shared_folders: None,
            has_several: options.list.is_some() || paths.len() > 1,
            passed_over: BTreeMap::new(),
            unfollowed_links: Vec::new(),
            takes_packages: options.packages,
            asset_maps: Vec::new(),
            packages: Packages::default(),
        };
        gatherer.add_named(paths)?;
        if let Some(path) = &options.list {
            list::read(path, options.list_has_nul, &mut |paths| gatherer.add_named(paths))?;
        }
        let Gatherer {
            entries, shared_folders, has_several, passed_over, unfollowed_links, asset_maps, packages, ..
        } = gatherer;
        let entries = entries.finish(shared_folders.map_or(0, |folders| folders.iter().count()))?;
        Ok(Self { entries, has_several, passed_over, unfollowed_links, asset_maps, packages })
    }
}

struct Gatherer {
    entries: EntryWriter,
    /// With none, any will do.
    extensions: Vec<&'static str>,
    /// Whether a folder that has none of them is searched for documents.
    may_take_documents: bool,
    earlier_outputs: Option<PathBuf>,
    hasher: RandomState,
    /// One block of memory, which goes back to the system. The nodes of a tree would not.
    seen: HashSet<Digest>,
    reads_standard_input: bool,
    /// The folder that was resolved last, and its true path.
    last_folder: Option<(PathBuf, Option<PathBuf>)>,
    /// The deepest folder that holds all the files that are not named from the current folder.
    shared_folders: Option<PathBuf>,
    has_several: bool,
    passed_over: BTreeMap<&'static str, u64>,
    unfollowed_links: Vec<PathBuf>,
    takes_packages: bool,
    asset_maps: Vec<PathBuf>,
    packages: Packages,
}

/// The search of one folder that was named.
struct Search<'a> {
    top: &'a Path,
    /// The true paths of that folder and of the linked ones that were entered.
    searched: Vec<PathBuf>,
    is_in_outputs: bool,
    has_found: bool,
}

impl Gatherer {
    fn add_named(&mut self, paths: &[PathBuf]) -> Result<()> {
        for (path, is_folder) in paths.iter().zip(read_ahead::are_folders(paths)) {
            let is_outside = !path.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
            let relative = if is_standard(path) {
                if std::mem::replace(&mut self.reads_standard_input, true) {
                    return Err(Error::other("standard input can be read only once"));
                }
                "stdin".into()
            } else if is_folder {
                self.search(path)?;
                continue;
            } else if is_outside {
                self.place_outside(path)
            } else {
                names_of(path)
            };
            if self.is_new(path) {
                self.entries.push(Entry { path, relative: &relative, is_outside, fault: None })?;
            }
        }
        Ok(())
    }

    fn is_new(&mut self, path: &Path) -> bool {
        self.seen.insert(digest(&self.hasher, path))
    }

    /// The names of the path with its folder made absolute, and its own name kept even if it is a link.
    fn place_outside(&mut self, path: &Path) -> PathBuf {
        let parent = path.parent().unwrap_or(path);
        self.last_folder.take_if(|(last, _)| last != parent);
        let (_, folder) = self.last_folder.get_or_insert_with(|| (parent.into(), parent.canonicalize().ok()));
        let resolved = folder.as_ref().zip(path.file_name()).map(|(folder, name)| folder.join(name));
        let names = names_of(resolved.as_deref().unwrap_or(path));
        let folders = names.parent().unwrap_or(Path::new(""));
        let shared = self.shared_folders.get_or_insert_with(|| folders.into());
        while !folders.starts_with(&shared) && shared.pop() {}
        names
    }

    fn search(&mut self, top: &Path) -> Result<()> {
        self.has_several = true;
        let searched = Vec::from_iter(top.canonicalize());
        let mut search = Search { top, searched, is_in_outputs: false, has_found: false };
        let passed_over = self.passed_over.clone();
        self.enter(top, &mut search)?;
        if !search.has_found && self.may_take_documents {
            let of_files = std::mem::replace(&mut self.extensions, extensions::OF_DOCUMENTS.to_vec());
            self.passed_over = passed_over;
            search.searched.truncate(1);
            self.enter(top, &mut search)?;
            self.extensions = of_files;
        }
        if search.has_found {
            return Ok(());
        }
        let fault = match &self.extensions[..] {
            [] => "the folder has no file".into(),
            extensions => format!("the folder has no file ending in .{}", extensions.join(", .")),
        };
        self.add_found(top, Some(&fault), &mut search)
    }

    fn enter(&mut self, folder: &Path, search: &mut Search<'_>) -> Result<()> {
        let listing = match Listing::of(folder) {
            Ok(listing) => listing,
            Err(cause) => return self.add_unreadable(folder, &cause, search),
        };
        let was_in_outputs = search.is_in_outputs;
        search.is_in_outputs |= folder != search.top
            && self.earlier_outputs.is_some()
            && folder.canonicalize().ok() == self.earlier_outputs;
        for (name, _) in listing.iter().filter(|(name, _)| is_asset_map(name)) {
            self.add_package(folder.join(name), search)?;
        }
        for (name, kind) in listing.iter() {
            let path = &folder.join(name);
            let is_link = kind == Kind::Link;
            match if is_link { path.metadata().map(|target| Kind::of(target.file_type())) } else { Ok(kind) } {
                Ok(Kind::Folder) if is_link && !enters(path, &mut search.searched) => {
                    self.unfollowed_links.push(path.into());
                    self.pass_over("as a link back");
                }
                Ok(Kind::Folder) => self.enter(path, search)?,
                Ok(kind) if self.takes(path, kind == Kind::File) => self.add_found(path, None, search)?,
                Ok(_) => {}
                Err(cause) => self.add_unreadable(path, &cause, search)?,
            }
        }
        search.is_in_outputs = was_in_outputs;
        Ok(())
    }

    fn add_package(&mut self, asset_map: PathBuf, search: &mut Search<'_>) -> Result<()> {
        if asset_map.is_dir() {
            return Ok(());
        }
        if self.takes_packages {
            for path in self.packages.add(&asset_map) {
                self.add_found(&path, None, search)?;
            }
        }
        self.asset_maps.push(asset_map);
        Ok(())
    }

    fn add_unreadable(&mut self, path: &Path, cause: &io::Error, search: &mut Search<'_>) -> Result<()> {
        // A broken link without an extension may stand for a whole folder on a disk that is not mounted.
        let is_lost_file = cause.kind() == io::ErrorKind::NotFound && path.extension().is_some();
        if is_lost_file && !self.takes(path, true) {
            return Ok(());
        }
        self.add_found(path, Some(&format!("cannot read it: {cause}")), search)
    }

    fn add_found(&mut self, path: &Path, fault: Option<&str>, search: &mut Search<'_>) -> Result<()> {
        search.has_found = true;
        if !self.is_new(path) {
            return Ok(());
        }
        if search.is_in_outputs {
            self.pass_over("in the folder of outputs");
            return Ok(());
        }
        let relative = path.strip_prefix(search.top).unwrap_or(path);
        self.entries.push(Entry { path, relative, is_outside: false, fault })
    }

    fn takes(&mut self, path: &Path, is_regular: bool) -> bool {
        let why_not = if self.packages.member(path).is_some() {
            return true;
        } else if !self.extensions.is_empty() && !extensions::has_one_of(path, &self.extensions) {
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
        self.pass_over(why_not);
        false
    }

    fn pass_over(&mut self, why: &'static str) {
        *self.passed_over.entry(why).or_default() += 1;
    }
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
