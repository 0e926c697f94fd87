//! Splits a formula into words and symbols.

use std::ops::Range;

use super::SyntaxError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name(String),
    Constant(bool),
    Not,
    Binary(Connective),
    Forall,
    Exists,
    Open,
    Close,
    Colon,
    Comma,
    End,
}

/// The connectives, from the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Connective {
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

/// A spelling comes before any other that it starts with.
const SPELLINGS: &[(&[&str], Token)] = &[
    (&["iff", "<=>", "<->", "↔", "⇔", "≡", "~^", "^~"], Token::Binary(Connective::Iff)),
    (&["implies", "=>", "->", "→", "⇒", "⊑", "⊃"], Token::Binary(Connective::Implies)),
    (&["or", "||", "|", "∨", "⊔"], Token::Binary(Connective::Or)),
    (&["xor", "^", "⊕", "⊻"], Token::Binary(Connective::Xor)),
    (&["and", "&&", "&", "∧", "⊓"], Token::Binary(Connective::And)),
    (&["not", "!", "~", "¬"], Token::Not),
    (&["true", "⊤", "1"], Token::Constant(true)),
    (&["false", "⊥", "0"], Token::Constant(false)),
    (&["forall", "∀"], Token::Forall),
    (&["exists", "∃"], Token::Exists),
    (&["("], Token::Open),
    (&[")"], Token::Close),
    (&[":"], Token::Colon),
    (&[","], Token::Comma),
];

fn spellings() -> impl Iterator<Item = (&'static str, &'static Token)> {
    SPELLINGS.iter().flat_map(|(texts, token)| texts.iter().map(move |text| (*text, token)))
}

fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || matches!(c, '_' | '.' | '$')
}

fn keyword(word: &str) -> Option<Token> {
    spellings().find(|(text, _)| text.eq_ignore_ascii_case(word)).map(|(_, token)| token.clone())
}

/// Whether `name` can be written without quotes.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.chars().all(is_word_char) && keyword(name).is_none()
}

/// The tokens of `text` with their byte ranges. The last is [`Token::End`].
pub(super) fn tokens(text: &str) -> Result<Vec<(Token, Range<usize>)>, SyntaxError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let (token, length) = match first {
            '"' | '\'' | '`' => quoted(rest, first, offset)?,
            _ if is_word_char(first) => {
                let word = &rest[..rest.find(|c| !is_word_char(c)).unwrap_or(rest.len())];
                (keyword(word).unwrap_or_else(|| Token::Name(word.to_owned())), word.len())
            }
            _ => symbol(rest).ok_or_else(|| unknown(first, offset))?,
        };
        tokens.push((token, offset..offset + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((Token::End, text.len()..text.len()));
    Ok(tokens)
}

fn symbol(rest: &str) -> Option<(Token, usize)> {
    let (text, token) = spellings().find(|(text, _)| rest.starts_with(text))?;
    (!rest.starts_with("!=")).then(|| (token.clone(), text.len()))
}

fn unknown(c: char, offset: usize) -> SyntaxError {
    let c = c.escape_debug();
    let message = format!(
        "`{c}` is not part of the notation; put such an operand in quotes, as in \"age >= 18\""
    );
    SyntaxError::new(offset, message)
}

fn quoted(rest: &str, quote: char, offset: usize) -> Result<(Token, usize), SyntaxError> {
    let mut name = String::new();
    let mut chars = rest.char_indices().skip(1).peekable();
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => name.push(
                chars
                    .next_if(|&(_, next)| next == quote || next == '\\')
                    .map_or(c, |(_, next)| next),
            ),
            _ if c != quote => name.push(c),
            _ if name.trim().is_empty() => {
                return Err(SyntaxError::new(
                    offset,
                    "this operand is empty; write its text between the quotes",
                ));
            }
            _ => return Ok((Token::Name(name), at + 1)),
        }
    }
    Err(SyntaxError::new(
        offset,
        format!("this quote is never closed; end the operand with {quote}"),
    ))
}
