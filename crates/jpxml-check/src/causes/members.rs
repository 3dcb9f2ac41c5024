//! Which boxes belong in which, as far as that tells where a superbox ends.

use jpxml_walk::FourCc;
use jpxml_walk::layout::Codes;

#[rustfmt::skip]
pub(super) const TOP_LEVEL: Codes = &[
    b"ftyp", b"rreq", b"jp2h", b"jp2c", b"jp2i", b"xml ", b"uuid", b"uinf", b"asoc", b"jpch", b"jplh", b"comp", b"ftbl",
    b"dtbl", b"chck", b"mhdr", b"pcol", b"page", b"mdat", b"moov", b"moof", b"mfra", b"sidx", b"styp", b"meta", b"free",
    b"skip", b"wide",
];

#[rustfmt::skip]
const SUPERBOXES: &[(&[u8; 4], Codes)] = &[
    (b"jp2h", &[b"ihdr", b"bpcc", b"colr", b"pclr", b"cmap", b"cdef", b"res "]),
    (b"res ", &[b"resc", b"resd"]),
    (b"uinf", &[b"ulst", b"url "]),
    (b"jpch", &[b"lbl ", b"ihdr", b"bpcc", b"pclr", b"cmap", b"cref", b"roid"]),
    (b"jplh", &[b"lbl ", b"cgrp", b"opct", b"cdef", b"creg", b"res ", b"cref"]),
    (b"cgrp", &[b"colr"]),
    (b"ftbl", &[b"flst"]),
    (b"moov", &[b"mvhd", b"iods", b"trak", b"mvex", b"udta"]),
    (b"trak", &[b"tkhd", b"tapt", b"load", b"tref", b"edts", b"mdia"]),
    (b"edts", &[b"elst"]),
    (b"mdia", &[b"mdhd", b"hdlr", b"minf"]),
    (b"minf", &[b"vmhd", b"smhd", b"hmhd", b"nmhd", b"gmhd", b"hdlr", b"dinf", b"stbl"]),
    (b"dinf", &[b"dref"]),
    (b"stbl", &[
        b"stsd", b"stts", b"ctts", b"cslg", b"stss", b"stps", b"sdtp", b"stsc", b"stsz", b"stz2", b"stco", b"co64",
        b"sgpd", b"sbgp", b"subs",
    ]),
    (b"mvex", &[b"mehd", b"trex"]),
    (b"moof", &[b"mfhd", b"traf"]),
    (b"traf", &[b"tfhd", b"tfdt", b"trun", b"sgpd", b"sbgp", b"subs"]),
];

/// The boxes without which a file cannot be read. One that lies in an elder sibling has been swallowed by it.
pub(super) const ESSENTIAL: Codes = &[b"jp2h", b"jp2c", b"mdat", b"moov", b"moof", b"trak", b"mdia", b"minf", b"stbl"];

pub(super) fn has(codes: Codes, code: FourCc) -> bool {
    codes.contains(&&code.0)
}

/// The usual children of a superbox; none for any other box.
pub(super) fn of(parent: FourCc) -> Codes {
    SUPERBOXES.iter().find(|(code, _)| parent == *code).map_or(&[], |(_, members)| members)
}
