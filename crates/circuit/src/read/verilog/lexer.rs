//! Verilog's tokens, without comments, attributes and harmless directives.

use formt_files::Error;
use formt_report::words::code;

use crate::source::{Result, Source, before};

/// The operators of several characters, with the longest first.
const OPERATORS: &str = "=== !== <<< >>> == != <= >= << >> && || ~& ~| ~^ ^~ ** +: -:";

/// Directives that change no logic, and take the rest of their line.
const HARMLESS: &str = "timescale default_nettype celldefine endcelldefine resetall";

/// The tokens that are still to be read. Each is a slice of the text, and the last one is empty.
pub(super) struct Tokens<'a> {
    source: &'a Source<'a>,
    /// The text after `next`.
    rest: &'a str,
    next: &'a str,
    last: &'a str,
}

impl<'a> Tokens<'a> {
    pub(super) fn new(source: &'a Source<'a>) -> Result<Self> {
        let start = source.start();
        let mut tokens = Self { source, rest: source.text, next: start, last: start };
        tokens.take()?;
        Ok(tokens)
    }

    pub(super) fn peek(&self) -> &'a str {
        self.next
    }

    /// The text from the token `first` up to the one that was taken last.
    pub(super) fn since(&self, first: &str) -> &'a str {
        self.source.span(first, self.last)
    }

    pub(super) fn take(&mut self) -> Result<&'a str> {
        self.skip_blanks()?;
        let (token, rest) = self.rest.split_at(token_length(self.rest));
        (self.last, self.next, self.rest) = (self.next, token, rest);
        Ok(self.last)
    }

    /// Takes the next token if it is `token`.
    pub(super) fn eat(&mut self, token: &str) -> Result<bool> {
        let is_next = self.next == token;
        if is_next {
            self.take()?;
        }
        Ok(is_next)
    }

    pub(super) fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token)? { Ok(()) } else { Err(self.unexpected(&code(token))) }
    }

    pub(super) fn identifier(&mut self) -> Result<&'a str> {
        if is_identifier(self.next) { self.take() } else { Err(self.unexpected("a name")) }
    }

    /// The error for a next token that is not `wanted`.
    pub(super) fn unexpected(&self, wanted: &str) -> Error {
        match self.next {
            "" => {
                let message = format!("expected {wanted}, but the file ends here; complete it");
                self.source.error(self.next, message)
            }
            found => self.source.behavioural(found, &format!("stands where {wanted} should")),
        }
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            let rest = self.rest.trim_start();
            let up_to = |end: &str| match rest[2..].split_once(end) {
                Some((_, after)) => Ok(after),
                None => Err(self.source.error(rest, format!("this is never closed; add `{end}`"))),
            };
            let after_line = || &rest[before(rest, "\n").len()..];
            self.rest = match rest.as_bytes() {
                [b'/', b'/', ..] => after_line(),
                [b'/', b'*', ..] => up_to("*/")?,
                // `@(*)` is no attribute.
                [b'(', b'*', third, ..] if *third != b')' => up_to("*)")?,
                [b'`', ..] => {
                    let directive = &rest[..token_length(rest)];
                    if !HARMLESS.split(' ').any(|name| name == &directive[1..]) {
                        return Err(self.source.behavioural(directive, "needs a preprocessor"));
                    }
                    after_line()
                }
                _ => {
                    self.rest = rest;
                    return Ok(());
                }
            };
        }
    }
}

pub(super) fn is_identifier(token: &str) -> bool {
    token.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '\\')
}

pub(super) fn is_number(token: &str) -> bool {
    token.starts_with(|c: char| c.is_ascii_digit() || c == '\'')
}

/// The name that an identifier stands for. An escape is no part of it.
pub(super) fn unescaped(identifier: &str) -> &str {
    identifier.strip_prefix('\\').unwrap_or(identifier)
}

fn token_length(text: &str) -> usize {
    let Some(first) = text.chars().next() else { return 0 };
    let run = |goes_on: fn(char) -> bool| {
        let rest = text[first.len_utf8()..].trim_start_matches(goes_on);
        text.len() - rest.len()
    };
    match first {
        '\\' => run(|c| !c.is_whitespace()),
        _ if is_number(text) => run(|c| c.is_alphanumeric() || "_'.".contains(c)),
        _ if is_identifier(text) || "`$".contains(first) => {
            run(|c| c.is_alphanumeric() || "_$".contains(c))
        }
        _ => {
            let operator = OPERATORS.split(' ').find(|operator| text.starts_with(operator));
            operator.map_or(first.len_utf8(), str::len)
        }
    }
}
