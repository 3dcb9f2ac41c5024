//! From the elements of a policy to its rules.

use jpxml_index::{Dialect, Rules};

use super::elements::Element;
use super::{Assertion, Policy, PolicyError};
use crate::log::Quoted;
use crate::rules::policy::{POLICY_ERROR, POLICY_WARNING};

/// The roles that make a warning. Any other makes an error.
const MILD_ROLES: [&str; 7] = ["warning", "warn", "caution", "info", "information", "informational", "hint"];

pub(super) fn compile(schema: &Element) -> Result<Policy, PolicyError> {
    let mut policy = Policy { rules: Rules::new(dialect_of(schema)?), assertions: Vec::new() };
    policy.add_variables(schema)?;
    for pattern in schema.named("pattern") {
        policy.rules.add_pattern();
        policy.add_variables(pattern)?;
        for rule in pattern.named("rule") {
            policy.rules.add_rule(rule.required("context")?, rule.line).map_err(PolicyError::of_rule)?;
            policy.add_variables(rule)?;
            for assertion in rule.children.iter().filter(|child| matches!(child.name, "assert" | "report")) {
                policy.add_assertion(assertion, rule)?;
            }
        }
    }
    if policy.assertions.is_empty() {
        return Err(schema.refusal("the policy has no <assert> and no <report>".into()));
    }
    Ok(policy)
}

fn dialect_of(schema: &Element) -> Result<Dialect, PolicyError> {
    let binding = schema.attribute("queryBinding").unwrap_or("xslt");
    let is_first_version = match binding.to_ascii_lowercase().as_str() {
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
    Ok(Dialect { namespaces, is_first_version })
}

impl Policy {
    fn add_variables(&mut self, parent: &Element) -> Result<(), PolicyError> {
        for variable in parent.named("let") {
            let [name, value] = [variable.required("name")?, variable.required("value")?];
            self.rules.add_variable(name, value, variable.line).map_err(PolicyError::of_rule)?;
        }
        Ok(())
    }

    fn add_assertion(&mut self, assertion: &Element, rule: &Element) -> Result<(), PolicyError> {
        let test = assertion.required("test")?;
        let value_of = |child: &Element| match child.name {
            "name" => Ok((format!("name({})", child.attribute("path").unwrap_or(".")), child.line)),
            _ => Ok((child.required("select")?.to_string(), child.line)),
        };
        let values: Vec<_> = assertion.children.iter().map(value_of).collect::<Result<_, PolicyError>>()?;
        let is_report = assertion.name == "report";
        self.rules.add_test((test, assertion.line), is_report, &values).map_err(PolicyError::of_rule)?;
        let role = assertion.attribute("role").or(rule.attribute("role")).unwrap_or_default().trim();
        let is_mild = MILD_ROLES.iter().any(|mild| role.eq_ignore_ascii_case(mild));
        let texts = match &assertion.texts[..] {
            [only] if only.trim().is_empty() => vec![format!("{test} is {is_report}")],
            texts => texts.to_vec(),
        };
        let rule = if is_mild { &POLICY_WARNING } else { &POLICY_ERROR };
        self.assertions.push(Assertion { rule, line: assertion.line, texts });
        Ok(())
    }
}
