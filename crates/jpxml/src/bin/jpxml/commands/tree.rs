//! `jpxml tree`.

use std::io::{self, IsTerminal, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

use anyhow::Result;
use clap::ColorChoice;
use clap::builder::styling::{AnsiColor, Style};
use jpxml::index::{Meanings, Positions};
use jpxml::walk::{Element, Event, Name, Packet, Value};
use jpxml::xml::Tally;

use super::{ExpandArgs, parse_path, print_each};
use crate::messages::{self, one_line};
use crate::{Status, files, output};

/// Siblings of one name beyond this many are folded. A matrix has nine cells.
const MOST_ALIKE: u64 = 10;
const LONGEST_VALUE: usize = 64;

#[derive(clap::Args)]
pub struct Args {
    /// The file
    file: PathBuf,

    /// Show only these elements
    #[arg(default_value = "/jpxml", hide_default_value = true)]
    xpath: String,

    /// Show long tables and long values in full
    #[arg(long)]
    all: bool,

    /// Show no more than this many levels below the top
    #[arg(long, value_name = "N")]
    depth: Option<usize>,

    /// When to use colour; auto honours NO_COLOR
    #[arg(long, value_name = "WHEN", default_value = "auto", alias = "colour")]
    color: ColorChoice,

    #[command(flatten)]
    expand: ExpandArgs,
}

#[derive(Default)]
struct Palette {
    structure: Style,
    value: Style,
    meaning: Style,
    aside: Style,
}

impl Palette {
    fn new(choice: ColorChoice) -> Self {
        let is_unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|terminal| terminal == "dumb");
        if choice == ColorChoice::Never || choice == ColorChoice::Auto && (is_unwanted || !io::stdout().is_terminal()) {
            return Self::default();
        }
        let (structure, aside) = (AnsiColor::Blue.on_default().bold(), Style::new().dimmed());
        Self { structure, value: AnsiColor::Green.on_default(), meaning: AnsiColor::Yellow.on_default(), aside }
    }
}

struct Outline<'a> {
    args: &'a Args,
    out: &'a mut dyn Write,
    palette: Palette,
    /// The width of the offset and length columns.
    width: usize,
    meanings: Meanings,
    defects: Tally,
}

pub fn run(args: &Args) -> Result<Status> {
    let path = parse_path(&args.xpath)?;
    let (input, name) = (files::open(&args.file)?, files::input_name(&args.file));
    let walker = args.expand.walker(&input, &name, path.expansions())?;
    let (count, defects) = output::print(Some(&args.file), |out| {
        let (palette, width) = (Palette::new(args.color), input.bytes().len().to_string().len().max("length".len()));
        let mut outline =
            Outline { args, out, palette, width, meanings: Meanings::default(), defects: Tally::default() };
        let search = |each: &mut dyn FnMut(_) -> ControlFlow<()>| {
            path.each_element(&walker, |element, parent, path| each((element, parent, path)))
        };
        let mut is_first = true;
        let count = print_each(&input, &name, search, |(element, parent, path)| {
            let aside = outline.palette.aside;
            if std::mem::take(&mut is_first) {
                writeln!(outline.out, "{aside}{:>width$} {:>width$}{aside:#}", "offset", "length")?;
            }
            Ok(outline.element(parent.as_ref(), &element, &path, 0)?)
        })?;
        Ok((count, outline.defects))
    })?;
    defects.warnings(&walker).iter().for_each(|warning| messages::warn(&name, &warning.to_string()));
    Ok(Status::negative_if(count == 0))
}

impl Outline<'_> {
    fn element(
        &mut self,
        parent: Option<&Element<'_>>,
        element: &Element<'_>,
        label: &str,
        depth: usize,
    ) -> io::Result<()> {
        self.line(parent, element, label, depth)?;
        if self.args.depth.is_some_and(|deepest| depth >= deepest) {
            return Ok(());
        }
        let (mut positions, mut folded) = (Positions::default(), Vec::<(Name, u64)>::new());
        for event in element.events() {
            match event {
                Event::Element(child) if positions.next(child.name()) > MOST_ALIKE && !self.args.all => {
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

    fn line(
        &mut self,
        parent: Option<&Element<'_>>,
        element: &Element<'_>,
        label: &str,
        depth: usize,
    ) -> io::Result<()> {
        let (Palette { structure, value: value_style, meaning: meaning_style, aside }, width) =
            (&self.palette, self.width);
        let name_style = if element.is_leaf() { Style::new() } else { *structure };
        let (offset, size, indent) = (element.offset(), element.size(), 2 * depth);
        write!(
            self.out,
            "{aside}{offset:>width$} {size:>width$}{aside:#}  {:indent$}{name_style}{label}{name_style:#}",
            ""
        )?;
        if let Some(value) = element.value() {
            write!(self.out, " = {value_style}{}{value_style:#}", shown(&value, self.args.all))?;
        }
        let notes = [
            parent.and_then(|parent| self.meanings.of(parent, element)),
            element.decoded_number().map(|number| format!("stands for {number}")),
            element.track_and_number().map(|(track, number)| format!("track {track}, number {number}")),
            element.packet().map(describe_packet),
            (element.missing() > 0).then(|| format!("{} bytes missing", element.missing())),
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
