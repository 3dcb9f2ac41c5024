//! Metadata in boxes.

use std::ops::Range;

use jpxml_walk::views::track_id;
use jpxml_walk::{Element, Kind};

use super::{Collector, MetadataKind, Subject};
use crate::documents::{XMP_UUID, document_range};

const UUIDS: [([u8; 16], MetadataKind); 6] = [
    (XMP_UUID, MetadataKind::Xmp),
    (0xB14B_F8BD_083D_4B43_A5AE_8CD7_D5A6_CE03_u128.to_be_bytes(), MetadataKind::GeoTiff),
    (*b"JpgTiffExif->JP2", MetadataKind::Exif),
    (0x0537_CDAB_9D0C_4431_A72A_FA56_1F2A_113E_u128.to_be_bytes(), MetadataKind::Exif),
    (0x33C7_A4D2_B81D_4723_A0BA_F1A3_E097_AD38_u128.to_be_bytes(), MetadataKind::Iptc),
    (0x09A1_4E97_C0B4_42E0_BEBF_36DF_6F0C_E36F_u128.to_be_bytes(), MetadataKind::Iptc),
];

/// The size of the box header, or of the version and flags, that `bytes` start with. No document starts like either.
fn stray_header_size(bytes: &[u8]) -> Option<u64> {
    let (length, rest) = bytes.split_first_chunk::<4>()?;
    let (code, rest) = rest.split_first_chunk::<4>()?;
    let (header, body) = if *length == [0, 0, 0, 1] { (16, rest.get(8..)?) } else { (8, rest) };
    // The length may be wrong, but it must not be text, as in "The xml file".
    let is_length = length[0] < b'\t';
    match code {
        b"xml " | b"XML " | b"jp2i" | b"XMP_" if is_length => Some(header),
        b"uuid" if body.starts_with(&XMP_UUID) => Some(header + 16),
        _ if *length == [0; 4] => Some(4),
        _ => None,
    }
}

/// The numbers of the next codestream, codestream header, layer header and page.
#[derive(Default)]
struct Counters([u64; 4]);

impl Counters {
    /// What a box at the top level is, or is the header of.
    fn target(&mut self, code: &[u8; 4]) -> Option<String> {
        let (index, noun, first) = match code {
            b"jp2c" | b"ftbl" => (0, "codestream", 0),
            b"jpch" => (1, "codestream", 0),
            b"jplh" => (2, "compositing layer", 0),
            b"page" => (3, "page", 1),
            _ => return None,
        };
        self.0[index] += 1;
        Some(format!("{noun} {}", self.0[index] - 1 + first))
    }
}

impl Collector<'_> {
    pub(super) fn add_boxes(&mut self, parent: &Element<'_>, subject: &Subject) {
        let mut counters = Counters::default();
        let associated = parent.is_box(b"asoc").then(|| subject.clone().associated_by(parent));
        for (index, (code, child)) in parent.typed_boxes().enumerate() {
            let subject = associated.as_ref().filter(|_| index > 0).unwrap_or(subject);
            let target = match &code {
                b"trak" => track_id(&child).map(|id| format!("track {}", id.value)),
                _ if parent.kind() == Kind::Root => counters.target(&code),
                _ => None,
            };
            let narrowed = target.map(|target| subject.with(target));
            self.add_box(&code, &child, parent, narrowed.as_ref().unwrap_or(subject));
        }
    }

    /// Some writers store a whole box where its document belongs, or use the full box of `meta` outside one.
    fn without_stray_headers(&self, mut range: Range<u64>) -> Range<u64> {
        const MOST_HEADERS: usize = 8;
        const LONGEST_HEADER: u64 = 32;
        for _ in 0..MOST_HEADERS {
            let Some(size) = stray_header_size(self.start_of(&range, LONGEST_HEADER)) else { break };
            range.start += size;
        }
        range
    }

    fn add_box(&mut self, code: &[u8; 4], element: &Element<'_>, parent: &Element<'_>, subject: &Subject) {
        let (holder, body) = (element.offset(), element.body_range());
        let after = |skipped: u64| body.start + skipped..body.end;
        match (code, element.body()) {
            (b"xml " | b"XML ", _) => {
                let Some(range) = document_range(element, parent) else { return };
                let range = self.without_stray_headers(range);
                let is_gml_root = subject.label.as_deref() == Some("gml.root-instance");
                let kind = if is_gml_root { MetadataKind::Gml } else { self.kind_of_xml(&range) };
                self.add_text(kind, holder, range, subject);
            }
            (b"jp2i", _) => self.add_text(MetadataKind::Ipr, holder, self.without_stray_headers(body), subject),
            (b"XMP_", _) => self.add_text(MetadataKind::Xmp, holder, self.without_stray_headers(body), subject),
            (b"uuid", bytes) => match UUIDS.iter().find(|(id, _)| bytes.starts_with(id)).map(|(_, kind)| *kind) {
                Some(kind @ MetadataKind::Xmp) => {
                    self.add_text(kind, holder, self.without_stray_headers(after(16)), subject)
                }
                Some(MetadataKind::Exif) => self.add_exif(holder, after(16), subject),
                Some(kind) => self.add(kind, holder, after(16), subject),
                None => {}
            },
            (b"colr", [2 | 3, ..]) => self.add(MetadataKind::Icc, holder, after(3), subject),
            (b"colr", [b'p', b'r', b'o', b'f', ..] | [b'r', b'I', b'C', b'C', ..]) => {
                self.add(MetadataKind::Icc, holder, after(4), subject);
            }
            (b"gtso", _) => self.add(MetadataKind::Icc, holder, body, subject),
            // In `ilst` a `data` box, with a type and a locale, holds the text. QuickTime has a length and a language.
            (b"\xA9cmt", &[a, b, c, d, b'd', b'a', b't', b'a', ..]) if parent.is_box(b"ilst") => {
                let length = u64::from(u32::from_be_bytes([a, b, c, d]));
                self.add_text(
                    MetadataKind::Comment,
                    holder,
                    body.start + 16..body.end.min(body.start + length),
                    subject,
                );
            }
            (b"\xA9cmt", [high, low, ..]) => {
                let end = body.start + 4 + u64::from(u16::from_be_bytes([*high, *low]));
                self.add_text(MetadataKind::Comment, holder, body.start + 4..body.end.min(end), subject);
            }
            (b"meta", _) => {
                self.add_items(element, subject);
                self.add_boxes(element, subject);
            }
            (b"jp2c", _) => self.add_comments(element, subject),
            (b"asoc" | b"jpch" | b"jplh", _) => self.add_boxes(element, &subject.clone().labelled_by(element)),
            // Tables can be long, and hold no boxes.
            (b"stts" | b"ctts" | b"stsc" | b"stsz" | b"stco" | b"co64" | b"trun", _) => {}
            _ => self.add_boxes(element, subject),
        }
    }
}
