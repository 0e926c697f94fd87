//! Removes each `#[formt::skip]` inside a spec. It may stand on a statement, where stable Rust allows
//! no attribute macro, so the compiler must not see it.

use proc_macro::{Delimiter, Group, TokenStream, TokenTree};

use crate::tokens::{is_punct, leading_path, with_span};

/// `tokens` without any `#[formt::skip]`, at any depth.
pub(crate) fn remove_skip_attributes(tokens: TokenStream) -> TokenStream {
    rebuild_without_skips(tokens.clone()).unwrap_or(tokens)
}

/// Returns `None` if there is nothing to remove. The caller then keeps the compiler's own tokens,
/// since rebuilding them loses information: see [`keep_precedence`].
fn rebuild_without_skips(tokens: TokenStream) -> Option<TokenStream> {
    let mut kept: Vec<TokenTree> = Vec::new();
    let mut has_changed = false;
    for token in tokens {
        let TokenTree::Group(group) = &token else {
            kept.push(token);
            continue;
        };
        let is_attribute = group.delimiter() == Delimiter::Bracket && is_punct(kept.last(), "#");
        if is_attribute && is_skip_attribute(group.stream()) {
            // This removes the attribute's `#`.
            kept.pop();
            has_changed = true;
        } else if let Some(inner) = rebuild_without_skips(group.stream()) {
            kept.push(with_span(Group::new(group.delimiter(), inner).into(), group.span()));
            has_changed = true;
        } else {
            kept.push(token);
        }
    }
    if !has_changed {
        return None;
    }
    Some((0..kept.len()).map(|index| keep_precedence(&kept, index)).collect())
}

/// Whether `attribute` is `formt::skip`, alone or in a `cfg_attr`. Users may rename the crate, so any
/// `name::skip` counts, apart from those of other known tools.
fn is_skip_attribute(attribute: TokenStream) -> bool {
    let last_token = attribute.clone().into_iter().last();
    match (&leading_path(attribute)[..], last_token) {
        ([name], Some(TokenTree::Group(arguments))) if name == "cfg_attr" => {
            let from_comma =
                arguments.stream().into_iter().skip_while(|token| !is_punct(Some(token), ","));
            is_skip_attribute(from_comma.skip(1).collect())
        }
        ([crate_name, name], Some(TokenTree::Ident(last))) => {
            let has_no_arguments = last.to_string() == "skip";
            let is_another_tool = ["rustfmt", "mutants"].contains(&crate_name.as_str());
            name == "skip" && has_no_arguments && !is_another_tool
        }
        _ => false,
    }
}

/// The token at `index`, in real parentheses if it is a `$expr` that needs them.
///
/// A `macro_rules!` puts invisible brackets around each `$expr`. The compiler ignores those in tokens
/// that a procedural macro has rebuilt, which would turn `$sum * 2` into `a + b * 2`.
fn keep_precedence(tokens: &[TokenTree], index: usize) -> TokenTree {
    if let TokenTree::Group(group) = &tokens[index]
        && group.delimiter() == Delimiter::None
        && is_next_to_operator(tokens, index)
        // Before a colon it is no expression, but something like a type in a bound or a path.
        && !is_punct(tokens.get(index + 1), ":")
        && contains_operator(group)
    {
        return Group::new(Delimiter::Parenthesis, group.stream()).into();
    }
    tokens[index].clone()
}

fn is_next_to_operator(tokens: &[TokenTree], index: usize) -> bool {
    let before = tokens[..index].last();
    let after = tokens.get(index + 1);
    // A lone `=` binds more loosely than anything, so only `==`, `!=`, `<=` and `>=` count.
    let is_before_comparison = is_punct(after, "=") && is_punct(tokens.get(index + 2), "=");
    let is_after_comparison =
        is_punct(before, "=") && is_punct(tokens[..index].iter().nth_back(1), "=!<>");
    is_operator(before) || is_operator(after) || is_before_comparison || is_after_comparison
}

fn contains_operator(group: &Group) -> bool {
    group.stream().into_iter().any(|token| is_operator(Some(&token)) || is_punct(Some(&token), "="))
}

fn is_operator(token: Option<&TokenTree>) -> bool {
    is_punct(token, "+-*/%^|&<>!.?")
        || matches!(token, Some(TokenTree::Ident(word)) if word.to_string() == "as")
}
