//! Walks a rebuilt file, to find the damage that an edit brought in.

use std::collections::HashSet;

use jpxml_walk::{Defect, DefectKind, Element, Event, Expand, Input, Walker};
use rayon::prelude::*;

use crate::ranges::Ranges;
use crate::record::{Notes, Record};
use crate::{Error, Tally, Warning, shared_values};

/// Calls `each` for a defect, or for those in an element.
fn each_defect(event: &Event<'_>, each: &mut impl FnMut(Defect)) {
    match event {
        Event::Element(element) if !element.is_leaf() => element.events().for_each(|inner| each_defect(&inner, each)),
        Event::Defect(defect) => each(*defect),
        _ => {}
    }
}

/// As [`each_defect`], with the frames of a movie shared among the threads.
fn each_defect_of_file(root: &Element<'_>, each: &mut impl FnMut(Defect)) {
    const BATCH: usize = 256;
    let defects_of = |event: &Event<'_>| {
        let mut defects = Vec::new();
        each_defect(event, &mut |defect| defects.push(defect));
        defects
    };
    for event in root.events() {
        match event {
            Event::Element(mdat) if mdat.is_box(b"mdat") => {
                jpxml_walk::threads::prepare();
                let mut events = mdat.events().peekable();
                while events.peek().is_some() {
                    let batch: Vec<_> = events.by_ref().take(BATCH).collect();
                    let found: Vec<_> = batch.par_iter().with_min_len(BATCH / 8).flat_map_iter(defects_of).collect();
                    found.into_iter().for_each(&mut *each);
                }
            }
            other => each_defect(&other, each),
        }
    }
}

fn walker_of<'a>(file: &'a Input<'a>, notes: &Notes) -> Result<Walker<'a>, jpxml_walk::Error> {
    if notes.is_scan { Walker::scan(file) } else { Walker::new(file) }
}

/// The kind and offset of each defect of the source.
fn old_defects(source: &Input<'_>, notes: &Notes, expand: Expand) -> HashSet<(DefectKind, u64)> {
    let mut defects = HashSet::new();
    if let Ok(walker) = walker_of(source, notes) {
        each_defect_of_file(&walker.expand(expand).root(), &mut |found| defects.extend([(found.kind, found.offset)]));
    }
    defects
}

/// Warns of new damage. With `is_strict`, it refuses fields that the edit has put out of step with their layout: a
/// check finds only bytes left over there, but a reader takes other values than the edit meant.
pub fn review(
    result: &Input<'_>,
    record: &Record,
    source: Option<&Input<'_>>,
    is_strict: bool,
) -> Result<Vec<Warning>, Error> {
    let notes = &record.notes;
    let expand = notes.expand.unwrap_or(Expand::NONE);
    let walker = match walker_of(result, notes) {
        Ok(walker) => walker.expand(expand),
        Err(fault) => return Ok(vec![Warning::general(format!("the rebuilt file is not recognised: {fault}"))]),
    };
    let mut tally = Tally::default();
    let mut old = None;
    let mut misfit = None;
    let touched: Ranges = notes.touched.iter().cloned().collect();
    each_defect_of_file(&walker.root(), &mut |defect| {
        let is_misfit = matches!(defect.kind, DefectKind::FieldsCut | DefectKind::ExtraBytes | DefectKind::BoxCount);
        let is_new = match source {
            Some(source) => {
                let origin = record.moves.origin(defect.offset);
                let old = old.get_or_insert_with(|| old_defects(source, notes, expand));
                !old.contains(&(defect.kind, origin.unwrap_or(defect.offset)))
            }
            // With nothing to compare with, only a count is known to be the edit's doing when no length changed.
            None => (record.is_edited || is_misfit) && !notes.known_damage.contains(&defect.offset),
        };
        if is_new {
            tally.add(defect);
            if is_misfit && (source.is_some() || touched.overlaps(&(defect.offset..defect.offset + 1))) {
                misfit.get_or_insert(defect);
            }
        }
    });
    if let Some(defect) = misfit.filter(|_| is_strict) {
        let path = walker.path_at(defect.offset).unwrap_or_else(|| "/jpxml".into());
        return Err(Error::Invalid { path, offset: defect.offset, cause: defect.to_string() });
    }
    let in_the_result =
        |warning: Warning| Warning { message: format!("in the rebuilt file, {}", warning.message), ..warning };
    let mut warnings: Vec<_> = tally.warnings(&walker).into_iter().map(in_the_result).collect();
    if !notes.is_scan {
        warnings.extend(shared_values::changed(&walker, record, source));
    }
    Ok(warnings)
}
