//! The colours of a picture in words: by its header boxes, its container and its codestream.

use jpxml_walk::meaning::Meanings;
use jpxml_walk::pictures::{CodePoints, Colour, ColourClues, Picture as Field, Space};
use jpxml_walk::views::IccProfile;
use jpxml_walk::{Element, Format, Input, Walker};

use crate::Picture;
use crate::words::{counted, short_text, short_utf16};

/// All that speaks of the colours of one picture.
#[derive(Clone, Default)]
pub(crate) struct Statements<'a> {
    /// The bodies of its header boxes, the most specific first.
    pub(crate) headers: Vec<&'a [u8]>,
    pub(crate) container: Colour,
    pub(crate) clues: Option<ColourClues>,
}

/// The colours of the last frame of a track.
#[derive(Default)]
pub(crate) struct LastColour<'a> {
    statements: Statements<'a>,
    pub(crate) words: Option<String>,
    readings: u64,
}

impl<'a> LastColour<'a> {
    /// Takes in the next frame, and says whether its colours are others.
    pub(crate) fn update(&mut self, field: &Field<'a>, clues: Option<ColourClues>, file: &[u8]) -> bool {
        /// Frames that take turns with two large sample entries must not have them read each time.
        const MOST_READINGS: u64 = 256;
        let last = &self.statements;
        let is_same = |(one, other): (&&[u8], &&[u8])| std::ptr::eq(*one, *other) || one == other;
        let has_same_headers =
            || last.headers.len() == field.headers.len() && last.headers.iter().zip(&field.headers).all(is_same);
        if self.readings == MOST_READINGS || last.clues == clues && last.container == field.colour && has_same_headers()
        {
            return false;
        }
        self.readings += 1;
        self.statements = Statements { headers: field.headers.clone(), container: field.colour.clone(), clues };
        let (words, _) = self.statements.in_words(file, true);
        std::mem::replace(&mut self.words, words) != self.words
    }
}

/// What the header boxes say.
struct InHeader {
    name: String,
    /// Its space, if it is one of the three that encoders name where they know no better.
    plain: Option<Space>,
    /// What it says by the code points of H.273.
    coded: Option<Colour>,
}

impl Statements<'_> {
    /// Gives a picture its colour and the names of its code points.
    pub(crate) fn describe(&self, file: &[u8], picture: &mut Picture) {
        let (words, points) = self.in_words(file, picture.track.is_some());
        picture.colour = words;
        [picture.primaries, picture.transfer, picture.matrix] = points.names();
    }

    /// A reader of stills obeys the header boxes. Players of movies go by the codestream.
    pub(crate) fn in_words(&self, file: &[u8], is_frame: bool) -> (Option<String>, CodePoints) {
        let header = InHeader::read(&self.headers);
        let container = header.as_ref().and_then(|header| header.coded.as_ref()).unwrap_or(&self.container);
        let points = container.points;
        let plain = header.as_ref().and_then(|header| header.plain);
        let stated = plain.filter(|_| container.space != Space::CinemaXyz).unwrap_or(container.space);
        let space = match self.clues.map(|clues| clues.space(stated, plain.is_some() || container.is_exact)) {
            // A header names the space of the components after their transform is undone.
            Some(Space::Rgb) if plain.is_some() => stated,
            space => space.unwrap_or(stated),
        };
        let profile = container.profile.as_ref().and_then(|range| file.get(range.start as usize..range.end as usize));
        let has_points = points != CodePoints::default();
        let words = match &header {
            Some(InHeader { name, plain: None, coded: None }) => Some(name.clone()),
            _ if let Some(profile) = profile => Some(of_profile(profile)),
            Some(header) if !has_points && plain.is_some() && (!is_frame || plain == Some(space)) => {
                Some(header.name.clone())
            }
            _ if !has_points && stated == Space::Unstated && !is_frame => None,
            // The descriptor of MXF is the same for both, and only the codestream tells.
            None if !has_points && stated == Space::Rgb && self.clues.is_none() => Some("RGB or XYZ".into()),
            _ => of_space(space, points),
        };
        (words, points)
    }
}

impl InHeader {
    fn read(headers: &[&[u8]]) -> Option<Self> {
        let inputs: Vec<_> = headers.iter().map(|header| Input::from_bytes(header)).collect();
        let walkers: Vec<_> = inputs.iter().map(|input| Walker::with_format(input, Format::Boxes)).collect();
        let first = |path| walkers.iter().find_map(|walker| walker.root().find(path));
        let colr = first("colr").or_else(|| first("cgrp/colr"))?;
        let code = colr.field_at("enum_colour").map(|field| field.value);
        let mut name = of_box(&colr);
        let palette = first("pclr").and_then(|pclr| pclr.number_at("num_entries"));
        if let Some(count) = palette {
            name += &format!(", through a palette of {}", counted(count, "colour"));
        }
        if code.is_some() && first("ihdr").and_then(|ihdr| ihdr.number_at("colour_unknown")) == Some(1) {
            name += ", or similar: its header says that the exact space is unknown";
        }
        let plain = code.filter(|_| palette.is_none()).and_then(Space::of_enumerated);
        Some(Self { name, plain, coded: Colour::of_code_points_in(&colr) })
    }
}

fn of_box(colr: &Element<'_>) -> String {
    let colour = colr.find("colour").unwrap_or(*colr);
    if let Some(field) = colour.find("enum_colour") {
        let unknown = || format!("enumerated space {}", field.number().unwrap_or(0));
        Meanings::default().of(&colour, &field).unwrap_or_else(unknown)
    } else if IccProfile::of(colour.bytes()).is_some_and(|profile| profile.code(IccProfile::SIGNATURE) == b"acsp") {
        of_profile(colour.bytes())
    } else {
        "a vendor's or an unknown kind".into()
    }
}

fn of_profile(profile: &[u8]) -> String {
    profile_name(profile).map_or("ICC profile".into(), |name| format!("ICC profile \"{name}\""))
}

/// A matrix is named only where there may be luma and chroma for it to make.
fn of_space(space: Space, points: CodePoints) -> Option<String> {
    let (name, has_matrix) = match space {
        Space::Grey => (Some("greyscale"), false),
        Space::Rgb => (Some("RGB"), false),
        Space::CinemaXyz => (Some("XYZ"), false),
        Space::LumaAndChroma => (Some("luma and chroma"), true),
        Space::RgbOrLumaAndChroma => (Some("RGB or luma and chroma"), true),
        Space::Unstated | Space::Other(_) => (None, true),
    };
    let [primaries, transfer, matrix] = points.names();
    let named = [(primaries, "primaries"), (transfer, "transfer"), (matrix.filter(|_| has_matrix), "matrix")];
    let mut parts: Vec<_> = name.map(String::from).into_iter().collect();
    parts.extend(named.into_iter().filter_map(|(name, what)| Some(format!("{} {what}", name?))));
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// The text of the tag `desc` (ICC.1, 9.2 and 10.15).
fn profile_name(profile: &[u8]) -> Option<String> {
    let number = |bytes: &[u8], at: usize| Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize);
    let tag = IccProfile::of(profile)?.tags().find(|tag| tag.signature == b"desc")?.data?;
    let name = if tag.starts_with(b"mluc") {
        short_utf16(tag.get(number(tag, 24)?..)?.get(..number(tag, 20)?)?)
    } else {
        short_text(tag.get(12..)?.iter().take(number(tag, 8)?).copied().map(char::from))
    };
    (!name.is_empty()).then_some(name)
}
