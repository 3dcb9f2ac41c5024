//! An edit as data: new bytes and ranges of a source. This crate moves its pointers, proves them, and writes it safely.
//!
//! An [`Edit`] is a [plan] of the new file's bytes, with a [record] of where each of them was in the old one. The plan
//! is written with the pointers as they were. [`Rounds::follow_pointers`] then corrects them in the written file, and
//! proves the result. Most callers only list [`Splice`]s, and leave the rest to a [`Draft`]:
//!
//! ```
//! use jpxml_edit::{Destination, Draft, Follow, Splice};
//! use jpxml_walk::Input;
//!
//! let file = Input::from_bytes(b"\0\0\0\x0Cfreecats");
//! let mut result = Vec::new();
//! let mut draft = Draft::new(&file, Destination::Writer(&mut result));
//! let mut splices = draft.splices(Follow::LengthsAndPointers);
//! splices.push(Splice::new(8..11, "kitten"))?;
//! draft.apply(splices)?;
//! draft.deliver()?;
//! assert_eq!(result, b"\0\0\0\x0Ffreekittens");
//! # Ok::<(), jpxml_edit::Error>(())
//! ```

pub mod boxes;
mod draft;
mod error;
pub mod orphans;
pub mod output;
mod pinning;
pub mod plan;
pub mod playback;
pub mod pointers;
pub mod proof;
mod ranges;
pub mod record;
mod review;
mod rewrite;
mod room;
mod rounds;
mod shared_values;
mod splice;
mod splicing;
pub mod structure;
mod warning;
pub mod write;

pub use self::draft::Draft;
pub use self::error::Error;
pub use self::output::Destination;
pub use self::ranges::Ranges;
pub use self::review::review;
pub use self::rewrite::{Rewrite, Rewrites, is_rewritable};
pub use self::rounds::{Edit, Rounds};
pub use self::splice::{Follow, Splice, Splices};
pub use self::warning::{Report, Tally, Warning};
