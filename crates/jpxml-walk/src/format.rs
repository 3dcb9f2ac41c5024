//! Recognises a file by its bytes.

use crate::layout::is_known_box;
use crate::mxf::is_mxf;
use crate::tiff::Dialect;
use crate::{BoxHeader, Error, FourCc};

/// The outermost structure of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// A sequence of boxes: JP2, JPX, JPM, MJ2 and the other ISO base media files.
    Boxes,
    /// A bare JPEG 2000 codestream.
    Codestream,
    /// TIFF or BigTIFF.
    Tiff,
    /// JPEG XR.
    JpegXr,
    /// Any file, as the JP2 files and codestreams that lie whole in it: see [`Walker::scan`](crate::Walker::scan).
    Scanned,
    /// MXF: a sequence of KLV packets.
    Mxf,
}

/// The box with which every member of the JPEG 2000 family starts.
pub const SIGNATURE_BOX: &[u8] = b"\0\0\0\x0CjP  \r\n\x87\n";

/// What the start of a file in another format shows.
#[derive(Clone, Copy, PartialEq)]
enum OtherFormat {
    Binary(&'static str),
    Xml,
    Text,
}

/// The offset of a format's mark, the mark, and what the format is called.
const OTHER_FORMATS: &[(usize, &[u8], &str)] = &[
    (0, b"\x89PNG", "a PNG image"),
    (0, b"\xFF\xD8\xFF", "a JPEG image"),
    (0, b"\xFF\x0A", "a JPEG XL codestream"),
    (0, b"GIF8", "a GIF image"),
    (0, b"%PDF", "a PDF document"),
    (0, b"RIFF", "a RIFF file (AVI, WAVE or WebP)"),
    (0, b"\x1A\x45\xDF\xA3", "a Matroska or WebM file"),
    (0, b"PK\x03\x04", "a ZIP archive"),
    (0, b"\x1F\x8B", "gzip data"),
    (0, b"SDPX", "a DPX image"),
    (0, b"XPDS", "a DPX image"),
    (0, b"\x76\x2F\x31\x01", "an OpenEXR image"),
    (0, b"NITF", "a NITF file"),
    (0, b"NSIF", "a NITF file"),
    (0, b"GRIB", "a GRIB file"),
    (0, b"8BPS", "a Photoshop image"),
    (0, b"\x7FELF", "a program"),
    (128, b"DICM", "a DICOM file"),
    (257, b"ustar", "a tar archive"),
];

impl Format {
    pub(crate) fn of(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.is_empty() {
            return Err(Error::Empty);
        }
        if let Some(dialect) = Dialect::of(bytes) {
            return Ok(if dialect.jpeg_xr { Self::JpegXr } else { Self::Tiff });
        }
        if bytes.starts_with(b"\xFF\x4F\xFF") || bytes == b"\xFF\x4F" {
            return Ok(Self::Codestream);
        }
        let other = other_format(bytes);
        if surely_boxes(bytes, other.is_some()) {
            return Ok(Self::Boxes);
        }
        // An archive that holds an MXF file is not one with a run-in.
        if !is_other_format(bytes) && is_mxf(bytes) {
            return Ok(Self::Mxf);
        }
        if other.is_none() && probably_boxes(bytes) {
            return Ok(Self::Boxes);
        }
        let seems = match other {
            Some(OtherFormat::Binary(name)) => name.into(),
            Some(OtherFormat::Xml) => "XML".into(),
            Some(OtherFormat::Text) => "text".into(),
            None => {
                let start: Vec<_> = bytes.iter().take(8).map(|byte| format!("{byte:02x}")).collect();
                format!("data of an unknown kind (it starts with {})", start.join(" "))
            }
        };
        Err(Error::Unrecognised { seems, is_text: matches!(other, Some(OtherFormat::Xml | OtherFormat::Text)) })
    }
}

/// The type and true size of the box that `bytes` start with.
fn first_box(bytes: &[u8]) -> Option<(FourCc, u64)> {
    let code = FourCc(*bytes.get(4..)?.first_chunk()?);
    let size = |header: BoxHeader| if header.is_open() { bytes.len() as u64 } else { header.length };
    Some((code, BoxHeader::at(bytes, 0).map_or(u64::MAX, size)))
}

/// A known first box. Text such as "The free ..." can look like one, so then it must also fit.
fn surely_boxes(bytes: &[u8], looks_like_other: bool) -> bool {
    match first_box(bytes) {
        Some((code, size)) => is_known_box(code) && (!looks_like_other || size <= bytes.len() as u64),
        None => bytes.len() >= 4 && SIGNATURE_BOX.starts_with(bytes),
    }
}

/// An unknown first box, vouched for by its type, by the box after it, or by a chain that ends with the file.
fn probably_boxes(bytes: &[u8]) -> bool {
    const LONGEST_CHAIN: usize = 1000;
    let mut rest = bytes;
    for index in 0..LONGEST_CHAIN {
        let Some((code, size)) = first_box(rest) else { return index > 0 && rest.is_empty() };
        let fits = (8..=rest.len() as u64).contains(&size);
        if is_known_box(code) || code.is_printable() && (fits || index == 0 && bytes[0] == 0 && size >= 8) {
            return true;
        }
        // Zeros would pass for one box that runs to the end.
        if !fits || index == 0 && rest.starts_with(&[0; 4]) {
            return false;
        }
        rest = &rest[size as usize..];
    }
    true
}

/// Whether the bytes start with the mark of a format that we do not read. Plain text has none.
pub fn is_other_format(bytes: &[u8]) -> bool {
    other_format(bytes).is_some_and(|other| other != OtherFormat::Text)
}

fn other_format(bytes: &[u8]) -> Option<OtherFormat> {
    let is_at = |offset: usize, magic: &[u8]| bytes.get(offset..).is_some_and(|rest| rest.starts_with(magic));
    if let Some((.., name)) = OTHER_FORMATS.iter().find(|(offset, magic, _)| is_at(*offset, magic)) {
        return Some(OtherFormat::Binary(name));
    }
    if is_at(0, b"\xFF\xFE<\0") || is_at(0, b"\xFE\xFF\0<") {
        return Some(OtherFormat::Xml);
    }
    let start = &bytes[..bytes.len().min(256)];
    let start = start.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(start);
    let is_text = start.iter().all(|byte| !byte.is_ascii_control() || byte.is_ascii_whitespace())
        && str::from_utf8(start).map_or_else(|fault| fault.error_len().is_none(), |_| true);
    is_text.then(|| if start.trim_ascii_start().starts_with(b"<") { OtherFormat::Xml } else { OtherFormat::Text })
}
