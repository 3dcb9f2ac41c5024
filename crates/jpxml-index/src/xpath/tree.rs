//! The full language: builds the tree of a fat-skeleton in memory and hands it to the xee engine.

use std::collections::HashMap;
use std::fmt::Write;
use std::ops::{ControlFlow, Range};
use std::panic::{AssertUnwindSafe, catch_unwind};

use jpxml_walk::{Element, Kind};
use xee_xpath::context::StaticContextBuilder;
use xee_xpath::query::SequenceQuery;
use xee_xpath::{Atomic, Documents, Item, Queries, Query};
use xot::{NamespaceId, Node, Xot};

use super::{Answer, AnswerKind, XPath, collapse_spaces, indentation, not_an_element};
use crate::{Error, Location, NAMESPACE, attributes, root_name};

/// An element takes one to three kilobytes here, so more would exhaust the memory of an ordinary machine.
const MAX_ELEMENTS: usize = 2_000_000;
/// The engine's parser takes twice as long for each level of brackets, and recurses along a chain of operators.
const MAX_NESTING: usize = 12;
const MAX_EXPRESSION: usize = 4096;
/// Its compiler takes twice the memory for each `?` in a chain of lookups, which XPath 3.1 has.
const MAX_LOOKUPS: usize = 12;

/// Where an element of a document lies in the file that it describes.
#[derive(Clone, Debug, Default)]
pub struct Extent {
    /// Its bytes.
    pub range: Range<u64>,
    /// The size of its header.
    pub header: u64,
    /// Whether it runs on to the end of a file whose size the document does not give.
    pub is_endless: bool,
}

/// A document in memory, with a `T` for each element.
pub struct Tree<T> {
    documents: Documents,
    namespace: NamespaceId,
    document: Node,
    /// The open elements, each with its children counted by name.
    open: Vec<(Node, HashMap<xot::NameId, u64>)>,
    /// Each element's position among the siblings of its name, and its `T`.
    elements: HashMap<Node, (u64, T)>,
}

impl<T> Default for Tree<T> {
    fn default() -> Self {
        let mut documents = Documents::new();
        let namespace = documents.xot_mut().add_namespace(NAMESPACE);
        let document = documents.xot_mut().new_document();
        Self { documents, namespace, document, open: vec![(document, HashMap::new())], elements: HashMap::new() }
    }
}

/// Refuses what would take the engine too long to compile.
fn check_limits(path: &XPath) -> Result<(), Error> {
    let (mut depth, mut lookups) = (0_usize, 0);
    for (position, character) in path.text.char_indices() {
        depth = (depth + usize::from("([{".contains(character))).saturating_sub(")]}".contains(character).into());
        lookups += usize::from(character == '?');
        if depth > MAX_NESTING || lookups > MAX_LOOKUPS || position > MAX_EXPRESSION {
            let cause = format!(
                "an expression may have {MAX_EXPRESSION} bytes, {MAX_NESTING} levels of brackets and {MAX_LOOKUPS} question marks"
            );
            return Err(Error::XPath { cause, position: position.checked_add_signed(path.shift) });
        }
    }
    Ok(())
}

pub(super) fn compile(path: &XPath) -> Result<SequenceQuery, Error> {
    check_limits(path)?;
    let mut context = StaticContextBuilder::default();
    context.default_element_namespace(NAMESPACE).add_namespace("jx", NAMESPACE);
    let (queries, explicit) = (Queries::new(context), with_explicit_context(&path.text));
    // The text as written comes first, so that the position of a fault is right.
    let query = in_engine(path, || queries.sequence(&path.text))?;
    if explicit == path.text { Ok(query) } else { in_engine(path, || queries.sequence(&explicit)) }
}

/// Spells out the default argument of two functions, which the engine fails to make a string of.
fn with_explicit_context(text: &str) -> String {
    let is_affected =
        |call: &str| ["string-length", "normalize-space"].iter().any(|name| call.trim_end().ends_with(name));
    let (mut explicit, mut quote) = (String::new(), None);
    for character in text.chars() {
        match (quote, character) {
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            (None, ')') if explicit.trim_end().strip_suffix('(').is_some_and(is_affected) => {
                explicit.push_str("string(.)")
            }
            _ => {}
        }
        explicit.push(character);
    }
    explicit
}

/// Runs a part of the engine, which panics on some features that it lacks.
fn in_engine<V>(path: &XPath, run: impl FnOnce() -> xee_xpath::error::Result<V>) -> Result<V, Error> {
    let outcome = catch_unwind(AssertUnwindSafe(run));
    outcome.map_err(|_| Error::xpath("the XPath engine cannot evaluate this expression"))?.map_err(|fault| {
        let code = fault.error.code();
        let cause = match code.as_str() {
            "XPST0003" => "this is not valid XPath",
            _ => fault.error.message().trim().trim_end_matches('.'),
        };
        let position = fault.span.map(|span| span.range().start.saturating_add_signed(path.shift));
        Error::XPath { cause: format!("{cause} ({code})"), position }
    })
}

impl<T> Tree<T> {
    fn xot(&mut self) -> &mut Xot {
        self.documents.xot_mut()
    }

    fn current(&self) -> Node {
        self.open.last().map_or(self.document, |(node, _)| *node)
    }

    /// Starts an element in the JPXML namespace.
    pub fn open(&mut self, name: &str, data: T) -> Result<(), Error> {
        if self.elements.len() == MAX_ELEMENTS {
            return Err(Error::xpath(format!(
                "this needs the whole tree in memory, and it has over {MAX_ELEMENTS} elements; \
                 child and descendant steps with positions and simple comparisons have no such limit"
            )));
        }
        let (namespace, parent) = (self.namespace, self.current());
        let name = self.xot().add_name_ns(name, namespace);
        let node = self.xot().new_element(name);
        self.xot().append(parent, node).map_err(|fault| Error::xpath(fault.to_string()))?;
        if parent == self.document {
            let prefix = self.xot().empty_prefix();
            self.xot().namespaces_mut(node).insert(prefix, namespace);
        }
        let position =
            self.open.last_mut().map_or(1, |(_, counts)| *counts.entry(name).and_modify(|n| *n += 1).or_insert(1));
        self.elements.insert(node, (position, data));
        self.open.push((node, HashMap::new()));
        Ok(())
    }

    /// Gives the open element an attribute.
    pub fn attribute(&mut self, name: &str, value: String) {
        let (node, name) = (self.current(), self.xot().add_name(name));
        self.xot().attributes_mut(node).insert(name, value);
    }

    /// Appends text to the open element.
    pub fn text(&mut self, text: &str) {
        let node = self.current();
        if !text.is_empty() && node != self.document {
            let _ = self.xot().append_text(node, text);
        }
    }

    /// Ends the open element, and returns its `T`.
    pub fn close(&mut self) -> Option<&mut T> {
        let (node, _) = self.open.pop()?;
        self.elements.get_mut(&node).map(|(_, data)| data)
    }

    fn evaluate(&mut self, path: &XPath) -> Result<Vec<Item>, Error> {
        let (query, document) = (compile(path)?, self.document);
        // Registering the document lets `/` and `root()` find it.
        let _ = self.documents.documents().borrow_mut().add_root(None, document);
        in_engine(path, || Ok(query.execute(&mut self.documents, document)?.iter().collect()))
    }

    /// The element that a node is or belongs to. The document stands for the root.
    fn owner(&self, node: Node) -> Option<Node> {
        let xot = self.documents.xot();
        xot.ancestors(node).chain(xot.first_child(node)).find(|node| self.elements.contains_key(node))
    }

    fn path_of(&self, element: Node) -> String {
        let xot = self.documents.xot();
        let steps: Vec<_> = xot.ancestors(element).filter_map(|node| Some((xot.element(node)?.name(), node))).collect();
        steps.iter().rev().skip(1).fold(String::from("/jpxml"), |mut path, (name, node)| {
            let _ = write!(path, "/{}[{}]", xot.local_name_str(*name), self.elements[node].0);
            path
        })
    }

    pub(super) fn elements(
        mut self,
        path: &XPath,
        each: &mut dyn FnMut(&T, String) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let owners = self.evaluate(path)?.into_iter().map(|item| item.to_node().ok().and_then(|node| self.owner(node)));
        let mut owners = owners.collect::<Option<Vec<_>>>().ok_or_else(not_an_element)?;
        owners.dedup();
        let _ = owners.into_iter().try_for_each(|node| each(&self.elements[&node].1, self.path_of(node)));
        Ok(())
    }
}

impl Tree<Extent> {
    /// Where the selected elements are.
    pub fn locations(self, path: &XPath, mut each: impl FnMut(Location) -> ControlFlow<()>) -> Result<(), Error> {
        self.elements(path, &mut |extent, path| each(extent.location(path)))
    }

    /// The deepest element that holds a byte.
    pub fn location_at(&self, offset: u64) -> Option<Location> {
        let holds = |node: &Node| self.elements.get(node).is_some_and(|(_, extent)| extent.holds(offset));
        let child_of = |parent: &Node| self.documents.xot().children(*parent).find(holds);
        let deepest = std::iter::successors(child_of(&self.document), child_of).last()?;
        Some(self.elements[&deepest].1.location(self.path_of(deepest)))
    }
}

impl Extent {
    fn holds(&self, offset: u64) -> bool {
        self.range.contains(&offset) || self.is_endless && offset >= self.range.start
    }

    fn location(&self, path: String) -> Location {
        let start = self.range.start;
        let end = if self.is_endless { start } else { self.range.end };
        Location { offset: start, length: end - start, body: start.saturating_add(self.header).min(end)..end, path }
    }
}

impl<'a> Tree<Element<'a>> {
    pub(super) fn of_file(root: Element<'a>, path: &XPath) -> Result<Self, Error> {
        let mut tree = Self::default();
        // Attributes are most of the nodes, so those that the expression cannot see are left out.
        let packed: String = path.text.split_whitespace().collect();
        let sees_all = ["@*", "@node", "@Q{", "@(", "attribute", "deep-equal", "serialize"]
            .iter()
            .any(|word| packed.contains(word));
        tree.add(root, 0, &|name| sees_all || packed.split('@').skip(1).any(|after| after.starts_with(name)))?;
        Ok(tree)
    }

    fn add(&mut self, element: Element<'a>, depth: usize, is_seen: &dyn Fn(&str) -> bool) -> Result<(), Error> {
        element.name().with_str(|name| self.open(name, element))?;
        let (value, is_root) = (element.value(), element.kind() == Kind::Root);
        if let Some(name) = is_root.then(|| root_name(&element)).flatten() {
            self.attribute("name", name);
        }
        attributes(&element, value.as_ref(), |name, value| {
            if is_seen(name) {
                self.attribute(name, value.to_string());
            }
        });
        is_root.then(|| self.attribute("level", "fat-skeleton".to_string()));
        value.inspect(|value| self.text(&value.to_string()));
        let mut has_children = false;
        for child in element.children() {
            has_children = true;
            self.text(&indentation(depth + 1));
            self.add(child, depth + 1, is_seen)?;
        }
        has_children.then(|| self.text(&indentation(depth)));
        self.close();
        Ok(())
    }

    pub(super) fn answers(
        mut self,
        path: &XPath,
        each: &mut dyn FnMut(Answer) -> ControlFlow<()>,
    ) -> Result<(), Error> {
        let answers = self.evaluate(path)?.iter().map(|item| self.answer(item)).collect::<Result<Vec<_>, _>>()?;
        let _ = answers.into_iter().try_for_each(each);
        Ok(())
    }

    fn answer(&self, item: &Item) -> Result<Answer, Error> {
        let xot = self.documents.xot();
        let text = item.string_value(xot).map_err(|_| Error::xpath("a function, map or array cannot be printed"))?;
        Ok(match item {
            Item::Atomic(Atomic::Double(number)) => Answer::number(number.0),
            Item::Atomic(Atomic::Boolean(_)) => Answer::computed(text, AnswerKind::Boolean),
            Item::Atomic(atomic) if atomic.is_numeric() => Answer::computed(text, AnswerKind::Number),
            Item::Node(node) if let Some(owner) = self.owner(*node) => {
                let element = self.elements[&owner].1;
                let location = Some(Location::of(&element, self.path_of(owner)));
                let is_number = match xot.attribute_node(*node) {
                    Some(attribute) => {
                        !matches!(xot.local_name_str(attribute.name()), "name" | "tag") && text.parse::<f64>().is_ok()
                    }
                    None => matches!(element.value(), Some(jpxml_walk::Value::Integer(_))),
                };
                let has_children = xot.children(*node).any(|child| xot.is_element(child));
                let text = if has_children { collapse_spaces(&text) } else { text };
                Answer { text, kind: if is_number { AnswerKind::Number } else { AnswerKind::Text }, location }
            }
            _ => Answer::computed(text, AnswerKind::Text),
        })
    }
}
