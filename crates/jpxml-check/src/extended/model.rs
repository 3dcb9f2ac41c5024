//! The table of definitions as types, and the matching of children against them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use super::table::DEFINITIONS;
use super::values::Syntax;

/// What an element may hold.
pub(super) struct Type {
    pub(super) content: Content,
    attributes: Vec<(&'static str, Syntax)>,
}

pub(super) enum Content {
    Value(Syntax),
    /// Sequences of which one must fit.
    Children(Vec<Vec<Slot>>),
}

/// One step of a sequence.
pub(super) struct Slot {
    /// The elements that can fill it, each with the name of its type.
    choices: Vec<(&'static str, &'static str)>,
    is_required: bool,
    repeats: bool,
}

static TYPES: LazyLock<BTreeMap<&str, Type>> = LazyLock::new(|| {
    let values =
        Syntax::all().map(|(name, kind)| (name, Type { content: Content::Value(kind), attributes: Vec::new() }));
    DEFINITIONS.iter().map(|(name, words)| (*name, Type::parse(words))).chain(values).collect()
});

/// The type of a root element.
pub(super) fn named(name: &str) -> Option<&'static Type> {
    TYPES.get(name)
}

/// The words of a definition, with those of the definitions that it takes in.
fn words_of(definition: &'static str) -> Vec<&'static str> {
    let included = |word: &str| DEFINITIONS.iter().find(|(name, _)| Some(*name) == word.strip_prefix(".."));
    let expand = |word| included(word).map_or_else(|| vec![word], |(_, other)| words_of(other));
    definition.split_ascii_whitespace().flat_map(expand).collect()
}

fn name_and_type(word: &'static str) -> (&'static str, &'static str) {
    word.split_once(':').unwrap_or((word, word))
}

impl Type {
    fn parse(definition: &'static str) -> Self {
        let (mut sequences, mut sequence, mut value, mut attributes) = (Vec::new(), Vec::new(), None, Vec::new());
        for word in words_of(definition) {
            if let Some((name, kind)) = word.strip_prefix('@').map(name_and_type) {
                attributes.push((name, Syntax::named(kind).unwrap_or(Syntax::Text)));
            } else if let Some(kind) = word.strip_prefix('=') {
                value = Syntax::named(kind);
            } else if word == "/" {
                sequences.push(std::mem::take(&mut sequence));
            } else {
                let choices = word.trim_end_matches(['?', '*', '+']).split('|').map(name_and_type).collect();
                let (is_required, repeats) = (!word.ends_with(['?', '*']), word.ends_with(['*', '+']));
                sequence.push(Slot { choices, is_required, repeats });
            }
        }
        sequences.push(sequence);
        Self { content: value.map_or(Content::Children(sequences), Content::Value), attributes }
    }

    fn sequences(&self) -> &[Vec<Slot>] {
        if let Content::Children(sequences) = &self.content { sequences } else { &[] }
    }

    fn choices(&self) -> impl Iterator<Item = &(&'static str, &'static str)> {
        self.sequences().iter().flatten().flat_map(|slot| &slot.choices)
    }

    pub(super) fn child(&self, name: &str) -> Option<&'static Self> {
        let (_, kind) = self.choices().find(|(own, _)| *own == name)?;
        TYPES.get(kind).or(TYPES.get("text"))
    }

    pub(super) fn attribute(&self, name: &str) -> Option<Syntax> {
        self.attributes.iter().find(|(own, _)| *own == name).map(|(_, kind)| *kind)
    }
}

/// For each sequence of a type that still fits, the number of slots that the children so far have used up.
#[derive(Clone, Copy)]
pub(super) struct Cursor([Option<usize>; 2]);

impl Cursor {
    pub(super) const START: Self = Self([Some(0); 2]);

    /// The slots of a sequence that the next child can fill, with their indexes.
    fn open_slots(sequence: &[Slot], used: usize) -> impl Iterator<Item = (usize, &Slot)> {
        let first = used - usize::from(used > 0 && sequence[used - 1].repeats);
        let last = (used..sequence.len()).find(|index| sequence[*index].is_required).unwrap_or(sequence.len());
        sequence.iter().enumerate().take(last + 1).skip(first)
    }

    fn fitting(self, definition: &Type) -> impl Iterator<Item = (usize, &[Slot], usize)> {
        let sequences = definition.sequences().iter().zip(self.0).enumerate();
        sequences.filter_map(|(index, (sequence, used))| Some((index, &sequence[..], used?)))
    }

    /// Moves past a child, or stays and returns false if the child cannot come here.
    pub(super) fn advance(&mut self, definition: &Type, name: &str) -> bool {
        let mut next = [None; 2];
        for (index, sequence, used) in self.fitting(definition) {
            let takes_it = |(_, slot): &(usize, &Slot)| slot.choices.iter().any(|(own, _)| *own == name);
            next[index] = Self::open_slots(sequence, used).find(takes_it).map(|(slot, _)| slot + 1);
        }
        let fits = next.iter().any(Option::is_some);
        if fits {
            self.0 = next;
        }
        fits
    }

    pub(super) fn is_complete(self, definition: &Type) -> bool {
        self.fitting(definition).any(|(_, sequence, used)| sequence[used..].iter().all(|slot| !slot.is_required))
    }

    /// What can come next, for a message.
    pub(super) fn expected(self, definition: &Type) -> String {
        let slots = self.fitting(definition).flat_map(|(_, sequence, used)| Self::open_slots(sequence, used));
        let mut names = Vec::new();
        for (name, _) in slots.flat_map(|(_, slot)| &slot.choices) {
            if !names.contains(name) {
                names.push(*name);
            }
        }
        if names.is_empty() { "no more elements".into() } else { names.join(" or ") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_word_of_the_table_means_something() {
        for (owner, definition) in TYPES.iter() {
            assert!(definition.sequences().len() <= Cursor::START.0.len(), "{owner} has too many sequences");
            for (name, kind) in definition.choices() {
                assert!(name.bytes().all(|byte| matches!(byte, b'A'..=b'Z' | b'0'..=b'9' | b'_')), "{name} in {owner}");
                assert!(name == kind || TYPES.contains_key(kind), "{kind} in {owner} is not defined");
            }
        }
    }
}
