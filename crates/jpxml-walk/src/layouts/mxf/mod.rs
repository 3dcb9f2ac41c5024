//! MXF (SMPTE ST 377-1). The names, keys and types are those of the SMPTE metadata registers.

mod descriptors;
mod packs;
mod structure;
mod values;

pub(crate) use self::packs::PACKS;
use crate::layout::mxf::Family;

pub(crate) const FAMILIES: &[&[Family]] = &[structure::FAMILIES, descriptors::FAMILIES];
