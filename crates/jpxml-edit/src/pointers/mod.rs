//! Makes pointers follow their targets.
//!
//! The new file is first written with the old pointers. It is then walked by the layouts, and each pointer is
//! translated through the record of what moved.

mod fragments;
mod items;
mod patches;
mod protection;
mod samples;
mod subsamples;
mod tiff;

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_walk::encode::NewBox;
use jpxml_walk::media::pointers;
use jpxml_walk::{Element, Name, Walker};

pub use self::patches::Patches;
use crate::boxes::holds_only_settings;
use crate::record::{Moves, Notes, Record};
use crate::rewrite::{Rewrite, Rewrites};
use crate::structure::Structure;
use crate::{Error, Report};

struct Mover<'a, 'r> {
    walker: &'a Walker<'a>,
    moves: &'a Moves,
    notes: &'a Notes,
    rewrites: &'r mut Rewrites,
    patches: Patches,
    /// The offsets of the chunk offset tables that were followed along with their tracks.
    followed_tables: Vec<u64>,
    report: &'r mut Report,
}

/// The changes that make the pointers right. If this adds to `rewrites`, they are void.
pub fn follow<'a>(
    draft: &'a Walker<'a>,
    record: &'a Record,
    rewrites: &mut Rewrites,
    report: &mut Report,
) -> Result<Patches, Error> {
    if !record.moves_pointers() {
        return Ok(Patches::default());
    }
    let mut mover = Mover {
        walker: draft,
        moves: &record.moves,
        notes: &record.notes,
        rewrites,
        patches: Patches::default(),
        followed_tables: Vec::new(),
        report,
    };
    match Structure::of(draft) {
        Structure::Boxes => {
            mover.sample_tables()?;
            mover.boxes(&draft.root())?;
        }
        Structure::Tiff(dialect) => mover.tiff(dialect)?,
        Structure::Codestream | Structure::Mxf => {}
    }
    mover.data_lengths()?;
    Ok(mover.patches)
}

impl<'a> Mover<'a, '_> {
    fn fault(&self, pointer: u64, cause: impl Into<String>) -> Error {
        Error::at_pointer(self.walker, pointer, cause)
    }

    /// Where the target of the pointer at `pointer` starts now.
    fn start(&self, pointer: u64, target: u64) -> Result<u64, Error> {
        self.moves.start(target).ok_or_else(|| self.fault(pointer, deleted(target)))
    }

    /// Where the target of the pointer at `pointer` lies now.
    fn range(&self, pointer: u64, offset: u64, size: u64) -> Result<Range<u64>, Error> {
        self.moves.range(&(offset..offset.saturating_add(size))).ok_or_else(|| self.fault(pointer, deleted(offset)))
    }

    /// Gives a big-endian field that ends on a byte a new value. False if it does not fit.
    fn try_set(&mut self, field: &Element<'_>, value: u64) -> bool {
        let (bytes, bits) = field.stated_length();
        let width = bytes as u8 * 8 + bits;
        field.number() == Some(value) || self.patches.set_bits(field.range().end * 8 - u64::from(width), width, value)
    }

    fn set(&mut self, field: &Element<'_>, value: u64) -> Result<(), Error> {
        if self.try_set(field, value) { Ok(()) } else { Err(self.too_large(field.offset(), value)) }
    }

    fn too_large(&self, field: u64, value: u64) -> Error {
        self.fault(field, format!("after the edit it would be {value}, which does not fit in it"))
    }

    /// Sets a field, or asks for version 1 of its box, in which it has 64 bits.
    fn set_or_widen(&mut self, table: &Element<'a>, field: &Element<'_>, value: u64) -> Result<(), Error> {
        match table.name() {
            Name::Box(code) if field.size() < 8 && value > u32::MAX.into() => {
                self.rewrite(table, NewBox::like(&code.0, table).set("version", 1_u8))
            }
            _ => self.set(field, value),
        }
    }

    /// Asks for another form of a table, which still has the old pointers.
    fn rewrite(&mut self, table: &Element<'_>, new: NewBox<'_>) -> Result<(), Error> {
        let Some(key) = self.notes.rewritable.value_of(table.offset()).map(|key| key as usize) else {
            return Err(self.fault(table.offset(), "it must take a wider form, but the document has it as bytes"));
        };
        if self.patches.rewritten.insert(key) {
            let code = Some(new.code);
            let body = new.encode_body().map_err(|cause| self.fault(table.offset(), cause.to_string()))?;
            self.rewrites.insert(key, Rewrite { code, body: Some(&body) });
        }
        Ok(())
    }

    fn boxes(&mut self, parent: &Element<'a>) -> Result<(), Error> {
        for child in parent.child_boxes() {
            let Name::Box(code) = child.name() else { continue };
            match &code.0 {
                _ if child.title().is_none() || self.followed_tables.binary_search(&child.offset()).is_ok() => {}
                b"moof" => self.movie_fragment(&child)?,
                b"sidx" => self.segment_index(&child)?,
                b"mfro" => self.random_access_size(parent, &child)?,
                b"saio" => self.auxiliary_offsets(&child, 0, 0)?,
                b"iloc" => self.item_locations(parent, &child)?,
                _ if holds_only_settings(code) => {}
                _ => {
                    self.absolute_pointers(&child)?;
                    self.boxes(&child)?;
                }
            }
        }
        Ok(())
    }

    /// Follows the fields that the layout of a box marks as offsets from the start of the file.
    fn absolute_pointers(&mut self, owner: &Element<'a>) -> Result<(), Error> {
        for pointer in pointers(owner) {
            let Some((offset, length)) = pointer.target() else { continue };
            let new = self.range(pointer.offset.offset(), offset, length.unwrap_or(0))?;
            if owner.is_box(b"tfra") {
                self.set_or_widen(owner, &pointer.offset, new.start)?;
            } else {
                self.set(&pointer.offset, new.start)?;
            }
            if let Some(length) = pointer.length {
                self.set(&length, span(&new))?;
            }
        }
        Ok(())
    }
}

fn deleted(target: u64) -> String {
    format!("it points to offset {target} of the original, which the edit deleted")
}
