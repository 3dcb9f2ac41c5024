//! The markers of a header, in a form that can be changed and written.

use std::borrow::Cow;
use std::ops::{Deref, DerefMut};

use crate::Pieces;
use crate::marker::{Marker, has_segment};

/// A marker with its parameters. Until those are changed, it is written as a range of the source.
#[derive(Clone, Debug)]
pub struct Segment<'a> {
    code: u16,
    offset: u64,
    body: Cow<'a, [u8]>,
}

impl<'a> From<Marker<'a>> for Segment<'a> {
    fn from(Marker { code, offset, body }: Marker<'a>) -> Self {
        Self { code, offset, body: body.into() }
    }
}

impl Segment<'_> {
    /// A new one. The body must not be longer than [`LONGEST_BODY`](crate::marker::LONGEST_BODY).
    pub fn new(code: u16, body: Vec<u8>) -> Self {
        Self { code, offset: 0, body: body.into() }
    }

    /// Its code, its parameters and its offset, which is 0 if it is new.
    pub fn marker(&self) -> Marker<'_> {
        Marker { code: self.code, offset: self.offset, body: &self.body }
    }

    /// Its parameters, to be changed.
    pub fn body_mut(&mut self) -> &mut Vec<u8> {
        self.body.to_mut()
    }

    pub(crate) fn write(&self, out: &mut Pieces) {
        let size = self.marker().size();
        let head = (u32::from(self.code) << 16 | (size as u32 - 2)).to_be_bytes();
        match &self.body {
            Cow::Borrowed(_) => out.copy(self.offset..self.offset + size),
            Cow::Owned(body) if has_segment(self.code) => out.push(&[&head[..], body].concat()),
            Cow::Owned(_) => out.push(&head[..2]),
        }
    }
}

/// The markers of one header, in their order.
#[derive(Clone, Debug, Default)]
pub struct Segments<'a>(Vec<Segment<'a>>);

impl<'a> Deref for Segments<'a> {
    type Target = Vec<Segment<'a>>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Segments<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl Segments<'_> {
    /// All of them as markers.
    pub fn markers(&self) -> impl Iterator<Item = Marker<'_>> {
        self.iter().map(Segment::marker)
    }

    /// Those with this code.
    pub fn of_kind(&self, code: u16) -> impl Iterator<Item = Marker<'_>> {
        self.markers().filter(move |marker| marker.code == code)
    }

    /// Whether one has this code.
    pub fn has(&self, code: u16) -> bool {
        self.of_kind(code).next().is_some()
    }

    /// The bodies of a list such as TLM or PLT, in the order of their indexes and without those.
    pub fn list(&self, code: u16) -> Vec<&[u8]> {
        let mut bodies: Vec<_> = self.of_kind(code).map(|marker| marker.body).collect();
        bodies.sort_by_key(|body| body.first());
        bodies.into_iter().map(|body| body.get(1..).unwrap_or_default()).collect()
    }

    /// The bytes that they take.
    pub fn size(&self) -> u64 {
        self.markers().map(|marker| marker.size()).sum()
    }

    /// Removes those with this code.
    pub fn remove_all(&mut self, code: u16) {
        self.retain(|segment| segment.code != code);
    }

    /// Replaces those with this code, unless they have these bodies already. The new ones take the place of the first
    /// old one, or else come last.
    pub fn replace(&mut self, code: u16, bodies: Vec<Vec<u8>>) {
        if self.of_kind(code).map(|marker| marker.body).eq(&bodies) {
            return;
        }
        let place = self.iter().position(|segment| segment.code == code).unwrap_or(self.len());
        self.remove_all(code);
        self.splice(place..place, bodies.into_iter().map(|body| Segment::new(code, body)));
    }
}
