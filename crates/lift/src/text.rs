//! The text and the place of some tokens, from their spans alone.

use formt_core::{Location, Position};
use proc_macro2::{Delimiter, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;

/// What stands for the `$` of a `$name`, so that the body of a macro can be parsed.
pub(crate) const METAVARIABLE: &str = "__formt_dollar_";

/// A token, or one delimiter of a group.
pub(crate) struct Piece {
    pub text: String,
    pub location: Location,
    /// It is the first half of an operator or a lifetime.
    pub is_joint: bool,
}

impl Piece {
    /// Whether `next` follows it in the source with no space between them.
    pub(crate) fn touches(&self, next: &Self) -> bool {
        let Location { start, end } = self.location;
        self.is_joint || start < end && end == next.location.start && end < next.location.end
    }
}

/// Some tokens, laid out flat.
pub(crate) struct Text(pub Vec<Piece>);

impl Text {
    pub(crate) fn of(node: &impl ToTokens) -> Self {
        let mut text = Self(Vec::new());
        text.add(node.to_token_stream());
        text
    }

    fn add(&mut self, tokens: TokenStream) {
        let piece = |text: &str, span, is_joint| Piece {
            text: text.to_owned(),
            location: locate(span),
            is_joint,
        };
        for token in tokens {
            match token {
                TokenTree::Group(group) => {
                    let (open, close) = match group.delimiter() {
                        Delimiter::Parenthesis => ("(", ")"),
                        Delimiter::Bracket => ("[", "]"),
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::None => {
                            self.add(group.stream());
                            continue;
                        }
                    };
                    // A group that syn has rebuilt no longer has a span for each delimiter.
                    let Location { start, end } = locate(group.span());
                    let delimiter = |text: &str, start: Position| {
                        let end = Position { column: start.column + 1, ..start };
                        Piece {
                            text: text.to_owned(),
                            location: Location { start, end },
                            is_joint: false,
                        }
                    };
                    self.0.push(delimiter(open, start));
                    self.add(group.stream());
                    self.0.push(delimiter(
                        close,
                        Position { column: end.column.saturating_sub(1), ..end },
                    ));
                }
                TokenTree::Punct(punct) => {
                    self.0.push(piece(
                        &punct.to_string(),
                        punct.span(),
                        punct.spacing() == Spacing::Joint,
                    ));
                }
                word => {
                    let mut text = word.to_string();
                    if let Some(name) = text.strip_prefix(METAVARIABLE) {
                        // A `$name` that is a lifetime was given a quote to be parsed as one.
                        self.0.pop_if(|before| before.text == "'");
                        text = format!("${name}");
                    }
                    self.0.push(piece(&text, word.span(), false));
                }
            }
        }
    }

    /// From the first token to the last.
    pub(crate) fn location(&self) -> Location {
        match (self.0.first(), self.0.last()) {
            (Some(first), Some(last)) => {
                Location { start: first.location.start, end: last.location.end }
            }
            _ => Location::default(),
        }
    }

    /// Whether the tokens stand in a row inside `outer`. A macro's arguments do not.
    pub(crate) fn is_within(&self, outer: Location) -> bool {
        let location = self.location();
        outer.start <= location.start
            && location.end <= outer.end
            && self.0.is_sorted_by_key(|piece| piece.location.start)
    }

    /// Whether any token is the name `variable`, or a format string that captures it.
    pub(crate) fn uses(&self, variable: &str) -> bool {
        let captures =
            [format!("{{{variable}}}"), format!("{{{variable}:"), format!("{variable}$")];
        self.0.iter().any(|Piece { text, .. }| {
            text.trim_start_matches("r#") == variable
                || captures.iter().any(|capture| text.contains(capture))
        })
    }

    /// Whether any token is one of `words`.
    pub(crate) fn has(&self, words: &[&str]) -> bool {
        self.0.iter().any(|piece| words.contains(&piece.text.as_str()))
    }

    /// The tokens without anything that a formatter may change: space, and a list's last comma.
    pub(crate) fn spelling(&self) -> String {
        let next = self.0.iter().skip(1).map(|piece| piece.text.as_str()).chain([""]);
        let counts = |(piece, next): &(&Piece, &str)| {
            piece.text != "," || ![")", "]", "}", ">"].contains(next)
        };
        self.0
            .iter()
            .zip(next)
            .filter(counts)
            .map(|(piece, _)| piece.text.replace('\r', ""))
            .collect()
    }

    /// The tokens with the user's own spacing, without comments, and with line breaks folded.
    pub(crate) fn line(&self) -> String {
        let mut line = String::new();
        let mut previous: Option<&Piece> = None;
        for piece in &self.0 {
            if previous.is_some_and(|previous| is_spaced(previous, piece)) {
                line.push(' ');
            }
            line.push_str(&piece.text);
            previous = Some(piece);
        }
        line
    }
}

fn is_spaced(left: &Piece, right: &Piece) -> bool {
    let (end, start) = (left.location.end, right.location.start);
    // The parser splits a negative literal in a pattern, and gives both parts its span.
    if left.is_joint || left.text == "-" && left.location == right.location {
        false
    } else if end.line == start.line && end.column <= start.column {
        end.column < start.column
    } else {
        !["(", "[", ".", "!"].contains(&left.text.as_str())
            && ![")", "]", ".", ",", ";", "?"].contains(&right.text.as_str())
    }
}

pub(crate) fn locate(span: Span) -> Location {
    let position = |at: proc_macro2::LineColumn| Position { line: at.line, column: at.column + 1 };
    Location { start: position(span.start()), end: position(span.end()) }
}

/// Whether the source really reads `text` at `span`. Other macros lend such spans to code that
/// they generate.
pub(crate) fn is_written(span: Span, text: &str) -> bool {
    span.source_text()
        .is_none_or(|source| source.starts_with(text) && source.len() <= text.len() + 1)
}
