//! The flat list of markers in a codestream (Part 1, Annex A), as elements.

use std::ops::Range;

use jpxml_codestream::marker::{Marker, PLM, PPM, SIZ};
use jpxml_codestream::{Search, Sequence, Size, Token};

use super::Event;
use super::packets::TilePartPackets;
use super::runs::Runs;
use crate::element::Shape;
use crate::layout::Context;
use crate::{Element, Name, Walker};

/// Reads the markers of one codestream.
///
/// Where one tile-part is followed at once by another, its elements add up to exactly Psot. The inverse converter
/// relies on that to recompute Psot, so wherever it does not hold there is a `content`, even if that is empty.
pub(crate) struct Markers<'a> {
    walker: &'a Walker<'a>,
    range: Range<u64>,
    sequence: Sequence<'a>,
    context: Context,
    ppm_runs: Runs,
    plm_runs: Runs,
    packets: Option<Box<TilePartPackets<'a>>>,
}

impl<'a> Markers<'a> {
    pub(crate) fn new(walker: &'a Walker<'a>, range: Range<u64>, context: Context) -> Self {
        let search = if walker.expand.stops_at_damage { Search::Never } else { Search::WhenLost };
        let sequence = Sequence::new(walker.bytes, range.clone()).searching(search, walker.input);
        Self {
            walker,
            packets: walker.expand.packets.then(|| TilePartPackets::new(walker, range.clone(), &context)),
            range,
            sequence: sequence.with_prefix(context.has_prefix()).known_as_cut(context.is_cut),
            context: Context { is_cut: false, ..context },
            ppm_runs: Runs::default(),
            plm_runs: Runs::default(),
        }
    }

    /// Takes from a marker what the later ones depend on.
    #[inline]
    fn element(&mut self, marker: &Marker<'_>) -> Element<'a> {
        let mut given = 0;
        match marker.code {
            SIZ => note_size(&mut self.context, Size::parse(marker.body)),
            PPM => given = self.ppm_runs.carry_into(self.walker, self.range.clone(), marker),
            PLM => given = self.plm_runs.carry_into(self.walker, self.range.clone(), marker),
            _ => self.context.is_volume |= marker.announces_volume(),
        }
        if let Some(packets) = &mut self.packets {
            packets.note(marker);
        }
        let shape = Shape::Marker { given, context: self.context };
        let (name, offset) = (Name::Marker(marker.code), marker.offset);
        Element { walker: self.walker, name, offset, size: marker.size(), shape }
    }
}

impl<'a> Iterator for Markers<'a> {
    type Item = Event<'a>;

    #[inline]
    fn next(&mut self) -> Option<Event<'a>> {
        loop {
            if let Some(packets) = &mut self.packets
                && let Some(event) = packets.next()
            {
                return Some(event);
            }
            self.walker.input.visit(self.sequence.position());
            let element = match self.sequence.next()? {
                Token::Marker(marker) => self.element(&marker),
                Token::Data(data) if let Some(packets) = &mut self.packets => {
                    packets.start(data, !self.sequence.is_cut() && !self.sequence.has_break());
                    continue;
                }
                Token::Data(data) if data.is_empty() => continue,
                Token::Data(data) => Element::payload(self.walker, "data", data),
                Token::Rest(rest) => Element::payload(self.walker, "content", rest),
                Token::Break(damage) => return Some(Event::Defect(damage.into())),
            };
            return Some(Event::Element(element));
        }
    }
}

fn note_size(context: &mut Context, size: Option<Size<'_>>) {
    if let Some(size) = size {
        context.capabilities = size.capabilities;
        context.components = size.component_count;
    }
}

/// The context in which the samples of a track are read when this `jp2x` prefix comes before each.
pub(crate) fn prefix_context(prefix: &[u8], number: u8) -> Context {
    let mut context = Context { prefix: number, ..Context::default() };
    note_size(&mut context, Size::at_start(prefix));
    context
}
