//! The components of ICU4X that xee uses, under the names that the meta-crate `icu` gives them.

pub use {icu_collator as collator, icu_locid as locid, icu_normalizer as normalizer};
