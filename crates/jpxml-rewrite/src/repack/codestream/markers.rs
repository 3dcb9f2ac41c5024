//! Gives the markers the values that were asked for.

use std::borrow::Cow;

use jpxml_codestream::marker::{COC, COD, COM, ERROR_PROTECTION, LONGEST_BODY, Marker, POC, SIZ, has_segment, segment};
use jpxml_codestream::{Coding, Header, Size, Volume, reduced};
use jpxml_walk::layout::marker_layout;

use super::profile::Changes;
use super::{Effect, Effects};
use crate::repack::Refusal;
use crate::repack::options::Options;

/// A marker of the new codestream.
#[derive(Clone)]
pub(super) struct Segment<'a> {
    pub(super) code: u16,
    pub(super) body: Cow<'a, [u8]>,
}

impl Segment<'_> {
    pub(super) fn append_to(&self, out: &mut Vec<u8>) {
        if has_segment(self.code) {
            out.extend(segment(self.code, &self.body))
        } else {
            out.extend(self.code.to_be_bytes())
        }
    }
}

pub(super) fn has(segments: &[Segment<'_>], code: u16) -> bool {
    segments.iter().any(|segment| segment.code == code)
}

pub(super) fn size_in<'s>(main: &'s [Segment<'_>]) -> Result<Size<'s>, Refusal> {
    let size = main.first().filter(|first| first.code == SIZ).and_then(|siz| Size::parse(&siz.body));
    size.filter(Size::is_sound).ok_or_else(|| "it does not start with SOC and a sound SIZ".into())
}

/// What these markers say about the coding.
pub(super) fn header_of<'s>(segments: impl IntoIterator<Item = &'s Segment<'s>>, component_count: u16) -> Header {
    let mut header = Header::default();
    for segment in segments {
        header.note(&Marker { code: segment.code, offset: 0, body: &segment.body }, component_count);
    }
    header
}

pub(super) struct Editor<'a> {
    options: &'a Options,
    component_count: u16,
    /// The most layers that a COD had, and the most levels that a COD or a COC has now.
    pub(super) most_layers: u16,
    pub(super) most_levels: u8,
    pub(super) changes: Changes,
    pub(super) effects: Effects,
}

impl<'a> Editor<'a> {
    pub(super) fn new(options: &'a Options, component_count: u16) -> Self {
        let changes = Changes { size: options.reduce > 0, ..Changes::default() };
        Self { options, component_count, most_layers: 0, most_levels: 0, changes, effects: Effects::new() }
    }

    /// `None` if the marker goes. Lists are left for the layout, and POC for [`Editor::cut_changes`].
    pub(super) fn edit(&mut self, marker: &Marker<'a>) -> Result<Option<Segment<'a>>, Refusal> {
        let Options { reduce, order, .. } = *self.options;
        let mut body = Cow::Borrowed(marker.body);
        if reduce > 0 {
            let new = reduced(marker, self.component_count, reduce);
            body = new.map_err(|cause| format!("--reduce {reduce} is not possible, as {cause}"))?.into();
        }
        match marker.code {
            COD => self.edit_coding(body.to_mut()),
            POC if order.is_some() => {
                self.changes.order = true;
                return Ok(None);
            }
            COM if self.options.drops_packets()
                && body.get(2..).is_some_and(|text| text.starts_with(b"Kdu-Layer-Info")) =>
            {
                self.effects.insert(Effect::StaleComment);
            }
            code if ERROR_PROTECTION.contains(&code) => {
                return Err("it has the error protection of Part 11, which could not follow".into());
            }
            code if has_segment(code) && marker_layout(code).is_none() => {
                _ = self.effects.insert(Effect::UnknownMarker(code))
            }
            _ => {}
        }
        let segment = Segment { code: marker.code, body };
        if matches!(marker.code, COD | COC) {
            self.most_levels = self.most_levels.max(header_of([&segment], self.component_count).most_levels());
        }
        Ok(Some(segment))
    }

    /// One that cannot be read is refused along with its packets.
    fn edit_coding(&mut self, body: &mut [u8]) {
        let Ok((old, _)) = Coding::parse(body) else { return };
        let new = Coding {
            may_have_sop: old.may_have_sop || self.options.sop,
            has_eph: old.has_eph || self.options.eph,
            order: self.options.order.map_or(old.order, |order| order.in_codestream()),
            layers: self.options.layers.map_or(old.layers, |layers| old.layers.min(layers.get())),
        };
        new.write_into(body);
        self.most_layers = self.most_layers.max(old.layers);
        self.changes.order |= new.order != old.order;
        self.changes.layers |= new.layers != old.layers;
        self.changes.packet_markers |= new.may_have_sop != old.may_have_sop || new.has_eph != old.has_eph;
    }

    /// Leaves in a header one POC with these entries, less the layers and the resolutions that are gone.
    pub(super) fn cut_changes(&self, volumes: &[Volume], header: &mut Vec<Segment<'a>>) -> Result<(), Refusal> {
        let mut body = Vec::new();
        for mut volume in volumes.iter().cloned() {
            if self.options.reduce > 0 {
                volume.resolutions.end = volume.resolutions.end.min(self.most_levels + 1);
            }
            if let Some(layers) = self.options.layers.filter(|_| self.changes.layers) {
                volume.layer_end = volume.layer_end.min(layers.get());
            }
            if !volume.resolutions.is_empty() {
                volume.write(self.component_count, &mut body);
            }
        }
        if body.len() > LONGEST_BODY {
            return Err("a tile has more changes of order than one POC can hold".into());
        }
        let place = header.iter().position(|segment| segment.code == POC).unwrap_or(header.len());
        header.retain(|segment| segment.code != POC);
        if !body.is_empty() {
            header.insert(place, Segment { code: POC, body: body.into() });
        }
        Ok(())
    }
}
