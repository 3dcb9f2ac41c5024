//! The extended metadata of JPX (Part 2, Annex N), checked while its XML is parsed.

mod model;
mod table;
mod values;

use std::ops::ControlFlow;

use jpxml_walk::Element;

use self::model::{Content, Cursor, Type};
use crate::MetadataKind;
use crate::limits::XML_DEPTH;
use crate::log::{Log, Quoted};
use crate::rules::extended::*;
use crate::xml::{Handler, Tag};

/// That of the schema in N.9, which real files use, and that of N.4.2.
const NAMESPACES: [&str; 2] = ["http://www.jpeg.org/jpx/1.0/xml", "http://www.jpeg.org/jpx"];

/// The formal public identifier of the DTD (N.4.3).
const PUBLIC_ID: &str = "-//SC29WG1/DTD JPXXML/XML//EN";
/// The children of COORD_LOC, which GPS has with `GPS_` before their names.
const COORDINATES: [&str; 3] = ["LONGITUDE", "LATITUDE", "ALTITUDE"];

/// The kind of a document with this root element, if it is one of Annex N's.
pub(crate) fn kind_of_root(name: &str) -> Option<MetadataKind> {
    match name {
        "IMAGE_CREATION" => Some(MetadataKind::ImageCreation),
        "CONTENT_DESCRIPTION" => Some(MetadataKind::ContentDescription),
        "HISTORY" => Some(MetadataKind::History),
        "IPR" => Some(MetadataKind::Ipr),
        "IMAGE_ID" => Some(MetadataKind::ImageId),
        _ => None,
    }
}

pub(crate) fn report_rights_not_xml(jp2i: &Element<'_>, log: &mut Log) {
    log.apply(&SET);
    report!(log, METADATA_IN_WRONG_BOX, jp2i.offset(), "'jp2i' does not hold XML; expected an IPR document");
}

pub(crate) struct Validator<'v> {
    is_rights_box: bool,
    /// The offset in the file of a position in the document.
    place: &'v dyn Fn(usize) -> u64,
    log: &'v mut Log,
    /// The namespace of the root, which its descendants must share.
    namespace: String,
    open: Vec<Open>,
    /// The depth inside an element that has no type.
    skipped: usize,
    /// The text of the innermost element.
    text: String,
}

struct Open {
    name: &'static str,
    offset: u64,
    definition: &'static Type,
    cursor: Cursor,
    /// One fault is reported for the contents of an element, as the next ones mostly follow from it.
    is_faulty: bool,
    /// For a location, which of the [`COORDINATES`] it has given.
    coordinates: [bool; 3],
}

impl<'v> Validator<'v> {
    pub(crate) fn new(is_rights_box: bool, place: &'v dyn Fn(usize) -> u64, log: &'v mut Log) -> Self {
        Self { is_rights_box, place, log, namespace: String::new(), open: Vec::new(), skipped: 0, text: String::new() }
    }

    fn root_type(&mut self, tag: &Tag<'_>, offset: u64) -> Option<(&'static str, &'static Type)> {
        let (kind, name) = (kind_of_root(tag.name), Quoted(tag.name));
        if kind.is_some() || self.is_rights_box {
            self.log.apply(&SET);
        }
        match (kind == Some(MetadataKind::Ipr), self.is_rights_box) {
            (true, false) => report!(self.log, METADATA_IN_WRONG_BOX, offset, "IPR is in an XML box; expected 'jp2i'"),
            (false, true) => report!(self.log, METADATA_IN_WRONG_BOX, offset, "'jp2i' holds {name}; expected IPR"),
            _ => {}
        }
        kind?;
        // A document that is written to the DTD may leave the namespace to it.
        if !(NAMESPACES.contains(&tag.namespace) || tag.namespace.is_empty() && tag.doctype.is_some()) {
            let (found, expected) = (Quoted(tag.namespace), NAMESPACES[0]);
            report!(self.log, METADATA_NAMESPACE, offset, "{name} is in the namespace {found}; expected {expected:?}");
        }
        check_declarations(tag, offset, self.log);
        tag.namespace.clone_into(&mut self.namespace);
        model::named(tag.name)
    }

    fn child_type(&mut self, tag: &Tag<'_>, offset: u64) -> Option<(&'static str, &'static Type)> {
        let (parent, name) = (self.open.last_mut()?, Quoted(tag.name));
        if tag.namespace != self.namespace {
            let (found, expected) = (Quoted(tag.namespace), Quoted(&self.namespace));
            report!(self.log, METADATA_NAMESPACE, offset, "{name} is in the namespace {found}; expected {expected}");
        }
        if !parent.is_faulty && !parent.cursor.advance(parent.definition, tag.name) {
            parent.is_faulty = true;
            let (within, expected) = (parent.name, parent.cursor.expected(parent.definition));
            report!(self.log, METADATA_UNEXPECTED_ELEMENT, offset, "found {name} in {within}; expected {expected}");
        }
        parent.definition.child(tag.name)
    }

    /// A location must repeat its GPS position in COORD_LOC, which comes first (N.7.1.15.2).
    fn check_coordinate(&mut self, name: &str, offset: u64) {
        let coordinate = name.strip_prefix("GPS_").unwrap_or(name);
        let Some(index) = COORDINATES.iter().position(|own| *own == coordinate) else { return };
        let [.., location, _] = &mut self.open[..] else { return };
        if name == coordinate {
            location.coordinates[index] = true;
        } else if !location.coordinates[index] {
            report!(
                self.log,
                METADATA_MISSING_ELEMENT,
                offset,
                "found {name}; expected {coordinate} in COORD_LOC before it"
            );
        }
    }

    fn check_attributes(&mut self, tag: &Tag<'_>, element: &Open) {
        let Open { name: owner, offset, .. } = *element;
        for (written, value) in tag.attributes {
            let name = local_part(written);
            match (element.definition.attribute(name), Quoted(value)) {
                (Some(kind), _) if kind.accepts(value) => {}
                (Some(kind), value) => {
                    report!(self.log, METADATA_BAD_VALUE, offset, "{name} of {owner} is {value}; expected {kind}");
                }
                (None, _) if matches!(name, "schemaLocation" | "noNamespaceSchemaLocation") => {}
                (None, _) => {
                    let name = Quoted(written);
                    report!(
                        self.log,
                        METADATA_UNEXPECTED_ATTRIBUTE,
                        offset,
                        "{owner} has {name}; expected no such attribute"
                    );
                }
            }
        }
    }
}

/// The DOCTYPE and the schema that a root element names (N.4.3 and N.4.4).
fn check_declarations(root: &Tag<'_>, offset: u64, log: &mut Log) {
    if let Some(doctype) = root.doctype {
        if local_part(doctype.name) != root.name {
            report!(
                log,
                METADATA_DOCTYPE,
                offset,
                "the DOCTYPE is named {}; expected {}",
                Quoted(doctype.name),
                root.name
            );
        }
        let found = doctype.public_id.unwrap_or_default();
        if doctype.has_external_dtd && !found.split_ascii_whitespace().eq(PUBLIC_ID.split(' ')) {
            report!(
                log,
                METADATA_DOCTYPE,
                offset,
                "the public identifier is {}; expected {PUBLIC_ID:?}",
                Quoted(found)
            );
        }
    }
    for (written, value) in root.attributes {
        let has_pair = || {
            let words: Vec<_> = value.split_ascii_whitespace().collect();
            words.chunks_exact(2).any(|pair| NAMESPACES.contains(&pair[0]))
        };
        let name = local_part(written);
        if name == "noNamespaceSchemaLocation" || name == "schemaLocation" && !has_pair() {
            report!(
                log,
                METADATA_NAMESPACE,
                offset,
                "{name} is {}; expected a schemaLocation of {:?} and a URL",
                Quoted(value),
                NAMESPACES[0]
            );
        }
    }
}

fn local_part(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

impl Handler for Validator<'_> {
    fn start(&mut self, tag: &Tag<'_>) -> ControlFlow<()> {
        if self.open.len() + self.skipped == XML_DEPTH {
            self.log.note(format_args!("An XML document was checked only until it was {XML_DEPTH} elements deep."));
            return ControlFlow::Break(());
        }
        let offset = (self.place)(tag.position);
        let found = match self.open.len() {
            _ if self.skipped > 0 => None,
            0 => self.root_type(tag, offset),
            _ => self.child_type(tag, offset),
        };
        if let Some((name, definition)) = found {
            let element =
                Open { name, offset, definition, cursor: Cursor::START, is_faulty: false, coordinates: [false; 3] };
            self.check_coordinate(name, offset);
            self.check_attributes(tag, &element);
            self.open.push(element);
            self.text.clear();
        } else {
            self.skipped += 1;
        }
        ControlFlow::Continue(())
    }

    fn text(&mut self, text: Option<&str>) {
        let Some(element) = self.open.last_mut().filter(|element| self.skipped == 0 && !element.is_faulty) else {
            return;
        };
        match (&element.definition.content, text.map(str::trim_ascii)) {
            (Content::Value(values::Kind::Text), _) | (Content::Children(_), Some("")) => {}
            (_, None) => element.is_faulty = true,
            (Content::Value(_), Some(_)) => self.text.extend(text),
            (Content::Children(_), Some(text)) => {
                element.is_faulty = true;
                let (name, offset, text) = (element.name, element.offset, Quoted(text));
                report!(
                    self.log,
                    METADATA_UNEXPECTED_TEXT,
                    offset,
                    "{name} has the text {text}; expected only elements"
                );
            }
        }
    }

    fn end(&mut self) {
        if self.skipped > 0 {
            self.skipped -= 1;
            return;
        }
        let Some(Open { name, offset, definition, cursor, is_faulty: false, .. }) = self.open.pop() else { return };
        match &definition.content {
            Content::Value(kind) if !kind.accepts(&self.text) => {
                report!(self.log, METADATA_BAD_VALUE, offset, "{name} is {}; expected {kind}", Quoted(&self.text));
            }
            Content::Children(_) if !cursor.is_complete(definition) => {
                let expected = cursor.expected(definition);
                report!(self.log, METADATA_MISSING_ELEMENT, offset, "{name} ends early; expected {expected}");
            }
            _ => {}
        }
    }
}
