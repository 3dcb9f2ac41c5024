//! Keeps a reduced picture on its ground, or refuses metadata that places its pixels and cannot follow.

mod geotiff;
mod gml;

use jpxml_edit::Splice;
use jpxml_info::{Item, MetadataKind};
use jpxml_walk::Input;

use super::sizes::Resize;
use super::stale::mentions;
use crate::Error;

/// Words by which other XML ties pixels to places: those of FITS, of GDAL, and of rational polynomial coefficients.
const PLACING_WORDS: [&str; 4] = ["CRPIX1", "GeoTransform", "GCPList", "LINE_OFF"];

/// `still` is `None` in a movie.
pub(super) fn follow(input: &Input<'_>, item: &Item, still: Option<&Resize>) -> Result<Vec<Splice>, Error> {
    const OTHER_GRID: &str = "its GML has another grid than one RectifiedGrid of its own size, and cannot be rescaled";
    let bytes = input.bytes().get(item.offset as usize..).and_then(|rest| rest.get(..item.size as usize));
    let bytes = bytes.unwrap_or_default();
    let still = || still.ok_or_else(|| Error::Unfit("it is a movie, whose georeferencing cannot be rescaled".into()));
    match item.kind {
        MetadataKind::GeoTiff => geotiff::rescale(bytes, item.offset, still()?.factors()),
        MetadataKind::Gml | MetadataKind::Xml if gml::has_grid(bytes) => {
            gml::rescale(bytes, item.offset, still()?).ok_or_else(|| Error::Unfit(OTHER_GRID.into()))
        }
        MetadataKind::Gml | MetadataKind::Xml | MetadataKind::Xmp
            if let Some(word) = PLACING_WORDS.into_iter().find(|word| mentions(input, item, word)) =>
        {
            Err(Error::Unfit(format!("its XML places its pixels by {word}, which cannot be rescaled")))
        }
        _ => Ok(Vec::new()),
    }
}
