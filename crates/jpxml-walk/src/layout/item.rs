//! The lines that a layout is made of, and the functions that write them.

use super::{Codes, Expr, Variables, computed, constant};
use crate::read::{last_string_size, xml_size};

/// How deep repeated, conditional and included lines may nest within one box, marker or group.
pub const MAX_BLOCKS: usize = 8;

/// One line of a layout.
#[derive(Clone, Copy)]
pub enum Item {
    /// A leaf element.
    Field(Field),
    /// An element that holds other fields.
    Group(Group),
    /// Lines that are read a number of times, or until the data ends.
    Repeat(Option<Expr>, &'static [Item]),
    /// The first lines if the condition holds, else the second.
    Either(Expr, &'static [Item], &'static [Item]),
    /// Lines that several layouts share.
    Include(&'static [Item]),
    /// Names a number for later lines, without reading anything.
    Let(&'static str, u32, Expr),
    /// One child box.
    Child,
    /// One child box if the next bytes are the header of one of these types, else the lines.
    ChildOr(Codes, &'static [Item]),
    /// Child boxes until the data ends, with the number that there should be.
    Children(Option<Expr>),
    /// The markers of a codestream, or `data` if codestreams are not expanded.
    Codestream,
    /// Samples, chunks and fragments, or `data` if frames are not expanded.
    Media,
}

/// A leaf of a layout. One that turns out to have no bytes is left out.
#[derive(Clone, Copy)]
pub struct Field {
    /// The element name.
    pub name: &'static str,
    /// How the bytes are shown.
    pub form: Form,
    /// How many there are.
    pub width: Width,
    /// Its part in a file pointer.
    pub role: Role,
    pub(crate) key: u32,
}

/// How a field's bytes are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// An unsigned `integer`, or `hexbyte` if it is wider than 8 bytes.
    Unsigned,
    /// A two's complement `integer`.
    Signed,
    /// A variable-length code of 7 bits a byte: the stored `integer`, with the number it encodes as `value`.
    VariableLength,
    /// `hexbyte`.
    Hex,
    /// `fourcc`.
    FourCc,
    /// `string` in UTF-8, or in UTF-16 after a byte-order mark.
    Text,
    /// `string` in the encoding that it declares as an XML document, or else as [`Form::Text`].
    Xml,
    /// `string` in ISO 8859-15.
    Latin,
    /// `string` in big-endian UTF-16.
    Utf16,
    /// `string` after a count byte, filled up with zeros.
    Counted,
    /// `location`.
    Location,
    /// Opaque bytes, which only a fat document holds.
    Payload,
}

/// The extent of a field.
#[derive(Clone, Copy)]
pub enum Width {
    /// A fixed number of bits.
    Fixed(u32),
    /// A number of bytes that depends on other fields.
    Bytes(Expr),
    /// A number of bits that depends on other fields.
    Bits(Expr),
    /// Up to and including a NUL, or the last byte of a variable-length code.
    Terminated,
    /// All that is left.
    Rest,
}

/// A field's part in a file pointer. A length or a reference belongs to the offset before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// None.
    Plain,
    /// An offset from the start of the file.
    Offset,
    /// The number of bytes at that offset.
    Length,
    /// Which file the offset is in; zero means this one.
    DataReference,
    /// An offset or a size that is relative to something else, so that it needs code of its own to follow an edit.
    Relative,
}

/// A `hexbyte` element with children.
#[derive(Clone, Copy)]
pub struct Group {
    /// The element name.
    pub name: &'static str,
    /// Its size in bytes. Without one, it is as long as its lines turn out to be.
    pub size: Option<Expr>,
    /// Its lines, which see no outer field except through `given`.
    pub items: &'static [Item],
    pub(crate) given: Expr,
}

/// Any leaf. The functions below are short forms of this one.
pub const fn leaf(name: &'static str, form: Form, width: Width) -> Item {
    Item::Field(Field { name, form, width, role: Role::Plain, key: Variables::key(name) })
}

/// An unsigned integer of `bytes` bytes.
pub const fn int(name: &'static str, bytes: u32) -> Item {
    leaf(name, Form::Unsigned, Width::Fixed(bytes * 8))
}

/// An unsigned integer whose size in bytes varies.
pub const fn int_of(name: &'static str, bytes: Expr) -> Item {
    leaf(name, Form::Unsigned, Width::Bytes(bytes))
}

/// A signed integer of `bytes` bytes.
pub const fn signed(name: &'static str, bytes: u32) -> Item {
    leaf(name, Form::Signed, Width::Fixed(bytes * 8))
}

/// A signed integer whose size in bytes varies.
pub const fn signed_of(name: &'static str, bytes: Expr) -> Item {
    leaf(name, Form::Signed, Width::Bytes(bytes))
}

/// An unsigned integer of `count` bits. A run of these must end on a byte boundary.
pub const fn bits(name: &'static str, count: u32) -> Item {
    leaf(name, Form::Unsigned, Width::Fixed(count))
}

/// A variable-length code, in which every byte but the last has its top bit set.
pub const fn variable_length(name: &'static str) -> Item {
    leaf(name, Form::VariableLength, Width::Terminated)
}

/// `bytes` bytes in hex.
pub const fn hex(name: &'static str, bytes: u32) -> Item {
    leaf(name, Form::Hex, Width::Fixed(bytes * 8))
}

/// A varying number of bytes in hex.
pub const fn hex_of(name: &'static str, bytes: Expr) -> Item {
    leaf(name, Form::Hex, Width::Bytes(bytes))
}

/// All that is left, in hex.
pub const fn hex_rest(name: &'static str) -> Item {
    leaf(name, Form::Hex, Width::Rest)
}

/// A four-character code.
pub const fn fourcc(name: &'static str) -> Item {
    leaf(name, Form::FourCc, Width::Fixed(32))
}

/// A string that ends with a NUL.
pub const fn string(name: &'static str) -> Item {
    leaf(name, Form::Text, Width::Terminated)
}

const LAST_STRING: Width = Width::Bytes(computed("up to a NUL, or the rest if only zeros follow", |scope| {
    last_string_size(scope.rest) as u64
}));

/// A string that ends with a NUL and is the last field. Other bytes after it are left for `content`.
pub const fn last_string(name: &'static str) -> Item {
    leaf(name, Form::Text, LAST_STRING)
}

/// A string that takes all that is left.
pub const fn text(name: &'static str) -> Item {
    leaf(name, Form::Text, Width::Rest)
}

/// A string of a varying number of bytes.
pub const fn text_of(name: &'static str, bytes: Expr) -> Item {
    leaf(name, Form::Text, Width::Bytes(bytes))
}

/// An XML document that takes all that is left.
pub const fn xml(name: &'static str) -> Item {
    leaf(name, Form::Xml, Width::Rest)
}

const IS_XML: Expr = computed("the rest is XML that a string can hold", |scope| xml_size(scope.rest).is_some().into());

/// All that is left as `data`: a string if it is XML, and else a payload.
pub const XML_OR_DATA: Item = either(IS_XML, &[xml("data"), payload("content")], &[payload("data")]);

/// The same as `content`.
pub const XML_OR_CONTENT: Item = either(IS_XML, &[xml("content"), payload("content")], &[payload("content")]);

/// A URL, which ends as a [`last_string`] does.
pub const fn location(name: &'static str) -> Item {
    leaf(name, Form::Location, LAST_STRING)
}

/// Opaque bytes that take all that is left.
pub const fn payload(name: &'static str) -> Item {
    leaf(name, Form::Payload, Width::Rest)
}

/// A varying number of opaque bytes.
pub const fn payload_of(name: &'static str, bytes: Expr) -> Item {
    leaf(name, Form::Payload, Width::Bytes(bytes))
}

/// An element that holds `items`.
pub const fn group(name: &'static str, items: &'static [Item]) -> Item {
    Item::Group(Group { name, size: None, items, given: constant(0) })
}

/// `items`, `count` times.
pub const fn repeat(count: Expr, items: &'static [Item]) -> Item {
    Item::Repeat(Some(count), items)
}

/// `items`, until the data ends.
pub const fn to_end(items: &'static [Item]) -> Item {
    Item::Repeat(None, items)
}

/// `items`, if the condition holds.
pub const fn when(condition: Expr, items: &'static [Item]) -> Item {
    Item::Either(condition, items, &[])
}

/// `yes` if the condition holds, else `no`.
pub const fn either(condition: Expr, yes: &'static [Item], no: &'static [Item]) -> Item {
    Item::Either(condition, yes, no)
}

/// Lines that several layouts share.
pub const fn include(items: &'static [Item]) -> Item {
    Item::Include(items)
}

/// Lets later lines refer to `value` as a field called `name`.
pub const fn define(name: &'static str, value: Expr) -> Item {
    Item::Let(name, Variables::key(name), value)
}

/// Child boxes until the data ends.
pub const BOXES: Item = Item::Children(None);

/// Child boxes until the data ends, of which there should be `count`.
pub const fn counted_boxes(count: Expr) -> Item {
    Item::Children(Some(count))
}

/// A child box of one of these types, if one comes next.
pub const fn optional_box(codes: Codes) -> Item {
    Item::ChildOr(codes, &[])
}

impl Item {
    /// Calls `each` for all of `lines`, and for the repeated, conditional and included lines in them.
    pub fn each_line(lines: &'static [Self], each: &mut impl FnMut(&'static Self)) {
        for line in lines {
            each(line);
            match line {
                Self::Repeat(_, inner) | Self::Include(inner) | Self::ChildOr(_, inner) => Self::each_line(inner, each),
                Self::Either(_, yes, no) => {
                    Self::each_line(yes, each);
                    Self::each_line(no, each);
                }
                _ => {}
            }
        }
    }

    /// Gives a field a part in a file pointer.
    pub const fn role(self, role: Role) -> Self {
        let Self::Field(field) = self else { panic!("only a field has a role") };
        Self::Field(Field { role, ..field })
    }

    /// States the size of a group in bytes.
    pub const fn sized(self, bytes: Expr) -> Self {
        let Self::Group(group) = self else { panic!("only a group is sized") };
        Self::Group(Group { size: Some(bytes), ..group })
    }

    /// Hands a number to a group, whose lines read it with [`given`](super::given).
    pub const fn given(self, given: Expr) -> Self {
        let Self::Group(group) = self else { panic!("only a group is given a number") };
        Self::Group(Group { given, ..group })
    }
}
