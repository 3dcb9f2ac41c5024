//! Box types that differ in one byte from that of a box which belongs in their place.

use jpxml_walk::layout::{Codes, is_known_box};
use jpxml_walk::{Element, FourCc};

use super::members::{self, has};

const AT_TOP_LEVEL: Codes = &[b"jP  ", b"ftyp", b"rreq", b"jp2h", b"jp2c", b"moov", b"moof", b"mdat"];
/// A parent can have several of these. Any other is sought only where it is missing.
const REPEATABLE: Codes = &[b"jp2c", b"moof", b"mdat", b"trak", b"traf", b"trun"];

/// A box whose type is damaged.
pub struct DamagedType {
    /// The offset of TBox.
    pub offset: u64,
    /// What it is.
    pub stored: FourCc,
    /// What it was.
    pub meant: FourCc,
}

/// Those of a file, except inside each other.
pub fn damaged_types(root: &Element<'_>) -> Vec<DamagedType> {
    let mut found = Vec::new();
    search(root, AT_TOP_LEVEL, &mut found);
    found
}

fn search(parent: &Element<'_>, members: Codes, found: &mut Vec<DamagedType>) {
    let is_wanted = |code: &FourCc| has(REPEATABLE, *code) || parent.boxes(&code.0).next().is_none();
    let mut wanted: Option<Vec<FourCc>> = None;
    for (code, child) in parent.typed_boxes() {
        let stored = FourCc(code);
        if !is_known_box(stored) {
            let wanted =
                wanted.get_or_insert_with(|| members.iter().map(|code| FourCc(**code)).filter(is_wanted).collect());
            let mut near = wanted.iter().filter(|meant| is_damaged_form(stored, **meant));
            if let (Some(meant), None) = (near.next(), near.next()) {
                found.push(DamagedType { offset: child.offset() + 4, stored, meant: *meant });
            }
        } else if !members::of(stored).is_empty() {
            search(&child, members::of(stored), found);
        }
    }
}

/// A printable type may be some vendor's own, so it must be nearer: one bit away.
fn is_damaged_form(stored: FourCc, meant: FourCc) -> bool {
    let difference = u32::from_be_bytes(stored.0) ^ u32::from_be_bytes(meant.0);
    let is_one_byte = difference.to_be_bytes().iter().filter(|byte| **byte != 0).count() == 1;
    difference.is_power_of_two() || is_one_byte && !stored.is_printable()
}
