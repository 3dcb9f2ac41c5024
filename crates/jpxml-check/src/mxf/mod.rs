//! MXF: its packets, partitions, header metadata, indexes and frames.

mod descriptors;
mod durations;
mod frames;
mod indexes;
mod links;
mod metadata;
mod partitions;
mod timecodes;
mod tracks;

use jpxml_walk::mxf::{Class, Inventory, Packets};
use jpxml_walk::{Defect, DefectKind, Element, Event, Walker};

use self::frames::Elements;
use crate::checker::Options;
use crate::log::Log;
use crate::rules::mxf::*;
use crate::timeline;

/// What damage to the packets leaves in doubt.
#[derive(Clone, Copy, Default)]
struct KlvDamage {
    /// Whether the file ends inside a packet.
    is_cut: bool,
    /// Whether packets may have been lost, so that counts and offsets say no more about their own fields.
    has_gaps: bool,
    /// Whether the length of a packet passes the next key.
    has_wrong_length: bool,
}

pub(crate) fn check<'a>(walker: &'a Walker<'a>, options: Options<'_>, log: &mut Log) {
    log.apply(&SET);
    let (damage, elements) = check_packets(walker, log);
    let inventory = Inventory::of(walker);
    let has_footer = partitions::check(walker, &inventory, damage, log);
    metadata::check(walker, &inventory, damage, log);
    frames::check(walker, &elements, options, log);
    let is_whole = has_footer && !damage.has_gaps;
    tracks::check(walker, &inventory, options, log);
    timecodes::check(walker, log);
    timeline::check(walker, true, log);
    if is_whole {
        links::check(walker, &inventory, log);
        durations::check(walker, &inventory, log);
    }
    if !is_whole || damage.has_wrong_length || log.broken_rules().any(|rule| rule.code == FRAMES_MISSING.code) {
        durations::report_lost(walker, !has_footer, damage.has_gaps, log);
    }
    if !damage.has_gaps {
        indexes::check(walker, &inventory, is_whole && !damage.is_cut, log);
    }
}

fn check_packets<'a>(walker: &'a Walker<'a>, log: &mut Log) -> (KlvDamage, Elements) {
    let mut damage = KlvDamage::default();
    let mut elements = Elements::default();
    let mut last_class = None;
    for event in Packets::counting(walker) {
        match event {
            Event::Element(packet) if let Some(klv) = packet.klv() => {
                last_class = Some(klv.class);
                elements.add(&packet, log);
                if klv.class != Class::Essence {
                    check_inside(&packet, log);
                }
            }
            Event::Defect(defect) => report_between(&defect, last_class, walker.root().size(), &mut damage, log),
            _ => {}
        }
    }
    (damage, elements)
}

fn report_between(defect: &Defect, last_class: Option<Class>, file_size: u64, damage: &mut KlvDamage, log: &mut Log) {
    let is_at_the_end = defect.offset.saturating_add(defect.found()) == file_size;
    let rule = match defect.kind {
        DefectKind::KlvCut => &KLV_TRUNCATED,
        DefectKind::KlvLength => &BAD_KLV_LENGTH,
        DefectKind::KeyDamaged => &KEY_DAMAGED,
        _ if is_at_the_end && last_class == Some(Class::RandomIndex) => &BYTES_AFTER_RANDOM_INDEX,
        _ => &NOT_KLV,
    };
    damage.is_cut |= defect.kind == DefectKind::KlvCut;
    damage.has_wrong_length |= defect.kind == DefectKind::KlvLength;
    damage.has_gaps |= std::ptr::eq(rule, &NOT_KLV);
    report!(log, *rule, defect.offset, "{defect}");
}

fn check_inside(parent: &Element<'_>, log: &mut Log) {
    for event in parent.events() {
        match event {
            Event::Element(child) if child.tagged().is_some_and(|tagged| tagged.tag == 0) => {
                return report!(log, ZERO_TAG, child.offset(), "an item of {} has the tag 0", parent.name());
            }
            Event::Element(child) if !child.is_leaf() => check_inside(&child, log),
            Event::Defect(defect) => {
                let is_primer = parent.name() == "LocalTagEntries";
                let is_slight = parent.tagged().is_some() || defect.kind == DefectKind::ExtraBytes && !is_primer;
                let rule = if is_slight { &BAD_PROPERTY_LENGTH } else { &BAD_PACK_LENGTH };
                report!(log, *rule, defect.offset, "in {}, {defect}", parent.name());
            }
            _ => {}
        }
    }
}
