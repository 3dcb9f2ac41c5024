//! What a track plays, and when: its edits over its media (Part 12, 8.6.6; ST 377-1, B.10 to B.16).

use std::ops::{Range, RangeInclusive};

use super::timing::{Stretch, Timing};

/// Times that differ by less are the same, as they have only been worked out in different ways.
const EPSILON: f64 = 1e-7;

/// One part of the media, and its place in the presentation. All times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Edit {
    /// The offset of the field that says where it starts in the media, unless it is only implied.
    pub offset: Option<u64>,
    /// Where it starts in the presentation.
    pub start: f64,
    /// How long it lasts there. That is infinite if it runs to the end of the media.
    pub seconds: f64,
    /// Where it starts in the media.
    pub media_start: f64,
    /// The seconds of media that it plays in one second.
    pub speed: f64,
    /// The unit in which its length is stated.
    pub precision: f64,
}

impl Edit {
    /// All of the media, as in a track without edits.
    pub(crate) const WHOLE: Self =
        Self { offset: None, start: 0.0, seconds: f64::INFINITY, media_start: 0.0, speed: 1.0, precision: 0.0 };

    /// The part of the media that it asks for.
    pub fn in_media(&self) -> Range<f64> {
        let end = if self.speed == 0.0 { self.media_start } else { self.media_start + self.seconds * self.speed };
        self.media_start.min(end)..self.media_start.max(end)
    }

    /// The part of the presentation in which it has media to show, given the time that the media spans.
    fn shown(&self, media: &Range<f64>) -> Option<Range<f64>> {
        let asked = self.in_media();
        if asked.start + EPSILON >= media.end || asked.end < media.start {
            return None;
        }
        if self.speed <= 0.0 {
            return Some(self.start..self.start + self.seconds).filter(|held| held.end.is_finite());
        }
        Some(self.presentation_time(asked.start.max(media.start))..self.presentation_time(asked.end.min(media.end)))
    }

    fn presentation_time(&self, media_time: f64) -> f64 {
        if self.speed == 0.0 { self.start } else { self.start + (media_time - self.media_start) / self.speed }
    }
}

/// The edits of a track over the samples that it has.
#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    pub(super) timing: &'a Timing,
    /// The number of its frames, where the container only states a rate.
    pub(super) count: Option<u64>,
}

impl<'a> Timeline<'a> {
    /// Those that have media, in the order in which they play.
    pub fn edits(&self) -> &'a [Edit] {
        &self.timing.edits
    }

    fn stretches(&self) -> Box<dyn Iterator<Item = Stretch> + 'a> {
        match (self.count, self.timing.rate()) {
            (Some(count @ 1..), Some(rate)) => {
                Box::new([Stretch { first: 1, count, start: 0.0, each: rate.per_second().recip() }].into_iter())
            }
            (Some(_), _) => Box::new(std::iter::empty()),
            (None, _) => Box::new(self.timing.stretches()),
        }
    }

    /// The time from its earliest sample to the end of its latest, in its media. `None` without samples.
    pub fn media(&self) -> Option<Range<f64>> {
        self.stretches().map(|stretch| stretch.start..stretch.end()).reduce(hull)
    }

    /// The time from the first that it shows to the last, in the presentation. `None` if it shows nothing.
    pub fn shown(&self) -> Option<Range<f64>> {
        let media = self.media()?;
        self.edits().iter().filter_map(|edit| edit.shown(&media)).reduce(hull)
    }

    /// The length of that.
    pub fn seconds(&self) -> f64 {
        // Sums of fractions leave noise in the last digits.
        self.shown().map_or(0.0, |shown| ((shown.end - shown.start) * 1e9).round() / 1e9)
    }

    /// The numbers of the samples that it plays, in ascending ranges. `None` if so many samples share their times that
    /// the answer would take long.
    pub fn played(&self) -> Option<Vec<RangeInclusive<u64>>> {
        const SPARE_STEPS: usize = 1 << 20;
        let parts = self.parts_of_media();
        let mut steps_left = SPARE_STEPS + parts.len();
        let mut played: Vec<RangeInclusive<u64>> = Vec::new();
        for stretch in self.stretches() {
            let later = &parts[parts.partition_point(|(part, _)| part.end + EPSILON < stretch.start)..];
            steps_left += 4;
            for (part, precision) in later.iter().take_while(|(part, _)| part.start <= stretch.end() + EPSILON) {
                steps_left = steps_left.checked_sub(1)?;
                let Some(numbers) = stretch.numbers_in(part, *precision) else { continue };
                match played.last_mut() {
                    Some(last) if *numbers.start() <= last.end().saturating_add(1) => {
                        *last = *last.start()..=*numbers.end().max(last.end());
                    }
                    _ => played.push(numbers),
                }
            }
        }
        Some(played)
    }

    /// What the edits ask for, in order and without overlaps, each with the precision of its end.
    fn parts_of_media(&self) -> Vec<(Range<f64>, f64)> {
        let mut parts: Vec<_> = self.edits().iter().map(|edit| (edit.in_media(), edit.precision)).collect();
        parts.sort_by(|(part, _), (other, _)| part.start.total_cmp(&other.start));
        parts.dedup_by(|(next, _), (kept, _)| {
            let overlaps = next.start < kept.end;
            if overlaps {
                kept.end = kept.end.max(next.end);
            }
            overlaps
        });
        parts
    }

    /// When a moment of the media is first shown. One that is never shown is counted on from the first edit.
    pub(super) fn presentation_time(&self, media_time: f64) -> Option<f64> {
        let showing = self.edits().iter().find(|edit| edit.in_media().contains(&(media_time + EPSILON)));
        Some(showing.or(self.edits().first())?.presentation_time(media_time))
    }

    /// The inverse of that.
    pub(super) fn media_time(&self, time: f64) -> Option<f64> {
        let begun = self.edits().iter().rfind(|edit| edit.start <= time + EPSILON);
        let edit = begun.or(self.edits().first())?;
        Some(edit.media_start + (time - edit.start) * edit.speed)
    }
}

impl Stretch {
    fn end(&self) -> f64 {
        self.start + self.count as f64 * self.each
    }

    /// Its samples that start in a part of the media, or else the one that has all of that part.
    ///
    /// A length that was rounded up does not bring in another sample.
    fn numbers_in(&self, part: &Range<f64>, precision: f64) -> Option<RangeInclusive<u64>> {
        let number = |index: f64| self.first.saturating_add((index as u64).min(self.count - 1));
        if self.each == 0.0 {
            return Some(self.first..=number(f64::MAX));
        }
        let end = (part.end - precision.min(self.each / 2.0)).max(part.start + 2.0 * EPSILON);
        let first = ((part.start - EPSILON - self.start) / self.each).ceil().max(0.0);
        let last = ((end - EPSILON - self.start) / self.each).floor();
        (last >= 0.0 && first.min(last) < self.count as f64).then(|| number(first.min(last))..=number(last))
    }
}

fn hull(one: Range<f64>, other: Range<f64>) -> Range<f64> {
    one.start.min(other.start)..one.end.max(other.end)
}
