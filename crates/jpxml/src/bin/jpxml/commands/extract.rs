//! `jpxml extract`.

use std::cell::Cell;
use std::ffi::OsString;
use std::io::Write;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail};
use jpxml::index::{Codestream, Error, Links};
use jpxml::{Expand, Frames, Input, Location, Walker, XPath};

use super::{ExpandArgs, parse_path, print_each};
use crate::output::Output;
use crate::replacing::{Content, ForceArgs, OutputRule};
use crate::{Status, files, messages};

const MOST_UNWRITTEN: u64 = 1000;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("what").required(true).args(["xpath", "frame", "codestream"]))]
pub struct Args {
    /// The file
    file: PathBuf,

    /// The elements whose bytes to write, one after another
    #[arg(conflicts_with_all = ["form", "follow_links", "link_root"])]
    xpath: Option<String>,

    /// Leave out the header of each box or marker
    #[arg(long, requires = "xpath", conflicts_with_all = ["frame", "codestream"])]
    body: bool,

    /// A frame of a movie, from 1; with --out-dir also 10-20, 10-, 1,5,9 or all
    #[arg(long, value_name = "N", value_parser = parse_numbers)]
    frame: Option<Numbers>,

    /// The ID of the track [default: the first JPEG 2000 track]
    #[arg(long, value_name = "ID", requires = "frame", conflicts_with_all = ["xpath", "codestream"])]
    track: Option<u32>,

    /// Only this field of an interlaced frame [default: both, in stored order]
    #[arg(long, value_name = "1|2", requires = "frame", conflicts_with_all = ["xpath", "codestream"], value_parser = clap::value_parser!(u8).range(1..=2))]
    field: Option<u8>,

    /// A codestream of a JP2, JPX, JPM, HEIF or TIFF file or of a scan, from 1; ranges as for --frame
    #[arg(long, value_name = "N", value_parser = parse_numbers)]
    codestream: Option<Numbers>,

    /// What to write for a frame or a codestream
    #[arg(long = "as", value_name = "FORM", value_enum)]
    form: Option<Form>,

    /// Read data that is in other local files, under the input's folder
    #[arg(long)]
    follow_links: bool,

    /// Also allow linked files under this folder
    #[arg(long, value_name = "DIR", requires = "follow_links")]
    link_root: Option<PathBuf>,

    /// Write to this file [default: standard output]
    #[arg(short, long, value_name = "OUT", conflicts_with = "out_dir")]
    output: Option<PathBuf>,

    /// Write each frame, codestream or match to its own numbered file in this folder
    #[arg(long, value_name = "DIR")]
    out_dir: Option<PathBuf>,

    #[command(flatten)]
    force: ForceArgs,

    #[command(flatten)]
    expand: ExpandArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Form {
    /// The bare codestream, from SOC to EOC (the default)
    #[value(alias = "j2k")]
    J2c,
    /// A JP2 file with the colours that the container states; refused if JP2 cannot state them
    Jp2,
}

/// Ranges of numbers from 1. An open range ends at `u64::MAX`.
#[derive(Clone)]
struct Numbers(Vec<RangeInclusive<u64>>);

fn parse_numbers(text: &str) -> Result<Numbers, String> {
    let number = |text: &str| text.trim().parse::<u64>().ok().filter(|number| *number >= 1);
    let range = |part: &str| match part.split_once('-') {
        _ if part == "all" => Some(1..=u64::MAX),
        Some((first, "")) => Some(number(first)?..=u64::MAX),
        Some((first, last)) => Some(number(first)?..=number(last)?).filter(|range| !range.is_empty()),
        None => number(part).map(|only| only..=only),
    };
    let ranges = text.split(',').map(range).collect::<Option<Vec<_>>>();
    let mut ranges = ranges.ok_or("expected a number from 1, a range such as 10-20, or all")?;
    // A number that came twice would find its own file in the way.
    ranges.sort_by_key(|range| *range.start());
    ranges.dedup_by(|next, kept| {
        let overlaps = next.start() <= kept.end();
        if overlaps {
            *kept = *kept.start()..=*kept.end().max(next.end());
        }
        overlaps
    });
    Ok(Numbers(ranges))
}

struct Extraction<'a> {
    args: &'a Args,
    input: &'a Input<'a>,
    name: String,
    rule: OutputRule<'a>,
    has_damage: Cell<bool>,
    /// The first and the last number of the current run of pictures that could not be written.
    lost_run: Cell<Option<(u64, u64)>>,
}

impl Args {
    fn links(&self) -> Option<Links> {
        if !self.follow_links {
            return None;
        }
        let folder = self.file.parent().filter(|folder| !folder.as_os_str().is_empty());
        let links = Links::under(folder.unwrap_or(Path::new(".")));
        Some(match &self.link_root {
            Some(root) => links.or_under(root),
            None => links,
        })
    }
}

pub fn run(args: &Args) -> Result<Status> {
    let path = args.xpath.as_deref().map(parse_path).transpose()?;
    let numbers = args.frame.as_ref().or(args.codestream.as_ref()).map_or(&[][..], |numbers| &numbers.0);
    if args.out_dir.is_none()
        && !matches!(numbers, [] | [_] if numbers.iter().all(|range| range.start() == range.end()))
    {
        bail!("a range needs --out-dir DIR");
    }
    let input = files::open(&args.file)?;
    let name = files::input_name(&args.file);
    let walker = args.expand.walker(&input, &name, path.as_ref().map_or(Expand::NONE, XPath::expansions))?;
    let linked_files = args.links().map(|links| links.files_of(&walker)).unwrap_or_default();
    let rule = OutputRule::new(linked_files.iter().chain([&args.file]).map(PathBuf::as_path), args.force);
    if path.is_none() {
        jpxml::xml::outlive_readers();
    }
    let extraction =
        Extraction { args, input: &input, name, rule, has_damage: Cell::new(false), lost_run: Cell::new(None) };
    let absent = match &path {
        Some(path) => return extraction.matches(&walker, path),
        None if args.frame.is_some() => extraction.frames(&walker, numbers),
        None => extraction.codestreams(&walker, numbers),
    };
    extraction.end_lost_run();
    let absent = absent?;
    input.verify().with_context(|| extraction.name.clone())?;
    if let Some(why) = &absent {
        messages::say(&format!("{}: {why}", extraction.name));
    }
    Ok(Status::negative_if(absent.is_some() || extraction.has_damage.get()))
}

/// The first number that was asked for and does not exist.
fn first_absent(range: &RangeInclusive<u64>, last_found: Option<u64>) -> Option<u64> {
    match last_found {
        None => Some(*range.start()),
        Some(last) => (last < *range.end() && *range.end() != u64::MAX).then(|| last + 1),
    }
}

impl Extraction<'_> {
    /// The numbered file under `--out-dir`, or else the one output.
    fn output(&self, number: u64, suffix: &str) -> Result<Output> {
        let Some(folder) = &self.args.out_dir else {
            return Output::create(self.args.output.as_deref(), Content::Other, &self.rule);
        };
        let stem = self.args.file.file_stem().filter(|_| !files::is_standard(&self.args.file));
        let mut name = stem.map_or_else(|| "stdin".into(), OsString::from);
        name.push(format!("-{number:06}{suffix}"));
        Output::create_in_folder(&folder.join(name), Content::Other, &self.rule)
    }

    fn matches<'w>(&self, walker: &'w Walker<'w>, path: &XPath) -> Result<Status> {
        let mut current: Option<Output> = None;
        let mut number = 0;
        let write = |location: Location| {
            number += 1;
            let range = if self.args.body { location.body } else { location.offset..location.offset + location.length };
            if let Some(finished) = current.take_if(|_| self.args.out_dir.is_some()) {
                finished.commit()?;
            }
            let output = match &mut current {
                Some(output) => output,
                None => current.insert(self.output(number, ".bin")?),
            };
            output.refuse_terminal_unless_text(&self.input.bytes()[range.start as usize..range.end as usize])?;
            output.buffered(|out| Ok(self.input.blocks(range).try_for_each(|block| out.write_all(block))?))
        };
        let count = print_each(self.input, &self.name, |each| path.each_location(walker, each), write)?;
        if let Some(last) = current {
            last.commit()?;
        }
        Ok(Status::negative_if(count == 0))
    }

    /// Returns what was asked for and is not there.
    fn frames<'w>(&self, walker: &'w Walker<'w>, numbers: &[RangeInclusive<u64>]) -> Result<Option<String>> {
        let frames = match Frames::of(walker, self.args.track) {
            Err(Error::NotFound(why)) => return Ok(Some(why)),
            other => other.with_context(|| self.name.clone())?,
        };
        let mut absent = None;
        for range in numbers {
            let mut last = None;
            for (number, fields) in frames.range(range.clone()) {
                // A table of a few bytes can list billions of frames.
                if self.lost_run.get().is_some_and(|(first, last)| last - first + 1 >= MOST_UNWRITTEN) {
                    return Ok(Some(format!(
                        "{MOST_UNWRITTEN} frames in a row are lost; --frame {number}- tries the rest"
                    )));
                }
                last = Some(number);
                let chosen = match self.args.field.map(usize::from) {
                    Some(field) if field > fields.len() => {
                        return Ok(Some(format!("frame {number} has only one field")));
                    }
                    Some(field) => &fields[field - 1..field],
                    None => &fields[..],
                };
                let what = format!("frame {number}");
                // A JP2 file shows one picture, and a folder has room for both.
                if chosen.len() > 1 && self.args.out_dir.is_some() {
                    (1..).zip(chosen).try_for_each(|(field, one)| {
                        self.save(&what, number, &format!("-{field}"), std::slice::from_ref(one))
                    })?;
                } else if chosen.len() > 1 && self.args.form == Some(Form::Jp2) {
                    messages::warn(&self.name, &format!("{what} has two fields, and this is the first; see --field"));
                    self.save(&what, number, "", &chosen[..1])?;
                } else {
                    self.save(&what, number, "", chosen)?;
                }
            }
            absent = absent.or(first_absent(range, last));
        }
        Ok(absent
            .map(|number| format!("there is no frame {number}: track {} has {}", frames.track_id(), frames.count())))
    }

    /// Returns what was asked for and is not there.
    fn codestreams<'w>(&self, walker: &'w Walker<'w>, numbers: &[RangeInclusive<u64>]) -> Result<Option<String>> {
        let (codestreams, mut absent) = (jpxml::codestreams(walker), None);
        for range in numbers {
            let mut last = None;
            for (number, codestream) in (1..).zip(&codestreams).filter(|(number, _)| range.contains(number)) {
                last = Some(number);
                self.save(&format!("codestream {number}"), number, "", std::slice::from_ref(codestream))?;
            }
            absent = absent.or(first_absent(range, last));
        }
        let hint = if Frames::of(walker, None).is_ok() { "; the frames of a movie are taken with --frame" } else { "" };
        Ok(absent.map(|number| format!("there is no codestream {number}: it has {}{hint}", codestreams.len())))
    }

    fn save(&self, what: &str, number: u64, suffix: &str, codestreams: &[Codestream<'_>]) -> Result<()> {
        let is_jp2 = self.args.form == Some(Form::Jp2);
        let output = self.output(number, &format!("{suffix}.{}", if is_jp2 { "jp2" } else { "j2c" }))?;
        output.refuse_terminal()?;
        let start: &[u8] = if is_jp2 { b"\0\0\0\x0CjP  \r\n\x87\n" } else { b"\xFF\x4F" };
        output.require_name_fits(&Input::from_bytes(start)).map_err(|refusal| anyhow!("{refusal}; see --as"))?;
        let follow = |codestream| self.args.links().iter().fold(codestream, Codestream::following);
        let codestreams: Vec<_> = codestreams.iter().cloned().map(follow).collect();
        let write = |codestream: &Codestream<'_>, out: &mut dyn Write| {
            let written = if is_jp2 { codestream.write_jp2_to(out) } else { codestream.write_to(out) };
            written.map_err(|fault| fault.downcast::<Error>().map_or_else(anyhow::Error::from, Into::into))
        };
        let mut verified = Ok(());
        let written = rayon::in_place_scope(|scope| {
            scope.spawn(|_| verified = codestreams.iter().try_for_each(Codestream::verify));
            output.buffered(|out| codestreams.iter().try_for_each(|codestream| write(codestream, out)))
        });
        let (why, outcome) = match written.map_err(anyhow::Error::downcast::<Error>) {
            Ok(()) => {
                output.commit()?;
                self.end_lost_run();
                let Err(why) = verified else { return Ok(()) };
                (why, "is damaged, and is written as it is")
            }
            Err(Ok(why @ Error::Damaged(_))) => {
                if let Some((first, _)) = self.lost_run.get().filter(|(_, last)| number <= last + 1) {
                    self.lost_run.set(Some((first, number)));
                    return Ok(());
                }
                self.end_lost_run();
                self.lost_run.set(Some((number, number)));
                (why, "is not written")
            }
            Err(Ok(why)) => bail!("{}: {what}: {why}", self.name),
            Err(Err(other)) => return Err(other),
        };
        messages::say(&format!("{}: {what} {outcome}: {why}", self.name));
        self.has_damage.set(true);
        Ok(())
    }

    /// Only the first picture of a run has a message of its own. This names the others.
    fn end_lost_run(&self) {
        let Some((first, last)) = self.lost_run.take() else { return };
        let noun = if self.args.frame.is_some() { "frame" } else { "codestream" };
        let others = match last - first {
            0 => return,
            1 => format!("{noun} {last} is"),
            _ => format!("{noun}s {} to {last} are", first + 1),
        };
        messages::say(&format!("{}: {others} not written either", self.name));
    }
}
