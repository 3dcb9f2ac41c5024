//! Every JPEG 2000 frame, whichever container holds it.

use jpxml_walk::Walker;
use jpxml_walk::tracks::Frame;

use crate::budget::Budget;
use crate::checker::Reach;
use crate::log::Log;
use crate::{coded, profiles, tasks};

/// A prefix is read again for each codestream of a frame, and the budget has paid for it once.
pub(crate) const FIELDS_WITH_PREFIX: usize = 2;

/// Holds each frame to its profile and checks its coded data. `against_container` first applies the rules of the
/// container, and those of the markers.
pub(crate) fn check<'a>(
    walker: &'a Walker<'a>,
    reach: Reach<'_>,
    budget: &mut Budget,
    log: &mut Log,
    against_container: impl Fn(&Frame<'a>, &mut Log) + Sync,
) {
    let input = walker.input();
    let mut first_unread = None;
    let mut is_first = true;
    let frames = walker.stored_frames().map_while(|frame| {
        if !reach.is_quick && std::mem::take(&mut is_first) {
            input.expect_sequential();
        }
        let prefix = frame.description.and_then(|description| description.prefix.as_ref());
        if !budget.spend(frame.size + prefix.map_or(0, |prefix| prefix.end - prefix.start)) {
            first_unread = Some((frame.track.id, frame.number));
            return None;
        }
        Some((frame, if reach.is_quick { 0 } else { frame.size }))
    });
    tasks::check_each(frames, log, |frame, reader, log| {
        log.track = Some(frame.track.id);
        log.frame = Some(frame.number);
        against_container(frame, log);
        let mut fields = frame.codestreams();
        if fields.iter().any(|field| field.prefix.is_some()) {
            fields.truncate(FIELDS_WITH_PREFIX);
        }
        profiles::check_frame(input, &fields, &|| frame.rate(), reach, log);
        if !reach.is_quick {
            fields.iter().for_each(|field| coded::check(input, field, reach, reader, log));
        }
    });
    if let Some((id, number)) = first_unread {
        log.note(format_args!(
            "Track {id} has far more frames than the file has room for. Those from {number} on were not read."
        ));
    }
}
