//! One node of the tree.

use std::ops::Range;

use jpxml_codestream::lengths;

use crate::integer::big_endian;
use crate::layout::{Context, Form, Group, Role, box_layout, marker_layout};
use crate::media::Claim;
use crate::mxf::{Essence, KEY_SIZE, Key, Klv, Tagged};
use crate::read::{Children, Events, Packet, PacketFraming};
use crate::views::{Number, Numbers};
use crate::{Defect, Event, FourCc, Name, Value, Walker, tiff};

/// The kinds of element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// The whole file.
    Root,
    /// A box.
    Box,
    /// A marker or a marker segment.
    Marker,
    /// A TIFF or JPEG XR directory entry.
    Tag,
    /// Other elements under one name, with no header.
    Group,
    /// A leaf with a value.
    Field,
    /// A leaf of opaque bytes.
    Payload,
    /// A KLV packet of MXF.
    Klv,
    /// An item of a local set of MXF.
    Property,
}

/// A named range of a file. Making or copying one reads nothing but its header.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    pub(crate) walker: &'a Walker<'a>,
    pub(crate) name: Name,
    pub(crate) offset: u64,
    pub(crate) size: u64,
    pub(crate) shape: Shape,
}

/// See [`Element::marker_context`].
#[derive(Clone, Copy, PartialEq)]
pub struct MarkerContext(u64, Context);

/// An element without its walker, so that the walker itself can keep it.
#[derive(Clone, Copy)]
pub(crate) struct Detached {
    name: Name,
    pub(crate) offset: u64,
    size: u64,
    shape: Shape,
}

impl Default for Detached {
    fn default() -> Self {
        Self { name: Name::Word("content"), offset: 0, size: 0, shape: Shape::Bytes(Form::Payload) }
    }
}

impl Detached {
    pub(crate) fn attach<'a>(self, walker: &'a Walker<'a>) -> Element<'a> {
        Element { walker, name: self.name, offset: self.offset, size: self.size, shape: self.shape }
    }
}

/// What it takes to read an element's value or children later.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Root,
    Box { stored_length: u32, missing: u64, outside: Context },
    Marker { given: u64, context: Context },
    Group { group: &'static Group, given: u64, context: Context },
    Codestream(Context),
    Media(Claim),
    Packet(PacketFraming),
    Tiff(tiff::Region),
    Klv(Klv),
    Property(Tagged),
    Number { stored: u64, bits: u8, form: Form, role: Role },
    Bytes(Form),
}

impl<'a> Element<'a> {
    pub(crate) fn new(walker: &'a Walker<'a>, name: &'static str, range: Range<u64>, shape: Shape) -> Self {
        Self { walker, name: Name::Word(name), offset: range.start, size: range.end - range.start, shape }
    }

    pub(crate) fn payload(walker: &'a Walker<'a>, name: &'static str, range: Range<u64>) -> Self {
        Self::new(walker, name, range, Shape::Bytes(Form::Payload))
    }

    pub(crate) fn detach(&self) -> Detached {
        Detached { name: self.name, offset: self.offset, size: self.size, shape: self.shape }
    }

    /// The element's name.
    #[inline]
    pub fn name(&self) -> Name {
        self.name
    }

    /// The element's kind.
    #[inline]
    pub fn kind(&self) -> Kind {
        match self.shape {
            Shape::Root => Kind::Root,
            Shape::Box { .. } => Kind::Box,
            Shape::Marker { .. } => Kind::Marker,
            Shape::Tiff(tiff::Region::Entry) => Kind::Tag,
            Shape::Klv(_) => Kind::Klv,
            Shape::Property(_) => Kind::Property,
            Shape::Bytes(Form::Payload) => Kind::Payload,
            Shape::Number { .. } | Shape::Bytes(_) => Kind::Field,
            _ => Kind::Group,
        }
    }

    /// The offset of its first byte from the start of the file.
    #[inline]
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The number of bytes that it really has, header included. A bit field counts every byte that it touches.
    #[inline]
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Its bytes as a range of the file.
    #[inline]
    pub fn range(&self) -> Range<u64> {
        self.offset..self.offset + self.size
    }

    /// Its range without the header of a box (with XLBox, if any), a marker, a tag, a KLV packet or a property.
    #[inline]
    pub fn body_range(&self) -> Range<u64> {
        let header = match self.shape {
            Shape::Box { stored_length: 1, .. } => 16,
            Shape::Box { .. } => 8,
            Shape::Marker { .. } => self.size.min(4),
            Shape::Tiff(tiff::Region::Entry) => 2,
            Shape::Klv(klv) => KEY_SIZE + u64::from(klv.ber),
            Shape::Property(tagged) => tagged.header_size(),
            _ => 0,
        };
        self.offset + header..self.offset + self.size
    }

    /// Its bytes, header included.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.walker.slice(self.range())
    }

    /// The bytes of [`Element::body_range`].
    pub fn body(&self) -> &'a [u8] {
        self.walker.slice(self.body_range())
    }

    /// The value of a field.
    #[inline]
    pub fn value(&self) -> Option<Value<'a>> {
        match self.shape {
            Shape::Number { stored, bits, form: Form::Signed, .. } => Some(Value::Integer(with_sign(stored, bits))),
            Shape::Number { stored, .. } => Some(Value::Integer(stored.into())),
            Shape::Bytes(Form::Payload) => None,
            Shape::Bytes(form) => Some(Value::from_bytes(self.bytes(), form)),
            _ => None,
        }
    }

    /// The stored bits of an integer, or of a code or hex field of at most 8 bytes, as an unsigned number.
    #[inline]
    pub fn number(&self) -> Option<u64> {
        match self.shape {
            Shape::Number { stored, .. } => Some(stored),
            Shape::Bytes(Form::Hex | Form::FourCc) if self.size <= 8 => Some(big_endian(self.bytes())),
            _ => None,
        }
    }

    /// The number that a variable-length code stands for, such as a packet length in `PLT`.
    #[inline]
    pub fn decoded_number(&self) -> Option<u64> {
        matches!(self.shape, Shape::Number { form: Form::VariableLength, .. }).then(|| lengths::decode(self.bytes()))
    }

    /// The number of bytes that a box or a KLV packet lacks because the file or its parent ends early.
    #[inline]
    pub fn missing(&self) -> u64 {
        match self.shape {
            Shape::Box { missing, .. } | Shape::Klv(Klv { missing, .. }) => missing,
            _ => 0,
        }
    }

    /// The track ID and the number, from 1, of a `sample` or a `chunk`.
    #[inline]
    pub fn track_and_number(&self) -> Option<(u32, u64)> {
        if let Shape::Media(claim) = self.shape { claim.track_and_number() } else { None }
    }

    /// Which packet a `packet` is, if its header could be read.
    #[inline]
    pub fn packet(&self) -> Option<Packet> {
        if let Shape::Packet(PacketFraming::Read { packet, .. }) = self.shape { Some(packet) } else { None }
    }

    /// Its children in file order, with the damage found among them.
    #[inline]
    pub fn events(&self) -> Events<'a> {
        Events::new(self)
    }

    /// Its children in file order.
    #[inline]
    pub fn children(&self) -> Children<'a> {
        Children(self.events())
    }

    /// The first element at a path of names below this one, such as `jp2h/ihdr/width`.
    pub fn find(&self, path: &str) -> Option<Self> {
        path.split('/').try_fold(*self, |parent, name| parent.children().find(|child| child.name == name))
    }
}

/// For the other jpxml crates.
#[doc(hidden)]
impl<'a> Element<'a> {
    /// The walker that it belongs to.
    pub fn walker(&self) -> &'a Walker<'a> {
        self.walker
    }

    /// Whether it is a box of this type.
    #[inline]
    pub fn is_box(&self, code: &[u8; 4]) -> bool {
        matches!(self.name, Name::Box(own) if own == code)
    }

    /// Its child boxes of one type.
    pub fn boxes(&self, code: &[u8; 4]) -> impl Iterator<Item = Self> + use<'a> {
        let code = *code;
        self.children().filter(move |child| child.is_box(&code))
    }

    /// Its child boxes of any type.
    pub fn child_boxes(&self) -> impl Iterator<Item = Self> + use<'a> {
        self.children().filter(|child| child.kind() == Kind::Box)
    }

    /// The type of a box.
    #[inline]
    pub fn box_type(&self) -> Option<[u8; 4]> {
        if let Name::Box(code) = self.name { Some(code.0) } else { None }
    }

    /// Its child boxes, with their types.
    pub fn typed_boxes(&self) -> impl Iterator<Item = ([u8; 4], Self)> + use<'a> {
        self.children().filter_map(|child| Some((child.box_type()?, child)))
    }

    /// The damage among its children.
    pub fn defects(&self) -> impl Iterator<Item = Defect> + use<'a> {
        self.events().filter_map(|event| if let Event::Defect(defect) = event { Some(defect) } else { None })
    }

    /// Its numbers and those of its groups, in file order, without XLBox.
    #[inline]
    pub fn numbers(&self) -> Numbers<'a> {
        Numbers::of(self)
    }

    /// The first of [`Element::numbers`] with a name, which may end a path such as `tkhd/track_id`.
    pub fn field_at(&self, path: &str) -> Option<Number> {
        match path.split_once('/') {
            Some((child, rest)) => self.find(child)?.field_at(rest),
            None => self.numbers().find(|number| number.name == path),
        }
    }

    /// Whether it is a `sample`, a `chunk` or a `fragment`.
    #[inline]
    pub fn is_media(&self) -> bool {
        matches!(self.shape, Shape::Media(_))
    }

    /// Whether it is a field or a payload.
    #[inline]
    pub fn is_leaf(&self) -> bool {
        matches!(self.shape, Shape::Number { .. } | Shape::Bytes(_))
    }

    /// [`Element::number`] of the element at `path`.
    pub fn number_at(&self, path: &str) -> Option<u64> {
        self.find(path)?.number()
    }

    /// The four-character code at `path`.
    pub fn code_at(&self, path: &str) -> Option<FourCc> {
        self.find(path)?.bytes().try_into().ok().map(FourCc)
    }

    /// The `length` attribute in whole bytes and further bits: what a box or a packet states, else the true extent.
    #[inline]
    pub fn stated_length(&self) -> (u64, u8) {
        match self.shape {
            Shape::Box { stored_length, .. } => (stored_length.into(), 0),
            Shape::Klv(klv) => (self.size + klv.missing, 0),
            Shape::Number { bits, .. } => ((bits / 8).into(), bits % 8),
            _ => (self.size, 0),
        }
    }

    /// The value of an integer field that is not a variable-length code.
    #[inline]
    pub fn plain_integer(&self) -> Option<i128> {
        match self.shape {
            Shape::Number { stored, bits, form: Form::Signed, .. } => Some(with_sign(stored, bits)),
            Shape::Number { stored, form: Form::Unsigned, .. } => Some(stored.into()),
            _ => None,
        }
    }

    /// A field's part in a file pointer.
    pub fn role(&self) -> Role {
        if let Shape::Number { role, .. } = self.shape { role } else { Role::Plain }
    }

    /// The tag of the entry that points to these TIFF `values`.
    #[inline]
    pub fn owning_tag(&self) -> Option<u16> {
        if let Shape::Tiff(tiff::Region::Values { tag, .. }) = self.shape { Some(tag) } else { None }
    }

    /// A `sample` of MXF as one element for each of its fields.
    pub fn fields(&self) -> impl Iterator<Item = Self> + use<'a> {
        let (first, second) = if let Shape::Media(claim) = self.shape { claim.fields(self) } else { (*self, None) };
        [first].into_iter().chain(second)
    }

    /// What a KLV packet is.
    #[inline]
    pub fn klv(&self) -> Option<Klv> {
        if let Shape::Klv(klv) = self.shape { Some(klv) } else { None }
    }

    /// The place of an essence element in its track, if frames are counted.
    #[inline]
    pub fn essence(&self) -> Option<Essence> {
        self.klv()?.essence()
    }

    /// The stored key of a KLV packet.
    pub fn key(&self) -> Option<Key> {
        self.klv().and(self.bytes().first_chunk()).copied().map(Key)
    }

    /// The key of the essence in an encrypted triplet.
    #[doc(hidden)]
    pub fn encrypted_key(&self) -> Option<Key> {
        self.klv().filter(|klv| klv.class == crate::mxf::Class::Encrypted)?;
        self.find("SourceKey")?.bytes().try_into().ok().map(Key)
    }

    /// What an item of a local set is.
    #[inline]
    pub fn tagged(&self) -> Option<Tagged> {
        if let Shape::Property(tagged) = self.shape { Some(tagged) } else { None }
    }

    /// All that the reading of a marker depends on, besides its own bytes.
    #[inline]
    pub fn marker_context(&self) -> Option<MarkerContext> {
        if let Shape::Marker { given, context } = self.shape { Some(MarkerContext(given, context)) } else { None }
    }

    /// What the standard calls this box or marker; `None` if there is no layout for it.
    pub fn title(&self) -> Option<&'static str> {
        match (self.name, &self.shape) {
            (Name::Box(code), Shape::Box { outside, .. }) => box_layout(code, outside).map(|layout| layout.title),
            (Name::Marker(code), _) => marker_layout(code).map(|layout| layout.title),
            _ => None,
        }
    }
}

#[inline]
fn with_sign(stored: u64, bits: u8) -> i128 {
    ((stored << (64 - bits)).cast_signed() >> (64 - bits)).into()
}

impl std::fmt::Debug for Element<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} at {:?}", self.name, self.range())
    }
}
