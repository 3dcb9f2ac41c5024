//! Counts, widths and conditions: a starting number and a few steps of arithmetic. Non-zero means true.

use std::fmt;

use super::{Fact, Scope, Variables};
use crate::integer::big_endian;

/// A number that is worked out while a layout is read. It displays as text for the reference pages.
#[derive(Clone, Copy)]
pub struct Expr {
    start: Operand,
    steps: [Step; 3],
    step_count: u8,
    /// The field that gives the bytes of what this measures, in all segments together.
    total_bytes: Option<&'static str>,
}

#[derive(Clone, Copy)]
enum Operand {
    Constant(u64),
    Field(&'static str, u32),
    Given(&'static str),
    Remaining,
    Peek { skip: u8, size: u8 },
    Fact(Fact),
    Computed(&'static str, fn(&Scope<'_>) -> u64),
}

#[derive(Clone, Copy)]
enum Step {
    Bits { lowest: u8, count: u8 },
    Has(u32),
    Is(u32),
    AtLeast(u32),
    Plus(u32),
    Minus(u32),
    Times(u32),
    Over(u32),
    Pick(u16, u16),
}

const fn starting(start: Operand) -> Expr {
    Expr { start, steps: [Step::Plus(0); 3], step_count: 0, total_bytes: None }
}

/// A fixed number.
pub const fn constant(value: u64) -> Expr {
    starting(Operand::Constant(value))
}

/// An earlier field of the same box, marker or group; zero if it was absent.
pub const fn field(name: &'static str) -> Expr {
    starting(Operand::Field(name, Variables::key(name)))
}

/// The number handed in by [`Item::given`](super::Item::given), or by the previous marker of a series.
pub const fn given(description: &'static str) -> Expr {
    starting(Operand::Given(description))
}

/// The number of bytes not yet read.
pub const fn remaining() -> Expr {
    starting(Operand::Remaining)
}

/// The big-endian number in `size` bytes that lie `skip` bytes ahead; zero if they are not there.
pub const fn peek(skip: u8, size: u8) -> Expr {
    starting(Operand::Peek { skip, size })
}

/// A fact from outside the box or marker.
pub const fn fact(fact: Fact) -> Expr {
    starting(Operand::Fact(fact))
}

/// A number that the steps cannot express. `compute` must not panic, whatever the bytes are.
pub const fn computed(description: &'static str, compute: fn(&Scope<'_>) -> u64) -> Expr {
    starting(Operand::Computed(description, compute))
}

impl Expr {
    const fn then(mut self, step: Step) -> Self {
        self.steps[self.step_count as usize] = step;
        self.step_count += 1;
        self
    }

    /// `count` bits, of which the least significant is bit `lowest`.
    pub const fn bits(self, lowest: u8, count: u8) -> Self {
        self.then(Step::Bits { lowest, count })
    }

    /// Whether any bit of `mask` is set.
    pub const fn has(self, mask: u32) -> Self {
        self.then(Step::Has(mask))
    }

    /// Whether it equals `value`.
    pub const fn is(self, value: u32) -> Self {
        self.then(Step::Is(value))
    }

    /// Whether it equals a four-character code.
    pub const fn is_code(self, code: &[u8; 4]) -> Self {
        self.is(u32::from_be_bytes(*code))
    }

    /// Whether it is `value` or more.
    pub const fn at_least(self, value: u32) -> Self {
        self.then(Step::AtLeast(value))
    }

    /// The sum.
    pub const fn plus(self, value: u32) -> Self {
        self.then(Step::Plus(value))
    }

    /// The difference, but not below zero.
    pub const fn minus(self, value: u32) -> Self {
        self.then(Step::Minus(value))
    }

    /// The product.
    pub const fn times(self, value: u32) -> Self {
        self.then(Step::Times(value))
    }

    /// The quotient, rounded down.
    pub const fn over(self, value: u32) -> Self {
        self.then(Step::Over(value))
    }

    /// Says that what it measures takes the bytes in `field`, unless it goes on in the next segment.
    pub const fn within(self, field: &'static str) -> Self {
        Self { total_bytes: Some(field), ..self }
    }

    /// `yes` if it is true, else `no`.
    pub const fn pick(self, yes: u16, no: u16) -> Self {
        self.then(Step::Pick(yes, no))
    }

    /// A number that the value never exceeds, whatever the bytes are, given such a number for each field.
    pub fn upper_bound(&self, of_field: impl FnOnce(&str) -> u64) -> u64 {
        let start = match self.start {
            Operand::Constant(value) => value,
            Operand::Field(name, _) => of_field(name),
            _ => u64::MAX,
        };
        self.steps[..self.step_count.into()].iter().fold(start, |bound, step| match *step {
            Step::Bits { count, .. } => (1 << count) - 1,
            Step::Has(_) | Step::Is(_) | Step::AtLeast(_) => 1,
            Step::Plus(other) => bound.saturating_add(other.into()),
            Step::Minus(other) => bound.saturating_sub(other.into()),
            Step::Times(other) => bound.saturating_mul(other.into()),
            Step::Over(other) => bound / u64::from(other),
            Step::Pick(yes, no) => yes.max(no).into(),
        })
    }

    /// The earlier field that it reads by name, if any.
    pub fn field_name(&self) -> Option<&'static str> {
        if let Operand::Field(name, _) = self.start { Some(name) } else { None }
    }

    /// The field that must change when what this measures does.
    pub(super) fn stated_by(&self) -> Option<&'static str> {
        self.total_bytes.or(self.field_name())
    }

    pub(super) fn may_pass_the_end(&self) -> bool {
        self.total_bytes.is_some()
    }

    /// The value that its field, which now says `stated`, needs for it to come to `result`.
    pub(super) fn solve(&self, result: u64, stated: u64) -> Option<u64> {
        match self.steps[..self.step_count.into()] {
            [] => Some(result),
            [Step::Plus(other)] => result.checked_sub(other.into()),
            [Step::Bits { lowest: 0, count }] if result >> count == 0 => Some(stated >> count << count | result),
            _ => None,
        }
    }

    /// Its value, if that needs no more than a field.
    pub(super) fn by_fields(&self, field: impl FnOnce(&str) -> Option<u64>) -> Option<u64> {
        match self.start {
            Operand::Constant(value) => Some(self.after_steps(value)),
            Operand::Field(name, _) => Some(self.after_steps(field(name)?)),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn evaluate(&self, scope: &Scope<'_>) -> u64 {
        let start = match self.start {
            Operand::Constant(value) => value,
            Operand::Field(_, key) => scope.variables.get(key),
            Operand::Given(_) => scope.given,
            Operand::Remaining => scope.rest.len() as u64,
            Operand::Peek { skip, size } => {
                scope.rest.get(usize::from(skip)..usize::from(skip) + usize::from(size)).map_or(0, big_endian)
            }
            Operand::Fact(fact) => scope.fact(fact),
            Operand::Computed(_, compute) => compute(scope),
        };
        self.after_steps(start)
    }

    #[inline]
    fn after_steps(&self, start: u64) -> u64 {
        self.steps[..self.step_count.into()].iter().fold(start, |value, step| match *step {
            Step::Bits { lowest, count } => value >> lowest & ((1 << count) - 1),
            Step::Has(mask) => (value & u64::from(mask) != 0).into(),
            Step::Is(other) => (value == other.into()).into(),
            Step::AtLeast(other) => (value >= other.into()).into(),
            Step::Plus(other) => value.saturating_add(other.into()),
            Step::Minus(other) => value.saturating_sub(other.into()),
            Step::Times(other) => value.saturating_mul(other.into()),
            Step::Over(other) => value / u64::from(other),
            Step::Pick(yes, no) => if value != 0 { yes } else { no }.into(),
        })
    }
}

/// Shows an operand as a four-character code when it reads as one.
fn operand(value: u32) -> String {
    let code = crate::FourCc(value.to_be_bytes());
    if code.is_printable() { format!("'{code}'") } else { value.to_string() }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start = match self.start {
            Operand::Constant(value) => value.to_string(),
            Operand::Field(name, _) | Operand::Given(name) | Operand::Computed(name, _) => name.to_string(),
            Operand::Remaining => "bytes left".to_string(),
            Operand::Peek { skip: 0, size } => format!("the next {size}-byte number"),
            Operand::Peek { skip, size } => format!("the {size}-byte number {skip} bytes ahead"),
            Operand::Fact(fact) => format!("{fact:?}"),
        };
        let text = self.steps[..self.step_count.into()].iter().fold(start, |text, step| match *step {
            Step::Bits { lowest, count: 1 } => format!("bit {lowest} of {text}"),
            Step::Bits { lowest, count } => format!("bits {lowest} to {} of {text}", lowest + count - 1),
            Step::Has(mask) => format!("{text} & {mask:#x}"),
            Step::Is(other) => format!("{text} = {}", operand(other)),
            Step::AtLeast(other) => format!("{text} ≥ {other}"),
            Step::Plus(other) => format!("{text} + {other}"),
            Step::Minus(other) => format!("{text} − {other}"),
            Step::Times(other) => format!("({text}) × {other}"),
            Step::Over(other) => format!("({text}) / {other}"),
            Step::Pick(yes, no) => format!("{yes} if {text}, else {no}"),
        });
        f.write_str(&text)
    }
}
