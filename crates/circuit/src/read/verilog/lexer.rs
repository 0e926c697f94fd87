//! Splits Verilog into tokens, and skips comments, attributes and harmless directives.

use formt_files::Error;
use formt_report::words::code;

use crate::input_text::{InputText, is_in_word_list, text_before};

/// The token after the last one.
pub(super) const END_OF_FILE: &str = "";

/// The operators of several characters, with the longest first.
const LONG_OPERATORS: &str = "=== !== <<< >>> == != <= >= << >> && || ~& ~| ~^ ^~ ** +: -:";

/// Directives that change no logic, and that take the rest of their line.
const IGNORED_DIRECTIVES: &str = "timescale default_nettype celldefine endcelldefine resetall";

/// A stream of tokens with one token of lookahead. Each token is a span of the text.
pub(super) struct VerilogLexer<'a> {
    source: &'a InputText<'a>,
    /// The token that was taken last.
    previous: &'a str,
    next: &'a str,
    /// The text after `next`.
    rest: &'a str,
}

impl<'a> VerilogLexer<'a> {
    pub(super) fn new(source: &'a InputText<'a>) -> Result<Self, Error> {
        let start = source.start();
        let mut lexer = Self { source, previous: start, next: start, rest: source.text };
        lexer.take()?;
        Ok(lexer)
    }

    pub(super) fn peek(&self) -> &'a str {
        self.next
    }

    pub(super) fn take(&mut self) -> Result<&'a str, Error> {
        self.skip_to_token()?;
        let (token, rest) = self.rest.split_at(token_length(self.rest));
        self.previous = self.next;
        self.next = token;
        self.rest = rest;
        Ok(self.previous)
    }

    /// Takes the next token if it is `token`, and returns whether it was.
    pub(super) fn eat(&mut self, token: &str) -> Result<bool, Error> {
        let is_next = self.next == token;
        if is_next {
            self.take()?;
        }
        Ok(is_next)
    }

    /// Takes the next token, which has to be `token`.
    pub(super) fn expect(&mut self, token: &str) -> Result<(), Error> {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(&code(token))) }
    }

    /// Takes the next token, which has to be an identifier.
    pub(super) fn identifier(&mut self) -> Result<&'a str, Error> {
        if is_identifier(self.next) { self.take() } else { Err(self.unexpected("a name")) }
    }

    /// The span from the start of `start` to the end of the token that was taken last.
    pub(super) fn span_since(&self, start: &str) -> &'a str {
        self.source.join(start, self.previous)
    }

    /// The error for a next token that is not what was `expected`.
    pub(super) fn unexpected(&self, expected: &str) -> Error {
        if self.next == END_OF_FILE {
            let message = format!("expected {expected}, but the file ends here; complete it");
            return self.source.error(self.next, message);
        }
        self.source.unsupported_verilog_error(self.next, &format!("stands where {expected} should"))
    }

    fn skip_to_token(&mut self) -> Result<(), Error> {
        loop {
            self.rest = self.rest.trim_start();
            match self.rest.as_bytes() {
                [b'/', b'/', ..] => self.skip_line(),
                [b'/', b'*', ..] => self.skip_block("*/")?,
                // This is an attribute, but the `(*)` of `@(*)` is none.
                [b'(', b'*', third, ..] if *third != b')' => self.skip_block("*)")?,
                [b'`', ..] => {
                    let directive = &self.rest[..token_length(self.rest)];
                    if !is_in_word_list(&directive[1..], IGNORED_DIRECTIVES) {
                        let problem = "needs a preprocessor";
                        return Err(self.source.unsupported_verilog_error(directive, problem));
                    }
                    self.skip_line();
                }
                _ => return Ok(()),
            }
        }
    }

    fn skip_line(&mut self) {
        self.rest = &self.rest[text_before(self.rest, "\n").len()..];
    }

    /// Skips the two characters that open a block, and all text up to and including `closer`.
    fn skip_block(&mut self, closer: &str) -> Result<(), Error> {
        let Some((_, after)) = self.rest[2..].split_once(closer) else {
            let message = format!("this is never closed; add `{closer}`");
            return Err(self.source.error(self.rest, message));
        };
        self.rest = after;
        Ok(())
    }
}

pub(super) fn is_identifier(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '\\')
}

pub(super) fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit() || c == '\'')
}

/// The name that an identifier stands for. One that starts with a backslash may have any characters
/// up to the next space, and the backslash is no part of the name.
pub(super) fn unescaped(identifier: &str) -> &str {
    identifier.strip_prefix('\\').unwrap_or(identifier)
}

/// The length in bytes of the token at the start of `text`.
fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let after_first = &text[first.len_utf8()..];
    let after_token = if first == '\\' {
        after_first.trim_start_matches(|c: char| !c.is_whitespace())
    } else if is_number(text) {
        after_first.trim_start_matches(|c: char| c.is_alphanumeric() || "_'.".contains(c))
    } else if is_identifier(text) || matches!(first, '`' | '$') {
        after_first.trim_start_matches(|c: char| c.is_alphanumeric() || "_$".contains(c))
    } else {
        let mut operators = LONG_OPERATORS.split(' ');
        operators.find_map(|operator| text.strip_prefix(operator)).unwrap_or(after_first)
    };
    text.len() - after_token.len()
}
