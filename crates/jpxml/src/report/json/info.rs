//! The keys of a description. Every picture has all of them, with null for what is not known.

use jpxml_check::Item;
use jpxml_info::{Coding, Component, Info, Other, Picture};
use serde::Serialize;

#[derive(Serialize)]
pub struct InfoKeys<'a> {
    format: &'a str,
    variant: &'a Option<String>,
    size: u64,
    writer: &'a Option<String>,
    pictures: Vec<PictureKeys<'a>>,
    others: Vec<OtherKeys<'a>>,
    metadata: Vec<ItemKeys<'a>>,
    notes: &'a [String],
}

/// What stands for them if the file could not be read.
#[derive(Default, Serialize)]
pub struct UnreadInfoKeys {
    format: (),
    pictures: [(); 0],
    others: [(); 0],
    metadata: [(); 0],
    notes: [(); 0],
}

#[derive(Serialize)]
struct ItemKeys<'a> {
    kind: &'a str,
    label: &'a Option<String>,
    size: u64,
}

pub fn info(info: &Info) -> InfoKeys<'_> {
    let Info { format, variant, size, writer, notes, .. } = info;
    let pictures = info.pictures.iter().map(picture).collect();
    let others = info.others.iter().map(other).collect();
    let items = info.metadata.iter();
    let metadata =
        items.map(|&Item { kind, ref label, size, .. }| ItemKeys { kind: kind.name(), label, size }).collect();
    InfoKeys { format, variant, size: *size, writer, pictures, others, metadata, notes }
}

#[derive(Serialize)]
struct PictureKeys<'a> {
    name: &'a str,
    track: Option<u32>,
    width: Option<u64>,
    height: Option<u64>,
    colour: &'a Option<String>,
    capture_ppi: Option<[f64; 2]>,
    display_ppi: Option<[f64; 2]>,
    codestreams: u64,
    bytes: u64,
    compression_ratio: Option<f64>,
    frames: u64,
    frame_rate: Option<f64>,
    variable_rate: Option<bool>,
    frames_per_unit: Option<u64>,
    duration: Option<f64>,
    average_bit_rate: Option<f64>,
    peak_bit_rate: Option<f64>,
    peak_frame: Option<u64>,
    lossless: Option<bool>,
    evidence: &'a str,
    reversible: Option<bool>,
    truncated: Option<bool>,
    frames_examined: u64,
    code_blocks: u64,
    code_blocks_lacking: u64,
    #[serde(flatten)]
    coding: CodingKeys<'a>,
    change_count: u64,
    changes: Vec<ChangeKeys<'a>>,
}

#[derive(Serialize)]
struct ChangeKeys<'a> {
    frame: u64,
    width: u32,
    height: u32,
    #[serde(flatten)]
    coding: CodingKeys<'a>,
}

fn picture(picture: &Picture) -> PictureKeys<'_> {
    let Picture { motion, loss, .. } = picture;
    let changes = picture.changes.iter().map(|change| {
        let [width, height] = change.coding.size;
        ChangeKeys { frame: change.frame, width, height, coding: coding(&change.coding) }
    });
    PictureKeys {
        name: &picture.name,
        track: picture.track,
        width: picture.width,
        height: picture.height,
        colour: &picture.colour,
        capture_ppi: picture.capture_ppi,
        display_ppi: picture.display_ppi,
        codestreams: picture.codestreams,
        bytes: picture.bytes,
        compression_ratio: picture.compression_ratio,
        frames: picture.frames,
        frame_rate: motion.map(|motion| motion.frame_rate),
        variable_rate: motion.map(|motion| motion.is_rate_variable),
        frames_per_unit: motion.map(|motion| motion.frames_per_unit),
        duration: motion.map(|motion| motion.seconds),
        average_bit_rate: motion.map(|motion| motion.average_bit_rate),
        peak_bit_rate: motion.map(|motion| motion.peak_bit_rate),
        peak_frame: motion.map(|motion| motion.peak_frame),
        lossless: loss.is_lossless,
        evidence: &loss.evidence,
        reversible: loss.is_reversible,
        truncated: loss.is_truncated,
        frames_examined: loss.frames_examined,
        code_blocks: loss.code_blocks,
        code_blocks_lacking: loss.code_blocks_lacking,
        coding: picture.coding.as_ref().map(coding).unwrap_or_default(),
        change_count: picture.change_count,
        changes: changes.collect(),
    }
}

#[derive(Default, Serialize)]
struct CodingKeys<'a> {
    components: Option<Vec<ComponentKeys>>,
    wavelet: Option<&'a str>,
    component_transform: Option<bool>,
    levels: Option<u8>,
    layers: Option<u16>,
    order: Option<&'a str>,
    order_changes: Option<bool>,
    tile_size: Option<[u32; 2]>,
    tiles: Option<[u32; 2]>,
    tile_parts: Option<u64>,
    precincts: Option<&'a [[u32; 2]]>,
    code_block_size: Option<[u64; 2]>,
    code_block_options: Option<&'a [&'a str]>,
    tlm: Option<bool>,
    plt: Option<bool>,
    sop: Option<bool>,
    eph: Option<bool>,
    region: Option<bool>,
    exceptions: Option<bool>,
    rsiz: Option<u16>,
    profile: Option<String>,
    writer: Option<&'a str>,
}

#[derive(Serialize)]
struct ComponentKeys {
    bits: u8,
    signed: bool,
    subsampling: [u8; 2],
}

fn coding(coding: &Coding) -> CodingKeys<'_> {
    let component =
        |own: &Component| ComponentKeys { bits: own.bits, signed: own.is_signed, subsampling: own.subsampling };
    CodingKeys {
        components: Some(coding.components.iter().map(component).collect()),
        wavelet: Some(coding.wavelet),
        component_transform: Some(coding.has_component_transform),
        levels: coding.levels,
        layers: Some(coding.layers),
        order: Some(coding.order),
        order_changes: Some(coding.has_order_changes),
        tile_size: Some(coding.tile_size),
        tiles: Some(coding.tiles),
        tile_parts: Some(coding.tile_parts),
        precincts: Some(&coding.precincts),
        code_block_size: Some(coding.code_block_size),
        code_block_options: Some(&coding.code_block_options),
        tlm: Some(coding.has_tlm),
        plt: Some(coding.has_plt),
        sop: Some(coding.has_sop),
        eph: Some(coding.has_eph),
        region: Some(coding.has_region),
        exceptions: Some(coding.has_exceptions),
        rsiz: Some(coding.rsiz),
        profile: Some(coding.profile()),
        writer: coding.writer.as_deref(),
    }
}

#[derive(Serialize)]
struct OtherKeys<'a> {
    name: &'a str,
    kind: &'a str,
    codec: &'a str,
    width: Option<u64>,
    height: Option<u64>,
    channels: Option<u64>,
    bits: Option<u64>,
    sample_rate: Option<f64>,
    duration: Option<f64>,
}

fn other(
    &Other { ref name, kind, ref codec, size, channels, bits, sample_rate, seconds, .. }: &Other,
) -> OtherKeys<'_> {
    let (width, height) = size.map(<(u64, u64)>::from).unzip();
    OtherKeys { name, kind, codec, width, height, channels, bits, sample_rate, duration: seconds }
}
