//! Writes a box by its layout, from the values of named fields.

use std::iter::Peekable;

use crate::layout::{Context, Expr, Field, Form, Item, Scope, Variables, Width, box_layout};
use crate::{Element, Error, FourCc, Name};

/// The values of the fields of one name, in file order.
type Column<'a> = Peekable<Box<dyn Iterator<Item = u64> + 'a>>;

/// A box to be written. A field that is given no value is zero or empty.
///
/// ```
/// use jpxml_walk::encode::NewBox;
///
/// let stco = NewBox::new(b"stco").rows("chunk_offset", [7].into_iter()).encode()?;
/// assert_eq!(stco, b"\0\0\0\x14stco\0\0\0\0\0\0\0\x01\0\0\0\x07");
/// # Ok::<(), jpxml_walk::Error>(())
/// ```
#[must_use]
pub struct NewBox<'a> {
    /// Its type.
    pub code: FourCc,
    numbers: Vec<(&'static str, Column<'a>)>,
    bytes: Vec<(&'static str, &'a [u8])>,
    children: Vec<Vec<u8>>,
    /// A stored box that gives the values which are not set.
    original: Option<Element<'a>>,
}

impl<'a> NewBox<'a> {
    /// An empty box of this type.
    pub fn new(code: &[u8; 4]) -> Self {
        let code = FourCc(*code);
        Self { code, numbers: Vec::new(), bytes: Vec::new(), children: Vec::new(), original: None }
    }

    /// A box that starts with the numbers of a stored table, and keeps any bytes after them. Its type may differ.
    pub fn like(code: &[u8; 4], table: &Element<'a>) -> Self {
        Self { original: Some(*table), ..Self::new(code) }
    }

    /// Sets a number.
    pub fn set(self, name: &'static str, value: impl Into<u64>) -> Self {
        self.list(name, [value.into()])
    }

    /// Sets a four-character code.
    pub fn set_code(self, name: &'static str, code: &[u8; 4]) -> Self {
        self.set(name, u32::from_be_bytes(*code))
    }

    /// Sets the numbers of all the fields of one name.
    pub fn list(mut self, name: &'static str, values: impl IntoIterator<Item = u64, IntoIter: 'a>) -> Self {
        self.add_column(name, values.into_iter());
        self
    }

    /// The same for the first column of a table, which also sets `num_entries`.
    pub fn rows(self, name: &'static str, values: impl ExactSizeIterator<Item = u64> + 'a) -> Self {
        self.set("num_entries", values.len() as u64).list(name, values)
    }

    /// Sets a string or a payload, as it is stored. Zeros fill a field of a fixed size.
    pub fn bytes(mut self, name: &'static str, bytes: &'a [u8]) -> Self {
        self.bytes.push((name, bytes));
        self
    }

    /// Adds child boxes that have been encoded.
    pub fn children(mut self, children: impl IntoIterator<Item = Vec<u8>>) -> Self {
        self.children.extend(children);
        self
    }

    fn add_column(&mut self, name: &'static str, values: impl Iterator<Item = u64> + 'a) -> &mut Column<'a> {
        let values: Box<dyn Iterator<Item = u64>> = Box::new(values);
        &mut self.numbers.push_mut((name, values.peekable())).1
    }

    /// The whole box. It fails if a value does not fit its field, and panics if the layout has no field of a name.
    pub fn encode(self) -> Result<Vec<u8>, Error> {
        let code = self.code;
        Ok(boxed(&code.0, &self.encode_body()?))
    }

    /// The same without its header.
    pub fn encode_body(self) -> Result<Vec<u8>, Error> {
        let layout = box_layout(self.code, &Context::default()).expect("a new box has a layout");
        for name in self.numbers.iter().map(|(name, _)| name).chain(self.bytes.iter().map(|(name, _)| name)) {
            assert!(has_field(layout.items, name), "{:?} has no field {name}", self.code);
        }
        let leftover = self.original.and_then(|table| table.children().find(|child| child.name() == "content"));
        let mut encoder = Encoder { values: self, out: Vec::new(), odd_bits: 0, variables: Variables::default() };
        encoder.lines(layout.items, 0)?;
        encoder.out.extend(leftover.map_or(&[][..], |content| content.bytes()));
        Ok(encoder.out)
    }

    /// The values that are left for the fields of a name.
    fn column(&mut self, name: &'static str) -> &mut Column<'a> {
        if let Some(index) = self.numbers.iter().position(|(own, _)| *own == name) {
            return &mut self.numbers[index].1;
        }
        let fields = self.original.into_iter().flat_map(|table| table.children());
        let named = fields.filter(move |field| field.name() == Name::Word(name));
        // A negative number keeps its sign in a wider field.
        self.add_column(name, named.filter_map(|field| field.plain_integer().map(|own| own as u64).or(field.number())))
    }
}

/// A box with this body.
pub fn boxed(code: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [&box_header(code, body.len() as u64), body].concat()
}

/// The header of a box with a body of this size, with XLBox if it needs one.
pub fn box_header(code: &[u8; 4], body_size: u64) -> Vec<u8> {
    match u32::try_from(body_size + 8) {
        Ok(length) => [length.to_be_bytes(), *code].concat(),
        Err(_) => wide_box_header(code, body_size),
    }
}

/// The same with XLBox, whatever the size.
pub fn wide_box_header(code: &[u8; 4], body_size: u64) -> Vec<u8> {
    [&1_u32.to_be_bytes()[..], code, &(body_size + 16).to_be_bytes()].concat()
}

fn has_field(lines: &'static [Item], name: &str) -> bool {
    let mut is_found = false;
    Item::each_line(lines, &mut |line| match line {
        Item::Field(field) => is_found |= field.name == name,
        Item::Group(group) => is_found |= has_field(group.items, name),
        _ => {}
    });
    is_found
}

struct Encoder<'a> {
    values: NewBox<'a>,
    out: Vec<u8>,
    /// The bits of the last byte that bit fields have taken, if they have not filled it.
    odd_bits: u64,
    variables: Variables,
}

impl Encoder<'_> {
    fn evaluate(&self, expr: &Expr, given: u64) -> u64 {
        expr.evaluate(&Scope {
            body: &self.out,
            rest: &[],
            given,
            variables: &self.variables,
            context: &Context::default(),
        })
    }

    fn lines(&mut self, lines: &'static [Item], given: u64) -> Result<(), Error> {
        for line in lines {
            match line {
                Item::Field(field) => self.field(field, given)?,
                Item::Group(group) => {
                    let end = self.out.len() + group.size.map_or(0, |size| self.evaluate(&size, given)) as usize;
                    self.lines(group.items, self.evaluate(&group.given, given))?;
                    self.out.resize(end.max(self.out.len()), 0);
                }
                Item::Repeat(count, round) => self.repeat(count.as_ref(), round, given)?,
                Item::Either(condition, yes, no) => {
                    self.lines(if self.evaluate(condition, given) != 0 { yes } else { no }, given)?;
                }
                Item::Include(included) | Item::ChildOr(_, included) => self.lines(included, given)?,
                Item::Let(_, key, value) => self.variables.set(*key, self.evaluate(value, given)),
                Item::Child | Item::Children(_) => self.out.extend(self.values.children.drain(..).flatten()),
                Item::Codestream | Item::Media => {}
            }
        }
        Ok(())
    }

    /// Unless the layout fixes their number, the rounds end with their values.
    fn repeat(&mut self, count: Option<&Expr>, round: &'static [Item], given: u64) -> Result<(), Error> {
        let is_fixed = count.is_some_and(|count| count.field_name().is_none());
        let variable_count = self.variables.len();
        for _ in 0..count.map_or(u64::MAX, |count| self.evaluate(count, given)) {
            let mut has_values = is_fixed;
            Item::each_line(round, &mut |line| {
                has_values =
                    has_values || matches!(line, Item::Field(field) if self.values.column(field.name).peek().is_some());
            });
            let size_before = (self.out.len(), self.odd_bits);
            if has_values {
                self.lines(round, given)?;
                self.variables.truncate(variable_count);
            }
            if size_before == (self.out.len(), self.odd_bits) {
                break;
            }
        }
        Ok(())
    }

    fn field(&mut self, field: &Field, given: u64) -> Result<(), Error> {
        let bits = match &field.width {
            Width::Fixed(bits) => u64::from(*bits),
            Width::Bytes(bytes) => 8 * self.evaluate(bytes, given),
            Width::Bits(bits) => self.evaluate(bits, given),
            Width::Terminated | Width::Rest => 0,
        };
        if let Some((_, bytes)) = self.values.bytes.iter().find(|(name, _)| *name == field.name) {
            let end = self.out.len() + bytes.len().max(bits as usize / 8);
            self.out.extend(*bytes);
            self.out.resize(end, 0);
            return Ok(());
        }
        let value = self.values.column(field.name).next().unwrap_or(0);
        let is_negative = field.form == Form::Signed && value.cast_signed() < 0;
        if (if is_negative { !value } else { value }).unbounded_shr(bits as u32) != 0 {
            return Err(Error::TooLarge { field: field.name, value });
        }
        self.variables.set(field.key, value);
        self.push_bits(value, bits);
        Ok(())
    }

    fn push_bits(&mut self, value: u64, bits: u64) {
        if self.odd_bits == 0 && bits.is_multiple_of(8) {
            return self.out.extend((0..bits / 8).rev().map(|byte| value.unbounded_shr(8 * byte as u32) as u8));
        }
        for bit in (0..bits).rev() {
            if self.odd_bits == 0 {
                self.out.push(0);
            }
            let last = self.out.len() - 1;
            self.out[last] |= (value.unbounded_shr(bit as u32) as u8 & 1) << (7 - self.odd_bits);
            self.odd_bits = (self.odd_bits + 1) % 8;
        }
    }
}
