//! What a repack is asked to change.

use std::fmt;
use std::num::NonZeroU16;
use std::str::FromStr;

use jpxml_codestream::Address;
use jpxml_walk::setting::Setting;

/// A progression order, named by its loops from the outermost in. It displays as its name in capitals.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Order {
    /// Layer, resolution, component, position.
    Lrcp,
    /// Resolution, layer, component, position.
    Rlcp,
    /// Resolution, position, component, layer.
    Rpcl,
    /// Position, component, resolution, layer.
    Pcrl,
    /// Component, position, resolution, layer.
    Cprl,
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

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Options {
    pub(super) tlm: bool,
    pub(super) plt: bool,
    pub(super) sop: bool,
    pub(super) eph: bool,
    pub(super) order: Option<Order>,
    pub(super) division: Option<Division>,
    pub(super) layers: Option<NonZeroU16>,
    pub(super) reduce: u8,
}

impl Options {
    pub(super) fn drops_packets(&self) -> bool {
        self.layers.is_some() || self.reduce > 0
    }

    /// Whether the packets must be listed anew. EPH is among the causes, as even absent packets then need one.
    pub(super) fn needs_schedule(&self) -> bool {
        self.drops_packets() || self.order.is_some() || self.eph
    }
}

impl Order {
    const ALL: [Self; 5] = [Self::Lrcp, Self::Rlcp, Self::Rpcl, Self::Pcrl, Self::Cprl];

    pub(super) fn in_codestream(self) -> jpxml_codestream::Order {
        match self {
            Self::Lrcp => jpxml_codestream::Order::Lrcp,
            Self::Rlcp => jpxml_codestream::Order::Rlcp,
            Self::Rpcl => jpxml_codestream::Order::Rpcl,
            Self::Pcrl => jpxml_codestream::Order::Pcrl,
            Self::Cprl => jpxml_codestream::Order::Cprl,
        }
    }
}

impl Division {
    const ALL: [Self; 4] = [Self::None, Self::Resolution, Self::Layer, Self::Component];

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
    pub(super) fn orders(self) -> String {
        let orders = match self {
            Self::None => return "any order".into(),
            Self::Resolution => "RPCL or RLCP",
            Self::Layer => "LRCP",
            Self::Component => "CPRL",
        };
        format!("{} {orders}", Setting("order"))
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
        named(&Self::ALL, name)
    }
}

impl FromStr for Division {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        named(&Self::ALL, name)
    }
}
