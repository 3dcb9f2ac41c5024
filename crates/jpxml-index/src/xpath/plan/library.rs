//! Finds what a function call means: an operation of the evaluator, a definition in XPath, or a call on values.

use xee_xpath_ast::{FN_NAMESPACE, Name, XS_NAMESPACE};
use xot::xmlname::NameStrInfo;

use super::expr::{Call, Expr, Literal, Op, Yields};
use super::function::Function;
use super::lower::Lowering;
use super::paths::unordered;
use super::xpath1::converted;
use crate::xpath::error::{ExprError, Result};
use crate::xpath::value::engine;
use crate::xpath::value::scalars::{self, Scalar};

/// The variable that `current()` reads. No expression can name it.
pub(super) const CURRENT: &str = "current()";

/// The rarer functions that take or give nodes. A JPXML document has no IDs, no languages and no URI.
fn definition(name: &str, arity: usize) -> Option<&'static str> {
    Some(match (name, arity) {
        ("string-length", 0) => "string-length(string(.))",
        ("normalize-space", 0) => "normalize-space(string(.))",
        ("root", 1) => "$a/(/)",
        ("has-children", 1) => "exists($a/node())",
        ("node-name", 1) => "$a[name()]/QName(namespace-uri(), name())",
        ("nilled", 1) => "$a/self::*/false()",
        ("lang", 1 | 2) => "false()",
        ("base-uri" | "document-uri", 1) | ("id" | "idref" | "element-with-id", 1 | 2) => "()",
        ("in-scope-prefixes", 1) => "$a/namespace::*/name()",
        ("namespace-uri-for-prefix", 2) => "$b/namespace::*[name() = string($a)]/xs:anyURI(.)",
        ("resolve-QName", 2) => "$a ! QName(namespace-uri-for-prefix(substring-before(., ':'), $b), .)",
        ("innermost", 1) => "$a except $a/ancestor::node()",
        ("outermost", 1) => "$a except $a//(node() | @*)",
        ("generate-id", 1) => {
            "string($a/string-join(ancestor-or-self::node()/concat('n', count(preceding-sibling::node()), name())))"
        }
        ("unordered", 1) | ("trace", 1 | 2) => "$a",
        ("head", 1) => "$a[1]",
        ("tail", 1) => "subsequence($a, 2)",
        ("remove", 2) => "$a[position() ne xs:integer($b)]",
        ("insert-before", 3) => "$a[position() lt xs:integer($b)], $c, $a[position() ge xs:integer($b)]",
        ("zero-or-one", 1) => "if (exists($a[2])) then error(QName('', 'FORG0003'), 'zero-or-one() gets more') else $a",
        ("one-or-more", 1) => "if (empty($a)) then error(QName('', 'FORG0004'), 'one-or-more() gets nothing') else $a",
        ("exactly-one", 1) => {
            "if (count($a) = 1) then $a else error(QName('', 'FORG0005'), concat('exactly-one() gets ', count($a)))"
        }
        ("deep-equal", 3) => {
            "deep-equal($a, $b) or count($a) = count($b) and (every $i in 1 to count($a) satisfies
                deep-equal($a[$i], $b[$i]) or
                ($a[$i], $b[$i]) instance of xs:string+ and compare($a[$i], $b[$i], $c) = 0)"
        }
        ("current-date", 0) => "xs:date(current-dateTime())",
        ("current-time", 0) => "xs:time(current-dateTime())",
        _ => return None,
    })
}

/// Without an argument, these take the context item.
fn takes_the_context(name: &str) -> bool {
    matches!(name, "data" | "string" | "number" | "name" | "local-name" | "node-name" | "namespace-uri")
        || matches!(name, "base-uri" | "document-uri" | "generate-id" | "has-children" | "path" | "root")
}

fn reads_other_files(name: &str) -> bool {
    let stems =
        ["doc", "json-doc", "collection", "uri-collection", "unparsed-text", "environment-", "available-environment-"];
    name != "document-uri" && stems.iter().any(|stem| name.starts_with(stem))
}

/// A predicate that is a call of one of these is no position.
const GIVE_NO_NUMBER: [&str; 6] = ["contains", "ends-with", "matches", "normalize-space", "starts-with", "string"];

impl Lowering<'_> {
    pub fn function(&mut self, name: &Name, mut arguments: Vec<Expr>, at: usize) -> Result<Expr> {
        let key = match name.namespace() {
            FN_NAMESPACE => name.local_name().to_string(),
            XS_NAMESPACE => format!("xs:{}", name.local_name()),
            _ => expanded(name),
        };
        if arguments.is_empty() && takes_the_context(&key) {
            arguments.push(Expr::leaf(Op::ContextItem, at));
        }
        let arity = arguments.len();
        if self.context.is_policy() && key == "current" && arity == 0 {
            let misplaced = |_| ExprError::new("current() can be used only in the tests and variables of a rule");
            return self.variable(CURRENT, at).map_err(misplaced);
        }
        if self.context.is_policy() && reads_other_files(&key) {
            return Err(ExprError::new(format!("{key}() is not supported: nothing but the input is read")));
        }
        if self.is_xpath1() {
            arguments = converted(&key, arguments);
        }
        let op = match (key.as_str(), arity) {
            ("true" | "false", 0) => Some(Op::Literal(Literal::Boolean(key == "true"))),
            ("position", 0) => Some(Op::Position),
            ("last", 0) => Some(Op::Last),
            _ => Function::named(&key, arity).map(Op::Function),
        };
        if let Some(op) = op {
            self.reads_names |= matches!(op, Op::Function(Function::Name | Function::Path));
            if let Op::Function(Function::Boolean | Function::Not | Function::Exists | Function::Empty) = op {
                arguments = arguments.into_iter().map(unordered).collect();
            }
            return Ok(Expr::new(op, arguments, at));
        }
        if let Some(definition) = definition(&key, arity) {
            return self.defined(definition, arguments, at);
        }
        let mut parameters: Vec<_> = (0..arity).map(|index| format!("$a{index}")).collect();
        if let ([only], XS_NAMESPACE) = (&mut parameters[..], name.namespace()) {
            *only = fit_for_cast(only, name);
        }
        let source = format!("{}({})", expanded(name), parameters.join(", "));
        let label = format!("{}()", name.full_name());
        let Some(mut expr) = call(label, source, scalars::named(&key, arity), arguments, at) else {
            let arguments = if arity == 1 { "1 argument".into() } else { format!("{arity} arguments") };
            let name = name.full_name();
            return Err(ExprError::new(format!("there is no function {name} with {arguments} (XPST0017)")).at(at));
        };
        if GIVE_NO_NUMBER.contains(&key.as_str()) {
            expr.yields = Yields::NoNumber;
        }
        Ok(expr)
    }
}

/// The engine's source for a value that is about to be cast. Its own casts keep spaces, and take Rust's numerals.
pub(super) fn fit_for_cast(value: &str, target: &Name) -> String {
    let has_other_than = |characters: &str| format!("translate($text, '0123456789+-{characters}', '') != ''");
    let is_bad = match target.local_name() {
        "double" | "float" => format!("{} and not($text = ('INF', '+INF', '-INF', 'NaN'))", has_other_than(".eE")),
        "decimal" => has_other_than("."),
        "boolean" => "false()".into(),
        "integer" | "long" | "int" | "short" | "byte" => has_other_than(""),
        name if name.starts_with("unsigned") || name.ends_with("Integer") => has_other_than(""),
        _ => return value.into(),
    };
    format!(
        "(for $value in {value} return
            if ($value instance of xs:string or $value instance of xs:untypedAtomic)
            then (let $text := normalize-space($value) return if ({is_bad}) then '?' else $text)
            else $value)"
    )
}

/// A name that needs no prefix.
pub(super) fn expanded(name: &Name) -> String {
    format!("Q{{{}}}{}", name.namespace(), name.local_name())
}

/// `None` if the engine does not know what the source names. It takes a while to start, so a scalar spares asking it.
pub(super) fn call(
    label: String,
    source: String,
    scalar: Option<Scalar>,
    arguments: Vec<Expr>,
    at: usize,
) -> Option<Expr> {
    if scalar.is_none() && !engine::knows(&source, arguments.len()) {
        return None;
    }
    let refuses_nodes = source.contains("}serialize(") || source.contains("}sort(");
    Some(Expr::new(Op::Call(Box::new(Call { label, source, scalar, refuses_nodes })), arguments, at))
}
