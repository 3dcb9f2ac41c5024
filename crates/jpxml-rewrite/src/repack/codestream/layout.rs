//! The bytes of the new codestream, with the lists that describe them.

use std::collections::BTreeMap;

use jpxml_codestream::marker::{EPH, PLM, PLT, PPM, SOC, SOD, SOP_SIZE, SOP_START, SOT, TLM, ppm, ppt, segment};
use jpxml_codestream::{TilePart, lengths, tlm};
use jpxml_walk::Input;

use super::index::{Home, Index, Packet, Part, Tile};
use super::markers::{Segment, has};
use super::{Effect, profile};
use crate::repack::Refusal;
use crate::repack::options::Options;
use crate::repack::recipe::Recipe;
use crate::splice::span;

const EMPTY_HEADER: &[u8] = &[0];
const EPH_BYTES: [u8; 2] = EPH.to_be_bytes();

/// A tile-part with its packets.
struct Filled<'t, 'a> {
    tile: &'t Tile<'a>,
    part: &'t Part<'a>,
    packets: &'t [Packet],
    /// The number of its first packet in the tile.
    first: usize,
    framing: Framing,
}

/// What surrounds the packets of a tile.
#[derive(Clone, Copy)]
struct Framing {
    adds_sop: bool,
    has_eph: bool,
    had_eph: bool,
    is_packed: bool,
}

pub(super) fn lay_out(input: &Input<'_>, index: &mut Index<'_>, options: &Options) -> Result<Recipe, Refusal> {
    let parts = in_file_order(&index.tiles, options, has(&index.main, PPM));
    let is_intact = index.tiles.values().all(|tile| tile.is_intact);
    let mut plm = None;
    if has(&index.main, PLM) && !is_intact {
        let codes: Vec<_> = parts.iter().map(Filled::codes).collect();
        // Nplm is one byte, and the standard then has no PLM.
        let fits = codes.iter().all(|codes| codes.len() <= u8::MAX.into());
        plm = Some(lengths::plm(&codes).filter(|_| fits).unwrap_or_default());
    }
    let replaces_plm = plm.as_ref().is_some_and(Vec::is_empty);
    let has_tlm = options.tlm || has(&index.main, TLM);
    let mut writer = Writer {
        file: input.bytes(),
        packed: &index.packed,
        adds_plt: options.plt || replaces_plm,
        has_ppm: has(&index.main, PPM),
        next_ppt: BTreeMap::new(),
        recipe: Recipe::default(),
    };
    let mut entries = Vec::new();
    for (number, part) in parts.iter().enumerate() {
        let may_be_open = number + 1 == parts.len();
        entries.push((part.part.sot.tile.into(), writer.add_part(part, may_be_open, has_tlm)?));
    }
    let mut lists: Vec<(u16, Vec<u8>)> = Vec::from_iter(plm.map(|plm| (PLM, plm)));
    if writer.has_ppm && !is_intact {
        let headers: Vec<_> = parts.iter().map(|part| writer.packed_headers(part)).collect();
        lists.push((PPM, ppm(&headers).ok_or_else(|| too_long("PPM"))?));
    }
    if has_tlm {
        lists.extend(new_tlm(&index.main, &entries)?.map(|new| (TLM, new)));
    }
    let mut body = writer.recipe;
    body.copy(index.eoc..index.range.end);
    if replaces_plm {
        index.editor.effects.insert(Effect::PlmReplaced);
    }
    let size = main_header(&index.main, lists.clone()).len() as u64 + body.size();
    profile::clear_if_broken(index, size, entries.iter().map(|(_, length)| *length).max().unwrap_or(0))?;
    let mut recipe = Recipe::default();
    recipe.push(&main_header(&index.main, lists));
    recipe.append(body);
    Ok(recipe)
}

fn too_long(name: &str) -> Refusal {
    format!("{name} would need more than 256 segments")
}

fn in_file_order<'t, 'a>(tiles: &'t BTreeMap<u16, Tile<'a>>, options: &Options, has_ppm: bool) -> Vec<Filled<'t, 'a>> {
    let mut parts = Vec::new();
    for tile in tiles.values() {
        let had_eph = tile.old_coding.has_eph;
        let is_packed = has_ppm || tile.packets.iter().any(|packet| packet.header == Home::Packed);
        let framing = Framing { adds_sop: options.sop, has_eph: had_eph || options.eph, had_eph, is_packed };
        let mut first = 0;
        for part in &tile.parts {
            parts.push(Filled { tile, part, packets: &tile.packets[first..][..part.packet_count], first, framing });
            first += part.packet_count;
        }
    }
    parts.sort_by_key(|filled| filled.part.rank);
    parts
}

/// Each list takes the place of the first old segment of its kind, or else comes last.
fn main_header(segments: &[Segment<'_>], mut lists: Vec<(u16, Vec<u8>)>) -> Vec<u8> {
    let mut header = SOC.to_be_bytes().to_vec();
    for segment in segments {
        match lists.iter_mut().find(|(code, _)| *code == segment.code) {
            Some((_, list)) => header.append(list),
            None => segment.append_to(&mut header),
        }
    }
    header.extend(lists.into_iter().flat_map(|(_, list)| list));
    header
}

/// `None` if the old TLM is still true.
fn new_tlm(main: &[Segment<'_>], entries: &[(u64, u64)]) -> Result<Option<Vec<u8>>, Refusal> {
    let mut old: Vec<_> = main.iter().filter(|segment| segment.code == TLM).collect();
    old.sort_by_key(|segment| segment.body.first().copied());
    let old_entries = (0..).zip(old.iter().flat_map(|segment| tlm::entries(&segment.body)));
    if old_entries.map(|(number, (tile, length))| (tile.unwrap_or(number), length)).eq(entries.iter().copied()) {
        return Ok(None);
    }
    let style = old.first().and_then(|first| first.body.get(1).copied()).unwrap_or(tlm::USUAL_STYLE);
    let is_in_tile_order = entries.iter().map(|(tile, _)| *tile).eq(0..entries.len() as u64);
    let mut new = Vec::new();
    for (number, entries) in entries.chunks(tlm::SAFE_COUNT).enumerate() {
        let body = u8::try_from(number).ok().and_then(|number| tlm::body(number, style, entries, is_in_tile_order));
        new.extend(segment(TLM, &body.ok_or_else(|| too_long("TLM"))?));
    }
    Ok(Some(new))
}

impl Filled<'_, '_> {
    /// The size of each packet in the coded data.
    fn sizes(&self) -> impl Iterator<Item = u64> {
        let Framing { adds_sop, has_eph, is_packed, .. } = self.framing;
        let eph_size = if has_eph { EPH_BYTES.len() as u64 } else { 0 };
        self.packets.iter().map(move |packet| {
            let sop_size = if adds_sop || packet.has_sop { SOP_SIZE } else { 0 };
            let header_size = if is_packed { 0 } else { u64::from(packet.header_size) + eph_size };
            sop_size + header_size + packet.body_size
        })
    }

    fn codes(&self) -> Vec<u8> {
        let mut codes = Vec::with_capacity(2 * self.packets.len());
        for size in self.sizes() {
            lengths::encode(size, &mut codes);
        }
        codes
    }
}

struct Writer<'w> {
    file: &'w [u8],
    packed: &'w [u8],
    adds_plt: bool,
    has_ppm: bool,
    /// For each tile, the Zppt that comes next. OpenJPEG takes none twice in a tile.
    next_ppt: BTreeMap<u16, usize>,
    recipe: Recipe,
}

impl Writer<'_> {
    /// Gives its length.
    fn add_part(&mut self, filled: &Filled<'_, '_>, may_be_open: bool, has_tlm: bool) -> Result<u64, Refusal> {
        let Filled { tile, part, .. } = *filled;
        let lacks_plt = || tile.parts.iter().any(|part| !part.data.is_empty() && !has(&part.markers, PLT));
        let writes_plt = if tile.is_intact { self.adds_plt && lacks_plt() } else { self.adds_plt || tile.had_plt };
        let mut markers = Vec::new();
        for marker in part.markers.iter().filter(|marker| !(writes_plt && marker.code == PLT)) {
            marker.append_to(&mut markers);
        }
        if writes_plt {
            markers.extend(lengths::plt(&filled.codes()).ok_or_else(|| too_long("PLT"))?);
        }
        if filled.framing.is_packed && !self.has_ppm && !tile.is_intact {
            let headers = self.packed_headers(filled);
            markers
                .extend(ppt(&headers, self.next_ppt.entry(part.sot.tile).or_default()).ok_or_else(|| too_long("PPT"))?);
        }
        markers.extend(SOD.to_be_bytes());
        let data_size = if tile.is_intact { span(&part.data) } else { filled.sizes().sum() };
        let length = (segment(SOT, &part.sot.to_bytes()).len() + markers.len()) as u64 + data_size;
        let psot = match u32::try_from(length) {
            Ok(_) if may_be_open && part.sot.length == 0 && !has_tlm => 0,
            Ok(length) => length,
            Err(_) if may_be_open && !has_tlm => 0,
            Err(_) => return Err(format!("a part of tile {} would have 4 GiB or more", part.sot.tile)),
        };
        self.recipe.push(&[segment(SOT, &TilePart { length: psot, ..part.sot }.to_bytes()), markers].concat());
        if tile.is_intact {
            self.recipe.copy(part.data.clone());
        } else {
            for (number, packet) in (filled.first..).zip(filled.packets) {
                self.add_packet(packet, number as u16, filled.framing);
            }
        }
        Ok(length)
    }

    /// Nsop counts the packets of a tile, and wraps.
    fn add_packet(&mut self, packet: &Packet, nsop: u16, framing: Framing) {
        if framing.adds_sop || packet.has_sop {
            let mut sop = [0; SOP_SIZE as usize];
            sop[..SOP_START.len()].copy_from_slice(SOP_START);
            sop[SOP_START.len()..].copy_from_slice(&nsop.to_be_bytes());
            self.recipe.push(&sop);
        }
        let body = packet.body_start..packet.body_start + packet.body_size;
        if !framing.is_packed {
            if packet.header == Home::File && framing.has_eph == framing.had_eph {
                return self.recipe.copy(packet.header_start..body.end);
            }
            match packet.header {
                Home::File => self.recipe.copy(packet.header_start..body.start),
                Home::Packed | Home::Nowhere => self.recipe.push(EMPTY_HEADER),
            }
            if framing.has_eph {
                self.recipe.push(&EPH_BYTES);
            }
        }
        self.recipe.copy(body);
    }

    fn packed_headers(&self, filled: &Filled<'_, '_>) -> Vec<u8> {
        let mut headers = Vec::new();
        for packet in filled.packets {
            let store = match packet.header {
                Home::File => self.file,
                Home::Packed => self.packed,
                Home::Nowhere => EMPTY_HEADER,
            };
            headers.extend(&store[packet.header_start as usize..][..packet.header_size as usize]);
            if filled.framing.has_eph {
                headers.extend(EPH_BYTES);
            }
        }
        headers
    }
}
