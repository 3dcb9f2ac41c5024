//! The XML Schema of our documents, generated from the layouts.
//!
//! Any box may hold boxes that no one has named, and XSD 1.0 can admit those only by a wildcard. So boxes and markers
//! are global elements, which a lax wildcard checks wherever they stand, and fields are local to them.

mod content;
mod globals;
mod grammar;
mod kind;
mod node;
mod types;

use jpxml_index::NAMESPACE;

use self::node::Node;
use self::types::Types;

/// One XSD 1.0 document that accepts what [`jpxml-xml`](crate) writes, at every level and with every option.
///
/// It rejects a field of a known box or marker that has the wrong name, the wrong `type` or a value out of range. It
/// cannot tell a misnamed field from an unknown box where a box may stand.
///
/// ```
/// assert!(jpxml_xml::schema().contains(r#"<xs:element name="ihdr" type="ihdr"/>"#));
/// ```
pub fn schema() -> String {
    let mut types = Types::default();
    let elements: Vec<_> = globals::all().iter().map(|(name, declaration)| types.element(name, declaration)).collect();
    let schema = Node::new("schema")
        .with("xmlns:xs", "http://www.w3.org/2001/XMLSchema")
        .with("xmlns", NAMESPACE)
        .with("targetNamespace", NAMESPACE)
        .with("elementFormDefault", "qualified")
        .holding(elements)
        .holding(types.into_definitions());
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{schema}")
}
