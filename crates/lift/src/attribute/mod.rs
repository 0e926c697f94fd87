//! The expansions of `#[formt::spec]` and `#[formt::case]`.
//!
//! An error never swallows the item, so that the compiler reports no follow-up errors and editors
//! keep working.

mod case;
mod manifest;
mod spec;
mod surroundings;

use proc_macro2::{Span, TokenStream};
use quote::quote;

pub use case::{Metering, case};
pub use spec::spec;

/// `cargo formt` sets this while it builds. It has lifted the files already.
pub const ALREADY_LIFTED: &str = "FORMT_LIFTED";

/// The text of the file that `span` is in. It is empty if that cannot be read.
fn source_of(span: Span) -> String {
    span.local_file().and_then(|path| std::fs::read_to_string(path).ok()).unwrap_or_default()
}

/// A name that only the item `name` has, whose `keyword` is in `source`, the text of `file`. Most
/// edits elsewhere leave it as it is.
fn unit(file: &str, source: &str, keyword: Span, name: &str) -> String {
    let at = keyword.start();
    let mut lines = source.lines();
    let earlier = Vec::from_iter(lines.by_ref().take(at.line.saturating_sub(1)));
    let heading = |line: &str| {
        let rest = line.chars().skip(at.column);
        rest.take_while(|c| !"({".contains(*c)).collect::<String>()
    };
    match lines.next().map(heading) {
        Some(own) => {
            let namesakes = earlier.iter().filter(|line| line.contains(&own)).count();
            format!("{file} {name} {own} {namesakes} {}", at.column)
        }
        None => format!("{file} {name} {at:?}"),
    }
}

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
fn keyword(item: &TokenStream) -> Span {
    let is_keyword = |token: &proc_macro2::TokenTree| matches!(token, proc_macro2::TokenTree::Ident(word) if word != "pub");
    item.clone().into_iter().find(is_keyword).map_or_else(Span::call_site, |word| word.span())
}
