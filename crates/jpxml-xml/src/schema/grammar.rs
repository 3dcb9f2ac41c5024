//! A layout as a grammar of elements: what can follow what, whatever the bytes are.

use std::collections::{BTreeMap, BTreeSet};

use jpxml_walk::layout::{Expr, Field, Form, Item, Width, marker_layout};
use jpxml_walk::{FourCc, Name};

use super::kind::Kind;

/// The walker makes a payload of a field only if it has more bits than this.
const LONGEST_SURE_FIELD: u64 = 8 << 20;

/// The codes that the walker takes for markers.
const MARKER_CODES: std::ops::Range<u16> = 0xFF30..0xFFFF;

#[derive(Clone)]
pub(super) enum Term {
    Local(String, Declaration),
    /// An element that is declared at the top of the schema.
    Global(String),
    /// Any elements, from here to the end.
    Anything,
    Either(Vec<Term>, Vec<Term>),
    Repeat(Vec<Term>),
    /// A repetition that has had its first round.
    RepeatAgain(Vec<Term>),
}

/// Everything that the elements of one name can be in one place. XSD gives them all one type.
#[derive(Clone, Default)]
pub(super) struct Declaration {
    pub(super) kinds: BTreeSet<Kind>,
    /// The alternatives for its children.
    pub(super) bodies: Vec<Vec<Term>>,
}

impl Declaration {
    pub(super) fn parent(kind: Kind, body: Vec<Term>) -> Self {
        Self { kinds: [kind].into(), bodies: vec![body] }
    }

    pub(super) fn leaf(kinds: &[Kind]) -> Self {
        // A long payload is a group of `content` parts, and `content` may end any body.
        let bodies = if kinds.contains(&Kind::Payload) { vec![Vec::new()] } else { Vec::new() };
        Self { kinds: kinds.iter().copied().collect(), bodies }
    }

    pub(super) fn merge(&mut self, other: &Self) {
        self.kinds.extend(&other.kinds);
        self.bodies.extend(other.bodies.iter().cloned());
    }
}

pub(super) fn leaf(name: &str, kinds: &[Kind]) -> Term {
    Term::Local(name.into(), Declaration::leaf(kinds))
}

pub(super) fn parent(name: &str, kind: Kind, body: Vec<Term>) -> Term {
    Term::Local(name.into(), Declaration::parent(kind, body))
}

pub(super) fn optional(term: Term) -> Term {
    Term::Either(vec![term], Vec::new())
}

pub(super) fn box_name(code: &[u8; 4]) -> String {
    Name::Box(FourCc(*code)).to_string()
}

/// The elements and wildcards in `terms`, without their order.
pub(super) fn flatten(terms: &[Term]) -> Vec<&Term> {
    let parts = terms.iter().map(|term| match term {
        Term::Either(yes, no) => [flatten(yes), flatten(no)].concat(),
        Term::Repeat(body) | Term::RepeatAgain(body) => flatten(body),
        _ => vec![term],
    });
    parts.flatten().collect()
}

/// The grammar of a body of at most `size` bytes.
pub(super) fn terms_of(items: &[Item], size: u64) -> Vec<Term> {
    Translation { size, bounds: BTreeMap::new() }.terms(items)
}

struct Translation {
    size: u64,
    /// The greatest value of each number so far, which bounds the widths that depend on it.
    bounds: BTreeMap<&'static str, u64>,
}

impl Translation {
    fn terms(&mut self, items: &[Item]) -> Vec<Term> {
        items.iter().flat_map(|item| self.line(item)).collect()
    }

    fn line(&mut self, item: &Item) -> Vec<Term> {
        vec![match item {
            Item::Field(field) => self.field(field),
            Item::Group(group) => optional(parent(group.name, Kind::Group, terms_of(group.items, self.size))),
            Item::Repeat(_, items) => Term::Repeat(self.terms(items)),
            Item::Either(_, yes, no) => Term::Either(self.terms(yes), self.terms(no)),
            Item::Include(items) => return self.terms(items),
            Item::Let(name, _, value) => {
                self.raise_bound(name, self.bound(value));
                return Vec::new();
            }
            Item::Child | Item::Children(_) => Term::Anything,
            Item::ChildOr(codes, otherwise) => {
                let or = |others, code| vec![Term::Either(vec![Term::Global(box_name(code))], others)];
                return codes.iter().copied().fold(self.terms(otherwise), or);
            }
            Item::Codestream => Term::Repeat(codestream()),
            Item::Media => Term::Repeat(media()),
        }]
    }

    fn bound(&self, expr: &Expr) -> u64 {
        expr.upper_bound(|name| self.bounds.get(name).copied().unwrap_or(u64::MAX))
    }

    fn raise_bound(&mut self, name: &'static str, bound: u64) {
        let stored = self.bounds.entry(name).or_default();
        *stored = bound.max(*stored);
    }

    fn field(&mut self, field: &Field) -> Term {
        let (widest, may_be_left_out) = match &field.width {
            Width::Fixed(bits) => (u64::from(*bits), false),
            Width::Bytes(bytes) => (self.bound(bytes).saturating_mul(8), true),
            Width::Bits(bits) => (self.bound(bits), true),
            // These are empty only where the body ends anyway.
            Width::Terminated | Width::Rest => (u64::MAX, false),
        };
        let widest = widest.min(self.size.saturating_mul(8));
        let bits = widest.clamp(1, 64) as u8;
        self.raise_bound(field.name, u64::MAX >> (64 - bits));
        let mut kinds = vec![match field.form {
            Form::Unsigned => Kind::Unsigned(bits),
            Form::Signed => Kind::Signed(bits),
            Form::VariableLength => Kind::VariableLength,
            Form::Hex => Kind::Hex,
            Form::FourCc => Kind::FourCc,
            Form::Text | Form::Xml | Form::Latin | Form::Utf16 | Form::Counted => Kind::String,
            Form::Location => Kind::Location,
            Form::Payload => Kind::Payload,
        }];
        let is_number = matches!(field.form, Form::Unsigned | Form::Signed | Form::VariableLength);
        kinds.extend((field.form != Form::Payload && (!is_number || widest > 64)).then_some(Kind::Hex));
        kinds.extend((widest > LONGEST_SURE_FIELD).then_some(Kind::Payload));
        let term = if field.name == "content" { Term::Global("content".into()) } else { leaf(field.name, &kinds) };
        if may_be_left_out { optional(term) } else { term }
    }
}

pub(super) fn data() -> Term {
    leaf("data", &[Kind::Payload])
}

pub(super) fn packet() -> Declaration {
    let parts = vec![Term::Global("SOP".into()), Term::Global("EPH".into()), data()];
    Declaration::parent(Kind::Packet, vec![Term::Repeat(parts)])
}

/// There are few enough marker codes to name them all, which leaves no room for a misnamed one.
fn codestream() -> Vec<Term> {
    let markers = MARKER_CODES.map(|code| match marker_layout(code) {
        Some(layout) => Term::Global(layout.symbol.into()),
        None => parent(&Name::Marker(code).to_string(), Kind::Marker, Vec::new()),
    });
    markers.chain([Term::Global("packet".into()), data()]).collect()
}

pub(super) fn media() -> Vec<Term> {
    let xml_or_data = leaf("data", &[Kind::Payload, Kind::String]);
    let timecode = leaf("frame_number", &[Kind::Signed(64)]);
    vec![
        parent("sample", Kind::Media, vec![Term::Anything]),
        parent("chunk", Kind::Media, vec![Term::Repeat(vec![xml_or_data.clone(), timecode])]),
        parent("fragment", Kind::Fragment, vec![Term::Anything]),
        xml_or_data,
    ]
}
