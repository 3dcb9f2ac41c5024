//! The kinds of value in Annex N, with the lexical forms that XML Schema gives them.

use std::fmt;

use super::table::CHOICES;

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Text,
    OneOf(&'static [&'static str]),
    /// What a message calls it, and its test.
    Tested(&'static str, fn(&str) -> bool),
}

const TESTED: &[(&str, Kind)] = &[
    ("text", Kind::Text),
    ("single", Kind::Tested("one value, without a comma", |text| !text.contains(','))),
    ("language", Kind::Tested("a language tag such as en-GB", is_language)),
    ("double", Kind::Tested("a number", |text| double(text).is_some())),
    ("amount", Kind::Tested("a number of at least 0", |text| double(text).is_some_and(|number| number >= 0.0))),
    ("degree", Kind::Tested("a number above -180 and up to 180", |text| is_angle(text, 180.0))),
    ("halfDegree", Kind::Tested("a number above -90 and up to 90", |text| is_angle(text, 90.0))),
    ("century", Kind::Tested("a whole number other than 0", |text| integer(text).is_some_and(|number| number != 0.0))),
    ("count", Kind::Tested("a whole number of at least 0", |text| integer(text).is_some_and(|number| number >= 0.0))),
    ("ordinal", Kind::Tested("a whole number of at least 1", |text| integer(text).is_some_and(|number| number >= 1.0))),
    ("month", Kind::Tested("1 to 12", |text| integer(text).is_some_and(|number| (1.0..=12.0).contains(&number)))),
    // The schema excludes 2, which the table beside it lists.
    ("dimensions", Kind::Tested("2 or 3", |text| integer(text).is_some_and(|number| (2.0..=3.0).contains(&number)))),
    ("rational", Kind::Tested("a fraction such as 1/250", is_rational)),
    ("year", Kind::Tested("a year such as 2001", |text| year(text).is_some_and(|(_, zone)| is_zone(zone)))),
    ("date", Kind::Tested("a date such as 2001-08-31", |text| after_date(text).is_some_and(is_zone))),
    ("dateTime", Kind::Tested("a date and time such as 2001-08-31T15:40:00", is_date_time)),
    ("duration", Kind::Tested("a duration such as P1Y2M or PT30S", is_duration)),
];

impl Kind {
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

impl fmt::Display for Kind {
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

fn split_digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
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

/// The two digits after `separator`, and the rest.
fn two_digits(text: &str, separator: char) -> Option<(u32, &str)> {
    let (digits, rest) = text.strip_prefix(separator)?.split_at_checked(2)?;
    Some((digits.parse().ok().filter(|_| is_digits(digits))?, rest))
}

/// The last four digits of a year, which tell whether it is a leap year, and the rest.
fn year(text: &str) -> Option<(u32, &str)> {
    let (digits, rest) = split_digits(text.strip_prefix('-').unwrap_or(text));
    // There is no year 0.
    if digits.bytes().all(|digit| digit == b'0') {
        return None;
    }
    Some((digits[digits.len().checked_sub(4)?..].parse().ok()?, rest))
}

fn after_date(text: &str) -> Option<&str> {
    let (year, rest) = year(text)?;
    let (month, rest) = two_digits(rest, '-')?;
    let (day, rest) = two_digits(rest, '-')?;
    let days = match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day).then_some(rest)
}

fn is_zone(text: &str) -> bool {
    let offset = || {
        let (hours, rest) = two_digits(text, '+').or(two_digits(text, '-'))?;
        let (minutes, rest) = two_digits(rest, ':')?;
        Some(rest.is_empty() && minutes < 60 && hours * 60 + minutes <= 14 * 60)
    };
    matches!(text, "" | "Z") || offset() == Some(true)
}

fn after_fraction(text: &str) -> Option<&str> {
    let Some((digits, rest)) = text.strip_prefix('.').map(split_digits) else { return Some(text) };
    (!digits.is_empty()).then_some(rest)
}

fn is_date_time(text: &str) -> bool {
    let zone = || {
        let (hour, rest) = two_digits(after_date(text)?, 'T')?;
        let (minute, rest) = two_digits(rest, ':')?;
        let (second, rest) = two_digits(rest, ':')?;
        after_fraction(rest).filter(|_| hour < 24 && minute < 60 && second < 60 || (hour, minute, second) == (24, 0, 0))
    };
    zone().is_some_and(is_zone)
}

fn is_duration(text: &str) -> bool {
    /// Whether the text is numbers, each followed by one of `units`, in that order.
    fn has_units(mut text: &str, units: [char; 3]) -> bool {
        for unit in units {
            let (digits, rest) = split_digits(text);
            let rest = if unit == 'S' { after_fraction(rest) } else { Some(rest) };
            text = rest.and_then(|rest| rest.strip_prefix(unit)).filter(|_| !digits.is_empty()).unwrap_or(text);
        }
        text.is_empty()
    }
    let Some(body) = text.strip_prefix('-').unwrap_or(text).strip_prefix('P') else { return false };
    let (days, time) = body.split_once('T').unwrap_or((body, ""));
    !body.is_empty() && !body.ends_with('T') && has_units(days, ['Y', 'M', 'D']) && has_units(time, ['H', 'M', 'S'])
}
