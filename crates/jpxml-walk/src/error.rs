//! The ways in which an input cannot be walked at all.

use std::io;

use crate::setting::Setting;

/// An input that cannot be walked. Damage inside a recognised file is a [`Defect`](crate::Defect), not an error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input could not be opened or read.
    #[error("cannot read it: {0}")]
    Read(io::Error),
    /// A pipe could not be copied to a temporary file.
    #[error("cannot copy it to a temporary file in {}: {cause}", std::env::temp_dir().display())]
    #[non_exhaustive]
    Spool {
        /// What the operating system reported.
        cause: io::Error,
    },
    /// The input has no bytes.
    #[error("it is empty")]
    Empty,
    /// The input is in another format.
    #[error(
        "it seems to be {seems}, not a JPEG 2000 family, ISO base media, MXF, TIFF or JPEG XR file{}",
        if *is_text { String::new() } else { format!("; {} finds any JPEG 2000 that lies inside it", Setting("scan")) }
    )]
    #[non_exhaustive]
    Unrecognised {
        /// What the first bytes suggest, such as "a PNG image".
        seems: String,
        /// Whether it is plain text or XML, in which no JPEG 2000 can lie.
        is_text: bool,
    },
    /// The file became shorter while it was mapped.
    #[error("the file shrank while it was being read")]
    Shrank,
    /// Another program wrote to the file while it was in use.
    #[error("the file was changed while it was being read; try again when it is complete")]
    Changed,
    /// A box could not be written, as a number does not fit in its field.
    #[error("{field} would be {value}, which does not fit in it")]
    #[non_exhaustive]
    TooLarge {
        /// The name of the field.
        field: &'static str,
        /// The number.
        value: u64,
    },
}
