//! The sample tables of a track against each other (Part 12, 8.6 and 8.7).

use jpxml_walk::Element;
use jpxml_walk::views::Number;

use crate::log::Log;
use crate::require::Require;
use crate::rules::Rule;
use crate::rules::movie::*;

pub(super) fn check(stbl: &Element<'_>, log: &mut Log) {
    // A table that is cut short has been reported, and its totals would only say so again.
    let table = |codes: &[&[u8; 4]]| {
        let (_, table) = stbl.typed_boxes().find(|(code, _)| codes.contains(&code))?;
        if table.missing() == 0 { Some(table) } else { None }
    };
    let Some(sizes) = table(&[b"stsz", b"stz2"]) else { return };
    if let Some(width) =
        sizes.numbers().take_while(|field| field.name != "num_entries").find(|field| field.name == "field_size")
    {
        width.require_one_of(log, &BAD_SIZE_FIELD, &[4, 8, 16]);
    }
    let Some(samples) = sizes.number_at("num_entries") else { return };
    let mut compare = |table: &Element<'_>, total: u64, rule: &'static Rule| {
        if total != samples {
            let (name, other) = (table.name(), sizes.name());
            let message = format_args!("the number of samples is {total} in '{name}' and {samples} in '{other}'");
            log.add(rule, table.offset(), message);
        }
    };
    for (code, rule) in [(b"stts", &SAMPLE_COUNT_MISMATCH), (b"ctts", &COMPOSITION_COUNT_MISMATCH)] {
        if let Some(times) = table(&[code]) {
            let counts = times.numbers().rows(["sample_count"]);
            compare(&times, counts.fold(0, |total, [count]| total.saturating_add(count.value)), rule);
        }
    }
    let chunks = table(&[b"stco", b"co64"]).and_then(|offsets| offsets.number_at("num_entries"));
    if let (Some(stsc), Some(chunks)) = (table(&[b"stsc"]), chunks)
        && let Some(total) = check_runs(&stsc, chunks, log).filter(|total| *total != samples)
    {
        let other = sizes.name();
        report!(log, SAMPLE_COUNT_MISMATCH, stsc.offset(), "the chunks hold {total} samples; '{other}' has {samples}");
    }
    if let Some(stss) = table(&[b"stss"]) {
        let mut last = 0;
        for number in stss.numbers().skip_while(|field| field.name != "num_entries").skip(1) {
            if require_ascending(number, last, samples, &BAD_SYNC_SAMPLE, log) {
                last = number.value;
            }
        }
    }
}

fn require_ascending(number: Number, last: u64, most: u64, rule: &'static Rule, log: &mut Log) -> bool {
    let Number { name, value, offset } = number;
    let is_sound = last < value && value <= most;
    if !is_sound {
        report!(log, *rule, offset, "{name} is {value}; expected more than {last} and at most {most}");
    }
    is_sound
}

/// Gives the number of samples in all the chunks, if the runs are sound.
fn check_runs(stsc: &Element<'_>, chunks: u64, log: &mut Log) -> Option<u64> {
    let (mut total, mut last, mut per_chunk) = (0_u64, 0, 0);
    for [first, count] in stsc.numbers().rows(["first_chunk", "sample_per_chunk"]) {
        // Some writers keep one run in the table of an empty track.
        if last == 0 && !first.require(log, &BAD_CHUNK_RUN, 1..=1)
            || !require_ascending(first, last, chunks.max(1), &BAD_CHUNK_RUN, log)
        {
            return None;
        }
        total = total.saturating_add((first.value - last) * per_chunk);
        (last, per_chunk) = (first.value, count.value);
    }
    Some(total.saturating_add((chunks + 1 - last).saturating_mul(per_chunk)))
}
