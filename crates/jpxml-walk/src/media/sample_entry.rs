//! Reads a sample entry (Part 12, 8.5.2).

use super::{Packing, alias, object_type};
use crate::integer::big_endian;
use crate::pictures::Colour;
use crate::tracks::{Description, Sound};
use crate::{Element, Name};

/// `references` are the entries of the track's `dref`, and `sound_scale` is its time scale if it has sound.
pub(super) fn read(entry: &Element<'_>, references: &[Element<'_>], sound_scale: Option<u64>) -> Description {
    let codec = if let Name::Box(code) = entry.name() { code.to_string() } else { String::new() };
    let body_of = |code| entry.boxes(code).next().map(|child| child.body_range());
    let index = entry.body().get(6..8).map_or(0, big_endian) as usize;
    // The lowest flag of a data entry says that the media is in this file.
    let reference = index.checked_sub(1).and_then(|index| references.get(index));
    let external = reference.filter(|reference| reference.body().get(3).is_some_and(|flags| flags & 1 == 0));
    let mut description = Description {
        element: entry.detach(),
        is_jpeg2000: matches!(codec.as_str(), "mjp2" | "MJ2C" | "j2ki") || object_type::is_jpeg2000(entry),
        codec,
        // Some writers leave the flag clear on an entry that names no file.
        is_external: external.is_some_and(|reference| reference.body().iter().skip(4).any(|byte| *byte != 0)),
        location: external.and_then(location),
        size: entry.number_at("width").zip(entry.number_at("height")).map(Into::into),
        clean_aperture: entry.find("clap").and_then(|clap| {
            Some([quotient(&clap, ["width_num", "width_den"])?, quotient(&clap, ["height_num", "height_den"])?])
        }),
        pixel_aspect: entry.find("pasp").and_then(|pasp| quotient(&pasp, ["hori_spacing", "vert_spacing"])),
        is_interlaced: entry.number_at("fiel/field_count") == Some(2)
            || entry.number_at("orfo/original_field_count") == Some(2),
        colour: Colour::of_boxes(entry.children()),
        header: body_of(b"jp2h").or_else(|| body_of(b"j2kH")),
        prefix: body_of(b"jp2x").filter(|prefix| !prefix.is_empty()),
        ..Description::default()
    };
    if let Some(time_scale) = sound_scale {
        description.packing = Packing::of(entry);
        read_sound(entry, time_scale, &mut description);
        description.sound.pcm = description.pcm_of_entry(entry);
    }
    description
}

/// The URL in an entry of `dref`.
fn location(reference: &Element<'_>) -> Option<String> {
    if reference.is_box(b"alis") {
        return alias::location(reference.find("data")?.bytes());
    }
    Some(reference.find("location")?.value()?.to_string())
}

/// That of two fields, if both are above zero.
fn quotient(parent: &Element<'_>, names: [&str; 2]) -> Option<f64> {
    let [above, below] = parent.numbers().named(names)?.map(|field| field.value);
    (above > 0 && below > 0).then(|| above as f64 / below as f64)
}

fn read_sound(entry: &Element<'_>, time_scale: u64, description: &mut Description) {
    // QuickTime's second version has placeholders in the common fields.
    if let Some(rate) = entry.find("float_sample_rate") {
        let sample_rate = rate.bytes().try_into().ok().map(f64::from_be_bytes).filter(|rate| rate.is_finite());
        description.sound = Sound { channels: entry.number_at("num_channels"), sample_rate, pcm: None };
        description.bits = entry.number_at("bits_per_channel").filter(|bits| *bits > 0);
        return;
    }
    description.bits = match description.codec.as_str() {
        "raw " | "twos" | "sowt" => entry.number_at("sample_size"),
        "in24" => Some(24),
        "in32" | "fl32" => Some(32),
        "fl64" => Some(64),
        // After a version, flags and the byte order (ISO/IEC 23003-5).
        "ipcm" | "fpcm" => entry.boxes(b"pcmC").next().and_then(|pcmc| pcmc.body().get(5).copied()).map(u64::from),
        _ => None,
    };
    // Part 12 lets a codec keep the count in its own box, and leave 2 here.
    let is_count_true = description.bits.is_some() || entry.find("version").is_some();
    let channels = entry.number_at("channel_count").filter(|count| is_count_true || *count != 2);
    let rate = entry.number_at("sample_rate").filter(|rate| *rate > 1 << 16).map(|rate| rate as f64 / 65_536.0);
    // A rate over 65,535 does not fit. Writers leave 0 or 1, or halve it until it does, and have it as the time scale.
    let is_high = time_scale > 0xFFFF && (time_scale.is_multiple_of(44_100) || time_scale.is_multiple_of(48_000));
    let is_halved = |rate: f64| [2.0, 4.0, 8.0].contains(&(time_scale as f64 / rate));
    let sample_rate = if is_high && rate.is_none_or(is_halved) { Some(time_scale as f64) } else { rate };
    description.sound = Sound { channels, sample_rate, pcm: None };
}
