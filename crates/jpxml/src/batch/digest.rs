//! The job that prints digests.

use std::ops::ControlFlow;

use jpxml_info::digest::{Digest, Line};
use jpxml_walk::Walker;

use super::task::Task;
use crate::error::{Error, Result};
use crate::files::name_of;
use crate::report::Format;
use crate::report::digest::{self, DigestKeys};
use crate::report::json::write_line;

/// The outcome keeps only so many of the faults, of which each frame may have one.
const MOST_WARNINGS: usize = 100;
const NOTHING: &str = "it has no picture and no sound";

impl Task<'_> {
    /// Prints the digests of the input. The listener hears of each picture, track or frame that has none.
    pub fn digest(&mut self, digest: Digest<'_>) -> Result<()> {
        let file = &name_of(self.path());
        let printed = self.print_digests(file, digest).map_err(|error| self.blame(error));
        if let (Err(error), Some(Format::Json)) = (&printed, self.run.batch.options.format) {
            let keys = DigestKeys { file, error: Some(self.run.listener.explain(error)), ..DigestKeys::default() };
            self.write(|out| write_line(out, &keys))?;
        }
        printed
    }

    fn print_digests(&mut self, file: &str, digest: Digest<'_>) -> Result<()> {
        let input = self.open()?;
        let mut printed = None;
        digest.progress(self.progress).each(&input, &mut |line| {
            self.note_fault(&line);
            match printed.insert(self.print(&digest::line(file, digest.chosen_algorithm(), &line))) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            }
        })?;
        if let Some(printed) = printed {
            return printed;
        }
        // Subtitles rightly have no line. Without any track, the picture has been lost.
        if Walker::new(&input)?.tracks().next().is_none() {
            return Err(Error::other(NOTHING));
        }
        self.warn(&[NOTHING]);
        Ok(())
    }

    fn note_fault(&mut self, line: &Line) {
        let Err(why) = &line.digest else { return };
        let message = format!("{} has no digest: {why}", line.name);
        self.run.listener.fail(&self.blame(Error::other(&message)));
        self.outcome.status = "incomplete".into();
        if self.outcome.warnings.len() < MOST_WARNINGS {
            self.outcome.warnings.push(message);
        }
    }
}
