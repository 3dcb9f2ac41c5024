//! Makes the bytes that were left in the document when the plan was made.

use std::ops::Range;

use jpxml_edit::output::Buffer;
use jpxml_edit::write::{Deferred, Fetch};
use jpxml_walk::Input;

use super::excerpt_bytes::ExcerptBytes;
use super::payload::{Payload, without_spaces};
use crate::document::fault_at;
use crate::{Error, base64};

pub(super) struct Payloads<'a> {
    pub(super) document: &'a Input<'a>,
    pub(super) excerpts: &'a ExcerptBytes<'a>,
}

impl Deferred for Payloads<'_> {
    type Kind = Payload;
    type Error = Error;

    fn fetch(&self, kind: Payload) -> Fetch<'_> {
        match kind {
            Payload::Base64 | Payload::SpacedBase64 => Fetch::Render,
            Payload::Expected | Payload::Spooled => self.excerpts.fetch(kind),
        }
    }

    fn render(&self, kind: Payload, from: &Range<u64>, size: u64, out: &mut Buffer) -> Result<(), Error> {
        let start = from.start as usize;
        let text = || &self.document.bytes()[start..from.end as usize];
        let decoded = match kind {
            Payload::Base64 => base64::decode(text(), out),
            Payload::SpacedBase64 => base64::decode(&without_spaces(text()), out),
            Payload::Expected | Payload::Spooled => return self.excerpts.rebuild(self.document, from, out),
        };
        self.document.visit(from.start);
        self.document.visit(from.end - 1);
        if decoded == Some(size as usize) {
            return Ok(());
        }
        let (at, cause) = base64::fault(text());
        let fault = fault_at(self.document, start + at, self.element_before(start).as_deref(), cause);
        Err(fault.lines_later(|| self.excerpts.excerpts.lines_lost_before(start + at)))
    }

    fn cut(kind: Payload, wanted: u64) -> (u64, u64) {
        match kind {
            Payload::Base64 => (wanted.div_ceil(3) * 3, wanted.div_ceil(3) * 4),
            Payload::SpacedBase64 => (u64::MAX, u64::MAX),
            Payload::Expected | Payload::Spooled => (wanted, wanted),
        }
    }
}

impl Payloads<'_> {
    /// The name in the last start tag before a position.
    fn element_before(&self, position: usize) -> Option<String> {
        let bytes = self.document.bytes();
        let mut tags = memchr::memrchr_iter(b'<', &bytes[..position]).map(|at| &bytes[at + 1..]);
        let tag = tags.find(|tag| !matches!(tag.first(), Some(b'!' | b'?')))?;
        let name = tag.split(|byte| byte.is_ascii_whitespace() || *byte == b'>').next()?;
        Some(String::from_utf8_lossy(name.rsplit(|byte| *byte == b':').next()?).into_owned())
    }
}
