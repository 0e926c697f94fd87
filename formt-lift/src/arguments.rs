//! The arguments of a macro call, read as Rust.

use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::parse::ParseStream;
use syn::visit_mut::VisitMut;
use syn::{Expr, Macro, Pat, Token};

use crate::operand::KeepPrecedence;

/// The tokens of a call, cut into parts.
pub(crate) struct Arguments(pub Vec<Argument>);

pub(crate) enum Argument {
    /// Tokens that only the macro understands.
    Tokens(TokenStream),
    /// An expression whose value is used.
    Value(Expr),
    /// A pattern.
    Pattern(Pat),
    /// `if` and an expression.
    Guard(Token![if], Expr),
}

impl Arguments {
    /// Expressions with `,` or `;` between them.
    pub(crate) fn list(call: &Macro) -> Option<Self> {
        Self::read(call, |input, arguments| {
            while !input.is_empty() {
                arguments.push(Argument::Value(input.parse()?));
                if input.peek(Token![;]) {
                    arguments.push(Argument::token::<Token![;]>(input)?);
                } else if !input.is_empty() {
                    arguments.push(Argument::token::<Token![,]>(input)?);
                }
            }
            Ok(())
        })
    }

    /// Those of `matches!`.
    pub(crate) fn of_matches(call: &Macro) -> Option<Self> {
        Self::read(call, |input, arguments| {
            arguments.push(Argument::Value(input.parse()?));
            arguments.push(Argument::token::<Token![,]>(input)?);
            arguments.push(Argument::Pattern(Pat::parse_multi_with_leading_vert(input)?));
            if let Some(keyword) = input.parse()? {
                arguments.push(Argument::Guard(keyword, input.parse()?));
            }
            arguments.push(Argument::token::<Option<Token![,]>>(input)?);
            Ok(())
        })
    }

    /// Visits each part that is Rust.
    pub(crate) fn visit_mut(&mut self, visitor: &mut impl VisitMut) {
        for argument in &mut self.0 {
            match argument {
                Argument::Tokens(_) => {}
                Argument::Value(expr) | Argument::Guard(_, expr) => visitor.visit_expr_mut(expr),
                Argument::Pattern(pattern) => visitor.visit_pat_mut(pattern),
            }
        }
    }

    fn read(
        call: &Macro,
        parse: impl FnOnce(ParseStream<'_>, &mut Vec<Argument>) -> syn::Result<()>,
    ) -> Option<Self> {
        let mut arguments = Self(Vec::new());
        call.parse_body_with(|input: ParseStream<'_>| parse(input, &mut arguments.0)).ok()?;
        arguments.visit_mut(&mut KeepPrecedence);
        Some(arguments)
    }
}

impl Argument {
    fn token<T: syn::parse::Parse + ToTokens>(input: ParseStream<'_>) -> syn::Result<Self> {
        Ok(Self::Tokens(input.parse::<T>()?.into_token_stream()))
    }
}

impl ToTokens for Arguments {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        for argument in &self.0 {
            match argument {
                Argument::Tokens(own) => own.to_tokens(tokens),
                Argument::Value(expr) => expr.to_tokens(tokens),
                Argument::Pattern(pattern) => pattern.to_tokens(tokens),
                Argument::Guard(keyword, test) => {
                    keyword.to_tokens(tokens);
                    test.to_tokens(tokens);
                }
            }
        }
    }
}
