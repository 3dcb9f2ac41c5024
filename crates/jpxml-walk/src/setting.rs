//! The settings that messages point to. Each front has its own way to spell them.

use std::fmt;
use std::sync::OnceLock;

type Spelling = fn(&str) -> String;

static SPELLING: OnceLock<Spelling> = OnceLock::new();

/// From now on, messages show each setting as `spelling` gives it. A command makes flags of them.
pub fn spell_with(spelling: Spelling) {
    SPELLING.get_or_init(|| spelling);
}

/// A setting, by its name in snake case. It displays as "option scan", but see [`spell_with`].
pub struct Setting(pub &'static str);

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match SPELLING.get() {
            Some(spelling) => f.write_str(&spelling(self.0)),
            None => write!(f, "option {}", self.0),
        }
    }
}
