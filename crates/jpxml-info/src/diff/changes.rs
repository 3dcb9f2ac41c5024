//! Gathers the changes that one way of pairing two files shows.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Range, RangeInclusive};

use jpxml_walk::meaning::Meanings;
use jpxml_walk::mxf::Holds;
use jpxml_walk::{Element, Kind, Name};

use super::{ChangeKind, ElementChange, FieldChange};

pub(super) const MOST_LISTED: usize = 1000;

/// What an element is a payload of.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Media {
    Picture,
    Sound,
    Neither,
}

/// An element with its ancestors. It displays as its location path.
#[derive(Clone, Copy)]
pub(super) struct Node<'p, 'a> {
    pub element: Element<'a>,
    pub position: u64,
    pub parent: Option<&'p Node<'p, 'a>>,
}

impl<'p, 'a> Node<'p, 'a> {
    pub fn root(element: Element<'a>) -> Self {
        Self { element, position: 1, parent: None }
    }

    pub fn child(&'p self, element: Element<'a>, position: u64) -> Self {
        Self { element, position, parent: Some(self) }
    }

    /// Itself, and then its ancestors.
    fn lineage(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |node| node.parent)
    }

    /// The track and the number of the frame or chunk that it belongs to.
    pub fn frame(&self) -> Option<(u32, u64)> {
        self.lineage().find_map(|node| frame_of(&node.element))
    }

    pub fn media(&self) -> Media {
        match self.parent.filter(|parent| self.element.is_picture_or_sound(&parent.element)) {
            Some(parent) if parent.element.name() == "chunk" => Media::Sound,
            Some(_) => Media::Picture,
            None => Media::Neither,
        }
    }

    /// What people call a field.
    fn label(&self) -> String {
        let is_title = |node: &Self| match node.element.name() {
            Name::Box(code) => matches!(&code.0, b"\xA9nam" | b"titl"),
            name => name == "PackageName" && node.parent.is_some_and(|set| set.element.name() == "MaterialPackage"),
        };
        let name = self.element.name().to_string();
        let Some(owner) = self.parent.filter(|_| matches!(&*name, "text" | "value" | "data")) else { return name };
        if self.lineage().any(is_title) {
            return "title".into();
        }
        let of_tag = || Meanings::default().of(&owner.parent?.element, &owner.element);
        match owner.element.kind() {
            Kind::Property => owner.element.name().to_string(),
            Kind::Tag | Kind::Group => of_tag().unwrap_or(name),
            _ => owner.element.title().map_or(name, String::from),
        }
    }
}

impl fmt::Display for Node<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.parent {
            Some(parent) => write!(f, "{parent}/{}[{}]", self.element.name(), self.position),
            None => f.write_str("/jpxml"),
        }
    }
}

/// The track and the number of a sample, a chunk, or a KLV packet that holds just one.
pub(super) fn frame_of(element: &Element<'_>) -> Option<(u32, u64)> {
    let essence = || element.essence().filter(|essence| essence.holds != Holds::Clip);
    element.track_and_number().or_else(|| essence().map(|essence| (essence.track, essence.number)))
}

/// Numbers of frames, by their tracks.
#[derive(Default)]
pub(super) struct FrameSet(BTreeMap<u32, Vec<RangeInclusive<u64>>>);

impl FrameSet {
    pub fn add(&mut self, track: u32, numbers: RangeInclusive<u64>) {
        let ranges = self.0.entry(track).or_default();
        if !ranges.last_mut().is_some_and(|last| join(last, &numbers)) {
            ranges.push(numbers);
        }
    }

    pub fn into_tracks(self) -> impl Iterator<Item = (u32, Vec<RangeInclusive<u64>>)> {
        self.0.into_iter().map(|(track, mut ranges)| {
            ranges.sort_by_key(|range| *range.start());
            ranges.dedup_by(|next, last| join(last, next));
            (track, ranges)
        })
    }
}

/// Extends `last` by `next`, if that starts in it or right after it.
fn join(last: &mut RangeInclusive<u64>, next: &RangeInclusive<u64>) -> bool {
    let touches = (*last.start()..=last.end().saturating_add(1)).contains(next.start());
    if touches {
        *last = *last.start()..=*last.end().max(next.end());
    }
    touches
}

#[derive(Default)]
pub(super) struct Changes {
    pub fields: Vec<FieldChange>,
    pub elements: Vec<ElementChange>,
    pub unlisted: u64,
    pub pointers: u64,
    pub frames: FrameSet,
    /// How many fields and elements have changed, and how many of them are payloads of pictures or sound.
    pub count: u64,
    pub media_count: u64,
    /// The parent of the last element that was listed, by its range.
    last_parent: Option<Range<u64>>,
}

impl Changes {
    /// `values` gives the old and the new one.
    pub fn field(&mut self, node: &Node<'_, '_>, values: impl FnOnce() -> [String; 2]) {
        self.count += 1;
        self.frame(node);
        if self.fields.len() == MOST_LISTED {
            self.unlisted += 1;
            return;
        }
        let [old, new] = excerpts(values());
        let name = if node.element.is_leaf() { node.label() } else { format!("the header of {}", node.element.name()) };
        self.fields.push(FieldChange { name, path: node.to_string(), offset: node.element.offset(), old, new });
    }

    pub fn element(&mut self, kind: ChangeKind, node: &Node<'_, '_>, range: Range<u64>) {
        self.count += 1;
        self.media_count += u64::from(node.media() != Media::Neither);
        self.frame(node);
        let parent = node.parent.map(|parent| parent.element.range());
        let is_sibling = std::mem::replace(&mut self.last_parent, parent.clone()) == parent;
        let joins_siblings = matches!(kind, ChangeKind::Zeroed | ChangeKind::Added | ChangeKind::Removed) && is_sibling;
        let is_full = self.elements.len() == MOST_LISTED;
        match self.elements.last_mut() {
            Some(last) if joins_siblings && last.kind == kind && last.range.end == range.start => {
                last.range.end = range.end;
                last.count += 1;
            }
            _ if is_full => self.unlisted += 1,
            _ => {
                self.elements.push(ElementChange { kind, path: node.to_string(), count: 1, range, frame: node.frame() })
            }
        }
    }

    /// The same for a whole element, with the frames in it.
    pub fn whole(&mut self, kind: ChangeKind, node: &Node<'_, '_>) {
        let element = node.element;
        self.element(kind, node, element.range());
        if element.is_box(b"mdat") || element.essence().is_some() {
            for (track, number) in element.children().filter_map(|child| child.track_and_number()) {
                self.frames.add(track, number..=number);
                self.count += 1;
            }
        }
    }

    fn frame(&mut self, node: &Node<'_, '_>) {
        if let Some((track, number)) = node.frame() {
            self.frames.add(track, number..=number);
        }
    }
}

/// The value of a field as a document has it.
pub(super) fn text_of(field: &Element<'_>) -> String {
    field.value().map(|value| value.to_string()).unwrap_or_default()
}

/// Cuts two long values down to the part around their difference.
fn excerpts(values: [String; 2]) -> [String; 2] {
    const LONGEST: usize = 400;
    const CONTEXT: usize = 30;
    let [old, new] = &values;
    if old.len().max(new.len()) <= LONGEST {
        return values;
    }
    let same_start = old.bytes().zip(new.bytes()).take_while(|(old, new)| old == new).count();
    let same_end = old.bytes().rev().zip(new.bytes().rev()).take_while(|(old, new)| old == new).count();
    [old, new].map(|value| {
        let start = value.floor_char_boundary(same_start.saturating_sub(CONTEXT));
        let end = (value.len() - same_end).max(same_start) + CONTEXT;
        let end = value.ceil_char_boundary(end.min(start + LONGEST).min(value.len()));
        let dots = |is_cut: bool| if is_cut { "…" } else { "" };
        format!("{}{}{}", dots(start > 0), &value[start..end], dots(end < value.len()))
    })
}
