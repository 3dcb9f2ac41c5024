//! What a repack is asked to change.

use std::fmt;
use std::num::NonZeroU16;
use std::str::FromStr;
use std::sync::atomic::AtomicU64;

use jpxml_codestream::Address;

/// A progression order, named by its loops from the outermost in. It displays as its name in capitals.
///
/// Its number is its code in COD.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Layer, resolution, component, position.
    Lrcp = 0,
    /// Resolution, layer, component, position.
    Rlcp = 1,
    /// Resolution, position, component, layer.
    Rpcl = 2,
    /// Position, component, resolution, layer.
    Pcrl = 3,
    /// Component, position, resolution, layer.
    Cprl = 4,
}

/// How each tile is divided into tile-parts. It displays as `none`, `R`, `L` or `C`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Division {
    /// One part.
    None,
    /// One part for each resolution.
    Resolution,
    /// One part for each layer.
    Layer,
    /// One part for each component.
    Component,
}

/// Repacks a codestream, a JP2, JPH or JPX file, or every frame of a movie. What is not asked for stays as it was.
///
/// Frames are repacked on the current rayon pool.
///
/// ```
/// use jpxml_rewrite::{Order, Repack};
/// use jpxml_walk::Input;
///
/// # let image = jpxml_testkit::jp2(jpxml_testkit::codestream(jpxml_testkit::packet(b"body")));
/// let mut indexed = Vec::new();
/// let repacked = Repack::new().tlm(true).plt(true).order(Order::Rpcl).write(&Input::from_bytes(&image), &mut indexed)?;
/// assert_eq!(repacked.codestreams, 1);
/// assert!(indexed.len() > image.len());
/// # Ok::<(), jpxml_rewrite::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct Repack<'a> {
    pub(super) tlm: bool,
    pub(super) plt: bool,
    pub(super) sop: bool,
    pub(super) eph: bool,
    pub(super) order: Option<Order>,
    pub(super) division: Option<Division>,
    pub(super) layers: Option<NonZeroU16>,
    pub(super) reduce: u8,
    pub(super) progress: Option<&'a AtomicU64>,
}

impl<'a> Repack<'a> {
    /// A repack that changes nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds TLM, the lengths of the tile-parts.
    pub fn tlm(self, adds: bool) -> Self {
        Self { tlm: adds, ..self }
    }

    /// Adds PLT, the lengths of the packets.
    pub fn plt(self, adds: bool) -> Self {
        Self { plt: adds, ..self }
    }

    /// Adds SOP before each packet, and renumbers any that has a wrong Nsop.
    pub fn sop(self, adds: bool) -> Self {
        Self { sop: adds, ..self }
    }

    /// Adds EPH after each packet header.
    pub fn eph(self, adds: bool) -> Self {
        Self { eph: adds, ..self }
    }

    /// Puts the packets in this order, and removes any POC.
    pub fn order(self, order: Order) -> Self {
        Self { order: Some(order), ..self }
    }

    /// Divides each tile anew.
    pub fn tile_parts(self, division: Division) -> Self {
        Self { division: Some(division), ..self }
    }

    /// Keeps the first `count` quality layers.
    pub fn layers(self, count: NonZeroU16) -> Self {
        Self { layers: Some(count), ..self }
    }

    /// Drops the `count` highest resolutions, each of which halves the width and the height.
    pub fn reduce(self, count: u8) -> Self {
        Self { reduce: count, ..self }
    }

    /// Keeps `done` at the share of the input's bytes that has been dealt with, for another thread to show.
    pub fn progress(self, done: &'a AtomicU64) -> Self {
        Self { progress: Some(done), ..self }
    }

    pub(super) fn drops_packets(&self) -> bool {
        self.layers.is_some() || self.reduce > 0
    }

    /// Whether the packets must be listed anew. EPH is among the causes, as even absent packets then need one.
    pub(super) fn needs_schedule(&self) -> bool {
        self.drops_packets() || self.order.is_some() || self.eph
    }
}

impl Division {
    /// What the packets of one part have in common.
    pub(super) fn key(self, address: &Address) -> u16 {
        match self {
            Self::None => 0,
            Self::Resolution => address.resolution.into(),
            Self::Layer => address.layer,
            Self::Component => address.component,
        }
    }

    /// The orders that can always give it.
    pub(super) fn orders(self) -> &'static str {
        match self {
            Self::None => "of any kind",
            Self::Resolution => "RPCL or RLCP",
            Self::Layer => "LRCP",
            Self::Component => "CPRL",
        }
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_ascii_uppercase())
    }
}

impl fmt::Display for Division {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::None => "none",
            Self::Resolution => "R",
            Self::Layer => "L",
            Self::Component => "C",
        })
    }
}

/// The value that displays as `name`, in either case.
fn named<T: Copy + fmt::Display>(all: &[T], name: &str) -> Result<T, String> {
    all.iter().copied().find(|value| value.to_string().eq_ignore_ascii_case(name)).ok_or_else(|| {
        format!("expected one of {}", all.iter().map(ToString::to_string).collect::<Vec<_>>().join(", "))
    })
}

impl FromStr for Order {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        named(&[Self::Lrcp, Self::Rlcp, Self::Rpcl, Self::Pcrl, Self::Cprl], name)
    }
}

impl FromStr for Division {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        named(&[Self::None, Self::Resolution, Self::Layer, Self::Component], name)
    }
}
