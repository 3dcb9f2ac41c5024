//! What a sample entry of a movie, or a descriptor of MXF, says about its frames.

use std::ops::Range;

use super::Track;
use crate::element::Detached;
use crate::layout::Context;
use crate::media::Packing;
use crate::mxf::{label_of, number_of};
use crate::pictures::Colour;
use crate::{Element, Walker};

/// A sample entry or a descriptor.
#[derive(Clone, Default)]
pub struct Description {
    pub(crate) element: Detached,
    /// The type of a sample entry, or what the label or the name of a descriptor stands for.
    pub codec: String,
    /// Whether its frames are JPEG 2000.
    pub is_jpeg2000: bool,
    /// Whether its frames are in another file.
    pub is_external: bool,
    /// Where that file is, if a URL says so.
    pub location: Option<String>,
    /// The width and the height of a picture: in MXF, of the part that is shown.
    pub size: Option<[u64; 2]>,
    /// The same for the part that is shown, by a movie's `clap`.
    pub clean_aperture: Option<[f64; 2]>,
    /// The width of a pixel over its height, as a movie states it.
    pub(crate) pixel_aspect: Option<f64>,
    /// The same for the picture, as MXF states it.
    pub(crate) aspect_ratio: Option<f64>,
    /// Whether a picture has two fields.
    pub is_interlaced: bool,
    /// The bits of one sample of sound, or of one component.
    pub bits: Option<u64>,
    /// The colours of its pictures.
    pub colour: Colour,
    /// The body of its `jp2h` or `j2kH`.
    pub header: Option<Range<u64>>,
    /// The body of its `jp2x`, which goes before the codestream data of each frame.
    pub prefix: Option<Range<u64>>,
    /// What it says of sound.
    pub sound: Sound,
    pub(crate) packing: Option<Packing>,
    /// What the markers of the prefix mean for those of a frame.
    pub(crate) context: Context,
}

/// The format of sound.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sound {
    /// The number of its channels.
    pub channels: Option<u64>,
    /// Samples a second.
    pub sample_rate: Option<f64>,
    /// How its samples are stored, if they are plain PCM.
    pub pcm: Option<Pcm>,
}

/// Uncompressed sound, with its channels interleaved and nothing between its samples.
///
/// In the canonical form, a sample has as many bytes as it is stored in, is little-endian, and has a sign.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pcm {
    /// The bytes of one sample of one channel, from 1 to 8.
    pub sample_size: usize,
    /// The number of its channels, at least 1.
    pub channels: u64,
    /// Samples a second.
    pub sample_rate: Option<f64>,
    /// Whether the highest byte of a sample comes first.
    pub is_big_endian: bool,
    /// Whether a sample is an IEEE 754 number, and not an integer.
    pub is_float: bool,
    /// Whether it is an integer that has silence in the middle of its range.
    pub is_unsigned: bool,
}

impl Pcm {
    /// Signed integers, little-endian.
    fn new(sound: &Sound, sample_size: u64) -> Option<Self> {
        Some(Self {
            sample_size: (1..=8).contains(&sample_size).then_some(sample_size as usize)?,
            channels: sound.channels.filter(|count| *count > 0)?,
            sample_rate: sound.sample_rate,
            is_big_endian: false,
            is_float: false,
            is_unsigned: false,
        })
    }

    /// Whether the stored form is the canonical one.
    pub fn is_canonical(&self) -> bool {
        !self.is_unsigned && (!self.is_big_endian || self.sample_size == 1)
    }

    /// Turns whole stored samples into the canonical form.
    pub fn make_canonical(&self, samples: &mut [u8]) {
        self.swap_bytes(samples);
        self.flip_signs(samples);
    }

    /// Turns them back.
    pub fn make_stored(&self, samples: &mut [u8]) {
        self.flip_signs(samples);
        self.swap_bytes(samples);
    }

    fn swap_bytes(&self, samples: &mut [u8]) {
        match self.sample_size {
            _ if !self.is_big_endian => {}
            // The usual sizes are several times faster as constants.
            2 => samples.as_chunks_mut::<2>().0.iter_mut().for_each(|sample| sample.swap(0, 1)),
            3 => samples.as_chunks_mut::<3>().0.iter_mut().for_each(|sample| sample.swap(0, 2)),
            size => samples.chunks_exact_mut(size).for_each(<[u8]>::reverse),
        }
    }

    fn flip_signs(&self, little_endian: &mut [u8]) {
        if self.is_unsigned {
            little_endian.chunks_exact_mut(self.sample_size).for_each(|sample| sample[self.sample_size - 1] ^= 0x80);
        }
    }
}

impl Track<'_> {
    /// The format of its sound, if all of that is PCM of one format.
    pub fn pcm(&self) -> Option<Pcm> {
        let first = self.descriptions().first()?.sound.pcm?;
        self.descriptions().iter().all(|description| description.sound.pcm == Some(first)).then_some(first)
    }
}

impl Description {
    /// Its box, or its set.
    pub fn element<'a>(&self, walker: &'a Walker<'a>) -> Element<'a> {
        self.element.attach(walker)
    }

    /// Its offset, which tells it from the others of its file.
    pub fn offset(&self) -> u64 {
        self.element.offset
    }

    /// Whether its frames are JPEG 2000, are in this file, and each start with their own main header.
    pub fn has_whole_codestreams(&self) -> bool {
        self.is_jpeg2000 && !self.is_external && self.prefix.is_none()
    }

    /// The size that each sample is a multiple of: that of a timecode, or of one instant of uncompressed sound.
    pub fn sample_unit(&self) -> Option<u64> {
        match self.codec.as_str() {
            "tmcd" => Some(4),
            "tc64" => Some(8),
            _ => self.packing?.instant_size(),
        }
    }

    /// The PCM of its sample entry (QuickTime; Part 3; ISO/IEC 23003-5). All else must have been read.
    pub(crate) fn pcm_of_entry(&self, entry: &Element<'_>) -> Option<Pcm> {
        /// The flags of `lpcm`.
        const FLOAT: u64 = 1;
        const BIG_ENDIAN: u64 = 2;
        const SIGNED: u64 = 4;
        const NOT_INTERLEAVED: u64 = 32;
        let codec = self.codec.as_str();
        let bits = if codec == "NONE" { entry.number_at("sample_size") } else { self.bits };
        let mut pcm = Pcm::new(&self.sound, bits?.div_ceil(8))?;
        pcm.is_float = matches!(codec, "fl32" | "fl64" | "fpcm");
        pcm.is_unsigned = matches!(codec, "raw " | "NONE") && pcm.sample_size == 1;
        pcm.is_big_endian = match codec {
            "raw " | "NONE" | "twos" => true,
            "sowt" => false,
            "in24" | "in32" | "fl32" | "fl64" => {
                let is_little_endian = |wave: Element<'_>| wave.body().windows(6).any(|bytes| bytes == b"enda\0\x01");
                !entry.boxes(b"wave").any(is_little_endian)
            }
            "ipcm" | "fpcm" => entry.boxes(b"pcmC").next()?.body().get(4)? & 1 == 0,
            "lpcm" => {
                let flags = entry.number_at("format_flags").filter(|flags| flags & NOT_INTERLEAVED == 0)?;
                pcm.is_float = flags & FLOAT != 0;
                pcm.is_unsigned = flags & (FLOAT | SIGNED) == 0;
                flags & BIG_ENDIAN != 0
            }
            _ => return None,
        };
        // A sample may be stored in more bytes than its bits need.
        let stated = entry.number_at("num_channels").and(entry.number_at("bytes_per_packet"));
        stated.is_none_or(|size| size == 0 || size == pcm.sample_size as u64 * pcm.channels).then_some(pcm)
    }

    /// The same for its descriptor (ST 382). AES3 is stored as BWF is: little-endian, and without a sign in 8 bits.
    pub(crate) fn pcm_of_descriptor(&self, set: &Element<'_>) -> Option<Pcm> {
        let container = label_of(set, "ContainerFormat");
        let has_pcm_set = set.name() == "WAVEPCMDescriptor" || set.name() == "AES3PCMDescriptor";
        if container.is_some_and(|label| label.names_d10()) || !has_pcm_set {
            return None;
        }
        let sample_size = self.bits?.div_ceil(8);
        let pcm = Pcm { is_unsigned: sample_size == 1, ..Pcm::new(&self.sound, sample_size)? };
        number_of(set, "BlockAlign").is_none_or(|size| size == sample_size * pcm.channels).then_some(pcm)
    }
}
