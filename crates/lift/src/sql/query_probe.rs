//! Writes calls of `__query!`, which applies the active mutant's edits to a string at run time. It is
//! defined in `src/probe/query.rs` of the `formt` crate.

use std::ops::Range;

use formt_core::site::ProbeKey;
use formt_sql::Predicate;
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::decoded::DecodedString;
use crate::syntax::tokens::unsuffixed;

/// The mutants of one predicate, as edits of its string.
#[derive(Clone, Debug)]
pub(crate) struct SqlMutants {
    pub(super) site: ProbeKey,
    count: usize,
    edits: Vec<SqlMutantEdit>,
}

#[derive(Clone, Debug)]
struct SqlMutantEdit {
    /// The index of the mutant that makes it.
    mutant: usize,
    /// The index of the [fixed part](DecodedString::fixed_parts) that it is in.
    part: usize,
    edit: formt_sql::SqlEdit,
}

impl SqlMutants {
    /// The mutants of `predicate`, which is in `string` and has become `site`.
    pub(crate) fn new(site: ProbeKey, predicate: &Predicate, string: &DecodedString) -> Self {
        let mutants = match &predicate.body {
            Ok(lifted) => &lifted.mutants[..],
            Err(_) => &[],
        };
        let mut edits = Vec::new();
        for (index, mutant) in mutants.iter().enumerate() {
            for edit in &mutant.edits {
                let part = string.holes.partition_point(|hole| hole.end <= edit.range.start);
                edits.push(SqlMutantEdit { mutant: index, part, edit: edit.clone() });
            }
        }
        Self { site, count: mutants.len(), edits }
    }

    /// The arguments of `__query!` for a string that has no holes.
    pub(super) fn arguments(&self) -> TokenStream {
        self.arguments_with(self.edits.iter(), |_, byte| unsuffixed(byte).into_token_stream())
    }

    /// The arguments for a string that may be a `concat!`. Only the compiler knows how long its
    /// holes are, so each offset is written as a sum.
    pub(super) fn arguments_for_concat(&self, string: &DecodedString) -> TokenStream {
        self.arguments_with(self.edits.iter(), |part, byte| {
            let stand_in_length: usize = string.holes[..part].iter().map(Range::len).sum();
            let fixed_length = unsuffixed(byte - stand_in_length);
            let hole_code = &string.hole_code[..part];
            quote!(#fixed_length #(+ concat!(#hole_code).len())*)
        })
    }

    /// The arguments for the fixed part `part` alone, which begins at the byte `part_start`. The
    /// result is `None` if there is no edit in it.
    fn arguments_for_part(&self, part: usize, part_start: usize) -> Option<TokenStream> {
        let mut edits = self.edits.iter().filter(|edit| edit.part == part).peekable();
        edits.peek()?;
        Some(
            self.arguments_with(edits, |_, byte| unsuffixed(byte - part_start).into_token_stream()),
        )
    }

    /// `offset` takes a fixed part and a byte of the decoded text. It gives the code for where that
    /// byte is in the string that the probe gets.
    fn arguments_with<'e>(
        &self,
        edits: impl Iterator<Item = &'e SqlMutantEdit>,
        offset: impl Fn(usize, usize) -> TokenStream,
    ) -> TokenStream {
        let edits = edits.map(|SqlMutantEdit { mutant, part, edit }| {
            let mutant = unsuffixed(*mutant);
            let start = offset(*part, edit.range.start);
            let end = offset(*part, edit.range.end);
            let text = &edit.text;
            quote!((#mutant, #start, #end, #text))
        });
        let site = self.site;
        let count = unsuffixed(self.count);
        quote!(#site #count [#(#edits),*])
    }
}

/// Returns a new format string, and the arguments to add to its call.
///
/// A format string has to be a literal, so it cannot go through a probe. Each fixed part of it that
/// a mutant edits becomes a named argument, which can. The user's own arguments are still evaluated
/// once, and in their order.
pub(super) fn probe_format_string(
    probe_crate: &TokenStream,
    registrations: &TokenStream,
    string: &DecodedString,
    all_mutants: &[SqlMutants],
) -> (Literal, TokenStream) {
    let mut format_string = String::new();
    let mut arguments = TokenStream::new();
    for (part, bytes) in string.fixed_parts().enumerate() {
        let text = &string.text[bytes.clone()];
        let mutants: Vec<_> = all_mutants
            .iter()
            .filter_map(|mutants| mutants.arguments_for_part(part, bytes.start))
            .collect();
        if mutants.is_empty() {
            format_string += &text.replace('{', "{{").replace('}', "}}");
        } else {
            let name = format_ident!("__formt_sql_{part}");
            format_string += &format!("{{{name}}}");
            arguments.extend(quote! {
                , #name = #probe_crate::__query!({ #registrations } [#text] #(#mutants)*)
            });
        }
        if let Some(placeholder) = string.holes.get(part) {
            format_string += &string.text[placeholder.clone()];
        }
    }
    (Literal::string(&format_string), arguments)
}
