//! The probes at the uses of stored SQL.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::catalog::{Catalog, Stored};
use super::mentions::{Include, Mentions, Place, Use};
use super::probe::Variants;
use crate::file::Source;
use crate::splice::Edit;
use crate::write::{COMPILED, Writer};

/// The edits of `source`, whose tree is `syntax`.
pub(super) fn edits(
    source: &Source<'_>,
    catalog: &Catalog,
    writer: &Writer<'_>,
    syntax: &syn::File,
) -> Vec<Edit> {
    let (mentions, path) = (Mentions::in_syntax(syntax), &writer.probe);
    let include = |one: &Include| {
        let stored = catalog.included(source.name, one)?;
        let names = stored.keys().map(|key| format!("{COMPILED}{key}"));
        let register = quote!({ #(#path::__compiled!(#names);)* });
        Some(Edit::new(stored.keys().next(), one.node, |kept| {
            let (text, variants) =
                (kept.hole(one.node), stored.variants.iter().map(Variants::whole));
            if one.is_at_run_time {
                quote!(#path::__query!(#register [#text] #(#variants)*))
            } else {
                quote!(#path::__mark!(#register #text))
            }
        }))
    };
    let constant = |one: &Use| {
        let (candidates, _) = catalog.candidates(source.name, &mentions, one);
        let key = candidates.first()?.keys().next()?;
        let probed =
            |value| candidates.iter().fold(value, |value, stored| pass(path, value, stored));
        Some(match &one.place {
            Place::Expression(node) => Edit::new(key, *node, |kept| {
                let value = kept.hole(*node);
                probed(quote!(#value))
            }),
            Place::Capture(end) => {
                let name = format_ident!("{}", one.name);
                let value = probed(quote!(#name));
                Edit::new(key, *end, |_| quote!(, #name = #value))
            }
        })
    };
    mentions
        .includes
        .iter()
        .filter_map(include)
        .chain(mentions.uses.iter().filter_map(constant))
        .collect()
}

/// `value`, with the mutants of `stored` if it turns out to be that.
fn pass(path: &TokenStream, value: TokenStream, stored: &Stored) -> TokenStream {
    let (text, variants) = (&*stored.text, stored.variants.iter().map(Variants::whole));
    quote!(#path::query::constant(#value, #text, |__formt_text| #path::__query!({} [__formt_text] #(#variants)*)))
}
