//! The limits that several profiles share.

use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use jpxml_codestream::marker::{POC, RGN, TLM};
use jpxml_codestream::{Grid, HeaderSummary, Order, Profile as Claim, StoredStyle};

use super::{Profile, Target};
use crate::log::Log;
use crate::rules::Rule;
use crate::rules::profile::*;

/// Reports what was found, and what the profile has in its place.
macro_rules! depart {
    ($test:expr, $rule:expr, $offset:expr, $found:literal, $allowed:literal) => {
        $test.depart(&$rule, $offset, format_args!($found), format_args!($allowed))
    };
}
pub(super) use depart;

/// One codestream that is being held to a profile.
pub(super) struct ProfileTest<'t> {
    pub(super) headers: &'t HeaderSummary<'t>,
    pub(super) target: Target,
    pub(super) asked: Option<Profile>,
    pub(super) log: &'t mut Log,
}

impl Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Htj2k => f.write_str("IMF with HTJ2K"),
            Self::Claim(Claim::Broadcast { is_reversible: true, .. }) => f.write_str("reversible broadcast"),
            Self::Claim(Claim::Broadcast { has_tiles: false, .. }) => f.write_str("single-tile broadcast"),
            Self::Claim(Claim::Broadcast { .. }) => f.write_str("broadcast"),
            Self::Claim(Claim::Imf { size, is_reversible: true, .. }) => write!(f, "reversible IMF {size}K"),
            Self::Claim(Claim::Imf { size, .. }) => write!(f, "lossy IMF {size}K"),
            Self::Claim(claim) => claim.fmt(f),
        }
    }
}

/// Displays as `5`, or as `1 to 5`.
fn between(range: &RangeInclusive<u16>) -> impl Display {
    let (least, most) = (range.start(), range.end());
    fmt::from_fn(move |f| if least == most { least.fmt(f) } else { write!(f, "{least} to {most}") })
}

impl ProfileTest<'_> {
    pub(super) fn depart(&mut self, rule: &'static Rule, offset: u64, found: impl Display, allowed: impl Display) {
        report!(self.log, *rule, offset, "{found}; {} allows {allowed}", self.target);
    }

    pub(super) fn siz(&self) -> u64 {
        self.headers.size_offset
    }

    pub(super) fn grid(&self) -> Grid {
        self.headers.size.grid
    }

    /// The width and the height of the image.
    pub(super) fn extent(&self) -> [u32; 2] {
        [self.grid().across.extent(), self.grid().down.extent()]
    }

    pub(super) fn tile_size(&self) -> [u32; 2] {
        [self.grid().across.tile_size, self.grid().down.tile_size]
    }

    /// Whether Rsiz names the profile. For HTJ2K, CAP does so instead.
    pub(super) fn is_claimed(&self) -> bool {
        self.target == Target::Htj2k || self.target == Target::Claim(Claim::of(self.headers.size.capabilities))
    }

    pub(super) fn require_claim(&mut self) {
        let allowed = match self.target {
            _ if self.is_claimed() => return,
            Target::Claim(Claim::Cinema2K) => "only 0x0003",
            Target::Claim(Claim::Cinema4K) => "only 0x0004",
            Target::Claim(Claim::Broadcast { .. }) => "0x0100 to 0x030B",
            _ => "0x0400 to 0x099B",
        };
        let rsiz = self.headers.size.capabilities;
        let claim = Claim::of(rsiz);
        depart!(self, NOT_CLAIMED, self.siz(), "Rsiz is 0x{rsiz:04X} ({claim})", "{allowed}");
    }

    pub(super) fn require_at_most(&mut self, [widest, highest]: [u32; 2]) {
        let [width, height] = self.extent();
        if width > widest || height > highest {
            depart!(self, IMAGE_SIZE, self.siz(), "the image is {width}x{height}", "at most {widest}x{highest}");
        }
    }

    /// They must be unsigned too.
    pub(super) fn require_components(&mut self, counts: RangeInclusive<u16>, depths: RangeInclusive<u16>) {
        let count = self.headers.size.component_count;
        if !counts.contains(&count) {
            let allowed = between(&counts);
            depart!(self, COMPONENTS, self.siz(), "the number of components is {count}", "{allowed}");
        }
        let mut components = self.headers.size.components().enumerate();
        if let Some((index, odd)) = components.find(|(_, own)| own.is_signed() || !depths.contains(&own.bits().into()))
        {
            let sign = if odd.is_signed() { "signed" } else { "unsigned" };
            let bits = odd.bits();
            let allowed = between(&depths);
            depart!(self, DEPTH, self.siz(), "component {index} has {bits} bits, {sign}", "{allowed} bits, unsigned");
        }
    }

    /// `allows` is given the index of each component, and its steps across and down.
    pub(super) fn require_steps(
        &mut self,
        rule: &'static Rule,
        allowed: &str,
        allows: impl Fn(usize, [u8; 2]) -> bool,
    ) {
        let mut steps = self.headers.size.components().map(|own| [own.step_across, own.step_down]).enumerate();
        if let Some((index, [across, down])) = steps.find(|(index, steps)| !allows(*index, *steps)) {
            depart!(self, *rule, self.siz(), "component {index} is sub-sampled by {across}x{down}", "{allowed}");
        }
    }

    pub(super) fn require_no_origin(&mut self, rule: &'static Rule) {
        let Grid { across, down } = self.grid();
        // The tiles cannot start later than the image.
        if let [left, top] = [across.start, down.start]
            && (left > 0 || top > 0)
        {
            depart!(self, *rule, self.siz(), "the image starts at {left},{top}", "only 0,0");
        }
    }

    /// Reports tiles that are not `allowed`.
    pub(super) fn depart_in_tiles(&mut self, rule: &'static Rule, allowed: &str) {
        let [width, height] = self.tile_size();
        let (columns, rows) = (self.grid().across.tile_count(), self.grid().down.tile_count());
        depart!(self, *rule, self.siz(), "there are {columns}x{rows} tiles of {width}x{height}", "{allowed}");
    }

    pub(super) fn require_one_tile(&mut self) {
        if self.grid().tile_count() > 1 {
            self.depart_in_tiles(&TILES, "one tile");
        }
    }

    pub(super) fn require_wavelet(&mut self, is_reversible: bool) {
        let name = |wavelet| match wavelet {
            StoredStyle::IRREVERSIBLE => "9-7",
            StoredStyle::REVERSIBLE => "5-3",
            _ => "that of an ATK",
        };
        let wanted = if is_reversible { StoredStyle::REVERSIBLE } else { StoredStyle::IRREVERSIBLE };
        if let Some((offset, style)) = self.headers.styles().find(|(_, style)| style.wavelet != wanted) {
            let [found, allowed] = [style.wavelet, wanted].map(name);
            depart!(self, WAVELET, offset, "the wavelet is {found}", "only {allowed}");
        }
    }

    /// Says whether it holds.
    pub(super) fn require_levels(&mut self, rule: &'static Rule, counts: RangeInclusive<u16>) -> bool {
        let odd = self.headers.styles().find(|(_, style)| !counts.contains(&style.levels.into()));
        if let Some((offset, StoredStyle { levels, .. })) = odd {
            let allowed = between(&counts);
            depart!(self, *rule, offset, "the number of decomposition levels is {levels}", "{allowed}");
        }
        odd.is_none()
    }

    pub(super) fn require_one_layer(&mut self) {
        if let Some((offset, layers)) = self.headers.codings().map(|(at, own)| (at, own.layers)).find(|own| own.1 != 1)
        {
            depart!(self, LAYERS, offset, "there are {layers} layers", "1");
        }
    }

    pub(super) fn require_order(&mut self, rule: &'static Rule, wanted: Order) {
        if let Some((offset, coding)) = self.headers.codings().find(|(_, coding)| coding.order != wanted as u8) {
            let order = Order::parse(coding.order).map_or("unknown", Order::name);
            let allowed = wanted.name();
            depart!(self, *rule, offset, "the order is {order}", "only {allowed}");
        }
    }

    pub(super) fn require_no_poc(&mut self) {
        if let Some(poc) = self.headers.find(POC) {
            depart!(self, ORDER_CHANGES, poc.offset, "there is a POC", "none");
        }
    }

    pub(super) fn require_no_region(&mut self) {
        if let Some(rgn) = self.headers.find(RGN) {
            depart!(self, REGION, rgn.offset, "there is an RGN", "no region of interest");
        }
    }

    pub(super) fn require_tlm(&mut self, rule: &'static Rule) {
        if self.headers.find(TLM).is_none() {
            depart!(self, *rule, self.siz(), "the main header has no TLM", "no frame without one");
        }
    }

    pub(super) fn require_tile_parts(&mut self, rule: &'static Rule, allowed: u64) {
        let count = self.headers.part_count;
        if count != allowed {
            let offset = self.headers.parts.first().map_or(self.siz(), |part| part.offset);
            depart!(self, *rule, offset, "the number of tile-parts is {count}", "{allowed}");
        }
    }

    pub(super) fn require_block_size(&mut self, rule: &'static Rule, allowed: &str, allows: impl Fn([u64; 2]) -> bool) {
        if let Some((offset, style)) = self.headers.styles().find(|(_, style)| !allows(style.block_sides())) {
            let [width, height] = style.block_sides();
            depart!(self, *rule, offset, "the code-blocks are {width}x{height}", "{allowed}");
        }
    }

    pub(super) fn require_block_style(&mut self, allowed: u8) {
        if let Some((offset, StoredStyle { block_style, .. })) =
            self.headers.styles().find(|(_, style)| style.block_style != allowed)
        {
            depart!(self, BLOCK_STYLE, offset, "the code-block style is 0x{block_style:02X}", "only 0x{allowed:02X}");
        }
    }

    pub(super) fn require_cinema_precincts(&mut self) {
        const LARGEST: [u32; 2] = [1 << 15; 2];
        for (offset, style) in self.headers.styles() {
            let sides = style.precinct_sides().chain(std::iter::repeat(LARGEST));
            let wanted = |resolution| if resolution == 0 { 128 } else { 256 };
            if let Some((resolution, [width, height])) =
                (0..=style.levels).zip(sides).find(|(resolution, sides)| *sides != [wanted(*resolution); 2])
            {
                let side = wanted(resolution);
                let found = format_args!("the precincts of resolution {resolution} are {width}x{height}");
                let allowed = format_args!("only {side}x{side}");
                return self.depart(&PRECINCTS, offset, found, allowed);
            }
        }
    }
}
