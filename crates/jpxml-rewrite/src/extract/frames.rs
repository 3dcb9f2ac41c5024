//! The frames of a JPEG 2000 track.

use std::ops::RangeInclusive;

use jpxml_index::Error;
use jpxml_walk::Walker;
use jpxml_walk::setting::Setting;
use jpxml_walk::tracks::{Frame, Obstacle, Track};

use super::Codestream;

/// The frames of one JPEG 2000 track, numbered from 1 in the order of its tables, or of its essence.
#[derive(Clone, Copy)]
pub struct Frames<'a> {
    walker: &'a Walker<'a>,
    track: Track<'a>,
}

impl<'a> Frames<'a> {
    /// The frames of the track with this ID, or else of the first JPEG 2000 track.
    pub fn of(walker: &'a Walker<'a>, track_id: Option<u32>) -> Result<Self, Error> {
        let Some(track) = walker.jpeg2000_track(track_id) else {
            return Err(Error::NotFound(match track_id {
                _ if walker.movie().is_compressed => {
                    "its moov is compressed (cmov), so its tracks cannot be read".into()
                }
                None if walker.tracks().any(|track| track.is_jpeg2000()) => {
                    format!(
                        "no frame of its JPEG 2000 track is left; {} finds any codestreams that are",
                        Setting("scan")
                    )
                }
                None => "it has no JPEG 2000 track".into(),
                Some(id) if walker.tracks().any(|track| track.id == id) => format!("track {id} is not JPEG 2000"),
                Some(id) => format!("it has no track {id}"),
            }));
        };
        if track.frames(1..=1).any(|frame| frame.obstacle == Some(Obstacle::Encrypted)) {
            return Err(Error::Unavailable(ENCRYPTED.into()));
        }
        Ok(Self { walker, track })
    }

    /// The ID of the track.
    pub fn track_id(&self) -> u32 {
        self.track.id
    }

    /// The number of frames that the tables describe, or that the essence has.
    pub fn count(&self) -> u64 {
        self.track.count()
    }

    /// Why the frames up to the last one, which has this number, are not all that the track had.
    #[doc(hidden)]
    pub fn shortfall(&self, last: u64) -> Option<String> {
        let id = self.track.id;
        match self.track.stated_count() {
            Some(stated) if stated > last => {
                Some(format!("track {id} states {stated} frames, and has none after frame {last}"))
            }
            _ if self.track.lacks_fragments() => Some(format!(
                "movie fragments of track {id} are missing or damaged, and the numbers count only the frames that are left"
            )),
            _ => None,
        }
    }

    /// The frames with these numbers, each as its number and its one codestream, or two if it is interlaced.
    pub fn range(&self, numbers: RangeInclusive<u64>) -> impl Iterator<Item = (u64, Vec<Codestream<'a>>)> + use<'a> {
        let walker = self.walker;
        if numbers.start() < numbers.end() {
            self.track.prefetch(numbers.clone());
        }
        self.track.frames(numbers).map(move |frame| (frame.number, codestreams_of(walker, &frame)))
    }
}

const ENCRYPTED: &str = "its essence is encrypted, and jpxml does not decrypt";

fn codestreams_of<'a>(walker: &'a Walker<'a>, frame: &Frame<'a>) -> Vec<Codestream<'a>> {
    const BY_XPATH: &str = "the XPath //sample extracts the samples that are there";
    let obstacle = match frame.obstacle {
        None => return Codestream::all(walker, frame.codestreams()),
        Some(Obstacle::Encrypted) => ENCRYPTED.into(),
        Some(Obstacle::Cut) => format!("it is cut short, from offset {} on; {BY_XPATH}", frame.offset),
        Some(Obstacle::Lost(offset)) => format!("it was lost in the damage at offset {offset}"),
        Some(Obstacle::Unnumbered(offset)) => {
            format!("the damage at offset {offset} hides frames, and no index leads to this one; {BY_XPATH}")
        }
    };
    vec![Codestream { obstacle: Some(obstacle), ..Codestream::new(walker, Default::default()) }]
}

impl std::fmt::Debug for Frames<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Frames").field("track_id", &self.track.id).finish_non_exhaustive()
    }
}
