//! The families of formats that extensions name. Folders are searched for them, and inputs and outputs are held to them.

use std::ffi::OsStr;
use std::path::Path;

use jpxml_walk::{Format, Input, Walker};
use jpxml_xml::Document;

use super::inputs::name_of;
use crate::error::{Error, Result};

struct Family {
    name: &'static str,
    extensions: &'static [&'static str],
    holds: fn(&Input<'_>) -> bool,
}

const fn family(name: &'static str, extensions: &'static [&'static str], holds: fn(&Input<'_>) -> bool) -> Family {
    Family { name, extensions, holds }
}

/// What jpxml reads. A file can be of several, as a movie with a still image is.
const READ: &[Family] = &[
    family("a movie", &["mj2", "mjp2", "mov", "qt", "mp4", "m4v", "m4a", "m4s", "3gp"], is_movie),
    family("a JP2 family image", &["jp2", "jpx", "jpf", "jph", "jpm", "jpgm"], is_image),
    family("a bare codestream", &["j2k", "j2c", "jpc", "jhc"], |file| is(file, Format::Codestream)),
    family("a HEIF image", &["heic", "heif", "hej2", "avif"], is_heif),
    family("TIFF", &["tif", "tiff", "btf", "tf8", "svs"], |file| is(file, Format::Tiff)),
    family("JPEG XR", &["jxr", "wdp", "hdp"], |file| is(file, Format::JpegXr)),
    family("MXF", &["mxf"], |file| is(file, Format::Mxf)),
];

/// The extensions of JPXML documents.
pub const OF_DOCUMENTS: &[&str] = &["xml", "jpxml"];

/// What jpxml writes besides, and what a user may hope to convert to.
const OTHERS: &[Family] = &[
    family("HTML", &["html", "htm"], is_html),
    family("XML", OF_DOCUMENTS, |file| Document::is_xml(file) && !is_html(file)),
    family("JSON", &["json", "jsonl", "ndjson"], |file| matches!(file.bytes().trim_ascii_start(), [b'{' | b'[', ..])),
    family("PNG", &["png"], |file| file.bytes().starts_with(b"\x89PNG")),
    family("JPEG", &["jpg", "jpeg"], |file| file.bytes().starts_with(b"\xFF\xD8")),
    family("GIF", &["gif"], |file| file.bytes().starts_with(b"GIF8")),
    family("BMP", &["bmp"], |file| file.bytes().starts_with(b"BM")),
    family("PDF", &["pdf"], |file| file.bytes().starts_with(b"%PDF")),
    family("RIFF", &["avi", "wav", "webp"], |file| file.bytes().starts_with(b"RIFF")),
    family("Matroska", &["mkv", "webm"], |file| file.bytes().starts_with(b"\x1A\x45\xDF\xA3")),
    family("DPX", &["dpx"], |file| matches!(file.bytes().first_chunk(), Some(b"SDPX" | b"XPDS"))),
    family("OpenEXR", &["exr"], |file| file.bytes().starts_with(b"v/1\x01")),
    family("DICOM", &["dcm"], |file| file.bytes().get(128..132) == Some(b"DICM")),
    family("a table", &["csv", "tsv"], |file| !file.bytes().starts_with(b"{") && is_text(file)),
];

fn is(file: &Input<'_>, format: Format) -> bool {
    Walker::new(file).is_ok_and(|walker| walker.format() == format)
}

/// Whether one of these boxes is among the first at the top level.
fn has_box(file: &Input<'_>, codes: &[&[u8; 4]]) -> bool {
    const MOST_BOXES: usize = 100;
    let Ok(walker) = Walker::new(file) else { return false };
    walker.root().children().take(MOST_BOXES).any(|child| codes.iter().any(|code| child.is_box(code)))
}

fn has_signature(file: &Input<'_>) -> bool {
    file.bytes().get(4..8) == Some(b"jP  ")
}

/// The signature, and then a brand other than the still images', which all start with `jp`.
fn is_motion_jpeg_2000(file: &Input<'_>) -> bool {
    let bytes = file.bytes();
    has_signature(file) && bytes.get(16..20) == Some(b"ftyp") && bytes.get(20..22) != Some(b"jp")
}

fn is_movie(file: &Input<'_>) -> bool {
    let has_lost_its_moov = has_box(file, &[b"mdat"]) && !has_signature(file) && !is_heif(file);
    has_box(file, &[b"moov", b"moof"]) || is_motion_jpeg_2000(file) || has_lost_its_moov
}

fn is_image(file: &Input<'_>) -> bool {
    has_box(file, &[b"jp2h"]) || has_signature(file) && !is_motion_jpeg_2000(file)
}

fn is_heif(file: &Input<'_>) -> bool {
    let is_sequence = matches!(file.bytes().get(4..12), Some(b"ftypmsf1" | b"ftyphevc" | b"ftypavis" | b"ftypj2is"));
    is_sequence || has_box(file, &[b"meta"])
}

fn is_html(file: &Input<'_>) -> bool {
    let start = file.bytes().trim_ascii_start();
    let starts_with = |tag: &[u8]| start.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag));
    starts_with(b"<!DOCTYPE html") || starts_with(b"<html")
}

fn is_text(file: &Input<'_>) -> bool {
    matches!(Walker::new(file), Err(jpxml_walk::Error::Unrecognised { seems, .. }) if seems == "text")
}

/// The extensions of the files that jpxml reads.
pub fn of_files() -> Vec<&'static str> {
    READ.iter().flat_map(|family| family.extensions).copied().collect()
}

/// Whether `path` ends in one of `extensions`, in any case.
pub fn has_one_of(path: &Path, extensions: &[&str]) -> bool {
    let is_listed = |extension: &OsStr| extensions.iter().any(|listed| extension.eq_ignore_ascii_case(listed));
    path.extension().is_some_and(is_listed)
}

fn named_by(path: &Path) -> Option<&'static Family> {
    READ.iter().chain(OTHERS).find(|family| has_one_of(path, family.extensions))
}

/// Says how a file that jpxml reads differs from what its extension names. One too damaged to tell does not.
pub fn contradiction(path: &Path, file: &Input<'_>) -> Option<String> {
    let named = named_by(path).filter(|family| !(family.holds)(file))?;
    let Family { name, extensions, .. } = READ.iter().find(|family| (family.holds)(file))?;
    Some(format!("the extension names {}, but the file is {name} (.{})", named.name, extensions.join(", .")))
}

/// The family that the name of an output promises.
pub struct Promise {
    family: &'static Family,
    output: String,
}

impl Promise {
    /// `None` if the extension names no family, or the same one as a name that the file had before: a misnamed file
    /// must be able to come back as it was.
    pub fn of(output: &Path, earlier_names: &[Option<&Path>]) -> Option<Self> {
        let family = named_by(output)?;
        let is_as_before = earlier_names.iter().flatten().any(|name| has_one_of(name, family.extensions));
        if is_as_before { None } else { Some(Self { family, output: name_of(output) }) }
    }

    /// Fails unless a file like `written` keeps the promise.
    pub fn require(&self, written: &Input<'_>) -> Result<()> {
        if written.bytes().is_empty() || (self.family.holds)(written) {
            return Ok(());
        }
        let found = READ.iter().chain(OTHERS).find(|family| (family.holds)(written));
        let instead = match found {
            Some(Family { name, extensions, .. }) => format!("but the output is {name} (.{})", extensions.join(", .")),
            None => "which the output is not".into(),
        };
        Err(Error::other(format!("its extension names {}, {instead}", self.family.name)).in_file(&self.output))
    }
}
