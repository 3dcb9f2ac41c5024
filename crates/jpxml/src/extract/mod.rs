//! Writes frames, codestreams or elements of a file to outputs of their own.

mod pictures;

use std::ffi::OsString;
use std::path::PathBuf;

use jpxml_index::{Links, XPath};
use jpxml_walk::Walker;

use crate::error::{InFile, Result};
use crate::files::inputs::{input_name, is_standard};
use crate::files::{Content, FileOrFolder, NamedBy, Output, OutputRule};
use crate::report::each_location;

/// Writes parts of a file to one output, or each to a numbered file in a folder, such as `movie-000012.j2c`.
///
/// Numbers count from 1, and a range that ends at `u64::MAX` is open. A picture that is absent or damaged goes to
/// [`Listener::fail`](crate::batch::Listener::fail) and makes the status negative; what is left of it is still written.
///
/// ```no_run
/// use jpxml::files::{self, FileOrFolder};
///
/// let mut extract = jpxml::Extract::new("movie.mj2".into(), FileOrFolder::Folder("frames".into()));
/// extract.as_jp2 = true;
/// let movie = files::open(&extract.file)?;
/// extract.frames(&jpxml::Walker::new(&movie)?, &[10..=20, 100..=u64::MAX], &())?;
/// # Ok::<(), jpxml::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extract {
    /// The file that is walked.
    pub file: PathBuf,
    /// Where its parts go.
    pub outputs: FileOrFolder,
    /// Lets an output replace any file but an input.
    pub force: bool,
    /// Wraps each picture as a JP2 file.
    pub as_jp2: bool,
    /// Allows data in other files to be read.
    pub links: Option<Links>,
    /// The ID of the track of the frames, if it is not the first of JPEG 2000.
    pub track: Option<u32>,
    /// The only field to write of an interlaced frame, from 1.
    pub field: Option<usize>,
}

impl Extract {
    /// An extraction of bare codestreams.
    pub fn new(file: PathBuf, outputs: FileOrFolder) -> Self {
        Self { file, outputs, force: false, as_jp2: false, links: None, track: None, field: None }
    }

    /// Writes the bytes of the elements that `path` selects, or only their bodies. Returns how many there were.
    pub fn elements<'w>(&self, walker: &'w Walker<'w>, path: &XPath, only_bodies: bool) -> Result<u64> {
        let (rule, mut current, mut number) = (self.rule(walker), None::<Output>, 0);
        let count = each_location(walker, path, &mut |found| {
            number += 1;
            current.take_if(|_| self.has_folder()).map(Output::commit).transpose()?;
            let output = match &mut current {
                Some(output) => output,
                None => current.insert(self.output(number, ".bin", &rule)?),
            };
            output
                .copy(walker.input(), if only_bodies { found.body } else { found.offset..found.offset + found.length })
        });
        let count = count.in_file(&input_name(&self.file))?;
        current.map(Output::commit).transpose()?;
        Ok(count)
    }

    fn has_folder(&self) -> bool {
        matches!(self.outputs, FileOrFolder::Folder(_))
    }

    fn rule<'w>(&self, walker: &'w Walker<'w>) -> OutputRule {
        let linked = self.links.as_ref().map(|links| links.files_of(walker)).unwrap_or_default();
        OutputRule::new(linked.into_iter().chain([self.file.clone()]), self.force)
    }

    /// The numbered file in the folder, or else the one output.
    fn output(&self, number: u64, suffix: &str, rule: &OutputRule) -> Result<Output> {
        let folder = match &self.outputs {
            FileOrFolder::File(path) => return Output::start(path, Content::Other, NamedBy::Caller, rule, false),
            FileOrFolder::Folder(folder) => folder,
        };
        let stem = self.file.file_stem().filter(|_| !is_standard(&self.file));
        let mut name = stem.map_or_else(|| "stdin".into(), OsString::from);
        name.push(format!("-{number:06}{suffix}"));
        Output::start(&folder.join(name), Content::Other, NamedBy::Job, rule, false)
    }
}
