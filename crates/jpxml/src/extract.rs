//! Writes frames, codestreams or elements of a file to outputs of their own.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use jpxml_index::XPath;
use jpxml_rewrite::{Codestream, Frames, Links};
use jpxml_walk::{Input, Walker};

use crate::batch::{Listener, Status};
use crate::error::{Error, ErrorKind, InFile, Result};
use crate::files::inputs::{input_name, is_standard};
use crate::files::{Content, FileOrFolder, NamedBy, Output, OutputRule};
use crate::report::each_location;

/// An extraction stops after so many lost frames in a row, as a table of a few bytes can list billions.
const MOST_LOST: u64 = 1000;

/// Writes parts of a file to one output, or each to a numbered file in a folder, such as `movie-000012.j2c`.
///
/// ```no_run
/// use jpxml::files::{self, FileOrFolder};
/// use jpxml::{Extract, Selection, Walker};
///
/// let mut extract = Extract::new("movie.mj2".into(), FileOrFolder::Folder("frames".into()));
/// extract.as_jp2 = true;
/// extract.run(&Walker::new(&files::open(&extract.file)?)?, Selection::Frames(&[10..=20]), &())?;
/// # Ok::<(), jpxml::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Extract {
    /// The file that is walked.
    pub file: PathBuf,
    /// Where its parts go.
    pub outputs: FileOrFolder,
    /// Lets an output replace any file but an input.
    pub force: bool,
    /// Wraps each picture as a JP2 file.
    pub as_jp2: bool,
    /// Allows data in other files to be read.
    pub links: Option<Links>,
    /// The ID of the track of the frames, if it is not the first of JPEG 2000.
    pub track: Option<u32>,
    /// The only field to write of an interlaced frame, from 1.
    pub field: Option<usize>,
}

/// What to extract. Numbers count from 1, and a range that ends at `u64::MAX` is open.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub enum Selection<'a> {
    /// The bytes of the elements that a path selects.
    Elements(&'a XPath),
    /// The same without the header of each box or marker.
    Bodies(&'a XPath),
    /// Frames of a movie.
    Frames(&'a [RangeInclusive<u64>]),
    /// Codestreams of a still.
    Codestreams(&'a [RangeInclusive<u64>]),
}

impl Extract {
    /// An extraction of bare codestreams.
    pub fn new(file: PathBuf, outputs: FileOrFolder) -> Self {
        Self { file, outputs, force: false, as_jp2: false, links: None, track: None, field: None }
    }

    /// The status is negative if a path selects nothing, or if a picture is absent or damaged. The listener hears of
    /// such a picture. A damaged one is still written if all its bytes are there.
    pub fn run<'w>(&self, walker: &'w Walker<'w>, selection: Selection<'_>, listener: &dyn Listener) -> Result<Status> {
        let linked = self.links.as_ref().map(|links| links.files_of(walker)).unwrap_or_default();
        let rule = OutputRule::new(linked.into_iter().chain([self.file.clone()]), self.force);
        let noun = if matches!(selection, Selection::Frames(_)) { "frame" } else { "codestream" };
        let mut run =
            Extraction { options: self, noun, rule, listener, status: Status::Done, lost: None, absent: None };
        let written = match selection {
            Selection::Elements(path) => return run.elements(walker, path, false),
            Selection::Bodies(path) => return run.elements(walker, path, true),
            Selection::Frames(numbers) => run.frames(walker, self.merged(numbers)?),
            Selection::Codestreams(numbers) => run.codestreams(walker, self.merged(numbers)?),
        };
        run.end_lost_run();
        written.and_then(|()| Ok(walker.input().verify()?)).in_file(&input_name(&self.file))?;
        if let Some(why) = run.absent.take() {
            run.fail(why);
        }
        Ok(run.status)
    }

    fn has_folder(&self) -> bool {
        matches!(self.outputs, FileOrFolder::Folder(_))
    }

    /// The ranges in order and without overlaps, as a number that came twice would find its own file in the way.
    fn merged(&self, numbers: &[RangeInclusive<u64>]) -> Result<Vec<RangeInclusive<u64>>> {
        let mut ranges = numbers.to_vec();
        ranges.sort_by_key(|range| *range.start());
        ranges.dedup_by(|next, kept| {
            let overlaps = next.start() <= kept.end();
            if overlaps {
                *kept = *kept.start()..=*kept.end().max(next.end());
            }
            overlaps
        });
        if !self.has_folder() && (ranges.len() > 1 || ranges.iter().any(|range| range.start() < range.end())) {
            return Err(Error::new(ErrorKind::SeveralPictures, "a range needs a folder of outputs"));
        }
        Ok(ranges)
    }
}

struct Extraction<'a> {
    options: &'a Extract,
    noun: &'static str,
    rule: OutputRule,
    listener: &'a dyn Listener,
    status: Status,
    /// The first and the last number of the current run of pictures that could not be written.
    lost: Option<(u64, u64)>,
    /// What was asked for and is not there.
    absent: Option<Error>,
}

/// The first number that was asked for and does not exist.
fn first_absent(range: RangeInclusive<u64>, last_found: Option<u64>) -> Option<u64> {
    let Some(last) = last_found else { return Some(*range.start()) };
    (last < *range.end() && *range.end() != u64::MAX).then(|| last + 1)
}

impl Extraction<'_> {
    /// The numbered file in the folder, or else the one output.
    fn output(&self, number: u64, suffix: &str) -> Result<Output> {
        let Extract { file, outputs, .. } = self.options;
        let mut name = file.file_stem().filter(|_| !is_standard(file)).map_or_else(|| "stdin".into(), OsString::from);
        name.push(format!("-{number:06}{suffix}"));
        let (path, named_by) = match outputs {
            FileOrFolder::File(path) => (path, NamedBy::Caller),
            FileOrFolder::Folder(folder) => (&folder.join(name), NamedBy::Job),
        };
        Output::start(path, Content::Other, named_by, &self.rule, false)
    }

    fn elements<'w>(&self, walker: &'w Walker<'w>, path: &XPath, only_bodies: bool) -> Result<Status> {
        let (mut current, mut number) = (None::<Output>, 0);
        let mut last_end = 0;
        let written = each_location(walker, path, &mut |found| {
            number += 1;
            current.take_if(|_| self.options.has_folder()).map(Output::commit).transpose()?;
            let output = match &mut current {
                Some(output) => output,
                None => current.insert(self.output(number, ".bin")?),
            };
            let range = if only_bodies { found.body } else { found.offset..found.offset + found.length };
            if number > 1 && range.start.checked_sub(last_end).is_some_and(|gap| gap <= range.end - range.start) {
                walker.input().prefetch_onward(range.clone());
            }
            last_end = range.end;
            output.copy(walker.input(), range)
        });
        written.in_file(&input_name(&self.options.file))?;
        current.map_or(Ok(Status::Negative), |last| last.commit().map(|()| Status::Done))
    }

    fn frames<'w>(&mut self, walker: &'w Walker<'w>, numbers: Vec<RangeInclusive<u64>>) -> Result<()> {
        let frames = match Frames::of(walker, self.options.track) {
            Err(why @ jpxml_index::Error::NotFound(_)) => return self.stop_at(why.into()),
            other => other?,
        };
        for range in numbers {
            let mut last = None;
            for (number, fields) in frames.range(range.clone()) {
                if self.lost.is_some_and(|(first, last)| last - first + 1 >= MOST_LOST) {
                    let why = format!("{MOST_LOST} frames in a row are lost");
                    return self.stop_at(Error::new(ErrorKind::LostFrames(number), why));
                }
                last = Some(number);
                match self.options.field.map(|field| fields.get(field.wrapping_sub(1)..field)) {
                    None => self.save_fields(number, &fields)?,
                    Some(Some(field)) => self.save(number, "", field)?,
                    Some(None) => return self.stop_at(Error::other(format!("frame {number} has only one field"))),
                }
            }
            if let Some(why) = last.filter(|_| *range.end() == u64::MAX).and_then(|last| frames.shortfall(last)) {
                self.absent.get_or_insert(Error::new(ErrorKind::Damaged, why));
            }
            if let Some(number) = first_absent(range, last) {
                let why = format!("there is no frame {number}: track {} has {}", frames.track_id(), frames.count());
                self.absent.get_or_insert(Error::other(why));
            }
        }
        Ok(())
    }

    fn stop_at(&mut self, absent: Error) -> Result<()> {
        self.absent = Some(absent);
        Ok(())
    }

    /// A JP2 file shows one picture, and a folder has room for both fields.
    fn save_fields(&mut self, number: u64, fields: &[Codestream<'_>]) -> Result<()> {
        if fields.len() > 1 && self.options.has_folder() {
            return fields.chunks(1).zip(1..).try_for_each(|(one, field)| self.save(number, &format!("-{field}"), one));
        }
        if fields.len() > 1 && self.options.as_jp2 {
            let warning =
                Error::new(ErrorKind::TwoFields, format!("frame {number} has two fields, and this is the first"));
            self.listener.warn(&warning.in_file(&input_name(&self.options.file)));
            return self.save(number, "", &fields[..1]);
        }
        self.save(number, "", fields)
    }

    fn codestreams<'w>(&mut self, walker: &'w Walker<'w>, numbers: Vec<RangeInclusive<u64>>) -> Result<()> {
        let codestreams = jpxml_rewrite::codestreams(walker);
        for range in numbers {
            let mut last = None;
            for (number, one) in (1..).zip(codestreams.chunks(1)).filter(|(number, _)| range.contains(number)) {
                last = Some(number);
                self.save(number, "", one)?;
            }
            if let Some(number) = first_absent(range, last) {
                let kind = if Frames::of(walker, None).is_ok() { ErrorKind::IsMovie } else { ErrorKind::Other };
                let why = format!("there is no codestream {number}: it has {}", codestreams.len());
                return self.stop_at(Error::new(kind, why));
            }
        }
        Ok(())
    }

    fn save(&mut self, number: u64, suffix: &str, codestreams: &[Codestream<'_>]) -> Result<()> {
        let Extract { as_jp2, ref links, .. } = *self.options;
        let output = self.output(number, &format!("{suffix}.{}", if as_jp2 { "jp2" } else { "j2c" }))?;
        output.refuse_terminal()?;
        let start = Input::from_bytes(if as_jp2 { b"\0\0\0\x0CjP  \r\n\x87\n" } else { b"\xFF\x4F" });
        output.require_name_fits(&start).map_err(|why| Error { kind: ErrorKind::WrongForm, ..why })?;
        let codestreams: Vec<_> =
            codestreams.iter().map(|own| links.iter().fold(own.clone(), Codestream::following)).collect();
        let write = |own: &Codestream<'_>, out: &mut dyn std::io::Write| {
            let written = if as_jp2 { own.write_jp2_to(out) } else { own.write_to(out) };
            written.map_err(|fault| fault.downcast::<jpxml_index::Error>().map_or_else(Error::from, Error::from))
        };
        let mut verified = Ok(());
        jpxml_walk::threads::prepare();
        let written = rayon::in_place_scope(|scope| {
            scope.spawn(|_| verified = codestreams.iter().try_for_each(Codestream::verify));
            output.write(|out| codestreams.iter().try_for_each(|own| write(own, out)))
        });
        let what = format!("{} {number}", self.noun);
        match written {
            Ok(()) => {
                output.commit()?;
                self.end_lost_run();
                if let Err(why) = verified {
                    self.fail(Error::from(why).under(&format!("{what} is damaged, and is written as it is")));
                }
            }
            Err(why) if why.kind == ErrorKind::Damaged => match &mut self.lost {
                Some((_, last)) if number <= *last + 1 => *last = number,
                _ => {
                    self.end_lost_run();
                    self.lost = Some((number, number));
                    self.fail(why.under(&format!("{what} is not written")));
                }
            },
            // A failed write has the name of the output by now.
            Err(why) => return Err(if why.file.is_some() { why } else { why.under(&what) }),
        }
        Ok(())
    }

    /// Only the first picture of a run has a message of its own. This names the others.
    fn end_lost_run(&mut self) {
        let others = match self.lost.take() {
            Some((first, last)) if last == first + 1 => format!("{} {last} is", self.noun),
            Some((first, last)) if last > first => format!("{}s {} to {last} are", self.noun, first + 1),
            _ => return,
        };
        self.fail(Error::new(ErrorKind::Damaged, format!("{others} not written either")));
    }

    fn fail(&mut self, why: Error) {
        self.status = Status::Negative;
        self.listener.fail(&why.in_file(&input_name(&self.options.file)));
    }
}
