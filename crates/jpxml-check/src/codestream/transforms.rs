//! The multiple component transformations of Part 1 (Annex G) and Part 2 (A.3.6 to A.3.8).

use std::collections::BTreeSet;

use jpxml_walk::Element;
use jpxml_walk::views::Number;

use super::Size;
use crate::log::Log;
use crate::require::Require;
use crate::rules::codestream::*;

/// Checks the field of COD that turns a transformation on.
pub(super) fn check_choice(transform: Number, size: &Size<'_>, log: &mut Log) {
    if !size.is_extended() {
        transform.require(log, &BAD_COMPONENT_TRANSFORM, 0..=1);
    }
    if transform.value != 1 {
        return;
    }
    let offset = transform.offset;
    let mut components = size.stored.components();
    let [Some(first), Some(second), Some(third)] = std::array::from_fn(|_| components.next()) else {
        let count = size.component_count();
        let message = format_args!("colour_conv is 1 and Csiz is {count}; expected at least 3");
        return log.add(&TRANSFORM_WITHOUT_COMPONENTS, offset, message);
    };
    let steps = [first, second, third].map(|component| (component.step_across, component.step_down));
    if steps != [steps[0]; 3] {
        let message = format_args!("colour_conv is 1 with sub-sampling {steps:?}; expected the same");
        log.add(&TRANSFORM_SUBSAMPLING_DIFFERS, offset, message);
    }
    let depths = [first, second, third].map(|component| component.bits());
    if depths != [depths[0]; 3] {
        report!(log, TRANSFORM_DEPTHS_DIFFER, offset, "colour_conv is 1 with bit depths {depths:?}; expected the same");
    }
}

/// The arrays that MCT defines and MCC uses, in either order.
#[derive(Default)]
pub(super) struct Arrays {
    defined: BTreeSet<u8>,
    used: BTreeSet<u8>,
    /// The offset of the first MCC that uses one.
    first_use: Option<u64>,
}

impl Arrays {
    pub(super) fn define(&mut self, mct: &Element<'_>) {
        if let Some(index) = mct.field_at("Imct") {
            self.defined.insert(index.value as u8);
        }
    }

    pub(super) fn add_uses(&mut self, mcc: &Element<'_>) {
        const WAVELET: u64 = 3;
        for [kind, arrays] in mcc.numbers().rows(["Xmcc", "Tmcc"]) {
            // The last byte names the matrix and the one before it the offsets. A wavelet has a kernel for a matrix.
            if kind.value & 3 != WAVELET {
                self.used.insert(arrays.value as u8);
            }
            self.used.insert((arrays.value >> 8) as u8);
            self.first_use.get_or_insert(mcc.offset());
        }
    }

    pub(super) fn finish(&self, log: &mut Log) {
        let Some(offset) = self.first_use else { return };
        // Index 0 stands for no array.
        if let Some(index) = self.used.difference(&self.defined).find(|index| **index != 0) {
            report!(log, MARKER_MISSING, offset, "MCC uses array {index}; expected an MCT that defines it");
        }
    }
}
