//! What the bytes of a file are used for, from its start to its end.

use std::ops::Range;

use jpxml_codestream::marker::COM;
use jpxml_walk::mxf::Class;
use jpxml_walk::{Element, Error, Expand, Input, Name, Walker};

/// What some bytes are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs)]
pub enum Use {
    Pictures,
    OtherMedia,
    Structure,
    Metadata,
    Unclaimed,
}

impl Use {
    /// Each, with its name.
    pub const ALL: [(Self, &'static str); 5] = [
        (Self::Pictures, "Pictures"),
        (Self::OtherMedia, "Sound and other media"),
        (Self::Structure, "Headers and indexes"),
        (Self::Metadata, "Metadata"),
        (Self::Unclaimed, "Padding and unclaimed"),
    ];
}

/// A file in slices of one size.
#[derive(Debug)]
pub struct ByteMap {
    /// The bytes of a slice. The last may have fewer.
    pub slice_size: u64,
    /// For each slice, its bytes of each use.
    pub slices: Vec<[u64; Use::ALL.len()]>,
    /// The use of what no sample claims in `mdat`. The items of HEIF are not told apart there.
    of_media_data: Use,
}

impl ByteMap {
    const MOST_SLICES: u64 = 400;

    /// Walks the file, down to its frames.
    pub fn of(input: &Input<'_>) -> Result<Self, Error> {
        let walker = Walker::new(input)?.expand(Expand::FRAMES);
        let size = walker.root().size();
        let slice_size = size.div_ceil(Self::MOST_SLICES).max(1);
        let slices = vec![Default::default(); size.div_ceil(slice_size) as usize];
        let of_media_data = if walker.root().find("meta/iloc").is_some() { Use::Pictures } else { Use::Unclaimed };
        let mut map = Self { slice_size, slices, of_media_data };
        map.add_children(&walker.root(), Use::Pictures);
        input.verify()?;
        Ok(map)
    }

    /// The bytes of one use in the whole file.
    pub fn total(&self, use_: Use) -> u64 {
        self.slices.iter().map(|slice| slice[use_ as usize]).sum()
    }

    /// `of_data` is the use of a child named `data`.
    fn add_children(&mut self, parent: &Element<'_>, of_data: Use) {
        let mut position = parent.offset();
        for child in parent.children() {
            self.add(position..child.offset(), Use::Structure);
            position = child.range().end;
            if child.is_box(b"jp2c") {
                self.add_children(&child, Use::Pictures);
            } else if child.is_box(b"mdat") || child.klv().is_some_and(|klv| klv.class == Class::Essence) {
                self.add_children(&child, self.of_media_data);
            } else {
                self.add(child.range(), use_of(&child, of_data));
            }
        }
        self.add(position..parent.range().end, Use::Structure);
    }

    fn add(&mut self, mut range: Range<u64>, use_: Use) {
        while !range.is_empty() {
            let index = range.start / self.slice_size;
            let end = range.end.min((index + 1) * self.slice_size);
            self.slices[index as usize][use_ as usize] += end - range.start;
            range.start = end;
        }
    }
}

fn use_of(element: &Element<'_>, of_data: Use) -> Use {
    match (element.klv().map(|klv| klv.class), element.name()) {
        (Some(Class::Fill | Class::Other), _) => Use::Unclaimed,
        (Some(Class::Set), _) => Use::Metadata,
        (Some(Class::Encrypted), _) if element.encrypted_key().is_some_and(|key| key.is_jpeg2000()) => Use::Pictures,
        (Some(Class::Encrypted), _) => Use::OtherMedia,
        (_, Name::Marker(COM)) => Use::Metadata,
        (_, Name::Word("data")) => of_data,
        (_, Name::Word("sample" | "fragment")) => Use::Pictures,
        (_, Name::Word("chunk")) => Use::OtherMedia,
        (_, Name::Word("content")) => Use::Unclaimed,
        (_, Name::Box(code)) => match &code.0 {
            b"free" | b"skip" | b"wide" => Use::Unclaimed,
            b"xml " | b"uuid" | b"uinf" | b"asoc" | b"jp2i" | b"udta" | b"lbl " => Use::Metadata,
            _ => Use::Structure,
        },
        _ => Use::Structure,
    }
}
