//! Text as statements of tokens, each with its bytes. The spans in the parser's tree are often wrong.

use std::ops::Range;

use sqlparser::dialect::{Dialect, GenericDialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect};
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Location, Token, TokenWithSpan, Tokenizer};

use crate::Text;

/// A text, read in one dialect.
pub(crate) struct Script<'a> {
    pub statements: Vec<Statement<'a>>,
}

/// The tokens between two semicolons, without space and comments.
pub(crate) struct Statement<'a> {
    pub source: &'a Text<'a>,
    pub dialect: &'static dyn Dialect,
    tokens: Vec<(TokenWithSpan, Range<usize>)>,
    /// One for each token.
    nestings: Vec<isize>,
    /// The parser takes all of it. If not, it may still take its predicates.
    pub parses: bool,
}

impl<'a> Script<'a> {
    /// `text` in the dialect that parses most of its statements. `None` if none has tokens for it.
    pub(crate) fn read(text: &'a Text<'a>) -> Option<Self> {
        let masked = mask(text);
        // Each of these two would take the other's placeholders for something else.
        let has_dollar =
            masked.split('$').skip(1).any(|rest| !rest.starts_with(char::is_alphabetic));
        let dialects: [&'static dyn Dialect; 4] = if has_dollar || masked.contains("::") {
            [&PostgreSqlDialect {}, &SQLiteDialect {}, &MySqlDialect {}, &GenericDialect]
        } else {
            [&SQLiteDialect {}, &MySqlDialect {}, &PostgreSqlDialect {}, &GenericDialect]
        };
        let mut best: Option<Self> = None;
        for script in dialects.into_iter().filter_map(|one| Self::in_dialect(text, &masked, one)) {
            if script.failures() == 0 {
                return Some(script);
            } else if best.as_ref().is_none_or(|best| script.failures() < best.failures()) {
                best = Some(script);
            }
        }
        best
    }

    fn in_dialect(
        source: &'a Text<'a>,
        masked: &str,
        dialect: &'static dyn Dialect,
    ) -> Option<Self> {
        let tokens = Tokenizer::new(dialect, masked).tokenize_with_location().ok()?;
        let mut cursor = Cursor { rest: masked.chars(), offset: 0, location: Location::new(1, 1) };
        let placed = tokens.into_iter().filter(|one| !matches!(one.token, Token::Whitespace(_)));
        let placed = Vec::from_iter(placed.map(|token| {
            let bytes = cursor.seek(token.span.start)..cursor.seek(token.span.end);
            (token, bytes)
        }));
        let statement = |tokens: &[_]| {
            let mut statement = Statement {
                source,
                dialect,
                tokens: tokens.to_vec(),
                nestings: Vec::new(),
                parses: false,
            };
            statement.nestings = statement.find_nestings();
            let mut parser = statement.parser();
            statement.parses = parser.parse_statement().is_ok() && parser.index() >= tokens.len();
            statement
        };
        let parts = placed.split(|(one, _)| one.token == Token::SemiColon);
        Some(Self { statements: parts.filter(|part| !part.is_empty()).map(statement).collect() })
    }

    fn failures(&self) -> usize {
        self.statements.iter().filter(|statement| !statement.parses).count()
    }
}

/// `text` with each hole as a name of the same length, or as the number of a placeholder.
fn mask(text: &Text<'_>) -> String {
    let mut masked = text.text.replace('\u{feff}', "   ");
    for hole in text.holes {
        let filler = if masked[..hole.start].ends_with(['?', '$']) { "1" } else { "_" };
        masked.replace_range(hole.clone(), &filler.repeat(hole.len()));
    }
    masked
}

/// Turns the tokenizer's lines and columns into offsets, in one pass over the text.
struct Cursor<'a> {
    rest: std::str::Chars<'a>,
    offset: usize,
    location: Location,
}

impl Cursor<'_> {
    fn seek(&mut self, wanted: Location) -> usize {
        while self.location < wanted
            && let Some(next) = self.rest.next()
        {
            let Location { line, column } = self.location;
            self.offset += next.len_utf8();
            self.location = if next == '\n' {
                Location::new(line + 1, 1)
            } else {
                Location::new(line, column + 1)
            };
        }
        self.offset
    }
}

impl Statement<'_> {
    /// A parser at its first token, whose indexes are the statement's.
    pub(crate) fn parser(&self) -> Parser<'static> {
        let tokens = self.tokens.iter().map(|(token, _)| token.clone()).collect();
        Parser::new(self.dialect).with_tokens_with_locations(tokens)
    }

    /// The indexes of all its tokens.
    pub(crate) fn all(&self) -> Range<usize> {
        0..self.tokens.len()
    }

    pub(crate) fn token(&self, at: usize) -> &Token {
        self.tokens.get(at).map_or(&Token::EOF, |(one, _)| &one.token)
    }

    /// The keyword at `at`. After a dot, a word is a name.
    pub(crate) fn keyword(&self, at: usize) -> Keyword {
        match self.token(at) {
            Token::Word(word) if *self.token(at.wrapping_sub(1)) != Token::Period => word.keyword,
            _ => Keyword::NoKeyword,
        }
    }

    /// Whether the token at `at` is one of `words`, which are in capitals with spaces between them.
    pub(crate) fn is_among(&self, at: usize, words: &str) -> bool {
        matches!(self.token(at), Token::Word(_))
            && *self.token(at.wrapping_sub(1)) != Token::Period
            && words.split(' ').any(|word| word.eq_ignore_ascii_case(self.written(at)))
    }

    /// The token at `at`, as it stands in the text.
    pub(crate) fn written(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |(_, bytes)| &self.source.text[bytes.clone()])
    }

    /// The bytes of `tokens`, of which there is at least one.
    pub(crate) fn bytes(&self, tokens: &Range<usize>) -> Range<usize> {
        self.tokens[tokens.start].1.start..self.tokens[tokens.end - 1].1.end
    }

    /// Whether a hole is among `tokens`, or in one of them.
    pub(crate) fn has_hole(&self, tokens: &Range<usize>) -> bool {
        let bytes = self.bytes(tokens);
        self.source.holes.iter().any(|hole| hole.start < bytes.end && bytes.start < hole.end)
    }

    /// Whether the token at `at` is a word that starts with a hole, and so may be anything.
    pub(crate) fn is_hole(&self, at: usize) -> bool {
        matches!(self.token(at), Token::Word(_))
            && self.source.holes.iter().any(|hole| hole.start == self.tokens[at].1.start)
    }

    /// How the token at `at` changes the depth of brackets and `CASE`s.
    pub(crate) fn nesting(&self, at: usize) -> isize {
        self.nestings.get(at).copied().unwrap_or(0)
    }

    /// An `END` closes only a `CASE`. Elsewhere it may be a column.
    fn find_nestings(&self) -> Vec<isize> {
        let mut are_cases = Vec::new();
        let nesting = |at: usize| match (self.token(at), self.keyword(at)) {
            (Token::LParen | Token::LBracket, _) | (_, Keyword::CASE) => {
                are_cases.push(self.keyword(at) == Keyword::CASE);
                1
            }
            (Token::RParen | Token::RBracket, _) => {
                are_cases.pop();
                -1
            }
            (_, Keyword::END) => are_cases.pop_if(|is_case| *is_case).map_or(0, |_| -1),
            _ => 0,
        };
        self.all().map(nesting).collect()
    }

    /// The tokens from `start` on that are at its depth, up to the one that closes that depth.
    pub(crate) fn level(&self, start: usize) -> impl Iterator<Item = usize> {
        let depths = (start..self.tokens.len()).scan(0, |depth, at| {
            let before = std::mem::replace(depth, *depth + self.nesting(at));
            (before >= 0).then_some((at, before))
        });
        depths.filter(|&(_, depth)| depth == 0).map(|(at, _)| at)
    }

    /// `tokens` on one line, with one space wherever they have any.
    pub(crate) fn line(&self, tokens: &Range<usize>) -> String {
        let piece = |at: usize| {
            let is_spaced =
                at > tokens.start && self.tokens[at - 1].1.end < self.tokens[at].1.start;
            [if is_spaced { " " } else { "" }, self.written(at)]
        };
        tokens.clone().flat_map(piece).collect()
    }

    /// `tokens` without anything that a formatter may change.
    pub(crate) fn spelling(&self, tokens: &Range<usize>) -> String {
        let piece = |at: usize| match self.keyword(at) {
            Keyword::NoKeyword => self.written(at).replace('\r', ""),
            _ => self.written(at).to_ascii_uppercase(),
        };
        Vec::from_iter(tokens.clone().map(piece)).join(" ")
    }
}
