//! MXF (SMPTE ST 377-1). The names, keys and types are those of the SMPTE metadata registers.

mod descriptors;
mod packs;
mod structure;
mod system;
mod values;

pub(crate) use self::system::{PACKAGE_SET, SYSTEM_PACK};
use crate::layout::mxf::{Family, PackLayout};

pub(crate) const PACKS: &[&[PackLayout]] = &[packs::PACKS, system::PACKS];
pub(crate) const FAMILIES: &[&[Family]] = &[structure::FAMILIES, descriptors::FAMILIES];
