//! The coded data of each picture, whatever holds it (Part 1, Annex B).

mod codestream;

use std::collections::BTreeSet;

use jpxml_codestream::PacketReader;
use jpxml_walk::pictures::{self, Source};
use jpxml_walk::{Budget, Walker};

use crate::checker::Options;
use crate::log::Log;
use crate::{profiles, tasks};

/// Checks every codestream that is not a frame, and holds it to its profile.
pub(crate) fn check_stills<'a>(walker: &'a Walker<'a>, options: Options<'_>, log: &mut Log) {
    /// What it takes to list one piece of a picture.
    const PIECE_COST: u64 = 16;
    let input = walker.input();
    let mut budget = Budget::for_file(input.bytes().len() as u64);
    let mut notes = Log::default();
    let mut seen = BTreeSet::new();
    let affordable = pictures::every_still(walker).map_while(|picture| {
        let source = Source::of(input, &picture);
        if source.is_none() && !picture.may_be_other_coding {
            profiles::pass_over(&picture, options, &mut notes);
        }
        let source = source.filter(|source| seen.insert(source.identity()));
        let size = source.as_ref().map_or(0, Source::size);
        notes.spend(&mut budget, size + PIECE_COST * picture.pieces.len() as u64).then_some((source, size))
    });
    let sources = affordable.filter_map(|(source, size)| Some((source?, if options.is_quick { 0 } else { size })));
    tasks::check_each(sources, log, |source, reader, log| {
        profiles::check_still(source, options, log);
        if !options.is_quick {
            input.prefetch_all();
            check(source, options, reader, log);
        }
    });
    log.append(notes);
}

/// Checks the coded data of one codestream.
pub(crate) fn check(source: &Source<'_>, options: Options<'_>, reader: &mut PacketReader, log: &mut Log) {
    if source.read(|stream| codestream::check(&stream, options, reader, log)).is_none() {
        let most = Source::MOST_JOINED >> 20;
        log.note(format_args!("A scattered codestream over {most} MiB was checked for its places only."));
    }
}
