//! Function calls.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::axes::{children, ranked};
use super::operators::calculate;
use super::xpath1::{number_of, string_of};
use super::{Context, engine};
use crate::attributes::NAMESPACE;
use crate::xpath::error::{ExprError, Result};
use crate::xpath::plan::{Call, Expr, Function, NodeTest};
use crate::xpath::sequence::{Item, Sequence};
use crate::xpath::tree::{Node, NodeKind, Rank};
use crate::xpath::value::scalars::window;
use crate::xpath::value::{Arithmetic, Atom, Numbers, ValueSet};

impl<'p, 'a> Context<'p, 'a> {
    pub(super) fn function(&self, function: Function, arguments: &'p [Expr]) -> Result<Sequence<'p, 'a>> {
        let items = self.items(&arguments[0])?;
        Ok(Sequence::atom(match function {
            Function::Boolean => Atom::Boolean(items.truth()?),
            Function::Not => Atom::Boolean(!items.truth()?),
            Function::Exists => Atom::Boolean(items.first()?.is_some()),
            Function::Empty => Atom::Boolean(items.first()?.is_none()),
            Function::Count => Atom::Integer(items.size()?.into()),
            Function::Sum => match (total(items)?, arguments.get(1)) {
                (Some((sum, _)), _) => sum,
                (None, Some(zero)) => return self.items(zero).map(values),
                (None, None) => Atom::Integer(0),
            },
            Function::Average => match total(items)? {
                Some((sum, count)) => calculate(Arithmetic::Divide, sum, Atom::Integer(count))?,
                None => return Ok(Sequence::EMPTY),
            },
            Function::Min => return extreme(items, "min", Ordering::Less),
            Function::Max => return extreme(items, "max", Ordering::Greater),
            Function::Data => return Ok(values(items)),
            Function::DistinctValues => return Ok(distinct_values(items)),
            Function::StringJoin => self.string_join(items, arguments.get(1))?,
            Function::Reverse => {
                let mut all = items.collect::<Result<Vec<_>>>()?;
                all.reverse();
                return Ok(Sequence::of_items(all));
            }
            Function::Subsequence => {
                let length = arguments.get(2).map(|length| self.place_in_sequence(length)).transpose()?;
                let (left_out, taken) = window(self.place_in_sequence(&arguments[1])?, length);
                return Ok(Sequence::lazy(items.without_first(left_out)?.take(taken.try_into().unwrap_or(usize::MAX))));
            }
            Function::DeepEqual => Atom::Boolean(are_deep_equal(items, self.items(&arguments[1])?)?),
            Function::Name => Atom::string(only_node(items, "name()")?.map(|node| node.name()).unwrap_or_default()),
            Function::Path => {
                let path = |item: Item<'a>| Ok(Item::Atom(Atom::string(item.into_node()?.expanded_path())));
                return Ok(Sequence::lazy(items.map(move |item| path(item?))));
            }
            Function::AsString => Atom::string(items.first()?.map(|item| string_of(&item.atom())).unwrap_or_default()),
            Function::AsNumber => Atom::Double(items.first()?.map_or(f64::NAN, |item| number_of(&item.atom()))),
            Function::NamespaceUri => {
                let is_element =
                    only_node(items, "namespace-uri()")?.is_some_and(|node| matches!(node.kind, NodeKind::Element));
                let uri = if is_element { NAMESPACE } else { "" };
                Atom::Other(xee_xpath::Atomic::String(xee_xpath::atomic::StringType::AnyURI, uri.into()))
            }
        }))
    }

    pub(super) fn call(&self, call: &Call, operands: &'p [Expr]) -> Result<Sequence<'p, 'a>> {
        let Call { label, source, scalar, refuses_nodes } = call;
        let mut arguments = SmallVec::<[SmallVec<[Item<'a>; 1]>; 3]>::new();
        for operand in operands {
            let items = self.items(operand)?;
            arguments.push(match scalar {
                Some(_) => items.only(label)?.into_iter().collect(),
                None if *refuses_nodes => items.map(|item| no_node(item?, label)).collect::<Result<_>>()?,
                None => values(items).collect::<Result<_>>()?,
            });
        }
        if let Some(scalar) = scalar {
            let atoms: SmallVec<[_; 3]> = arguments.iter().map(|argument| argument.first().map(Item::atom)).collect();
            if let Some(result) = scalar(&atoms) {
                return Ok(Sequence::of_atoms(result));
            }
        }
        let mut atoms = engine::call(label, source, &arguments.iter().map(SmallVec::as_slice).collect::<Vec<_>>())?;
        if source.ends_with("}current-dateTime()") {
            atoms = self.evaluation.now.get_or_init(|| atoms).clone();
        }
        Ok(Sequence::of_atoms(atoms.into()))
    }

    fn string_join(&self, items: Sequence<'p, 'a>, separator: Option<&'p Expr>) -> Result<Atom> {
        let separator = match separator {
            Some(separator) => self.items(separator)?.only("string-join()")?.map(|item| item.atom()),
            None => Some(Atom::string("")),
        };
        let Some(separator) = separator.filter(Atom::is_text) else {
            return Err(ExprError::new("the separator of string-join() must be a string (XPTY0004)"));
        };
        let mut text = String::new();
        for (index, item) in items.enumerate() {
            if index > 0 {
                text.push_str(&separator.text());
            }
            text.push_str(&item?.atom().text());
        }
        Ok(Atom::string(text))
    }

    fn place_in_sequence(&self, argument: &'p Expr) -> Result<f64> {
        let value = self.items(argument)?.only("subsequence()")?.map(|item| item.operand()).transpose()?;
        let number = value.filter(Atom::is_number).and_then(|number| number.to_double());
        number.ok_or_else(|| ExprError::new("subsequence() needs a number here (XPTY0004)").at(argument.position))
    }
}

fn no_node<'a>(item: Item<'a>, label: &str) -> Result<Item<'a>> {
    match item {
        Item::Node(_) => Err(ExprError::new(format!("{label} is supported only for values, not for nodes"))),
        value => Ok(value),
    }
}

fn only_node<'a>(items: Sequence<'_, 'a>, taker: &str) -> Result<Option<Node<'a>>> {
    items.only(taker)?.map(Item::into_node).transpose()
}

fn values<'p, 'a>(items: Sequence<'p, 'a>) -> Sequence<'p, 'a> {
    match items {
        Sequence::One(item) => Sequence::One(item.map(|item| Item::Atom(item.atom()))),
        _ => Sequence::lazy(items.map(|item| Ok(Item::Atom(item?.atom())))),
    }
}

fn distinct_values<'p, 'a>(items: Sequence<'p, 'a>) -> Sequence<'p, 'a> {
    let mut seen = ValueSet::default();
    Sequence::lazy(values(items).filter(move |item| !matches!(item, Ok(Item::Atom(atom)) if !seen.insert(atom))))
}

/// The sum and the count; `None` if there are no items.
fn total(mut items: Sequence<'_, '_>) -> Result<Option<(Atom, i128)>> {
    let Some(first) = items.next().transpose()? else { return Ok(None) };
    let mut sum = first.operand()?;
    if !sum.is_number() {
        // Durations have a sum too, and the engine refuses all else.
        engine::call("a sum", "sum($a0)", &[&[first]])?;
    }
    let mut count = 1;
    for item in items {
        sum = calculate(Arithmetic::Add, sum, item?.operand()?)?;
        count += 1;
    }
    Ok(Some((sum, count)))
}

fn extreme<'p, 'a>(items: Sequence<'p, 'a>, name: &str, wanted: Ordering) -> Result<Sequence<'p, 'a>> {
    let mut best = None;
    for item in items {
        let value = item?.operand()?;
        let earlier = best.unwrap_or_else(|| value.clone());
        best = match Numbers::of(&earlier, &value) {
            Some(numbers) => Some(numbers.extreme(wanted)),
            None if let (Atom::String(one), Atom::String(other)) = (&earlier, &value) => {
                Some(if one.cmp(other) == wanted { earlier } else { value })
            }
            None => {
                engine::call(&format!("{name}()"), &format!("{name}($a0)"), &[&[earlier, value].map(Item::Atom)])?.pop()
            }
        };
    }
    Ok(Sequence::One(best.map(Item::Atom)))
}

fn are_deep_equal<'a>(mut left: Sequence<'_, 'a>, mut right: Sequence<'_, 'a>) -> Result<bool> {
    loop {
        match (left.next().transpose()?, right.next().transpose()?) {
            (None, None) => return Ok(true),
            (Some(Item::Atom(left)), Some(Item::Atom(right))) if left.is_same(&right) => {}
            (Some(Item::Node(left)), Some(Item::Node(right))) if are_alike(left.clone(), right.clone())? => {}
            _ => return Ok(false),
        }
    }
}

fn are_alike<'a>(left: Node<'a>, right: Node<'a>) -> Result<bool> {
    if std::mem::discriminant(&left.kind) != std::mem::discriminant(&right.kind) || left.name() != right.name() {
        return Ok(false);
    }
    if !matches!(left.kind, NodeKind::Document | NodeKind::Element) {
        return Ok(left.value().is_same(&right.value()));
    }
    let attributes = |element: &Node<'a>| {
        let all = ranked(element.clone(), Rank::Attribute);
        let mut pairs: Vec<_> = all.map(|node| (node.name(), node.value().text().into_owned())).collect();
        pairs.sort();
        pairs
    };
    let content = |parent| Sequence::of_nodes(children(parent, &NodeTest::Any));
    Ok(attributes(&left) == attributes(&right) && are_deep_equal(content(left), content(right))?)
}
