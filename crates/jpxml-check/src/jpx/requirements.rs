//! The reader requirements: their flags against the file, and their expressions in words (Part 2, M.6 and M.11.1).

use jpxml_walk::Element;

use super::features::{Feature, Uses};
use crate::log::Log;
use crate::require::Require;
use crate::rules::jpx::*;

/// Real files list about a dozen.
const MOST_FEATURES_SHOWN: usize = 128;

pub(super) fn check(rreq: &Element<'_>, uses: &Uses, log: &mut Log) {
    let Some(mask_size) = rreq.field_at("length") else { return };
    mask_size.require_one_of(log, &BAD_RREQ_MASK, &[1, 2, 4, 8]);
    let mut listed = 0;
    for [flag] in rreq.numbers().rows(["std_flag"]) {
        let feature = Feature(flag.value as u16);
        listed |= feature.bits();
        if uses.surely_lacks(feature) {
            report!(log, RREQ_FEATURE_UNUSED, flag.offset, "'rreq' lists {feature}; the file does not use it");
        }
    }
    for feature in uses.unlisted(listed) {
        report!(log, RREQ_FEATURE_UNLISTED, rreq.offset(), "the file uses {feature}; expected it in 'rreq'");
    }
    let features = masked_features(rreq);
    if mask_size.value > 16 || features.len() > MOST_FEATURES_SHOWN {
        return log.note("The reader requirements are too long to be put in words.");
    }
    for (name, purpose) in [("fua_mask", "understand the file fully"), ("dc_mask", "display the file")] {
        let Some(mask) = rreq.find(name) else { continue };
        let unmet = features.iter().fold(bits_of(&mask), |unmet, (_, own)| unmet & !own);
        if unmet != 0 {
            report!(log, BAD_RREQ_MASK, mask.offset(), "{name} has the bits 0x{unmet:X}; expected a feature for each");
        }
        log.note(format_args!("To {purpose}, a reader needs {}.", expression(bits_of(&mask), &features)));
    }
}

fn bits_of(mask: &Element<'_>) -> u128 {
    mask.bytes().iter().fold(0, |bits, byte| bits << 8 | u128::from(*byte))
}

/// The name and the mask of each feature, up to one more than are shown.
fn masked_features(rreq: &Element<'_>) -> Vec<(String, u128)> {
    let mut name = String::new();
    let features = rreq.children().filter_map(|child| {
        if child.name() == "std_flag" {
            name = Feature(child.number()? as u16).to_string();
        } else if child.name() == "vender_feature" {
            name = format!("vendor feature {}", child.value()?);
        }
        (child.name() == "std_mask" || child.name() == "vender_mask")
            .then(|| (std::mem::take(&mut name), bits_of(&child)))
    });
    features.take(MOST_FEATURES_SHOWN + 1).collect()
}

/// Each bit of the mask is a term that must be met, by any one of the features that have that bit.
fn expression(mask: u128, features: &[(String, u128)]) -> String {
    let mut terms = Vec::new();
    for bit in (0..u128::BITS).rev().map(|shift| 1 << shift).filter(|bit| mask & bit != 0) {
        let choices: Vec<_> =
            features.iter().filter(|(_, own)| own & bit != 0).map(|(name, _)| name.as_str()).collect();
        let term = if choices.len() > 1 { format!("either {}", choices.join(" or ")) } else { choices.concat() };
        if !term.is_empty() && !terms.contains(&term) {
            terms.push(term);
        }
    }
    match &terms[..] {
        [] => "none of the listed features".into(),
        [only] => only.clone(),
        _ => format!("all of: {}", terms.join("; ")),
    }
}
