//! Turns a syntax tree into a plan. Paths are in `paths.rs` and functions in `library.rs`.

use std::cmp::Ordering;
use std::collections::HashMap;

use jpxml_walk::Expand;
use xee_xpath_ast::{FN_NAMESPACE, Name, ast};
use xot::xmlname::NameStrInfo;

use super::context::{OWN_PREFIXES, StaticContext};
use super::expr::{Expr, ItemType, Join, Literal, Op, Yields};
use super::function::Function;
use super::library;
use super::paths::{kind_test, sorted, truth};
use super::syntax::{self, Syntax, is_name_character, unsupported};
use super::xpath1::{self, as_number};
use crate::xpath::error::{ExprError, Result};
use crate::xpath::value::{Arithmetic, Comparison, scalars};

pub(super) struct Lowering<'t> {
    pub text: &'t str,
    pieces: HashMap<usize, ast::Expr>,
    pub context: &'t mut StaticContext,
    /// Within the definition of a function, where its call is.
    pub call: Option<usize>,
    /// What the words in strings would call for, if they are compared with names.
    quoted_names: Expand,
    pub reads_names: bool,
}

pub(super) fn lower(text: &str, context: &mut StaticContext) -> Result<Expr> {
    let Syntax { top, pieces } = syntax::parse(text, &context.prefixes())?;
    let mut lowering = Lowering { text, pieces, context, call: None, quoted_names: Expand::NONE, reads_names: false };
    let root = lowering.sequence(&top, 0)?;
    if lowering.reads_names {
        context.expansions = lowering.quoted_names.with(context.expansions);
    }
    Ok(root)
}

pub(super) fn expansion_for(name: &str) -> Expand {
    match name {
        "sample" | "chunk" | "fragment" | "frame_number" => Expand::FRAMES,
        "packet" | "SOP" | "EPH" => Expand::PACKETS,
        _ => Expand::NONE,
    }
}

/// The parser tells variables of one name apart by stars, but only within a piece.
fn variable_key(name: &Name) -> String {
    name.full_name().trim_end_matches('*').into()
}

impl Lowering<'_> {
    pub fn place(&self, span: ast::Span) -> usize {
        self.call.unwrap_or(span.start)
    }

    /// The definitions of functions are always in XPath 2.0.
    pub fn is_xpath1(&self) -> bool {
        self.call.is_none() && self.context.is_xpath1
    }

    /// The members of a list in brackets, which may have been parsed as a piece.
    pub fn list(&mut self, members: &[ast::ExprSingleS]) -> Result<Vec<Expr>> {
        let mut lowered = Vec::new();
        for member in members {
            match self.pieces.remove(&member.span.start) {
                Some(piece) => lowered.extend(self.list(&piece.0)?),
                None => lowered.push(self.single(member)?),
            }
        }
        Ok(lowered)
    }

    pub fn sequence(&mut self, expr: &ast::Expr, at: usize) -> Result<Expr> {
        Ok(match <[Expr; 1]>::try_from(self.list(&expr.0)?) {
            Ok([only]) => only,
            Err(members) => Expr::new(Op::Sequence, members, at),
        })
    }

    fn single(&mut self, expr: &ast::ExprSingleS) -> Result<Expr> {
        let at = self.place(expr.span);
        match &expr.value {
            ast::ExprSingle::Path(path) => self.path(path),
            ast::ExprSingle::Binary(binary) => self.binary(binary),
            ast::ExprSingle::Apply(apply) => self.apply(apply, at),
            ast::ExprSingle::If(ast::IfExpr { condition, then, else_ }) => {
                let operands =
                    vec![truth(self.sequence(&condition.value, at)?), self.single(then)?, self.single(else_)?];
                Ok(Expr::new(Op::If, operands, at))
            }
            ast::ExprSingle::Let(ast::LetExpr { var_name, var_expr, return_expr }) => {
                let value = self.single(var_expr)?;
                self.bind(Op::Let, variable_key(&var_name.value), value, |this| this.single(return_expr))
            }
            ast::ExprSingle::For(ast::ForExpr { var_name, var_expr, return_expr }) => {
                let values = self.single(var_expr)?;
                self.bind(Op::For, variable_key(&var_name.value), values, |this| this.single(return_expr))
            }
            ast::ExprSingle::Quantified(quantified) => self.quantified(quantified, at),
        }
    }

    /// `some` looks for an item that satisfies the condition, and `every` for one that does not.
    fn quantified(&mut self, quantified: &ast::QuantifiedExpr, at: usize) -> Result<Expr> {
        let is_every = quantified.quantifier == ast::Quantifier::Every;
        let values = self.single(&quantified.var_expr)?;
        let found = self.bind(Op::For, variable_key(&quantified.var_name.value), values, |this| {
            let condition = truth(this.single(&quantified.satisfies_expr)?);
            let (one, none) = (Expr::leaf(Op::Literal(Literal::Boolean(true)), at), Expr::leaf(Op::Sequence, at));
            let operands = if is_every { vec![condition, none, one] } else { vec![condition, one, none] };
            Ok(Expr::new(Op::If, operands, at))
        })?;
        Ok(Expr::new(Op::Function(if is_every { Function::Empty } else { Function::Exists }), vec![found], at))
    }

    fn bind(
        &mut self,
        binder: fn(usize) -> Op,
        name: String,
        value: Expr,
        body: impl FnOnce(&mut Self) -> Result<Expr>,
    ) -> Result<Expr> {
        let is_one_node = matches!(binder(0), Op::For(_)) && value.yields >= Yields::Nodes;
        let number = self.context.push_variable(&name, if is_one_node { Yields::Sorted } else { value.yields });
        let body = body(self)?;
        self.context.pop_variables(1);
        let at = value.position;
        Ok(Expr::new(binder(number), vec![value, body], at))
    }

    /// Lowers a definition in XPath, in which `$a`, `$b` and `$c` are the arguments.
    pub fn defined(&mut self, definition: &str, arguments: Vec<Expr>, at: usize) -> Result<Expr> {
        let named = ["a", "b", "c"].into_iter().zip(arguments);
        let bound: Vec<_> =
            named.map(|(name, value)| (self.context.push_variable(name, value.yields), value)).collect();
        let Syntax { top, pieces } = syntax::parse(definition, OWN_PREFIXES)?;
        let outer = (std::mem::replace(&mut self.pieces, pieces), self.call.replace(at));
        let mut body = self.sequence(&top, at)?;
        (self.pieces, self.call) = outer;
        self.context.pop_variables(bound.len());
        for (number, value) in bound.into_iter().rev() {
            let at = value.position;
            body = Expr::new(Op::Let(number), vec![value, body], at);
        }
        Ok(body)
    }

    fn binary(&mut self, binary: &ast::BinaryExpr) -> Result<Expr> {
        use ast::BinaryOperator::*;
        let left_end = binary.left.steps.last().map_or(0, |step| step.span.end);
        let at = self.call.unwrap_or_else(|| self.text.len() - self.text[left_end..].trim_start().len());
        let operands = [self.path(&binary.left)?, self.path(&binary.right)?];
        let op = match binary.operator {
            Or => Op::Or,
            And => Op::And,
            ValueEq => Op::CompareValues(Comparison::Equal),
            ValueNe => Op::CompareValues(Comparison::NotEqual),
            ValueLt => Op::CompareValues(Comparison::Less),
            ValueLe => Op::CompareValues(Comparison::AtMost),
            ValueGt => Op::CompareValues(Comparison::Greater),
            ValueGe => Op::CompareValues(Comparison::AtLeast),
            GenEq => Op::Compare(Comparison::Equal),
            GenNe => Op::Compare(Comparison::NotEqual),
            GenLt => Op::Compare(Comparison::Less),
            GenLe => Op::Compare(Comparison::AtMost),
            GenGt => Op::Compare(Comparison::Greater),
            GenGe => Op::Compare(Comparison::AtLeast),
            Is => Op::CompareNodes(Ordering::Equal),
            Precedes => Op::CompareNodes(Ordering::Less),
            Follows => Op::CompareNodes(Ordering::Greater),
            Concat => {
                return self.function(&Name::name("concat").with_default_namespace(FN_NAMESPACE), operands.into(), at);
            }
            Range => Op::Range,
            Add => Op::Arithmetic(Arithmetic::Add),
            Sub => Op::Arithmetic(Arithmetic::Subtract),
            Mul => Op::Arithmetic(Arithmetic::Multiply),
            Div => Op::Arithmetic(Arithmetic::Divide),
            IntDiv => Op::Arithmetic(Arithmetic::DivideWhole),
            Mod => Op::Arithmetic(Arithmetic::Remainder),
            Union => Op::Union,
            Intersect => Op::Intersect,
            Except => Op::Except,
            Comma => Op::Sequence,
        };
        let operands = match op {
            Op::Arithmetic(_) if self.is_xpath1() => operands.map(as_number),
            Op::Compare(comparison) if self.is_xpath1() => {
                return Ok(Expr::new(xpath1::comparison(comparison, &operands), operands.into(), at));
            }
            Op::And | Op::Or => operands.map(truth),
            Op::Union | Op::Intersect | Op::Except => operands.map(sorted),
            _ => operands,
        };
        Ok(Expr::new(op, operands.into(), at))
    }

    fn apply(&mut self, apply: &ast::ApplyExpr, at: usize) -> Result<Expr> {
        let operand = self.path(&apply.path_expr)?;
        match &apply.operator {
            ast::ApplyOperator::SimpleMap(maps) => maps
                .iter()
                .try_fold(operand, |input, map| Ok(Expr::new(Op::Path(Join::Map), vec![input, self.path(map)?], at))),
            ast::ApplyOperator::Unary(signs) => {
                let is_negated = signs.iter().filter(|sign| **sign == ast::UnaryOperator::Minus).count() % 2 == 1;
                let sign = if is_negated { "-" } else { "+" };
                let label = format!("the sign {sign}");
                let operand = if self.is_xpath1() { as_number(operand) } else { operand };
                library::call(label, format!("{sign}$a0"), scalars::named(sign, 1), vec![operand], at)
                    .ok_or_else(unsupported)
            }
            ast::ApplyOperator::Cast(target) => cast("", "$a0", "cast as", target, operand, at),
            ast::ApplyOperator::Castable(target) => {
                cast("count($a0) le 1 and ", "$a0[1]", "castable as", target, operand, at)
            }
            ast::ApplyOperator::InstanceOf(wanted) => instance_of(operand, wanted, at),
            ast::ApplyOperator::Treat(wanted) => self.bind(Op::Let, String::new(), operand, |this| {
                let fits = instance_of(this.variable("", at)?, wanted, at)?;
                let cause = format!("the value is no instance of {}", wanted.display_representation());
                let cause = Expr::leaf(Op::Literal(Literal::String(cause.into())), at);
                let failure = this.defined("error(QName('', 'XPDY0050'), $a)", vec![cause], at)?;
                Ok(Expr::new(Op::If, vec![fits, this.variable("", at)?, failure], at))
            }),
        }
    }

    pub fn variable(&self, name: &str, at: usize) -> Result<Expr> {
        let Some((_, number, yields)) = self.context.variables.iter().rev().find(|(other, ..)| other == name) else {
            return Err(ExprError::new(format!("there is no variable ${name} (XPST0008)")).at(at));
        };
        Ok(Expr { yields: *yields, ..Expr::leaf(Op::Variable(*number), at) })
    }

    pub fn primary(&mut self, primary: &ast::PrimaryExprS) -> Result<Expr> {
        let at = self.place(primary.span);
        let op = match &primary.value {
            ast::PrimaryExpr::Literal(ast::Literal::Integer(number)) => match i128::try_from(number) {
                Ok(number) => Op::Literal(Literal::Integer(number)),
                Err(_) => return self.defined(&format!("xs:integer('{number}')"), Vec::new(), at),
            },
            ast::PrimaryExpr::Literal(ast::Literal::Decimal(number)) => Op::Literal(Literal::Decimal(*number)),
            ast::PrimaryExpr::Literal(ast::Literal::Double(number)) => Op::Literal(Literal::Double(number.0)),
            ast::PrimaryExpr::Literal(ast::Literal::String(text)) => {
                let words = text.split(|character| !is_name_character(character));
                self.quoted_names = words.map(expansion_for).fold(self.quoted_names, Expand::with);
                Op::Literal(Literal::String(text.as_str().into()))
            }
            ast::PrimaryExpr::VarRef(name) => return self.variable(&variable_key(name), at),
            ast::PrimaryExpr::Expr(inner) => match &inner.value {
                Some(inner) => return self.sequence(inner, at),
                None => Op::Sequence,
            },
            ast::PrimaryExpr::ContextItem => Op::ContextItem,
            // The parser spells a leading `/` as a call of `root`, which is nowhere in the text.
            ast::PrimaryExpr::FunctionCall(call) if call.name.span.end == 0 => Op::Document,
            ast::PrimaryExpr::FunctionCall(call) => {
                let arguments = self.list(&call.arguments)?;
                return self.function(&call.name.value, arguments, self.place(call.name.span));
            }
            _ => return Err(unsupported().at(at)),
        };
        Ok(Expr::leaf(op, at))
    }
}

/// `guard` and `value` are source for the engine, and `verb` is `cast as` or `castable as`.
fn cast(guard: &str, value: &str, verb: &str, target: &ast::SingleType, operand: Expr, at: usize) -> Result<Expr> {
    let (name, occurrence) = (&target.name.value, if target.optional { "?" } else { "" });
    let source =
        format!("{guard}{} {verb} {}{occurrence}", library::fit_for_cast(value, name), library::expanded(name));
    let call = library::call(format!("{verb} {}", name.full_name()), source, None, vec![operand], at);
    call.ok_or_else(|| ExprError::new(format!("there is no cast to {} (XPST0051)", name.full_name())).at(at))
}

fn instance_of(operand: Expr, wanted: &ast::SequenceType, at: usize) -> Result<Expr> {
    let ast::SequenceType::Item(ast::Item { item_type, occurrence }) = wanted else {
        return Ok(Expr::new(Op::Function(Function::Empty), vec![operand], at));
    };
    let item_type = match item_type {
        ast::ItemType::Item => ItemType::Any,
        ast::ItemType::KindTest(test) => ItemType::Node(kind_test(test, at)?),
        ast::ItemType::AtomicOrUnionType(name) => ItemType::Atomic(format!("$a0 instance of xs:{}", name.local_name())),
        _ => return Err(unsupported().at(at)),
    };
    let counts = match occurrence {
        ast::Occurrence::One => 1..=1,
        ast::Occurrence::Option => 0..=1,
        ast::Occurrence::Many => 0..=u64::MAX,
        ast::Occurrence::NonEmpty => 1..=u64::MAX,
    };
    Ok(Expr::new(Op::InstanceOf(item_type, counts), vec![operand], at))
}
