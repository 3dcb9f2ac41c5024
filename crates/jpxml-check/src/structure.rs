//! Rules that hold for boxes of any format: the damage that the walker meets, and counts of children.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use jpxml_walk::{Defect, DefectKind, Element, FourCc, Kind};

use crate::log::{Log, WHOLE_FILE};
use crate::rules::Rule;
use crate::rules::boxes::*;

/// How strictly the boxes in a part of a file are defined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Zone {
    /// JP2 and its relatives, where a box is as long as its fields.
    Image,
    /// ISO base media, where a later version may add fields.
    Movie,
    /// User data, indexes and the settings of other codecs, which writers lay out as they like and readers skip.
    Vendor,
}

impl Zone {
    pub(crate) fn inside(self, code: &[u8; 4], parent: &Element<'_>) -> Self {
        match code {
            _ if self == Self::Vendor => self,
            b"moov" | b"moof" | b"mfra" | b"meta" if parent.kind() == Kind::Root => Self::Movie,
            b"jp2h" if parent.is_box(b"mjp2") => Self::Image,
            // The still image of a file that is a movie too.
            b"jp2h" | b"uinf" if parent.kind() == Kind::Root => Self::Image,
            b"udta" | b"ilst" | b"meta" | b"tref" | b"gmhd" if self == Self::Movie => Self::Vendor,
            // The indexes of JPIP, which no image reader needs.
            b"cidx" | b"fidx" | b"iptr" => Self::Vendor,
            _ if parent.is_box(b"stsd") && code != b"mjp2" => Self::Vendor,
            _ => self,
        }
    }
}

/// Reports damage that was met among the children of `parent`.
pub(crate) fn report(defect: &Defect, parent: &Element<'_>, zone: Zone, log: &mut Log) {
    let rule = match defect.kind {
        DefectKind::TooDeep => &BOXES_TOO_DEEP,
        _ if zone == Zone::Vendor => &OPTIONAL_BOX_DAMAGED,
        DefectKind::BoxCut => &BOX_TRUNCATED,
        DefectKind::BoxLength => &BAD_BOX_LENGTH,
        DefectKind::TrailingBytes if parent.kind() == Kind::Box && zone == Zone::Image => &NOT_A_BOX,
        DefectKind::TrailingBytes => &TRAILING_BYTES,
        DefectKind::ExtraBytes if zone == Zone::Image => &BOX_TOO_LONG,
        DefectKind::ExtraBytes => &BOX_EXTENDED,
        DefectKind::BoxCount => &BOX_COUNT_MISMATCH,
        _ => &BOX_TOO_SHORT,
    };
    match parent.kind() {
        _ if defect.kind == DefectKind::TrailingBytes => {
            let rest = &parent.bytes()[(defect.offset - parent.offset()) as usize..];
            let (size, start) = (rest.len(), rest[..rest.len().min(8)].escape_ascii());
            let message = format_args!(
                "{} ends with {size} stray bytes, from \"{start}\" on; expected a box header",
                container(parent)
            );
            log.add(rule, defect.offset, message);
        }
        Kind::Box => report!(log, *rule, defect.offset, "in {}: {defect}", container(parent)),
        _ => report!(log, *rule, defect.offset, "{defect}"),
    }
}

/// How many children of one type, or of one of several, a box must have.
pub(crate) struct Count(pub(crate) &'static [&'static [u8; 4]], pub(crate) RangeInclusive<u64>);

pub(crate) const ONE: RangeInclusive<u64> = 1..=1;
pub(crate) const OPTIONAL: RangeInclusive<u64> = 0..=1;
pub(crate) const SOME: RangeInclusive<u64> = 1..=u64::MAX;

/// The rules of one standard for too few and too many boxes.
pub(crate) struct CountRules {
    pub(crate) missing: &'static Rule,
    pub(crate) repeated: &'static Rule,
}

impl CountRules {
    pub(crate) fn check<const N: usize>(&self, parent: &Element<'_>, counts: [Count; N], log: &mut Log) {
        self.check_as(parent, |code, _| *code, counts, log);
    }

    /// Counts each child as a box of the type that `type_of` gives.
    pub(crate) fn check_as<const N: usize>(
        &self,
        parent: &Element<'_>,
        type_of: impl Fn(&[u8; 4], &Element<'_>) -> [u8; 4],
        counts: [Count; N],
        log: &mut Log,
    ) {
        let (mut found, container) = ([0; N], container(parent));
        for (code, child) in parent.typed_boxes() {
            let code = type_of(&code, &child);
            let Some(index) = counts.iter().position(|count| count.0.contains(&&code)) else { continue };
            found[index] += 1;
            if found[index] > *counts[index].1.end() {
                let code = FourCc(code);
                report!(log, *self.repeated, child.offset(), "{container} has another {code:?} box; expected only one");
            }
        }
        // What a cut box lacks has been reported with the cut.
        if parent.missing() > 0 {
            return;
        }
        let offset = if parent.kind() == Kind::Root { WHOLE_FILE } else { parent.offset() };
        for (Count(codes, allowed), found) in counts.iter().zip(found) {
            if found < *allowed.start() {
                report!(log, *self.missing, offset, "{container} has no {} box; expected one", any_of(codes));
            }
        }
    }
}

/// A box or the file, as a message names it.
pub(crate) fn container(element: &Element<'_>) -> impl Display {
    fmt::from_fn(move |f| match element.box_type() {
        Some(code) => write!(f, "the {:?} box", FourCc(code)),
        None if element.kind() == Kind::Group => f.write_str("the sample"),
        None => f.write_str("the top level of the file"),
    })
}

/// Box types, joined by "or".
pub(crate) fn any_of(codes: &[&[u8; 4]]) -> impl Display {
    fmt::from_fn(move |f| {
        let mut codes = codes.iter().enumerate();
        codes.try_for_each(|(index, code)| write!(f, "{}{:?}", if index == 0 { "" } else { " or " }, FourCc(**code)))
    })
}

/// Whether a box has the length 0, which runs to the end of the file, inside a box that ends before that.
pub(crate) fn ends_too_early(element: &Element<'_>) -> bool {
    element.stated_length().0 == 0 && element.range().end < element.walker().root().range().end
}

pub(crate) fn check_open_end(element: &Element<'_>, log: &mut Log) {
    if ends_too_early(element) {
        let name = element.name();
        let message = format_args!("{name} has the length 0; expected that only of the file's last box");
        log.add(&OPEN_BOX_NOT_LAST, element.offset(), message);
    }
}
