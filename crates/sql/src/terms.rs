//! What is certain of an operand, in every database.
//!
//! That is little. SQLite may compare a column with numbers as text, whatever its declared type, so
//! nothing follows from `x > 10` for `x > 5`. And it takes the collation from the left side, so
//! `a < b` need not be `b > a`.

use std::ops::Range;

use formt_core::site::{Omission, Term};
use formt_core::{Comparison, Meaning, Nullity, Operand, Relation, Side};
use sqlparser::ast::{BinaryOperator, Expr, InTarget, UnaryOperator, Value};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::reader::Leaf;
use crate::tokens::Statement;

/// The epochs below this are shared: one for each way round of a comparison's sides.
const FIRST_OWN_EPOCH: u32 = 2;

/// The terms of `leaves`, and the tokens of those that are not examined, with the reason.
/// With `is_piece`, they are joined to a predicate that starts in another string.
pub(crate) fn of(
    statement: &Statement<'_>,
    leaves: &[Leaf],
    is_piece: bool,
) -> (Vec<Term>, Vec<(Range<usize>, Omission)>) {
    // Text that is not known may join or negate the operands in any way.
    let all = leaves[0].tokens.start..leaves[leaves.len() - 1].tokens.end;
    let is_whole = !is_piece && !statement.has_hole(&all);
    let (mut terms, mut omissions) = (Vec::new(), Vec::new());
    for (own_epoch, leaf) in (FIRST_OWN_EPOCH..).zip(leaves) {
        let meaning = meaning(statement, leaf);
        let epoch = match &meaning {
            _ if !is_whole || !is_repeatable(statement, &leaf.tokens) => own_epoch,
            Meaning::Compare(sides) => u32::from(sides.left > sides.right),
            _ => 0,
        };
        let nullity = match &leaf.expr {
            _ if matches!(meaning, Meaning::Fixed(_)) => Nullity::Follows(Vec::new()),
            Some(expr) if is_whole => nullity(expr),
            _ => Nullity::Open(Vec::new()),
        };
        let is_unknown = is_unknown(statement, leaf);
        let omission = omission(statement, leaf).filter(|_| !is_unknown);
        omissions.extend(omission.map(|omission| (leaf.tokens.clone(), omission)));
        terms.push(Term {
            has_twin: matches!(&meaning, Meaning::Compare(sides) if sides.relation.twin().is_some()),
            is_pinned: is_unknown || omission.is_some(),
            operand: Operand { text: statement.line(&leaf.tokens), meaning, epoch, effects: false },
            nullity,
        });
    }
    (terms, omissions)
}

/// Whether the operand is only known at run time. So is one word with a hole in it, and a value
/// that the text after it may compare with something.
fn is_unknown(statement: &Statement<'_>, Leaf { tokens, expr }: &Leaf) -> bool {
    let is_test = |at: usize| {
        relation(statement.token(at)).is_some()
            || statement.is_among(at, "BETWEEN EXISTS ILIKE IN IS LIKE")
    };
    let next = (tokens.end..).find(|&at| *statement.token(at) != Token::RParen);
    // A string that ends with a space is there to be added to.
    let is_last = statement.source.text[statement.bytes(tokens).end..] == *" ";
    let goes_on = is_last || next.is_some_and(|at| statement.is_hole(at));
    let is_word = matches!(expr, Some(Expr::Identifier(_) | Expr::CompoundIdentifier(_)));
    tokens.clone().all(|at| statement.is_hole(at))
        || is_word && statement.has_hole(tokens)
        || goes_on && !tokens.clone().any(is_test)
}

fn omission(statement: &Statement<'_>, Leaf { tokens, expr }: &Leaf) -> Option<Omission> {
    // SQLite has to find a full-text search among the parts that are joined by AND.
    let mut outer = statement.level(tokens.start + 1).take_while(|&at| at < tokens.end);
    if outer.any(|at| statement.keyword(at) == Keyword::MATCH) {
        return Some(Omission::SqlShape);
    }
    let lacks_number = statement.written(tokens.end - 1) == "$";
    (expr.is_none() || lacks_number || may_run_on(statement, tokens)).then_some(Omission::SqlSyntax)
}

/// Whether a hole is glued to the end of `tokens` that may hold the next clause, as in `?{order}`.
fn may_run_on(statement: &Statement<'_>, tokens: &Range<usize>) -> bool {
    let last = statement.written(tokens.end - 1);
    // Programs number their parameters where they add a piece at a time, or number several.
    let is_numbered =
        statement.is_among(0, "AND OR") || statement.source.text.matches("?{").count() > 1;
    let is_value =
        last.starts_with('{') || last.starts_with("${") || last.starts_with("?{") && is_numbered;
    statement.has_hole(&(tokens.end - 1..tokens.end))
        && last.ends_with('}')
        && !is_value
        && !statement.is_among(tokens.end, "AND OR")
}

/// Whether the same text is sure to have the same value. Each bare `?` is another parameter, and a
/// function may be `random`.
fn is_repeatable(statement: &Statement<'_>, tokens: &Range<usize>) -> bool {
    !tokens.clone().any(|at| {
        let is_call = matches!(statement.token(at), Token::Word(_))
            && *statement.token(at + 1) == Token::LParen
            && at + 1 < tokens.end
            && !statement.is_among(at, "IN");
        is_call || statement.written(at) == "?" || statement.keyword(at) == Keyword::SELECT
    })
}

/// The token that compares the two sides of `leaf`, and how.
pub(crate) fn comparison(statement: &Statement<'_>, leaf: &Leaf) -> Option<(usize, Relation)> {
    let outer = statement.level(leaf.tokens.start).take_while(|&at| at < leaf.tokens.end);
    let found = Vec::from_iter(outer.filter_map(|at| Some((at, relation(statement.token(at))?))));
    // Databases do not agree on how `a = b < c` groups.
    let is_comparison = matches!(&leaf.expr, Some(Expr::BinaryOp { op, .. }) if compares(op));
    (is_comparison && found.len() == 1).then(|| found[0])
}

/// The comparison that `token` stands for.
pub(crate) fn relation(token: &Token) -> Option<Relation> {
    match token {
        Token::Lt => Some(Relation::Less),
        Token::LtEq => Some(Relation::AtMost),
        Token::Eq | Token::DoubleEq => Some(Relation::Equal),
        Token::Neq => Some(Relation::Unequal),
        Token::GtEq => Some(Relation::AtLeast),
        Token::Gt => Some(Relation::Greater),
        _ => None,
    }
}

fn compares(operator: &BinaryOperator) -> bool {
    use BinaryOperator::{Eq, Gt, GtEq, Lt, LtEq, NotEq};
    matches!(operator, Eq | Gt | GtEq | Lt | LtEq | NotEq)
}

fn meaning(statement: &Statement<'_>, leaf: &Leaf) -> Meaning {
    let number = |expr: &Expr| match value(expr)? {
        Value::Number(digits, _) => digits.parse::<i64>().ok(),
        Value::Boolean(truth) => Some(i64::from(*truth)),
        _ => None,
    };
    let has_hole = statement.has_hole(&leaf.tokens);
    match (&leaf.expr, comparison(statement, leaf)) {
        (Some(Expr::BinaryOp { left, right, .. }), Some((at, relation))) => {
            if let (Some(left), Some(right), false) = (number(left), number(right), has_hole) {
                return Meaning::Fixed(Some(relation.admits(left.cmp(&right))));
            }
            let side = if value(right).is_some() { Side::Constant } else { Side::Unknown };
            let [left, right] =
                [leaf.tokens.start..at, at + 1..leaf.tokens.end].map(|side| statement.line(&side));
            Meaning::Compare(Comparison { left, relation, right, side, is_primitive: false })
        }
        (expr, _) => match expr.as_ref().and_then(number) {
            Some(number) => Meaning::Fixed(Some(number != 0)),
            None => Meaning::Flag,
        },
    }
}

fn nullity(expr: &Expr) -> Nullity {
    let strict = |sides: &[&Expr], is_only_way: bool| {
        let names = Vec::from_iter(sides.iter().filter_map(|side| name(side)));
        let is_known = |side: &&Expr| name(side).is_some() || is_literal(side);
        if is_only_way && sides.iter().all(is_known) {
            Nullity::Follows(names)
        } else {
            Nullity::Open(names)
        }
    };
    match expr {
        Expr::IsNull(inner) | Expr::IsNotNull(inner) => match name(inner) {
            Some(name) => Nullity::Tests(name, matches!(expr, Expr::IsNull(_))),
            None => Nullity::Follows(Vec::new()),
        },
        Expr::Exists { .. } | Expr::IsDistinctFrom(..) | Expr::IsNotDistinctFrom(..) => {
            Nullity::Follows(Vec::new())
        }
        Expr::BinaryOp { left, op, right } if compares(op) => strict(&[left, right], true),
        Expr::Like { expr, pattern, any: false, .. }
        | Expr::ILike { expr, pattern, any: false, .. } => strict(&[expr, pattern], false),
        Expr::Between { expr, .. } => strict(&[expr], false),
        // NULL is not in an empty list, and a query may give one.
        Expr::In { expr, target: InTarget::List(list), .. } if !list.is_empty() => {
            strict(&[expr], list.iter().all(is_literal))
        }
        other => strict(&[other], true),
    }
}

/// The name of a column, or of a parameter that has one.
fn name(expr: &Expr) -> Option<String> {
    let is_named = matches!(expr, Expr::Identifier(_) | Expr::CompoundIdentifier(_))
        || matches!(value(expr), Some(Value::Placeholder(name)) if name != "?");
    match expr {
        Expr::Cast { expr, kind: sqlparser::ast::CastKind::DoubleColon, .. }
            if value(expr).is_some() =>
        {
            name(expr)
        }
        _ => is_named.then(|| expr.to_string()),
    }
}

/// Whether it is a literal other than NULL.
fn is_literal(expr: &Expr) -> bool {
    match expr {
        Expr::UnaryOp { op: UnaryOperator::Minus, expr } => is_literal(expr),
        _ => value(expr).is_some_and(|value| !matches!(value, Value::Null | Value::Placeholder(_))),
    }
}

fn value(expr: &Expr) -> Option<&Value> {
    if let Expr::Value(value) = expr { Some(&value.value) } else { None }
}
