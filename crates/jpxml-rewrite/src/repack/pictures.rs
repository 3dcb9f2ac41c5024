//! The ranges of a file that are repacked, and the containers that cannot be.

use std::ops::Range;

use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_walk::media::Trak;
use jpxml_walk::packed::{Pack, PackedVec};
use jpxml_walk::tracks::Description;
use jpxml_walk::{Format, Walker};

use crate::Error;

/// A range of the file that holds one picture.
#[derive(Clone)]
pub(super) struct PictureRange {
    pub(super) range: Range<u64>,
    /// `None` for a still, whose range is exactly its codestream.
    pub(super) frame: Option<FramePlace>,
}

/// Which frame a picture is.
#[derive(Clone, Copy)]
pub(super) struct FramePlace {
    track: u32,
    number: u64,
    /// The offset of its sample entry.
    pub(super) entry: u64,
}

impl Pack for PictureRange {
    type Numbers = [u64; 5];

    fn pack(&self) -> [u64; 5] {
        let [start, size] = self.range.pack();
        let Some(FramePlace { track, number, entry }) = self.frame else { return [start, size, 0, 0, 0] };
        [start, size, u64::from(track) + 1, number, entry]
    }

    fn unpack([start, size, track, number, entry]: [u64; 5]) -> Self {
        let frame = track.checked_sub(1).map(|track| FramePlace { track: track as u32, number, entry });
        Self { range: Range::unpack([start, size]), frame }
    }
}

impl PictureRange {
    /// Puts its name before the reason for a refusal.
    pub(super) fn blame(&self, refusal: Error) -> Error {
        let Some(FramePlace { track, number, .. }) = self.frame else { return refusal };
        refusal.map_reason(|reason| format!("frame {number} of track {track}: {reason}"))
    }
}

const FORMATS: &str = "only codestreams, JP2, JPH, JPX and movies are rewritten";

pub(super) fn refuse_other_containers<'a>(walker: &'a Walker<'a>) -> Result<(), Error> {
    let root = walker.root();
    let has = |code| root.boxes(code).next().is_some();
    let reason = match walker.format() {
        Format::Codestream => return Ok(()),
        Format::Boxes if has(b"mhdr") || has(b"page") => format!("it is a JPM file, and {FORMATS}"),
        Format::Boxes if has(b"ftbl") || has(b"j2cx") => "it stores a codestream in fragments, or by reference".into(),
        Format::Boxes if root.boxes(b"jp2c").nth(1).is_some() => "it has more than one codestream".into(),
        Format::Boxes if walker.movie().is_compressed => "its moov is compressed (cmov)".into(),
        Format::Boxes if root.boxes(b"jp2c").any(|jp2c| has(b"rreq") && !jp2c.body().starts_with(CODESTREAM_START)) => {
            "its picture is not JPEG 2000".into()
        }
        Format::Boxes if root.find("meta/pitm").is_some() => format!("it has HEIF items, and {FORMATS}"),
        Format::Boxes => return Ok(()),
        Format::Mxf => "it is an MXF file, whose partitions and index tables are not rewritten".into(),
        Format::Tiff => format!("it is a TIFF file, and {FORMATS}"),
        _ => FORMATS.into(),
    };
    Err(Error::Unfit(reason))
}

/// In file order. The tables of a movie must have passed the check.
pub(super) fn list<'a>(walker: &'a Walker<'a>) -> Result<PackedVec<PictureRange>, Error> {
    let root = walker.root();
    if walker.format() == Format::Codestream {
        return Ok(PackedVec::from_iter([PictureRange { range: root.range(), frame: None }]));
    }
    let mut pictures: PackedVec<_> =
        root.boxes(b"jp2c").map(|jp2c| PictureRange { range: jp2c.body_range(), frame: None }).collect();
    walker.movie().traks.iter().try_for_each(|track| refuse_track(walker, track))?;
    for frame in walker.stored_frames() {
        /// No codestream is shorter.
        const SHORTEST_FRAME: u64 = 64;
        let id = frame.track.id;
        if pictures.len() as u64 > root.size() / SHORTEST_FRAME {
            return Err(Error::Unfit(format!("track {id} has more frames than the file has room for")));
        }
        let entry = frame.description.map_or(0, Description::offset);
        let place = FramePlace { track: id, number: frame.number, entry };
        pictures.push(PictureRange { range: frame.range(), frame: Some(place) });
    }
    pictures.sort_by_key(|picture| picture.range.start);
    let mut apart = PackedVec::<PictureRange>::default();
    for picture in pictures.into_items() {
        match apart.last() {
            // A frame that is shown twice may be stored once.
            Some(last) if last.range == picture.range => {}
            Some(last) if last.range.end > picture.range.start => {
                return Err(picture.blame(Error::Unfit("it overlaps another frame".into())));
            }
            _ => apart.push(picture),
        }
    }
    if apart.is_empty() { Err(Error::Unfit("it has no JPEG 2000 picture".into())) } else { Ok(apart) }
}

fn refuse_track<'a>(walker: &'a Walker<'a>, track: &Trak) -> Result<(), Error> {
    let trafs = walker.root().boxes(b"moof").flat_map(|moof| moof.boxes(b"traf"));
    let own_trafs = trafs.filter(|traf| traf.number_at("tfhd/track_id") == Some(track.id.into()));
    let mut tables = track.sample_table(walker).into_iter().chain(own_trafs);
    let reason = if track.handler == b"hint" {
        "is a hint track, whose offsets into the frames could not follow"
    } else if !track.is_jpeg2000() {
        return Ok(());
    } else if track.entries.iter().any(|entry| entry.is_external) {
        "has frames in another file"
    } else if track.entries.iter().any(|entry| entry.prefix.is_some()) {
        "stores the main header of its frames apart from them, in 'jp2x'"
    } else if track.entries.iter().any(|entry| !entry.is_jpeg2000) {
        "also has frames of another codec"
    } else if tables.any(|table| table.find("subs").is_some()) {
        "divides its frames in 'subs', which could not follow"
    } else {
        return Ok(());
    };
    Err(Error::Unfit(format!("track {} {reason}", track.id)))
}
