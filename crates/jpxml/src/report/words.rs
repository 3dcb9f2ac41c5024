//! Numbers as people read them.

pub use jpxml_info::words::{counted, grouped};
pub use jpxml_walk::meaning::rounded;

/// With three significant digits, unless it has more before the point.
pub fn three_digits(number: f64) -> String {
    let scale = 10_f64.powi((2 - number.abs().max(0.1).log10().floor() as i32).max(0));
    rounded((number * scale).round() / scale)
}

/// With a decimal prefix before the unit.
pub fn scaled(number: f64, unit: &str) -> String {
    let prefixes = [("T", 1e12), ("G", 1e9), ("M", 1e6), ("k", 1e3)];
    let (prefix, scale) = prefixes.into_iter().find(|(_, scale)| number >= 0.9995 * scale).unwrap_or(("", 1.0));
    format!("{} {prefix}{unit}", three_digits(number / scale))
}

/// A number of bytes.
pub fn bytes(count: u64) -> String {
    if count < 1000 { counted(count, "byte") } else { scaled(count as f64, "B") }
}

/// As seconds, or from a minute on as hours, minutes and seconds.
pub fn duration(seconds: f64) -> String {
    if seconds < 60.0 {
        return format!("{} s", rounded(seconds));
    }
    let milliseconds = (seconds * 1000.0).round() as u64;
    let whole = milliseconds / 1000;
    format!("{}:{:02}:{:02}.{:03}", whole / 3600, whole / 60 % 60, whole % 60, milliseconds % 1000)
}
