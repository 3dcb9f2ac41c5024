//! The rarer functions and types, which xee evaluates on atomic values. It never sees a node.

use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use ibig::IBig;
use xee_xpath::atomic::StringType;
use xee_xpath::context::{StaticContextBuilder, Variables};
use xee_xpath::query::SequenceQuery;
use xee_xpath::{Atomic, Documents, Queries, Query};
use xee_xpath_ast::Name;

use super::{Atom, Item};
use crate::NAMESPACE;
use crate::xpath::tree::TreeElement;
use crate::xpath::{Fault, Outcome};

thread_local! {
    /// By their source. A program cannot go to another thread, so a plan cannot hold it.
    static PROGRAMS: RefCell<HashMap<String, SequenceQuery>> = RefCell::default();
    static NO_DOCUMENTS: RefCell<Documents> = RefCell::new(Documents::new());
}

/// The name by which a source refers to an argument.
pub(in crate::xpath) fn parameter(index: usize) -> String {
    format!("a{index}")
}

/// Whether the engine has the functions and types that a source names.
pub(in crate::xpath) fn knows(source: &str, arity: usize) -> bool {
    matches!(catch_unwind(|| program(source, arity)), Ok(Ok(_)))
}

fn program(source: &str, arity: usize) -> xee_xpath::error::Result<SequenceQuery> {
    if let Some(program) = PROGRAMS.with_borrow(|programs| programs.get(source).cloned()) {
        return Ok(program);
    }
    let mut context = StaticContextBuilder::default();
    context.default_element_namespace(NAMESPACE).add_namespace("jx", NAMESPACE);
    context.variable_names((0..arity).map(|index| Name::name(&parameter(index))));
    let program = Queries::new(context).sequence(source)?;
    PROGRAMS.with_borrow_mut(|programs| programs.insert(source.into(), program.clone()));
    Ok(program)
}

/// Evaluates `source` with the values of these arguments. `label` is what the user wrote, for a message.
pub(in crate::xpath) fn call<E: TreeElement>(
    label: &str,
    source: &str,
    arguments: &[&[Item<E>]],
) -> Outcome<Vec<Atom>> {
    let mut variables = Variables::default();
    for (index, argument) in arguments.iter().enumerate() {
        variables.insert(Name::name(&parameter(index)), argument.iter().map(|item| exported(&item.atom())).collect());
    }
    let run = |documents: &mut Documents| {
        program(source, arguments.len())?.execute_build_context(documents, |context| {
            context.variables(variables);
        })
    };
    // The engine panics on some features that it lacks.
    let outcome = catch_unwind(AssertUnwindSafe(|| NO_DOCUMENTS.with_borrow_mut(run)));
    let outcome = outcome.map_err(|_| Fault::new(format!("{label} is not supported for {}", described(arguments))))?;
    let items = outcome.map_err(|fault| {
        let code = fault.error.code();
        let message = fault.error.message().trim().trim_end_matches('.');
        Fault::new(match code.as_str() {
            _ if label == "error()" => format!("{message} ({code})"),
            "XPTY0004" | "FORG0001" | "FORG0006" => format!("{label} cannot take {} ({code})", described(arguments)),
            _ => format!("{label} fails on {}: {message} ({code})", described(arguments)),
        })
    })?;
    let atoms: Option<_> = items.iter().map(|item| item.to_atomic().ok().map(imported)).collect();
    atoms.ok_or_else(|| Fault::new(format!("{label} gives a new node, a map or an array, which is not supported")))
}

/// Evaluates an operator that gives one value.
pub(in crate::xpath) fn operator<E: TreeElement>(symbol: &str, left: &Item<E>, right: &Item<E>) -> Outcome<Atom> {
    let arguments = [left, right].map(std::slice::from_ref);
    let label = format!("the operator {symbol}");
    call(&label, &format!("$a0 {symbol} $a1"), &arguments)?
        .pop()
        .ok_or_else(|| Fault::new(format!("{label} gave nothing")))
}

pub(super) fn are_equal(left: &Atom, right: &Atom) -> bool {
    exported(left).simple_equal(&exported(right))
}

pub(super) fn text(atomic: &Atomic) -> String {
    let item = xee_xpath::Item::Atomic(atomic.clone());
    NO_DOCUMENTS.with_borrow(|documents| item.string_value(documents.xot())).unwrap_or_default()
}

fn described<E: TreeElement>(arguments: &[&[Item<E>]]) -> String {
    let each = arguments.iter().map(|argument| match argument {
        [] => "an empty sequence".into(),
        [item] => item.described(),
        [first, ..] => format!("{} items that start with {}", argument.len(), first.described()),
    });
    if arguments.is_empty() { "no arguments".into() } else { each.collect::<Vec<_>>().join(" and ") }
}

fn exported(atom: &Atom) -> Atomic {
    match atom {
        Atom::Boolean(truth) => (*truth).into(),
        Atom::Integer(number) => IBig::from(*number).into(),
        Atom::Decimal(number) => (*number).into(),
        Atom::Double(number) => (*number).into(),
        Atom::String(text) => (&**text).into(),
        Atom::Untyped(_) | Atom::Digits(_) => Atomic::Untyped(atom.text().into()),
        Atom::Other(atomic) => atomic.clone(),
    }
}

fn imported(atomic: Atomic) -> Atom {
    match &atomic {
        Atomic::Boolean(truth) => Atom::Boolean(*truth),
        // A subtype, such as `xs:byte`, must stay what it is.
        Atomic::Integer(subtype, number)
            if matches!(Atomic::from(IBig::from(0)), Atomic::Integer(plain, _) if plain == *subtype)
                && let Ok(number) = i128::try_from(&**number) =>
        {
            Atom::Integer(number)
        }
        Atomic::Decimal(number) => Atom::Decimal(**number),
        Atomic::Double(number) => Atom::Double(number.0),
        Atomic::String(StringType::String, text) => Atom::string(&**text),
        Atomic::Untyped(text) => Atom::Untyped((**text).into()),
        _ => Atom::Other(atomic),
    }
}
