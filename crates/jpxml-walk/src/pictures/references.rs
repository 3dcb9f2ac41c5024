//! The files that data references name.

use std::sync::Arc;

use crate::Element;

/// The URL of each entry of `dtbl` or `dref`; `None` where the entry stands for this file.
pub(super) fn data_references(table: &Element<'_>) -> Vec<Option<Arc<str>>> {
    let url = |entry: Element<'_>| Some(entry.find("location")?.value()?.to_string()).filter(|url| !url.is_empty());
    table.children().filter(|child| !child.is_leaf()).map(|entry| url(entry).map(Arc::from)).collect()
}

/// The URL of a data reference, where zero is this file.
pub(super) fn url_of(urls: &[Option<Arc<str>>], reference: u64) -> Option<Arc<str>> {
    let entry = urls.get(reference.checked_sub(1)? as usize).cloned();
    entry.unwrap_or_else(|| Some(format!("missing: data reference {reference}").into()))
}
