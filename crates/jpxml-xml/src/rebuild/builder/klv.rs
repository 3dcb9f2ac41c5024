//! The KLV packets and the properties of MXF, whose lengths follow from their children.

use jpxml_edit::Rewrite;
use jpxml_walk::layout::mxf::holds_utf16;
use jpxml_walk::mxf::{Class, write_ber};

use super::containers::Body;
use super::{Builder, Old};
use crate::Error;
use crate::document::{Head, Type, USUAL_BER};
use crate::rebuild::mxf_fill::KlvPacket;
use crate::rebuild::source::KLV;

impl<'d> Builder<'d, '_, '_> {
    /// Adds a packet or a property, and returns its old size in bits.
    pub(super) fn klv(&mut self, head: &Head<'d>, old: Option<Old>) -> Result<Option<u128>, Error> {
        let is_packet = head.type_ == Some(Type::Klv);
        let label = self.label_of(head, is_packet)?;
        let length = self.header_length(head, u64::MAX)?;
        let old_size = length.map(|length| length.saturating_sub(head.missing));
        let is_rewritten = self.rewrite_of(head).is_some();
        let ber = match head.ber {
            Some(..USUAL_BER) if is_rewritten => Some(USUAL_BER),
            None if is_packet => Some(USUAL_BER),
            stated => stated,
        };
        let start = self.plan.offset();
        let slot = self.plan.slot() + label.len() as u64;
        self.plan.push(&[&label[..], &vec![0; ber.map_or(2, usize::from)]].concat())?;
        let body_start = self.plan.offset();
        self.recorder.keep(start..body_start.min(start + head.header_size()), self.old_offset(old));
        let header = self.old_header(head, KLV, old.filter(|_| is_packet));
        let own = self.open_element(head, start, old, head.header_size(), old_size);
        (own.name, own.header) = (Some(KLV), header);
        own.holds_utf16 = !is_packet && holds_utf16(head.name);
        self.body(head, &Body::Unread)?;
        self.note_container(old, old_size, start);

        let size = match length {
            Some(stated) if self.is_verbatim => stated.saturating_sub(head.header_size()),
            _ => (self.plan.offset() - body_start).saturating_add(head.missing),
        };
        self.write_klv_length(head, slot, size, ber)?;
        if let Some(key) = head.key.filter(|_| is_packet) {
            self.notes.is_mxf = true;
            self.notes.has_pointers = true;
            // The first packet may be a header partition with any key.
            let class = if start == 0 { Class::Partition } else { key.class() };
            let old = self.old_offset(old).map(|start| start..start.saturating_add(old_size.unwrap_or(0)));
            self.fills.add(KlvPacket { class, position: head.position, old, new: self.since(start), ber }, head.name);
        }
        Ok(old_size.map(|size| u128::from(size) * 8))
    }

    /// The key of a packet, or the tag of a property.
    fn label_of(&self, head: &Head<'_>, is_packet: bool) -> Result<Vec<u8>, Error> {
        let tag = head.label.and_then(|tag| u16::try_from(tag).ok());
        match (is_packet, self.stack.len()) {
            (true, 1) if let Some(key) = head.key => Ok(key.0.to_vec()),
            (true, 1) => Err(head.fault("a KLV packet needs the attribute key")),
            (true, _) => Err(head.fault("a KLV packet must be a child of the root")),
            (false, 2) if let Some(tag) = tag => Ok(tag.to_be_bytes().to_vec()),
            (false, 2) => Err(head.fault("a property needs the attribute tag, of 4 hex digits")),
            (false, _) => Err(head.fault("a property must be a child of a KLV packet")),
        }
    }

    fn write_klv_length(&mut self, head: &Head<'_>, slot: u64, size: u64, ber: Option<u8>) -> Result<(), Error> {
        let stored = match ber {
            Some(ber) => write_ber(size, ber),
            None => u16::try_from(size).ok().map(|size| size.to_be_bytes().to_vec()),
        };
        if let Some(stored) = stored {
            return Ok(self.plan.patch(slot, &stored)?);
        }
        if ber.is_some_and(|ber| ber < USUAL_BER) && !self.is_verbatim {
            self.planning.rounds.rewrites.insert(head.position, Rewrite { code: None, body: None });
            return Ok(());
        }
        Err(head.fault(format!("its value has {size} bytes, which its length field cannot hold")))
    }
}
