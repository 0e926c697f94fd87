//! Matches a macro call against one rule, as the compiler does, to split it into fragments.

use proc_macro2::{Group, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::{Expr, Pat, Stmt, Token};

use super::arguments::{MacroArgument, MacroArguments};
use super::rules::{MacroRule, RuleElement};
use crate::syntax::names::is_listed;

/// The operators of more than one character.
const LONG_OPERATORS: &str =
    "== != <= >= && || << >> -> => :: .. ..= += -= *= /= %= ^= &= |= <<= >>=";

/// The fragments of `call`, if `rule` matches it. A fragment is kept as Rust syntax if `is_only_run`
/// accepts its name and its specifier. The others stay tokens, and so get no probes.
pub(super) fn match_call(
    rule: &MacroRule,
    call: TokenStream,
    is_only_run: &dyn Fn(&Ident, &str) -> bool,
) -> Option<MacroArguments> {
    CallMatcher { is_only_run }.match_all(&rule.matcher, call)
}

struct CallMatcher<'a> {
    is_only_run: &'a dyn Fn(&Ident, &str) -> bool,
}

impl CallMatcher<'_> {
    fn match_all(&self, matcher: &[RuleElement], tokens: TokenStream) -> Option<MacroArguments> {
        MacroArguments::parse_with(tokens, |input, parts| {
            self.match_elements(matcher, input, parts)
        })
    }

    /// Takes what `matcher` matches from `input`, and adds it to `parts`.
    fn match_elements(
        &self,
        matcher: &[RuleElement],
        input: ParseStream<'_>,
        parts: &mut Vec<MacroArgument>,
    ) -> syn::Result<()> {
        for element in matcher {
            match element {
                RuleElement::Token(token) => parts.push(match_token(token, input)?),
                RuleElement::Group(expected, inner) => {
                    let group: Group = input.parse()?;
                    if group.delimiter() != expected.delimiter() {
                        return Err(mismatch(input));
                    }
                    let contents = self.match_all(inner, group.stream());
                    parts.push(MacroArgument::Group(
                        group,
                        contents.ok_or_else(|| mismatch(input))?,
                    ));
                }
                RuleElement::Fragment { name, specifier, .. } => {
                    parts.push(match parse_fragment(specifier, input)? {
                        tokens @ MacroArgument::Tokens(_) => tokens,
                        rust if (self.is_only_run)(name, specifier) => rust,
                        rust => MacroArgument::from_tokens(rust),
                    });
                }
                RuleElement::Repetition { inner, suffix, .. } => {
                    self.match_repetition(inner, suffix, input, parts)?;
                }
            }
        }
        Ok(())
    }

    /// Takes as many repeats as there are, and never backtracks. The compiler refuses a call as
    /// ambiguous where that could be wrong.
    fn match_repetition(
        &self,
        inner: &[RuleElement],
        suffix: &[TokenTree],
        input: ParseStream<'_>,
        parts: &mut Vec<MacroArgument>,
    ) -> syn::Result<()> {
        let Some((operator, separator)) = suffix.split_last() else { return Err(mismatch(input)) };
        let operator = operator.to_string();
        let mut count = 0;
        while !input.is_empty() && (count == 0 || operator != "?") {
            let ahead = input.fork();
            let separator = if count == 0 { &[] } else { separator };
            let Ok(repeat) = self.match_one_repeat(separator, inner, &ahead) else { break };
            if ahead.cursor() == input.cursor() {
                break;
            }
            input.advance_to(&ahead);
            parts.extend(repeat);
            count += 1;
        }
        if count == 0 && operator == "+" { Err(mismatch(input)) } else { Ok(()) }
    }

    fn match_one_repeat(
        &self,
        separator: &[TokenTree],
        inner: &[RuleElement],
        input: ParseStream<'_>,
    ) -> syn::Result<Vec<MacroArgument>> {
        let mut parts = Vec::new();
        for token in separator {
            parts.push(match_token(token, input)?);
        }
        self.match_elements(inner, input, &mut parts)?;
        Ok(parts)
    }
}

/// No user sees this error. It only makes the caller try the next rule.
fn mismatch(input: ParseStream<'_>) -> syn::Error {
    input.error("no match")
}

fn match_token(expected: &TokenTree, input: ParseStream<'_>) -> syn::Result<MacroArgument> {
    let token: TokenTree = input.parse()?;
    if token.to_string() == expected.to_string() {
        Ok(MacroArgument::Tokens(token.into()))
    } else {
        Err(mismatch(input))
    }
}

fn parse_fragment(specifier: &str, input: ParseStream<'_>) -> syn::Result<MacroArgument> {
    Ok(match specifier {
        "expr" | "expr_2021" | "stmt" if !input.peek(Token![let]) => {
            MacroArgument::Value(input.parse()?)
        }
        "block" if input.peek(syn::token::Brace) => {
            MacroArgument::Value(Expr::Block(input.parse()?))
        }
        "item" => MacroArgument::Statements(vec![Stmt::Item(input.parse()?)]),
        "ident" => MacroArgument::from_tokens(input.call(Ident::parse_any)?),
        "lifetime" => MacroArgument::parse_as_tokens::<syn::Lifetime>(input)?,
        "literal" => MacroArgument::parse_as_tokens::<syn::Lit>(input)?,
        "meta" => MacroArgument::parse_as_tokens::<syn::Meta>(input)?,
        "pat" => MacroArgument::from_tokens(Pat::parse_multi_with_leading_vert(input)?),
        "pat_param" => MacroArgument::from_tokens(Pat::parse_single(input)?),
        "path" => MacroArgument::parse_as_tokens::<syn::Path>(input)?,
        "ty" => MacroArgument::parse_as_tokens::<syn::Type>(input)?,
        "vis" => MacroArgument::parse_as_tokens::<syn::Visibility>(input)?,
        "tt" => MacroArgument::Tokens(parse_token_tree(input)?),
        _ => return Err(mismatch(input)),
    })
}

/// One `tt` as the compiler counts them. An operator or a lifetime is one, though a procedural macro
/// sees several tokens.
fn parse_token_tree(input: ParseStream<'_>) -> syn::Result<TokenStream> {
    let mut last: TokenTree = input.parse()?;
    let mut tree = last.to_token_stream();
    let mut text = last.to_string();
    while matches!(&last, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint) {
        let Ok(next) = input.fork().parse::<TokenTree>() else { break };
        text += &next.to_string();
        if !text.starts_with('\'') && !is_listed(LONG_OPERATORS, &text) {
            break;
        }
        last = input.parse()?;
        last.to_tokens(&mut tree);
    }
    Ok(tree)
}
