//! The conversions and comparisons of XPath 1.0 (3.4, 4.2 and 4.4), which are never an error.

use super::Context;
use crate::xpath::error::Result;
use crate::xpath::plan::Expr;
use crate::xpath::sequence::Item;
use crate::xpath::value::{Atom, Comparison};

pub(super) fn number_of(atom: &Atom) -> f64 {
    if matches!(atom, Atom::Digits(_)) || !atom.is_text() {
        return atom.to_double().unwrap_or(f64::NAN);
    }
    let text = atom.text();
    let numeral = text.trim_ascii();
    let is_plain =
        numeral.strip_prefix('-').unwrap_or(numeral).bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    numeral.parse().ok().filter(|_| is_plain).unwrap_or(f64::NAN)
}

pub(super) fn string_of(atom: &Atom) -> String {
    match atom.to_double().filter(|_| atom.is_number()) {
        Some(f64::INFINITY) => "Infinity".into(),
        Some(f64::NEG_INFINITY) => "-Infinity".into(),
        // The sum makes 0 of -0.
        Some(number) => (number + 0.0).to_string(),
        None => atom.text().into_owned(),
    }
}

fn holds(comparison: Comparison, left: &Atom, right: &Atom) -> bool {
    if comparison.is_of_equality() && left.is_text() && right.is_text() {
        return comparison.holds(left, right) == Some(true);
    }
    comparison.holds(&Atom::Double(number_of(left)), &Atom::Double(number_of(right))) == Some(true)
}

impl<'p, 'a> Context<'p, 'a> {
    pub(super) fn compare_as_xpath1(&self, comparison: Comparison, operands: &'p [Expr]) -> Result<bool> {
        let mut left = self.items(&operands[0])?;
        let mut right = self.items(&operands[1])?;
        let firsts = [left.next().transpose()?, right.next().transpose()?];
        if firsts.iter().any(|first| matches!(first, Some(Item::Atom(Atom::Boolean(_))))) {
            let [left, right] = firsts.map(|first| match first {
                Some(Item::Atom(atom)) if comparison.is_of_equality() => Atom::Boolean(atom.truth() == Some(true)),
                Some(Item::Atom(atom)) => atom,
                node => Atom::Boolean(node.is_some()),
            });
            return Ok(holds(comparison, &left, &right));
        }
        let [Some(first), Some(other)] = firsts else { return Ok(false) };
        let mut held = other.atom();
        // Of the numbers on the right, only the least or the greatest matters for an order.
        if !comparison.is_of_equality() {
            let pick = if matches!(comparison, Comparison::Less | Comparison::AtMost) { f64::max } else { f64::min };
            let picked = |best, item: Result<Item<'a>>| Ok(pick(best, number_of(&item?.atom())));
            held = Atom::Double(right.try_fold(number_of(&held), picked)?);
        }
        let mut seen = vec![first.atom()];
        let second_held = right.next();
        if holds(comparison, &seen[0], &held) {
            return Ok(true);
        }
        for item in left {
            let atom = item?.atom();
            if holds(comparison, &atom, &held) {
                return Ok(true);
            }
            // Only a sequence of XPath 2.0 can meet another here.
            if second_held.is_some() {
                seen.push(atom);
            }
        }
        for item in second_held.into_iter().chain(right) {
            let held = item?.atom();
            if seen.iter().any(|atom| holds(comparison, atom, &held)) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
