//! The boxes inside a gzip `bfil` (Part 2, M.11.14).

use std::io::Read;

use flate2::bufread::MultiGzDecoder;
use jpxml_walk::Element;

use super::{Jpx, Origin, VirtualBoxes};
use crate::limits::{FILTER_DEPTH, UNPACKED_BYTES};
use crate::log::Log;
use crate::rules::jpx::*;

const GZIP: [u8; 16] = 0xEC34_0B04_74C5_11D4_A729_879E_A354_8F0E_u128.to_be_bytes();
/// Setting up a decoder takes about as long as unpacking this much.
const LEAST_COST: u64 = 1 << 10;

/// `holder` is the type of the box that the filter is in, and so its boxes too.
pub(super) fn unpack(bfil: &Element<'_>, outer: Option<[u8; 4]>, jpx: &mut Jpx, log: &mut Log) -> Option<VirtualBoxes> {
    let Some(packed) = bfil.body().strip_prefix(&GZIP) else {
        jpx.uses.doubt_all();
        log.note("A binary filter other than gzip was not opened.");
        return None;
    };
    let depth = if let Origin::Filter { depth, .. } = jpx.origin { depth } else { 0 };
    let room = jpx.unpacked_left;
    let mut unpacked = Vec::new();
    let mut is_within_limits = depth < FILTER_DEPTH && (packed.len() as u64) < room;
    if is_within_limits {
        bfil.walker().input().prefetch(bfil.body_range());
        let outcome = MultiGzDecoder::new(packed).take(room + 1).read_to_end(&mut unpacked);
        // Noting the read lets its pages go.
        bfil.walker().input().blocks(bfil.body_range()).for_each(drop);
        jpx.unpacked_left = room.saturating_sub(LEAST_COST.max(unpacked.len().max(packed.len()) as u64));
        is_within_limits = unpacked.len() as u64 <= room;
        if let Err(cause) = outcome {
            let size = unpacked.len();
            let message = format_args!("unpacking fails after {size} bytes ({cause}); expected gzip data");
            log.add(&BAD_FILTER_DATA, bfil.offset(), message);
            return None;
        }
    }
    if !is_within_limits {
        let most = UNPACKED_BYTES >> 20;
        jpx.uses.doubt_all();
        log.note(format_args!(
            "Binary filters were opened up to {most} MiB and {FILTER_DEPTH} deep; the rest was not checked."
        ));
        return None;
    }
    let origin = Origin::Filter { outer, depth: depth + 1 };
    Some(VirtualBoxes { boxes: unpacked, source: (bfil.offset(), "the unpacked data"), origin })
}
