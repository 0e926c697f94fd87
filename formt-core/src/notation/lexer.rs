//! Splits a formula into words and symbols.

use std::ops::Range;

use super::error::SyntaxError;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum LogicToken {
    /// A variable, without any quotes around it.
    Name(String),
    Constant(bool),
    Not,
    Binary(BinaryConnective),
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
pub(super) enum BinaryConnective {
    Iff,
    Implies,
    Or,
    Xor,
    And,
}

/// The first spelling that matches wins, so `||` has to come before `|`, and `~^` before `~`.
const SPELLINGS: &[(&[&str], LogicToken)] = &[
    (&["iff", "<=>", "<->", "↔", "⇔", "≡", "~^", "^~"], LogicToken::Binary(BinaryConnective::Iff)),
    (&["implies", "=>", "->", "→", "⇒", "⊑", "⊃"], LogicToken::Binary(BinaryConnective::Implies)),
    (&["or", "||", "|", "∨", "⊔"], LogicToken::Binary(BinaryConnective::Or)),
    (&["xor", "^", "⊕", "⊻"], LogicToken::Binary(BinaryConnective::Xor)),
    (&["and", "&&", "&", "∧", "⊓"], LogicToken::Binary(BinaryConnective::And)),
    (&["not", "!", "~", "¬"], LogicToken::Not),
    (&["true", "⊤", "1"], LogicToken::Constant(true)),
    (&["false", "⊥", "0"], LogicToken::Constant(false)),
    (&["forall", "∀"], LogicToken::Forall),
    (&["exists", "∃"], LogicToken::Exists),
    (&["("], LogicToken::Open),
    (&[")"], LogicToken::Close),
    (&[":"], LogicToken::Colon),
    (&[","], LogicToken::Comma),
];

/// The tokens of `text` with their byte ranges. The last is [`LogicToken::End`].
pub(super) fn tokenize(text: &str) -> Result<Vec<(LogicToken, Range<usize>)>, SyntaxError> {
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let offset = text.len() - rest.len();
        let (token, length) = match first {
            '"' | '\'' | '`' => read_quoted_name(rest, first, offset)?,
            _ if is_word_char(first) => read_word(rest),
            _ => read_symbol(rest).ok_or_else(|| unknown_character(first, offset))?,
        };
        tokens.push((token, offset..offset + length));
        rest = rest[length..].trim_start();
    }
    tokens.push((LogicToken::End, text.len()..text.len()));
    Ok(tokens)
}

/// Whether `name` can be written without quotes.
pub(super) fn is_plain_name(name: &str) -> bool {
    name.chars().all(is_word_char) && keyword(name).is_none()
}

/// The keyword or name that `rest` starts with, and its length.
fn read_word(rest: &str) -> (LogicToken, usize) {
    let length = rest.find(|character| !is_word_char(character)).unwrap_or(rest.len());
    let word = &rest[..length];
    (keyword(word).unwrap_or_else(|| LogicToken::Name(word.to_owned())), length)
}

/// The symbol that `rest` starts with, and its length.
fn read_symbol(rest: &str) -> Option<(LogicToken, usize)> {
    // This is a comparison that lacks its quotes, and not a negation.
    if rest.starts_with("!=") {
        return None;
    }
    let (spelling, token) = spellings().find(|(spelling, _)| rest.starts_with(spelling))?;
    Some((token.clone(), spelling.len()))
}

/// The name in quotes that `rest` starts with, and its length with the quotes. `offset` is where
/// `rest` starts in the formula.
fn read_quoted_name(
    rest: &str,
    quote: char,
    offset: usize,
) -> Result<(LogicToken, usize), SyntaxError> {
    let mut name = String::new();
    let mut characters = rest.char_indices().skip(1).peekable();
    while let Some((index, character)) = characters.next() {
        if character == '\\' {
            // A backslash escapes only the quote and itself. Before anything else, it is literal.
            match characters.next_if(|&(_, next)| next == quote || next == '\\') {
                Some((_, escaped)) => name.push(escaped),
                None => name.push('\\'),
            }
        } else if character != quote {
            name.push(character);
        } else if name.trim().is_empty() {
            let message = "this operand is empty; write its text between the quotes";
            return Err(SyntaxError::new(offset, message));
        } else {
            return Ok((LogicToken::Name(name), index + 1));
        }
    }
    let message = format!("this quote is never closed; end the operand with {quote}");
    Err(SyntaxError::new(offset, message))
}

fn unknown_character(character: char, offset: usize) -> SyntaxError {
    let escaped = character.escape_debug();
    let message = format!(
        "`{escaped}` is not part of the notation; put such an operand in quotes, as in \"age >= 18\""
    );
    SyntaxError::new(offset, message)
}

fn keyword(word: &str) -> Option<LogicToken> {
    let (_, token) = spellings().find(|(spelling, _)| spelling.eq_ignore_ascii_case(word))?;
    Some(token.clone())
}

fn spellings() -> impl Iterator<Item = (&'static str, &'static LogicToken)> {
    SPELLINGS.iter().flat_map(|(texts, token)| texts.iter().map(move |text| (*text, token)))
}

fn is_word_char(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '.' | '$')
}
