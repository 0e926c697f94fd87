//! Reads the connectives of a predicate, and lets the parser read each operand.

use std::ops::Range;

use formt_core::Formula;
use sqlparser::ast::{BinaryOperator, Expr};
use sqlparser::dialect::Precedence;
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use crate::terms::relation;
use crate::tokens::Statement;

/// The words that can follow a predicate.
const FOLLOWERS: &str = "CROSS DO EXCEPT FETCH FOR FULL GROUP HAVING INNER INTERSECT INTO JOIN LEFT \
    LIMIT LOCK NATURAL OFFSET ON ORDER QUALIFY RETURNING RIGHT SET STRAIGHT_JOIN THEN UNION WHEN \
    WHERE WINDOW WITH";

/// Deeper brackets are left to the parser, as one operand.
const MOST_DEPTH: usize = 64;

/// One predicate.
pub(crate) struct Reading {
    /// Its tokens, without any brackets around all of them.
    pub tokens: Range<usize>,
    pub formula: Formula,
    pub leaves: Vec<Leaf>,
    /// A part comes after those inside it.
    pub parts: Vec<Part>,
    /// It has an `OR` outside of all brackets.
    pub has_bare_or: bool,
}

/// An operand.
pub(crate) struct Leaf {
    pub tokens: Range<usize>,
    /// `None` if the parser does not take it.
    pub expr: Option<Expr>,
}

/// An operand, a negation, or several parts with one connective between them.
pub(crate) struct Part {
    /// The operands in it.
    pub places: Range<usize>,
    pub tokens: Range<usize>,
    pub is_negation: bool,
}

/// Reads the predicates of one statement.
pub(crate) struct Reader<'a> {
    statement: &'a Statement<'a>,
    parser: Parser<'static>,
    at: usize,
    depth: usize,
    leaves: Vec<Leaf>,
    parts: Vec<Part>,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(statement: &'a Statement<'a>) -> Self {
        let (parser, leaves, parts) = (statement.parser(), Vec::new(), Vec::new());
        Self { statement, parser, at: 0, depth: 0, leaves, parts }
    }

    /// The predicate that starts at the token `start`, if any does.
    pub(crate) fn predicate(&mut self, start: usize) -> Option<Reading> {
        (self.at, self.depth) = (start, 0);
        let formula = self.disjunction();
        let (leaves, parts) = (std::mem::take(&mut self.leaves), std::mem::take(&mut self.parts));
        let (formula, tokens) = (formula?, parts.last()?.tokens.clone());
        let has_bare_or = matches!(formula, Formula::Or(_)) && tokens.start == start;
        Some(Reading { tokens, formula, leaves, parts, has_bare_or })
    }

    fn disjunction(&mut self) -> Option<Formula> {
        self.series(Keyword::OR, Formula::Or, Self::conjunction)
    }

    fn conjunction(&mut self) -> Option<Formula> {
        self.series(Keyword::AND, Formula::And, Self::factor)
    }

    fn series(
        &mut self,
        connective: Keyword,
        join: fn(Vec<Formula>) -> Formula,
        read: fn(&mut Self) -> Option<Formula>,
    ) -> Option<Formula> {
        let (first, start) = (self.leaves.len(), self.at);
        let mut items = vec![read(self)?];
        loop {
            // A hole here may hold more operands, or the next clause.
            let (end, next) = (self.at, self.past_holes(self.at));
            self.at = next + 1;
            match (self.statement.keyword(next) == connective).then(|| read(self)).flatten() {
                Some(item) => items.push(item),
                None => break self.at = end,
            }
        }
        if items.len() == 1 {
            return items.pop();
        }
        self.close(first, start, false);
        Some(join(items))
    }

    /// Reads a negation, a predicate in brackets, or an operand. With `None`, nothing has been added.
    fn factor(&mut self) -> Option<Formula> {
        let (first, parts, start) = (self.leaves.len(), self.parts.len(), self.at);
        let is_negation = self.statement.keyword(start) == Keyword::NOT;
        if self.depth < MOST_DEPTH && (is_negation || self.is_group(start)) {
            (self.at, self.depth) = (start + 1, self.depth + 1);
            let inner = if is_negation { self.factor() } else { self.disjunction() };
            self.depth -= 1;
            let close = self.past_holes(self.at);
            match inner {
                Some(inner) if is_negation => {
                    self.close(first, start, true);
                    return Some(Formula::Not(Box::new(inner)));
                }
                Some(inner) if *self.statement.token(close) == Token::RParen => {
                    self.at = close + 1;
                    return Some(inner);
                }
                _ => {
                    self.leaves.truncate(first);
                    self.parts.truncate(parts);
                }
            }
        }
        self.operand(start)
    }

    /// Whether brackets open at `start` that hold no query, and are no side of a comparison.
    fn is_group(&self, start: usize) -> bool {
        let statement = self.statement;
        *statement.token(start) == Token::LParen
            && !statement.is_among(start + 1, "SELECT VALUES WITH")
            && statement.level(start).nth(1).is_none_or(|after| self.ends_operand(after))
    }

    fn operand(&mut self, start: usize) -> Option<Formula> {
        let end = self.scan(start);
        // Holes at the end may be no part of it.
        let shortest =
            (start..end).rfind(|&at| !self.statement.is_hole(at)).map_or(start, |at| at + 1);
        let parsed = self.parse(start).filter(|(_, own)| (shortest..=end).contains(own));
        let (expr, end) = parsed.map_or((None, end), |(expr, end)| (Some(expr), end));
        if end == start {
            return None;
        }
        self.at = end;
        self.leaves.push(Leaf { tokens: start..end, expr });
        self.close(self.leaves.len() - 1, start, false);
        Some(Formula::Operand(self.leaves.len() - 1))
    }

    /// The operand at `start` as the parser sees it, and its end.
    fn parse(&mut self, start: usize) -> Option<(Expr, usize)> {
        while self.parser.index() > start {
            self.parser.prev_token();
        }
        while self.parser.index() < start {
            self.parser.advance_token();
        }
        // Each dialect ranks its operators above `NOT`, and its connectives below.
        let expr = self
            .parser
            .parse_subexpr(self.statement.dialect.prec_value(Precedence::UnaryNot))
            .ok()?;
        let is_joined = matches!(
            expr,
            Expr::BinaryOp {
                op: BinaryOperator::And | BinaryOperator::Or | BinaryOperator::Xor,
                ..
            }
        );
        (!is_joined).then(|| (expr, self.parser.index().min(self.statement.all().end)))
    }

    /// The end of the operand at `start`, by its tokens alone. The parser has to agree.
    fn scan(&self, start: usize) -> usize {
        let (statement, mut is_between) = (self.statement, false);
        let mut ends = |&at: &usize| match statement.keyword(at) {
            Keyword::BETWEEN => {
                is_between = true;
                false
            }
            Keyword::AND if is_between => !std::mem::take(&mut is_between),
            _ if statement.is_hole(at) => false,
            // A column may be called `offset`, and a function `left`.
            _ if statement.is_among(at, FOLLOWERS) => at > start && !self.awaits_value(at - 1),
            _ => self.ends_operand(at),
        };
        statement.level(start).find(|at| ends(at)).unwrap_or(statement.all().end).max(start)
    }

    /// Whether the token at `at` cannot be the last of an operand.
    fn awaits_value(&self, at: usize) -> bool {
        use Token::{AtSign, Colon, Div, Minus, Mul, Plus, StringConcat};
        let token = self.statement.token(at);
        matches!(token, AtSign | Colon | Div | Minus | Mul | Plus | StringConcat)
            || relation(token).is_some()
            || self.statement.is_among(at, "AND BETWEEN ILIKE LIKE")
    }

    fn ends_operand(&self, at: usize) -> bool {
        let statement = self.statement;
        matches!(statement.token(at), Token::Comma | Token::EOF | Token::RParen)
            || statement.is_among(at, "AND OR")
            || statement.is_among(at, FOLLOWERS)
            || statement.is_hole(at)
    }

    fn past_holes(&self, at: usize) -> usize {
        (at..).find(|&at| !self.statement.is_hole(at)).unwrap_or(at)
    }

    /// Notes the part that has the operands from `first` on, and has been read from `start` on.
    fn close(&mut self, first: usize, start: usize, is_negation: bool) {
        let (places, tokens) = (first..self.leaves.len(), start..self.at);
        self.parts.push(Part { places, tokens, is_negation });
    }
}
