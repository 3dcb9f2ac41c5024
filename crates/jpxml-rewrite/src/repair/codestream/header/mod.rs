//! Finds the one change to the main header that makes all the packets fit (Part 1, A.5 and A.6).

mod flaws;
mod patches;

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::Range;

use jpxml_codestream::limits::spend;
use jpxml_codestream::marker::{EOC, Marker, SOT_START};
use jpxml_codestream::search::occurrences;
use jpxml_codestream::{Fault, Index, PacketCursor, PacketReader, Search, Sequence, Size, Stop, Token, Unread, slice};
use jpxml_edit::Splice;
use jpxml_walk::Input;

pub(super) use self::flaws::warnings_of;
use self::flaws::{Flaws, oddities};
use self::patches::Patch;
use super::tile::Tile;
use super::tiles::Tiles;
use super::{Described, Refusal, parts};
use crate::repair::plan::Plan;

/// What a trial of a header costs, in the time that a pass takes for one sample.
const STEPS_PER_PART: u64 = 128;
const STEPS_PER_COMPONENT: u64 = 8;
const STEPS_PER_PACKET: u64 = 8;

/// What the packets make of a header.
enum Trial {
    Fits(Flaws),
    /// They do not fit it, or it has an error of its own. It may fit some tiles before one that it does not.
    Fails {
        fits_first_tile: bool,
    },
}

pub(super) struct MainHeader<'a> {
    input: &'a Input<'a>,
    start: u64,
    bytes: &'a [u8],
    tile_parts: Range<u64>,
    described: Described,
    steps: &'a mut u64,
}

impl<'a> MainHeader<'a> {
    /// `None` unless Psot leads from the first SOT to EOC, as packets can then fit no header.
    pub(super) fn find(
        input: &'a Input<'a>,
        range: Range<u64>,
        described: Described,
        steps: &'a mut u64,
    ) -> Option<Self> {
        let bytes = &input.bytes()[..range.end as usize];
        let end = occurrences(bytes, range.clone(), SOT_START, Some(input)).next()?;
        let tile_parts = end..range.end;
        for token in Sequence::new(bytes, tile_parts.clone()).with_prefix(true).searching(Search::Never, input) {
            match token {
                Token::Marker(Marker { code: EOC, .. }) => {
                    let bytes = slice(bytes, range.start..end);
                    return Some(Self { input, start: range.start, bytes, tile_parts, described, steps });
                }
                Token::Marker(_) | Token::Data(_) => {}
                Token::Rest(_) | Token::Break(_) => break,
            }
        }
        None
    }

    /// The plan that mends it; `None` if it is sound, or if no single change does better.
    pub(super) fn mend(&mut self) -> Result<Option<Plan>, Refusal> {
        let fits_first_tile = match self.try_out(self.bytes)? {
            Trial::Fits(flaws) if flaws.contradicts_container => return self.settle_with_container(),
            Trial::Fits(_) => return Ok(None),
            Trial::Fails { fits_first_tile } => fits_first_tile,
        };
        let mut best = self.best_of(patches::bit_flips(self.bytes))?;
        if best.is_empty() {
            let mut others = patches::for_extent(self.bytes, self.described);
            if !fits_first_tile {
                others.extend(patches::bytes_of_cod(self.bytes));
            }
            best = self.best_of(others)?;
        }
        if self.give_one_picture(&best)? {
            best = best.into_iter().min_by_key(|patch| patch.field(self.bytes).new).into_iter().collect();
        }
        match &best[..] {
            [] => Ok(None),
            [patch] if self.may_be_packet_header() => {
                Err(Refusal::TwoHeaders(patch.in_words(self.bytes), "a bit in a packet header".into()))
            }
            [patch] => Ok(Some(self.plan(patch))),
            [one, other, ..] => Err(Refusal::TwoHeaders(one.in_words(self.bytes), other.in_words(self.bytes))),
        }
    }

    /// Whether one changed bit of a packet header explains the bytes as well. A header beyond the limits has no such bit.
    fn may_be_packet_header(&mut self) -> bool {
        self.in_outer_tiles(self.bytes, |tile| Ok(tile.has_mended_header().into())).is_ok_and(|count| count > 0)
    }

    /// Whether several patches only divide the picture, and do it alike. Any tile that passes its edges is the same tile.
    fn give_one_picture(&mut self, patches: &[Patch]) -> Result<bool, Unread> {
        if patches.len() < 2 || !patches.iter().all(|patch| patch.field(self.bytes).only_divides) {
            return Ok(false);
        }
        let mut fingerprints = BTreeSet::new();
        for patch in patches {
            fingerprints.insert(self.in_outer_tiles(&patch.applied_to(self.bytes), |tile| Ok(tile.fingerprint()))?);
        }
        Ok(fingerprints.len() == 1)
    }

    /// The packets fit SIZ, which differs from the container. If one bit would make them agree, either may be damaged.
    fn settle_with_container(&mut self) -> Result<Option<Plan>, Refusal> {
        let mut flips = patches::bit_flips(self.bytes);
        let agrees = |header: &[u8]| Size::at_start(header).is_some_and(|size| self.described.agrees_with(&size));
        flips.retain(|patch| agrees(&patch.applied_to(self.bytes)));
        let best = self.best_of(flips)?;
        let Some(patch) = best.first() else { return Ok(None) };
        let patched = patch.applied_to(self.bytes);
        let stored = (self.misfits_at_edges(self.bytes)?, oddities(self.bytes));
        match (self.misfits_at_edges(&patched)?, oddities(&patched)).cmp(&stored) {
            Ordering::Less if best.len() == 1 => Ok(Some(self.plan(patch))),
            Ordering::Greater => Ok(None),
            _ => Err(Refusal::ContestedSize(patch.in_words(self.bytes))),
        }
    }

    /// Of the patches after which all the packets and the container's extent fit, those that leave the fewest flaws and the fewest misfits.
    fn best_of(&mut self, patches: Vec<Patch>) -> Result<Vec<Patch>, Unread> {
        let mut fitting = Vec::new();
        for patch in patches {
            let header = patch.applied_to(self.bytes);
            if let Trial::Fits(flaws) = self.try_out(&header)?
                && !flaws.misses_packets
                && !flaws.has_other_extent
                && self.is_borne_out(&header)?
            {
                fitting.push((flaws, patch));
            }
        }
        let best = with_lowest(fitting);
        if best.len() < 2 {
            return Ok(best);
        }
        let mut by_misfits = Vec::new();
        for patch in best {
            by_misfits.push((self.misfits_at_edges(&patch.applied_to(self.bytes))?, patch));
        }
        Ok(with_lowest(by_misfits))
    }

    fn index_with<'h>(&self, header: &'h [u8]) -> Option<Index<'h>>
    where
        'a: 'h,
    {
        let index = Index::read(header, 0..header.len() as u64, Search::Never, self.input).ok()?;
        let is_whole = index.main_end() == header.len() as u64 && index.tile_parts.is_empty() && !index.has_eoc;
        if is_whole {
            index.with_tile_parts(self.input.bytes(), self.tile_parts.clone(), self.input).ok()
        } else {
            None
        }
    }

    fn try_out(&mut self, header: &[u8]) -> Result<Trial, Unread> {
        let mut fits_first_tile = false;
        spend(self.steps, header.len() as u64)?;
        let Some(index) = self.index_with(header) else { return Ok(Trial::Fails { fits_first_tile }) };
        let steps_per_part = STEPS_PER_PART + STEPS_PER_COMPONENT * u64::from(index.size.component_count);
        spend(self.steps, index.tile_parts.len() as u64 * steps_per_part)?;
        if !parts::are_all_there(&index) {
            return Ok(Trial::Fails { fits_first_tile });
        }
        let mut reader = PacketReader::default();
        let mut visit = |offset| self.input.visit(offset);
        let mut cursor = PacketCursor::new(self.input.bytes(), &mut reader, &mut visit).checking_lengths();
        index.main.markers().for_each(|marker| cursor.note(&marker));
        let mut contradicts_lists = false;
        for part in &index.tile_parts {
            cursor.enter(part, part.sot, part.data_start.map(|_| part.data()));
            fits_first_tile |= part.sot.tile != index.tile_parts[0].sot.tile;
            while cursor.next_packet().is_some() {
                spend(self.steps, STEPS_PER_PACKET)?;
            }
            contradicts_lists |= cursor.listed().iter().any(|listed| listed.mismatch.is_some());
            if cursor.stop().is_some_and(|stop| stop != Stop::Fault(Fault::SurplusPart)) {
                return Ok(Trial::Fails { fits_first_tile });
            }
        }
        cursor.note(&Marker { code: EOC, offset: index.end, body: &[] });
        let Some(warnings) = warnings_of(header) else { return Ok(Trial::Fails { fits_first_tile: true }) };
        Ok(Trial::Fits(Flaws {
            has_other_extent: !self.described.agrees_in_extent(&index.size),
            contradicts_container: !self.described.agrees_with(&index.size),
            misses_packets: contradicts_lists || cursor.reader().absent().next().is_some(),
            warnings,
            needs_part_2: index.size.capabilities & Size::PART_2 != 0,
        }))
    }

    /// Misread packets can end where the data does, but their code-blocks do not fit their bytes.
    fn is_borne_out(&mut self, header: &[u8]) -> Result<bool, Unread> {
        Ok(self.in_outer_tiles(header, |tile| {
            Ok((tile.first_with_stray_bits(0).is_some() || tile.ends_with_misfit()?).into())
        })? == 0)
    }

    fn misfits_at_edges(&mut self, header: &[u8]) -> Result<u64, Unread> {
        self.in_outer_tiles(header, |tile| tile.count_misfits_at_edges())
    }

    /// Adds up a count for the first tile and the last, as they are with this header.
    fn in_outer_tiles(
        &mut self,
        header: &[u8],
        count: fn(&mut Tile<'_>) -> Result<u64, Unread>,
    ) -> Result<u64, Unread> {
        let Some(index) = self.index_with(header).filter(parts::are_all_there) else { return Ok(0) };
        let parts = parts::of(self.input, &index);
        Tiles::new(self.input, &index, &parts).count_in_outer_tiles(self.steps, count)
    }

    fn plan(&self, patch: &Patch) -> Plan {
        let field = patch.field(self.bytes);
        let mut plan = Plan::default();
        plan.list(self.start + field.offset, field.name, field.old, field.new);
        plan.splices.push(Splice::patch(self.start + patch.offset as u64, &patch.bytes));
        plan
    }
}

fn with_lowest<K: Ord + Copy>(ranked: Vec<(K, Patch)>) -> Vec<Patch> {
    let lowest = ranked.iter().map(|(rank, _)| *rank).min();
    ranked.into_iter().filter(|(rank, _)| Some(*rank) == lowest).map(|(_, patch)| patch).collect()
}
