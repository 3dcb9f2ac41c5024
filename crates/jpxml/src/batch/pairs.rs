//! Pairs the files and the records of two folders.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::inputs::Inputs;
use super::options::{Options, Wanted};
use super::setup::Batch;
use crate::error::{Error, Result};
use crate::files::{self, OutputRule, extensions, name_of};

/// The files and documents of two folders, paired by their places. The document `a/b.mj2.xml` goes with `a/b.mj2`.
pub struct Pairs {
    /// By the path that stands for the pair in a batch: the second, if it is there.
    pub(super) pairs: BTreeMap<PathBuf, Pair>,
    passed_over: BTreeMap<&'static str, u64>,
}

pub(super) struct Pair {
    /// Where the two are, or should be.
    pub paths: [PathBuf; 2],
    pub are_there: [bool; 2],
    pub has_document: bool,
    /// Whether neither its extension nor a document says that it is in a format of ours.
    pub is_other_format: bool,
}

/// What one folder has under one name.
#[derive(Default)]
struct Namesakes {
    has_file: bool,
    document: Option<PathBuf>,
}

impl Pairs {
    /// Searches both folders. One stands for its files if it has any that jpxml reads, so that a record never hides the loss
    /// of the master beside it. Otherwise it stands for its documents. If the two are one, the first stands for those.
    ///
    /// Between two folders of files, those in other formats are paired too.
    pub fn of_folders(first: &Path, second: &Path) -> Result<Self> {
        let folders = [first, second];
        let is_one_folder = first.canonicalize().ok() == second.canonicalize().ok();
        let (mut by_name, mut passed_over) = (BTreeMap::<PathBuf, [Namesakes; 2]>::new(), BTreeMap::new());
        let options = Options { wanted: Wanted::Anything, ..Options::default() };
        for (side, folder) in folders.into_iter().enumerate() {
            let inputs = Inputs::gather(&[folder.into()], &options)?;
            for entry in inputs.entries.iter() {
                if let Some(fault) = entry.fault.filter(|_| entry.path.is_dir()) {
                    return Err(Error::other(fault).in_file(&name_of(entry.path)));
                } else if is_document(entry.path) {
                    by_name.entry(entry.relative.with_extension("")).or_default()[side].document =
                        Some(entry.path.into());
                } else {
                    by_name.entry(entry.relative.into()).or_default()[side].has_file = true;
                }
            }
            for (why, count) in inputs.passed_over.into_iter().filter(|_| side == 0 || !is_one_folder) {
                *passed_over.entry(why).or_default() += count;
            }
        }

        let our_extensions = extensions::of_files();
        let is_ours = |name: &Path, sides: &[Namesakes; 2]| {
            extensions::has_one_of(name, &our_extensions) || sides.iter().any(|side| side.document.is_some())
        };
        let has_only_documents = |side: usize| {
            let has_master = by_name.iter().any(|(name, sides)| sides[side].has_file && is_ours(name, sides));
            !has_master && by_name.values().any(|sides| sides[side].document.is_some())
        };
        let are_documents = if is_one_folder { [true, false] } else { [0, 1].map(has_only_documents) };
        let has_document = are_documents.contains(&true);

        let mut pairs = BTreeMap::new();
        for (name, sides) in by_name {
            let is_other_format = !is_ours(&name, &sides);
            if is_other_format && has_document {
                *passed_over.entry("for the extension").or_default() += 1;
                continue;
            }
            let place = |side: usize| match &sides[side].document {
                Some(document) if are_documents[side] => (document.clone(), true),
                None if are_documents[side] => (folders[side].join(&name).with_added_extension("xml"), false),
                _ => (folders[side].join(&name), sides[side].has_file),
            };
            let [(a, has_a), (b, has_b)] = [0, 1].map(place);
            let path = if has_a && !has_b { a.clone() } else { b.clone() };
            pairs.insert(path, Pair { paths: [a, b], are_there: [has_a, has_b], has_document, is_other_format });
        }
        Ok(Self { pairs, passed_over })
    }

    /// The files that the second folder lacks.
    pub fn missing(&self) -> impl Iterator<Item = &Path> {
        self.pairs.values().filter(|pair| !pair.are_there[1]).map(|pair| &*pair.paths[1])
    }
}

impl Batch {
    /// A batch with an input for each of the `pairs`, for [`Task::diff_pair`](super::Task::diff_pair).
    pub fn of_pairs(pairs: &Pairs, options: Options) -> Result<Self> {
        let rule = OutputRule::new(pairs.pairs.values().flat_map(|pair| pair.paths.clone()), options.force);
        let inputs = Inputs::gather(&Vec::from_iter(pairs.pairs.keys().cloned()), &options)?;
        let inputs = Inputs { has_several: true, passed_over: pairs.passed_over.clone(), ..inputs };
        Ok(Self { rule, ..Self::of(inputs, options)? })
    }
}

/// Whether it is an XML file that is named as the document of a file, or that is one.
fn is_document(path: &Path) -> bool {
    let is_jpxml =
        || files::open(path).is_ok_and(|input| crate::Document::new(&input).and_then(|own| own.level()).is_ok());
    extensions::has_one_of(path, extensions::OF_DOCUMENTS)
        && (extensions::has_one_of(&path.with_extension(""), &extensions::of_files()) || is_jpxml())
}
