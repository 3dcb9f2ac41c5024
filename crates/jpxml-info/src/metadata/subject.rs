//! What the boxes around a piece of metadata say that it describes (Part 2, M.11.11 to M.11.13).

use jpxml_walk::{Element, FourCc};

/// Every item gets its own copy of the label and the targets, so both are bounded.
const MOST_TARGETS: usize = 64;
const LONGEST_LABEL: usize = 256;
const MORE: &str = "and more";

#[derive(Clone, Default)]
pub(super) struct Subject {
    pub(super) label: Option<String>,
    pub(super) attached_to: Vec<String>,
}

impl Subject {
    pub(super) fn attach(&mut self, target: String) {
        match self.attached_to.len() {
            ..MOST_TARGETS if !self.attached_to.contains(&target) => self.attached_to.push(target),
            MOST_TARGETS => self.attached_to.push(MORE.into()),
            _ => {}
        }
    }

    /// The first few targets.
    pub(super) fn in_short(&self) -> Vec<String> {
        match self.attached_to.split_at_checked(2) {
            Some((first, [_, _, ..])) => [first, &[MORE.into()]].concat(),
            _ => self.attached_to.clone(),
        }
    }

    pub(super) fn with(&self, target: String) -> Self {
        let mut subject = self.clone();
        subject.attach(target);
        subject
    }

    /// The label that it replaces becomes a target.
    pub(super) fn set_label(&mut self, bytes: &[u8]) {
        let text = String::from_utf8_lossy(&bytes[..bytes.len().min(LONGEST_LABEL)]);
        let mut label = String::new();
        for character in text.trim_end_matches('\0').chars() {
            match character {
                '"' | '\'' | '\\' => label.push(character),
                _ => label.extend(character.escape_debug()),
            }
        }
        if let Some(outer) = self.label.replace(label) {
            self.attach(format!("label {outer}"));
        }
    }

    /// Takes the label of an association, or of a codestream or layer header.
    pub(super) fn labelled_by(mut self, parent: &Element<'_>) -> Self {
        if let Some(label) = parent.boxes(b"lbl ").next() {
            self.set_label(label.body());
        }
        self
    }

    /// The subject of the boxes after the first in an association.
    pub(super) fn associated_by(mut self, asoc: &Element<'_>) -> Self {
        match asoc.typed_boxes().next() {
            Some((code, nlst)) if &code == b"nlst" => {
                for number in nlst.numbers().take(MOST_TARGETS + 1).map(|field| field.value) {
                    self.attach(match (number >> 24, number & 0xFF_FFFF) {
                        (0, 0) => "rendered result".into(),
                        (1, index) => format!("codestream {index}"),
                        (2, index) => format!("compositing layer {index}"),
                        _ => format!("entity 0x{number:08X}"),
                    });
                }
            }
            Some((code, first)) if !matches!(&code, b"lbl " | b"asoc" | b"free") => {
                self.attach(format!("{:?} box at offset {}", FourCc(code), first.offset()));
            }
            _ => {}
        }
        self
    }
}
