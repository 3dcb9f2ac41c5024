//! A check of well-formedness that hands the elements on. It opens no DTD and expands no declared entity.

use std::borrow::Cow;
use std::ops::ControlFlow;

use quick_xml::Reader;
use quick_xml::events::Event;

use super::Text;
use super::doctype::{self, Doctype};
use super::namespaces::Namespaces;
use super::syntax::{self, Entities, SPACE};
use crate::log::Quoted;

/// Where a document stops being well-formed, and why.
pub(crate) struct Fault {
    pub(crate) position: usize,
    pub(crate) message: String,
}

/// The start of an element.
pub(crate) struct Tag<'p> {
    pub(crate) position: usize,
    pub(crate) namespace: &'p str,
    pub(crate) name: &'p str,
    /// The names as written, without namespace declarations, and their values.
    pub(crate) attributes: &'p [(&'p str, Cow<'p, str>)],
    pub(crate) doctype: Option<Doctype<'p>>,
}

/// Takes the contents of a document.
pub(crate) trait Handler {
    fn start(&mut self, tag: &Tag<'_>) -> ControlFlow<()>;
    /// `None` stands for a declared entity, whose text is not known.
    fn text(&mut self, _text: Option<&str>) {}
    fn end(&mut self) {}
}

pub(crate) fn parse(text: &Text<'_>, handler: &mut impl Handler) -> Result<(), Fault> {
    let source: &str = &text.characters;
    // quick-xml would skip a second byte-order mark.
    if source.starts_with('\u{FEFF}') {
        return Err(Fault { position: 0, message: "found a second byte-order mark; expected markup".into() });
    }
    let (mut reader, mut parser) = (Reader::from_str(source), Parser::default());
    reader.config_mut().check_comments = true;
    loop {
        let position = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            let message = error.to_string().chars().take(200).flat_map(char::escape_debug).collect();
            Fault { position: reader.error_position() as usize, message }
        })?;
        let markup = source.get(position..reader.buffer_position() as usize).unwrap_or_default();
        if parser.take(&event, markup, position, handler).map_err(|message| Fault { position, message })?.is_break() {
            return Ok(());
        }
    }
}

#[derive(Default)]
struct Parser<'t> {
    depth: usize,
    has_root: bool,
    doctype: Option<Doctype<'t>>,
    entities: Entities<'t>,
    namespaces: Namespaces<'t>,
    pairs: Vec<(&'t str, &'t str)>,
    attributes: Vec<(&'t str, Cow<'t, str>)>,
}

impl<'t> Parser<'t> {
    fn take(
        &mut self,
        event: &Event<'_>,
        markup: &'t str,
        position: usize,
        handler: &mut impl Handler,
    ) -> Result<ControlFlow<()>, String> {
        let inner = |open: &str, close: &str| {
            let inner = markup.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
            inner.ok_or_else(|| format!("found {}; expected {open:?} and {close:?} around it", Quoted(markup)))
        };
        let is_outside = self.depth == 0;
        match event {
            Event::Start(_) | Event::Empty(_) if is_outside && self.has_root => {
                return Err(format!("found {} after the root element; expected only one root", Quoted(markup)));
            }
            Event::Start(_) => return self.start(inner("<", ">")?, position, handler),
            Event::Empty(_) => {
                if self.start(inner("<", "/>")?, position, handler)?.is_break() {
                    return Ok(ControlFlow::Break(()));
                }
                self.end(handler);
            }
            Event::End(_) => self.end(handler),
            Event::Text(_) if is_outside && markup.trim_matches(SPACE).is_empty() => {}
            Event::Text(_) | Event::CData(_) | Event::GeneralRef(_) if is_outside => {
                return Err(format!("found {} outside the root element; expected markup", Quoted(markup)));
            }
            Event::Text(_) if markup.contains("]]>") => return Err("found \"]]>\" in text; expected \"]]&gt;\"".into()),
            Event::Text(_) => handler.text(Some(markup)),
            Event::CData(_) => handler.text(Some(inner("<![CDATA[", "]]>")?)),
            Event::GeneralRef(_) => match self.entities.resolve(inner("&", ";")?)? {
                Some(character) => handler.text(Some(character.encode_utf8(&mut [0; 4]))),
                None => handler.text(None),
            },
            Event::Decl(_) if position == 0 => syntax::check_declaration(inner("<?xml", "?>")?)?,
            Event::Decl(_) | Event::PI(_) => {
                let (target, rest) = syntax::split_name(inner("<?", "?>")?)?;
                if target.eq_ignore_ascii_case("xml") {
                    return Err(format!("found {} after the start; expected nothing before it", Quoted(markup)));
                } else if target.contains(':') || !(rest.is_empty() || rest.starts_with(SPACE)) {
                    return Err(format!("found {}; expected a plain name and a space", Quoted(markup)));
                }
            }
            Event::DocType(_) if self.has_root || self.doctype.is_some() => {
                return Err("found a DOCTYPE here; expected at most one, before the root element".into());
            }
            Event::DocType(_) => {
                let (doctype, entities) = doctype::read(inner("<!DOCTYPE", ">")?)?;
                self.doctype = Some(doctype);
                self.entities = entities;
            }
            Event::Comment(_) => {}
            Event::Eof if !self.has_root => return Err("found no element; expected a root element".into()),
            Event::Eof if !is_outside => return Err(format!("it ends at depth {}; expected end tags", self.depth)),
            Event::Eof => return Ok(ControlFlow::Break(())),
        }
        Ok(ControlFlow::Continue(()))
    }

    fn start(&mut self, tag: &'t str, position: usize, handler: &mut impl Handler) -> Result<ControlFlow<()>, String> {
        (self.depth, self.has_root) = (self.depth + 1, true);
        let (name, rest) = syntax::split_name(tag)?;
        syntax::read_attributes(rest, &mut self.pairs)?;
        self.pairs.sort_unstable_by_key(|(name, _)| *name);
        if let Some(twins) = self.pairs.windows(2).find(|twins| twins[0].0 == twins[1].0) {
            return Err(format!("found the attribute {} twice; expected it once", Quoted(twins[0].0)));
        }
        self.attributes.clear();
        for (name, value) in &self.pairs {
            let value = self.entities.unescape(value)?;
            match syntax::split_prefix(name)? {
                ("", "xmlns") => self.namespaces.declare(self.depth, "", value)?,
                ("xmlns", prefix) => self.namespaces.declare(self.depth, prefix, value)?,
                _ => self.attributes.push((name, value)),
            }
        }
        self.check_prefixed_attributes()?;
        let (prefix, name) = syntax::split_prefix(name)?;
        let namespace = self.namespaces.resolve(prefix)?;
        Ok(handler.start(&Tag { position, namespace, name, attributes: &self.attributes, doctype: self.doctype }))
    }

    /// Each prefix must be declared, and two prefixes for one namespace must not hide a repeated name.
    fn check_prefixed_attributes(&self) -> Result<(), String> {
        let mut names = Vec::new();
        for (prefix, local) in self.attributes.iter().filter_map(|(name, _)| name.split_once(':')) {
            names.push((local, self.namespaces.resolve(prefix)?));
        }
        names.sort_unstable();
        match names.windows(2).find(|twins| twins[0] == twins[1]) {
            Some(twins) => {
                Err(format!("found the attribute {} twice in a namespace; expected it once", Quoted(twins[0].0)))
            }
            None => Ok(()),
        }
    }

    fn end(&mut self, handler: &mut impl Handler) {
        self.namespaces.leave(self.depth);
        self.depth = self.depth.saturating_sub(1);
        handler.end();
    }
}
