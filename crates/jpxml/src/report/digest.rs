//! Digests as text and JSON.

use std::fmt::Display;

use jpxml_info::digest::{Algorithm, Line};
use serde::Serialize;

use super::{one_line, record};

/// The keys of the JSON, in their order. The default is for a file that could not be read.
#[derive(Default, Serialize)]
pub struct DigestKeys<'a> {
    pub digest: Option<String>,
    pub algorithm: Option<&'a str>,
    pub covers: Option<&'a str>,
    pub file: &'a str,
    pub name: Option<&'a str>,
    pub track: Option<u32>,
    pub frame: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
}

/// One digest. What has none has no line of text, so that nothing there can pass for a digest.
pub fn line<'a>(file: &'a str, algorithm: Algorithm, line: &'a Line) -> impl Serialize + Display {
    let Line { name, covers, digest, .. } = line;
    let keys = DigestKeys {
        digest: digest.as_ref().ok().map(ToString::to_string),
        algorithm: Some(algorithm.name()),
        covers: Some(covers.name()),
        file,
        name: Some(name),
        track: line.track,
        frame: line.frame,
        error: digest.as_ref().err().map(ToString::to_string),
    };
    record(keys, move |f| match digest {
        Ok(digest) => writeln!(f, "{digest}\t{}\t{}\t{name}", covers.name(), one_line(file)),
        Err(_) => Ok(()),
    })
}
