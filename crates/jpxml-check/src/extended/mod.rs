//! The extended metadata of JPX (Part 2, Annex N).

mod model;
mod table;
mod values;

use jpxml_info::MetadataKind;
use jpxml_walk::Element;
use roxmltree::{Document, Node};

use self::model::{Content, Cursor, Type};
use crate::log::{Log, Quoted};
use crate::rules::extended::*;
use crate::xml::doctype::Doctype;

/// That of the schema in N.9, which real files use, and that of N.4.2.
const NAMESPACES: [&str; 2] = ["http://www.jpeg.org/jpx/1.0/xml", "http://www.jpeg.org/jpx"];

/// The formal public identifier of the DTD (N.4.3).
const PUBLIC_ID: &str = "-//SC29WG1/DTD JPXXML/XML//EN";
/// The children of COORD_LOC, which GPS has with `GPS_` before their names.
const COORDINATES: [&str; 3] = ["LONGITUDE", "LATITUDE", "ALTITUDE"];

pub(crate) fn report_rights_not_xml(jp2i: &Element<'_>, log: &mut Log) {
    log.apply(&SET);
    report!(log, METADATA_IN_WRONG_BOX, jp2i.offset(), "'jp2i' does not hold XML; expected an IPR document");
}

/// Checks a document, if it is one of Annex N's or should be. `place` gives the offset in the file of a position in it.
pub(crate) fn check(
    document: &Document<'_>,
    doctype: Option<&Doctype>,
    is_rights_box: bool,
    place: &dyn Fn(usize) -> u64,
    log: &mut Log,
) {
    let root = document.root_element();
    let (name, namespace, offset) = (root.tag_name().name(), namespace_of(root), place(root.range().start));
    let (kind, quoted) = (MetadataKind::of_root(name), Quoted(name));
    if kind.is_some() || is_rights_box {
        log.apply(&SET);
    }
    match (kind == Some(MetadataKind::Ipr), is_rights_box) {
        (true, false) => report!(log, METADATA_IN_WRONG_BOX, offset, "IPR is in an XML box; expected 'jp2i'"),
        (false, true) => report!(log, METADATA_IN_WRONG_BOX, offset, "'jp2i' holds {quoted}; expected IPR"),
        _ => {}
    }
    let Some(definition) = kind.and_then(|_| model::named(name)) else { return };
    // A document that is written to the DTD may leave the namespace to it.
    if !(NAMESPACES.contains(&namespace) || namespace.is_empty() && doctype.is_some()) {
        let (found, expected) = (Quoted(namespace), NAMESPACES[0]);
        report!(log, METADATA_NAMESPACE, offset, "{quoted} is in the namespace {found}; expected {expected:?}");
    }
    if let Some(doctype) = doctype {
        check_doctype(doctype, name, offset, log);
    }
    check_schema_location(root, offset, log);
    Validator { namespace, place, log }.check_element(root, definition, &mut [false; 3]);
}

fn namespace_of<'d>(element: Node<'d, '_>) -> &'d str {
    element.tag_name().namespace().unwrap_or_default()
}

/// N.4.3.
fn check_doctype(doctype: &Doctype, root: &str, offset: u64, log: &mut Log) {
    if doctype.name.rsplit(':').next() != Some(root) {
        report!(log, METADATA_DOCTYPE, offset, "the DOCTYPE is named {}; expected {root}", Quoted(&doctype.name));
    }
    let found = doctype.public_id.as_deref().unwrap_or_default();
    if doctype.has_external_dtd && !found.split_ascii_whitespace().eq(PUBLIC_ID.split(' ')) {
        report!(log, METADATA_DOCTYPE, offset, "the public identifier is {}; expected {PUBLIC_ID:?}", Quoted(found));
    }
}

/// N.4.4.
fn check_schema_location(root: Node<'_, '_>, offset: u64, log: &mut Log) {
    for attribute in root.attributes() {
        let (name, value) = (attribute.name(), attribute.value());
        let has_pair = || {
            let words: Vec<_> = value.split_ascii_whitespace().collect();
            words.chunks_exact(2).any(|pair| NAMESPACES.contains(&pair[0]))
        };
        if name == "noNamespaceSchemaLocation" || name == "schemaLocation" && !has_pair() {
            let expected = format!("a schemaLocation of {:?} and a URL", NAMESPACES[0]);
            report!(log, METADATA_NAMESPACE, offset, "{name} is {}; expected {expected}", Quoted(value));
        }
    }
}

struct Validator<'v> {
    /// The namespace of the root, which its descendants must share.
    namespace: &'v str,
    place: &'v dyn Fn(usize) -> u64,
    log: &'v mut Log,
}

impl Validator<'_> {
    /// `given` says which of the [`COORDINATES`] the grandchildren of the element's parent have given so far.
    fn check_element(&mut self, element: Node<'_, '_>, definition: &Type, given: &mut [bool; 3]) {
        let (name, offset) = (element.tag_name().name(), (self.place)(element.range().start));
        self.check_attributes(element, definition, offset);
        let mut cursor = Cursor::START;
        let mut given_inside = [false; 3];
        let mut value = String::new();
        // One fault is reported for the contents of an element, as the next ones mostly follow from it.
        let mut is_faulty = false;
        for child in element.children() {
            if child.is_element() {
                let (found, offset) = (child.tag_name().name(), (self.place)(child.range().start));
                self.check_namespace(child, offset);
                if !is_faulty && !cursor.advance(definition, found) {
                    is_faulty = true;
                    let (found, expected) = (Quoted(found), cursor.expected(definition));
                    let message = format_args!("found {found} in {name}; expected {expected}");
                    self.log.add(&METADATA_UNEXPECTED_ELEMENT, offset, message);
                }
                if let Some(definition) = definition.child(found) {
                    self.check_coordinate(found, offset, given);
                    self.check_element(child, definition, &mut given_inside);
                }
            } else if let Some(text) = child.text().filter(|_| child.is_text() && !is_faulty) {
                if let Content::Value(_) = definition.content {
                    value.push_str(text);
                } else if !text.trim_ascii().is_empty() {
                    is_faulty = true;
                    let text = Quoted(text.trim_ascii());
                    let message = format_args!("{name} has the text {text}; expected only elements");
                    self.log.add(&METADATA_UNEXPECTED_TEXT, offset, message);
                }
            }
        }
        match &definition.content {
            _ if is_faulty => {}
            Content::Value(kind) if !kind.accepts(&value) => {
                report!(self.log, METADATA_BAD_VALUE, offset, "{name} is {}; expected {kind}", Quoted(&value));
            }
            Content::Children(_) if !cursor.is_complete(definition) => {
                let expected = cursor.expected(definition);
                report!(self.log, METADATA_MISSING_ELEMENT, offset, "{name} ends early; expected {expected}");
            }
            _ => {}
        }
    }

    fn check_namespace(&mut self, element: Node<'_, '_>, offset: u64) {
        if namespace_of(element) != self.namespace {
            let [name, found, expected] =
                [element.tag_name().name(), namespace_of(element), self.namespace].map(Quoted);
            report!(self.log, METADATA_NAMESPACE, offset, "{name} is in the namespace {found}; expected {expected}");
        }
    }

    /// A location must repeat its GPS position in COORD_LOC, which comes first (N.7.1.15.2).
    fn check_coordinate(&mut self, name: &str, offset: u64, given: &mut [bool; 3]) {
        let plain = name.strip_prefix("GPS_").unwrap_or(name);
        let Some(index) = COORDINATES.iter().position(|own| *own == plain) else { return };
        if name == plain {
            given[index] = true;
        } else if !given[index] {
            let message = format_args!("found {name}; expected {plain} in COORD_LOC before it");
            self.log.add(&METADATA_MISSING_ELEMENT, offset, message);
        }
    }

    fn check_attributes(&mut self, element: Node<'_, '_>, definition: &Type, offset: u64) {
        let owner = element.tag_name().name();
        for attribute in element.attributes() {
            let (name, value) = (attribute.name(), Quoted(attribute.value()));
            match definition.attribute(name) {
                Some(kind) if kind.accepts(value.0) => {}
                Some(kind) => {
                    report!(self.log, METADATA_BAD_VALUE, offset, "{name} of {owner} is {value}; expected {kind}")
                }
                None if matches!(name, "schemaLocation" | "noNamespaceSchemaLocation") => {}
                None => {
                    let name = Quoted(&element.document().input_text()[attribute.range_qname()]);
                    let message = format_args!("{owner} has {name}; expected no such attribute");
                    self.log.add(&METADATA_UNEXPECTED_ATTRIBUTE, offset, message);
                }
            }
        }
    }
}
