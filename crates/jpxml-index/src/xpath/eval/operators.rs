//! Arithmetic, comparisons, ranges and type tests.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use super::{Context, engine};
use crate::xpath::error::{ExprError, Result};
use crate::xpath::plan::{Expr, ItemType};
use crate::xpath::sequence::{Indexed, Item, Sequence};
use crate::xpath::value::{Arithmetic, Atom, Comparison};

/// A range takes no room until something such as `reverse` collects it.
const LONGEST_RANGE: u64 = 1 << 25;

impl<'p, 'a> Context<'p, 'a> {
    /// The one item on each side of an operator; `None` if a side is empty.
    #[inline]
    fn pair(&self, symbol: &str, operands: &'p [Expr]) -> Result<Option<(Item<'a>, Item<'a>)>> {
        let left = self.items(&operands[0])?.only(symbol)?;
        Ok(left.zip(self.items(&operands[1])?.only(symbol)?))
    }

    pub(super) fn arithmetic(&self, operator: Arithmetic, operands: &'p [Expr]) -> Result<Sequence<'p, 'a>> {
        let Some((left, right)) = self.pair(operator.symbol(), operands)? else { return Ok(Sequence::EMPTY) };
        calculate(operator, left.operand()?, right.operand()?).map(Sequence::atom)
    }

    pub(super) fn compare_values(&self, comparison: Comparison, operands: &'p [Expr]) -> Result<Sequence<'p, 'a>> {
        let Some((left, right)) = self.pair(comparison.word(), operands)? else { return Ok(Sequence::EMPTY) };
        Ok(Sequence::atom(match comparison.holds(&left.atom(), &right.atom()) {
            Some(truth) => Atom::Boolean(truth),
            None => engine::operator(comparison.word(), &left, &right)?,
        }))
    }

    pub(super) fn compare_nodes(&self, order: Ordering, operands: &'p [Expr]) -> Result<Sequence<'p, 'a>> {
        let Some((left, right)) = self.pair("a comparison of nodes", operands)? else { return Ok(Sequence::EMPTY) };
        Ok(Sequence::atom(Atom::Boolean(left.into_node()?.cmp(&right.into_node()?) == order)))
    }

    /// Whether any pair of items compares so. One side is held, and the other is read until a pair is found.
    pub(super) fn compare(&self, comparison: Comparison, operands: &'p [Expr]) -> Result<bool> {
        let mut read = self.items(&operands[0])?;
        let mut held = self.items(&operands[1])?;
        let ease_of_holding = |side: &Sequence<'p, 'a>| match side {
            Sequence::Indexed(items, 0) if comparison.is_of_equality() && items.values().is_some() => 3,
            Sequence::One(_) => 2,
            Sequence::Indexed(..) => 1,
            Sequence::Lazy(_) => 0,
        };
        let is_swapped = ease_of_holding(&read) > ease_of_holding(&held);
        if is_swapped {
            std::mem::swap(&mut read, &mut held);
        }
        let holds = |read: &Item<'a>, held: &Item<'a>| {
            if is_swapped { compare_pair(comparison, held, read) } else { compare_pair(comparison, read, held) }
        };
        let held = match held {
            Sequence::One(None) => return Ok(false),
            Sequence::One(Some(held)) => return any(read, |item| holds(&item, &held)),
            Sequence::Indexed(items, 0) => items,
            other => Indexed::list(other.map(|item| Ok(Item::Atom(item?.atom()))).collect::<Result<_>>()?),
        };
        any(read, |item| {
            let atom = item.atom();
            let can_be_hashed = comparison == Comparison::Equal && !matches!(atom, Atom::Boolean(_) | Atom::Other(_));
            if can_be_hashed && let Some(values) = held.values() {
                // The values are of one sort, so the first shows whether the item can be compared with them at all.
                let candidates = values.candidates(&atom).cloned().map(Item::Atom);
                return any(held.get(0).into_iter().chain(candidates).map(Ok), |other| holds(&item, &other));
            }
            // Text differs from one of the first two distinct texts, if there are two.
            if comparison.is_of_equality()
                && atom.is_text()
                && let Some(values) = held.values()
            {
                return any(values.all().cloned().map(Item::Atom).map(Ok), |other| holds(&item, &other));
            }
            any(Sequence::Indexed(held.clone(), 0), |other| self.spend(1).and_then(|()| holds(&item, &other)))
        })
    }

    pub(super) fn range(&self, operands: &'p [Expr]) -> Result<Sequence<'p, 'a>> {
        let Some((first, last)) = self.pair("to", operands)? else { return Ok(Sequence::EMPTY) };
        let range = Indexed::Range(whole_number(&first)?..whole_number(&last)?.saturating_add(1));
        if range.len() > LONGEST_RANGE {
            return Err(ExprError::new(format!("a range may have {LONGEST_RANGE} numbers (FOAR0002)")));
        }
        self.spend(range.len())?;
        Ok(Sequence::indexed(range))
    }

    pub(super) fn is_instance(
        &self,
        operand: &'p Expr,
        wanted: &ItemType,
        counts: &RangeInclusive<u64>,
    ) -> Result<bool> {
        let mut count = 0;
        let has_misfit = any(self.items(operand)?, |item| {
            count += 1;
            let fits = match (wanted, &item) {
                (ItemType::Any, _) => true,
                (ItemType::Node(test), Item::Node(node)) => test.takes(node),
                (ItemType::Atomic(source), Item::Atom(_)) => {
                    matches!(engine::call("instance of", source, &[&[item]])?[..], [Atom::Boolean(true)])
                }
                _ => false,
            };
            Ok(!fits || count > *counts.end())
        })?;
        Ok(!has_misfit && counts.contains(&count))
    }
}

#[inline]
fn any<T>(items: impl Iterator<Item = Result<T>>, mut holds: impl FnMut(T) -> Result<bool>) -> Result<bool> {
    for item in items {
        if holds(item?)? {
            return Ok(true);
        }
    }
    Ok(false)
}

#[inline]
pub(super) fn calculate(operator: Arithmetic, left: Atom, right: Atom) -> Result<Atom> {
    match operator.apply(&left, &right) {
        Some(result) => Ok(result),
        None => engine::operator(operator.symbol(), &Item::Atom(left), &Item::Atom(right)),
    }
}

/// In a general comparison, untyped text takes the type of the other side.
fn compare_pair<'a>(comparison: Comparison, left: &Item<'a>, right: &Item<'a>) -> Result<bool> {
    let operands = match (left, right) {
        (_, Item::Atom(number)) if number.is_number() => (left.operand()?, number.clone()),
        (Item::Atom(number), _) if number.is_number() => (number.clone(), right.operand()?),
        _ => (left.atom(), right.atom()),
    };
    match comparison.holds(&operands.0, &operands.1) {
        Some(truth) => Ok(truth),
        None => Ok(matches!(engine::operator(comparison.symbol(), left, right)?, Atom::Boolean(true))),
    }
}

fn whole_number(item: &Item<'_>) -> Result<i128> {
    let number = Some(item.atom()).filter(|atom| !matches!(atom, Atom::String(_))).and_then(|atom| atom.to_integer());
    number.ok_or_else(|| ExprError::new(format!("a range needs integers, not {} (XPTY0004)", item.described())))
}
