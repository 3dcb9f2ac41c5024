//! Lists the pictures that can be mended, with what their container says about them.

use std::collections::HashMap;
use std::ops::Range;

use jpxml_check::verdict;
use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_codestream::{Size, slice};
use jpxml_walk::packed::Pack;
use jpxml_walk::pictures::first_size_in;
use jpxml_walk::tracks::Description;
use jpxml_walk::views::ImageHeader;
use jpxml_walk::{Element, Format, Input, Walker, tiff};

use crate::repair::codestream::Described;

/// A range of the file that holds one picture.
#[derive(Clone)]
pub(super) struct PlacedPicture {
    pub(super) range: Range<u64>,
    pub(super) place: Place,
    pub(super) described: Described,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    /// A bare codestream.
    WholeFile,
    /// The body of the top-level `jp2c` at an offset, with its number if the file has several.
    Box { offset: u64, number: Option<u64> },
    /// One sample of a movie.
    Frame { track: u32, number: u64 },
    /// A strip or a tile of TIFF.
    Segment { is_tile: bool, directory: u64, number: u64 },
}

impl Pack for Place {
    type Numbers = [u64; 3];

    fn pack(&self) -> [u64; 3] {
        match *self {
            Self::WholeFile => [0; 3],
            Self::Box { offset, number } => [1, offset, number.unwrap_or(0)],
            Self::Frame { track, number } => [2, track.into(), number],
            Self::Segment { is_tile, directory, number } => [3 + u64::from(is_tile), directory, number],
        }
    }

    fn unpack([kind, owner, number]: [u64; 3]) -> Self {
        match kind {
            0 => Self::WholeFile,
            1 => Self::Box { offset: owner, number: (number > 0).then_some(number) },
            2 => Self::Frame { track: owner as u32, number },
            _ => Self::Segment { is_tile: kind == 4, directory: owner, number },
        }
    }
}

/// A picture with its place in the order of the tables.
#[derive(Clone)]
pub(super) struct Listed(pub(super) u64, pub(super) PlacedPicture);

impl Pack for Listed {
    type Numbers = [u64; 9];

    fn pack(&self) -> [u64; 9] {
        let Self(turn, PlacedPicture { range, place, described }) = self;
        let ([start, size], [kind, owner, number]) = (range.pack(), place.pack());
        let [width, height] = described.extent.map_or([0; 2], |extent| extent.map(|side| u64::from(side) + 1));
        let depth = described.depth.map_or(0, |depth| u64::from(depth) + 1);
        [*turn, start, size, kind, owner, number, width, height, depth]
    }

    fn unpack([turn, start, size, kind, owner, number, width, height, depth]: [u64; 9]) -> Self {
        let described = Described {
            extent: (width > 0).then(|| [width, height].map(|side| (side - 1) as u32)),
            depth: depth.checked_sub(1).map(|depth| depth as u8),
        };
        let (range, place) = (Range::unpack([start, size]), Place::unpack([kind, owner, number]));
        Self(turn, PlacedPicture { range, place, described })
    }
}

impl Place {
    /// What comes before all that is said about it.
    pub(super) fn prefix(&self) -> String {
        match self {
            Self::WholeFile | Self::Box { number: None, .. } => String::new(),
            Self::Box { number: Some(number), .. } => format!("codestream {number}: "),
            Self::Frame { track, number } => format!("frame {number} of track {track}: "),
            Self::Segment { is_tile, directory, number } => {
                format!("{} {number} of directory {directory}: ", if *is_tile { "tile" } else { "strip" })
            }
        }
    }

    /// What it and its like are called together, and its number among them.
    pub(super) fn series(&self) -> (String, u64) {
        match self {
            Self::WholeFile => ("codestreams".into(), 1),
            Self::Box { number, .. } => ("codestreams".into(), number.unwrap_or(1)),
            Self::Frame { track, number } => (format!("frames of track {track}"), *number),
            Self::Segment { is_tile, directory, number } => {
                (format!("{} of directory {directory}", if *is_tile { "tiles" } else { "strips" }), *number)
            }
        }
    }
}

pub(super) fn pictures<'a>(walker: &'a Walker<'a>) -> Box<dyn Iterator<Item = PlacedPicture> + 'a> {
    match walker.format() {
        Format::Codestream => {
            let range = walker.root().range();
            Box::new([PlacedPicture { range, place: Place::WholeFile, described: Described::default() }].into_iter())
        }
        Format::Tiff => Box::new(segments(walker)),
        Format::Boxes => Box::new(stills(walker).chain(frames(walker))),
        _ => Box::new(std::iter::empty()),
    }
}

/// What the `ihdr` in the body of a `jp2h` says about the codestream that starts with these bytes.
pub(super) fn described_by(jp2h: &[u8], codestream: &[u8]) -> Described {
    let input = Input::from_bytes(jp2h);
    let walker = Walker::with_format(&input, Format::Boxes);
    let Some(header) = walker.root().find("ihdr").and_then(|ihdr| image_header(&ihdr)) else {
        return Described::default();
    };
    // Part 2 can transform the components into others, which are what the header describes.
    let is_transformed = Size::at_start(codestream).is_some_and(|size| size.capabilities & Size::PART_2 != 0);
    let has_one_depth = header.depth.value != ImageHeader::VARYING_DEPTH && !is_transformed;
    Described {
        extent: Some([header.width.value as u32, header.height.value as u32]),
        depth: has_one_depth.then_some(header.depth.value as u8),
    }
}

/// In a body of another size, the fields may be elsewhere.
pub(in crate::repair) fn image_header(ihdr: &Element<'_>) -> Option<ImageHeader> {
    const SIZE: usize = 14;
    ImageHeader::of(ihdr.numbers()).filter(|_| ihdr.body().len() == SIZE)
}

fn stills<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = PlacedPicture> {
    let root = walker.root();
    let has_several = root.boxes(b"jp2c").nth(1).is_some();
    let has_one_header = !has_several && root.find("jpch").is_none() && root.find("mhdr").is_none();
    let jp2h = root.find("jp2h").filter(|_| has_one_header);
    // JPX and JPM allow other coders in these boxes.
    let names_jpeg2000 = jp2h.and_then(|jp2h| jp2h.number_at("ihdr/compression")) == Some(ImageHeader::JPEG_2000);
    let allows_other_coders = !names_jpeg2000 && (root.find("rreq").is_some() || root.find("mhdr").is_some());
    (1..).zip(root.boxes(b"jp2c")).filter_map(move |(number, jp2c)| {
        let right_bytes = jp2c.body().iter().zip(CODESTREAM_START).filter(|(own, right)| own == right).count();
        if allows_other_coders && right_bytes + 1 < CODESTREAM_START.len() {
            return None;
        }
        Some(PlacedPicture {
            range: jp2c.body_range(),
            place: Place::Box { offset: jp2c.offset(), number: has_several.then_some(number) },
            described: jp2h.map(|jp2h| described_by(jp2h.body(), jp2c.body())).unwrap_or_default(),
        })
    })
}

fn frames<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = PlacedPicture> {
    let input = walker.input();
    let list = move || {
        let mut by_entry = HashMap::new();
        walker.stored_frames().filter_map(move |frame| {
            let entry = frame.description.filter(|entry| entry.has_whole_codestreams())?;
            let place = Place::Frame { track: frame.track.id, number: frame.number };
            let described = *by_entry.entry(entry.offset()).or_insert_with(|| described_in(input, entry));
            Some((entry.offset(), PlacedPicture { range: frame.range(), place, described }))
        })
    };
    without_refuted(input, list)
}

fn described_in(input: &Input<'_>, entry: &Description) -> Described {
    let extent = entry.size.filter(|_| !entry.is_interlaced).map(|size| size.map(|side| side as u32));
    let jp2h = entry.header.clone().map_or(&[][..], |header| slice(input.bytes(), header));
    Described { extent, ..described_by(jp2h, &[]) }
}

fn segments<'a>(walker: &'a Walker<'a>) -> impl Iterator<Item = PlacedPicture> {
    let input = walker.input();
    let list = move || {
        let present = tiff::coded_segments(walker).iter().filter(|segment| segment.range.end <= walker.root().size());
        present.map(|segment| {
            let found = first_size_in(input, segment.range.clone()).map(|(_, size)| size.grid.extent());
            let picture = PlacedPicture {
                range: verdict::checked_range(input, segment.range.clone()),
                place: Place::Segment {
                    is_tile: segment.is_tile,
                    directory: segment.directory,
                    number: segment.number.into(),
                },
                // BitsPerSample is often rounded up to whole bytes.
                described: Described { extent: segment.extent(found), depth: None },
            };
            (segment.directory, picture)
        })
    };
    without_refuted(input, list)
}

/// Forgets what a sample entry or a directory says if its first pictures all differ from that: then it is the one that
/// is damaged. `list` gives each picture with a key for its entry or directory.
fn without_refuted<'a, I: Iterator<Item = (u64, PlacedPicture)>>(
    input: &'a Input<'a>,
    list: impl Fn() -> I,
) -> impl Iterator<Item = PlacedPicture> {
    const MOST_ASKED: u8 = 8;
    // A table can list billions of frames in the same bytes, which only the caller's budget ends.
    let most_listed = input.bytes().len() / 32;
    // How many were asked, and whether any agreed.
    let mut votes: HashMap<u64, (u8, bool)> = HashMap::new();
    for (key, picture) in list().take(most_listed) {
        let (asked, is_confirmed) = votes.entry(key).or_default();
        if *asked < MOST_ASKED
            && let Some((_, size)) = first_size_in(input, picture.range)
        {
            *asked += 1;
            *is_confirmed |= picture.described.agrees_with(&size);
        }
    }
    list().map(move |(key, picture)| {
        let is_refuted = votes.get(&key).is_some_and(|(asked, is_confirmed)| *asked > 1 && !is_confirmed);
        if is_refuted { PlacedPicture { described: Described::default(), ..picture } } else { picture }
    })
}
