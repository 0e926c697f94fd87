//! Splits a text into statements, in the dialect that parses it best.

use sqlparser::dialect::{Dialect, GenericDialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect};
use sqlparser::tokenizer::{Location, Token, Tokenizer};

use crate::statement::{LocatedToken, Statement};
use crate::text::SqlText;

/// A text, read in one dialect.
pub(crate) struct SqlScript<'a> {
    pub statements: Vec<Statement<'a>>,
}

impl<'a> SqlScript<'a> {
    /// Reads `text` in the dialect that fails on the fewest statements. Returns `None` if no dialect
    /// can even split it into tokens.
    pub(crate) fn read(text: &'a SqlText<'a>) -> Option<Self> {
        let filled = fill_holes(text);
        let mut best: Option<Self> = None;
        for dialect in dialects_to_try(&filled) {
            let Some(script) = Self::read_in_dialect(text, &filled, dialect) else { continue };
            if script.failures() == 0 {
                return Some(script);
            }
            if best.as_ref().is_none_or(|best| script.failures() < best.failures()) {
                best = Some(script);
            }
        }
        best
    }

    fn read_in_dialect(
        source: &'a SqlText<'a>,
        filled: &str,
        dialect: &'static dyn Dialect,
    ) -> Option<Self> {
        let mut offsets = OffsetFinder::new(filled);
        let mut tokens = Vec::new();
        for spanned in Tokenizer::new(dialect, filled).tokenize_with_location().ok()? {
            // To the tokenizer, comments are whitespace too.
            if !matches!(spanned.token, Token::Whitespace(_)) {
                let start = offsets.advance_to(spanned.span.start);
                let end = offsets.advance_to(spanned.span.end);
                tokens.push(LocatedToken { spanned, bytes: start..end });
            }
        }
        let statements = tokens
            .split(|token| token.spanned.token == Token::SemiColon)
            .filter(|tokens| !tokens.is_empty())
            .map(|tokens| Statement::new(source, dialect, tokens.to_vec()));
        Some(Self { statements: statements.collect() })
    }

    /// How many of its statements do not parse.
    fn failures(&self) -> usize {
        self.statements.iter().filter(|statement| !statement.parses).count()
    }
}

/// The likeliest dialect comes first. That matters, because PostgreSQL's and SQLite's dialects each
/// take the other's placeholders for something else.
fn dialects_to_try(text: &str) -> [&'static dyn Dialect; 4] {
    let has_numbered_dollar =
        text.split('$').skip(1).any(|rest| !rest.starts_with(char::is_alphabetic));
    if has_numbered_dollar || text.contains("::") {
        [&PostgreSqlDialect {}, &SQLiteDialect {}, &MySqlDialect {}, &GenericDialect]
    } else {
        [&SQLiteDialect {}, &MySqlDialect {}, &PostgreSqlDialect {}, &GenericDialect]
    }
}

/// `text` in a shape that the tokenizer takes, with every byte offset unchanged. A hole becomes a
/// name or, after `?` or `$`, the number of a placeholder. A byte-order mark becomes spaces.
fn fill_holes(text: &SqlText<'_>) -> String {
    let mut filled = text.text.replace('\u{feff}', "   ");
    for hole in text.holes {
        let filler = if filled[..hole.start].ends_with(['?', '$']) { "1" } else { "_" };
        filled.replace_range(hole.clone(), &filler.repeat(hole.len()));
    }
    filled
}

/// Turns the tokenizer's lines and columns into byte offsets, in one pass over the text.
struct OffsetFinder<'a> {
    rest: std::str::Chars<'a>,
    offset: usize,
    location: Location,
}

impl<'a> OffsetFinder<'a> {
    fn new(text: &'a str) -> Self {
        Self { rest: text.chars(), offset: 0, location: Location::new(1, 1) }
    }

    /// Moves forward to `wanted`, and returns its offset.
    fn advance_to(&mut self, wanted: Location) -> usize {
        while self.location < wanted {
            let Some(character) = self.rest.next() else { break };
            let Location { line, column } = self.location;
            self.offset += character.len_utf8();
            self.location = if character == '\n' {
                Location::new(line + 1, 1)
            } else {
                Location::new(line, column + 1)
            };
        }
        self.offset
    }
}
