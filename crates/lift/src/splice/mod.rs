//! The last step. It applies edits to the tokens of an item, or to the text of a file, and knows no
//! kind of condition.

mod edit;
mod text;
mod tokens;

pub(crate) use edit::{CodeEdit, KeptCode};
pub(crate) use text::apply_to_text;
pub(crate) use tokens::apply_to_item;
