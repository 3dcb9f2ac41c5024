//! The rarer functions and types, which xee evaluates on atomic values. It never sees a node.

use std::cell::RefCell;
use std::collections::HashMap;
use std::panic::catch_unwind;

use xee_xpath::context::{StaticContextBuilder, Variables};
use xee_xpath::query::SequenceQuery;
use xee_xpath::{Atomic, Documents, Queries, Query, Sequence};
use xee_xpath_ast::Name;

use crate::attributes::NAMESPACE;

thread_local! {
    /// By their source. A program cannot go to another thread, so a plan cannot hold it.
    static PROGRAMS: RefCell<HashMap<String, SequenceQuery>> = RefCell::default();
    static NO_DOCUMENTS: RefCell<Documents> = RefCell::new(Documents::new());
}

/// A source refers to its arguments as `$a0`, `$a1` and so on.
fn parameter(index: usize) -> Name {
    Name::name(&format!("a{index}"))
}

/// Whether the engine has the functions and types that a source names.
pub(crate) fn knows(source: &str, arity: usize) -> bool {
    matches!(catch_unwind(|| program(source, arity)), Ok(Ok(_)))
}

fn program(source: &str, arity: usize) -> xee_xpath::error::Result<SequenceQuery> {
    if let Some(program) = PROGRAMS.with_borrow(|programs| programs.get(source).cloned()) {
        return Ok(program);
    }
    let mut context = StaticContextBuilder::default();
    context.default_element_namespace(NAMESPACE).add_namespace("jx", NAMESPACE);
    context.variable_names((0..arity).map(parameter));
    let program = Queries::new(context).sequence(source)?;
    PROGRAMS.with_borrow_mut(|programs| programs.insert(source.into(), program.clone()));
    Ok(program)
}

/// Evaluates `source` with these arguments. It panics on some features that the engine lacks.
pub(crate) fn run(source: &str, arguments: impl Iterator<Item = Sequence>) -> xee_xpath::error::Result<Sequence> {
    let variables: Variables = (0..).map(parameter).zip(arguments).collect();
    let program = program(source, variables.len())?;
    NO_DOCUMENTS.with_borrow_mut(|documents| {
        program.execute_build_context(documents, |context| {
            context.variables(variables);
        })
    })
}

pub(super) fn text(atomic: &Atomic) -> String {
    let item = xee_xpath::Item::Atomic(atomic.clone());
    NO_DOCUMENTS.with_borrow(|documents| item.string_value(documents.xot())).unwrap_or_default()
}
