//! The interpreter of layouts.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::boxes::read_box;
use super::rows::{Rows, row_size};
use super::strings::{bytes_field, open_ended_size, terminated_size};
use super::{Event, Markers, Reader};
use crate::element::Shape;
use crate::integer::big_endian;
use crate::layout::{Context, Expr, Field, Form, Group, Item, MAX_BLOCKS, Role, Scope, Variables, Width};
use crate::lookahead::Lookahead;
use crate::media::{MediaData, prefetch_fragments};
use crate::{Defect, DefectKind, Element, Name, Walker};

/// Reads a range by a layout. Whatever the layout does not reach becomes `content`.
pub(crate) struct Fields<'a> {
    walker: &'a Walker<'a>,
    /// The offset of the element that is being read, and of its body.
    owner: u64,
    start: u64,
    position: u64,
    /// The bits of the byte at `position` that have been read.
    bit: u8,
    end: u64,
    given: u64,
    context: Context,
    /// The lines still to be read in the innermost block, and the blocks around it.
    lines: &'static [Item],
    blocks: ArrayVec<Block, MAX_BLOCKS>,
    variables: Variables,
    boxes_read: u64,
    state: State,
    pending: Option<Defect>,
}

/// A repeated, conditional or included list of lines that is being read.
struct Block {
    /// What follows it.
    after: &'static [Item],
    repetition: Option<Repetition>,
}

struct Repetition {
    items: &'static [Item],
    /// `None` runs to the end of the data.
    left: Option<u64>,
    /// Where the last round began, in bits, and how many variables there were.
    round_start: u64,
    variable_count: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// The XLBox of the header is the first child.
    ExtendedLength,
    Reading,
    /// The layout has ended, or the data has; any bytes that remain are `content`.
    Leftover,
    Codestream,
    Media,
}

impl<'a> Fields<'a> {
    #[inline]
    pub(crate) fn new(owner: &Element<'a>, items: &'static [Item], given: u64, context: Context) -> Self {
        let body = owner.body_range();
        let has_xlbox = matches!(owner.shape, Shape::Box { stored_length: 1, .. });
        Self {
            walker: owner.walker,
            owner: owner.offset,
            start: body.start,
            position: body.start,
            bit: 0,
            end: body.end,
            given,
            context,
            lines: items,
            blocks: ArrayVec::new(),
            variables: Variables::default(),
            boxes_read: 0,
            state: if has_xlbox { State::ExtendedLength } else { State::Reading },
            pending: None,
        }
    }

    /// Whether the layout ended with a part that another reader takes.
    #[inline]
    pub(super) fn hands_over(&self) -> bool {
        matches!(self.state, State::Codestream | State::Media)
    }

    pub(super) fn successor(&self) -> Reader<'a> {
        match self.state {
            State::Codestream => Reader::Markers(Markers::new(self.walker, self.position..self.end, self.context)),
            State::Media => {
                Reader::Media(Lookahead::of_children(self.walker, MediaData::new(self.walker, self.position..self.end)))
            }
            _ => Reader::Nothing,
        }
    }

    #[inline]
    fn rest(&self) -> &'a [u8] {
        self.walker.slice(self.position..self.end)
    }

    #[inline]
    fn evaluate(&self, expr: &Expr) -> u64 {
        let (body, variables, context) = (self.walker.slice(self.start..self.end), &self.variables, &self.context);
        expr.evaluate(&Scope { body, rest: self.rest(), given: self.given, variables, context })
    }

    #[inline]
    fn take(&mut self, size: u64) -> Range<u64> {
        self.position += size;
        self.position - size..self.position
    }

    fn enter(&mut self, items: &'static [Item], repetition: Option<Repetition>) {
        // A block in the last line needs no way back, so chains of conditions use no room.
        if repetition.is_some() || !self.lines.is_empty() {
            self.blocks.push(Block { after: self.lines, repetition });
        }
        self.lines = items;
    }

    fn start_repeat(&mut self, count: Option<u64>, items: &'static [Item]) {
        if self.end - self.position > 1 << 14 && self.blocks.is_empty() {
            self.walker.input.prefetch(self.position..self.end);
        }
        let variable_count = self.variables.len();
        self.enter(&[], Some(Repetition { items, left: count, round_start: u64::MAX, variable_count }));
    }

    /// Starts the next round of the innermost block, or leaves it. False at the end of the layout.
    #[inline]
    fn next_block(&mut self) -> bool {
        let Some(block) = self.blocks.last_mut() else { return false };
        if let Some(repetition) = &mut block.repetition {
            let here = self.position * 8 + u64::from(self.bit);
            let has_more = repetition.left.map_or(self.position < self.end, |left| left > 0);
            self.variables.truncate(repetition.variable_count);
            // A round that read nothing would read nothing four billion times.
            if has_more && here != repetition.round_start {
                if (here ^ repetition.round_start) >> 20 != 0 && here - self.start * 8 > 1 << 15 {
                    self.walker.input.visit(self.position);
                }
                repetition.round_start = here;
                repetition.left = repetition.left.map(|left| left - 1);
                self.lines = repetition.items;
                return true;
            }
        }
        self.lines = block.after;
        self.blocks.pop();
        true
    }

    /// Steps over whole rounds of the innermost repetition, if it is between two and they are rows of integers.
    #[inline]
    pub(super) fn take_rows(&mut self, fields: u64) -> Option<Rows<'a>> {
        let is_between_rounds = self.lines.is_empty() && self.state == State::Reading && self.bit == 0;
        let repetition = self.blocks.last_mut().filter(|_| is_between_rounds)?.repetition.as_mut()?;
        let (columns, size) = (repetition.items, row_size(repetition.items)?);
        let available = ((self.end - self.position) / size).min(repetition.left.unwrap_or(u64::MAX));
        let count = Some(available.min(fields.div_ceil(columns.len() as u64))).filter(|count| *count > 0)?;
        repetition.left = repetition.left.map(|left| left - count);
        let Range { start, end } = self.take(count * size);
        Some(Rows { walker: self.walker, columns, start, end })
    }

    /// Gives up on the layout because the next line does not fit.
    #[cold]
    fn cut_short(&mut self) -> Option<Element<'a>> {
        self.state = State::Leftover;
        if !self.context.is_cut {
            self.pending = Some(Defect::new(DefectKind::FieldsCut, self.owner, 0, 0));
        }
        None
    }

    /// The width of a field in bits; `None` if a variable-length code does not end.
    #[inline]
    fn width(&self, field: &Field) -> Option<u64> {
        Some(match &field.width {
            Width::Fixed(bits) => (*bits).into(),
            Width::Bytes(bytes) => self.evaluate(bytes).saturating_mul(8),
            Width::Bits(bits) => self.evaluate(bits),
            Width::Rest => open_ended_size(self.rest(), field.form) as u64 * 8,
            Width::Terminated => terminated_size(self.rest(), field.form)? as u64 * 8,
        })
    }

    #[inline]
    fn read_field(&mut self, field: &Field) -> Option<Element<'a>> {
        let available = (self.end - self.position) * 8 - u64::from(self.bit);
        let Some(bits) = self.width(field).filter(|bits| *bits <= available) else { return self.cut_short() };
        if bits == 0 {
            return None;
        }
        if bits <= 64 && matches!(field.form, Form::Unsigned | Form::Signed | Form::VariableLength) {
            let element = self.read_number(field.name, bits as u8, field.form, field.role);
            let number = if field.form == Form::VariableLength { element.decoded_number() } else { element.number() };
            self.variables.set(field.key, number.unwrap_or(0));
            return Some(element);
        }
        if self.bit != 0 || bits % 8 != 0 {
            return self.cut_short();
        }
        let range = self.take(bits / 8);
        if bits <= 64 && matches!(field.form, Form::Hex | Form::FourCc) {
            self.variables.set(field.key, big_endian(self.walker.slice(range.clone())));
        }
        Some(bytes_field(self.walker, field.name, range, field.form))
    }

    #[inline]
    fn read_number(&mut self, name: &'static str, bits: u8, form: Form, role: Role) -> Element<'a> {
        let end_bit = self.bit + bits;
        let range = self.position..self.position + u64::from(end_bit.div_ceil(8));
        let bytes = self.walker.slice(range.clone());
        let stored = if (self.bit | bits).is_multiple_of(8) {
            big_endian(bytes)
        } else {
            let wide = bytes.iter().fold(0_u128, |wide, byte| wide << 8 | u128::from(*byte));
            (wide >> (end_bit.next_multiple_of(8) - end_bit)) as u64 & u64::MAX >> (64 - bits)
        };
        self.position += u64::from(end_bit / 8);
        self.bit = end_bit % 8;
        Element::new(self.walker, name, range, Shape::Number { stored, bits, form, role })
    }

    fn read_group(&mut self, group: &'static Group) -> Option<Element<'a>> {
        let (given, available) = (self.evaluate(&group.given), self.end - self.position);
        let shape = Shape::Group { group, given, context: self.context };
        let mut element = Element::new(self.walker, group.name, self.position..self.end, shape);
        let size = match &group.size {
            Some(size) => Some(self.evaluate(size)),
            None => Fields::new(&element, group.items, given, self.context).measure(),
        };
        match size {
            Some(0) => None,
            Some(size) if size <= available && self.bit == 0 => {
                let is_cut = self.context.is_cut && size == available;
                element.shape = Shape::Group { group, given, context: Context { is_cut, ..self.context } };
                element.size = size;
                self.position += size;
                Some(element)
            }
            _ => self.cut_short(),
        }
    }

    /// The number of bytes that the layout reads; `None` if they are not all there.
    fn measure(mut self) -> Option<u64> {
        while self.state == State::Reading && (!self.lines.is_empty() || self.next_block()) {
            self.read_line();
        }
        (self.state == State::Reading).then(|| self.position + u64::from(self.bit > 0) - self.start)
    }

    fn read_child(&mut self) -> Option<Element<'a>> {
        if self.position == self.end || self.bit != 0 {
            return self.cut_short();
        }
        let (element, defect) = read_box(self.walker, self.position..self.end, &self.context);
        self.position += element.size;
        self.boxes_read += u64::from(matches!(element.name, Name::Box(_)));
        self.walker.input.prefetch_chain(self.start..self.position, self.boxes_read);
        if self.context.depth == 0 && element.is_box(b"moof") {
            prefetch_fragments(self.walker);
        }
        self.pending = defect;
        Some(element)
    }

    fn compare_box_count(&mut self, count: &Expr) {
        let expected = self.evaluate(count);
        if expected != self.boxes_read && !self.context.is_cut {
            self.pending = Some(Defect::new(DefectKind::BoxCount, self.owner, self.boxes_read, expected));
        }
    }

    /// The rest as `data`, or a switch to the reader that opens it up.
    fn expand_rest(&mut self, is_expanded: bool, state: State) -> Option<Element<'a>> {
        if is_expanded {
            self.state = state;
            return None;
        }
        (self.position < self.end).then(|| Element::payload(self.walker, "data", self.take(self.end - self.position)))
    }

    /// Reads one line, which may or may not give an element.
    #[inline]
    fn read_line(&mut self) -> Option<Element<'a>> {
        let from_here = self.lines;
        let (line, rest) = from_here.split_first()?;
        self.lines = rest;
        match line {
            Item::Field(field) => return self.read_field(field),
            Item::Group(group) => return self.read_group(group),
            Item::Repeat(count, items) => self.start_repeat(count.as_ref().map(|count| self.evaluate(count)), items),
            Item::Either(condition, yes, no) => self.enter(if self.evaluate(condition) != 0 { yes } else { no }, None),
            Item::Include(items) => self.enter(items, None),
            Item::Let(_, key, value) => self.variables.set(*key, self.evaluate(value)),
            Item::Child => return self.read_child(),
            Item::ChildOr(codes, _) if codes.iter().any(|code| self.rest().get(4..8) == Some(*code)) => {
                return self.read_child();
            }
            Item::ChildOr(_, otherwise) => self.enter(otherwise, None),
            Item::Children(_) if self.position < self.end => {
                self.lines = from_here;
                return self.read_child();
            }
            Item::Children(Some(count)) => self.compare_box_count(count),
            Item::Children(None) => {}
            Item::Codestream => return self.expand_rest(self.walker.expand.codestream, State::Codestream),
            Item::Media => return self.expand_rest(self.walker.expand.samples && self.is_top_level(), State::Media),
        }
        None
    }

    fn is_top_level(&self) -> bool {
        self.context.depth == 1
    }

    #[inline]
    fn end_layout(&mut self) {
        self.state = State::Leftover;
        if self.position < self.end {
            self.pending = Some(Defect::new(DefectKind::ExtraBytes, self.position, self.end - self.position, 0));
        }
    }

    #[inline]
    fn leftover(&mut self) -> Option<Element<'a>> {
        if self.bit != 0 {
            return Some(self.read_number("content", 8 - self.bit, Form::Unsigned, Role::Plain));
        }
        (self.position < self.end)
            .then(|| Element::payload(self.walker, "content", self.take(self.end - self.position)))
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Event<'a>;

    #[inline]
    fn next(&mut self) -> Option<Event<'a>> {
        loop {
            if self.pending.is_some() {
                return self.pending.take().map(Event::Defect);
            }
            match self.state {
                State::Reading => {
                    if self.lines.is_empty() && !self.next_block() {
                        self.end_layout();
                    } else if let Some(element) = self.read_line() {
                        return Some(Event::Element(element));
                    }
                }
                State::ExtendedLength => {
                    self.state = State::Reading;
                    self.position -= 8;
                    return Some(Event::Element(self.read_number("length", 64, Form::Unsigned, Role::Plain)));
                }
                State::Leftover => return self.leftover().map(Event::Element),
                State::Codestream | State::Media => return None,
            }
        }
    }
}
