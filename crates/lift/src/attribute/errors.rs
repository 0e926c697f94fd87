//! The errors that both attributes report.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;

/// `item` as it is, after a `compile_error!`.
pub(super) fn item_with_error(error: &syn::Error, item: &TokenStream) -> TokenStream {
    let error = error.to_compile_error();
    quote!(#error #item)
}

/// Fails unless the `options` of `#[formt::attribute]` are empty.
pub(super) fn refuse_options(attribute: &str, options: TokenStream) -> syn::Result<()> {
    let Some(option) = options.into_iter().next() else { return Ok(()) };
    let message = format!("`#[formt::{attribute}]` takes no options; remove `{option}`");
    Err(syn::Error::new(option.span(), message))
}

/// An error for an attribute on the wrong sort of `item`. It points at the keyword that says which
/// sort that is: the first word after any attributes and `pub`.
pub(super) fn misplaced(item: &TokenStream, message: &str) -> syn::Error {
    let mut tokens = item.clone().into_iter();
    let keyword = tokens.find(|token| matches!(token, TokenTree::Ident(word) if word != "pub"));
    syn::Error::new(keyword.map_or_else(Span::call_site, |word| word.span()), message)
}
