//! The tracks of MXF.

use std::collections::{BTreeMap, HashMap};

use jpxml_check::profiles::Rate;
use jpxml_index::label;
use jpxml_walk::mxf::{Descriptor, Key, Parts, Track, header_sets, number_of, samples, value_of, values_of};
use jpxml_walk::{Element, Event, Walker, pictures};

use crate::describe::note_damage;
use crate::reading::Reading;
use crate::series::{EXAMINED_BYTES, Series};
use crate::words::short_utf16;
use crate::{Info, Other};

pub(crate) fn describe<'a>(walker: &'a Walker<'a>, reading: &mut Reading<'a>, info: &mut Info) {
    let catalog = walker.mxf();
    let mut descriptors = HashMap::new();
    for set in header_sets(walker, catalog.partition) {
        if set.name() == "Identification" {
            info.writer = writer_of(&set);
        } else if set.name() == "Preface" {
            info.variant = label_of(&set, "OperationalPattern");
        } else if catalog.tracks.iter().any(|track| track.descriptor.offset == set.offset()) {
            descriptors.insert(set.offset(), set);
        }
    }
    let mut all = read_frames(walker, reading);
    for track in &catalog.tracks {
        let descriptor = descriptors.get(&track.descriptor.offset);
        if track.descriptor.wrapping.is_none() && !all.contains_key(&track.id) {
            info.others.push(other_track(track, descriptor));
            continue;
        }
        let series = series_of(&mut all, track.id, reading);
        if let Some(rate) = Rate::of_essence(track) {
            series.time(rate, track.samples_per_unit(), false, None);
        }
        let expected = track.duration.unwrap_or(0).saturating_mul(track.samples_per_unit());
        series.expect(expected, "frame");
        if series.count() < expected {
            reading.note(format!("Track {} has {} of the {expected} frames that it states.", track.id, series.count()));
        }
        let picture = &mut series.picture;
        picture.colour = colour_of(&track.descriptor);
        if let Some([width, height]) = descriptor.and_then(frame_size).filter(|_| picture.width.is_none()) {
            picture.width = Some(width);
            picture.height = Some(height);
        }
    }
    for mut series in all.into_values() {
        if reading.has_damage {
            series.miss("the file is damaged or cut short, which may hide frames");
        }
        if !series.headers.is_empty() {
            let stated = series.picture.colour.take();
            crate::header::read(&series.headers, &mut series.picture);
            series.picture.colour = series.picture.colour.take().or(stated);
        }
        info.pictures.push(series.finish(reading));
    }
}

fn series_of<'s, 'a>(all: &'s mut BTreeMap<u32, Series<'a>>, id: u32, reading: &Reading<'_>) -> &'s mut Series<'a> {
    let is_small = reading.input.bytes().len() as u64 <= EXAMINED_BYTES;
    all.entry(id).or_insert_with(|| Series::new(format!("track {id}"), Some(id), is_small))
}

/// By the IDs of the tracks.
fn read_frames<'a>(walker: &'a Walker<'a>, reading: &mut Reading<'a>) -> BTreeMap<u32, Series<'a>> {
    let mut all = BTreeMap::new();
    let mut is_encrypted = false;
    for event in Parts::counting(walker) {
        note_damage(&event, reading);
        let Event::Element(element) = event else { continue };
        if let Some(essence) = element.klv().and_then(|klv| klv.essence()).filter(|essence| essence.is_jpeg2000()) {
            let series = series_of(&mut all, essence.track, reading);
            for sample in samples(&element) {
                series.add(series.count() + 1, sample.size(), pictures::in_essence(&sample), reading);
            }
        } else if let Some(key) = element.encrypted_key() {
            is_encrypted = true;
            if let Some(track) = walker.mxf().track_of(key, 0).filter(|_| key.is_jpeg2000()) {
                let series = series_of(&mut all, track.id, reading);
                series.miss("it has encrypted frames");
                series.add_size(series.count() + 1, element.number_at("SourceLength").unwrap_or(0));
            }
        }
    }
    if is_encrypted {
        reading.note("Its essence is encrypted, and was not read.".into());
    }
    all
}

fn label_of(set: &Element<'_>, property: &str) -> Option<String> {
    label(Key(value_of(set, property)?.bytes().try_into().ok()?))
}

fn writer_of(identification: &Element<'_>) -> Option<String> {
    let text = |name| Some(short_utf16(value_of(identification, name)?.bytes()));
    let parts = ["ApplicationSupplierName", "ApplicationName", "ApplicationVersionString"].map(text);
    let mut parts: Vec<_> = parts.into_iter().flatten().filter(|part| !part.is_empty()).collect();
    parts.dedup();
    (!parts.is_empty()).then(|| parts.join(", "))
}

fn colour_of(descriptor: &Descriptor) -> Option<String> {
    let kind = match descriptor.name.as_str() {
        "CDCIDescriptor" => "luma and chroma",
        "RGBADescriptor" => match descriptor.primaries.and_then(label) {
            Some(primaries) if primaries.contains("XYZ") => "XYZ",
            Some(_) => "RGB",
            None => "RGB or XYZ",
        },
        _ => return None,
    };
    let labels =
        [("primaries", descriptor.primaries), ("transfer", descriptor.transfer), ("matrix", descriptor.equations)];
    let named = labels.into_iter().filter_map(|(what, key)| Some(format!(", {} {what}", label(key?)?)));
    Some(named.fold(kind.into(), |text: String, more| text + &more))
}

/// What is shown. With separate fields, the descriptor has the height of one.
fn frame_size(descriptor: &Element<'_>) -> Option<[u64; 2]> {
    const SEPARATE_FIELDS: u64 = 1;
    let fields = if number_of(descriptor, "FrameLayout") == Some(SEPARATE_FIELDS) { 2 } else { 1 };
    let side = |shown, stored| number_of(descriptor, shown).or_else(|| number_of(descriptor, stored));
    Some([side("DisplayWidth", "StoredWidth")?, side("DisplayHeight", "StoredHeight")?.checked_mul(fields)?])
}

fn other_track(track: &Track, descriptor: Option<&Element<'_>>) -> Other {
    let number = |name| number_of(descriptor?, name);
    let mut rate =
        descriptor.into_iter().flat_map(|own| values_of(own, "AudioSampleRate")).filter_map(|part| part.number());
    let channels = number("ChannelCount");
    Other {
        name: format!("track {}", track.id),
        kind: match channels {
            _ if track.descriptor.is_picture => "video",
            Some(_) => "sound",
            None => "data",
        },
        codec: descriptor.and_then(|own| label_of(own, "ContainerFormat")).unwrap_or_else(|| {
            match track.descriptor.name.as_str() {
                "klv" => "unknown".into(),
                name => name.trim_end_matches("Descriptor").into(),
            }
        }),
        size: descriptor.and_then(frame_size),
        channels,
        bits: number("QuantizationBits").or_else(|| number("ComponentDepth")),
        sample_rate: rate
            .next()
            .zip(rate.next().filter(|seconds| *seconds > 0))
            .map(|(count, seconds)| count as f64 / seconds as f64),
        seconds: track.duration.zip(track.unit_rate()).map(|(units, rate)| units as f64 / rate),
    }
}
