//! Small tools for raw tokens. This crate uses no parser, so that a plain `cargo build` of a user's
//! project compiles no other crate for it.

use proc_macro::{Span, TokenStream, TokenTree};

/// The segments of the path that `tokens` start with.
pub(crate) fn leading_path(tokens: TokenStream) -> Vec<String> {
    let mut segments = Vec::new();
    for token in tokens {
        if let TokenTree::Ident(segment) = &token {
            segments.push(segment.to_string());
        } else if !is_punct(Some(&token), ":") {
            break;
        }
    }
    segments
}

/// Whether `token` is one of the punctuation characters `any_of`.
pub(crate) fn is_punct(token: Option<&TokenTree>, any_of: &str) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if any_of.contains(punct.as_char()))
}

pub(crate) fn with_span(mut token: TokenTree, span: Span) -> TokenTree {
    token.set_span(span);
    token
}
