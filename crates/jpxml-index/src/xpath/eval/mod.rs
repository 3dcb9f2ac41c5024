//! Evaluates a plan over a tree.

mod axes;
mod engine;
mod filters;
mod functions;
mod memo;
mod operators;
mod order;
mod paths;
mod policy;
mod xpath1;

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use jpxml_walk::Walker;

use self::memo::Memo;
use super::error::{ExprError, Result};
use super::plan::{Expr, Focus, Op, StaticContext, with_stack};
use super::sequence::{Item, Sequence};
use super::tree::{Node, TreeElement};
use super::value::Atom;

impl StaticContext {
    /// Calls `run` with an evaluation of its plans on a file, and with a stack that is deep enough for them.
    pub fn evaluate<'a, T>(&self, walker: &'a Walker<'a>, run: impl FnOnce(&Evaluation<'a>) -> T) -> T {
        self.evaluate_from(TreeElement::File(walker.root()), u64::MAX, run)
    }

    pub(super) fn evaluate_from<'a, T>(
        &self,
        root: TreeElement<'a>,
        steps: u64,
        run: impl FnOnce(&Evaluation<'a>) -> T,
    ) -> T {
        let evaluation = Evaluation {
            document: Node::document(root),
            is_xpath1: self.is_xpath1,
            memos: (0..self.memos).map(|_| RefCell::new(None)).collect(),
            bindings: Cell::new(0),
            steps_left: Cell::new(steps),
            now: OnceCell::new(),
        };
        with_stack(self.plan_depth + self.variable_depth, || run(&evaluation))
    }
}

/// What lasts for one evaluation.
pub struct Evaluation<'a> {
    document: Node<'a>,
    is_xpath1: bool,
    memos: Vec<RefCell<Option<MemoEntry<'a>>>>,
    /// How many times a variable has been bound.
    bindings: Cell<u64>,
    steps_left: Cell<u64>,
    /// `current-dateTime()`, which must not change.
    now: OnceCell<Vec<Atom>>,
}

impl<'a> Evaluation<'a> {
    /// The context that has the document as its item, and no variables.
    pub fn context(&self) -> Context<'_, 'a> {
        Context { evaluation: self, item: Item::Node(self.document.clone()), position: 1, size: 1, variables: None }
    }
}

/// The value of an [`Op::Memoized`], and what it was found for.
struct MemoEntry<'a> {
    node: Option<Node<'a>>,
    binding: Option<u64>,
    memo: Rc<Memo<'a>>,
}

/// The dynamic context of XPath: the focus, and the values of the variables.
#[derive(Clone)]
pub struct Context<'p, 'a> {
    evaluation: &'p Evaluation<'a>,
    item: Item<'a>,
    position: u64,
    /// Only counted for an expression that needs it.
    size: u64,
    variables: Option<Rc<Binding<'p, 'a>>>,
}

struct Binding<'p, 'a> {
    number: usize,
    /// Tells it from all other bindings of the evaluation.
    id: u64,
    value: Value<'p, 'a>,
    /// The context in which it was bound.
    outer: Context<'p, 'a>,
}

enum Value<'p, 'a> {
    Item(Item<'a>),
    /// It is evaluated if and when it is used.
    Deferred(&'p Expr, Memo<'a>),
}

impl<'p> Value<'p, '_> {
    fn deferred(expr: &'p Expr) -> Self {
        Self::Deferred(expr, Memo::default())
    }
}

impl<'p, 'a> Context<'p, 'a> {
    #[inline]
    pub(super) fn items(&self, expr: &'p Expr) -> Result<Sequence<'p, 'a>> {
        self.evaluate(expr).map_err(|error| error.at(expr.position))
    }

    fn truth(&self, expr: &'p Expr) -> Result<bool> {
        self.items(expr)?.truth().map_err(|error| error.at(expr.position))
    }

    fn evaluate(&self, expr: &'p Expr) -> Result<Sequence<'p, 'a>> {
        self.spend(1)?;
        let operands = &expr.operands[..];
        let boolean = |truth| Sequence::atom(Atom::Boolean(truth));
        match &expr.op {
            Op::Literal(literal) => Ok(Sequence::atom(literal.atom())),
            Op::Document => Ok(Sequence::One(Some(Item::Node(self.evaluation.document.clone())))),
            Op::ContextItem => Ok(Sequence::One(Some(self.item.clone()))),
            Op::Position => Ok(Sequence::atom(Atom::Integer(self.position.into()))),
            Op::Last => Ok(Sequence::atom(Atom::Integer(self.size.into()))),
            Op::Variable(number) => self.value_of(*number),
            Op::For(number) => self.for_each(*number, &operands[0], &operands[1]),
            Op::Let(number) => self.bound(*number, Value::deferred(&operands[0])).items(&operands[1]),
            Op::Sequence => Ok(self.sequence(operands)),
            Op::Range => self.range(operands),
            Op::If => self.items(&operands[if self.truth(&operands[0])? { 1 } else { 2 }]),
            Op::And => Ok(boolean(self.truth(&operands[0])? && self.truth(&operands[1])?)),
            Op::Or => Ok(boolean(self.truth(&operands[0])? || self.truth(&operands[1])?)),
            Op::Step(step) => Ok(axes::along(step, self.node()?)),
            Op::Filter => self.filter(&operands[0], &operands[1]),
            Op::Path(join) => self.path(*join, &operands[0], &operands[1]),
            Op::Sort => order::sorted(self.items(&operands[0])?),
            Op::Union | Op::Intersect | Op::Except => self.set_operation(&expr.op, operands),
            Op::Arithmetic(operator) => self.arithmetic(*operator, operands),
            Op::Compare(comparison) => self.compare(*comparison, operands).map(boolean),
            Op::CompareAsXPath1(comparison) => self.compare_as_xpath1(*comparison, operands).map(boolean),
            Op::CompareValues(comparison) => self.compare_values(*comparison, operands),
            Op::CompareNodes(order) => self.compare_nodes(*order, operands),
            Op::InstanceOf(item_type, counts) => self.is_instance(&operands[0], item_type, counts).map(boolean),
            Op::Function(function) => self.function(*function, operands),
            Op::Call(call) => self.call(call, operands),
            Op::Memoized(number) => self.memoized(*number, &operands[0]),
        }
    }

    #[inline]
    fn spend(&self, steps: u64) -> Result<()> {
        let left = self.evaluation.steps_left.get().checked_sub(steps);
        self.evaluation
            .steps_left
            .set(left.ok_or_else(|| ExprError::new("the evaluation takes more steps than it was allowed"))?);
        Ok(())
    }

    fn node(&self) -> Result<&Node<'a>> {
        let Item::Node(node) = &self.item else {
            let value = self.item.described();
            return Err(ExprError::new(format!("a step needs a node to start from, not {value} (XPTY0020)")));
        };
        Ok(node)
    }

    fn focused(&self, item: Item<'a>, position: u64, size: u64) -> Self {
        Self { evaluation: self.evaluation, item, position, size, variables: self.variables.clone() }
    }

    fn sequence(&self, members: &'p [Expr]) -> Sequence<'p, 'a> {
        if members.is_empty() {
            return Sequence::EMPTY;
        }
        let context = self.clone();
        Sequence::joined(members.iter().map(move |member| context.items(member)))
    }

    fn for_each(&self, number: usize, values: &'p Expr, body: &'p Expr) -> Result<Sequence<'p, 'a>> {
        let context = self.clone();
        Ok(Sequence::joined(self.items(values)?.map(move |item| context.bound(number, Value::Item(item?)).items(body))))
    }

    fn bound(&self, number: usize, value: Value<'p, 'a>) -> Self {
        let id = self.evaluation.bindings.replace(self.evaluation.bindings.get() + 1);
        Self { variables: Some(Rc::new(Binding { number, id, value, outer: self.clone() })), ..self.clone() }
    }

    fn variable(&self, number: usize) -> Option<&Binding<'p, 'a>> {
        let mut visible = std::iter::successors(self.variables.as_deref(), |inner| inner.outer.variables.as_deref());
        visible.find(|variable| variable.number == number)
    }

    fn value_of(&self, number: usize) -> Result<Sequence<'p, 'a>> {
        let variable = self.variable(number).expect("lowering refuses a variable that is not bound");
        match &variable.value {
            Value::Item(item) => Ok(Sequence::One(Some(item.clone()))),
            Value::Deferred(expr, memo) => memo.get(|| variable.outer.items(expr)),
        }
    }

    fn memoized(&self, number: usize, expr: &'p Expr) -> Result<Sequence<'p, 'a>> {
        let node = match (expr.needs.focus, &self.item) {
            (Focus::Nothing, _) => None,
            (Focus::Parent, Item::Node(node)) => node.parent.as_ref(),
            (Focus::Item, Item::Node(node)) => Some(node),
            (_, Item::Atom(_)) => return self.items(expr),
        };
        // Whenever a variable is bound anew, so are those inside it.
        let innermost = expr.needs.variables.last().and_then(|number| self.variable(*number));
        let binding = innermost.map(|variable| variable.id);
        let mut slot = self.evaluation.memos[number].borrow_mut();
        slot.take_if(|old| old.binding != binding || old.node.as_ref() != node);
        let entry = slot.get_or_insert_with(|| MemoEntry { node: node.cloned(), binding, memo: Rc::default() });
        let memo = entry.memo.clone();
        drop(slot);
        memo.get(|| self.items(expr))
    }
}
