//! A description in words, for the terminal and for the page.

use jpxml_info::{Coding, Component, DisplayFormat, Info, Motion, Other, Picture};

use super::words::{bytes, counted, duration, grouped, rounded, scaled, three_digits};

/// The text describes only so many of the pictures of a file.
pub const MOST_PICTURES: usize = 4;
/// The same for its other images and tracks.
pub const MOST_OTHERS: usize = 8;

/// A label and its text.
pub type Row = (&'static str, String);

/// The format and the size.
pub fn headline(info: &Info) -> String {
    let variant = info.variant.as_ref().map(|variant| format!(" ({variant})")).unwrap_or_default();
    let exact = if info.size < 1000 { String::new() } else { format!(" ({} bytes)", grouped(info.size)) };
    let format = match info.format {
        "codestream" => "JPEG 2000 codestream".into(),
        "iso-bmff" => "ISO base media file".into(),
        other => other.to_uppercase().replace('-', " "),
    };
    format!("{format}{variant}, {}{exact}", bytes(info.size))
}

/// What there is to say about the file, besides its pictures.
pub fn file_rows(info: &Info) -> Vec<Row> {
    let mut rows: Vec<_> = info.others.iter().take(MOST_OTHERS).map(|other| ("Other", other_text(other))).collect();
    if let more @ 1.. = (info.others.len() + info.more_others).saturating_sub(MOST_OTHERS) {
        rows.push(("Other", format!("{} more", grouped(more as u64))));
    }
    rows.extend(info.title.clone().map(|title| ("Title", title)));
    rows.extend(info.writer.clone().map(|writer| ("Writer", writer)));
    let mut kinds = Vec::new();
    for kind in jpxml_info::MetadataKind::ALL {
        match info.metadata.iter().filter(|item| item.kind == *kind).count() {
            0 => {}
            1 => kinds.push(kind.to_string()),
            count => kinds.push(format!("{kind} ({count})")),
        }
    }
    if info.format != "mxf" {
        rows.push(("Metadata", if kinds.is_empty() { "none".into() } else { kinds.join(", ") }));
    }
    rows.extend(info.notes.iter().map(|note| ("Note", note.clone())));
    rows
}

/// One other image or track, in a line.
fn other_text(other: &Other) -> String {
    let noun = if other.kind == "sound" { "channel" } else { "component" };
    let details = [
        Some(other.codec.trim_end().into()),
        other.size.map(by),
        other.channels.map(|count| counted(count, noun)),
        other.bits.map(|count| counted(count, "bit")),
        other.sample_rate.map(|rate| format!("{} Hz", rounded(rate))),
        other.seconds.filter(|seconds| *seconds > 0.0).map(duration),
    ];
    format!("{}: {}, {}", other.name, other.kind, joined(details))
}

/// The size of a picture, and its frames if it is a track.
pub fn brief(picture: &Picture) -> String {
    joined([size(picture), picture.track.map(|_| counted(picture.frames, "frame"))])
}

fn size(picture: &Picture) -> Option<String> {
    Some(by([picture.width?, picture.height?]))
}

/// "yes", "no" or "unknown".
pub fn lossless(picture: &Picture) -> &'static str {
    picture.loss.is_lossless.map_or("unknown", |is_lossless| if is_lossless { "yes" } else { "no" })
}

/// All that there is to say about a picture.
pub fn picture_rows(picture: &Picture) -> Vec<Row> {
    let mut rows = vec![("Size", joined([size(picture), picture.coding.as_ref().map(components)]))];
    rows.extend(picture.display.as_ref().map(|display| ("Display", display_text(display))));
    rows.push(("Colour", picture.colour.clone().unwrap_or("not stated".into())));
    let ppi = |both: [f64; 2], purpose: &str| match both.map(|own| rounded((own * 100.0).round() / 100.0)) {
        [across, down] if across == down => format!("{across} ppi {purpose}"),
        both => format!("{} ppi {purpose}", by(both)),
    };
    let resolutions =
        [picture.capture_ppi.map(|own| ppi(own, "at capture")), picture.display_ppi.map(|own| ppi(own, "for display"))];
    rows.push(("Resolution", joined(resolutions)));
    match &picture.motion {
        Some(motion) => rows.extend(motion_rows(picture, motion)),
        None if picture.track.is_some() => {
            rows.push(("Frames", format!("{}, at no stated rate", grouped(picture.frames))))
        }
        None if picture.codestreams > 1 => rows.push(("Stored as", counted(picture.codestreams, "codestream"))),
        None => {}
    }
    rows.extend(picture.timecode.as_ref().map(|timecode| ("Timecode", format!("from {timecode}"))));
    rows.push(("Lossless", format!("{}: {}{}", lossless(picture), picture.loss.evidence, examined(picture))));
    if let Some(ratio) = picture.compression_ratio {
        rows.push(("Compression", format!("{}:1, to {}", three_digits(ratio), bytes(picture.bytes))));
    }
    if let Some(coding) = &picture.coding {
        rows.extend(coding_rows(coding));
        rows.extend(coding.writer.clone().map(|writer| ("Encoder", writer)));
        rows.extend(change_rows(picture, coding));
    }
    rows.retain(|(_, text)| !text.is_empty());
    rows
}

/// Nothing for a single codestream, or where the wavelet alone decides.
fn examined(picture: &Picture) -> String {
    let (all, noun) =
        if picture.track.is_some() { (picture.frames, "frame") } else { (picture.codestreams, "codestream") };
    match picture.loss.frames_examined {
        0 => String::new(),
        _ if picture.track.is_none() && all == 1 => String::new(),
        count => format!(" ({} of {} examined)", grouped(count), counted(all, noun)),
    }
}

fn motion_rows(picture: &Picture, motion: &Motion) -> [Row; 3] {
    let Motion { frames_per_unit, is_stereoscopic, .. } = *motion;
    let pictures = |frames: u64| frames.div_ceil(frames_per_unit);
    let kind = if is_stereoscopic { " stereo pairs" } else { "" };
    let average = if motion.is_rate_variable { " on average" } else { "" };
    let pace =
        format!("{}{kind} at {} a second{average}", grouped(pictures(picture.frames)), rounded(motion.frame_rate));
    let length = duration(motion.seconds);
    let frames = match motion.frames_played {
        Some(played) if played < picture.frames => {
            format!("{pace}, of which {} play, for {length}", grouped(pictures(played)))
        }
        _ => format!("{pace}, {length}"),
    };
    let stored = match (frames_per_unit, is_stereoscopic) {
        (1, _) => String::new(),
        (2, true) => format!("{}, each numbered as a frame", counted(picture.frames, "eye")),
        _ => format!("{}, each numbered as a frame", counted(picture.frames, "field")),
    };
    let [average, peak] = [motion.average_bit_rate, motion.peak_bit_rate].map(|rate| scaled(rate, "bit/s"));
    let bit_rate = format!("{average} on average, {peak} at the peak in frame {}", motion.peak_frame);
    [("Frames", frames), ("Stored as", stored), ("Bit rate", if picture.bytes > 0 { bit_rate } else { String::new() })]
}

fn display_text(display: &DisplayFormat) -> String {
    let rotation = match display.rotation {
        Some(0.0) => None,
        Some(degrees) => Some(format!("rotated by {} degrees clockwise", rounded(degrees))),
        None => Some("but its matrix leaves no picture".into()),
    };
    joined([
        Some(format!("{} at {}", by(display.size), aspect(display.aspect_ratio))),
        Some(if display.is_interlaced { "interlaced" } else { "progressive" }.into()),
        display.is_mirrored.then(|| "mirrored top to bottom".into()),
        rotation,
    ])
}

/// Such as "16:9", or "1.85:1" where no small numbers give it.
fn aspect(ratio: f64) -> String {
    const LARGEST: f64 = 16.0;
    let sides = (1..=LARGEST as u8).map(f64::from).map(|down| [(ratio * down).round(), down]);
    let mut small = sides.filter(|[across, down]| *across <= LARGEST && (across / down / ratio - 1.0).abs() < 1e-4);
    let [across, down] = small.next().unwrap_or([ratio, 1.0]);
    format!("{}:{down}", rounded(across))
}

fn coding_rows(coding: &Coding) -> Vec<Row> {
    let when = |is_so: bool, text: &str| is_so.then(|| text.to_string());
    let levels = coding.levels.map(|count| counted(count.into(), "level"));
    let tiles = match coding.tiles {
        [1, 1] => "one".into(),
        [columns, rows] => format!("{columns} x {rows} of {}", by(coding.tile_size)),
    };
    let options = coding.code_block_options.iter().map(|option| Some(option.to_string()));
    let layers = Some(counted(coding.layers.into(), "layer"));
    let present = joined([
        when(coding.has_tlm, "TLM"),
        when(coding.has_plt, "PLT"),
        when(coding.has_sop, "SOP"),
        when(coding.has_eph, "EPH"),
        when(coding.has_region, "RGN"),
    ]);
    let absent = joined([when(!coding.has_tlm, "no TLM"), when(!coding.has_plt, "no PLT")]);
    // Those that are there come first, so that no "no" seems to cover them.
    let separator = if present.is_empty() || absent.is_empty() { "" } else { "; " };
    vec![
        (
            "Wavelet",
            joined([Some(coding.wavelet.into()), levels, when(coding.has_component_transform, "component transform")]),
        ),
        ("Guard bits", coding.guard_bits.map(|count| count.to_string()).unwrap_or_default()),
        ("Order", joined([Some(coding.order.into()), when(coding.has_order_changes, "changed by POC"), layers])),
        ("Tiles", format!("{tiles}, in {}", counted(coding.tile_parts, "tile-part"))),
        ("Precincts", precincts(&coding.precincts)),
        ("Code-blocks", joined([Some(by(coding.code_block_size))].into_iter().chain(options))),
        ("Markers", format!("{present}{separator}{absent}")),
        ("Profile", format!("{} (Rsiz 0x{:04X})", coding.profile(), coding.rsiz)),
        ("Exceptions", when(coding.has_exceptions, "some tiles or components are coded otherwise").unwrap_or_default()),
    ]
}

fn change_rows(picture: &Picture, first: &Coding) -> Vec<Row> {
    const MOST_SHOWN: usize = 4;
    let rows_of = |coding: &Coding, colour: &Option<String>| {
        let size = ("Size", format!("{}, {}", by(coding.size), components(coding)));
        [vec![size, ("Colour", colour.clone().unwrap_or("not stated".into()))], coding_rows(coding)].concat()
    };
    let mut before = rows_of(first, &picture.colour);
    let mut rows = Vec::new();
    for change in picture.changes.iter().take(MOST_SHOWN) {
        let after = rows_of(&change.coding, &change.colour);
        let worded =
            |(label, text): &Row| format!("{} {}", label.to_lowercase(), if text.is_empty() { "none" } else { text });
        let differing: Vec<_> = after.iter().filter(|row| !before.contains(row)).map(worded).collect();
        let what = if differing.is_empty() { "another nominal tile size".into() } else { differing.join("; ") };
        rows.push(("Changes", format!("from frame {}: {what}", change.frame)));
        before = after;
    }
    match picture.change_count - rows.len() as u64 {
        0 if rows.is_empty() && picture.frames_read < picture.frames => {
            rows.push(("Changes", format!("none in the {} that could be read", counted(picture.frames_read, "frame"))));
        }
        0 if rows.is_empty() && picture.frames > 1 => rows.push(("Changes", "none: all frames are coded alike".into())),
        0 => {}
        more => rows.push(("Changes", format!("{} more", grouped(more)))),
    }
    rows
}

fn components(coding: &Coding) -> String {
    const MOST_RUNS: usize = 4;
    let all = &coding.components;
    let chroma = match all[..] {
        [Component { subsampling: [1, 1], .. }, second, third, ..] if second.subsampling == third.subsampling => {
            [([2, 1], "4:2:2"), ([2, 2], "4:2:0"), ([4, 1], "4:1:1")]
                .into_iter()
                .find(|(steps, _)| *steps == second.subsampling)
        }
        _ => None,
    };
    let is_named = chroma.is_some() && all.iter().skip(3).all(|own| own.subsampling == [1, 1]);
    let steps = |own: &Component| Some(own.subsampling).filter(|steps| !is_named && *steps != [1, 1]);
    let runs: Vec<_> = all
        .chunk_by(|own, next| (own.bits, own.is_signed, steps(own)) == (next.bits, next.is_signed, steps(next)))
        .collect();
    let worded = |run: &&[Component]| {
        let sign = if run[0].is_signed { " signed" } else { "" };
        let sampling = steps(&run[0]).map(|steps| format!(" sub-sampled {}", by(steps))).unwrap_or_default();
        Some(format!(
            "{} of {}{sign}{sampling}",
            counted(run.len() as u64, "component"),
            counted(run[0].bits.into(), "bit")
        ))
    };
    let rest = (runs.len() > MOST_RUNS).then(|| format!("{} in all", counted(all.len() as u64, "component")));
    joined(
        runs.iter().take(MOST_RUNS).map(worded).chain([rest, chroma.filter(|_| is_named).map(|(_, name)| name.into())]),
    )
}

/// From the highest resolution down, as encoders take them.
fn precincts(sizes: &[[u32; 2]]) -> String {
    let runs: Vec<_> = sizes.chunk_by(|size, next| size == next).rev().collect();
    let size_of = |run: &[[u32; 2]]| by(run[0]);
    match &runs[..] {
        [] => "not divided".into(),
        [only] => size_of(only),
        [[highest], lowest] => format!("{} in the highest resolution, {} below", size_of(&[*highest]), size_of(lowest)),
        [higher, lowest] => {
            format!("{} in the {} highest resolutions, {} below", size_of(higher), higher.len(), size_of(lowest))
        }
        [higher @ .., lowest] => {
            let each = higher.iter().flat_map(|run| run.iter()).map(|size| Some(size_of(&[*size])));
            format!("from the highest resolution down {}, then {}", joined(each), size_of(lowest))
        }
    }
}

fn by([width, height]: [impl std::fmt::Display; 2]) -> String {
    format!("{width} x {height}")
}

fn joined(parts: impl IntoIterator<Item = Option<String>>) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
