//! The content digest of one codestream, as `docs/digests.md` defines it. Users keep its values, so it must not change.
//!
//! Every progression order has the precincts of one component, resolution and layer in raster order. So each such
//! strand of packets has a hasher of its own, and the codestream is read once, from its start to its end.

use std::collections::BTreeMap;
use std::iter;

use jpxml_codestream::limits::SPARE_MEMORY;
use jpxml_codestream::marker::*;
use jpxml_codestream::{
    Address, BreakKind, Fault, Header, Packet, PacketCursor, PacketReader, Parameters, Size, Sot, Stop, Token, Unread,
    is_plain_region, slice, span,
};
use jpxml_walk::Input;
use jpxml_walk::pictures::{Contiguous, Picture, Source, header_boxes};

use super::hasher::{Algorithm, Hasher, Value};
use super::{NoDigest, add_stored, stored_range};

/// The header boxes that decide the samples.
const BOXES: [&[u8; 4]; 3] = [b"pclr", b"cmap", b"cdef"];

/// The digest of a codestream, with what its header boxes do to the samples.
pub(super) fn digest(input: &Input<'_>, picture: &Picture<'_>, algorithm: Algorithm) -> Result<Value, NoDigest> {
    for piece in &picture.pieces {
        stored_range(input, piece)?;
    }
    let source = Source::of(input, picture).ok_or_else(|| NoDigest::new("it does not start as a codestream does"))?;
    let hashed = source.read(|codestream| Reading::new(&codestream, algorithm).hash());
    let mut hasher = hashed.ok_or_else(|| NoDigest::new("its fragments are too large to join"))??;
    hasher.add(channel_mapping(picture));
    Ok(hasher.finish())
}

/// What the header boxes of a picture do to its samples, in the form that is hashed.
pub(crate) fn channel_mapping(picture: &Picture<'_>) -> Vec<u8> {
    let boxes = || picture.headers.iter().flat_map(|header| header_boxes(header));
    let [pclr, cmap, cdef] = BOXES.map(|code| boxes().find(|own| own.0 == code).map_or(&[][..], |(_, body)| body));
    let mut mapping = Vec::new();
    for bytes in [pclr, cmap, moved_colours(cdef).as_flattened()] {
        mapping.extend((bytes.len() as u64).to_be_bytes());
        mapping.extend(bytes);
    }
    mapping
}

/// About how many bytes a digest reads of a header, which many pictures may share. An ICC profile is stepped over.
pub(super) fn header_cost(header: &[u8]) -> u64 {
    header_boxes(header).map(|(code, body)| 8 + if BOXES.contains(&&code.0) { body.len() as u64 } else { 0 }).sum()
}

/// The entries of `cdef` that give a channel another colour than its place does. The others only name the channels.
fn moved_colours(cdef: &[u8]) -> Vec<[u8; 6]> {
    let Some((count, entries)) = cdef.split_first_chunk() else { return Vec::new() };
    let mut entries = entries.as_chunks::<6>().0.to_vec();
    entries.truncate(u16::from_be_bytes(*count).into());
    entries.retain(|entry| {
        let [channel, kind, colour] = [0, 2, 4].map(|at| u16::from_be_bytes([entry[at], entry[at + 1]]));
        kind == 0 && !matches!(colour, 0 | u16::MAX) && colour - 1 != channel
    });
    entries.sort_unstable();
    entries
}

/// Whether a marker says only how the packets are stored, or describes the picture. One that we do not know counts.
fn is_left_out(code: u16) -> bool {
    matches!(code, SOC | SOT | SOD | EOC | POC | TLM | PLM | PLT | PPM | PPT | COM | CRG | PRF | CPF | 0xFF30..=0xFF3F)
        || ERROR_PROTECTION.contains(&code)
}

#[derive(Default)]
struct Tile {
    /// Its own coding parameters, if it has any.
    header: Option<Box<Header>>,
    other_markers: Vec<u8>,
    has_packets: bool,
    /// By their component, resolution and layer.
    strands: BTreeMap<u64, Hasher>,
    /// The digest of those, once its last packet has come.
    data: Option<Value>,
}

impl Tile {
    fn end_strands(&mut self, algorithm: Algorithm) -> Value {
        *self.data.get_or_insert_with(|| {
            let mut hasher = Hasher::new(algorithm);
            for (key, strand) in std::mem::take(&mut self.strands) {
                hasher.add(&key.to_be_bytes()[3..]);
                hasher.add(strand.finish().as_bytes());
            }
            hasher.finish()
        })
    }
}

struct Reading<'a> {
    codestream: &'a Contiguous<'a>,
    algorithm: Algorithm,
    size: Option<Size<'a>>,
    other_markers: Vec<u8>,
    /// `None` in the main header.
    part: Option<Sot>,
    tiles: BTreeMap<u16, Tile>,
    /// How many more strands may be open at once.
    room: usize,
    /// What stands for the header of the current packet.
    record: Vec<u8>,
}

impl<'a> Reading<'a> {
    fn new(codestream: &'a Contiguous<'a>, algorithm: Algorithm) -> Self {
        let room = (SPARE_MEMORY + span(&codestream.range)) as usize / size_of::<Hasher>();
        let tiles = BTreeMap::new();
        Self { codestream, algorithm, size: None, other_markers: vec![], part: None, tiles, room, record: vec![] }
    }

    /// Gives a hasher that has had all but the boxes.
    fn hash(mut self) -> Result<Hasher, NoDigest> {
        let input = self.codestream.input;
        let mut reader = PacketReader::counting_passes();
        let mut visit = |offset| input.visit(offset);
        let mut cursor = PacketCursor::new(input.bytes(), &mut reader, &mut visit);
        for token in self.codestream.pieces() {
            match &token {
                Token::Marker(marker) => self.add_marker(marker)?,
                Token::Break(damage) if damage.kind != BreakKind::AfterEoc => {
                    return Err(self.fault("the codestream is damaged or cut short", damage.offset));
                }
                // Padding after EOC is harmless, but a second field must not go unnoticed.
                Token::Rest(rest) if slice(input.bytes(), rest.clone()).starts_with(CODESTREAM_START) => {
                    return Err(self.fault("a second codestream follows the first", rest.start));
                }
                _ => {}
            }
            if cursor.next_tile_part(&mut iter::once(token)) {
                self.add_tile_part(&mut cursor)?;
            }
        }
        self.finish(reader.parameters().main)
    }

    fn fault(&self, cause: &str, offset: u64) -> NoDigest {
        let of_what = if self.codestream.joined_from.is_some() { " of its joined fragments" } else { "" };
        NoDigest(format!("{cause}, at offset {offset}{of_what}"))
    }

    fn add_marker(&mut self, marker: &Marker<'a>) -> Result<(), NoDigest> {
        let Some(Size { component_count, .. }) = self.size else {
            if marker.code != SOC {
                let size = Size::parse(marker.body).filter(|size| marker.code == SIZ && size.is_sound());
                self.size = Some(size.ok_or_else(|| self.fault("it has no sound SIZ", marker.offset))?);
            }
            return Ok(());
        };
        if marker.code == SOT {
            self.part = Some(Sot::parse(marker.body).ok_or_else(|| self.fault("SOT is damaged", marker.offset))?);
        }
        if is_left_out(marker.code) {
            return Ok(());
        }
        let is_parameter = matches!(marker.code, COD | COC | QCD | QCC) || is_plain_region(marker, component_count);
        let others = match self.part {
            // The packet reader keeps those of the main header.
            None if is_parameter => return Ok(()),
            None => &mut self.other_markers,
            Some(Sot { tile, index: 0, .. }) if is_parameter => {
                self.tiles.entry(tile).or_default().header.get_or_insert_default().note(marker, component_count);
                return Ok(());
            }
            Some(Sot { tile, .. }) => &mut self.tiles.entry(tile).or_default().other_markers,
        };
        others.extend(slice(self.codestream.input.bytes(), marker.offset..marker.offset + marker.size()));
        Ok(())
    }

    fn add_tile_part(&mut self, cursor: &mut PacketCursor<'_>) -> Result<(), NoDigest> {
        let index = self.part.map_or(0, |part| part.tile);
        let tile = self.tiles.entry(index).or_default();
        self.room += tile.strands.len();
        let mut stop = None;
        while let Some(packet) = cursor.next_packet() {
            tile.has_packets = true;
            if cursor.reader().contributions().is_empty() {
                continue;
            }
            let Address { component, resolution, layer, .. } = packet.address;
            let key = u64::from(component) << 24 | u64::from(resolution) << 16 | u64::from(layer);
            let strand = tile.strands.entry(key).or_insert_with(|| Hasher::new(self.algorithm));
            write_record(&packet, cursor.reader(), &mut self.record);
            strand.add(&self.record);
            add_stored(self.codestream.input, packet.body, strand);
            if tile.strands.len() > self.room {
                stop = Some(Unread::Limit.into());
                break;
            }
        }
        let cause = match stop.or(cursor.stop()) {
            None | Some(Stop::Fault(Fault::SurplusPart)) => {
                if !cursor.reader().expects_packets() {
                    tile.end_strands(self.algorithm);
                }
                self.room -= tile.strands.len();
                return Ok(());
            }
            Some(Stop::Fault(fault)) => format!("a packet of tile {index} is damaged: {fault}"),
            Some(Stop::Unread(reason)) => format!("the packets of tile {index} cannot be read: {reason}"),
            Some(Stop::Lost) => format!("an earlier part of tile {index} is damaged"),
        };
        Err(self.fault(&cause, cursor.reader().rest().start))
    }

    fn finish(mut self, main: &Header) -> Result<Hasher, NoDigest> {
        self.tiles.retain(|_, tile| tile.has_packets);
        let size = self.size.filter(|_| !self.tiles.is_empty()).ok_or_else(|| NoDigest::new("it has no packets"))?;
        let mut hasher = Hasher::new(self.algorithm);
        // Without Part 2, Rsiz only claims a profile.
        let capabilities = if size.capabilities & Size::PART_2 == 0 { 0 } else { size.capabilities };
        hasher.add(capabilities.to_be_bytes());
        let [x, y] = [size.grid.across, size.grid.down];
        for field in [x.end, y.end, x.start, y.start, x.tile_size, y.tile_size, x.tile_start, y.tile_start] {
            hasher.add(field.to_be_bytes());
        }
        hasher.add(size.component_count.to_be_bytes());
        size.components().for_each(|own| hasher.add([own.depth, own.step_across, own.step_down]));
        hasher.add_counted(&self.other_markers);
        hasher.add((self.tiles.len() as u32).to_be_bytes());
        for (index, tile) in &mut self.tiles {
            hasher.add(index.to_be_bytes());
            let parameters = Parameters { main, tile: tile.header.as_deref().unwrap_or(main) };
            add_parameters(parameters, size.component_count, &mut hasher)
                .ok_or_else(|| NoDigest(format!("no marker says how tile {index} is quantized")))?;
            hasher.add_counted(&tile.other_markers);
            hasher.add(tile.end_strands(self.algorithm).as_bytes());
        }
        Ok(hasher)
    }
}

/// Adds the values that hold in a tile, whichever markers give them.
fn add_parameters(parameters: Parameters<'_>, component_count: u16, hasher: &mut Hasher) -> Option<()> {
    hasher.add([parameters.transform()?]);
    for component in 0..component_count {
        let style = parameters.style(component)?;
        hasher.add([style.levels, style.block_size[0], style.block_size[1], style.block_style, style.wavelet]);
        (0..=style.levels).for_each(|resolution| hasher.add(style.precinct_size(resolution)));
        let quantization = parameters.quantization(component)?;
        let needed = if quantization.style == 1 { 1 } else { 3 * usize::from(style.levels) + 1 };
        let steps = &quantization.steps[..needed.min(quantization.steps.len())];
        hasher.add([quantization.style, quantization.guard_bits, steps.len() as u8]);
        steps.iter().for_each(|step| hasher.add(step.to_be_bytes()));
        hasher.add([parameters.shift(component)]);
    }
    Some(())
}

/// Writes what the header of a packet says. Its own bits will not do, as there are many ways to code the same.
#[inline]
fn write_record(packet: &Packet, reader: &PacketReader, record: &mut Vec<u8>) {
    record.clear();
    record.extend(packet.address.precinct.to_be_bytes());
    record.extend((reader.contributions().len() as u32).to_be_bytes());
    for added in reader.contributions() {
        let [row, column, missing] = [added.block.row, added.block.column, added.missing_planes as u16];
        let [[r0, r1], [c0, c1], [m0, m1]] = [row, column, missing].map(u16::to_be_bytes);
        record.extend([added.block.band, r0, r1, c0, c1, m0, m1, added.passes.len() as u8, added.segment_count as u8]);
    }
    reader.segment_sizes().for_each(|size| record.extend(size.to_be_bytes()));
}
