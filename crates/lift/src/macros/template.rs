//! The body of a macro's rule, made into Rust that can be parsed.
//!
//! Each `$name` becomes a name, and each repetition is taken once. The tokens keep their spans, so
//! what is found in the result can be edited in the text of the macro.

use formt_core::Location;
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote_spanned};
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Block, ImplItem, Stmt, TraitItem};

use super::rules::{Element, Rule};
use crate::text::{METAVARIABLE, locate};

/// The body of one rule.
#[derive(Default)]
pub(crate) struct Template {
    tokens: TokenStream,
    /// The places where the parsed code differs from an expansion by more than a fragment.
    seams: Vec<Location>,
    /// What each repetition spans.
    repetitions: Vec<Location>,
    /// The fragments that are expressions or blocks.
    expressions: Vec<Location>,
    /// Each `$($name:tt)*` is taken as empty. It may stand for arms or fields, which no name can.
    drops_trees: bool,
}

/// What a template parses as.
pub(crate) enum Code {
    /// An expression, statements or items.
    Statements(Vec<Stmt>),
    ImplItems(Vec<ImplItem>),
    TraitItems(Vec<TraitItem>),
}

impl Template {
    /// The template of `rule`, and its code if that parses.
    pub(crate) fn of(rule: &Rule) -> (Self, Option<Code>) {
        let attempt = |drops_trees| {
            let mut template = Self { drops_trees, ..Self::default() };
            template.tokens = template.flatten(&rule.body, rule);
            let code = template.parse();
            (template, code)
        };
        Some(attempt(false)).filter(|(_, code)| code.is_some()).unwrap_or_else(|| attempt(true))
    }

    pub(crate) fn tokens(&self) -> TokenStream {
        self.tokens.clone()
    }

    /// Whether an expansion may have other syntax at `code` than was parsed.
    pub(crate) fn has_seam_in(&self, code: Location) -> bool {
        self.has_seam_between(code, [None, None])
    }

    /// As [`Self::has_seam_in`], but not inside `parts`.
    pub(crate) fn has_seam_between(&self, code: Location, parts: [Option<Location>; 2]) -> bool {
        let is_inside =
            |seam: &&Location| parts.iter().flatten().any(|part| contains(*part, **seam));
        self.seams
            .iter()
            .filter(|seam| !is_inside(seam))
            .any(|seam| seam.start < code.end && code.start < seam.end)
    }

    /// Whether `code` may stand several times in one copy of `outer`.
    pub(crate) fn repeats(&self, code: Location, outer: Location) -> bool {
        self.repetitions.iter().any(|&whole| contains(outer, whole) && contains(whole, code))
    }

    /// Whether `code` has a fragment that may do anything, even `break`.
    pub(crate) fn hides_code(&self, code: Location) -> bool {
        self.expressions.iter().any(|&fragment| contains(code, fragment))
    }

    fn parse(&self) -> Option<Code> {
        fn all<T: Parse>(input: ParseStream<'_>) -> syn::Result<Vec<T>> {
            std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse())).collect()
        }
        let tokens = || self.tokens();
        (Block::parse_within.parse2(tokens()).map(Code::Statements))
            .or_else(|_| all.parse2(tokens()).map(Code::ImplItems))
            .or_else(|_| all.parse2(tokens()).map(Code::TraitItems))
            .ok()
    }

    fn flatten(&mut self, elements: &[Element], rule: &Rule) -> TokenStream {
        let mut tokens = TokenStream::new();
        for element in elements {
            match element {
                Element::Token(token) => token.to_tokens(&mut tokens),
                Element::Group(like, inner) => {
                    let mut group = Group::new(like.delimiter(), self.flatten(inner, rule));
                    group.set_span(like.span());
                    group.to_tokens(&mut tokens);
                }
                Element::Fragment { dollar, name, .. } => {
                    let span = dollar.span().join(name.span()).unwrap_or(name.span());
                    tokens.extend(self.fragment(name, rule.specifier(name), span));
                }
                Element::Repetition { dollar, group, inner, after } => {
                    self.repetition(dollar, group, after);
                    let once = self.flatten(inner, rule);
                    let is_trees = matches!(&inner[..], [Element::Fragment { name, .. }] if rule.specifier(name) == "tt");
                    tokens.extend((!is_trees || !self.drops_trees).then_some(once));
                }
            }
        }
        tokens
    }

    fn fragment(&mut self, name: &Ident, specifier: &str, span: Span) -> TokenStream {
        let name = syn::ext::IdentExt::unraw(name);
        let word = Ident::new(&format!("{METAVARIABLE}{name}"), span);
        match specifier {
            "tt" | "stmt" | "vis" | "item" => self.seams.push(locate(span)),
            "expr" | "expr_2021" | "block" => self.expressions.push(locate(span)),
            _ => {}
        }
        match specifier {
            "vis" => TokenStream::new(),
            "lifetime" => syn::Lifetime { apostrophe: span, ident: word }.into_token_stream(),
            "block" => quote_spanned!(span=> { #word }),
            "item" => quote_spanned!(span=> #word! {}),
            _ => word.into_token_stream(),
        }
    }

    fn repetition(&mut self, dollar: &TokenTree, group: &Group, after: &[TokenTree]) {
        let (open, close) = (locate(group.span_open()), locate(group.span_close()));
        let end = after.last().map_or(close.end, |last| locate(last.span()).end);
        let whole = Location { start: locate(dollar.span()).start, end };
        self.repetitions.push(whole);
        match after {
            // An operator between the copies would bind their parts in another way.
            [separator, _, ..] if ![",", ";", "else"].contains(&separator.to_string().as_str()) => {
                self.seams.push(whole);
            }
            _ => self.seams.extend([
                Location { end: open.end, ..whole },
                Location { start: close.start, ..whole },
            ]),
        }
    }
}

fn contains(outer: Location, inner: Location) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
