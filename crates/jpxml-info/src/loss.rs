//! Whether a picture is lossless, by its wavelet and by the coding passes of its code-blocks.

use jpxml_codestream::marker::{MCC, NLT};
use jpxml_codestream::{Census, Gap, HeaderSummary, StoredStyle};
use jpxml_walk::setting::Setting;

use crate::words::{counted, grouped};

/// Whether decoding gives the samples that were encoded, and the evidence. `None` stands for "it cannot be told".
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Loss {
    /// The verdict. It is true only if every frame is there and was examined.
    pub is_lossless: Option<bool>,
    /// The reason for it.
    pub evidence: String,
    /// Whether every tile and component of every frame has the 5-3 wavelet.
    pub is_reversible: Option<bool>,
    /// Whether coding passes or packets are left out.
    pub is_truncated: Option<bool>,
    /// The frames whose packets were read; in TIFF, the strips or tiles.
    pub frames_examined: u64,
    /// Their code-blocks that have a coding pass.
    pub code_blocks: u64,
    /// Those of them that lack some.
    pub code_blocks_lacking: u64,
}

/// What the headers of all codestreams say.
#[derive(Default)]
pub(crate) struct Transforms {
    has_reversible: bool,
    has_irreversible: bool,
    /// A wavelet or a transform of Part 2, which may be either.
    has_custom: bool,
}

impl Transforms {
    pub(crate) fn add(&mut self, summary: &HeaderSummary<'_>) {
        for (_, style) in summary.styles() {
            match style.wavelet {
                StoredStyle::IRREVERSIBLE => self.has_irreversible = true,
                StoredStyle::REVERSIBLE => self.has_reversible = true,
                _ => self.has_custom = true,
            }
        }
        self.has_custom |= summary.has_more_markers || summary.find(MCC).or(summary.find(NLT)).is_some();
    }

    pub(crate) fn is_reversible(&self) -> Option<bool> {
        if self.has_irreversible { Some(false) } else { (self.has_reversible && !self.has_custom).then_some(true) }
    }
}

/// How much of a picture the packets that were counted stand for.
#[derive(Default)]
pub(crate) struct Coverage {
    /// The frames that have come, and those whose packets were read.
    pub(crate) frames: u64,
    pub(crate) examined: u64,
    /// Why there are, or may be, further frames that could not be read.
    pub(crate) missing: Option<String>,
    /// Whether the input is the stand-in for a file, and lacks the coded data.
    pub(crate) is_absent: bool,
    /// What a repair has recorded as lost.
    pub(crate) recorded_loss: Option<&'static str>,
}

impl Loss {
    pub(crate) fn judge(transforms: &Transforms, census: &Census, coverage: &Coverage) -> Self {
        let frames_examined = coverage.examined;
        let is_complete = coverage.missing.is_none() && frames_examined == coverage.frames;
        let lacking = census.lacking();
        let is_truncated = match census.gap {
            _ if coverage.recorded_loss.is_some() => Some(true),
            _ if frames_examined == 0 => None,
            Some(Gap::Damage | Gap::Unread(_)) => None,
            gap if lacking > 0 || gap.is_some() => Some(true),
            _ => is_complete.then_some(false),
        };
        let (is_lossless, evidence) = verdict(transforms, census, coverage);
        Self {
            is_lossless,
            evidence,
            is_reversible: transforms.is_reversible(),
            is_truncated,
            frames_examined,
            code_blocks: census.coded,
            code_blocks_lacking: lacking,
        }
    }
}

fn verdict(transforms: &Transforms, census: &Census, coverage: &Coverage) -> (Option<bool>, String) {
    if let Some(lost) = coverage.recorded_loss {
        return (Some(false), format!("`repair` has recorded that {lost}"));
    }
    let blocks = counted(census.coded, "code-block");
    let doubt = match census.gap {
        _ if transforms.has_irreversible => {
            let extent = if transforms.has_reversible { "in part " } else { "" };
            return (Some(false), format!("it has {extent}the 9-7 wavelet, which is irreversible"));
        }
        _ if coverage.is_absent => "that needs the file, as the document lacks the coded data".into(),
        _ if coverage.examined == 0 => "no codestream could be read".into(),
        Some(Gap::Damage) => "it is damaged or cut short".into(),
        Some(Gap::Unread(reason)) => format!("its packets cannot be read, as {reason}"),
        _ if census.lacking() > 0 => {
            let verb = if census.lacking() == 1 { "lacks" } else { "lack" };
            return (Some(false), format!("{} of {blocks} {verb} coding passes", grouped(census.lacking())));
        }
        Some(Gap::Absent) => "packets or tiles are left out, which may have been empty".into(),
        None if transforms.has_custom => "it has a wavelet or a transform of Part 2, which may be irreversible".into(),
        None if census.is_quantized => "it has the 5-3 wavelet, but step sizes as for quantization".into(),
        None if census.tiles_without_detail > 0 => format!(
            "the highest resolution is empty in {}, so it may have been cut",
            counted(census.tiles_without_detail, "tile")
        ),
        None if census.within_shift() > 0 => format!(
            "its region of interest is whole, but {} of {blocks} end with it, and would lack any background in them",
            grouped(census.within_shift())
        ),
        None if census.coded == 0 => "no code-block has any data, so the picture is flat or was left out".into(),
        None => {
            let empty = match census.blocks.saturating_sub(census.coded) {
                0 => String::new(),
                count => format!("; {} more are empty, as where a picture is flat", grouped(count)),
            };
            let seen = format!("the 5-3 wavelet, and every coding pass of {blocks}{empty}");
            match &coverage.missing {
                Some(missing) => format!("{missing}; what was read has {seen}"),
                None if coverage.examined < coverage.frames => {
                    format!("only {} reads all of so large a picture; what was read has {seen}", Setting("all_frames"))
                }
                None => return (Some(true), format!("it has {seen}")),
            }
        }
    };
    (None, doubt)
}
