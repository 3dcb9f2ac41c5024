//! The flags of `trun`, which say what fields it has (Part 12, 8.8.8).

/// The offset of its samples.
pub const DATA_OFFSET: u32 = 0x1;
/// Other flags for its first sample.
pub const FIRST_FLAGS: u32 = 0x4;
/// A column of durations.
pub const DURATIONS: u32 = 0x100;
/// A column of sizes.
pub const SIZES: u32 = 0x200;
/// A column of flags.
pub const FLAGS: u32 = 0x400;
/// A column of composition offsets.
pub const TIME_OFFSETS: u32 = 0x800;
/// All the columns.
pub const COLUMNS: u32 = DURATIONS | SIZES | FLAGS | TIME_OFFSETS;
