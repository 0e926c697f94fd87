//! Parses the rules of a `macro_rules!`.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};

use crate::syntax::tokens::{is_punct, spelling};

/// One `(matcher) => { body }`.
pub(crate) struct MacroRule {
    /// The matcher as it is written.
    matcher_tokens: Group,
    pub(super) matcher: Vec<RuleElement>,
    pub(super) body: Vec<RuleElement>,
}

/// A part of a matcher or of a body.
pub(super) enum RuleElement {
    /// Any token but a group.
    Token(TokenTree),
    /// A group as it is written, and its contents.
    Group(Group, Vec<RuleElement>),
    /// `$name`. In a matcher it has a specifier, such as `expr`. In a body that is empty.
    Fragment { dollar: TokenTree, name: Ident, specifier: String },
    /// `$( … )`. The `suffix` is any separator, and then one of `*`, `+` and `?`.
    Repetition { dollar: TokenTree, group: Group, inner: Vec<RuleElement>, suffix: Vec<TokenTree> },
}

/// The rules in `definition`, which is the contents of the braces of a `macro_rules!`.
pub(crate) fn parse_rules(definition: TokenStream) -> Vec<MacroRule> {
    let mut groups = definition.into_iter().filter_map(|token| match token {
        TokenTree::Group(group) => Some(group),
        _ => None,
    });
    let mut rules = Vec::new();
    while let Some((matcher, body)) = groups.next().zip(groups.next()) {
        rules.push(MacroRule {
            matcher: parse_elements(matcher.stream(), RuleSide::Matcher),
            body: parse_elements(body.stream(), RuleSide::Body),
            matcher_tokens: matcher,
        });
    }
    rules
}

impl MacroRule {
    /// The spelling of its matcher, which tells it from the macro's other rules.
    pub(crate) fn spelling(&self) -> String {
        spelling(&self.matcher_tokens)
    }

    /// The specifier of the fragment `name`, or `""` if the matcher has no such fragment.
    pub(super) fn specifier(&self, name: &Ident) -> &str {
        find_specifier(&self.matcher, name).unwrap_or_default()
    }
}

impl RuleElement {
    /// The contents of a group or a repetition. Other elements have none.
    pub(super) fn children(&self) -> &[Self] {
        match self {
            Self::Group(_, inner) | Self::Repetition { inner, .. } => inner,
            Self::Token(_) | Self::Fragment { .. } => &[],
        }
    }

    /// Whether it is the plain token `text`.
    pub(super) fn is_token(&self, text: &str) -> bool {
        matches!(self, Self::Token(token) if token.to_string() == text)
    }
}

/// Which side of a rule's `=>` some tokens are on.
#[derive(Clone, Copy, PartialEq)]
enum RuleSide {
    Matcher,
    Body,
}

fn parse_elements(tokens: TokenStream, side: RuleSide) -> Vec<RuleElement> {
    let tokens: Vec<_> = tokens.into_iter().collect();
    let mut rest = &tokens[..];
    let mut elements = Vec::new();
    while let [first, after_first @ ..] = rest {
        let (element, remaining) = parse_element(first, after_first, side);
        elements.push(element);
        rest = remaining;
    }
    elements
}

/// The element that starts with `first` and may go on in `following`, and the tokens after it.
fn parse_element<'t>(
    first: &TokenTree,
    following: &'t [TokenTree],
    side: RuleSide,
) -> (RuleElement, &'t [TokenTree]) {
    match (first, following) {
        (dollar, [TokenTree::Ident(name), rest @ ..]) if is_punct(dollar, '$') => {
            let (specifier, rest) = match rest {
                [colon, specifier, rest @ ..]
                    if side == RuleSide::Matcher && is_punct(colon, ':') =>
                {
                    (specifier.to_string(), rest)
                }
                _ => (String::new(), rest),
            };
            (RuleElement::Fragment { dollar: dollar.clone(), name: name.clone(), specifier }, rest)
        }
        (dollar, [TokenTree::Group(group), rest @ ..]) if is_punct(dollar, '$') => {
            let (suffix, rest) = rest.split_at(suffix_length(rest));
            let repetition = RuleElement::Repetition {
                dollar: dollar.clone(),
                group: group.clone(),
                inner: parse_elements(group.stream(), side),
                suffix: suffix.to_vec(),
            };
            (repetition, rest)
        }
        (TokenTree::Group(group), _) => {
            (RuleElement::Group(group.clone(), parse_elements(group.stream(), side)), following)
        }
        (token, _) => (RuleElement::Token(token.clone()), following),
    }
}

/// How many of the `tokens` after a `$( … )` are its separator and its operator.
fn suffix_length(tokens: &[TokenTree]) -> usize {
    match tokens {
        // The separator may itself look like an operator, as in `$($x)+*`.
        [separator, operator, ..] if is_star_or_plus(separator) && is_star_or_plus(operator) => 2,
        _ => {
            // A separator such as `..=` is up to three tokens.
            let mut candidates = tokens.iter().take(4);
            let operator =
                candidates.position(|token| is_star_or_plus(token) || is_punct(token, '?'));
            operator.map_or(0, |index| index + 1)
        }
    }
}

fn is_star_or_plus(token: &TokenTree) -> bool {
    is_punct(token, '*') || is_punct(token, '+')
}

fn find_specifier<'a>(elements: &'a [RuleElement], wanted: &Ident) -> Option<&'a str> {
    elements.iter().find_map(|element| match element {
        RuleElement::Fragment { name, specifier, .. } if name == wanted => Some(specifier.as_str()),
        _ => find_specifier(element.children(), wanted),
    })
}
