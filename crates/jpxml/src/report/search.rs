//! Hands on the results of an XPath as they are found.

use std::ops::ControlFlow;

use jpxml_index::{Location, XPath};
use jpxml_walk::Walker;

use crate::error::Result;

/// Calls `each` on every element that `path` selects, and returns how many there were.
///
/// Unlike [`XPath::each_location`], it fails if `each` does, or if the file changes meanwhile.
pub fn each_location<'w>(
    walker: &'w Walker<'w>,
    path: &XPath,
    each: &mut dyn FnMut(Location) -> Result<()>,
) -> Result<u64> {
    each_result(walker, |found| path.each_location(walker, found), each)
}

/// The same for the results of any `search`.
pub fn each_result<T>(
    walker: &Walker<'_>,
    search: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> Result<(), jpxml_index::Error>,
    mut each: impl FnMut(T) -> Result<()>,
) -> Result<u64> {
    let (input, mut count, mut handled) = (walker.input(), 0, Ok(()));
    let searched = search(&mut |found| {
        count += 1;
        handled = each(found);
        if handled.is_ok() && input.verify_pages().is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    input.verify()?;
    handled?;
    searched?;
    Ok(count)
}
