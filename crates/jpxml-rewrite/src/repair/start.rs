//! The start of a file: stray bytes before it, or first boxes that are gone.

use jpxml_check::causes;
use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_edit::Splice;
use jpxml_walk::encode::{box_header, boxed};
use jpxml_walk::scan::Finder;
use jpxml_walk::{BoxHeader, Format, Input, SIGNATURE_BOX, Walker};

use super::plan::{LONGEST_STRAY, Plan, counted};

pub(super) fn mend(input: &Input<'_>) -> Plan {
    if let Some(moov) = causes::moov_after_lost_start(input) {
        return start_movie(input, moov);
    }
    let mut plan = Plan::default();
    if let Some(size) = causes::prefix_size(input) {
        plan.remove(0..size, "stray bytes before the file");
        let (prefix, rest) = input.bytes().split_at(size as usize);
        let may_be_header = size > LONGEST_STRAY || prefix.iter().all(|byte| *byte == 0);
        if may_be_header && rest.starts_with(CODESTREAM_START) {
            plan.losses.push("the bytes before the codestream, which may have been the header of its container".into());
        }
    }
    let first = BoxHeader::at(input.bytes(), 0).filter(|first| first.code == b"ftyp");
    let brand = first.and_then(|first| input.bytes().get(first.body_start() as usize..)?.first_chunk());
    if matches!(brand, Some(b"jp2 " | b"jph "))
        && !input.bytes()[..input.bytes().len().min(256)].windows(4).any(|code| code == b"jP  ")
    {
        plan.insert(0, SIGNATURE_BOX, "the signature box", counted(SIGNATURE_BOX.len() as u64, "byte"));
    }
    plan
}

/// Writes `ftyp` and the header of `mdat` over the damage, so that the offsets in `moov` stay right.
fn start_movie(input: &Input<'_>, moov: u64) -> Plan {
    const FILE_TYPE_SIZE: u64 = 20;
    let tail = input.window(moov..input.bytes().len() as u64);
    let walker = Walker::with_format(&tail, Format::Boxes);
    let component = walker.root().number_at("moov/trak/mdia/hdlr/predefined");
    let brand = if component == Some(u32::from_be_bytes(*b"mhlr").into()) { *b"qt  " } else { *b"isom" };
    let size = FILE_TYPE_SIZE + if moov - FILE_TYPE_SIZE.min(moov) > u32::MAX.into() { 16 } else { 8 };
    // Where bytes are missing, a frame may have moved up to the start.
    let first_frame = Finder::new(input, 0..moov).next().map_or(moov, |frame| frame.start);
    let replaced = if first_frame < size { 0 } else { size };
    let start = [boxed(b"ftyp", &[brand, [0; 4], brand].concat()), box_header(b"mdat", moov - replaced)].concat();

    let mut plan = Plan::default();
    let what = "the start of the movie";
    plan.change(Splice::new(0..replaced, start), what, counted(replaced, "byte"), "'ftyp' and the header of 'mdat'");
    plan.losses.push("the brand, and whatever else lay in the damaged start of the file".into());
    plan
}
