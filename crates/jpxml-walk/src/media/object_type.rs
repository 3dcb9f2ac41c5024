//! The codec behind an MPEG-4 sample entry. FFmpeg stores JPEG 2000 in MP4 as `mp4v`, and names it only in `esds`.

use crate::Element;

const ES_DESCRIPTOR: u8 = 3;
const DECODER_CONFIGURATION: u8 = 4;
const JPEG_2000: u8 = 0x6E;

pub(super) fn is_jpeg2000(entry: &Element<'_>) -> bool {
    let object_type = |esds: Element<'_>| decoder_configuration(esds.body())?.first().copied();
    entry.is_box(b"mp4v") && entry.boxes(b"esds").next().and_then(object_type) == Some(JPEG_2000)
}

/// The body of `esds` from the first field of its DecoderConfigDescriptor on (ISO/IEC 14496-1, 7.2.6.6).
pub fn decoder_configuration(esds: &[u8]) -> Option<&[u8]> {
    let [_, _, flags, rest @ ..] = descriptor_body(esds.get(4..)?, ES_DESCRIPTOR)? else { return None };
    // The flags announce the ID of a stream that it depends on, a counted URL, and the ID of a clock stream.
    let rest = if flags & 0x80 == 0 { rest } else { rest.get(2..)? };
    let rest = if flags & 0x40 == 0 { rest } else { rest.get(1 + usize::from(*rest.first()?)..)? };
    let rest = if flags & 0x20 == 0 { rest } else { rest.get(2..)? };
    descriptor_body(rest, DECODER_CONFIGURATION)
}

/// What follows the tag and the length, which has seven bits in each of up to four bytes.
fn descriptor_body(bytes: &[u8], tag: u8) -> Option<&[u8]> {
    let rest = bytes.strip_prefix(&[tag])?;
    rest.get(rest.iter().take(4).position(|byte| byte & 0x80 == 0)? + 1..)
}
