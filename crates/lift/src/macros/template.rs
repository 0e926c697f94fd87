//! The body of a macro's rule, turned into Rust that can be parsed.
//!
//! Each `$name` becomes a name, and each repetition is taken once. The tokens keep their spans, so
//! what is found in the result can be edited in the text of the macro.
//!
//! A real expansion may parse differently at the brackets of a repetition, and at a fragment such
//! as a `tt`, which can be any syntax. Such a place is a *seam*, and no probe may span one.

use formt_core::Location;
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Block, ImplItem, Stmt, TraitItem};

use super::rules::{MacroRule, RuleElement};
use crate::syntax::tokens::{METAVARIABLE_PREFIX, group_like, span_location};

/// The body of one rule. The default, which has no seams, stands for code outside of any macro.
#[derive(Default)]
pub(crate) struct RuleTemplate {
    tokens: TokenStream,
    seams: Vec<Location>,
    /// Each repetition, from its `$` to its operator.
    repetitions: Vec<Location>,
    /// The fragments that are expressions or blocks.
    expression_fragments: Vec<Location>,
    token_runs: TokenRuns,
}

/// What a template parses as.
pub(crate) enum TemplateCode {
    /// An expression, statements or items.
    Statements(Vec<Stmt>),
    ImplItems(Vec<ImplItem>),
    TraitItems(Vec<TraitItem>),
}

/// What stands in a template for a `$($name)*` of `tt`s.
#[derive(Clone, Copy, Default, PartialEq)]
enum TokenRuns {
    #[default]
    OneName,
    /// Nothing. The run may stand for arms or fields, where a name does not parse.
    Empty,
}

impl RuleTemplate {
    /// The template of `rule`, and its code if that parses.
    pub(crate) fn parse(rule: &MacroRule) -> (Self, Option<TemplateCode>) {
        let template = Self::new(rule, TokenRuns::OneName);
        if let Some(code) = template.parse_code() {
            return (template, Some(code));
        }
        let template = Self::new(rule, TokenRuns::Empty);
        let code = template.parse_code();
        (template, code)
    }

    pub(crate) fn tokens(&self) -> TokenStream {
        self.tokens.clone()
    }

    /// Whether an expansion may have other syntax at `code` than was parsed.
    pub(crate) fn has_seam_in(&self, code: Location) -> bool {
        self.has_seam_outside_parts(code, &[])
    }

    /// As [`Self::has_seam_in`], but a seam that is wholly inside one of `parts` does not count.
    pub(crate) fn has_seam_outside_parts(&self, code: Location, parts: &[Location]) -> bool {
        self.seams.iter().any(|&seam| {
            let overlaps_code = seam.start < code.end && code.start < seam.end;
            overlaps_code && !parts.iter().any(|part| part.contains(seam))
        })
    }

    /// Whether an expansion may have several copies of `code` in one copy of `outer`.
    pub(crate) fn repeats_within(&self, code: Location, outer: Location) -> bool {
        self.repetitions.iter().any(|&whole| outer.contains(whole) && whole.contains(code))
    }

    /// Whether `code` has an `$expr` or a `$block`, which may do anything, even `break`.
    pub(crate) fn has_expression_fragment_in(&self, code: Location) -> bool {
        self.expression_fragments.iter().any(|&fragment| code.contains(fragment))
    }

    fn new(rule: &MacroRule, token_runs: TokenRuns) -> Self {
        let mut template = Self { token_runs, ..Self::default() };
        template.tokens = template.expand(&rule.body, rule);
        template
    }

    fn parse_code(&self) -> Option<TemplateCode> {
        if let Ok(statements) = Block::parse_within.parse2(self.tokens()) {
            Some(TemplateCode::Statements(statements))
        } else if let Ok(items) = parse_all.parse2(self.tokens()) {
            Some(TemplateCode::ImplItems(items))
        } else {
            parse_all.parse2(self.tokens()).ok().map(TemplateCode::TraitItems)
        }
    }

    fn expand(&mut self, elements: &[RuleElement], rule: &MacroRule) -> TokenStream {
        let mut tokens = TokenStream::new();
        for element in elements {
            match element {
                RuleElement::Token(token) => token.to_tokens(&mut tokens),
                RuleElement::Group(original, inner) => {
                    group_like(original, self.expand(inner, rule)).to_tokens(&mut tokens);
                }
                RuleElement::Fragment { dollar, name, .. } => {
                    let span = dollar.span().join(name.span()).unwrap_or(name.span());
                    tokens.extend(self.expand_fragment(name, rule.specifier(name), span));
                }
                RuleElement::Repetition { dollar, group, inner, suffix } => {
                    self.note_repetition(dollar, group, suffix);
                    let once = self.expand(inner, rule);
                    if self.token_runs == TokenRuns::OneName || !is_lone_tt(inner, rule) {
                        tokens.extend(once);
                    }
                }
            }
        }
        tokens
    }

    /// Tokens that parse wherever a fragment with this `specifier` can stand.
    fn expand_fragment(&mut self, name: &Ident, specifier: &str, span: Span) -> TokenStream {
        match specifier {
            "tt" | "stmt" | "vis" | "item" => self.seams.push(span_location(span)),
            "expr" | "expr_2021" | "block" => self.expression_fragments.push(span_location(span)),
            _ => {}
        }
        let ident = Ident::new(&format!("{METAVARIABLE_PREFIX}{}", name.unraw()), span);
        match specifier {
            "vis" => TokenStream::new(),
            "lifetime" => syn::Lifetime { apostrophe: span, ident }.into_token_stream(),
            "block" => quote_spanned!(span=> { #ident }),
            "item" => quote_spanned!(span=> #ident! {}),
            _ => ident.into_token_stream(),
        }
    }

    fn note_repetition(&mut self, dollar: &TokenTree, group: &Group, suffix: &[TokenTree]) {
        let open = span_location(group.span_open());
        let close = span_location(group.span_close());
        let end = suffix.last().map_or(close.end, |operator| span_location(operator.span()).end);
        let whole = Location { start: span_location(dollar.span()).start, end };
        self.repetitions.push(whole);
        match suffix {
            // An operator between the copies may bind more tightly than those inside them, so
            // nothing in the repetition is sure to parse as it does alone.
            [separator, _, ..] if ![",", ";", "else"].contains(&separator.to_string().as_str()) => {
                self.seams.push(whole);
            }
            _ => {
                self.seams.push(Location { end: open.end, ..whole });
                self.seams.push(Location { start: close.start, ..whole });
            }
        }
    }
}

fn is_lone_tt(elements: &[RuleElement], rule: &MacroRule) -> bool {
    matches!(elements, [RuleElement::Fragment { name, .. }] if rule.specifier(name) == "tt")
}

fn parse_all<T: Parse>(input: ParseStream<'_>) -> syn::Result<Vec<T>> {
    let mut all = Vec::new();
    while !input.is_empty() {
        all.push(input.parse()?);
    }
    Ok(all)
}
