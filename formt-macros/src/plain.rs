//! The attributes' work in a build without probes. It needs no parser, so that `cargo build`
//! compiles no other crate.

use proc_macro::{Delimiter, Group, Span, TokenStream, TokenTree};

/// `item`, after an error at the first of `options` if there is one.
pub(crate) fn refuse_options(
    attribute: &str,
    options: TokenStream,
    item: TokenStream,
) -> TokenStream {
    let Some(option) = options.into_iter().next() else { return item };
    let message = format!("`#[formt::{attribute}]` takes no options; remove `{option}`");
    let error = code(&format!("::core::compile_error! {{ {message:?} }}"));
    error.into_iter().map(|token| at(option.span(), token)).chain(item).collect()
}

/// Adds `#[test]`, unless an attribute such as `#[tokio::test]` does.
pub(crate) fn as_test(item: TokenStream) -> TokenStream {
    let is_test = |token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
            path(group.stream()).last().is_some_and(|name| name == "test")
        }
        _ => false,
    };
    if item.clone().into_iter().any(is_test) {
        return item;
    }
    [code("#[::core::prelude::v1::test]"), item].into_iter().collect()
}

/// Removes each `#[formt::skip]`, since stable Rust allows no attribute macro on a statement.
pub(crate) fn strip_skips(tokens: TokenStream) -> TokenStream {
    stripped(tokens.clone()).unwrap_or(tokens)
}

/// `None` if there is nothing to remove. Untouched tokens must stay the compiler's own.
fn stripped(tokens: TokenStream) -> Option<TokenStream> {
    let mut kept: Vec<TokenTree> = Vec::new();
    let mut changed = false;
    for token in tokens {
        let TokenTree::Group(group) = &token else {
            kept.push(token);
            continue;
        };
        let is_attribute = group.delimiter() == Delimiter::Bracket && is_punct(kept.last(), "#");
        if is_attribute && is_skip(group.stream()) {
            kept.pop();
            changed = true;
        } else if let Some(inner) = stripped(group.stream()) {
            kept.push(at(group.span(), Group::new(group.delimiter(), inner).into()));
            changed = true;
        } else {
            kept.push(token);
        }
    }
    changed.then(|| (0..kept.len()).map(|index| keep_precedence(&kept, index)).collect())
}

/// Whether this is `formt::skip`, under any name for the crate, alone or in a `cfg_attr`.
fn is_skip(attribute: TokenStream) -> bool {
    let tokens: Vec<_> = attribute.clone().into_iter().collect();
    match (&path(attribute)[..], tokens.last()) {
        ([name], Some(TokenTree::Group(arguments))) if name == "cfg_attr" => {
            let after_predicate =
                arguments.stream().into_iter().skip_while(|token| !is_punct(Some(token), ","));
            is_skip(after_predicate.skip(1).collect())
        }
        ([owner, name], Some(TokenTree::Ident(last))) => {
            name == "skip"
                && last.to_string() == "skip"
                && !["rustfmt", "mutants"].contains(&owner.as_str())
        }
        _ => false,
    }
}

/// The compiler forgets the invisible brackets around a `$expr` in tokens that a macro rebuilds,
/// which would turn `$sum * 2` into `a + b * 2`. So next to an operator they become real ones.
fn keep_precedence(tokens: &[TokenTree], index: usize) -> TokenTree {
    const OPERATORS: &str = "+-*/%^|&<>!.?";
    let is_operator = |token: Option<&TokenTree>| {
        is_punct(token, OPERATORS)
            || matches!(token, Some(TokenTree::Ident(word)) if word.to_string() == "as")
    };
    let (before, after) = (tokens[..index].last(), tokens.get(index + 1));
    let is_comparison = is_punct(after, "=") && is_punct(tokens.get(index + 2), "=")
        || is_punct(before, "=") && is_punct(tokens[..index].iter().nth_back(1), "=!<>");
    match &tokens[index] {
        TokenTree::Group(group)
            if group.delimiter() == Delimiter::None
                && (is_operator(before) || is_operator(after) || is_comparison)
                && !is_punct(after, ":")
                && group
                    .stream()
                    .into_iter()
                    .any(|token| is_operator(Some(&token)) || is_punct(Some(&token), "=")) =>
        {
            Group::new(Delimiter::Parenthesis, group.stream()).into()
        }
        token => token.clone(),
    }
}

/// The words of the path that `tokens` start with.
fn path(tokens: TokenStream) -> Vec<String> {
    let path = tokens
        .into_iter()
        .take_while(|token| matches!(token, TokenTree::Ident(_)) || is_punct(Some(token), ":"));
    path.filter(|token| matches!(token, TokenTree::Ident(_))).map(|word| word.to_string()).collect()
}

fn is_punct(token: Option<&TokenTree>, any_of: &str) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if any_of.contains(punct.as_char()))
}

fn at(span: Span, mut token: TokenTree) -> TokenTree {
    token.set_span(span);
    token
}

fn code(text: &str) -> TokenStream {
    text.parse().expect("formt's own snippets are valid Rust")
}
