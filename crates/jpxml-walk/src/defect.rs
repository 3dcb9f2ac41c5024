//! Damage that the walker steps around.

use std::fmt;

use jpxml_codestream::{Break, BreakKind, SHORTEST_TILE_PART};

/// The kinds of damage. Bytes that it makes unreadable are kept as `content` or `data`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum DefectKind {
    /// A box runs past the end of its parent or of the file.
    BoxCut,
    /// LBox or XLBox is smaller than the box's own header.
    BoxLength,
    /// Bytes after the last box are not a box.
    TrailingBytes,
    /// Boxes are nested more than 64 deep.
    TooDeep,
    /// A box, a marker, a pack or a property ends before its fields do.
    FieldsCut,
    /// One of them has bytes after its last field.
    ExtraBytes,
    /// A count disagrees with the number of boxes that follow it.
    BoxCount,
    /// A codestream does not start with SOC.
    NoSoc,
    /// A marker is missing or out of place.
    MarkerExpected,
    /// A marker segment's length is under 2 or runs past the end of the codestream.
    MarkerLength,
    /// Psot runs past the end of the codestream.
    TilePartCut,
    /// Psot is smaller than the tile-part's header.
    TilePartLength,
    /// A codestream does not end with EOC.
    NoEoc,
    /// Bytes follow EOC.
    AfterEoc,
    /// The packet lengths of a tile-part do not add up to its data.
    PacketLengths,
    /// A sample, chunk or fragment is not inside a media data box.
    MediaOutside,
    /// A sample, chunk or fragment overlaps another.
    MediaOverlap,
    /// A TIFF or JPEG XR offset or byte count leads past the end of the file.
    PointerOutside,
    /// A TIFF or JPEG XR directory is reached twice.
    DirectoryLoop,
    /// A TIFF or JPEG XR directory or value overlaps another.
    DirectoryOverlap,
    /// Psot does not lead to the next SOT or to EOC, which a search has found.
    TilePartEnd,
    /// A KLV packet runs past the end of the file.
    KlvCut,
    /// The length of a KLV packet passes the next key.
    KlvLength,
    /// Bytes between KLV packets, or after them, are no packet.
    NotKlv,
    /// A key is damaged, and its packet is known by what is left.
    KeyDamaged,
    /// An item runs past the end of its local set.
    PropertyCut,
}

/// One piece of damage. It displays as a message with the numbers involved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Defect {
    /// What is wrong.
    pub kind: DefectKind,
    /// A byte of the element that is at fault; [`Walker::path_at`](crate::Walker::path_at) names that element.
    pub offset: u64,
    found: u64,
    expected: u64,
}

impl Defect {
    pub(crate) fn new(kind: DefectKind, offset: u64, found: u64, expected: u64) -> Self {
        Self { kind, offset, found, expected }
    }

    /// The number that the file states.
    #[doc(hidden)]
    pub fn found(&self) -> u64 {
        self.found
    }
}

#[doc(hidden)]
impl From<Break> for Defect {
    fn from(Break { kind, offset, found, expected }: Break) -> Self {
        let kind = match kind {
            BreakKind::NoSoc => DefectKind::NoSoc,
            BreakKind::MarkerExpected => DefectKind::MarkerExpected,
            BreakKind::MarkerLength => DefectKind::MarkerLength,
            BreakKind::TilePartCut => DefectKind::TilePartCut,
            BreakKind::TilePartLength => DefectKind::TilePartLength,
            BreakKind::TilePartEnd => DefectKind::TilePartEnd,
            BreakKind::NoEoc => DefectKind::NoEoc,
            BreakKind::AfterEoc => DefectKind::AfterEoc,
        };
        Self { kind, offset, found, expected }
    }
}

fn bytes(count: u64) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

impl fmt::Display for Defect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use DefectKind::*;
        let Self { found, expected, .. } = *self;
        let (size, stated) = (bytes(found), bytes(expected));
        match self.kind {
            BoxCut => write!(f, "the box is cut short: its length is {stated}, but it ends after {found}"),
            BoxLength => write!(f, "the box length is {found}, less than the {stated} of its header"),
            TrailingBytes => write!(f, "trailing data that is not a box ({size})"),
            TooDeep => write!(f, "boxes nested deeper than {expected} are kept as content"),
            FieldsCut => write!(f, "the data ends before the fields do: a count is too high or a length too low"),
            ExtraBytes => write!(f, "{size} left over after the last field"),
            BoxCount => write!(f, "the count of entries is {expected}, but the number of boxes is {found}"),
            NoSoc => write!(f, "the codestream does not start with SOC"),
            MarkerExpected => write!(f, "no marker that can stand here: found 0x{found:04X}"),
            MarkerLength if expected == 0 => write!(f, "the codestream is cut short inside a marker"),
            MarkerLength => write!(f, "the marker segment's length is {found}, with {stated} left in the codestream"),
            TilePartCut => write!(f, "the tile-part is cut short: Psot is {expected}, but it ends after {size}"),
            TilePartLength => write!(f, "Psot is {found}, less than the {stated} of the tile-part's header"),
            TilePartEnd => {
                write!(f, "Psot is {found} and should be {expected}, the distance to the next SOT or EOC")?;
                match found {
                    ..SHORTEST_TILE_PART => Ok(()),
                    _ if let Some(gap @ 1..) = expected.checked_sub(found) => {
                        write!(f, ", unless that follows {} of padding or of a damaged tile-part", bytes(gap))
                    }
                    _ => write!(f, ", unless the tile-part has lost {}", bytes(found - expected)),
                }
            }
            NoEoc => write!(f, "the codestream does not end with EOC"),
            AfterEoc => write!(f, "{size} after EOC"),
            PacketLengths => write!(f, "the packet lengths add up to {found}, but the tile-part has {stated} of data"),
            MediaOutside => write!(f, "the {stated} at offset {found} that this points to are not inside an mdat box"),
            MediaOverlap => write!(f, "the {stated} at offset {found} that this points to overlap other media"),
            PointerOutside => write!(f, "the {stated} at offset {found} that this points to pass the end of the file"),
            KlvCut => write!(f, "the packet is cut short: its value has {stated}, but the file ends after {found}"),
            KlvLength => write!(f, "the packet's length is {expected}, but the next key comes after {size}"),
            NotKlv => write!(f, "data that is not a KLV packet ({size}): a key here or a length before it is damaged"),
            KeyDamaged => write!(f, "the key is damaged"),
            PropertyCut => write!(f, "the last item runs past the end of the set, which has {size} left"),
            DirectoryLoop => write!(f, "the directory at offset {found} is reached twice"),
            DirectoryOverlap => write!(f, "the {stated} at offset {found} that this points to overlap another part"),
        }
    }
}
