//! Sound files, and ways to break them.

use std::io::Write;

use jpxml_check::{Check, Report};
pub use jpxml_testkit::*;
use jpxml_walk::Input;

pub const SIZ: u16 = 0xFF51;
pub const COD: u16 = 0xFF52;
pub const QCD: u16 = 0xFF5C;
pub const SOT: u16 = 0xFF90;
pub const XMP_UUID: [u32; 4] = [0xBE7A_CFCB, 0x97A9_42E8, 0x9C71_9994, 0x91E3_AFAC];

/// The quick check, as most of these files have noise for coded data.
pub fn report(file: &[u8]) -> Report {
    let mut report = Check::new().quick(true).run(&Input::from_bytes(file)).expect("the format is recognised");
    report.notes.retain(|note| !note.starts_with("The check was quick"));
    report
}

pub fn full_report(file: &[u8]) -> Report {
    jpxml_check::check(&Input::from_bytes(file)).expect("the format is recognised")
}

/// The codes of the findings, sorted, each once.
pub fn codes(file: &[u8]) -> Vec<&'static str> {
    codes_in(&report(file))
}

pub fn codes_in(report: &Report) -> Vec<&'static str> {
    let mut codes: Vec<_> = report.findings.iter().map(|finding| finding.code).collect();
    codes.sort_unstable();
    codes.dedup();
    codes
}

#[track_caller]
pub fn assert_sound(file: &[u8]) {
    assert_eq!(report(file).findings, []);
}

/// Overwrites the bytes that start `skip` bytes after the first occurrence of `needle` ends.
pub fn patched(mut file: Vec<u8>, needle: impl Part, skip: usize, new: impl Part) -> Vec<u8> {
    let (needle, new) = (bytes![needle], bytes![new]);
    let start = position(&file, &needle) + needle.len() + skip;
    file[start..start + new.len()].copy_from_slice(&new);
    file
}

/// Gives the first box of a type another type.
pub fn renamed(mut file: Vec<u8>, old: &[u8; 4], new: &[u8; 4]) -> Vec<u8> {
    let start = position(&file, old);
    file[start..start + 4].copy_from_slice(new);
    file
}

pub fn cut(mut file: Vec<u8>, count: usize) -> Vec<u8> {
    file.truncate(file.len() - count);
    file
}

pub fn bare() -> Vec<u8> {
    codestream(b"data")
}

/// A codestream with more markers in its main header.
pub fn with_markers(markers: impl Part) -> Vec<u8> {
    bytes![main_header(1), markers, tile_part(0, b"", b"data"), EOC]
}

/// A codestream of HT code-blocks.
pub fn high_throughput() -> Vec<u8> {
    let stream = with_markers(segment(0xFF50, bytes![0x0002_0000_u32, 0_u16]));
    patched(patched(stream, SIZ, 2, 0x4000_u16), COD, 10, 0x40_u8)
}

pub fn ihdr() -> Vec<u8> {
    boxed(b"ihdr", bytes![16_u32, 16_u32, 1_u16, [7_u8, 7, 0, 0]])
}

pub fn colr(approximation: u8, space: u32) -> Vec<u8> {
    boxed(b"colr", bytes![[1, 0, approximation], space])
}

pub fn image() -> Vec<u8> {
    jp2(bare())
}

/// A JP2 file with more boxes at its end.
pub fn image_and(boxes: impl Part) -> Vec<u8> {
    bytes![image(), boxes]
}

/// A JP2 file whose header box has these children.
pub fn image_with_header(children: impl Part) -> Vec<u8> {
    bytes![file_start(b"jp2 "), boxed(b"jp2h", children), boxed(b"jp2c", bare())]
}

/// A grey display profile with one tag.
pub fn icc_profile() -> Vec<u8> {
    let header = bytes![156_u32, [0_u8; 8], b"mntrGRAYXYZ ", [0_u8; 12], b"acsp", [0_u8; 88]];
    bytes![header, 1_u32, b"kTRC", 144_u32, 12_u32, b"curv", 0_u64]
}

/// A reader requirements box in which each feature is a term of both expressions.
pub fn rreq(flags: &[u16]) -> Vec<u8> {
    let features: Vec<_> = flags.iter().enumerate().map(|(index, flag)| bytes![flag, 1_u8 << index]).collect();
    let mask = ((1_u16 << flags.len()) - 1) as u8;
    boxed(b"rreq", bytes![[1, mask, mask], flags.len() as u16, features, 0_u16])
}

/// A JPX file up to the end of its header box.
pub fn jpx_start(flags: &[u16]) -> Vec<u8> {
    bytes![file_start(b"jpx "), rreq(flags), boxed(b"jp2h", bytes![ihdr(), colr(1, 17)])]
}

/// A JPX file with more boxes after its codestream.
pub fn jpx_and(boxes: impl Part) -> Vec<u8> {
    bytes![jpx_start(&[5]), boxed(b"jp2c", bare()), boxes]
}

pub fn flst(fragments: &[(usize, usize, u16)]) -> Vec<u8> {
    let entries: Vec<_> = fragments.iter().map(|(at, size, file)| bytes![*at as u64, *size as u32, file]).collect();
    boxed(b"flst", bytes![fragments.len() as u16, entries])
}

pub fn gzip_filter(boxes: impl Part) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(&bytes![boxes]).unwrap();
    boxed(b"bfil", bytes![[0xEC34_0B04_u32, 0x74C5_11D4, 0xA729_879E, 0xA354_8F0E], encoder.finish().unwrap()])
}

pub fn frames(count: u64) -> Vec<Vec<u8>> {
    (0..count).map(|seed| frame(8, seed)).collect()
}

/// A movie of one frame, whose sample entry has `in_entry` and whose sample table has `in_table` as well.
pub fn movie_with(sample: impl Part, in_entry: impl Part, in_table: impl Part) -> Vec<u8> {
    let sample = bytes![sample];
    let tables = bytes![sample_tables(&[sample.len() as u32], 1, &[MEDIA_START]), in_table];
    bytes![file_start(b"mjp2"), boxed(b"mdat", sample), moov(1, track(1, b"vide", 1, video_entry(in_entry), tables))]
}

/// A HEIF file of items with these types and data, numbered from 1, and with more boxes in `meta`.
pub fn heif(items: &[(&[u8], Vec<u8>)], in_meta: impl Part) -> Vec<u8> {
    let start = boxed(b"ftyp", b"j2ki\0\0\0\0mif1");
    let (mut offset, mut locations, mut entries) = (start.len() as u32 + 8, Vec::new(), Vec::new());
    for (id, (description, data)) in (1_u16..).zip(items) {
        locations.push(bytes![id, 0_u16, 1_u16, offset, data.len() as u32]);
        entries.push(full_box(b"infe", 2, 0, bytes![id, 0_u16, description]));
        offset += data.len() as u32;
    }
    let meta = bytes![
        full_box(b"hdlr", 0, 0, bytes![0_u32, b"pict", [0_u8; 13]]),
        full_box(b"pitm", 0, 0, 1_u16),
        full_box(b"iloc", 0, 0, bytes![0x4400_u16, items.len() as u16, locations]),
        full_box(b"iinf", 0, 0, bytes![items.len() as u16, entries]),
        in_meta,
    ];
    let data: Vec<_> = items.iter().map(|(_, data)| data).collect();
    bytes![start, boxed(b"mdat", data), full_box(b"meta", 0, 0, meta)]
}
