//! The schema keeps the rules of XSD that a generator can break, and says what the layouts say.

use std::collections::{BTreeMap, BTreeSet};

use jpxml_walk::layout::{box_layouts, marker_layouts};
use jpxml_walk::{FourCc, Name};
use quick_xml::events::{BytesStart, Event};

#[derive(Default)]
struct Node {
    tag: String,
    attributes: BTreeMap<String, String>,
    children: Vec<Node>,
}

impl Node {
    fn of(start: &BytesStart<'_>) -> Self {
        let attributes = start.attributes().map(Result::unwrap);
        let attributes = attributes.map(|one| (one.key.as_ref().to_string(), one.value.to_string())).collect();
        Self { tag: start.local_name().as_ref().to_string(), attributes, children: Vec::new() }
    }

    fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.get(attribute).map(String::as_str)
    }

    fn name(&self) -> &str {
        self.get("name").or(self.get("ref")).unwrap_or("*")
    }

    /// The nodes below it that have one of these tags.
    fn all(&self, tags: &[&str]) -> Vec<&Self> {
        let mut found = Vec::new();
        for child in &self.children {
            found.extend(tags.contains(&child.tag.as_str()).then_some(child));
            found.extend(child.all(tags));
        }
        found
    }

    fn global(&self, tag: &str, name: &str) -> &Self {
        let found = self.children.iter().find(|child| child.tag.ends_with(tag) && child.name() == name);
        found.unwrap_or_else(|| panic!("no {tag} is called {name}"))
    }

    /// The type of the element at a path of names that starts with a global element.
    fn type_at(&self, path: &str) -> &Self {
        path.split('/').fold(self, |parent, name| {
            let element = parent.all(&["element"]).into_iter().find(|element| element.name() == name).unwrap();
            self.global("Type", element.get("type").unwrap())
        })
    }

    fn values_of(&self, facet: &str) -> Vec<&str> {
        self.all(&[facet]).iter().map(|facet| facet.get("value").unwrap()).collect()
    }

    /// The names in a content model, with `*` for a wildcard.
    fn particles(&self) -> String {
        Vec::from_iter(self.all(&["element", "any"]).into_iter().map(Self::name)).join(" ")
    }
}

fn parsed_schema() -> Node {
    let text = jpxml_xml::schema();
    let (mut reader, mut open) = (quick_xml::Reader::from_str(&text), vec![Node::default()]);
    reader.config_mut().expand_empty_elements = true;
    loop {
        match reader.read_event().unwrap() {
            Event::Start(start) => open.push(Node::of(&start)),
            Event::End(_) => {
                let closed = open.pop().unwrap();
                open.last_mut().unwrap().children.push(closed);
            }
            Event::Eof => return open.remove(0).children.remove(0),
            _ => {}
        }
    }
}

#[test]
fn every_name_is_defined_once() {
    let schema = parsed_schema();
    let (mut elements, mut types) = (BTreeSet::new(), BTreeSet::new());
    for global in &schema.children {
        let seen = if global.tag == "element" { &mut elements } else { &mut types };
        assert!(seen.insert(global.name()), "{} is defined twice", global.name());
    }
    for node in schema.all(&["element", "extension"]) {
        let (seen, name) = match node.get("ref") {
            Some(name) => (&elements, name),
            None => (&types, node.get("type").or(node.get("base")).unwrap()),
        };
        assert!(seen.contains(name), "{name} is not defined");
    }
}

#[test]
fn the_next_element_always_tells_which_branch_to_take() {
    for choice in parsed_schema().all(&["choice"]) {
        let firsts: Vec<_> = choice.children.iter().map(|branch| branch.children.first().unwrap_or(branch)).collect();
        assert!(firsts.iter().all(|first| first.tag == "element"));
        assert_eq!(BTreeSet::from_iter(firsts.iter().map(|first| first.name())).len(), firsts.len());
    }
}

#[test]
fn elements_of_one_name_in_one_parent_have_one_type() {
    for parent in parsed_schema().all(&["complexType"]) {
        let mut types = BTreeMap::new();
        for element in parent.all(&["element"]) {
            assert_eq!(*types.entry(element.name()).or_insert(element.get("type")), element.get("type"));
        }
    }
}

#[test]
fn every_box_and_marker_is_declared_as_one() {
    let schema = parsed_schema();
    let codes = box_layouts().flat_map(|(_, layout)| layout.codes);
    let boxes = codes.map(|code| (Name::Box(FourCc(**code)).to_string(), "box"));
    for (name, kind) in boxes.chain(marker_layouts().map(|(_, layout)| (layout.symbol.to_string(), "marker"))) {
        let declared = schema.global("Type", schema.global("element", &name).get("type").unwrap());
        assert!(declared.values_of("enumeration").contains(&kind), "{name}");
    }
}

#[test]
fn a_box_of_fields_admits_only_its_own() {
    let expected = "length height width num_components depth compression colour_unknown ipr content";
    assert_eq!(parsed_schema().type_at("ihdr").particles(), expected);
}

#[test]
fn fields_come_before_the_wildcard_for_boxes() {
    assert_eq!(parsed_schema().type_at("dtbl").particles(), "length num_entries * content num_entries * content");
}

#[test]
fn fields_have_the_types_and_ranges_of_their_widths() {
    let schema = parsed_schema();
    let cases: [(_, &[_], &[_]); 6] = [
        ("ihdr/num_components", &["integer"], &["0", "65535"]),
        ("resc/vert_exp", &["integer"], &["-128", "127"]),
        ("COD/SPcod/ppx", &["integer"], &["0", "15"]),
        ("mvhd/duration", &["integer"], &["0", "18446744073709551615"]),
        ("iloc/extent_offset", &["hexbyte", "integer"], &["0", "18446744073709551615"]),
        ("ftyp/brand", &["fourcc", "hexbyte"], &[]),
    ];
    for (path, types, range) in cases {
        let field = schema.type_at(path);
        assert_eq!(field.values_of("enumeration"), types, "{path}");
        let values = schema.global("Type", field.all(&["extension"])[0].get("base").unwrap());
        assert_eq!([values.values_of("minInclusive"), values.values_of("maxInclusive")].concat(), range, "{path}");
    }
}
