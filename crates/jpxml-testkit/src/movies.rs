//! Motion JPEG 2000 files.

use crate::{Part, boxed, bytes, codestream, file_start, full_box, jp2_header, noise};

const MATRIX: [u32; 9] = [1 << 16, 0, 0, 0, 1 << 16, 0, 0, 0, 1 << 30];

/// A sample as Part 3 stores it: one `jp2c` box, with `size` bytes of coded data.
pub fn frame(size: usize, seed: u64) -> Vec<u8> {
    boxed(b"jp2c", codestream(noise(size, seed)))
}

/// An `mjp2` sample entry for frames of 16 by 16, with `extra` boxes after its `jp2h`.
pub fn video_entry(extra: impl Part) -> Vec<u8> {
    let start = bytes![[0_u8; 6], 1_u16, [0_u8; 16], 16_u16, 16_u16, [72_u32 << 16; 2], 0_u32, 1_u16];
    boxed(b"mjp2", bytes![start, b"\x0FMotion JPEG2000", [0_u8; 16], 0x28_u16, -1_i16, jp2_header(), extra])
}

/// A `twos` sample entry for 16-bit mono at 24 samples a second, which is the time scale of a [`track`].
pub fn sound_entry() -> Vec<u8> {
    boxed(b"twos", bytes![[0_u8; 6], 1_u16, 0_u64, 1_u16, 16_u16, 0_u32, 24_u32 << 16])
}

/// `stts`, `stsc`, `stsz` and `stco` for chunks of `per_chunk` samples.
pub fn sample_tables(sizes: &[u32], per_chunk: u32, chunk_offsets: &[u32]) -> Vec<u8> {
    let count = sizes.len() as u32;
    let runs = u32::from(count > 0);
    bytes![
        full_box(b"stts", 0, 0, bytes![runs, vec![[count, 1]; runs as usize]]),
        full_box(b"stsc", 0, 0, bytes![runs, vec![[1, per_chunk, 1]; runs as usize]]),
        full_box(b"stsz", 0, 0, bytes![0_u32, count, sizes]),
        full_box(b"stco", 0, 0, bytes![chunk_offsets.len() as u32, chunk_offsets]),
    ]
}

/// A `trak` box with one sample entry and these tables, at 24 units a second.
pub fn track(id: u32, handler: &[u8; 4], duration: u32, entry: impl Part, tables: impl Part) -> Vec<u8> {
    let (size, header) = match handler {
        b"vide" => (16_u32 << 16, full_box(b"vmhd", 0, 1, 0_u64)),
        _ => (0, full_box(b"smhd", 0, 0, 0_u32)),
    };
    let dinf = boxed(b"dinf", full_box(b"dref", 0, 0, bytes![1_u32, full_box(b"url ", 0, 1, b"")]));
    let stbl = boxed(b"stbl", bytes![full_box(b"stsd", 0, 0, bytes![1_u32, entry]), tables]);
    let mdia = bytes![
        full_box(b"mdhd", 0, 0, bytes![[0, 0, 24, duration], 0x55C4_u16, 0_u16]),
        full_box(b"hdlr", 0, 0, bytes![0_u32, handler, [0_u8; 12], b"Track\0"]),
        boxed(b"minf", bytes![header, dinf, stbl]),
    ];
    let tkhd = full_box(b"tkhd", 0, 3, bytes![[0, 0, id, 0, duration], [0_u8; 16], MATRIX, size, size]);
    boxed(b"trak", bytes![tkhd, boxed(b"mdia", mdia)])
}

/// A box with more children at its end.
pub fn with_children(parent: Vec<u8>, children: impl Part) -> Vec<u8> {
    boxed(parent[4..8].try_into().expect("a box has a type"), bytes![parent[8..], children])
}

/// An `edts` box with a length and a start in the media for each edit. The start -1 makes an empty one.
pub fn edits(list: &[[i32; 2]]) -> Vec<u8> {
    let rows: Vec<_> = list.iter().map(|edit| bytes![edit, 1_u32 << 16]).collect();
    boxed(b"edts", full_box(b"elst", 0, 0, bytes![rows.len() as u32, rows]))
}

/// A movie with one sample in each chunk, whose parts a test can add to.
#[derive(Clone, Default)]
pub struct Movie {
    /// Its frames.
    pub samples: Vec<Vec<u8>>,
    /// More boxes of its sample entry.
    pub in_entry: Vec<u8>,
    /// More boxes of its sample table.
    pub in_table: Vec<u8>,
    /// More boxes of its track.
    pub in_track: Vec<u8>,
    /// More boxes of its `moov`.
    pub in_moov: Vec<u8>,
    /// The sample entry of a timecode track with the ID 2, and its one sample.
    pub timecode: Option<(Vec<u8>, i32)>,
}

impl Movie {
    /// One of so many sound frames.
    pub fn of(count: u8) -> Self {
        Self { samples: crate::pictures(count).iter().map(|own| boxed(b"jp2c", own)).collect(), ..Self::default() }
    }

    /// The file. Its headers give no durations, so that any edits agree with them.
    pub fn bytes(&self) -> Vec<u8> {
        const UNKNOWN: u32 = u32::MAX;
        let sizes: Vec<u32> = self.samples.iter().map(|sample| sample.len() as u32).collect();
        let tables = bytes![sample_tables(&sizes, 1, &offsets(&sizes, 0)), self.in_table];
        let mut tracks = with_children(track(1, b"vide", UNKNOWN, video_entry(&self.in_entry), tables), &self.in_track);
        let mut media = self.samples.concat();
        if let Some((entry, sample)) = &self.timecode {
            let tables = sample_tables(&[4], 1, &[MEDIA_START + media.len() as u32]);
            tracks.extend(track(2, b"tmcd", UNKNOWN, entry, tables));
            media.extend(sample.to_be_bytes());
        }
        bytes![file_start(b"mjp2"), boxed(b"mdat", media), moov(UNKNOWN, bytes![tracks, self.in_moov])]
    }
}

/// A `moov` box with a movie header and then `children`.
pub fn moov(duration: u32, children: impl Part) -> Vec<u8> {
    let mvhd = bytes![[0, 0, 24, duration, 1 << 16], 0x100_u16, [0_u8; 10], MATRIX, [0_u8; 24], 9_u32];
    boxed(b"moov", bytes![full_box(b"mvhd", 0, 0, mvhd), children])
}

/// Where the samples of [`movie`] and [`movie_with_sound`] start.
pub const MEDIA_START: u32 = 40;

fn offsets(sizes: &[u32], gap: u32) -> Vec<u32> {
    sizes.iter().scan(MEDIA_START, |next, size| Some(std::mem::replace(next, *next + size + gap))).collect()
}

fn video_track(samples: &[Vec<u8>], gap: u32) -> Vec<u8> {
    let sizes: Vec<u32> = samples.iter().map(|sample| sample.len() as u32).collect();
    track(1, b"vide", sizes.len() as u32, video_entry(b""), sample_tables(&sizes, 1, &offsets(&sizes, gap)))
}

/// A movie with one sample in each chunk, and `moov` after `mdat`.
pub fn movie(samples: &[Vec<u8>]) -> Vec<u8> {
    bytes![file_start(b"mjp2"), boxed(b"mdat", samples.concat()), moov(samples.len() as u32, video_track(samples, 0))]
}

/// As [`movie`], with a chunk of four 2-byte sound samples, in track 2, after each frame.
pub fn movie_with_sound(samples: &[Vec<u8>]) -> Vec<u8> {
    let sizes: Vec<u32> = samples.iter().map(|sample| sample.len() as u32).collect();
    let chunks: Vec<u32> = offsets(&sizes, 8).iter().zip(&sizes).map(|(offset, size)| offset + size).collect();
    let count = samples.len() as u32;
    let sound = track(2, b"soun", count * 4, sound_entry(), sample_tables(&vec![2; samples.len() * 4], 4, &chunks));
    let media: Vec<_> = samples.iter().map(|sample| bytes![sample, b"soundsnd"]).collect();
    bytes![file_start(b"mjp2"), boxed(b"mdat", media), moov(count * 4, bytes![video_track(samples, 8), sound])]
}

/// A movie with one `moof` and one `mdat` for each list of samples, and an `mfra` at the end.
pub fn fragmented_movie(fragments: &[Vec<Vec<u8>>]) -> Vec<u8> {
    movie_in_fragments((1..).zip(fragments).map(|(number, samples)| (number, None, &samples[..])))
}

/// The same with two frames in each fragment, which has a sequence number and the time at which it starts.
pub fn timed_fragments(fragments: &[[u32; 2]]) -> Vec<u8> {
    let samples = Movie::of(2).samples;
    movie_in_fragments(fragments.iter().map(|[number, start]| (*number, Some(*start), &samples[..])))
}

fn movie_in_fragments<'s>(fragments: impl Iterator<Item = (u32, Option<u32>, &'s [Vec<u8>])>) -> Vec<u8> {
    let trak = track(1, b"vide", 0, video_entry(b""), sample_tables(&[], 0, &[]));
    let mvex = boxed(b"mvex", full_box(b"trex", 0, 0, [1_u32, 1, 1, 0, 0]));
    let mut file = bytes![file_start(b"mjp2"), moov(0, bytes![trak, mvex])];
    let mut index = Vec::new();
    for (number, start, samples) in fragments {
        let tfdt = start.map(|start| full_box(b"tfdt", 0, 0, start)).unwrap_or_default();
        let sizes: Vec<u32> = samples.iter().map(|sample| sample.len() as u32).collect();
        let moof = |data_offset: u32| {
            let trun = full_box(b"trun", 0, 0x201, bytes![sizes.len() as u32, data_offset, sizes]);
            let traf = boxed(b"traf", bytes![full_box(b"tfhd", 0, 0x2_0000, 1_u32), tfdt, trun]);
            boxed(b"moof", bytes![full_box(b"mfhd", 0, 0, number), traf])
        };
        index.push(bytes![number, file.len() as u32, [1_u8; 3]]);
        file.extend(bytes![moof(moof(0).len() as u32 + 8), boxed(b"mdat", samples)]);
    }
    let tfra = full_box(b"tfra", 0, 0, bytes![1_u32, 0_u32, index.len() as u32, index]);
    bytes![file, boxed(b"mfra", bytes![tfra, full_box(b"mfro", 0, 0, tfra.len() as u32 + 24)])]
}
