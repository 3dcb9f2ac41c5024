//! The source file, from which empty payloads take their bytes.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_edit::plan::Origin;
use jpxml_index::{Location, Resolver};
use jpxml_walk::integer::number_in;
use jpxml_walk::{Children, Element, Expand, Format, Hole, Holes, Input, Name, Walker, mxf, threads};

use super::payload::Plan;
use crate::Error;
use crate::document::{Head, quoted};

/// The name that stands for any KLV packet.
pub(super) const KLV: Name = Name::Word("klv");

/// A path does not say under which expansions it was written, so each is tried. The listed packets come before those
/// that are read, which only a packet with an address asks for.
const EXPANSIONS: [Expand; 14] = [
    Expand::CODESTREAM,
    Expand::FRAMES,
    Expand::LISTED_PACKETS,
    Expand::LISTED_PACKETS.with(Expand::FRAMES),
    Expand::PACKETS,
    Expand::ALL,
    Expand::NONE,
    Expand::FOR_DIGESTS,
    Expand::SAMPLES,
    Expand::SAMPLES.with(Expand::PACKETS),
    Expand::UP_TO_DAMAGE,
    Expand::UP_TO_DAMAGE.with(Expand::FRAMES),
    Expand::UP_TO_DAMAGE.with(Expand::LISTED_PACKETS),
    Expand::UP_TO_DAMAGE.with(Expand::LISTED_PACKETS).with(Expand::FRAMES),
];
/// The same for a scan. These come first among the walkers.
const SCAN_EXPANSIONS: [Expand; 3] = [Expand::CODESTREAM, Expand::PACKETS, Expand::NONE];
/// The index in [`EXPANSIONS`] of the one that has the most fields which a user can empty.
const WITH_FRAMES: usize = 1;

/// The walkers for [`Source::new`]. Only those of a scan are there if the source is in no format that we know.
pub(super) fn walkers<'s>(source: Option<&'s Input<'s>>) -> Vec<Walker<'s>> {
    let Some(input) = source else { return Vec::new() };
    let scans = SCAN_EXPANSIONS.map(|expand| Walker::with_format(input, Format::Scanned).expand(expand));
    let others = EXPANSIONS.iter().filter_map(|expand| Some(Walker::new(input).ok()?.expand(*expand)));
    scans.into_iter().chain(others).collect()
}

/// The header that the document says an element has in the source.
#[derive(Clone, Copy)]
pub(super) struct OldHeader {
    pub(super) name: Name,
    pub(super) offset: u64,
    /// LBox, or the marker's length with its code.
    pub(super) length: Option<u64>,
    pub(super) is_little_endian: bool,
}

impl OldHeader {
    /// The error for an element that relies on this header, which the source lacks.
    pub(super) fn is_missing_for(self, head: &Head<'_>, hint: &str) -> Error {
        let length = self.length.map(|length| format!(" of length {length}")).unwrap_or_default();
        mismatch(head, format!("it has no {}{length} at offset {}{hint}", self.name, self.offset))
    }
}

/// The error for a source that is not what an element takes it for.
pub(super) fn mismatch(head: &Head<'_>, cause: impl Display) -> Error {
    head.fault(format!("the source does not line up: {cause}"))
}

/// Holds the payloads of a source to their digests, on all threads.
pub(super) fn verify_digests(source: &Input<'_>, holes: &Holes) -> Result<(), Error> {
    let differs =
        |hole: Hole<'_>| (hole.digest != Some(&source.sha256(hole.range.clone()))).then_some(hole.range.start);
    let offsets = threads::in_tasks(
        holes.iter(),
        |hole| span(&hole.range),
        |task| task.into_iter().filter_map(differs).collect(),
    );
    let Some(&offset) = offsets.first() else { return Ok(()) };
    let walker = Walker::new(source).ok().map(|walker| walker.expand(holes.expand));
    let location = walker.as_ref().and_then(|walker| Location::at(walker, offset));
    let (path, frame) = location.map_or(("/jpxml".into(), None), |location| (location.path, location.frame));
    let frame = frame.map(|frame| format!(" ({frame})")).unwrap_or_default();
    Err(Error::Digest { place: format!("{path}{frame}"), offset, count: offsets.len() })
}

/// The bytes of a range, if the file has them all.
pub(super) fn bytes_at<'a>(file: &'a Input<'_>, offset: u64, size: u64) -> Option<&'a [u8]> {
    file.visit(offset);
    file.bytes().get(usize::try_from(offset).ok()?..)?.get(..usize::try_from(size).ok()?)
}

pub(super) struct Source<'s> {
    pub(super) input: &'s Input<'s>,
    walkers: &'s [Walker<'s>],
    resolvers: Vec<Resolver<'s>>,
    /// The walkers that the document can be of, and the one among them that resolved the last path.
    candidates: Range<usize>,
    current: usize,
    /// A document can repeat a range, but a small one must not ask for a huge file.
    allowance: u64,
    /// The elements around the last offset that was looked up, each with the siblings after it.
    around: Vec<(Element<'s>, Children<'s>)>,
    /// The last `number` that the document has given a frame of each track of MXF.
    pub(super) last_numbers: HashMap<u32, u64>,
}

impl<'s> Source<'s> {
    pub(super) fn new(input: &'s Input<'s>, walkers: &'s [Walker<'s>]) -> Self {
        let allowance = (input.bytes().len() as u64).saturating_mul(16).saturating_add(64 << 20);
        let candidates = SCAN_EXPANSIONS.len()..walkers.len();
        Self {
            input,
            walkers,
            resolvers: Vec::new(),
            candidates,
            current: 0,
            allowance,
            around: Vec::new(),
            last_numbers: HashMap::new(),
        }
    }

    pub(super) fn is_scanned(&self) -> bool {
        self.candidates.start == 0
    }

    /// Says whether the document is that of a scan.
    pub(super) fn take_as_scanned(&mut self, is_scanned: bool) {
        if is_scanned != self.is_scanned() {
            let scans = SCAN_EXPANSIONS.len();
            self.candidates = if is_scanned { 0..scans } else { scans..self.walkers.len() };
            self.current = 0;
            self.around.clear();
        }
    }

    pub(super) fn size(&self) -> u64 {
        self.input.bytes().len() as u64
    }

    /// Checks it against what the root of a document says of its file.
    pub(super) fn check_root(&self, root: &Head<'_>, verbatim: bool) -> Result<(), Error> {
        let size = self.size();
        if let Some(stated) = root.length().filter(|stated| *stated != size && !verbatim) {
            return Err(mismatch(root, format!("it has {size} bytes, but the document is of {stated}")));
        }
        if root.fingerprint.is_some_and(|stated| stated != self.input.fingerprint()) {
            let cause =
                "its fingerprint differs, so it is another file or has changed; a diff with the document tells which";
            return Err(mismatch(root, cause));
        }
        Ok(())
    }

    /// Checks that it has a range that an element takes, and counts that against the allowance.
    pub(super) fn claim(&mut self, head: &Head<'_>, offset: u64, size: u64) -> Result<(), Error> {
        let have = self.size();
        if offset.checked_add(size).is_none_or(|end| end > have) {
            return Err(mismatch(head, format!("it has {have} bytes, and this takes {size} at offset {offset}")));
        }
        let cause = "the document borrows more than the limit of 16 times its source plus 64 MiB";
        self.allowance = self.allowance.checked_sub(size).ok_or_else(|| head.fault(cause))?;
        Ok(())
    }

    /// Whether a plan is only its own bytes, from `start` on.
    pub(super) fn has_in_place(&self, plan: &Plan, start: u64) -> bool {
        plan.placed(start).all(|(offset, step)| match step.origin {
            Origin::Source => step.from.start == offset,
            Origin::Literal => bytes_at(self.input, offset, step.size) == Some(plan.literals(&step.from)),
            _ => false,
        })
    }

    /// The first element that a path selects and that `fits`.
    pub(super) fn resolve(
        &mut self,
        head: &Head<'_>,
        path: &str,
        fits: impl Fn(&Element<'s>) -> bool,
    ) -> Result<Option<Element<'s>>, Error> {
        let plain = if path.contains(':') { Cow::Owned(without_prefixes(path)) } else { Cow::Borrowed(path) };
        let steps = Resolver::steps(&plain);
        let bad_path =
            |fault: &dyn Display| head.fault(format!("{} is not a path into the source: {fault}", quoted(path)));
        if self.resolvers.is_empty() {
            self.resolvers.extend(self.walkers.iter().map(Resolver::new));
        }
        for index in self.candidates.clone().cycle().skip(self.current).take(self.candidates.len()) {
            let found = match &steps {
                Some(steps) => self.resolvers[index].resolve(steps),
                None => first_by_xpath(&self.walkers[index], &plain).map_err(|fault| bad_path(&fault))?,
            };
            if found.as_ref().is_some_and(&fits) {
                self.current = index - self.candidates.start;
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The element of this name that starts at an offset. Each search goes on from where the last one ended.
    pub(super) fn element_at(&mut self, offset: u64, name: &str) -> Option<Element<'s>> {
        let walker = self.walkers[self.candidates.clone()].get(if self.is_scanned() { 0 } else { WITH_FRAMES })?;
        // A strip or a tile is `data` in a document without frames.
        let may_be_fragment = walker.format() == Format::Tiff && name == "data";
        let has_name = |element: &Element<'_>| element.name() == name || may_be_fragment && element.is_media();
        let mut element = walker.root();
        let mut depth = 0;
        while depth == 0 || element.offset() != offset || !has_name(&element) {
            if self.around.get(depth).is_none_or(|(child, _)| !child.range().contains(&offset)) {
                let earlier = self.around.drain(depth..).next().filter(|(child, _)| child.offset() <= offset);
                let mut rest = earlier.map_or_else(|| element.children(), |(_, rest)| rest);
                let child = rest.find(|child| child.range().end > offset)?;
                self.around.push((child, rest));
            }
            element = self.around[depth].0;
            depth += 1;
        }
        Some(element)
    }

    /// Whether it has this header, perhaps around borrowed bytes that end at `borrowed_end`.
    pub(super) fn has(&self, header: OldHeader, borrowed_end: Option<u64>) -> bool {
        let OldHeader { name, offset, length, is_little_endian } = header;
        let number =
            |at: u64, size| Some(number_in(bytes_at(self.input, offset.checked_add(at)?, size)?, is_little_endian));
        match name {
            Name::Box(code) => {
                let has_type = number(4, 4) == Some(u32::from_be_bytes(code.0).into());
                let has_length = length.is_none() || number(0, 4) == length;
                // The usual way to blank a box is to rename it, and a user may also have updated a length.
                let is_blanked = length.is_some() && (code == b"free" || code == b"skip" || code == b"jp  ");
                let holds_the_bytes = number(0, 4).is_some_and(|size| Some(offset + size) == borrowed_end);
                has_length && (has_type || is_blanked) || has_type && holds_the_bytes
            }
            KLV => mxf::Header::at(self.input.bytes(), offset).is_some_and(|found| {
                // A user may have updated a length, and the payload then still ends with its packet.
                length.is_none_or(|length| found.end - offset == length) || Some(found.end) == borrowed_end
            }),
            Name::Marker(code) | Name::Tag(code) => number(0, 2) == Some(code.into()),
            _ => true,
        }
    }
}

/// Follows a path that a [`Resolver`] does not take.
#[cfg(feature = "xpath")]
fn first_by_xpath<'s>(walker: &'s Walker<'s>, path: &str) -> Result<Option<Element<'s>>, jpxml_index::Error> {
    let mut found = None;
    // A document must not keep a conversion busy for ever.
    let path = jpxml_index::with_step_limit(jpxml_index::XPath::parse(path)?, 100_000_000);
    jpxml_index::each_element(&path, walker, &mut |(element, ..)| {
        found = Some(element);
        std::ops::ControlFlow::Break(())
    })?;
    Ok(found)
}

#[cfg(not(feature = "xpath"))]
fn first_by_xpath<'s>(_: &'s Walker<'s>, _: &str) -> std::io::Result<Option<Element<'s>>> {
    let cause = "this build lacks the feature xpath, so it takes only paths such as /jpxml/jp2h[1]/colr[1]";
    Err(std::io::Error::new(std::io::ErrorKind::Unsupported, cause))
}

/// Drops the prefixes of element names, which may be any that the document declares.
fn without_prefixes(path: &str) -> String {
    let mut plain = String::new();
    for piece in path.split_inclusive(['/', '(', '[']) {
        let prefixed = piece.split_once(':').filter(|(prefix, rest)| {
            !prefix.is_empty()
                && prefix.chars().all(|character| character.is_ascii_alphanumeric())
                && !rest.starts_with(':')
                && !rest.ends_with('(')
        });
        plain.push_str(prefixed.map_or(piece, |(_, rest)| rest));
    }
    plain
}
