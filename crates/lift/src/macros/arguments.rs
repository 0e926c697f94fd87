//! The arguments of a macro call, split into the parts that are Rust and those that are only tokens.

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::{ToTokens, TokenStreamExt};
use syn::parse::discouraged::Speculative;
use syn::parse::{Parse, ParseStream, Parser};
use syn::visit_mut::VisitMut;
use syn::{Block, Expr, Pat, Stmt, Token};

use crate::syntax::expr::KeepPrecedence;
use crate::syntax::tokens::group_like;

/// All tokens of a call, in parts. Printing the parts gives the tokens back.
#[derive(Default)]
pub(crate) struct MacroArguments {
    pub parts: Vec<MacroArgument>,
}

/// One part of the tokens of a call.
pub(crate) enum MacroArgument {
    /// Punctuation, or tokens that only the macro understands.
    Tokens(TokenStream),
    /// An expression whose value is used.
    Value(Expr),
    /// An expression that the macro branches on.
    Test(Expr),
    Pattern(Pat),
    /// Statements or items.
    Statements(Vec<Stmt>),
    /// A group as it is written, and its contents.
    Group(Group, MacroArguments),
}

impl MacroArguments {
    /// Parses expressions with `,` or `;` between them.
    pub(crate) fn parse_list(tokens: TokenStream) -> Option<Self> {
        Self::parse_with(tokens, |input, parts| {
            while !input.is_empty() {
                parts.push(MacroArgument::Value(input.parse()?));
                if input.peek(Token![;]) {
                    parts.push(MacroArgument::parse_as_tokens::<Token![;]>(input)?);
                } else if !input.is_empty() {
                    parts.push(MacroArgument::parse_as_tokens::<Token![,]>(input)?);
                }
            }
            Ok(())
        })
    }

    /// Parses the arguments of `ensure!`: a condition, and then anything.
    pub(crate) fn parse_check(tokens: TokenStream) -> Option<Self> {
        Self::parse_with(tokens, |input, parts| {
            parts.push(MacroArgument::Test(input.parse()?));
            parts.push(MacroArgument::parse_as_tokens::<Option<Token![,]>>(input)?);
            let message: TokenStream = input.parse()?;
            match Self::parse_list(message.clone()) {
                Some(list) => parts.extend(list.parts),
                None => parts.push(MacroArgument::Tokens(message)),
            }
            Ok(())
        })
    }

    /// Parses the arguments of `matches!`.
    pub(crate) fn parse_matches(tokens: TokenStream) -> Option<Self> {
        Self::parse_with(tokens, |input, parts| {
            parts.push(MacroArgument::Value(input.parse()?));
            parts.push(MacroArgument::parse_as_tokens::<Token![,]>(input)?);
            parts.push(MacroArgument::Pattern(Pat::parse_multi_with_leading_vert(input)?));
            if input.peek(Token![if]) {
                parts.push(MacroArgument::parse_as_tokens::<Token![if]>(input)?);
                parts.push(MacroArgument::Test(input.parse()?));
            }
            parts.push(MacroArgument::parse_as_tokens::<Option<Token![,]>>(input)?);
            Ok(())
        })
    }

    /// Parses the inside of a block.
    pub(crate) fn parse_statements(tokens: TokenStream) -> Option<Self> {
        Self::parse_with(tokens, |input, parts| {
            parts.push(MacroArgument::Statements(Block::parse_within(input)?));
            Ok(())
        })
    }

    /// Parses the arguments of `cfg_if!`: blocks, each after tokens that say when it is compiled.
    pub(crate) fn parse_cfg_if(tokens: TokenStream) -> Option<Self> {
        let mut parts = Vec::new();
        let mut condition = TokenStream::new();
        for token in tokens {
            match token {
                TokenTree::Group(block) if block.delimiter() == Delimiter::Brace => {
                    let statements = Self::parse_statements(block.stream())?;
                    parts.push(MacroArgument::Tokens(std::mem::take(&mut condition)));
                    parts.push(MacroArgument::Group(block, statements));
                }
                other => condition.append(other),
            }
        }
        if condition.is_empty() { Some(Self { parts }) } else { None }
    }

    /// Parses any tokens, with an expression wherever one follows `=`, `=>` or `if`.
    pub(crate) fn parse_clauses(tokens: TokenStream) -> Option<Self> {
        Self::parse_with(tokens, |input, parts| {
            while !input.is_empty() {
                if input.peek(Token![=>]) {
                    parts.push(MacroArgument::parse_as_tokens::<Token![=>]>(input)?);
                    parts.extend(try_parse_expr(input).map(MacroArgument::Value));
                } else if input.peek(Token![=]) {
                    parts.push(MacroArgument::parse_as_tokens::<Token![=]>(input)?);
                    parts.extend(try_parse_expr(input).map(MacroArgument::Value));
                } else if input.peek(Token![if]) {
                    parts.push(MacroArgument::parse_as_tokens::<Token![if]>(input)?);
                    parts.extend(try_parse_expr(input).map(MacroArgument::Test));
                } else if input.peek(Token![..=]) {
                    // It is taken whole, so that its `=` does not start an expression.
                    parts.push(MacroArgument::parse_as_tokens::<Token![..=]>(input)?);
                } else {
                    parts.push(MacroArgument::parse_as_tokens::<TokenTree>(input)?);
                }
            }
            Ok(())
        })
    }

    /// The expressions whose values are used, outside of any group.
    #[cfg(feature = "sql")]
    pub(crate) fn values(&self) -> impl Iterator<Item = &Expr> {
        self.parts.iter().filter_map(|part| match part {
            MacroArgument::Value(value) => Some(value),
            _ => None,
        })
    }

    /// Whether any part was parsed as Rust.
    pub(crate) fn has_rust(&self) -> bool {
        self.parts.iter().any(|part| match part {
            MacroArgument::Tokens(_) => false,
            MacroArgument::Group(_, inner) => inner.has_rust(),
            _ => true,
        })
    }

    /// Visits each part that is Rust.
    pub(crate) fn visit_mut(&mut self, visitor: &mut impl VisitMut) {
        for part in &mut self.parts {
            match part {
                MacroArgument::Tokens(_) => {}
                MacroArgument::Value(expr) | MacroArgument::Test(expr) => {
                    visitor.visit_expr_mut(expr)
                }
                MacroArgument::Pattern(pattern) => visitor.visit_pat_mut(pattern),
                MacroArgument::Statements(statements) => {
                    for statement in statements {
                        visitor.visit_stmt_mut(statement);
                    }
                }
                MacroArgument::Group(_, inner) => inner.visit_mut(visitor),
            }
        }
    }

    /// The parts that `parse` pushes, if it takes all of `tokens`.
    pub(super) fn parse_with(
        tokens: TokenStream,
        parse: impl FnOnce(ParseStream<'_>, &mut Vec<MacroArgument>) -> syn::Result<()>,
    ) -> Option<Self> {
        let mut arguments = Self::default();
        Parser::parse2(|input: ParseStream<'_>| parse(input, &mut arguments.parts), tokens).ok()?;
        arguments.visit_mut(&mut KeepPrecedence);
        Some(arguments)
    }

    /// Whether both have parsed the same tokens as Rust.
    pub(super) fn has_same_rust_parts(&self, other: &Self) -> bool {
        self.parsed_parts().count() == other.parsed_parts().count()
            && self.parsed_parts().zip(other.parsed_parts()).all(|pair| match pair {
                (MacroArgument::Group(_, left), MacroArgument::Group(_, right)) => {
                    left.has_same_rust_parts(right)
                }
                (left, right) => {
                    left.to_token_stream().to_string() == right.to_token_stream().to_string()
                }
            })
    }

    fn parsed_parts(&self) -> impl Iterator<Item = &MacroArgument> {
        self.parts.iter().filter(|part| !matches!(part, MacroArgument::Tokens(_)))
    }
}

impl MacroArgument {
    /// Keeps `syntax` as plain tokens.
    pub(super) fn from_tokens(syntax: impl ToTokens) -> Self {
        Self::Tokens(syntax.into_token_stream())
    }

    /// Parses a `T`, and keeps it as plain tokens.
    pub(super) fn parse_as_tokens<T: Parse + ToTokens>(
        input: ParseStream<'_>,
    ) -> syn::Result<Self> {
        input.parse::<T>().map(Self::from_tokens)
    }
}

impl ToTokens for MacroArguments {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.append_all(&self.parts);
    }
}

impl ToTokens for MacroArgument {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        match self {
            Self::Tokens(plain) => plain.to_tokens(tokens),
            Self::Value(expr) | Self::Test(expr) => expr.to_tokens(tokens),
            Self::Pattern(pattern) => pattern.to_tokens(tokens),
            Self::Statements(statements) => tokens.append_all(statements),
            Self::Group(original, inner) => {
                tokens.append(group_like(original, inner.to_token_stream()))
            }
        }
    }
}

/// Takes an expression from `input` if one comes next, and else nothing.
fn try_parse_expr(input: ParseStream<'_>) -> Option<Expr> {
    let ahead = input.fork();
    let expr = Expr::parse_with_earlier_boundary_rule(&ahead).ok()?;
    input.advance_to(&ahead);
    Some(expr)
}
