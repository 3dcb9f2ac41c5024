//! Proves that a document gives its file back.

use jpxml_edit::output::Comparison;
use jpxml_walk::Input;
use jpxml_xml::{Document, Level};

use crate::FromXml;
use crate::error::{Error, Result};

/// Rebuilds a file from `document`, and fails unless every byte is that of `original`.
///
/// A fat document must do so by itself. The other levels take their payloads from `original`.
///
/// ```
/// use jpxml::{Input, Level, ToXml, verify};
///
/// let (original, mut document) = (Input::from_bytes(b"\0\0\0\x0Bfreeabc"), Vec::new());
/// ToXml::new().level(Level::Fat).write(&original, &mut document)?;
/// let document = Input::from_bytes(&document);
/// verify(&document, &original)?;
/// assert_eq!(verify(&document, &Input::from_bytes(b"\0\0\0\x0BfreeaXc")).unwrap_err().offset, Some(9));
/// assert_eq!(verify(&document, &Input::from_bytes(b"\0\0\0\x0Bfreeabcd")).unwrap_err().offset, Some(11));
/// # Ok::<(), jpxml::Error>(())
/// ```
pub fn verify(document: &Input<'_>, original: &Input<'_>) -> Result<()> {
    let is_fat = Document::new(document)?.level()? == Some(Level::Fat);
    let converter = if is_fat { FromXml::new() } else { FromXml::new().source(original) };
    let mut comparison = Comparison::new(original);
    let rebuilt = converter.write(document, &mut comparison);
    original.verify()?;
    let offset = comparison.offset;
    let at_offset = |verb| {
        let error = Error::other(format!("the rebuilt file {verb} at offset {offset}"));
        Error { offset: Some(offset), ..error }
    };
    let fault = match rebuilt {
        Ok(_) if offset == original.bytes().len() as u64 => return Ok(()),
        Ok(_) => at_offset("ends"),
        Err(jpxml_xml::Error::Output(_)) => at_offset("differs"),
        Err(other) => other.into(),
    };
    Err(fault.under("verification failed"))
}
