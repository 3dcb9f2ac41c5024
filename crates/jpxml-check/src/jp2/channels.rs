//! From components to colours: `pclr`, `cmap` and `cdef` (Part 1, I.5.3.4 to I.5.3.6).

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use jpxml_walk::Element;
use jpxml_walk::views::{Family, Number};

use super::colour::{JP2_SPACES, colours_in};
use super::{Member, Members};
use crate::icc::{ProfileSpace, colours_among};
use crate::log::Log;
use crate::require::Require;
use crate::rules::jp2::*;

const DIRECT: u64 = 0;
const BY_PALETTE: u64 = 1;
/// The type of a channel in `cdef`.
const COLOUR: u64 = 0;

pub(super) fn check_palette(pclr: &Element<'_>, log: &mut Log) {
    let mut fields = pclr.numbers();
    let Some([entries, columns]) = fields.named(["num_entries", "num_components"]) else { return };
    entries.require(log, &BAD_PALETTE, 1..=1024);
    columns.require(log, &BAD_PALETTE, 1..=255);
    fields.take(columns.value as usize).for_each(|depth| depth.require_depth(log, &BAD_PALETTE));
}

pub(super) fn check_mapping(cmap: &Element<'_>, log: &mut Log) {
    for [mapping, column] in cmap.numbers().rows(["type", "column"]) {
        mapping.require(log, &BAD_COMPONENT_MAPPING, DIRECT..=BY_PALETTE);
        if mapping.value == DIRECT {
            column.require(log, &BAD_COMPONENT_MAPPING, 0..=0);
        }
    }
}

pub(super) fn check_definitions(cdef: &Element<'_>, family: Family, log: &mut Log) {
    let mut fields = cdef.numbers();
    let Some([count]) = fields.named(["num_entries"]) else { return };
    count.require(log, &BAD_CHANNEL_DEFINITION, 1..=65_535);
    let types: &[u64] = if family == Family::Jp2 { &[0, 1, 2, 65_535] } else { &[0, 1, 2, 3, 65_535] };
    for [kind] in fields.rows(["type"]) {
        kind.require_one_of(log, &BAD_CHANNEL_DEFINITION, types);
    }
}

/// The rules between the boxes of a `jp2h` that describes its image alone.
pub(super) fn check_header(members: &Members<'_>, components: Option<u64>, family: Family, log: &mut Log) {
    let channels = Channels::read(members);
    channels.check(components, family, log);
    if let Some(count) = channels.count(components) {
        Colours::read(members, family).check(count, log);
    }
    if family == Family::Jph
        && let Some(cdef) = members.cdef
    {
        check_jph_definitions(cdef, members.colour_group.is_some(), log);
    }
}

/// How components become channels. It is a summary, as one header can serve any number of codestreams.
#[derive(Clone, Copy)]
pub(crate) struct Channels {
    palette: Option<Palette>,
    mapping: Option<ComponentMapping>,
}

#[derive(Clone, Copy)]
struct Palette {
    offset: u64,
    columns: Option<Number>,
}

#[derive(Clone, Copy)]
struct ComponentMapping {
    offset: u64,
    channels: Option<u64>,
    highest_component: Option<Number>,
    /// Among the channels that go through the palette.
    highest_column: Option<Number>,
}

fn highest(fields: impl Iterator<Item = Number>) -> Option<Number> {
    fields.max_by_key(|field| field.value)
}

impl ComponentMapping {
    fn read(cmap: Member<'_>) -> Self {
        let rows = || cmap.rows(["component", "type", "column"]);
        let through_palette = rows().filter(|[_, mapping, _]| mapping.value == BY_PALETTE);
        Self {
            offset: cmap.offset,
            channels: cmap.is_read().then(|| rows().count() as u64),
            highest_component: highest(rows().map(|[component, ..]| component)),
            highest_column: highest(through_palette.map(|[.., column]| column)),
        }
    }
}

impl Channels {
    pub(crate) fn read(members: &Members<'_>) -> Self {
        let palette = members.pclr.map(|pclr| Palette { offset: pclr.offset, columns: pclr.field("num_components") });
        Self { palette, mapping: members.cmap.map(ComponentMapping::read) }
    }

    /// Takes what it lacks from the header of the file.
    pub(crate) fn or(self, defaults: Self) -> Self {
        Self { palette: self.palette.or(defaults.palette), mapping: self.mapping.or(defaults.mapping) }
    }

    pub(crate) fn count(&self, components: Option<u64>) -> Option<u64> {
        match (self.mapping, self.palette) {
            (Some(mapping), _) => mapping.channels,
            (None, Some(_)) => None,
            (None, None) => components,
        }
    }

    pub(crate) fn check(&self, components: Option<u64>, family: Family, log: &mut Log) {
        let Some(mapping) = self.mapping else {
            if let Some(palette) = self.palette {
                report!(log, PALETTE_UNPAIRED, palette.offset, "the header has 'pclr'; expected 'cmap' too");
            }
            return;
        };
        if let Some(component) = mapping.highest_component {
            component.require_index(log, &BAD_COMPONENT_MAPPING, components.unwrap_or(16_384), "components");
        }
        match (self.palette, mapping.highest_column) {
            // JPX also uses `cmap` just to order the components (Part 2, M.5.1.2).
            (None, None) if family == Family::Jpx => {}
            (None, _) => report!(log, PALETTE_UNPAIRED, mapping.offset, "the header has 'cmap'; expected 'pclr' too"),
            (Some(Palette { columns: Some(columns), .. }), Some(column)) => {
                column.require_index(log, &BAD_COMPONENT_MAPPING, columns.value, "palette columns");
            }
            (Some(_), _) => {}
        }
    }
}

/// What the channels mean. It is a summary, as one header can serve any number of layers.
#[derive(Clone, Copy)]
pub(crate) struct Colours {
    /// EnumCS, if it calls for a channel for each of its colours.
    pub(crate) space: Option<Number>,
    /// Those of the ICC profiles with the fewest and with the most colours. Any others lie between.
    pub(crate) profiles: [Option<ProfileSpace>; 2],
    pub(crate) definitions: Option<Definitions>,
}

#[derive(Clone, Copy)]
pub(crate) struct Definitions {
    offset: u64,
    highest_index: Option<Number>,
    first_absent: u64,
    /// The number of channels that have an entry.
    listed: u64,
    /// The number of entries for a colour, and of the different colours that they name.
    colour_entries: u64,
    colours: u64,
}

impl Definitions {
    fn read(cdef: Member<'_>) -> Self {
        let indexes = || cdef.rows(["index", "type"]).map(|[index, _]| index);
        let listed: BTreeSet<_> = indexes().map(|index| index.value).collect();
        let first_absent = (0..).take_while(|channel| listed.contains(channel)).count() as u64;
        let of_colour = || cdef.rows(["type", "assoc"]).filter(|[kind, _]| kind.value == COLOUR);
        let colours: BTreeSet<_> = of_colour().map(|[_, association]| association.value).collect();
        Self {
            offset: cdef.offset,
            highest_index: highest(indexes()),
            first_absent,
            listed: listed.len() as u64,
            colour_entries: of_colour().count() as u64,
            colours: colours.len() as u64,
        }
    }

    /// Several channels may give one colour, and a channel without an entry may be one too.
    fn possible_colours(&self, channels: u64) -> RangeInclusive<u64> {
        self.colours..=self.colour_entries + channels.saturating_sub(self.listed)
    }
}

impl Colours {
    pub(crate) fn read(members: &Members<'_>, family: Family) -> Self {
        let boxes = || members.colour_group.into_iter().flat_map(Member::colours);
        let mut spaces = boxes().map(|colr| colr.field("enum_colour"));
        let space = match family {
            // Their readers take the first `colr` alone.
            Family::Jp2 | Family::Jph | Family::Mj2 => {
                spaces.next().flatten().filter(|space| JP2_SPACES.contains(&space.value))
            }
            Family::Jpx => spaces.flatten().next(),
            Family::Jpm | Family::IsoBmff => None,
        };
        let profiles = || boxes().filter_map(Member::profile_space);
        let fewest = profiles().min_by_key(|own| own.colours);
        let most = profiles().max_by_key(|own| own.colours);
        let profiles = [fewest, most.filter(|most| fewest.is_some_and(|fewest| fewest.colours < most.colours))];
        Self { space, profiles, definitions: members.cdef.map(Definitions::read) }
    }

    pub(crate) fn check(&self, channels: u64, log: &mut Log) {
        // An index that names nothing is likely the missing one, so only that is reported.
        if let Some(Definitions { offset, highest_index: Some(index), first_absent, .. }) = self.definitions {
            index.require_index(log, &BAD_CHANNEL_DEFINITION, channels, "channels");
            if index.value < channels && first_absent < channels {
                let message = format_args!("channel {first_absent} has no entry; expected one for each channel");
                log.add(&UNDEFINED_CHANNEL, offset, message);
            }
        }
        if let Some(Number { value, offset, .. }) = self.space
            && let Some(colours) = colours_in(value)
            && channels < colours
        {
            let message =
                format_args!("the number of channels is {channels}; expected {colours} for colourspace {value}");
            log.add(&TOO_FEW_CHANNELS, offset, message);
        }
        let possible = match self.definitions {
            Some(definitions) if definitions.colours > 0 => definitions.possible_colours(channels),
            _ => colours_among(channels),
        };
        for profile in self.profiles.into_iter().flatten() {
            profile.check(&possible, log);
        }
    }
}

fn check_jph_definitions(cdef: Member<'_>, has_colourspace: bool, log: &mut Log) {
    let mut has_opacity = false;
    for [kind, association] in cdef.rows(["type", "assoc"]) {
        match kind.value {
            COLOUR if !has_colourspace => {
                report!(log, BAD_JPH_CHANNELS, kind.offset, "a channel is a colour; expected none without 'colr'");
            }
            1 | 2 if has_opacity => {
                report!(log, BAD_JPH_CHANNELS, kind.offset, "found another opacity channel; expected only one");
            }
            1 | 2 => {
                has_opacity = true;
                association.require(log, &BAD_JPH_CHANNELS, 0..=0);
            }
            _ => {}
        }
    }
}
