//! Each compositing layer against the channels of its codestreams (Part 2, M.5.1 and M.11.7).

use std::collections::BTreeSet;

use jpxml_walk::views::Family;

use super::boxes::CHROMA_KEY;
use super::codestreams::Codestream;
use super::references::Headers;
use crate::jp2::{Colours, Member, Members};
use crate::log::{Log, WHOLE_FILE};
use crate::require::Require;
use crate::rules::jpx::*;

/// `codestreams` is `None` where boxes of later editions hide their numbers.
pub(super) fn check(headers: &Headers<'_>, codestreams: Option<&[Codestream]>, is_jpx: bool, log: &mut Log) {
    let is_registered = headers.root.boxes(b"jplh").any(|jplh| headers.members(&jplh).creg.is_some());
    if is_jpx {
        check_required_boxes(headers, is_registered, log);
    }
    let Some(codestreams) = codestreams else { return };
    let count = headers.root.boxes(b"jplh").count();
    if count > 0 && !is_registered {
        check_count(headers, count, codestreams.len(), log);
    }
    let defaults = Colours::read(&headers.defaults, Family::Jpx);
    let mut counts_checked = BTreeSet::new();
    let mut own_headers = headers.root.boxes(b"jplh");
    // Without layer headers, each codestream is a layer.
    for index in 0..if count == 0 { codestreams.len() } else { count } {
        let own = own_headers.next().map(|jplh| headers.members(&jplh)).unwrap_or_default();
        let channels = match own.creg {
            Some(creg) => registered_channels(creg, codestreams),
            None => codestreams.get(index).and_then(|codestream| codestream.channels),
        };
        let Some(channels) = channels else { continue };
        // The defaults fare the same with as many channels. Under another brand, the rules of JP2 have checked them.
        let overrides = own.colour_group.or(own.cdef).or(own.opct).is_some();
        if overrides || is_jpx && counts_checked.insert(channels) {
            check_channels(&own, defaults, channels, log);
        }
    }
}

/// Each layer needs a colourspace, and either all are registered or none.
fn check_required_boxes(headers: &Headers<'_>, is_registered: bool, log: &mut Log) {
    let has_default = headers.defaults.colour_group.is_some();
    if !has_default && headers.first(&[b"jplh", b"jclx"]).is_none() {
        report!(log, JPX_BOX_MISSING, WHOLE_FILE, "the file has no 'colr' box; expected one in 'jp2h' or 'cgrp'");
    }
    for jplh in headers.root.boxes(b"jplh") {
        let own = headers.members(&jplh);
        let offset = jplh.offset();
        if !has_default && own.colour_group.is_none() {
            report!(log, JPX_BOX_MISSING, offset, "the layer has no 'cgrp' box; expected one, as 'jp2h' has no 'colr'");
        }
        if is_registered && own.creg.is_none() {
            report!(log, BAD_REGISTRATION, offset, "the layer has no 'creg' box; expected one, as another layer has");
        }
    }
}

/// Without registration, each layer is the codestream of its own number.
fn check_count(headers: &Headers<'_>, layers: usize, codestreams: usize, log: &mut Log) {
    if let Some(jplh) = headers.root.boxes(b"jplh").nth(codestreams) {
        let message = format_args!(
            "the number of 'jplh' boxes is {layers}; expected {codestreams}, one for each codestream, or 'creg' boxes"
        );
        log.add(&LAYER_WITHOUT_CODESTREAM, jplh.offset(), message);
    } else if layers < codestreams {
        let message =
            format_args!("the number of 'jplh' boxes is {layers}; expected {codestreams}, one for each codestream");
        log.add(&LAYER_HEADER_MISSING, WHOLE_FILE, message);
    }
}

fn registered_channels(creg: Member<'_>, codestreams: &[Codestream]) -> Option<u64> {
    let channels = creg.rows(["cds_num"]).map(|[number]| codestreams.get(number.value as usize)?.channels);
    channels.sum::<Option<u64>>().filter(|channels| *channels > 0)
}

fn check_channels(own: &Members<'_>, defaults: Colours, channels: u64, log: &mut Log) {
    let mut colours = Colours::read(own, Family::Jpx);
    if own.colour_group.is_none() {
        colours.space = defaults.space;
        colours.profiles = defaults.profiles;
    }
    if own.cdef.or(own.opct).is_none() {
        colours.definitions = defaults.definitions;
    }
    // With `cdef`, one channel may give several colours (M.11.7.5).
    if colours.definitions.is_some() {
        colours.space = None;
    }
    if let Some(key_channels) = own.opct.and_then(|opct| opct.field("num_entries")) {
        key_channels.part("NCH", key_channels.value).require(log, &BAD_JPX_VALUE, channels..=channels);
    }
    let ends_with_opacity = own.opct.and_then(|opct| opct.field("type")).is_some_and(|kind| kind.value < CHROMA_KEY);
    if ends_with_opacity && own.cdef.is_none() {
        colours.check(channels.saturating_sub(1), log);
    } else {
        colours.check(channels, log);
    }
}
