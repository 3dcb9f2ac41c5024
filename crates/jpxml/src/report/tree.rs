//! An outline of a file, with the meanings of its numbers.

use std::io::{self, Write};
use std::ops::ControlFlow;

use anstyle::{AnsiColor, Style};
use jpxml_edit::{Tally, Warning};
use jpxml_index::{Positions, XPath};
use jpxml_walk::meaning::Meanings;
use jpxml_walk::{Element, Event, Name, Packet, Value, Walker};

use super::search::each_result;
use super::text::one_line;
use crate::error::Result;

/// Siblings of one name beyond this many are folded. A matrix has nine cells.
const MOST_ALIKE: u64 = 10;
const LONGEST_VALUE: usize = 64;

/// Writes an outline of a file: a line for each element, with its offset, its length, its value and what that means.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Tree {
    /// Shows long tables and long values in full.
    pub in_full: bool,
    /// The most levels to show below the top.
    pub depth: Option<usize>,
    /// Colours the lines with ANSI escapes.
    pub has_colour: bool,
}

#[derive(Default)]
struct Palette {
    structure: Style,
    value: Style,
    meaning: Style,
    aside: Style,
}

const COLOURS: Palette = Palette {
    structure: AnsiColor::Blue.on_default().bold(),
    value: AnsiColor::Green.on_default(),
    meaning: AnsiColor::Yellow.on_default(),
    aside: Style::new().dimmed(),
};

struct Printer<'a> {
    options: Tree,
    out: &'a mut dyn Write,
    palette: Palette,
    /// The width of the offset and length columns.
    width: usize,
    meanings: Meanings,
    defects: Tally,
}

impl Tree {
    /// Shows the elements that `path` selects. Returns how many those are, and the damage that was met.
    pub fn write<'w>(self, walker: &'w Walker<'w>, path: &XPath, out: &mut dyn Write) -> Result<(u64, Vec<Warning>)> {
        let palette = if self.has_colour { COLOURS } else { Palette::default() };
        let width = walker.input().bytes().len().to_string().len().max("length".len());
        let (aside, mut is_first) = (palette.aside, true);
        let mut printer =
            Printer { options: self, out, palette, width, meanings: Meanings::default(), defects: Tally::default() };
        let search = |each: &mut dyn FnMut(_) -> ControlFlow<()>| jpxml_index::each_element(path, walker, each);
        let count = each_result(walker.input(), search, |(element, parent, path)| {
            if std::mem::take(&mut is_first) {
                writeln!(printer.out, "{aside}{:>width$} {:>width$}{aside:#}", "offset", "length")?;
            }
            Ok(printer.element(parent.as_ref(), &element, &path, 0)?)
        })?;
        Ok((count, printer.defects.warnings(walker)))
    }
}

impl Printer<'_> {
    fn element(&mut self, parent: Option<&Element>, element: &Element, label: &str, depth: usize) -> io::Result<()> {
        element.walker().input().verify_pages().map_err(io::Error::other)?;
        self.line(parent, element, label, depth)?;
        if self.options.depth.is_some_and(|deepest| depth >= deepest) {
            return Ok(());
        }
        let (mut positions, mut folded) = (Positions::default(), Vec::<(Name, u64)>::new());
        for event in element.events() {
            match event {
                Event::Element(child) if positions.next(child.name()) > MOST_ALIKE && !self.options.in_full => {
                    match folded.iter().position(|(name, _)| *name == child.name()) {
                        Some(index) => folded[index].1 += 1,
                        None => folded.push((child.name(), 1)),
                    }
                    if folded.len() > MOST_ALIKE as usize {
                        self.fold_line(&mut folded, depth + 1)?;
                    }
                }
                Event::Element(child) => {
                    self.fold_line(&mut folded, depth + 1)?;
                    self.element(Some(element), &child, &child.name().to_string(), depth + 1)?;
                }
                Event::Defect(defect) => self.defects.add(defect),
                _ => {}
            }
        }
        self.fold_line(&mut folded, depth + 1)
    }

    fn fold_line(&mut self, folded: &mut Vec<(Name, u64)>, depth: usize) -> io::Result<()> {
        if folded.is_empty() {
            return Ok(());
        }
        let counts: Vec<_> = folded.drain(..).map(|(name, count)| format!("{count} more {name}")).collect();
        let (aside, indent) = (self.palette.aside, 2 * self.width + 3 + 2 * depth);
        writeln!(self.out, "{:indent$}{aside}... {}{aside:#}", "", counts.join(", "))
    }

    fn line(&mut self, parent: Option<&Element>, element: &Element, label: &str, depth: usize) -> io::Result<()> {
        let Palette { structure, value: value_style, meaning: meaning_style, aside } = &self.palette;
        let name_style = if element.is_leaf() { Style::new() } else { *structure };
        let (offset, size, width, indent) = (element.offset(), element.size(), self.width, 2 * depth);
        write!(self.out, "{aside}{offset:>width$} {size:>width$}{aside:#}  ")?;
        write!(self.out, "{:indent$}{name_style}{label}{name_style:#}", "")?;
        if let Some(value) = element.value() {
            write!(self.out, " = {value_style}{}{value_style:#}", shown(&value, self.options.in_full))?;
        }
        let notes = [
            parent.and_then(|parent| self.meanings.of(parent, element)),
            element.decoded_number().map(|number| format!("stands for {number}")),
            element.track_and_number().map(|(track, number)| format!("track {track}, number {number}")),
            element.packet().map(describe_packet),
            (element.missing() > 0).then(|| format!("{} bytes missing", element.missing())),
            describe_hole(element),
        ];
        for note in notes.into_iter().flatten() {
            write!(self.out, "  {meaning_style}({note}){meaning_style:#}")?;
        }
        match element.title() {
            Some(title) => writeln!(self.out, "  {aside}{title}{aside:#}"),
            None => writeln!(self.out),
        }
    }
}

/// What the stand-in for a file has in place of a payload.
fn describe_hole(element: &Element<'_>) -> Option<String> {
    let holes = element.walker().input().holes().filter(|_| element.is_leaf())?;
    Some(match holes.within(element.range()).next()?.digest {
        Some(digest) => format!("only in the file; sha256 {}...", Value::Hex(&digest[..8])),
        None => "only in the file".into(),
    })
}

fn describe_packet(packet: Packet) -> String {
    let Packet { tile, component, resolution, layer, precinct, header_size, .. } = packet;
    format!(
        "tile {tile}, component {component}, resolution {resolution}, layer {layer}, precinct {precinct}, header {header_size}"
    )
}

fn shown(value: &Value<'_>, in_full: bool) -> String {
    let mut text = value.to_string();
    if let Some((end, _)) = text.char_indices().nth(LONGEST_VALUE).filter(|_| !in_full) {
        text.replace_range(end.., "...");
    }
    match value {
        Value::Integer(_) => text,
        Value::Hex(_) => format!("0x{text}"),
        _ => format!("\"{}\"", one_line(&text)),
    }
}
