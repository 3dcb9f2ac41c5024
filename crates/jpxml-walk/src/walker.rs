//! The tree of one file.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::element::Shape;
use crate::layout::Context;
use crate::media::{Claim, Claims, Movie};
use crate::mxf::{Catalog, IndexTable, PrimerCache};
use crate::scan::{self, Find};
use crate::tiff::Survey;
use crate::{Element, Error, Expand, Format, Input, paths};

/// Presents an [`Input`] as a lazy tree of [`Element`]s. Threads can share one.
pub struct Walker<'a> {
    pub(crate) input: &'a Input<'a>,
    pub(crate) bytes: &'a [u8],
    pub(crate) expand: Expand,
    format: Format,
    movie: OnceLock<Movie>,
    claims: OnceLock<Claims>,
    survey: OnceLock<Survey>,
    finds: OnceLock<Vec<Find>>,
    catalog: OnceLock<Catalog>,
    /// By the IDs of their streams.
    pub(crate) index_tables: OnceLock<HashMap<u32, IndexTable>>,
    pub(crate) primers: PrimerCache,
    has_opened_frame: AtomicBool,
    pub(crate) has_met_fragment: AtomicBool,
}

impl<'a> Walker<'a> {
    /// Recognises the input by its first bytes.
    pub fn new(input: &'a Input<'a>) -> Result<Self, Error> {
        let format = Format::of(input.bytes()).map_err(|error| input.verify().err().unwrap_or(error))?;
        Ok(Self::with_format(input, format))
    }

    /// Takes a file of any format as a `fragment` for each JP2 file or codestream that lies whole in it, with `content`
    /// between them. One that DICOM stores in several items has a `fragment` of `data` for each.
    /// The file is searched when the children of the root are first asked for.
    pub fn scan(input: &'a Input<'a>) -> Result<Self, Error> {
        if input.bytes().is_empty() {
            return Err(Error::Empty);
        }
        Ok(Self::with_format(input, Format::Scanned))
    }

    /// The walker for a stand-in that has holes. It opens what the document has opened, which may be that of a scan.
    #[doc(hidden)]
    pub fn of_stand_in(input: &'a Input<'a>) -> Option<Self> {
        let holes = input.holes().filter(|holes| !holes.is_empty())?;
        Some(Self::with_format(input, Format::of(input.bytes()).unwrap_or(Format::Scanned)).expand(holes.expand))
    }

    /// Reads the input as `format`, whatever it starts with.
    #[doc(hidden)]
    pub fn with_format(input: &'a Input<'a>, format: Format) -> Self {
        Self {
            input,
            bytes: input.bytes(),
            expand: Expand::default(),
            format,
            movie: OnceLock::new(),
            claims: OnceLock::new(),
            survey: OnceLock::new(),
            finds: OnceLock::new(),
            catalog: OnceLock::new(),
            index_tables: OnceLock::new(),
            primers: PrimerCache::default(),
            has_opened_frame: AtomicBool::new(false),
            has_met_fragment: AtomicBool::new(false),
        }
    }

    /// Chooses which payloads are opened up into elements.
    #[must_use]
    pub fn expand(self, expand: Expand) -> Self {
        Self { expand, ..self }
    }

    /// The outermost structure of the file.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Which payloads are opened up.
    #[doc(hidden)]
    pub fn expansions(&self) -> Expand {
        self.expand
    }

    /// The input that it walks.
    pub fn input(&self) -> &'a Input<'a> {
        self.input
    }

    /// The element that stands for the whole file.
    pub fn root(&'a self) -> Element<'a> {
        Element::new(self, "jpxml", 0..self.bytes.len() as u64, Shape::Root)
    }

    /// The location path of the deepest element that holds the byte, such as `/jpxml/jp2h[1]/ihdr[1]/width[1]`.
    pub fn path_at(&'a self, offset: u64) -> Option<String> {
        self.deepest_at(offset).map(|(_, path)| path)
    }

    /// The deepest element that holds the byte, with its path. Of bit fields that share the byte, it is the first.
    #[doc(hidden)]
    pub fn deepest_at(&'a self, offset: u64) -> Option<(Element<'a>, String)> {
        let root = Some(self.root()).filter(|root| root.range().contains(&offset))?;
        let mut found = None;
        paths::descend(root, "/jpxml", None, &[offset], &mut |element, path, _| found = Some((element, path.into())));
        found
    }

    /// The same paths for many offsets in ascending order, in one walk. An offset past the end has that of the root.
    pub fn paths_at(&'a self, offsets: &[u64]) -> Vec<String> {
        self.paths_and_frames_at(offsets).into_iter().map(|(path, _)| path).collect()
    }

    /// The same, each with the track and the number of the sample or the chunk that it leads through.
    #[doc(hidden)]
    pub fn paths_and_frames_at(&'a self, offsets: &[u64]) -> Vec<(String, Option<(u32, u64)>)> {
        let mut found = Vec::with_capacity(offsets.len());
        paths::descend(self.root(), "/jpxml", None, offsets, &mut |_, path, frame| found.push((path.into(), frame)));
        found
    }

    /// The part of `range` that is in the file, read as a codestream: a group whose children are its markers.
    #[doc(hidden)]
    pub fn codestream_at(&'a self, range: Range<u64>) -> Element<'a> {
        let end = range.end.min(self.bytes.len() as u64);
        Element::new(self, "codestream", range.start.min(end)..end, Shape::Codestream(Context::default()))
    }

    /// A range of the file that holds boxes or a codestream.
    #[doc(hidden)]
    pub fn fragment_at(&'a self, range: Range<u64>) -> Element<'a> {
        let is_opened = self.expand.codestream || self.slice(range.clone()).starts_with(crate::SIGNATURE_BOX);
        Element::new(self, "fragment", range, Shape::Media(Claim::of_fragment(is_opened)))
    }

    /// What a scan of the whole file finds.
    #[doc(hidden)]
    pub fn finds(&self) -> &[Find] {
        self.finds.get_or_init(|| scan::find_all(self.input))
    }

    /// The tracks of the file; none if it is not a movie.
    #[doc(hidden)]
    pub fn movie(&'a self) -> &'a Movie {
        self.movie
            .get_or_init(|| if self.format == Format::Boxes { Movie::read(self.root()) } else { Movie::default() })
    }

    /// The tracks of an MXF file.
    #[doc(hidden)]
    pub fn mxf(&'a self) -> &'a Catalog {
        self.catalog.get_or_init(|| if self.format == Format::Mxf { Catalog::read(self) } else { Catalog::default() })
    }

    /// Notes that a frame is being read, or soon will be. The headers of those after it are then asked for.
    #[doc(hidden)]
    #[inline]
    pub fn note_opened_frame(&self) {
        // Threads share the flag, and a store would take it from their caches.
        if !self.has_opened_frame.load(Relaxed) && !self.leaves_samples_unopened() {
            self.has_opened_frame.store(true, Relaxed);
        }
    }

    /// Whether that has been noted since the last call.
    pub(crate) fn take_opened_frame(&self) -> bool {
        self.has_opened_frame.load(Relaxed) && self.has_opened_frame.swap(false, Relaxed)
    }

    /// The fragments of a scan are no expansion, so they are always opened.
    #[inline]
    pub(crate) fn leaves_samples_unopened(&self) -> bool {
        self.expand.leaves_samples_unopened() && self.format != Format::Scanned
    }

    pub(crate) fn claims(&'a self) -> &'a Claims {
        self.claims.get_or_init(|| Claims::gather(self))
    }

    pub(crate) fn survey(&'a self) -> &'a Survey {
        self.survey.get_or_init(|| Survey::take(self.input))
    }

    #[inline]
    pub(crate) fn slice(&self, range: Range<u64>) -> &'a [u8] {
        &self.bytes[range.start as usize..range.end as usize]
    }
}

impl std::fmt::Debug for Walker<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Walker").field("format", &self.format).field("expand", &self.expand).finish_non_exhaustive()
    }
}
