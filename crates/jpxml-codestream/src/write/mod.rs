//! The one writer of codestreams: tile-parts with their Psot, and the lists that describe them (Part 1, A.4 and A.7).

mod data;
mod headers;

use std::collections::BTreeMap;

pub use self::data::{CodedData, EMPTY_HEADER, Framing, StoredPacket};
pub use self::headers::packet_headers;
use crate::marker::{EOC, LONGEST_BODY, PLM, PLT, PPM, PPT, SOD, SOT, TLM};
use crate::tlm::{self, Entry, Form};
use crate::{Error, ErrorKind, Pieces, Segment, Segments, TilePart, lengths};

/// Writes one codestream. It is given the tile-parts first, as the main header lists them.
///
/// The caller says which lists are to be made true. One that is true already keeps its bytes.
#[derive(Debug, Default)]
pub struct Writer {
    tile_parts: Pieces,
    entries: Vec<Entry>,
    /// The packet lengths of each tile-part if there is a PLM, and its packet headers if there is a PPM.
    plm: Option<Vec<Vec<u8>>>,
    ppm: Option<Vec<Vec<u8>>>,
    /// For each tile, the Zppt that comes next. OpenJPEG takes none twice in a tile.
    next_ppt: BTreeMap<u16, usize>,
}

impl Writer {
    /// For a codestream whose main header has these kinds of markers.
    pub fn new(main: &Segments<'_>) -> Self {
        Self { plm: main.has(PLM).then(Vec::new), ppm: main.has(PPM).then(Vec::new), ..Self::default() }
    }

    /// Gives a tile-part the PLT of its data. That is divided as the old one was, if it still can be.
    pub fn set_plt(&self, part: &mut TilePart<'_>, data: &CodedData<'_>) -> Result<(), Error> {
        let mut rest = &data.lengths[..];
        let as_before = part.markers.list(PLT).into_iter().zip(0..=u8::MAX).map(|(old, index)| {
            let codes = rest.split_off(..old.len())?;
            lengths::ends_code(*codes.last()?).then(|| [&[index], codes].concat())
        });
        let bodies = match as_before.collect() {
            Some(bodies) if rest.is_empty() => bodies,
            _ => series(PLT, &mut 0, lengths::chunks(&data.lengths, LONGEST_BODY - 1))?,
        };
        part.markers.replace(PLT, bodies);
        Ok(())
    }

    /// Gives a tile-part the PPT of its data, unless there is a PPM. If its headers are not packed, that is none.
    pub fn set_ppt(&mut self, part: &mut TilePart<'_>, data: &CodedData<'_>) -> Result<(), Error> {
        if self.ppm.is_none() {
            let next_index = self.next_ppt.entry(part.sot.tile).or_default();
            part.markers.replace(PPT, series(PPT, next_index, data.packed_headers.chunks(LONGEST_BODY - 1))?);
        }
        Ok(())
    }

    /// Sets the Psot of a tile-part and writes it. The last one has 0 if it had that, or if its length does not fit.
    pub fn add(&mut self, part: &mut TilePart<'_>, data: CodedData<'_>, is_last: bool) -> Result<(), Error> {
        let tile = part.sot.tile;
        if usize::from(part.sot.index) >= part.sot.most_parts() {
            return Err(ErrorKind::TooManyTileParts(tile).at(part.range.start));
        }
        let length = part.sot.size() + part.markers.size() + 2 + data.pieces.size();
        part.sot.length = match u32::try_from(length) {
            Ok(length) if !is_last || part.sot.length != 0 => length,
            _ if is_last => 0,
            _ => return Err(ErrorKind::TilePartTooLong(tile.into()).at(part.range.start)),
        };
        let out = &mut self.tile_parts;
        if part.stored_sot == Some(part.sot) {
            out.copy(part.range.start..part.range.start + part.sot.size());
        } else {
            Segment::new(SOT, part.sot.to_bytes()).write(out);
        }
        part.markers.iter().for_each(|segment| segment.write(out));
        match part.data_start.filter(|_| part.stored_sot.is_some()) {
            Some(start) => out.copy(start - 2..start),
            None => out.push(&SOD.to_be_bytes()),
        }
        out.append(&data.pieces);
        self.entries.push(Entry { tile: tile.into(), length });
        if let Some(plm) = &mut self.plm {
            plm.push(data.lengths);
        }
        if let Some(ppm) = &mut self.ppm {
            ppm.push(data.packed_headers);
        }
        Ok(())
    }

    /// The tile and the length of each tile-part so far.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Makes TLM list the tile-parts, in the form that [`tlm::forms`] gives.
    pub fn set_tlm(&self, main: &mut Segments<'_>) -> Result<(), Error> {
        if tlm::entries(main) != self.entries {
            let old: Vec<_> = main.list(TLM).into_iter().map(Form::of).collect();
            let mut entries = self.entries.iter().copied();
            let forms = tlm::forms(&old, &self.entries)?.into_iter().zip(0..=u8::MAX);
            main.replace(TLM, forms.map(|(form, index)| form.body(index, &mut entries)).collect());
        }
        Ok(())
    }

    /// Makes any PLM list the packets. Nplm is one byte, so a tile-part with more codes gets several runs.
    pub fn set_plm(&self, main: &mut Segments<'_>) -> Result<(), Error> {
        let mut runs = Vec::new();
        for codes in self.plm.iter().flatten() {
            if codes.is_empty() {
                runs.push(vec![0]);
            }
            runs.extend(lengths::chunks(codes, u8::MAX.into()).map(|run| [&[run.len() as u8], run].concat()));
        }
        main.replace(PLM, series(PLM, &mut 0, runs.iter().map(Vec::as_slice))?);
        Ok(())
    }

    /// Makes any PPM hold the packet headers. A segment may end anywhere but inside Nppm.
    pub fn set_ppm(&self, main: &mut Segments<'_>) -> Result<(), Error> {
        let Some(parts) = &self.ppm else { return Ok(()) };
        let counts: Vec<[u8; 4]> = parts.iter().map(|headers| (headers.len() as u32).to_be_bytes()).collect();
        let items =
            counts.iter().zip(parts).flat_map(|(count, headers)| [&count[..]].into_iter().chain(headers.chunks(1)));
        main.replace(PPM, series(PPM, &mut 0, items)?);
        Ok(())
    }

    /// The whole codestream. `eoc` is the offset of the source's own EOC, if it has one.
    pub fn finish(self, main: &Segments<'_>, eoc: Option<u64>) -> Pieces {
        let mut out = Pieces::default();
        main.iter().for_each(|segment| segment.write(&mut out));
        out.append(&self.tile_parts);
        match eoc {
            Some(offset) => out.copy(offset..offset + 2),
            None => out.push(&EOC.to_be_bytes()),
        }
        out
    }
}

/// The bodies of numbered segments that hold these items, none of which is divided.
fn series<'i>(code: u16, next_index: &mut usize, items: impl Iterator<Item = &'i [u8]>) -> Result<Vec<Vec<u8>>, Error> {
    let mut bodies: Vec<Vec<u8>> = Vec::new();
    for item in items {
        match bodies.last_mut() {
            Some(body) if body.len() + item.len() <= LONGEST_BODY => body.extend(item),
            _ => {
                let index = u8::try_from(*next_index).map_err(|_| ErrorKind::TooManySegments(code))?;
                *next_index += 1;
                bodies.push([&[index], item].concat());
            }
        }
    }
    Ok(bodies)
}
