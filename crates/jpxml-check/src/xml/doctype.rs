//! The grammar of a document type declaration (XML 1.0, 2.8, 3.2, 3.3, 4.2 and 4.7). Nothing in it is acted on.

use super::syntax::{Entities, continues_name, split_name};
use crate::log::Quoted;

/// What a declaration says of its document.
#[derive(Clone, Copy)]
pub(crate) struct Doctype<'t> {
    pub(crate) name: &'t str,
    pub(crate) has_external_dtd: bool,
    pub(crate) public_id: Option<&'t str>,
}

/// Reads what is between `<!DOCTYPE` and the last `>`, and gives with it the general entities that it declares.
pub(super) fn read(text: &str) -> Result<(Doctype<'_>, Entities<'_>), String> {
    let mut scanner = Scanner { rest: text, entities: Entities::default(), public_id: None };
    match scanner.doctype() {
        Some(doctype) => Ok((doctype, scanner.entities)),
        None => Err(format!("found {} in the DOCTYPE; expected the syntax of a DTD", Quoted(scanner.rest))),
    }
}

/// Each method reads one production, or gives `None` with `rest` at the fault.
struct Scanner<'t> {
    rest: &'t str,
    entities: Entities<'t>,
    /// The public identifier that was read last.
    public_id: Option<&'t str>,
}

impl<'t> Scanner<'t> {
    fn take(&mut self, token: &str) -> bool {
        self.rest.strip_prefix(token).map(|rest| self.rest = rest).is_some()
    }

    fn take_any(&mut self, tokens: &[&str]) -> bool {
        tokens.iter().any(|token| self.take(token))
    }

    fn expect(&mut self, token: &str) -> Option<()> {
        self.take(token).then_some(())
    }

    fn skip_space(&mut self) -> bool {
        let before = self.rest.len();
        self.rest = self.rest.trim_ascii_start();
        self.rest.len() < before
    }

    fn space(&mut self) -> Option<()> {
        self.skip_space().then_some(())
    }

    fn name(&mut self) -> Option<&'t str> {
        let name;
        (name, self.rest) = split_name(self.rest).ok()?;
        Some(name)
    }

    fn until(&mut self, end: &str) -> Option<&'t str> {
        let before;
        (before, self.rest) = self.rest.split_once(end)?;
        Some(before)
    }

    fn at_literal(&self) -> bool {
        self.rest.starts_with(['"', '\''])
    }

    fn literal(&mut self) -> Option<&'t str> {
        let quote = ["\"", "'"].into_iter().find(|quote| self.take(quote))?;
        self.until(quote)
    }

    fn doctype(&mut self) -> Option<Doctype<'t>> {
        self.space()?;
        let name = self.name()?;
        let has_external_dtd = self.skip_space() && self.rest.starts_with(['S', 'P']);
        if has_external_dtd {
            self.external_id(false)?;
            self.skip_space();
        }
        let doctype = Doctype { name, has_external_dtd, public_id: self.public_id };
        if self.take("[") {
            self.skip_space();
            while !self.take("]") {
                self.markup()?;
                self.skip_space();
            }
            self.skip_space();
        }
        self.rest.is_empty().then_some(doctype)
    }

    /// Only a notation may have a public identifier alone.
    fn external_id(&mut self, is_notation: bool) -> Option<()> {
        let is_public = self.take("PUBLIC");
        if is_public {
            self.space()?;
            let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b" \r\n-'()+,./:=?;!*#@$_%".contains(&byte);
            self.public_id = Some(self.literal().filter(|id| id.bytes().all(is_allowed))?);
        } else {
            self.expect("SYSTEM")?;
        }
        if self.skip_space() && self.at_literal() {
            return self.literal().map(drop);
        }
        (is_public && is_notation).then_some(())
    }

    fn markup(&mut self) -> Option<()> {
        if self.take("<!--") {
            return self.until("--").and_then(|_| self.expect(">"));
        } else if self.take("<?") {
            return self.name().and_then(|_| self.until("?>")).map(drop);
        } else if self.take("%") {
            return self.name().and_then(|_| self.expect(";"));
        }
        let keyword = ["<!ENTITY", "<!ELEMENT", "<!ATTLIST", "<!NOTATION"].into_iter().find(|word| self.take(word))?;
        self.space()?;
        match keyword {
            "<!ENTITY" => self.entity()?,
            "<!ELEMENT" => self.element()?,
            "<!ATTLIST" => self.attribute_list()?,
            _ => self.name().and_then(|_| self.space()).and_then(|()| self.external_id(true))?,
        }
        self.skip_space();
        self.expect(">")
    }

    fn entity(&mut self) -> Option<()> {
        let is_parameter = self.take("%");
        if is_parameter {
            self.space()?;
        }
        let name = self.name()?;
        self.space()?;
        if !is_parameter {
            self.entities.declare(name);
        }
        if self.at_literal() {
            let is_reference = |after: &str| after.split_once(';').is_some_and(|(name, _)| !name.is_empty());
            return self
                .literal()
                .filter(|text| !text.contains('%') && text.split('&').skip(1).all(is_reference))
                .map(drop);
        }
        self.external_id(false)?;
        if self.skip_space() && !is_parameter && self.take("NDATA") {
            self.space()?;
            self.name()?;
        }
        Some(())
    }

    /// Groups nest to any depth, so they are counted and not followed by recursion.
    fn element(&mut self) -> Option<()> {
        self.name()?;
        self.space()?;
        if self.take_any(&["EMPTY", "ANY"]) {
            return Some(());
        }
        self.expect("(")?;
        let mut depth = 1_usize;
        loop {
            self.skip_space();
            if self.take("(") {
                depth += 1;
                continue;
            } else if !self.take("#PCDATA") {
                self.name()?;
            }
            loop {
                self.take_any(&["?", "*", "+"]);
                if depth == 0 {
                    return Some(());
                }
                self.skip_space();
                if !self.take(")") {
                    break;
                }
                depth -= 1;
            }
            self.take_any(&["|", ","]).then_some(())?;
        }
    }

    fn attribute_list(&mut self) -> Option<()> {
        self.name()?;
        while self.skip_space() && !self.rest.starts_with('>') {
            self.name()?;
            self.space()?;
            if self.take("NOTATION") {
                self.space()?;
            }
            if !self.take_any(&["CDATA", "IDREFS", "IDREF", "ID", "ENTITIES", "ENTITY", "NMTOKENS", "NMTOKEN"]) {
                self.expect("(")?;
                let is_token = |token: &str| !token.is_empty() && token.chars().all(continues_name);
                self.until(")").filter(|tokens| tokens.split('|').map(str::trim_ascii).all(is_token))?;
            }
            self.space()?;
            if !self.take_any(&["#REQUIRED", "#IMPLIED"]) {
                if self.take("#FIXED") {
                    self.space()?;
                }
                self.literal().filter(|value| !value.contains('<'))?;
            }
        }
        Some(())
    }
}
