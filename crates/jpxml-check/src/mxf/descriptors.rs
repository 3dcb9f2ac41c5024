//! What the descriptor of a track says, against the main header of each frame (ST 422).

use std::collections::BTreeMap;

use jpxml_codestream::marker::{COD, QCD};
use jpxml_codestream::{Profile, Quantization, Size as Stored};
use jpxml_walk::mxf::{Key, SourceTrack, Wrapping, label, label_of, number_of, value_of, values_of};
use jpxml_walk::{Element, Name, Walker};

use crate::codestream::Size;
use crate::log::Log;
use crate::rules::mxf::*;

/// The properties of the sub-descriptor that repeat SIZ, in its order.
pub(super) const SIZ_FIELDS: [&str; 10] =
    ["Rsiz", "Xsiz", "Ysiz", "XOsiz", "YOsiz", "XTsiz", "YTsiz", "XTOsiz", "YTOsiz", "Csiz"];

const SUBSAMPLING: [&str; 2] = ["HorizontalSubsampling", "VerticalSubsampling"];

pub(super) struct StatedPicture<'a> {
    wrapping: Option<Wrapping>,
    /// `ContainerFormat` and `PictureCompression`.
    container: Option<Key>,
    compression: Option<Key>,
    /// Whether each frame is one field.
    has_fields_apart: bool,
    /// The stored, the sampled and the display size, as far as they are given.
    sizes: Vec<[u64; 2]>,
    is_interlaced: bool,
    depth: Option<u64>,
    subsampling: [Option<u64>; 2],
    siz: [Option<u64>; 10],
    components: Vec<u64>,
    /// The depths in `J2CLayout` and in `PixelLayout`, which are none where it is not given.
    layouts: [(&'static str, Vec<u64>); 2],
    cod: Option<&'a [u8]>,
    qcd: Option<&'a [u8]>,
}

/// By the IDs of the tracks.
pub(super) fn of_tracks<'a>(walker: &'a Walker<'a>) -> BTreeMap<u32, StatedPicture<'a>> {
    let describe = |track: &SourceTrack| {
        let descriptor = &track.descriptor.set(walker)?;
        let sub = track.descriptor.jpeg2000_set(walker);
        let sub = sub.as_ref();
        let size = |kind: &str| {
            Some([number_of(descriptor, &format!("{kind}Width"))?, number_of(descriptor, &format!("{kind}Height"))?])
        };
        let components = sub.into_iter().flat_map(|sub| values_of(sub, "PictureComponentSizing"));
        let description = StatedPicture {
            wrapping: track.descriptor.wrapping,
            container: label_of(descriptor, "ContainerFormat"),
            compression: label_of(descriptor, "PictureCompression").filter(Key::is_smpte),
            has_fields_apart: track.unit.has_fields_apart,
            sizes: ["Stored", "Sampled", "Display"].into_iter().filter_map(size).collect(),
            is_interlaced: number_of(descriptor, "FrameLayout").is_some_and(|layout| layout != 0),
            depth: number_of(descriptor, "ComponentDepth"),
            subsampling: SUBSAMPLING.map(|name| number_of(descriptor, name)),
            siz: SIZ_FIELDS.map(|name| number_of(sub?, name)),
            components: components.filter_map(|value| value.number()).collect(),
            cod: sub.and_then(|sub| value_of(sub, "CodingStyleDefault")).map(|value| value.bytes()),
            qcd: sub.and_then(|sub| value_of(sub, "QuantizationDefault")).map(|value| value.bytes()),
            layouts: [("J2CLayout", sub), ("PixelLayout", Some(descriptor))]
                .map(|(name, set)| (name, depths(set, name))),
        };
        Some((track.id, description))
    };
    walker.mxf().tracks.iter().rev().filter_map(describe).collect()
}

/// Those of the components in a list of codes and depths, which ends at the code 0 and has `F` for padding.
fn depths(set: Option<&Element<'_>>, layout: &str) -> Vec<u64> {
    let bytes = set.and_then(|set| set.find(layout)).map_or(&[][..], |property| property.body());
    let pairs = bytes.as_chunks().0.iter().take_while(|[code, _]| *code != 0);
    pairs.filter(|[code, _]| *code != b'F').map(|[_, depth]| u64::from(*depth)).collect()
}

impl StatedPicture<'_> {
    /// `codestream` is one of the `field_count` in its sample.
    pub(super) fn compare(&self, codestream: &Element<'_>, size: &Size<'_>, field_count: usize, log: &mut Log) {
        self.compare_size(size, field_count, log);
        self.compare_labels(size, field_count, log);
        if let Some(difference) = self.difference(codestream, &size.stored, log.frame == Some(1)) {
            report!(log, DESCRIPTOR_MISMATCH, size.offset, "{difference}");
        }
    }

    /// Writers give the height of an interlaced picture as that of a field or of a frame, whichever is coded.
    fn compare_size(&self, size: &Size<'_>, field_count: usize, log: &mut Log) {
        const MACROBLOCK: u64 = 16;
        let width = size.across.extent();
        let height = size.down.extent();
        let is_field = field_count == 2
            || self.has_fields_apart
            || matches!(self.wrapping, Some(Wrapping::OneField | Wrapping::Fields));
        let fits = |[across, down]: [u64; 2], step: u64| {
            let is_near = |stated: u64, real: u64| stated == real || stated == real.next_multiple_of(step);
            let is_half = is_field && (down.abs_diff(2 * height) <= 1 || is_near(down, 2 * height));
            let is_double = self.is_interlaced && height.abs_diff(2 * down) <= 1;
            is_near(across, width) && (is_near(down, height) || is_half || is_double)
        };
        let any_fits = |step| self.sizes.iter().any(|stated| fits(*stated, step));
        if let Some([across, down]) = self.sizes.first().filter(|_| !any_fits(1)) {
            let rule = if any_fits(MACROBLOCK) { &STORED_SIZE_ROUNDED } else { &STORED_SIZE_MISMATCH };
            let message = format_args!("the frame is {width} by {height}; the descriptor says {across} by {down}");
            log.add(rule, size.offset, message);
        } else if let Some([across, down]) =
            self.sizes.first().filter(|[across, _]| *across > width.next_multiple_of(MACROBLOCK))
        {
            report!(
                log,
                DESCRIPTOR_MISMATCH,
                size.offset,
                "the frame is {width} by {height}; its stored size is {across} by {down}"
            );
        }
    }

    fn compare_labels(&self, size: &Size<'_>, field_count: usize, log: &mut Log) {
        let rsiz = size.stored.capabilities;
        let name_of = |key: Key| label(key).unwrap_or("another codec".into());
        if let Some(other) = self.compression.filter(|key| !key.names_jpeg2000()) {
            report!(
                log,
                LABEL_MISMATCH,
                size.offset,
                "the frame is JPEG 2000; PictureCompression says {}",
                name_of(other)
            );
        } else if self.compression.is_some_and(|key| key.names_htj2k()) && rsiz & Stored::HAS_CAP == 0 {
            report!(
                log,
                LABEL_MISMATCH,
                size.offset,
                "Rsiz is 0x{rsiz:04X}, without CAP; PictureCompression says HTJ2K"
            );
        } else if let Some(other) = self.container.filter(|_| self.wrapping.is_none()) {
            report!(
                log,
                LABEL_MISMATCH,
                size.offset,
                "the frame is JPEG 2000; ContainerFormat says {}",
                name_of(other)
            );
        } else if let Some(named) = self.compression.and_then(|key| key.profile()).filter(|named| *named != rsiz) {
            let (named, own) = (Profile::of(named), Profile::of(rsiz));
            report!(log, LABEL_MISMATCH, size.offset, "Rsiz is 0x{rsiz:04X} ({own}); PictureCompression says {named}");
        }
        if self.wrapping == Some(Wrapping::OneField) && field_count == 1 && !self.has_fields_apart {
            let message = "each edit unit has one packet; ContainerFormat says that it has one for each field";
            report!(log, LABEL_MISMATCH, size.offset, "{message}");
        }
        let expected = match self.wrapping {
            Some(Wrapping::TwoFields) => 2,
            Some(Wrapping::OneField | Wrapping::Fields) => 1,
            _ => field_count,
        };
        if field_count != expected {
            let message =
                format_args!("the number of fields in the packet is {field_count}; ContainerFormat says {expected}");
            log.add(&LABEL_MISMATCH, size.offset, message);
        }
    }

    /// The first value that is not the frame's.
    fn difference(&self, codestream: &Element<'_>, size: &Stored<'_>, is_first: bool) -> Option<String> {
        let [x, y] = [size.grid.across, size.grid.down];
        let first = size.components().next()?;
        let depth = u32::from(first.bits());
        let subsampling = size
            .components()
            .nth(1)
            .map(|second| [second.step_across / first.step_across.max(1), second.step_down / first.step_down.max(1)]);
        let grid = [x.end, y.end, x.start, y.start, x.tile_size, y.tile_size, x.tile_start, y.tile_start];
        let own = [size.capabilities.into()].into_iter().chain(grid).chain([size.component_count.into()]);
        let in_sub_descriptor = SIZ_FIELDS.into_iter().zip(self.siz).zip(own.map(Some));
        let in_descriptor = [
            (("ComponentDepth", self.depth), Some(depth)),
            ((SUBSAMPLING[0], self.subsampling[0]), subsampling.map(|[across, _]| across.into())),
            ((SUBSAMPLING[1], self.subsampling[1]), subsampling.map(|[_, down]| down.into())),
        ];
        for ((name, stated), own) in in_descriptor.into_iter().chain(in_sub_descriptor) {
            if let Some((stated, own)) = stated.zip(own).filter(|(stated, own)| *stated != u64::from(*own)) {
                return Some(format!("{name} is {stated} in the descriptor, and {own} in the frame"));
            }
        }
        let components =
            size.components().flat_map(|component| [component.depth, component.step_across, component.step_down]);
        if !self.components.is_empty() && !components.map(u64::from).eq(self.components.iter().copied()) {
            return Some("PictureComponentSizing differs from the components of the frame".into());
        }
        let own_depths = || size.components().map(|component| u64::from(component.bits()));
        for (name, stated) in self.layouts.iter().filter(|(_, stated)| !stated.is_empty()) {
            if !own_depths().eq(stated.iter().copied()) {
                return Some(format!("{name} has components of {stated:?} bits, which are not those of the frame"));
            }
        }
        self.difference_in_coding(codestream, is_first)
    }

    /// The steps of the quantization are those of the first frame, as an encoder may choose others for each.
    fn difference_in_coding(&self, codestream: &Element<'_>, is_first: bool) -> Option<String> {
        let body_of = |code| Some(codestream.children().find(|marker| marker.name() == Name::Marker(code))?.body());
        if self.cod.is_some_and(|stated| body_of(COD).is_some_and(|own| own != stated)) {
            return Some("CodingStyleDefault differs from the COD of the frame".into());
        }
        let (stated, own) = (self.qcd?, body_of(QCD)?);
        let (stated_bits, own_bits) = (Quantization::guard_bits_in(stated)?, Quantization::guard_bits_in(own)?);
        if stated_bits != own_bits {
            return Some(format!(
                "QuantizationDefault has {stated_bits} guard bits, and the QCD of the frame {own_bits}"
            ));
        }
        (is_first && stated != own).then(|| "QuantizationDefault differs from the QCD of the frame".into())
    }
}
