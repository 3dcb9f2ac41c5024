//! XPath to byte offsets and back, for JPEG 2000 family files.
//!
//! Everything here works on the binary file, and gives the same results as on its fat-skeleton document.
//! `XPath` needs the feature `xpath`, which is on by default.
//!
//! ```
//! # #[cfg(feature = "xpath")] {
//! use jpxml_index::{Location, XPath};
//! use jpxml_walk::{Input, Walker};
//!
//! let input = Input::from_bytes(b"\0\0\0\x10ftypjp2 \0\0\0\x07");
//! let walker = Walker::new(&input)?;
//! let found = XPath::parse("//version")?.locate(&walker)?;
//! assert_eq!((found[0].offset, found[0].length), (12, 4));
//! assert_eq!(Location::at(&walker, 13).unwrap().path, "/jpxml/ftyp[1]/version[1]");
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod attributes;
mod error;
mod location;
mod resolver;
#[cfg(feature = "xpath")]
mod xpath;

pub use self::attributes::{Attribute, NAMESPACE, attributes, root_name};
pub use self::error::Error;
pub use self::location::{FramePlace, Location, Positions};
pub use self::resolver::Resolver;
#[cfg(feature = "xpath")]
pub use self::xpath::{
    Answer, AnswerKind, Context, DocumentChildren, DocumentElement, DocumentTree, ElementRange, Evaluation, Node, Plan,
    StaticContext, Usage, Variable, XPath, each_answer, each_element, hint, with_step_limit,
};
