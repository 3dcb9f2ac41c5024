//! The keys of the JSON, in their order. Scripts rely on them, so they do not follow the fields of the results.

use std::io::{self, BufWriter, Write};

use jpxml_check::{Finding, Rectangle, Report};
use jpxml_index::{Answer, AnswerKind, FramePlace, Location};
use jpxml_info::{Coding, Component, Info, Item, Other, Picture};
use jpxml_rewrite::RepairLog;
use serde::{Serialize, Serializer};

use super::text::replace_active;

/// Writes a value as one line.
pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    write(out, value)?;
    writeln!(out)
}

/// Writes a value, with no line end.
pub fn write(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 10, out);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut out, Inactive))?;
    out.into_inner().map(drop).map_err(io::IntoInnerError::into_error)
}

/// Also escapes DEL and the C1 controls, which serde_json leaves as they are.
struct Inactive;

impl serde_json::ser::Formatter for Inactive {
    fn write_string_fragment<W: Write + ?Sized>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        let safe = replace_active(text, |character, safe| *safe += &format!("\\u{:04x}", character as u32));
        out.write_all(safe.as_bytes())
    }
}

/// One of the lists of a repair, which is never in memory as a whole.
#[derive(Default)]
pub enum RepairList<'a> {
    #[default]
    Empty,
    Changes(&'a RepairLog),
    Losses(&'a RepairLog),
    Notes(&'a RepairLog),
}

impl Serialize for RepairList<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Empty => serializer.collect_seq([""; 0]),
            Self::Changes(log) => serializer.collect_seq(log.changes().map(RepairChangeKeys::of)),
            Self::Losses(log) => serializer.collect_seq(log.losses()),
            Self::Notes(log) => serializer.collect_seq(log.notes()),
        }
    }
}

/// Declares structs that derive `Serialize`, each with a constructor `of`, from one line for each key.
macro_rules! objects {
    ($($(#[$derive:meta])* $name:ident $(<$life:lifetime>)? ($($argument:ident: $source:ty),*) {
        $($(#[$attribute:meta])* $key:ident: $type:ty = $value:expr,)*
    })*) => {$(
        #[derive(Serialize)]
        $(#[$derive])*
        pub struct $name $(<$life>)? { $($(#[$attribute])* pub $key: $type,)* }

        impl $(<$life>)? $name $(<$life>)? {
            pub fn of($($argument: $source),*) -> Self {
                Self { $($key: $value,)* }
            }
        }
    )*};
}

objects! {
    // The default of this and the next is for a file that could not be read.
    #[derive(Default)]
    CheckKeys<'a>(file: &'a str, report: &'a Report) {
        file: &'a str = file,
        format: Option<&'a str> = Some(report.format),
        valid: bool = report.is_valid(),
        rule_sets: &'a [&'a str] = &report.rule_sets,
        findings: Vec<FindingKeys<'a>> = report.findings.iter().map(FindingKeys::of).collect(),
        notes: &'a [String] = &report.notes,
    }
    #[derive(Default)]
    RepairKeys<'a>(file: &'a str, output: Option<&'a str>, log: &'a RepairLog) {
        file: &'a str = file,
        output: Option<&'a str> = output,
        valid: Option<bool> = log.report.as_ref().map(Report::is_valid),
        #[serde(skip_serializing_if = "Option::is_none")]
        matches_record: Option<bool> = log.matches_record,
        changes: RepairList<'a> = RepairList::Changes(log),
        losses: RepairList<'a> = RepairList::Losses(log),
        notes: RepairList<'a> = RepairList::Notes(log),
        check: Option<CheckKeys<'a>> = log.report.as_ref().map(|own| CheckKeys::of(output.unwrap_or(file), own)),
    }
    FindingKeys<'a>(finding: &'a Finding) {
        severity: String = finding.severity.to_string(),
        code: &'a str = finding.code,
        message: &'a str = &finding.message,
        clause: &'a str = finding.clause,
        path: &'a str = &finding.path,
        offset: u64 = finding.offset,
        track: Option<u32> = finding.track,
        frame: Option<u64> = finding.frames.first().map(|range| *range.start()),
        frames: Vec<(u64, u64)> = finding.frames.iter().map(|range| range.clone().into_inner()).collect(),
        timecodes: &'a [[String; 2]] = &finding.timecodes,
        tile: Option<u16> = finding.tile,
        resolution: Option<u8> = finding.resolution,
        line: Option<u32> = finding.line,
        rectangle: Option<RectangleKeys> = finding.rectangle.map(RectangleKeys::of),
    }
    RectangleKeys(rectangle: Rectangle) {
        x: u32 = rectangle.x,
        y: u32 = rectangle.y,
        width: u32 = rectangle.width,
        height: u32 = rectangle.height,
    }
    RepairChangeKeys(change: jpxml_rewrite::Change) {
        offset: u64 = change.offset,
        what: String = change.what,
        old: String = change.old,
        new: String = change.new,
    }
    MetadataKeys<'a>(item: &'a Item) {
        kind: &'a str = item.kind.name(),
        label: Option<&'a str> = item.label.as_deref(),
        path: &'a str = &item.path,
        offset: u64 = item.offset,
        size: u64 = item.size,
        attached_to: &'a [String] = &item.attached_to,
    }
    LocationKeys<'a>(location: &'a Location) {
        offset: u64 = location.offset,
        length: u64 = location.length,
        path: &'a str = &location.path,
        #[serde(flatten)]
        frame: Option<FrameKeys<'a>> = location.frame.as_ref().map(FrameKeys::of),
    }
    FrameKeys<'a>(frame: &'a FramePlace) {
        track: u32 = frame.track,
        frame: u64 = frame.number,
        timecode: Option<&'a str> = frame.timecode.as_deref(),
    }
    AnswerKeys<'a>(file: &'a str, answer: &'a Answer) {
        file: &'a str = file,
        #[serde(serialize_with = "typed_value")]
        value: &'a Answer = answer,
        #[serde(flatten)]
        node: Option<NodeKeys<'a>> = answer.location.as_ref().map(NodeKeys::of),
    }
    NodeKeys<'a>(location: &'a Location) {
        path: &'a str = &location.path,
        offset: u64 = location.offset,
        length: u64 = location.length,
    }
    InfoKeys<'a>(file: &'a str, info: &'a Info, check: Option<&'a Report>) {
        file: &'a str = file,
        format: &'a str = info.format,
        variant: Option<&'a str> = info.variant.as_deref(),
        size: u64 = info.size,
        title: Option<&'a str> = info.title.as_deref(),
        writer: Option<&'a str> = info.writer.as_deref(),
        pictures: Vec<PictureKeys<'a>> = info.pictures.iter().map(PictureKeys::of).collect(),
        others: Vec<OtherKeys<'a>> = info.others.iter().map(OtherKeys::of).collect(),
        metadata: Vec<BriefMetadataKeys<'a>> = info.metadata.iter().map(BriefMetadataKeys::of).collect(),
        notes: &'a [String] = &info.notes,
        #[serde(skip_serializing_if = "Option::is_none")]
        check: Option<CheckKeys<'a>> = check.map(|report| CheckKeys::of(file, report)),
    }
    UnreadInfoKeys<'a>(file: &'a str) {
        file: &'a str = file,
        format: () = (),
        pictures: [(); 0] = [],
        others: [(); 0] = [],
        metadata: [(); 0] = [],
        notes: [(); 0] = [],
    }
    BriefMetadataKeys<'a>(item: &'a Item) {
        kind: &'a str = item.kind.name(),
        label: Option<&'a str> = item.label.as_deref(),
        size: u64 = item.size,
    }
    PictureKeys<'a>(picture: &'a Picture) {
        name: &'a str = &picture.name,
        track: Option<u32> = picture.track,
        width: Option<u64> = picture.width,
        height: Option<u64> = picture.height,
        colour: Option<&'a str> = picture.colour.as_deref(),
        primaries: Option<&'a str> = picture.primaries,
        transfer: Option<&'a str> = picture.transfer,
        matrix: Option<&'a str> = picture.matrix,
        interlaced: Option<bool> = picture.display.map(|display| display.is_interlaced),
        display_width: Option<u64> = picture.display.map(|display| display.size[0]),
        display_height: Option<u64> = picture.display.map(|display| display.size[1]),
        aspect_ratio: Option<f64> = picture.display.map(|display| display.aspect_ratio),
        rotation: Option<f64> = picture.display.and_then(|display| display.rotation),
        mirrored: Option<bool> = picture.display.map(|display| display.is_mirrored),
        capture_ppi: Option<[f64; 2]> = picture.capture_ppi,
        display_ppi: Option<[f64; 2]> = picture.display_ppi,
        codestreams: u64 = picture.codestreams,
        bytes: u64 = picture.bytes,
        compression_ratio: Option<f64> = picture.compression_ratio,
        frames: u64 = picture.frames,
        frame_rate: Option<f64> = picture.motion.map(|motion| motion.frame_rate),
        variable_rate: Option<bool> = picture.motion.map(|motion| motion.is_rate_variable),
        frames_per_unit: Option<u64> = picture.motion.map(|motion| motion.frames_per_unit),
        duration: Option<f64> = picture.motion.map(|motion| motion.seconds),
        frames_played: Option<u64> = picture.motion.and_then(|motion| motion.frames_played),
        timecode: Option<&'a str> = picture.timecode.as_deref(),
        average_bit_rate: Option<f64> = picture.motion.map(|motion| motion.average_bit_rate),
        peak_bit_rate: Option<f64> = picture.motion.map(|motion| motion.peak_bit_rate),
        peak_frame: Option<u64> = picture.motion.map(|motion| motion.peak_frame),
        lossless: Option<bool> = picture.loss.is_lossless,
        evidence: &'a str = &picture.loss.evidence,
        reversible: Option<bool> = picture.loss.is_reversible,
        truncated: Option<bool> = picture.loss.is_truncated,
        frames_examined: u64 = picture.loss.frames_examined,
        code_blocks: u64 = picture.loss.code_blocks,
        code_blocks_lacking: u64 = picture.loss.code_blocks_lacking,
        #[serde(flatten)]
        coding: CodingKeys<'a> = picture.coding.as_ref().map(CodingKeys::of).unwrap_or_default(),
        change_count: u64 = picture.change_count,
        changes: Vec<CodingChangeKeys<'a>> = picture.changes.iter().map(CodingChangeKeys::of).collect(),
    }
    CodingChangeKeys<'a>(change: &'a jpxml_info::Change) {
        frame: u64 = change.frame,
        width: u32 = change.coding.size[0],
        height: u32 = change.coding.size[1],
        colour: Option<&'a str> = change.colour.as_deref(),
        #[serde(flatten)]
        coding: CodingKeys<'a> = CodingKeys::of(&change.coding),
    }
    // A picture whose coding is not known has these keys too, each with null.
    #[derive(Default)]
    CodingKeys<'a>(coding: &'a Coding) {
        components: Option<Vec<ComponentKeys>> = Some(coding.components.iter().map(ComponentKeys::of).collect()),
        wavelet: Option<&'a str> = Some(coding.wavelet),
        component_transform: Option<bool> = Some(coding.has_component_transform),
        levels: Option<u8> = coding.levels,
        guard_bits: Option<u8> = coding.guard_bits,
        layers: Option<u16> = Some(coding.layers),
        order: Option<&'a str> = Some(coding.order),
        order_changes: Option<bool> = Some(coding.has_order_changes),
        tile_size: Option<[u32; 2]> = Some(coding.tile_size),
        tiles: Option<[u32; 2]> = Some(coding.tiles),
        tile_parts: Option<u64> = Some(coding.tile_parts),
        precincts: Option<&'a [[u32; 2]]> = Some(&coding.precincts),
        code_block_size: Option<[u64; 2]> = Some(coding.code_block_size),
        code_block_options: Option<&'a [&'a str]> = Some(&coding.code_block_options),
        tlm: Option<bool> = Some(coding.has_tlm),
        plt: Option<bool> = Some(coding.has_plt),
        sop: Option<bool> = Some(coding.has_sop),
        eph: Option<bool> = Some(coding.has_eph),
        region: Option<bool> = Some(coding.has_region),
        exceptions: Option<bool> = Some(coding.has_exceptions),
        rsiz: Option<u16> = Some(coding.rsiz),
        profile: Option<String> = Some(coding.profile()),
        writer: Option<&'a str> = coding.writer.as_deref(),
    }
    ComponentKeys(component: &Component) {
        bits: u8 = component.bits,
        signed: bool = component.is_signed,
        subsampling: [u8; 2] = component.subsampling,
    }
    OtherKeys<'a>(other: &'a Other) {
        name: &'a str = &other.name,
        kind: &'a str = other.kind,
        codec: &'a str = &other.codec,
        width: Option<u64> = other.size.map(|[width, _]| width),
        height: Option<u64> = other.size.map(|[_, height]| height),
        channels: Option<u64> = other.channels,
        bits: Option<u64> = other.bits,
        sample_rate: Option<f64> = other.sample_rate,
        duration: Option<f64> = other.seconds,
    }
}

/// The object on a file that could not be read.
#[derive(Serialize)]
pub struct Failure<T> {
    #[serde(flatten)]
    pub empty: T,
    pub error: String,
}

/// A number that JSON cannot hold, such as NaN, stays text.
fn typed_value<S: Serializer>(answer: &Answer, serializer: S) -> Result<S::Ok, S::Error> {
    let is_typed = matches!(answer.kind, AnswerKind::Number | AnswerKind::Boolean);
    if is_typed && let Ok(value) = answer.text.parse::<serde_json::Value>() {
        return value.serialize(serializer);
    }
    answer.text.serialize(serializer)
}
