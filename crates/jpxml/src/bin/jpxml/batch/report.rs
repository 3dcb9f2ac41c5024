//! Opens the file of `--report`, which is written in place so that it can be read during the run.

use std::io::{self, IsTerminal};
use std::path::Path;

use anyhow::{Result, bail};
use jpxml::Walker;
use jpxml::walk::Error;
use jpxml::xml::{FileId, PendingFile};

use super::Prints;
use crate::files::{self, Output};
use crate::protected::Protected;

pub fn create(path: &Path, protected: &Protected<'_>, prints: Prints) -> Result<Output> {
    let report = if is_standard_output(path)? {
        if prints == Prints::Stream && !io::stdout().is_terminal() {
            bail!("the output and the report cannot both go to standard output");
        }
        Output::create(None, protected)?
    } else if PendingFile::is_stream(path) {
        Output::create(Some(path), protected)?
    } else {
        if let Some(existing) = FileId::at(path) {
            protected.refuse(&path.to_string_lossy(), existing)?;
            require_plain_text(path)?;
        }
        Output::in_place(path)?
    };
    if let Some(id) = FileId::of(report.file()) {
        protected.add_report(id);
    }
    Ok(report)
}

/// A second descriptor for a redirected standard output would write over what the first one wrote.
fn is_standard_output(path: &Path) -> Result<bool> {
    let redirected = FileId::of(Output::standard()?.file());
    let is_named = files::is_standard(path) || path == Path::new("/dev/stdout");
    Ok(is_named || redirected.is_some() && redirected == FileId::at(path))
}

/// `--report *.jp2` takes the first image for the report's name, and that image may be damaged past recognition.
fn require_plain_text(path: &Path) -> Result<()> {
    let seems = match Walker::new(&files::open(path)?) {
        Err(Error::Empty) => return Ok(()),
        Err(Error::Unrecognised { seems, .. }) if seems == "text" => return Ok(()),
        Err(Error::Unrecognised { seems, .. }) => seems,
        Ok(_) | Err(_) => "an image or a movie".into(),
    };
    bail!("{}: a report replaces only plain text, and this seems to be {seems}; --report takes a name", path.display())
}
