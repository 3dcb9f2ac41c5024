//! Keeps `docs/reference/` equal to what the layouts generate. `UPDATE_DOCS=1` rewrites it.

mod lines;
mod mxf;
mod pages;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{env, fs};

use jpxml_walk::layout::{box_layouts, marker_layouts};

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap().replace("\r\n", "\n")
}

#[test]
fn the_reference_is_current() {
    let (folder, pages) = (docs().join("reference"), pages::all());
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::create_dir_all(&folder).unwrap();
        pages.iter().for_each(|(name, text)| fs::write(folder.join(name), text).unwrap());
    }
    let files = fs::read_dir(&folder).unwrap().map(Result::unwrap);
    let stored: BTreeMap<_, _> =
        files.map(|file| (file.file_name().into_string().unwrap(), read(&file.path()))).collect();
    assert_eq!(Vec::from_iter(stored.keys()), Vec::from_iter(pages.keys()));
    for (name, text) in &pages {
        assert!(stored[name] == *text, "{name} is stale: run just docs");
    }
}

/// The tables that a text names, as in `A.7` or `B.42 to B.55`.
fn cited_tables(text: &str) -> Vec<(&str, u32)> {
    fn table(word: &str) -> Option<(&str, u32)> {
        let (annex, number) = word.trim_matches(|mark: char| !mark.is_alphanumeric()).split_once('.')?;
        Some((annex, number.parse().ok()?))
    }
    let words: Vec<_> = text.split_whitespace().collect();
    let ranges =
        words.windows(3).filter(|three| three[1] == "to").filter_map(|three| table(three[0]).zip(table(three[2])));
    let within = ranges.flat_map(|((annex, first), (_, last))| (first..last).map(move |number| (annex, number)));
    words.iter().filter_map(|word| table(word)).chain(within).collect()
}

#[test]
fn every_table_of_annexes_a_and_b_has_a_layout_or_a_reason() {
    let departures = read(&docs().join("departures.md"));
    let reasons = departures.split("\n## ").find(|section| section.starts_with("Tables without a layout")).unwrap();
    let sources =
        box_layouts().map(|(_, layout)| layout.source).chain(marker_layouts().map(|(_, layout)| layout.source));
    let cited: BTreeSet<_> = sources.chain([reasons]).flat_map(cited_tables).collect();
    let tables = (1..=192).map(|number| ("A", number)).chain((1..=70).map(|number| ("B", number)));
    assert_eq!(Vec::from_iter(tables.filter(|table| !cited.contains(table))), []);
}
