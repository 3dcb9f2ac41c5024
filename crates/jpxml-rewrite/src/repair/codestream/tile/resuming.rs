//! Finds the next packet after damage: by SOP, by a list of lengths, by the bytes that Psot misses, or at a tile-part.

use jpxml_codestream::Unread;
use jpxml_codestream::marker::SOP_START;
use jpxml_codestream::search::occurrences;

use super::evidence::Evidence;
use super::reading::{Halt, Manner};
use super::{Position, Tile};

/// Bytes that are lost from a body are sought in this many packets before the reading broke down.
const MOST_SHORTENED: usize = 64;
/// A tile-part is tried as the start of each resolution, and of this many packets after the last that was found.
const MOST_FIRST_PACKETS: usize = 1024;

/// What speaks for a packet starting at some place.
#[derive(Clone, Copy, PartialEq)]
enum Support {
    None,
    /// Its code-blocks fit their bytes, as they would in any precinct of the same shape.
    Passes,
    /// The packets from there fill the rest of the tile.
    Complete,
}

impl Tile<'_> {
    /// The first packet that can be located after one that starts here.
    pub(super) fn resume_after(&mut self, last: Position) -> Result<Option<Position>, Unread> {
        match self.located_after(last) {
            Some(position) => Ok(Some(position)),
            None => self.resume_in_part(last.part + 1),
        }
    }

    /// The first packet that can be located in this part, of which none has been read, or in a later one.
    pub(super) fn resume_in_part(&mut self, first: usize) -> Result<Option<Position>, Unread> {
        for part in first..self.parts.len() {
            let before = Position { number: self.next_number(), part, offset: self.parts[part].data.start - 1 };
            let by_sop = self.sop_after(before);
            let mut start = by_sop.filter(|position| position.offset == before.offset + 1);
            if start.is_none() && self.parts[part].has_start {
                start = self.start_of(part)?;
            }
            if let Some(position) = start.or(by_sop) {
                return Ok(Some(position));
            }
        }
        Ok(None)
    }

    /// The next packet that SOP, PLT or PLM locates in the same part.
    pub(super) fn located_after(&mut self, last: Position) -> Option<Position> {
        // Before the remains of another part, an SOP may be one of that.
        let by_sop = if self.parts[last.part].precedes_remains { None } else { self.sop_after(last) };
        by_sop.or_else(|| self.listed_after(last))
    }

    fn sop_after(&mut self, last: Position) -> Option<Position> {
        let number = self.next_number();
        let positions = self.sop_positions.take().unwrap_or_else(|| self.find_sop());
        let later = positions.partition_point(|sop| sop.offset <= last.offset || sop.number < number);
        let next = positions.get(later).copied().filter(|sop| sop.part == last.part);
        self.sop_positions = Some(positions);
        next
    }

    /// The most SOP markers whose numbers ascend. The others are damaged, or came in with the bytes of another picture.
    fn find_sop(&self) -> Vec<Position> {
        let mut all: Vec<Position> = Vec::new();
        for (index, part) in self.parts.iter().enumerate().filter(|_| self.schedule.coding().may_have_sop) {
            let bytes = &self.bytes()[..part.data.end as usize];
            for offset in occurrences(bytes, part.data.clone(), SOP_START, Some(self.source.input)) {
                let Some(stored) = bytes[offset as usize + SOP_START.len()..].first_chunk() else { break };
                let stored = u16::from_be_bytes(*stored);
                // Nsop wraps, so it stands for the number nearest to the count so far.
                let nearest = all.len().checked_add_signed((stored.wrapping_sub(all.len() as u16) as i16).into());
                let number = nearest.filter(|number| *number < self.places.len()).unwrap_or(stored.into());
                all.push(Position { number, part: index, offset });
            }
        }
        // Some writers number them wrongly.
        if all.len() == self.places.len() {
            return all.into_iter().enumerate().map(|(number, sop)| Position { number, ..sop }).collect();
        }
        all.retain(|sop| sop.number < self.places.len());
        longest_ascending(&all)
    }

    /// After damage, the listed packets are as far from the end of their part as they always were.
    fn listed_after(&self, last: Position) -> Option<Position> {
        let part = self.parts[last.part];
        let first = self.first_numbers[last.part]?;
        let starts = self.list(last.part)?;
        let end = if part.is_cut { part.data.start + starts[starts.len() - 1] } else { part.data.end };
        let offset = |start: u64| end.saturating_sub(starts[starts.len() - 1] - start);
        let index =
            starts.partition_point(|start| offset(*start) <= last.offset).max(self.next_number().saturating_sub(first));
        let position = Position { number: first + index, part: last.part, offset: offset(*starts.get(index)?) };
        Some(position).filter(|next| next.number <= self.places.len() && next.offset <= part.data.end)
    }

    /// Supposes that one of the last packets, from the index `suspects` on, has lost or gained the bytes that Psot
    /// misses. If that leads to the next packet, those after the one that is hit are forgotten.
    pub(super) fn after_shortened_body(&mut self, suspects: usize) -> Result<Option<Position>, Unread> {
        let first = suspects.max(self.found.len().saturating_sub(MOST_SHORTENED));
        let saved = self.save(first);
        for (index, packet) in saved.packets.iter().enumerate().rev() {
            let part = self.parts[packet.at.part];
            let offset = packet.body.end.saturating_add_signed(part.surplus());
            if part.surplus() != 0 && (packet.body.start..=part.data.end).contains(&offset) && offset > packet.at.offset
            {
                self.roll_back(first + index + 1, packet.at.part);
                let next = Position { number: packet.at.number + 1, offset, ..packet.at };
                if self.support_for(next)? != Support::None {
                    return Ok(Some(next));
                }
            }
        }
        self.restore(saved);
        Ok(None)
    }

    /// The first packet of a part, by the list of the part before, or by trying each that it could be.
    fn start_of(&mut self, part: usize) -> Result<Option<Position>, Unread> {
        let offset = self.parts[part].data.start;
        let start = |number| Position { number, part, offset };
        let numbers = self.next_number()..self.places.len();
        if part > 0
            && !self.parts[part].follows_gap
            && let (Some(first), Some(starts)) = (self.first_numbers[part - 1], self.list(part - 1))
            && numbers.contains(&(first + starts.len() - 1))
        {
            return Ok(Some(start(first + starts.len() - 1)));
        }
        self.spend(numbers.len())?;
        let mut supported = Vec::new();
        for number in numbers.clone() {
            let starts_resolution = self.precinct(number).is_first();
            if starts_resolution || number < numbers.start + MOST_FIRST_PACKETS {
                match self.support_for(start(number))? {
                    Support::Complete => return Ok(Some(start(number))),
                    Support::Passes if starts_resolution => supported.push(number),
                    _ => {}
                }
            }
        }
        Ok(if let [only] = supported[..] { Some(start(only)) } else { None })
    }

    /// Reads from a place on trial, and forgets what it has read.
    fn support_for(&mut self, start: Position) -> Result<Support, Unread> {
        let count = self.found.len();
        let first_number = self.first_numbers[start.part];
        let run = self.run(start, Manner::Wary)?;
        let chunks = self.first_chunk(count)..self.chunks.len();

        let support = match self.evidence_of(chunks)? {
            Evidence::Misfit => Support::None,
            _ if run.halt == Halt::Complete && self.first_with_stray_bits(count).is_some() => Support::None,
            _ if run.halt == Halt::Complete => Support::Complete,
            Evidence::Fits if self.passes_can_tell() => Support::Passes,
            _ => Support::None,
        };
        self.roll_back(count, start.part);
        self.first_numbers[start.part] = first_number;
        Ok(support)
    }
}

/// The longest subsequence whose numbers ascend.
fn longest_ascending(all: &[Position]) -> Vec<Position> {
    // For each length, the index that ends a subsequence of it with the lowest number.
    let mut ends: Vec<usize> = Vec::new();
    let mut predecessors = Vec::new();
    for (index, position) in all.iter().enumerate() {
        let length = ends.partition_point(|end| all[*end].number < position.number);
        predecessors.push(ends[..length].last().copied());
        ends.splice(length..ends.len().min(length + 1), [index]);
    }
    let indexes = std::iter::successors(ends.last().copied(), |index| predecessors[*index]);
    let mut longest: Vec<Position> = indexes.map(|index| all[index]).collect();
    longest.reverse();
    longest
}
