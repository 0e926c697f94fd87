//! Works out what is certain of an operand in every database, and whether it can be mutated.
//!
//! Little is certain. SQLite may compare a column with numbers as text, whatever its declared type,
//! so `x > 10` does not imply `x > 5`. And it takes the collation from the left side, so `a < b` need
//! not be `b > a`.

use std::ops::Range;

use formt_core::site::{Omission, Term};
use formt_core::{Comparison, Meaning, Operand, Relation, RightSideKind};
use sqlparser::ast::{Expr, Value};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::clauses::PredicateClause;
use crate::nullity::{
    MAY_BE_NULL, NEVER_NULL, is_comparison_operator, literal_or_parameter, nullity,
};
use crate::reader::ParsedOperand;
use crate::statement::Statement;

// The prover relates two operands only if they are in the same epoch. So epochs say here which
// operands may be related.

/// The epoch of most operands.
const SHARED_EPOCH: u32 = 0;
/// The epoch of comparisons whose left side sorts after their right, so that the prover does not
/// take `b > a` for `a < b`.
const REVERSED_COMPARISON_EPOCH: u32 = 1;
/// From here on, an epoch has one operand, which is related to no other.
const FIRST_UNSHARED_EPOCH: u32 = 2;

/// The operands of one predicate.
pub(crate) struct AnalysedTerms {
    /// One for each operand.
    pub terms: Vec<Term>,
    /// The tokens of each operand that is not examined, with the reason.
    pub omissions: Vec<(Range<usize>, Omission)>,
}

/// An operand that compares two sides, by token indexes.
pub(crate) struct ComparisonTokens {
    pub left: Range<usize>,
    pub operator: usize,
    pub relation: Relation,
    pub right: Range<usize>,
}

/// Analyses the `operands` of the predicate that follows `clause`.
pub(crate) fn analyse_terms(
    statement: &Statement<'_>,
    clause: &PredicateClause,
    operands: &[ParsedOperand],
) -> AnalysedTerms {
    // Text in a hole or in another string may join or negate the operands in any way. Then nothing
    // can be proved from how they are related.
    let all_tokens = operands[0].tokens.start..operands[operands.len() - 1].tokens.end;
    let is_fragment = statement.is_one_of(clause.keyword_index, "AND OR");
    let is_fully_known = !is_fragment && !statement.has_hole(&all_tokens);

    let mut terms = Vec::new();
    let mut omissions = Vec::new();
    for (unshared_epoch, operand) in (FIRST_UNSHARED_EPOCH..).zip(operands) {
        let meaning = meaning(statement, operand);
        let epoch = if is_fully_known && is_repeatable(statement, &operand.tokens) {
            shared_epoch(&meaning)
        } else {
            unshared_epoch
        };
        let nullity = match &operand.expr {
            _ if matches!(meaning, Meaning::Fixed(_)) => NEVER_NULL,
            Some(expr) if is_fully_known => nullity(expr),
            _ => MAY_BE_NULL,
        };
        let mut is_pinned = is_completed_at_run_time(statement, operand);
        if !is_pinned && let Some(omission) = reason_to_omit(statement, operand) {
            omissions.push((operand.tokens.clone(), omission));
            is_pinned = true;
        }
        let has_twin = matches!(&meaning, Meaning::Compare(comparison) if comparison.relation.twin().is_some());
        let text = statement.on_one_line(&operand.tokens);
        let operand = Operand { text, meaning, epoch, has_effects: false };
        terms.push(Term { operand, nullity, has_twin, is_pinned });
    }
    AnalysedTerms { terms, omissions }
}

/// The sides and the operator of `operand`, if it is one plain comparison.
pub(crate) fn find_comparison(
    statement: &Statement<'_>,
    operand: &ParsedOperand,
) -> Option<ComparisonTokens> {
    if !matches!(&operand.expr, Some(Expr::BinaryOp { op, .. }) if is_comparison_operator(op)) {
        return None;
    }
    let Range { start, end } = operand.tokens;
    let outer_tokens = statement.at_same_depth(start).take_while(|&index| index < end);
    let operators: Vec<_> =
        outer_tokens.filter_map(|index| Some((index, statement.relation(index)?))).collect();
    // Databases do not agree on how `a = b < c` groups, so there has to be only one.
    let [(operator, relation)] = operators[..] else { return None };
    Some(ComparisonTokens { left: start..operator, operator, relation, right: operator + 1..end })
}

fn meaning(statement: &Statement<'_>, operand: &ParsedOperand) -> Meaning {
    let Some(expr) = &operand.expr else { return Meaning::Flag };
    if let Expr::BinaryOp { left, right, .. } = expr
        && let Some(tokens) = find_comparison(statement, operand)
    {
        // Digits with a hole in them are no literal.
        if let Some(left) = integer_literal(left)
            && let Some(right) = integer_literal(right)
            && !statement.has_hole(&operand.tokens)
        {
            return Meaning::Fixed(Some(tokens.relation.admits(left.cmp(&right))));
        }
        let right_kind = match literal_or_parameter(right) {
            Some(_) => RightSideKind::Constant,
            None => RightSideKind::Unknown,
        };
        return Meaning::Compare(Comparison {
            left: statement.on_one_line(&tokens.left),
            relation: tokens.relation,
            right: statement.on_one_line(&tokens.right),
            right_kind,
            is_primitive: false,
        });
    }
    match integer_literal(expr) {
        Some(number) => Meaning::Fixed(Some(number != 0)),
        None => Meaning::Flag,
    }
}

/// The value of an integer literal. `TRUE` and `FALSE` count as 1 and 0.
fn integer_literal(expr: &Expr) -> Option<i64> {
    match literal_or_parameter(expr)? {
        Value::Number(digits, _) => digits.parse().ok(),
        Value::Boolean(truth) => Some(i64::from(*truth)),
        _ => None,
    }
}

fn shared_epoch(meaning: &Meaning) -> u32 {
    match meaning {
        Meaning::Compare(comparison) if comparison.left > comparison.right => {
            REVERSED_COMPARISON_EPOCH
        }
        _ => SHARED_EPOCH,
    }
}

/// Whether the same text is sure to have the same value. Each bare `?` is another parameter, and a
/// function may be `random`.
fn is_repeatable(statement: &Statement<'_>, tokens: &Range<usize>) -> bool {
    !tokens.clone().any(|index| {
        let is_call = matches!(statement.token(index), Token::Word(_))
            && *statement.token(index + 1) == Token::LParen
            && index + 1 < tokens.end
            && !statement.is_one_of(index, "IN");
        is_call || statement.written(index) == "?" || statement.keyword(index) == Keyword::SELECT
    })
}

/// Whether it depends on text that is only known at run time what the operand is, or where it ends.
fn is_completed_at_run_time(statement: &Statement<'_>, operand: &ParsedOperand) -> bool {
    let tokens = &operand.tokens;
    let is_only_holes = tokens.clone().all(|index| statement.is_hole(index));
    let is_name = matches!(operand.expr, Some(Expr::Identifier(_) | Expr::CompoundIdentifier(_)));
    if is_only_holes || (is_name && statement.has_hole(tokens)) {
        return true;
    }
    // An operand that tests nothing may be just the left side of a test that later text completes.
    let has_test = tokens.clone().any(|index| {
        statement.relation(index).is_some()
            || statement.is_one_of(index, "BETWEEN EXISTS ILIKE IN IS LIKE")
    });
    let next = (tokens.end..).find(|&index| *statement.token(index) != Token::RParen);
    let is_followed_by_hole = next.is_some_and(|index| statement.is_hole(index));
    // A string that ends with a space is meant to have more appended.
    let is_followed_by_final_space = statement.source.text[statement.bytes(tokens).end..] == *" ";
    !has_test && (is_followed_by_hole || is_followed_by_final_space)
}

fn reason_to_omit(statement: &Statement<'_>, operand: &ParsedOperand) -> Option<Omission> {
    let tokens = &operand.tokens;
    // SQLite refuses a full-text `MATCH` unless it is one of the parts that are joined by `AND`.
    let mut outer_tokens =
        statement.at_same_depth(tokens.start + 1).take_while(|&index| index < tokens.end);
    if outer_tokens.any(|index| statement.keyword(index) == Keyword::MATCH) {
        return Some(Omission::SqlShape);
    }
    let ends_with_unnumbered_parameter = statement.written(tokens.end - 1) == "$";
    if operand.expr.is_none()
        || ends_with_unnumbered_parameter
        || may_end_in_next_clause(statement, tokens)
    {
        return Some(Omission::SqlSyntax);
    }
    None
}

/// Whether the last token ends with a hole that may hold the next clause, as `?{order}` does. A
/// mutant's closing bracket would then come after that clause.
fn may_end_in_next_clause(statement: &Statement<'_>, tokens: &Range<usize>) -> bool {
    let last_token = statement.written(tokens.end - 1);
    let ends_with_hole =
        statement.has_hole(&(tokens.end - 1..tokens.end)) && last_token.ends_with('}');
    // A program that appends fragments, or that has several `?{…}`, is numbering its parameters.
    let numbers_its_parameters =
        statement.is_one_of(0, "AND OR") || statement.source.text.matches("?{").count() > 1;
    let hole_is_value = last_token.starts_with('{')
        || last_token.starts_with("${")
        || (last_token.starts_with("?{") && numbers_its_parameters);
    let predicate_goes_on = statement.is_one_of(tokens.end, "AND OR");
    ends_with_hole && !hole_is_value && !predicate_goes_on
}
