//! What a check gives back.

use std::fmt;
use std::ops::RangeInclusive;

use jpxml_codestream::Rectangle;

/// The result of checking one file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// What the file was checked as: `jp2`, `jph`, `jpx`, `jpm`, `mj2`, `iso-bmff`, `mxf`, `codestream`, `tiff`, `jpeg-xr`
    /// or `scan`. The other files of a package are `asset-map`, `packing-list` or `asset`.
    pub format: &'static str,
    /// The rule sets that were applied. A valid file has passed these and no others.
    pub rule_sets: Vec<&'static str>,
    /// The deviations, in file order.
    pub findings: Vec<Finding>,
    /// Statements that are no deviation, such as what a reader needs, or what was not checked.
    pub notes: Vec<String>,
}

impl Report {
    /// Whether no finding is an error.
    pub fn is_valid(&self) -> bool {
        self.findings.iter().all(|finding| finding.severity != Severity::Error)
    }
}

/// One deviation from a standard.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// A stable name for the defect, such as `missing-eoc`.
    pub code: &'static str,
    /// What was found and what was expected. It holds no control characters.
    pub message: String,
    /// The standard and clause that it breaks.
    pub clause: &'static str,
    /// The location path of the element at fault, such as `/jpxml/jp2h[1]/ihdr[1]/width[1]`.
    pub path: String,
    /// The offset of the fault from the start of the file.
    pub offset: u64,
    /// The ID of the track that it is in.
    pub track: Option<u32>,
    /// The frames that have the fault, from 1. The message and the place are those of the first.
    pub frames: Vec<RangeInclusive<u64>>,
    /// The first and the last timecode of each of the first 16 ranges of `frames`, if the file has a timecode.
    pub timecodes: Vec<[String; 2]>,
    /// For a fault in coded data: its tile, from 0.
    pub tile: Option<u16>,
    /// The resolution of the packet at fault, from 0 for the smallest.
    pub resolution: Option<u8>,
    /// The part of the picture that the fault affects: that of its code-blocks, or else the whole tile.
    pub rectangle: Option<Rectangle>,
    /// For an assertion of a policy: its line there.
    pub line: Option<u32>,
}

/// How much a finding matters. It displays as `error` or `warning`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Severity {
    /// It breaks a reader, or a requirement that readers rely on.
    Error,
    /// Readers are told to ignore it, or commonly accept it.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
    }
}
