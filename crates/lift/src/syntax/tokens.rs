//! The text and the location of tokens, worked out from their spans without reading the file.

use formt_core::{Location, Position};
use proc_macro2::{Delimiter, Group, LineColumn, Literal, Spacing, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Block;

/// Replaces the `$` of each `$name` in the body of a macro, so that the body can be parsed.
pub(crate) const METAVARIABLE_PREFIX: &str = "__formt_dollar_";

/// Tokens as a flat list, in which each bracket of a group is an entry of its own.
pub(crate) struct FlatTokens {
    pub tokens: Vec<FlatToken>,
}

/// A token, or one bracket of a group.
pub(crate) struct FlatToken {
    pub text: String,
    pub location: Location,
    /// It is the first part of an operator or of a lifetime.
    pub is_joint: bool,
}

/// Where `node` is, from its first token to its last.
pub(crate) fn location_of(node: &impl ToTokens) -> Location {
    FlatTokens::new(node).location()
}

/// See [`FlatTokens::one_line`].
pub(crate) fn one_line(node: &impl ToTokens) -> String {
    FlatTokens::new(node).one_line()
}

/// See [`FlatTokens::spelling`].
pub(crate) fn spelling(node: &impl ToTokens) -> String {
    FlatTokens::new(node).spelling()
}

/// Whether any token of `node` is one of `words`.
pub(crate) fn contains_any(node: &impl ToTokens, words: &[&str]) -> bool {
    FlatTokens::new(node).contains_any(words)
}

/// Where `span` is.
pub(crate) fn span_location(span: Span) -> Location {
    Location { start: position(span.start()), end: position(span.end()) }
}

/// Where `block` is. This looks only at its braces, so it is much faster than [`location_of`].
pub(crate) fn block_location(block: &Block) -> Location {
    span_location(block.brace_token.span.join())
}

/// Whether the source really has `text` at `span`. It does not where another macro has generated
/// the token, and given it the span of some of the user's code.
pub(crate) fn is_written_by_user(span: Span, text: &str) -> bool {
    span.source_text()
        .is_none_or(|source| source.starts_with(text) && source.len() <= text.len() + 1)
}

/// Whether `token` is the punctuation `character`.
pub(crate) fn is_punct(token: &TokenTree, character: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == character)
}

/// A group with the brackets and the span of `original`, and with other `contents`.
pub(crate) fn group_like(original: &Group, contents: TokenStream) -> Group {
    let mut group = Group::new(original.delimiter(), contents);
    group.set_span(original.span());
    group
}

impl FlatTokens {
    pub(crate) fn new(node: &impl ToTokens) -> Self {
        let mut flat = Self { tokens: Vec::new() };
        flat.push_stream(node.to_token_stream());
        flat
    }

    /// From the first token to the last.
    pub(crate) fn location(&self) -> Location {
        match (self.tokens.first(), self.tokens.last()) {
            (Some(first), Some(last)) => {
                Location { start: first.location.start, end: last.location.end }
            }
            _ => Location::default(),
        }
    }

    /// Whether the tokens are inside `outer`, and in source order. That is not so if a macro has
    /// put them together from its body and its arguments.
    pub(crate) fn is_written_within(&self, outer: Location) -> bool {
        outer.contains(self.location())
            && self.tokens.is_sorted_by_key(|token| token.location.start)
    }

    /// Whether any token is the name `variable`, or a format string that captures it.
    pub(crate) fn uses_variable(&self, variable: &str) -> bool {
        let captures =
            [format!("{{{variable}}}"), format!("{{{variable}:"), format!("{variable}$")];
        self.texts().any(|text| {
            text.trim_start_matches("r#") == variable
                || captures.iter().any(|capture| text.contains(capture))
        })
    }

    /// Whether any token is one of `words`.
    pub(crate) fn contains_any(&self, words: &[&str]) -> bool {
        self.texts().any(|text| words.contains(&text))
    }

    /// The text of each token.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        self.tokens.iter().map(|token| token.text.as_str())
    }

    /// The text of the token at `index`, or `""` past the end.
    pub(crate) fn text_at(&self, index: usize) -> &str {
        self.tokens.get(index).map_or("", |token| &token.text)
    }

    /// The text without anything that a formatter may change: spaces, and trailing commas. Ids are
    /// made from this.
    pub(crate) fn spelling(&self) -> String {
        let mut spelling = String::new();
        for (index, text) in self.texts().enumerate() {
            let is_trailing_comma =
                text == "," && matches!(self.text_at(index + 1), ")" | "]" | "}" | ">");
            if !is_trailing_comma {
                spelling += &text.replace('\r', "");
            }
        }
        spelling
    }

    /// The text with the user's own spacing, without comments, and with line breaks folded.
    pub(crate) fn one_line(&self) -> String {
        let mut line = String::new();
        let mut previous: Option<&FlatToken> = None;
        for token in &self.tokens {
            if previous.is_some_and(|previous| has_space_between(previous, token)) {
                line.push(' ');
            }
            line.push_str(&token.text);
            previous = Some(token);
        }
        line
    }

    fn push_stream(&mut self, stream: TokenStream) {
        for token in stream {
            let is_joint =
                matches!(&token, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint);
            if let TokenTree::Group(group) = &token {
                self.push_group(group);
                continue;
            }
            let mut text = token.to_string();
            if let Some(name) = text.strip_prefix(METAVARIABLE_PREFIX) {
                // A `$name` that stands for a lifetime was given a `'`, to be parsed as one.
                self.tokens.pop_if(|before| before.text == "'");
                text = format!("${name}");
            }
            self.tokens.push(FlatToken { text, location: span_location(token.span()), is_joint });
        }
    }

    fn push_group(&mut self, group: &Group) {
        let (open, close) = match group.delimiter() {
            Delimiter::Parenthesis => ("(", ")"),
            Delimiter::Bracket => ("[", "]"),
            Delimiter::Brace => ("{", "}"),
            Delimiter::None => return self.push_stream(group.stream()),
        };
        // A group that syn has rebuilt has a span only as a whole, and none for each bracket.
        let Location { start, end } = span_location(group.span());
        self.push_bracket(open, start);
        self.push_stream(group.stream());
        self.push_bracket(close, Position { column: end.column.saturating_sub(1), ..end });
    }

    fn push_bracket(&mut self, text: &str, start: Position) {
        let location = Location { start, end: Position { column: start.column + 1, ..start } };
        self.tokens.push(FlatToken { text: text.to_owned(), location, is_joint: false });
    }
}

impl FlatToken {
    /// Whether `next` follows it in the source with no space between them.
    pub(crate) fn touches(&self, next: &Self) -> bool {
        let Location { start, end } = self.location;
        self.is_joint || (start < end && end == next.location.start && end < next.location.end)
    }
}

fn has_space_between(left: &FlatToken, right: &FlatToken) -> bool {
    // The parser splits a negative literal in a pattern, and gives both parts the span of the whole.
    let is_sign = left.text == "-" && left.location == right.location;
    if left.is_joint || is_sign {
        return false;
    }
    let gap = Location { start: left.location.end, end: right.location.start };
    if gap.start.line == gap.end.line && gap.start.column <= gap.end.column {
        return gap.start.column < gap.end.column;
    }
    // Where a line break is folded, this follows rustfmt.
    !["(", "[", ".", "!"].contains(&left.text.as_str())
        && ![")", "]", ".", ",", ";", "?"].contains(&right.text.as_str())
}

/// A span counts columns from 0, and a position from 1.
fn position(at: LineColumn) -> Position {
    Position { line: at.line, column: at.column + 1 }
}

/// `value` as a literal with no type.
pub(crate) fn unsuffixed(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}
