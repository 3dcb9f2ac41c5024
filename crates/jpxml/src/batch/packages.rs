//! Finds the files of DCPs and IMF packages, and holds each to its packing lists.

use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use jpxml_check::Report;
use jpxml_check::package::{self, Member};
use jpxml_walk::{Format, Input, Walker};

use super::options::Wanted;
use super::task::Task;
use crate::check::Check;
use crate::error::Result;
use crate::files::extensions;

/// Whether a file has the name of an asset map. Some file systems change its case.
pub fn is_asset_map(name: &Path) -> bool {
    ["ASSETMAP", "ASSETMAP.xml"].iter().any(|known| name.as_os_str().eq_ignore_ascii_case(known))
}

/// The files of all the packages of a run.
#[derive(Default)]
pub struct Packages {
    members: HashMap<PathBuf, Member>,
    asset_maps: HashSet<PathBuf>,
}

impl Packages {
    /// Reads an asset map and its packing lists, and gives the paths of their files, whether those exist or not.
    pub fn add(&mut self, asset_map: &Path) -> Vec<PathBuf> {
        let (Some(folder), Some(name)) = (asset_map.parent(), asset_map.file_name()) else { return Vec::new() };
        // A folder can be named by itself and inside another.
        if !self.asset_maps.insert(asset_map.into()) {
            return Vec::new();
        }
        let mut paths = Vec::new();
        for (relative, member) in package::members(&Folder(folder), name.as_ref()) {
            paths.push(folder.join(&relative));
            self.members.entry(folder.join(relative)).or_default().merge(member);
        }
        paths
    }

    pub fn member(&self, path: &Path) -> Option<&Member> {
        self.members.get(path)
    }
}

struct Folder<'a>(&'a Path);

impl package::Folder for Folder<'_> {
    fn has(&self, path: &Path) -> bool {
        self.0.join(path).exists()
    }

    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        let path = self.0.join(path);
        if let Some(found) = absence(&path) {
            return Err(io::Error::other(found));
        }
        let mut bytes = Vec::new();
        File::open(path)?.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// What there is in place of a regular file. It is asked before any is opened, as a FIFO would hang the run.
pub fn absence(path: &Path) -> Option<&'static str> {
    match path.metadata() {
        Ok(found) if found.is_dir() => Some("it is a folder"),
        Ok(found) if !found.is_file() => Some("it is a FIFO or a device"),
        Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            Some("there is no such file")
        }
        _ => None,
    }
}

impl Task<'_> {
    /// Holds a file of a package to its size and hash, and to the rules of its format if jpxml reads that.
    pub(super) fn check_member(&self, check: Check<'_>, input: &Input<'_>, member: &Member) -> Result<Report> {
        let hashes = member.start_hashes(input);
        let mut report = if !member.is_document() && self.has_format_to_check(input) {
            self.check_format(check.hashes(&hashes), input).or_else(Member::unrecognised)?
        } else {
            member.blank_report()
        };
        let found = if check.is_quick { None } else { Some(hashes.finish(self.progress)) };
        input.verify()?;
        member.compare(input.bytes().len() as u64, found.as_deref(), &mut report);
        Ok(report)
    }

    /// Whether it would be an input outside a package too, or is MXF under another name.
    fn has_format_to_check(&self, input: &Input<'_>) -> bool {
        matches!(self.run.batch.options.wanted, Wanted::Anything)
            || extensions::has_one_of(self.path(), &extensions::of_files())
            || Walker::new(input).is_ok_and(|walker| walker.format() == Format::Mxf)
    }
}
