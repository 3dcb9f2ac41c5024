//! Primaries, transfer characteristics and matrices: their names, their codes in ITU-T H.273 and their labels in MXF.

use crate::Element;
use crate::mxf::Key;

/// One set of primaries, one transfer characteristic, or one matrix.
#[derive(Debug, PartialEq, Eq)]
pub struct CodePoint {
    /// What it is called.
    pub name: &'static str,
    /// Its code, or that of the nearest one that has a code.
    pub(super) code: u64,
    /// The byte that tells its label from the others of its kind (SMPTE RP 224), or 0 if it has no label.
    label: u8,
}

const fn point(code: u64, label: u8, name: &'static str) -> CodePoint {
    CodePoint { name, code, label }
}

/// The code that states nothing.
pub(super) const UNSPECIFIED: u64 = 2;
/// A code that H.273 does not define.
const OTHER: u64 = 255;
const UNKNOWN: &CodePoint = &point(OTHER, 0, "unknown");

/// The first row with a code gives its name.
#[rustfmt::skip]
const PRIMARIES: &[CodePoint] = &[
    point(1, 3, "BT.709"), point(4, 0, "BT.470 M"), point(5, 2, "BT.601 PAL"), point(6, 1, "BT.601 NTSC"),
    point(7, 0, "SMPTE 240M"), point(8, 0, "generic film"), point(9, 4, "BT.2020"), point(10, 5, "DCDM XYZ"),
    point(10, 8, "cinema mezzanine XYZ"), point(11, 0x0A, "P3 DCI"), point(12, 6, "P3 D65"),
    point(22, 0, "EBU Tech 3213"), point(OTHER, 7, "ACES"),
];

#[rustfmt::skip]
const TRANSFERS: &[CodePoint] = &[
    point(1, 2, "BT.709"), point(1, 4, "SMPTE 274M"), point(4, 0, "BT.470 M"), point(4, 1, "BT.470"),
    point(5, 0, "BT.470 B/G"), point(6, 0, "BT.601"), point(7, 3, "SMPTE 240M"), point(8, 6, "linear"),
    point(9, 0, "logarithmic 100:1"), point(10, 0, "logarithmic 316:1"), point(11, 8, "xvYCC"), point(12, 5, "BT.1361"),
    point(13, 0x0D, "sRGB"), point(14, 9, "BT.2020"), point(15, 0, "BT.2020"), point(16, 0x0A, "PQ"),
    point(17, 7, "DCDM"), point(17, 0x0C, "gamma 2.6"), point(18, 0x0B, "HLG"),
];

#[rustfmt::skip]
const MATRICES: &[CodePoint] = &[
    point(0, 5, "GBR"), point(1, 2, "BT.709"), point(4, 0, "FCC"), point(5, 0, "BT.601"), point(6, 1, "BT.601"),
    point(7, 3, "SMPTE 240M"), point(8, 4, "YCgCo"), point(9, 6, "BT.2020"), point(10, 0, "BT.2020 constant luminance"),
    point(11, 0, "SMPTE 2085"), point(12, 0, "chromaticity-derived"),
    point(13, 0, "chromaticity-derived constant luminance"), point(14, 7, "ICtCp"),
];

/// What a container states; `None` where it states nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs)]
pub struct CodePoints {
    pub primaries: Option<&'static CodePoint>,
    pub transfer: Option<&'static CodePoint>,
    pub matrix: Option<&'static CodePoint>,
}

impl CodePoints {
    /// Those of a `colr` box, if it is of the kind that has them.
    pub fn of_box(colr: &Element<'_>) -> Option<Self> {
        let names = ["colour_primaries", "transfer_characteristics", "matrix_coefficients"];
        let [primaries, transfer, matrix] = colr.numbers().named(names)?.map(|field| field.value);
        let find = |table: &'static [CodePoint], code: u64| match table.iter().find(|row| row.code == code) {
            // Writers put the reserved codes where they know nothing.
            None if matches!(code, 0 | UNSPECIFIED | 3) => None,
            row => Some(row.unwrap_or(UNKNOWN)),
        };
        Some(Self {
            primaries: find(PRIMARIES, primaries),
            transfer: find(TRANSFERS, transfer),
            matrix: find(MATRICES, matrix),
        })
    }

    /// Those of the labels of the primaries, the transfer characteristic and the coding equations.
    pub(crate) fn of_labels(labels: [Option<Key>; 3]) -> Self {
        let stated = labels.map(|label| label.filter(|label| *label != Key::default()));
        let [primaries, transfer, matrix] = stated.map(|label| Some(CodePoint::of_label(label?).unwrap_or(UNKNOWN)));
        Self { primaries, transfer, matrix }
    }

    /// The names of the primaries, the transfer characteristic and the matrix.
    pub fn names(self) -> [Option<&'static str>; 3] {
        [self.primaries, self.transfer, self.matrix].map(|point| Some(point?.name))
    }
}

impl CodePoint {
    pub(crate) fn of_label(label: Key) -> Option<&'static Self> {
        let [4, 1, 1, 1, kind, own @ 1..=0xFF, 0, 0] = label.item().to_be_bytes() else { return None };
        let table = match kind {
            1 => TRANSFERS,
            2 => MATRICES,
            3 => PRIMARIES,
            _ => return None,
        };
        table.iter().find(|row| row.label == own)
    }
}
