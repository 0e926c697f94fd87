//! Reads the connectives and brackets of a predicate, and has `sqlparser` read each operand.
//!
//! Reading the connectives here gives the exact tokens of each part, and keeps one operand that the
//! parser does not take from costing the others their mutants.

use std::ops::Range;

use formt_core::Formula;
use sqlparser::ast::{BinaryOperator, Expr};
use sqlparser::dialect::Precedence;
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::Token;

use crate::statement::Statement;

/// The words that can follow a predicate.
const WORDS_AFTER_PREDICATE: &str = "CROSS DO EXCEPT FETCH FOR FULL GROUP HAVING INNER INTERSECT \
    INTO JOIN LEFT LIMIT LOCK NATURAL OFFSET ON ORDER QUALIFY RETURNING RIGHT SET STRAIGHT_JOIN THEN \
    UNION WHEN WHERE WINDOW WITH";

/// What is nested more deeply than this is left to the parser, as one operand.
const MAX_DEPTH: usize = 64;

/// The structure of one predicate.
pub(crate) struct ParsedPredicate {
    /// Its tokens, without any brackets around all of them.
    pub tokens: Range<usize>,
    pub formula: Formula,
    pub operands: Vec<ParsedOperand>,
    /// Each part comes after the parts inside it.
    pub parts: Vec<PredicatePart>,
    /// Whether it has an `OR` outside of all brackets.
    pub has_outer_or: bool,
}

/// An operand of a predicate.
pub(crate) struct ParsedOperand {
    pub tokens: Range<usize>,
    /// `None` if the parser does not take it.
    pub expr: Option<Expr>,
}

/// A part of a predicate that a mutant can negate.
pub(crate) struct PredicatePart {
    pub kind: PredicatePartKind,
    /// The indexes of the operands in it.
    pub operands: Range<usize>,
    pub tokens: Range<usize>,
}

#[derive(PartialEq)]
pub(crate) enum PredicatePartKind {
    Operand,
    /// A `NOT` and what follows it.
    Negation,
    /// Several parts with the same connective between them.
    Series,
}

/// Reads the predicates of one statement, by recursive descent.
pub(crate) struct PredicateReader<'a> {
    statement: &'a Statement<'a>,
    parser: Parser<'static>,
    /// The index of the next token.
    next: usize,
    depth: usize,
    operands: Vec<ParsedOperand>,
    parts: Vec<PredicatePart>,
}

impl<'a> PredicateReader<'a> {
    pub(crate) fn new(statement: &'a Statement<'a>) -> Self {
        let parser = statement.parser();
        Self { statement, parser, next: 0, depth: 0, operands: Vec::new(), parts: Vec::new() }
    }

    /// The predicate that starts at the token `start`, if any does.
    pub(crate) fn read_predicate(&mut self, start: usize) -> Option<ParsedPredicate> {
        self.next = start;
        self.depth = 0;
        let formula = self.read_disjunction();
        // These are taken even if reading has failed, so that the next predicate starts with none.
        let operands = std::mem::take(&mut self.operands);
        let parts = std::mem::take(&mut self.parts);
        let formula = formula?;
        let tokens = parts.last()?.tokens.clone();
        let has_outer_or = matches!(formula, Formula::Or(_)) && tokens.start == start;
        Some(ParsedPredicate { tokens, formula, operands, parts, has_outer_or })
    }

    fn read_disjunction(&mut self) -> Option<Formula> {
        self.read_series(Keyword::OR, Formula::Or, Self::read_conjunction)
    }

    fn read_conjunction(&mut self) -> Option<Formula> {
        self.read_series(Keyword::AND, Formula::And, Self::read_factor)
    }

    /// Reads one or more items with `connective` between them.
    fn read_series(
        &mut self,
        connective: Keyword,
        join: fn(Vec<Formula>) -> Formula,
        read_item: fn(&mut Self) -> Option<Formula>,
    ) -> Option<Formula> {
        let first_operand = self.operands.len();
        let start = self.next;
        let mut items = vec![read_item(self)?];
        let mut end = self.next;
        loop {
            // A hole here may hold more operands, or the next clause. What follows it tells which.
            let after_holes = self.skip_holes(end);
            if self.statement.keyword(after_holes) != connective {
                break;
            }
            self.next = after_holes + 1;
            let Some(item) = read_item(self) else { break };
            items.push(item);
            end = self.next;
        }
        self.next = end;
        if items.len() == 1 {
            return items.pop();
        }
        self.add_part(PredicatePartKind::Series, first_operand, start);
        Some(join(items))
    }

    /// Reads a negation, a predicate in brackets, or an operand. If it returns `None`, it has added
    /// no operand and no part.
    fn read_factor(&mut self) -> Option<Formula> {
        let start = self.next;
        if self.depth < MAX_DEPTH {
            let operand_count = self.operands.len();
            let part_count = self.parts.len();
            self.depth += 1;
            let nested = self.read_negation_or_group(start);
            self.depth -= 1;
            if nested.is_some() {
                return nested;
            }
            // Whatever was read is forgotten, and the same tokens are tried as one operand.
            self.operands.truncate(operand_count);
            self.parts.truncate(part_count);
        }
        self.read_operand(start)
    }

    fn read_negation_or_group(&mut self, start: usize) -> Option<Formula> {
        if self.statement.keyword(start) == Keyword::NOT {
            let first_operand = self.operands.len();
            self.next = start + 1;
            let inner = self.read_factor()?;
            self.add_part(PredicatePartKind::Negation, first_operand, start);
            return Some(Formula::Not(Box::new(inner)));
        }
        if !self.opens_group(start) {
            return None;
        }
        self.next = start + 1;
        let inner = self.read_disjunction()?;
        let closing_bracket = self.skip_holes(self.next);
        if *self.statement.token(closing_bracket) != Token::RParen {
            return None;
        }
        self.next = closing_bracket + 1;
        Some(inner)
    }

    /// Whether the token at `start` opens brackets around a predicate. Those around a subquery do
    /// not count, nor do those that an operand only starts with, as in `(a + 1) * 2 > 3`.
    fn opens_group(&self, start: usize) -> bool {
        let statement = self.statement;
        if *statement.token(start) != Token::LParen
            || statement.is_one_of(start + 1, "SELECT VALUES WITH")
        {
            return false;
        }
        let after_brackets = statement.at_same_depth(start).nth(1);
        after_brackets.is_none_or(|index| self.can_follow_operand(index))
    }

    fn read_operand(&mut self, start: usize) -> Option<Formula> {
        // The parser's result counts only if it ends where the tokens say that it should. It may
        // stop before holes at the end, since those need not be part of the operand.
        let longest_end = self.find_operand_end(start);
        let last_known_token = (start..longest_end).rfind(|&index| !self.statement.is_hole(index));
        let shortest_end = last_known_token.map_or(start, |index| index + 1);
        let operand = match self.parse_operand(start) {
            Some(parsed) if (shortest_end..=longest_end).contains(&parsed.tokens.end) => parsed,
            _ => ParsedOperand { tokens: start..longest_end, expr: None },
        };
        if operand.tokens.is_empty() {
            return None;
        }
        let index = self.operands.len();
        self.next = operand.tokens.end;
        self.operands.push(operand);
        self.add_part(PredicatePartKind::Operand, index, start);
        Some(Formula::Operand(index))
    }

    /// The operand at `start`, as the parser sees it.
    fn parse_operand(&mut self, start: usize) -> Option<ParsedOperand> {
        while self.parser.index() > start {
            self.parser.prev_token();
        }
        while self.parser.index() < start {
            self.parser.advance_token();
        }
        // In each dialect, the operators within an operand bind more tightly than `NOT`, and the
        // connectives more loosely.
        let precedence = self.statement.dialect.prec_value(Precedence::UnaryNot);
        let expr = self.parser.parse_subexpr(precedence).ok()?;
        if let Expr::BinaryOp {
            op: BinaryOperator::And | BinaryOperator::Or | BinaryOperator::Xor,
            ..
        } = expr
        {
            return None;
        }
        let end = self.parser.index().min(self.statement.indexes().end);
        Some(ParsedOperand { tokens: start..end, expr: Some(expr) })
    }

    /// The end of the operand at `start`, judged by its tokens alone.
    fn find_operand_end(&self, start: usize) -> usize {
        let statement = self.statement;
        let mut is_in_between = false;
        for index in statement.at_same_depth(start) {
            match statement.keyword(index) {
                Keyword::BETWEEN => is_in_between = true,
                // The `AND` of `BETWEEN a AND b` is no connective.
                Keyword::AND if is_in_between => is_in_between = false,
                _ if statement.is_hole(index) => {}
                // Where a value is due, such a word is a name: a column `offset`, or a function `left`.
                _ if statement.is_one_of(index, WORDS_AFTER_PREDICATE)
                    && (index == start || self.needs_value_after(index - 1)) => {}
                _ if self.can_follow_operand(index) => return index,
                _ => {}
            }
        }
        statement.indexes().end.max(start)
    }

    /// Whether the token at `index` cannot be the last of an operand.
    fn needs_value_after(&self, index: usize) -> bool {
        use Token::{AtSign, Colon, Div, Minus, Mul, Plus, StringConcat};
        let statement = self.statement;
        matches!(statement.token(index), AtSign | Colon | Div | Minus | Mul | Plus | StringConcat)
            || statement.relation(index).is_some()
            || statement.is_one_of(index, "AND BETWEEN ILIKE LIKE")
    }

    fn can_follow_operand(&self, index: usize) -> bool {
        let statement = self.statement;
        matches!(statement.token(index), Token::Comma | Token::EOF | Token::RParen)
            || statement.is_one_of(index, "AND OR")
            || statement.is_one_of(index, WORDS_AFTER_PREDICATE)
            || statement.is_hole(index)
    }

    /// The first token from `index` on that is no hole.
    fn skip_holes(&self, mut index: usize) -> usize {
        while self.statement.is_hole(index) {
            index += 1;
        }
        index
    }

    /// Adds the part that has just been read, from the token `start` and the operand `first_operand` on.
    fn add_part(&mut self, kind: PredicatePartKind, first_operand: usize, start: usize) {
        let operands = first_operand..self.operands.len();
        self.parts.push(PredicatePart { kind, operands, tokens: start..self.next });
    }
}
