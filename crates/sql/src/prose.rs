//! Tells SQL from prose. "Select a file from the list where possible" parses too.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::Text;
use crate::terms::relation;
use crate::tokens::{Script, Statement};

/// The first words of the statements that can hold a predicate.
const STATEMENTS: &str =
    "ALTER CREATE DECLARE DELETE DO EXPLAIN INSERT MERGE REPLACE SELECT UPDATE WITH";

/// The first words of the pieces that programs put statements together from.
const PIECES: &str = "AND CASE FROM HAVING INNER JOIN LEFT OR RIGHT WHERE";

/// A text with none of these words has no predicate.
const CLAUSES: &str = "AND HAVING JOIN OR STRAIGHT_JOIN WHEN WHERE";

/// A quick test, which spares most strings the parser.
pub(crate) fn may_have_predicate(&Text { text, holes, is_sql }: &Text<'_>) -> bool {
    let is_among =
        |word: &str, words: &str| words.split(' ').any(|one| one.eq_ignore_ascii_case(word));
    let words =
        || text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty());
    let may_start_later = holes.first().is_some_and(|hole| text[..hole.start].trim().is_empty())
        || [";", "--", "/*", "#"].iter().any(|sign| text.contains(sign));
    let starts = |word: &str| is_among(word, STATEMENTS) || is_among(word, PIECES);
    (is_sql || may_start_later || words().next().is_some_and(starts))
        && words().any(|word| is_among(word, CLAUSES))
}

/// Whether `script` is SQL. One statement that surely is speaks for the others.
pub(crate) fn is_sql(script: &Script<'_>) -> bool {
    script.statements.iter().any(|statement| is_whole(statement) || is_piece(statement))
}

/// Whether it parses, and is not written as a sentence is.
fn is_whole(statement: &Statement<'_>) -> bool {
    let Some(first) = statement.all().find(|&at| *statement.token(at) != Token::LParen) else {
        return false;
    };
    let has_sign = statement.all().any(|at| match statement.token(at) {
        Token::Word(word) => word.quote_style.is_some(),
        other => !matches!(other, Token::Comma | Token::Period),
    });
    let is_lower = !statement.written(first).contains(char::is_uppercase);
    let has_table = statement.all().any(|at| statement.keyword(at) == Keyword::FROM);
    statement.parses
        && statement.is_among(first, STATEMENTS)
        && (is_capitals(statement, first) || has_sign || is_lower && has_table)
}

/// Whether it has the marks of SQL, though the parser does not take all of it. It may have holes,
/// or syntax that only one database knows, or be a part that is joined to others.
fn is_piece(statement: &Statement<'_>) -> bool {
    let is_filler = |at: usize| {
        statement.is_hole(at) || matches!(statement.token(at), Token::LParen | Token::RParen)
    };
    let Some(first) = statement.all().find(|&at| !is_filler(at)) else { return false };
    let is_test = |at: usize| {
        relation(statement.token(at)).is_some()
            || statement.is_among(at, "BETWEEN EXISTS ILIKE IN LIKE NULL")
                && is_capitals(statement, at)
    };
    let is_parameter = |at: usize| match statement.token(at) {
        Token::Placeholder(name) => name.starts_with('?') || name[1..].parse::<u16>().is_ok(),
        Token::Colon | Token::AtSign => matches!(statement.token(at + 1), Token::Word(_)),
        _ => false,
    };
    let is_clause = |at: usize| statement.is_among(at, CLAUSES);
    let is_shouted = is_capitals(statement, first)
        && statement.all().any(|at| is_clause(at) && is_capitals(statement, at))
        && statement.all().any(is_test);
    let has_parameter = statement.all().any(|at| is_test(at) && is_parameter(at + 1));
    (statement.is_among(first, STATEMENTS) || statement.is_among(first, PIECES))
        && (is_shouted || has_parameter)
}

fn is_capitals(statement: &Statement<'_>, at: usize) -> bool {
    !statement.written(at).contains(char::is_lowercase)
}
