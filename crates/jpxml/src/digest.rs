//! Digests that prove, without decoding, that a migration has lost nothing.
//!
//! The digest of JPEG 2000 covers what decides its decoded samples, so it is the same in any container and for any order
//! of the packets. That of PCM sound covers its samples. `docs/digests.md` defines both, and no release changes them.
//!
//! ```
//! use jpxml::Input;
//! use jpxml::digest::{Covers, Digest};
//!
//! # let codestream = jpxml_testkit::codestream(jpxml_testkit::packet(b"body"));
//! # let jp2 = jpxml_testkit::jp2(&codestream);
//! let bare = Digest::new().run(&Input::from_bytes(&codestream))?.remove(0);
//! let wrapped = Digest::new().run(&Input::from_bytes(&jp2))?.remove(0);
//! assert_eq!((wrapped.name.as_str(), wrapped.covers), ("image 1", Covers::Content));
//! assert_eq!(wrapped.digest?, bare.digest?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use jpxml_info::digest::{Algorithm, Covers, Digest, Line, NoDigest, Value};
