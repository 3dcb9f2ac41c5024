//! Predicates, which read no more of their input than its positions call for.

use super::{Context, atom_of};
use crate::xpath::Outcome;
use crate::xpath::plan::{Expr, Focus, Function, Op};
use crate::xpath::tree::TreeElement;
use crate::xpath::value::{Comparison, Item, Stream};

/// A longer sequence is not kept while it is counted, but found again.
const MOST_KEPT_TO_COUNT: usize = 4096;

/// What the value of a predicate selects.
enum Choice {
    Position(f64),
    Truth(bool),
}

impl<'p, E: TreeElement> Context<'p, E> {
    pub(super) fn filter(&self, input: &'p Expr, predicate: &'p Expr) -> Outcome<Stream<'p, E>> {
        let mut items = self.items(input)?;
        if let (Op::Last, Stream::Lazy(_)) = (&predicate.op, &items) {
            return items.try_fold(None, |_, item| item.map(Some)).map(Stream::One);
        }
        let size = self.size_for(predicate, input, &mut items)?;
        if let Stream::One(item) = items {
            let Some(item) = item else { return Ok(Stream::EMPTY) };
            return self.focused(item, 1, 1).select(predicate).map(Stream::One);
        }
        if predicate.needs.focus == Focus::Nothing && !predicate.needs.position {
            // It has one value for all the items, and only they would have raised its error.
            return match self.focused(self.item.clone(), 1, size).choice(predicate) {
                Ok(Choice::Truth(true)) => Ok(items),
                Ok(Choice::Position(position)) if position >= 1.0 && position.fract() == 0.0 => {
                    items.without_first(position as u64 - 1)?.first().map(Stream::One)
                }
                Err(fault) if items.next().is_some() => Err(fault),
                _ => Ok(Stream::EMPTY),
            };
        }
        let context = self.clone();
        // The positions come first, so that no item is read past the last of them.
        let numbered = (1..=last_position(predicate)).zip(items);
        Ok(Stream::lazy(numbered.filter_map(move |(position, item)| {
            item.and_then(|item| context.focused(item, position, size).select(predicate)).transpose()
        })))
    }

    /// The number of `items`, which are those of `input`, if `user` needs it.
    pub(super) fn size_for(&self, user: &Expr, input: &'p Expr, items: &mut Stream<'p, E>) -> Outcome<u64> {
        match items {
            _ if !user.needs.size => Ok(0),
            Stream::One(item) => Ok(item.is_some().into()),
            Stream::Indexed(all, next) => Ok(all.len().saturating_sub(*next)),
            Stream::Lazy(_) => {
                let start = items.take(MOST_KEPT_TO_COUNT).collect::<Outcome<Vec<_>>>()?;
                let count = start.len();
                if count < MOST_KEPT_TO_COUNT {
                    *items = Stream::of_items(start);
                    return Ok(count as u64);
                }
                Ok(count as u64 + std::mem::replace(items, self.items(input)?).size()?)
            }
        }
    }

    /// The context item, if it satisfies the predicate.
    #[inline]
    fn select(self, predicate: &'p Expr) -> Outcome<Option<Item<E>>> {
        let is_selected = match self.choice(predicate)? {
            Choice::Position(position) => position == self.position as f64,
            Choice::Truth(truth) => truth,
        };
        Ok(is_selected.then_some(self.item))
    }

    #[inline]
    fn choice(&self, predicate: &'p Expr) -> Outcome<Choice> {
        let mut value = self.items(predicate)?;
        let Some(first) = value.next().transpose()? else { return Ok(Choice::Truth(false)) };
        let position = match &first {
            Item::Atom(atom) if atom.is_number() => atom.to_double(),
            _ => None,
        };
        let truth = value.truth_after(first).map_err(|fault| fault.at(predicate.position))?;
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
        Op::Literal(literal) => Some(atom_of(literal)).filter(|atom| atom.is_number())?.to_double(),
        Op::Kept(_) | Op::Range => greatest(expr.operands.last()?),
        _ => None,
    }
}
