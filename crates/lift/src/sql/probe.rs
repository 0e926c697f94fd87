//! Writes calls of `__query!`, which `formt`'s `probe/query.rs` defines.

use std::ops::Range;

use formt_core::Location;
use formt_core::site::ProbeKey;
use formt_sql::{Predicate, SqlEdit};
use proc_macro2::{Literal as Token, TokenStream};
use quote::{format_ident, quote};

use super::literal::Literal;
use crate::node::Node;
use crate::text::Text;

/// The mutants of one predicate, as edits of its string.
#[derive(Clone, Debug)]
pub(super) struct Variants {
    pub site: ProbeKey,
    count: usize,
    /// Each with the number of its variant, and that of the fixed part that it is in.
    edits: Vec<(usize, usize, SqlEdit)>,
}

impl Variants {
    /// Those of `predicate`, which is in `literal`.
    pub(super) fn of(site: ProbeKey, predicate: &Predicate, literal: &Literal) -> Self {
        let mutants = predicate.body.as_ref().map_or(&[][..], |lifted| &lifted.mutants);
        let part =
            |edit: &SqlEdit| literal.holes.partition_point(|hole| hole.end <= edit.range.start);
        let edits = mutants.iter().enumerate().flat_map(|(variant, mutant)| {
            mutant.edits.iter().map(move |edit| (variant, part(edit), edit.clone()))
        });
        Self { site, count: mutants.len(), edits: edits.collect() }
    }

    /// The arguments for a string that has no holes.
    pub(super) fn whole(&self) -> TokenStream {
        self.arguments(|_, at| Some(number(at)))
    }

    /// The arguments for a `concat!`, where only the compiler knows how long each hole is.
    pub(super) fn in_concatenation(&self, literal: &Literal) -> TokenStream {
        self.arguments(|part, at| {
            let stand_ins: usize = literal.holes[..part].iter().map(Range::len).sum();
            let (fixed, fillers) = (number(at - stand_ins), &literal.fillers[..part]);
            Some(quote!(#fixed #(+ concat!(#fillers).len())*))
        })
    }

    /// The arguments of `__query!` after the text. `offset` says where a byte of a fixed part ends
    /// up, if that part is in the text.
    fn arguments(&self, offset: impl Fn(usize, usize) -> Option<TokenStream>) -> TokenStream {
        let edits = self.edits.iter().filter_map(|(variant, part, SqlEdit { range, text, .. })| {
            let (variant, start, end) =
                (number(*variant), offset(*part, range.start)?, offset(*part, range.end)?);
            Some(quote!((#variant, #start, #end, #text)))
        });
        let (site, count) = (self.site, number(self.count));
        quote!(#site #count [#(#edits),*])
    }
}

/// A format string in which each fixed part with an edit is a named argument, and those arguments.
/// The user's own are evaluated once and in their order, as before.
pub(super) fn format(
    path: &TokenStream,
    register: &TokenStream,
    literal: &Literal,
    all: &[Variants],
) -> (Token, TokenStream) {
    let (mut format, mut arguments) = (String::new(), TokenStream::new());
    for (part, bytes) in literal.fixed_parts().enumerate() {
        let text = &literal.text[bytes.clone()];
        let offset = |own: usize, at: usize| (own == part).then(|| number(at - bytes.start));
        let here = all.iter().filter(|one| one.edits.iter().any(|edit| edit.1 == part));
        let variants = Vec::from_iter(here.map(|one| one.arguments(offset)));
        if variants.is_empty() {
            format += &text.replace('{', "{{").replace('}', "}}");
        } else {
            let name = format_ident!("__formt_sql_{part}");
            format += &format!("{{{name}}}");
            arguments
                .extend(quote!(, #name = #path::__query!({ #register } [#text] #(#variants)*)));
        }
        format += literal.holes.get(part).map_or("", |hole| &literal.text[hole.clone()]);
    }
    (Token::string(&format), arguments)
}

/// Where more arguments can go in `call`: after its last one, and before any comma there.
pub(crate) fn end_of(call: &syn::Macro) -> Node {
    let mut pieces = Text::of(&call.tokens).0;
    pieces.pop_if(|last| last.text == ",");
    let end = pieces.last().map(|last| last.location.end).unwrap_or_default();
    Node { location: Location { start: end, end }, ..Node::of(call) }
}

fn number(value: usize) -> TokenStream {
    let literal = Token::usize_unsuffixed(value);
    quote!(#literal)
}
