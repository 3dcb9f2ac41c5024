//! The runs of a movie fragment (Part 12, 8.8), and the pointers in the boxes of JPX and JPM.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use super::run_flags::{COLUMNS, DATA_OFFSET, DURATIONS, FIRST_FLAGS, SIZES};
use super::{Chunk, Column, Sizes};
use crate::layout::{Context, Role};
use crate::read::read_box;
use crate::{Element, Walker};

/// What the offsets of a `traf` count from.
#[derive(Clone, Copy, Debug)]
pub enum FragmentBase<'a> {
    /// This `base_data_offset` field.
    Stated(Element<'a>),
    /// The start of the `moof`.
    Moof,
    /// The end of the data of the `traf` before it, or the start of the `moof` if there is none.
    Implied,
}

/// One `trun`, with the place of its samples worked out.
#[derive(Clone, Copy, Debug)]
pub struct FragmentRun<'a> {
    /// The ID of its track.
    pub track: u32,
    /// Its `traf`.
    pub traf: Element<'a>,
    /// The `trun` itself.
    pub trun: Element<'a>,
    /// What the offsets of its `traf` count from.
    pub base_kind: FragmentBase<'a>,
    /// Where that is.
    pub base: u64,
    /// Its distance from there. Without this field, it follows the run before it.
    pub data_offset: Option<Element<'a>>,
    /// Its samples. They and the chunk are not yet numbered.
    pub chunk: Chunk,
}

/// The runs of a `moof` that lies at `moof_offset`. `defaults` gives a track's description index and sample size.
pub fn fragment_runs<'a>(
    moof: &Element<'a>,
    moof_offset: u64,
    defaults: impl Fn(u32) -> (u64, u64),
) -> Vec<FragmentRun<'a>> {
    const BASE_IS_MOOF: u64 = 0x2_0000;
    const HAS_DATA_OFFSET: u64 = 0x1;
    let mut runs = Vec::new();
    let mut data_end = moof_offset;
    for traf in moof.boxes(b"traf") {
        let Some(tfhd) = traf.find("tfhd") else { continue };
        let (Some(track_flags), Some(track)) = (tfhd.number_at("flag"), tfhd.number_at("track_id")) else { continue };
        let track = track as u32;
        let (description, default_size) = defaults(track);
        let description = tfhd.number_at("sample_description_index").unwrap_or(description);
        let default_size = tfhd.number_at("default_sample_size").unwrap_or(default_size);
        let (base_kind, base) = match tfhd.find("base_data_offset") {
            Some(field) if let Some(base) = field.number() => (FragmentBase::Stated(field), base),
            _ if track_flags & BASE_IS_MOOF != 0 => (FragmentBase::Moof, moof_offset),
            _ => (FragmentBase::Implied, data_end),
        };
        data_end = base;
        for trun in traf.boxes(b"trun") {
            let mut header = trun.children().filter(|field| field.name() != "length").skip(1);
            let mut number = || header.next().and_then(|field| field.number());
            let (Some(flags), Some(count)) = (number(), number()) else { continue };
            let data_offset = header.next().filter(|_| flags & HAS_DATA_OFFSET != 0);
            let offset = match data_offset.and_then(|field| field.number()) {
                Some(distance) => base.saturating_add_signed((distance as i32).into()),
                None => data_end,
            };
            let (sizes, sample_count) = run_sizes(&trun, flags, count).unwrap_or((Sizes::Same(default_size), count));
            let size = sizes.total(moof.walker.input, sample_count);
            data_end = offset.saturating_add(size);
            let pointer = trun.offset();
            let chunk = Chunk { number: 0, offset, size, first_sample: 0, sample_count, sizes, description, pointer };
            runs.push(FragmentRun { track, traf, trun, base_kind, base, data_offset, chunk });
        }
    }
    runs
}

/// Asks for the movie fragments that a final `mfra` lists, as a walk finds each only from the one before.
pub(crate) fn prefetch_fragments<'a>(walker: &'a Walker<'a>) {
    /// About what a `moof` takes, with the header of its `mdat`.
    const FRAGMENT_HEADER: u64 = 1 << 10;
    if walker.has_met_fragment.swap(true, Relaxed) || !walker.input.is_cold() {
        return;
    }
    let Some(&[b'm', b'f', b'r', b'o', _, _, _, _, s0, s1, s2, s3]) = walker.bytes.last_chunk() else { return };
    let end = walker.bytes.len() as u64;
    let Some(start) = end.checked_sub(u32::from_be_bytes([s0, s1, s2, s3]).into()) else { return };
    let (mfra, _) = read_box(walker, start..end, &Context::default());
    let offsets = mfra.boxes(b"tfra").flat_map(|tfra| pointers(&tfra)).filter_map(|pointer| pointer.offset.number());
    walker.input.prefetch_each(offsets.map(|offset| offset..offset.saturating_add(FRAGMENT_HEADER)));
}

/// The column of sizes in a `trun` that has one, and its length.
fn run_sizes(trun: &Element<'_>, flags: u64, count: u64) -> Option<(Sizes, u64)> {
    let words = |mask: u32| u64::from((flags as u32 & mask).count_ones());
    (words(SIZES) > 0).then(|| {
        let column = Column::new(
            trun,
            8 + 4 * words(DATA_OFFSET | FIRST_FLAGS | DURATIONS),
            32 * words(COLUMNS) as u16,
            32,
            count,
        );
        (Sizes::Listed(column), column.len())
    })
}

/// The fields of one file pointer, as its layout marks them.
#[derive(Clone, Copy, Debug)]
pub struct Pointer<'a> {
    /// The offset from the start of the file.
    pub offset: Element<'a>,
    /// The number of bytes there.
    pub length: Option<Element<'a>>,
    /// The entry of `dtbl` that names the file; zero is this file.
    pub data_reference: u64,
    /// The offset of that field, if it is there.
    pub reference_offset: Option<u64>,
}

/// The file pointers among the fields of a box.
pub fn pointers<'a>(parent: &Element<'a>) -> impl Iterator<Item = Pointer<'a>> + use<'a> {
    let mut fields = parent.children().filter(|field| field.role() != Role::Plain).peekable();
    std::iter::from_fn(move || {
        let offset = fields.find(|field| field.role() == Role::Offset)?;
        let length = fields.next_if(|field| field.role() == Role::Length);
        let reference = fields.next_if(|field| field.role() == Role::DataReference);
        let data_reference = reference.and_then(|field| field.number()).unwrap_or(0);
        Some(Pointer { offset, length, data_reference, reference_offset: reference.map(|field| field.offset()) })
    })
}

impl Pointer<'_> {
    /// The number of bytes that it leads to; 0 if it does not say.
    pub fn size(&self) -> u64 {
        self.length.and_then(|length| length.number()).unwrap_or(0)
    }

    /// Those bytes, in the file that they are in.
    pub fn range(&self) -> Range<u64> {
        let start = self.offset.number().unwrap_or(0);
        start..start.saturating_add(self.size())
    }

    /// The offset, and the length if there is one; `None` if it leads to another file or stands for nothing.
    pub fn target(&self) -> Option<(u64, Option<u64>)> {
        let offset = self.offset.number()?;
        let length = self.length.and_then(|length| length.number());
        let is_null = offset == 0 && length == Some(0);
        if self.data_reference != 0 || is_null { None } else { Some((offset, length)) }
    }
}
