//! What went wrong in a job, and with which file.

use std::{fmt, io};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong in a job. It displays as the file and the message.
#[derive(Debug)]
#[non_exhaustive]
pub struct Error {
    /// What sort of fault it is, so that a program can tell its user which option helps.
    pub kind: ErrorKind,
    /// The name of the file at fault.
    pub file: Option<String>,
    /// The place in that file, if it is known.
    pub offset: Option<u64>,
    /// The fault in words. It may hold control characters from a file: see [`one_line`](crate::report::one_line).
    pub message: String,
    /// The error of the system or of another module that the message was made from.
    pub cause: Option<Box<dyn std::error::Error + Send + Sync>>,
}

/// The sorts of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An input does not exist.
    NotFound,
    /// The input is standard input, and that is a terminal.
    NoInput,
    /// A list of one name a line has NUL bytes.
    NulInList,
    /// An output could not be written.
    Write,
    /// The reader of an output has closed its pipe.
    ClosedPipe,
    /// Binary data would go to a terminal.
    Terminal,
    /// A file is in the way of an output, and only force replaces it.
    Exists,
    /// An output that was not named by the caller would replace the source of a document.
    ReplacesSource,
    /// Several inputs have no folder for their outputs.
    SeveralInputs,
    /// Several frames or codestreams have no folder for their outputs.
    SeveralPictures,
    /// A document gives no name for its file.
    Nameless,
    /// The model of a repair is of no use.
    Model,
    /// The extension of an output does not fit the form in which a picture is extracted.
    WrongForm,
    /// A picture is cut short or overwritten.
    Damaged,
    /// So many frames in a row are lost that the extraction has stopped before the one with this number.
    LostFrames(u64),
    /// Only one of the two fields of a frame was written.
    TwoFields,
    /// A codestream was asked of a movie, which has frames instead.
    IsMovie,
    /// Any other fault.
    Other,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, file: None, offset: None, message: message.into(), cause: None }
    }

    pub(crate) fn other(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Other, message)
    }

    pub(crate) fn caused_by(kind: ErrorKind, cause: impl std::error::Error + Send + Sync + 'static) -> Self {
        let error = Self::new(kind, cause.to_string());
        Self { cause: Some(Box::new(cause)), ..error }
    }

    /// A failure of a spool file.
    pub(crate) fn in_spool(cause: io::Error) -> Self {
        jpxml_xml::Error::Scratch(cause).into()
    }

    /// Names the file at fault, unless one is named already or a terminal is at fault.
    #[must_use]
    pub fn in_file(mut self, name: &str) -> Self {
        if !matches!(self.kind, ErrorKind::NoInput | ErrorKind::Terminal) {
            self.file.get_or_insert_with(|| name.into());
        }
        self
    }

    /// The same, but only if a write has failed.
    pub(crate) fn in_output(self, name: &str) -> Self {
        if matches!(self.kind, ErrorKind::Write | ErrorKind::ClosedPipe) { self.in_file(name) } else { self }
    }

    /// Puts `context` before the message.
    pub(crate) fn under(self, context: &str) -> Self {
        Self { message: format!("{context}: {}", self.message), ..self }
    }
}

/// [`Error::in_file`] for a result.
pub(crate) trait InFile<T> {
    fn in_file(self, name: &str) -> Result<T>;
}

impl<T, E: Into<Error>> InFile<T> for Result<T, E> {
    fn in_file(self, name: &str) -> Result<T> {
        self.map_err(|error| error.into().in_file(name))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.file.iter().try_for_each(|file| write!(f, "{file}: "))?;
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// A failed write. A failed read comes from the walker.
impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        let kind = if cause.kind() == io::ErrorKind::BrokenPipe { ErrorKind::ClosedPipe } else { ErrorKind::Write };
        Self::caused_by(kind, cause).under("cannot write it")
    }
}

impl From<jpxml_walk::Error> for Error {
    fn from(cause: jpxml_walk::Error) -> Self {
        let is_absent = matches!(&cause, jpxml_walk::Error::Read(io) if io.kind() == io::ErrorKind::NotFound);
        Self::caused_by(if is_absent { ErrorKind::NotFound } else { ErrorKind::Other }, cause)
    }
}

impl From<jpxml_index::Error> for Error {
    fn from(cause: jpxml_index::Error) -> Self {
        match &cause {
            jpxml_index::Error::XPath { expression, position: Some(position), .. } => {
                let column = expression.char_indices().take_while(|(at, _)| at < position).count() + 1;
                Self::caused_by(ErrorKind::Other, cause).under(&format!("bad XPath at character {column}"))
            }
            jpxml_index::Error::Damaged(_) => Self::caused_by(ErrorKind::Damaged, cause),
            _ => Self::caused_by(ErrorKind::Other, cause),
        }
    }
}

impl From<jpxml_xml::Error> for Error {
    fn from(cause: jpxml_xml::Error) -> Self {
        match cause {
            jpxml_xml::Error::Output(cause) => cause.into(),
            jpxml_xml::Error::XPath(cause) => cause.into(),
            _ => Self::caused_by(ErrorKind::Other, cause),
        }
    }
}

impl From<jpxml_rewrite::Error> for Error {
    fn from(cause: jpxml_rewrite::Error) -> Self {
        match cause {
            jpxml_rewrite::Error::Output(cause) => cause.into(),
            jpxml_rewrite::Error::Model(_) => Self::caused_by(ErrorKind::Model, cause),
            _ => Self::caused_by(ErrorKind::Other, cause),
        }
    }
}
