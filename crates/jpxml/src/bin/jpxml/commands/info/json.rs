//! A description as JSON.

use jpxml::check::Report;
use jpxml::info::{Coding, Info, Other, Picture};
use serde_json::{Value, json};

use crate::commands::check;

pub(super) fn of(file: &str, info: &Info, report: Option<&Report>) -> Value {
    let item = |item: &jpxml::check::Item| json!({ "kind": item.kind.name(), "label": item.label, "size": item.size });
    let mut object = json!({
        "file": file,
        "format": info.format,
        "variant": info.variant,
        "size": info.size,
        "writer": info.writer,
        "pictures": Vec::from_iter(info.pictures.iter().map(picture)),
        "others": Vec::from_iter(info.others.iter().map(other)),
        "metadata": Vec::from_iter(info.metadata.iter().map(item)),
        "notes": info.notes,
    });
    if let Some(report) = report {
        object["check"] = check::as_json(file, report);
    }
    object
}

pub(super) fn of_failure(file: &str, error: &anyhow::Error) -> Value {
    json!({ "file": file, "format": null, "pictures": [], "others": [], "metadata": [], "notes": [], "error": format!("{error:#}") })
}

fn picture(picture: &Picture) -> Value {
    let Picture { motion, loss, .. } = picture;
    let change = |change: &jpxml::info::Change| {
        let [width, height] = change.coding.size;
        joined([json!({ "frame": change.frame, "width": width, "height": height }), coding(Some(&change.coding))])
    };
    let general = json!({
        "name": picture.name,
        "track": picture.track,
        "width": picture.width,
        "height": picture.height,
        "colour": picture.colour,
        "capture_ppi": picture.capture_ppi,
        "display_ppi": picture.display_ppi,
        "codestreams": picture.codestreams,
        "bytes": picture.bytes,
        "compression_ratio": picture.compression_ratio,
    });
    let timing = json!({
        "frames": picture.frames,
        "frame_rate": motion.map(|motion| motion.frame_rate),
        "variable_rate": motion.map(|motion| motion.is_rate_variable),
        "frames_per_unit": motion.map(|motion| motion.frames_per_unit),
        "duration": motion.map(|motion| motion.seconds),
        "average_bit_rate": motion.map(|motion| motion.average_bit_rate),
        "peak_bit_rate": motion.map(|motion| motion.peak_bit_rate),
        "peak_frame": motion.map(|motion| motion.peak_frame),
    });
    let evidence = json!({
        "lossless": loss.is_lossless,
        "evidence": loss.evidence,
        "reversible": loss.is_reversible,
        "truncated": loss.is_truncated,
        "frames_examined": loss.frames_examined,
        "code_blocks": loss.code_blocks,
        "code_blocks_lacking": loss.code_blocks_lacking,
    });
    let changes =
        json!({ "change_count": picture.change_count, "changes": Vec::from_iter(picture.changes.iter().map(change)) });
    joined([general, timing, evidence, coding(picture.coding.as_ref()), changes])
}

/// Without one, every key is null.
fn coding(coding: Option<&Coding>) -> Value {
    let components = |coding: &Coding| {
        let each = coding.components.iter();
        Vec::from_iter(
            each.map(|own| json!({ "bits": own.bits, "signed": own.is_signed, "subsampling": own.subsampling })),
        )
    };
    json!({
        "components": coding.map(components),
        "wavelet": coding.map(|own| own.wavelet),
        "component_transform": coding.map(|own| own.has_component_transform),
        "levels": coding.map(|own| own.levels),
        "layers": coding.map(|own| own.layers),
        "order": coding.map(|own| own.order),
        "order_changes": coding.map(|own| own.has_order_changes),
        "tile_size": coding.map(|own| own.tile_size),
        "tiles": coding.map(|own| own.tiles),
        "tile_parts": coding.map(|own| own.tile_parts),
        "precincts": coding.map(|own| &own.precincts),
        "code_block_size": coding.map(|own| own.code_block_size),
        "code_block_options": coding.map(|own| &own.code_block_options),
        "tlm": coding.map(|own| own.has_tlm),
        "plt": coding.map(|own| own.has_plt),
        "sop": coding.map(|own| own.has_sop),
        "eph": coding.map(|own| own.has_eph),
        "region": coding.map(|own| own.has_region),
        "exceptions": coding.map(|own| own.has_exceptions),
        "rsiz": coding.map(|own| own.rsiz),
        "profile": coding.map(Coding::profile),
        "writer": coding.map(|own| &own.writer),
    })
}

fn other(other: &Other) -> Value {
    json!({
        "name": other.name,
        "kind": other.kind,
        "codec": other.codec,
        "width": other.size.map(|[width, _]| width),
        "height": other.size.map(|[_, height]| height),
        "channels": other.channels,
        "bits": other.bits,
        "sample_rate": other.sample_rate,
        "duration": other.seconds,
    })
}

fn joined<const N: usize>(objects: [Value; N]) -> Value {
    let members =
        objects.into_iter().filter_map(|object| if let Value::Object(members) = object { Some(members) } else { None });
    Value::Object(members.flatten().collect())
}
