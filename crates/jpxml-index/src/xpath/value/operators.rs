//! Arithmetic and comparisons on the common types. `None` leaves a case to the engine, which also finds the errors.

use std::cmp::Ordering;

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::Atom;

/// Two numbers, promoted to one type.
pub(crate) enum Numbers {
    Integers(i128, i128),
    Decimals(Decimal, Decimal),
    Doubles(f64, f64),
}

impl Numbers {
    #[inline]
    pub fn of(left: &Atom, right: &Atom) -> Option<Self> {
        use Atom::{Decimal, Double, Integer};
        Some(match (left, right) {
            (Integer(left), Integer(right)) => Self::Integers(*left, *right),
            (Double(_), Integer(_) | Decimal(_) | Double(_)) | (Integer(_) | Decimal(_), Double(_)) => {
                Self::Doubles(left.to_double()?, right.to_double()?)
            }
            (Decimal(left), Decimal(right)) => Self::Decimals(*left, *right),
            (Decimal(left), Integer(right)) => Self::Decimals(*left, decimal(*right)?),
            (Integer(left), Decimal(right)) => Self::Decimals(decimal(*left)?, *right),
            _ => return None,
        })
    }

    /// The lesser or the greater of the two; NaN if either is.
    pub fn extreme(self, wanted: Ordering) -> Atom {
        let is_left = self.order() == Some(wanted);
        match self {
            Self::Integers(left, right) => Atom::Integer(if is_left { left } else { right }),
            Self::Decimals(left, right) => Atom::Decimal(if is_left { left } else { right }),
            Self::Doubles(left, right) => Atom::Double(if is_left || left.is_nan() { left } else { right }),
        }
    }

    fn order(&self) -> Option<Ordering> {
        match self {
            Self::Integers(left, right) => left.partial_cmp(right),
            Self::Decimals(left, right) => left.partial_cmp(right),
            Self::Doubles(left, right) => left.partial_cmp(right),
        }
    }
}

pub(super) fn decimal(integer: i128) -> Option<Decimal> {
    Decimal::try_from_i128_with_scale(integer, 0).ok()
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    DivideWhole,
    Remainder,
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "div", "idiv", "mod"][self as usize]
    }

    #[inline]
    pub fn apply(self, left: &Atom, right: &Atom) -> Option<Atom> {
        Some(match Numbers::of(left, right)? {
            Numbers::Integers(left, right) => Atom::Integer(match self {
                Self::Add => left.checked_add(right)?,
                Self::Subtract => left.checked_sub(right)?,
                Self::Multiply => left.checked_mul(right)?,
                Self::Divide => return decimal(left)?.checked_div(decimal(right)?).map(Atom::Decimal),
                Self::DivideWhole => left.checked_div(right)?,
                Self::Remainder => left.checked_rem(right)?,
            }),
            Numbers::Decimals(left, right) => Atom::Decimal(match self {
                Self::Add => left.checked_add(right)?,
                Self::Subtract => left.checked_sub(right)?,
                Self::Multiply => left.checked_mul(right)?,
                Self::Divide => left.checked_div(right)?,
                Self::DivideWhole => return left.checked_div(right)?.trunc().to_i128().map(Atom::Integer),
                Self::Remainder => left.checked_rem(right)?,
            }),
            Numbers::Doubles(left, right) => Atom::Double(match self {
                Self::Add => left + right,
                Self::Subtract => left - right,
                Self::Multiply => left * right,
                Self::Divide => left / right,
                Self::DivideWhole => return (left / right).to_i128().map(Atom::Integer),
                Self::Remainder => left % right,
            }),
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Comparison {
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    /// As a general comparison.
    pub fn symbol(self) -> &'static str {
        ["=", "!=", "<", "<=", ">", ">="][self as usize]
    }

    /// As a value comparison.
    pub fn word(self) -> &'static str {
        ["eq", "ne", "lt", "le", "gt", "ge"][self as usize]
    }

    /// Whether it is `=` or `!=`.
    pub fn is_of_equality(self) -> bool {
        matches!(self, Self::Equal | Self::NotEqual)
    }

    /// Compares two values, of which untyped ones count as strings.
    #[inline]
    pub fn holds(self, left: &Atom, right: &Atom) -> Option<bool> {
        let order = match (left, right) {
            (Atom::Boolean(left), Atom::Boolean(right)) => Some(left.cmp(right)),
            (Atom::Digits(left), Atom::Digits(right)) if self.is_of_equality() => Some(left.cmp(right)),
            _ if left.is_text() && right.is_text() => Some(left.text().cmp(&right.text())),
            _ => Numbers::of(left, right)?.order(),
        };
        Some(order.map_or(self == Self::NotEqual, |order| match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::AtLeast => order.is_ge(),
        }))
    }
}

impl Atom {
    /// Equality as `distinct-values` and `deep-equal` have it: NaN equals itself, and no pair is an error.
    pub fn is_same(&self, other: &Self) -> bool {
        let is_equal =
            Comparison::Equal.holds(self, other).unwrap_or_else(|| self.exported().simple_equal(&other.exported()));
        is_equal || self.is_nan() && other.is_nan()
    }
}
