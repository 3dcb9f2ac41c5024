//! The job that compares files and records, two at a time.

use std::path::Path;

use jpxml_info::diff::{Diff, Difference, Likeness};

use super::pairs::Pairs;
use super::task::Task;
use crate::error::{Error, InFile, Result};
use crate::files::{self, input_name, name_of};
use crate::report::diff::DiffKeys;
use crate::report::{self, Format, one_line};

impl Task<'_> {
    /// Says how the input differs from `first`, and prints that. Either may be a document.
    ///
    /// With `only_pictures`, the verdict is that on the pictures and the sound. It fails if it cannot tell.
    pub fn diff(&mut self, first: &Path, only_pictures: bool) -> Result<Difference> {
        self.diff_as(first, only_pictures, true)
    }

    fn diff_as(&mut self, first: &Path, only_pictures: bool, takes_documents: bool) -> Result<Difference> {
        let names = [first, self.path()].map(name_of);
        let compared = self.compare(first, Diff::new().pictures(only_pictures), takes_documents);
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

    /// Without documents, any two files can be compared.
    fn compare(&mut self, first: &Path, diff: Diff<'_>, takes_documents: bool) -> Result<Difference> {
        let paths = [first, self.path()];
        let or_stand_in = |input, path| if takes_documents { files::or_stand_in(input, path) } else { Ok(input) };
        let (a, b) = (or_stand_in(files::open(first)?, first)?, or_stand_in(self.open()?, paths[1])?);
        let compared = diff.any_format(!takes_documents).progress(self.progress).run(&a, &b);
        compared.or_else(|error| Err(error.cause).in_file(&input_name(paths[usize::from(error.is_second)])))
    }

    /// As [`Task::diff`], for the pair that the input stands for. A file without a partner is a difference.
    pub fn diff_pair(&mut self, pairs: &Pairs, only_pictures: bool) -> Result<()> {
        let pair = pairs.pairs.get(self.path()).ok_or_else(|| Error::other("it is in neither folder"))?;
        if only_pictures && pair.is_other_format {
            self.outcome.status = "skipped".into();
            return Ok(());
        }
        if pair.are_there == [true; 2] {
            return self.diff_as(&pair.paths[0], only_pictures, pair.has_document).map(drop);
        }
        let [a, b] = [0, 1].map(|side| pair.are_there[side].then(|| name_of(&pair.paths[side])));
        let note = match (&a, &b) {
            (None, None) => "it is missing, and only its document is left".into(),
            _ => format!("{} is missing", name_of(&pair.paths[usize::from(b.is_none())])),
        };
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
