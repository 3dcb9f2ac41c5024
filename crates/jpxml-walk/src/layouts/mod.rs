//! Every layout, by the standard that defines it. Names come from Part 14 and widths from that standard.

mod heif;
pub(crate) mod mxf;
mod part1;
mod part10;
mod part11;
mod part12;
mod part15;
mod part2;
mod part3;
mod part6;
mod part8;
mod part9;
mod quicktime;

use crate::layout::{BoxLayout, MarkerLayout};

const PART_12: &str = "Part 12 (ISO base media)";

pub(crate) const BOXES: &[(&str, &[BoxLayout])] = &[
    ("Part 1 (JP2)", part1::boxes::LAYOUTS),
    ("Part 2 (JPX)", part2::boxes::LAYOUTS),
    ("Part 3 (Motion JPEG 2000)", part3::LAYOUTS),
    ("Part 6 (JPM)", part6::LAYOUTS),
    ("Part 8 (JPSEC)", part8::boxes::LAYOUTS),
    ("Part 9 (JPIP)", part9::LAYOUTS),
    (PART_12, part12::movie::LAYOUTS),
    (PART_12, part12::sample_entries::LAYOUTS),
    (PART_12, part12::sample_tables::LAYOUTS),
    (PART_12, part12::sample_properties::LAYOUTS),
    (PART_12, part12::fragments::LAYOUTS),
    (PART_12, part12::items::LAYOUTS),
    (PART_12, part12::protection::LAYOUTS),
    (PART_12, part12::hint_tracks::LAYOUTS),
    (PART_12, part12::file_delivery::LAYOUTS),
    ("HEIF", heif::LAYOUTS),
    ("QuickTime", quicktime::movie::LAYOUTS),
    ("QuickTime", quicktime::metadata::LAYOUTS),
];

pub(crate) const MARKERS: &[(&str, &[MarkerLayout])] = &[
    ("Part 1 (core coding system)", part1::markers::LAYOUTS),
    ("Part 2 (extensions)", part2::markers::LAYOUTS),
    ("Part 8 (JPSEC)", part8::markers::LAYOUTS),
    ("Part 10 (JP3D)", part10::LAYOUTS),
    ("Part 11 (JPWL)", part11::LAYOUTS),
    ("Part 15 (HTJ2K)", part15::LAYOUTS),
];
