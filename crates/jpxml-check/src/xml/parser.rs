//! Parses a document that cannot be trusted, with roxmltree. No DTD is read and no declared entity is expanded.

use std::borrow::Cow;

use jpxml_walk::XmlEncoding;
use quick_xml::NsReader;
use quick_xml::events::Event;
use quick_xml::name::NamespaceError;
use roxmltree::{Document, ParsingOptions, TextPos};

use super::doctype::Doctype;
use crate::limits::{XML_ATTRIBUTES, XML_DEPTH, XML_NAMESPACE_BYTES, XML_NAMESPACES, XML_NODES};
use crate::log::Quoted;

/// Why a document has no tree.
pub(crate) struct Fault {
    pub(crate) kind: FaultKind,
    /// In the characters of the document.
    pub(crate) position: usize,
    pub(crate) message: String,
}

pub(crate) enum FaultKind {
    InvalidCharacter,
    NotWellFormed,
    /// The document may be sound. The message goes on from "a document", as in "with over 10 nodes".
    Unsupported,
}

impl Fault {
    fn unsupported(position: usize, message: String) -> Self {
        Self { kind: FaultKind::Unsupported, position, message }
    }

    /// The parsers quote the document, so their words are shortened and made safe for a terminal.
    fn not_well_formed(position: usize, cause: impl ToString) -> Self {
        let escaped: String = cause.to_string().chars().take(200).flat_map(char::escape_debug).collect();
        let message = format!("the XML is not well-formed: {}", escaped.replace("\\'", "'"));
        Self { kind: FaultKind::NotWellFormed, position, message }
    }
}

/// The characters of a document, as far as they can be decoded.
pub(crate) struct Text<'a> {
    pub(crate) encoding: XmlEncoding,
    pub(crate) characters: Cow<'a, str>,
    /// The byte at which decoding stopped.
    bad_byte: Option<u8>,
}

impl<'a> Text<'a> {
    pub(crate) fn decode(source: &'a [u8]) -> Self {
        let encoding = XmlEncoding::of(source);
        let bytes = &source[encoding.mark_size..];
        let (characters, bad_offset) = encoding.charset.unwrap_or_default().decode(bytes);
        Self { encoding, characters, bad_byte: bad_offset.map(|offset| bytes[offset]) }
    }

    pub(crate) fn parse(&mut self) -> Result<(Document<'_>, Option<Doctype>), Fault> {
        self.check_characters()?;
        let doctype = check_limits(&self.characters)?;
        // roxmltree would expand the entities, without a bound on their total, and it refuses some sound declarations.
        if let Some(subset) = doctype.as_ref().and_then(|doctype| doctype.internal_subset.clone()) {
            let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
            let blanks: String = self.characters[subset.clone()].bytes().map(blank).collect();
            self.characters.to_mut().replace_range(subset, &blanks);
        }
        // It knows the XML declaration only by a space.
        if matches!(self.characters.get(..6), Some("<?xml\t" | "<?xml\r" | "<?xml\n")) {
            self.characters.to_mut().replace_range(..6, "<?xml ");
        }
        let options = ParsingOptions { allow_dtd: doctype.is_some(), ..ParsingOptions::default() };
        match Document::parse_with_options(&self.characters, options) {
            Ok(document) => Ok((document, doctype)),
            Err(error) => Err(self.explain(&error, doctype.is_some_and(|doctype| doctype.declares_entities))),
        }
    }

    fn check_characters(&self) -> Result<(), Fault> {
        let (text, name) = (&self.characters, Quoted(&self.encoding.name));
        let Some(charset) = self.encoding.charset else {
            return Err(Fault::unsupported(0, format!("in the encoding {name}")));
        };
        // Most documents have no byte that can start a forbidden character, and this test is vectorised.
        let is_suspect =
            |byte: u8| (byte < 0x20) & (byte != b'\t') & (byte != b'\n') & (byte != b'\r') | (byte == 0xEF);
        let is_allowed = |character| matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..);
        let (position, message) = if text.bytes().fold(false, |any, byte| any | is_suspect(byte))
            && let Some((position, found)) = text.char_indices().find(|(_, found)| !is_allowed(*found))
        {
            (position, format!("the XML has character U+{:04X}; expected only those that XML allows", found as u32))
        } else if self.encoding.is_misdeclared {
            (0, format!("the encoding is declared as {name}; expected that of the bytes"))
        } else if let Some(byte) = self.bad_byte {
            (text.len(), format!("the XML has byte 0x{byte:02X}; expected {}", charset.name()))
        } else {
            return Ok(());
        };
        Err(Fault { kind: FaultKind::InvalidCharacter, position, message })
    }

    fn explain(&self, error: &roxmltree::Error, declares_entities: bool) -> Fault {
        use roxmltree::Error::*;
        let text = &self.characters;
        let TextPos { row, col } = error.pos();
        let line_start: usize = text.split_inclusive('\n').take(row as usize - 1).map(str::len).sum();
        let in_line: usize = text[line_start..].chars().take(col as usize - 1).map(char::len_utf8).sum();
        let position = line_start + in_line;
        match error {
            UnknownEntityReference(..) if declares_entities => {
                Fault::unsupported(position, "with entities of its own".into())
            }
            UnknownNamespace(prefix, _) if prefix == "xml" => {
                Fault::unsupported(position, "with the prefix xml on an element".into())
            }
            NamespacesLimitReached => Fault::unsupported(position, "with over 65,535 namespaces".into()),
            NoRootNode | UnexpectedEndOfStream => Fault::not_well_formed(text.len(), error),
            _ => Fault::not_well_formed(position, error),
        }
    }
}

/// Reads the tags once without keeping them, and gives the DOCTYPE.
///
/// roxmltree keeps every node, and takes quadratic time in the attributes and the namespaces of an element.
fn check_limits(text: &str) -> Result<Option<Doctype>, Fault> {
    // Both parsers would skip it.
    if text.starts_with('\u{FEFF}') {
        return Err(Fault::not_well_formed(0, "found a second byte-order mark; expected markup"));
    }
    let mut reader = NsReader::from_str(text);
    reader.resolver_mut().set_max_namespace_bindings(XML_NAMESPACES);
    let (mut doctype, mut nodes) = (None, 0);
    loop {
        let position = reader.buffer_position() as usize;
        let too_many = |most: usize, what: &str| Err(Fault::unsupported(position, format!("with over {most} {what}")));
        let event = match reader.read_event() {
            Ok(event) => event,
            Err(quick_xml::Error::Namespace(NamespaceError::TooManyBindings(_))) => {
                return too_many(XML_NAMESPACES, "namespaces in scope");
            }
            Err(quick_xml::Error::Namespace(error)) => return Err(Fault::not_well_formed(position, error)),
            Err(error) => return Err(Fault::not_well_formed(reader.error_position() as usize, error)),
        };
        let depth = usize::from(reader.resolver().level());
        nodes += usize::from(!matches!(event, Event::End(_) | Event::Eof));
        match event {
            _ if depth > XML_DEPTH => return too_many(XML_DEPTH, "levels of elements"),
            Event::Start(tag) | Event::Empty(tag) => {
                for (index, attribute) in tag.attributes().with_checks(false).map_while(Result::ok).enumerate() {
                    nodes += 1;
                    if index == XML_ATTRIBUTES {
                        return too_many(XML_ATTRIBUTES, "attributes in a tag");
                    }
                    if attribute.value.len() > XML_NAMESPACE_BYTES && attribute.key.as_namespace_binding().is_some() {
                        return too_many(XML_NAMESPACE_BYTES, "bytes in the name of a namespace");
                    }
                    // roxmltree would take it for the default namespace.
                    if attribute.key.as_ref().ends_with(":xmlns") {
                        return Err(Fault::unsupported(position, "with a prefix before xmlns".into()));
                    }
                }
            }
            Event::DocType(content) if doctype.is_none() => {
                doctype = Some(Doctype::new(&content, reader.buffer_position() as usize - ">".len()));
            }
            Event::Eof if depth > 0 => {
                return Err(Fault::not_well_formed(position, format!("it ends at depth {depth}; expected end tags")));
            }
            Event::Eof if nodes > XML_NODES => return too_many(XML_NODES, "nodes"),
            Event::Eof => return Ok(doctype),
            _ => {}
        }
    }
}
