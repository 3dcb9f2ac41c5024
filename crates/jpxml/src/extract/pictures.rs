//! Writes frames and codestreams, and tells of those that are damaged or lost.

use std::ops::RangeInclusive;

use jpxml_index::{Codestream, Frames};
use jpxml_walk::{Input, Walker};

use super::Extract;
use crate::batch::{Listener, Status};
use crate::error::{Error, ErrorKind, InFile, Result};
use crate::files::{OutputRule, input_name};

/// An extraction stops after so many lost frames in a row, as a table of a few bytes can list billions.
const MOST_LOST: u64 = 1000;

type Ranges = [RangeInclusive<u64>];

impl Extract {
    /// Writes the frames of a movie that have these numbers.
    pub fn frames<'w>(&self, walker: &'w Walker<'w>, numbers: &Ranges, listener: &dyn Listener) -> Result<Status> {
        let mut extraction = Extraction::new(self, "frame", walker, listener);
        let absent = extraction.frames(walker, &self.merged(numbers)?);
        extraction.finish(absent, walker.input())
    }

    /// Writes the codestreams of a still that have these numbers.
    pub fn codestreams<'w>(&self, walker: &'w Walker<'w>, numbers: &Ranges, listener: &dyn Listener) -> Result<Status> {
        let mut extraction = Extraction::new(self, "codestream", walker, listener);
        let absent = extraction.codestreams(walker, &self.merged(numbers)?);
        extraction.finish(absent, walker.input())
    }

    /// The ranges in order and without overlaps, as a number that came twice would find its own file in the way.
    fn merged(&self, numbers: &Ranges) -> Result<Vec<RangeInclusive<u64>>> {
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

/// The state of an extraction of pictures.
struct Extraction<'a> {
    options: &'a Extract,
    /// "frame" or "codestream".
    noun: &'static str,
    name: String,
    rule: OutputRule,
    listener: &'a dyn Listener,
    status: Status,
    /// The first and the last number of the current run of pictures that could not be written.
    lost_run: Option<(u64, u64)>,
}

/// The first number that was asked for and does not exist.
fn first_absent(range: &RangeInclusive<u64>, last_found: Option<u64>) -> Option<u64> {
    match last_found {
        None => Some(*range.start()),
        Some(last) => (last < *range.end() && *range.end() != u64::MAX).then(|| last + 1),
    }
}

impl<'a> Extraction<'a> {
    fn new<'w>(options: &'a Extract, noun: &'static str, walker: &'w Walker<'w>, listener: &'a dyn Listener) -> Self {
        let (name, rule) = (input_name(&options.file), options.rule(walker));
        Self { options, noun, name, rule, listener, status: Status::Done, lost_run: None }
    }

    /// Returns what was asked for and is not there.
    fn frames<'w>(&mut self, walker: &'w Walker<'w>, numbers: &Ranges) -> Result<Option<Error>> {
        let frames = match Frames::of(walker, self.options.track) {
            Err(why @ jpxml_index::Error::NotFound(_)) => return Ok(Some(why.into())),
            other => other?,
        };
        let mut absent = None;
        for range in numbers {
            let mut last = None;
            for (number, fields) in frames.range(range.clone()) {
                if self.lost_run.is_some_and(|(first, last)| last - first + 1 >= MOST_LOST) {
                    let why = format!("{MOST_LOST} frames in a row are lost");
                    return Ok(Some(Error::new(ErrorKind::LostFrames(number), why)));
                }
                last = Some(number);
                let chosen =
                    self.options.field.map_or(Some(&fields[..]), |field| fields.get(field.wrapping_sub(1)..field));
                let Some(chosen) = chosen else {
                    return Ok(Some(Error::other(format!("frame {number} has only one field"))));
                };
                self.save_fields(number, chosen)?;
            }
            absent = absent.or(first_absent(range, last));
        }
        let why = |number| format!("there is no frame {number}: track {} has {}", frames.track_id(), frames.count());
        Ok(absent.map(why).map(Error::other))
    }

    /// A JP2 file shows one picture, and a folder has room for both fields.
    fn save_fields(&mut self, number: u64, fields: &[Codestream<'_>]) -> Result<()> {
        if fields.len() > 1 && self.options.has_folder() {
            return (1..)
                .zip(fields.chunks(1))
                .try_for_each(|(field, one)| self.save(number, &format!("-{field}"), one));
        }
        if fields.len() > 1 && self.options.as_jp2 {
            let warning = format!("frame {number} has two fields, and this is the first");
            self.listener.warn(&Error::new(ErrorKind::TwoFields, warning).in_file(&self.name));
            return self.save(number, "", &fields[..1]);
        }
        self.save(number, "", fields)
    }

    /// Returns what was asked for and is not there.
    fn codestreams<'w>(&mut self, walker: &'w Walker<'w>, numbers: &Ranges) -> Result<Option<Error>> {
        let (codestreams, mut absent) = (jpxml_index::codestreams(walker), None);
        for range in numbers {
            let mut last = None;
            for (number, one) in (1..).zip(codestreams.chunks(1)).filter(|(number, _)| range.contains(number)) {
                last = Some(number);
                self.save(number, "", one)?;
            }
            absent = absent.or(first_absent(range, last));
        }
        let Some(number) = absent else { return Ok(None) };
        let kind = if Frames::of(walker, None).is_ok() { ErrorKind::IsMovie } else { ErrorKind::Other };
        Ok(Some(Error::new(kind, format!("there is no codestream {number}: it has {}", codestreams.len()))))
    }

    fn save(&mut self, number: u64, suffix: &str, codestreams: &[Codestream<'_>]) -> Result<()> {
        let Extract { as_jp2, links, .. } = self.options;
        let (extension, start): (_, &[u8]) =
            if *as_jp2 { ("jp2", b"\0\0\0\x0CjP  \r\n\x87\n") } else { ("j2c", b"\xFF\x4F") };
        let output = self.options.output(number, &format!("{suffix}.{extension}"), &self.rule)?;
        output.refuse_terminal()?;
        output
            .require_name_fits(&Input::from_bytes(start))
            .map_err(|why| Error { kind: ErrorKind::WrongForm, ..why })?;
        let codestreams: Vec<_> =
            codestreams.iter().map(|own| links.iter().fold(own.clone(), Codestream::following)).collect();
        let mut verified = Ok(());
        let written = rayon::in_place_scope(|scope| {
            scope.spawn(|_| verified = codestreams.iter().try_for_each(Codestream::verify));
            output.write(|out| {
                let write =
                    |own: &Codestream<'_>| if *as_jp2 { own.write_jp2_to(&mut *out) } else { own.write_to(&mut *out) };
                let written = codestreams.iter().try_for_each(write);
                written.map_err(|fault| fault.downcast::<jpxml_index::Error>().map_or_else(Error::from, Error::from))
            })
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
            Err(why) if why.kind == ErrorKind::Damaged => match &mut self.lost_run {
                Some((_, last)) if number <= *last + 1 => *last = number,
                _ => {
                    self.end_lost_run();
                    self.lost_run = Some((number, number));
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
        let Some((first, last)) = self.lost_run.take() else { return };
        let others = match last - first {
            0 => return,
            1 => format!("{} {last} is", self.noun),
            _ => format!("{}s {} to {last} are", self.noun, first + 1),
        };
        self.fail(Error::new(ErrorKind::Damaged, format!("{others} not written either")));
    }

    fn fail(&mut self, why: Error) {
        self.status = Status::Negative;
        self.listener.fail(&why.in_file(&self.name));
    }

    fn finish(mut self, absent: Result<Option<Error>>, input: &Input<'_>) -> Result<Status> {
        self.end_lost_run();
        let absent = absent.in_file(&self.name)?;
        input.verify().in_file(&self.name)?;
        if let Some(why) = absent {
            self.fail(why);
        }
        Ok(self.status)
    }
}
