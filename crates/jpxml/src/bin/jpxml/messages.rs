//! Text for people and for scripts. Nothing from a file or a file name can act on a terminal.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed};
use std::sync::{Once, OnceLock};

use anyhow::anyhow;
use indicatif::ProgressBar;
use jpxml::xml::Stream;

use crate::Status;

static QUIET: AtomicBool = AtomicBool::new(false);
/// The exit code of the inputs that have ended.
static WORST: AtomicU8 = AtomicU8::new(0);
/// The progress bar, once it is on the screen and messages must be printed around it.
pub static BAR: OnceLock<ProgressBar> = OnceLock::new();

pub fn set_quiet(quiet: bool) {
    QUIET.store(quiet, Relaxed);
}

pub fn is_quiet() -> bool {
    QUIET.load(Relaxed)
}

/// Control characters, and the ones that reorder text or break lines.
fn is_active(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn replace_active(text: &str, escape: impl Fn(char, &mut String)) -> Cow<'_, str> {
    if !text.contains(is_active) {
        return text.into();
    }
    let mut safe = String::new();
    text.chars()
        .for_each(|character| if is_active(character) { escape(character, &mut safe) } else { safe.push(character) });
    safe.into()
}

/// The text on one line, with escapes such as `\n` and `\u{1b}`.
pub fn one_line(text: &str) -> Cow<'_, str> {
    replace_active(text, |character, safe| safe.extend(character.escape_default()))
}

/// Writes a value as one line of JSON.
pub fn write_json(out: &mut dyn Write, value: &serde_json::Value) -> io::Result<()> {
    // serde_json leaves DEL and the C1 controls as they are.
    let text = value.to_string();
    let safe = replace_active(&text, |character, safe| {
        safe.write_fmt(format_args!("\\u{:04x}", character as u32)).unwrap_or(())
    });
    writeln!(out, "{safe}")
}

/// Runs `print` with the progress bar out of the way.
pub fn around_the_bar<T>(print: impl FnOnce() -> T) -> T {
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

/// An error in an XPath, which is shown with a pointer to the place.
#[derive(Debug)]
pub struct BadPath {
    pub expression: String,
    pub position: usize,
    pub cause: String,
}

impl std::fmt::Display for BadPath {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let column = self.expression.char_indices().take_while(|(at, _)| *at < self.position).count() + 1;
        write!(f, "bad XPath at character {column}: {}", self.cause)
    }
}

impl std::error::Error for BadPath {}

fn is_closed_pipe(cause: &(dyn std::error::Error + 'static)) -> bool {
    let io = match cause.downcast_ref() {
        Some(jpxml::xml::Error::Output(io)) => Some(io),
        _ if let Some(jpxml::rewrite::Error::Output(io)) = cause.downcast_ref() => Some(io),
        _ => cause.downcast_ref::<io::Error>(),
    };
    io.is_some_and(|io| io.kind() == io::ErrorKind::BrokenPipe)
}

/// Keeps the status of an input for the exit code of a listing whose reader leaves.
pub fn note_status(status: Status) {
    WORST.fetch_max(status as u8, Relaxed);
}

/// A closed pipe means that the reader has had enough, so it ends the process at once and silently. A command with a
/// verdict or with files to write never meets one: see [`jpxml::xml::outlive_readers`].
pub fn end_if_pipe_closed(error: &anyhow::Error) {
    if error.chain().any(is_closed_pipe) {
        jpxml::xml::remove_pending_files(|| std::process::exit(WORST.load(Relaxed).into()));
    }
}

pub fn report_error(error: &anyhow::Error) {
    end_if_pipe_closed(error);
    say(&format!("{error:#}"));
    if let Some(BadPath { expression, position, .. }) = error.downcast_ref() {
        let before = one_line(&expression[..expression.floor_char_boundary(*position)]).chars().count();
        let _ = writeln!(Stream(io::stderr()), "  {}\n  {:before$}^", one_line(expression), "");
    }
}

/// Makes a panic an error, so that a bug met on one file does not end a batch.
pub fn without_panics<T>(run: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<T> {
    static SILENCED: Once = Once::new();
    SILENCED.call_once(|| {
        if std::env::var_os("RUST_BACKTRACE").is_none() {
            panic::set_hook(Box::new(|_| {}));
        }
    });
    panic::catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        Err(anyhow!("internal error, please report it: {}", message.unwrap_or("no details")))
    })
}
