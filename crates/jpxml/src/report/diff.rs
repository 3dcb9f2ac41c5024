//! A difference between two files, as text and as JSON.

use std::fmt::{Display, Formatter, Result};

use jpxml_info::diff::{ChangeKind, Difference, ElementChange, FieldChange, Likeness, TrackChange};
use serde::Serialize;

use super::record;
use super::text::{listed_frames, listed_times, one_line};
use super::words::{counted, grouped};
use crate::files::inputs::in_messages;

/// How the file `b` differs from the file `a`.
pub fn diff<'a>(a: &'a str, b: &'a str, difference: &'a Difference) -> impl Serialize + Display {
    record(DiffKeys::of(a, b, difference), move |f| write_text(f, a, b, difference))
}

#[derive(Default, Serialize)]
pub(crate) struct DiffKeys<'a> {
    pub a: Option<&'a str>,
    pub b: Option<&'a str>,
    pub same: Option<bool>,
    pub same_pictures: Option<bool>,
    other_file: bool,
    fields: Vec<FieldKeys<'a>>,
    elements: Vec<ElementKeys<'a>>,
    unlisted: u64,
    pointers: u64,
    frames: Vec<TrackKeys>,
    notes: &'a [String],
}

#[derive(Serialize)]
struct FieldKeys<'a> {
    path: &'a str,
    old: &'a str,
    new: &'a str,
    name: &'a str,
    offset: u64,
}

#[derive(Serialize)]
struct ElementKeys<'a> {
    path: &'a str,
    change: &'a str,
    count: u64,
    offset: u64,
    length: u64,
    track: Option<u32>,
    frame: Option<u64>,
}

#[derive(Serialize)]
struct TrackKeys {
    track: u32,
    frames: Vec<[u64; 2]>,
}

impl<'a> DiffKeys<'a> {
    /// Those of two names that could not be compared, or of which only one has a file.
    pub fn of_names(a: Option<&'a str>, b: Option<&'a str>) -> Self {
        Self { a, b, ..Self::default() }
    }

    fn of(a: &'a str, b: &'a str, difference: &'a Difference) -> Self {
        let field = |FieldChange { name, path, offset, old, new, .. }: &'a _| FieldKeys {
            path,
            old,
            new,
            name,
            offset: *offset,
        };
        let element = |ElementChange { kind, path, count, range, frame, .. }: &'a _| ElementKeys {
            path,
            change: kind.name(),
            count: *count,
            offset: range.start,
            length: range.end - range.start,
            track: frame.map(|(track, _)| track),
            frame: frame.map(|(_, number)| number),
        };
        let track = |TrackChange { track, frames, .. }: &_| TrackKeys {
            track: *track,
            frames: frames.iter().map(|range| [*range.start(), *range.end()]).collect(),
        };
        Self {
            a: Some(a),
            b: Some(b),
            same: difference.bytes.is_same(),
            same_pictures: difference.pictures_and_sound().is_same(),
            other_file: difference.is_other_file,
            fields: difference.fields.iter().map(field).collect(),
            elements: difference.elements.iter().map(element).collect(),
            unlisted: difference.unlisted,
            pointers: difference.pointers,
            frames: difference.frames.iter().map(track).collect(),
            notes: &difference.notes,
        }
    }
}

fn write_text(f: &mut Formatter<'_>, a: &str, b: &str, difference: &Difference) -> Result {
    const MOST_LINES: usize = 16;
    /// The lines for the tracks name the frames already.
    const MOST_ELEMENTS_OF_FRAMES: usize = 4;
    let (a, b) = (one_line(in_messages(a)), one_line(in_messages(b)));
    if difference.is_other_file {
        let doubt = if difference.pictures == Some(Likeness::Unknown) { ", or a repack of it" } else { "" };
        return writeln!(
            f,
            "{b}: is another file than {a}{doubt}: almost none of their pictures or sound have the same bytes"
        );
    }
    let has_few_frames =
        difference.elements.iter().filter(|own| own.frame.is_some()).count() <= MOST_ELEMENTS_OF_FRAMES;
    let elements = difference.elements.iter().filter(|own| has_few_frames || own.frame.is_none());
    let mut lines: Vec<_> = elements.map(element_line).collect();
    lines.extend(difference.fields.chunk_by(|a, b| parent_of(&a.path) == parent_of(&b.path)).flat_map(field_lines));
    if lines.len() > MOST_LINES {
        let more = lines.drain(MOST_LINES..).count();
        lines.push(format!("and {more} more changes, which the JSON lists"));
    }
    if difference.pointers > 0 {
        lines.push(format!("pointers and lengths have shifted with that ({})", counted(difference.pointers, "field")));
    }
    lines.extend(difference.frames.iter().take(MOST_LINES).map(track_line));
    lines.extend(difference.notes.iter().cloned());
    lines.iter().try_for_each(|line| writeln!(f, "{b}: {}", one_line(line)))?;

    write!(f, "{b}: ")?;
    match difference.bytes {
        Likeness::Same => return writeln!(f, "identical to {a}"),
        Likeness::Unknown => write!(f, "has the structure and the values of {a}")?,
        Likeness::Different => write!(f, "differs from {a}")?,
    }
    match difference.pictures {
        Some(Likeness::Same) => write!(f, "; pictures are identical")?,
        Some(Likeness::Unknown) => write!(f, "; pictures cannot be compared")?,
        Some(Likeness::Different) => write!(f, "; pictures differ")?,
        None => {}
    }
    match difference.sound {
        Some(Likeness::Same) => writeln!(f, "; sound is identical"),
        Some(Likeness::Unknown) => writeln!(f, "; sound cannot be compared"),
        Some(Likeness::Different) => writeln!(f, "; sound differs"),
        None => writeln!(f),
    }
}

fn parent_of(path: &str) -> &str {
    path.rsplit_once('/').map_or(path, |(parent, _)| parent)
}

/// Those for the fields of one parent.
fn field_lines(fields: &[FieldChange]) -> Vec<String> {
    const MOST_SIBLINGS: usize = 4;
    let is_number = |text: &str| text.parse::<i128>().is_ok() || text.starts_with("0x");
    let line = |FieldChange { name, path, old, new, .. }: &_| {
        let quote = if is_number(old) && is_number(new) { "" } else { "\"" };
        format!("{name} changed from {quote}{old}{quote} to {quote}{new}{quote} ({path})")
    };
    match fields {
        [first, ..] if fields.len() > MOST_SIBLINGS => {
            vec![format!(
                "{} fields of {} changed, from offset {} on",
                fields.len(),
                parent_of(&first.path),
                first.offset
            )]
        }
        _ => fields.iter().map(line).collect(),
    }
}

fn element_line(ElementChange { kind, path, count, range, .. }: &ElementChange) -> String {
    let (subject, is) = match count {
        ..=1 => (path.clone(), "is"),
        _ => (format!("{path} and the {} after it", grouped(count - 1)), "are"),
    };
    let predicate = match kind {
        ChangeKind::Zeroed => format!("{is} all zeros"),
        ChangeKind::Added => format!("{is} new"),
        ChangeKind::Removed => format!("{is} missing"),
        ChangeKind::Moved => "has moved".into(),
        ChangeKind::Reordered => "has its children in another order".into(),
        _ => "differs".into(),
    };
    format!("{subject} {predicate} ({} at offset {})", counted(range.end - range.start, "byte"), range.start)
}

fn track_line(TrackChange { track, is_video, frames, times, .. }: &TrackChange) -> String {
    const MOST_RANGES: usize = 16;
    let listed = listed_frames(if *is_video { "frame" } else { "chunk" }, frames, MOST_RANGES).unwrap_or_default();
    let is_one = matches!(&frames[..], [only] if only.start() == only.end());
    let times = listed_times(times, frames.len()).map(|times| format!(" ({times})")).unwrap_or_default();
    format!("track {track}: {listed} {}{times}", if is_one { "differs" } else { "differ" })
}
