//! Where an element was in the old file, and taking its bytes from there.

use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::plan::Origin;
use jpxml_edit::record::{PartKind, Recorder};
use jpxml_walk::setting::Setting;
use jpxml_walk::{Element, Format, Kind, MAX_TEXT, Name, Value};

use super::{Builder, Old};
use crate::document::{Head, Offset, Type, quoted};
use crate::rebuild::source::{OldHeader, bytes_at, mismatch};
use crate::{Error, Level};

/// Borrowed bytes shorter than this are copied at once, which takes less memory than referring to them.
const SHORTEST_BORROWED: u64 = 256;

/// The name and the position in the last step of a path.
fn last_step(path: &str) -> Option<(&str, u64)> {
    let (name, position) = path.rsplit('/').next()?.strip_suffix(']')?.split_once('[')?;
    Some((name, position.parse().ok()?))
}

impl<'s> Builder<'_, 's, '_> {
    /// Where an element was: by its `offset`, or else by the lengths before it.
    pub(super) fn locate(&mut self, head: &Head<'_>) -> Result<Option<Old>, Error> {
        let offset = match &head.offset {
            Some(Offset::Number(offset)) => Some(*offset),
            Some(Offset::Path(path)) => self.resolve(head, path)?,
            None => None,
        };
        let Some(offset) = offset else { return Ok(self.by_sums(head)) };
        if !self.has_offsets {
            // What the sums said so far was about elements that are new.
            self.has_offsets = true;
            self.recorder = Recorder::default();
            self.recorder.start(0, if self.plan.offset() == 0 { Some(0) } else { None });
            self.notes.parts.change_from(0, |part| part.old = None);
        }
        Ok(Some(Old { offset, is_stated: true }))
    }

    /// The offset that a path stands for, if there is a source to tell.
    fn resolve(&mut self, head: &Head<'_>, path: &str) -> Result<Option<u64>, Error> {
        let Some(source) = &mut self.source else {
            self.check_order_of(head, path);
            return Ok(None);
        };
        self.has_unnamed_system_items |= head.name == "klv" && head.key.is_some_and(|key| key.is_named_system_packet());
        if self.has_unnamed_system_items && path.starts_with("/jpxml/klv[") {
            self.parent().has_assumed_place = true;
            return Ok(self.by_sums(head).map(|old| old.offset));
        }
        // A payload has no text, so only its length tells it from another that the path has come to mean.
        let is_opaque = matches!(head.name, "data" | "content");
        let fits = |found: &Element<'_>| {
            let is_alike = match head.type_ {
                _ if !is_opaque || !found.is_leaf() => true,
                Some(Type::Text) => found.kind() == Kind::Field,
                _ => head.length() == Some(found.size()),
            };
            is_alike && (!head.has_address || found.packet().is_some())
        };
        let found = source.resolve(head, path, fits)?;
        // Releases differ in how they divide these markers, and in which bytes they leave unclaimed.
        let is_redivided = self.parent().name.is_some_and(|name| name == "PPM" || name == "PLM");
        let by_sums = self.by_sums(head).map(|old| old.offset);
        match found {
            Some(found) if !is_redivided => {
                self.confirm_assumed_place(head, Some(found.offset()))?;
                Ok(Some(found.offset()))
            }
            // The parts of a fat payload are in no file's tree, and they bring their own bytes.
            _ if head.is_base64 => Ok(by_sums),
            _ if is_redivided || is_opaque && head.type_ == Some(Type::Hex) => {
                self.parent().has_assumed_place = true;
                Ok(by_sums)
            }
            _ => Err(mismatch(head, format!("it has no {} of this length", quoted(path)))),
        }
    }

    /// A child that its path did not place must end where the next one starts, or where its parent ends.
    pub(super) fn confirm_assumed_place(&mut self, head: &Head<'_>, next: Option<u64>) -> Result<(), Error> {
        let parent = self.parent();
        let is_assumed = std::mem::take(&mut parent.has_assumed_place);
        if is_assumed && parent.old_cursor != next.map(|next| u128::from(next) * 8) {
            return Err(mismatch(head, "a path before this leads to nothing of its length"));
        }
        Ok(())
    }

    /// Paths show the old order of the siblings that share a name.
    fn check_order_of(&mut self, head: &Head<'_>, path: &str) {
        if head.type_ == Some(Type::Integer) || !self.goes_by_sums() {
            return;
        }
        let Some((name, position)) = last_step(path) else { return };
        let parent = self.parent();
        let previous = parent.positions.get_or_insert_default().insert(name.into(), position);
        parent.is_out_of_order |= previous.is_some_and(|previous| previous >= position);
    }

    fn by_sums(&mut self, head: &Head<'_>) -> Option<Old> {
        let cursor = head.bits.and(self.parent().old_cursor)?;
        Some(Old { offset: u64::try_from(cursor / 8).ok()?, is_stated: false })
    }

    fn goes_by_sums(&self) -> bool {
        !self.has_offsets && !self.is_verbatim
    }

    /// The header that the source must have for an element. Without offsets, it also checks the sums by that.
    pub(super) fn old_header(&mut self, head: &Head<'_>, name: Name, old: Option<Old>) -> Option<OldHeader> {
        let is_entry = matches!(name, Name::Tag(_));
        let length = head.length().filter(|_| !is_entry);
        let header =
            OldHeader { name, offset: old?.offset, length, is_little_endian: is_entry && self.is_little_endian(head) };
        if self.goes_by_sums() && self.source.as_ref().is_some_and(|source| !source.has(header, None)) {
            self.parent().is_out_of_order = true;
        }
        Some(header)
    }

    /// Checks that the sums place a part right, which has no header.
    pub(super) fn check_sums_of_part(&mut self, kind: PartKind, head: &Head<'_>, old: Option<Old>) {
        if !self.goes_by_sums() {
            return;
        }
        let (Some(source), Some(old)) = (&mut self.source, old) else { return };
        let is_there = source.element_at(old.offset, head.name).is_some_and(|found| {
            let label = match found.track_and_number() {
                // Releases differ in how they number damaged MXF. Its frames never move, so their order is enough.
                Some((track, _)) if found.walker().format() == Format::Mxf => head
                    .label
                    .filter(|label| source.last_numbers.insert(track, *label).is_none_or(|last| last < *label)),
                Some((_, number)) => Some(number),
                None => found.owning_tag().map(u64::from),
            };
            // An earlier release may have taken a chunk of sound to be shorter.
            let has_size = kind == PartKind::Chunk || head.length() == Some(found.size());
            has_size && (head.label.is_none() || head.label == label)
        });
        self.parent().is_out_of_order |= !is_there;
    }

    /// Whether an empty `hexbyte` in one of our documents had a value, rather than being a payload that was left out.
    pub(super) fn was_emptied(&mut self, head: &Head<'_>, old: Option<Old>) -> bool {
        // A group in `mdat` that has lost its children stands for its bytes, as a payload does.
        let is_opaque = matches!(head.name, "data" | "content" | "sample" | "chunk" | "fragment" | "packet");
        if is_opaque && self.parent().holds_payloads {
            return false;
        }
        let had_value = |found: Element<'_>| match found.value() {
            // Releases before 0.3 wrote XML as a payload under these names, and where it was too long for hex.
            Some(Value::Text(_)) => !is_opaque && found.size() <= MAX_TEXT / 2,
            _ => matches!(found.kind(), Kind::Field | Kind::Group),
        };
        match (&mut self.source, old) {
            (Some(source), Some(old)) => source.element_at(old.offset, head.name).is_some_and(had_value),
            _ => self.level == Some(Level::Fat),
        }
    }

    /// The range of the source that an empty element stands for, checked against the headers around it.
    pub(super) fn source_range(
        &mut self,
        head: &Head<'_>,
        old: Option<Old>,
        size: Option<u64>,
    ) -> Result<Range<u64>, Error> {
        let Some(source) = &mut self.source else {
            let (source, source_dir) = (Setting("source"), Setting("source_dir"));
            let level = self.level.map_or("not fat", Level::name);
            return Err(head.fault(match self.level {
                Some(Level::Fat) => format!("it is empty, and there is no source to take its bytes from ({source})"),
                _ => format!(
                    "the document is {level} and has no payloads; name the original with {source} or {source_dir}"
                ),
            }));
        };
        let (Some(old), Some(size)) = (old, size) else {
            return Err(head.fault("it is empty, and has no offset and length to find its bytes in the source by"));
        };
        source.claim(head, old.offset, size)?;
        let range = old.offset..old.offset + size;
        let hint = if old.is_stated { "" } else { "; without offsets, removing or moving an element causes this too" };
        for own in &mut self.stack {
            for mut header in [own.header.take(), own.last_marker.take()].into_iter().flatten() {
                header.length = header.length.filter(|_| !self.is_verbatim);
                if !source.has(header, Some(range.end)) {
                    return Err(header.is_missing_for(head, hint));
                }
            }
        }
        self.parent().has_guessed |= !old.is_stated;
        Ok(range)
    }

    /// The bytes of a range of the source, if it has them.
    pub(super) fn source_bytes(&self, offset: u64, size: u64) -> Option<&'s [u8]> {
        bytes_at(self.planning.options.source?, offset, size)
    }

    /// Adds a range of the source to the plan.
    pub(super) fn borrow(&mut self, range: Range<u64>) -> Result<(), Error> {
        let size = span(&range);
        if size < SHORTEST_BORROWED
            && let Some(bytes) = self.source_bytes(range.start, size)
        {
            return Ok(self.plan.push(bytes)?);
        }
        self.plan.refer(Origin::Source, range, size);
        Ok(())
    }

    /// The element of the source that an `href` points to.
    pub(super) fn follow_href(&mut self, head: &Head<'_>) -> Result<Option<Element<'s>>, Error> {
        let Some(href) = &head.href else { return Ok(None) };
        if !href.starts_with('#') {
            let cause = format!("href={} is not #xpointer(PATH); no file but the source is read", quoted(href));
            return Err(head.fault(cause));
        }
        let no_source = || head.fault(format!("its href needs the original file ({})", Setting("source")));
        let source = self.source.as_mut().ok_or_else(no_source)?;
        // `data[1]` is a different element under different expansions, which only its length tells apart.
        let has_length = |found: &Element<'_>| {
            let sizes = [found.size(), span(&found.body_range())];
            !found.is_leaf() || found.name() != "data" || head.length().is_none_or(|length| sizes.contains(&length))
        };
        let Some(found) = source.resolve(head, href, has_length)? else {
            return Err(mismatch(head, format!("{} selects nothing of this length", quoted(href))));
        };
        source.claim(head, found.offset(), found.size())?;
        Ok(Some(found))
    }
}
