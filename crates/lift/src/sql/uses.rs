//! Writes the probes at the uses of stored SQL.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use super::catalog::{Catalog, StoredSql};
use super::mentions::{ConstantUse, ConstantUseSyntax, IncludeStr, Mentions};
use super::query_probe::SqlMutants;
use crate::splice::CodeEdit;
use crate::write::COMPILED_SITE_PREFIX;

/// The edits for the file `file_name`, whose tree is `syntax`.
pub(super) fn edits(
    file_name: &str,
    syntax: &syn::File,
    catalog: &Catalog,
    probe_crate: &TokenStream,
) -> Vec<CodeEdit> {
    let mentions = Mentions::in_syntax(syntax);
    let mut edits = Vec::new();
    for include in &mentions.includes {
        if let Some(stored) = catalog.included_sql(file_name, include) {
            edits.push(include_edit(include, stored, probe_crate));
        }
    }
    for usage in &mentions.uses {
        let candidates = catalog.candidates(file_name, &mentions, usage);
        edits.extend(constant_edit(usage, &candidates.distinguishable, probe_crate));
    }
    edits
}

/// Registers the sites of an included file, and probes it if the `include` is evaluated at run time.
fn include_edit(include: &IncludeStr, stored: &StoredSql, probe_crate: &TokenStream) -> CodeEdit {
    let names = stored.keys().map(|key| format!("{COMPILED_SITE_PREFIX}{key}"));
    let registrations = quote!({ #(#probe_crate::__compiled!(#names);)* });
    CodeEdit::new(stored.keys().next(), include.node, |user_code| {
        let text = user_code.keep(include.node);
        if include.is_at_run_time {
            let mutants = stored.mutants.iter().map(SqlMutants::arguments);
            quote!(#probe_crate::__query!(#registrations [#text] #(#mutants)*))
        } else {
            quote!(#probe_crate::__mark!(#registrations #text))
        }
    })
}

/// Probes a use of a constant that may hold any of `candidates`.
fn constant_edit(
    usage: &ConstantUse,
    candidates: &[&StoredSql],
    probe_crate: &TokenStream,
) -> Option<CodeEdit> {
    let key = candidates.first()?.keys().next()?;
    Some(match usage.syntax {
        ConstantUseSyntax::Path(node) => CodeEdit::new(key, node, |user_code| {
            with_probes(&user_code.keep(node), candidates, probe_crate)
        }),
        // A named argument takes the place of what the format string would capture.
        ConstantUseSyntax::Captured { end_of_arguments } => {
            let name = format_ident!("{}", usage.name);
            let value = with_probes(&name, candidates, probe_crate);
            CodeEdit::new(key, end_of_arguments, |_| quote!(, #name = #value))
        }
    })
}

/// `value`, passed through a probe for each of `candidates`. Each probe acts only if the value turns
/// out to have the text of its SQL.
fn with_probes(
    value: &impl ToTokens,
    candidates: &[&StoredSql],
    probe_crate: &TokenStream,
) -> TokenStream {
    let mut value = value.to_token_stream();
    for stored in candidates {
        let text = &*stored.text;
        let mutants = stored.mutants.iter().map(SqlMutants::arguments);
        let probe = quote!(#probe_crate::__query!({} [__formt_text] #(#mutants)*));
        value = quote!(#probe_crate::query::constant(#value, #text, |__formt_text| #probe));
    }
    value
}
