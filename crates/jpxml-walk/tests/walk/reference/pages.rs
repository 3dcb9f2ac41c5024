//! One page for each standard, and their index.

use std::collections::BTreeMap;
use std::fmt::Write;

use jpxml_walk::layout::{BoxLayout, Item, Place, box_layouts, marker_layouts};

use super::lines::{describe, names};

const GENERATED: &str = "<!-- Generated from the layouts by: just docs -->";

const LEGEND: &str = "\
Each entry gives an element's children in file order: name, type and width in bytes. Its source is a table of
ISO/IEC 15444-14, or the standard that defines the structure where Part 14 has no table.
[Departures](../departures.md) lists where a layout differs from its table.

| In a layout | Meaning |
|---|---|
| `signed` | `type=\"integer\"`, in two's complement |
| `code` | `type=\"integer\"`: the stored bytes of a code of 7 bits a byte, with the number it stands for in `@value` |
| `payload` | `type=\"hexbyte\"`, empty below the fat level |
| `group` | `type=\"hexbyte\"`, with children |
| `repeat` | The lines recur as siblings, with no element around them |
| `let` | Names a number for later lines; it is no element |
| `[offset]`, `[length]`, `[file]` | A pointer: an offset from the start of a file, the bytes there, and the data reference of that file (0 is this one) |
| `[relative]` | An offset or a size that counts from somewhere else |

A field of no bytes is left out, and an absent field counts as 0. A box with an extended length starts with `length`.
Bytes that a layout does not reach are `content`, as is the body of a box or marker that is not listed here.
";

struct Entry {
    /// The standard without what follows its number, as in `Part 1`.
    standard: &'static str,
    subject: &'static str,
    elements: String,
    title: &'static str,
    facts: String,
    items: &'static [Item],
}

fn source(source: &str) -> String {
    if source.starts_with("A.") || source.starts_with("B.") {
        format!("Part 14 table{} {source}", if source.contains(' ') { "s" } else { "" })
    } else {
        format!("Defined by {source}")
    }
}

fn place(layout: &BoxLayout) -> String {
    let place = match layout.place {
        Place::Anywhere => return "Box".into(),
        Place::Inside(parents) => format!("Box in {}", names(parents, "`")),
        Place::InChildOf(parents) => format!("Box in a child of {}", names(parents, "`")),
        Place::SampleEntry(handlers) => format!("Box in `stsd`, with the handler {}", names(handlers, "`")),
    };
    if layout.is_default { place + "; also any type there that this reference does not list" } else { place }
}

fn entries() -> Vec<Entry> {
    let entry = |subject: &'static str, elements, title, facts, items| Entry {
        standard: subject.split(" (").next().unwrap(),
        subject,
        elements,
        title,
        facts,
        items,
    };
    let boxes = box_layouts().map(|(subject, layout)| {
        let facts = format!("{}. {}.", place(layout), source(layout.source));
        entry(subject, names(layout.codes, "`"), layout.title, facts, layout.items)
    });
    let markers = marker_layouts().map(|(subject, layout)| {
        let facts = format!("Marker {:04X}. {}.", layout.code, source(layout.source));
        entry(subject, format!("`{}`", layout.symbol), layout.title, facts, layout.items)
    });
    boxes.chain(markers).collect()
}

fn page(standard: &str, entries: &[Entry]) -> String {
    let mut text = format!("{GENERATED}\n\n# {standard}\n\nThe [index](README.md) explains the notation.\n");
    for section in entries.chunk_by(|one, next| one.subject == next.subject) {
        write!(text, "\n## {}\n", section[0].subject).unwrap();
        for Entry { elements, title, facts, items, .. } in section {
            write!(text, "\n### {title}: {elements}\n\n{facts}\n").unwrap();
            if !items.is_empty() {
                write!(text, "\n```text\n{}```\n", describe(items, 0)).unwrap();
            }
        }
    }
    text
}

/// The text of each file, by its name.
pub fn all() -> BTreeMap<String, String> {
    let mut entries = entries();
    let part_number = |standard: &str| standard.strip_prefix("Part ").map_or(u8::MAX, |number| number.parse().unwrap());
    entries.sort_by_key(|entry| (part_number(entry.standard), entry.standard));
    let mut index = format!("{GENERATED}\n\n# Element reference\n\n{LEGEND}\n| Page | Elements |\n|---|---|\n");
    let mut pages = BTreeMap::new();
    for entries in entries.chunk_by(|one, next| one.standard == next.standard) {
        let standard = entries[0].standard;
        let file = format!("{}.md", standard.to_lowercase().replace(' ', "-"));
        let mut elements: Vec<_> = entries.iter().flat_map(|entry| entry.elements.split(", ")).collect();
        elements.sort_unstable();
        elements.dedup();
        writeln!(index, "| [{}]({file}) | {} |", entries[0].subject, elements.join(" ")).unwrap();
        pages.insert(file, page(standard, entries));
    }
    index.push_str("| [MXF](mxf.md) | KLV packets, local sets and their properties |\n");
    pages.insert("mxf.md".into(), format!("{GENERATED}\n\n{}", super::mxf::page()));
    pages.insert("README.md".into(), index);
    pages
}
