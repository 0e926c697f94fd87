//! The arguments of a macro call, read as Rust.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, Pat, Stmt, Token};

use crate::operand::KeepPrecedence;

/// The tokens of a call, cut into parts.
#[derive(Default)]
pub(crate) struct Arguments(pub Vec<Argument>);

pub(crate) enum Argument {
    /// Tokens that only the macro understands.
    Tokens(TokenStream),
    /// An expression whose value is used.
    Value(Expr),
    /// An expression that the macro branches on.
    Test(Expr),
    Pattern(Pat),
    /// Statements or items.
    Statements(Vec<Stmt>),
    /// Brackets like these, with other contents.
    Group(Group, Arguments),
}

impl Arguments {
    /// Expressions with `,` or `;` between them.
    pub(crate) fn list(tokens: TokenStream) -> Option<Self> {
        Self::read(tokens, |input, arguments| {
            while !input.is_empty() {
                arguments.push(Argument::Value(input.parse()?));
                if input.peek(Token![;]) {
                    arguments.push(Argument::tokens::<Token![;]>(input)?);
                } else if !input.is_empty() {
                    arguments.push(Argument::tokens::<Token![,]>(input)?);
                }
            }
            Ok(())
        })
    }

    /// A condition, and then anything.
    pub(crate) fn check(tokens: TokenStream) -> Option<Self> {
        Self::read(tokens, |input, arguments| {
            arguments.push(Argument::Test(input.parse()?));
            arguments.push(Argument::tokens::<Option<Token![,]>>(input)?);
            let rest: TokenStream = input.parse()?;
            arguments.extend(
                Self::list(rest.clone()).map_or(vec![Argument::Tokens(rest)], |list| list.0),
            );
            Ok(())
        })
    }

    /// Those of `matches!`.
    pub(crate) fn of_matches(tokens: TokenStream) -> Option<Self> {
        Self::read(tokens, |input, arguments| {
            arguments.push(Argument::Value(input.parse()?));
            arguments.push(Argument::tokens::<Token![,]>(input)?);
            arguments.push(Argument::Pattern(Pat::parse_multi_with_leading_vert(input)?));
            if input.peek(Token![if]) {
                arguments.push(Argument::tokens::<Token![if]>(input)?);
                arguments.push(Argument::Test(input.parse()?));
            }
            arguments.push(Argument::tokens::<Option<Token![,]>>(input)?);
            Ok(())
        })
    }

    /// The inside of a block.
    pub(crate) fn statements(tokens: TokenStream) -> Option<Self> {
        Self::read(tokens, |input, arguments| {
            arguments.push(Argument::Statements(Block::parse_within(input)?));
            Ok(())
        })
    }

    /// Blocks, each after some tokens that say when it is compiled.
    pub(crate) fn branches(tokens: TokenStream) -> Option<Self> {
        let (mut arguments, mut condition) = (Vec::new(), TokenStream::new());
        for token in tokens {
            match token {
                TokenTree::Group(block) if block.delimiter() == Delimiter::Brace => {
                    let statements = Self::statements(block.stream())?;
                    arguments.push(Argument::Tokens(std::mem::take(&mut condition)));
                    arguments.push(Argument::Group(block, statements));
                }
                other => condition.extend([other]),
            }
        }
        condition.is_empty().then_some(Self(arguments))
    }

    /// Any tokens, with an expression wherever one follows `=`, `=>` or `if`.
    pub(crate) fn clauses(tokens: TokenStream) -> Option<Self> {
        Self::read(tokens, |input, arguments| {
            while !input.is_empty() {
                let (lead, argument): (_, fn(Expr) -> Argument) = if input.peek(Token![=>]) {
                    (Argument::tokens::<Token![=>]>(input)?, Argument::Value)
                } else if input.peek(Token![=]) {
                    (Argument::tokens::<Token![=]>(input)?, Argument::Value)
                } else if input.peek(Token![if]) {
                    (Argument::tokens::<Token![if]>(input)?, Argument::Test)
                } else if input.peek(Token![..=]) {
                    arguments.push(Argument::tokens::<Token![..=]>(input)?);
                    continue;
                } else {
                    arguments.push(Argument::tokens::<TokenTree>(input)?);
                    continue;
                };
                arguments.push(lead);
                let ahead = input.fork();
                if let Ok(expr) = Expr::parse_with_earlier_boundary_rule(&ahead) {
                    input.advance_to(&ahead);
                    arguments.push(argument(expr));
                }
            }
            Ok(())
        })
    }

    /// Whether any part was read as Rust.
    pub(crate) fn has_rust(&self) -> bool {
        self.0.iter().any(|argument| match argument {
            Argument::Tokens(_) => false,
            Argument::Group(_, inner) => inner.has_rust(),
            _ => true,
        })
    }

    /// Visits each part that is Rust.
    pub(crate) fn visit_mut(&mut self, visitor: &mut impl VisitMut) {
        for argument in &mut self.0 {
            match argument {
                Argument::Tokens(_) => {}
                Argument::Value(expr) | Argument::Test(expr) => visitor.visit_expr_mut(expr),
                Argument::Pattern(pattern) => visitor.visit_pat_mut(pattern),
                Argument::Statements(list) => {
                    list.iter_mut().for_each(|one| visitor.visit_stmt_mut(one))
                }
                Argument::Group(_, inner) => inner.visit_mut(visitor),
            }
        }
    }

    /// What `parse` makes of all of `tokens`.
    pub(super) fn read(
        tokens: TokenStream,
        parse: impl FnOnce(ParseStream<'_>, &mut Vec<Argument>) -> syn::Result<()>,
    ) -> Option<Self> {
        let mut arguments = Self::default();
        (|input: ParseStream<'_>| parse(input, &mut arguments.0)).parse2(tokens).ok()?;
        arguments.visit_mut(&mut KeepPrecedence);
        Some(arguments)
    }

    /// Whether both have read the same tokens as Rust.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        let is_rust = |argument: &&Argument| !matches!(argument, Argument::Tokens(_));
        let [own, others] = [self, other].map(|list| Vec::from_iter(list.0.iter().filter(is_rust)));
        own.len() == others.len()
            && own.into_iter().zip(others).all(|pair| match pair {
                (Argument::Group(_, one), Argument::Group(_, other)) => one.agrees_with(other),
                (one, other) => {
                    one.to_token_stream().to_string() == other.to_token_stream().to_string()
                }
            })
    }
}

impl Argument {
    /// Takes a `T`, and keeps it as tokens.
    pub(super) fn tokens<T: Parse + ToTokens>(input: ParseStream<'_>) -> syn::Result<Self> {
        Ok(Self::Tokens(input.parse::<T>()?.into_token_stream()))
    }
}

impl ToTokens for Arguments {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.0.iter().for_each(|argument| argument.to_tokens(tokens));
    }
}

impl ToTokens for Argument {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Tokens(own) => own.to_tokens(tokens),
            Self::Value(expr) | Self::Test(expr) => expr.to_tokens(tokens),
            Self::Pattern(pattern) => pattern.to_tokens(tokens),
            Self::Statements(list) => list.iter().for_each(|one| one.to_tokens(tokens)),
            Self::Group(like, inner) => {
                let mut group = Group::new(like.delimiter(), inner.to_token_stream());
                group.set_span(like.span());
                group.to_tokens(tokens);
            }
        }
    }
}
