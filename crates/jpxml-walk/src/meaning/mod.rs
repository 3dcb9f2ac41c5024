//! What numbers mean, for people.

mod image;
mod movie;
mod mxf;
mod tiff;

use crate::element::Shape;
use crate::{Element, Kind, Name};

pub(crate) use self::image::profile_name;
pub use self::image::{compression_name, pixels_per_inch};
pub use self::tiff::field as tiff_meaning;

/// Explains elements as they come, in document order. No meaning holds text from the file.
#[derive(Default)]
pub struct Meanings {
    /// Units a second, of the movie and of the track that is being read.
    movie_time_scale: u64,
    media_time_scale: u64,
    is_video: bool,
}

impl Meanings {
    /// The meaning of an element, if there is more to say than its value.
    pub fn of(&mut self, parent: &Element<'_>, element: &Element<'_>) -> Option<String> {
        match (element.name(), element.number()) {
            (Name::Tag(tag), _) => tiff::tag_name(tag).map(String::from),
            _ if matches!(parent.kind(), Kind::Klv | Kind::Property) || parent.name() == "EssenceContainers" => {
                mxf::field(parent, element)
            }
            _ if let Shape::Media(claim) = parent.shape => Some(claim.timecodes()?.of(element)?.to_string()),
            (_, None) => element.owning_tag().and_then(tiff::tag_name).map(String::from),
            (Name::Word(field), Some(number)) => match parent.name() {
                Name::Tag(tag) => tiff::field(tag, field, number).map(String::from),
                name => name.with_str(|name| {
                    image::field(parent, name, field, number).or_else(|| self.movie_field(name, field, number))
                }),
            },
            _ => None,
        }
    }
}

fn listed(table: &[(u64, &'static str)], number: u64) -> Option<&'static str> {
    table.iter().find(|(code, _)| *code == number).map(|(_, name)| *name)
}

/// A number with at most three decimals.
pub fn rounded(number: f64) -> String {
    format!("{number:.3}").trim_end_matches('0').trim_end_matches('.').to_string()
}
