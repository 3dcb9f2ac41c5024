//! The page for MXF.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use jpxml_walk::layout::mxf::{families, packs, properties};

use super::lines::describe;

const INTRODUCTION: &str = "\
# MXF

The [index](README.md) explains the notation, and [MXF](../mxf.md) the document. A key is given by its last eight bytes.
Names and keys are those of the SMPTE metadata registers. Any local set is read with every property, and a property
without a tag is found through the primer.
";

fn keys(text: &mut String, keys: &[(&str, u64)]) {
    if !keys.is_empty() {
        text.push_str("\n| Element | Key |\n|---|---|\n");
    }
    for (name, item) in keys {
        writeln!(text, "| `{name}` | {item:016x} |").unwrap();
    }
}

pub fn page() -> String {
    let mut text = format!("{INTRODUCTION}\n## Packs\n");
    for pack in packs() {
        write!(text, "\n### {}\n\nDefined by {}.\n", pack.title, pack.source).unwrap();
        keys(&mut text, pack.keys);
        write!(text, "\n```text\n{}```\n", describe(pack.items, 0)).unwrap();
    }
    text.push_str("\n## Local sets\n");
    for family in families() {
        write!(text, "\n### {}\n\nDefined by {}.\n", family.title, family.source).unwrap();
        keys(&mut text, family.sets);
        text.push_str("\n| Property | Tag | Key | Type |\n|---|---|---|---|\n");
        for property in family.properties {
            let tag = if property.tag == 0 { String::new() } else { format!("{:04x}", property.tag) };
            writeln!(text, "| `{}` | {tag} | {:016x} | {} |", property.name, property.item, property.value.name)
                .unwrap();
        }
    }
    text.push_str("\n## Types\n");
    for (name, items) in BTreeMap::from_iter(properties().map(|property| (property.value.name, property.value.items))) {
        write!(text, "\n### {name}\n\n```text\n{}```\n", describe(items, 0)).unwrap();
    }
    text
}

#[test]
fn no_key_or_tag_has_two_meanings() {
    let sets = families().flat_map(|family| family.sets).chain(packs().flat_map(|pack| pack.keys));
    let mut items = HashSet::new();
    let mut tags = HashSet::new();
    assert!(
        sets.map(|(_, item)| *item).chain(properties().map(|property| property.item)).all(|item| items.insert(item))
    );
    assert!(properties().all(|property| property.tag == 0 || tags.insert(property.tag)));
}
