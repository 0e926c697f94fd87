//! Reads the bracket notation.

use super::lexer::{Token, tokens};
use super::{MAX_DEPTH, MAX_SIZE, Names, SyntaxError};
use crate::form::{Form, Item};

/// Reads a form such as `(q s) p r`, and adds its variables to `names`.
pub fn parse_form(text: &str, names: &mut Names) -> Result<Form, SyntaxError> {
    let mut space = Form::default();
    let mut outer: Vec<(Form, usize)> = Vec::new();
    let mut size = 0;
    for (token, range) in tokens(text)? {
        size += usize::from(!matches!(token, Token::Close | Token::End));
        match token {
            _ if size > MAX_SIZE => return Err(SyntaxError::too_large(range.start)),
            Token::Name(name) => space.0.push(Item::Operand(names.intern(&name))),
            Token::Open if outer.len() == MAX_DEPTH => {
                return Err(SyntaxError::too_deep(range.start));
            }
            Token::Open => outer.push((std::mem::take(&mut space), range.start)),
            Token::Close => {
                let Some((parent, _)) = outer.pop() else {
                    return Err(SyntaxError::new(
                        range.start,
                        "this `)` closes nothing; remove it or add a `(`",
                    ));
                };
                let inner = std::mem::replace(&mut space, parent);
                space.0.push(Item::Mark(inner));
            }
            Token::End => {}
            _ => {
                let found = &text[range.clone()];
                let message = format!(
                    "a form holds only operands and brackets; to write `{found}`, use `logic` instead of `form`"
                );
                return Err(SyntaxError::new(range.start, message));
            }
        }
    }
    match outer.pop() {
        Some((_, offset)) => Err(SyntaxError::new(offset, "this `(` is never closed; add a `)`")),
        None => Ok(space),
    }
}
