//! The standard macros whose arguments are expressions.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, Pat, Token};

use super::Lifter;
use crate::operand::KeepPrecedence;

/// Assertions and `dbg!` are missing on purpose: they print the text of their arguments, and a
/// mutant of an assertion says nothing about the cases.
const LISTS: &[&str] = &[
    "eprint",
    "eprintln",
    "format",
    "format_args",
    "panic",
    "print",
    "println",
    "todo",
    "unimplemented",
    "unreachable",
    "vec",
    "write",
    "writeln",
];

impl Lifter<'_> {
    /// Lifts the conditions in a standard macro's arguments. Returns whether it is such a macro.
    pub(super) fn lift_macro(&mut self, call: &mut Macro) -> bool {
        let path: Vec<_> =
            call.path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        let name = match &path[..] {
            [name] if !self.own_macros.contains(name) => name.as_str(),
            [root, name] if ["std", "core", "alloc"].contains(&root.as_str()) => name.as_str(),
            _ => "",
        };
        self.flow.disturb();
        let found = self.sites.len();
        let lifted = match name {
            "matches" => self.lift_matches(call),
            _ if LISTS.contains(&name) => self.lift_list(call),
            _ => None,
        };
        self.flow.disturb();
        let is_standard = lifted.is_some();
        if let Some(tokens) = lifted.filter(|_| self.sites.len() > found) {
            call.tokens = tokens;
        }
        is_standard
    }

    /// Expressions with `,` or `;` between them.
    fn lift_list(&mut self, call: &Macro) -> Option<TokenStream> {
        let parse = |input: ParseStream<'_>| {
            let mut arguments = Vec::new();
            while !input.is_empty() {
                let expr: Expr = input.parse()?;
                let separator = if input.peek(Token![;]) {
                    input.parse::<Token![;]>()?.into_token_stream()
                } else if input.is_empty() {
                    TokenStream::new()
                } else {
                    input.parse::<Token![,]>()?.into_token_stream()
                };
                arguments.push((expr, separator));
            }
            Ok(arguments)
        };
        let arguments =
            call.parse_body_with(parse).ok()?.into_iter().map(|(mut expr, separator)| {
                KeepPrecedence.visit_expr_mut(&mut expr);
                self.visit_expr_mut(&mut expr);
                quote!(#expr #separator)
            });
        Some(arguments.collect())
    }

    fn lift_matches(&mut self, call: &Macro) -> Option<TokenStream> {
        let parse = |input: ParseStream<'_>| {
            let (value, comma) = (input.parse::<Expr>()?, input.parse::<Token![,]>()?);
            let pattern = Pat::parse_multi_with_leading_vert(input)?;
            let guard = match input.parse::<Option<Token![if]>>()? {
                Some(keyword) => Some((keyword, input.parse::<Expr>()?)),
                None => None,
            };
            input.parse::<Option<Token![,]>>()?;
            Ok((value, comma, pattern, guard))
        };
        let (mut value, comma, mut pattern, guard) = call.parse_body_with(parse).ok()?;
        KeepPrecedence.visit_expr_mut(&mut value);
        self.visit_expr_mut(&mut value);
        self.visit_pat_mut(&mut pattern);
        let guard = guard.map(|(keyword, mut test)| {
            let known = self.flow.facts.len();
            KeepPrecedence.visit_expr_mut(&mut test);
            self.lift_test(&mut test, ("if", keyword.span));
            self.flow.facts.truncate(known);
            quote!(#keyword #test)
        });
        Some(quote!(#value #comma #pattern #guard))
    }
}
