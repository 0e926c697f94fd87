//! Where the predicates of a statement start, and which of them have to stay as they are.

use std::ops::Range;

use formt_core::site::{Omission, Query};
use formt_core::{Candidate, Digest};
use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::reader::{Reader, Reading};
use crate::tokens::{Script, Statement};
use crate::{Lifted, Predicate, mutants, terms};

/// The mutants of a predicate grow with the square of its length.
const MOST_OPERANDS: usize = 250;

/// The start of a predicate.
struct Clause {
    /// The keyword before it.
    at: usize,
    candidate: Candidate,
    /// The database holds it against other SQL, or runs it only in some shapes.
    is_fixed: bool,
}

/// What has been met within one pair of brackets, or one `CASE`.
#[derive(Default)]
struct Level {
    /// It is a `CASE` whose `WHEN`s have predicates, and no values.
    is_search: bool,
    /// For each join that may still get its `ON`, whether it is a full one.
    joins: Vec<bool>,
    /// Between `ON CONFLICT` and `DO`.
    is_in_conflict: bool,
}

/// The predicates of `script`, in order.
pub(crate) fn predicates(script: &Script<'_>) -> Vec<Predicate> {
    let mut found = Vec::new();
    for statement in &script.statements {
        let digest = Digest::of(statement.spelling(&statement.all()));
        let mut add = |tokens: Range<usize>, body| {
            let (text, spelling) = (statement.line(&tokens), statement.spelling(&tokens));
            let range = statement.bytes(&tokens);
            found.push(Predicate { range, text, spelling, statement: digest, body });
        };
        let mut reader = Reader::new(statement);
        for clause in clauses(statement) {
            if let Some(reading) = reader.predicate(clause.at + 1) {
                lift(statement, &clause, &reading, &mut add);
            }
        }
        for body in statement.all().filter(|&at| is_routine(statement.token(at))) {
            add(body..body + 1, Err(Omission::SqlSyntax));
        }
    }
    found.sort_by_key(|predicate| predicate.range.start);
    found
}

/// Hands `add` the predicate, and each part of it that gets no mutants.
fn lift(
    statement: &Statement<'_>,
    clause: &Clause,
    reading: &Reading,
    add: &mut impl FnMut(Range<usize>, Result<Lifted, Omission>),
) {
    let whole = reading.tokens.clone();
    if reading.leaves.len() > MOST_OPERANDS {
        return add(whole, Err(Omission::SqlSyntax));
    }
    let (terms, omissions) =
        terms::of(statement, &reading.leaves, statement.is_among(clause.at, "AND OR"));
    // In " AND a OR b", what stands before the piece is joined to `a` alone.
    let is_torn = statement.keyword(clause.at) == Keyword::AND && reading.has_bare_or;
    let (form, candidate) = (reading.formula.form(), clause.candidate);
    let query = Query { form, terms, candidate, variants: Vec::new() };
    let mutants = mutants::of(statement, reading, &query);
    match (mutants.is_empty(), clause.is_fixed, is_torn) {
        (false, true, _) => return add(whole, Err(Omission::SqlShape)),
        (false, _, true) => return add(whole, Err(Omission::SqlSyntax)),
        (false, ..) => add(whole, Ok(Lifted { query, mutants })),
        (true, ..) => {}
    }
    omissions.into_iter().for_each(|(tokens, omission)| add(tokens, Err(omission)));
}

fn clauses(statement: &Statement<'_>) -> Vec<Clause> {
    use Keyword::{AND, CASE, CONFLICT, DO, DUPLICATE, HAVING, JOIN, ON, OR, USING, WHEN, WHERE};
    let (is_fixed, repeats) = (rests_on_index(statement), repeats_expressions(statement));
    let (mut level, mut around, mut clauses) = (Level::default(), Vec::new(), Vec::new());
    let piece = statement.all().find(|&at| !statement.is_hole(at));
    for at in statement.all() {
        let (keyword, next) = (statement.keyword(at), statement.keyword(at + 1));
        let mut add = |candidate, is_own_fixed: bool| {
            clauses.push(Clause { at, candidate, is_fixed: is_fixed || is_own_fixed });
        };
        match keyword {
            WHERE if statement.is_among(at + 1, "CURRENT") && statement.is_among(at + 2, "OF") => {}
            WHERE => add(Candidate::Row, level.is_in_conflict),
            HAVING => add(Candidate::Group, repeats),
            WHEN if level.is_search => add(Candidate::Row, repeats),
            AND | OR if Some(at) == piece => add(Candidate::Row, false),
            ON if matches!(next, CONFLICT | DUPLICATE) => level.is_in_conflict = next == CONFLICT,
            ON if statement.is_among(at.wrapping_sub(1), "DISTINCT") => {}
            DO => level.is_in_conflict = false,
            // PostgreSQL runs a full join only on equalities.
            ON => level.joins.pop().into_iter().for_each(|is_full| add(Candidate::Pair, is_full)),
            USING => _ = level.joins.pop(),
            JOIN | Keyword::STRAIGHT_JOIN => {
                let words = (0..at).rev().take_while(|&before| {
                    statement.is_among(before, "CROSS FULL INNER LEFT NATURAL OUTER RIGHT")
                });
                let has = |word| words.clone().any(|before| statement.is_among(before, word));
                level.joins.extend((!has("NATURAL")).then(|| has("FULL")));
            }
            _ => {}
        }
        match statement.nesting(at) {
            1 => {
                let inner =
                    Level { is_search: keyword == CASE && next == WHEN, ..Level::default() };
                around.push(std::mem::replace(&mut level, inner));
            }
            -1 => level = around.pop().unwrap_or_default(),
            _ => {}
        }
    }
    clauses
}

/// Whether it makes an index or insists on one. A partial index serves only the predicates that
/// imply its own.
fn rests_on_index(statement: &Statement<'_>) -> bool {
    statement.keyword(0) == Keyword::CREATE && (1..3).any(|at| statement.is_among(at, "INDEX"))
        || statement
            .all()
            .any(|at| statement.is_among(at, "INDEXED") && statement.is_among(at + 1, "BY"))
}

/// Whether it groups by a decision, or sorts distinct rows by one. The database then wants to find
/// that same expression in another place.
fn repeats_expressions(statement: &Statement<'_>) -> bool {
    let is_distinct = statement.all().any(|at| {
        statement.keyword(at) == Keyword::SELECT && statement.keyword(at + 1) == Keyword::DISTINCT
    });
    let decides = |at: usize| {
        use Token::{Gt, GtEq, Lt, LtEq};
        statement.is_among(at, "AND CASE OR")
            || matches!(statement.token(at), Gt | GtEq | Lt | LtEq)
    };
    statement.all().any(|at| {
        let list = match (statement.keyword(at), statement.keyword(at + 1)) {
            (Keyword::GROUP, Keyword::BY) => at + 2,
            (Keyword::ORDER, Keyword::BY) if is_distinct => at + 2,
            (Keyword::DISTINCT, Keyword::ON) => at + 3,
            _ => return false,
        };
        let ends = |&next: &usize| {
            statement.nesting(next) < 0
                || statement.is_among(next, "EXCEPT HAVING INTERSECT LIMIT ORDER UNION WINDOW")
        };
        (list..statement.level(list).find(ends).unwrap_or(statement.all().end)).any(decides)
    })
}

/// Whether `token` is the body of a stored routine with a predicate in it.
fn is_routine(token: &Token) -> bool {
    let has_where =
        |body: &str| body.split_whitespace().any(|word| word.eq_ignore_ascii_case("WHERE"));
    matches!(token, Token::DollarQuotedString(body) if has_where(&body.value))
}
