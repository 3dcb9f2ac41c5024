//! What a description gives back. Text in it may come from the file, and may hold any character.

use crate::charts::Charts;
use crate::{Coding, DisplayFormat, Item, Loss};

/// What one file holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Info {
    /// Its format, as the report of a check names it.
    pub format: &'static str,
    /// The brand of an ISO base media file, or the operational pattern of MXF.
    pub variant: Option<String>,
    /// Its bytes.
    pub size: u64,
    /// The title of a movie, or of the material package of MXF.
    pub title: Option<String>,
    /// The program that the container names as its writer.
    pub writer: Option<String>,
    /// Its images and tracks of JPEG 2000.
    pub pictures: Vec<Picture>,
    /// All other images and tracks.
    pub others: Vec<Other>,
    /// Its metadata.
    pub metadata: Vec<Item>,
    /// What could not be read.
    pub notes: Vec<String>,
    /// How many pictures have been taken out of the list.
    #[doc(hidden)]
    pub more_pictures: usize,
    /// The same for the others.
    #[doc(hidden)]
    pub more_others: usize,
}

/// One image, one track, or one directory of TIFF.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Picture {
    /// What to call it, such as `image 1` or `track 2`.
    pub name: String,
    /// The ID of its track.
    pub track: Option<u32>,
    /// The width of its first frame or, failing that, what its container says.
    pub width: Option<u64>,
    /// The height likewise, with both fields if a frame has two.
    pub height: Option<u64>,
    /// The colour space that its container states, as far as the codestream of a frame bears it out.
    pub colour: Option<String>,
    /// The name of its primaries, such as `BT.709`, as its container states them.
    pub primaries: Option<&'static str>,
    /// The same for its transfer characteristic.
    pub transfer: Option<&'static str>,
    /// The same for the matrix that makes luma and chroma.
    pub matrix: Option<&'static str>,
    /// How it is shown, if it is a track.
    pub display: Option<DisplayFormat>,
    /// The timecode at which it starts to play, such as `01:00:00:00`, or `01:00:00;00` with drop-frame counting.
    pub timecode: Option<String>,
    /// Pixels an inch at capture, across and down.
    pub capture_ppi: Option<[f64; 2]>,
    /// The same for display.
    pub display_ppi: Option<[f64; 2]>,
    /// The number of its frames, as `Frames` counts them; 1 for a still.
    pub frames: u64,
    /// The number of those whose headers could be read.
    pub frames_read: u64,
    /// Its timing, if it is a track that states one.
    pub motion: Option<Motion>,
    /// The number of its codestreams that could be read.
    pub codestreams: u64,
    /// The bytes of its frames or codestreams.
    pub bytes: u64,
    /// The bits of the samples in those codestreams, over their own bits.
    pub compression_ratio: Option<f64>,
    /// How its first codestream is coded.
    pub coding: Option<Coding>,
    /// The first frames that are coded otherwise than the one before.
    pub changes: Vec<Change>,
    /// The number of all such frames.
    pub change_count: u64,
    /// Whether it is lossless.
    pub loss: Loss,
    #[doc(hidden)]
    pub charts: Charts,
}

/// The timing of a track.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Motion {
    /// Whole pictures a second, each with all its fields and eyes.
    pub frame_rate: f64,
    /// Whether that is only their average.
    pub is_rate_variable: bool,
    /// The frames in each: more than 1 for stereo, and for fields that are stored apart.
    pub frames_per_unit: u64,
    /// Whether each frame is one eye.
    pub is_stereoscopic: bool,
    /// The time for which it plays, by its edits.
    pub seconds: f64,
    /// The number of the frames that play in that time, unless it would take too long to tell.
    pub frames_played: Option<u64>,
    /// Bits a second, over all its frames.
    pub average_bit_rate: f64,
    /// The highest bit rate of one frame, over the time for which it is shown.
    pub peak_bit_rate: f64,
    /// The first frame with that rate, from 1.
    pub peak_frame: u64,
}

/// A frame that is coded otherwise than the one before, or has other colours.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// Its number, from 1.
    pub frame: u64,
    /// How it is coded.
    pub coding: Coding,
    /// Its colours, as [`Picture::colour`] has them.
    pub colour: Option<String>,
}

/// An image or a track that is not JPEG 2000.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Other {
    /// What to call it.
    pub name: String,
    /// `image`, `video`, `sound` or `data`.
    pub kind: &'static str,
    /// Its coding, as far as the container names it.
    pub codec: String,
    /// The width and the height of a picture.
    pub size: Option<[u64; 2]>,
    /// The number of its channels, or of a picture's components.
    pub channels: Option<u64>,
    /// The bits of a sample.
    pub bits: Option<u64>,
    /// Samples of sound a second.
    pub sample_rate: Option<f64>,
    /// The time for which it plays.
    pub seconds: Option<f64>,
}
