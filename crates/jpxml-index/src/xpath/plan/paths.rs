//! Lowers paths, so that their nodes come in document order with as little sorting as can be.

use jpxml_walk::Sought;
use xee_xpath_ast::ast;
use xot::xmlname::NameStrInfo;

use super::lower::{Lowering, expansion_for, truth};
use super::syntax::unsupported;
use super::{Axis, Expr, Join, Op, Step, Test, Yields};
use crate::NAMESPACE;
use crate::xpath::{Fault, Outcome};

impl Lowering<'_> {
    pub fn path(&mut self, path: &ast::PathExpr) -> Outcome<Expr> {
        let mut result = None;
        let mut is_at_any_depth = false;
        for (index, step) in path.steps.iter().enumerate() {
            let at = self.place(step.span);
            let next = path.steps.get(index + 1).map(|next| &next.value);
            result = Some(match &step.value {
                ast::StepExpr::AxisStep(step) if is_double_slash(step, next) => {
                    is_at_any_depth = true;
                    continue;
                }
                ast::StepExpr::AxisStep(step) => {
                    self.axis_step(result, step, std::mem::take(&mut is_at_any_depth), at)?
                }
                ast::StepExpr::PrimaryExpr(primary) => then(result, self.primary(primary)?),
                ast::StepExpr::PostfixExpr { primary, postfixes } => {
                    let mut filtered = self.primary(primary)?;
                    for postfix in postfixes {
                        let ast::Postfix::Predicate(predicate) = postfix else { return Err(unsupported().at(at)) };
                        filtered = filter(filtered, self.sequence(&predicate.value, at)?);
                    }
                    then(result, filtered)
                }
            });
        }
        result.ok_or_else(|| Fault::new("a path has no steps"))
    }

    /// The namespace and the name that a test asks for; `None` for any.
    fn resolve<'n>(&mut self, test: &'n ast::NameTest, axis: Axis) -> (Option<&'n str>, Option<&'n str>) {
        match test {
            ast::NameTest::Name(name) if self.has_blanked_prefix(name.span.start) => {
                (Some(NAMESPACE), Some(name.value.local_name()))
            }
            ast::NameTest::Name(name) => {
                if name.value.namespace().is_empty() && !matches!(axis, Axis::Attribute | Axis::Namespace) {
                    self.scope.unprefixed.push(name.value.local_name().into());
                }
                (Some(name.value.namespace()), Some(name.value.local_name()))
            }
            ast::NameTest::LocalName(name) => (None, Some(name.as_str())),
            ast::NameTest::Namespace(namespace) => (Some(namespace.as_str()), None),
            ast::NameTest::Star => (None, None),
        }
    }

    fn has_blanked_prefix(&self, start: usize) -> bool {
        let before = self.text.get(..start).filter(|_| self.call.is_none() && self.dialect.is_some());
        before.is_some_and(|before| before.ends_with(':') && !before.ends_with("::"))
    }

    fn axis_step(
        &mut self,
        mut input: Option<Expr>,
        step: &ast::AxisStep,
        is_at_any_depth: bool,
        at: usize,
    ) -> Outcome<Expr> {
        let mut axis = axis(&step.axis);
        let test = match &step.node_test {
            ast::NodeTest::KindTest(test) => kind_test(test, at)?,
            ast::NodeTest::NameTest(test) => {
                let (namespace, name) = self.resolve(test, axis);
                name_test(namespace, name, axis)
            }
        };
        if let Test::Element(Some(name)) = &test {
            self.tested_names = self.tested_names.with(expansion_for(name.as_str()));
        }
        let predicates = step.predicates.iter().map(|predicate| self.sequence(&predicate.value, at));
        let mut counted = predicates.collect::<Outcome<Vec<_>>>()?;
        // Predicates that no position depends on are applied to the whole result, and so once to each node.
        let last_counted =
            counted.iter().rposition(|predicate| predicate.counts() || predicate.yields == Yields::Anything);
        let uncounted = counted.split_off(last_counted.map_or(0, |index| index + 1));
        let is_counted = !counted.is_empty();
        if is_at_any_depth && axis == Axis::Child && !is_counted {
            axis = Axis::Descendant;
        } else if is_at_any_depth {
            let test = match &test {
                Test::Element(name) => Test::Holder(name.clone()),
                _ if axis == Axis::Attribute => Test::Element(None),
                _ => Test::Any,
            };
            let parents = Step { axis: Axis::DescendantOrSelf, test, is_counted: false, id: self.next_number() };
            input = Some(then(input, Expr::new(Op::Step(parents), Vec::new(), at)));
        }
        let along = Expr::new(Op::Step(Step { axis, test, is_counted, id: self.next_number() }), Vec::new(), at);
        let along = sorted(counted.into_iter().fold(along, filter));
        Ok(uncounted.into_iter().fold(then(input, along), filter))
    }
}

/// Whether a step is the `//` before a child or an attribute.
fn is_double_slash(step: &ast::AxisStep, next: Option<&ast::StepExpr>) -> bool {
    use ast::Axis::{Attribute, Child, DescendantOrSelf};
    matches!((&step.axis, &step.node_test), (DescendantOrSelf, ast::NodeTest::KindTest(ast::KindTest::Any)))
        && step.predicates.is_empty()
        && matches!(next, Some(ast::StepExpr::AxisStep(ast::AxisStep { axis: Child | Attribute, .. })))
}

fn filter(input: Expr, predicate: Expr) -> Expr {
    let at = predicate.position;
    let predicate = if predicate.yields == Yields::Anything { predicate } else { truth(predicate) };
    Expr::new(Op::Filter, vec![input, predicate], at)
}

pub(super) fn sorted(expr: Expr) -> Expr {
    let at = expr.position;
    if expr.yields >= Yields::Sorted { expr } else { Expr::new(Op::Sort, vec![expr], at) }
}

/// `input/step`.
fn then(input: Option<Expr>, step: Expr) -> Expr {
    let Some(mut input) = input else { return step };
    let axis = step.step().map(|step| step.axis);
    let join = match axis {
        Some(Axis::Itself | Axis::Attribute | Axis::Namespace) => Join::Append,
        _ if step.yields == Yields::Onward && !step.counts() => Join::Merge,
        _ => Join::Sort,
    };
    if axis.is_some_and(Axis::is_upward) {
        // The result is sorted anyway, and a node has only one parent.
        if step_of(&input) == Some(Axis::Parent) {
            append(&mut input);
        }
    } else if axis.is_some() || join == Join::Merge {
        input = sorted(input);
    }
    let at = step.position;
    Expr::new(Op::Path(join), vec![input, step], at)
}

/// The axis of the last step of a path, if that step has no predicates.
fn step_of(path: &Expr) -> Option<Axis> {
    let Op::Path(Join::Append | Join::Merge | Join::Sort) = path.op else { return None };
    path.operands[1].step().map(|step| step.axis)
}

fn append(path: &mut Expr) {
    path.op = Op::Path(Join::Append);
    path.yields = Yields::Nodes;
}

/// For when it only matters whether there is a node, so that the first one found will do.
pub(super) fn loosened(mut expr: Expr) -> Expr {
    if step_of(&expr).is_some_and(Axis::is_upward) {
        append(&mut expr);
    }
    // These steps find no node twice, so leaving out the merge adds no work.
    let mut path = &mut expr;
    while let Some(Axis::Child | Axis::Attribute) = step_of(path) {
        append(path);
        path = &mut path.operands[0];
    }
    expr
}

fn axis(axis: &ast::Axis) -> Axis {
    match axis {
        ast::Axis::Ancestor => Axis::Ancestor,
        ast::Axis::AncestorOrSelf => Axis::AncestorOrSelf,
        ast::Axis::Attribute => Axis::Attribute,
        ast::Axis::Child => Axis::Child,
        ast::Axis::Descendant => Axis::Descendant,
        ast::Axis::DescendantOrSelf => Axis::DescendantOrSelf,
        ast::Axis::Following => Axis::Following,
        ast::Axis::FollowingSibling => Axis::FollowingSibling,
        ast::Axis::Namespace => Axis::Namespace,
        ast::Axis::Parent => Axis::Parent,
        ast::Axis::Preceding => Axis::Preceding,
        ast::Axis::PrecedingSibling => Axis::PrecedingSibling,
        ast::Axis::Self_ => Axis::Itself,
    }
}

fn name_test(namespace: Option<&str>, name: Option<&str>, axis: Axis) -> Test {
    match (axis, namespace) {
        (Axis::Attribute, None | Some("")) => Test::Attribute(name.map(String::from)),
        (Axis::Attribute, _) => Test::Nothing,
        (Axis::Namespace, _) => Test::Namespace(name.map(String::from)),
        (_, None | Some(NAMESPACE)) => Test::Element(name.map(Sought::new)),
        _ => Test::Nothing,
    }
}

pub(super) fn kind_test(test: &ast::KindTest, at: usize) -> Outcome<Test> {
    use ast::{DocumentTest, KindTest};
    Ok(match test {
        KindTest::Any => Test::Any,
        KindTest::Text => Test::Text,
        KindTest::NamespaceNode => Test::Namespace(None),
        KindTest::Comment | KindTest::PI(_) => Test::Nothing,
        KindTest::Element(test) => named(test, &["untyped"], |name| Test::Element(name.map(Sought::new))),
        KindTest::Attribute(test) => named(test, &["untypedAtomic", "anyAtomicType", "anySimpleType"], |name| {
            Test::Attribute(name.map(String::from))
        }),
        KindTest::Document(None) => Test::Document,
        KindTest::Document(Some(DocumentTest::Element(test))) => {
            named(
                test,
                &["untyped"],
                |name| if matches!(name, None | Some("jpxml")) { Test::Document } else { Test::Nothing },
            )
        }
        KindTest::SchemaElement(_)
        | KindTest::SchemaAttribute(_)
        | KindTest::Document(Some(DocumentTest::SchemaElement(_))) => {
            return Err(Fault::new("no schema is in use, so nothing is declared in one (XPST0008)").at(at));
        }
    })
}

/// The test in `element(...)` or `attribute(...)`, for nodes that have these types.
fn named(test: &Option<ast::ElementOrAttributeTest>, types: &[&str], with_name: fn(Option<&str>) -> Test) -> Test {
    let Some(ast::ElementOrAttributeTest { name_or_wildcard, type_name }) = test else { return with_name(None) };
    let wanted_type = type_name.as_ref().map_or("anyType", |wanted| wanted.name.local_name());
    match name_or_wildcard {
        _ if wanted_type != "anyType" && !types.contains(&wanted_type) => Test::Nothing,
        ast::NameOrWildcard::Wildcard => with_name(None),
        ast::NameOrWildcard::Name(name) if matches!(name.namespace(), "" | NAMESPACE) => {
            with_name(Some(name.local_name()))
        }
        ast::NameOrWildcard::Name(_) => Test::Nothing,
    }
}
