//! The images of a codestream, of JP2, JPX and JPM, and of HEIF.

use jpxml_codestream::Rectangle;
use jpxml_walk::meaning::compression_name;
use jpxml_walk::pictures::{Source, numbered_stills};
use jpxml_walk::{Format, Walker};

use crate::reading::Reading;
use crate::series::Series;
use crate::words::SEE_CHECK;
use crate::{Info, Other, Picture, header};

pub(crate) fn describe<'a>(
    walker: &'a Walker<'a>,
    reading: &mut Reading<'a>,
    info: &mut Info,
    added: &mut dyn FnMut(&mut Info),
) {
    let root = walker.root();
    // Unless a `creg` says otherwise, each layer of JPX goes with the codestream of its number.
    let mut layers = (walker.format() == Format::Boxes).then(|| root.boxes(b"jplh")).into_iter().flatten();
    let stray_resolution = (walker.format() == Format::Boxes).then(|| root.find("res_")).flatten();
    for (number, mut still) in (1..).zip(numbered_stills(walker)) {
        let name = format!("image {number}");
        if still.broken_at.is_some() {
            reading.note(format!("Image {number} is cut short, damaged or in pieces{SEE_CHECK}"));
            continue;
        }
        if let Some(layer) = layers.next().filter(|layer| layer.find("creg").is_none()) {
            still.headers.insert(0, layer.body());
        }
        // Some writers put the resolution after the header box, and not in it.
        still.headers.extend(stray_resolution.map(|res| res.bytes()));
        let source = Source::of(reading.input, &still);
        if !reading.may_read(source.as_ref().map_or(0, Source::size)) {
            break;
        }
        if source.is_none()
            && let Some(image) = header::read(&still.headers, &mut Picture::default())
            && let Some(code) = image.other_coder()
        {
            let codec = compression_name(code).map_or_else(|| format!("compression {code}"), String::from);
            let size = Some([image.width.value, image.height.value]);
            info.others.push(Other { name, kind: "image", codec, size, ..Other::default() });
            added(info);
            continue;
        }
        let stated_size = still.pieces.iter().fold(0, |sum: u64, piece| sum.saturating_add(piece.size));
        let mut series = Series::new(name, None, true);
        series.add(1, source.as_ref().map_or(stated_size, Source::size), vec![still], reading);
        header::read(&series.colour.headers, &mut series.picture);
        series.colour.describe(reading.input.bytes(), &mut series.picture);
        let mut picture = series.finish(reading);
        if let Some((source, coding)) = source.zip(picture.coding.as_ref()) {
            let [width, height] = coding.size;
            picture.charts.places.push((source.span(), Rectangle { x: 0, y: 0, width, height }));
        }
        info.pictures.push(picture);
        added(info);
    }
}
