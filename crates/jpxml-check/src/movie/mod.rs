//! The structure of MJ2 (Part 3, clause 5) and of other ISO base media files (Part 12).

mod durations;
mod entries;
mod frames;
mod mj2;
mod samples;
mod tables;

use std::collections::BTreeSet;

use jpxml_walk::Element;
use jpxml_walk::meaning::rounded;
use jpxml_walk::tracks::{FragmentGap, fragment_gaps};
use jpxml_walk::views::{Family, Number, TopLevel, track_id};

pub(crate) use self::mj2::check_box as check_mj2_box;
use crate::checker::Checker;
use crate::log::{Log, WHOLE_FILE};
use crate::require::Require;
use crate::rules::Rule;
use crate::rules::movie::*;
use crate::structure::{Count, CountRules, ONE, OPTIONAL, SOME};
use crate::timeline;

const COUNTS: CountRules = CountRules { missing: &MOVIE_BOX_MISSING, repeated: &MOVIE_BOX_REPEATED };

pub(crate) fn check(root: &Element<'_>, top: &TopLevel<'_>, checker: &mut Checker<'_>) {
    let Checker { family, is_mj2, ref mut log, .. } = *checker;
    log.apply(&SET);
    if family == Family::Mj2 {
        mj2::check_brands(top, log);
    }
    // Segments, HEIF images and other files of boxes have no `moov`, but each has something that describes its data.
    let is_filler = |code: [u8; 4]| matches!(&code, b"ftyp" | b"mdat" | b"free" | b"skip" | b"wide" | b"uuid");
    let has = |code| root.boxes(code).next().is_some();
    let has_bare_media =
        root.boxes(b"mdat").any(|mdat| !mdat.body_range().is_empty()) && !has(b"meta") && !has(b"moof");
    let needs_movie =
        is_mj2 || family.is_movie() && has_bare_media || root.typed_boxes().all(|(code, _)| is_filler(code));
    COUNTS.check(root, [Count(&[b"moov"], needs_movie.into()..=1)], log);
    let moov = root.boxes(b"moov").next();
    if family == Family::IsoBmff
        && moov.is_some()
        && let Some(first) = root.children().next().filter(|first| !first.is_box(b"ftyp"))
    {
        report!(log, FILE_TYPE_NOT_FIRST, WHOLE_FILE, "the file starts with {}; expected ftyp", first.name());
    }
    let fragmented_tracks = moov.map(|moov| check_movie(&moov, is_mj2, has_bare_media, log));
    check_fragments(root, fragmented_tracks.as_ref(), log);
    if let Some(moov) = moov {
        entries::check(root.walker(), &moov, log);
        let is_whole = check_fragment_gaps(root, log) && root.defects().next().is_none();
        timeline::check(root.walker(), is_whole, log);
    }
    samples::check(root, checker);
}

/// Gives the IDs of the tracks that movie fragments may add to. `has_bare_media` says that only tracks can describe `mdat`.
fn check_movie(moov: &Element<'_>, is_mj2: bool, has_bare_media: bool, log: &mut Log) -> BTreeSet<u64> {
    let mut ids = BTreeSet::new();
    if moov.find("cmov").is_some() {
        log.note("The movie box is compressed (cmov), so its tracks and their frames were not checked.");
        // Only QuickTime has this form. An MJ2 reader finds no tracks.
        if !is_mj2 {
            return ids;
        }
    }
    let tracks = if is_mj2 || has_bare_media { SOME } else { 0..=u64::MAX };
    COUNTS.check(moov, [Count(&[b"mvhd"], ONE), Count(&[b"trak"], tracks), Count(&[b"mvex"], OPTIONAL)], log);
    for trak in moov.boxes(b"trak") {
        let id = track_id(&trak);
        log.track = id.map(|id| id.value as u32);
        if let Some(id) = id
            && id.require(log, &BAD_TRACK_ID, 1..=u64::MAX)
            && !ids.insert(id.value)
        {
            report!(log, BAD_TRACK_ID, id.offset, "track_id is {}, as in an earlier track; expected another", id.value);
        }
        check_track(&trak, is_mj2, log);
    }
    log.track = None;
    check_references(moov, "tref/hint", &HINTED_TRACK_MISSING, &ids, log);
    check_references(moov, "tref/tmcd", &TIMECODE_TRACK_MISSING, &ids, log);
    for owner in moov.boxes(b"trak").chain([*moov]) {
        ["meta", "udta/meta"].iter().filter_map(|path| owner.find(path)).for_each(|meta| check_key_indexes(&meta, log));
    }
    durations::check(moov, log);
    if is_mj2 {
        mj2::require_video(moov, log);
    }
    if let Some(mvex) = moov.find("mvex") {
        COUNTS.check(&mvex, [Count(&[b"trex"], SOME)], log);
    }
    if let Some(mvhd) = moov.find("mvhd") {
        check_time_scale(&mvhd, log);
        if let (Some(next), Some(highest)) = (mvhd.field_at("next_track_id"), ids.last()) {
            // All ones tells a writer to search for a free ID.
            next.require(log, &BAD_NEXT_TRACK_ID, (highest + 1).min(u32::MAX.into())..=u64::MAX);
        }
    }
    let extended = moov.boxes(b"mvex").flat_map(|mvex| mvex.boxes(b"trex"));
    extended.filter_map(|trex| trex.number_at("track_id")).filter(|id| ids.contains(id)).collect()
}

fn check_references(moov: &Element<'_>, path: &str, rule: &'static Rule, ids: &BTreeSet<u64>, log: &mut Log) {
    let references = moov.boxes(b"trak").filter_map(|trak| trak.find(path));
    for Number { value, offset, .. } in references.flat_map(|reference| reference.numbers()) {
        // QuickTime leaves 0 in an unused entry.
        if value != 0 && !ids.contains(&value) && moov.missing() == 0 {
            report!(log, *rule, offset, "track_id is {value}; expected that of a track in the file");
        }
    }
}

/// The type of an item is the number of its key, unless it is a code of four characters.
fn check_key_indexes(meta: &Element<'_>, log: &mut Log) {
    let (Some(keys), Some(items)) = (meta.find("keys"), meta.find("ilst")) else { return };
    let count = keys.typed_boxes().count() as u32;
    for (code, item) in items.typed_boxes().filter(|(code, _)| code[0] == 0) {
        let index = u32::from_be_bytes(code);
        if index > count {
            report!(log, BAD_KEY_INDEX, item.offset(), "the item is for key {index}; 'keys' has {count}");
        }
    }
}

fn check_media_header(mdia: &Element<'_>, minf: &Element<'_>, is_mj2: bool, log: &mut Log) {
    const LENIENT: CountRules = CountRules { missing: &MEDIA_HEADER_MISSING, ..COUNTS };
    let count = match mdia.code_at("hdlr/type").as_ref().map(|handler| &handler.0) {
        Some(b"vide") if is_mj2 => Count(&[b"vmhd"], ONE),
        Some(b"soun") if is_mj2 => Count(&[b"smhd"], ONE),
        _ => Count(&[b"vmhd", b"smhd", b"hmhd", b"nmhd", b"sthd", b"vvhd", b"gmhd"], SOME),
    };
    let rules = if is_mj2 { COUNTS } else { LENIENT };
    rules.check(minf, [count], log);
}

fn check_time_scale(header: &Element<'_>, log: &mut Log) {
    if let Some(scale) = header.field_at("time_scale") {
        scale.require(log, &BAD_TIME_SCALE, 1..=u64::MAX);
    }
}

fn check_track(trak: &Element<'_>, is_mj2: bool, log: &mut Log) {
    COUNTS.check(trak, [Count(&[b"tkhd"], ONE), Count(&[b"mdia"], ONE), Count(&[b"edts"], OPTIONAL)], log);
    let Some(mdia) = trak.find("mdia") else { return };
    COUNTS.check(&mdia, [Count(&[b"mdhd"], ONE), Count(&[b"hdlr"], ONE), Count(&[b"minf"], ONE)], log);
    if let Some(mdhd) = mdia.find("mdhd") {
        check_time_scale(&mdhd, log);
    }
    let Some(minf) = mdia.find("minf") else { return };
    COUNTS.check(&minf, [Count(&[b"dinf"], ONE), Count(&[b"stbl"], ONE)], log);
    check_media_header(&mdia, &minf, is_mj2, log);
    if let Some(dinf) = minf.find("dinf") {
        COUNTS.check(&dinf, [Count(&[b"dref"], ONE)], log);
    }
    let Some(stbl) = minf.find("stbl") else { return };
    let counts = [
        Count(&[b"stsd"], ONE),
        Count(&[b"stts"], ONE),
        Count(&[b"stsc"], ONE),
        Count(&[b"stsz", b"stz2"], ONE),
        Count(&[b"stco", b"co64"], ONE),
    ];
    COUNTS.check(&stbl, counts, log);
    let references = minf.find("dinf/dref").map(|dref| dref.typed_boxes().count() as u64);
    for (code, entry) in stbl.find("stsd").iter().flat_map(Element::typed_boxes) {
        if let (Some(index), Some(count)) = (entry.field_at("data_reference"), references) {
            index.require(log, &BAD_DATA_REFERENCE, 1..=count);
        }
        if &code == b"mjp2" {
            COUNTS.check(&entry, [Count(&[b"jp2h"], is_mj2.into()..=1)], log);
        }
    }
    tables::check(&stbl, log);
}

/// `tracks` is `None` for a segment, whose `moov` is in another file.
fn check_fragments(root: &Element<'_>, tracks: Option<&BTreeSet<u64>>, log: &mut Log) {
    let mut last_number = None;
    for moof in root.boxes(b"moof") {
        if tracks.is_none() {
            log.note("The file has fragments and no movie box, so their samples were checked for their places only.");
        }
        COUNTS.check(&moof, [Count(&[b"mfhd"], ONE)], log);
        if let Some(number) = moof.field_at("mfhd/sequence_number")
            && let Some(last) = last_number.replace(number.value)
        {
            number.require(log, &FRAGMENTS_OUT_OF_ORDER, last + 1..=u64::MAX);
        }
        for traf in moof.boxes(b"traf") {
            COUNTS.check(&traf, [Count(&[b"tfhd"], ONE)], log);
            if let Some(Number { value, offset, .. }) = traf.field_at("tfhd/track_id")
                && tracks.is_some_and(|tracks| !tracks.contains(&value))
            {
                let message = format_args!("track_id is {value}; expected one with 'trak' and 'trex'");
                log.add(&UNKNOWN_FRAGMENT_TRACK, offset, message);
            }
        }
    }
}

/// Says whether there is none.
fn check_fragment_gaps(root: &Element<'_>, log: &mut Log) -> bool {
    let gaps = fragment_gaps(root.walker());
    for gap in &gaps {
        match *gap {
            FragmentGap::Numbers { offset, numbers: [last, next] } => {
                report!(
                    log,
                    FRAGMENTS_MISSING,
                    offset,
                    "fragment {next} follows fragment {last}; expected {}",
                    last + 1
                );
            }
            FragmentGap::Length { offset, seconds } => {
                let [stated, longest] = seconds.map(rounded);
                report!(log, FRAGMENTS_MISSING, offset, "'mehd' says {stated} s; the fragments end at {longest} s");
            }
        }
    }
    gaps.is_empty()
}
