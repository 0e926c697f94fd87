//! The rules of a `macro_rules!`, and how they cut a call into fragments.

use proc_macro2::{Group, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::parse::discouraged::Speculative;
use syn::{Expr, Pat, Stmt, Token};

use super::{Argument, Arguments};
use crate::text::Text;

/// One `(matcher) => { body }`.
pub(crate) struct Rule {
    head: Group,
    matcher: Vec<Element>,
    pub(super) body: Vec<Element>,
}

/// A part of a matcher or of a body.
pub(super) enum Element {
    Token(TokenTree),
    Group(Group, Vec<Element>),
    /// `$name`. In a matcher it has a specifier.
    Fragment {
        dollar: TokenTree,
        name: Ident,
        specifier: String,
    },
    /// `$( … )`, then a separator and an operator.
    Repetition {
        dollar: TokenTree,
        group: Group,
        inner: Vec<Element>,
        after: Vec<TokenTree>,
    },
}

/// The rules between the braces of a `macro_rules!`.
pub(crate) fn rules(definition: TokenStream) -> Vec<Rule> {
    let groups: Vec<_> = definition
        .into_iter()
        .filter_map(|token| if let TokenTree::Group(group) = token { Some(group) } else { None })
        .collect();
    let rule = |[matcher, body]: &[Group; 2]| Rule {
        head: matcher.clone(),
        matcher: elements(matcher.stream(), true),
        body: elements(body.stream(), false),
    };
    groups.as_chunks().0.iter().map(rule).collect()
}

/// Reads the `$`s in `tokens`.
fn elements(tokens: TokenStream, is_matcher: bool) -> Vec<Element> {
    let is = |token: &TokenTree, any_of: &str| matches!(token, TokenTree::Punct(punct) if any_of.contains(punct.as_char()));
    let tokens: Vec<_> = tokens.into_iter().collect();
    let (mut rest, mut elements) = (&tokens[..], Vec::new());
    while let [first, after_first @ ..] = rest {
        let element;
        (element, rest) = match after_first {
            [TokenTree::Ident(name), rest @ ..] if is(first, "$") => {
                let (specifier, rest) = match rest {
                    [colon, specifier, rest @ ..] if is_matcher && is(colon, ":") => {
                        (specifier.to_string(), rest)
                    }
                    _ => (String::new(), rest),
                };
                (Element::Fragment { dollar: first.clone(), name: name.clone(), specifier }, rest)
            }
            [TokenTree::Group(group), rest @ ..] if is(first, "$") => {
                // The separator may itself look like an operator.
                let length = match rest {
                    [one, two, ..] if is(one, "*+") && is(two, "*+") => 2,
                    _ => rest
                        .iter()
                        .take(4)
                        .position(|token| is(token, "*+?"))
                        .map_or(0, |at| at + 1),
                };
                let (inner, after) =
                    (self::elements(group.stream(), is_matcher), rest[..length].to_vec());
                (
                    Element::Repetition {
                        dollar: first.clone(),
                        group: group.clone(),
                        inner,
                        after,
                    },
                    &rest[length..],
                )
            }
            rest => match first {
                TokenTree::Group(group) => (
                    Element::Group(group.clone(), self::elements(group.stream(), is_matcher)),
                    rest,
                ),
                token => (Element::Token(token.clone()), rest),
            },
        };
        elements.push(element);
    }
    elements
}

impl Rule {
    /// What tells it from the macro's other rules.
    pub(crate) fn spelling(&self) -> String {
        Text::of(&self.head).spelling()
    }

    /// The specifier of the fragment `name`, such as `expr`.
    pub(super) fn specifier(&self, wanted: &Ident) -> &str {
        fn search<'a>(elements: &'a [Element], wanted: &Ident) -> Option<&'a str> {
            elements.iter().find_map(|element| match element {
                Element::Token(_) => None,
                Element::Fragment { name, specifier, .. } => {
                    (name == wanted).then_some(specifier.as_str())
                }
                Element::Group(_, inner) | Element::Repetition { inner, .. } => {
                    search(inner, wanted)
                }
            })
        }
        search(&self.matcher, wanted).unwrap_or_default()
    }

    /// The fragments of `call`, if this rule matches it. Those that `is_run` accepts, by their
    /// names and specifiers, are read as Rust.
    pub(super) fn cut(
        &self,
        call: TokenStream,
        is_run: &dyn Fn(&Ident, &str) -> bool,
    ) -> Option<Arguments> {
        Arguments::read(call, |input, taken| Cutter { is_run }.take(&self.matcher, input, taken))
    }
}

struct Cutter<'a> {
    is_run: &'a dyn Fn(&Ident, &str) -> bool,
}

impl Cutter<'_> {
    fn take(
        &self,
        matcher: &[Element],
        input: ParseStream<'_>,
        taken: &mut Vec<Argument>,
    ) -> syn::Result<()> {
        for element in matcher {
            match element {
                Element::Token(token) => taken.push(literally(token, input)?),
                Element::Group(like, inner) => {
                    let group: Group = input.parse()?;
                    let arguments = Arguments::read(group.stream(), |input, taken| {
                        self.take(inner, input, taken)
                    });
                    let arguments = arguments.filter(|_| group.delimiter() == like.delimiter());
                    taken.push(Argument::Group(
                        group,
                        arguments.ok_or_else(|| input.error("no match"))?,
                    ));
                }
                Element::Fragment { name, specifier, .. } => {
                    let fragment = fragment(specifier, input)?;
                    let is_run =
                        !matches!(fragment, Argument::Tokens(_)) && (self.is_run)(name, specifier);
                    taken.push(if is_run {
                        fragment
                    } else {
                        Argument::Tokens(fragment.into_token_stream())
                    });
                }
                Element::Repetition { inner, after, .. } => {
                    self.repeat(inner, after, input, taken)?
                }
            }
        }
        Ok(())
    }

    /// Takes as many as there are. The compiler refuses a call where that could be wrong.
    fn repeat(
        &self,
        inner: &[Element],
        after: &[TokenTree],
        input: ParseStream<'_>,
        taken: &mut Vec<Argument>,
    ) -> syn::Result<()> {
        let Some((operator, separator)) = after.split_last() else {
            return Err(input.error("no operator"));
        };
        let operator = operator.to_string();
        let mut count = 0;
        while !input.is_empty() && (count == 0 || operator != "?") {
            let ahead = input.fork();
            let separator =
                separator.iter().filter(|_| count > 0).map(|token| literally(token, &ahead));
            let Ok(mut more) = separator.collect::<syn::Result<Vec<_>>>() else { break };
            if self.take(inner, &ahead, &mut more).is_err() || ahead.cursor() == input.cursor() {
                break;
            }
            input.advance_to(&ahead);
            taken.append(&mut more);
            count += 1;
        }
        if count == 0 && operator == "+" { Err(input.error("no match")) } else { Ok(()) }
    }
}

fn literally(wanted: &TokenTree, input: ParseStream<'_>) -> syn::Result<Argument> {
    match input.parse::<TokenTree>()? {
        token if token.to_string() == wanted.to_string() => Ok(Argument::Tokens(token.into())),
        _ => Err(input.error("no match")),
    }
}

fn fragment(specifier: &str, input: ParseStream<'_>) -> syn::Result<Argument> {
    let tokens = |node: &dyn ToTokens| Argument::Tokens(node.to_token_stream());
    Ok(match specifier {
        "expr" | "expr_2021" | "stmt" if !input.peek(Token![let]) => {
            Argument::Value(input.parse()?)
        }
        "block" if input.peek(syn::token::Brace) => Argument::Value(Expr::Block(input.parse()?)),
        "item" => Argument::Statements(vec![Stmt::Item(input.parse()?)]),
        "ident" => tokens(&input.call(Ident::parse_any)?),
        "lifetime" => Argument::tokens::<syn::Lifetime>(input)?,
        "literal" => Argument::tokens::<syn::Lit>(input)?,
        "meta" => Argument::tokens::<syn::Meta>(input)?,
        "pat" => tokens(&Pat::parse_multi_with_leading_vert(input)?),
        "pat_param" => tokens(&Pat::parse_single(input)?),
        "path" => Argument::tokens::<syn::Path>(input)?,
        "ty" => Argument::tokens::<syn::Type>(input)?,
        "vis" => Argument::tokens::<syn::Visibility>(input)?,
        "tt" => Argument::Tokens(tree(input)?),
        _ => return Err(input.error("no match")),
    })
}

/// One token as the compiler counts them: an operator or a lifetime is one.
fn tree(input: ParseStream<'_>) -> syn::Result<TokenStream> {
    const OPERATORS: &str =
        "== != <= >= && || << >> -> => :: .. ..= += -= *= /= %= ^= &= |= <<= >>=";
    let mut last: TokenTree = input.parse()?;
    let (mut tree, mut text) = (TokenStream::from(last.clone()), last.to_string());
    while matches!(&last, TokenTree::Punct(punct) if punct.spacing() == Spacing::Joint) {
        let Ok(next) = input.fork().parse::<TokenTree>() else { break };
        text += &next.to_string();
        if !text.starts_with('\'') && !OPERATORS.split(' ').any(|operator| operator == text) {
            break;
        }
        last = input.parse()?;
        tree.extend([last.clone()]);
    }
    Ok(tree)
}
