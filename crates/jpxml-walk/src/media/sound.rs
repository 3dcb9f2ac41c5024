//! QuickTime's sound tracks, whose sample entry says more truly than `stsz` how large a chunk is.

use super::Sizes;
use crate::{Element, Name};

/// How a sound sample entry says that its samples are stored.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Packing {
    /// This many samples take `bytes` bytes, for all channels together.
    samples: u64,
    bytes: u64,
    /// The codec is unknown, so the numbers hold only if `stsz` gives no size.
    is_guess: bool,
}

impl Packing {
    pub(super) fn of(entry: &Element<'_>) -> Option<Self> {
        let Name::Box(code) = entry.name() else { return None };
        // Version 2 has wider fields, and constants in the old ones.
        let channels = entry.number_at("num_channels").or_else(|| entry.number_at("channel_count"))?;
        let bits = entry.number_at("bits_per_channel").or_else(|| entry.number_at("sample_size"))?;
        let stated = Self::stated(entry);
        let known = |samples, bytes| Some(Self { samples, bytes, is_guess: false });
        let packing = match &code.0 {
            b"ima4" => known(64, 34 * channels),
            b"MAC3" => known(6, 2 * channels),
            b"MAC6" => known(6, channels),
            b"agsm" => known(160, 33),
            b"Qclp" | b"Qclq" | b"sqcp" => known(160, stated.map_or(35, |stated| stated.bytes)),
            _ if stated.is_some_and(|stated| stated.samples > 1) => stated,
            b"ulaw" | b"alaw" => known(1, channels),
            b"in24" => known(1, 3 * channels),
            b"in32" | b"fl32" => known(1, 4 * channels),
            b"fl64" => known(1, 8 * channels),
            b"raw " | b"twos" | b"sowt" | b"NONE" | b"lpcm" => known(1, bits.div_ceil(8) * channels),
            _ => {
                let bytes = stated.map_or(bits.div_ceil(8) * channels, |stated| stated.bytes);
                Some(Self { samples: 1, bytes, is_guess: true })
            }
        };
        packing.filter(|packing| packing.bytes > 0).or(stated)
    }

    /// What the further fields of versions 1 and 2 say.
    fn stated(entry: &Element<'_>) -> Option<Self> {
        let [samples, bytes] = match entry.number_at("version")? {
            1 => ["samples_per_packet", "bytes_per_frame"],
            _ => ["frames_per_packet", "bytes_per_packet"],
        };
        let packing = Self { samples: entry.number_at(samples)?, bytes: entry.number_at(bytes)?, is_guess: false };
        (packing.samples > 0 && packing.bytes > 0).then_some(packing)
    }

    /// The bytes of one sample of all channels, if the sound is not compressed in packets.
    pub(crate) fn instant_size(self) -> Option<u64> {
        (self.samples == 1 && !self.is_guess).then_some(self.bytes)
    }

    /// The size of a chunk of `count` samples; `None` where the table's `sizes` are to be believed.
    ///
    /// With `is_timed_by_sample`, each sample of the tables is one instant of sound, not a packet of many.
    pub(super) fn chunk_size(self, count: u64, sizes: Sizes, is_timed_by_sample: bool) -> Option<u64> {
        let overrules_table = match sizes {
            Sizes::Same(1) => true,
            _ if self.is_guess => false,
            Sizes::Same(size) if self.samples == 1 && size < self.bytes => true,
            _ => is_timed_by_sample,
        };
        overrules_table.then(|| count.div_ceil(self.samples).saturating_mul(self.bytes))
    }
}

/// Whether `stts` gives every sample the duration 1.
pub(super) fn is_timed_by_sample(stts: &Element<'_>) -> bool {
    stts.number_at("num_entries") == Some(1) && stts.number_at("sample_delta") == Some(1)
}
