//! Calls of `format!` and the other macros that build a string from a format string.

use formt_core::Location;

use crate::syntax::node::SyntaxNode;
use crate::syntax::tokens::FlatTokens;

/// Which argument is the format string, if the macro `name` builds a string that the program goes
/// on to use. `println!` and the like only build messages.
pub(crate) fn format_string_index(name: &str) -> Option<usize> {
    match name {
        "format" | "format_args" => Some(0),
        "write" | "writeln" => Some(1),
        _ => None,
    }
}

/// The empty place where more arguments can go in `call`: after its last, and before any comma there.
pub(crate) fn end_of_arguments(call: &syn::Macro) -> SyntaxNode {
    let mut tokens = FlatTokens::new(&call.tokens).tokens;
    tokens.pop_if(|last| last.text == ",");
    let end = tokens.last().map(|last| last.location.end).unwrap_or_default();
    SyntaxNode { location: Location { start: end, end }, ..SyntaxNode::new(call) }
}

/// The names that `text` would capture as a format string.
pub(super) fn captured_names(text: &str) -> impl Iterator<Item = &str> {
    let placeholders = text.split("{{").flat_map(|part| part.split('{').skip(1));
    placeholders.filter_map(|rest| Some(rest.split_once(['}', ':'])?.0.trim_end()))
}
