//! The markers that list tile-parts and packets: TLM, PLM, PLT, PPM and PPT.

use std::collections::{BTreeMap, BTreeSet};

use jpxml_codestream::marker::{Marker, PLM, PLT, PPM, TLM, ppm, segment};
use jpxml_codestream::{lengths, tlm};

use super::Refusal;
use super::outline::{Found, Outline};
use super::packets::State;
use super::tiles::Part;
use crate::repair::plan::{NONE, Plan, counted};
use crate::splice::Splice;

pub(super) const TOO_LONG: &str = "a list would need more than 256 segments";

/// The segments of one kind, in the order of their indexes.
fn in_order<'m, 'a>(markers: &'m [Marker<'a>], code: u16) -> Vec<&'m Marker<'a>> {
    let mut segments: Vec<_> = markers.iter().filter(|marker| marker.code == code).collect();
    segments.sort_by_key(|marker| marker.body.first());
    segments
}

fn after_index<'a>(marker: &Marker<'a>) -> &'a [u8] {
    marker.body.get(1..).unwrap_or_default()
}

/// Puts `new` in the place of the first segment of a kind, or at `otherwise`, and removes the others.
///
/// `describe` words the change from the old size and the new one.
pub(super) fn replace(
    markers: &[Marker<'_>],
    code: u16,
    otherwise: u64,
    new: Vec<u8>,
    plan: &mut Plan,
    describe: impl FnOnce(u64, u64) -> (String, String, String),
) {
    let old: Vec<_> = markers.iter().filter(|marker| marker.code == code).collect();
    let old_bytes: Vec<u8> = old.iter().flat_map(|marker| segment(code, marker.body)).collect();
    if old_bytes == new {
        return;
    }
    let (what, old_value, new_value) = describe(old_bytes.len() as u64, new.len() as u64);
    let mut ranges = old.iter().map(|marker| marker.offset..marker.offset + marker.size());
    plan.change(Splice::new(ranges.next().unwrap_or(otherwise..otherwise), new), what, old_value, new_value);
    plan.splices.extend(ranges.map(|range| Splice::new(range, [])));
}

/// Words a change to a list by the first entry that differs.
fn first_difference<T: PartialEq>(
    name: &str,
    old: &[T],
    new: &[T],
    word: impl Fn(&T) -> String,
) -> (String, String, String) {
    let same = old.iter().zip(new).take_while(|(old, new)| old == new).count();
    let others = (same + 1..old.len().max(new.len())).filter(|index| old.get(*index) != new.get(*index)).count();
    let more = if others == 0 { String::new() } else { format!(", and {others} more") };
    let value = |list: &[T]| list.get(same).map_or(NONE.into(), &word);
    (format!("entry {} of {name}{more}", same + 1), value(old), value(new))
}

fn packet_sizes(part: &Part<'_, '_>) -> impl Iterator<Item = u64> {
    part.reading.sizes().chain(std::iter::repeat_n(part.empties.size_of_each(), part.empties.count as usize))
}

fn packet_codes(part: &Part<'_, '_>) -> Vec<u8> {
    let mut codes = Vec::new();
    for size in packet_sizes(part) {
        lengths::encode(size, &mut codes);
    }
    codes
}

pub(super) fn packed_headers(part: &Part<'_, '_>) -> Vec<u8> {
    [part.reading.packed.clone().unwrap_or_default(), part.empties.packed_headers()].concat()
}

/// A PLT may cover the later parts of its tile, so a tile's lists stand or fall together.
pub(super) fn tiles_with_stale_plt(parts: &[Part<'_, '_>]) -> BTreeSet<u16> {
    let mut stale = BTreeSet::new();
    let mut surplus = BTreeMap::<u16, i128>::new();
    for part in parts.iter().filter(|part| part.is_kept && part.reading.state != State::Unread) {
        let Some(found) = part.found else { continue };
        if part.is_of_changed_tile || part.reading.listed[0] == Some(false) {
            stale.insert(part.tile);
        }
        let listed: i128 =
            in_order(&found.markers, PLT).into_iter().map(|plt| i128::from(lengths::total(after_index(plt)))).sum();
        let is_covered = found.has(PLT) || part.reading.listed[0].is_some();
        *surplus.entry(part.tile).or_default() +=
            listed - if is_covered { (part.reading.end() - part.reading.start).into() } else { 0 };
    }
    stale.extend(surplus.into_iter().filter(|(_, surplus)| *surplus != 0).map(|(tile, _)| tile));
    stale
}

/// The PLT segments for a tile-part. They are divided as the `old` ones were, if that still fits.
pub(super) fn plt(part: &Part<'_, '_>, old: &[&Marker<'_>]) -> Result<Vec<u8>, Refusal> {
    let codes = packet_codes(part);
    let mut rest = &codes[..];
    let mut as_before = Vec::new();
    for (index, marker) in (0..=u8::MAX).zip(old) {
        match rest.split_off(..after_index(marker).len()) {
            Some(own) if own.last().is_some_and(|last| lengths::ends_code(*last)) => {
                as_before.extend(segment(PLT, &[&[index], own].concat()))
            }
            _ => return Ok(lengths::plt(&codes).ok_or(TOO_LONG)?),
        }
    }
    if rest.is_empty() { Ok(as_before) } else { Ok(lengths::plt(&codes).ok_or(TOO_LONG)?) }
}

pub(super) fn mend_plt(part: &Part<'_, '_>, found: &Found<'_>, sod: u64, plan: &mut Plan) -> Result<(), Refusal> {
    let segments = in_order(&found.markers, PLT);
    let old: Vec<u64> = segments.iter().flat_map(|plt| lengths::split(after_index(plt))).map(lengths::decode).collect();
    let name = format!("PLT in tile {}", part.tile);
    let describe = |_, _| first_difference(&name, &old, &packet_sizes(part).collect::<Vec<_>>(), u64::to_string);
    replace(&found.markers, PLT, sod, plt(part, &segments)?, plan, describe);
    Ok(())
}

pub(super) fn mend_main_header(
    outline: &Outline<'_>,
    parts: &[Part<'_, '_>],
    lengths: &[(u64, u64)],
    plan: &mut Plan,
) -> Result<(), Refusal> {
    if outline.has(TLM) {
        mend_tlm(outline, lengths, plan)?;
    }
    let kept = || parts.iter().filter(|part| part.is_kept);
    let has_changed = parts.iter().any(|part| part.is_of_changed_tile || !part.is_kept);
    let has_unread = kept().any(|part| part.reading.state == State::Unread);
    if has_changed && has_unread && (outline.has(PLM) || outline.has(PPM)) {
        return Err("its main header lists packets that cannot be read".into());
    }
    let in_bytes = |name: &'static str| move |old, new| (name.to_string(), counted(old, "byte"), counted(new, "byte"));
    let is_misled =
        |part: &Part<'_, '_>| part.reading.listed[1] != Some(true) && part.reading.end() > part.reading.start;
    if outline.has(PLM) && !has_unread && (has_changed || kept().any(is_misled)) {
        let new = lengths::plm(&kept().map(packet_codes).collect::<Vec<_>>()).ok_or(TOO_LONG)?;
        replace(&outline.markers, PLM, 0, new, plan, in_bytes("PLM"));
    }
    if outline.has(PPM) && has_changed {
        let new = ppm(&kept().map(packed_headers).collect::<Vec<_>>()).ok_or(TOO_LONG)?;
        replace(&outline.markers, PPM, 0, new, plan, in_bytes("PPM"));
    }
    Ok(())
}

fn mend_tlm(outline: &Outline<'_>, wanted: &[(u64, u64)], plan: &mut Plan) -> Result<(), Refusal> {
    let segments = in_order(&outline.markers, TLM);
    let entries = (0..).zip(segments.iter().flat_map(|marker| tlm::entries(marker.body)));
    let old: Vec<(u64, u64)> = entries.map(|(index, (tile, length))| (tile.unwrap_or(index), length)).collect();
    if old == wanted {
        return Ok(());
    }
    let is_in_tile_order = wanted.iter().map(|(tile, _)| *tile).eq(0..wanted.len() as u64);
    let mut new = Vec::new();
    let mut rest = wanted;
    // A length of 4 GiB or more has no place in TLM, which is optional.
    if wanted.iter().any(|(_, length)| *length > u32::MAX.into()) {
        rest = &[];
    }
    for index in 0..=u8::MAX {
        if rest.is_empty() {
            break;
        }
        let model = segments[usize::from(index).min(segments.len() - 1)];
        let style = model.body.get(1).copied().unwrap_or(0);
        let count = if usize::from(index) + 1 < segments.len() {
            tlm::entries(model.body).count().clamp(1, rest.len())
        } else {
            rest.len()
        };
        let body_of = |count: usize| Some((count, tlm::body(index, style, &rest[..count], is_in_tile_order)?));
        let (count, body) =
            body_of(count).or_else(|| body_of(tlm::SAFE_COUNT.min(count))).ok_or("TLM cannot hold its tile-parts")?;
        new.extend(segment(TLM, &body));
        rest = &rest[count..];
    }
    let word = |(tile, length): &(u64, u64)| format!("{length} for tile {tile}");
    replace(&outline.markers, TLM, 0, new, plan, |_, _| first_difference("TLM", &old, wanted, word));
    Ok(())
}
