//! Sums up what has happened to many pictures, by ranges of their numbers.

use jpxml_walk::packed::PackedVec;

use super::places::Place;

/// Up to this many pictures, their own lines say it all.
const MOST_WITHOUT_SUMMARY: usize = 3;
const MOST_RANGES: usize = 8;

/// A line such as "7 of the frames of track 1 (2-6, 9, 12)" for each series. None if the places are few.
pub(super) fn of(mut places: PackedVec<Place>) -> impl Iterator<Item = String> {
    if places.len() <= MOST_WITHOUT_SUMMARY {
        places.truncate(0);
    }
    places.sort_by_key(Place::series);
    let mut numbered = places.into_items().map(|place| place.series()).peekable();
    std::iter::from_fn(move || {
        let (series, first) = numbered.next()?;
        let mut runs = vec![(first, first)];
        let mut count = 1;
        let mut unlisted = 0;
        while let Some((_, number)) = numbered.next_if(|(other, _)| *other == series) {
            count += 1;
            let is_full = runs.len() == MOST_RANGES;
            match runs.last_mut() {
                Some((_, last)) if unlisted == 0 && *last + 1 == number => *last = number,
                _ if is_full => unlisted += 1,
                _ => runs.push((number, number)),
            }
        }
        let range = |(first, last)| if first == last { format!("{first}") } else { format!("{first}-{last}") };
        let listed: Vec<_> = runs.into_iter().map(range).collect();
        let rest = if unlisted == 0 { String::new() } else { format!(" and {unlisted} more") };
        Some(format!("{count} of the {series} ({}{rest})", listed.join(", ")))
    })
}
