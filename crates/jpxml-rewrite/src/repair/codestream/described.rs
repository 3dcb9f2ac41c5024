//! What the container says about a picture, which is a second witness to its SIZ.

use jpxml_codestream::Size;

/// Each value is `None` if the container does not state it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Described {
    /// The width and the height.
    pub(crate) extent: Option<[u32; 2]>,
    /// Ssiz, if it is the same for all components.
    pub(crate) depth: Option<u8>,
}

impl Described {
    /// Only this counts against a header whose packets do not fit, as FFmpeg states a wrong depth.
    pub(crate) fn agrees_in_extent(&self, size: &Size<'_>) -> bool {
        self.extent.is_none_or(|extent| extent == size.grid.extent())
    }

    pub(crate) fn agrees_with(&self, size: &Size<'_>) -> bool {
        self.agrees_in_extent(size)
            && self.depth.is_none_or(|depth| size.components().all(|component| component.depth == depth))
    }
}
