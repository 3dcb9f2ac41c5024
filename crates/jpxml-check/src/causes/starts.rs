//! What a transfer can do to the start of a file.

use jpxml_codestream::Size;
use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_codestream::search::occurrences;
use jpxml_walk::layout::is_known_box;
use jpxml_walk::mxf::is_mxf;
use jpxml_walk::scan::Finder;
use jpxml_walk::tiff::Dialect;
use jpxml_walk::views::Family;
use jpxml_walk::{BoxHeader, FourCc, Input, SIGNATURE_BOX, is_other_format};
use memchr::memmem;

use super::framing::moov_search_start;

/// What lies further into a file is embedded in it, and is left to a scan.
const LONGEST_PREFIX: usize = 64 << 10;

/// Whether the signature has other line ends, which is what its CR LF and its LF are there to show.
pub fn has_converted_line_ends(bytes: &[u8]) -> bool {
    let (header, signature) = SIGNATURE_BOX.split_at(8);
    let Some(rest) = bytes.strip_prefix(header) else { return false };
    let size = rest.iter().take(8).take_while(|byte| signature.contains(byte)).count();
    let forms: [&[u8]; 7] = [
        b"\n\x87\n",
        b"\r\x87\r",
        b"\r\r\x87\r",
        b"\n\n\x87\n",
        b"\r\n\x87\r\n",
        b"\r\r\n\x87\r\n",
        b"\r\n\r\n\x87\r\n",
    ];
    forms.contains(&&rest[..size])
}

/// The brand in the first bytes of a file whose lengths are not to be trusted.
pub(super) fn brand(bytes: &[u8]) -> Option<FourCc> {
    let code = memmem::find(&bytes[..bytes.len().min(32)], b"ftyp")?;
    bytes[code + 4..].first_chunk().copied().map(FourCc)
}

/// Whether the bytes start as a file of some format does.
fn has_own_start(bytes: &[u8]) -> bool {
    let is_known = BoxHeader::at(bytes, 0).is_none_or(|first| is_known_box(first.code));
    is_known
        || bytes.starts_with(CODESTREAM_START)
        || Dialect::of(bytes).is_some()
        || is_other_format(bytes)
        || is_mxf(bytes)
}

/// The offset of the `moov` that ends a file whose first boxes are gone.
pub fn moov_after_lost_start(input: &Input<'_>) -> Option<u64> {
    let bytes = input.bytes();
    if has_own_start(bytes) {
        return None;
    }
    let size = bytes.len() as u64;
    let second = BoxHeader::at(bytes, 0)?.end_within(size).and_then(|end| BoxHeader::at(bytes, end));
    if second.is_some_and(|second| second.code.is_printable()) || prefix_size(input).is_some() {
        return None;
    }
    last_moov(input)
}

/// The offset of a `moov` that ends with the file.
fn last_moov(input: &Input<'_>) -> Option<u64> {
    let bytes = input.bytes();
    let size = bytes.len() as u64;
    let is_whole = |offset: &u64| {
        let ends_the_file = BoxHeader::at(bytes, *offset).is_some_and(|moov| moov.length == size - offset);
        ends_the_file && BoxHeader::at(bytes, offset + 8).is_some_and(|first| first.code == b"mvhd")
    };
    occurrences(bytes, moov_search_start(size).max(4)..size, b"moov", Some(input)).map(|at| at - 4).find(is_whole)
}

/// Whether the picture at an offset is only the first that is left of a movie, or of some other container.
fn is_one_of_many(input: &Input<'_>, start: u64) -> bool {
    let mut finder = Finder::new(input, start..input.bytes().len() as u64);
    let has_other = finder.next().is_some_and(|first| first.start > start || finder.next().is_some());
    has_other || last_moov(input).is_some()
}

/// The number of bytes before a file of boxes or a codestream, if they are not the start of some other format.
pub fn prefix_size(input: &Input<'_>) -> Option<u64> {
    let bytes = input.bytes();
    if has_own_start(bytes) {
        return None;
    }
    let first = BoxHeader::at(bytes, 0)?;
    let start = &bytes[..bytes.len().min(LONGEST_PREFIX)];
    let is_file_type = |at: &usize| {
        let header = BoxHeader::at(bytes, *at as u64);
        // After a damaged signature or an unknown box, `ftyp` is not the start.
        let is_second =
            *at as u64 == first.length || *at == SIGNATURE_BOX.len() && bytes[8..].starts_with(&SIGNATURE_BOX[8..]);
        !is_second && header.is_some_and(|header| (16..256).contains(&header.length) && header.length.is_multiple_of(4))
    };
    let signature = memmem::find(start, SIGNATURE_BOX);
    let file_type = memmem::find_iter(start, b"ftyp").filter_map(|at| at.checked_sub(4)).next();
    let codestream = memmem::find(start, CODESTREAM_START);
    let earliest = [signature, file_type, codestream].into_iter().flatten().min()?;
    let is_start = if Some(earliest) == signature {
        let is_still = brand(&bytes[earliest..]).and_then(Family::of_brand).is_some_and(Family::is_plain);
        !is_still || is_macbinary(bytes, earliest as u64) || !is_one_of_many(input, earliest as u64)
    } else if Some(earliest) == file_type {
        is_file_type(&earliest) && brand(&bytes[earliest..]).is_some_and(|brand| Family::of_brand(brand).is_none())
    } else {
        // In a box, it is what is left of a file that has lost its start.
        let is_boxed = [b"jp2c", b"mdat"].iter().any(|code| memmem::find(&bytes[..earliest], *code).is_some());
        let is_sound = Size::at_start(&bytes[earliest..]).is_some_and(|size| size.is_sound());
        !is_boxed && is_sound && !is_one_of_many(input, earliest as u64)
    };
    if is_start { Some(earliest as u64) } else { None }
}

/// Whether a prefix is the header of MacBinary: 128 bytes, with a zero and then the counted name of the file.
pub(super) fn is_macbinary(bytes: &[u8], size: u64) -> bool {
    size == 128 && bytes[0] == 0 && (1..=63).contains(&bytes[1]) && bytes[74] == 0
}
