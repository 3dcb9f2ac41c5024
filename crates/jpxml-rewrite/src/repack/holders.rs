//! The ranges of a file that are repacked, and the containers that cannot be.

use std::ops::Range;

use jpxml_codestream::marker::CODESTREAM_START;
use jpxml_walk::media::{Sample, Track};
use jpxml_walk::{Element, Format, Walker};

use super::Refusal;

/// A range of the file that holds one picture.
pub(super) struct Holder<'a> {
    pub(super) range: Range<u64>,
    /// `None` for a still, whose range is exactly its codestream.
    pub(super) frame: Option<(&'a Track, Sample)>,
}

impl Holder<'_> {
    /// Puts its name before a reason.
    pub(super) fn blame(&self, reason: Refusal) -> Refusal {
        match self.frame {
            Some((track, sample)) => format!("frame {} of track {}: {reason}", sample.number, track.id),
            None => reason,
        }
    }
}

const FORMATS: &str = "only codestreams, JP2, JPH, JPX and movies are rewritten";

pub(super) fn refuse_other_containers<'a>(walker: &'a Walker<'a>) -> Result<(), Refusal> {
    let root = walker.root();
    let has = |code| root.boxes(code).next().is_some();
    let reason = match walker.format() {
        Format::Codestream => return Ok(()),
        Format::Boxes if has(b"mhdr") || has(b"page") => format!("it is a JPM file, and {FORMATS}"),
        Format::Boxes if has(b"ftbl") || has(b"j2cx") => "it stores a codestream in fragments, or by reference".into(),
        Format::Boxes if root.boxes(b"jp2c").nth(1).is_some() => "it has more than one codestream".into(),
        Format::Boxes if root.find("moov/cmov").is_some() => "its moov is compressed (cmov)".into(),
        Format::Boxes if root.boxes(b"jp2c").any(|jp2c| has(b"rreq") && !jp2c.body().starts_with(CODESTREAM_START)) => {
            "its picture is not JPEG 2000".into()
        }
        Format::Boxes if root.find("meta/pitm").is_some() => format!("it has HEIF items, and {FORMATS}"),
        Format::Boxes => return Ok(()),
        Format::Mxf => "it is an MXF file, whose partitions and index tables are not rewritten".into(),
        Format::Tiff => format!("it is a TIFF file, and {FORMATS}"),
        _ => FORMATS.into(),
    };
    Err(reason)
}

/// In file order. The tables of a movie must have passed the check.
pub(super) fn list<'a>(walker: &'a Walker<'a>) -> Result<Vec<Holder<'a>>, Refusal> {
    let root = walker.root();
    if walker.format() == Format::Codestream {
        return Ok(vec![Holder { range: root.range(), frame: None }]);
    }
    let mut holders: Vec<_> =
        root.boxes(b"jp2c").map(|jp2c| Holder { range: jp2c.body_range(), frame: None }).collect();
    for (trak, track) in tracks(&root) {
        if track.handler == b"hint" {
            return Err(format!("track {} is a hint track, whose offsets into the frames could not follow", track.id));
        }
        if track.entries.iter().any(|entry| entry.is_jpeg2000) {
            refuse_track(&trak, track)?;
            add_frames(&root, track, &mut holders)?;
        }
    }
    holders.sort_by_key(|holder| holder.range.start);
    // A frame that is shown twice may be stored once.
    holders.dedup_by(|next, kept| next.range == kept.range);
    if let Some([_, later]) = holders.array_windows().find(|[earlier, later]| earlier.range.end > later.range.start) {
        return Err(later.blame("it overlaps another frame".into()));
    }
    if holders.is_empty() { Err("it has no JPEG 2000 picture".into()) } else { Ok(holders) }
}

/// Each track with its box.
pub(super) fn tracks<'a>(root: &Element<'a>) -> impl Iterator<Item = (Element<'a>, &'a Track)> + use<'a> {
    root.boxes(b"moov").take(1).flat_map(|moov| moov.boxes(b"trak")).zip(&root.walker().movie().tracks)
}

fn refuse_track(trak: &Element<'_>, track: &Track) -> Result<(), Refusal> {
    let root = trak.walker().root();
    let trafs = root.boxes(b"moof").flat_map(|moof| moof.boxes(b"traf"));
    let own_trafs = trafs.filter(|traf| traf.number_at("tfhd/track_id") == Some(track.id.into()));
    let mut tables = trak.find("mdia/minf/stbl").into_iter().chain(own_trafs);
    let reason = if track.entries.iter().any(|entry| entry.is_external) {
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
    Err(format!("track {} {reason}", track.id))
}

fn add_frames<'a>(root: &Element<'a>, track: &'a Track, holders: &mut Vec<Holder<'a>>) -> Result<(), Refusal> {
    /// No codestream is shorter.
    const SHORTEST_FRAME: u64 = 64;
    let input = root.walker().input();
    for chunk in track.chunks(input).filter(|chunk| chunk.size > 0) {
        for sample in chunk.samples(input).filter(|sample| sample.size > 0) {
            let range = sample.offset..sample.offset.saturating_add(sample.size);
            let holder = Holder { range, frame: Some((track, sample)) };
            if holder.range.end > root.size() {
                return Err(holder.blame("it is not in the file".into()));
            }
            if holders.len() as u64 > root.size() / SHORTEST_FRAME {
                return Err(format!("track {} has more frames than the file has room for", track.id));
            }
            holders.push(holder);
        }
    }
    Ok(())
}
