//! The enumerations of MXF.

use crate::Element;
use crate::mxf::{Key, label, package_rate, stamp_timecode};

use super::{listed, profile_name, rounded};

const FRAME_LAYOUTS: &[(u64, &str)] =
    &[(0, "full frame"), (1, "separate fields"), (2, "one field"), (3, "mixed fields"), (4, "segmented frame")];

/// The meaning of a field of a pack or of a property.
pub(super) fn field(parent: &Element<'_>, field: &Element<'_>) -> Option<String> {
    match field.number() {
        Some(number) if parent.name() == "FrameLayout" => listed(FRAME_LAYOUTS, number).map(String::from),
        Some(number) if parent.name() == "Rsiz" => profile_name(number),
        Some(number) if field.name() == "ContentPackageRate" => {
            let (rate, is_fractional) = package_rate(number)?;
            Some(format!("{} fps", rounded(f64::from(rate) / if is_fractional { 1.001 } else { 1.0 })))
        }
        _ if field.is_leaf() => label(Key(field.bytes().try_into().ok()?)),
        None if field.name() == "UserDateTimeStamp" || field.name() == "CreationDateTimeStamp" => {
            Some(stamp_timecode(parent, field)?.to_string())
        }
        _ => None,
    }
}
