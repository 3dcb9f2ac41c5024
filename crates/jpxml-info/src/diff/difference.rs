//! What a comparison has found.

use std::ops::{Range, RangeInclusive};

/// Whether two things are the same. Of several, the greatest holds for the whole.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// They are.
    #[default]
    Same,
    /// A document lacks what it would take to tell.
    Unknown,
    /// They are not.
    Different,
}

impl Likeness {
    pub(super) fn of(is_same: bool) -> Self {
        if is_same { Self::Same } else { Self::Different }
    }

    /// Whether they are the same, if that is known.
    pub fn is_same(self) -> Option<bool> {
        if self == Self::Unknown { None } else { Some(self == Self::Same) }
    }
}

/// How a second file differs from a first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Whether every byte is the same.
    pub bytes: Likeness,
    /// Whether the pictures are, however they are stored. `None` if neither has any.
    pub pictures: Option<Likeness>,
    /// The same for the sound.
    pub sound: Option<Likeness>,
    /// Whether the two have so little in common that they cannot be states of one file. No field or element is listed then.
    pub is_other_file: bool,
    /// Whether the fingerprint in a document shows that its own values have changed since it was written.
    pub is_document_altered: bool,
    /// The fields that have another value.
    pub fields: Vec<FieldChange>,
    /// The other elements that have changed.
    pub elements: Vec<ElementChange>,
    /// How many more fields and elements have changed. Only the first 1,000 of each are listed.
    pub unlisted: u64,
    /// How many pointers and lengths have followed those changes.
    pub pointers: u64,
    /// The frames and the chunks that differ, or that only one of the two has.
    pub frames: Vec<TrackChange>,
    /// Why a verdict is unknown, if one is.
    pub doubt: Option<&'static str>,
    /// What else there is to say, in words.
    pub notes: Vec<String>,
}

/// A field that has another value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FieldChange {
    /// What people call it, such as `title`.
    pub name: String,
    /// Its location path.
    pub path: String,
    /// Its offset.
    pub offset: u64,
    /// Its value in the first file. Of a long one, this is the part around the difference, with `…` for the rest.
    pub old: String,
    /// Its value in the second. If damage keeps it from being read, both are the stored bytes, in hex after `0x`.
    pub new: String,
}

/// An element that has changed, or some siblings in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ElementChange {
    /// What has become of it.
    pub kind: ChangeKind,
    /// Its location path, or that of the first.
    pub path: String,
    /// The number of siblings.
    pub count: u64,
    /// The bytes among which the change is.
    pub range: Range<u64>,
    /// The track and the number of the frame or chunk that it belongs to.
    pub frame: Option<(u32, u64)>,
}

/// What has become of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It has other bytes.
    Differs,
    /// It is all zeros in the second file.
    Zeroed,
    /// Only the second file has it.
    Added,
    /// Only the first has it.
    Removed,
    /// It has another place among its siblings.
    Moved,
    /// Its children are in another order.
    Reordered,
}

impl ChangeKind {
    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::Differs => "differs",
            Self::Zeroed => "zeroed",
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Moved => "moved",
            Self::Reordered => "reordered",
        }
    }
}

/// The frames of one track that differ. Those of a track without pictures are its chunks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrackChange {
    /// The ID of the track.
    pub track: u32,
    /// Whether it has pictures.
    pub is_video: bool,
    /// Their numbers, from 1.
    pub frames: Vec<RangeInclusive<u64>>,
    /// For each of the first few ranges, the timecodes of its first and last frame, or the times at which its first and
    /// last chunk start.
    pub times: Vec<[String; 2]>,
}

impl Difference {
    /// Whether the pictures and the sound are the same.
    pub fn pictures_and_sound(&self) -> Likeness {
        self.pictures.max(self.sound).unwrap_or(Likeness::Same)
    }

    /// The same difference from the second file to the first.
    pub(super) fn reversed(mut self) -> Self {
        for field in &mut self.fields {
            std::mem::swap(&mut field.old, &mut field.new);
        }
        for element in &mut self.elements {
            element.kind = match element.kind {
                ChangeKind::Added => ChangeKind::Removed,
                ChangeKind::Removed => ChangeKind::Added,
                ChangeKind::Zeroed => ChangeKind::Differs,
                other => other,
            };
        }
        self
    }
}
