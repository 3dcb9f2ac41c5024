//! The patterns, rules and assertions of a policy, with their expressions compiled.

use jpxml_index::{Plan, StaticContext, Usage, Variable};

use super::elements::Element;
use super::error::{PolicyError, on_line};
use crate::log::Quoted;

/// The roles that make a warning. Any other makes an error.
const MILD_ROLES: [&str; 7] = ["warning", "warn", "caution", "info", "information", "informational", "hint"];

pub(super) struct Schema {
    pub context: StaticContext,
    pub variables: Vec<Variable>,
    pub patterns: Vec<Pattern>,
    pub assertion_count: usize,
}

/// A plan and its line.
pub(super) struct Expression(pub Plan, pub u32);

pub(super) struct Pattern {
    pub variables: Vec<Variable>,
    pub rules: Vec<Rule>,
}

pub(super) struct Rule {
    pub context: Expression,
    pub variables: Vec<Variable>,
    pub assertions: Vec<Assertion>,
}

/// An `assert` or a `report`.
pub(super) struct Assertion {
    /// Among all of the policy, from 0.
    pub number: usize,
    pub test: Expression,
    /// Whether it fires if its test is true, and not if that is false.
    pub is_report: bool,
    pub is_warning: bool,
    /// The texts of its message. One of the values comes between each two.
    pub texts: Vec<String>,
    pub values: Vec<Expression>,
}

impl Schema {
    pub fn compile(root: &Element) -> Result<Self, PolicyError> {
        let context = static_context(root)?;
        let mut schema = Self { context, variables: Vec::new(), patterns: Vec::new(), assertion_count: 0 };
        schema.variables = schema.declare_variables(root, Usage::Once)?;
        for pattern in root.named("pattern") {
            let variables = schema.declare_variables(pattern, Usage::Once)?;
            let rules = pattern.named("rule").map(|rule| schema.rule(rule)).collect::<Result<_, _>>()?;
            schema.context.pop_variables(variables.len());
            schema.patterns.push(Pattern { variables, rules });
        }
        if schema.assertion_count == 0 {
            return Err(root.refusal("the policy has no <assert> and no <report>".into()));
        }
        Ok(schema)
    }

    fn expression(&mut self, element: &Element, text: &str, usage: Usage) -> Result<Expression, PolicyError> {
        Ok(Expression(on_line(element.line, self.context.compile(text, usage))?, element.line))
    }

    fn declare_variables(&mut self, parent: &Element, usage: Usage) -> Result<Vec<Variable>, PolicyError> {
        let declare = |variable: &Element| {
            let name = variable.required("name")?;
            let Expression(plan, _) = self.expression(variable, variable.required("value")?, usage)?;
            Ok(self.context.declare(name, plan))
        };
        parent.named("let").map(declare).collect()
    }

    fn rule(&mut self, rule: &Element) -> Result<Rule, PolicyError> {
        let context = self.expression(rule, rule.required("context")?, Usage::Pattern)?;
        let mut variables = vec![self.context.declare_current()];
        variables.extend(self.declare_variables(rule, Usage::PerNode)?);
        let assertions = rule.children.iter().filter(|child| matches!(child.name, "assert" | "report"));
        let assertions = assertions.map(|assertion| self.assertion(assertion, rule)).collect::<Result<_, _>>()?;
        self.context.pop_variables(variables.len());
        Ok(Rule { context, variables, assertions })
    }

    fn assertion(&mut self, assertion: &Element, rule: &Element) -> Result<Assertion, PolicyError> {
        let source = assertion.required("test")?;
        let test = self.expression(assertion, source, Usage::PerNode)?;
        let is_report = assertion.name == "report";
        let value = |child: &Element| match child.name {
            "name" => {
                self.expression(child, &format!("name({})", child.attribute("path").unwrap_or(".")), Usage::PerNode)
            }
            _ => self.expression(child, child.required("select")?, Usage::PerNode),
        };
        let values = assertion.children.iter().map(value).collect::<Result<_, _>>()?;
        let texts = match &assertion.texts[..] {
            [only] if only.trim().is_empty() => vec![format!("{source} is {is_report}")],
            texts => texts.to_vec(),
        };
        let role = assertion.attribute("role").or(rule.attribute("role")).unwrap_or_default().trim();
        let is_warning = MILD_ROLES.iter().any(|mild| role.eq_ignore_ascii_case(mild));
        self.assertion_count += 1;
        Ok(Assertion { number: self.assertion_count - 1, test, is_report, is_warning, texts, values })
    }
}

fn static_context(schema: &Element) -> Result<StaticContext, PolicyError> {
    let binding = schema.attribute("queryBinding").unwrap_or("xslt");
    let is_xpath1 = match binding.to_ascii_lowercase().as_str() {
        "xslt" | "xslt1" | "xpath" => true,
        "xslt2" | "xpath2" => false,
        _ => return Err(schema.refusal(format!("the queryBinding {} is not supported", Quoted(binding)))),
    };
    let mut namespaces = Vec::new();
    for ns in schema.named("ns") {
        let prefix = ns.required("prefix")?;
        if prefix.is_empty() {
            return Err(ns.refusal("an empty prefix is not supported".into()));
        }
        namespaces.push((prefix.into(), ns.required("uri")?.into()));
    }
    Ok(StaticContext::new(Some(namespaces), is_xpath1))
}
