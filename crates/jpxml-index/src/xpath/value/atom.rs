//! Atomic values. The common types are our own, and the rest stay as the engine made them.

use std::borrow::Cow;
use std::sync::Arc;

use ibig::IBig;
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;
use xee_xpath::Atomic;
use xee_xpath::atomic::StringType;

use super::engine;

#[derive(Clone)]
pub(crate) enum Atom {
    Boolean(bool),
    Integer(i128),
    Decimal(Decimal),
    Double(f64),
    String(Arc<str>),
    /// The value of a node.
    Untyped(Arc<str>),
    /// The same where it is an integer, which is seldom worth spelling out.
    Digits(i128),
    Other(Atomic),
}

impl Atom {
    pub fn string(text: impl Into<Arc<str>>) -> Self {
        Self::String(text.into())
    }

    pub fn untyped(text: impl Into<Arc<str>>) -> Self {
        Self::Untyped(text.into())
    }

    pub fn is_untyped(&self) -> bool {
        matches!(self, Self::Untyped(_) | Self::Digits(_))
    }

    pub fn is_text(&self) -> bool {
        matches!(self, Self::Untyped(_) | Self::Digits(_) | Self::String(_) | Self::Other(Atomic::String(..)))
    }

    pub fn is_number(&self) -> bool {
        match self {
            Self::Other(atomic) => atomic.is_numeric(),
            own => matches!(own, Self::Integer(_) | Self::Decimal(_) | Self::Double(_)),
        }
    }

    pub fn is_nan(&self) -> bool {
        self.is_number() && self.to_double().is_some_and(f64::is_nan)
    }

    /// What `string()` gives.
    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::String(text) | Self::Untyped(text) => Cow::Borrowed(text),
            Self::Boolean(truth) => truth.to_string().into(),
            Self::Integer(number) | Self::Digits(number) => itoa::Buffer::new().format(*number).to_string().into(),
            Self::Decimal(number) => number.normalize().to_string().into(),
            Self::Double(number) => double_text(*number).into(),
            Self::Other(atomic) => engine::text(atomic).into(),
        }
    }

    /// The integer that it is or spells.
    pub fn to_integer(&self) -> Option<i128> {
        match self {
            Self::Integer(number) | Self::Digits(number) => Some(*number),
            Self::String(_) | Self::Untyped(_) | Self::Other(Atomic::Integer(..)) => {
                self.text().trim_ascii().parse().ok()
            }
            _ => None,
        }
    }

    /// What a cast to `xs:double` gives.
    #[inline]
    pub fn to_double(&self) -> Option<f64> {
        match self {
            Self::Boolean(truth) => Some(u8::from(*truth).into()),
            // Processors convert 64 bits at once.
            Self::Integer(number) | Self::Digits(number) if let Ok(short) = i64::try_from(*number) => {
                Some(short as f64)
            }
            Self::Integer(number) | Self::Digits(number) => Some(*number as f64),
            Self::Decimal(number) => decimal_to_double(number),
            Self::Double(number) => Some(*number),
            Self::Other(Atomic::Float(number)) => Some(number.0.into()),
            _ if self.is_text() || self.is_number() => parse_double(&self.text()),
            _ => None,
        }
    }

    /// Its effective boolean value, if its type has one.
    pub fn truth(&self) -> Option<bool> {
        match self {
            Self::Boolean(truth) => Some(*truth),
            _ if self.is_text() => Some(!self.text().is_empty()),
            _ if self.is_number() => self.to_double().map(|number| number != 0.0 && !number.is_nan()),
            _ => None,
        }
    }

    pub fn described(&self) -> String {
        match self {
            _ if self.is_text() => format!("the text {}", self.quoted()),
            _ if self.is_number() => format!("the number {}", self.text()),
            _ => format!("the value {}", self.quoted()),
        }
    }

    /// The start of its text, which cannot act on a terminal.
    pub fn quoted(&self) -> String {
        let text = self.text();
        let words = text.split_ascii_whitespace().flat_map(|word| " ".chars().chain(word.chars()));
        format!("{:?}", words.skip(1).take(40).collect::<String>())
    }

    /// As the engine takes it.
    pub fn exported(&self) -> Atomic {
        match self {
            Self::Boolean(truth) => (*truth).into(),
            Self::Integer(number) => IBig::from(*number).into(),
            Self::Decimal(number) => (*number).into(),
            Self::Double(number) => (*number).into(),
            Self::String(text) => (&**text).into(),
            Self::Untyped(_) | Self::Digits(_) => Atomic::Untyped(self.text().into()),
            Self::Other(atomic) => atomic.clone(),
        }
    }

    pub fn imported(atomic: Atomic) -> Self {
        match &atomic {
            Atomic::Boolean(truth) => Self::Boolean(*truth),
            // A subtype, such as `xs:byte`, must stay what it is.
            Atomic::Integer(subtype, number)
                if matches!(Atomic::from(IBig::from(0)), Atomic::Integer(plain, _) if plain == *subtype)
                    && let Ok(number) = i128::try_from(&**number) =>
            {
                Self::Integer(number)
            }
            Atomic::Decimal(number) => Self::Decimal(**number),
            Atomic::Double(number) => Self::Double(number.0),
            Atomic::String(StringType::String, text) => Self::string(&**text),
            Atomic::Untyped(text) => Self::untyped(&**text),
            _ => Self::Other(atomic),
        }
    }
}

/// The nearest double. One division gives that where both of its operands are exact.
fn decimal_to_double(number: &Decimal) -> Option<f64> {
    if number.mantissa().abs() < 1 << f64::MANTISSA_DIGITS && number.scale() <= 18 {
        return Some(number.mantissa().to_f64()? / 10_u64.pow(number.scale()) as f64);
    }
    number.to_string().parse().ok()
}

fn parse_double(text: &str) -> Option<f64> {
    let text = text.trim_ascii();
    // Rust also reads "inf" and "nan", which XPath does not.
    let is_numeral = text.bytes().all(|byte| byte.is_ascii_digit() || b"+-.eE".contains(&byte));
    if is_numeral || matches!(text, "INF" | "+INF" | "-INF" | "NaN") { text.parse().ok() } else { None }
}

fn double_text(number: f64) -> String {
    if number.is_infinite() {
        return number.to_string().to_uppercase();
    }
    if number == 0.0 || number.is_nan() || (1e-6..1e6).contains(&number.abs()) {
        return number.to_string();
    }
    let text = format!("{number:E}");
    if text.contains('.') { text } else { text.replace('E', ".0E") }
}
