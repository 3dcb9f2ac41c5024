//! What the labels of SMPTE stand for (RP 224).

use super::Key;
use crate::meaning::profile_name;

/// Those of a DCDM, and of the cinema mezzanine.
pub(super) const XYZ_PRIMARIES: [u64; 2] = [0x0401_0101_0305_0000, 0x0401_0101_0308_0000];

/// By their items.
#[rustfmt::skip]
const LABELS: &[(u64, &str)] = &[
    (0x0103_0201_0100_0000, "timecode"), (0x0103_0201_1000_0000, "descriptive metadata"),
    (0x0103_0202_0100_0000, "picture"), (0x0103_0202_0200_0000, "sound"), (0x0103_0202_0300_0000, "data"),
    (0x0209_0201_0100_0000, "AES-128 CBC"), (0x0209_0202_0100_0000, "HMAC-SHA1"),
    (0x0401_0101_0101_0000, "BT.470"), (0x0401_0101_0102_0000, "BT.709"), (0x0401_0101_0103_0000, "SMPTE 240M"),
    (0x0401_0101_0106_0000, "linear"), (0x0401_0101_0107_0000, "DCDM"), (0x0401_0101_0108_0000, "xvYCC"),
    (0x0401_0101_0109_0000, "BT.2020"), (0x0401_0101_010A_0000, "PQ"), (0x0401_0101_010B_0000, "HLG"),
    (0x0401_0101_010C_0000, "gamma 2.6"), (0x0401_0101_010D_0000, "sRGB"),
    (0x0401_0101_0201_0000, "BT.601"), (0x0401_0101_0202_0000, "BT.709"), (0x0401_0101_0203_0000, "SMPTE 240M"),
    (0x0401_0101_0205_0000, "GBR"), (0x0401_0101_0206_0000, "BT.2020"), (0x0401_0101_0207_0000, "ICtCp"),
    (0x0401_0101_0301_0000, "SMPTE 170M"), (0x0401_0101_0302_0000, "BT.470"), (0x0401_0101_0303_0000, "BT.709"),
    (0x0401_0101_0304_0000, "BT.2020"), (0x0401_0101_0305_0000, "DCDM XYZ"), (0x0401_0101_0306_0000, "P3 D65"),
    (0x0401_0101_0307_0000, "ACES"), (0x0401_0101_0308_0000, "cinema mezzanine XYZ"), (0x0401_0101_030A_0000, "P3 DCI"),
    (0x0D01_0301_020B_0100, "encrypted frames"), (0x0D01_0301_020B_0200, "encrypted clip"),
    (0x0D01_0301_027F_0100, "several kinds of essence"),
];

/// How JPEG 2000 is put into packets, by the label of its container (ST 422).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapping {
    /// FU: a frame in each packet, interlaced or not.
    Frames,
    /// Cn: all frames in one packet.
    Clip,
    /// I1: a field in each packet, and two packets in an edit unit.
    OneField,
    /// I2: two fields in each packet.
    TwoFields,
    /// F1: a field in each packet and edit unit.
    Fields,
    /// P1: a progressive frame in each packet.
    Progressive,
}

impl Wrapping {
    /// `None` for the label of another container.
    pub fn of(label: Key) -> Option<Self> {
        let [0x0D, 1, 3, 1, 2, 0x0C, kind, _] = label.0[8..] else { return None };
        let all = [Self::Frames, Self::Clip, Self::OneField, Self::TwoFields, Self::Fields, Self::Progressive];
        all.get(usize::from(kind).checked_sub(1)?).copied()
    }
}

impl Key {
    /// The Rsiz that a label for `PictureCompression` stands for, if it names a profile of JPEG 2000.
    pub fn profile(&self) -> Option<u16> {
        /// The last byte of IMF's label for sub level 0 of each main level. Main level 0 has the byte 1.
        const FIRST_OF_LEVEL: [u8; 12] = [0x01, 0x02, 0x04, 0x06, 0x08, 0x0B, 0x0F, 0x14, 0x1A, 0x21, 0x29, 0x32];
        let [4, 1, 2, 2, 3, 1, family, last] = self.0[8..] else { return None };
        match (family, last) {
            (1, 3 | 4) => Some(last.into()),
            (1, 0x11..=0x15) => Some(0x0100 | u16::from(last - 0x10)),
            (1, 0x16 | 0x17) => Some(0x0300 | u16::from(last - 0x10)),
            (2..=7, _) => {
                let level = FIRST_OF_LEVEL.iter().rposition(|first| *first <= last)?;
                Some(u16::from(family + 2) << 8 | u16::from(last - FIRST_OF_LEVEL[level]) << 4 | level as u16)
            }
            _ => None,
        }
    }
}

/// What a label of SMPTE's stands for, if it is a common one.
pub fn label(label: Key) -> Option<String> {
    if !label.is_smpte() || label.0[4] != 4 {
        return None;
    }
    if let Some(wrapping) = Wrapping::of(label) {
        return Some(format!("JPEG 2000, {}", wrapping_name(wrapping)));
    }
    let word = |word: &str| Some(word.to_string());
    match label.0[8..] {
        [0x0D, 1, 2, 1, 0x10, ..] => word("OP-Atom"),
        [0x0D, 1, 2, 1, items @ 1..=3, packages @ 1..=3, ..] => {
            Some(format!("OP{items}{}", char::from(b'a' + packages - 1)))
        }
        [0x0D, 1, 3, 1, 2, 6, 1 | 3, _] => word("PCM sound, frame-wrapped"),
        [0x0D, 1, 3, 1, 2, 6, 2 | 4, _] => word("PCM sound, clip-wrapped"),
        [0x0D, 1, 3, 1, 2, 4, ..] => word("MPEG"),
        [0x0D, 1, 3, 1, 2, 0x10, ..] => word("AVC"),
        [0x0D, 1, 3, 1, 2, 0x13, ..] => word("timed text"),
        [4, 1, 2, 2, 3, 1, 1, 0] => word("JPEG 2000"),
        [4, 1, 2, 2, 3, 1, 8, _] => word("HTJ2K"),
        [4, 1, 2, 2, 3, 1, ..] => profile_name(label.profile()?.into()),
        _ => LABELS.iter().find(|(item, _)| *item == label.item()).and_then(|(_, name)| word(name)),
    }
}

fn wrapping_name(wrapping: Wrapping) -> &'static str {
    match wrapping {
        Wrapping::Frames => "frame-wrapped",
        Wrapping::Clip => "clip-wrapped",
        Wrapping::OneField => "interlaced, one field in a packet",
        Wrapping::TwoFields => "interlaced, two fields in a packet",
        Wrapping::Fields => "field-wrapped",
        Wrapping::Progressive => "progressive frames",
    }
}
