//! The named types of the schema. Elements that are alike share one.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::grammar::Declaration;
use super::kind::{Kind, attribute, one_of};
use super::{Node, content};

#[derive(Default)]
pub(super) struct Types {
    /// The name of each complex type, by its definition.
    names: HashMap<Node, String>,
    definitions: BTreeMap<String, Node>,
}

impl Types {
    /// Declares an element, and its type if that is new.
    pub(super) fn element(&mut self, name: &str, declaration: &Declaration) -> Node {
        let kinds = widest(&declaration.kinds);
        let type_name = if declaration.bodies.is_empty() {
            self.leaf_type(&kinds)
        } else {
            self.parent_type(name, &kinds, declaration)
        };
        Node::new("element").with("name", name).with("type", type_name)
    }

    pub(super) fn into_definitions(self) -> impl Iterator<Item = Node> {
        self.definitions.into_values()
    }

    fn leaf_type(&mut self, kinds: &[Kind]) -> String {
        let (names, values): (Vec<_>, Vec<_>) = kinds.iter().filter_map(|kind| kind.values()).unzip();
        let name = format!("field-{}", names.join("-or-"));
        let value_name = name.replacen("field", "value", 1);
        // A skeleton has no values.
        let union = Node::new("union").holding(values).holding([one_of([""])]);
        self.definitions.insert(value_name.clone(), Node::new("simpleType").with("name", &value_name).holding([union]));
        let extension = Node::new("extension").with("base", value_name).holding(attributes(kinds));
        let content = Node::new("simpleContent").holding([extension]);
        self.definitions.insert(name.clone(), Node::new("complexType").with("name", &name).holding([content]));
        name
    }

    /// XSD cannot check the text of an element that may also have children.
    fn parent_type(&mut self, element: &str, kinds: &[Kind], declaration: &Declaration) -> String {
        let value_names: Vec<_> = kinds.iter().filter_map(|kind| Some(kind.values()?.0)).collect();
        let mut definition = Node::new("complexType");
        if !value_names.is_empty() {
            definition = definition.with("mixed", true);
        }
        definition = definition.holding([content::model(&declaration.bodies, self)]).holding(attributes(kinds));
        if let Some(name) = self.names.get(&definition) {
            return name.clone();
        }
        let is_leaf = value_names.len() == kinds.len();
        let stem = if is_leaf { format!("field-{}", value_names.join("-or-")) } else { element.to_string() };
        let mut name = stem.clone();
        let mut number = 1;
        while self.definitions.contains_key(&name) {
            number += 1;
            name = format!("{stem}-{number}");
        }
        self.definitions.insert(name.clone(), definition.clone().with("name", &name));
        self.names.insert(definition, name.clone());
        name
    }
}

/// The kinds without the integers that a wider one includes.
fn widest(kinds: &BTreeSet<Kind>) -> Vec<Kind> {
    let mut kinds: Vec<_> = kinds.iter().rev().copied().collect();
    kinds.dedup_by_key(|kind| std::mem::discriminant(kind));
    kinds.reverse();
    kinds
}

fn attributes(kinds: &[Kind]) -> Vec<Node> {
    let types: BTreeSet<_> = kinds.iter().map(|kind| kind.type_attribute()).collect();
    let further: BTreeSet<_> = kinds.iter().flat_map(|kind| kind.attributes()).copied().collect();
    let type_attribute = Node::new("attribute").with("name", "type").with("use", "required").holding([one_of(types)]);
    let mut attributes = vec![attribute("length"), type_attribute, attribute("offset")];
    attributes.extend(further.into_iter().map(attribute));
    attributes
}
