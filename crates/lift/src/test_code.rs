//! The tests in a file, so that one can tell whether an edit has removed or changed any.

use formt_core::Digest;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::Item;

use crate::attrs::{self, Attributed};

/// A digest for each piece of test code in `text`: a test, a helper, or a doctest. Layout and
/// comments do not count. With `is_all_tests`, the whole file is test code.
pub fn pieces(text: &str, is_all_tests: bool) -> Vec<Digest> {
    let mut found = Vec::new();
    match syn::parse_file(text) {
        Ok(file) => {
            let is_tests = is_all_tests || attrs::leaves_out(&file.attrs);
            let tokens = file.to_token_stream();
            items(
                file.items,
                is_tests.then(|| with_attributes(Digest::of(""), &file.attrs)),
                &mut found,
            );
            doctests(tokens, &mut found);
        }
        Err(_) => found.push(Digest::of(text)),
    }
    found
}

/// In test code, `around` stands for the attributes of the modules around `items`.
fn items(all: Vec<Item>, around: Option<Digest>, found: &mut Vec<Digest>) {
    for item in all {
        // A macro may make tests.
        let is_test = item.is_left_out()
            || matches!(&item, Item::Macro(call) if call.to_token_stream().to_string().contains("test"));
        let around = around.or(is_test.then(|| Digest::of("")));
        match (item, around) {
            (Item::Mod(syn::ItemMod { attrs, content: Some((_, inner)), .. }), _) => {
                items(inner, around.map(|around| with_attributes(around, &attrs)), found);
            }
            // A new test often adds a name to an import.
            (Item::Use(_), _) | (_, None) => {}
            (item, Some(around)) => found.push(around.and(item.to_token_stream().to_string())),
        }
    }
}

fn with_attributes(digest: Digest, attrs: &[syn::Attribute]) -> Digest {
    attrs.iter().fold(digest, |digest, attr| digest.and(attr.to_token_stream().to_string()))
}

/// Each block of code in the documentation.
fn doctests(tokens: TokenStream, found: &mut Vec<Digest>) {
    let mut open: Option<Digest> = None;
    for token in tokens {
        let TokenTree::Group(group) = token else { continue };
        let line = match &Vec::from_iter(group.stream())[..] {
            [TokenTree::Ident(name), _, TokenTree::Literal(line)] if name == "doc" => {
                line.to_string()
            }
            _ => {
                doctests(group.stream(), found);
                continue;
            }
        };
        match (open.take(), line.matches("```").count() + line.matches("~~~").count()) {
            (Some(block), 0) => open = Some(block.and(line)),
            (Some(block), _) => found.push(block),
            (None, 1) => open = Some(Digest::of(line)),
            (None, fences) => {
                found.extend((fences > 1 || line.starts_with("\"    ")).then(|| Digest::of(line)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_change_to_a_test_loses_a_piece() {
        let before =
            "/// Says.\n/// ```\n/// assert!(f(1));\n/// ```\nfn f(n: u8) -> bool { n > 0 }
            #[cfg(test)] mod tests { use super::f; #[test] fn one() { assert!(f(1)); } }";
        let loses = |old: &str, new: &str| {
            let after = pieces(&before.replace(old, new), false);
            pieces(before, false).iter().any(|piece| !after.contains(piece))
        };
        assert!(
            !loses("n > 0", "n > 1") && !loses("Says.", "Tells.") && !loses("super::f", "super::*")
        );
        assert!(!loses("#[test] fn one", "#[test] fn two() {}\n// New.\n#[test]\nfn one"));
        assert!(loses("#[test]", "#[test] #[ignore]") && loses("/// assert!", "/// dbg!"));
        assert!(loses("cfg(test)", "cfg(all(test, windows))") && loses("{ assert!(f(1)); }", "{}"));
    }
}
