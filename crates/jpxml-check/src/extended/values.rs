//! The kinds of value in Annex N, with the lexical forms that XML Schema gives them.

use std::fmt;

use oxsdatatypes::{Date, DateTime, Duration, GYear};

use super::table::CHOICES;

#[derive(Clone, Copy)]
pub(super) enum Syntax {
    Text,
    OneOf(&'static [&'static str]),
    /// What a message calls it, and its test.
    Tested(&'static str, fn(&str) -> bool),
}

const TESTED: &[(&str, Syntax)] = &[
    ("text", Syntax::Text),
    ("single", Syntax::Tested("one value, without a comma", |text| !text.contains(','))),
    ("language", Syntax::Tested("a language tag such as en-GB", is_language)),
    ("double", Syntax::Tested("a number", |text| double(text).is_some())),
    ("amount", Syntax::Tested("a number of at least 0", |text| double(text).is_some_and(|number| number >= 0.0))),
    ("degree", Syntax::Tested("a number above -180 and up to 180", |text| is_angle(text, 180.0))),
    ("halfDegree", Syntax::Tested("a number above -90 and up to 90", |text| is_angle(text, 90.0))),
    (
        "century",
        Syntax::Tested("a whole number other than 0", |text| integer(text).is_some_and(|number| number != 0.0)),
    ),
    ("count", Syntax::Tested("a whole number of at least 0", |text| integer(text).is_some_and(|number| number >= 0.0))),
    (
        "ordinal",
        Syntax::Tested("a whole number of at least 1", |text| integer(text).is_some_and(|number| number >= 1.0)),
    ),
    ("month", Syntax::Tested("1 to 12", |text| integer(text).is_some_and(|number| (1.0..=12.0).contains(&number)))),
    // The schema excludes 2, which the table beside it lists.
    ("dimensions", Syntax::Tested("2 or 3", |text| integer(text).is_some_and(|number| (2.0..=3.0).contains(&number)))),
    ("rational", Syntax::Tested("a fraction such as 1/250", is_rational)),
    // XML Schema 1.0, which Annex N is written in, has no year 0.
    ("year", Syntax::Tested("a year such as 2001", |text| text.parse().is_ok_and(|year: GYear| year.year() != 0))),
    ("date", Syntax::Tested("a date such as 2001-08-31", |text| text.parse().is_ok_and(|date: Date| date.year() != 0))),
    ("dateTime", Syntax::Tested("a date and time such as 2001-08-31T15:40:00", is_date_time)),
    ("duration", Syntax::Tested("a duration such as P1Y2M or PT30S", |text| text.parse::<Duration>().is_ok())),
];

impl Syntax {
    pub(super) fn all() -> impl Iterator<Item = (&'static str, Self)> {
        TESTED.iter().copied().chain(CHOICES.iter().map(|(name, words)| (*name, Self::OneOf(words))))
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        Self::all().find(|(own, _)| *own == name).map(|(_, kind)| kind)
    }

    pub(super) fn accepts(self, text: &str) -> bool {
        match self {
            Self::Text => true,
            Self::OneOf(words) => words.contains(&text.trim_ascii()),
            Self::Tested(_, test) => test(text.trim_ascii()),
        }
    }
}

impl fmt::Display for Syntax {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text => f.write_str("text"),
            Self::OneOf(words) => write!(f, "one of {words:?}"),
            Self::Tested(description, _) => f.write_str(description),
        }
    }
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn double(text: &str) -> Option<f64> {
    let is_plain = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    text.parse().ok().filter(|_| is_plain || matches!(text, "INF" | "-INF" | "NaN"))
}

/// As a float, since a whole number may have any number of digits.
fn integer(text: &str) -> Option<f64> {
    text.parse().ok().filter(|_| is_digits(text.strip_prefix(['+', '-']).unwrap_or(text)))
}

/// RFC 3066, or nothing, by which XML takes back the language of a parent.
fn is_language(text: &str) -> bool {
    let is_subtag =
        |subtag: &str| (1..=8).contains(&subtag.len()) && subtag.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let starts_with_letters = text.bytes().take_while(|byte| *byte != b'-').all(|byte| byte.is_ascii_alphabetic());
    text.is_empty() || starts_with_letters && text.split('-').all(is_subtag)
}

fn is_angle(text: &str, most: f64) -> bool {
    double(text).is_some_and(|angle| -most < angle && angle <= most)
}

fn is_rational(text: &str) -> bool {
    text.split_once('/').is_some_and(|(numerator, denominator)| integer(numerator).is_some() && is_digits(denominator))
}

fn is_date_time(text: &str) -> bool {
    text.parse().is_ok_and(|time: DateTime| time.year() != 0)
}
