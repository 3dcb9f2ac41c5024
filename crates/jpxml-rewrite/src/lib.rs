//! Makes new JPEG 2000 family files from old ones, without decoding or re-encoding a pixel.
//!
//! ```
//! use jpxml_rewrite::Repair;
//! use jpxml_walk::Input;
//!
//! # let sound = jpxml_testkit::codestream(jpxml_testkit::packet(b"body"));
//! let without_eoc = &sound[..sound.len() - 2];
//! let mut mended = Vec::new();
//! let repaired = Repair::new().write(&Input::from_bytes(without_eoc), &mut mended)?;
//! assert_eq!(repaired.changes[0].what, "EOC");
//! assert!(repaired.is_valid() && mended == sound);
//! # Ok::<(), jpxml_rewrite::Error>(())
//! ```

mod error;
mod extract;
mod parallel;
mod repack;
mod repair;
mod validity;

pub use error::Error;
pub use extract::{Codestream, Frames, Links, codestreams};
use jpxml_check::FrameRate;
pub use repack::{Division, Order, Repack, Repacked};
pub use repair::{Change, Repair, RepairLog, Repaired, remedy};
pub use validity::refuse_new_errors;
