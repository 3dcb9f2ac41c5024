//! Confirms the lengths in each codestream that the edit touched: Psot, TLM, the packet lengths and DL.

use std::ops::Range;

use jpxml_walk::{DefectKind, Element, Event, Expand, Format, Input, Walker};

use crate::boxes::numbers_named;
use crate::record::Record;
use crate::{Error, Warning, structure};

/// Markers of Parts 8 and 11 that hold byte ranges of the codestream, or codes over its bytes.
const PROTECTION: [&str; 4] = ["EPB", "ESD", "RED", "SEC"];

/// What a reader finds in a codestream.
#[derive(Default)]
struct Reading<'a> {
    /// The offset of each SOT, and its Psot.
    tile_parts: Vec<(u64, u64)>,
    /// Ztlm, and the Ptlm fields of that segment.
    tables: Vec<(u64, Vec<(Element<'a>, u64)>)>,
    /// The Nppm fields and the Nplm fields, of which each tile-part has one.
    counts: [Vec<u64>; 2],
    data_length: Option<(Element<'a>, u64)>,
    protection: Option<u64>,
    /// The PLT and PLM markers, and the size of all coded data.
    packet_lists: Vec<Element<'a>>,
    data_size: u64,
    has_edited_data: bool,
    end: u64,
}

struct Prover<'a> {
    result: &'a Input<'a>,
    record: &'a Record,
}

pub(super) fn confirm<'a>(result: &'a Input<'a>, record: &'a Record) -> Result<Option<Warning>, Error> {
    if !record.moves_pointers() {
        return Ok(None);
    }
    let prover = Prover { result, record };
    let walker = Walker::with_format(result, Format::Codestream);
    let mut protection = None;
    for codestream in record.notes.codestreams.iter().filter(|codestream| !record.ledger.is_intact(codestream)) {
        // Samples that share a prefix, and loose markers, cannot be walked on their own.
        if !result.bytes()[codestream.start as usize..].starts_with(b"\xFF\x4F") {
            continue;
        }
        let reading = prover.read(&walker.codestream_at(codestream.clone()));
        prover.tile_parts(codestream, &reading)?;
        prover.tile_part_lengths(&reading)?;
        prover.lists_of_the_main_header(&reading)?;
        if reading.has_edited_data {
            prover.packet_lengths(codestream, &reading)?;
        }
        if let Some((field, length)) = reading.data_length
            && length != 0
            && length != reading.end - codestream.start
        {
            return Err(prover.fault(field.offset(), "it is not the length of the edited codestream"));
        }
        protection = protection.or(reading.protection);
    }
    let Some(marker) = protection else { return Ok(None) };
    let walker = prover.walker()?;
    let message = "the codestream changed, and the byte ranges and codes in this marker did not follow".into();
    Ok(Some(Warning::at(&walker, marker, message)))
}

impl<'a> Prover<'a> {
    /// A walker that can give the path of a marker.
    fn walker(&self) -> Result<Walker<'a>, Error> {
        Ok(structure::walker(self.result, &self.record.notes)?.expand(self.record.notes.expand.unwrap_or_default()))
    }

    fn fault(&self, pointer: u64, cause: &str) -> Error {
        self.walker().map_or_else(|fault| fault, |walker| Error::at_pointer(&walker, pointer, cause))
    }

    fn read<'w>(&self, codestream: &Element<'w>) -> Reading<'w> {
        let mut reading = Reading { end: codestream.range().end, ..Reading::default() };
        let offsets_of = |marker: &Element<'w>, name| numbers_named(marker, name).map(|(field, _)| field.offset());
        for marker in codestream.children() {
            if marker.name() == "PLT" || marker.name() == "PLM" {
                reading.packet_lists.push(marker);
            }
            marker.name().with_str(|name| match name {
                "SOT" => reading.tile_parts.extend(marker.number_at("Psot").map(|psot| (marker.offset(), psot))),
                "TLM" if let Some(index) = marker.number_at("Ztlm") => {
                    reading.tables.push((index, numbers_named(&marker, "Ptlm").collect()));
                }
                "PPM" => reading.counts[0].extend(offsets_of(&marker, "Nppm")),
                "PLM" => reading.counts[1].extend(offsets_of(&marker, "Nplm")),
                "EPC" if reading.tile_parts.is_empty() && reading.data_length.is_none() => {
                    reading.data_length = numbers_named(&marker, "DL").next();
                }
                "EOC" => reading.end = marker.range().end,
                "SOD" => reading.has_edited_data |= self.has_gap_after(&marker),
                "data" => {
                    reading.data_size += marker.size();
                    reading.has_edited_data |=
                        !self.record.ledger.is_intact(&marker.range()) || self.has_gap_after(&marker);
                }
                _ if PROTECTION.contains(&name) => reading.protection = reading.protection.or(Some(marker.offset())),
                _ => {}
            });
        }
        reading.tables.sort_by_key(|(index, _)| *index);
        reading
    }

    fn has_gap_after(&self, element: &Element<'_>) -> bool {
        let end = element.range().end;
        self.record.ledger.first_gap(end, end).is_some()
    }

    /// Each Psot must lead to the tile-part that the record has next.
    fn tile_parts(&self, codestream: &Range<u64>, reading: &Reading<'_>) -> Result<(), Error> {
        let all = &self.record.notes.tile_parts;
        let shown = all[all.partition_point(|sot| *sot < codestream.start)..].iter();
        for sot in shown.take_while(|sot| codestream.contains(sot)) {
            let index = reading.tile_parts.partition_point(|(found, _)| found < sot);
            if reading.tile_parts.get(index).is_none_or(|(found, _)| found != sot) {
                let before = reading.tile_parts[..index].last().map_or(codestream.start, |(found, _)| *found);
                return Err(self.fault(before, "a reader would not get from here to the next tile-part"));
            }
        }
        Ok(())
    }

    /// TLM must give each Psot, unless the tile-parts are all as they were, and it with them.
    fn tile_part_lengths(&self, reading: &Reading<'_>) -> Result<(), Error> {
        let Some((last, last_psot)) = reading.tile_parts.last() else { return Ok(()) };
        if self.record.ledger.is_intact(&(reading.tile_parts[0].0..reading.end.min(last + last_psot))) {
            return Ok(());
        }
        let listed = reading.tables.iter().flat_map(|(_, lengths)| lengths);
        for ((field, length), (_, psot)) in listed.zip(&reading.tile_parts) {
            if length != psot && *psot != 0 {
                return Err(self.fault(field.offset(), "it is not the length of its tile-part"));
            }
        }
        Ok(())
    }

    /// PPM and PLM list the tile-parts in order, and do not follow when one is added, removed or moved.
    fn lists_of_the_main_header(&self, reading: &Reading<'_>) -> Result<(), Error> {
        let ledger = &self.record.ledger;
        let origins = reading.tile_parts.iter().filter_map(|(sot, _)| ledger.old_start(*sot));
        let may_be_reordered = reading.tile_parts.iter().skip(1).any(|(sot, _)| ledger.is_in_doubt(*sot));
        let is_reordered = may_be_reordered || !origins.is_sorted();
        for counts in reading.counts.iter().filter(|counts| !counts.is_empty()) {
            if is_reordered || counts.len() != reading.tile_parts.len() && self.has_other_tile_parts(reading) {
                return Err(self.fault(counts[0], "it lists the tile-parts as they were, and cannot follow the edit"));
            }
        }
        Ok(())
    }

    fn has_other_tile_parts(&self, reading: &Reading<'_>) -> bool {
        let ledger = &self.record.ledger;
        let edges = reading.tile_parts.iter().map(|(sot, _)| *sot).chain([reading.end - 2]);
        edges.into_iter().any(|edge| ledger.old_start(edge).is_none() || ledger.first_gap(edge, edge).is_some())
    }

    fn packet_lengths(&self, codestream: &Range<u64>, reading: &Reading<'_>) -> Result<(), Error> {
        let Some(first_list) = reading.packet_lists.first() else { return Ok(()) };
        let walker = Walker::with_format(self.result, Format::Codestream).expand(Expand::LISTED_PACKETS);
        let advice = "PLT and PLM do not follow an edit, so correct or remove them";
        // A list may cover later tile-parts, so only the whole codestream shows that it has too many lengths.
        let lengths =
            reading.packet_lists.iter().flat_map(Element::children).filter_map(|field| field.decoded_number());
        if lengths.fold(0, u64::saturating_add) > reading.data_size {
            return Err(self.fault(first_list.offset(), &format!("it lists more bytes than there are; {advice}")));
        }
        let all = &self.record.notes.packets;
        let mut edited = all[all.partition_point(|packet| packet.start < codestream.start)..].iter().peekable();
        for event in walker.codestream_at(codestream.clone()).events() {
            match event {
                Event::Defect(defect) if defect.kind == DefectKind::PacketLengths => {
                    return Err(self.fault(defect.offset, &format!("{defect}; {advice}")));
                }
                Event::Element(listed) => {
                    while let Some(packet) = edited.next_if(|packet| packet.start < listed.range().end) {
                        if listed.name() == "packet" && *packet != listed.range() && !packet.is_empty() {
                            return Err(self.fault(packet.start, &format!("its length is listed otherwise; {advice}")));
                        }
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}
