//! Gives the markers the values that were asked for.

use std::collections::BTreeSet;

use jpxml_codestream::marker::{COD, COM, ERROR_PROTECTION, LONGEST_BODY, POC, has_segment};
use jpxml_codestream::{Coding, Order, Segment, Segments, StoredStyle, Volume, reduced};
use jpxml_walk::layout::marker_layout;
use jpxml_walk::setting::Setting;

use super::Effect;
use super::profile::Changes;
use crate::Error;
use crate::repack::options::Repack;

pub(super) struct Editor<'a> {
    pub(super) options: &'a Repack<'a>,
    component_count: u16,
    /// The most layers that a COD had, and the most levels that a COD or a COC has now.
    pub(super) most_layers: u16,
    pub(super) most_levels: u8,
    pub(super) changes: Changes,
    pub(super) effects: BTreeSet<Effect>,
}

impl<'a> Editor<'a> {
    pub(super) fn new(options: &'a Repack<'a>, component_count: u16) -> Self {
        let changes = Changes { size: options.reduce > 0, ..Changes::default() };
        Self { options, component_count, most_layers: 0, most_levels: 0, changes, effects: BTreeSet::new() }
    }

    /// Lists are left for the layout, and the entries of POC for [`Editor::cut_changes`].
    pub(super) fn edit(&mut self, header: &mut Segments<'_>) -> Result<(), Error> {
        let dropped = self.options.reduce;
        let refusal = |cause| Error::Unfit(format!("{} {dropped} is not possible, as {cause}", Setting("reduce")));
        for segment in header.iter_mut() {
            let code = segment.marker().code;
            if dropped > 0 {
                let body = reduced(&segment.marker(), self.component_count, dropped).map_err(refusal)?;
                *segment = Segment::new(code, body);
            }
            if code == COD {
                self.edit_coding(segment.body_mut());
            } else if ERROR_PROTECTION.contains(&code) {
                return Err(Error::Unfit("it has the error protection of Part 11, which could not follow".into()));
            } else if has_segment(code) && marker_layout(code).is_none() {
                self.effects.insert(Effect::UnknownMarker(code));
            } else if code == COM
                && self.options.drops_packets()
                && segment.marker().body.get(2..).is_some_and(|text| text.starts_with(b"Kdu-Layer-Info"))
            {
                self.effects.insert(Effect::StaleComment);
            }
            let levels = StoredStyle::of(&segment.marker(), self.component_count).and_then(|style| style.level_count());
            self.most_levels = self.most_levels.max(levels.unwrap_or(0));
        }
        if self.options.order.is_some() && header.has(POC) {
            self.changes.order = true;
            header.remove_all(POC);
        }
        Ok(())
    }

    /// One that cannot be read is refused along with its packets.
    fn edit_coding(&mut self, body: &mut [u8]) {
        let Ok((old, _)) = Coding::parse(body) else { return };
        let new = Coding {
            may_have_sop: old.may_have_sop || self.options.sop,
            has_eph: old.has_eph || self.options.eph,
            order: self.options.order.and_then(|order| Order::parse(order as u8).ok()).unwrap_or(old.order),
            layers: self.options.layers.map_or(old.layers, |layers| old.layers.min(layers.get())),
        };
        new.write_into(body);
        self.most_layers = self.most_layers.max(old.layers);
        self.changes.order |= new.order != old.order;
        self.changes.layers |= new.layers != old.layers;
        self.changes.packet_markers |= new.may_have_sop != old.may_have_sop || new.has_eph != old.has_eph;
    }

    /// Leaves in a header one POC with these entries, less the layers and the resolutions that are gone.
    pub(super) fn cut_changes(&self, volumes: &[Volume], header: &mut Segments<'_>) -> Result<(), Error> {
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
            return Err(Error::Unfit("a tile has more changes of order than one POC can hold".into()));
        }
        header.replace(POC, if body.is_empty() { vec![] } else { vec![body] });
        Ok(())
    }
}
