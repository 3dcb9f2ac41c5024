//! Matches a list of children to a layout, to find what its counts and lengths must say.
//!
//! It goes by the children's names, because after an edit the counts themselves cannot be trusted.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::vocabulary::named_layouts;
use super::{Expr, Field, Form, Item, Width, is_known_box};
use crate::FourCc;

/// One child of an element that was edited.
#[derive(Clone, Debug, Default)]
pub struct Child {
    /// Its element name.
    pub name: String,
    /// Whether it is a box.
    pub is_box: bool,
    /// Its value, if it is a number of whole bytes.
    pub value: Option<u64>,
    /// Its size in bytes.
    pub size: u64,
    /// Its size before the edit; `None` if it is new.
    pub old_size: Option<u64>,
}

/// A field that counts entries or bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Count {
    /// Its index among the children.
    pub field: usize,
    /// The value that it must have.
    pub now: u64,
    /// The value that it would have if only what is left of the old children counted, at their old sizes.
    pub kept: u64,
}

type Lines = &'static [Item];

/// The layouts that have counts, by element name. Those for unknown boxes are under the empty name.
static COUNTING: LazyLock<HashMap<String, Vec<Lines>>> = LazyLock::new(|| {
    let mut counting: HashMap<_, Vec<_>> = HashMap::new();
    for (name, lines) in named_layouts() {
        let mut has_count = false;
        Item::each_line(lines, &mut |line| match line {
            Item::Repeat(Some(count), _) | Item::Children(Some(count)) => has_count |= count.stated_by().is_some(),
            Item::Field(field) => has_count |= text_length(field).is_some(),
            _ => {}
        });
        if has_count {
            counting.entry(name).or_default().push(lines);
        }
    }
    counting
});

/// The layouts with counts that an element of this name may have.
pub fn counting_layouts(name: &str, is_box: bool) -> &'static [Lines] {
    let is_unknown = is_box && !FourCc::from_element_name(name).is_some_and(is_known_box);
    COUNTING.get(if is_unknown { "" } else { name }).map_or(&[], Vec::as_slice)
}

/// The counts among `children`; `None` if they are not of this layout.
pub fn counts(layout: Lines, children: &[Child]) -> Option<Vec<Count>> {
    let mut matcher = Matcher { children, ..Matcher::default() };
    matcher.lines(layout);
    children[matcher.next..].iter().all(|child| child.name == "content").then_some(matcher.counts)
}

/// The size of a field that is no number, if another field states that.
fn text_length(field: &Field) -> Option<&Expr> {
    match (&field.width, field.form) {
        (_, Form::Unsigned | Form::Signed) => None,
        (Width::Bytes(size), _) if size.stated_by().is_some() => Some(size),
        _ => None,
    }
}

#[derive(Default)]
struct Matcher<'c> {
    children: &'c [Child],
    next: usize,
    /// The fields in scope, each with its index among the children. A number that a layout works out has none.
    scope: Vec<(&'static str, Option<usize>)>,
    /// The first child of the innermost round. A field before it is shared by all rounds, so no one round can change it.
    round_start: usize,
    /// Whether a line has found no child, though it is sure to take bytes.
    lacks_child: bool,
    counts: Vec<Count>,
}

impl Matcher<'_> {
    fn take(&mut self, fits: impl FnOnce(&Child) -> bool) -> bool {
        let is_there = self.children.get(self.next).is_some_and(fits);
        self.next += usize::from(is_there);
        is_there
    }

    fn find(&self, name: &str) -> Option<Option<usize>> {
        self.scope.iter().rev().find(|(other, _)| *other == name).map(|(_, index)| *index)
    }

    fn value(&self, expr: &Expr) -> Option<u64> {
        expr.by_fields(|name| match self.find(name) {
            Some(index) => self.children[index?].value,
            None => Some(0),
        })
    }

    /// The field of this round that states `expr`.
    fn count_field(&self, expr: &Expr) -> Option<usize> {
        self.find(expr.stated_by()?)?.filter(|index| *index >= self.round_start)
    }

    /// Notes that `expr` must come to `now`.
    fn require(&mut self, expr: &Expr, now: u64, kept: u64) {
        let Some(field) = self.count_field(expr) else { return };
        let Some(stated) = self.children[field].value else { return };
        // What is measured in bytes may go on in the next segment.
        if expr.may_pass_the_end() && self.next == self.children.len() && stated > kept {
            return;
        }
        if let Some(now) = expr.solve(now, stated) {
            self.counts.push(Count { field, now, kept: expr.solve(kept, stated).unwrap_or(0) });
        }
    }

    fn require_bytes_since(&mut self, first: usize, expr: &Expr) {
        let children = &self.children[first..self.next];
        let kept = children.iter().filter_map(|child| child.old_size).sum();
        self.require(expr, children.iter().map(|child| child.size).sum(), kept);
    }

    fn lines(&mut self, lines: Lines) {
        for line in lines {
            match line {
                Item::Field(field) => self.field(field),
                Item::Group(group) => self.lacks_child |= !self.take(|child| child.name == group.name),
                Item::Repeat(count, round) => self.repeat(count.as_ref(), round),
                Item::Either(condition, yes, no) => self.either(self.value(condition), yes, no),
                Item::Include(included) => self.lines(included),
                Item::Let(name, _, value) => {
                    let same_field = value.field_name().filter(|_| value.solve(1, 0) == Some(1));
                    self.scope.push((name, same_field.and_then(|name| self.find(name)?)));
                }
                Item::Child => self.lacks_child |= !self.take(|child| child.is_box),
                Item::ChildOr(_, otherwise) => {
                    if !self.take(|child| child.is_box) {
                        self.lines(otherwise);
                    }
                }
                Item::Children(count) => self.repeat(count.as_ref(), &[Item::Child]),
                Item::Codestream | Item::Media => self.next = self.children.len(),
            }
        }
    }

    fn field(&mut self, field: &Field) {
        let index = self.next;
        if self.take(|child| !child.is_box && child.name == field.name) {
            self.scope.push((field.name, Some(index)));
        } else {
            self.lacks_child |= match &field.width {
                Width::Bytes(width) | Width::Bits(width) => self.value(width).is_some_and(|width| width > 0),
                Width::Fixed(_) | Width::Terminated | Width::Rest => true,
            };
        }
        if let Some(size) = text_length(field) {
            self.require_bytes_since(index, size);
        }
    }

    /// The children have the last word, as the condition may rest on a count.
    fn either(&mut self, condition: Option<u64>, yes: Lines, no: Lines) {
        let (likely, unlikely) = if condition == Some(0) { (no, yes) } else { (yes, no) };
        let first = self.next;
        if condition.is_some() {
            self.lines(likely);
        } else {
            self.attempt(likely);
        }
        if self.next == first {
            self.attempt(unlikely);
        }
    }

    /// Matches lines that may not apply. If they take no child, they leave no trace.
    fn attempt(&mut self, lines: Lines) {
        let (first, lacked_child) = (self.next, self.lacks_child);
        let (names, counts) = (self.scope.len(), self.counts.len());
        self.lines(lines);
        if self.next == first {
            self.lacks_child = lacked_child;
            self.scope.truncate(names);
            self.counts.truncate(counts);
        }
    }

    fn repeat(&mut self, count: Option<&Expr>, round: Lines) {
        let fixed_rounds = count.filter(|count| self.count_field(count).is_none()).and_then(|count| self.value(count));
        let (first, outer_start, lacked_child) = (self.next, self.round_start, self.lacks_child);
        let names = self.scope.len();
        let (mut rounds, mut kept_rounds) = (0, 0);
        while Some(rounds) != fixed_rounds {
            let start = self.next;
            self.round_start = start;
            self.lacks_child = false;
            self.lines(round);
            self.scope.truncate(names);
            if self.next == start {
                break;
            }
            rounds += 1;
            kept_rounds += u64::from(self.children[start].old_size.is_some());
        }
        // Rounds without fields, as in a `trun` that has only defaults, cannot be counted.
        let is_countable = rounds > 0 || self.lacks_child;
        self.round_start = outer_start;
        self.lacks_child = lacked_child;
        match count {
            Some(count) if count.may_pass_the_end() => self.require_bytes_since(first, count),
            Some(count) if is_countable => self.require(count, rounds, kept_rounds),
            _ => {}
        }
    }
}
