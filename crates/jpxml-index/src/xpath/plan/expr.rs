//! The operations of a plan, and what can be said of an expression before it is evaluated.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::sync::Arc;

use jpxml_walk::Sought;
use rust_decimal::Decimal;
use xee_xpath_ast::ast::Axis;

use super::function::Function;
use crate::xpath::value::scalars::Scalar;
use crate::xpath::value::{Arithmetic, Atom, Comparison};

pub(crate) struct Expr {
    pub op: Op,
    pub operands: Vec<Expr>,
    /// Where it is in the text, in bytes.
    pub position: usize,
    pub needs: Needs,
    pub yields: Yields,
}

pub(crate) enum Op {
    Literal(Literal),
    Document,
    ContextItem,
    Position,
    Last,
    /// Variables are numbered so that one is greater than any that is bound around it.
    Variable(usize),
    /// These two bind a variable to their first operand, for the second.
    For(usize),
    Let(usize),
    Sequence,
    Range,
    If,
    And,
    Or,
    Step(Step),
    /// These two evaluate their second operand with each item of the first as its focus.
    Filter,
    Path(Join),
    /// Nodes in document order, each once. The set operators need their operands so.
    Sort,
    Union,
    Intersect,
    Except,
    Arithmetic(Arithmetic),
    Compare(Comparison),
    /// By the rules of XPath 1.0.
    CompareAsXPath1(Comparison),
    CompareValues(Comparison),
    CompareNodes(Ordering),
    InstanceOf(ItemType, RangeInclusive<u64>),
    Function(Function),
    Call(Box<Call>),
    /// The memo with this number holds the operand's value for as long as what it needs stays the same.
    Memoized(usize),
}

/// Unlike an [`Atom`], it can go to another thread.
pub(crate) enum Literal {
    Boolean(bool),
    Integer(i128),
    Decimal(Decimal),
    Double(f64),
    String(Arc<str>),
}

impl Literal {
    pub fn atom(&self) -> Atom {
        match self {
            Self::Boolean(truth) => Atom::Boolean(*truth),
            Self::Integer(number) => Atom::Integer(*number),
            Self::Decimal(number) => Atom::Decimal(*number),
            Self::Double(number) => Atom::Double(*number),
            Self::String(text) => Atom::String(text.clone()),
        }
    }
}

/// How a path makes one sequence of the results for each item.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Join {
    /// One after another, as `!` does.
    Map,
    /// The same, for nodes that are in order so, or whose order does not matter.
    Append,
    /// The inputs are sorted, and each result is sorted and comes no earlier than its input.
    Merge,
    Sort,
}

pub(crate) struct Step {
    pub axis: Axis,
    pub test: NodeTest,
    /// Whether a predicate uses the positions along the axis.
    pub is_counted: bool,
    /// Tells its cursors from those of other steps.
    pub id: usize,
}

impl Step {
    pub fn is_upward(&self) -> bool {
        matches!(self.axis, Axis::Parent | Axis::Ancestor | Axis::AncestorOrSelf)
    }

    pub fn is_reverse(&self) -> bool {
        self.is_upward() || matches!(self.axis, Axis::PrecedingSibling | Axis::Preceding)
    }
}

/// A node test. A name of `None` is `*`.
pub(crate) enum NodeTest {
    Any,
    Document,
    Element(Option<Sought>),
    /// The document, and any element that may have such an element below it.
    Containing(Option<Sought>),
    Attribute(Option<String>),
    Namespace(Option<String>),
    Text,
    /// What JPXML does not have: comments, other namespaces, typed nodes.
    Nothing,
}

pub(crate) enum ItemType {
    Any,
    Node(NodeTest),
    /// The engine's source that tests one value.
    Atomic(String),
}

/// A function on atomic values.
pub(crate) struct Call {
    /// What to call it in a message.
    pub label: String,
    /// For the engine.
    pub source: String,
    /// Our own version for the common cases, if each argument is a single value.
    pub scalar: Option<Scalar>,
    /// Whether the values of nodes would give another result than the nodes.
    pub refuses_nodes: bool,
}

/// What the value of an expression depends on.
#[derive(Clone, Default)]
pub(crate) struct Needs {
    pub focus: Focus,
    pub position: bool,
    pub size: bool,
    pub variables: BTreeSet<usize>,
}

/// How much of the context item matters.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Focus {
    #[default]
    Nothing,
    Parent,
    Item,
}

/// What is known of a value. Each says all that the one before it does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Yields {
    Anything,
    NoNumber,
    Nodes,
    /// In document order, each once.
    Sorted,
    /// None comes before the context node.
    Onward,
}

impl Expr {
    /// An expression whose variables, if it is one, may hold anything.
    pub fn new(op: Op, operands: Vec<Self>, position: usize) -> Self {
        Self { needs: needs(&op, &operands), yields: yields(&op, &operands), op, operands, position }
    }

    pub fn leaf(op: Op, position: usize) -> Self {
        Self::new(op, Vec::new(), position)
    }

    /// Makes it the only operand of `op`.
    pub fn inside(self, op: Op) -> Self {
        let position = self.position;
        Self::new(op, vec![self], position)
    }

    /// The step that it is, if it has no predicates.
    pub fn step(&self) -> Option<&Step> {
        if let Op::Step(step) = &self.op { Some(step) } else { None }
    }

    /// Whether it uses the context position or size.
    pub fn counts(&self) -> bool {
        self.needs.position || self.needs.size
    }

    /// How deep its evaluation can go. The value of a `let` is found from inside its body.
    pub(super) fn depth(&self) -> usize {
        let depths = self.operands.iter().map(Self::depth);
        1 + if let Op::Let(_) = self.op { depths.sum() } else { depths.max().unwrap_or(0) }
    }
}

fn needs(op: &Op, operands: &[Expr]) -> Needs {
    let mut needs = Needs::default();
    for (index, operand) in operands.iter().enumerate() {
        needs.variables.extend(&operand.needs.variables);
        if index == 0 || !matches!(op, Op::Filter | Op::Path(_)) {
            needs.focus = needs.focus.max(operand.needs.focus);
            needs.position |= operand.needs.position;
            needs.size |= operand.needs.size;
        }
    }
    match op {
        Op::Step(Step { axis: Axis::Parent | Axis::Ancestor, .. }) => needs.focus = Focus::Parent,
        Op::Step(_) | Op::ContextItem => needs.focus = Focus::Item,
        Op::Position => needs.position = true,
        Op::Last => needs.size = true,
        Op::Variable(variable) => needs.variables.extend([variable]),
        Op::For(variable) | Op::Let(variable) => needs.variables.retain(|other| other != variable),
        _ => {}
    }
    needs
}

fn yields(op: &Op, operands: &[Expr]) -> Yields {
    let least = |operands: &[Expr]| operands.iter().map(|operand| operand.yields).min().unwrap_or(Yields::Onward);
    match op {
        Op::Document | Op::Sort => Yields::Sorted,
        Op::Step(step) if !step.is_reverse() => Yields::Onward,
        Op::Step(step) if step.is_counted => Yields::Nodes,
        Op::Step(_) => Yields::Sorted,
        Op::Filter | Op::Memoized(_) => operands[0].yields,
        Op::Let(_) | Op::If => least(&operands[1..]),
        Op::Union | Op::Intersect | Op::Except => least(operands),
        Op::Sequence => least(operands).min(Yields::Nodes),
        Op::For(_) | Op::Path(Join::Map) => operands[1].yields.min(Yields::Nodes),
        Op::Path(_) if operands[1].yields < Yields::Nodes => operands[1].yields,
        Op::Path(_) => least(operands).max(Yields::Sorted),
        Op::Literal(Literal::Boolean(_) | Literal::String(_)) | Op::And | Op::Or => Yields::NoNumber,
        Op::Compare(_) | Op::CompareAsXPath1(_) | Op::CompareValues(_) | Op::CompareNodes(_) => Yields::NoNumber,
        Op::InstanceOf(..) => Yields::NoNumber,
        Op::Function(function) if function.gives_no_number() => Yields::NoNumber,
        Op::Literal(_) | Op::ContextItem | Op::Position | Op::Last | Op::Variable(_) => Yields::Anything,
        Op::Range | Op::Arithmetic(_) | Op::Function(_) | Op::Call(_) => Yields::Anything,
    }
}
