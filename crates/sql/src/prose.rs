//! Tells SQL from prose. The parser alone cannot: it takes "Select a file from the list where
//! possible" for a query.

use sqlparser::keywords::Keyword;
use sqlparser::tokenizer::Token;

use crate::script::SqlScript;
use crate::statement::{Statement, is_word_in_list};
use crate::text::SqlText;

/// The first words of the statements that can hold a predicate.
const STATEMENT_STARTS: &str =
    "ALTER CREATE DECLARE DELETE DO EXPLAIN INSERT MERGE REPLACE SELECT UPDATE WITH";

/// The first words of the fragments from which programs put statements together.
const FRAGMENT_STARTS: &str = "AND CASE FROM HAVING INNER JOIN LEFT OR RIGHT WHERE";

/// A text with none of these words has no predicate.
const PREDICATE_KEYWORDS: &str = "AND HAVING JOIN OR STRAIGHT_JOIN WHEN WHERE";

/// A quick test that rules out most strings, so that they need not be parsed.
pub(crate) fn may_have_predicate(text: &SqlText<'_>) -> bool {
    (text.is_sql || may_start_as_sql(text))
        && words(text.text).any(|word| is_word_in_list(word, PREDICATE_KEYWORDS))
}

/// Whether `script` is SQL. It is enough that one of its statements surely is.
pub(crate) fn is_sql(script: &SqlScript<'_>) -> bool {
    script
        .statements
        .iter()
        .any(|statement| is_complete_sql(statement) || looks_like_sql(statement))
}

fn may_start_as_sql(&SqlText { text, holes, .. }: &SqlText<'_>) -> bool {
    // After a hole, a comment or another statement, the first word does not tell.
    let starts_with_hole = holes.first().is_some_and(|hole| text[..hole.start].trim().is_empty());
    if starts_with_hole || [";", "--", "/*", "#"].iter().any(|sign| text.contains(sign)) {
        return true;
    }
    words(text).next().is_some_and(|first| {
        is_word_in_list(first, STATEMENT_STARTS) || is_word_in_list(first, FRAGMENT_STARTS)
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
}

/// Whether the statement parses, and is not written as a sentence would be.
fn is_complete_sql(statement: &Statement<'_>) -> bool {
    let first = statement.indexes().find(|&index| *statement.token(index) != Token::LParen);
    let Some(first) = first else { return false };
    if !statement.parses || !statement.is_one_of(first, STATEMENT_STARTS) {
        return false;
    }
    // A sentence has only plain words, commas and full stops.
    let has_other_token = statement.indexes().any(|index| match statement.token(index) {
        Token::Word(word) => word.quote_style.is_some(),
        other => !matches!(other, Token::Comma | Token::Period),
    });
    let starts_in_lower_case = !statement.written(first).contains(char::is_uppercase);
    let has_from = statement.indexes().any(|index| statement.keyword(index) == Keyword::FROM);
    is_upper_case(statement, first) || has_other_token || (starts_in_lower_case && has_from)
}

/// Whether the statement has clear signs of SQL, even if it does not parse. It may have holes, or
/// syntax that only one database knows, or be a fragment.
fn looks_like_sql(statement: &Statement<'_>) -> bool {
    let first = statement.indexes().find(|&index| {
        !statement.is_hole(index)
            && !matches!(statement.token(index), Token::LParen | Token::RParen)
    });
    let Some(first) = first else { return false };
    if !statement.is_one_of(first, STATEMENT_STARTS) && !statement.is_one_of(first, FRAGMENT_STARTS)
    {
        return false;
    }
    let has_upper_case_clause = statement.indexes().any(|index| {
        statement.is_one_of(index, PREDICATE_KEYWORDS) && is_upper_case(statement, index)
    });
    let has_test = statement.indexes().any(|index| is_sql_test(statement, index));
    let tests_parameter = statement
        .indexes()
        .any(|index| is_sql_test(statement, index) && is_parameter(statement, index + 1));
    tests_parameter || (is_upper_case(statement, first) && has_upper_case_clause && has_test)
}

/// Whether the token is a comparison operator, or a word such as `LIKE` in upper case.
fn is_sql_test(statement: &Statement<'_>, index: usize) -> bool {
    statement.relation(index).is_some()
        || (statement.is_one_of(index, "BETWEEN EXISTS ILIKE IN LIKE NULL")
            && is_upper_case(statement, index))
}

/// Whether a parameter such as `?`, `$1`, `:name` or `@name` starts at `index`.
fn is_parameter(statement: &Statement<'_>, index: usize) -> bool {
    match statement.token(index) {
        Token::Placeholder(name) => name.starts_with('?') || name[1..].parse::<u16>().is_ok(),
        Token::Colon | Token::AtSign => matches!(statement.token(index + 1), Token::Word(_)),
        _ => false,
    }
}

fn is_upper_case(statement: &Statement<'_>, index: usize) -> bool {
    !statement.written(index).contains(char::is_lowercase)
}
