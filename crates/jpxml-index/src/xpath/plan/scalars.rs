//! The common functions on single values, for their common types.

use rust_decimal::Decimal;

use crate::xpath::value::Atom;

/// Takes each argument, or `None` for an empty one. Giving `None` leaves the case to the engine.
pub(in crate::xpath) type Scalar = fn(&[Option<Atom>]) -> Option<Option<Atom>>;

pub(super) fn named(name: &str, arity: usize) -> Option<Scalar> {
    Some(match (name, arity) {
        ("string", 1) | ("concat", 2..) => |all| string(&all.iter().flatten().map(Atom::text).collect::<String>()),
        ("string-length", 1) => |all| on_text(all, |text, _| Atom::Integer(text.chars().count() as i128)),
        ("normalize-space", 1) => {
            |all| on_text(all, |text, _| Atom::string(text.split_ascii_whitespace().collect::<Vec<_>>().join(" ")))
        }
        ("upper-case", 1) => |all| on_text(all, |text, _| Atom::string(text.to_uppercase())),
        ("lower-case", 1) => |all| on_text(all, |text, _| Atom::string(text.to_lowercase())),
        ("contains", 2) => |all| on_text(all, |text, part| Atom::Boolean(text.contains(part))),
        ("starts-with", 2) => |all| on_text(all, |text, part| Atom::Boolean(text.starts_with(part))),
        ("ends-with", 2) => |all| on_text(all, |text, part| Atom::Boolean(text.ends_with(part))),
        ("substring-before", 2) => {
            |all| on_text(all, |text, part| Atom::string(text.split_once(part).map_or("", |(before, _)| before)))
        }
        ("substring-after", 2) => {
            |all| on_text(all, |text, part| Atom::string(text.split_once(part).map_or("", |(_, after)| after)))
        }
        ("substring", 2 | 3) => substring,
        ("number", 1) => |all| Some(Some(Atom::Double(all[0].as_ref().and_then(Atom::to_double).unwrap_or(f64::NAN)))),
        ("+", 1) => |all| on_number(all, Some, Some, |number| number),
        ("-", 1) => |all| on_number(all, i128::checked_neg, |number| Some(-number), |number| -number),
        ("abs", 1) => |all| on_number(all, i128::checked_abs, |number| Some(number.abs()), f64::abs),
        ("floor", 1) => |all| on_number(all, Some, |number| Some(number.floor()), f64::floor),
        ("ceiling", 1) => |all| on_number(all, Some, |number| Some(number.ceil()), f64::ceil),
        ("round", 1) => {
            |all| on_number(all, Some, |number| Some(number.checked_add(Decimal::new(5, 1))?.floor()), round)
        }
        ("xs:integer", 1) => |all| match all[0] {
            Some(Atom::Integer(number) | Atom::Digits(number)) => Some(Some(Atom::Integer(number))),
            Some(_) => None,
            None => Some(None),
        },
        ("xs:double", 1) => |all| match &all[0] {
            Some(atom) => Some(Some(Atom::Double(atom.to_double()?))),
            None => Some(None),
        },
        _ => return None,
    })
}

fn string(text: &str) -> Option<Option<Atom>> {
    Some(Some(Atom::string(text)))
}

/// For a function of one or two strings, to which an empty argument is an empty string.
fn on_text(arguments: &[Option<Atom>], function: fn(&str, &str) -> Atom) -> Option<Option<Atom>> {
    if !arguments.iter().flatten().all(Atom::is_text) {
        return None;
    }
    let text = |index| arguments.get(index).and_then(Option::as_ref).map(Atom::text).unwrap_or_default();
    Some(Some(function(&text(0), &text(1))))
}

fn on_number(
    arguments: &[Option<Atom>],
    on_integer: fn(i128) -> Option<i128>,
    on_decimal: fn(Decimal) -> Option<Decimal>,
    on_double: fn(f64) -> f64,
) -> Option<Option<Atom>> {
    Some(match &arguments[0] {
        None => None,
        Some(Atom::Integer(number)) => Some(Atom::Integer(on_integer(*number)?)),
        Some(Atom::Decimal(number)) => Some(Atom::Decimal(on_decimal(*number)?)),
        Some(atom @ (Atom::Double(_) | Atom::Untyped(_) | Atom::Digits(_))) => {
            Some(Atom::Double(on_double(atom.to_double()?)))
        }
        Some(_) => return None,
    })
}

/// A half goes up, also below zero.
fn round(number: f64) -> f64 {
    if number - number.floor() == 0.5 { number.ceil() } else { number.round() }
}

/// How many to leave out and how many to take then, for the start and length of `substring` and `subsequence`.
pub(in crate::xpath) fn window(start: f64, length: Option<f64>) -> (u64, u64) {
    let start = round(start);
    let end = length.map_or(f64::INFINITY, |length| start + round(length));
    if start.is_nan() { (0, 0) } else { ((start - 1.0) as u64, (end - start.max(1.0)) as u64) }
}

fn substring(arguments: &[Option<Atom>]) -> Option<Option<Atom>> {
    let number =
        |argument: &Option<Atom>| argument.as_ref().filter(|atom| atom.is_number() || atom.is_untyped())?.to_double();
    let length = match arguments.get(2) {
        Some(length) => Some(number(length)?),
        None => None,
    };
    let (left_out, taken) = window(number(&arguments[1])?, length);
    match &arguments[0] {
        Some(atom) if atom.is_text() => {
            string(&atom.text().chars().skip(left_out as usize).take(taken as usize).collect::<String>())
        }
        Some(_) => None,
        None => string(""),
    }
}
