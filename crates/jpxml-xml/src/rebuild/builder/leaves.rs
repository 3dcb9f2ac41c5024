//! Fields and payloads.

use jpxml_codestream::{lengths, span};
use jpxml_edit::Warning;
use jpxml_edit::plan::Origin;
use jpxml_walk::Name;
use jpxml_walk::integer::number_in;

use super::{Builder, Old, OpenElement};
use crate::document::{Head, Node, Type, is_blank};
use crate::rebuild::fields::Declarations;
use crate::rebuild::number::Number;
use crate::rebuild::payload::{Payload, SHORTEST_DEFERRED};
use crate::rebuild::strings;
use crate::rebuild::values::{self, Integer};
use crate::{Error, Level};

/// What the text of a field came to.
enum Content {
    /// In `Builder::bytes`.
    Bytes,
    Bits(u64, u8),
    /// Nothing, so its bytes are in the source.
    Borrowed,
}

impl<'d> Builder<'d, '_, '_> {
    /// Adds an element that has no header, and returns its old size in bits.
    pub(super) fn leaf_or_group(
        &mut self,
        head: &Head<'d>,
        type_: Type,
        old: Option<Old>,
    ) -> Result<Option<u128>, Error> {
        if let Some(decoded) = self.reader.take_decoded(|decoded| decoded.frame.is_some())
            && let Some(facts) = decoded.frame
        {
            self.unedited_frame(head, old, decoded, facts)?;
            return Ok(head.bits);
        }
        if type_ == Type::Hex && self.reader.has_child_next() {
            self.group(head, old, None)?;
            return Ok(head.bits);
        }
        let start = self.plan.offset();
        let is_base64 = head.holds_base64() || type_ == Type::Hex && self.has_unmarked_base64(head)?;
        match &self.text_or_child(head, is_base64)? {
            Some(child) => self.group(head, old, Some(child))?,
            None => self.leaf(head, if is_base64 { Type::Base64 } else { type_ }, old, start)?,
        }
        Ok(head.bits)
    }

    /// Reads the text of a leaf, or returns the first child of a group.
    fn text_or_child(&mut self, head: &Head<'d>, is_base64: bool) -> Result<Option<Head<'d>>, Error> {
        let start = self.plan.offset();
        let child = if is_base64 { self.base64_text(head)? } else { self.value_text()? };
        let Some(child) = child else { return Ok(None) };
        if self.plan.offset() > start || !is_base64 && !is_blank(self.text.as_bytes()) {
            return Err(head.fault("it has both text and child elements"));
        }
        if !matches!(head.type_, Some(Type::Hex | Type::Base64)) {
            return Err(child.fault(format!("it is inside the field {}, which cannot have children", head.name)));
        }
        Ok(Some(child))
    }

    /// Adds a leaf that starts at `start`, and whose text has been read. Base64 is in the plan already.
    fn leaf(&mut self, head: &Head<'d>, type_: Type, old: Option<Old>, start: u64) -> Result<(), Error> {
        if type_ != Type::Base64 {
            match self.content(head, type_, old)? {
                Content::Borrowed if let Some(rest) = self.rest_of_payload(head, old) => {
                    self.source_range(head, old, head.length())?;
                    return rest.iter().try_for_each(|range| self.borrow_as_leaf(range));
                }
                Content::Borrowed => self.borrow_leaf(head, type_, old)?,
                // An item of XML that has lost its pointer.
                Content::Bytes if self.rest_of_payload(head, old).is_some_and(|rest| rest.is_empty()) => return Ok(()),
                Content::Bits(number, count) => self.plan.push_bits(number, count)?,
                Content::Bytes => self.push_bytes(head, type_, old)?,
            }
        } else if self.plan.offset() == start && (head.has_bytes() || head.href.is_some()) {
            self.borrow_leaf(head, type_, old)?;
        }
        if head.bits.is_some_and(|bits| !bits.is_multiple_of(8)) || self.plan.bit() != 0 {
            self.keep(old, start);
        } else {
            self.note_leaf(old, head.length(), start);
            if head.length().is_some_and(|length| length != self.plan.offset() - start) {
                self.note_resized_leaf(head, start);
            }
        }
        Ok(())
    }

    /// Collects text up to the end tag, or up to a child, which it returns.
    pub(super) fn value_text(&mut self) -> Result<Option<Head<'d>>, Error> {
        self.text.clear();
        loop {
            match self.reader.next()? {
                Node::Text(text) => self.text.push(&self.reader, text)?,
                Node::Start(child) => return Ok(Some(child)),
                Node::End => return Ok(None),
            }
        }
    }

    /// Adds base64 to the plan up to the end tag, or up to a child, which it returns.
    pub(super) fn base64_text(&mut self, head: &Head<'_>) -> Result<Option<Head<'d>>, Error> {
        self.base64.start();
        if self.planning.trust_lengths && !matches!(head.type_, Some(Type::Box | Type::Marker)) {
            self.step_over_base64(head);
        }
        let child = loop {
            match self.reader.next()? {
                Node::Text(text) => self.base64.push(&self.reader, text, &mut self.plan)?,
                Node::Start(child) => break Some(child),
                Node::End => break None,
            }
        };
        if self.base64.is_unfinished() {
            return Err(head.fault("bad base64: its digits are not a whole number of groups of four"));
        }
        Ok(child)
    }

    /// Takes the text on trust to be the plain base64 of `length` bytes. Writing it finds out if it is not.
    fn step_over_base64(&mut self, head: &Head<'_>) {
        let Some(size) = head.length() else { return };
        let Ok(digits) = usize::try_from(size.div_ceil(3).saturating_mul(4)) else { return };
        if digits >= SHORTEST_DEFERRED
            && let Some(text) = self.reader.step_over_text(digits)
        {
            self.plan.refer(Origin::Deferred(Payload::Base64), text.start as u64..text.end as u64, size);
        }
    }

    /// Reads a child of a TIFF entry, which must be seen whole, as bytes.
    pub(super) fn entry_field(&mut self, head: &Head<'d>, old: Option<Old>) -> Result<Vec<u8>, Error> {
        let is_base64 = head.holds_base64() || head.type_ == Some(Type::Hex) && self.has_unmarked_base64(head)?;
        let type_ = match head.kind() {
            Some(type_) if head.header_size() == 0 && !is_base64 && self.value_text()?.is_none() => type_,
            _ => return Err(head.fault("an entry holds only integers, strings and hex")),
        };
        match self.content(head, type_, old)? {
            Content::Bytes => Ok(self.bytes.clone()),
            Content::Bits(..) => Err(head.fault("its length must be whole bytes")),
            Content::Borrowed => {
                let range = self.source_range(head, old, head.length())?;
                Ok(self.source_bytes(range.start, span(&range)).unwrap_or_default().to_vec())
            }
        }
    }

    fn content(&mut self, head: &Head<'_>, type_: Type, old: Option<Old>) -> Result<Content, Error> {
        let text = self.text.as_bytes();
        let is_empty = if matches!(type_, Type::Text | Type::FourCc) { text.is_empty() } else { is_blank(text) };
        if is_empty && head.decoded.is_none() && self.comes_from_source(head, type_, old) {
            return Ok(Content::Borrowed);
        }
        let mut bytes = std::mem::take(&mut self.bytes);
        bytes.clear();
        let content = self.text.as_str(head).and_then(|text| self.encode(head, type_, text, &mut bytes));
        if self.level.is_none() && type_ == Type::Text && head.nul.is_none() {
            self.warn_of_padding(head, &bytes);
        }
        self.bytes = bytes;
        content
    }

    /// Text that takes the rest of its box is rarely padded, so someone has more likely shortened it.
    fn warn_of_padding(&mut self, head: &Head<'_>, bytes: &[u8]) {
        const MOST_LIKELY_ZEROS: usize = 8;
        let zeros = bytes.iter().rev().take_while(|byte| **byte == 0).count();
        if zeros > MOST_LIKELY_ZEROS && self.notes.warnings.is_empty() && self.declarations(head).takes_the_rest() {
            let message = format!("<{}> is shorter than its length, so {zeros} zeros follow it", head.name);
            self.notes.warnings.push(Warning::general(message));
        }
    }

    /// Whether an empty leaf stands for bytes of the source. A field that someone emptied must stay empty.
    fn comes_from_source(&mut self, head: &Head<'_>, type_: Type, old: Option<Old>) -> bool {
        match self.level {
            _ if head.href.is_some() => true,
            _ if !head.has_bytes() => false,
            _ if head.digests.is_some() => true,
            // With no source to ask, a string that is all zeros also has no text.
            None => type_ != Type::Text || self.source.is_some(),
            Some(_) if self.is_tiff && head.name == "values" => false,
            Some(Level::Skeleton) => true,
            Some(_) => type_ == Type::Hex && !self.was_emptied(head, old),
        }
    }

    fn encode(&self, head: &Head<'_>, type_: Type, text: &str, bytes: &mut Vec<u8>) -> Result<Content, Error> {
        let holds_utf16 = || self.stack.last().is_some_and(|own| own.holds_utf16);
        match type_ {
            Type::Integer | Type::Boolean => return self.encode_integer(head, text, bytes),
            Type::FourCc => values::fourcc(head, text, bytes)?,
            Type::Text if holds_utf16() && head.charset.is_none() && !text.is_empty() => {
                return Err(head.fault("this property holds UTF-16, so its text needs encoding=\"UTF-16BE\""));
            }
            Type::Text => strings::encode(head, text, self.level.is_none(), || self.declarations(head), bytes)?,
            _ => values::hex(head, text, bytes)?,
        }
        self.keeps_fixed_size(head, bytes.len() as u64)?;
        Ok(Content::Bytes)
    }

    fn encode_integer(&self, head: &Head<'_>, text: &str, bytes: &mut Vec<u8>) -> Result<Content, Error> {
        if is_blank(text.as_bytes()) {
            let cause = "it has no value, and only a skeleton takes values from the source";
            lengths::encode(head.decoded.ok_or_else(|| head.fault(cause))?, bytes);
            return Ok(Content::Bytes);
        }
        let bits = match head.bits {
            Some(bits) => bits,
            None if let Some(bytes) = self.width_in_entry(head) => u128::from(bytes) * 8,
            None if let Some([only]) = self.declarations(head).fixed_widths().as_deref() => u128::from(*only),
            None => {
                return Err(head.fault("this integer needs a length attribute: its bytes, as in others of its name"));
            }
        };
        let integer = Integer::parse(head, text, bits)?;
        if !bits.is_multiple_of(8) || self.plan.bit() != 0 {
            if bits > 64 {
                return Err(head.fault("it does not start on a whole byte"));
            }
            return Ok(Content::Bits(integer.stored as u64, bits as u8));
        }
        integer.append_to(bytes, self.is_little_endian(head));
        // A variable-length code has its number twice, and an edit of one alone must not be lost.
        if let Some(value) = head.decoded.filter(|value| *value != lengths::decode(bytes)) {
            let decoded = lengths::decode(bytes);
            let cause = format!("its text encodes {decoded}, but value=\"{value}\"; keep only the one that you mean");
            return Err(head.fault(cause));
        }
        Ok(Content::Bytes)
    }

    pub(super) fn is_little_endian(&self, head: &Head<'_>) -> bool {
        head.is_little_endian.or(self.stack.last().map(|parent| parent.is_little_endian)).unwrap_or(false)
    }

    fn declarations(&self, head: &Head<'_>) -> Declarations {
        let mut owners = self.stack.iter().rev().filter_map(|own| own.name);
        let Some(owner) = owners.next() else { return Declarations::default() };
        Declarations::of(owner, owners.next().is_some_and(|above| above == "stsd"), head.name)
    }

    fn keeps_fixed_size(&self, head: &Head<'_>, size: u64) -> Result<(), Error> {
        if head.length() == Some(size) || self.is_verbatim {
            return Ok(());
        }
        let Some(widths) = self.declarations(head).fixed_widths() else { return Ok(()) };
        // Fields of one name can have several widths, and then its `length` says which this is.
        let is_allowed = |size: u64| widths.iter().any(|bits| u64::from(bits / 8) == size);
        let fixed = match head.length() {
            Some(length) if is_allowed(length) => length,
            _ if is_allowed(size) => return Ok(()),
            _ => (widths[0] / 8).into(),
        };
        Err(head.fault(format!("it has a fixed size of {fixed} bytes, but its value takes {size}")))
    }

    /// Adds `self.bytes`, and passes an integer on to whatever may have to correct it.
    fn push_bytes(&mut self, head: &Head<'_>, type_: Type, old: Option<Old>) -> Result<(), Error> {
        let slot = self.plan.slot();
        let place = Self::place(self.plan.offset(), old);
        self.plan.push(&self.bytes)?;
        if matches!(type_, Type::Integer | Type::Hex) && self.bytes.len() <= 8 {
            let is_little_endian = self.is_little_endian(head);
            let value = number_in(&self.bytes, is_little_endian);
            let number = Number { value, size: self.bytes.len() as u8, is_little_endian, slot, place };
            if let Some(listing) = &mut self.parent().listing {
                listing.number = Some(number);
            }
            match &mut self.stack[..] {
                _ if type_ == Type::Hex => {}
                [.., codestream, OpenElement { name: Some(Name::Marker(code)), .. }] => {
                    codestream.tile_parts.field(*code, head.name, number);
                }
                [.., parent] if head.name == "num_entries" => parent.entry_count = Some(number),
                _ => {}
            }
        }
        Ok(())
    }

    fn borrow_leaf(&mut self, head: &Head<'_>, type_: Type, old: Option<Old>) -> Result<(), Error> {
        if self.planning.is_stand_in {
            return self.leave_hole(head, type_);
        }
        if let Some(linked) = self.follow_href(head)? {
            return self.borrow(if head.length() == Some(linked.size()) {
                linked.range()
            } else {
                linked.body_range()
            });
        }
        let bits = head.bits.unwrap_or(0);
        let end_bit = u128::from(self.plan.bit()) + bits;
        let range = self.source_range(head, old, u64::try_from(end_bit.div_ceil(8)).ok())?;
        if head.digests.is_some() {
            self.note_hole(head, range.clone())?;
        }
        let is_whole_bytes = self.plan.bit() == 0 && bits.is_multiple_of(8);
        if is_whole_bytes && (type_ != Type::Integer || bits > 64) {
            return self.borrow(range);
        }
        let stored = match self.source_bytes(range.start, span(&range)) {
            Some(stored) if bits <= 64 => stored,
            _ => return Err(head.fault("its length must be whole bytes")),
        };
        if is_whole_bytes {
            self.bytes.clear();
            self.bytes.extend(stored);
            return self.push_bytes(head, type_, old);
        }
        let wide = stored.iter().fold(0_u128, |wide, byte| wide << 8 | u128::from(*byte));
        Ok(self.plan.push_bits((wide >> (end_bit.next_multiple_of(8) - end_bit)) as u64, bits as u8)?)
    }
}
