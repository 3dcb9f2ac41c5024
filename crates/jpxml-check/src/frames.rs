//! Every JPEG 2000 frame, whichever container holds it.

use jpxml_walk::pictures::Source;
use jpxml_walk::tracks::Frame;
use jpxml_walk::{Budget, Walker};

use crate::checker::Options;
use crate::log::Log;
use crate::{coded, profiles, tasks};

/// A prefix is read again for each codestream of a frame, and the budget has paid for it once.
pub(crate) const FIELDS_WITH_PREFIX: usize = 2;

/// Holds each frame to its profile and checks its coded data. `against_container` first applies the rules of the
/// container, and those of the markers.
pub(crate) fn check<'a>(
    walker: &'a Walker<'a>,
    options: Options<'_>,
    budget: &mut Budget,
    log: &mut Log,
    against_container: impl Fn(&Frame<'a>, &mut Log) + Sync,
) {
    let input = walker.input();
    let mut first_unread = None;
    let mut frames = walker.stored_frames().peekable();
    if !options.is_quick && frames.peek().is_some() {
        input.prefetch_all();
    }
    let frames = frames.map_while(|frame| {
        let prefix = frame.description.and_then(|description| description.prefix.as_ref());
        if !budget.spend(frame.size + prefix.map_or(0, |prefix| prefix.end - prefix.start)) {
            first_unread = Some((frame.track.id, frame.number));
            return None;
        }
        Some((frame, if options.is_quick { 0 } else { frame.size }))
    });
    let hashes = options.hashes.filter(|_| !options.is_quick);
    let batch_bytes = if hashes.is_some() { tasks::HASHED_BATCH_BYTES } else { tasks::BATCH_BYTES };
    tasks::check_in_batches(frames, batch_bytes, log, |frame, reader, log| {
        if let Some(hashes) = hashes {
            hashes.advance(frame.range().end, None);
        }
        log.track = Some(frame.track.id);
        log.frame = Some(frame.number);
        against_container(frame, log);
        let mut fields = frame.codestreams();
        if fields.iter().any(|field| field.prefix.is_some()) {
            fields.truncate(FIELDS_WITH_PREFIX);
        }
        let sources: Vec<_> = fields.iter().map(|field| Source::of(input, field)).collect();
        profiles::check_frame(&fields, &sources, &|| frame.rate(), options, log);
        if !options.is_quick {
            sources.iter().flatten().for_each(|source| coded::check(source, options, reader, log));
        }
    });
    if let Some((id, number)) = first_unread {
        log.note(format_args!(
            "Track {id} has far more frames than the file has room for. Those from {number} on were not read."
        ));
    }
}
