//! The enumerations of MXF.

use crate::Element;
use crate::mxf::{Key, label};

use super::{listed, profile_name};

const FRAME_LAYOUTS: &[(u64, &str)] =
    &[(0, "full frame"), (1, "separate fields"), (2, "one field"), (3, "mixed fields"), (4, "segmented frame")];

/// The meaning of a field of a pack or of a property.
pub(super) fn field(parent: &Element<'_>, field: &Element<'_>) -> Option<String> {
    match field.number() {
        Some(number) if parent.name() == "FrameLayout" => listed(FRAME_LAYOUTS, number).map(String::from),
        Some(number) if parent.name() == "Rsiz" => profile_name(number),
        _ if field.is_leaf() => label(Key(field.bytes().try_into().ok()?)),
        _ => None,
    }
}
