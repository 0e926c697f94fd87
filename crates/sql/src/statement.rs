//! A statement as a list of tokens, each with its bytes in the text.
//!
//! The rest of this crate refers to SQL by token indexes, because the spans in the parser's tree are
//! often wrong. An index past either end is allowed, and gives the end-of-file token.

use std::ops::Range;

use formt_core::Relation;
use sqlparser::dialect::Dialect;
use sqlparser::keywords::Keyword;
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan};

use crate::text::SqlText;

/// The tokens between two semicolons, without space and comments.
pub(crate) struct Statement<'a> {
    pub source: &'a SqlText<'a>,
    pub dialect: &'static dyn Dialect,
    tokens: Vec<LocatedToken>,
    /// One for each token.
    nesting_changes: Vec<NestingChange>,
    /// Whether the parser takes all of it. If not, it may still take its predicates.
    pub parses: bool,
}

/// A token, and where it is in the text.
#[derive(Clone)]
pub(crate) struct LocatedToken {
    pub spanned: TokenWithSpan,
    pub bytes: Range<usize>,
}

/// Whether a token opens or closes a pair of brackets or a `CASE`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NestingChange {
    Opens,
    Closes,
    Neither,
}

impl<'a> Statement<'a> {
    pub(crate) fn new(
        source: &'a SqlText<'a>,
        dialect: &'static dyn Dialect,
        tokens: Vec<LocatedToken>,
    ) -> Self {
        let mut statement =
            Self { source, dialect, tokens, nesting_changes: Vec::new(), parses: false };
        statement.nesting_changes = statement.find_nesting_changes();
        let mut parser = statement.parser();
        let parsed = parser.parse_statement();
        statement.parses = parsed.is_ok() && parser.index() >= statement.tokens.len();
        statement
    }

    /// A parser at its first token. The parser's token indexes are the statement's.
    pub(crate) fn parser(&self) -> Parser<'static> {
        let tokens = self.tokens.iter().map(|token| token.spanned.clone()).collect();
        Parser::new(self.dialect).with_tokens_with_locations(tokens)
    }

    /// The indexes of all its tokens.
    pub(crate) fn indexes(&self) -> Range<usize> {
        0..self.tokens.len()
    }

    pub(crate) fn token(&self, index: usize) -> &Token {
        self.tokens.get(index).map_or(&Token::EOF, |token| &token.spanned.token)
    }

    /// The keyword at `index`. A word after a dot is a name, however it is spelled.
    pub(crate) fn keyword(&self, index: usize) -> Keyword {
        match self.token(index) {
            Token::Word(word) if !self.follows_dot(index) => word.keyword,
            _ => Keyword::NoKeyword,
        }
    }

    /// Whether the token at `index` is one of `words`, which have spaces between them. Unlike
    /// [`Self::keyword`], this also finds words that the parser does not know.
    pub(crate) fn is_one_of(&self, index: usize, words: &str) -> bool {
        matches!(self.token(index), Token::Word(_))
            && !self.follows_dot(index)
            && is_word_in_list(self.written(index), words)
    }

    /// The comparison operator at `index`, if there is one.
    pub(crate) fn relation(&self, index: usize) -> Option<Relation> {
        match self.token(index) {
            Token::Lt => Some(Relation::Less),
            Token::LtEq => Some(Relation::AtMost),
            Token::Eq | Token::DoubleEq => Some(Relation::Equal),
            Token::Neq => Some(Relation::Unequal),
            Token::GtEq => Some(Relation::AtLeast),
            Token::Gt => Some(Relation::Greater),
            _ => None,
        }
    }

    /// The token at `index`, as it stands in the text.
    pub(crate) fn written(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| &self.source.text[token.bytes.clone()])
    }

    /// The bytes of `tokens`, of which there must be at least one.
    pub(crate) fn bytes(&self, tokens: &Range<usize>) -> Range<usize> {
        self.tokens[tokens.start].bytes.start..self.tokens[tokens.end - 1].bytes.end
    }

    /// Whether a hole is among `tokens`, or inside one of them.
    pub(crate) fn has_hole(&self, tokens: &Range<usize>) -> bool {
        let bytes = self.bytes(tokens);
        self.source.holes.iter().any(|hole| hole.start < bytes.end && bytes.start < hole.end)
    }

    /// Whether the token at `index` is a word that starts with a hole, and so may be anything.
    pub(crate) fn is_hole(&self, index: usize) -> bool {
        matches!(self.token(index), Token::Word(_))
            && self.source.holes.iter().any(|hole| hole.start == self.tokens[index].bytes.start)
    }

    pub(crate) fn nesting_change(&self, index: usize) -> NestingChange {
        self.nesting_changes.get(index).copied().unwrap_or(NestingChange::Neither)
    }

    /// The tokens from `start` on that are nested as deeply as it is, up to and including the one
    /// that closes that depth. Of an inner pair of brackets, only the opening one is included.
    pub(crate) fn at_same_depth(&self, start: usize) -> impl Iterator<Item = usize> {
        let mut indexes = start..self.tokens.len();
        let mut depth = 0;
        std::iter::from_fn(move || {
            while depth >= 0 {
                let index = indexes.next()?;
                let is_at_same_depth = depth == 0;
                match self.nesting_change(index) {
                    NestingChange::Opens => depth += 1,
                    NestingChange::Closes => depth -= 1,
                    NestingChange::Neither => {}
                }
                if is_at_same_depth {
                    return Some(index);
                }
            }
            None
        })
    }

    /// `tokens` on one line, with one space wherever the text has space or a comment between them.
    pub(crate) fn on_one_line(&self, tokens: &Range<usize>) -> String {
        let mut line = String::new();
        for index in tokens.clone() {
            if index > tokens.start
                && self.tokens[index - 1].bytes.end < self.tokens[index].bytes.start
            {
                line.push(' ');
            }
            line.push_str(self.written(index));
        }
        line
    }

    /// `tokens` without anything that a formatter may change. Ids are made of this.
    pub(crate) fn spelling(&self, tokens: &Range<usize>) -> String {
        let words = tokens.clone().map(|index| match self.keyword(index) {
            Keyword::NoKeyword => self.written(index).replace('\r', ""),
            _ => self.written(index).to_ascii_uppercase(),
        });
        words.collect::<Vec<_>>().join(" ")
    }

    fn follows_dot(&self, index: usize) -> bool {
        *self.token(index.wrapping_sub(1)) == Token::Period
    }

    fn find_nesting_changes(&self) -> Vec<NestingChange> {
        // The indexes of the brackets and `CASE`s that are still open.
        let mut open = Vec::new();
        let mut changes = Vec::new();
        for index in self.indexes() {
            let is_in_case = open.last().is_some_and(|&start| self.keyword(start) == Keyword::CASE);
            let change = match (self.token(index), self.keyword(index)) {
                (Token::LParen | Token::LBracket, _) | (_, Keyword::CASE) => NestingChange::Opens,
                (Token::RParen | Token::RBracket, _) => NestingChange::Closes,
                // Outside of a `CASE`, `end` may be the name of a column.
                (_, Keyword::END) if is_in_case => NestingChange::Closes,
                _ => NestingChange::Neither,
            };
            if change == NestingChange::Opens {
                open.push(index);
            } else if change == NestingChange::Closes {
                open.pop();
            }
            changes.push(change);
        }
        changes
    }
}

/// Whether `word` is in `list`, which has spaces between its words. Case does not matter.
pub(crate) fn is_word_in_list(word: &str, list: &str) -> bool {
    list.split(' ').any(|listed| listed.eq_ignore_ascii_case(word))
}
