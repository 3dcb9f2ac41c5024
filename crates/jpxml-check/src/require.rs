//! Holds a numeric field to the values that a rule allows.

use std::ops::RangeInclusive;

use jpxml_walk::views::Number;

use crate::log::Log;
use crate::rules::Rule;

pub(crate) trait Require {
    /// Reports a value outside `allowed`, and says whether it is inside.
    fn require(self, log: &mut Log, rule: &'static Rule, allowed: RangeInclusive<u64>) -> bool;
    /// Reports a value that is none of those `allowed`.
    fn require_one_of(self, log: &mut Log, rule: &'static Rule, allowed: &[u64]);
    /// Reports a value that has any of the `reserved` bits.
    fn require_clear(self, log: &mut Log, rule: &'static Rule, reserved: u64);
    /// Reports an index that is not one of the `count` things that are numbered from 0.
    fn require_index(self, log: &mut Log, rule: &'static Rule, count: u64, things: &str);
    /// Reports a depth of over 38 bits. It is stored less one, under a bit for the sign.
    fn require_depth(self, log: &mut Log, rule: &'static Rule);
}

impl Require for Number {
    fn require(self, log: &mut Log, rule: &'static Rule, allowed: RangeInclusive<u64>) -> bool {
        let Self { name, value, offset } = self;
        let is_allowed = allowed.contains(&value);
        match allowed.into_inner() {
            _ if is_allowed => {}
            (least, most) if least == most => report!(log, *rule, offset, "{name} is {value}; expected {least}"),
            (least, u64::MAX) => report!(log, *rule, offset, "{name} is {value}; expected at least {least}"),
            (least, most) => report!(log, *rule, offset, "{name} is {value}; expected {least} to {most}"),
        }
        is_allowed
    }

    fn require_one_of(self, log: &mut Log, rule: &'static Rule, allowed: &[u64]) {
        if !allowed.contains(&self.value) {
            report!(log, *rule, self.offset, "{} is {}; expected one of {allowed:?}", self.name, self.value);
        }
    }

    fn require_clear(self, log: &mut Log, rule: &'static Rule, reserved: u64) {
        let Self { name, value, offset } = self;
        if value & reserved != 0 {
            report!(log, *rule, offset, "{name} is 0x{value:02X}; expected the bits 0x{reserved:02X} clear");
        }
    }

    fn require_index(self, log: &mut Log, rule: &'static Rule, count: u64, things: &str) {
        let Self { name, value, offset } = self;
        if value >= count {
            report!(log, *rule, offset, "{name} is {value}; expected less than {count}, the number of {things}");
        }
    }

    fn require_depth(self, log: &mut Log, rule: &'static Rule) {
        self.part("the bit depth", (self.value & 0x7F) + 1).require(log, rule, 1..=38);
    }
}
