//! Messages and results on the standard streams, with the option that helps against each error.

use std::io::{self, Read, Write};
use std::path::Path;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use indicatif::ProgressBar;
use jpxml::batch::{Listener, Status};
use jpxml::files::{self, Output};
use jpxml::report::one_line;
use jpxml::{Error, ErrorKind};
use jpxml_edit::output::Stream;

pub static QUIET: AtomicBool = AtomicBool::new(false);
/// For the exit code of a listing whose reader leaves.
static HAS_FAILED: AtomicBool = AtomicBool::new(false);
/// The progress bar, once it is on the screen and messages must be printed around it.
pub static BAR: OnceLock<ProgressBar> = OnceLock::new();

pub fn is_quiet() -> bool {
    QUIET.load(Relaxed)
}

/// Runs `print` with the progress bar out of the way.
fn around_the_bar<T>(print: impl FnOnce() -> T) -> T {
    match BAR.get() {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// Prints a line on standard error. If that is closed, there is nobody to tell.
pub fn say(line: &str) {
    let _ = around_the_bar(|| Stream(io::stderr()).write_all(format!("jpxml: {}\n", one_line(line)).as_bytes()));
}

pub fn warn(file: &str, warning: &str) {
    if !is_quiet() {
        say(&format!("{file}: warning: {warning}"));
    }
}

/// A closed pipe means that the reader has had enough, so it ends the process at once and silently. A command with a
/// verdict or with files to write never meets one: see [`jpxml_edit::output::outlive_readers`].
fn end_if_pipe_closed(error: &Error) {
    if error.kind == ErrorKind::ClosedPipe {
        let status = if HAS_FAILED.load(Relaxed) { Status::Failed } else { Status::Done };
        jpxml_edit::output::remove_pending_files(|| std::process::exit(crate::exit_code(status).into()));
    }
}

/// Prints what the library has to tell.
#[derive(Default)]
pub struct Terminal<'a> {
    /// Where results go, if not to standard error.
    pub results: Option<&'a Output>,
    /// The file of `--like`.
    pub model: Option<&'a Path>,
}

impl Terminal<'_> {
    fn message_with_hint(&self, Error { kind, message, .. }: &Error) -> String {
        let hint = match kind {
            ErrorKind::NulInList => {
                "; if one ends each name, use -0, and if it is UTF-16, save it with a byte-order mark"
            }
            ErrorKind::Terminal => "; use -o FILE or a pipe",
            ErrorKind::Exists => "; give the output another name, or replace it with --force",
            ErrorKind::ReplacesSource => ", which only -o may do",
            ErrorKind::Nameless => "; use -o",
            ErrorKind::WrongForm => "; see --as",
            ErrorKind::TwoFields => "; see --field",
            ErrorKind::IsMovie => "; the frames of a movie are taken with --frame",
            ErrorKind::LostFrames(next) => &format!("; --frame {next}- tries the rest"),
            ErrorKind::SeveralInputs => {
                return "several inputs or a folder need --out-dir DIR; the output of one input is named by -o".into();
            }
            ErrorKind::SeveralPictures => return "a range needs --out-dir DIR".into(),
            ErrorKind::Model if let Some(model) = self.model => {
                return format!("--like {}: {message}", files::input_name(model));
            }
            _ => "",
        };
        format!("{message}{hint}")
    }
}

impl Listener for Terminal<'_> {
    fn print(&self, lines: &mut dyn Read) -> Result<(), Error> {
        let mut copy = |out: &mut dyn Write| Ok(io::copy(lines, out).map(drop)?);
        let printed = around_the_bar(|| match self.results {
            Some(output) => output.write(copy),
            None => copy(&mut Stream(io::stderr())),
        });
        printed.inspect_err(end_if_pipe_closed)
    }

    fn warn(&self, warning: &Error) {
        warn(warning.file.as_deref().unwrap_or_default(), &self.message_with_hint(warning));
    }

    fn fail(&self, error: &Error) {
        end_if_pipe_closed(error);
        HAS_FAILED.store(true, Relaxed);
        say(&self.explain(error));
        if let Some(jpxml_index::Error::XPath { expression, position: Some(position), .. }) =
            error.cause.as_ref().and_then(|cause| cause.downcast_ref())
        {
            let before = one_line(&expression[..expression.floor_char_boundary(*position)]).chars().count();
            let _ = writeln!(Stream(io::stderr()), "  {}\n  {:before$}^", one_line(expression), "");
        }
    }

    fn explain(&self, error: &Error) -> String {
        let file = error.file.as_ref().map(|file| format!("{file}: ")).unwrap_or_default();
        file + &self.message_with_hint(error)
    }
}
