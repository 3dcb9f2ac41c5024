//! Stretches of a table of integers, which can be read without the interpreter and on another thread.

use arrayvec::ArrayVec;

use crate::element::Shape;
use crate::integer::big_endian;
use crate::layout::{Field, Form, Item, Width};
use crate::{Element, Walker};

const MOST_COLUMNS: usize = 8;

/// Whole rows of a table in which every field is an integer of a fixed number of bytes.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub(super) walker: &'a Walker<'a>,
    pub(super) columns: &'static [Item],
    /// The offset of the first row.
    pub start: u64,
    /// The offset after the last.
    pub end: u64,
}

/// The size of a row with these lines, if they are all such fields.
pub(super) fn row_size(items: &[Item]) -> Option<u64> {
    let size = |item: &Item| match item {
        Item::Field(field) if matches!(field.form, Form::Unsigned | Form::Signed) => match field.width {
            Width::Fixed(bits @ (8 | 16 | 24 | 32 | 64)) => Some(u64::from(bits / 8)),
            _ => None,
        },
        _ => None,
    };
    items.iter().map(size).sum::<Option<u64>>().filter(|_| (1..=MOST_COLUMNS).contains(&items.len()))
}

impl<'a> Rows<'a> {
    /// The number of fields in all the rows.
    pub fn field_count(&self) -> u64 {
        (self.end - self.start) / row_size(self.columns).unwrap_or(1) * self.columns.len() as u64
    }

    /// Calls `each` with every field in file order.
    #[inline(always)]
    pub fn for_each(&self, mut each: impl FnMut(&Element<'a>)) {
        let mut columns = ArrayVec::<_, MOST_COLUMNS>::new();
        for item in self.columns {
            if let Item::Field(field @ Field { width: Width::Fixed(bits), .. }) = item {
                columns.push((field, *bits as u8));
            }
        }
        self.walker.input.visit(self.start);
        let mut offset = self.start;
        while offset < self.end {
            for &(field, bits) in &columns {
                let range = offset..offset + u64::from(bits / 8);
                let stored = big_endian(self.walker.slice(range.clone()));
                offset = range.end;
                let shape = Shape::Number { stored, bits, form: field.form, role: field.role };
                each(&Element::new(self.walker, field.name, range, shape));
            }
        }
    }
}
