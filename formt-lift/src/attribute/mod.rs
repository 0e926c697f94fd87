//! The expansions of `#[formt::spec]` and `#[formt::case]`.
//!
//! An error never swallows the item, so that the compiler reports no follow-up errors and editors
//! keep working.

mod case;
mod manifest;
mod spec;
mod surroundings;

use proc_macro2::TokenStream;
use quote::quote;

pub use case::case;
pub use spec::spec;

/// `cargo formt` sets this while it builds. It has lifted the files already.
pub const ALREADY_LIFTED: &str = "FORMT_LIFTED";

fn with_error(error: &syn::Error, item: &TokenStream) -> TokenStream {
    let error = error.to_compile_error();
    quote!(#error #item)
}

fn refuse_options(attribute: &str, options: TokenStream) -> syn::Result<()> {
    options.into_iter().next().map_or(Ok(()), |option| {
        Err(syn::Error::new(
            option.span(),
            format!("`#[formt::{attribute}]` takes no options; remove `{option}`"),
        ))
    })
}

/// The keyword that says what kind of item this is: its first word after attributes and `pub`.
fn keyword(item: &TokenStream) -> proc_macro2::Span {
    let is_keyword = |token: &proc_macro2::TokenTree| matches!(token, proc_macro2::TokenTree::Ident(word) if word != "pub");
    item.clone()
        .into_iter()
        .find(is_keyword)
        .map_or_else(proc_macro2::Span::call_site, |word| word.span())
}
