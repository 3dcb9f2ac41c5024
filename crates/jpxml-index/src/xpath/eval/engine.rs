//! Calls of the engine, with errors that say which items it was given.

use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::xpath::error::{ExprError, Result};
use crate::xpath::sequence::Item;
use crate::xpath::value::{Atom, engine};

/// Evaluates `source` with the values of these arguments. `label` is what the user wrote, for a message.
pub(super) fn call(label: &str, source: &str, arguments: &[&[Item<'_>]]) -> Result<Vec<Atom>> {
    let values = arguments.iter().map(|argument| argument.iter().map(|item| item.atom().exported()).collect());
    let Ok(outcome) = catch_unwind(AssertUnwindSafe(|| engine::run(source, values))) else {
        return Err(ExprError::new(format!("{label} is not supported for {}", described(arguments))));
    };
    let items = outcome.map_err(|error| {
        let code = error.error.code();
        let message = error.error.message().trim().trim_end_matches('.');
        ExprError::new(match code.as_str() {
            _ if label == "error()" => format!("{message} ({code})"),
            "XPTY0004" | "FORG0001" | "FORG0006" => format!("{label} cannot take {} ({code})", described(arguments)),
            _ => format!("{label} fails on {}: {message} ({code})", described(arguments)),
        })
    })?;
    let atoms: Option<_> = items.iter().map(|item| item.to_atomic().ok().map(Atom::imported)).collect();
    atoms.ok_or_else(|| ExprError::new(format!("{label} gives a new node, a map or an array, which is not supported")))
}

/// Evaluates an operator that gives one value.
pub(super) fn operator<'a>(symbol: &str, left: &Item<'a>, right: &Item<'a>) -> Result<Atom> {
    let arguments = [left, right].map(std::slice::from_ref);
    let label = format!("the operator {symbol}");
    let result = call(&label, &format!("$a0 {symbol} $a1"), &arguments)?.pop();
    result.ok_or_else(|| ExprError::new(format!("{label} gave nothing")))
}

fn described(arguments: &[&[Item<'_>]]) -> String {
    let each = arguments.iter().map(|argument| match argument {
        [] => "an empty sequence".into(),
        [item] => item.described(),
        [first, ..] => format!("{} items that start with {}", argument.len(), first.described()),
    });
    if arguments.is_empty() { "no arguments".into() } else { each.collect::<Vec<_>>().join(" and ") }
}
