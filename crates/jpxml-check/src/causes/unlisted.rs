//! Frames that are in a movie, and that its tables do not lead to.

use std::ops::Range;

use jpxml_walk::scan::Finder;
use jpxml_walk::{Element, Walker};

/// The offset of each whole codestream that is neither in one frame, nor in a chunk of another codec, nor in a box
/// that has its own use for it.
pub fn unlisted_frames<'a>(walker: &'a Walker<'a>) -> Vec<u64> {
    let (input, root) = (walker.input(), walker.root());
    // These point into `mdat` too.
    if ["meta/iloc", "ftbl", "page"].iter().any(|path| root.find(path).is_some()) {
        return Vec::new();
    }
    let is_still = root.find("jp2h").is_some();
    let has_own_use = |child: &Element<'_>| {
        [b"moov", b"meta", b"uuid"].iter().any(|code| child.is_box(code)) || is_still && child.is_box(b"jp2c")
    };
    let mut claims: Vec<Range<u64>> = root.children().filter(has_own_use).map(|child| child.range()).collect();
    for track in walker.movie().traks.iter().filter(|track| !track.is_jpeg2000()) {
        claims.extend(track.chunks(input).map(|chunk| chunk.offset..chunk.offset.saturating_add(chunk.size)));
    }
    // Frames of one size take no room in their table, so only the file limits their number.
    let most_frames = input.bytes().len() / 32;
    claims.extend(walker.stored_frames().take(most_frames).map(|frame| frame.range()));
    claims.sort_unstable_by_key(|claim| claim.start);

    let mut claims = claims.into_iter().peekable();
    let mut claimed_to = 0;
    let mut unlisted = Vec::new();
    for found in Finder::of_codestreams(input, root.range()) {
        while let Some(claim) = claims.next_if(|claim| claim.start <= found.start) {
            claimed_to = claimed_to.max(claim.end);
        }
        if found.end > claimed_to {
            unlisted.push(found.start);
        }
    }
    unlisted
}
