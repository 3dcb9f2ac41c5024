//! Finds the element name that a misspelt one was meant to be.

use jpxml_walk::layout::{can_be_child, is_known_name, known_names};

/// A name as someone may remember it: in any case, and without what stands for the spaces of a box type.
fn simplified(name: &str) -> String {
    name.replace(".5F", "").replace('_', "").to_lowercase()
}

/// The name of a known box, where `name` is how its type is written or how the standard misprints it.
pub(super) fn proper_name(name: &str) -> Option<String> {
    let proper = if name == "jp__" { "jP__".into() } else { name.replace('_', ".5F") };
    (!is_known_name(name) && is_known_name(&proper)).then_some(proper)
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
