//! Parses the bracket notation.

use super::error::SyntaxError;
use super::lexer::{LogicToken, tokenize};
use super::limits::{MAX_DEPTH, MAX_SIZE};
use super::names::Names;
use crate::form::{Form, Item};

/// Parses a form such as `(q s) p r`, and adds its variables to `names`.
pub fn parse_form(text: &str, names: &mut Names) -> Result<Form, SyntaxError> {
    let mut space = Form::default();
    // For each open bracket: the space around it so far, and the bracket's offset.
    let mut open_brackets: Vec<(Form, usize)> = Vec::new();
    let mut size = 0;
    for (token, range) in tokenize(text)? {
        if !matches!(token, LogicToken::Close | LogicToken::End) {
            size += 1;
        }
        if size > MAX_SIZE {
            return Err(SyntaxError::too_large(range.start));
        }
        match token {
            LogicToken::Name(name) => space.0.push(Item::Operand(names.intern(&name))),
            LogicToken::Open if open_brackets.len() == MAX_DEPTH => {
                return Err(SyntaxError::too_deep(range.start));
            }
            LogicToken::Open => open_brackets.push((std::mem::take(&mut space), range.start)),
            LogicToken::Close => {
                let Some((outer_space, _)) = open_brackets.pop() else {
                    return Err(SyntaxError::unopened_bracket(range.start));
                };
                let inner_space = std::mem::replace(&mut space, outer_space);
                space.0.push(Item::Mark(inner_space));
            }
            LogicToken::End => {}
            _ => {
                let found = &text[range.clone()];
                let message = format!(
                    "a form holds only operands and brackets; to write `{found}`, use `logic` instead of `form`"
                );
                return Err(SyntaxError::new(range.start, message));
            }
        }
    }
    match open_brackets.pop() {
        Some((_, offset)) => Err(SyntaxError::unclosed_bracket(offset)),
        None => Ok(space),
    }
}
