//! Hands on the results of an XPath as they are found.

use std::ops::ControlFlow;

use jpxml_index::{Location, XPath};
use jpxml_walk::{Input, Walker};
use jpxml_xml::Document;

use crate::error::{Error, Result};

/// Calls `each` on every element that `path` selects, and returns how many there were.
///
/// Unlike [`XPath::each_location`], it fails if `each` does, or if the file changes meanwhile.
pub fn each_location<'w>(
    walker: &'w Walker<'w>,
    path: &XPath,
    each: &mut dyn FnMut(Location) -> Result<()>,
) -> Result<u64> {
    each_result(walker.input(), |found| path.each_location(walker, found), each)
}

/// As [`each_location`], in the JPXML document that `input` is.
pub fn each_location_in_document(
    input: &Input<'_>,
    path: &XPath,
    each: &mut dyn FnMut(Location) -> Result<()>,
) -> Result<u64> {
    each_result(input, |found| Document::new(input)?.each_location(path, found), each)
}

/// The same for the results of any `search`.
pub fn each_result<T, E: Into<Error>>(
    input: &Input<'_>,
    search: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> Result<(), E>,
    mut each: impl FnMut(T) -> Result<()>,
) -> Result<u64> {
    let (mut count, mut handled) = (0, Ok(()));
    let searched = search(&mut |found| {
        // After a failed read, a result is made of zeros.
        if input.verify_pages().is_err() {
            return ControlFlow::Break(());
        }
        count += 1;
        handled = each(found);
        if handled.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    input.verify()?;
    handled?;
    searched.map_err(Into::into)?;
    Ok(count)
}
