//! The parts into which a `subs` box divides samples (Part 12, 8.7.7).

use super::{Chunk, Sample};
use crate::Element;

/// A sample and its parts, which follow each other from its start.
pub struct DividedSample<'a> {
    /// The sample.
    pub sample: Sample,
    /// The `subsample_size` fields, with their values.
    pub sizes: Vec<(Element<'a>, u64)>,
}

impl DividedSample<'_> {
    /// Whether the parts add up to the sample.
    pub fn is_filled(&self) -> bool {
        self.sizes.iter().map(|(_, size)| size).sum::<u64>() == self.sample.size
    }
}

/// The samples that `subs` divides. `chunks` are those of its sample table or of its track fragment.
pub fn divided_samples<'a>(
    subs: &Element<'a>,
    mut chunks: impl Iterator<Item = Chunk>,
) -> impl Iterator<Item = DividedSample<'a>> {
    let input = subs.walker.input;
    let mut fields = subs.children().peekable();
    // What is left of a chunk, from the sample of the last entry on.
    let mut rest: Option<Chunk> = None;
    std::iter::from_fn(move || {
        let delta = fields.find(|field| field.name() == "sample_delta")?.number()?;
        let (mut chunk, mut to_skip) = match rest {
            Some(chunk) => (chunk, delta),
            None => (chunks.next()?, delta.saturating_sub(1)),
        };
        while to_skip >= chunk.sample_count {
            to_skip -= chunk.sample_count;
            chunk = chunks.next()?;
        }
        let sample = rest.insert(chunk.without_first(input, to_skip)).samples(input).next()?;
        let mut sizes = Vec::new();
        while let Some(field) = fields.next_if(|field| field.name() != "sample_delta") {
            if field.name() == "subsample_size" {
                sizes.push((field, field.number()?));
            }
        }
        Some(DividedSample { sample, sizes })
    })
}
