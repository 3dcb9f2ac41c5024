//! Evaluates a plan over a tree.

mod filters;
mod functions;
mod loose;
mod operators;
mod order;
mod paths;
pub(super) mod rules;

use std::cell::{Cell, OnceCell, RefCell};
use std::ops::ControlFlow;
use std::rc::Rc;

use super::plan::{Expr, Focus, Literal, Op, Plan};
use super::tree::{Node, TreeElement, along};
use super::value::{Atom, Item, Memo, Stream};
use super::{Fault, Outcome};

/// Hands the items of the result to `each`.
pub(super) fn run<E: TreeElement>(
    plan: &Plan,
    root: E,
    most_steps: u64,
    each: &mut dyn FnMut(Item<E>) -> Outcome<ControlFlow<()>>,
) -> Outcome<()> {
    let run = Run::new(root, plan.memos, most_steps);
    for item in run.context().items(&plan.root)? {
        if each(item?)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// What lasts for one evaluation.
struct Run<E: TreeElement> {
    document: Node<E>,
    memos: Vec<RefCell<Option<Remembered<E>>>>,
    /// How many times a variable has been bound.
    bindings: Cell<u64>,
    steps_left: Cell<u64>,
    /// `current-dateTime()`, which must not change.
    now: OnceCell<Vec<Atom>>,
}

impl<E: TreeElement> Run<E> {
    fn new(root: E, memos: usize, most_steps: u64) -> Self {
        Self {
            document: Node::document(root),
            memos: (0..memos).map(|_| RefCell::new(None)).collect(),
            bindings: Cell::new(0),
            steps_left: Cell::new(most_steps),
            now: OnceCell::new(),
        }
    }

    fn context(&self) -> Context<'_, E> {
        Context { run: self, item: Item::Node(self.document.clone()), position: 1, size: 1, variables: None }
    }
}

/// The value of an [`Op::Kept`], and what it was found for.
struct Remembered<E: TreeElement> {
    node: Option<Node<E>>,
    binding: Option<u64>,
    memo: Rc<Memo<E>>,
}

#[derive(Clone)]
struct Context<'p, E: TreeElement> {
    run: &'p Run<E>,
    item: Item<E>,
    position: u64,
    /// Only counted for an expression that needs it.
    size: u64,
    variables: Option<Rc<Variable<'p, E>>>,
}

struct Variable<'p, E: TreeElement> {
    number: usize,
    /// Tells this binding from all others of the run.
    binding: u64,
    value: Value<'p, E>,
    /// The context in which it was bound.
    outer: Context<'p, E>,
}

enum Value<'p, E: TreeElement> {
    Item(Item<E>),
    /// It is evaluated if and when it is used.
    Deferred(&'p Expr, Memo<E>),
}

impl<'p, E: TreeElement> Context<'p, E> {
    #[inline]
    fn items(&self, expr: &'p Expr) -> Outcome<Stream<'p, E>> {
        self.evaluate(expr).map_err(|fault| fault.at(expr.position))
    }

    fn truth(&self, expr: &'p Expr) -> Outcome<bool> {
        self.items(expr)?.truth().map_err(|fault| fault.at(expr.position))
    }

    fn evaluate(&self, expr: &'p Expr) -> Outcome<Stream<'p, E>> {
        self.spend(1)?;
        let operands = &expr.operands[..];
        let boolean = |truth| Stream::atom(Atom::Boolean(truth));
        match &expr.op {
            Op::Literal(literal) => Ok(Stream::atom(atom_of(literal))),
            Op::Document => Ok(Stream::One(Some(Item::Node(self.run.document.clone())))),
            Op::ContextItem => Ok(Stream::One(Some(self.item.clone()))),
            Op::Position => Ok(Stream::atom(Atom::Integer(self.position.into()))),
            Op::Last => Ok(Stream::atom(Atom::Integer(self.size.into()))),
            Op::Variable(number) => self.value_of(*number),
            Op::For(number) => self.for_each(*number, &operands[0], &operands[1]),
            Op::Let(number) => self.bound(*number, Value::Deferred(&operands[0], Memo::new())).items(&operands[1]),
            Op::Sequence => Ok(self.sequence(operands)),
            Op::Range => self.range(operands),
            Op::If => self.items(&operands[if self.truth(&operands[0])? { 1 } else { 2 }]),
            Op::And => Ok(boolean(self.truth(&operands[0])? && self.truth(&operands[1])?)),
            Op::Or => Ok(boolean(self.truth(&operands[0])? || self.truth(&operands[1])?)),
            Op::Step(step) => self.node().map(|node| along(step, node)),
            Op::Filter => self.filter(&operands[0], &operands[1]),
            Op::Path(join) => self.path(*join, &operands[0], &operands[1]),
            Op::Sort => order::sorted(self.items(&operands[0])?),
            Op::Union | Op::Intersect | Op::Except => self.set_operation(&expr.op, operands),
            Op::Arithmetic(operator) => self.arithmetic(*operator, operands),
            Op::Compare(comparison) => self.compare(*comparison, operands).map(boolean),
            Op::CompareLoosely(comparison) => self.compare_loosely(*comparison, operands).map(boolean),
            Op::CompareValues(comparison) => self.compare_values(*comparison, operands),
            Op::CompareNodes(order) => self.compare_nodes(*order, operands),
            Op::InstanceOf(item_type, counts) => self.is_instance(&operands[0], item_type, counts).map(boolean),
            Op::Function(function) => self.function(*function, operands),
            Op::Call(call) => self.call(call, operands),
            Op::Kept(number) => self.kept(*number, &operands[0]),
        }
    }

    #[inline]
    fn spend(&self, steps: u64) -> Outcome<()> {
        let left = self.run.steps_left.get().checked_sub(steps);
        self.run.steps_left.set(left.ok_or_else(|| Fault::new("the evaluation takes more steps than it was allowed"))?);
        Ok(())
    }

    fn node(&self) -> Outcome<&Node<E>> {
        match &self.item {
            Item::Node(node) => Ok(node),
            value => {
                Err(Fault::new(format!("a step needs a node to start from, not {} (XPTY0020)", value.described())))
            }
        }
    }

    fn focused(&self, item: Item<E>, position: u64, size: u64) -> Self {
        Self { run: self.run, item, position, size, variables: self.variables.clone() }
    }

    fn sequence(&self, members: &'p [Expr]) -> Stream<'p, E> {
        if members.is_empty() {
            return Stream::EMPTY;
        }
        let context = self.clone();
        Stream::joined(members.iter().map(move |member| context.items(member)))
    }

    fn for_each(&self, number: usize, values: &'p Expr, body: &'p Expr) -> Outcome<Stream<'p, E>> {
        let context = self.clone();
        Ok(Stream::joined(self.items(values)?.map(move |item| context.bound(number, Value::Item(item?)).items(body))))
    }

    fn bound(&self, number: usize, value: Value<'p, E>) -> Self {
        let binding = self.run.bindings.replace(self.run.bindings.get() + 1);
        Self { variables: Some(Rc::new(Variable { number, binding, value, outer: self.clone() })), ..self.clone() }
    }

    fn variable(&self, number: usize) -> Option<&Variable<'p, E>> {
        let mut visible = std::iter::successors(self.variables.as_deref(), |inner| inner.outer.variables.as_deref());
        visible.find(|variable| variable.number == number)
    }

    fn value_of(&self, number: usize) -> Outcome<Stream<'p, E>> {
        let variable = self.variable(number).expect("lowering refuses a variable that is not bound");
        match &variable.value {
            Value::Item(item) => Ok(Stream::One(Some(item.clone()))),
            Value::Deferred(expr, memo) => memo.get(|| variable.outer.items(expr)),
        }
    }

    fn kept(&self, number: usize, expr: &'p Expr) -> Outcome<Stream<'p, E>> {
        let node = match (expr.needs.focus, &self.item) {
            (Focus::Nothing, _) => None,
            (Focus::Parent, Item::Node(node)) => node.parent(),
            (Focus::Item, Item::Node(node)) => Some(node),
            (_, Item::Atom(_)) => return self.items(expr),
        };
        // Whenever a variable is bound anew, so are those inside it.
        let innermost = expr.needs.variables.last().and_then(|number| self.variable(*number));
        let binding = innermost.map(|variable| variable.binding);
        let mut slot = self.run.memos[number].borrow_mut();
        slot.take_if(|old| old.binding != binding || old.node.as_ref() != node);
        let memo = slot
            .get_or_insert_with(|| Remembered { node: node.cloned(), binding, memo: Rc::new(Memo::new()) })
            .memo
            .clone();
        drop(slot);
        memo.get(|| self.items(expr))
    }
}

fn atom_of(literal: &Literal) -> Atom {
    match literal {
        Literal::Boolean(truth) => Atom::Boolean(*truth),
        Literal::Integer(number) => Atom::Integer(*number),
        Literal::Decimal(number) => Atom::Decimal(*number),
        Literal::Double(number) => Atom::Double(*number),
        Literal::String(text) => Atom::String(text.clone()),
    }
}
