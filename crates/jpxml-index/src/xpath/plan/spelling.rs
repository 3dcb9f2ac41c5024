//! Finds the element name that a misspelt one was meant to be.

use jpxml_walk::layout::{can_be_child, known_names};

/// A name as someone may remember it: in any case, and without what stands for the spaces of a box type.
fn simplified(name: &str) -> String {
    name.replace(".5F", "").replace('_', "").to_lowercase()
}

/// The end of a message that offers the nearest name, if one is near. Only children of `parent` are offered.
pub(super) fn suggestion(name: &str, parent: Option<&str>) -> Option<String> {
    let wanted = simplified(name);
    let most_edits = (wanted.len() / 4).max(1);
    let rank = |known: &'static str| {
        let candidate = simplified(known);
        // The distance takes time with the product of the lengths.
        if candidate.len().abs_diff(wanted.len()) > most_edits {
            return None;
        }
        let edits = strsim::osa_distance(&wanted, &candidate);
        let fits = edits <= most_edits && parent.is_none_or(|parent| can_be_child(parent, known));
        fits.then(|| (edits, strsim::osa_distance(name, known), known))
    };
    let (.., nearest) = known_names().filter_map(rank).min()?;
    Some(format!("; did you mean {nearest}?"))
}
