//! Parses an expression with xee's parser, within limits.
//!
//! That parser takes twice as long for each level of brackets. So the inside of a deep bracket is parsed as a piece
//! of its own, and the text around it gets a `0` in its place. Every piece keeps its positions in the whole.

use std::collections::HashMap;
use std::ops::Range;

use xee_xpath_ast::{Name, Namespaces, ParserError, VariableNames, ast};
use xee_xpath_lexer::{Token, lexer};
use xot::xmlname::NameStrInfo;

use super::context::OWN_PREFIXES;
use crate::attributes::NAMESPACE;
use crate::xpath::error::{ExprError, Result};

pub(super) const MAX_LENGTH: usize = 16_384;
const MAX_NESTING: usize = 64;
const LEVELS_PER_PIECE: usize = 3;

/// The syntax trees of an expression.
pub(super) struct Syntax {
    pub top: ast::Expr,
    /// What each `0` stands for, by its position.
    pub pieces: HashMap<usize, ast::Expr>,
}

/// An open bracket.
struct Bracket {
    inside: usize,
    /// `document-node(element())` is the one pair of brackets around another that holds no expression.
    holds_expression: bool,
    holds_brackets: bool,
}

/// `prefixes` has each prefix with its namespace.
pub(super) fn parse(text: &str, prefixes: &[(&str, &str)]) -> Result<Syntax> {
    if text.len() > MAX_LENGTH {
        return Err(ExprError::new(format!("an expression may have {MAX_LENGTH} bytes")).at(MAX_LENGTH));
    }
    let mut rest = without_needless_prefixes(text, prefixes);
    let (ranges, variables) = survey(&rest)?;
    let mut namespaces = Namespaces::default();
    namespaces.add(prefixes);
    let mut errors = Vec::new();
    let mut parse_piece = |piece: &str| match ast::XPath::parse(piece, &namespaces, &variables) {
        Ok(tree) => tree.0.value,
        Err(error) => {
            errors.push(error);
            ast::Expr(Vec::new())
        }
    };
    let mut pieces = HashMap::new();
    for range in ranges {
        pieces.insert(range.start, parse_piece(&(" ".repeat(range.start) + &rest[range.clone()])));
        rest.replace_range(range.clone(), &format!("{:<1$}", 0, range.len()));
    }
    let top = parse_piece(&rest);
    match errors.into_iter().min_by_key(|error| error.span().start) {
        Some(error) => Err(in_words(&error, text, prefixes).at(error.span().start)),
        None => Ok(Syntax { top, pieces }),
    }
}

/// The lexer stumbles over a prefix before a keyword, as in `jx:cast`. So one for JPXML is blanked out there.
fn without_needless_prefixes(text: &str, prefixes: &[(&str, &str)]) -> String {
    let mut plain = text.to_string();
    for (token, span) in lexer(text) {
        let is_prefix = text[span.end..].starts_with(':') && !text[span.end..].starts_with("::");
        if is_prefix && matches!(token, Token::NCName(prefix) if prefixes.contains(&(prefix, NAMESPACE))) {
            plain.replace_range(span.start..=span.end, &" ".repeat(span.len() + 1));
        }
    }
    plain
}

/// The expression that selects all the nodes that match a pattern of XSLT.
pub(super) fn selecting(pattern: &str) -> String {
    let selection = |alternative: &str| match alternative.trim() {
        "/" => "(/)".into(),
        path if path.starts_with('/') => path.into(),
        path => format!("//{path}"),
    };
    let (mut union, mut start, mut depth) = (String::new(), 0, 0);
    for (token, span) in lexer(pattern) {
        match token {
            Token::LeftParen | Token::LeftBracket => depth += 1,
            Token::RightParen | Token::RightBracket => depth -= 1,
            Token::Pipe if depth == 0 => {
                union += &format!("{} | ", selection(&pattern[start..span.start]));
                start = span.end;
            }
            _ => {}
        }
    }
    union + &selection(&pattern[start..])
}

/// The pieces, inner ones first, and the variables. The parser takes cubic time over variables that it is not told of.
fn survey(text: &str) -> Result<(Vec<Range<usize>>, VariableNames)> {
    let mut pieces = Vec::new();
    let mut variables = VariableNames::default();
    let mut open: Vec<Bracket> = Vec::new();
    let mut close = |open: &mut Vec<Bracket>, end: usize| {
        let is_deep = open.len().is_multiple_of(LEVELS_PER_PIECE);
        let bracket = open.pop().filter(|bracket| is_deep && bracket.holds_expression && bracket.holds_brackets);
        pieces.extend(bracket.map(|bracket| bracket.inside..end));
    };
    let mut previous = Token::Comma;
    for (token, span) in lexer(text) {
        match token {
            Token::LeftParen | Token::LeftBracket => {
                if open.len() == MAX_NESTING {
                    let cause = format!("an expression may have {MAX_NESTING} levels of brackets");
                    return Err(ExprError::new(cause).at(span.start));
                }
                if let Some(outer) = open.last_mut() {
                    outer.holds_brackets = true;
                }
                let holds_expression = previous != Token::DocumentNode;
                open.push(Bracket { inside: span.end, holds_expression, holds_brackets: false });
            }
            Token::RightParen | Token::RightBracket => close(&mut open, span.start),
            Token::LeftBrace => return Err(unsupported().at(span.start)),
            _ if previous == Token::Dollar => variables.extend([Name::name(&text[span])]),
            _ => {}
        }
        previous = token;
    }
    while !open.is_empty() {
        close(&mut open, text.len());
    }
    Ok((pieces, variables))
}

pub(crate) fn is_name_character(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '.' | '-')
}

pub(super) fn unsupported() -> ExprError {
    ExprError::new("the maps, arrays and function values of XPath 3 are not supported")
}

fn in_words(error: &ParserError, text: &str, prefixes: &[(&str, &str)]) -> ExprError {
    ExprError::new(match error {
        ParserError::UnknownPrefix { prefix, .. } => {
            let hint = if prefixes == OWN_PREFIXES { "; jx is JPXML's" } else { "" };
            format!("the prefix {prefix} is not declared{hint} (XPST0081)")
        }
        ParserError::UnknownType { name, .. } => format!("there is no type {} (XPST0051)", name.full_name()),
        ParserError::Reserved { name, .. } => format!("{name}(...) cannot be written so (XPST0003)"),
        _ => match text.get(error.span().into_range()) {
            Some(found) if error.span().start < text.trim_end().len() => {
                format!("{:?} cannot come here (XPST0003)", found.chars().take(40).collect::<String>())
            }
            _ => "the expression ends too early (XPST0003)".into(),
        },
    })
}
