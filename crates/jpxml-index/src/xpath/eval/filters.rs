//! Predicates, which read no more of their input than its positions call for.

use super::Context;
use crate::xpath::error::Result;
use crate::xpath::plan::{Expr, Focus, Function, Op};
use crate::xpath::sequence::{Item, Sequence};
use crate::xpath::value::Comparison;

/// A longer sequence is not kept while it is counted, but found again.
const MOST_KEPT_TO_COUNT: usize = 4096;

/// What the value of a predicate selects.
enum Choice {
    Position(f64),
    Truth(bool),
}

impl<'p, 'a> Context<'p, 'a> {
    pub(super) fn filter(&self, input: &'p Expr, predicate: &'p Expr) -> Result<Sequence<'p, 'a>> {
        let mut items = self.items(input)?;
        if let (Op::Last, Sequence::Lazy(_)) = (&predicate.op, &items) {
            return items.only_last();
        }
        let size = self.size_for(predicate, input, &mut items)?;
        if let Sequence::One(item) = items {
            let Some(item) = item else { return Ok(Sequence::EMPTY) };
            return self.focused(item, 1, 1).select(predicate).map(Sequence::One);
        }
        if predicate.needs.focus == Focus::Nothing && !predicate.needs.position {
            // It has one value for all the items, and only they would have raised its error.
            return match self.focused(self.item.clone(), 1, size).choice(predicate) {
                Ok(Choice::Truth(true)) => Ok(items),
                Ok(Choice::Position(position)) if position >= 1.0 && position.fract() == 0.0 => {
                    items.without_first(position as u64 - 1)?.first().map(Sequence::One)
                }
                Err(error) if items.next().is_some() => Err(error),
                _ => Ok(Sequence::EMPTY),
            };
        }
        let context = self.clone();
        // The positions come first, so that no item is read past the last of them.
        let numbered = (1..=last_position(predicate)).zip(items);
        Ok(Sequence::lazy(numbered.filter_map(move |(position, item)| {
            item.and_then(|item| context.focused(item, position, size).select(predicate)).transpose()
        })))
    }

    /// The number of `items`, which are those of `input`, if `user` needs it.
    pub(super) fn size_for(&self, user: &Expr, input: &'p Expr, items: &mut Sequence<'p, 'a>) -> Result<u64> {
        match items {
            _ if !user.needs.size => Ok(0),
            Sequence::One(item) => Ok(item.is_some().into()),
            Sequence::Indexed(all, next) => Ok(all.len().saturating_sub(*next)),
            Sequence::Lazy(_) => {
                let start = items.take(MOST_KEPT_TO_COUNT).collect::<Result<Vec<_>>>()?;
                let count = start.len();
                if count < MOST_KEPT_TO_COUNT {
                    *items = Sequence::of_items(start);
                    return Ok(count as u64);
                }
                Ok(count as u64 + std::mem::replace(items, self.items(input)?).size()?)
            }
        }
    }

    /// The context item, if it satisfies the predicate.
    #[inline(always)]
    fn select(self, predicate: &'p Expr) -> Result<Option<Item<'a>>> {
        let is_selected = match self.choice(predicate)? {
            Choice::Position(position) => position == self.position as f64,
            Choice::Truth(truth) => truth,
        };
        Ok(is_selected.then_some(self.item))
    }

    #[inline(always)]
    fn choice(&self, predicate: &'p Expr) -> Result<Choice> {
        let mut value = self.items(predicate)?;
        let Some(first) = value.next().transpose()? else { return Ok(Choice::Truth(false)) };
        let position = match &first {
            Item::Atom(atom) if atom.is_number() => atom.to_double(),
            _ => None,
        };
        let truth = value.truth_after(first).map_err(|error| error.at(predicate.position))?;
        Ok(position.map_or(Choice::Truth(truth), Choice::Position))
    }
}

/// The last position that a predicate such as `position() <= 10` can select.
fn last_position(predicate: &Expr) -> u64 {
    use Comparison::{AtMost, Equal, Less};
    match (&predicate.op, &predicate.operands[..]) {
        (Op::And, [left, right]) => last_position(left).min(last_position(right)),
        (Op::Function(Function::Boolean), [inner]) => last_position(inner),
        (Op::Compare(Equal | Less | AtMost) | Op::CompareValues(Equal | Less | AtMost), [left, right])
            if matches!(left.op, Op::Position) =>
        {
            greatest(right).map_or(u64::MAX, |limit| limit as u64)
        }
        _ => u64::MAX,
    }
}

/// The greatest value of a literal number, or of a range that ends with one.
fn greatest(expr: &Expr) -> Option<f64> {
    match &expr.op {
        Op::Literal(literal) => Some(literal.atom()).filter(|atom| atom.is_number())?.to_double(),
        Op::Memoized(_) | Op::Range => greatest(expr.operands.last()?),
        _ => None,
    }
}
