//! What the attributes do in a build without probes.

use proc_macro::{Delimiter, TokenStream, TokenTree};

use crate::tokens::{leading_path, with_span};

/// Returns `item`. If there are any `options`, it puts a compile error that points at them in front.
pub(crate) fn refuse_options(
    attribute: &str,
    options: TokenStream,
    item: TokenStream,
) -> TokenStream {
    let Some(option) = options.into_iter().next() else { return item };
    let message = format!("`#[formt::{attribute}]` takes no options; remove `{option}`");
    let error = parse_snippet(&format!("::core::compile_error! {{ {message:?} }}"));
    error.into_iter().map(|token| with_span(token, option.span())).chain(item).collect()
}

/// Adds `#[test]`, unless `item` has an attribute such as `#[tokio::test]` that makes it a test.
pub(crate) fn add_test_attribute(item: TokenStream) -> TokenStream {
    if item.clone().into_iter().any(is_test_attribute) {
        return item;
    }
    [parse_snippet("#[::core::prelude::v1::test]"), item].into_iter().collect()
}

/// Whether `token` is the brackets of an attribute whose path ends in `test`.
fn is_test_attribute(token: TokenTree) -> bool {
    let TokenTree::Group(group) = token else { return false };
    group.delimiter() == Delimiter::Bracket
        && leading_path(group.stream()).last().is_some_and(|name| name == "test")
}

fn parse_snippet(text: &str) -> TokenStream {
    text.parse().expect("formt's own snippets are valid Rust")
}
