//! Offsets that a writer has cut down to 32 bits.

use jpxml_walk::Input;
use jpxml_walk::media::{Chunk, Trak};
use jpxml_walk::pictures::starts_picture;
use jpxml_walk::tiff::Dialect;
use jpxml_walk::tracks::Description;

const WRAP: u64 = 1 << 32;
/// A chunk that would lie further than this after the one before is more likely out of order.
const LONGEST_GAP: u64 = 1 << 30;

/// The chunks of a track, each at the first place after the one before that has the low 32 bits of its offset.
pub fn unwrapped_chunks<'a>(track: &'a Trak, input: &'a Input<'a>) -> impl Iterator<Item = Chunk> + use<'a> {
    let mut previous = 0;
    track.table_chunks(input).map(move |chunk| {
        let distance = chunk.offset.wrapping_sub(previous) % WRAP;
        previous = previous.saturating_add(distance);
        Chunk { offset: previous, ..chunk }
    })
}

/// Whether the offsets of a track make sense only when they are unwrapped.
pub fn has_wrapped_offsets(track: &Trak, input: &Input<'_>) -> bool {
    let file_size = input.bytes().len() as u64;
    let (_, width) = track.chunk_offsets.place(0);
    if file_size <= WRAP || width != 32 {
        return false;
    }
    let mut is_wrapped = false;
    let mut previous_end = None;
    for chunk in unwrapped_chunks(track, input) {
        // The file may be cut short as well.
        if chunk.offset >= file_size {
            break;
        }
        if previous_end.is_some_and(|end| chunk.offset.abs_diff(end) > LONGEST_GAP) && chunk.offset >= WRAP {
            return false;
        }
        let is_picture = track.entry(chunk.description).is_some_and(Description::has_whole_codestreams);
        if !is_wrapped && chunk.offset >= WRAP {
            if is_picture && !starts_picture(input, chunk.offset) {
                return false;
            }
            is_wrapped = true;
        }
        previous_end = Some(chunk.offset.saturating_add(chunk.size));
    }
    is_wrapped
}

/// The offset of the first directory, if this is an NDPI file over 4 GiB. Its header has 64 bits for that.
pub(super) fn large_ndpi_directory(bytes: &[u8]) -> Option<u64> {
    const FORMAT_FLAG: u16 = 65420;
    let dialect = Dialect::of(bytes).filter(|dialect| !dialect.big && bytes.len() as u64 > WRAP)?;
    let offset = dialect.number(bytes, 4, 8)?;
    let directory = dialect.directory(bytes, offset)?;
    if dialect.entries(bytes, &directory).any(|entry| entry.tag == FORMAT_FLAG) { Some(offset) } else { None }
}
