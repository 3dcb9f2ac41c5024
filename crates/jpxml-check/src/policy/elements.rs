//! Reads a policy into a tree, and refuses every element and attribute that is not supported.

use roxmltree::Node;

use super::error::PolicyError;
use crate::log::Quoted;
use crate::xml::{Fault, FaultKind, Text};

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
    let mut text = Text::decode(&document[..document.len().min(LARGEST)]);
    let line_ends: Vec<_> = text.characters.match_indices('\n').map(|(position, _)| position).collect();
    let line_of = |position| line_ends.partition_point(|end| *end < position) as u32 + 1;
    let refusal = |position, cause| Err(PolicyError { line: line_of(position), cause });
    if document.len() > LARGEST {
        return refusal(usize::MAX, "a policy may have 1 MiB".into());
    }
    match text.parse() {
        Ok((tree, None)) => convert(tree.root_element(), &["schema"], &line_of),
        Ok((tree, Some(_))) => refusal(tree.root_element().range().start, "a DOCTYPE is not supported".into()),
        Err(Fault { kind: FaultKind::Unsupported, position, message }) => {
            refusal(position, format!("a policy {message} is not supported"))
        }
        Err(Fault { position, message, .. }) => refusal(position, message),
    }
}

/// `expected` names the elements that may stand here. The grammar bounds the depth of the recursion.
fn convert(node: Node<'_, '_>, expected: &[&str], line_of: &impl Fn(usize) -> u32) -> Result<Element, PolicyError> {
    let line = line_of(node.range().start);
    let refusal = |cause| Err(PolicyError { line, cause });
    let (found, namespace) = (node.tag_name().name(), node.tag_name().namespace().unwrap_or_default());
    if namespace != NAMESPACE {
        let namespace = Quoted(namespace);
        return refusal(format!("<{found}> in the namespace {namespace} is not supported; expected {NAMESPACE}"));
    }
    let Some((name, allowed, children)) = GRAMMAR.iter().find(|(own, ..)| *own == found && expected.contains(own))
    else {
        let place = node.parent_element().map(|parent| format!("in <{}>", parent.tag_name().name()));
        return refusal(format!("<{found}> is not supported {}", place.as_deref().unwrap_or("as the root")));
    };
    let mut element = Element { name, line, attributes: Vec::new(), children: Vec::new(), texts: Vec::new() };
    // An attribute with a prefix is not Schematron's.
    for attribute in node.attributes().filter(|attribute| attribute.namespace().is_none()) {
        let (attribute, value) = (attribute.name(), attribute.value());
        let is_default = attribute == "abstract" && value == "false";
        if !allowed.contains(&attribute) && !LABELS.contains(&attribute) && !is_default {
            return refusal(format!("the attribute {attribute} of <{name}> is not supported"));
        }
        element.attributes.push((attribute.into(), value.into()));
    }
    let mut text = String::new();
    for child in node.children() {
        if child.is_element() {
            element.children.push(convert(child, children, line_of)?);
            element.texts.push(std::mem::take(&mut text));
        } else if child.is_text() {
            text.extend(child.text());
        }
    }
    element.texts.push(text);
    Ok(element)
}
