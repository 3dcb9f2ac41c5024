//! Pairs the elements of two files by what they are, as suits an edit. What has only been shifted is then no change.

use std::collections::HashMap;
use std::ops::Range;

use jpxml_codestream::span;
use jpxml_index::Positions;
use jpxml_walk::layout::Role;
use jpxml_walk::packed::{Pack, PackedVec};
use jpxml_walk::{Element, Event, Events, Kind, Name};

use super::changes::{Changes, MOST_LISTED, Node, frame_of, text_of};
use super::kinship::FatesOfMedia;
use super::placement::{Place, Placement};
use super::{ChangeKind, ElementChange};

/// An element that has waited for its partner while so many others came is taken to have none.
const MOST_WAITING: usize = 1 << 15;
/// Among more siblings than this, those that have moved are not singled out.
const MOST_ORDERED: usize = 256;

/// What the pairing has shown.
pub(super) struct Alignment<'a> {
    pub changes: Changes,
    /// Where the payloads are.
    pub placement: Placement<'a>,
    /// Whether any element has come, gone, or changed its offset or size.
    pub has_shifts: bool,
    /// Whether the second file has more damage than the first.
    pub has_new_damage: bool,
    pub fates: FatesOfMedia,
}

/// `known` saves reading again what it has found.
pub(super) fn align<'a>(known: &Placement<'a>, a: Element<'_>, b: Element<'_>) -> Alignment<'a> {
    let mut pairing = Pairing::default();
    pairing.children(&Node::root(a), &Node::root(b));
    let Pairing { mut changes, mut payloads, has_shifts, defects, mut fates } = pairing;
    payloads.sort_by_key(|payload| payload.range.start);
    let placement = known.of_pairs(payloads.iter().map(|payload| (payload.range, payload.offset)));

    let mut different = Vec::new();
    for Payload { range, frame, media, .. } in payloads.into_items() {
        let place = placement.within(range.clone()).next().map(|(_, place)| place);
        fates[media].different += u64::from(place == Some(Place::Differs));
        fates[media].same += u64::from(matches!(place, Some(Place::Shifted(_))));
        if place == Some(Place::Differs) {
            changes.count += 1;
            if let Some((track, number)) = frame {
                changes.frames.add(track, number..=number);
            }
            if changes.elements.len() + different.len() < MOST_LISTED {
                different.push((range, frame));
            } else {
                changes.unlisted += 1;
            }
        }
    }
    let paths = a.walker().paths_at(&different.iter().map(|(range, _)| range.start).collect::<Vec<_>>());
    for ((range, frame), path) in different.into_iter().zip(paths) {
        changes.elements.push(ElementChange { kind: ChangeKind::Differs, path, count: 1, range, frame });
    }
    Alignment { changes, placement, has_shifts, has_new_damage: defects[1] > defects[0], fates }
}

/// A payload whose partner has the same size. They are compared later, on all threads.
#[derive(Clone)]
struct Payload {
    range: Range<u64>,
    /// That of the partner.
    offset: u64,
    frame: Option<(u32, u64)>,
    /// Its [`Media`](super::changes::Media).
    media: usize,
}

impl Pack for Payload {
    type Numbers = [u64; 6];

    fn pack(&self) -> [u64; 6] {
        let (track, number) = self.frame.unwrap_or_default();
        let shift = self.offset.wrapping_sub(self.range.start);
        [self.range.start, span(&self.range), shift, track.into(), number, self.media as u64]
    }

    fn unpack([start, size, shift, track, number, media]: [u64; 6]) -> Self {
        let frame = Some((track as u32, number)).filter(|_| number > 0);
        Self { range: start..start + size, offset: start.wrapping_add(shift), frame, media: media as usize }
    }
}

/// Tells an element from its siblings: its name, what sets it apart from others of that name, and a count.
type Identity = (Name, u128, u64);

/// A child, with its position among those of its name.
type Child<'a> = (Element<'a>, u64);

/// The children of one of two partners.
struct Side<'a> {
    events: Events<'a>,
    positions: Positions,
    counts: HashMap<(Name, u128), u64>,
    /// Those that have no partner yet.
    waiting: HashMap<Identity, Child<'a>>,
    is_done: bool,
}

impl<'a> Side<'a> {
    fn of(parent: &Element<'a>) -> Self {
        let (counts, waiting) = (HashMap::new(), HashMap::new());
        Self { events: parent.events(), positions: Positions::default(), counts, waiting, is_done: false }
    }

    fn next(&mut self, defects: &mut u64) -> Option<(Identity, Child<'a>)> {
        while !self.is_done {
            match self.events.next() {
                Some(Event::Element(element)) => {
                    let position = self.positions.next(element.name());
                    return Some((self.identify(&element, position), (element, position)));
                }
                Some(_) => *defects += 1,
                None => self.is_done = true,
            }
        }
        None
    }

    fn identify(&mut self, element: &Element<'_>, position: u64) -> Identity {
        let name = element.name().as_spelled();
        let mark = match element.kind() {
            _ if let Some((track, number)) = frame_of(element) => return (name, track.into(), number),
            Kind::Box if element.is_box(b"uuid") => element.body().first_chunk().copied().map(u128::from_be_bytes),
            Kind::Klv => element.key().map(|key| u128::from_be_bytes(key.0)),
            Kind::Property if name == "property" => element.tagged().map(|tagged| tagged.tag.into()),
            _ => element.owning_tag().map(u128::from),
        };
        let Some(mark) = mark else { return (name, 0, position) };
        let count = self.counts.entry((name, mark)).or_default();
        *count += 1;
        (name, mark, *count)
    }
}

#[derive(Default)]
struct Pairing {
    changes: Changes,
    payloads: PackedVec<Payload>,
    has_shifts: bool,
    /// In each file.
    defects: [u64; 2],
    fates: FatesOfMedia,
}

impl Pairing {
    fn children<'a, 'b>(&mut self, a: &Node<'_, 'a>, b: &Node<'_, 'b>) {
        let (mut old, mut new) = (Side::of(&a.element), Side::of(&b.element));
        let mut order = Order::default();
        while !old.is_done || !new.is_done {
            let mut pairs = [None, None];
            match (old.next(&mut self.defects[0]), new.next(&mut self.defects[1])) {
                (Some((identity, own)), Some((other_identity, other))) if identity == other_identity => {
                    pairs[0] = Some((own, other));
                }
                (own, other) => {
                    pairs[0] = own.and_then(|own| meet(own, &mut old.waiting, &mut new.waiting));
                    pairs[1] =
                        other.and_then(|other| meet(other, &mut new.waiting, &mut old.waiting).map(|(b, a)| (a, b)));
                }
            }
            for (own, other) in pairs.into_iter().flatten() {
                order.add(own, other.0.offset());
                self.pair(&a.child(own.0, own.1), &b.child(other.0, other.1));
            }
            let is_over = old.is_done && new.is_done;
            if is_over || old.waiting.len() + new.waiting.len() > MOST_WAITING {
                self.give_up(ChangeKind::Removed, a, &mut old);
                self.give_up(ChangeKind::Added, b, &mut new);
            }
        }
        if order.is_crossed && order.pairs.len() > MOST_ORDERED {
            self.changes.element(ChangeKind::Reordered, a, a.element.range());
        } else if order.is_crossed {
            for (element, position) in order.moved() {
                self.changes.element(ChangeKind::Moved, &a.child(element, position), element.range());
            }
        }
    }

    fn give_up<'a>(&mut self, kind: ChangeKind, parent: &Node<'_, 'a>, side: &mut Side<'a>) {
        let mut unpaired: Vec<_> = side.waiting.drain().map(|(_, child)| child).collect();
        unpaired.sort_by_key(|(element, position)| (element.offset(), *position));
        for (element, position) in unpaired {
            self.has_shifts = true;
            self.changes.whole(kind, &parent.child(element, position));
        }
    }

    fn pair(&mut self, a: &Node<'_, '_>, b: &Node<'_, '_>) {
        let (old, new) = (a.element, b.element);
        self.has_shifts |= old.range() != new.range();
        match (old.kind(), new.kind()) {
            (Kind::Field, Kind::Field) if old.value() == new.value() => {}
            (Kind::Field, Kind::Field) if follows_edits(&old) => self.changes.pointers += 1,
            (Kind::Field, Kind::Field) => self.changes.field(a, || [text_of(&old), text_of(&new)]),
            _ if !old.is_leaf() && !new.is_leaf() => self.children(a, b),
            _ => {
                let media = a.media() as usize;
                if old.size() != new.size() {
                    self.fates[media].resized += 1;
                    self.changes.element(ChangeKind::Differs, a, old.range());
                } else if old.size() > 0 {
                    self.payloads.push(Payload { range: old.range(), offset: new.offset(), frame: a.frame(), media });
                }
            }
        }
    }
}

/// Pairs a child with the one that waits for it among the `others`, or lets it wait.
fn meet<'a, 'b>(
    (identity, child): (Identity, Child<'a>),
    own: &mut HashMap<Identity, Child<'a>>,
    others: &mut HashMap<Identity, Child<'b>>,
) -> Option<(Child<'a>, Child<'b>)> {
    let partner = others.remove(&identity);
    if partner.is_none() {
        own.insert(identity, child);
    }
    Some((child, partner?))
}

/// Whether a field is a pointer, a length or a count.
fn follows_edits(field: &Element<'_>) -> bool {
    let is_count = ["length", "size", "count", "num_entries"].iter().any(|name| field.name() == *name);
    field.role() != Role::Plain || is_count && field.number().is_some()
}

/// The order of paired siblings in the two files.
#[derive(Default)]
struct Order<'a> {
    /// The first of them, each with the offset of its partner.
    pairs: Vec<(Child<'a>, u64)>,
    last_offsets: Option<(u64, u64)>,
    is_crossed: bool,
}

impl<'a> Order<'a> {
    fn add(&mut self, child: Child<'a>, partner: u64) {
        let offset = child.0.offset();
        if child.0.kind() == Kind::Field {
            return;
        }
        if let Some((last, last_partner)) = self.last_offsets.replace((offset, partner)) {
            self.is_crossed |= (offset < last) != (partner < last_partner);
        }
        if self.pairs.len() <= MOST_ORDERED {
            self.pairs.push((child, partner));
        }
    }

    /// All but those that are still in order and have the most bytes together.
    fn moved(mut self) -> impl Iterator<Item = Child<'a>> {
        self.pairs.sort_by_key(|((element, _), _)| element.offset());
        // For each, the bytes of the best such sequence that ends with it, and the index of the one before it there.
        let mut best: Vec<(u64, Option<usize>)> = Vec::new();
        for (index, ((element, _), partner)) in self.pairs.iter().enumerate() {
            let before =
                (0..index).filter(|before| self.pairs[*before].1 < *partner).max_by_key(|before| best[*before].0);
            best.push((before.map_or(0, |before| best[before].0) + element.size(), before));
        }
        let last = (0..best.len()).max_by_key(|index| best[*index].0);
        let stayed: Vec<_> = std::iter::successors(last, |index| best[*index].1).collect();
        self.pairs
            .into_iter()
            .enumerate()
            .filter(move |(index, _)| !stayed.contains(index))
            .map(|(_, (child, _))| child)
    }
}
