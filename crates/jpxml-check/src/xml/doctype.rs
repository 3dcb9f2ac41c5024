//! What a document type declaration says (XML 1.0, 2.8). Nothing in it is acted on.

use std::ops::Range;

/// The DOCTYPE of a document.
pub(crate) struct Doctype {
    pub(crate) name: String,
    pub(crate) has_external_dtd: bool,
    pub(crate) public_id: Option<String>,
    /// Where its own declarations are in the document, with the brackets around them.
    pub(super) internal_subset: Option<Range<usize>>,
    pub(super) declares_entities: bool,
}

impl Doctype {
    /// `content` is what follows the keyword, and ends at `end` in the document. The parser checks its syntax.
    pub(super) fn new(content: &str, end: usize) -> Self {
        // A quoted identifier may hold a bracket too.
        let mut quote = None;
        let opens_subset = |character| {
            if quote.is_none() && matches!(character, '"' | '\'') {
                quote = Some(character);
            } else if quote == Some(character) {
                quote = None;
            }
            quote.is_none() && character == '['
        };
        let (head, subset) = content.split_at(content.find(opens_subset).unwrap_or(content.len()));
        let mut words = head.split_ascii_whitespace();
        let (name, keyword) = (words.next().unwrap_or_default(), words.next());
        let first_literal = head.matches(['"', '\'']).next().and_then(|quote| head.split(quote).nth(1));
        let start = end - subset.len();
        Self {
            name: name.into(),
            has_external_dtd: keyword.is_some(),
            public_id: first_literal.filter(|_| keyword == Some("PUBLIC")).map(String::from),
            internal_subset: subset.rfind(']').map(|last| start..start + last + 1),
            declares_entities: subset.contains("<!ENTITY"),
        }
    }
}
