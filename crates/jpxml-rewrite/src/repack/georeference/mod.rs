//! Keeps a reduced picture on its ground, or refuses metadata that places its pixels and cannot follow.

mod geotiff;
mod gml;

use jpxml_check::{Item, MetadataKind};
use jpxml_edit::Splice;
use jpxml_walk::Input;

use super::Refusal;
use super::sizes::Resize;
use super::stale::mentions;

/// Words by which other XML ties pixels to places: those of FITS, of GDAL, and of rational polynomial coefficients.
const PLACING_WORDS: [&str; 4] = ["CRPIX1", "GeoTransform", "GCPList", "LINE_OFF"];

/// `still` is `None` in a movie.
pub(super) fn follow(input: &Input<'_>, items: &[Item], still: Option<&Resize>) -> Result<Vec<Splice>, Refusal> {
    let mut splices = Vec::new();
    for item in items {
        let bytes = input.bytes().get(item.offset as usize..).and_then(|rest| rest.get(..item.size as usize));
        let bytes = bytes.unwrap_or_default();
        let still = || still.ok_or("it is a movie, whose georeferencing cannot be rescaled".to_string());
        let own = match item.kind {
            MetadataKind::GeoTiff => still().and_then(|still| geotiff::rescale(bytes, item.offset, still.factors())),
            MetadataKind::Gml | MetadataKind::Xml if gml::has_grid(bytes) => {
                still().and_then(|still| gml::rescale(bytes, item.offset, still))
            }
            MetadataKind::Gml | MetadataKind::Xml | MetadataKind::Xmp => {
                match PLACING_WORDS.into_iter().find(|word| mentions(input, item, word)) {
                    Some(word) => Err(format!("its XML places its pixels by {word}, which cannot be rescaled")),
                    None => continue,
                }
            }
            _ => continue,
        };
        splices.extend(own.map_err(|reason| format!("{reason}; remove {} first", item.path))?);
    }
    Ok(splices)
}
