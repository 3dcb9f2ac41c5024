//! The structural boxes that QuickTime has and Part 12 lacks.

use crate::layout::*;
use crate::layouts::part12::FULL_BOX;
use crate::layouts::part12::sample_entries::{IN_DESCRIPTIONS, SAMPLE_ENTRY};

#[rustfmt::skip]
pub(crate) const LAYOUTS: &[BoxLayout] = &[
    boxes(&[b"wide"], "Room for a wider header", "QuickTime", &[payload("data")]),
    boxes(&[b"tapt"], "Track aperture mode dimensions", "QuickTime", &[BOXES]),
    boxes(&[b"clef", b"prof", b"enof"], "Aperture dimensions", "QuickTime", &[
        FULL_BOX,
        int("width", 4),
        int("height", 4),
    ]).at(Place::Inside(&[b"tapt"])),
    boxes(&[b"gmhd"], "Base media information header", "QuickTime", &[BOXES]),
    boxes(&[b"gmin"], "Base media information", "QuickTime", &[
        FULL_BOX,
        int("graphic_mode", 2),
        repeat(constant(3), &[int("op_code", 2)]),
        signed("balance", 2),
        int("reserved", 2),
    ]),
    boxes(&[b"tmcd"], "Timecode media information", "QuickTime", &[BOXES]).at(Place::Inside(&[b"gmhd"])),
    boxes(&[b"tmcd", b"tc64"], "Timecode sample entry", "QuickTime", &[
        SAMPLE_ENTRY,
        int("reserved", 4),
        int("flag", 4),
        int("time_scale", 4),
        int("frame_duration", 4),
        int("num_frames", 1),
        int("reserved", 1),
        // Some writers pad the entry with two more bytes.
        either(remaining().at_least(8), &[BOXES], &[hex_rest("reserved")]),
    ]).at(IN_DESCRIPTIONS),
    boxes(&[b"alis", b"rsrc"], "Alias data reference", "QuickTime", &[FULL_BOX, payload("data")])
        .at(Place::Inside(&[b"dref"])),
    boxes(&[b"wave"], "Sound decompression parameters", "QuickTime", &[BOXES]).at(Place::InChildOf(&[b"stsd"])),
    boxes(&[b"enda"], "Sound byte order", "QuickTime", &[int("little_endian", 2)]).at(Place::Inside(&[b"wave"])),
    boxes(&[b"gama"], "Gamma", "QuickTime", &[int("gamma", 4)]).at(Place::InChildOf(&[b"stsd"])),
];
