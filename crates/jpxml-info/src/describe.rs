//! Chooses the readers for a file.

use jpxml_walk::views::format_name;
use jpxml_walk::{Error, Expand, Format, Input, Walker};

use crate::reading::Reading;
use crate::tracks::Tracks;
use crate::{Info, container, metadata, stills, tiff};

/// Describes files. It reads the headers of every frame, and the packets of about 128 MiB of each picture at most.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Describe {
    examines_all: bool,
    scans: bool,
}

impl Describe {
    /// With the default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads the packets of every frame, however many there are. A larger picture is never found lossless without.
    pub fn all_frames(self, examines_all: bool) -> Self {
        Self { examines_all, ..self }
    }

    /// Takes a file of any format, and describes the images that [`Walker::scan`] finds in it.
    pub fn scan(self, scans: bool) -> Self {
        Self { scans, ..self }
    }

    /// Whether [`Describe::scan`] is set.
    #[doc(hidden)]
    pub fn scans(&self) -> bool {
        self.scans
    }

    /// Fails only if the input is in another format, or shrinks while it is read. It may be the stand-in that a document gives.
    pub fn run(&self, input: &Input<'_>) -> Result<Info, Error> {
        self.run_with(input, &mut |_| {})
    }

    /// Calls `added` as the lists of pictures and others grow, and at the end. It may take out all but the first of each.
    #[doc(hidden)]
    pub fn run_with(&self, input: &Input<'_>, added: &mut dyn FnMut(&mut Info)) -> Result<Info, Error> {
        let recognised = if self.scans { Walker::scan(input) } else { Walker::new(input) };
        let walker = recognised?.expand(Expand::FRAMES);
        let size = input.bytes().len() as u64;
        let mut info = Info { format: format_name(&walker), size, ..Info::default() };
        let mut reading = Reading::new(input, self.examines_all);
        let tracks = Tracks::read(&walker, &mut reading);
        match walker.format() {
            Format::Mxf => container::describe_mxf(&walker, &mut info),
            Format::Tiff | Format::JpegXr => tiff::describe(&walker, &mut reading, &mut info, added),
            Format::Boxes => {
                stills::describe(&walker, &mut reading, &mut info, added);
                container::describe_boxes(&walker, &mut reading, &mut info);
            }
            _ => stills::describe(&walker, &mut reading, &mut info, added),
        }
        tracks.describe(&mut reading, &mut info);
        added(&mut info);
        if input.holes().is_some_and(|holes| !holes.is_empty()) {
            let needs = match info.pictures.iter().any(|picture| picture.coding.is_none()) {
                true => "the coding parameters, any colour that they imply, losslessness and damage",
                false => "losslessness and damage to coded data",
            };
            reading
                .notes
                .insert(0, format!("This is a document without the payloads. Only the file can tell {needs}."));
        }
        info.notes = reading.notes;
        if !matches!(walker.format(), Format::Mxf | Format::Scanned) {
            // The walker of a TIFF file is large, and the search has one of its own.
            drop(walker);
            info.metadata = metadata(input)?;
        }
        input.verify()?;
        Ok(info)
    }
}
