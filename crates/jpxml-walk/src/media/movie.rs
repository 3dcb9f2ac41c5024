//! Tracks, and the chunks and samples that their tables describe (Part 12, 8.7).

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::OnceLock;

use super::content::{Claim, Content};
use super::{Column, Sizes, fragment_runs, sample_entry, sound, times};
use crate::element::{Detached, Shape};
use crate::packed::{Pack, PackedVec};
use crate::read::prefix_context;
use crate::tracks::{Description, Timing, TrackKind};
use crate::views::{sample_table, track_id};
use crate::{Element, FourCc, Input, Walker};

/// The tracks of a file, from its first `moov` and all of its movie fragments.
#[derive(Default)]
pub struct Movie {
    /// In file order. A track that only movie fragments mention comes last and has no handler.
    pub traks: Vec<Trak>,
    /// Whether its `moov` is compressed, as QuickTime allows, so that the tracks cannot be read.
    pub is_compressed: bool,
    header: Option<Detached>,
    index_of_id: HashMap<u32, usize>,
    /// The `jp2x` prefixes that a `Context` has a number for.
    prefixes: Vec<Range<u64>>,
    timings: OnceLock<BTreeMap<u32, Timing>>,
}

/// What the `trak` box and the movie fragments of one track say about where its samples are.
#[derive(Default)]
pub struct Trak {
    /// Its ID.
    pub id: u32,
    /// Whether an earlier track has that ID, and so the fragments and the timing that go with it.
    pub(crate) repeats_id: bool,
    /// Its handler type, such as `vide`.
    pub handler: FourCc,
    /// Its `trak` box, unless only movie fragments mention it.
    element: Option<Detached>,
    /// Its sample descriptions.
    pub entries: Vec<Description>,
    /// `stco` or `co64`.
    pub chunk_offsets: Column,
    /// The columns of `stsc`: first chunk, samples per chunk, description index.
    runs: [Column; 3],
    sizes: Sizes,
    sample_count: u64,
    /// The number of samples that `stsz` says it has sizes for.
    pub(crate) stated_count: u64,
    is_timed_by_sample: bool,
    /// The defaults of `trex`: description index and sample size.
    pub fragment_defaults: (u64, u64),
    fragments: PackedVec<Chunk>,
}

/// Samples that follow each other in the file: a chunk, or a run of a movie fragment.
#[derive(Clone, Copy, Debug)]
pub struct Chunk {
    /// Its place in the track, from 1.
    pub number: u64,
    /// Where the tables say it is. That may be outside the file.
    pub offset: u64,
    /// The size of its samples together.
    pub size: u64,
    /// The number of its first sample, from 1.
    pub first_sample: u64,
    /// How many samples it has.
    pub sample_count: u64,
    /// Their sizes.
    pub sizes: Sizes,
    /// Which of the track's entries describes them, from 1.
    pub description: u64,
    /// The offset of the table entry or the `trun` box that points to it.
    pub pointer: u64,
}

impl Pack for Chunk {
    type Numbers = [u64; 10];

    fn pack(&self) -> [u64; 10] {
        let Self { number, offset, size, first_sample, sample_count, sizes, description, pointer } = *self;
        let [a, b, c] = sizes.pack();
        [number, offset, size, first_sample, sample_count, description, pointer, a, b, c]
    }

    fn unpack([number, offset, size, first_sample, sample_count, description, pointer, sizes @ ..]: [u64; 10]) -> Self {
        Self { number, offset, size, first_sample, sample_count, sizes: Sizes::unpack(sizes), description, pointer }
    }
}

/// One sample.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// Its place in the track, from 1.
    pub number: u64,
    /// Where the tables say it is. That may be outside the file.
    pub offset: u64,
    /// Its size.
    pub size: u64,
    /// Which of the track's entries describes it, from 1.
    pub description: u64,
}

impl Movie {
    pub(crate) fn read(root: Element<'_>) -> Self {
        let mut tracks = Vec::new();
        let mut index_of_id = HashMap::new();
        let moov = root.boxes(b"moov").next();
        if let Some(moov) = moov {
            for mut track in moov.boxes(b"trak").map(Trak::read) {
                track.repeats_id = *index_of_id.entry(track.id).or_insert(tracks.len()) != tracks.len();
                tracks.push(track);
            }
            for trex in moov.boxes(b"mvex").flat_map(|mvex| mvex.boxes(b"trex")) {
                let number = |name| trex.number_at(name).unwrap_or(0);
                if let Some(index) = index_of_id.get(&(number("track_id") as u32)) {
                    tracks[*index].fragment_defaults = (number("default_sample_index"), number("default_sample_size"));
                }
            }
        }
        for moof in root.boxes(b"moof") {
            let defaults = |id| index_of_id.get(&id).map_or((1, 0), |index| tracks[*index].fragment_defaults);
            for run in fragment_runs(&moof, moof.offset(), defaults) {
                let index = *index_of_id.entry(run.track).or_insert_with(|| {
                    tracks.push(Trak { id: run.track, ..Trak::default() });
                    tracks.len() - 1
                });
                tracks[index].fragments.push(run.chunk);
            }
        }
        let mut prefixes = Vec::new();
        for entry in tracks.iter_mut().flat_map(|track| &mut track.entries) {
            let Some(prefix) = entry.prefix.clone() else { continue };
            // The last number stands for all further ones, which are not kept.
            let number = prefixes.len() as u8 + 1;
            entry.context = prefix_context(root.walker.slice(prefix.clone()), number);
            if number < u8::MAX {
                prefixes.push(prefix);
            }
        }
        let is_compressed = moov.is_some_and(|moov| moov.find("cmov").is_some());
        let header = moov.and_then(|moov| moov.find("mvhd")).map(|mvhd| mvhd.detach());
        Self { traks: tracks, is_compressed, header, index_of_id, prefixes, timings: OnceLock::new() }
    }

    /// Its `mvhd` box.
    pub(crate) fn header<'a>(&self, walker: &'a Walker<'a>) -> Option<Element<'a>> {
        self.header.map(|header| header.attach(walker))
    }

    /// The prefix with this number, from 1.
    pub(crate) fn prefix(&self, number: u8) -> Option<Range<u64>> {
        self.prefixes.get(usize::from(number).checked_sub(1)?).cloned()
    }

    /// The first track with this ID.
    pub fn trak(&self, id: u32) -> Option<&Trak> {
        self.index_of_id.get(&id).map(|index| &self.traks[*index])
    }

    /// Read for all tracks when the first is asked for, as that takes a walk over the movie fragments.
    pub(crate) fn timing<'a>(&self, walker: &'a Walker<'a>, id: u32) -> Option<&Timing> {
        self.timings.get_or_init(|| times::of_tracks(&walker.root())).get(&id)
    }

    /// The description index and the sample size that a track's fragments start from.
    pub fn fragment_defaults(&self, id: u32) -> (u64, u64) {
        self.trak(id).map_or((1, 0), |track| track.fragment_defaults)
    }
}

impl Trak {
    fn read(trak: Element<'_>) -> Self {
        let mut track = Self {
            id: track_id(&trak).map_or(0, |id| id.value as u32),
            handler: trak.code_at("mdia/hdlr/type").unwrap_or_default(),
            element: Some(trak.detach()),
            ..Self::default()
        };
        let references: Vec<_> = trak.find("mdia/minf/dinf/dref").iter().flat_map(Element::child_boxes).collect();
        for (code, table) in sample_table(&trak).iter().flat_map(Element::typed_boxes) {
            let count = || table.number_at("num_entries").unwrap_or(0);
            match &code {
                b"stsd" => {
                    let sound_scale =
                        (track.handler == b"soun").then(|| trak.number_at("mdia/mdhd/time_scale").unwrap_or(0));
                    let entries = table.child_boxes().map(|entry| sample_entry::read(&entry, &references, sound_scale));
                    track.entries = entries.collect();
                }
                b"stts" => track.is_timed_by_sample = sound::is_timed_by_sample(&table),
                b"stco" => track.chunk_offsets = Column::new(&table, 8, 32, 32, count()),
                b"co64" => track.chunk_offsets = Column::new(&table, 8, 64, 64, count()),
                b"stsc" => track.runs = [8, 12, 16].map(|skip| Column::new(&table, skip, 96, 32, count())),
                b"stsz" | b"stz2" => {
                    (track.sizes, track.sample_count) = read_sizes(&table, count()).unwrap_or_default();
                    track.stated_count = count();
                }
                _ => {}
            }
        }
        track
    }

    /// Its `trak` box, unless only movie fragments mention it.
    pub fn element<'a>(&self, walker: &'a Walker<'a>) -> Option<Element<'a>> {
        self.element.map(|element| element.attach(walker))
    }

    /// Its `stbl` box.
    pub fn sample_table<'a>(&self, walker: &'a Walker<'a>) -> Option<Element<'a>> {
        sample_table(&self.element(walker)?)
    }

    // Asked for every sample.
    #[inline(always)]
    pub(crate) fn kind(&self) -> TrackKind {
        match &self.handler.0 {
            b"vide" | b"pict" | b"auxv" => TrackKind::Video,
            b"soun" => TrackKind::Sound,
            b"tmcd" => TrackKind::Timecode,
            _ => TrackKind::Data,
        }
    }

    /// Whether its samples are pictures.
    #[inline]
    pub fn is_video(&self) -> bool {
        self.kind() == TrackKind::Video
    }

    /// Whether any of its entries is for JPEG 2000.
    pub fn is_jpeg2000(&self) -> bool {
        self.entries.iter().any(|entry| entry.is_jpeg2000)
    }

    /// The description with this index, from 1.
    #[inline]
    pub fn entry(&self, description: u64) -> Option<&Description> {
        self.entries.get(usize::try_from(description.checked_sub(1)?).ok()?)
    }

    /// Its chunks in the order of the tables, then the runs of its movie fragments.
    pub fn chunks<'a>(&'a self, input: &'a Input<'a>) -> impl Iterator<Item = Chunk> + use<'a> {
        self.chunks_from(input, 0)
    }

    /// The same from the chunk that has this sample on.
    pub(crate) fn chunks_from<'a>(
        &'a self,
        input: &'a Input<'a>,
        sample: u64,
    ) -> impl Iterator<Item = Chunk> + use<'a> {
        let mut cursor = ChunkCursor::default();
        let mut ahead = cursor;
        while self.next_chunk(input, &mut ahead).is_some() && ahead.samples_read < sample {
            cursor = ahead;
        }
        std::iter::from_fn(move || self.next_chunk(input, &mut cursor))
    }

    /// The chunks of its sample tables, without the runs of movie fragments.
    pub fn table_chunks<'a>(&'a self, input: &'a Input<'a>) -> impl Iterator<Item = Chunk> + use<'a> {
        self.chunks(input).take(self.chunk_offsets.len() as usize)
    }

    /// Whether a chunk is in this file.
    pub fn is_here(&self, chunk: &Chunk) -> bool {
        self.entry(chunk.description).is_none_or(|entry| !entry.is_external)
    }

    /// A sample of this track as an element, if it is inside this file.
    pub(crate) fn sample_element<'a>(&self, walker: &'a Walker<'a>, sample: &Sample) -> Option<Element<'a>> {
        let end = sample.offset.checked_add(sample.size).filter(|end| *end <= walker.bytes.len() as u64)?;
        let is_here = self.entry(sample.description).is_none_or(|entry| !entry.is_external);
        is_here.then(|| self.sample_at(walker, sample.offset..end, sample.number, sample.description))
    }

    /// The same for a chunk that is not divided into samples.
    pub(crate) fn chunk_element<'a>(&self, walker: &'a Walker<'a>, chunk: &Chunk) -> Option<Element<'a>> {
        let end = chunk.offset.checked_add(chunk.size).filter(|end| *end <= walker.bytes.len() as u64)?;
        let holds = Content::of_chunk(walker, self.entry(chunk.description), chunk.size);
        let claim = Claim { place: Some((self.id, chunk.number)), holds, is_data: self.kind() != TrackKind::Sound };
        self.is_here(chunk).then(|| Element::new(walker, "chunk", chunk.offset..end, Shape::Media(claim)))
    }

    #[inline]
    pub(super) fn sample_at<'a>(
        &self,
        walker: &'a Walker<'a>,
        range: Range<u64>,
        number: u64,
        entry: u64,
    ) -> Element<'a> {
        let entry = self.entry(entry).filter(|entry| entry.is_jpeg2000);
        let holds = entry.map_or(Content::Data, |entry| Content::Picture(entry.context));
        let claim = Claim { place: Some((self.id, number)), holds, is_data: false };
        Element::new(walker, "sample", range, Shape::Media(claim))
    }

    /// Reads the chunk that `cursor` is at, and moves it on.
    // Inlined, it computes only what its caller reads, which for a skipped chunk is little.
    #[inline(always)]
    pub(super) fn next_chunk(&self, input: &Input<'_>, cursor: &mut ChunkCursor) -> Option<Chunk> {
        let chunk = match cursor.chunks_read.checked_sub(self.chunk_offsets.len()) {
            None => self.table_chunk(input, cursor),
            Some(index) => {
                let (number, first_sample) = (cursor.chunks_read + 1, cursor.samples_read + 1);
                Chunk { number, first_sample, ..self.run(index)? }
            }
        };
        cursor.chunks_read += 1;
        cursor.samples_read = cursor.samples_read.saturating_add(chunk.sample_count).min(u64::MAX / 2);
        Some(chunk)
    }

    /// A run of a movie fragment, which is not yet numbered.
    #[inline(never)]
    fn run(&self, index: u64) -> Option<Chunk> {
        self.fragments.get(index as usize)
    }

    #[inline(always)]
    fn table_chunk(&self, input: &Input<'_>, cursor: &mut ChunkCursor) -> Chunk {
        let [first_chunks, counts, descriptions] = &self.runs;
        let number = cursor.chunks_read + 1;
        while cursor.runs_read < descriptions.len() && first_chunks.get(input, cursor.runs_read) <= number {
            cursor.samples_per_chunk = counts.get(input, cursor.runs_read);
            cursor.description = descriptions.get(input, cursor.runs_read);
            cursor.runs_read += 1;
        }
        let sample_count = cursor.samples_per_chunk.min(self.sample_count - cursor.samples_read);
        let sizes = self.sizes.slice(cursor.samples_read, sample_count);
        let packing = self.entry(cursor.description).and_then(|entry| entry.packing);
        let packed_size = packing.and_then(|packing| packing.chunk_size(sample_count, sizes, self.is_timed_by_sample));
        let size = packed_size.unwrap_or_else(|| sizes.total(input, sample_count));
        Chunk {
            number,
            offset: self.chunk_offsets.get(input, cursor.chunks_read),
            size,
            first_sample: cursor.samples_read + 1,
            sample_count,
            sizes,
            description: cursor.description,
            pointer: self.chunk_offsets.place(cursor.chunks_read).0 / 8,
        }
    }
}

/// The sizes in `stsz` or `stz2`, and the number of samples that really have one.
fn read_sizes(table: &Element<'_>, count: u64) -> Option<(Sizes, u64)> {
    let width = match table.number_at("sample_size") {
        Some(0) => 32,
        Some(size) => return Some((Sizes::Same(size), count)),
        None => table.number_at("field_size").filter(|width| matches!(width, 4 | 8 | 16))? as u8,
    };
    let column = Column::new(table, 12, width.into(), width, count);
    Some((Sizes::Listed(column), column.len()))
}

/// A place in the chunks of a track, from which reading can go on.
#[derive(Clone, Copy, Default)]
pub(super) struct ChunkCursor {
    chunks_read: u64,
    samples_read: u64,
    runs_read: u64,
    samples_per_chunk: u64,
    description: u64,
}

impl Pack for ChunkCursor {
    type Numbers = [u64; 5];

    fn pack(&self) -> [u64; 5] {
        [self.chunks_read, self.samples_read, self.runs_read, self.samples_per_chunk, self.description]
    }

    fn unpack([chunks_read, samples_read, runs_read, samples_per_chunk, description]: [u64; 5]) -> Self {
        Self { chunks_read, samples_read, runs_read, samples_per_chunk, description }
    }
}

impl Chunk {
    /// What is left of it without its first `count` samples.
    pub fn without_first(self, input: &Input<'_>, count: u64) -> Self {
        let count = count.min(self.sample_count);
        let (skipped, sample_count) = (self.sizes.total(input, count), self.sample_count - count);
        Self {
            offset: self.offset.saturating_add(skipped),
            size: self.size.saturating_sub(skipped),
            first_sample: self.first_sample + count,
            sample_count,
            sizes: self.sizes.slice(count, sample_count),
            ..self
        }
    }

    /// Its samples. The count comes from the file, and samples of one size take no room there, so it may be huge.
    pub fn samples<'a>(self, input: &'a Input<'a>) -> impl Iterator<Item = Sample> + 'a {
        (0..self.sample_count).scan(self.offset, move |next_offset, index| {
            let (offset, size) = (*next_offset, self.sizes.get(input, index));
            *next_offset = offset.saturating_add(size);
            Some(Sample { number: self.first_sample + index, offset, size, description: self.description })
        })
    }
}
