//! The common functions on single values, for their common types.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use regexml::Regex;
use rust_decimal::Decimal;
use smallvec::SmallVec;

use super::Atom;
use super::operators::decimal;

/// Takes each argument, or `None` for an empty one. Giving `None` leaves the case to the engine.
pub(crate) type Scalar = fn(&[Option<Atom>]) -> Option<Atoms>;
pub(crate) type Atoms = SmallVec<[Atom; 1]>;

/// Patterns can be computed from a file, so there can be any number of them.
const MOST_REGEXES: usize = 256;

thread_local! {
    /// By their pattern and flags. The engine would compile one again for each call.
    static REGEXES: RefCell<HashMap<(String, String), Option<Regex>>> = RefCell::default();
}

pub(crate) fn named(name: &str, arity: usize) -> Option<Scalar> {
    Some(match (name, arity) {
        ("string", 1) | ("concat", 2..) => |all| string(&all.iter().flatten().map(Atom::text).collect::<String>()),
        ("string-length", 1) => |all| one(Atom::Integer(text(all, 0)?.chars().count() as i128)),
        ("normalize-space", 1) => |all| string(&text(all, 0)?.split_ascii_whitespace().collect::<Vec<_>>().join(" ")),
        ("upper-case", 1) => |all| string(&text(all, 0)?.to_uppercase()),
        ("lower-case", 1) => |all| string(&text(all, 0)?.to_lowercase()),
        ("contains", 2) => |all| one(Atom::Boolean(text(all, 0)?.contains(&*text(all, 1)?))),
        ("starts-with", 2) => |all| one(Atom::Boolean(text(all, 0)?.starts_with(&*text(all, 1)?))),
        ("ends-with", 2) => |all| one(Atom::Boolean(text(all, 0)?.ends_with(&*text(all, 1)?))),
        ("substring-before", 2) => |all| string(text(all, 0)?.split_once(&*text(all, 1)?).unwrap_or_default().0),
        ("substring-after", 2) => |all| string(text(all, 0)?.split_once(&*text(all, 1)?).unwrap_or_default().1),
        ("substring", 2 | 3) => substring,
        ("translate", 3) => |all| string(&translate(&text(all, 0)?, &required(all, 1)?, &required(all, 2)?)),
        ("matches", 2 | 3) => |all| on_regex(all, 2, |regex, input| one(Atom::Boolean(regex.is_match(input)))),
        ("replace", 3 | 4) => {
            |all| on_regex(all, 3, |regex, input| string(&regex.replace_all(input, &required(all, 2)?).ok()?))
        }
        ("tokenize", 2 | 3) => {
            |all| on_regex(all, 2, |regex, input| Some(regex.tokenize(input).ok()?.map(Atom::string).collect()))
        }
        ("number", 1) => |all| one(Atom::Double(all[0].as_ref().and_then(Atom::to_double).unwrap_or(f64::NAN))),
        ("+", 1) => |all| on_number(all, Some, Some, |number| number),
        ("-", 1) => |all| on_number(all, i128::checked_neg, |number| Some(-number), |number| -number),
        ("abs", 1) => |all| on_number(all, i128::checked_abs, |number| Some(number.abs()), f64::abs),
        ("floor", 1) => |all| on_number(all, Some, |number| Some(number.floor()), f64::floor),
        ("ceiling", 1) => |all| on_number(all, Some, |number| Some(number.ceil()), f64::ceil),
        ("round", 1) => {
            |all| on_number(all, Some, |number| Some(number.checked_add(Decimal::new(5, 1))?.floor()), round)
        }
        ("xs:integer", 1) => |all| on_value(all, |atom| atom.to_integer().map(Atom::Integer)),
        ("xs:decimal", 1) => |all| on_value(all, |atom| decimal(atom.to_integer()?).map(Atom::Decimal)),
        ("xs:double", 1) => |all| on_value(all, |atom| atom.to_double().map(Atom::Double)),
        ("xs:string", 1) => |all| on_value(all, |atom| Some(Atom::string(atom.text()))),
        _ => return None,
    })
}

fn one(atom: Atom) -> Option<Atoms> {
    Some([atom].into())
}

fn string(text: &str) -> Option<Atoms> {
    one(Atom::string(text))
}

/// An argument that must be a string.
fn required(arguments: &[Option<Atom>], index: usize) -> Option<Cow<'_, str>> {
    arguments[index].as_ref().filter(|atom| atom.is_text()).map(Atom::text)
}

/// The same where an empty argument is an empty string.
fn text(arguments: &[Option<Atom>], index: usize) -> Option<Cow<'_, str>> {
    if arguments[index].is_some() { required(arguments, index) } else { Some("".into()) }
}

/// For a function of one value, which gives nothing for an empty argument.
fn on_value(arguments: &[Option<Atom>], function: impl Fn(&Atom) -> Option<Atom>) -> Option<Atoms> {
    arguments[0].as_ref().map_or(Some(Atoms::new()), |atom| one(function(atom)?))
}

fn on_number(
    arguments: &[Option<Atom>],
    on_integer: fn(i128) -> Option<i128>,
    on_decimal: fn(Decimal) -> Option<Decimal>,
    on_double: fn(f64) -> f64,
) -> Option<Atoms> {
    on_value(arguments, |atom| match atom {
        Atom::Integer(number) => on_integer(*number).map(Atom::Integer),
        Atom::Decimal(number) => on_decimal(*number).map(Atom::Decimal),
        Atom::Double(_) | Atom::Untyped(_) | Atom::Digits(_) => Some(Atom::Double(on_double(atom.to_double()?))),
        _ => None,
    })
}

/// For a function of an input and a pattern, which may have flags at this index.
fn on_regex(arguments: &[Option<Atom>], flags: usize, apply: impl Fn(&Regex, &str) -> Option<Atoms>) -> Option<Atoms> {
    let flags = if flags < arguments.len() { required(arguments, flags)? } else { "".into() };
    let (input, key) = (text(arguments, 0)?, (required(arguments, 1)?.into(), flags.into()));
    let run = |regexes: &mut HashMap<(String, String), Option<Regex>>| {
        if regexes.len() > MOST_REGEXES {
            regexes.clear();
        }
        let regex = regexes.entry(key).or_insert_with_key(|(pattern, flags)| Regex::xpath(pattern, flags).ok());
        apply(regex.as_ref()?, &input)
    };
    catch_unwind(AssertUnwindSafe(|| REGEXES.with_borrow_mut(run))).ok()?
}

/// The first place of a character in `from` counts. One without a counterpart in `to` is left out.
fn translate(text: &str, from: &str, to: &str) -> String {
    let (mut map, mut to) = (HashMap::new(), to.chars());
    for character in from.chars() {
        map.entry(character).or_insert(to.next());
    }
    text.chars().filter_map(|character| *map.get(&character).unwrap_or(&Some(character))).collect()
}

/// A half goes up, also below zero.
fn round(number: f64) -> f64 {
    if number - number.floor() == 0.5 { number.ceil() } else { number.round() }
}

/// How many to leave out and how many to take then, for the start and length of `substring` and `subsequence`.
pub(crate) fn window(start: f64, length: Option<f64>) -> (u64, u64) {
    let start = round(start);
    let end = length.map_or(f64::INFINITY, |length| start + round(length));
    if start.is_nan() { (0, 0) } else { ((start - 1.0) as u64, (end - start.max(1.0)) as u64) }
}

fn substring(arguments: &[Option<Atom>]) -> Option<Atoms> {
    let number =
        |argument: &Option<Atom>| argument.as_ref().filter(|atom| atom.is_number() || atom.is_untyped())?.to_double();
    let length = if arguments.len() > 2 { Some(number(&arguments[2])?) } else { None };
    let (left_out, taken) = window(number(&arguments[1])?, length);
    string(&text(arguments, 0)?.chars().skip(left_out as usize).take(taken as usize).collect::<String>())
}
