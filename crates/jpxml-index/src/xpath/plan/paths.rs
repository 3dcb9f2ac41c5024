//! Lowers paths, so that their nodes come in document order with as little sorting as can be.

use jpxml_walk::Sought;
use xee_xpath_ast::ast::{self, Axis};
use xot::xmlname::NameStrInfo;

use super::expr::{Expr, Join, NodeTest, Op, Step, Yields};
use super::function::Function;
use super::lower::{Lowering, expansion_for};
use super::syntax::unsupported;
use crate::attributes::NAMESPACE;
use crate::xpath::error::{ExprError, Result};

impl Lowering<'_> {
    pub fn path(&mut self, path: &ast::PathExpr) -> Result<Expr> {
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
        result.ok_or_else(|| ExprError::new("a path has no steps"))
    }

    fn name_test(&self, test: &ast::NameTest, axis: &Axis) -> Result<NodeTest> {
        // `None` stands for any.
        let (namespace, name) = match test {
            ast::NameTest::Name(name) if self.has_blanked_prefix(name.span.start) => {
                (Some(NAMESPACE), Some(name.value.local_name()))
            }
            ast::NameTest::Name(name) => (Some(name.value.namespace()), Some(name.value.local_name())),
            ast::NameTest::LocalName(name) => (None, Some(name.as_str())),
            ast::NameTest::Namespace(namespace) => (Some(namespace.as_str()), None),
            ast::NameTest::Star => (None, None),
        };
        Ok(match (axis, namespace) {
            (Axis::Attribute, None | Some("")) => NodeTest::Attribute(name.map(String::from)),
            (Axis::Attribute, _) => NodeTest::Nothing,
            (Axis::Namespace, _) => NodeTest::Namespace(name.map(String::from)),
            (_, None | Some(NAMESPACE)) => NodeTest::Element(name.map(Sought::new)),
            (_, Some("")) if let Some(name) = name.filter(|_| self.context.is_policy()) => {
                let advice = format!("add <ns prefix=\"jx\" uri=\"{NAMESPACE}\"/> and write jx:{name}");
                return Err(ExprError::new(format!("{name} has no prefix, and so matches no element; {advice}")));
            }
            _ => NodeTest::Nothing,
        })
    }

    fn has_blanked_prefix(&self, start: usize) -> bool {
        let before = self.text.get(..start).filter(|_| self.call.is_none() && self.context.is_policy());
        before.is_some_and(|before| before.ends_with(':') && !before.ends_with("::"))
    }

    fn axis_step(
        &mut self,
        mut input: Option<Expr>,
        step: &ast::AxisStep,
        is_at_any_depth: bool,
        at: usize,
    ) -> Result<Expr> {
        let mut axis = step.axis.clone();
        let test = match &step.node_test {
            ast::NodeTest::KindTest(test) => kind_test(test, at)?,
            ast::NodeTest::NameTest(test) => self.name_test(test, &axis)?,
        };
        if let NodeTest::Element(Some(name)) = &test {
            self.context.expansions = self.context.expansions.with(expansion_for(name.as_str()));
        }
        let predicates = step.predicates.iter().map(|predicate| self.sequence(&predicate.value, at));
        let mut counted = predicates.collect::<Result<Vec<_>>>()?;
        // Predicates that no position depends on are applied to the whole result, and so once to each node.
        let last_counted =
            counted.iter().rposition(|predicate| predicate.counts() || predicate.yields == Yields::Anything);
        let uncounted = counted.split_off(last_counted.map_or(0, |index| index + 1));
        let is_counted = !counted.is_empty();
        if is_at_any_depth && axis == Axis::Child && !is_counted {
            axis = Axis::Descendant;
        } else if is_at_any_depth {
            let test = match &test {
                NodeTest::Element(name) => NodeTest::Containing(name.clone()),
                _ if axis == Axis::Attribute => NodeTest::Element(None),
                _ => NodeTest::Any,
            };
            let parents =
                Step { axis: Axis::DescendantOrSelf, test, is_counted: false, id: self.context.next_number() };
            input = Some(then(input, Expr::leaf(Op::Step(parents), at)));
        }
        let along = Expr::leaf(Op::Step(Step { axis, test, is_counted, id: self.context.next_number() }), at);
        let along = sorted(counted.into_iter().fold(along, filter));
        Ok(uncounted.into_iter().fold(then(input, along), filter))
    }
}

/// Whether a step is the `//` before a child or an attribute.
fn is_double_slash(step: &ast::AxisStep, next: Option<&ast::StepExpr>) -> bool {
    use Axis::{Attribute, Child, DescendantOrSelf};
    matches!((&step.axis, &step.node_test), (DescendantOrSelf, ast::NodeTest::KindTest(ast::KindTest::Any)))
        && step.predicates.is_empty()
        && matches!(next, Some(ast::StepExpr::AxisStep(ast::AxisStep { axis: Child | Attribute, .. })))
}

/// The effective boolean value of an expression.
pub(super) fn truth(expr: Expr) -> Expr {
    match expr.op {
        Op::Compare(_) | Op::CompareAsXPath1(_) | Op::And | Op::Or => expr,
        Op::Function(Function::Boolean | Function::Not) => expr,
        _ => unordered(expr).inside(Op::Function(Function::Boolean)),
    }
}

fn filter(input: Expr, predicate: Expr) -> Expr {
    let at = predicate.position;
    let predicate = if predicate.yields == Yields::Anything { predicate } else { truth(predicate) };
    Expr::new(Op::Filter, vec![input, predicate], at)
}

pub(super) fn sorted(expr: Expr) -> Expr {
    if expr.yields >= Yields::Sorted { expr } else { expr.inside(Op::Sort) }
}

/// `input/step`.
fn then(input: Option<Expr>, step: Expr) -> Expr {
    let Some(mut input) = input else { return step };
    let axis = step.step().map(|step| &step.axis);
    let join = match axis {
        Some(Axis::Self_ | Axis::Attribute | Axis::Namespace) => Join::Append,
        _ if step.yields == Yields::Onward && !step.counts() => Join::Merge,
        _ => Join::Sort,
    };
    if step.step().is_some_and(Step::is_upward) {
        // The result is sorted anyway, and a node has only one parent.
        if last_step(&input).is_some_and(|step| step.axis == Axis::Parent) {
            append(&mut input);
        }
    } else if axis.is_some() || join == Join::Merge {
        input = sorted(input);
    }
    let at = step.position;
    Expr::new(Op::Path(join), vec![input, step], at)
}

/// The last step of a path, if that has no predicates.
fn last_step(path: &Expr) -> Option<&Step> {
    let Op::Path(Join::Append | Join::Merge | Join::Sort) = path.op else { return None };
    path.operands[1].step()
}

fn append(path: &mut Expr) {
    path.op = Op::Path(Join::Append);
    path.yields = Yields::Nodes;
}

/// For when it only matters whether there is a node, so that the first one found will do.
pub(super) fn unordered(mut expr: Expr) -> Expr {
    if last_step(&expr).is_some_and(Step::is_upward) {
        append(&mut expr);
    }
    // These steps find no node twice, so leaving out the merge adds no work.
    let mut path = &mut expr;
    while let Some(Step { axis: Axis::Child | Axis::Attribute, .. }) = last_step(path) {
        append(path);
        path = &mut path.operands[0];
    }
    expr
}

pub(super) fn kind_test(test: &ast::KindTest, at: usize) -> Result<NodeTest> {
    use ast::{DocumentTest, KindTest};
    Ok(match test {
        KindTest::Any => NodeTest::Any,
        KindTest::Text => NodeTest::Text,
        KindTest::NamespaceNode => NodeTest::Namespace(None),
        KindTest::Comment | KindTest::PI(_) => NodeTest::Nothing,
        KindTest::Element(test) => named(test, &["untyped"], |name| NodeTest::Element(name.map(Sought::new))),
        KindTest::Attribute(test) => named(test, &["untypedAtomic", "anyAtomicType", "anySimpleType"], |name| {
            NodeTest::Attribute(name.map(String::from))
        }),
        KindTest::Document(None) => NodeTest::Document,
        KindTest::Document(Some(DocumentTest::Element(test))) => named(test, &["untyped"], |name| match name {
            None | Some("jpxml") => NodeTest::Document,
            Some(_) => NodeTest::Nothing,
        }),
        KindTest::SchemaElement(_)
        | KindTest::SchemaAttribute(_)
        | KindTest::Document(Some(DocumentTest::SchemaElement(_))) => {
            return Err(ExprError::new("no schema is in use, so nothing is declared in one (XPST0008)").at(at));
        }
    })
}

/// The test in `element(...)` or `attribute(...)`, for nodes that have these types.
fn named(
    test: &Option<ast::ElementOrAttributeTest>,
    types: &[&str],
    with_name: fn(Option<&str>) -> NodeTest,
) -> NodeTest {
    let Some(ast::ElementOrAttributeTest { name_or_wildcard, type_name }) = test else { return with_name(None) };
    let wanted_type = type_name.as_ref().map_or("anyType", |wanted| wanted.name.local_name());
    match name_or_wildcard {
        _ if wanted_type != "anyType" && !types.contains(&wanted_type) => NodeTest::Nothing,
        ast::NameOrWildcard::Wildcard => with_name(None),
        ast::NameOrWildcard::Name(name) if matches!(name.namespace(), "" | NAMESPACE) => {
            with_name(Some(name.local_name()))
        }
        ast::NameOrWildcard::Name(_) => NodeTest::Nothing,
    }
}
