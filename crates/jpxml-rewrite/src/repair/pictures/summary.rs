//! Sums up what has happened to many pictures, by ranges of their numbers.

use super::places::Place;

/// Up to this many pictures, their own lines say it all.
const MOST_WITHOUT_SUMMARY: usize = 3;
const MOST_RANGES: usize = 8;

/// A line such as "7 of the frames of track 1 (2-6, 9, 12)" for each series. None if the places are few.
pub(super) fn of<'a>(places: impl Iterator<Item = &'a Place>) -> Vec<String> {
    let mut numbered: Vec<(String, u64)> = places.map(Place::series).collect();
    if numbered.len() <= MOST_WITHOUT_SUMMARY {
        return Vec::new();
    }
    numbered.sort();
    let line = |series: &[(String, u64)]| {
        let mut runs = series.chunk_by(|one, next| one.1 + 1 == next.1);
        let range = |run: &[(String, u64)]| match run {
            [(_, first), .., (_, last)] => format!("{first}-{last}"),
            _ => run[0].1.to_string(),
        };
        let listed: Vec<_> = runs.by_ref().take(MOST_RANGES).map(range).collect();
        let rest = match runs.map(<[_]>::len).sum() {
            0_usize => String::new(),
            count => format!(" and {count} more"),
        };
        format!("{} of the {} ({}{rest})", series.len(), series[0].0, listed.join(", "))
    };
    numbered.chunk_by(|one, next| one.0 == next.0).map(line).collect()
}
