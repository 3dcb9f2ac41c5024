//! The standard features of Table M.14, and which of them a file uses.

use std::fmt;

use jpxml_walk::Element;

use crate::codestream::PART_2;
use crate::pointers::whole_pointers;

/// A standard flag of `rreq`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Feature(pub(super) u16);

/// What can be told about a feature from the boxes.
#[derive(Clone, Copy, PartialEq)]
enum Evidence {
    /// It depends on the rendering, or later editions have changed its meaning.
    None,
    /// Its use can be seen.
    Visible,
    /// Its use can be seen, and a reader that lacks it shows the wrong image, so it must be listed.
    Needed,
}

#[rustfmt::skip]
const FEATURES: [(&str, Evidence); 74] = {
    use Evidence::*;
    [
        ("a codestream without extensions", Visible),
        ("several compositing layers", Needed),
        ("a Profile 0 codestream", Visible),
        ("a Profile 1 codestream", Visible),
        ("a Part 1 codestream", Visible),
        ("a Part 2 codestream", Needed),
        ("a DCT codestream", Needed),
        ("layers without opacity", None),
        ("an opacity channel", Needed),
        ("a premultiplied opacity channel", Needed),
        ("a chroma key", Needed),
        ("a contiguous codestream", Visible),
        ("fragments in this file and in order", Needed),
        ("fragments in this file and out of order", Needed),
        ("fragments in other local files", Needed),
        ("fragments across the internet", Needed),
        ("compositing", Visible),
        ("a single layer without compositing", None),
        ("discrete layers", None),
        ("one codestream in each layer", None),
        ("several codestreams in a layer", Needed),
        ("layers in one colourspace", None),
        ("layers in several colourspaces", None),
        ("rendering without animation", None),
        ("animation over an opaque first layer", Visible),
        ("animation whose first layer leaves gaps", Visible),
        ("animation without reused layers", Visible),
        ("animation with reused layers", Visible),
        ("animation with persistent frames only", Visible),
        ("animation with frames that do not persist", Visible),
        ("rendering without scaling", None),
        ("scaling within a layer", None),
        ("scaling between layers", None),
        ("ROI metadata", Visible),
        ("IPR metadata", Visible),
        ("content metadata", Visible),
        ("history metadata", Visible),
        ("creation metadata", Visible),
        ("a digital signature", Visible),
        ("a checksum", Visible),
        ("a graphic arts reproduction", Visible),
        ("a palette", Needed),
        ("a restricted ICC profile", Needed),
        ("any ICC profile", Needed),
        ("sRGB", Visible),
        ("sRGB grey", Visible),
        ("bi-level 1", Needed),
        ("bi-level 2", Needed),
        ("YCbCr 1", Needed),
        ("YCbCr 2", Needed),
        ("YCbCr 3", Needed),
        ("PhotoYCC", Needed),
        ("YCCK", Needed),
        ("CMY", Needed),
        ("CMYK", Needed),
        ("CIELab with default parameters", Needed),
        ("CIELab with parameters", Needed),
        ("CIEJab with default parameters", Needed),
        ("CIEJab with parameters", Needed),
        ("e-sRGB", Needed),
        ("ROMM-RGB", Needed),
        ("samples that are not square", None),
        ("labels on layers", None),
        ("labels on codestreams", None),
        ("layers with different colourspaces", None),
        ("layers with different metadata", None),
        // Later editions add the rest.
        ("GIS metadata", None),
        ("a JPSEC codestream", None),
        ("a JP3D codestream", None),
        ("sYCC", Visible),
        ("e-sYCC", Visible),
        ("a baseline Part 2 codestream", None),
        ("YPbPr 1125/60", Visible),
        ("YPbPr 1250/50", Visible),
    ]
};

/// Features of which any one may be listed for the others, as the boxes do not settle which it is.
const ALIKE: [&[u16]; 5] = [&[1, 3, 4, 5], &[6, 72], &[15, 16], &[56, 57], &[58, 59]];

impl Feature {
    pub(super) const RIGHTS: Self = Self(35);
    pub(super) const SEVERAL_LAYERS: Self = Self(2);
    pub(super) const CONTIGUOUS: Self = Self(12);
    pub(super) const FRAGMENTS_IN_ORDER: Self = Self(13);

    fn entry(self) -> Option<&'static (&'static str, Evidence)> {
        FEATURES.get(usize::from(self.0).checked_sub(1)?)
    }

    fn evidence(self) -> Evidence {
        self.entry().map_or(Evidence::None, |(_, evidence)| *evidence)
    }

    /// Its bit in a set, with those of the features that are like it.
    pub(super) fn bits(self) -> u128 {
        let alike = ALIKE.iter().find(|alike| alike.contains(&self.0)).copied();
        alike.unwrap_or(&[self.0]).iter().fold(0, |bits, flag| bits | 1_u128.unbounded_shl((*flag).into()))
    }

    fn of_colourspace(colr: &Element<'_>) -> Option<Self> {
        let has_parameters = colr.body().len() > 7;
        Some(Self(match colr.number_at("colour/enum_colour")? {
            16 => 45,
            17 => 46,
            0 => 47,
            15 => 48,
            1 => 49,
            3 => 50,
            4 => 51,
            9 => 52,
            13 => 53,
            11 => 54,
            12 => 55,
            14 => 56 + u16::from(has_parameters),
            19 => 58 + u16::from(has_parameters),
            20 => 60,
            21 => 61,
            18 => 70,
            24 => 71,
            22 => 73,
            23 => 74,
            _ => return None,
        }))
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.entry().map_or("an unknown feature", |(name, _)| name), self.0)
    }
}

/// How a fragment list stores its codestream.
pub(super) fn of_fragments(flst: &Element<'_>) -> Feature {
    if whole_pointers(flst).any(|pointer| pointer.data_reference != 0) {
        Feature(15)
    } else if whole_pointers(flst).is_sorted_by_key(|pointer| pointer.range().start) {
        Feature::FRAGMENTS_IN_ORDER
    } else {
        Feature(14)
    }
}

/// Sets of features, with a bit for each.
#[derive(Default)]
pub(super) struct Uses {
    seen: u128,
    /// Those that may be used in a part that was not read.
    doubtful: u128,
}

impl Uses {
    pub(super) fn set(&mut self, feature: Feature, is_used: bool) {
        self.seen |= u128::from(is_used) << feature.0;
    }

    fn doubt(&mut self, flags: impl IntoIterator<Item = u16>) {
        self.doubtful = flags.into_iter().fold(self.doubtful, |bits, flag| bits | 1 << flag);
    }

    pub(super) fn doubt_all(&mut self) {
        self.doubtful = u128::MAX;
    }

    pub(super) fn add_fragments(&mut self, flst: &Element<'_>) {
        self.set(of_fragments(flst), true);
    }

    pub(super) fn add_codestream(&mut self, capabilities: Option<u64>, other_coder: Option<u64>) {
        const JPEG: u64 = 5;
        match (capabilities, other_coder) {
            (_, Some(coder)) => self.set(Feature(7), coder == JPEG),
            (Some(rsiz), None) => self.set(Feature(if rsiz & PART_2 == 0 { 5 } else { 6 }), true),
            (None, None) => self.doubt([5, 6]),
        }
    }

    pub(super) fn add_box(&mut self, code: &[u8; 4], element: &Element<'_>) {
        let number = |name| element.number_at(name).unwrap_or(u64::MAX);
        let flag = match code {
            b"cdef" => {
                for [kind] in element.numbers().rows(["type"]) {
                    self.set(Feature(9), kind.value == 1);
                    self.set(Feature(10), kind.value == 2);
                }
                return;
            }
            b"opct" if let kind @ 0..=2 = number("type") => 9 + kind as u16,
            b"creg" if element.numbers().rows(["cds_num"]).nth(1).is_some() => 21,
            b"comp" => return self.doubt((25..=30).chain([17])),
            b"roid" => 34,
            b"jp2i" => Feature::RIGHTS.0,
            b"xml " | b"uuid" | b"mp7b" => return self.doubt(36..=38),
            b"chck" => 39 + u16::from(number("signature_type") < 2),
            b"gtso" => 41,
            b"pclr" => 42,
            b"colr" if let method @ 2..=3 = number("method") => 41 + method as u16,
            b"colr" if let Some(space) = Feature::of_colourspace(element) => space.0,
            _ => return,
        };
        self.set(Feature(flag), true);
    }

    pub(super) fn surely_lacks(&self, feature: Feature) -> bool {
        feature.evidence() != Evidence::None && (self.seen | self.doubtful) & feature.bits() == 0
    }

    /// The features that a reader needs and that are not among the `listed` bits.
    pub(super) fn unlisted(&self, listed: u128) -> impl Iterator<Item = Feature> {
        let features = (1..=FEATURES.len() as u16).filter(move |flag| (self.seen & !listed) >> flag & 1 == 1);
        features.map(Feature).filter(|feature| feature.evidence() == Evidence::Needed)
    }
}
