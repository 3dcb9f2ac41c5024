//! `ihdr` and `bpcc`, by themselves and against SIZ (Part 1, I.5.3.1 and I.5.3.2).

use jpxml_walk::Element;
use jpxml_walk::views::{Family, ImageHeader, Number};

use super::{Member, Members};
use crate::codestream::Size;
use crate::log::Log;
use crate::require::Require;
use crate::rules::Rule;
use crate::rules::jp2::*;

/// The bits of Rsiz for the component and non-linear transformations of Part 2.
pub(crate) const TRANSFORMS: u64 = 0x0300;

/// What a header box says about a codestream.
#[derive(Clone, Copy, Default)]
pub(crate) struct Header<'a> {
    pub(crate) image: Option<ImageHeader>,
    bpcc: Option<Member<'a>>,
}

/// The rules for a header that differs from its codestream.
pub(crate) struct MismatchRules {
    pub(crate) size: &'static Rule,
    pub(crate) components: &'static Rule,
    pub(crate) depth: &'static Rule,
    /// One header describes all the frames of a track, so the fault is sought in the frame.
    pub(crate) blames_codestream: bool,
}

impl MismatchRules {
    pub(crate) const IMAGE: Self = Self {
        size: &IHDR_SIZE_MISMATCH,
        components: &IHDR_COMPONENTS_MISMATCH,
        depth: &IHDR_DEPTH_MISMATCH,
        blames_codestream: false,
    };

    fn place(&self, in_header: Number, in_codestream: Number) -> u64 {
        if self.blames_codestream { in_codestream.offset } else { in_header.offset }
    }
}

/// The images that Table M.19 allows each coder. Later editions go on adding coders.
fn check_coder(image: &ImageHeader, log: &mut Log) {
    let is_bi_level = image.components.value == 1 && image.depth.value == 0;
    let Number { value, offset, .. } = image.compression;
    let expected = match value {
        0 if image.depth.value == ImageHeader::VARYING_DEPTH => "components of one depth",
        1..=4 if !is_bi_level => "one component of 1 bit",
        5 if is_bi_level => "more than 1 bit",
        _ => return,
    };
    report!(log, CODER_MISMATCH, offset, "compression is {value}; expected {expected} with it");
}

pub(super) fn check_image_header(ihdr: &Element<'_>, family: Family, log: &mut Log) {
    let Some(image) = ImageHeader::of(ihdr.numbers()) else { return };
    image.height.require(log, &BAD_IHDR_VALUE, 1..=u64::MAX);
    image.width.require(log, &BAD_IHDR_VALUE, 1..=u64::MAX);
    image.components.require(log, &BAD_IHDR_VALUE, 1..=16_384);
    if image.depth.value != ImageHeader::VARYING_DEPTH {
        image.depth.require_depth(log, &BAD_IHDR_VALUE);
    }
    if matches!(family, Family::Jpx | Family::Jpm) {
        check_coder(&image, log);
    } else {
        image.compression.require(log, &BAD_IHDR_VALUE, ImageHeader::JPEG_2000..=ImageHeader::JPEG_2000);
    }
    image.colour_unknown.require(log, &BAD_IHDR_VALUE, 0..=1);
    image.rights.require(log, &BAD_IHDR_VALUE, 0..=1);
}

impl<'a> Header<'a> {
    /// Reads the children of `jp2h`.
    pub(crate) fn read(jp2h: &Element<'a>) -> Self {
        Self::of(&Members::of_file_header(jp2h))
    }

    pub(crate) fn of(members: &Members<'a>) -> Self {
        Self { image: members.ihdr.and_then(Member::numbers).and_then(ImageHeader::of), bpcc: members.bpcc }
    }

    /// Puts the boxes of a codestream header in the place of those of the file's.
    pub(crate) fn overridden_by(self, members: &Members<'a>) -> Self {
        let own = Self::of(members);
        Self { image: if members.ihdr.is_some() { own.image } else { self.image }, bpcc: own.bpcc.or(self.bpcc) }
    }

    pub(crate) fn component_count(&self) -> Option<u64> {
        self.image.map(|image| image.components.value).filter(|count| *count > 0)
    }

    /// The coder of the codestream, if the header names one other than JPEG 2000.
    pub(crate) fn other_coder(&self) -> Option<u64> {
        self.image?.other_coder()
    }

    pub(crate) fn announces_rights(&self) -> bool {
        self.image.is_some_and(|image| image.rights.value == 1)
    }

    pub(super) fn knows_colourspace(&self) -> bool {
        self.image.is_some_and(|image| image.colour_unknown.value == 0)
    }

    pub(crate) fn varies_in_depth(&self) -> bool {
        self.image.is_some_and(|image| image.depth.value == ImageHeader::VARYING_DEPTH)
    }

    /// `bpcc` against `ihdr`.
    pub(crate) fn check_depths(&self, log: &mut Log) {
        let (Some(image), Some(bpcc)) = (self.image, self.bpcc.filter(Member::is_read)) else { return };
        let components = image.components.value;
        let count = Number { name: "the number of depths", value: depths(bpcc).count() as u64, offset: bpcc.offset };
        if !count.require(log, &BAD_BPCC, components..=components) {
            return;
        }
        let Number { value, offset, .. } = image.depth;
        if value != ImageHeader::VARYING_DEPTH {
            report!(log, NEEDLESS_BPCC, bpcc.offset, "depth is {value} in 'ihdr'; expected 255, or no 'bpcc'");
        } else if depths(bpcc).zip(depths(bpcc).skip(1)).all(|(one, next)| one.value == next.value) {
            report!(log, NEEDLESS_BPCC, offset, "depth is 255; expected the one depth that all components have");
        }
    }

    pub(crate) fn compare(&self, size: &Size<'_>, rules: &MismatchRules, log: &mut Log) {
        let Some(image) = self.image else { return };
        for (stated, axis) in [(image.height, size.down), (image.width, size.across)] {
            let (Number { name, value, .. }, real) = (stated, axis.extent());
            if value != real {
                let message = format_args!("the {name} is {value} in 'ihdr' and {real} in SIZ");
                log.add(rules.size, rules.place(stated, axis.end), message);
            }
        }
        self.compare_components(size, rules, log);
    }

    pub(crate) fn compare_components(&self, size: &Size<'_>, rules: &MismatchRules, log: &mut Log) {
        // The header describes what comes out of Part 2's component and non-linear transformations.
        let Some(image) = self.image.filter(|_| !size.is_part2() || size.capabilities & TRANSFORMS == 0) else {
            return;
        };
        let (stated, real) = (image.components.value, size.component_count());
        if stated != real {
            let offset = rules.place(image.components, size.count);
            report!(log, *rules.components, offset, "the number of components is {stated} in 'ihdr' and {real} in SIZ");
        }
        let differ = |(_, (stated, real)): &(usize, (Number, Number))| stated.value != real.value;
        let (source, mismatch) = match (self.varies_in_depth(), &self.bpcc) {
            (false, _) => ("ihdr", std::iter::repeat(image.depth).zip(size.depths()).enumerate().find(differ)),
            (true, Some(bpcc)) => ("bpcc", depths(*bpcc).zip(size.depths()).enumerate().find(differ)),
            (true, None) => return,
        };
        if let Some((index, (stated, real))) = mismatch {
            let (offset, stated, real) = (rules.place(stated, real), in_bits(stated), in_bits(real));
            let message =
                format_args!("the bit depth of component {index} is {stated} in '{source}' and {real} in SIZ");
            log.add(rules.depth, offset, message);
        }
    }
}

fn depths(bpcc: Member<'_>) -> impl Iterator<Item = Number> {
    bpcc.rows(["depth"]).map(|[depth]| depth)
}

fn in_bits(depth: Number) -> String {
    format!("{}{}", (depth.value & 0x7F) + 1, if depth.value & 0x80 == 0 { "" } else { " (signed)" })
}
