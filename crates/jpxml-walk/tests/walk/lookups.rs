//! Every name by which the source of any crate looks up an element is one that a layout or a reader has.
//!
//! A misspelt name compiles and then finds nothing, so the check or the summary that depends on it falls silent.

use std::fs;
use std::sync::LazyLock;

use jpxml_walk::layout::{can_be_child, is_known_name};
use jpxml_walk::{FourCc, Name};
use regex::Regex;
use walkdir::WalkDir;

/// Boxes that are looked for although they have no layout, and so are kept as `content`.
const WITHOUT_LAYOUT: &[&str] = &["chan", "cmov", "esds", "pcmC", "vvhd"];

/// The forms of a look-up. `@` is one literal, or several in an array or a pattern.
const FORMS: &[&str] = &[
    r"\.(?:find|number_at|code_at|field_at|named|rows|nth|first|file_header_precedes)\(@",
    r"\.field\(@\)",
    r"\b(?:is_box|boxes|Count|Name::Word)\(@",
    r"\b(?:number_of|value_of|values_of|label_of|sets\.of)\([^(),]+, @",
    r"\.name(?:\(\))? [!=]= @",
    r"matches!\(\w+\.name, @",
    // By way of a list, or of a closure around one of the above.
    r"(?:let names|const (?:VITAL|CLOSED|SIZ_FIELDS): [^=]+) =\s+@",
    r"@\.map\(\|name\|",
    r"(?:^|[^.\w])(?:number|side|sub|field|first|ppi|body_of)\(@",
];

static LOOKUP: LazyLock<Regex> = LazyLock::new(|| {
    let literals = r#"&?\[?(?:\s*b?"[^"\n]*"\s*[,|]?)+(?:; \d+)?\s*\]?"#;
    Regex::new(&FORMS.join("|").replace('@', literals)).unwrap()
});
/// A `match` on the name of a field, as far as its closing brace can be told by the indentation.
static MATCH: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"(?m)^( *).*\bmatch (?:\w+\.name|\(name, items.*) \{$").unwrap());
static ARM: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(?m)^ *\(?(?:"\w+"(?: \| )?)+(?:,.*| if .*)? =>"#).unwrap());
static LITERAL: LazyLock<Regex> = LazyLock::new(|| Regex::new(r#"(b?)"([^"]*)""#).unwrap());

/// The paths that a source looks up, with box types as their element names.
fn lookups(source: &str) -> Vec<String> {
    let mut places: Vec<_> = LOOKUP.find_iter(source).map(|found| found.as_str()).collect();
    for start in MATCH.captures_iter(source) {
        let rest = &source[start.get_match().end()..];
        let arms = &rest[..rest.find(&format!("\n{}}}", &start[1])).unwrap_or(rest.len())];
        places.extend(ARM.find_iter(arms).map(|arm| arm.as_str()));
    }
    let path = |literal: regex::Captures<'_>| match literal[2].as_bytes().try_into() {
        Ok(code) if &literal[1] == "b" => Name::Box(FourCc(code)).to_string(),
        _ => literal[2].to_string(),
    };
    // A search in a text for punctuation is no look-up.
    let paths = places.into_iter().flat_map(|place| LITERAL.captures_iter(place)).map(path);
    paths.filter(|path| path.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')).collect()
}

fn exists(path: &str) -> bool {
    let steps: Vec<_> = path.split('/').collect();
    let is_known =
        |step: &&str| is_known_name(step) || Name::parse_tag(step).is_some() || WITHOUT_LAYOUT.contains(step);
    steps.iter().all(is_known) && steps.array_windows().all(|[parent, child]| can_be_child(parent, child))
}

#[test]
fn every_name_in_the_source_exists() {
    let crates = concat!(env!("CARGO_MANIFEST_DIR"), "/..");
    let (mut count, mut unknown) = (0, Vec::new());
    for entry in WalkDir::new(crates).into_iter().filter_entry(|entry| entry.file_name() != "target") {
        let file = entry.unwrap().into_path();
        let is_in = |folder: &str| file.strip_prefix(crates).unwrap().iter().any(|part| part == folder);
        // The layouts define the names, and policies and XPath have trees of their own.
        if file.extension().is_some_and(|end| end == "rs")
            && is_in("src")
            && !["layouts", "policy", "xpath"].into_iter().any(is_in)
        {
            let paths = lookups(&fs::read_to_string(&file).unwrap());
            count += paths.len();
            unknown.extend(paths.iter().filter(|path| !exists(path)).map(|path| format!("{}: {path}", file.display())));
        }
    }
    assert!(unknown.is_empty(), "no layout has these names: {unknown:#?}");
    assert!(count > 400, "only {count} look-ups were recognised");
}

#[test]
fn a_misspelling_is_caught_in_each_form() {
    for (source, right, wrong) in [
        (r#"trak.find("mdia/minf/stbl")"#, "minf", "mnif"),
        (r#"trak.number_at("tkhd/track_id")"#, "track_id", "trackid"),
        // The field exists, but in another box.
        (r#"root.code_at("ftyp/brand")"#, "brand", "width"),
        (r#"stts.numbers().rows(["sample_count", "sample_delta"])"#, "delta", "delay"),
        (r#"root.boxes(b"jP  ")"#, "jP", "jp"),
        (r#"Count(&[b"stco", b"co64"], ONE)"#, "co64", "co46"),
        (r#"marker.name() == "SIZ""#, "SIZ", "SZI"),
        (r#"number_of(&set, "ComponentDepth")"#, "Depth", "Dept"),
        ("match field.name {\n    \"ppy\" | \"ppx\" => {}\n}", "ppx", "pxp"),
    ] {
        let is_sound = |source: &str| lookups(source).iter().all(|path| exists(path));
        assert!(is_sound(source), "{source}");
        assert!(!is_sound(&source.replace(right, wrong)), "{source} with {wrong}");
    }
}
