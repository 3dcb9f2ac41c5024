//! The boxes that make a picture wrong once it loses layers or resolutions.

use jpxml_walk::setting::Setting;
use jpxml_walk::{Element, Name};

use super::options::Repack;
use crate::Error;

/// The start of the UUID of a world file.
const WORLD_FILE: &[u8] = b"\x96\xA9\xF1\xF1";

/// The depths of a sign, an exponent and a mantissa, as LuraTech stores floating-point samples.
const SPLIT_FLOAT: [u8; 3] = [0x80, 7, 22];

/// Looks through the file, or through a frame that has boxes of its own.
pub(super) fn refuse(parent: &Element<'_>, options: &Repack<'_>) -> Result<(), Error> {
    let not_colours = format_args!("so {} and {} would turn it into noise", Setting("reduce"), Setting("layers"));
    const IN_PIXELS: &str = "which counts pixels and cannot be rescaled; remove that box first";
    for child in parent.children() {
        let Name::Box(code) = child.name() else { continue };
        let offset = child.offset();
        let reason = match &code.0 {
            b"pclr" => format!("its samples are indexes into the palette at offset {offset}, {not_colours}"),
            b"pxfm" => format!("its samples are bit patterns of the format at offset {offset}, {not_colours}"),
            b"bpcc" if child.body() == SPLIT_FLOAT => format!("its components are the parts of floats, {not_colours}"),
            b"comp" | b"inst" if options.reduce > 0 => format!("it has a composition at offset {offset}, {IN_PIXELS}"),
            b"roid" if options.reduce > 0 => format!("it has a region at offset {offset}, {IN_PIXELS}"),
            b"uuid" if options.reduce > 0 && child.body().starts_with(WORLD_FILE) => {
                format!("it has a world file at offset {offset}, {IN_PIXELS}")
            }
            b"jp2h" | b"j2kH" | b"jpch" | b"jplh" | b"jclx" | b"asoc" | b"grp " | b"moov" | b"trak" | b"mdia"
            | b"minf" | b"stbl" | b"stsd" | b"mjp2" | b"MJ2C" | b"j2ki" | b"mp4v" => {
                refuse(&child, options)?;
                continue;
            }
            _ => continue,
        };
        return Err(Error::Unfit(reason));
    }
    Ok(())
}
