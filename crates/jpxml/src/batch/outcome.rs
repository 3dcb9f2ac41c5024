//! What becomes of the inputs, and who hears of it.

use std::collections::BTreeMap;
use std::io::Read;

use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// How a job ended. The worst of several is the greatest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// It is done.
    #[default]
    Done,
    /// It is done, and the answer is no: an invalid file, a loss, no match, or a warning where that counts.
    Negative,
    /// It could not be done.
    Failed,
}

/// What became of one input.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The input, as [`name_of`](crate::files::name_of) calls it.
    pub file: String,
    /// `ok`, `skipped`, `failed`, or a word for a negative answer, such as `warnings`, `invalid`, `lost` or `no-match`.
    pub status: String,
    /// The size of the input.
    pub bytes: u64,
    /// The time taken.
    pub seconds: f64,
    /// The warnings or findings.
    pub warnings: Vec<String>,
    /// The name of the output.
    pub output: Option<String>,
    /// Why it failed.
    pub error: Option<String>,
    /// Tells a resumed run that the job and its output are still the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) stamp: Option<String>,
}

impl Outcome {
    pub(super) const OK: &str = "ok";
    pub(super) const SKIPPED: &str = "skipped";
    pub(super) const FAILED: &str = "failed";

    pub(super) fn status(&self) -> Status {
        match self.status.as_str() {
            Self::OK | Self::SKIPPED => Status::Done,
            Self::FAILED => Status::Failed,
            _ => Status::Negative,
        }
    }
}

/// How far a batch has come.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Totals {
    /// The number of inputs with each [`status`](field@Outcome::status).
    pub statuses: BTreeMap<String, u64>,
    /// The number of entries of folders that were passed over for each reason, such as "for the extension".
    pub passed_over: BTreeMap<&'static str, u64>,
    /// The bytes that have been dealt with, also of the inputs that are under way.
    pub bytes: u64,
    /// The worst status.
    pub worst: Status,
}

/// Hears of the work as it goes, from any thread. `()` ignores it all.
pub trait Listener: Sync {
    /// Takes whole lines of the results, in the order of the inputs. An error ends the run.
    fn print(&self, _lines: &mut dyn Read) -> Result<()> {
        Ok(())
    }

    /// Takes a fault that did not stop the job.
    fn warn(&self, _warning: &Error) {}

    /// Takes the reason why an input failed, or why a picture was not extracted whole.
    fn fail(&self, _error: &Error) {}

    /// Takes the outcome of each input as it ends.
    fn finish(&self, _outcome: &Outcome) {}

    /// The words for an error in JSON and in the report. A program can add which of its options helps.
    fn explain(&self, error: &Error) -> String {
        error.to_string()
    }
}

impl Listener for () {}
