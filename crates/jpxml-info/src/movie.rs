//! The tracks of MJ2 and other ISO base media files, and the items that are not JPEG 2000.

use std::collections::BTreeMap;

use jpxml_check::profiles::Rate;
use jpxml_walk::media::{Timing, Track, records_lost_frames};
use jpxml_walk::{Element, Kind, Walker, pictures};

use crate::reading::Reading;
use crate::series::{EXAMINED_BYTES, Series};
use crate::words::short_text;
use crate::{Info, Other, header};

pub(crate) fn describe<'a>(walker: &'a Walker<'a>, reading: &mut Reading<'a>, info: &mut Info) {
    let root = walker.root();
    if info.format == "iso-bmff" {
        info.variant = root.code_at("ftyp/brand").map(|brand| brand.to_string().trim_end().into());
    }
    let entries = root.boxes(b"meta").flat_map(|meta| meta.boxes(b"iinf")).flat_map(|iinf| iinf.boxes(b"infe"));
    info.others.extend(entries.filter_map(|infe| other_item(&infe)));
    let Some(moov) = root.find("moov") else {
        if info.pictures.is_empty() && info.others.is_empty() && root.find("mdat").is_some() {
            reading.note("The file has media but no moov; `repair` may find its frames.".into());
        }
        return;
    };
    if moov.find("cmov").is_some() {
        reading.note("Its moov is compressed, so its tracks cannot be read.".into());
    }
    info.writer = writer_of(&moov);
    let timings = Timing::of_tracks(&root);
    let lacks_fragments = lacks_fragments(&root, &timings, reading);
    let has_lost_frames = records_lost_frames(&root);
    for (track, trak) in walker.movie().tracks.iter().zip(moov.boxes(b"trak")) {
        let entry =
            trak.find("mdia/minf/stbl/stsd").and_then(|stsd| stsd.children().find(|own| own.kind() == Kind::Box));
        let timing = timings.get(&track.id);
        if track.entries.iter().any(|entry| entry.is_jpeg2000) {
            let mut series = read_frames(walker, track, entry, timing, reading);
            let sized = trak.number_at("mdia/minf/stbl/stsz/num_entries").unwrap_or(0);
            series.expect(sized.max(timing.map_or(0, Timing::count)), "frame");
            if lacks_fragments {
                series.miss("movie fragments may be missing");
            }
            if has_lost_frames {
                series.coverage.recorded_loss = Some("frames were lost");
            }
            info.pictures.push(series.finish(reading));
        } else {
            info.others.push(other_track(track, entry, timing));
        }
    }
}

/// No table lists the fragments of a movie, so only damage, their numbers and the length in `mehd` show a gap.
fn lacks_fragments(root: &Element<'_>, timings: &BTreeMap<u32, Timing>, reading: &Reading<'_>) -> bool {
    /// Writers round that length, and count edits in.
    const SLACK_IN_SECONDS: f64 = 0.05;
    let Some(mvex) = root.find("moov/mvex") else { return false };
    let numbers: Vec<_> = root.boxes(b"moof").filter_map(|moof| moof.number_at("mfhd/sequence_number")).collect();
    let longest = timings.values().filter_map(Timing::seconds).fold(0.0, f64::max);
    let stated = mvex.number_at("mehd/fragment_duration").zip(root.number_at("moov/mvhd/time_scale"));
    reading.has_damage
        || numbers.first().is_some_and(|first| *first > 1)
        || numbers.array_windows().any(|[one, next]| *next > one + 1)
        || stated.is_some_and(|(units, scale)| units as f64 > (longest + SLACK_IN_SECONDS) * scale as f64)
}

fn read_frames<'a>(
    walker: &'a Walker<'a>,
    track: &'a Track,
    entry: Option<Element<'a>>,
    timing: Option<&Timing>,
    reading: &mut Reading<'a>,
) -> Series<'a> {
    let input = reading.input;
    let bytes_left = track.chunks(input).try_fold(EXAMINED_BYTES, |left, chunk| left.checked_sub(chunk.size));
    let mut series = Series::new(format!("track {}", track.id), Some(track.id), bytes_left.is_some());
    let mut has_other_codec = false;
    let chunks = track.chunks(input).filter(|chunk| {
        let is_jpeg2000 = track.entry(chunk.description).is_some_and(|own| own.is_jpeg2000);
        has_other_codec |= !is_jpeg2000 && chunk.sample_count > 0;
        is_jpeg2000
    });
    let (mut peak_bit_rate, mut peak_frame) = (0.0, 0);
    for sample in chunks.flat_map(|chunk| chunk.samples(input)) {
        let is_here = track.sample_element(walker, &sample).is_some();
        if !reading.may_read(if is_here { sample.size } else { 0 }) {
            series.miss("not all its frames were read");
            break;
        }
        series.add(sample.number, sample.size, pictures::fields(walker, track, &sample), reading);
        let bit_rate = 8.0 * sample.size as f64 * timing.and_then(|own| own.rate_at(sample.number)).unwrap_or(0.0);
        if bit_rate > peak_bit_rate {
            (peak_bit_rate, peak_frame) = (bit_rate, sample.number);
        }
    }
    if has_other_codec {
        series.miss("it also has frames of another codec");
    }
    if let Some((timing, rate)) = timing.and_then(|timing| Some((timing, timing.rate()?))) {
        series.time(Rate::of(rate), 1, !timing.is_even(), timing.seconds());
    }
    let picture = &mut series.picture;
    if let Some(motion) = picture.motion.as_mut().filter(|motion| motion.is_rate_variable) {
        motion.peak_bit_rate = peak_bit_rate;
        motion.peak_frame = peak_frame;
    }
    picture.width = picture.width.or_else(|| entry?.number_at("width"));
    picture.height = picture.height.or_else(|| entry?.number_at("height"));
    header::read(&series.headers, picture);
    if let Some(colr) = entry.and_then(|entry| entry.find("colr")).filter(|_| picture.colour.is_none()) {
        picture.colour = Some(header::colour_of(&colr));
    }
    series
}

fn other_track(track: &Track, entry: Option<Element<'_>>, timing: Option<&Timing>) -> Other {
    let number = |name| entry?.number_at(name);
    let mut other = Other {
        name: format!("track {}", track.id),
        kind: if track.is_video() { "video" } else { "data" },
        codec: track.entries.first().map_or(track.handler, |entry| entry.code).to_string(),
        size: number("width").zip(number("height")).map(Into::into),
        seconds: timing.and_then(Timing::seconds),
        ..Other::default()
    };
    if track.handler == b"soun" {
        other.kind = "sound";
        if let Some(entry) = entry {
            read_sound(&entry, &mut other);
        }
    }
    other
}

fn read_sound(entry: &Element<'_>, sound: &mut Other) {
    // QuickTime's second version has placeholders in the common fields.
    if let Some(rate) = entry.find("float_sample_rate") {
        sound.channels = entry.number_at("num_channels");
        sound.bits = entry.number_at("bits_per_channel").filter(|bits| *bits > 0);
        sound.sample_rate = rate.bytes().try_into().ok().map(f64::from_be_bytes).filter(|rate| rate.is_finite());
        return;
    }
    sound.bits = match sound.codec.as_str() {
        "raw " | "twos" | "sowt" => entry.number_at("sample_size"),
        "in24" => Some(24),
        "in32" | "fl32" => Some(32),
        "fl64" => Some(64),
        _ => None,
    };
    // Part 12 lets a codec keep the count in its own box, and leave 2 here.
    let is_count_true = sound.bits.is_some() || entry.find("version").is_some();
    sound.channels = entry.number_at("channel_count").filter(|count| is_count_true || *count != 2);
    // A rate over 65,535 does not fit, and leaves 0 or 1.
    let rate = entry.number_at("sample_rate").filter(|rate| *rate > 1 << 16);
    sound.sample_rate = rate.map(|rate| rate as f64 / 65_536.0);
}

fn other_item(infe: &Element<'_>) -> Option<Other> {
    let code = infe.code_at("item_type").filter(|code| !matches!(&code.0, b"j2k1" | b"Exif" | b"mime" | b"uri "))?;
    Some(Other {
        name: format!("item {}", infe.number_at("item_id")?),
        kind: "image",
        codec: code.to_string(),
        ..Other::default()
    })
}

/// The text of QuickTime's `©swr`, after its length and language, or that of iTunes' `©too`, after its `data` header.
fn writer_of(moov: &Element<'_>) -> Option<String> {
    let software = moov.find("udta/_.A9swr").and_then(|own| own.body().get(4..));
    let text = software.or_else(|| moov.find("udta/meta/ilst/_.A9too")?.body().get(16..))?;
    Some(short_text(text.utf8_chunks().flat_map(|chunk| chunk.valid().chars()))).filter(|text| !text.is_empty())
}
