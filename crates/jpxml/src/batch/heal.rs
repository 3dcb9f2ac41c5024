//! The job that restores a file from its fixity record.

use std::path::{Path, PathBuf};

use jpxml_edit::output::FileId;
use jpxml_rewrite::{Repair, Repaired};
use jpxml_xml::Document;

use super::task::Task;
use crate::error::{Error, ErrorKind, Result};
use crate::files::inputs::input_id;
use crate::files::{self, FileOrFolder, input_name, name_of};
use crate::report::json::RepairKeys;

impl Task<'_> {
    /// As [`Task::repair`], [against](Repair::against) a record and from some copies.
    ///
    /// Each may be a folder that has the structure of the inputs: `a/b.mj2.xml` is the record of `a/b.mj2`. A folder
    /// without a copy of this input is passed over.
    pub fn heal(&mut self, record: &Path, copies: &[PathBuf]) -> Result<Option<Repaired>> {
        let record_path = self.counterpart(record, "xml");
        let copies = copies.iter().map(|copy| (copy.is_dir(), self.counterpart(copy, "")));
        let (found, absent): (Vec<_>, Vec<_>) = copies.partition(|(is_folder, path)| !is_folder || path.exists());
        let copy_paths: Vec<_> = found.into_iter().map(|(_, path)| path).collect();
        let opened = self.keep_inputs(copy_paths.iter().chain([&record_path])).and_then(|()| {
            self.require_no_document()?;
            let record = files::or_stand_in(files::open(&record_path)?, &record_path)?;
            let open = |path: &PathBuf| Ok(open_copy(path)?.with_name(input_name(path)));
            Ok((record, copy_paths.iter().map(open).collect::<Result<Vec<_>>>()?))
        });
        let file = &name_of(self.path());
        let empty = RepairKeys { file, valid: Some(false), ..RepairKeys::default() };
        let (record, copies) = self.or_print_failure(opened, empty)?;
        let repaired = self.repair(Repair::new().against(&record, &copies))?;
        if repaired.as_ref().is_some_and(|repaired| !repaired.is_whole()) {
            let lacking = absent.iter().map(|(_, path)| format!("there is no copy at {}", input_name(path)));
            self.warn(&lacking.collect::<Vec<_>>());
        }
        Ok(repaired)
    }

    /// A record in the place of the damaged file is a slip.
    fn require_no_document(&self) -> Result<()> {
        let is_document = self.path().is_file() && Document::is_xml(&files::open(self.path())?);
        if is_document {
            Err(Error::other("it is a document; name the damaged file first, and its record after that"))
        } else {
            Ok(())
        }
    }

    /// The file that goes with the input, if `place` is a folder. Otherwise it is that file.
    fn counterpart(&self, place: &Path, extension: &str) -> PathBuf {
        if !place.is_dir() {
            return place.into();
        }
        let by_place = place.join(self.entry.relative).with_added_extension(extension);
        match self.path().file_name() {
            // A file that is named by itself has the folders of its name, which the other side need not have.
            Some(name) if !by_place.exists() && !self.run.batch.has_several() => {
                place.join(name).with_added_extension(extension)
            }
            _ => by_place,
        }
    }

    /// Not even force lets the output replace a record or a copy.
    fn keep_inputs<'p>(&self, mut paths: impl Iterator<Item = &'p PathBuf>) -> Result<()> {
        let output = match &self.run.batch.options.outputs {
            Some(FileOrFolder::File(path)) => path.clone(),
            Some(FileOrFolder::Folder(folder)) => folder.join(self.entry.relative),
            None => return Ok(()),
        };
        match FileId::at(&output).and_then(|older| paths.find(|path| input_id(path) == Some(older))) {
            Some(path) => {
                Err(Error::other(format!("the output would replace {}, which it is made from", input_name(path))))
            }
            None => Ok(()),
        }
    }
}

fn open_copy(path: &Path) -> Result<jpxml_walk::Input<'static>> {
    let copy = files::open(path)?;
    if Document::is_xml(&copy) {
        return Err(
            Error::new(ErrorKind::Other, "it is a document, and a copy must be a file").in_file(&input_name(path))
        );
    }
    Ok(copy)
}
