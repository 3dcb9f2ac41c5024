//! The job that compares files and records, two at a time.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use jpxml_info::diff::{Diff, Difference, Likeness};

use super::inputs::Inputs;
use super::options::{Options, Wanted};
use super::setup::Batch;
use super::task::Task;
use crate::error::{Error, InFile, Result};
use crate::files::{self, OutputRule, extensions, input_name, name_of};
use crate::report::diff::DiffKeys;
use crate::report::{self, Format, one_line};

/// The files and documents of two folders, paired by their places. The document `a/b.mj2.xml` goes with `a/b.mj2`.
pub struct Pairs {
    folders: [PathBuf; 2],
    /// By the path that stands for the pair in a batch: the second, if there is one.
    pairs: BTreeMap<PathBuf, [Option<PathBuf>; 2]>,
}

/// What one folder has under one name.
#[derive(Default)]
struct Namesakes {
    file: Option<PathBuf>,
    document: Option<PathBuf>,
}

impl Pairs {
    /// Searches both folders. A file goes before its document, unless the two folders are one: then each file is paired with
    /// the document beside it.
    ///
    /// XML files that are no JPXML, such as the lists of a package, are left out.
    pub fn of_folders(first: &Path, second: &Path) -> Result<Self> {
        let mut by_name: BTreeMap<PathBuf, [Namesakes; 2]> = BTreeMap::new();
        let options = Options { wanted: Wanted::FilesAndDocuments, ..Options::default() };
        for (side, folder) in [first, second].into_iter().enumerate() {
            for entry in Inputs::gather(&[folder.into()], &options)?.entries.iter() {
                if let Some(fault) = entry.fault.filter(|_| entry.path.is_dir()) {
                    return Err(Error::other(fault).in_file(&name_of(entry.path)));
                }
                let path = Some(entry.path.to_path_buf());
                if !extensions::has_one_of(entry.path, extensions::OF_DOCUMENTS) {
                    by_name.entry(entry.relative.into()).or_default()[side].file = path;
                } else if names_a_file(entry.path) {
                    by_name.entry(entry.relative.with_extension("")).or_default()[side].document = path;
                }
            }
        }
        let is_one_folder = first.canonicalize().ok() == second.canonicalize().ok();
        let mut pairs = BTreeMap::new();
        for (name, [a, b]) in by_name {
            // A search passes over a file with an unusual extension, but its document names it.
            let unlisted = |folder: &Path| Some(folder.join(&name)).filter(|path| path.is_file());
            let b_file = b.file.or_else(|| unlisted(second));
            let pair = match is_one_folder {
                true => [a.document, b_file],
                false => [a.file.or_else(|| unlisted(first)).or(a.document), b_file.or(b.document)],
            };
            pairs.extend(pair[1].clone().or(pair[0].clone()).map(|path| (path, pair)));
        }
        Ok(Self { folders: [first.into(), second.into()], pairs })
    }
}

impl Batch {
    /// A batch with an input for each of the `pairs`, for [`Task::diff_pair`].
    pub fn of_pairs(pairs: &Pairs, options: Options) -> Result<Self> {
        let rule = OutputRule::new(pairs.pairs.values().flatten().flatten().cloned(), options.force);
        Ok(Self { rule, ..Self::new(pairs.pairs.keys().cloned().collect(), options)? })
    }
}

/// Whether an XML file is named as the document of a file, or is one.
fn names_a_file(path: &Path) -> bool {
    let is_jpxml =
        || files::open(path).is_ok_and(|input| crate::Document::new(&input).and_then(|own| own.level()).is_ok());
    extensions::has_one_of(&path.with_extension(""), &extensions::of_files()) || is_jpxml()
}

impl Task<'_> {
    /// Says how the input differs from `first`, and prints that. Either may be a document.
    ///
    /// With `only_pictures`, the verdict is that on the pictures and the sound. It fails if it cannot tell.
    pub fn diff(&mut self, first: &Path, only_pictures: bool) -> Result<Difference> {
        let names = [first, self.path()].map(name_of);
        let compared = self.compare(first, only_pictures);
        let difference = self.or_print_failure(compared, DiffKeys::of_names(Some(&names[0]), Some(&names[1])))?;
        self.print(&report::diff(&names[0], &names[1], &difference))?;
        match if only_pictures { difference.pictures_and_sound() } else { difference.bytes } {
            Likeness::Same => {}
            Likeness::Different => {
                self.outcome.status = "differs".into();
                let text = report::diff(&names[0], &names[1], &difference).to_string();
                self.outcome.warnings.extend(text.lines().map(String::from));
            }
            Likeness::Unknown => {
                let cause = difference.doubt.unwrap_or_default();
                return Err(Error::other(format!(
                    "cannot tell whether it is the same as {}: {cause}",
                    input_name(first)
                )));
            }
        }
        Ok(difference)
    }

    fn compare(&mut self, first: &Path, only_pictures: bool) -> Result<Difference> {
        let paths = [first, self.path()];
        let a = files::open(first).and_then(|input| files::or_stand_in(input, first))?;
        let b = self.open().and_then(|input| files::or_stand_in(input, paths[1]))?;
        let compared = Diff::new().pictures(only_pictures).progress(self.progress).run(&a, &b);
        compared.or_else(|error| Err(error.cause).in_file(&input_name(paths[usize::from(error.is_second)])))
    }

    /// The same for the pair that the input stands for. A file without a partner is a difference.
    pub fn diff_pair(&mut self, pairs: &Pairs, only_pictures: bool) -> Result<()> {
        let pair = pairs.pairs.get(self.path()).ok_or_else(|| Error::other("it is in neither folder"))?;
        if let [Some(first), Some(_)] = pair {
            return self.diff(first, only_pictures).map(drop);
        }
        let [a, b] = pair.each_ref().map(|path| path.as_deref().map(name_of));
        let lacking = name_of(&pairs.folders[usize::from(b.is_none())]);
        let note = format!("{lacking} has nothing to compare it with");
        match self.run.batch.options.format {
            Some(Format::Text) => {
                let line = one_line(&format!("{}: {note}", self.outcome.file)).into_owned();
                self.write(|out| writeln!(out, "{line}"))?;
            }
            Some(_) => {
                let mut keys = DiffKeys::of_names(a.as_deref(), b.as_deref());
                (keys.same, keys.same_pictures) = (Some(false), Some(false));
                self.write(|out| report::json::write_line(out, &keys))?;
            }
            None => {}
        }
        self.outcome.status = "unpaired".into();
        self.outcome.warnings.push(note);
        Ok(())
    }
}
