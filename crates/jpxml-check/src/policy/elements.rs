//! Reads a policy into a tree, and refuses every element and attribute that is not supported.

use std::ops::ControlFlow;

use super::PolicyError;
use crate::log::Quoted;
use crate::xml::{self, Handler, Tag, Text};

const NAMESPACE: &str = "http://purl.oclc.org/dsdl/schematron";
const LARGEST: usize = 1 << 20;

/// Each element with its attributes and its children.
const GRAMMAR: &[(&str, &[&str], &[&str])] = &[
    ("schema", &["queryBinding", "schemaVersion"], &["title", "p", "ns", "let", "pattern"]),
    ("ns", &["prefix", "uri"], &[]),
    ("let", &["name", "value"], &[]),
    ("pattern", &["name"], &["title", "p", "let", "rule"]),
    ("rule", &["context", "role", "flag"], &["p", "let", "assert", "report"]),
    ("assert", &["test", "role", "flag"], &["value-of", "name"]),
    ("report", &["test", "role", "flag"], &["value-of", "name"]),
    ("value-of", &["select"], &[]),
    ("name", &["path"], &[]),
    ("title", &[], &[]),
    ("p", &["class"], &[]),
];
/// These only label or document an element.
const LABELS: &[&str] = &["id", "see", "icon", "fpi"];

pub(super) struct Element {
    pub(super) name: &'static str,
    pub(super) line: u32,
    attributes: Vec<(String, String)>,
    pub(super) children: Vec<Element>,
    /// The text before each child, and after the last.
    pub(super) texts: Vec<String>,
}

impl Element {
    pub(super) fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(own, _)| own == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn required(&self, name: &str) -> Result<&str, PolicyError> {
        self.attribute(name).ok_or_else(|| self.refusal(format!("<{}> needs the attribute {name}", self.name)))
    }

    pub(super) fn named(&self, name: &'static str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub(super) fn refusal(&self, cause: String) -> PolicyError {
        PolicyError { line: self.line, cause }
    }
}

pub(super) fn read(document: &[u8]) -> Result<Element, PolicyError> {
    let text = Text::decode(&document[..document.len().min(LARGEST)]);
    let line_ends = text.characters.match_indices('\n').map(|(position, _)| position).collect();
    let mut reader = Reader { line_ends, open: Vec::new(), outcome: None };
    if let Some(name) = &text.unknown_encoding {
        return Err(reader.refusal(0, format!("the encoding {} is not supported", Quoted(name))));
    }
    if let Some((position, cause)) = text.first_fault() {
        return Err(reader.refusal(position, cause));
    }
    if document.len() > LARGEST {
        return Err(reader.refusal(usize::MAX, "a policy may have 1 MiB".into()));
    }
    xml::parse(&text, &mut reader).map_err(|fault| reader.refusal(fault.position, fault.message))?;
    reader.outcome.expect("a well-formed document has a root")
}

struct Reader {
    line_ends: Vec<usize>,
    open: Vec<Element>,
    outcome: Option<Result<Element, PolicyError>>,
}

impl Reader {
    fn refusal(&self, position: usize, cause: String) -> PolicyError {
        PolicyError { line: self.line_of(position), cause }
    }

    fn line_of(&self, position: usize) -> u32 {
        self.line_ends.partition_point(|end| *end < position) as u32 + 1
    }

    fn element(&self, tag: &Tag<'_>) -> Result<Element, String> {
        let rules_of = |name: &str| GRAMMAR.iter().find(|(own, ..)| *own == name);
        let parent = self.open.last().map(|parent| parent.name);
        let siblings = parent.and_then(rules_of).map_or(&["schema"][..], |(_, _, children)| children);
        let found = tag.name;
        if tag.doctype.is_some() {
            return Err("a DOCTYPE is not supported".into());
        }
        if tag.namespace != NAMESPACE {
            return Err(format!(
                "<{found}> in the namespace {} is not supported; expected {NAMESPACE}",
                Quoted(tag.namespace)
            ));
        }
        let Some((name, allowed, _)) = rules_of(found).filter(|_| siblings.contains(&found)) else {
            return Err(format!(
                "<{found}> is not supported {}",
                parent.map_or("as the root".into(), |own| format!("in <{own}>"))
            ));
        };
        let mut attributes = Vec::new();
        // An attribute with a prefix is not Schematron's.
        for (attribute, value) in tag.attributes.iter().filter(|(attribute, _)| !attribute.contains(':')) {
            let is_default = *attribute == "abstract" && value == "false";
            if !allowed.contains(attribute) && !LABELS.contains(attribute) && !is_default {
                return Err(format!("the attribute {attribute} of <{name}> is not supported"));
            }
            attributes.push((attribute.to_string(), value.to_string()));
        }
        Ok(Element {
            name,
            line: self.line_of(tag.position),
            attributes,
            children: Vec::new(),
            texts: vec![String::new()],
        })
    }
}

impl Handler for Reader {
    fn start(&mut self, tag: &Tag<'_>) -> ControlFlow<()> {
        match self.element(tag) {
            Ok(element) => self.open.push(element),
            Err(cause) => self.outcome = Some(Err(self.refusal(tag.position, cause))),
        }
        if self.outcome.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn text(&mut self, text: Option<&str>) {
        if let Some(last) = self.open.last_mut().and_then(|element| element.texts.last_mut()) {
            last.push_str(text.unwrap_or_default());
        }
    }

    fn end(&mut self) {
        let Some(element) = self.open.pop() else { return };
        match self.open.last_mut() {
            Some(parent) => {
                parent.children.push(element);
                parent.texts.push(String::new());
            }
            None => self.outcome = Some(Ok(element)),
        }
    }
}
