//! Tells another file from an edited or damaged state of the same one.
//!
//! Its pictures tell. Sound does so only in a file without any, as silence is the same everywhere.

use jpxml_codestream::span;
use jpxml_walk::Element;

use super::aligned::Alignment;
use super::changes::{Media, Node};
use super::placement::Placement;

/// What has become of the payloads of pictures, or of sound.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Fates {
    pub same: u64,
    /// With other bytes of the same size.
    pub different: u64,
    pub resized: u64,
    cut_off: u64,
}

/// By [`Media`].
pub(super) type FatesOfMedia = [Fates; 3];

impl Fates {
    fn are_mostly_other(self) -> bool {
        self.same * 10 < (self.same + self.different + self.resized).max(1)
    }
}

/// What the second file has in the places of the first one's payloads.
pub(super) struct Kinship {
    media: Media,
    in_place: Fates,
    is_cut: bool,
    is_resized: bool,
}

impl Kinship {
    pub fn new(placement: &Placement<'_>, root: Element<'_>) -> Self {
        let mut fates = FatesOfMedia::default();
        count_in_place(placement, &Node::root(root), &mut fates);
        let media = if fates[Media::Picture as usize] == Fates::default() { Media::Sound } else { Media::Picture };
        let is_resized = placement.a.bytes().len() != placement.b.bytes().len();
        Self { media, is_resized, in_place: fates[media as usize], is_cut: placement.is_one_cut_from_the_other() }
    }

    /// Whether the second file may be what damage has left of the first.
    pub fn is_remnant(&self) -> bool {
        self.is_cut || !self.in_place.are_mostly_other()
    }

    /// Whether neither damage nor an edit explains why the second file has almost none of the first one's media.
    pub fn has_other_media(&self, as_edit: &Alignment<'_>) -> bool {
        /// So many that all differ are no mishap. Fewer may have rotted, if they have kept their sizes.
        const MANY: u64 = 8;
        const MANY_FIELDS: usize = 32;
        let paired = as_edit.fates[self.media as usize];
        let has_other_payloads = match as_edit.has_new_damage {
            _ if self.in_place == Fates::default() => false,
            true => paired.resized >= MANY,
            false => paired.different >= MANY || paired.resized >= paired.different,
        };
        let has_other_fields = self.is_resized && as_edit.changes.fields.len() >= MANY_FIELDS;
        (has_other_payloads || has_other_fields) && paired.are_mostly_other() && !self.is_remnant()
    }
}

fn count_in_place(placement: &Placement<'_>, node: &Node<'_, '_>, fates: &mut FatesOfMedia) {
    const LEAST_SIZE: u64 = 8;
    let (range, media) = (node.element.range(), node.media());
    if media == Media::Neither {
        node.element.children().for_each(|child| count_in_place(placement, &node.child(child, 0), fates));
    } else if span(&range) < LEAST_SIZE {
        // It may be anywhere by chance.
    } else if placement.difference_in(range.clone()).is_none() {
        fates[media as usize].same += 1;
    } else if range.end <= placement.b.bytes().len() as u64 {
        fates[media as usize].different += 1;
    } else {
        fates[media as usize].cut_off += 1;
    }
}
