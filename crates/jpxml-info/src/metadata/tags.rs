//! Metadata in the tags of TIFF and JPEG XR.

use jpxml_walk::Walker;
use jpxml_walk::tiff::{Dialect, directories, tag};

use super::{Collector, MetadataKind, Subject};

impl Collector<'_> {
    pub(super) fn add_tags<'a>(&mut self, walker: &'a Walker<'a>) {
        let (bytes, subject) = (self.input.bytes(), &Subject::default());
        let dialect = Dialect::of(bytes).unwrap_or_default();
        for entry in directories(walker).flat_map(|directory| dialect.entries(bytes, &directory)) {
            let (holder, values) = (entry.offset, entry.values_range());
            match entry.tag {
                tag::IMAGE_DESCRIPTION => self.add_text(MetadataKind::Comment, holder, values, subject),
                tag::XMP => self.add_text(MetadataKind::Xmp, holder, values, subject),
                tag::GDAL_METADATA => self.add_text(MetadataKind::Xml, holder, values, subject),
                tag::IPTC => self.add(MetadataKind::Iptc, holder, values, subject),
                tag::ICC_PROFILE => self.add(MetadataKind::Icc, holder, values, subject),
                // These point to values anywhere in the file, so only the whole file can be read by another tool.
                tag::EXIF_DIRECTORY => self.add(MetadataKind::Exif, holder, walker.root().range(), subject),
                tag::GEO_KEY_DIRECTORY => self.add(MetadataKind::GeoTiff, holder, walker.root().range(), subject),
                _ => {}
            }
        }
    }
}
