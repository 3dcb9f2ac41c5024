//! The children of the root of an MXF file, and the readers of their own children.

use std::collections::HashMap;

use super::essence::{Essence, Numbering, Samples};
use super::framing::{Framed, FramedKlv, KlvFramer};
use super::unit_places::{UnitPlaces, UnitsAhead};
use super::{Class, Header, Properties, SourceTrack};
use crate::element::Shape;
use crate::layout::Context;
use crate::layout::mxf::pack_layout;
use crate::read::{Fields, ONLY_DATA, OPAQUE, Reader};
use crate::{Defect, Element, Event, Name, Walker};

/// What is known about a KLV packet without reading its value.
#[derive(Clone, Copy, Debug)]
pub struct Klv {
    /// What it is for.
    pub class: Class,
    /// The size of its length.
    pub ber: u8,
    /// The bytes that it lacks.
    pub missing: u64,
    pub(super) detail: Detail,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Detail {
    None,
    /// The item whose layout a pack has.
    Pack(u64),
    /// The offset of the primer of a set's partition.
    Primer(u64),
    Essence(Essence),
}

impl Klv {
    /// The track and the number of an essence element, if frames are counted.
    pub fn essence(&self) -> Option<Essence> {
        if let Detail::Essence(essence) = self.detail { Some(essence) } else { None }
    }

    pub(crate) fn reader<'a>(self, element: &Element<'a>) -> Reader<'a> {
        let context = Context { is_cut: self.missing > 0, ..Context::default() };
        let fields = |items| Reader::Fields(Fields::new(element, items, 0, context));
        let pack = |item| fields(pack_layout(item).map_or(OPAQUE, |(_, layout)| layout.items));
        match (self.class, self.detail) {
            _ if element.name == "klv" => fields(OPAQUE),
            (Class::Encrypted, _) => pack(element.key().unwrap_or_default().item()),
            (_, Detail::Pack(item)) => pack(item),
            (Class::Set | Class::Index, Detail::Primer(primer)) => {
                Reader::Properties(Properties::new(element, Some(primer)))
            }
            (Class::Set | Class::Index, _) => Reader::Properties(Properties::new(element, None)),
            (_, Detail::Essence(_)) if element.walker.expand.samples => Reader::Samples(Samples::new(element)),
            _ => fields(ONLY_DATA),
        }
    }
}

/// The packets of a file from some offset on, with `content` for all else.
pub struct Packets<'a> {
    walker: &'a Walker<'a>,
    framing: KlvFramer<'a>,
    pending: Option<Defect>,
    primer: Option<u64>,
    /// For each track, if frames are counted.
    numbering: Option<HashMap<u32, Numbering<'a>>>,
    stream: u32,
    ahead: UnitsAhead<'a>,
}

impl<'a> Packets<'a> {
    pub(crate) fn of_file(walker: &'a Walker<'a>) -> Self {
        if walker.expand.samples { Self::counting(walker) } else { Self::at(walker, 0) }
    }

    /// All of them, with the track and the number of each essence element.
    pub fn counting(walker: &'a Walker<'a>) -> Self {
        Self { numbering: Some(HashMap::new()), ..Self::at(walker, 0) }
    }

    /// Those from the packet at an offset on.
    pub fn at(walker: &'a Walker<'a>, offset: u64) -> Self {
        let framing = KlvFramer::new(walker.input, offset);
        Self { walker, framing, pending: None, primer: None, numbering: None, stream: 0, ahead: UnitsAhead::default() }
    }

    /// Those from an offset on, which is in the stream of a track and follows `count` of its frames.
    pub(crate) fn resuming(walker: &'a Walker<'a>, offset: u64, track: &SourceTrack, count: u64) -> Self {
        let numbering = Some(HashMap::from([(track.id, Numbering::after(count))]));
        Self { numbering, stream: track.stream, ..Self::at(walker, offset) }
    }

    /// Only the packets.
    pub fn klvs(self) -> impl Iterator<Item = (Element<'a>, Klv)> {
        self.filter_map(|event| match event {
            Event::Element(element) => Some((element, element.klv()?)),
            Event::Defect(_) => None,
        })
    }

    #[inline]
    fn element(&mut self, FramedKlv { header, key, class, end }: FramedKlv) -> Element<'a> {
        let Header { offset, ber, .. } = header;
        if matches!(class, Class::Essence | Class::Encrypted) {
            self.ahead.reach(self.walker, offset, || UnitPlaces::around(self.walker, offset));
        }
        let detail = match (class, self.primer) {
            (Class::Partition | Class::Primer | Class::RandomIndex, _) => Detail::Pack(key.layout_item(class)),
            (Class::System, _) => Detail::Pack(key.layout_item(class)),
            (Class::Set | Class::Index, Some(primer)) => Detail::Primer(primer),
            _ => Detail::None,
        };
        let mut klv = Klv { class, ber, missing: header.end - end, detail };
        let name = Name::Word(key.name(class).unwrap_or("klv"));
        let mut element = Element { walker: self.walker, name, offset, size: end - offset, shape: Shape::Klv(klv) };
        match (class, &mut self.numbering) {
            (Class::Partition, numbering) => {
                self.primer = None;
                if numbering.is_some() {
                    self.stream = element.number_at("EssenceStreamID").unwrap_or(0) as u32;
                }
            }
            (Class::Primer, _) => self.primer = Some(offset),
            (Class::Essence | Class::Encrypted, Some(numbering)) => {
                let key = if class == Class::Essence { key } else { element.encrypted_key().unwrap_or_default() };
                let track = self.walker.mxf().track_of(key, self.stream);
                let id = track.map_or(key.track_number(), |track| track.id);
                let counter = numbering.entry(id).or_default();
                klv.detail = Detail::Essence(counter.next(&element, key, id, track));
                element.shape = Shape::Klv(klv);
                counter.pass(element);
            }
            _ => {}
        }
        element
    }
}

impl<'a> Iterator for Packets<'a> {
    type Item = Event<'a>;

    #[inline]
    fn next(&mut self) -> Option<Event<'a>> {
        if let Some(defect) = self.pending.take() {
            return Some(Event::Defect(defect));
        }
        let (found, defect) = self.framing.next()?;
        self.pending = defect;
        Some(Event::Element(match found {
            Framed::Packet(packet) => self.element(packet),
            Framed::Content(range) => Element::payload(self.walker, "content", range),
        }))
    }
}
