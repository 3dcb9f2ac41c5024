//! The coding parameters of a header, and which of them hold in a tile (Part 1, A.6).

use std::collections::BTreeMap;

use crate::marker::{ADS, COC, COD, DFS, Marker, POC, QCC, QCD, RGN, SEC};
use crate::stored::split_component;
use crate::{Coding, Quantization, StoredCoding, Style, Unread, Volume};

/// What the main header or a tile-part header says about the coding.
#[derive(Clone, Debug, Default)]
pub struct Header {
    coding: Option<Coding>,
    transform: Option<u8>,
    styles: ByComponent<Style>,
    quantizations: ByComponent<Quantization>,
    shifts: BTreeMap<u16, u8>,
    /// The entries of its POC.
    pub volumes: Vec<Volume>,
    /// Why the packets that it applies to cannot be read.
    pub obstacle: Option<Unread>,
}

#[derive(Clone, Debug)]
struct ByComponent<T> {
    default: Option<T>,
    own: BTreeMap<u16, T>,
}

impl<T> Default for ByComponent<T> {
    fn default() -> Self {
        Self { default: None, own: BTreeMap::new() }
    }
}

impl<T> ByComponent<T> {
    fn get(&self, component: u16) -> Option<&T> {
        self.own.get(&component).or(self.default.as_ref())
    }
}

impl Header {
    /// What these markers say, in a codestream with this many components.
    pub fn of<'m>(markers: impl IntoIterator<Item = Marker<'m>>, component_count: u16) -> Self {
        let mut header = Self::default();
        markers.into_iter().for_each(|marker| header.note(&marker, component_count));
        header
    }

    /// Takes in a marker of a codestream with this many components.
    pub fn note(&mut self, marker: &Marker<'_>, component_count: u16) {
        if let Err(obstacle) = self.read(marker, component_count) {
            self.obstacle.get_or_insert(obstacle);
        }
    }

    /// Whether it says anything about the bit-planes of a component.
    pub(crate) fn gives_bit_planes(&self) -> bool {
        self.quantizations.default.is_some() || !self.quantizations.own.is_empty() || !self.shifts.is_empty()
    }

    fn read(&mut self, marker: &Marker<'_>, component_count: u16) -> Result<(), Unread> {
        let mut body = marker.body;
        match marker.code {
            COD => {
                let (coding, style) = Coding::parse(body)?;
                self.coding = Some(coding);
                self.transform = StoredCoding::of(marker).map(|stored| stored.transform);
                self.styles.default = Some(style);
            }
            COC => {
                let Some((component, [flags, style @ ..])) = split_component(body, component_count) else {
                    return Err(Unread::BadHeader);
                };
                self.styles.own.insert(component, Style::parse(*flags, style)?);
            }
            QCD => self.quantizations.default = Quantization::parse(body),
            QCC => {
                if let Some((component, rest)) = split_component(body, component_count)
                    && let Some(quantization) = Quantization::parse(rest)
                {
                    self.quantizations.own.insert(component, quantization);
                }
            }
            RGN => self.shifts.extend(region_shift(body, component_count)),
            POC => {
                while !body.is_empty() {
                    let (volume, rest) = Volume::parse(body, component_count).ok_or(Unread::BadHeader)?;
                    self.volumes.push(volume);
                    body = rest;
                }
            }
            DFS | ADS => return Err(Unread::Extension),
            SEC => return Err(Unread::Protected),
            _ if marker.announces_volume() => return Err(Unread::ThirdDimension),
            _ => {}
        }
        Ok(())
    }
}

/// Whether a marker is RGN with only a shift, as in Part 1. The regions of Part 2 have coordinates too.
pub fn is_plain_region(marker: &Marker<'_>, component_count: u16) -> bool {
    marker.code == RGN && matches!(split_component(marker.body, component_count), Some((_, [0, _])))
}

/// The component and the shift in the body of RGN.
pub fn region_shift(body: &[u8], component_count: u16) -> Option<(u16, u8)> {
    let (component, [_style, shift, ..]) = split_component(body, component_count)? else { return None };
    Some((component, *shift))
}

/// The parameters that hold in one tile. Its own header comes before the main one, and in each of them the marker
/// for a component comes before the default.
#[derive(Clone, Copy, Debug)]
pub struct Parameters<'h> {
    /// The main header.
    pub main: &'h Header,
    /// The header of the tile's first part.
    pub tile: &'h Header,
}

impl<'h> Parameters<'h> {
    /// Why the packets of the tile cannot be read.
    pub fn obstacle(&self) -> Option<Unread> {
        self.main.obstacle.or(self.tile.obstacle)
    }

    /// What holds for all components.
    pub fn coding(&self) -> Option<Coding> {
        self.tile.coding.or(self.main.coding)
    }

    /// The byte of COD that says how the components are transformed.
    pub fn transform(&self) -> Option<u8> {
        self.tile.transform.or(self.main.transform)
    }

    /// How a component is divided.
    pub fn style(&self, component: u16) -> Option<&'h Style> {
        self.tile.styles.get(component).or_else(|| self.main.styles.get(component))
    }

    /// How a component is quantized.
    pub fn quantization(&self, component: u16) -> Option<&'h Quantization> {
        self.tile.quantizations.get(component).or_else(|| self.main.quantizations.get(component))
    }

    /// The bit-planes by which a region of interest is raised in a component.
    pub fn shift(&self, component: u16) -> u8 {
        self.tile.shifts.get(&component).or_else(|| self.main.shifts.get(&component)).copied().unwrap_or(0)
    }

    /// The entries of POC; none if the order of COD holds.
    pub fn volumes(&self) -> &'h [Volume] {
        if self.tile.volumes.is_empty() { &self.main.volumes } else { &self.tile.volumes }
    }
}
