//! Reads packets one after another, from a known start up to the first that cannot be read.

use std::collections::HashMap;
use std::ops::Range;

use jpxml_codestream::marker::{EOC, SOP_SIZE, SOP_START, sop};
use jpxml_codestream::search::nearly_starts_with;
use jpxml_codestream::{FEWEST_ZEROS, Fault, PrecinctReader, Stop, Unread, is_empty_header, slice, span};

use super::{Found, Position, Tile};

/// No more than this is taken for padding after the last packet, unless it is zeros.
const LONGEST_PADDING: u64 = 3;
/// Reading a packet takes about as long as this many samples of a pass do.
const STEPS_PER_READING: usize = 32;
/// A shorter packet has its listed length too often by chance.
const SHORTEST_TELLING_PACKET: u64 = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// By the headers alone. If the packets then fill the tile, whatever says otherwise is what is wrong.
    Plain,
    /// Psot, TPsot, PLT and PLM are believed too.
    Wary,
}

/// Why a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Halt {
    /// The tile has no more packets, and no more data.
    Complete,
    /// It has packets to come, and no more data.
    DataEnds,
    /// The codestream is cut short here.
    Cut,
    /// What comes next depends on something that is lost.
    Blocked,
    /// The bytes cannot be this packet. The damage is here or earlier.
    Fault,
}

pub(super) struct Run {
    pub(super) halt: Halt,
    /// The packet at which it halts. That is among those found if its header could be read.
    pub(super) end: Position,
    /// The index of the last packet that is known to start where it was taken to. Damage may lie from there on.
    pub(super) suspects: usize,
    /// Whether SOP, EPH or a length would soon have shown a misreading.
    pub(super) has_witness: bool,
}

/// The headers from PPM or PPT, which damage to the coded data leaves whole.
#[derive(Default)]
pub(super) struct PackedHeaders {
    bytes: Vec<u8>,
    /// Where each header is among them, without EPH, and whether its body has any bytes.
    headers: Vec<(Range<u64>, bool)>,
    /// Where those of each tile-part end.
    part_ends: Vec<u64>,
}

impl Tile<'_> {
    pub(super) fn read_packed_headers(&mut self) -> Result<(), Unread> {
        for part in self.parts.iter().take_while(|part| !part.follows_gap || part.surplus() == 0) {
            self.packed.bytes.extend(part.packed_headers.iter().flatten());
            self.packed.part_ends.push(self.packed.bytes.len() as u64);
        }
        let mut readers = HashMap::new();
        let mut start = 0;
        let mut chunks = Vec::new();
        for number in 0..self.places.len() {
            let Some(rest) = self.packed.bytes.get(start..).filter(|rest| !rest.is_empty()) else { break };
            let new = || PrecinctReader::new(&self.precinct(number));
            let reader = readers.entry(self.first_place(number)).or_insert_with(new);
            let size = match reader.read(self.layer(number), rest, self.steps) {
                Ok(size) if rest[size..].starts_with(self.framing.eph()) => size,
                Err(Stop::Unread(reason)) => return Err(reason),
                _ => break,
            };
            chunks.clear();
            self.packed.headers.push((start as u64..(start + size) as u64, reader.add_chunks(0, &mut chunks) > 0));
            start += size + self.framing.eph().len();
        }
        Ok(())
    }

    /// The header of a packet, without EPH.
    pub(super) fn header_of(&self, packet: &Found) -> &[u8] {
        match &self.mended {
            Some(mended) if mended.at.number == packet.at.number => {
                &mended.bytes[..mended.bytes.len().min(span(&packet.header) as usize)]
            }
            _ if self.framing.is_packed => slice(&self.packed.bytes, packet.header.clone()),
            _ => slice(self.bytes(), packet.header.clone()),
        }
    }

    pub(super) fn run(&mut self, mut at: Position, manner: Manner) -> Result<Run, Unread> {
        self.spend(STEPS_PER_READING + self.parts.len())?;
        let mut suspects = self.found.len();
        let mut has_witness = self.framing.has_eph;
        if self.parts[at.part].has_start && at.offset == self.parts[at.part].data.start {
            self.first_numbers[at.part] = Some(at.number);
        }
        let halt = loop {
            let part = self.parts[at.part];
            self.source.input.visit(at.offset);
            if self.ends_part(at, manner) {
                if self.is_pushed_out(at)? {
                    break Halt::Fault;
                }
                match self.parts.get(at.part + 1) {
                    None if at.number == self.places.len() => break Halt::Complete,
                    None if part.is_cut && self.cut_or_fault(at) == Halt::Cut => break Halt::Cut,
                    None => break Halt::DataEnds,
                    Some(next) if !next.has_start || next.follows_gap && manner == Manner::Wary => break Halt::Blocked,
                    Some(next) => at = Position { number: at.number, part: at.part + 1, offset: next.data.start },
                }
                self.first_numbers[at.part] = Some(at.number);
                // Where passes can tell, they are the better judge of a part that its packets seem to fill.
                if part.surplus() == 0 && !self.passes_can_tell() {
                    let last_body = self.found[suspects..].iter().rposition(|packet| !packet.body.is_empty());
                    suspects += last_body.map_or(0, |index| index + 1);
                }
                continue;
            }
            if at.number == self.places.len() {
                break Halt::Fault;
            }
            let listed = self.listed_length(at).filter(|_| manner == Manner::Wary);
            if slice(self.bytes(), at.offset..part.data.end).starts_with(&sop(at.number as u64)) {
                suspects = self.found.len();
                has_witness = true;
            }
            has_witness |= listed.is_some();
            let end = match (self.read_packet(at)?, listed) {
                (Ok(end), Some(length)) if end != at.offset + length => break Halt::Fault,
                (Ok(end), _) => end,
                (Err(Halt::Blocked), Some(length)) if at.offset + length <= part.data.end => at.offset + length,
                (Err(halt), _) => break halt,
            };
            if listed >= Some(SHORTEST_TELLING_PACKET) && self.next_number() == at.number + 1 {
                suspects = self.found.len() - 1;
            }
            if end > part.data.end {
                break self.cut_or_fault(at);
            }
            at = Position { number: at.number + 1, offset: end, ..at };
        };
        Ok(Run { halt, end: at, suspects, has_witness })
    }

    /// Whether a tile-part has no more packets from here on.
    fn ends_part(&self, at: Position, manner: Manner) -> bool {
        let part = self.parts[at.part];
        if at.offset == part.data.end {
            return !self.takes_no_bytes(at);
        }
        let is_first = at.offset == part.data.start;
        if manner == Manner::Wary && !is_first && part.old.stated_end() == Some(at.offset) {
            return true;
        }
        at.number == self.places.len() && (self.is_surplus_part(at.part) || self.is_padding(at))
    }

    /// A packet takes none if its header is packed, its body is empty and it has no SOP.
    fn takes_no_bytes(&self, at: Position) -> bool {
        let Some((header, has_body)) = self.packed.headers.get(at.number) else { return false };
        let is_of_part = self.packed.part_ends.get(at.part).is_some_and(|end| header.start < *end);
        is_of_part && !has_body && !self.found.last().is_some_and(|last| last.has_sop)
    }

    /// OpenJPEG can write whole tile-parts after the last packet that POC calls for, and decoders skip them.
    pub(super) fn is_surplus_part(&self, part: usize) -> bool {
        let has_poc = !self.parameters.volumes().is_empty();
        has_poc && !self.is_broken && part > 0 && self.first_numbers[part] == Some(self.places.len())
    }

    /// Whether the bytes after the last packet of the tile are no sign that packets were misread.
    pub(super) fn is_padding(&self, at: Position) -> bool {
        let part = self.parts[at.part];
        let rest = at.offset..part.data.end;
        if nearly_starts_with(slice(self.bytes(), rest.clone()), &EOC.to_be_bytes()) {
            return true;
        }
        // Zeros over headers read as empty packets, until the tile has no more.
        let continues_zeros = self.bytes()[at.offset as usize - 2..].starts_with(&[0; 3]);
        let is_zeros = || self.source.input.blocks(rest.clone()).flatten().all(|byte| *byte == 0);
        !self.is_broken && part.surplus() >= 0 && !continues_zeros && (span(&rest) <= LONGEST_PADDING || is_zeros())
    }

    /// Why a packet passes the end of its part. A crash can leave zeros at the end of a file, which is then longer than
    /// what was written to it.
    fn cut_or_fault(&self, at: Position) -> Halt {
        let part = self.parts[at.part];
        let ends_in_zeros = self.zeros.last().is_some_and(|run| run.end + FEWEST_ZEROS > part.data.end);
        let is_all_there = part.old.stated_end().is_some_and(|end| end <= part.data.end);
        if part.is_cut && !is_all_there && !ends_in_zeros { Halt::Cut } else { Halt::Fault }
    }

    /// Where PLT or PLM puts the packets of a part. Packed headers leave packets without bytes, which they skip.
    pub(super) fn list(&self, part: usize) -> Option<&[u64]> {
        self.parts[part].listed_starts.as_deref().filter(|_| !self.framing.is_packed)
    }

    pub(super) fn listed_length(&self, at: Position) -> Option<u64> {
        let index = at.number.checked_sub(self.first_numbers[at.part]?)?;
        let starts = self.list(at.part)?;
        Some(starts.get(index + 1)? - starts[index])
    }

    /// Adds the packet to those found, and gives the end of its body.
    fn read_packet(&mut self, at: Position) -> Result<Result<u64, Halt>, Unread> {
        self.spend(STEPS_PER_READING)?;
        let data_end = self.parts[at.part].data.end;
        let rest = slice(self.bytes(), at.offset..data_end);
        let is_sop = rest.len() >= SOP_SIZE as usize && rest.starts_with(SOP_START);
        let has_sop =
            self.schedule.coding().may_have_sop && (is_sop || nearly_starts_with(rest, &sop(at.number as u64)));
        // Packed headers read on through any damage, so there it is a missing SOP that shows it.
        if self.framing.is_packed && self.is_broken && !has_sop && self.found.last().is_some_and(|last| last.has_sop) {
            return Ok(Err(self.cut_or_fault(at)));
        }
        let start = at.offset + if has_sop { SOP_SIZE } else { 0 };
        let room = match self.packed.headers.get(at.number) {
            Some((header, _)) => header.clone(),
            None if self.framing.is_packed => return Ok(Err(Halt::Fault)),
            None if start == data_end => return Ok(Err(self.cut_or_fault(at))),
            None => start..data_end,
        };
        let first_chunk = self.chunks.len();
        let is_header_sound = self.layer(at.number) == 0
            || self.found_in(self.places[at.number] - 1).is_some_and(|earlier| earlier.is_header_sound);
        let mut packet =
            Found { at, has_sop, header: room, body: start..start, chunks: first_chunk..first_chunk, is_header_sound };
        let mut reader = None;
        let mut size = 1;
        if !is_empty_header(self.header_of(&packet)[0]) {
            if !is_header_sound {
                return Ok(Err(Halt::Blocked));
            }
            let reader = reader.insert(self.take_reader(at.number)?);
            size = match self.read_header(reader, &packet) {
                Ok(size) => size as u64,
                Err(Stop::Unread(reason)) => return Err(reason),
                Err(Stop::Fault(Fault::HeaderCut)) => return Ok(Err(self.cut_or_fault(at))),
                Err(_) => return Ok(Err(Halt::Fault)),
            };
        }
        packet.header.end = packet.header.start + size;
        if !self.framing.is_packed {
            let eph = self.framing.eph();
            let body_start = packet.header.end + eph.len() as u64;
            if body_start > data_end {
                return Ok(Err(self.cut_or_fault(at)));
            }
            if slice(self.bytes(), packet.header.end..body_start) != eph {
                return Ok(Err(Halt::Fault));
            }
            packet.body = body_start..body_start;
        }
        if let Some(reader) = reader {
            packet.body.end = reader.add_chunks(packet.body.start, &mut self.chunks);
            packet.chunks.end = self.chunks.len();
            if self.layer(at.number) + 1 < self.schedule.coding().layers {
                self.readers.insert(self.first_place(at.number), reader);
            }
        }
        let end = packet.body.end;
        self.found.push(packet);
        Ok(Ok(end))
    }

    /// A reader that has read the headers of the precinct before this packet.
    fn take_reader(&mut self, number: usize) -> Result<PrecinctReader, Unread> {
        if let Some(reader) = self.readers.remove(&self.first_place(number)) {
            return Ok(reader);
        }
        self.spend(self.layer(number).into())?;
        let mut reader = PrecinctReader::new(&self.precinct(number));
        for earlier in self.earlier_layers(number).cloned().collect::<Vec<_>>() {
            self.read_header(&mut reader, &earlier).map_err(|_| Unread::Limit)?;
        }
        Ok(reader)
    }

    fn read_header(&mut self, reader: &mut PrecinctReader, packet: &Found) -> Result<usize, Stop> {
        let mut steps = *self.steps;
        let size = reader.read(self.layer(packet.at.number), self.header_of(packet), &mut steps);
        *self.steps = steps;
        size
    }
}
