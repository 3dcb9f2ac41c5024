//! What the labels of SMPTE stand for (RP 224).

use super::Key;
use crate::meaning::profile_name;
use crate::pictures::CodePoint;

/// By their items.
#[rustfmt::skip]
const LABELS: &[(u64, &str)] = &[
    (0x0103_0201_0100_0000, "timecode"), (0x0103_0201_1000_0000, "descriptive metadata"),
    (0x0103_0202_0100_0000, "picture"), (0x0103_0202_0200_0000, "sound"), (0x0103_0202_0300_0000, "data"),
    (0x0209_0201_0100_0000, "AES-128 CBC"), (0x0209_0202_0100_0000, "HMAC-SHA1"),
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
    /// Whether it says that the pictures are interlaced.
    pub fn has_fields(self) -> bool {
        matches!(self, Self::OneField | Self::TwoFields | Self::Fields)
    }

    /// `None` for the label of another container.
    pub fn of(label: Key) -> Option<Self> {
        let [0x0D, 1, 3, 1, 2, 0x0C, kind, _] = label.0[8..] else { return None };
        let all = [Self::Frames, Self::Clip, Self::OneField, Self::TwoFields, Self::Fields, Self::Progressive];
        all.get(usize::from(kind).checked_sub(1)?).copied()
    }
}

impl Key {
    /// Whether a label for `PictureCompression` stands for JPEG 2000 of any kind.
    pub fn names_jpeg2000(&self) -> bool {
        matches!(self.0[8..], [4, 1, 2, 2, 3, 1, ..])
    }

    /// Whether the label of a container stands for D-10, whose sound has headers and padding (ST 386).
    pub(crate) fn names_d10(&self) -> bool {
        matches!(self.0[8..], [0x0D, 1, 3, 1, 2, 1, ..])
    }

    /// Whether it stands for HTJ2K.
    pub fn names_htj2k(&self) -> bool {
        self.names_jpeg2000() && self.0[14] == 8
    }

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
        [4, 1, 1, 1, ..] => word(CodePoint::of_label(label)?.name),
        [4, 1, 2, 2, 3, 1, 1, 0] => word("JPEG 2000"),
        _ if label.names_htj2k() => word("HTJ2K"),
        [4, 1, 2, 2, 1, 1..=0x1F, ..] => word("MPEG-2"),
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
